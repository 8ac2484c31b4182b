package states

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/regress"
	"spoor/lib/states/internal/hmm"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// Labelled returns the tracks with the column "state", which is the likeliest sequence as text, and the
// probability of each state in "p_1", "p_2" and so on. These replace columns of the same names.
func (f *StatesFit) Labelled() (labelled track.Tracks, err error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	for k, t := range f.Tracks {
		t, err = t.WithText("state", stateNames(f.Decoded[k]))
		for i := 0; i < f.States && err == nil; i++ {
			t, err = t.WithColumn(fmt.Sprint("p_", i+1), f.Probability[k][i])
		}
		if err != nil {
			return nil, err
		}
		t.Warnings = words.AppendDistinct(slices.Clone(t.Warnings), f.Warnings...)
		labelled = append(labelled, t)
	}
	return labelled, nil
}

func stateNames(states []int) []string {
	names := make([]string, len(states))
	for i, state := range states {
		names[i] = strconv.Itoa(state)
	}
	return names
}

// Frame returns a row for each fix of [StatesFit.Labelled], with its step and turn, and their
// pseudo-residuals in "step_residual" and "turn_residual". If the model fits, the residuals are
// independent and standard normal. Each further column of the model has residuals too.
func (f *StatesFit) Frame(ctx context.Context) (*table.Frame, error) {
	d, err := f.observed(ctx)
	if err != nil {
		return nil, err
	}
	pass, err := f.evaluate(ctx, d, f.Estimates.Theta)
	if err != nil {
		return nil, err
	}
	labelled, err := f.Labelled()
	if err != nil {
		return nil, err
	}
	frame := labelled.Frame()
	add := func(name string, unit table.Unit, rows []float64) {
		values := slices.Repeat([]float64{math.NaN()}, frame.Len())
		for t, source := range d.source {
			if d.hasFix[t] {
				values[source] = rows[t]
			}
		}
		if frame, err = frame.With(name, values); err == nil {
			frame, err = frame.WithUnit(name, unit)
		}
	}
	for s, stream := range f.Estimates.Structure.Streams {
		if s < 2 && err == nil {
			add(stream.Name, stream.Unit, d.Values[s])
		}
		if err == nil {
			add(stream.Name+"_residual", table.Unitless, pass.Residuals(f.Estimates.Theta, s))
		}
	}
	if err != nil {
		return nil, err
	}
	return frame, ctx.Err()
}

// Budget returns the share of its steps that each animal spent in each state, as a frame with the columns
// id, state, share and time. It counts each state by its probability, and leaves out gaps.
func (f *StatesFit) Budget(ctx context.Context) (*table.Frame, error) {
	d, err := f.observed(ctx)
	if err != nil {
		return nil, err
	}
	tab := table.NewTable("", "id", "state", "share", "time")
	for k, t := range f.Tracks {
		steps := make([]float64, f.States)
		d.eachStep(k, func(from, _ int) {
			for i := range steps {
				steps[i] += f.Probability[k][i][from]
			}
		})
		for i, count := range steps {
			tab.Add(t.ID, strconv.Itoa(i+1), count/floats.Sum(steps), table.Seconds.Of(count*f.Options.Interval))
		}
	}
	tab.Warnings = f.Warnings
	return tab.Frame(), nil
}

// eachStep calls visit with the first and the last fix of each step of a track.
func (g *grid) eachStep(k int, visit func(from, to int)) {
	rows, from := g.rowOf[k], 0
	for to, row := range rows {
		if row == rows[from] {
			continue
		}
		if !math.IsNaN(g.step[rows[from]]) {
			visit(from, to)
		}
		from = to
	}
}

// Stationary returns the long-run share of each state if a covariate of Transitions stayed at one value,
// for values across its range. The frame has that covariate, and the columns state, share, share_low and
// share_high. Other covariates are held at their mean, or at their first level.
// For a model without Transitions, give "" as the covariate.
func (f *StatesFit) Stationary(ctx context.Context, covariate string) (*table.Frame, error) {
	d, err := f.observed(ctx)
	if err != nil {
		return nil, err
	}
	values, terms, err := f.across(d.covariates, covariate)
	if err != nil {
		return nil, err
	}
	m, tab := f.model(), table.NewTable("", covariate, "state", "share")
	gamma := make([]float64, m.States*m.States)
	for k, value := range values {
		for i := range f.States {
			tab.Add(value, strconv.Itoa(i+1), f.derived(logitLink, table.Unitless, func(theta []float64) float64 {
				m.Matrix(theta, terms[k*m.Terms:][:m.Terms], gamma)
				return hmm.Equilibrium(gamma, m.States)[i]
			}))
		}
	}
	tab.Warnings = f.Warnings
	if covariate == "" {
		return tab.Frame().Select("state", "share", "share_low", "share_high")
	}
	return tab.Frame(), ctx.Err()
}

