package selection

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/selection/internal/lattice"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// stepWalker takes steps from a fit. It weighs a randomly shifted set of possible steps, and draws one of them.
type stepWalker struct {
	*stepBlock
	fit              *SSF
	points           *lattice.Lattice
	random           *rand.Rand
	own              []int // the observed steps of the animal whose conditions it repeats
	allows           func(x, y float64) bool
	x, y, heading, t float64
	weights          []float64
	startNames       []string
}

// newWalker starts a walker at one of the observed steps of an animal, with n possible steps to choose from.
func (s *SSF) newWalker(points *lattice.Lattice, own []int, start, n int, random *rand.Rand) (w *stepWalker, err error) {
	w = &stepWalker{fit: s, points: points, random: random, own: own, heading: s.model.steps[own[start]].heading, weights: make([]float64, n)}
	w.startNames = slices.Collect(maps.Keys(s.model.atStart))
	w.stepBlock, err = s.model.newBlock(n)
	w.x, w.y, w.t = s.model.place(s.model.steps[own[start]], true)
	return w, err
}

// likeNow returns the observed step whose conditions hold at the walker's time. The observed period
// repeats, and a gap in it is filled from the same time of the following days.
func (w *stepWalker) likeNow() int {
	start := func(k int) float64 { _, _, t := w.place(w.steps[w.own[k]], true); return t }
	first := start(0)
	period := table.Day * math.Ceil((start(len(w.own)-1)-first+w.interval/2)/table.Day)
	k := 0
	for day := 0.0; day < period; day += table.Day {
		t := first + math.Mod(w.t+day-first+w.interval/2, period) - w.interval
		if k = min(len(w.own)-1, sort.Search(len(w.own), func(k int) bool { return start(k) > t })); math.Abs(start(k)-t-w.interval/2) <= w.interval/2 {
			break
		}
	}
	return w.own[k]
}

// advance takes one step under the conditions of the observed step i. It leaves the possible ends in the block, and their probabilities in weights.
func (w *stepWalker) advance(i int) error {
	n := len(w.weights)
	if len(w.atStart) > 0 {
		_, _, t := w.place(w.steps[i], true)
		if err := w.sample(w.atStart, []float64{w.x}, []float64{w.y}, []float64{t}, w.columns, 0); err != nil {
			return err
		}
	}
	here := make([]float64, 0, 4)
	for _, name := range w.startNames {
		here = append(here, w.columns[name].Numbers[0])
	}
	for range 100 {
		w.spread(0, n, w.points.Set(n, w.random.Uint64()), i, w.x, w.y, w.heading)
		for j, name := range w.startNames {
			// A start without a value, or in a class that no observed step starts in, keeps the observed step's value.
			column := w.columns[name]
			if known := w.design.Levels[name]; math.IsNaN(here[j]) || column.Levels != nil && known != nil && !slices.Contains(known, column.Levels[int(here[j])]) {
				continue
			}
			for k := range n {
				column.Numbers[k] = here[j]
			}
		}
		if err := w.evaluate(n); err != nil {
			return err
		}
		s, xs, ys := w.take(0, n), w.geometry[5], w.geometry[6]
		for k := 0; w.allows != nil && k < n; k++ {
			if !w.allows(xs[k], ys[k]) {
				s.Offset[k] = math.NaN()
			}
		}
		s.Centre(w.chosen, 0, w.keep) // chosen is all zero
		if math.IsInf(s.Weights(w.fit.Coefficients, w.weights), -1) {
			continue
		}
		k := floats.MaxIdx(w.weights)
		for j, left := 0, w.random.Float64(); j < n; j++ {
			if left -= w.weights[j]; left < 0 {
				k = j
				break
			}
		}
		w.x, w.y, w.heading, w.t = xs[k], ys[k], w.heading+w.geometry[3][k], w.t+w.interval
		return nil
	}
	return fmt.Errorf("a simulated animal at x = %.0f, y = %.0f has no place to go; check that the covariates and Within cover the tracks", w.x, w.y)
}

// SSFSimulateOptions adjusts [SSF.Simulate].
type SSFSimulateOptions struct {
	Paths int // the default is one for each animal
	Steps int // in each path; the default is as many as the animal has in the fit
	Seed  uint64
}

// maxSimulatedSteps limits the steps of one simulation.
const maxSimulatedSteps = 20_000_000

