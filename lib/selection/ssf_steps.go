package selection

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/table"
	"spoor/lib/track"
)

// StepCounts says what became of the fixes. The fields after Fixes add up to it.
type StepCounts struct {
	Fixes     int
	Thinned   int // fixes that came too soon after the last one that was kept
	Bursts    int // runs of fixes at the interval; the first fix of each ends no step
	Short     int // steps in bursts that are shorter than MinBurst
	Zero      int // steps of length zero
	NoTurn    int // steps without a turn: the first of a burst, or one after a step of length zero
	OffRaster int // steps for which a covariate or a column has no value
	Used      int
}

// String gives the counts in a sentence.
func (c StepCounts) String() string {
	var lost []string
	for i, why := range []string{"in short bursts", "of length zero", "without a turn", "off a raster or without a value"} {
		lost = append(lost, words.Count([]int{c.Short, c.Zero, c.NoTurn, c.OffRaster}[i])+" "+why)
	}
	return fmt.Sprintf("Resampling kept %s of %s. Bursts: %s. Steps used: %s. Steps left out: %s.",
		words.Count(c.Fixes-c.Thinned), words.Fixes(c.Fixes), words.Count(c.Bursts), words.Count(c.Used), strings.Join(lost, ", "))
}

// step joins two fixes of a track.
type step struct {
	animal, from, to      int32
	heading, length, turn float64 // heading is that of the step before
}

// stepVariables are what a formula may use of a step's geometry. x and y are those of its end.
var stepVariables = []string{"sl", "log_sl", "log_sl2", "ta", "cos_ta", "x", "y"}

// stepData is the steps of some tracks, with the value of each variable on each step.
type stepData struct {
	tracks              track.Tracks
	steps               []step
	counts              StepCounts
	interval, tolerance float64
	sampler             *raster.Sampler
	observed            regress.Columns
	// These give each variable that is a covariate at the end or the start, or a column of the tracks, with its source.
	atEnd, atStart, own map[string]string
}

// newStepData resamples the tracks, and reads the variables.
func newStepData(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, variables []string, o SSFOptions) (*stepData, error) {
	if err := cmp.Or(tracks.Require(1), table.CheckSeconds("the Interval", o.Interval), table.CheckSeconds("the Tolerance", o.Tolerance)); err != nil {
		return nil, err
	}
	var gaps []float64
	for _, t := range tracks {
		gaps = append(gaps, t.Intervals()...)
	}
	if len(gaps) == 0 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "no track has more than one fix, so there are no steps")
	}
	usual := num.Median(gaps)
	d := &stepData{tracks: tracks, interval: cmp.Or(o.Interval, usual), atEnd: map[string]string{}, atStart: map[string]string{}, own: map[string]string{}}
	d.tolerance = cmp.Or(o.Tolerance, d.interval/10)
	if !(d.tolerance > 0 && d.tolerance < d.interval && num.Finite(d.interval)) {
		return nil, fault.Errorf(fault.ErrBadOption, "the Interval is %v s and the Tolerance %v s; both must be positive and the Tolerance smaller, as in "+
			"Interval: 6 * lib.Hour, Tolerance: 15 * lib.Minute", d.interval, d.tolerance)
	}
	if o.MinBurst < 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "MinBurst is %d; give a number of steps, such as 2", o.MinBurst)
	}
	for animal := range tracks {
		d.resample(animal, cmp.Or(o.MinBurst, 3))
	}
	if len(d.steps) > 0 {
		if err := d.observe(ctx, covariates, variables); err != nil {
			return nil, err
		}
	}
	if d.counts.Used = len(d.steps); len(d.steps) < minSteps {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "there are too few steps of %s ± %s; at least %d are needed. %v The usual time between fixes is %s; "+
			"change Interval or Tolerance, or set MinBurst to 2", table.Seconds.Format(d.interval), table.Seconds.Format(d.tolerance), minSteps, d.counts, table.Seconds.Format(usual))
	}
	return d, nil
}

// minSteps is the fewest steps that are fitted.
const minSteps = 10

// resample adds the steps of one track. From each fix it takes the first that is not too early, and
// begins a new burst if that one is too late.
func (d *stepData) resample(animal, minBurst int) {
	const rounding = 1e-6
	t, burst := d.tracks[animal], []int32{0}
	d.counts.Fixes += t.Len()
	for i := 1; i < t.Len(); i++ {
		switch gap := t.T[i] - t.T[burst[len(burst)-1]]; {
		case gap < d.interval-d.tolerance-rounding:
			d.counts.Thinned++
			continue
		case gap > d.interval+d.tolerance+rounding:
			d.addBurst(animal, burst, minBurst)
			burst = burst[:0]
		}
		burst = append(burst, int32(i))
	}
	d.addBurst(animal, burst, minBurst)
}

