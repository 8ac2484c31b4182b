package bridge

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/bridge/internal/brownian"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// BridgeComparisonOptions says which fixes a cross-validation omits.
type BridgeComparisonOptions struct {
	// Omit is how many fixes, evenly spread along the track, are omitted at a time. 0 means one in
	// 20, up to 100.
	Omit int
	// Rounds is how often that is repeated, each time with other fixes. 0 means 10, or as many as
	// the track allows. The paper has one round, of 50 fixes or of 35.
	Rounds int
}

// BridgeComparison is the cross-validated performance of bridge models on one track.
//
//spoor:result BridgeComparison 2
type BridgeComparison struct {
	ID     string
	Models []BridgeOptions
	// Performance compares each model with the first. It is the geometric mean, over the omitted fixes,
	// of the ratio of the two models' densities. A value above 1 is better than the first model. The
	// interval assumes that the omitted fixes are independent.
	Performance []table.Estimate
	Best        BridgeOptions // the model with the highest index; pass it to FitBridge

	Omitted    []int       // the fixes, over all rounds
	LogDensity [][]float64 // of each model's distribution at each omitted fix, per m²
	Rounds     int

	Provenance result.Methods // what [BridgeComparison.Methods] returns
	Warnings   []string
}

// CompareBridges cross-validates bridge models (Kranstauber et al. 2012). It omits some fixes, fits
// each model to the rest, and reads each model's distribution of use at the omitted fixes. All
// distributions are over the same segments, those that every model uses, and need no grid.
//
// To choose a window and a margin, compare [BridgeOptions.Windows].
func CompareBridges(ctx context.Context, track *track.Track, models []BridgeOptions, options ...BridgeComparisonOptions) (*BridgeComparison, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if len(models) < 2 {
		return nil, fault.Errorf(fault.ErrBadOption, "a comparison needs two bridge models or more, such as []lib.BridgeOptions{{}, {Bivariate: true}}")
	}
	c := &BridgeComparison{Models: make([]BridgeOptions, len(models)), LogDensity: make([][]float64, len(models))}
	for m, model := range models {
		if c.Models[m], err = model.checked(track); err != nil {
			return nil, fmt.Errorf("model %d: %w", m+1, err)
		}
	}
	rounds, err := o.omissions(track, c.Models)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Cross-validation", int64(len(rounds)*len(models))*2*work.Fine)
	defer task.End()
	for _, omitted := range rounds {
		if err := c.addRound(ctx, track, omitted, task); err != nil {
			return nil, err
		}
	}
	if len(c.Omitted) == 0 {
		return nil, fmt.Errorf("every omitted fix of %s lies in a gap above MaxGap; omitting a fix joins two segments, so raise MaxGap to over twice the usual interval", track.Name())
	}
	c.ID, c.Rounds = track.ID, len(rounds)
	c.conclude(track)
	return c, nil
}

// Windows returns a copy of the model for each pair of a window and a margin that fits into it. Pass
// them to [CompareBridges]. If windows is nil, it tries 7 to 71 fixes. If margins is nil, it tries 3 to 31.
func (o BridgeOptions) Windows(windows, margins []int) []BridgeOptions {
	if windows == nil {
		windows = []int{7, 11, 15, 23, 31, 39, 55, 71}
	}
	if margins == nil {
		margins = []int{3, 7, 15, 31}
	}
	var models []BridgeOptions
	for _, o.Window = range windows {
		for _, o.Margin = range margins {
			if o.Margin <= o.Window/2 {
				models = append(models, o)
			}
		}
	}
	return models
}

// omissions returns the fixes to omit in each round. They keep clear of the ends, where a dynamic
// model has no distribution, and no two in a round are neighbours.
func (o BridgeComparisonOptions) omissions(track *track.Track, models []BridgeOptions) ([][]int, error) {
	if o.Omit < 0 || o.Rounds < 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "Omit is %d and Rounds is %d; give positive numbers, or 0 for the defaults", o.Omit, o.Rounds)
	}
	n, end, widest := track.Len(), 0, 3
	for _, model := range models {
		end, widest = max(end, model.Window-model.Margin-1), max(widest, model.Window)
	}
	open := n - 2*end - 2 // fixes between the segments that every model uses
	most := min(open/2, n-widest)
	omit := cmp.Or(o.Omit, max(1, min(n/20, 100, most)))
	if most < 1 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "%s is too short to cross-validate with a window of %d: it has %s; use smaller windows", track.Name(), widest, words.Fixes(n))
	} else if omit > most {
		return nil, fault.Errorf(fault.ErrBadOption, "Omit is %d, but with these windows only %[3]d fixes of %[2]s can be omitted", omit, track.Name(), most)
	}
	spacing := open / omit
	if o.Rounds > spacing {
		return nil, fault.Errorf(fault.ErrBadOption, "%d Rounds of %d fixes would omit some of %s twice; use %d rounds or fewer", o.Rounds, omit, track.Name(), spacing)
	}
	rounds := make([][]int, cmp.Or(o.Rounds, min(10, spacing)))
	for r := range rounds {
		shift := (2*r + 1) * spacing / (2 * len(rounds))
		for k := range omit {
			rounds[r] = append(rounds[r], end+1+k*open/omit+shift)
		}
	}
	return rounds, nil
}