// Simulate returns paths that follow the fitted model, with the mean coefficients of a population. Each path starts where an
// animal did, and stays where the covariates have values. It meets that animal's conditions, such as its days and nights,
// in their order, and carries them as columns. The uncertainty of the coefficients is not included.
func (s *SSF) Simulate(ctx context.Context, options ...SSFSimulateOptions) (track.Tracks, error) {
	const choices = 256
	o, err := call.Options(options)
	if err = cmp.Or(err, s.withData()); err != nil {
		return nil, err
	}
	m := s.model
	animals := m.byAnimal(s.steps)
	o.Paths = cmp.Or(o.Paths, len(animals))
	if o.Paths < 0 || o.Steps < 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "Paths is %d and Steps is %d; neither may be negative", o.Paths, o.Steps)
	}
	if cmp.Or(o.Steps, len(s.steps)/len(animals)) > maxSimulatedSteps/o.Paths {
		return nil, fault.Errorf(fault.ErrTooLarge, "the paths would pass the limit of %s steps; ask for fewer Paths or Steps", words.Count(maxSimulatedSteps))
	}
	_, points, err := m.firstGuess(s.steps, s.Step)
	if err != nil {
		return nil, err
	}
	paths := make(track.Tracks, o.Paths)
	err = work.Repeat(ctx, "Simulating paths", o.Paths, func(ctx context.Context, k int) error {
		own := animals[k%len(animals)]
		w, err := s.newWalker(points, own, 0, choices, work.Rand(o.Seed, uint64(k)))
		t, x, y, like := []float64{w.t}, []float64{w.x}, []float64{w.y}, []int{}
		for n := cmp.Or(o.Steps, len(own)); n > 0 && err == nil; n-- {
			like = append(like, w.likeNow())
			err = cmp.Or(ctx.Err(), w.advance(like[len(like)-1]))
			t, x, y = append(t, w.t), append(x, w.x), append(y, w.y)
		}
		if err != nil {
			return err
		}
		animal := m.tracks[m.steps[own[0]].animal]
		path := &track.Track{ID: fmt.Sprintf("%s simulated %d", animal.ID, k+1), T: t, X: x, Y: y, Elapsed: animal.Elapsed, Projection: animal.Projection, Warnings: s.Warnings}
		paths[k], err = m.withConditions(path, animal, like)
		return err
	})
	if err != nil {
		return nil, err
	}
	return paths, nil
}

// withConditions gives a simulated path the columns that the model uses, from the observed steps that it followed.
func (m *stepModel) withConditions(path, animal *track.Track, like []int) (*track.Track, error) {
	for _, name := range animal.ColumnNames() {
		atStart, used := m.own[name+"_start"] == name, m.own[name] == name || m.own[name+"_end"] == name
		if !used && !atStart {
			continue
		}
		text, err := animal.Text(name)
		if err != nil {
			return nil, err
		}
		values := make([]string, len(like)+1)
		for k, i := range like {
			if values[k+1] = text[m.steps[i].to]; k == 0 || !used {
				values[k] = text[m.steps[i].from]
			}
		}
		if path, err = path.WithText(name, values); err != nil {
			return nil, err
		}
	}
	return path, nil
}

// SSFUDOptions adjusts [SSF.UD].
type SSFUDOptions struct {
	// Within keeps the simulated animals inside polygons. The default is the rectangle around the tracks, with a margin of a tenth.
	Within *geo.Shapes
	Cell   float64 // the side of a cell in metres; the default gives about 100 cells across
	Steps  int     // simulated in all; the default is 400,000
	Seed   uint64
}

