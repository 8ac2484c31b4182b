package tag

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// DrawOptions says how to draw random paths.
type DrawOptions struct {
	Seed uint64
}

// DistanceOptions says how to measure the distance travelled.
type DistanceOptions struct {
	// Step is the least time between the positions that are joined, in seconds. A random path grows
	// longer without bound as the step shrinks, so a distance means nothing without one. By default
	// it is a third of the median gap between fixes: the model has not been tested far below that.
	Step  float64
	Draws int // the number of sample paths: 400 by default, and from 40 to 100,000
	Seed  uint64
}

// DistanceTravelled is the length of the true path, measured at a stated step.
//
//spoor:result DistanceTravelled 1
type DistanceTravelled struct {
	table.Estimate         // the mean length of the sample paths, and their central 95%
	OfMeanPath     float64 // the length of the expected path at the same times, which is smoother and shorter
	// Smoothed is the mean length of the sample paths after their random part is made as smooth as the
	// dead-reckoned path. It equals Value if that path is as rough as the model assumes.
	Smoothed   float64
	Step       float64 // the median time between the positions that were joined
	Draws      int
	Warnings   []string
	Provenance result.Methods
}

// pathPosterior is a fitted axis.
type pathPosterior interface {
	Posterior(ctx context.Context, path meld.Path) (meld.Band, error)
	Sampler(ctx context.Context, path meld.Path) func(*rand.Rand) []float64
}

// pathDrawer draws from the posterior of a corrected path.
type pathDrawer struct {
	of   *track.Path
	trip *meldTrip
	fits [2]pathPosterior
}

// newPathDrawer fits the model again, which takes little time and lets a result be plain data.
func newPathDrawer(ctx context.Context, of *track.Path, fixes *track.Track, raw *track.Path, leastFixes int,
	fit func(ctx context.Context, trip *meldTrip, axis int) (pathPosterior, error)) (*pathDrawer, error) {
	trip, err := newMeldTrip(ctx, fixes, raw, leastFixes)
	if err != nil {
		return nil, err
	}
	d := &pathDrawer{of: of, trip: trip}
	return d, trip.eachAxis(ctx, "Fitting again", func(ctx context.Context, axis int) (err error) {
		d.fits[axis], err = fit(ctx, trip, axis)
		return err
	})
}

func (m *Melding) drawer(ctx context.Context) (*pathDrawer, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	return newPathDrawer(ctx, &m.Path, m.Fixes, m.Raw, m.Options.leastFixes(), func(ctx context.Context, trip *meldTrip, axis int) (pathPosterior, error) {
		return m.Options.fit(ctx, trip, axis, nil)
	})
}

func (d *Downscaling) drawer(ctx context.Context) (*pathDrawer, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}
	o, err := d.Options.withUnits(d.Fixes)
	if err != nil {
		return nil, err
	}
	return newPathDrawer(ctx, &d.Path, d.Fixes, d.Raw, leastDownscaleFixes, func(ctx context.Context, trip *meldTrip, axis int) (pathPosterior, error) {
		return o.fit(ctx, trip, axis, nil)
	})
}

// Sample draws n paths from the posterior, at the melding's times: each is a path that the animal
// might have taken. Together they may hold up to 50 million positions.
func (m *Melding) Sample(ctx context.Context, n int, options ...DrawOptions) (track.Tracks, error) {
	return samplePaths(ctx, m.drawer, n, options)
}

// Sample draws n paths from the posterior, as [Melding.Sample] does. They leave out the residual.
func (d *Downscaling) Sample(ctx context.Context, n int, options ...DrawOptions) (track.Tracks, error) {
	return samplePaths(ctx, d.drawer, n, options)
}

// Distance returns how far the animal travelled, from the lengths of sample paths. These paths are
// rough at every timescale, and a real path is often smooth. If that makes the distance too long,
// the result has a warning, and [DistanceTravelled.Smoothed] is the better estimate.
func (m *Melding) Distance(ctx context.Context, options ...DistanceOptions) (*DistanceTravelled, error) {
	return measureDistance(ctx, m.drawer, options)
}

// Distance returns how far the animal travelled, as [Melding.Distance] does.
func (d *Downscaling) Distance(ctx context.Context, options ...DistanceOptions) (*DistanceTravelled, error) {
	return measureDistance(ctx, d.drawer, options)
}

// draw calls use with each of n draws, on all cores.
func (d *pathDrawer) draw(ctx context.Context, n int, seed uint64, use func(i int, x, y []float64) error) error {
	ctx, task := work.Start(ctx, "Drawing paths", int64(n))
	defer task.End()
	samplers := make([][2]func(*rand.Rand) []float64, work.Workers(n))
	return work.For(ctx, n, func(worker, i int) error {
		defer task.Add(1)
		sampler := &samplers[worker]
		if sampler[0] == nil {
			sampler[0], sampler[1] = d.fits[0].Sampler(ctx, d.trip.paths[0]), d.fits[1].Sampler(ctx, d.trip.paths[1])
		}
		rng := work.Rand(seed, uint64(i))
		return use(i, sampler[0](rng), sampler[1](rng))
	})
}

