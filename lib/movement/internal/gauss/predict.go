package gauss

import (
	"context"
	"slices"
)

// Targets are the strictly increasing times at which something is asked for.
type Targets struct {
	T []float64
	// Regressors are those of the series at these times, or their derivatives if Velocity.
	Regressors [][]float64
	Velocity   bool
}

// Predicted is the law of the position or the velocity at the targets.
type Predicted struct {
	X, Y       []float64
	Covariance Noise // with all three parts
}

// Predict returns the law of the true path given a series, at fixed covariance parameters. It
// includes the uncertainty of the mean (universal kriging; Cressie 1993, section 3.4).
func Predict(ctx context.Context, model *Model, series Series, x Point, targets Targets) (Predicted, error) {
	w, err := newWorkspace(model, series)
	if err != nil {
		return Predicted{}, err
	}
	results, err := w.predict(ctx, x, targets, [][2][]float64{{series.X, series.Y}})
	if err != nil {
		return Predicted{}, err
	}
	return results[0], nil
}

// predict takes each of some sets of positions in turn as the series' own. One call of the solver
// serves them all.
func (w *workspace) predict(ctx context.Context, x Point, targets Targets, positions [][2][]float64) ([]Predicted, error) {
	toUnit, toMetres := w.model.Sigma(x).frame()
	m, results := len(targets.T), make([]Predicted, len(positions))
	for k := range results {
		results[k] = Predicted{make([]float64, m), make([]float64, m), NewNoise(m, true)}
	}
	w.X, w.Y = positions[0][0], positions[0][1] // blocks lays these out, and addData the others
	for _, b := range w.blocks(x, toUnit) {
		columns := slices.Clone(b.columns)
		for _, further := range positions[1:] {
			b.columns = slices.Clip(b.columns[:b.regressors])
			w.X, w.Y = further[0], further[1]
			w.addData(&b, toUnit)
			columns = append(columns, b.columns[b.regressors:]...)
		}
		kriged, err := w.solver.Krige(ctx, w.model.Values(x), b.noise, columns, targets.T, targets.Velocity)
		if err != nil {
			return nil, err
		}
		for k, result := range results {
			own := func(all [][]float64) [][]float64 {
				return slices.Concat(all[:b.regressors], all[b.regressors+k*b.data():][:b.data()])
			}
			b.columns = own(columns)
			b.addMean(ctx, Kriged{own(kriged.Mean), kriged.Variance}, targets, result)
		}
	}
	origin := w.centre
	if targets.Velocity {
		origin = [2]float64{}
	}
	for _, result := range results {
		result.place(toMetres, origin)
	}
	return results, ctx.Err()
}

// place takes a prediction from the frame of the solvers to the map.
func (p Predicted) place(toMetres linear, origin [2]float64) {
	for i := range p.X {
		dx, dy := toMetres.apply(p.X[i], p.Y[i])
		p.X[i], p.Y[i] = origin[0]+dx, origin[1]+dy
		covariance := toMetres.spread(p.Covariance.At(i))
		covariance.XX, covariance.YY = max(covariance.XX, 0), max(covariance.YY, 0)
		p.Covariance.Set(i, covariance)
	}
}

// regressor returns the j-th term of the mean at target i; the constant comes first.
func (t Targets) regressor(j, i int) float64 {
	switch {
	case j > 0:
		return t.Regressors[j-1][i]
	case t.Velocity:
		return 0
	}
	return 1
}

// addMean writes the block's axes of a prediction: what the solver kriged, plus the part of the
// mean that kriging does not reproduce, with that part's uncertainty.
func (b *block) addMean(ctx context.Context, kriged Kriged, targets Targets, result Predicted) {
	fit := gramOf(ctx, b.columns, Determinant{}, 1).regress(b.regressors, false)
	means, variances := [2][]float64{result.X, result.Y}, [2][]float64{result.Covariance.XX, result.Covariance.YY}
	var betas [][]float64
	for column := range b.data() {
		betas = append(betas, fit.coefficients(column))
	}
	missed := newColumns(2, b.regressors)
	for i := range targets.T {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return
		}
		own := kriged.Variance.At(i)
		for k, axis := range b.axes {
			column, offset, stride := b.place(k)
			at := i*stride + offset
			for j := range missed[k] {
				missed[k][j] = -kriged.Mean[j][at]
			}
			for j := range 1 + len(targets.Regressors) {
				missed[k][j*stride+offset] += targets.regressor(j, i)
			}
			means[axis][i] = kriged.Mean[b.regressors+column][at] + dot(missed[k], betas[column])
			fit.standardise(missed[k])
			variances[axis][i] = [2]float64{own.XX, own.YY}[k] + dot(missed[k], missed[k])
		}
		if b.coupled() {
			result.Covariance.XY[i] = own.XY + dot(missed[0], missed[1])
		}
	}
}
