package movement

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// BootstrapOptions changes what [Bootstrap] estimates.
type BootstrapOptions struct {
	// Of computes an estimate of your own from a fit, such as its ForagingArea. The name is then only
	// a label. It is called once for each replicate, never on two cores at once.
	Of         func(fit *Fitted) table.Estimate
	Replicates int // 399 if zero; at least 39
	Seed       uint64
}

// Bootstrapped is an estimate whose bias and interval were found by simulation.
//
//spoor:result Bootstrapped 1
type Bootstrapped struct {
	table.Estimate                // with the bias removed
	Uncorrected    table.Estimate // as the fit gave it
	Name, Of       string         // of the estimate, and of the fit
	Replicates     int
	Provenance     result.Methods
	Warnings       []string
}

// Bootstrap removes the bias from one estimate of a fit, and gives it a 95% interval that holds with
// few data too. It simulates tracks from the fit, with the real times and location errors, and fits
// each of them again. The name is any that [Fitted.Param] takes. It takes as long as about 1,000 fits.
//
// The area, the scale, the model's own parameters and estimated errors get their intervals by test
// inversion. An end of such an interval is 0 or infinite if the data set no limit there. Other
// estimates get a bootstrap-t interval. For an AKDE, use [AKDEOptions].Bootstrap.
func Bootstrap(ctx context.Context, fit *Fitted, name string, options ...BootstrapOptions) (*Bootstrapped, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, checkReplicates(o.Replicates)); err != nil {
		return nil, err
	}
	data, err := fit.refit(ctx)
	if err != nil {
		return nil, err
	}
	of := o.Of
	if of == nil {
		names := fittedNames(fit.Parameters)
		switch i := slices.Index(names, name); {
		case i < 0:
			return nil, fault.Mark(fault.ErrUnknownName, result.UnknownParam(fit.Name(), name, names))
		case fit.Parameters[i].Fixed:
			return nil, fault.Errorf(fault.ErrBadOption, "%s was fixed and not estimated, so it has no interval; fit again without fixing it", name)
		case (name == elongationName || name == angleName) && fit.Param(elongationName).Low <= 1:
			return nil, fault.Errorf(fault.ErrBadOption, "the range of %s may be round, and a bootstrap of its %s does not work then; use the fit's own interval", fit.subject(), name)
		}
		of = func(f *Fitted) table.Estimate { return f.Param(name) }
	}
	b := bootstrap{fit: fit, problem: data.Problem, means: fit.estimate.Means, replicates: cmp.Or(o.Replicates, 399), seed: o.Seed}
	r := &Bootstrapped{Uncorrected: of(fit), Name: name, Of: fit.title(), Replicates: b.replicates, Warnings: slices.Clone(fit.Warnings)}
	if !num.Finite(r.Uncorrected.Value) {
		return nil, fault.Errorf(fault.ErrBadOption, "the fit gives %v for %s, and a bootstrap needs a finite estimate", r.Uncorrected.Value, name)
	}
	err = covariance.Checked(ctx, func() error {
		if c, unprofiled := fit.profiled(data, []string{name}); unprofiled == nil && o.Of == nil {
			return b.byInversion(ctx, data, c[0], r)
		}
		return b.byStudentising(ctx, of, r)
	})
	if err != nil {
		return nil, fit.failure(ctx, err)
	}
	r.Unit, r.Low, r.High = r.Uncorrected.Unit, min(r.Low, r.Value), max(r.High, r.Value)
	return r, nil
}

func (b bootstrap) byInversion(ctx context.Context, data fitData, c fitCoordinate, r *Bootstrapped) error {
	estimate := b.fit.estimate
	x, step := estimate.X[c.index], estimate.StandardError(c.index)
	if b.fit.endless() {
		return fault.Errorf(fault.ErrNoRange, "the fit found no limit to the range, so there is no range to simulate; fit lib.IOU or lib.BM")
	}
	if !(step > 0) || estimate.Limit[c.index] != 0 {
		return fault.Errorf(fault.ErrBadOption, "%s is at the limit of its possible values, where a bootstrap does not work; use the fit's own interval, which allows for that", c.name)
	}
	if c.logarithmic {
		step = min(step, widestStep)
	}
	b.measure = func(ctx context.Context, _ int, replicate *gauss.Problem, from gauss.Point) ([]float64, error) {
		again, err := estimate.Again(ctx, replicate, from)
		if err != nil {
			return nil, err
		}
		return again[c.index : c.index+1], nil
	}
	central, err := b.simulate(ctx, estimate.X)
	if err != nil {
		return err
	}
	trials, err := b.invert(ctx, data, inversion{c.index, step, math.Inf(1), []float64{x}}, central)
	if err != nil {
		return err
	}
	end := func(side int, tail func(trial) float64) float64 {
		if value, found := crossing(trials, tail, x); found {
			return c.value(value)
		}
		return c.value(math.Inf(side))
	}
	r.Low, r.High = end(-1, func(t trial) float64 { return t.high[0] }), end(1, func(t trial) float64 { return t.low[0] })
	values := statistic(central, 0)
	if c.logarithmic {
		for i := range values {
			values[i] = c.value(values[i])
		}
		r.Value = withoutRelativeBias(c.value(x), values)
	} else {
		r.Value = c.value(2*x - num.Median(values))
	}
	r.Provenance = b.inversionMethods(b.fit.Methods(), "The bias of "+c.name+" was removed")
	return nil
}

