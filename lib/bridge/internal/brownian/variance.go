// Package brownian holds the numerics of Brownian bridges (Horne et al. 2007), their dynamic form
// (Kranstauber et al. 2012) and bivariate Gaussian bridges (Kranstauber, Safi and Bartumeus 2014).
package brownian

import (
	"context"
	"math"
)

// Fixes is a track, with the variance of each fix's location error on each axis. That variance
// must be positive: a fix that did not move would otherwise have an infinite likelihood.
type Fixes struct{ T, X, Y, Noise []float64 }

// deviation is how far a left-out fix lies from the line between its neighbours. Given a motion
// variance v, it is normal with variance scale·(v + noise) on each axis.
type deviation struct {
	square float64 // its square on one axis, or the mean of two, over scale
	noise  float64 // the neighbours' location error, over scale
}

// Direction is one of the one-dimensional problems into which a bridge's likelihood separates.
type Direction struct {
	// byParity[i%2][i/2] is the deviation of fix i+1, so that every second fix is contiguous.
	byParity [2][]deviation
	axes     float64 // that share the variance
	logScale float64 // Σ ln(2π·scale) over fixes 1, 3, 5, …
}

// Directions returns the parallel and the orthogonal problem or, unless bivariate, the one
// problem that both axes share. There must be three fixes or more.
func (f Fixes) Directions(bivariate bool) []*Direction {
	n := len(f.T)
	directions := []*Direction{{axes: 2}}
	if bivariate {
		directions = []*Direction{{axes: 1}, {axes: 1}}
	}
	for _, d := range directions {
		d.byParity = [2][]deviation{make([]deviation, (n-1)/2), make([]deviation, (n-2)/2)}
	}
	for i := range n - 2 {
		before, after := f.T[i+1]-f.T[i], f.T[i+2]-f.T[i+1]
		a := before / (before + after)
		scale := a * after
		noise := ((1-a)*(1-a)*f.Noise[i] + a*a*f.Noise[i+2]) / scale
		dx, dy := f.X[i+2]-f.X[i], f.Y[i+2]-f.Y[i]
		rx, ry := f.X[i+1]-f.X[i]-a*dx, f.Y[i+1]-f.Y[i]-a*dy

		// Neighbours that coincide give no direction, so each gets half of the deviation.
		half := (rx*rx + ry*ry) / 2
		squares := [2]float64{half, half}
		if chord := dx*dx + dy*dy; bivariate && chord > 0 {
			along, across := rx*dx+ry*dy, rx*dy-ry*dx
			squares = [2]float64{along * along / chord, across * across / chord}
		}
		logScale := 0.0
		if i%2 == 0 {
			logScale = math.Log(2 * math.Pi * scale)
		}
		for k, d := range directions {
			d.byParity[i%2][i/2] = deviation{squares[k] / scale, noise}
			d.logScale += logScale
		}
	}
	return directions
}

// Static is one motion variance for a whole track, in m²/s.
type Static struct {
	Variance  float64
	Low, High float64 // the 95% profile-likelihood interval
	LogLik    float64
}

// Static leaves out fixes 1, 3, 5, … and maximises their likelihood.
func (d *Direction) Static(ctx context.Context) (Static, error) {
	const chiSquared95 = 3.841458820694124
	all := piece(d.byParity[0])
	best := all.fit()
	outside := func(v float64) bool {
		return ctx.Err() != nil || d.axes*(all.deviance(v)-best.deviance) > chiSquared95
	}
	far := best.variance + all[0].noise
	for !outside(far) && far < math.MaxFloat64/8 {
		far *= 4
	}
	static := Static{Variance: best.variance, LogLik: -d.axes * (best.deviance + d.logScale) / 2}
	static.High = boundary(best.variance, far, outside)
	if outside(0) {
		static.Low = boundary(best.variance, 0, outside)
	}
	return static, ctx.Err()
}

// boundary bisects between a value inside an interval and one outside it.
func boundary(in, out float64, outside func(float64) bool) float64 {
	for range 32 {
		if middle := (in + out) / 2; outside(middle) {
			out = middle
		} else {
			in = middle
		}
	}
	return (in + out) / 2
}

// piece is a run of left-out fixes that share one variance.
type piece []deviation

// pieceFit is a piece's best variance, and its deviance there.
type pieceFit struct{ variance, deviance float64 }

// deviance is −2 ln L on one axis, without the terms that do not depend on v.
func (p piece) deviance(v float64) float64 {
	sum, product := 0.0, 1.0
	for _, d := range p {
		total := v + d.noise
		sum += d.square / total
		// One logarithm serves many factors.
		if product *= total; product > 1e100 || product < 1e-100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

// slope returns the first two derivatives of the deviance.
func (p piece) slope(v float64) (first, second float64) {
	for _, d := range p {
		w := 1 / (v + d.noise)
		z := d.square * w
		first += w * (1 - z)
		second += w * w * (2*z - 1)
	}
	return first, second
}

// fit finds the global minimum of the deviance over v ≥ 0.
//
// Each fix alone is best served by v = square − noise, so every minimum lies between the least and
// the greatest of those. Uneven sampling makes several minima possible, but no term changes much
// while v + noise changes by less than a factor of two: the slope is followed down in such steps,
// and each change of its sign is refined.
func (p piece) fit() pieceFit {
	lowest, highest, leastNoise := math.Inf(1), 0.0, math.Inf(1)
	for _, d := range p {
		own := d.square - d.noise
		if own < lowest {
			lowest = own
		}
		if own > highest {
			highest = own
		}
		if d.noise < leastNoise {
			leastNoise = d.noise
		}
	}
	lowest = max(lowest, 0)

	best := pieceFit{math.NaN(), math.Inf(1)}
	try := func(v float64) {
		if deviance := p.deviance(v); deviance < best.deviance {
			best = pieceFit{v, deviance}
		}
	}
	rising := true
	for above := highest; above > lowest; {
		below := max(lowest, (above-leastNoise)/2)
		slope, _ := p.slope(below)
		if rising && slope < 0 {
			try(p.minimumBetween(below, above))
		}
		above, rising = below, slope >= 0
	}
	if rising {
		try(lowest)
	}
	return best
}

// minimumBetween is Newton's method, kept by bisection inside a bracket of the minimum.
func (p piece) minimumBetween(low, high float64) float64 {
	v := (low + high) / 2
	for range 60 {
		first, second := p.slope(v)
		if first < 0 {
			low = v
		} else {
			high = v
		}
		next := v - first/second
		if !(second > 0 && next >= low && next <= high) {
			next = (low + high) / 2
		} else if math.Abs(next-v) <= 1e-6*v { // the next step would be about its square
			return next
		}
		v = next
	}
	return v
}
