package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Travel is how fast and how far an animal moved.
//
//spoor:result Travel 1
type Travel struct {
	ID         string
	From, To   float64        // the period, on the track's clock
	Speed      table.Estimate // the mean over the period
	PathLength table.Estimate
	Notes      []string // the fit's remarks on timescales that the fixes are too far apart to show
	Warnings   []string
	Provenance result.Methods
	// LeftOut is the time, in seconds, in gaps longer than MaxGap. Neither estimate includes it.
	LeftOut float64
}

// MeanSpeedOptions changes what [MeanSpeed] estimates.
type MeanSpeedOptions struct {
	From, To float64 // a period within the track; zero stands for the track's own start or end
	Seed     uint64  // of the simulations behind the intervals; the estimates do not depend on it
	ID       string  // which animal, if the fit is of a population
	MaxGap   float64 // leave out gaps between fixes longer than this, in seconds; 0 keeps all
}

// speedSimulations is enough for an interval's width to within about 10%.
const speedSimulations = 48

// slopeNodes is how many moments tell how the speed depends on the parameters, to a few percent.
const slopeNodes = 1500

// MeanSpeed estimates the mean speed and the length of the true path, given the fixes. Straight
// lines between fixes underestimate the length, and location error makes it too long. MeanSpeed
// corrects for both. It needs a model whose paths have a velocity, such as OUF or IOU.
//
// The estimate is the expected speed, integrated over time. The intervals allow for the many paths
// that pass the fixes, by simulation, and for the uncertainty of the parameters. In a long gap the
// animal is taken to have moved as usual, with a warning, unless MaxGap leaves the gap out.
func MeanSpeed(ctx context.Context, fit *Fitted, options ...MeanSpeedOptions) (*Travel, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, track.CheckMaxGap(o.MaxGap)); err != nil {
		return nil, err
	}
	k, err := fit.kriging(ctx, o.ID)
	if err != nil {
		return nil, err
	}
	first, last := k.track.T[0], k.track.T[k.track.Len()-1]
	from, to := cmp.Or(o.From, first), cmp.Or(o.To, last)
	if !(first <= from && from < to && to <= last) {
		return nil, fault.Errorf(fault.ErrBadOption, "the period from %.15g to %.15g is not within the track of %s, which runs from %.15g to %.15g", from, to, k.track.Name(), first, last)
	}
	longest := cmp.Or(o.MaxGap, math.Inf(1))
	gaps := track.GapsBetween(k.track, from, to, longest)
	if gaps.InAll == 0 {
		return nil, fmt.Errorf("every gap of %s in this period is longer than MaxGap, %s; raise it", k.track.Name(), table.Seconds.Format(o.MaxGap))
	}
	ctx, task := work.Start(ctx, "Estimating speed", 3)
	defer task.End()
	speed, err := k.expectedSpeed(ctx, fit.estimate.X, k.nodes(from, to, 8, longest))
	if errors.Is(err, gauss.ErrNoVelocity) {
		return nil, fmt.Errorf("%w, so their length is infinite; speed needs a smooth model such as lib.OUF or lib.IOU, and fixes close enough for tauF to be above 0", err)
	}
	if err != nil {
		return nil, err
	}
	task.Add(1)
	coarse := k.nodes(from, to, 3, longest)
	ofParameters, err := k.speedVarianceFromParameters(ctx, coarse.Thinned(slopeNodes))
	if err != nil {
		return nil, err
	}
	task.Add(1)
	ofPaths, simulations, err := k.speedVarianceFromPaths(ctx, coarse, o.Seed)
	if err != nil {
		return nil, err
	}
	reach := num.Z95 * math.Sqrt(ofParameters+ofPaths) / speed
	travel := &Travel{ID: k.track.ID, From: from, To: to,
		Speed: table.LogNormalEstimate(speed, reach, table.MetresPerSecond), PathLength: table.LogNormalEstimate(speed*gaps.InAll, reach, table.Metres)}
	travel.Notes = slices.DeleteFunc(slices.Clone(fit.Notes), func(note string) bool { return !track.Mentions(note, "below the sampling interval") })
	// A gap lengthens the path by about its share of the time, so it matters where that nears the interval's half-width.
	travel.Warnings = slices.Concat(fit.Warnings, gaps.Warning(min(reach/2, 0.1), k.track.Name(),
		"The animal was not seen then, so that share of the speed and the path length is the model's guess.", "MeanSpeedOptions"))
	text := fmt.Sprintf("Mean speed was the time average of the expected speed given the fixes. Its interval combined "+
		"the variance among %d conditional simulations with that due to the parameters, by the delta method.", simulations)
	if leftOut := to - from - gaps.InAll; leftOut > o.MaxGap*1e-6 && o.MaxGap > 0 {
		travel.LeftOut, text = leftOut, text+" Gaps longer than "+table.Seconds.Format(o.MaxGap)+" were left out."
	}
	travel.Provenance = fit.Methods().FollowedBy(text).WithSeed(o.Seed)
	return travel, nil
}

