package reckon

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"spoor/lib/internal/work"
)

// Sensor says how a sensor's readings become vectors in the body's axes.
type Sensor struct {
	Calibration
	Axes
}

// Read returns a reading, calibrated, in the body's axes.
func (s *Sensor) Read(reading r3.Vec) r3.Vec { return s.ToBody(s.Apply(reading)) }

// Gravity returns the way down from an accelerometer's reading. At rest the sensor feels the force
// that holds it up.
func (s *Sensor) Gravity(reading r3.Vec) r3.Vec { return r3.Scale(-1, s.Read(reading)) }

// Source is where the speed comes from (step 5).
type Source int

// The sources of speed.
const (
	Constant Source = iota
	Meter
	Descent
)

// Settings is all that reckoning needs besides the record.
type Settings struct {
	Acc, Mag  Sensor
	Earth     Earth
	Window    float64 // of the accelerometer's running mean and of the rate of descent, in seconds
	MagWindow float64 // of the magnetometer's running mean
	Source    Source
	Speed     float64 // the constant; for Descent, the speed when too level, or 0 to keep the last
	MaxSpeed  float64
	MinPitch  float64 // below which the rate of descent says too little
	LongGap   float64 // rows further apart than this are not joined by any movement
	Stride    int     // one row in so many is kept, and the last
}

// Result is the path at the rows that were kept, with what went into it.
type Result struct {
	T, East, North              []float64
	Heading, Pitch, Roll, Speed []float64
	Depth                       []float64 // nil if not logged

	Distance float64 // through the water or air, over all rows
	// The seconds in gaps of the record, with no attitude, with no speed of their own, and at MaxSpeed.
	Unlogged, Unoriented, Borrowed, Capped float64
}

// speedometer gives the speed at increasing times.
type speedometer struct {
	*Settings
	meter     *sparse
	descent   descent
	leastSine float64
	last      float64
}

// at returns the speed, given the downward part of the body's forward axis, and whether that speed
// was measured there.
func (s *speedometer) at(t, downward float64) (speed float64, own bool) {
	switch s.Source {
	case Meter:
		return max(s.meter.at(t), 0), true
	case Descent:
		if speed := s.descent.at(t) / downward; math.Abs(downward) >= s.leastSine && speed >= 0 {
			s.last = speed
			return speed, true
		}
		if s.Speed > 0 {
			return s.Speed, false
		}
		return s.last, false
	}
	return s.Speed, true
}

// Run integrates the velocity by the trapezoid rule, from the origin. The animal moves along its
// forward axis, so only the level part of its speed carries it across the map. Where a row has no
// attitude the last one is kept. startSpeed serves Descent until it has measured a speed.
func Run(ctx context.Context, r Record, s Settings, startSpeed float64) (Result, error) {
	const batch = 1 << 16
	n := len(r.T)
	ctx, task := work.Start(ctx, "Dead reckoning", int64(n))
	defer task.End()

	var (
		out            Result
		attitude       Attitude // zero, and so still, until the first is found
		position, pace r3.Vec
		lastSpeed      float64
	)
	acc, mag, depth := newRunningMean(r.T, r.Acc, s.Window), newRunningMean(r.T, r.Mag, max(s.MagWindow, 2*r.magInterval())), newSparse(r.T, r.Depth)
	speeds := speedometer{&s, newSparse(r.T, r.Speed), newDescent(r, s.Window), math.Sin(s.MinPitch), startSpeed}
	out.reserve(n/s.Stride+2, r.Depth != nil)
	for i, t := range r.T {
		if i%batch == batch-1 {
			if task.Add(batch); ctx.Err() != nil {
				return Result{}, ctx.Err()
			}
		}
		dt := t - r.T[max(i-1, 0)]
		if dt > s.LongGap {
			out.Unlogged, dt = out.Unlogged+dt, 0
		}
		if found, ok := s.Earth.Orient(s.Acc.Gravity(acc.at(i)), s.Mag.Read(mag.at(i))); ok {
			attitude = found
		} else {
			out.Unoriented += dt
		}
		speed, own := speeds.at(t, attitude.Down.X)
		if !own {
			out.Borrowed += dt
		}
		if speed > s.MaxSpeed {
			speed, out.Capped = s.MaxSpeed, out.Capped+dt
		}
		velocity := r3.Vec{X: speed * attitude.East.X, Y: speed * attitude.North.X}
		position = r3.Add(position, r3.Scale(dt/2, r3.Add(pace, velocity)))
		out.Distance += dt * (lastSpeed + speed) / 2
		pace, lastSpeed = velocity, speed

		if i%s.Stride == 0 || i == n-1 {
			heading, pitch, roll := attitude.Angles()
			out.T, out.East, out.North = append(out.T, t), append(out.East, position.X), append(out.North, position.Y)
			out.Heading, out.Pitch, out.Roll = append(out.Heading, heading), append(out.Pitch, pitch), append(out.Roll, roll)
			out.Speed = append(out.Speed, speed)
			if r.Depth != nil {
				out.Depth = append(out.Depth, depth.at(t))
			}
		}
	}
	return out, ctx.Err()
}

func (r *Result) reserve(rows int, withDepth bool) {
	for _, series := range []*[]float64{&r.T, &r.East, &r.North, &r.Heading, &r.Pitch, &r.Roll, &r.Speed} {
		*series = make([]float64, 0, rows)
	}
	if withDepth {
		r.Depth = make([]float64, 0, rows)
	}
}