// UD returns the long-run distribution of use that the fit implies, from simulated paths (Signer et al. 2017). This differs
// from a map of exp(β·x), because an animal reaches a patch only by moving. Most step-selection functions have no home range, so
// the paths fill the area that they are given, and the map shows relative use within it. Use is too low within about a step of its edge.
func (s *SSF) UD(ctx context.Context, options ...SSFUDOptions) (*ud.UD, error) {
	const walkers, groups, choices, blocks, mostCells = 32, 4, 48, 3, 4_000_000
	o, err := call.Options(options)
	if err = cmp.Or(err, s.withData()); err != nil {
		return nil, err
	}
	if o.Steps = cmp.Or(o.Steps, 400_000); o.Steps < 100*walkers || o.Steps > 10*maxSimulatedSteps {
		return nil, fault.Errorf(fault.ErrBadOption, "Steps is %d; give from %s to %s", o.Steps, words.Count(100*walkers), words.Count(10*maxSimulatedSteps))
	}
	m := s.model
	area, inside, err := m.walkingArea(ctx, o.Within)
	if err != nil {
		return nil, err
	}
	grid, err := ud.PlanGrid(ud.GridOptions{Cell: o.Cell}, udgrid.Extent(area), area.LongerSide()/120)
	if err != nil {
		return nil, err
	}
	if grid.Len() > mostCells {
		return nil, fault.Errorf(fault.ErrTooLarge, "the map would have %s cells, and the limit is %s; use a larger Cell", words.Count(grid.Len()), words.Count(mostCells))
	}
	if o.Within == nil { // fill the outer cells wholly
		area = geo.Extent(grid.Extent())
	}
	allows := func(x, y float64) bool { return area.Contains(x, y) && inside(x, y) }
	starts := slices.DeleteFunc(slices.Clone(s.steps), func(i int) bool { x, y, _ := m.place(m.steps[i], true); return !allows(x, y) })
	if len(starts) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "no step starts inside Within; check the polygons and their coordinate system")
	}
	_, points, err := m.firstGuess(s.steps, s.Step)
	if err != nil {
		return nil, err
	}
	var surfaces [groups]udgrid.Surface
	var visits [groups][2][blocks * blocks]float64 // in the early and the late part of the paths
	animals, length := m.byAnimal(s.steps), o.Steps/walkers
	burn := length / 5
	ctx, task := work.Start(ctx, "Simulating long-run use", walkers)
	defer task.End()
	err = work.For(ctx, groups, func(_, g int) error {
		surfaces[g] = udgrid.NewSurface(grid)
		for k := g; k < walkers; k += groups {
			start := starts[k*len(starts)/walkers]
			own := animals[slices.IndexFunc(animals, func(own []int) bool { return own[len(own)-1] >= start })]
			w, err := s.newWalker(points, own, sort.SearchInts(own, start), choices, work.Rand(o.Seed, uint64(k)))
			if err != nil {
				return err
			}
			w.allows = allows
			for n := range length {
				if err := cmp.Or(ctx.Err(), w.advance(w.likeNow())); err != nil {
					return err
				}
				// Each possible end counts with its probability, which is much less noisy than the one that was drawn.
				for j := 0; j < choices && n >= burn; j++ {
					if weight := w.weights[j]; weight > 0 {
						col, row := min(grid.Cols-1, int((w.geometry[5][j]-grid.West)/grid.Cell)), min(grid.Rows-1, int((w.geometry[6][j]-grid.South)/grid.Cell))
						surfaces[g].P[row*grid.Cols+col] += weight
						visits[g][2*(n-burn)/(length-burn)][row*blocks/grid.Rows*blocks+col*blocks/grid.Cols] += weight
					}
				}
			}
			task.Add(1)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for g := 1; g < groups; g++ {
		floats.Add(surfaces[0].P, surfaces[g].P)
		floats.Add(visits[0][0][:], visits[g][0][:])
		floats.Add(visits[0][1][:], visits[g][1][:])
	}
	u, err := ud.FromSurface(s.Subject, "long-run use", surfaces[0], m.tracks[0].Projection, s.Methods().FollowedBy(
		fmt.Sprintf("The long-run distribution of use was estimated from %d simulated paths of %s steps, without the first fifth of each (Signer et al. 2017).", walkers, words.Count(length)),
		"Signer J, Fieberg J, Avgar T (2017). Estimating utilization distributions from fitted step-selection functions. Ecosphere 8, e01771.").WithSeed(o.Seed))
	if err != nil {
		return nil, err
	}
	u.Warnings = slices.Clone(s.Warnings)
	if moved := floats.Distance(visits[0][0][:], visits[0][1][:], 1) / float64(walkers*(length-burn)); moved > 0.12 {
		u.Warnings = append(u.Warnings, fmt.Sprintf("The simulated paths have not settled: %s of their use moved between the early and the late part. Give more Steps, or a smaller area as Within.", table.FormatPercent(moved)))
	}
	return u, nil
}

// walkingArea returns the rectangle around the polygons or the tracks, and a test for the polygons.
func (m *stepModel) walkingArea(ctx context.Context, within *geo.Shapes) (area geo.Extent, inside func(x, y float64) bool, err error) {
	if within == nil {
		area = m.tracks.Extent()
		return area.Widen(area.LongerSide() / 10), func(_, _ float64) bool { return true }, nil
	}
	if within.Projection != nil && m.tracks[0].Projection != nil {
		if within, err = within.Reproject(ctx, m.tracks[0].Projection); err != nil {
			return area, nil, err
		}
	}
	h, err := raster.NewLandscape([]raster.Covariate{raster.InsideOf("Within", within)}, raster.Site{Projection: m.tracks[0].Projection, Extent: m.tracks.Extent()})
	if err != nil {
		return area, nil, err
	}
	return within.Extent(), func(x, y float64) bool { return h.Covariates[0].At(x, y) > 0.5 }, nil
}
