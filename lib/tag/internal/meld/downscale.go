package meld

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Downscaler says how to downscale (section 4.3).
type Downscaler struct {
	Intercept, Slope Kind
	Step, Length     float64 // the units of time and of distance in which the priors are stated
	Empirical        bool
}

// Downscaling is a fitted Downscaler. Its hyperparameters are the log precision of the residual,
// and for each coefficient its log precision and then its transformed partial autocorrelations.
type Downscaling struct {
	Peak
	model Downscaler
	axis  Axis
	nodes []node
}

// R-INLA's default priors: a precision is exponential with this rate, and twice the artanh of a
// partial autocorrelation is normal about zero with this precision.
const (
	precisionRate        = 5e-5
	correlationPrecision = 0.15
)

// Downscale regresses the fixes on the dead-reckoned path. near is as for [Meld].
func Downscale(ctx context.Context, a Axis, model Downscaler, near *Peak) (*Downscaling, error) {
	d := &Downscaling{model: model, axis: a}
	r := d.regression(a)
	isPrecision := []bool{true}
	for _, kind := range []Kind{model.Intercept, model.Slope} {
		isPrecision = append(append(isPrecision, true), make([]bool, kind.lags())...)
	}
	s := d.box(isPrecision)
	s.cost = func(at []float64) float64 {
		r.set(at)
		cost := r.filter(r.Y)
		for i, x := range at {
			if isPrecision[i] {
				cost += precisionRate*math.Exp(x) - x
			} else {
				cost += correlationPrecision * x * x / 2
			}
		}
		return cost
	}
	var err error
	d.Peak, d.nodes, err = s.explore(ctx, near, model.Empirical)
	return d, err
}

// box returns the bounds and starts of the hyperparameters. The posterior often has a mode for each
// way of sharing the misfit out among the residual, the intercept and the slope, so each of the
// three starts both large and small.
func (d *Downscaling) box(isPrecision []bool) surface {
	const small, persistent = 9.0, 6.0
	var s surface
	for _, precision := range isPrecision {
		low, high := -14.0, 14.0
		if precision {
			low = -25
		}
		s.low, s.high = append(s.low, low), append(s.high, high)
	}
	start := func(kind Kind, logPrecision float64) []float64 {
		if kind.lags() == 0 {
			return []float64{logPrecision}
		}
		// With this first partial autocorrelation a step's variance is about that of the walk.
		return append([]float64{logPrecision - persistent + math.Log(4), persistent}, make([]float64, kind.lags()-1)...)
	}
	for _, residual := range []float64{2, small} {
		for _, logPrecisions := range [][2]float64{{2, small}, {small, 6}} {
			s.starts = append(s.starts, slices.Concat([]float64{residual},
				start(d.model.Intercept, logPrecisions[0]), start(d.model.Slope, logPrecisions[1])))
		}
	}
	return s
}

// regression returns the model on some knots, in its own units.
func (d *Downscaling) regression(knots Axis) *regression {
	n := len(knots.T)
	scaled := Axis{make([]float64, n), make([]float64, n), knots.Noise, make([]float64, n)}
	for i, t := range knots.T {
		scaled.T[i] = (t - knots.T[0]) / d.model.Step
		scaled.Y[i], scaled.X[i] = knots.Y[i]/d.model.Length, knots.X[i]/d.model.Length
	}
	return newRegression(scaled, d.model.Intercept, d.model.Slope)
}

// knots returns where the smoother is to run. Between knots the coefficients are interpolated.
func (d *Downscaling) knots(path Path) Axis {
	spacing := d.model.Step
	if d.model.Intercept.lags()+d.model.Slope.lags() == 0 {
		spacing /= 4
	}
	return d.axis.withKnots(path, knotSpacing(d.axis.T, spacing, MostFixes/2))
}

// LogLik returns the log-likelihood of the fixes at the mode, with the coefficients integrated out.
func (d *Downscaling) LogLik() float64 {
	r := d.regression(d.axis)
	r.set(d.Mode)
	return -r.filter(r.Y) - float64(len(r.T))*(math.Log(2*math.Pi)/2+math.Log(d.model.Length))
}

// DIC returns the deviance information criterion and its effective number of parameters. The deviance
// is that of the fixes given the regression and the residual. It is plugged in at the regression's
// posterior mean and at the residual's posterior mode.
func (d *Downscaling) DIC(ctx context.Context) (dic, parameters float64, err error) {
	r := d.regression(d.axis)
	lines, fitted := make([]line, len(r.T)), make([]float64, len(r.T))
	deviance := func(miss, variance float64) float64 {
		return math.Log(2*math.Pi*r.residual*d.model.Length*d.model.Length) + (miss*miss+variance)/r.residual
	}
	var mean, plugged float64
	for _, node := range d.nodes {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		r.set(node.at)
		r.smooth(r.Y, lines)
		for i, x := range r.X {
			fitted[i] += node.weight * lines[i].at(x)
			mean += node.weight * deviance(r.Y[i]-lines[i].at(x), max(lines[i].varianceAt(x), 0))
		}
	}
	r.set(d.Mode)
	for i, y := range r.Y {
		plugged += deviance(y-fitted[i], 0)
	}
	return 2*mean - plugged, mean - plugged, nil
}