func (d *stepData) addBurst(animal int, fixes []int32, minBurst int) {
	if d.counts.Bursts++; len(fixes)-1 < minBurst {
		d.counts.Short += len(fixes) - 1
		return
	}
	t, before := d.tracks[animal], math.NaN()
	for k, to := range fixes[1:] {
		dx, dy := t.X[to]-t.X[fixes[k]], t.Y[to]-t.Y[fixes[k]]
		heading := math.Atan2(dy, dx)
		switch {
		case dx == 0 && dy == 0:
			d.counts.Zero++
			heading = math.NaN()
		case math.IsNaN(before):
			d.counts.NoTurn++
		default:
			d.steps = append(d.steps, step{int32(animal), fixes[k], to, before, math.Hypot(dx, dy), math.Remainder(heading-before, 2*math.Pi)})
		}
		before = heading
	}
}

// place returns where and when a step starts or ends.
func (d *stepData) place(s step, start bool) (x, y, t float64) {
	animal, fix := d.tracks[s.animal], s.to
	if start {
		fix = s.from
	}
	return animal.X[fix], animal.Y[fix], animal.T[fix]
}

// each returns a column with one number for each step.
func (d *stepData) each(of func(step) float64) []float64 {
	values := make([]float64, len(d.steps))
	for i, s := range d.steps {
		values[i] = of(s)
	}
	return values
}

// observe finds what each variable means, reads it on the observed steps, and drops the steps with a gap.
func (d *stepData) observe(ctx context.Context, covariates []raster.Covariate, variables []string) (err error) {
	var names, wanted []string
	for j, c := range covariates {
		if err := raster.CheckCovariate(c); err != nil {
			return fmt.Errorf("covariate %d: %w", j+1, err)
		}
		if names = append(names, c.Name()); slices.Contains(stepVariables, c.Name()) && slices.Contains(variables, c.Name()) {
			return fault.Errorf(fault.ErrBadOption, "a covariate has the name %q, which in a formula means a property of the step; give it another name", c.Name())
		}
	}
	d.observed = regress.Columns{}
	var fixes *table.Frame
	for _, name := range variables {
		source, start := strings.CutSuffix(name, "_start")
		if !start {
			source = strings.TrimSuffix(name, "_end")
		}
		if slices.Contains(names, name) {
			source, start = name, false
		}
		switch {
		case slices.Contains(stepVariables, name):
			d.observed[name] = regress.Values{Numbers: d.each(func(s step) float64 {
				x, y, _ := d.place(s, false)
				return stepVariable(name, s.length, s.turn, x, y)
			})}
		case slices.Contains(names, source) && start:
			d.atStart[name], wanted = source, append(wanted, source)
		case slices.Contains(names, source):
			d.atEnd[name], wanted = source, append(wanted, source)
		default:
			if fixes == nil {
				fixes = d.tracks.Frame()
			}
			if fixes.Has(name) {
				source, start = name, false
			}
			if !fixes.Has(source) {
				return fault.Errorf(fault.ErrUnknownName, "the formula uses %q, but nothing has that name. The covariates are %s. The tracks have the columns %s. "+
					`Add "_start" to any of these for its value at a step's start. A step has "sl", "log_sl", "ta" and "cos_ta"`,
					name, cmp.Or(words.Quote(names), "none"), words.Quote(fixes.Names()))
			}
			if err := d.readColumn(fixes, name, source, start); err != nil {
				return err
			}
		}
	}
	if d.sampler, err = raster.NewSampler(ctx, d.tracks, covariates, wanted); err != nil {
		return err
	}
	if err := cmp.Or(d.readCovariates(ctx, d.atEnd, false), d.readCovariates(ctx, d.atStart, true)); err != nil {
		return err
	}
	d.dropGaps()
	return nil
}

func stepVariable(name string, length, turn, x, y float64) float64 {
	switch name {
	case "sl":
		return length
	case "log_sl":
		return math.Log(length)
	case "log_sl2":
		return math.Log(length) * math.Log(length)
	case "ta":
		return turn
	case "cos_ta":
		return math.Cos(turn)
	case "x":
		return x
	}
	return y
}

