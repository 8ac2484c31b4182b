package track

import (
	"cmp"
	"math"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// maxWalkFixes keeps a simulated walk to a fraction of a second.
const maxWalkFixes = 5_000_000

// WalkOptions describes a correlated random walk.
type WalkOptions struct {
	// Correlation is the mean cosine of the turning angle: 0 is Brownian motion, and 1 a straight line.
	Correlation float64
	Scale       float64 // of the steps, in m/√s; 0 means 1
	Interval    float64 // between fixes, in seconds; 0 means 1
	Error       float64 // the sd of a normal location error on each axis, in metres
	Seed        uint64
}

// CorrelatedWalk simulates the correlated random walk (Kareiva and Shigesada 1983) on which
// Kranstauber, Safi and Bartumeus (2014) test their bridges. Turning angles are wrapped normal. A
// step's length is Scale·√Interval times a chi variable with two degrees of freedom, as in Brownian
// motion. The walk starts at the origin at time 0, and has at most five million fixes.
func CorrelatedWalk(fixes int, options ...WalkOptions) (*Track, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, table.CheckSeconds("the Interval", o.Interval)); err != nil {
		return nil, err
	}
	scale, interval := cmp.Or(o.Scale, 1), cmp.Or(o.Interval, 1)
	switch {
	case fixes < 1 || fixes > maxWalkFixes:
		return nil, fault.Errorf(fault.ErrBadOption, "a walk of %d fixes was asked for; give 1 to %s", fixes, words.Count(maxWalkFixes))
	case !(o.Correlation >= 0 && o.Correlation <= 1):
		return nil, fault.Errorf(fault.ErrBadOption, "the Correlation is %g; give a number from 0 to 1", o.Correlation)
	case !(scale > 0 && interval > 0 && o.Error >= 0 && scale+interval+o.Error < 1e15):
		return nil, fault.Errorf(fault.ErrBadOption, "the Scale is %g, the Interval %g and the Error %g; each must be from 0 to 1e15", o.Scale, o.Interval, o.Error)
	}
	// At a correlation of 0 the sd is infinite; from 10 radians on, the wrapped normal is uniform to 1e-21.
	turning := min(10, math.Sqrt(-2*math.Log(o.Correlation)))
	random := work.Rand(o.Seed, 0)
	track := &Track{ID: "walk", Elapsed: true, T: make([]float64, fixes), X: make([]float64, fixes), Y: make([]float64, fixes)}
	x, y, heading := 0.0, 0.0, 2*math.Pi*random.Float64()
	for i := range fixes {
		track.T[i], track.X[i], track.Y[i] = float64(i)*interval, x+o.Error*random.NormFloat64(), y+o.Error*random.NormFloat64()
		heading += turning * random.NormFloat64()
		length := scale * math.Sqrt(2*interval*random.ExpFloat64())
		sin, cos := math.Sincos(heading)
		x, y = x+length*cos, y+length*sin
	}
	return track, nil
}
