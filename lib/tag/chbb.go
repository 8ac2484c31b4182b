package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// CHBB is a conditionally heterogeneous Brownian bridge (Liu 2017, chapter 5). The positions at
// its knots form a Brownian bridge, and between each two knots runs another, with a variance of its
// own. The first and last knot are the ends of the trip.
type CHBB struct {
	Knots          []float64 // increasing times, with both ends
	KnotVariance   float64   // σ₀², in m²/s
	PieceVariances []float64 // σ₁², one for each piece between knots
}

// SimulateCHBB draws a round trip from the origin, with independent axes, at increasing times from
// the first knot to the last.
func SimulateCHBB(ctx context.Context, model CHBB, times []float64, options ...DrawOptions) (*track.Track, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if err := checkKnots(model.Knots, len(model.PieceVariances), "PieceVariances", times); err != nil {
		return nil, err
	}
	for _, variance := range append([]float64{model.KnotVariance}, model.PieceVariances...) {
		if !(variance >= 0 && num.Finite(variance)) {
			return nil, badOption("the bridge has a variance of %v; each must be 0 or more, in m²/s", variance)
		}
	}
	var axes [2][]float64
	err = work.For(ctx, 2, func(_, axis int) error {
		axes[axis] = meld.SimulateBridges(model.Knots, 0, model.KnotVariance, model.PieceVariances, times, work.Rand(o.Seed, uint64(axis)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return track.NewTrack("simulated CHBB", times, axes[0], axes[1])
}

// checkKnots checks the knots of a simulation, the number of pieces in the named field, and the times.
func checkKnots(knots []float64, pieces int, field string, times []float64) error {
	if len(knots) < 2 || pieces != len(knots)-1 {
		return badOption("there are %d Knots and %d %s; give both ends among the knots, and one value for each piece between them", len(knots), pieces, field)
	}
	if err := checkPathTimes(knots, -math.MaxFloat64, math.MaxFloat64, "the finite numbers"); err != nil {
		return fmt.Errorf("Knots: %w", err)
	}
	return checkPathTimes(times, knots[0], knots[len(knots)-1], "the time of the knots")
}

// CHBBFit is a [CHBB] fitted to each axis of a track, with the same knots on both.
//
//spoor:result CHBBFit 2
type CHBBFit struct {
	Knots    []float64 // times of fixes, with the first and the last
	X, Y     CHBBAxis
	LogLik   float64 // of both axes, given the first and last fix
	Fixes    *track.Track
	Metric   KnotMetric   // by which the knots were chosen, if they were
	Choices  []KnotChoice // the steps of the search, in order; nil if the knots were given
	Backward bool         // whether each step deleted a knot
	Warnings []string
}

// CHBBAxis holds the variances of one axis. A variance is NaN if there is no fix to estimate it from.
type CHBBAxis struct {
	KnotVariance   table.Estimate
	PieceVariances []table.Estimate
}

// FitCHBB fits a [CHBB] by maximum likelihood, taking the fixes as exact. The knots are increasing
// times, each of which is moved to the nearest fix; the ends are added. Knots that you know from
// dive records or from a map are better than those of [ChooseKnots].
func FitCHBB(ctx context.Context, track *track.Track, knots []float64) (*CHBBFit, error) {
	axes, err := checkedBridgeAxes(ctx, track, knots)
	if err != nil {
		return nil, err
	}
	return newCHBBFit(track, axes, nearestFixes(track.T, knots)), nil
}

// checkedBridgeAxes checks a track and the knots that were given for it.
func checkedBridgeAxes(ctx context.Context, animal *track.Track, knots []float64) ([]*meld.Bridges, error) {
	if err := cmp.Or(ctx.Err(), animal.Require(3)); err != nil {
		return nil, err
	}
	if len(knots) > 0 {
		if err := checkPathTimes(knots, animal.T[0], animal.T[animal.Len()-1], "the time of "+animal.Name()); err != nil {
			return nil, fmt.Errorf("knots: %w", err)
		}
	}
	return bridgeAxes(animal)
}

// exactFixDoubts returns the warnings about a track, for a model that has no location error.
func exactFixDoubts(animal *track.Track) []string {
	return track.Doubts(track.Tracks{animal}, track.Sensitivity{Steps: true, Exact: true})
}

func estimateOrBlank(e table.Estimate) any {
	if math.IsNaN(e.Value) {
		return nil
	}
	return e
}

func bridgeAxes(track *track.Track) (axes []*meld.Bridges, err error) {
	for axis, values := range [2][]float64{track.X, track.Y} {
		b := meld.NewBridges(track.T, values)
		if b.Still(b.Piece(0, track.Len()-1)) {
			return nil, fmt.Errorf("%s is still or moves at a steady speed along %s, so a bridge has no variance to estimate", track.Name(), meldAxisNames[axis])
		}
		axes = append(axes, b)
	}
	return axes, nil
}

// nearestFixes returns the fixes nearest to some times, with the first and last, each once and in order.
func nearestFixes(fixTimes, times []float64) []int {
	indices := []int{0, len(fixTimes) - 1}
	for _, t := range times {
		indices = append(indices, num.NearestIndex(fixTimes, t))
	}
	slices.Sort(indices)
	return slices.Compact(indices)
}

func newCHBBFit(animal *track.Track, axes []*meld.Bridges, knots []int) *CHBBFit {
	fit := &CHBBFit{Fixes: bareFixes(animal, 0, animal.Len()), Warnings: exactFixDoubts(animal)}
	for _, k := range knots {
		fit.Knots = append(fit.Knots, animal.T[k])
	}
	for axis, out := range []*CHBBAxis{&fit.X, &fit.Y} {
		spreads := axes[axis].Spreads(knots)
		estimates := make([]table.Estimate, len(spreads))
		for k, s := range spreads {
			estimates[k] = exactVariance(s)
		}
		*out = CHBBAxis{estimates[0], estimates[1:]}
		fit.LogLik += axes[axis].LogLik(knots)
		if slices.ContainsFunc(spreads, axes[axis].Still) {
			fit.Warnings = append(fit.Warnings, fmt.Sprintf("On the %s axis some fixes lie exactly on their bridge's straight line. "+
				"That variance is 0, so the log-likelihood cannot be used.", meldAxisNames[axis]))
		}
	}
	return fit
}

// exactVariance has an exact chi-squared interval. It is NaN if there are no points.
func exactVariance(s meld.Spread) table.Estimate {
	if s.Points == 0 {
		return table.PointEstimate(math.NaN(), table.SquareMetresPerSecond)
	}
	return table.Estimate{Value: s.Variance(), Low: s.Squares / num.ChiSquaredQuantile(0.975, s.Points),
		High: s.Squares / num.ChiSquaredQuantile(0.025, s.Points), Unit: table.SquareMetresPerSecond}
}

// ByCHBB is interpolation with the band of a [CHBB] that has these knots. Its path is that of
// [ByInterpolation], so the two differ only in their coverage.
func ByCHBB(knots []float64) PathMethod {
	knots = slices.Clone(knots)
	return PathMethod{Name: "heterogeneous bridge", leastFixes: 3, gpsOnly: true,
		prepare: func(ctx context.Context, whole *meldTrip) (foldPredictor, error) {
			_, err := FitCHBB(ctx, whole.fixes, knots)
			return func(_ context.Context, fold *meldTrip) (bands [2]meld.Band, _ error) {
				for axis, a := range fold.axes {
					bands[axis] = meld.NewBridges(a.T, a.Y).Predict(nearestFixes(a.T, knots), fold.paths[axis].T)
				}
				return bands, nil
			}, err
		}}
}

// Path returns the straight lines between the fixes, at increasing times, with the band that each
// piece's variance gives. A piece with no fix inside takes the variance of the whole trip.
func (f *CHBBFit) Path(times []float64) (*track.Path, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	fixes := f.Fixes
	if err := checkPathTimes(times, fixes.T[0], fixes.T[fixes.Len()-1], "the time of "+fixes.Name()); err != nil {
		return nil, err
	}
	knots := nearestFixes(fixes.T, f.Knots)
	x, y := meld.NewBridges(fixes.T, fixes.X).Predict(knots, times), meld.NewBridges(fixes.T, fixes.Y).Predict(knots, times)
	p := track.NewPath(fixes, "heterogeneous bridge", f.Methods())
	p.T, p.X, p.Y, p.SDX, p.SDY, p.Warnings = slices.Clone(times), x.Mean, y.Mean, x.SD, y.SD, slices.Clone(f.Warnings)
	return &p, nil
}

// Table has a row for the knots and one for each piece.
func (f *CHBBFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "Heterogeneous bridge", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(f.Fixes.Name()+": conditionally heterogeneous Brownian bridge", "", "from", "lasting", "fixes inside", "variance, x", "variance, y")
	tab.Add("knots", nil, table.Seconds.Of(f.Fixes.Duration()), len(f.Knots)-2, estimateOrBlank(f.X.KnotVariance), estimateOrBlank(f.Y.KnotVariance))
	for k, from := range f.Knots[:len(f.Knots)-1] {
		start, inside := timeCell(from, f.Fixes.Elapsed), len(timesBetween(f.Fixes.T, from, f.Knots[k+1]))
		tab.Add(fmt.Sprint("piece ", k+1), start, table.Seconds.Of(f.Knots[k+1]-from), inside, estimateOrBlank(f.X.PieceVariances[k]), estimateOrBlank(f.Y.PieceVariances[k]))
	}
	tab.Notes = []string{fmt.Sprintf("Log-likelihood %v.", table.Decimal{Value: f.LogLik, Places: 2})}
	if n := len(f.Choices); n > 0 {
		tab.Notes = append(tab.Notes, fmt.Sprintf("The knots were chosen by the %v. Compared with no knots, its value is %s.", f.Metric, table.FormatNumber(f.Choices[n-1].Score)))
	}
	tab.Warnings = f.Warnings
	return tab
}

// Methods says how the fit was made, for a paper's methods section.
func (f *CHBBFit) Methods() result.Methods {
	chosen := "given in advance"
	if len(f.Choices) > 0 {
		how := "added"
		if f.Backward {
			how = "those left after deleting knots"
		}
		chosen = fmt.Sprintf("%s one at a time by the %v, a choice that favours short pieces of low variance", how, f.Metric)
	}
	return result.NewMethods(fmt.Sprintf("A conditionally heterogeneous Brownian bridge (Liu 2017) was fitted to each axis of %s by maximum likelihood. "+
		"Its %d inner knots were %s.", words.Fixes(f.Fixes.Len()), len(f.Knots)-2, chosen), result.CiteLiuThesis)
}

// Param returns a variance by name: "knots", or "piece1", "piece2" and so on, followed by ".x" or
// ".y". An unknown name panics with a list of the known ones.
func (f *CHBBFit) Param(name string) table.Estimate {
	mustBeSound(f.Check())
	e := estimates{}
	for axis, fit := range []CHBBAxis{f.X, f.Y} {
		e["knots"+axisSuffixes[axis]] = fit.KnotVariance
		e.list("piece", axisSuffixes[axis], fit.PieceVariances)
	}
	return e.get(name)
}

// Check returns an error if the fit is nil, or if its fields do not fit together.
func (f *CHBBFit) Check() error {
	if f == nil {
		return errors.New("the fit is nil; get one from lib.FitCHBB or lib.ChooseKnots")
	}
	if pieces := len(f.Knots) - 1; pieces < 1 || len(f.X.PieceVariances) != pieces || len(f.Y.PieceVariances) != pieces {
		return fmt.Errorf("the fit has %d knots, and %d and %d piece variances; fit it again", len(f.Knots), len(f.X.PieceVariances), len(f.Y.PieceVariances))
	}
	return f.Fixes.Require(3)
}