// addRound fits every model without the omitted fixes, which are in order, and scores it on them.
func (c *BridgeComparison) addRound(ctx context.Context, animal *track.Track, omitted []int, task *work.Task) error {
	without := func(values []float64) (rest []float64) {
		if values == nil {
			return nil
		}
		from := 0
		rest = make([]float64, 0, len(values))
		for _, i := range omitted {
			rest, from = append(rest, values[from:i]...), i+1
		}
		return append(rest, values[from:]...)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	rest := &track.Track{ID: animal.ID, T: without(animal.T), X: without(animal.X), Y: without(animal.Y)}
	common := slices.Repeat([]bool{true}, rest.Len()-1)
	for _, model := range c.Models {
		for i, used := range model.defaultSegments(rest) {
			common[i] = common[i] && used
		}
	}
	var scored []int
	for k, i := range omitted {
		if common[i-k-1] { // the segment that now spans fix i
			scored = append(scored, i)
		}
	}
	if len(scored) == 0 {
		return nil
	}
	c.Omitted = append(c.Omitted, scored...)
	for m, model := range c.Models {
		model.Errors, model.Error, model.LocationError = without(model.fixErrors(animal)), 0, movement.LocationError{}
		var fit *Bridge
		err := task.Part(ctx, work.Fine, func(ctx context.Context) (err error) {
			fit, err = FitBridge(ctx, rest, model)
			return err
		})
		if err != nil {
			return err
		}
		fit.Used = common
		err = task.Part(ctx, work.Fine, func(ctx context.Context) error {
			densities, err := fit.logDensities(ctx, animal, scored)
			c.LogDensity[m] = append(c.LogDensity[m], densities...)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// logDensities reads the distribution of use at some fixes of a track.
func (b *Bridge) logDensities(ctx context.Context, track *track.Track, fixes []int) ([]float64, error) {
	segments, err := b.usedSegments(ctx)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Reading densities", int64(len(fixes)))
	defer task.End()
	densities := make([]float64, len(fixes))
	return densities, work.For(ctx, len(fixes), func(_, k int) (err error) {
		defer task.Add(1)
		densities[k], err = brownian.LogDensity(ctx, segments, track.X[fixes[k]], track.Y[fixes[k]])
		return err
	})
}

func (c *BridgeComparison) conclude(animal *track.Track) {
	n, best := len(c.Omitted), 0
	ratios := make([]float64, n)
	for m, densities := range c.LogDensity {
		floats.SubTo(ratios, densities, c.LogDensity[0])
		mean, sd := stat.MeanStdDev(ratios, nil)
		log := table.NormalEstimate(mean, sd/math.Sqrt(float64(n)), table.Unitless)
		if m == 0 {
			log = table.PointEstimate(0, table.Unitless)
		}
		c.Performance = append(c.Performance, table.Estimate{Value: math.Exp(log.Value), Low: math.Exp(log.Low), High: math.Exp(log.High), Unit: table.Unitless})
		if floats.Sum(densities) > floats.Sum(c.LogDensity[best]) {
			best = m
		}
	}
	c.Best = c.Models[best]

	exact := slices.ContainsFunc(c.Models, BridgeOptions.exact)
	c.Warnings = append(track.Doubts(track.Tracks{animal}, track.Sensitivity{Steps: true, Exact: exact}), c.review(animal.Name(), best)...)
	c.Provenance = result.NewMethods(fmt.Sprintf(
		"We compared %d bridge models of %s by cross-validation (Kranstauber et al. 2012, 2014). Evenly spread fixes were omitted, %s in all, in %d round(s). A model's performance index is the geometric mean of its density of use at those fixes, divided by that of the %s. The %s performed best.",
		len(c.Models), animal.Name(), words.Count(n), c.Rounds, c.Models[0], c.Best), citeDynamicBridge, citeBivariateBridge)
}

func (c *BridgeComparison) review(name string, best int) (warnings []string) {
	const fewFixes, outlying = 20, 25 // a density ratio of e²⁵ takes a fix seven sd from a bridge
	if len(c.Omitted) < fewFixes {
		warnings = append(warnings, fmt.Sprintf("Only %s of %s could be omitted: the index is poorly determined.", words.Fixes(len(c.Omitted)), name))
	}
	ratios := make([]float64, len(c.Omitted))
	for m, densities := range c.LogDensity {
		floats.SubTo(ratios, c.LogDensity[best], densities)
		if k := floats.MaxIdx(ratios); ratios[k] > outlying && ratios[k] > floats.Sum(ratios)/2 {
			return append(warnings, fmt.Sprintf("Fix %d of %s lies far outside the distribution of the %s, and this one fix decides that model's index. Check the fix, and the location error.",
				c.Omitted[k], name, c.Models[m]))
		}
	}
	return warnings
}
