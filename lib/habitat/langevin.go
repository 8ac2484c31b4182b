package habitat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/words"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
)

// LangevinMethod is how the Langevin model's likelihood is approximated.
type LangevinMethod string

// The approximations.
const (
	// BBIS, the default, averages over paths that the animal may have taken between fixes: Brownian
	// bridges, weighted by importance sampling. Its bias vanishes as nodes and bridges grow.
	BBIS LangevinMethod = "BBIS"
	// Euler assumes that the drift at each fix stays the same until the next fix. It is very fast, but
	// it is biased unless the fixes are close together.
	Euler LangevinMethod = "Euler"
)

// The limits on what a user may ask of BBIS.
const (
	maxLangevinBridges = 1_000_000
	maxLangevinCost    = 1e11 // nodes in one likelihood: about half an hour of one core
)

// langevinGamma2 is the name of γ² among the parameters.
const langevinGamma2 = "gamma2"

// LangevinOptions sets how [FitLangevin] works. Its zero value is BBIS with the nodes and bridges
// chosen by refinement. Euler ignores the options for nodes and bridges.
type LangevinOptions struct {
	Method LangevinMethod

	// Nodes is N, the inner nodes of every bridge, up to 100,000. Step instead sets the longest time
	// between nodes in seconds, which suits irregular fixes. With neither, the fit chooses Step,
	// and corrects the bias that the time between nodes causes.
	Nodes int
	Step  float64
	// Bridges is M, the bridges between two fixes. If it is 0, the fit adds bridges until the Monte
	// Carlo error is below a fifth of a standard error, and corrects the bias that a finite M causes.
	Bridges int
	// Guided makes the bridges follow the drift, which needs fewer of them when fixes are far apart.
	// If Bridges is 0, the fit also uses guided bridges whenever a trial shows that they save time.
	Guided bool

	// MaxGap leaves out the steps that last longer, in seconds; 0 keeps all.
	MaxGap float64
	Seed   uint64

	// Corrected makes both corrections of bias for the Nodes, Step or Bridges that you give. Without it
	// they give the estimator of Togunov et al. (2025), whose γ² is a little too low.
	Corrected bool

	// Robust gives intervals that hold when the model is only approximate, as it is for an animal that
	// keeps its heading or changes its speed. They come from the variation among the tracks if there are
	// 5 or more. Otherwise they come from the variation among about 5 to 20 blocks of time, and then
	// they describe these animals only. The estimates stay the same.
	Robust bool
	// Block is the length of those blocks in seconds, and implies Robust. It should be longer than the
	// time for which a behaviour lasts. math.Inf(1) makes each track one block, however few there are.
	Block float64
}

// LangevinFit is a fitted model of habitat selection.
//
//spoor:result LangevinFit 3
type LangevinFit struct {
	Method LangevinMethod
	Names  []string         // of the covariates
	Beta   []table.Estimate // the change in the log density of use for one unit of each covariate
	Gamma2 table.Estimate   // γ², the variance of movement along each axis in unit time, in m²/s
	// Covariance is that of the estimates of β and, last, of log γ².
	Covariance [][]float64

	// LogLik is conditional on each track's first fix, and includes the 2π term.
	LogLik, AIC float64
	Steps       int         // the steps that were used
	LeftOut     []int       // the indexes of the other steps, counted through all tracks in order
	Missing     []float64   // for each covariate, the share of fixes at which it has no value
	MonteCarlo  *MonteCarlo // nil for Euler
	Warnings    []string

	Tracks track.Tracks
	// Covariates are not saved. Set them again on a loaded fit to draw its UD or its surface.
	Covariates []raster.Covariate `saved:"-"`
	// CovariateSample holds each function's values at places along the tracks, to show whether it was
	// changed after the fit. It has nil for a raster.
	CovariateSample [][]float64

	Robust *RobustIntervals // nil if the intervals assume that the model is exact
}

