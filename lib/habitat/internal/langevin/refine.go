package langevin

import (
	"context"
	"errors"
	"math"
	"slices"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

const (
	firstMoves   = 2 * stride // in a bridge over the median interval
	firstBridges = 16
	pilotBridges = 4
	maxBridges   = 1024
	// budget is the nodes, over all sweeps, at which refinement stops: about a minute of one core.
	budget = 3e9
	// stageCost is about how many nodes a stage sweeps for each in one likelihood.
	stageCost = 10
	maxMoves  = 8192

	// quietShare is the Monte Carlo error, in standard errors, below which bridges are enough.
	quietShare = 0.2
	// settledShare is the bias, in standard errors, that extrapolation may leave.
	settledShare = 0.1
	// secondOrder·s²/√n is about the bias left when extrapolation over n steps moved an estimate by s,
	// both in standard errors. The factor was measured on rasters of Perlin noise; a smooth bowl leaves less.
	secondOrder = 20
)

// Plan says what the user has fixed; Refine chooses the rest.
type Plan struct {
	Sampler      // with Bridges 0, or Nodes and Spacing 0, for those to be chosen
	Guided  bool // bridges must follow the drift; they may anyway if Bridges is to be chosen
}

func (p Plan) choosesNodes() bool { return p.Nodes == 0 && p.Spacing == 0 }

// first returns the sampler with which refinement begins.
func (p Plan) first(medianInterval float64) Sampler {
	s := p.Sampler
	if p.choosesNodes() {
		s.Spacing, s.Extrapolated = medianInterval/firstMoves, true
	}
	if s.Bridges == 0 {
		s.Bridges, s.Jackknifed = firstBridges, true
	}
	return s
}

// FirstCost returns the nodes in all bridges of the first stage.
func (p Plan) FirstCost(data Data) float64 {
	return p.first(euler.MedianInterval(data.Steps)).Cost(data.Steps)
}

// Refined is a fit, with the stages that led to it.
type Refined struct {
	*Fit
	Stages []*Fit // the last is the Fit
	// Unsettled says that the limit on work came before the nodes were close enough.
	Unsettled bool
}

// Refine fits by BBIS. Where the plan allows, it adds nodes until extrapolation leaves little bias,
// and then bridges until their noise is small beside the standard errors.
func Refine(ctx context.Context, data Data, plan Plan, start Params) (*Refined, error) {
	r := refiner{data: data, plan: plan, at: start, interval: euler.MedianInterval(data.Steps)}
	r.sampler = plan.first(r.interval)
	chooseNodes, chooseBridges := plan.choosesNodes(), plan.Bridges == 0
	if chooseNodes {
		if err := r.resolve(ctx); err != nil {
			return nil, err
		}
	}
	usual := stageCost * r.sampler.Cost(data.Steps)
	if chooseNodes || chooseBridges {
		usual = min(10*usual, budget)
	}
	ctx, r.data.meter = work.StartMeter(ctx, "Sampling bridges", usual)
	defer r.data.meter.End()
	if err := r.pilot(ctx); err != nil {
		return nil, err
	}
	var result Refined
	settledShift := math.Sqrt(settledShare / secondOrder * math.Sqrt(float64(len(data.Steps))))
	for {
		fit, err := r.fit(ctx)
		if errors.Is(err, ErrNoPeak) && chooseNodes && r.addNodes(2) {
			continue
		} else if err != nil {
			return nil, err
		}
		result.Fit, result.Stages = fit, append(result.Stages, fit)
		result.Unsettled = chooseNodes && !(fit.Shift < settledShift)
		noise := fit.NoiseShare()
		moreNodes := func() bool { return result.Unsettled && r.addNodes(fit.Shift/settledShift) }
		moreBridges := func() bool {
			return chooseBridges && noise > quietShare && r.addBridges(noise*noise/(quietShare*quietShare))
		}
		// Nodes come first, unless the noise of few bridges could explain the excess of the shift.
		if !(fit.Shift > settledShift+noise/2 && moreNodes() || moreBridges() || moreNodes()) {
			return &result, nil
		}
	}
}

type refiner struct {
	data     Data
	plan     Plan
	sampler  Sampler
	at       Params
	interval float64
}

// affordable reports whether a stage with this sampler keeps within the limits.
func (r *refiner) affordable(s Sampler) bool {
	return r.data.meter.Spent()+stageCost*s.effort(r.data.Steps) <= budget && (s.Bridges <= maxBridges || r.plan.Bridges > 0) &&
		(s.NodesIn(r.interval) < maxMoves || s.Spacing == r.plan.Spacing)
}

// addNodes multiplies the nodes by 4 if more than 2 is wanted, and else by 2. It reports whether
// the limits allowed any more.
func (r *refiner) addNodes(wanted float64) bool {
	for _, factor := range []float64{4, 2} {
		next := r.sampler
		if next.Spacing /= factor; (factor == 2 || wanted > 2) && r.affordable(next) {
			r.sampler = next
			return true
		}
	}
	return false
}

// addBridges multiplies the bridges by a little more than is wanted, between 1.5 and 8, in whole
// mirrored pairs for each half. It reports whether the limits allowed any more.
func (r *refiner) addBridges(wanted float64) bool {
	for _, factor := range []float64{min(max(1.1*wanted, 1.5), 8), 1.5} {
		next := r.sampler
		if next.Bridges = 4 * int(math.Ceil(factor*float64(next.Bridges)/4)); r.affordable(next) {
			r.sampler = next
			return true
		}
	}
	return false
}

// resolve brings the nodes so close that even the joined moves follow every covariate, as
// extrapolation needs. It leaves room for more doublings.
func (r *refiner) resolve(ctx context.Context) error {
	for {
		persistence, err := Persistence(ctx, r.data, r.at.Gamma2*stride*r.sampler.Spacing)
		next := r.sampler
		next.Spacing /= 8
		if err != nil || !slices.ContainsFunc(persistence, func(p float64) bool { return p < Resolved }) || !r.affordable(next) {
			return err
		}
		r.sampler.Spacing /= 2
	}
}

// pilot covers most of the way from the Euler estimates with a few bridges, and no corrections.
func (r *refiner) pilot(ctx context.Context) error {
	few := *r
	few.sampler.Bridges, few.sampler.Extrapolated, few.sampler.Jackknifed = min(pilotBridges, r.sampler.Bridges), false, false
	_, err := few.fit(ctx)
	r.at = few.at
	if errors.Is(err, ErrNoPeak) {
		return nil
	}
	return err
}

// unstable reports whether an extrapolated fit failed, or ended where the joined moves are so long
// that they overshoot. Their likelihood then collapses, and the extrapolated one has no upper bound.
func (r *refiner) unstable(ctx context.Context, fit *Fit, err error) bool {
	if err != nil {
		return errors.Is(err, ErrNoPeak)
	}
	stiffness, err := Stiffness(ctx, r.data, fit.Beta)
	return err != nil || !fit.Converged || !(stiffness*fit.Gamma2*stride*r.sampler.Spacing < 2)
}

// fit chooses the proposal, if it may, and maximises from the last estimates.
func (r *refiner) fit(ctx context.Context) (*Fit, error) {
	if r.plan.Guided || r.plan.Bridges == 0 {
		stiffness, gain, err := Guide(ctx, r.data, r.sampler, r.at)
		if err != nil {
			return nil, err
		}
		if r.sampler.Stiffness = 0; r.plan.Guided || gain > guidedCost {
			r.sampler.Stiffness = stiffness
		}
	}
	fit, err := Maximise(ctx, r.data, r.sampler, r.at)
	if r.sampler.Extrapolated && r.plan.choosesNodes() && r.unstable(ctx, fit, err) {
		plain := r.sampler
		plain.Extrapolated = false
		if fit, err = Maximise(ctx, r.data, plain, r.at); err == nil {
			fit.Shift = math.Inf(1) // it is unknown, so more nodes are wanted
		}
	}
	if err == nil && fit.Converged {
		r.at = fit.Params
	}
	return fit, err
}