// nodes returns a rule for integrating over a period, with about each nodes in the usual gap and
// more in longer ones. Gaps longer than longest are left out. Long tracks get fewer nodes a gap,
// and short periods more.
func (k kriging) nodes(from, to, each, longest float64) gauss.Nodes {
	usual := (&gauss.Problem{Series: []gauss.Series{k.series}}).Sampling().Median
	gaps := min((to-from)/usual, float64(k.track.Len()))
	each *= min(max(1, 30/gaps), 8, 50_000/gaps)
	return gauss.Subdivide(k.track.T, from, to, func(gap float64) int {
		if gap > longest {
			return 0
		}
		return int(max(math.Round(each*min(max(math.Sqrt(gap/usual), 0.5), 30)), 2))
	})
}

func (k kriging) expectedSpeed(ctx context.Context, x gauss.Point, nodes gauss.Nodes) (float64, error) {
	velocity, err := k.predict(ctx, x, nodes.T, true)
	if err != nil {
		return 0, err
	}
	const batch = 256
	speeds := make([]float64, len(nodes.T))
	err = work.For(ctx, (len(speeds)+batch-1)/batch, func(_, b int) error {
		for i := b * batch; i < min((b+1)*batch, len(speeds)); i++ {
			speeds[i] = gauss.ExpectedLength(velocity.X[i], velocity.Y[i], velocity.Covariance.At(i))
		}
		return nil
	})
	return stat.Mean(speeds, nodes.Width), err
}

func (k kriging) speedVarianceFromParameters(ctx context.Context, nodes gauss.Nodes) (variance float64, err error) {
	variance = k.fit.estimate.Variance(func(x gauss.Point) (speed float64) {
		if err == nil {
			speed, err = k.expectedSpeed(ctx, x, nodes)
		}
		return speed
	})
	return variance, err
}

// speedVarianceFromPaths reads each simulated path's velocity off two positions close together.
// Given the fixes, long parts of a long track are independent. Their variances then add up, and a few
// paths give the sum as precisely as many paths give that of a short track.
func (k kriging) speedVarianceFromPaths(ctx context.Context, nodes gauss.Nodes, seed uint64) (variance float64, paths int, err error) {
	model, instant := k.fit.Model.spec, math.Inf(1)
	for i, value := range model.Values(k.fit.estimate.X) {
		if model.Params[i].Kind == gauss.Timescale && value > 0 {
			instant = min(instant, value/20)
		}
	}
	var times, widths []float64
	for i, t := range nodes.T {
		if next := t + min(instant, nodes.Width[i]/20); next > t && (len(times) == 0 || t > times[len(times)-1]) {
			times, widths = append(times, t, next), append(widths, nodes.Width[i])
		}
	}
	if len(times) == 0 {
		return math.NaN(), 0, nil
	}
	const fewPaths, fixesInPart, timescalesInPart = 8, 100, 100
	parts, total := 1, floats.Sum(widths)
	if !model.Costly && !model.Serial && k.fit.ConstantMean() {
		fixes := nodes.Gap[len(nodes.Gap)-1] - nodes.Gap[0]
		parts = max(min(fixes/fixesInPart, int(total/(20*instant)/timescalesInPart), speedSimulations), 1)
	}
	for _, paths = range []int{fewPaths, speedSimulations} {
		if parts*(paths-1) < speedSimulations-1 {
			continue
		}
		shares := slices.Collect(slices.Chunk(make([]float64, parts*paths), paths)) // of the speed, by part and path
		err := k.sample(ctx, times, paths, seed, func(path int, drawn gauss.Drawn) {
			xs, ys := drawn.X, drawn.Y
			for i, width := range widths {
				shares[i*parts/len(widths)][path] += width / total * math.Hypot(xs[2*i+1]-xs[2*i], ys[2*i+1]-ys[2*i]) / (times[2*i+1] - times[2*i])
			}
		})
		variances := make([]float64, parts)
		for part := range variances {
			variances[part] = stat.Variance(shares[part], nil)
		}
		// These are Satterthwaite's degrees of freedom. They are few if one part, as with a long gap, holds most of the variance.
		variance = floats.Sum(variances)
		if dof := float64(paths-1) * variance * variance / floats.Dot(variances, variances); err != nil || dof >= speedSimulations-1 {
			return variance, paths, err
		}
		parts = 1
	}
	return variance, paths, nil
}

// Table lays out the speed and the length with their 95% intervals.
func (t *Travel) Table() *table.Table {
	if t == nil {
		return &table.Table{Title: "No travel"}
	}
	tab := table.NewTable("Travel of "+cmp.Or(t.ID, "the animal"), "", "estimate (95% interval)")
	tab.Add("period", table.Seconds.Of(t.To-t.From))
	if t.LeftOut > 0 {
		tab.Add("left out, in gaps", table.Seconds.Of(t.LeftOut))
	}
	tab.Add("mean speed", t.Speed)
	tab.Add("path length", t.PathLength)
	tab.Notes, tab.Warnings = t.Notes, t.Warnings
	return tab
}

// Methods says how the speed was estimated, for a paper's methods section.
func (t *Travel) Methods() result.Methods {
	if t == nil {
		return result.Methods{}
	}
	return t.Provenance
}