// MonteCarlo says which bridges a BBIS fit used, and how far their randomness matters. The errors
// are NaN with fewer than three bridges.
type MonteCarlo struct {
	Bridges int
	Nodes   int     // in a step of the median duration
	Step    float64 // the longest time between nodes; 0 if all steps have the same Nodes
	// Stiffness is 0 for Brownian bridges. Guided bridges assume that the drift pulls paths together at
	// some rate, and Stiffness is that rate divided by γ².
	Stiffness float64
	Seed      uint64
	// Extrapolated says that the bias from the time between nodes was removed, and Jackknifed that
	// the bias from the number of bridges was. The intervals then include the Monte Carlo error.
	Extrapolated, Jackknifed bool

	// SampleSize is the mean over steps of the weights' effective sample size, (Σw)²/Σw², which
	// runs from 1 to Bridges.
	SampleSize, LeastSampleSize float64
	// An error is the standard deviation of a result over fits with other seeds. A bias is the difference
	// between the result and the one that infinitely many bridges would give. It is 0 if Jackknifed.
	BetaError, BetaBias     []float64
	Gamma2Error, Gamma2Bias float64
	LogLikError, LogLikBias float64

	Stages []MonteCarloStage // of the refinement; the last is the fit itself
}

// MonteCarloStage is the estimates at one number of nodes and bridges.
type MonteCarloStage struct {
	Bridges, Nodes int
	Beta           []float64
	Gamma2         float64
}

// FitLangevin estimates habitat selection by the Langevin diffusion (Michelot et al. 2019), in which
// an animal drifts up the gradient of its own distribution of use:
//
//	π(x) ∝ exp(Σ βⱼ cⱼ(x))        dX = (γ²/2) ∇log π(X) dt + γ dW
//
// The tracks share β and γ², may be sampled at any times, and are taken to have no location error.
// A step is left out, with a warning, if a covariate has no value at either end. There may be up to
// 50 covariates, and 1e11 nodes in all bridges together.
func FitLangevin(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, options ...LangevinOptions) (*LangevinFit, error) {
	o, err := langevinOptionsOf(options)
	if err != nil {
		return nil, err
	}
	if len(covariates) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "there are no covariates; give at least one, from lib.ReadRaster or lib.NewCovariate")
	}
	h, err := raster.LandscapeOf(ctx, tracks, covariates)
	if err != nil {
		return nil, err
	}
	return fitLangevin(ctx, tracks, h, stepsLeftOut(tracks, o.MaxGap, h), o, o.plan())
}

func langevinOptionsOf(given []LangevinOptions) (LangevinOptions, error) {
	o, err := call.Options(given)
	switch o.Method = cmp.Or(o.Method, BBIS); {
	case err != nil:
		return o, err
	case o.Method != BBIS && o.Method != Euler:
		return o, fault.Errorf(fault.ErrBadOption, "there is no Method %q; use lib.BBIS or lib.Euler", o.Method)
	case o.Nodes < 0 || o.Nodes > langevin.MaxNodes:
		return o, fault.Errorf(fault.ErrBadOption, "Nodes is %d; give 1 to %s, or 0 to have it chosen", o.Nodes, words.Count(langevin.MaxNodes))
	case o.Bridges < 0 || o.Bridges > maxLangevinBridges:
		return o, fault.Errorf(fault.ErrBadOption, "Bridges is %d; give 1 to %s, or 0 to have it chosen", o.Bridges, words.Count(maxLangevinBridges))
	case !(o.Step >= 0) || math.IsInf(o.Step, 0):
		return o, fault.Errorf(fault.ErrBadOption, "Step is %g; give a positive number of seconds, or 0 to have it chosen", o.Step)
	case !(o.Block >= 0):
		return o, fault.Errorf(fault.ErrBadOption, "Block is %g; give a positive number of seconds, or 0 to have it chosen", o.Block)
	case o.Nodes > 0 && o.Step > 0:
		return o, fault.Errorf(fault.ErrBadOption, "Nodes and Step both set the nodes; give one of them")
	}
	return o, cmp.Or(table.CheckSeconds("Step", o.Step), table.CheckSeconds("Block", o.Block), track.CheckMaxGap(o.MaxGap))
}

func (o LangevinOptions) plan() langevin.Plan {
	return langevin.Plan{Guided: o.Guided, Sampler: langevin.Sampler{
		Bridges: o.Bridges, Nodes: o.Nodes, Spacing: o.Step, Seed: o.Seed, Extrapolated: o.Corrected, Jackknifed: o.Corrected,
	}}
}

