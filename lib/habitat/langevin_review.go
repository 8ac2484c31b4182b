package habitat

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/table"
)

// reviewedSteps is the size of the sample of steps on which a fit's covariates are tried.
const reviewedSteps = 2000

// samplingWarnings says where the bridges were too few, or the search fell short.
func samplingWarnings(r *langevin.Refined, steps int, plan langevin.Plan) (warnings []string) {
	const poorNoise, poorShift, poorStarved = 0.5, 0.5, 0.05
	advice := "Use more Bridges, or leave Bridges at 0 to have it chosen."
	if plan.Bridges == 0 {
		advice = "The fit stopped at its limit on computing time. Set Bridges, Step and Corrected to go further, smooth the rasters, or leave out long gaps with MaxGap."
	} else if r.Sampler.Stiffness == 0 {
		advice = "Use more Bridges or Guided ones, or leave Bridges at 0 to have both chosen."
	}
	if !r.Converged {
		warnings = append(warnings, "The search for the maximum did not converge, so the estimates and intervals are unreliable. "+advice)
	}
	if noise := r.NoiseShare(); math.IsNaN(noise) {
		warnings = append(warnings, "So few bridges give biased estimates, and their Monte Carlo error cannot be measured. "+advice)
	} else if noise > poorNoise {
		warnings = append(warnings, fmt.Sprintf("The Monte Carlo error reaches %.1f standard errors, so the estimates and intervals are unreliable. %s", noise, advice))
	}
	if share := float64(r.Starved) / float64(steps); share > poorStarved {
		warnings = append(warnings, fmt.Sprintf("In %s of the steps one or two bridges hold nearly all the weight (the effective sample size is %s of %d on average), "+
			"so the estimates may be biased. %s", table.FormatPercent(share), table.FormatNumber(r.SampleSize), r.Sampler.Bridges, advice))
	}
	if r.Unsettled && !(r.Shift < poorShift) {
		warnings = append(warnings, "The fit reached its limit on computing time before the nodes were close enough, so some bias may remain. "+
			"To go further, set Corrected and a shorter Step.")
	}
	return warnings
}

// review adds the warnings that follow from the data and the estimates. regressed is the Euler maximum,
// whose drift is the mean over a whole step.
func (f *LangevinFit) review(ctx context.Context, h *raster.Landscape, data langevin.Data, regressed langevin.Params) error {
	stiffness, err := langevin.Stiffness(ctx, data, f.params().Beta)
	if err != nil {
		return err
	}
	covariates, err := f.covariateWarnings(ctx, h, data.Steps)
	if err != nil {
		return err
	}
	var leftOut []string
	if len(f.LeftOut) > 0 && slices.ContainsFunc(f.Missing, func(share float64) bool { return share > 0 }) {
		leftOut = []string{fmt.Sprintf("%s of %s steps were left out.", words.Count(len(f.LeftOut)), words.Count(len(f.LeftOut)+f.Steps))}
	}
	interval := euler.MedianInterval(data.Steps)
	detail, err := f.detailWarnings(ctx, data, interval)
	if err != nil {
		return err
	}
	drift := langevin.Drift(h, regressed)
	misfit, err := misfitWarning(ctx, data.Steps, "Set LangevinOptions.Robust to get intervals that allow for this.",
		func(i int) (vx, vy float64, err error) { return drift(data.Steps[i].X, data.Steps[i].Y, 0) })
	if err != nil {
		return err
	} else if f.Robust != nil {
		misfit = nil
	}
	f.Warnings = slices.Concat(h.Warnings, leftOut, covariates, detail, misfit, stepWarnings(f.Tracks, data.Steps, len(f.Beta), "LangevinOptions"),
		f.paceWarnings(stiffness*f.Gamma2.Value, interval), f.Warnings)
	return nil
}

