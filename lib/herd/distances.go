package herd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// pair is the fits of two animals, and the period in which both were tracked.
type pair struct {
	fits     [2]*movement.Fitted
	tracks   track.Tracks
	from, to float64
}

func newPair(a, b *movement.Fitted) (pair, error) {
	if err := cmp.Or(a.Check(), b.Check()); err != nil {
		return pair{}, err
	}
	p := pair{fits: [2]*movement.Fitted{a, b}, tracks: slices.Concat(a.Tracks, b.Tracks)}
	if len(p.tracks) != 2 || p.tracks[0] == p.tracks[1] {
		return p, fault.Errorf(fault.ErrBadOption, "these fits are of a population, or both of the same track; give the fit of one animal and the fit of another")
	}
	if err := track.CheckOnePlane(p.tracks); err != nil {
		return p, err
	}
	first, second := p.tracks[0], p.tracks[1]
	if p.from, p.to = max(first.T[0], second.T[0]), min(first.T[first.Len()-1], second.T[second.Len()-1]); p.from >= p.to || first.Elapsed != second.Elapsed {
		return p, fault.Errorf(fault.ErrTooFewFixes, "%s and %s were never tracked at the same time; to compare their use of space, call lib.Overlap", first.Name(), second.Name())
	}
	return p, nil
}

func (p pair) ids() [2]string { return [2]string{p.tracks[0].Name(), p.tracks[1].Name()} }

func (p pair) warnings() []string {
	return words.AppendDistinct(slices.Clone(p.fits[0].Warnings), p.fits[1].Warnings...)
}

// fixTimes returns the time of every fix of either animal in the common period.
func (p pair) fixTimes() []float64 {
	times := slices.DeleteFunc(slices.Concat(p.tracks[0].T, p.tracks[1].T), func(t float64) bool { return t < p.from || t > p.to })
	slices.Sort(times)
	return slices.Compact(times)
}

// seen returns those times at which neither animal is inside a long gap.
func (p pair) seen(times []float64) []float64 {
	for _, t := range p.tracks {
		limit := track.GapLimit(t.Intervals())
		times = slices.DeleteFunc(times, func(now float64) bool {
			i, atFix := slices.BinarySearch(t.T, now)
			return !atFix && (i == 0 || i == t.Len() || t.T[i]-t.T[i-1] > limit)
		})
	}
	return times
}

// offset is the normal law of the vector from one animal to the other.
type offset struct{ x, y, xx, xy, yy float64 }

func (p pair) offsets(ctx context.Context, times []float64) ([]offset, error) {
	offsets := make([]offset, len(times))
	for k, fit := range p.fits {
		path, err := movement.Predict(ctx, fit, times)
		if err != nil {
			return nil, err
		}
		sign := float64(1 - 2*k)
		for i, o := range offsets {
			offsets[i] = offset{o.x + sign*path.X[i], o.y + sign*path.Y[i], o.xx + path.SDX[i]*path.SDX[i], o.xy + path.CovXY[i], o.yy + path.SDY[i]*path.SDY[i]}
		}
	}
	return offsets, nil
}

// length returns the expected length of the vector, with its interval.
//
// A length is half the integral of |u·v| over the directions u of a half turn, and u·v is normal. The
// interval is the root of that of a chi-squared law with the mean and variance of the squared length.
func (o offset) length() (mean, low, high float64) {
	const directions = 48
	apart := math.Hypot(o.x, o.y)
	squared := apart*apart + o.xx + o.yy
	variance := 2*(o.xx*o.xx+2*o.xy*o.xy+o.yy*o.yy) + 4*(o.x*o.x*o.xx+2*o.x*o.y*o.xy+o.y*o.y*o.yy)
	if !(variance > 0) {
		return apart, apart, apart
	}
	mean = apart // what the mean alone gives is known exactly, so only the excess is summed
	heading := math.Atan2(o.y, o.x)
	for k := range directions {
		sin, cos := math.Sincos(heading + math.Pi*(float64(k)+0.5)/directions)
		along, sd := math.Abs(o.x*cos+o.y*sin), math.Sqrt(max(o.xx*cos*cos+2*o.xy*cos*sin+o.yy*sin*sin, 0))
		if z := along / sd; z < 6 {
			mean += (sd*math.Sqrt(2/math.Pi)*math.Exp(-z*z/2) - along*math.Erfc(z/math.Sqrt2)) * math.Pi / (2 * directions)
		}
	}
	dof := 2 * squared * squared / variance
	if dof < 30 {
		low, high = num.ChiSquaredInterval(squared, dof)
		return mean, math.Sqrt(low), math.Sqrt(high)
	}
	spread := 2 / (9 * dof) // of the cube root, which is nearly normal (Wilson and Hilferty 1931)
	bound := func(z float64) float64 { return math.Sqrt(squared * math.Pow(1-spread+z*math.Sqrt(spread), 3)) }
	return mean, bound(-num.Z95), bound(num.Z95)
}

