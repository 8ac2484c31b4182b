package gauss

import (
	"math"
	"slices"
)

// Series is one animal's data, in metres and seconds.
type Series struct {
	T, X, Y []float64
	// Regressors are the columns on which the mean depends, beside a constant.
	Regressors [][]float64
	// Error is the covariance of each fix's location error; XX alone stands for circles.
	Error Noise
	// Class says which estimated factor multiplies each fix's error, or −1 for none. It may be nil.
	Class []int
}

// picked returns the series of the fixes that pick keeps of each column, with their classes.
func (s Series) picked(pick func([]float64) []float64, classes []int) Series {
	some := Series{T: pick(s.T), X: pick(s.X), Y: pick(s.Y), Class: classes, Error: Noise{pick(s.Error.XX), pick(s.Error.XY), pick(s.Error.YY)}}
	for _, regressor := range s.Regressors {
		some.Regressors = append(some.Regressors, pick(regressor))
	}
	return some
}

// between returns the fixes from one index up to another.
func (s Series) between(from, to int) Series {
	return s.picked(func(values []float64) []float64 { return cut(values, from, to) }, cut(s.Class, from, to))
}

func cut[T any](values []T, from, to int) []T {
	if values == nil {
		return nil
	}
	return values[from:to]
}

// Problem is a model with the data to which it is fitted. The series share all but their means.
type Problem struct {
	Model   *Model
	Series  []Series
	Classes int // how many factors on the errors' standard deviations are estimated
	// Evaluated, unless nil, is called after each pass over the data.
	Evaluated func()

	neighbours int // for a [Shortener]; 0 gives the full likelihood
}

// UsualEvaluations returns about how many passes over the data a fit takes.
func (p *Problem) UsualEvaluations() int64 {
	if p.exact() {
		return 100
	}
	return 600
}

// Point holds all parameters but the mean, each on the scale on which it is searched for: the
// model's own, then the three [Symmetric.Coordinates] of Σ, then the logarithm of each error factor.
// A parameter that has vanished is −Inf.
type Point []float64

// Size returns where a Point holds ln √det Σ. The stretch and the shear follow it.
func (m *Model) Size() int { return len(m.Params) }

// Factor returns where a Point holds the error factor of a class.
func (m *Model) Factor(class int) int { return m.Size() + 3 + class }

// Sigma returns Σ at a point.
func (m *Model) Sigma(x Point) Symmetric {
	return symmetricAt(x[m.Size()], x[m.Size()+1], x[m.Size()+2])
}

// ScaleParam describes the size of Σ as users see it.
func (m *Model) ScaleParam() Param { return Param{Name: m.Scale, Unit: m.ScaleUnit, Kind: Positive} }

// ScalePower returns the power of the reported scale that is the size of Σ.
func (m *Model) ScalePower() float64 {
	if m.RootScale {
		return 2
	}
	return 1
}

// Values returns the model's own parameters at a point.
func (m *Model) Values(x Point) []float64 {
	values := make([]float64, len(m.Params))
	for i, param := range m.Params {
		values[i] = param.Value(x[i])
	}
	return values
}

// Logarithmic reports whether the parameter's coordinate is its logarithm.
func (p Param) Logarithmic() bool { return p.Kind == Timescale || p.Kind == Positive }

// Coordinate returns a value on the scale on which it is searched for.
func (p Param) Coordinate(value float64) float64 {
	switch p.Kind {
	case Between:
		return math.Log((value - p.Low) / (p.High - value))
	case Real:
		return value
	}
	return math.Log(value)
}

// Value is the inverse of Coordinate.
func (p Param) Value(coordinate float64) float64 {
	switch p.Kind {
	case Between:
		return p.Low + (p.High-p.Low)/(1+math.Exp(-coordinate))
	case Real:
		return coordinate
	}
	return math.Exp(coordinate)
}

// Sampling sums up the times of all series, of which one at least has two fixes.
func (p *Problem) Sampling() Sampling {
	s := Sampling{Shortest: math.Inf(1)}
	var sample []float64
	stride := p.Fixes()/medianSample | 1
	for _, series := range p.Series {
		t := series.T
		s.Duration = max(s.Duration, t[len(t)-1]-t[0])
		for i := 1; i < len(t); i++ {
			s.Shortest = min(s.Shortest, t[i]-t[i-1])
		}
		for i := 1; i < len(t); i += stride {
			sample = append(sample, t[i]-t[i-1])
		}
	}
	slices.Sort(sample)
	s.Short, s.Median = sample[len(sample)/10], sample[len(sample)/2]
	return s
}

// medianSample is about how many intervals are sorted for their median.
const medianSample = 20_000

// Fixes returns the number of fixes in all series.
func (p *Problem) Fixes() (n int) {
	for _, series := range p.Series {
		n += len(series.T)
	}
	return n
}

// exact reports whether no fix has an error, so that Σ has a closed form.
func (p *Problem) exact() bool {
	return !slices.ContainsFunc(p.Series, func(s Series) bool { return s.Error.XX != nil })
}

// errorAt returns the covariance of fix i's error, given the squared factors of the classes.
func (s *Series) errorAt(i int, factors []float64) Symmetric {
	if s.Class != nil && s.Class[i] >= 0 {
		return s.Error.At(i).times(factors[s.Class[i]])
	}
	return s.Error.At(i)
}

func (m *Model) squaredFactors(x Point) []float64 {
	factors := slices.Clone(x[m.Factor(0):])
	for i, logarithm := range factors {
		factors[i] = math.Exp(2 * logarithm)
	}
	return factors
}

// MeanSemivariance returns the unit process's semivariance at a lag. If that depends on when the
// lag begins, it is averaged over a track of the given duration.
func (m *Model) MeanSemivariance(p []float64, lag, duration float64) float64 {
	switch {
	case m.Semivariance != nil:
		return m.Semivariance(p)(lag)
	case m.Covariance == nil:
		return math.NaN()
	}
	const starts = 32
	covariance, sum := m.Covariance(p), 0.0
	for i := range starts {
		s := (float64(i) + 0.5) / starts * max(duration-lag, 0)
		sum += (covariance(s, s)+covariance(s+lag, s+lag))/2 - covariance(s, s+lag)
	}
	return sum / starts
}
