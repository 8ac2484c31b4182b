package track

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track/internal/chain"
)

// OutlierOptions sets the limits of [FindOutliers]. Each default is ten times the track's own 90th
// percentile, which finds only gross errors, so give limits that suit the species. math.Inf(1) turns
// a limit off.
type OutlierOptions struct {
	MaxSpeed    float64 // m/s that the animal can keep up from one fix to the next
	MaxDistance float64 // metres from the track's median position

	// Error is how many metres apart two fixes of an animal at rest may be. It is taken off each
	// step, so that location error is not taken for speed when fixes are seconds apart.
	Error float64
}

// Outliers holds the speed and the distance of each fix of a track, and whether it is an outlier.
//
//spoor:result Outliers 1
type Outliers struct {
	Track    *Track
	Flagged  []bool
	Distance []float64 // metres from the median position

	// Speed is in m/s. For a kept fix it is the slower of the steps to the kept fixes on either
	// side, and for a flagged one the faster.
	Speed []float64

	MaxSpeed, MaxDistance float64 // the limits that were applied
	Warnings              []string
}

// FindOutliers flags the fixes that are too far from the track's median position, and then the
// fewest others that must go so that no step is too fast. Unless MaxSpeed is given, it also flags the wild fixes that
// [Diagnose] finds. It removes nothing: look at display.Outliers, and then call [Outliers.Clean].
func FindOutliers(ctx context.Context, t *Track, options ...OutlierOptions) (*Outliers, error) {
	limits, err := call.Options(options)
	if err = cmp.Or(err, t.checkWithDegrees(3)); err != nil {
		return nil, err
	}
	if !(limits.MaxSpeed >= 0 && limits.MaxDistance >= 0 && limits.Error >= 0) {
		return nil, fault.Errorf(fault.ErrBadOption, "the limits for outliers must be positive, or 0 for the default; they are %+v", limits)
	}
	n := t.Len()
	o := &Outliers{Track: t, Flagged: slices.Repeat([]bool{true}, n), Distance: make([]float64, n), Speed: make([]float64, n)}
	speed := func(i, j int, distance float64) float64 { return max(0, distance-limits.Error) / (t.T[j] - t.T[i]) }
	x, y := num.SampleQuantiles(t.X, 0.5)[0], num.SampleQuantiles(t.Y, 0.5)[0]
	for i := range n {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if o.Distance[i] = math.Hypot(t.X[i]-x, t.Y[i]-y); i > 0 {
			o.Speed[i] = speed(i-1, i, t.distance(i-1, i))
		}
	}
	o.MaxSpeed, o.MaxDistance = outlierLimit(limits.MaxSpeed, o.Speed[1:]), outlierLimit(limits.MaxDistance, o.Distance)
	wild := make([]bool, n)
	if limits.MaxSpeed == 0 {
		for _, found := range Suspicions(t, Sensitivity{}) {
			for _, span := range found.Spans {
				for i := span[0]; i < span[1] && found.Cause == WildFixes; i++ {
					wild[i] = true
				}
			}
		}
	}

	var near []int
	for i, distance := range o.Distance {
		if distance <= o.MaxDistance && !wild[i] {
			near = append(near, i)
		}
	}
	if near == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "no fix of %s is within %s of its median position; MaxDistance is in metres", t.Name(), table.Metres.Format(o.MaxDistance))
	}
	kept, err := chain.LongestChain(ctx, len(near), func(a, b int) (float64, bool) {
		distance := t.distance(near[a], near[b])
		return distance, speed(near[a], near[b], distance) <= o.MaxSpeed
	})
	if err != nil {
		return nil, err
	}
	for k, a := range kept {
		kept[k], o.Flagged[near[a]] = near[a], false
	}
	o.measureSpeeds(kept, func(i, j int) float64 { return speed(i, j, t.distance(i, j)) })
	if flagged := n - len(kept); 10*flagged > n {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%d%% of the fixes of %s are flagged, which suggests that the limits also exclude real movement; raise them, or allow for location error with Error.", 100*flagged/n, t.Name()))
	}
	return o, nil
}

func outlierLimit(given float64, values []float64) float64 {
	if given > 0 {
		return given
	}
	return cmp.Or(10*num.SampleQuantiles(values, 0.9)[0], math.Inf(1))
}

// measureSpeeds fills in each fix's speed to its kept neighbours.
func (o *Outliers) measureSpeeds(kept []int, speed func(i, j int) float64) {
	for i, flagged := range o.Flagged {
		var speeds []float64
		k, _ := slices.BinarySearch(kept, i)
		if k > 0 {
			speeds = append(speeds, speed(kept[k-1], i))
		}
		if !flagged {
			k++
		}
		if k < len(kept) {
			speeds = append(speeds, speed(i, kept[k]))
		}
		switch {
		case speeds == nil:
			o.Speed[i] = 0
		case flagged:
			o.Speed[i] = slices.Max(speeds)
		default:
			o.Speed[i] = slices.Min(speeds)
		}
	}
}

// Check returns an error if the fields no longer fit the track.
func (o *Outliers) Check() error {
	if o == nil {
		return fmt.Errorf("the outliers are nil; get them from lib.FindOutliers")
	}
	if err := o.Track.Require(1); err != nil {
		return err
	}
	if n := o.Track.Len(); len(o.Flagged) != n || len(o.Speed) != n || len(o.Distance) != n {
		return fmt.Errorf("the outliers no longer have one value for each fix of %s; call lib.FindOutliers again", o.Track.Name())
	}
	return nil
}

// Count returns the number of flagged fixes.
func (o *Outliers) Count() (n int) {
	for _, flagged := range o.Flagged {
		if flagged {
			n++
		}
	}
	return n
}

// Clean returns the track without the flagged fixes. Flagged may be changed by hand first.
func (o *Outliers) Clean() (*Track, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	clean := Where(o.Track, func(i int) bool { return !o.Flagged[i] })
	return clean, clean.Require(1)
}

// Table lists the flagged fixes.
func (o *Outliers) Table() *table.Table {
	if err := o.Check(); err != nil {
		return &table.Table{Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("%s: %s of %s flagged", o.Track.Name(), words.Count(o.Count()), words.Fixes(o.Track.Len())),
		"Fix", "Time", "Speed", "From the median", "Reason")
	for i, flagged := range o.Flagged {
		reason := "too fast"
		if o.Distance[i] > o.MaxDistance {
			reason = "too far"
		} else if o.Speed[i] <= o.MaxSpeed {
			reason = "off the path"
		}
		if flagged {
			tab.Add(i, o.Track.timeCell(i), table.Quantity{Value: o.Speed[i], Unit: "m/s"}, table.Metres.Of(o.Distance[i]), reason)
		}
	}
	tab.Notes = []string{fmt.Sprintf("Limits: %s m/s, and %s from the median position.", table.FormatNumber(o.MaxSpeed), table.Metres.Format(o.MaxDistance))}
	tab.Warnings = o.Warnings
	return tab
}