func samplePaths(ctx context.Context, drawer func(context.Context) (*pathDrawer, error), n int, options []DrawOptions) (track.Tracks, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	d, err := drawer(ctx)
	if err != nil {
		return nil, err
	}
	times := d.trip.paths[0].T
	if most := max(1, mostPathTimes/len(times)); n < 1 || n > most {
		return nil, badOption("%d sample paths were asked for; with %s positions in each, ask for 1 to %s", n, words.Count(len(times)), words.Count(most))
	}
	tracks, fixes := make(track.Tracks, n), d.trip.fixes
	err = d.draw(ctx, n, o.Seed, func(i int, x, y []float64) error {
		tracks[i] = &track.Track{ID: fmt.Sprintf("%s, sample %0*d", cmp.Or(fixes.ID, "path"), len(strconv.Itoa(n)), i+1),
			T: slices.Clone(times), X: shiftedBy(x, fixes.X[0]), Y: shiftedBy(y, fixes.Y[0]), Elapsed: fixes.Elapsed, Projection: fixes.Projection}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return tracks, nil
}

func measureDistance(ctx context.Context, drawer func(context.Context) (*pathDrawer, error), options []DistanceOptions) (*DistanceTravelled, error) {
	const leastDraws, usualDraws, mostDraws = 40, 400, 100_000
	o, err := call.Options(options)
	if err = cmp.Or(err, checkOptionSize("Step", o.Step, "seconds")); err != nil {
		return nil, err
	}
	if o.Draws = cmp.Or(o.Draws, usualDraws); o.Draws < leastDraws || o.Draws > mostDraws {
		return nil, badOption("Draws is %d; give from %d to %s", o.Draws, leastDraws, words.Count(mostDraws))
	}
	d, err := drawer(ctx)
	if err != nil {
		return nil, err
	}
	gap := num.MedianGap(d.trip.fixes.T)
	d.trip.paths = thinPaths(d.trip.whole, cmp.Or(o.Step, gap/3))
	bands, err := d.trip.posteriors(ctx, d.fits)
	if err != nil {
		return nil, err
	}
	lengths, smoothed, kept := make([]float64, o.Draws), make([]float64, o.Draws), math.Sqrt(d.trip.roughness(d.trip.paths))
	err = d.draw(ctx, o.Draws, o.Seed, func(i int, x, y []float64) error {
		lengths[i] = track.PolylineLength(x, y)
		for axis, values := range [2][]float64{x, y} {
			for k, mean := range bands[axis].Mean {
				values[k] -= (1 - kept) * (values[k] - mean)
			}
		}
		smoothed[i] = track.PolylineLength(x, y)
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(lengths)
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.LinInterp, lengths, nil) }
	result := &DistanceTravelled{Estimate: table.Estimate{Value: stat.Mean(lengths, nil), Low: quantile(0.025), High: quantile(0.975), Unit: table.Metres},
		OfMeanPath: track.PolylineLength(bands[0].Mean, bands[1].Mean), Step: num.MedianGap(d.trip.paths[0].T), Draws: o.Draws, Warnings: slices.Clone(d.of.Warnings)}
	if result.Smoothed = stat.Mean(smoothed, nil); result.Smoothed < result.Low {
		result.Warnings = append(result.Warnings, fmt.Sprintf("This distance is probably too long. Over steps of %s the dead-reckoned path is smoother than the model assumes, "+
			"so the sample paths zigzag more than the animal did. Paths as smooth as the dead-reckoned one are about %s long. Report that figure, or use a longer Step.",
			table.Seconds.Format(result.Step), table.Metres.Format(result.Smoothed)))
	}
	if result.Value > 1.5*result.OfMeanPath {
		result.Warnings = append(result.Warnings, "More than a third of this distance comes from random movement that the model adds, and that no sensor recorded. Try a longer Step.")
	}
	result.Provenance = d.of.Methods().FollowedBy(fmt.Sprintf("The distance travelled is the mean length of %s paths drawn from the posterior, "+
		"with positions typically %s apart.", words.Count(o.Draws), table.Seconds.Format(result.Step))).WithSeed(o.Seed)
	return result, nil
}

// thinPaths keeps the ends, and each point that is at least step after the last one kept.
func thinPaths(paths [2]meld.Path, step float64) (thin [2]meld.Path) {
	times, last := paths[0].T, math.Inf(-1)
	for i, t := range times {
		if t-last >= step-sameInstant || i == len(times)-1 {
			for axis := range thin {
				thin[axis] = meld.Path{T: append(thin[axis].T, t), X: append(thin[axis].X, paths[axis].X[i])}
			}
			last = t
		}
	}
	return thin
}

// Table shows the distance beside the length of the expected path.
func (d *DistanceTravelled) Table() *table.Table {
	if d == nil {
		return result.TableOf(d)
	}
	tab := table.NewTable("Distance travelled", "", "length")
	tab.Add("true path", d.Estimate)
	if d.Smoothed < d.Value {
		tab.Add("if as smooth as the dead-reckoned path", table.Metres.Of(d.Smoothed))
	}
	tab.Add("expected path, at the same step", table.Metres.Of(d.OfMeanPath))
	tab.Notes = []string{fmt.Sprintf("From %s sample paths, with positions typically %s apart. A shorter step gives a longer distance.",
		words.Count(d.Draws), table.Seconds.Format(d.Step))}
	tab.Warnings = d.Warnings
	return tab
}

// Param returns "distance", "smoothed" or "ofMeanPath". An unknown name panics with a list of the known ones.
func (d *DistanceTravelled) Param(name string) table.Estimate {
	if d == nil {
		return result.Param(d, name)
	}
	return estimates{"distance": d.Estimate, "smoothed": table.PointEstimate(d.Smoothed, table.Metres), "ofMeanPath": table.PointEstimate(d.OfMeanPath, table.Metres)}.get(name)
}

// Methods says how the distance was found, for a paper's methods section.
func (d *DistanceTravelled) Methods() result.Methods { return d.Provenance }
