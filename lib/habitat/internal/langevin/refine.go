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
	firstMoves   = 4 // in a bridge over the median interval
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
	// settledShare is the change in standard errors, on halving the nodes' spacing, below which nodes
	// are enough. Euler's error is of first order, so about as much again remains.
	settledShare = 0.5
)

// Plan says what the user has fixed; Refine chooses the rest.
type Plan struct {
	Sampler      // with Bridges 0, or Nodes and Spacing 0, for those to be chosen
	Guided  bool // bridges must follow the drift; they may anyway if Bridges is to be chosen
}

// first returns the sampler with which refinement begins.
func (p Plan) first(medianInterval float64) Sampler {
	s := p.Sampler
	if s.Nodes == 0 && s.Spacing == 0 {
		s.Spacing = medianInterval / firstMoves
	}
	if s.Bridges == 0 {
		s.Bridges = firstBridges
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
	// Unsettled is the last change of the estimates with the nodes, in standard errors, if the
	// limit on work came before they settled. It is 0 if they did, and +Inf if there was no change to see.
	Unsettled float64
}

// Refine fits by BBIS. Where the plan allows, it doubles the bridges until their noise is small
// beside the standard errors, and the nodes until the estimates settle.
func Refine(ctx context.Context, data Data, plan Plan, start Params) (*Refined, error) {
	r := refiner{data: data, plan: plan, at: start, interval: euler.MedianInterval(data.Steps)}
	r.sampler = plan.first(r.interval)
	chooseNodes, chooseBridges := plan.Nodes == 0 && plan.Spacing == 0, plan.Bridges == 0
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
	var (
		result  Refined
		coarser *Fit // the last fit with half the nodes
	)
	for {
		fit, err := r.fit(ctx)
		finer, more := r.sampler, r.sampler
		finer.Spacing, more.Bridges = finer.Spacing/2, more.Bridges*2
		if errors.Is(err, ErrNoPeak) && chooseNodes && r.affordable(finer) {
			r.sampler = finer
			continue
		} else if err != nil {
			return nil, err
		}
		result.Fit, result.Stages = fit, append(result.Stages, fit)
		change := math.Inf(1)
		if coarser != nil {
			change = fit.distance(coarser.Params)
		}
		// More bridges are wasted while the nodes still matter far more.
		noise, unsettled := fit.NoiseShare(), chooseNodes && !(change < settledShare)
		switch {
		case chooseBridges && noise > quietShare && !(unsettled && change > 4*noise) && r.affordable(more):
			r.sampler = more
		case unsettled && r.affordable(finer):
			r.sampler, coarser = finer, fit
		default:
			if unsettled {
				result.Unsettled = change
			}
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

// resolve brings the nodes close enough to follow every covariate. It leaves room for more doublings.
func (r *refiner) resolve(ctx context.Context) error {
	for {
		persistence, err := Persistence(ctx, r.data, r.at.Gamma2*r.sampler.Spacing)
		next := r.sampler
		next.Spacing /= 8
		if err != nil || !slices.ContainsFunc(persistence, func(p float64) bool { return p < Resolved }) || !r.affordable(next) {
			return err
		}
		r.sampler.Spacing /= 2
	}
}

// pilot covers most of the way from the Euler estimates with a few bridges.
func (r *refiner) pilot(ctx context.Context) error {
	few := *r
	few.sampler.Bridges = min(pilotBridges, r.sampler.Bridges)
	_, err := few.fit(ctx)
	r.at = few.at
	if errors.Is(err, ErrNoPeak) {
		return nil
	}
	return err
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
	if err == nil && fit.Converged {
		r.at = fit.Params
	}
	return fit, err
}