// stepsLeftOut returns the steps that are too long, or at whose ends a covariate has no value.
func stepsLeftOut(tracks track.Tracks, maxGap float64, landscapes ...*raster.Landscape) (leftOut []int) {
	index := 0
	for k, track := range tracks {
		for i := range track.Len() - 1 {
			lacks := func(h *raster.Landscape) bool { return !h.Covered[k][i] || !h.Covered[k][i+1] }
			if maxGap > 0 && track.T[i+1]-track.T[i] > maxGap || slices.ContainsFunc(landscapes, lacks) {
				leftOut = append(leftOut, index)
			}
			index++
		}
	}
	return leftOut
}

// langevinData returns all steps but those left out, which are in order.
func langevinData(tracks track.Tracks, h *raster.Landscape, leftOut []int) langevin.Data {
	data, index := langevin.Data{Field: h}, 0
	data.Smooth = !slices.ContainsFunc(h.Parts, func(part raster.LandscapePart) bool { return part.Surface != nil })
	for _, track := range tracks {
		for i := range track.Len() - 1 {
			if _, out := slices.BinarySearch(leftOut, index); !out {
				data.Steps = append(data.Steps, eulerStep(track, i))
			}
			index++
		}
	}
	return data
}

func fitLangevin(ctx context.Context, tracks track.Tracks, h *raster.Landscape, leftOut []int, o LangevinOptions, plan langevin.Plan) (*LangevinFit, error) {
	data := langevinData(tracks, h, leftOut)
	likelihood, err := langevin.NewEuler(ctx, data)
	if err != nil {
		return nil, err
	}
	first, err := likelihood.Fit()
	if err != nil {
		return nil, explainLangevin(err, tracks, h.Names, len(leftOut))
	}
	fit := &LangevinFit{
		Method: o.Method, Names: h.Names, Steps: len(data.Steps), LeftOut: leftOut, Missing: h.Missing,
		Tracks: slices.Clone(tracks), Covariates: h.Covariates,
	}
	fit.CovariateSample = fit.sampleCovariates()
	var groupEnds []int
	if o.Robust || o.Block > 0 {
		fit.Robust = new(RobustIntervals)
		if groupEnds, fit.Robust.ByAnimal, err = robustGroups(tracks, leftOut, o.Block); err != nil {
			return nil, err
		}
		fit.Robust.Groups = len(groupEnds)
	}
	if o.Method == Euler {
		fit.setEstimates(first.Params, first.Covariance, likelihood.LogLik(first.Params))
		fit.Gamma2 = chiSquaredVariance(first.Gamma2, first.DOF, fit.Gamma2.Unit)
	} else if err := fit.sample(ctx, h, data, first.Maximum, plan); err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", track.Subject(tracks), err))
	}
	if err := fit.review(ctx, h, data, first.Maximum); err != nil {
		return nil, err
	}
	if fit.Robust != nil {
		if err := fit.makeRobust(ctx, data, groupEnds); err != nil {
			return nil, err
		}
	}
	return fit, nil
}

// explainLangevin puts the regression's failure in the user's terms.
func explainLangevin(err error, tracks track.Tracks, names []string, leftOut int) error {
	var alias *euler.AliasError
	switch {
	case errors.As(err, &alias) && alias.Zero:
		return fmt.Errorf("%s is level at every fix, so its β cannot be estimated; leave it out, or if it holds classes, smooth them with a raster's Indicator", names[alias.Term])
	case errors.As(err, &alias):
		return fmt.Errorf("the gradient of %s is collinear with those of the covariates before it (%s); leave one out", names[alias.Term], words.Quote(names[:alias.Term]))
	case leftOut > 0:
		return fmt.Errorf("%s: %w (%s more are longer than MaxGap, or lack a covariate)", track.Subject(tracks), err, words.Count(leftOut))
	}
	return fmt.Errorf("%s: %w", track.Subject(tracks), err)
}

