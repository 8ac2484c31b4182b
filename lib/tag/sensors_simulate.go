package tag

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/tag/internal/reckon"
	"spoor/lib/track"
)

// TagOptions describes a simulated tag, and the animal's movement other than across the map.
type TagOptions struct {
	Depth []float64 // in metres, at each of the track's times; 0 by default
	Roll  []float64 // in degrees, right side down, at each of the track's times; 0 by default

	Declination float64 // of the field, in degrees east of true north
	Inclination float64 // of the field, in degrees below the horizontal: 60 by default

	// MagOffset is added to the magnetometer's readings, as the tag's own iron adds to them. It is in
	// microtesla, and the field is 50.
	MagOffset [3]float64
	Noise     float64 // the standard deviation of each reading, as a share of gravity or of the field
	Seed      uint64
}

// SimulateSensors returns what a tag would log at each of a track's times, if the animal faced the
// way it moved. Its axes are "forward right down". The accelerometer, in m/s², measures only gravity,
// and the speed meter is exact. The track should be smooth from one row to the next.
func SimulateSensors(ctx context.Context, track *track.Track, options ...TagOptions) (*Sensors, error) {
	const gravity, field = 9.80665, 50.0
	o, err := call.Options(options)
	if err = cmp.Or(err, track.Require(2)); err != nil {
		return nil, err
	}
	n := track.Len()
	if err := o.complete(n); err != nil {
		return nil, err
	}
	s := &Sensors{ID: track.ID, T: slices.Clone(track.T), Elapsed: track.Elapsed, Depth: slices.Clone(o.Depth), Speed: make([]float64, n)}
	for j := range 3 {
		s.Acc[j], s.Mag[j] = make([]float64, n), make([]float64, n)
	}
	rng := work.Rand(o.Seed, 0)
	write := func(channels [3][]float64, i int, direction r3.Vec, size float64, offset [3]float64) {
		for j, part := range [3]float64{direction.X, direction.Y, direction.Z} {
			channels[j][i] = offset[j] + size*(part+o.Noise*rng.NormFloat64())
		}
	}
	for i := range n {
		if i%(1<<14) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		a, b := max(i-1, 0), min(i+1, n-1)
		east, north, down := track.X[b]-track.X[a], track.Y[b]-track.Y[a], o.Depth[b]-o.Depth[a]
		level := math.Hypot(east, north)
		attitude := reckon.FromAngles(math.Atan2(east, north), math.Atan2(-down, level), o.Roll[i]*radiansPerDegree)
		write(s.Acc, i, r3.Scale(-1, attitude.Down), gravity, [3]float64{})
		write(s.Mag, i, attitude.Field(o.Declination*radiansPerDegree, o.Inclination*radiansPerDegree), field, o.MagOffset)
		s.Speed[i] = math.Hypot(level, down) / (track.T[b] - track.T[a])
	}
	return s, nil
}

func (o *TagOptions) complete(n int) error {
	for i, values := range []*[]float64{&o.Depth, &o.Roll} {
		if *values == nil {
			*values = make([]float64, n)
		}
		if len(*values) != n || slices.ContainsFunc(*values, func(v float64) bool { return !num.Finite(v) }) {
			return badOption("%s has %d values; give a finite number for each of the track's %d times, or leave it out", [2]string{"Depth", "Roll"}[i], len(*values), n)
		}
	}
	if !num.Finite(o.MagOffset[0] + o.MagOffset[1] + o.MagOffset[2]) {
		return badOption("MagOffset is %v; give three finite numbers", o.MagOffset)
	}
	o.Inclination = cmp.Or(o.Inclination, 60)
	return cmp.Or(checkField(o.Declination, o.Inclination), checkOptionSize("Noise", o.Noise, "shares of the signal"))
}