// across returns values across the range of one covariate, and the terms at each.
func (f *StatesFit) across(covariates regress.Columns, name string) (values []any, terms []float64, err error) {
	const points = 61
	varied, known := covariates[name]
	if name == "" && f.model().Terms == 1 {
		return []any{nil}, []float64{1}, nil
	}
	if !known {
		return nil, nil, fault.Errorf(fault.ErrUnknownName, "%q is not a covariate of this fit, whose Transitions are %q", name, f.Options.Transitions)
	}
	at := floats.Span(make([]float64, points), slices.Min(varied.Numbers), slices.Max(varied.Numbers))
	if varied.Levels != nil {
		at = slices.Compact(slices.Sorted(slices.Values(varied.Numbers)))
	}
	columns := regress.Columns{}
	for other, column := range covariates {
		usual := table.Average(column.Numbers)
		if column.Levels != nil {
			usual = slices.Min(column.Numbers)
		}
		columns[other] = regress.Values{Numbers: slices.Repeat([]float64{usual}, len(at)), Levels: column.Levels}
	}
	columns[name] = regress.Values{Numbers: at, Levels: varied.Levels}
	for _, x := range at {
		if varied.Levels != nil {
			values = append(values, varied.Levels[int(x)])
		} else {
			values = append(values, x)
		}
	}
	terms, _, err = f.Estimates.Structure.Design.Matrix(columns, len(at))
	f.Estimates.Structure.standardise(terms)
	return values, terms, err
}

// UD returns where the animals were while they were in a state, from 1. Each step counts by the
// state's probability. It is spread along its line, and around that line as a Brownian bridge would be
// whose variance is that of the state's steps. Like a bridge, it is not a home range, and has no interval.
func (f *StatesFit) UD(ctx context.Context, state int, options ...ud.GridOptions) (*ud.UD, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	d, err := f.observed(ctx)
	if err != nil {
		return nil, err
	}
	if state < 1 || state > f.States {
		return nil, fault.Errorf(fault.ErrBadOption, "there is no state %d; the states are 1 to %d", state, f.States)
	}
	if err := track.CheckOnePlane(f.Tracks); err != nil {
		return nil, err
	}
	mean, sd := f.Param(fmt.Sprint("step.", state)).Value, f.Param(fmt.Sprint("step.sd.", state)).Value
	// A step's variance on one axis is half its mean square, and a bridge has a sixth of that on average.
	around := (mean*mean + sd*sd) / 12
	var kernels []udgrid.Gaussian
	extent := udgrid.NoExtent()
	for k, t := range f.Tracks {
		d.eachStep(k, func(from, to int) {
			dx, dy := t.X[to]-t.X[from], t.Y[to]-t.Y[from]
			if mass := f.Probability[k][state-1][from]; mass > 1e-4 {
				kernel := udgrid.Oriented(t.X[from]+dx/2, t.Y[from]+dy/2, dx, dy, around+(dx*dx+dy*dy)/12, around, mass)
				kernels, extent = append(kernels, kernel), extent.Cover(kernel)
			}
		})
	}
	grid, err := ud.PlanGrid(o, extent, math.Sqrt(around)/3)
	if err != nil {
		return nil, err
	}
	surface, err := udgrid.Paint(ctx, "Mapping the state", grid, len(kernels), func(i int, list []udgrid.Gaussian) []udgrid.Gaussian { return append(list, kernels[i]) })
	if err != nil {
		return nil, err
	}
	u, err := ud.FromSurface(track.Subject(f.Tracks), fmt.Sprint("state ", state), surface, f.Tracks[0].Projection,
		f.Provenance.FollowedBy("The use of space in a state was the sum of Gaussian approximations to a Brownian bridge for each step, weighted by the state's probability."))
	if err != nil {
		return nil, err
	}
	if u.Warnings = slices.Clone(f.Warnings); grid.Cell > 2*math.Sqrt(around) {
		u.Warnings = append(u.Warnings, fmt.Sprintf("The cells (%s) are wider than the steps of state %d, so its areas are too large. Set a smaller Cell, or fit fewer animals at once.", table.Metres.Format(grid.Cell), state))
	}
	return u, nil
}

// Simulate draws new tracks from the fit, each from the first position of a real one, over the same time and
// with the same covariates, but without short gaps. They have the column "state", and the model's further
// columns. A covariate of the habitat keeps the values that the real animal met.
func (f *StatesFit) Simulate(ctx context.Context, seed uint64) (simulated track.Tracks, err error) {
	d, err := f.observed(ctx)
	if err != nil {
		return nil, err
	}
	random := work.Rand(seed, 0)
	states, values := f.model().Simulate(f.Estimates.Theta, &d.Data, random)
	for k, original := range f.Tracks {
		from, to := d.rowOf[k][0], d.rowOf[k][original.Len()-1]+1
		t := &track.Track{ID: original.ID + " (simulated)", T: slices.Clone(d.time[from:to]), X: original.X[:1:1], Y: original.Y[:1:1], Elapsed: original.Elapsed, Projection: original.Projection}
		heading := 2 * math.Pi * random.Float64()
		for row := from; row < to; row++ {
			if states[row]++; row < to-1 {
				heading += values[1][row]
				t.X, t.Y = append(t.X, t.X[row-from]+values[0][row]*math.Sin(heading)), append(t.Y, t.Y[row-from]+values[0][row]*math.Cos(heading))
			}
		}
		t, err = t.WithText("state", stateNames(states[from:to]))
		for s := 2; s < len(values) && err == nil; s++ {
			stream, column := f.Estimates.Structure.Streams[s], values[s][from:to]
			floats.Scale(stream.Scale, column)
			floats.AddConst(stream.Centre, column)
			t, err = t.WithColumn(stream.Name, column)
		}
		if err != nil {
			return nil, err
		}
		simulated = append(simulated, t)
	}
	return simulated, ctx.Err()
}