func (f *LangevinFit) setEstimates(p langevin.Params, covariance [][]float64, logLik float64) {
	for j, beta := range p.Beta {
		f.Beta = append(f.Beta, table.NormalEstimate(beta, math.Sqrt(covariance[j][j]), table.Unitless))
	}
	n := len(p.Beta)
	f.Gamma2 = table.LogNormalEstimate(p.Gamma2, num.Z95*math.Sqrt(covariance[n][n]), diffusionUnit(f.Tracks))
	f.Covariance, f.LogLik, f.AIC = covariance, logLik, 2*float64(n+1)-2*logLik
}

// sample fits by BBIS.
func (f *LangevinFit) sample(ctx context.Context, h *raster.Landscape, data langevin.Data, start langevin.Params, plan langevin.Plan) error {
	if cost := plan.FirstCost(data); cost > maxLangevinCost {
		return fault.Errorf(fault.ErrTooLarge, "the bridges would have %.3g nodes in all, past the limit of %g; use fewer Bridges or Nodes, a longer Step, or MaxGap", cost, float64(maxLangevinCost))
	}
	if err := tabulate(ctx, h, data.Steps); err != nil {
		return err
	}
	refined, err := langevin.Refine(ctx, data, plan, start)
	if err != nil {
		return err
	}
	logLik, err := langevin.LogLik(ctx, data, refined.Sampler, refined.Params)
	if err != nil {
		return err
	} else if !num.Finite(logLik) {
		return langevin.ErrNoPeak
	}
	for j, row := range refined.Covariance {
		if noise := refined.Noise[j]; refined.Sampler.Jackknifed && num.Finite(noise) {
			row[j] += noise * noise
		}
	}
	f.setEstimates(refined.Params, refined.Covariance, logLik)
	n, s, interval := len(f.Beta), refined.Sampler, euler.MedianInterval(data.Steps)
	bias := refined.Bias
	if s.Jackknifed {
		bias = make([]float64, len(bias))
	}
	f.MonteCarlo = &MonteCarlo{
		Extrapolated: s.Extrapolated, Jackknifed: s.Jackknifed,
		Bridges: s.Bridges, Nodes: s.NodesIn(interval), Step: s.Spacing, Stiffness: s.Stiffness, Seed: s.Seed,
		SampleSize: refined.SampleSize, LeastSampleSize: refined.LeastSampleSize,
		BetaError: refined.Noise[:n:n], Gamma2Error: refined.Noise[n] * refined.Gamma2, LogLikError: refined.Noise[n+1],
		BetaBias: bias[:n:n], Gamma2Bias: bias[n] * refined.Gamma2, LogLikBias: bias[n+1],
	}
	for _, stage := range refined.Stages {
		f.MonteCarlo.Stages = append(f.MonteCarlo.Stages, MonteCarloStage{stage.Sampler.Bridges, stage.Sampler.NodesIn(interval), stage.Beta, stage.Gamma2})
	}
	f.Warnings = samplingWarnings(refined, f.Steps, plan)
	return nil
}

func (m *MonteCarlo) sampler() langevin.Sampler {
	return langevin.Sampler{Bridges: m.Bridges, Nodes: m.Nodes, Spacing: m.Step, Stiffness: m.Stiffness, Seed: m.Seed,
		Extrapolated: m.Extrapolated, Jackknifed: m.Jackknifed}
}

// tabulate replaces each function by a table over the area that the steps' bridges will reach.
func tabulate(ctx context.Context, h *raster.Landscape, steps []euler.Step) error {
	const poorTable = 0.02
	e := h.Site.Extent.Widen(4 * h.Site.Move)
	for i, part := range h.Parts {
		function, ok := part.Field.(slope.Function)
		if !ok {
			continue
		}
		tab, err := langevin.Tabulate(ctx, function, steps, e.West, e.South, e.East, e.North)
		if err != nil {
			return err
		}
		if h.Parts[i].Field = tab; tab.Error > poorTable {
			h.Warnings = append(h.Warnings, fmt.Sprintf("%s has edges or detail too fine for a lattice of 1,024 points a side: its gradient there is off by %s. "+
				"Smooth it, or make it a raster with lib.Rasterise.", h.Names[part.First], table.FormatPercent(tab.Error)))
		}
	}
	return nil
}
