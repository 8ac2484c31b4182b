package gauss

import (
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// Timescales are searched for from this fraction of the shortest interval to this multiple of the
// longest track. Beyond those the likelihood no longer tells them from 0 or ∞.
const timescaleMargin = 1e4

// domain says, for each coordinate of a Point, where to search.
type domain struct {
	sampling  Sampling
	low, high Point
	start     Point
	scans     [][]float64 // ascending values worth trying, for each of the model's own parameters
	briefest  float64     // the logarithm of a timescale below which the fixes show next to nothing of it
}

func newDomain(problem *Problem) domain {
	d := domain{sampling: problem.Sampling()}
	d.briefest = math.Log(max(d.sampling.Shortest, d.sampling.Median/30) / 4)
	params := problem.Model.Params
	if problem.Model.Adapt != nil {
		params = problem.Model.Adapt(d.sampling)
	}
	for _, param := range params {
		d.addParam(param)
	}
	d.add(-200, 0, 200) // size
	d.add(-20, 0, 20)   // stretch
	d.add(-1e6, 0, 1e6) // shear
	for range problem.Classes {
		d.add(-math.Log(1e8), 0, math.Log(1e4))
	}
	return d
}

func (d *domain) add(low, start, high float64) {
	d.low, d.start, d.high = append(d.low, low), append(d.start, start), append(d.high, high)
}

func (d *domain) addParam(param Param) {
	var start, low, high, from, to, spacing float64
	switch s := d.sampling; param.Kind {
	case Timescale:
		low, high = math.Log(s.Shortest/timescaleMargin), math.Log(s.Duration*timescaleMargin)
		from, to, spacing = d.briefest, math.Log(2*s.Duration), math.Log(4)
		start = math.Log(s.Median*s.Duration) / 2
	case Positive:
		low, high, from, to, spacing = -40, 40, -6, 6, 1.5
	case Between:
		low, high, from, to, spacing = -10, 10, -3, 3, 1.5
		if param.Share { // over the shortest interval a slow part shows very little of its variance
			high = min(10+2*math.Log(s.Duration/s.Shortest), 34)
			low = -high
		}
	case Real:
		low, high, from, to, spacing = -1e15, 1e15, -3, 3, 1.5
	}
	if param.Kind != Between && param.Low < param.High {
		if bound := param.Coordinate(param.Low); num.Finite(bound) {
			low = bound
		}
		if bound := param.Coordinate(param.High); num.Finite(bound) {
			high = bound
		}
	}
	if param.HasStart {
		start = param.Coordinate(param.Start)
		low, high, from, to = min(low, start), max(high, start), start, start
	}
	var scan []float64
	for k := 0.0; from+k*spacing <= to; k++ {
		scan = append(scan, min(max(from+k*spacing, low), high))
	}
	d.add(low, min(max(start, low), high), high)
	d.scans = append(d.scans, slices.Compact(scan))
}

// bounds returns the limits of a search in which some coordinates of x are held: one of an ordered
// pair may not pass the other.
func (d *domain) bounds(model *Model, x Point, held []bool) (low, high Point) {
	low, high = slices.Clone(d.low), slices.Clone(d.high)
	if model.Ordered && held[0] != held[1] {
		if held[1] {
			low[0] = min(max(low[0], x[1]), high[0])
		} else {
			high[1] = max(min(high[1], x[0]), low[1])
		}
	}
	return low, high
}

// inside reports whether coordinate i is clear of the limits of the search.
func (d *domain) inside(x Point, i int) bool { return d.low[i]+1e-3 < x[i] && x[i] < d.high[i]-1e-3 }
