package langevin

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	maxSweeps = 20
	// A stencil's width in log γ² is about this many standard errors, within the bounds below. A
	// narrower one is noisy, and a wider one biased by the likelihood's third derivative.
	stencilErrors          = 6
	minStencil, maxStencil = 0.02, 0.25
	// maxSmoothStencil is the bound where no gradient jumps.
	maxSmoothStencil = 0.06
	// trust is how far in log γ² one sweep may lead.
	trust = 0.6
	// slack is a fall in the log-likelihood that the bridges' noise can explain.
	slack = 3
)

// ErrNoPeak says that the search found no maximum in β.
var ErrNoPeak = errors.New("the BBIS likelihood has no peak: use more Nodes and Bridges, or leave both to be chosen; and set MaxGap if there are long gaps")

// Fit is the maximum of a BBIS likelihood.
type Fit struct {
	Params
	Sampler    Sampler
	Covariance [][]float64 // of β and log γ²
	Converged  bool

	// The standard deviation and the bias that having only M bridges gives to each β and to
	// log γ², and last to the log-likelihood. They are NaN for fewer than three bridges.
	// A jackknifed fit has had that bias removed.
	Noise, Bias []float64
	// Shift is the most that extrapolation moved any estimate, in its standard errors.
	Shift float64
	// The effective number of bridges: its mean over the steps, its least, and the steps that are
	// starved of them.
	SampleSize, LeastSampleSize float64
	Starved                     int
}

// Maximise climbs from start by Newton's method. Each sweep gives exact derivatives by β at three
// values of γ², and so a local model whose peak is the next point.
func Maximise(ctx context.Context, data Data, sampler Sampler, start Params) (*Fit, error) {
	steps := float64(len(data.Steps))
	over := stencil{math.Log(start.Gamma2), data.stencilWidth(1 / math.Sqrt(steps))}
	// Newton's error is about the square of its step over √n, both in standard errors.
	tolerance := 0.01 * math.Sqrt(steps)
	var fit *Fit
	here, last, lastValue := start, start, math.Inf(-1)
	for range maxSweeps {
		model, s, err := survey(ctx, data, sampler, here.Beta, over)
		if err != nil {
			return nil, err
		}
		value := model.at(math.Log(here.Gamma2)).value
		next, peak := model.peak(over.centre-trust, over.centre+trust, nil)
		if !(value > lastValue-slack) || math.IsInf(peak, 0) || math.IsNaN(peak) {
			if math.IsInf(lastValue, -1) {
				break
			}
			here = between(last, here)
			over.centre, lastValue = math.Log(here.Gamma2), lastValue-slack
			continue
		}
		settled, logError := false, 0.0
		if covariance, err := model.covariance(next); err == nil {
			fit = newFit(next, sampler, covariance, s, steps)
			logError = fit.standardError(len(next.Beta))
			_, reached := model.best(math.Log(next.Gamma2), heldAt(here.Beta))
			// Guided bridges change with β, so the peak moves by their noise from sweep to sweep.
			noise := fit.NoiseShare()
			settled = peak-reached < tolerance || sampler.Stiffness > 0 && peak-reached < min(noise*noise, 1)
		}
		// While the stencil stays, the likelihood that is climbed is smooth.
		width, stray := data.stencilWidth(logError), math.Abs(math.Log(next.Gamma2)-over.centre)
		if stray > max(over.width, min(logError, trust))/2 || width > 2*over.width {
			over = stencil{math.Log(next.Gamma2), max(width, over.width)}
		} else if settled {
			fit.Converged = true
			return fit, nil
		}
		here, last, lastValue = next, here, value
	}
	if fit == nil {
		return nil, ErrNoPeak
	}
	return fit, nil
}

func (d Data) stencilWidth(standardError float64) float64 {
	width := min(max(stencilErrors*standardError, minStencil), maxStencil)
	if d.Smooth {
		return min(width, maxSmoothStencil)
	}
	return width
}

func between(a, b Params) Params {
	beta := scaled(0.5, a.Beta)
	floats.AddScaled(beta, 0.5, b.Beta)
	return Params{beta, math.Sqrt(a.Gamma2 * b.Gamma2)}
}

func heldAt(beta []float64) map[int]float64 {
	held := map[int]float64{}
	for j, b := range beta {
		held[j] = b
	}
	return held
}

// newFit carries the Monte Carlo error of the score over to the estimates.
func newFit(p Params, sampler Sampler, covariance [][]float64, s *sweep, steps float64) *Fit {
	fit := &Fit{
		Params: p, Sampler: sampler, Covariance: covariance,
		SampleSize: s.sampleSize / steps, LeastSampleSize: s.leastSize, Starved: s.starved,
	}
	n := len(covariance)
	for i, row := range covariance {
		if !math.IsInf(row[i], 1) {
			fit.Shift = max(fit.Shift, math.Abs(floats.Dot(row, s.shift[:n]))/math.Sqrt(row[i]))
		}
		var variance float64
		for j := range row {
			variance += row[j] * floats.Dot(s.variance[j][:n], row)
		}
		fit.Noise, fit.Bias = append(fit.Noise, math.Sqrt(math.Abs(variance))), append(fit.Bias, floats.Dot(row, s.bias[:n]))
	}
	fit.Noise, fit.Bias = append(fit.Noise, math.Sqrt(s.variance[n][n])), append(fit.Bias, s.bias[n])
	return fit
}

func (f *Fit) standardError(j int) float64 { return math.Sqrt(f.Covariance[j][j]) }

// NoiseShare returns the largest Monte Carlo error of any estimate, bias included, in its own
// standard errors. Half of the bias that the jackknife removed counts, as a bound on what it left.
func (f *Fit) NoiseShare() (share float64) {
	left := 1.0
	if f.Sampler.Jackknifed {
		left = 0.5
	}
	for j := range f.Covariance {
		if !math.IsInf(f.Covariance[j][j], 1) {
			share = max(share, math.Hypot(f.Noise[j], left*f.Bias[j])/f.standardError(j))
		}
	}
	return share
}