// withoutRelativeBias corrects a positive estimate. A replicate that ran away counts as ten times the truth.
func withoutRelativeBias(value float64, replicates []float64) float64 {
	var sum float64
	for _, replicate := range replicates {
		sum += min(replicate/value, 10)
	}
	return value * float64(len(replicates)) / sum
}

func (b bootstrap) byStudentising(ctx context.Context, of func(*Fitted) table.Estimate, r *Bootstrapped) error {
	options, observed := b.fit.Options, r.Uncorrected
	turn := make(chan struct{}, 1) // of may be a cell's function
	b.measure = func(ctx context.Context, _ int, replicate *gauss.Problem, _ gauss.Point) ([]float64, error) {
		tracks := make(track.Tracks, len(b.fit.Tracks))
		for k, animal := range b.fit.Tracks {
			copied := *animal
			copied.X, copied.Y, copied.Lon, copied.Lat = replicate.Series[k].X, replicate.Series[k].Y, nil, nil
			tracks[k] = &copied
		}
		again, err := options.fit(ctx, tracks, b.fit.Model)
		if err != nil {
			return nil, err
		}
		turn <- struct{}{}
		defer func() { <-turn }()
		e := of(again)
		if r.Name == angleName { // an axis has no sense of direction
			moved := observed.Value + math.Remainder(e.Value-observed.Value, math.Pi)
			e.Value, e.High = moved, e.High+moved-e.Value
		}
		if math.IsNaN(e.High) {
			e.High = e.Value
		}
		return []float64{e.Value, e.High}, nil
	}
	replicates, err := b.simulate(ctx, b.fit.estimate.X)
	if err != nil {
		return err
	}
	values := statistic(replicates, 0)
	same := func(x float64) float64 { return x }
	to, from := same, same
	if r.Value = 2*observed.Value - stat.Mean(values, nil); observed.Value > 0 && slices.Min(values) > 0 && r.Name != angleName {
		to, from, r.Value = math.Log, math.Exp, withoutRelativeBias(observed.Value, values)
	}
	// Errors are measured in half-widths of each fit's own interval, if every fit has one.
	halfWidth := func(value, high float64) float64 { return to(high) - to(value) }
	unusable := func(e []float64) bool { w := halfWidth(e[0], e[1]); return !(w > 0 && num.Finite(w)) }
	kind := "bootstrap-t"
	if unusable([]float64{observed.Value, observed.High}) || slices.ContainsFunc(replicates, unusable) {
		halfWidth, kind = func(_, _ float64) float64 { return 1 }, "basic bootstrap"
	}
	for i, e := range replicates {
		values[i] = (to(e[0]) - to(observed.Value)) / halfWidth(e[0], e[1]) * halfWidth(observed.Value, observed.High)
	}
	low, high := tails(values)
	r.Low, r.High = from(to(observed.Value)-high), from(to(observed.Value)-low)
	if r.Name == elongationName {
		r.Value, r.Low = max(r.Value, 1), max(r.Low, 1)
	}
	r.Provenance = b.fit.Methods().FollowedBy(fmt.Sprintf("The bias of %s was removed by a parametric bootstrap, with %s tracks simulated from the fit on the real schedule. "+
		"The 95%% interval is the %s interval (Davison and Hinkley 1997).", r.Name, words.Count(b.replicates), kind),
		"Davison, A. C. and Hinkley, D. V. (1997). Bootstrap Methods and their Application. Cambridge University Press.").WithSeed(b.seed)
	return nil
}

// Table shows the estimate with and without the correction.
func (r *Bootstrapped) Table() *table.Table {
	if r == nil {
		return result.TableOf(r)
	}
	tab := table.NewTable("Bootstrap of "+r.Of, "", "estimate (95% interval)")
	tab.Add(r.Name, r.Estimate)
	tab.Add("uncorrected", r.Uncorrected)
	tab.Notes, tab.Warnings = []string{"From " + words.Count(r.Replicates) + " replicates."}, r.Warnings
	return tab
}

// Methods says how the estimate was corrected, for a paper's methods section.
func (r *Bootstrapped) Methods() result.Methods {
	if r == nil {
		return result.Methods{}
	}
	return r.Provenance
}