// detailWarnings names the covariates whose features are smaller than an Euler step.
func (f *LangevinFit) detailWarnings(ctx context.Context, data langevin.Data, interval float64) (warnings []string, err error) {
	between, advice := "fixes", "Use BBIS"
	if f.MonteCarlo != nil {
		interval, between, advice = interval/float64(f.MonteCarlo.Nodes+1), "nodes", "Use more Nodes"
	}
	persistence, err := langevin.Persistence(ctx, data, f.Gamma2.Value*interval)
	for j, p := range persistence {
		if p < langevin.Resolved {
			warnings = append(warnings, fmt.Sprintf("%s has detail finer than the %s moved between %s, which biases its β towards 0. %s, or smooth the raster with its method Smooth.",
				f.Names[j], table.Metres.Format(math.Sqrt(2*f.Gamma2.Value*interval)), between, advice))
		}
	}
	return warnings, err
}

// paceWarnings compares the time between fixes, and between nodes, with the rate at which the drift
// changes. An Euler step of h understates γ² by a share of about rate·h.
func (f *LangevinFit) paceWarnings(rate, interval float64) (warnings []string) {
	const forgotten = 2 // the fixes' correlation is then e⁻²
	logError := math.Sqrt(f.Covariance[len(f.Beta)][len(f.Beta)])
	coarse := func(h float64) bool { return rate*h > max(0.05, 2*logError) }
	if f.MonteCarlo == nil {
		if coarse(interval) {
			warnings = append(warnings, fmt.Sprintf("The drift changes over about %s, and the fixes are %s apart: Euler's estimates are biased. Use BBIS.",
				table.Seconds.Format(1/rate), table.Seconds.Format(interval)))
		}
		return warnings
	}
	h := interval / float64(f.MonteCarlo.Nodes+1)
	biased := coarse(h)
	if f.MonteCarlo.Extrapolated {
		biased = coarse(4 * rate * h * h) // the error of second order
	}
	if biased {
		warnings = append(warnings, fmt.Sprintf("The drift changes over about %s, and the nodes are %s apart: the estimates keep some of Euler's bias. "+
			"Use more Nodes or a shorter Step.", table.Seconds.Format(1/rate), table.Seconds.Format(h)))
	}
	// Brownian steps would give log γ² a standard error of 1/√n.
	if rate*interval > forgotten && logError > 2/math.Sqrt(float64(f.Steps)) || math.IsInf(logError, 1) {
		warnings = append(warnings, "Successive fixes are almost independent, so they say little about γ². Its true value may be much larger.")
	}
	return warnings
}

// covariateWarnings looks for covariates that are level nearly everywhere, as classes are, and for
// bridges that pass over ground with no data.
func (f *LangevinFit) covariateWarnings(ctx context.Context, h *raster.Landscape, steps []euler.Step) (warnings []string, err error) {
	const mostlyLevel, oftenOff = 0.75, 0.02
	n, random := min(reviewedSteps, len(steps)), work.Rand(0, 0)
	values, gradients := make([]float64, len(f.Names)), euler.NewMatrix(len(f.Names), 2)
	level, off := make([]float64, len(f.Names)), 0.0
	for i := range n {
		step := steps[i*len(steps)/n]
		spread := math.Sqrt(f.Gamma2.Value*step.DT) / 2 // of a bridge's midpoint
		complete, err := h.Values(step.X+step.DX/2+spread*random.NormFloat64(), step.Y+step.DY/2+spread*random.NormFloat64(), values)
		if err := cmp.Or(ctx.Err(), err, h.Gradients([]float64{step.X, step.Y}, gradients)); err != nil {
			return nil, err
		}
		if !complete {
			off += 1 / float64(n)
		}
		for j, gradient := range gradients {
			if gradient[0] == 0 && gradient[1] == 0 {
				level[j] += 1 / float64(n)
			}
		}
	}
	for j, share := range level {
		if r, ok := h.Covariates[j].(*raster.Raster); share > mostlyLevel && !(ok && raster.IsIndicator(r)) {
			warnings = append(warnings, fmt.Sprintf("%s is level at %s of the fixes, so only the other fixes inform its β. If it holds classes, use a raster's Indicators.",
				f.Names[j], table.FormatPercent(share)))
		}
	}
	if f.MonteCarlo != nil && off > oftenOff {
		warnings = append(warnings, fmt.Sprintf("About %s of the bridges pass where a covariate has no value. It is assumed to be level there.", table.FormatPercent(off)))
	}
	return warnings, nil
}
