package states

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
	"spoor/lib/states/internal/persist"
	"spoor/lib/table"
	"spoor/lib/track"
)

// PersistenceOptions changes what [MovePersistence] estimates.
type PersistenceOptions struct {
	Interval float64 // the time of one step, in seconds; by default the median time between fixes
	Paths    int     // how many paths are drawn from the fit; 10 by default
	Seed     uint64
}

// Persistence is an animal's move persistence through time. In a notebook it shows itself as a picture.
//
//spoor:result Persistence 1
type Persistence struct {
	// Track is the expected path at regular times. Its columns "persistence", "persistence_low" and
	// "persistence_high" hold the index and its 95% interval.
	Track    *track.Track
	Interval float64
	// Noise is the SD, on each axis, of the part of a step that does not follow from the step before.
	// Drift is the SD of the change in the index's logit in one step.
	Noise, Drift float64
	Provenance   result.Methods
	Warnings     []string
}

// MovePersistence estimates a continuous index of behaviour for one animal (Jonsen et al. 2019). Each step
// is the index times the step before, plus noise. So near 1 the animal keeps its speed and heading, as in
// transit, and near 0 it turns and changes speed, as when it forages.
//
// It takes a continuous-time fit, and so suits irregular fixes with location error. The interval includes
// that error, because the index is estimated on paths that are drawn from the fit. It takes up to 200,000 steps.
func MovePersistence(ctx context.Context, fit *movement.Fitted, options ...PersistenceOptions) (*Persistence, error) {
	const mostSteps = 200_000
	o, err := call.Options(options)
	if err = cmp.Or(err, fit.Check()); err != nil {
		return nil, err
	}
	animal := fit.Tracks[0]
	o.Interval, o.Paths = cmp.Or(o.Interval, animal.MedianInterval()), cmp.Or(o.Paths, 10)
	switch {
	case len(fit.Tracks) > 1 || o.Paths < 1 || o.Paths > maxPaths:
		return nil, fault.Errorf(fault.ErrBadOption, "give the fit of one animal, and 1 to %s Paths", words.Count(maxPaths))
	case o.Interval > 0 && animal.Duration()/o.Interval > mostSteps:
		return nil, fault.Errorf(fault.ErrTooLarge, "an Interval of %s makes more than %s steps, which is the limit; give a longer one", table.Seconds.Format(o.Interval), words.Count(mostSteps))
	}
	drawn, err := drawPaths(ctx, []*movement.Fitted{fit}, o.Interval, o.Paths, o.Seed)
	if err != nil {
		return nil, err
	}
	expected := drawn.expected[0]
	rows := make([]int, expected.Len())
	for i, t := range expected.T {
		rows[i] = int(math.Round((t - expected.T[0]) / o.Interval))
	}
	var paths [][]complex128
	for _, tracks := range drawn.paths {
		path := slices.Repeat([]complex128{complex(math.NaN(), 0)}, rows[len(rows)-1]+1)
		for i, row := range rows {
			path[row] = complex(tracks[0].X[i], tracks[0].Y[i])
		}
		paths = append(paths, path)
	}
	estimate, err := persist.Estimate(ctx, paths)
	if errors.Is(err, persist.ErrFewSteps) {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "%s has too few steps of %s in a row, or does not move; give a shorter Interval", animal.Name(), table.Seconds.Format(o.Interval))
	} else if err != nil {
		return nil, err
	}
	for k, suffix := range []string{"", "_low", "_high"} {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = estimate.Index[row][k]
		}
		if expected, err = expected.WithColumn("persistence"+suffix, values); err != nil {
			return nil, err
		}
	}
	methods := fit.Methods().FollowedBy(fmt.Sprintf("Move persistence (Jonsen et al. 2019) was estimated on %d paths drawn from that model at steps of %s, "+
		"with a random walk for its logit, and its distributions given each path were averaged.", o.Paths, table.Seconds.Format(o.Interval)),
		"Jonsen, I. D., McMahon, C. R., Patterson, T. A., Auger-Méthé, M., Harcourt, R., Hindell, M. A. and Bestley, S. (2019). "+
			"Movement responses to environment: fast inference of variation among southern elephant seals with a mixed effects model. Ecology 100: e02566.")
	expected.Warnings = drawn.warnings
	return &Persistence{Track: expected, Interval: o.Interval, Noise: estimate.Noise, Drift: estimate.Drift, Provenance: methods.WithSeed(o.Seed), Warnings: drawn.warnings}, nil
}

// Index returns the move persistence at each time of Track, with its interval.
func (p *Persistence) Index() (value, low, high []float64, err error) {
	if p == nil || p.Track == nil {
		return nil, nil, nil, errors.New("there is no index; get one from lib.MovePersistence")
	}
	value, err1 := p.Track.Column("persistence")
	low, err2 := p.Track.Column("persistence_low")
	high, err3 := p.Track.Column("persistence_high")
	return value, low, high, cmp.Or(p.Track.Check(), err1, err2, err3)
}

// Check returns an error if the result is nil, or has lost its track or its index.
func (p *Persistence) Check() error {
	_, _, _, err := p.Index()
	return err
}

// Table sums the index up.
func (p *Persistence) Table() *table.Table {
	index, _, _, err := p.Index()
	if err != nil {
		return &table.Table{Title: "Move persistence", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(p.Track.Name()+": move persistence at steps of "+table.Seconds.Format(p.Interval), "", "value")
	tab.Add("median", num.Median(index))
	tab.Add("least", slices.Min(index))
	tab.Add("greatest", slices.Max(index))
	tab.Add("noise", table.Metres.Of(p.Noise))
	tab.Add("drift", p.Drift)
	tab.Warnings = p.Warnings
	return tab
}

// Methods says how the index was estimated, for a paper's methods section.
func (p *Persistence) Methods() result.Methods { return p.Provenance }
