package habitat

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"spoor/lib/geo"
	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// The limits on simulating a diffusion: Euler steps, and fixes kept, over all paths.
const (
	maxDiffusionSteps = 1e10
	maxDiffusionFixes = 1e8
)

// DiffusionOptions sets how [SimulateLangevin] and [SimulatePotential] draw their paths.
type DiffusionOptions struct {
	// Starts holds the x and y at which each path begins. The default is one path.
	Starts [][2]float64
	// Step is the longest Euler step in seconds; 0 for a hundredth of the median interval.
	Step       float64
	Projection *geo.Projection // of the paths, where it is known
	Seed       uint64
}

// eulerStep returns the move from fix i to the next.
func eulerStep(t *track.Track, i int) euler.Step {
	return euler.Step{X: t.X[i], Y: t.Y[i], DX: t.X[i+1] - t.X[i], DY: t.Y[i+1] - t.Y[i], DT: t.T[i+1] - t.T[i]}
}

// diffusionUnit is the unit of γ² and σ². Simulated tracks keep the plain one, in which their
// parameters were given.
func diffusionUnit(tracks track.Tracks) table.Unit {
	if tracks[0].Elapsed && tracks[0].Projection == nil {
		return "m²/sec"
	}
	return table.SquareMetresPerSecond
}

// chiSquaredVariance returns a variance whose estimate is a scaled chi-squared.
func chiSquaredVariance(value, dof float64, unit table.Unit) table.Estimate {
	return table.Estimate{Value: value, Low: value * dof / num.ChiSquaredQuantile(0.975, dof), High: value * dof / num.ChiSquaredQuantile(0.025, dof), Unit: unit}
}

// stepWarnings passes on the checks of the data. It also warns of too few steps, and of gaps that hold
// much of the time, since a step's weight in the drift grows with its duration.
func stepWarnings(tracks track.Tracks, steps []euler.Step, coefficients int, options string) (warnings []string) {
	warnings = track.Doubts(tracks, track.Sensitivity{Area: true, Steps: true, Exact: true})
	if enough := max(20, 5*coefficients); len(steps) < enough {
		warnings = append(warnings, fmt.Sprintf("There are only %d steps of %s, and this model needs %d or more: the estimates and their intervals cannot be trusted. "+
			"Use more fixes, or fit several tracks together.", len(steps), track.Subject(tracks), enough))
	}
	durations := make([]float64, len(steps))
	for i, step := range steps {
		durations[i] = step.DT
	}
	return append(warnings, track.GapsAbove(track.GapLimit(durations), durations).Warning(0.1, track.Subject(tracks), "Such long steps have a large influence on the fit.", options)...)
}

// misfitWarning warns if the steps' residuals are not independent and normal, as a diffusion's intervals
// assume. They are correlated if the animal keeps its heading, and heavy-tailed if it changes its speed.
func misfitWarning(ctx context.Context, steps []euler.Step, advice string, drift func(i int) (vx, vy float64, err error)) ([]string, error) {
	const enough, strong = 50_000, 0.2
	const heavy = 3 // the variance of the squared residuals over that of normal ones
	var lastX, lastY, products, squares, fourths float64
	steps = steps[:min(len(steps), enough)]
	for i, step := range steps {
		vx, vy, err := drift(i)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		x, y := (step.DX-vx*step.DT)/math.Sqrt(step.DT), (step.DY-vy*step.DT)/math.Sqrt(step.DT)
		if i > 0 && step.X-steps[i-1].X == steps[i-1].DX && step.Y-steps[i-1].Y == steps[i-1].DY {
			products += x*lastX + y*lastY
		}
		lastX, lastY, squares = x, y, squares+x*x+y*y
		fourths += (x*x + y*y) * (x*x + y*y)
	}
	if correlation := products / squares; correlation > max(strong, 3/math.Sqrt(float64(2*len(steps)))) {
		return []string{fmt.Sprintf("Successive steps are correlated (%.2f) beyond what the drift explains, so the intervals are too narrow. %s", correlation, advice)}, nil
	}
	if spread := float64(len(steps))*fourths/(squares*squares) - 1; spread > heavy {
		return []string{fmt.Sprintf("The lengths of the steps vary much more than the model allows, so the interval of the movement variance is at least %.1f times too narrow. %s",
			math.Sqrt(spread), advice)}, nil
	}
	return nil, nil
}