// firstRows returns where each track begins in the tracks' frame.
func (d *stepData) firstRows() []int32 {
	first := make([]int32, len(d.tracks)+1)
	for k, t := range d.tracks {
		first[k+1] = first[k] + int32(t.Len())
	}
	return first
}

func (d *stepData) readColumn(fixes *table.Frame, name, source string, start bool) error {
	columns, err := regress.ColumnsOf(fixes, []string{source})
	if err != nil {
		return err
	}
	column, first := columns[source], d.firstRows()
	d.own[name], d.observed[name] = source, regress.Values{Levels: column.Levels, Numbers: d.each(func(s step) float64 {
		if start {
			return column.Numbers[first[s.animal]+s.from]
		}
		return column.Numbers[first[s.animal]+s.to]
	})}
	return nil
}

func (d *stepData) readCovariates(ctx context.Context, variables map[string]string, start bool) error {
	const block = 1024
	if len(variables) == 0 {
		return nil
	}
	kinds := d.sampler.Columns(0)
	for name, source := range variables {
		d.observed[name] = regress.Values{Numbers: make([]float64, len(d.steps)), Levels: kinds[source].Levels}
	}
	return work.For(ctx, (len(d.steps)+block-1)/block, func(_, k int) error {
		var x, y, t [block]float64
		steps := d.steps[k*block : min(len(d.steps), (k+1)*block)]
		for i, s := range steps {
			x[i], y[i], t[i] = d.place(s, start)
		}
		return d.sample(variables, x[:len(steps)], y[:], t[:], d.observed, k*block)
	})
}

// sample writes covariates at some points into columns, from a row on.
func (d *stepData) sample(variables map[string]string, x, y, t []float64, into regress.Columns, row int) error {
	for name, source := range variables {
		if err := d.sampler.Sample(x, y[:len(x)], t[:len(x)], regress.Columns{source: {Numbers: into[name].Numbers[row:]}}); err != nil {
			return err
		}
	}
	return nil
}

func (d *stepData) dropGaps() {
	gap := make([]bool, len(d.steps))
	for _, column := range d.observed {
		for i, value := range column.Numbers {
			gap[i] = gap[i] || math.IsNaN(value)
		}
	}
	for name, column := range d.observed {
		d.observed[name] = regress.Values{Numbers: withoutGaps(column.Numbers, gap), Levels: column.Levels}
	}
	d.steps = withoutGaps(d.steps, gap)
	d.counts.OffRaster = len(gap) - len(d.steps)
}

func withoutGaps[T any](values []T, gap []bool) []T {
	kept := values[:0]
	for i, value := range values {
		if !gap[i] {
			kept = append(kept, value)
		}
	}
	return kept
}

// all returns the indices of the steps.
func (d *stepData) all() []int {
	indices := make([]int, len(d.steps))
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// byAnimal splits a rising list of steps.
func (d *stepData) byAnimal(steps []int) (animals [][]int) {
	from := 0
	for i := 1; i <= len(steps); i++ {
		if i == len(steps) || d.steps[steps[i]].animal != d.steps[steps[from]].animal {
			animals, from = append(animals, steps[from:i]), i
		}
	}
	return animals
}

// warnings returns what is doubtful about the tracks and their steps.
func (d *stepData) warnings() []string {
	all := words.AppendDistinct(track.Doubts(d.tracks, track.Sensitivity{Steps: true}), d.sampler.Warnings...)
	c := d.counts
	if share := float64(c.Zero) / float64(c.Zero+c.Used); share > 0.05 {
		all = append(all, fmt.Sprintf("%s of the steps have length zero and are left out, so the fit describes only the animal when it moves. "+
			"Use a longer Interval to include its rests.", table.FormatPercent(share)))
	}
	if share := float64(c.OffRaster) / float64(c.OffRaster+c.Used); share > 0.05 {
		all = append(all, fmt.Sprintf("%s of the steps are off a raster or lack a value, and are left out. "+
			"The fit describes only the rest; use covariates that cover the tracks.", table.FormatPercent(share)))
	}
	if steps := c.Fixes - c.Thinned; 2*(c.Bursts+c.Short) > steps {
		all = append(all, fmt.Sprintf("Most fixes fall outside bursts with an interval of %s ± %s, and are left out. "+
			"Choose an Interval and a Tolerance that suit the tag's schedule.", table.Seconds.Format(d.interval), table.Seconds.Format(d.tolerance)))
	}
	return all
}
