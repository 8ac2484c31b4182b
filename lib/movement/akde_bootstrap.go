package movement

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/ud"
)

// bootstrapLevels are those at which areas are simulated. The levels between them are interpolated.
var bootstrapLevels = []float64{0.25, 0.5, 0.75, 0.9, 0.95, 0.99}

// bootstrapMatters is the effective sample size from which the published interval covers about 90% of the time.
const bootstrapMatters = 50

// These say how far, as logarithms, the kernel area of a Gaussian range may lie below and above the
// fit's by chance. It is further above, because a fit underestimates a range that was crossed few times.
const chanceBelow, chanceAbove = 0.15, 0.5

const usualLevel = 4 // the place of 0.95

func (o AKDEOptions) checkBootstrap() error {
	switch {
	case o.Bootstrap && o.Uncorrected:
		return fault.Errorf(fault.ErrBadOption, "Bootstrap corrects the areas, and Uncorrected asks for no correction; set only one of the two")
	case !o.Bootstrap && o.Replicates != 0:
		return fault.Errorf(fault.ErrBadOption, "Replicates is given without Bootstrap; set Bootstrap to true")
	}
	return checkReplicates(o.Replicates)
}

// bootstrap corrects the areas of u, and gives it intervals that cover.
//
// The statistic is the area of a kernel estimate that needs no fit: its kernel is h² times the
// covariance of the fixes. It is computed in the same way for the real track and for each replicate,
// so whatever bias it has is measured, and a replicate costs little more than its simulation.
func (o AKDEOptions) bootstrap(ctx context.Context, k kriging, data fitData, u *ud.UD) error {
	fit := k.fit
	if u.DOFArea == 0 {
		u.Warnings = append(u.Warnings, "The bootstrap was not run, because the fit found no limit to the range. Track the animal for longer.")
		return nil
	}
	series, weights := sketchOf(k, u.Smoothing)
	b := bootstrap{fit: fit, problem: &gauss.Problem{Model: fit.Model.spec, Series: []gauss.Series{series}}, seed: o.Seed,
		replicates: cmp.Or(o.Replicates, min(max(25_000/len(series.T), 1), 5)*200-1)}
	scratch := make([]udgrid.Rough, work.Workers(b.replicates))
	b.measure = func(ctx context.Context, worker int, replicate *gauss.Problem, _ gauss.Point) ([]float64, error) {
		s := replicate.Series[0]
		if !fit.Options.Error.none() {
			smoothed, err := kriging{fit, k.track, s}.predict(ctx, fit.estimate.X, s.T, false)
			if err != nil {
				return nil, err
			}
			s.X, s.Y = smoothed.X, smoothed.Y
		}
		sizes := scratch[worker].Areas(s.X, s.Y, weights, u.Smoothing.Factor, bootstrapLevels)
		for j, level := range bootstrapLevels {
			sizes[j] = math.Log(sizes[j] / ellipseArea(level))
		}
		return sizes, nil
	}
	observed, err := b.measure(ctx, 0, b.problem, nil)
	if err != nil {
		return err
	}
	if math.IsNaN(observed[0]) {
		return fault.Errorf(fault.ErrBadTrack, "the fixes lie on one straight line, so they have no area to correct; leave out Bootstrap")
	}
	central, err := b.simulate(ctx, fit.estimate.X)
	if err != nil {
		return err
	}
	index := fit.Model.spec.Size()
	size, step := fit.estimate.X[index], min(1/math.Sqrt(u.DOFArea), widestStep)
	above := math.Log(max(u.DOFArea, 10)) // a range that was crossed about once, or ten times the fit's
	values, shapes := make([]float64, len(observed)), make([]float64, len(observed))
	for j := range observed {
		ratios := statistic(central, j)
		for i := range ratios {
			ratios[i] = math.Exp(ratios[i] - size)
		}
		bias, sd := stat.MeanStdDev(ratios, nil)
		if j == usualLevel {
			u.DOFArea = min(u.DOFArea, bias*bias/(sd*sd))
		}
		// An area far from the fit's is due to the range's shape. It is no sign of more or fewer
		// crossings, so the inversion is done without that part of the difference.
		values[j] = observed[j] - math.Log(bias)
		shapes[j] = min(values[j]-size+chanceBelow, 0) + max(values[j]-size-chanceAbove, 0)
		observed[j] -= shapes[j]
	}
	trials, err := b.invert(ctx, data, inversion{index, step, above, observed}, central)
	if err != nil {
		return err
	}
	free := u
	if o.Within != nil || o.Outside != nil { // the simulations know no boundary
		if free, err = (AKDEOptions{Weights: o.Weights}).estimate(ctx, k); err != nil {
			return err
		}
	}
	ranking := ud.SurfaceOf(free).Rank()
	corrections := make([]ud.AreaCorrection, len(bootstrapLevels))
	for j, level := range bootstrapLevels {
		value := values[j] - shapes[j]
		low, _ := crossing(trials, func(t trial) float64 { return t.high[j] }, observed[j])
		high, bounded := crossing(trials, func(t trial) float64 { return t.low[j] }, observed[j])
		if !bounded && high >= size+above {
			if high = value + above; j == usualLevel {
				u.Warnings = append(u.Warnings, fmt.Sprintf("The track of %s sets no upper limit to the range. The interval was cut off at %s times the estimate, so report only its lower limit.",
					k.track.Name(), table.FormatNumber(math.Exp(above))))
			}
		}
		corrections[j] = ud.AreaCorrection{Level: level, Factor: math.Exp(values[j]) * ellipseArea(level) / (ranking.Cells(level) * free.Cell * free.Cell),
			Low: math.Exp(min(low-value, 0)), High: math.Exp(max(high-value, 0))}
	}
	u.Notes = append(u.Notes, "The bootstrap simulates an elliptical range. If the real range has separate lobes or sharp edges, its area is too large, and the interval does not allow for that.")
	u.Kind, u.Provenance = "bootstrapped "+u.Kind, b.inversionMethods(u.Provenance, "The remaining bias of the areas was removed")
	return ud.CorrectAreas(ctx, u, corrections)
}

// sketchOf returns the fixes to simulate, and their weights. Fixes that are much closer in time than a
// range crossing add next to nothing, so they are thinned, at equal steps of their summed weight.
func sketchOf(k kriging, smoothing *ud.Smoothing) (gauss.Series, []float64) {
	n := k.track.Len()
	weights := smoothing.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1 / float64(n)}, n)
	}
	const fewest, perCrossing = 1000, 30
	wanted := math.Ceil(max(fewest, perCrossing*smoothing.DOFCovariance))
	if float64(n) <= wanted || !k.fit.Options.Error.none() {
		return k.series, weights
	}
	var thinned gauss.Series
	var kept []float64
	var sum, taken float64
	for i, w := range weights {
		if sum += w * wanted; math.Round(sum) > taken {
			thinned.T, thinned.X, thinned.Y = append(thinned.T, k.series.T[i]), append(thinned.X, k.series.X[i]), append(thinned.Y, k.series.Y[i])
			kept, taken = append(kept, (math.Round(sum)-taken)/wanted), math.Round(sum)
		}
	}
	return thinned, kept
}