// DistancesOptions changes what [Distances] estimates.
type DistancesOptions struct {
	// Times are those at which to estimate. By default they are those of every fix of either animal,
	// while both were tracked.
	Times []float64
}

// Separation is the distance between two animals through time. In a notebook it shows itself as a picture.
//
//spoor:result Separation 1
type Separation struct {
	Of                  [2]string
	T                   []float64 // seconds, on the clock of the tracks
	Elapsed             bool      // T counts from an unknown start
	Distance, Low, High []float64 // the expected distance and its 95% interval, in metres
	Warnings            []string
}

// Distances estimates how far apart two animals were at each moment, from the fit of each. Their fixes
// need not be at the same times, because each position is predicted with its uncertainty. Each animal is
// predicted from its own fixes alone. So between fixes, animals that walk together seem a little farther
// apart than they were.
func Distances(ctx context.Context, a, b *movement.Fitted, options ...DistancesOptions) (*Separation, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	p, err := newPair(a, b)
	if err != nil {
		return nil, err
	}
	s := &Separation{Of: p.ids(), T: slices.Clone(o.Times), Elapsed: p.tracks[0].Elapsed, Warnings: p.warnings()}
	if o.Times == nil {
		s.T = p.fixTimes()
	}
	offsets, err := p.offsets(ctx, s.T)
	if err != nil {
		return nil, err
	}
	for i, o := range offsets {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		mean, low, high := o.length()
		s.Distance, s.Low, s.High = append(s.Distance, mean), append(s.Low, low), append(s.High, high)
	}
	if unseen := 1 - float64(len(p.seen(slices.Clone(s.T))))/float64(len(s.T)); unseen > 0.1 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("At %s of these times, %s or %s was in a long gap or was not tracked, so the distance is the model's guess. "+
			"Its interval shows that. Keep the rows with a narrow interval before you take a mean.", table.FormatPercent(unseen), s.Of[0], s.Of[1]))
	}
	return s, nil
}

// Check returns an error if the result is nil, or if its slices differ in length.
func (s *Separation) Check() error {
	if s == nil || len(s.T) == 0 || len(s.Distance) != len(s.T) || len(s.Low) != len(s.T) || len(s.High) != len(s.T) {
		return errors.New("there are no distances, or not one for each time; get some from lib.Distances")
	}
	return nil
}

// Table sums the distances up. [Separation.Frame] has all of them.
func (s *Separation) Table() *table.Table {
	if err := s.Check(); err != nil {
		return &table.Table{Title: "Distances", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable("Distance between "+s.Of[0]+" and "+s.Of[1], "", "value")
	tab.Add("times", len(s.T))
	tab.Add("mean", table.Metres.Of(table.Average(s.Distance)))
	tab.Add("median", table.Metres.Of(num.Median(s.Distance)))
	tab.Add("least", table.Metres.Of(slices.Min(s.Distance)))
	tab.Add("greatest", table.Metres.Of(slices.Max(s.Distance)))
	tab.Warnings = s.Warnings
	return tab
}

// Frame has a row for each time, with the columns time, distance, distance_low and distance_high.
func (s *Separation) Frame() *table.Frame {
	tab := table.NewTable("", "time", "distance")
	if err := s.Check(); err != nil {
		tab.Warnings = []string{err.Error()}
		return tab.Frame()
	}
	for i, t := range s.T {
		var when any = track.TimeOfUnix(t)
		if s.Elapsed {
			when = table.Seconds.Of(t)
		}
		tab.Add(when, table.Estimate{Value: s.Distance[i], Low: s.Low[i], High: s.High[i], Unit: table.Metres})
	}
	tab.Warnings = s.Warnings
	return tab.Frame()
}

// Methods says how the distances were estimated, for a paper's methods section.
func (s *Separation) Methods() result.Methods {
	return result.NewMethods("The position of each animal was predicted from its own fixes and movement model by kriging, " +
		"and the distance between them was the expected length of the difference of the two predictions.")
}
