package langevin

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
)

// A guided bridge follows the drift while the next fix is far off, and heads for the fix as it
// nears. Each move is drawn from the law that it would have, given the fix, if the drift μ were a
// restoring force of rate θ about some centre. With ρ = e^{−θh}, Sⱼ = 1 + ρ² + … + ρ^{2(j−1)} and
// r moves to go, that is
//
//	Δz ~ N( μh + K·(b − z − μh(1 − ρʳ)/(1 − ρ)),  γ²h·Sᵣ₋₁/Sᵣ ),   K = ρ^{r−1}/Sᵣ.
//
// It is exact for a round quadratic covariate, and is the Brownian bridge at θ = 0. For any other
// drift the weights make up the difference.

// keptPlans is the number of chunks whose plans are kept from one bridge to the next.
const keptPlans = 16

// guidePlan holds those coefficients for one chunk of moves.
type guidePlan struct {
	moves, from           int
	h                     float64
	follow, reach, spread [chunk]float64 // of ∇log π, of b − z, and of the noise
	logVariance           float64        // Σ log(Sᵣ₋₁/Sᵣ), but for the last move
}

func (p *guidePlan) lay(moves, from, n int, h, gamma2, stiffness float64) {
	if p.moves == moves && p.from == from && p.h == h {
		return
	}
	p.moves, p.from, p.h, p.logVariance = moves, from, h, 0
	logRho := -max(stiffness*gamma2*h, 1e-12)
	for k := range n {
		r := float64(moves - from - k)
		sum := math.Expm1(2*r*logRho) / math.Expm1(2*logRho)
		variance := math.Expm1(2*(r-1)*logRho) / math.Expm1(2*r*logRho)
		p.reach[k] = math.Exp((r-1)*logRho) / sum
		p.follow[k] = gamma2 * h / 2 * (1 - p.reach[k]*math.Expm1(r*logRho)/math.Expm1(logRho))
		p.spread[k] = math.Sqrt(gamma2 * h * math.Abs(variance))
		if r > 1 {
			p.logVariance += math.Log(variance)
		}
	}
}

// advanceGuided fills the lanes' n moves and gradients from a node on, along guided bridges. Each
// node depends on the gradient at the one before, so the lanes go in step.
func (w *walker) advanceGuided(lanes []lane, from, n int) error {
	h := w.step.DT / float64(w.moves)
	endX, endY := w.step.X+w.step.DX, w.step.Y+w.step.DY
	plans := lanes[:len(w.lanes)/2] // a mirrored lane shares its twin's
	for i := range plans {
		l, slot := &plans[i], min(from/chunk, keptPlans)
		if slot == len(l.plans) {
			l.plans = append(l.plans, guidePlan{})
		}
		l.plan = &l.plans[slot]
		l.plan.lay(w.moves, from, n, h, l.gamma2, w.Stiffness)
	}
	points := w.points[:2*len(lanes)]
	for i := range lanes {
		points[2*i], points[2*i+1] = lanes[i].x, lanes[i].y
	}
	var noise float64 // −log q, but for its constants
	for k := range n {
		if err := w.field.Gradients(points, w.probes); err != nil {
			return err
		}
		var ex, ey float64
		if from+k < w.moves-1 {
			ex, ey = w.random.NormFloat64(), w.random.NormFloat64()
			noise += (ex*ex + ey*ey) / 2
		}
		for i := range lanes {
			l, plan := &lanes[i], lanes[i].plan
			if i >= len(plans) {
				plan = plans[i-len(plans)].plan
			}
			var upX, upY float64
			for j, beta := range w.guide {
				gx, gy := w.probes[j][2*i], w.probes[j][2*i+1]
				l.gradients[j][2*k], l.gradients[j][2*k+1] = gx, gy
				upX, upY = upX+beta*gx, upY+beta*gy
			}
			dx := plan.follow[k]*upX + plan.reach[k]*(endX-points[2*i]) + l.sign*plan.spread[k]*ex
			dy := plan.follow[k]*upY + plan.reach[k]*(endY-points[2*i+1]) + l.sign*plan.spread[k]*ey
			l.moves[2*k], l.moves[2*k+1] = dx, dy
			points[2*i], points[2*i+1] = points[2*i]+dx, points[2*i+1]+dy
		}
	}
	for i := range lanes {
		l := &lanes[i]
		l.x, l.y = points[2*i], points[2*i+1]
		squares := dot(l.moves[:2*n], l.moves[:2*n])
		l.offset += noise + plans[i%len(plans)].plan.logVariance - squares/(2*l.gamma2*h)
		if from == 0 {
			l.offset -= math.Log(2 * math.Pi * l.gamma2 * h)
		}
	}
	return nil
}

// Stiffness estimates the rate at which the drift draws paths together, divided by γ². For a round
// quadratic covariate that is a quarter of the variance of ∇log π over the fixes.
func Stiffness(ctx context.Context, data Data, beta []float64) (float64, error) {
	var sumX, sumY, squares float64
	err := eachStart(ctx, data, func(_ euler.Step, gx, gy []float64) {
		x, y := floats.Dot(beta, gx), floats.Dot(beta, gy)
		sumX, sumY, squares = sumX+x, sumY+y, squares+x*x+y*y
	})
	n := float64(len(data.Steps))
	return max(0, squares/n-(sumX*sumX+sumY*sumY)/(n*n)) / 4, err
}

// Guide tries guided bridges of several stiffnesses on a sample of the steps. It returns the best,
// and the factor by which it cuts the variance of the weights of Brownian bridges.
func Guide(ctx context.Context, data Data, sampler Sampler, at Params) (stiffness, gain float64, err error) {
	const sampleSteps, sampleBridges = 200, 12
	estimate, err := Stiffness(ctx, data, at.Beta)
	if err != nil || estimate == 0 {
		return 0, 1, err
	}
	sample := Data{Field: data.Field, meter: data.meter}
	for i, n := 0, min(sampleSteps, len(data.Steps)); i < n; i++ {
		sample.Steps = append(sample.Steps, data.Steps[i*len(data.Steps)/n])
	}
	sampler.Bridges, sampler.Extrapolated = sampleBridges, false
	var brownian, least float64
	for _, share := range []float64{0, 0.4, 1, 2.5} {
		sampler.Stiffness = share * estimate
		s, err := sweepAt(ctx, sample, sampler, at.Beta, []float64{at.Gamma2})
		if err != nil {
			return 0, 0, err
		}
		if share == 0 {
			brownian = s.weightVariance
		} else if stiffness == 0 || s.weightVariance < least {
			stiffness, least = sampler.Stiffness, s.weightVariance
		}
	}
	return stiffness, (brownian + 1e-9) / (least + 1e-9), nil
}