// checkDiffusion checks what both simulations are given.
func checkDiffusion(beta []float64, terms int, varianceName string, variance float64) error {
	if len(beta) != terms {
		return fault.Errorf(fault.ErrBadOption, "%d values of beta were given for %d terms; give one for each", len(beta), terms)
	}
	if j := slices.IndexFunc(beta, func(b float64) bool { return !num.Finite(b) }); j >= 0 {
		return fault.Errorf(fault.ErrBadOption, "beta[%d] is %g; it must be finite", j, beta[j])
	}
	if !(variance > 0) || !num.Finite(variance) {
		return fault.Errorf(fault.ErrBadOption, "%s is %g; give a positive number of m²/s", varianceName, variance)
	}
	return nil
}

// plan checks the times and the options, and fills in the step and a single start.
func (o *DiffusionOptions) plan(times []float64, x, y float64) error {
	if len(o.Starts) == 0 {
		o.Starts = [][2]float64{{x, y}}
	}
	if float64(len(times))*float64(len(o.Starts)) > maxDiffusionFixes {
		return fault.Errorf(fault.ErrTooLarge, "%d paths of %d fixes are past the limit of %g fixes", len(o.Starts), len(times), float64(maxDiffusionFixes))
	}
	if err := (&track.Track{ID: "the list of times", T: times, X: make([]float64, len(times)), Y: make([]float64, len(times))}).Require(2); err != nil {
		return err
	}
	if i := slices.IndexFunc(o.Starts, func(s [2]float64) bool { return !num.Finite(s[0] + s[1]) }); i >= 0 {
		return fault.Errorf(fault.ErrBadOption, "Starts[%d] is %v; it must be finite", i, o.Starts[i])
	}
	if err := cmp.Or(table.CheckSeconds("Step", o.Step), table.CheckSpacing(times)); err != nil {
		return err
	}
	if o.Projection.Geographic() {
		return fault.Errorf(fault.ErrBadOption, "the paths' Projection is in degrees; give one in metres")
	}
	if o.Step = cmp.Or(o.Step, num.MedianGap(times)/100); !(o.Step > 0) {
		return fault.Errorf(fault.ErrBadOption, "Step is %g; give a positive number of seconds, or 0 to have it chosen", o.Step)
	}
	if steps := (times[len(times)-1] - times[0]) / o.Step * float64(len(o.Starts)); steps > maxDiffusionSteps {
		return fault.Errorf(fault.ErrTooLarge, "a Step of %g s makes %.3g Euler steps, past the limit of %g; make it longer", o.Step, steps, float64(maxDiffusionSteps))
	}
	return nil
}

// simulate draws a path from each start, with the IDs "path 1", "path 2" … padded to sort in order.
func (o *DiffusionOptions) simulate(ctx context.Context, times []float64, diffusion func(id string) (euler.Diffusion, error)) (track.Tracks, error) {
	tracks := make(track.Tracks, len(o.Starts))
	ctx, task := work.Start(ctx, "Simulating", int64(len(tracks)*(len(times)-1)))
	defer task.End()
	err := work.For(ctx, len(tracks), func(_, i int) error {
		id := fmt.Sprintf("path %0*d", len(strconv.Itoa(len(tracks))), i+1)
		d, err := diffusion(id)
		if err != nil {
			return err
		}
		// The streams count down, away from those of a fit's bridges with the same seed.
		x, y, err := d.Simulate(ctx, o.Starts[i][0], o.Starts[i][1], times, o.Step, work.Rand(o.Seed, ^uint64(i)), task)
		if err == nil {
			tracks[i], err = track.NewTrack(id, times, x, y)
		}
		if err != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", id, err))
		}
		if t := tracks[i]; o.Projection != nil {
			t.Projection, t.Lon, t.Lat = o.Projection, make([]float64, len(x)), make([]float64, len(x))
			for k := 0; k < len(x) && ctx.Err() == nil; k++ {
				t.Lon[k], t.Lat[k] = o.Projection.ToLonLat(x[k], y[k])
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return tracks, nil
}