// Simulate draws a new true path and new fixes from the model at its mode. The path must have a point
// at each fix. If ctx ends, the draw is left unfinished.
func (d *Downscaling) Simulate(ctx context.Context, path Path, rng *rand.Rand) (truth, fixes []float64) {
	r, lines := d.regression(d.axis), make([]line, len(d.axis.T))
	r.set(d.Mode)
	r.smooth(r.Y, lines)
	levels := lines[0].mean
	for k, c := range r.parts {
		if c.kind >= AR1 {
			levels[k] = 0
			for _, l := range lines {
				levels[k] += l.mean[k] / float64(len(lines))
			}
		}
	}
	truth = make([]float64, len(path.T))
	r = d.regression(Axis{T: path.T, Y: truth, X: path.X})
	r.set(d.Mode)
	r.walk(false, rng, func(i int, values [2]float64) bool {
		truth[i] = d.model.Length * (levels[0] + values[0] + (levels[1]+values[1])*r.X[i])
		return i%checkEvery > 0 || ctx.Err() == nil
	})
	fixes = Interpolate(path.T, truth, d.axis.T)
	for k := range fixes {
		fixes[k] += d.model.Length * math.Sqrt(r.residual) * rng.NormFloat64()
	}
	return truth, fixes
}

// Posterior returns the mean and standard deviation of a fix at each of the path's times.
func (d *Downscaling) Posterior(ctx context.Context, path Path) (Band, error) {
	knots := d.knots(path)
	r := d.regression(knots)
	lines, mixed := make([]line, len(knots.T)), make([]line, len(knots.T))
	var total, residual float64
	task := startPosterior(ctx, d.nodes, knots, path)
	defer task.End()
	for _, node := range d.nodes {
		if err := ctx.Err(); err != nil {
			return Band{}, err
		}
		if task.Add(int64(len(knots.T))); node.weight == 0 {
			continue
		}
		r.set(node.at)
		r.smooth(r.Y, lines)
		for i := range mixed {
			mixed[i].add(&lines[i], node.weight, total)
		}
		total += node.weight
		residual += node.weight * r.residual
	}

	band, cursor := Band{make([]float64, len(path.T)), make([]float64, len(path.T))}, Cursor{Knots: knots.T}
	for i, t := range path.T {
		if i%checkEvery == checkEvery-1 {
			if task.Add(checkEvery); ctx.Err() != nil {
				return Band{}, ctx.Err()
			}
		}
		k, w := cursor.Locate(t)
		x := path.X[i] / d.model.Length
		band.Mean[i] = d.model.Length * ((1-w)*mixed[k].at(x) + w*mixed[k+1].at(x))
		band.SD[i] = d.model.Length * math.Sqrt(residual+max((1-w)*mixed[k].varianceAt(x)+w*mixed[k+1].varianceAt(x), 0))
	}
	return band, nil
}

// add takes another line into a mixture whose weights so far sum to total, as mixture.add does.
func (l *line) add(other *line, weight, total float64) {
	a, b := other.mean[0]-l.mean[0], other.mean[1]-l.mean[1]
	share := weight / (total + weight)
	for j, scatter := range [3]float64{a * a, a * b, b * b} {
		l.covariance[j] += weight*other.covariance[j] + share*total*scatter
	}
	l.mean[0] += share * a
	l.mean[1] += share * b
}

func (l *line) at(x float64) float64 { return l.mean[0] + l.mean[1]*x }

func (l *line) varianceAt(x float64) float64 {
	return l.covariance[0] + x*(2*l.covariance[1]+x*l.covariance[2])
}

// Sampler is as [Melding.Sampler]. The paths leave out the residual, which is white noise.
func (d *Downscaling) Sampler(ctx context.Context, path Path) func(rng *rand.Rand) []float64 {
	knots := d.knots(path)
	r, lines := d.regression(knots), make([]line, len(knots.T))
	return func(rng *rand.Rand) []float64 {
		r.set(pick(d.nodes, rng).at)
		r.draw(lines, rng)
		out, cursor := make([]float64, len(path.T)), Cursor{Knots: knots.T}
		for i, t := range path.T {
			if i%checkEvery == 0 && ctx.Err() != nil {
				break
			}
			k, w := cursor.Locate(t)
			x := path.X[i] / d.model.Length
			out[i] = d.model.Length * ((1-w)*lines[k].at(x) + w*lines[k+1].at(x))
		}
		return out
	}
}
