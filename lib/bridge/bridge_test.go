package bridge

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// moveReference is what the R package move gives for Leroy, in metres and minutes.
type moveReference struct {
	BBMM struct{ Variance, LogLik float64 }
	BGB  struct {
		Parallel   float64 `json:"para_sd"`
		Orthogonal float64 `json:"orth_sd"`
		LogLik     float64
	}
	DBBMM map[string]struct {
		Window, Margin int
		First          int `json:"interest_first"`
		Last           int `json:"interest_last"`
		Variance       []*float64
	}
	DBGB map[string]struct {
		Independent struct {
			Parallel   []*float64 `json:"para_sd"`
			Orthogonal []*float64 `json:"orth_sd"`
		}
	}
	UD struct {
		DBBMM, DBGB struct {
			Area50, Area95, Area99 float64
			Centroid               [2]float64
		}
	}
}

var (
	leroyBrownian  = BridgeOptions{Window: 39, Margin: 15, Error: 20}
	leroyBivariate = BridgeOptions{Bivariate: true, Window: 39, Margin: 15, Error: 20}
)

func leroyAndMove(tb testing.TB) (*track.Track, moveReference) {
	tracks, err := track.ReadTracks(shared.Path(tb, "data/leroy.csv"), track.ReadOptions{X: "x", Y: "y"})
	if err != nil {
		tb.Fatal(err)
	}
	var reference moveReference
	shared.JSON(tb, "reference/move.json", &reference)
	return tracks[0], reference
}

func mustBridge(tb testing.TB, animal *track.Track, o BridgeOptions) *Bridge {
	return expect.Value(FitBridge(tb.Context(), animal, o))(tb)
}

func mustBridgeUD(tb testing.TB, b *Bridge, cell float64) *ud.UD {
	return expect.Value(b.UD(tb.Context(), ud.GridOptions{Cell: cell}))(tb)
}

func mustCorrelatedWalk(tb testing.TB, fixes int, o track.WalkOptions) *track.Track {
	return expect.Value(track.CorrelatedWalk(fixes, o))(tb)
}

func TestStaticBridgesMatchMove(t *testing.T) {
	leroy, move := leroyAndMove(t)
	brownian := mustBridge(t, leroy, BridgeOptions{Error: 20})
	bivariate := mustBridge(t, leroy, BridgeOptions{Bivariate: true, Error: 20})
	for name, pair := range map[string][2]float64{
		"variance":         {table.Minute * brownian.Parallel[0] * brownian.Orthogonal[917], move.BBMM.Variance},
		"Brownian loglik":  {brownian.LogLik, move.BBMM.LogLik},
		"parallel":         {math.Sqrt(table.Minute) * bivariate.Parallel[0], move.BGB.Parallel},
		"orthogonal":       {math.Sqrt(table.Minute) * bivariate.Orthogonal[0], move.BGB.Orthogonal},
		"bivariate loglik": {bivariate.LogLik, move.BGB.LogLik},
	} {
		miss := math.Abs(pair[0]/pair[1] - 1)
		t.Logf("%s differs by %.2g", name, miss)
		if !(miss < 1e-5) {
			t.Errorf("%s is %.10g, want %.10g", name, pair[0], pair[1])
		}
	}
}

// worstMoveDifference compares as the reference does, relative to a value or to 1, and requires NaN
// on the same segments.
func worstMoveDifference(t *testing.T, sds []float64, power float64, want []*float64) (worst float64) {
	for i, sd := range sds {
		if (want[i] == nil) != math.IsNaN(sd) {
			t.Fatalf("segment %d is %v, want %v", i, sd, want[i])
		}
		if want[i] != nil {
			worst = max(worst, math.Abs(math.Pow(sd*math.Sqrt(table.Minute), power)-*want[i])/max(*want[i], 1))
		}
	}
	t.Logf("the worst segment differs by %.2g", worst)
	return worst
}

func TestDynamicBrownianBridgeMatchesMove(t *testing.T) {
	leroy, move := leroyAndMove(t)
	for name, want := range move.DBBMM {
		b := mustBridge(t, leroy, BridgeOptions{Window: want.Window, Error: 20})
		if worst := worstMoveDifference(t, b.Parallel, 2, want.Variance); worst > 1e-3 {
			t.Errorf("%s: a variance differs by %g", name, worst)
		}
		for i, used := range b.Used {
			if used != (want.First <= i && i <= want.Last) {
				t.Errorf("%s: Used[%d] is %v", name, i, used)
			}
		}
	}
}

func TestDynamicBivariateBridgeMatchesTheExactReference(t *testing.T) {
	leroy, move := leroyAndMove(t)
	b, want := mustBridge(t, leroy, leroyBivariate), move.DBGB["w39_m15"].Independent
	if worst := max(worstMoveDifference(t, b.Parallel, 1, want.Parallel), worstMoveDifference(t, b.Orthogonal, 1, want.Orthogonal)); worst > 1e-4 {
		t.Errorf("a standard deviation differs by %g", worst)
	}
	summary := b.SummariseDirectionality(1 / math.Sqrt(table.Minute))
	t.Logf("%+v", summary)
	if math.Abs(summary.Median-0.202) > 5e-4 {
		t.Errorf("the median directionality is %g", summary.Median)
	}
}

func TestBridgeDistributionsMatchMove(t *testing.T) {
	leroy, move := leroyAndMove(t)
	for _, o := range []BridgeOptions{leroyBrownian, leroyBivariate} {
		u, want := mustBridgeUD(t, mustBridge(t, leroy, o), 25), move.UD.DBBMM
		if o.Bivariate {
			want = move.UD.DBGB
		}
		for level, area := range map[float64]float64{0.5: want.Area50, 0.95: want.Area95, 0.99: want.Area99} {
			miss := u.Area(level).Value/area - 1
			t.Logf("%v: the area at %g differs by %.2f%%", o, level, 100*miss)
			if !(math.Abs(miss) < 0.02) {
				t.Fail()
			}
		}
		if x, y := u.Centroid(); math.Hypot(x-want.Centroid[0], y-want.Centroid[1]) > 0.5 {
			t.Errorf("%v: the centroid is (%g, %g), want %v", o, x, y, want.Centroid)
		}
	}
}

func TestABridgeDistributionIsTheSameOnAnyGrid(t *testing.T) {
	walk := mustCorrelatedWalk(t, 60, track.WalkOptions{Correlation: 0.95, Scale: 10, Seed: 1})
	b := mustBridge(t, walk, BridgeOptions{Bivariate: true, Window: 15})
	fine := mustBridgeUD(t, b, 1)
	for _, cell := range []float64{7, 50, 1e4} {
		coarse := mustBridgeUD(t, b, cell)
		if total := floats.Sum(coarse.P); math.Abs(total-1) > 1e-12 {
			t.Errorf("cells of %g m sum to %v", cell, total)
		}
		for i, p := range fine.P {
			x, y := ud.SurfaceOf(fine).Centre(i%fine.Cols, i/fine.Cols)
			coarse.P[int((y-coarse.South)/cell)*coarse.Cols+int((x-coarse.West)/cell)] -= p
		}
		if moved := floats.Norm(coarse.P, 1) / 2; moved > 2e-3 {
			t.Errorf("on cells of %g m, %g of the mass is elsewhere", cell, moved)
		}
	}
}

func TestGapsAreWarnedOfAndCanBeLeftOut(t *testing.T) {
	walk := mustCorrelatedWalk(t, 101, track.WalkOptions{Interval: table.Minute, Seed: 2})
	floats.AddConst(table.Day, walk.T[50:])
	with := mustBridgeUD(t, mustBridge(t, walk, BridgeOptions{}), 0)
	if len(with.Warnings) != 1 || !strings.Contains(with.Warnings[0], "gap of 1 day after fix 49") {
		t.Errorf("the warnings are %q", with.Warnings)
	}
	without := mustBridgeUD(t, mustBridge(t, walk, BridgeOptions{MaxGap: table.Hour}), 2)
	if len(without.Warnings) != 0 || without.Area(0.95).Value > with.Area(0.95).Value/10 {
		t.Errorf("without the gap: %v", without)
	}
	all := mustBridge(t, walk, BridgeOptions{})
	chosen := all.Only(func(i int) bool { return i != 49 })
	if !slices.Equal(mustBridgeUD(t, chosen, 2).P, without.P) || !all.Used[49] || len(chosen.Warnings) != 0 {
		t.Error("Only differs from MaxGap, or changes the fit that it came from")
	}
	if _, err := all.Only(func(int) bool { return false }).UD(t.Context()); err == nil {
		t.Error("no segments gave a distribution")
	}
}

func TestBridgesHandleStepsOfLengthZero(t *testing.T) {
	for _, resting := range []int{25, 60} {
		walk := mustCorrelatedWalk(t, 60, track.WalkOptions{Scale: 5, Seed: 3})
		for i := range resting {
			walk.X[i], walk.Y[i] = walk.X[resting-1], walk.Y[resting-1]
		}
		for _, o := range []BridgeOptions{{}, {Bivariate: true, Window: 11}, {Bivariate: true, Window: 11, Error: 1}} {
			b := mustBridge(t, walk, o)
			if err := mustBridgeUD(t, b, 0).Check(); err != nil || o.Window > 0 && b.Parallel[8] != 0 || strings.Contains(b.String(), "NaN") {
				t.Errorf("%d at rest: %v\n%v", resting, err, b)
			}
		}
	}
}

func TestErrorsByFixMoveWithTheWindow(t *testing.T) {
	walk := mustCorrelatedWalk(t, 200, track.WalkOptions{Scale: 5, Seed: 4})
	errs := append(slices.Repeat([]float64{1}, 100), slices.Repeat([]float64{3}, 100)...)
	mixed := mustBridge(t, walk, BridgeOptions{Bivariate: true, Window: 21, Errors: errs})
	for segment, sd := range map[int]float64{50: 1, 150: 3} {
		if want := mustBridge(t, walk, BridgeOptions{Bivariate: true, Window: 21, Error: sd}); mixed.Parallel[segment] != want.Parallel[segment] {
			t.Errorf("segment %d is %g, want %g", segment, mixed.Parallel[segment], want.Parallel[segment])
		}
	}
}

func TestBridgesFollowRotationAndScale(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		walk := mustCorrelatedWalk(t, 40, track.WalkOptions{Correlation: 0.7, Seed: rapid.Uint64().Draw(rt, "seed")})
		sin, cos := math.Sincos(rapid.Float64Range(0, 6).Draw(rt, "angle"))
		k := rapid.Float64Range(0.01, 1000).Draw(rt, "scale")
		moved := &track.Track{}
		for i := range walk.T {
			x, y := k*walk.X[i], k*walk.Y[i]
			moved.T, moved.X, moved.Y = append(moved.T, 1e9+4*walk.T[i]), append(moved.X, 5e5+cos*x-sin*y), append(moved.Y, sin*x+cos*y)
		}
		a := mustBridge(t, walk, BridgeOptions{Bivariate: true, Window: 15, Error: 0.05})
		b := mustBridge(t, moved, BridgeOptions{Bivariate: true, Window: 15, Error: 0.05 * k})
		for i, sd := range a.Orthogonal {
			if math.Abs(2*b.Orthogonal[i]/k-sd) > 1e-4 {
				rt.Fatalf("segment %d: %g becomes %g", i, sd, 2*b.Orthogonal[i]/k)
			}
		}
	})
}

func TestStaticIntervalsAndTheBrownianBandCover(t *testing.T) {
	const replicates = 2000
	var covered, inBand float64
	for seed := range uint64(replicates) {
		b := mustBridge(t, mustCorrelatedWalk(t, 39, track.WalkOptions{Scale: 3, Interval: table.Minute, Seed: seed}), BridgeOptions{Bivariate: true})
		if b.OrthogonalSD.Covers(3) {
			covered++
		}
		if low, high := b.BrownianBand(); low < b.Directionality()[0] && b.Directionality()[0] < high {
			inBand++
		}
	}
	if math.Abs(covered/replicates-0.95) > 0.015 || math.Abs(inBand/replicates-0.95) > 0.015 {
		t.Errorf("intervals cover %g of the time, and the band %g", covered/replicates, inBand/replicates)
	}
}

// The band is exact for one window. A dynamic index is a mean over several, and so varies less.
func TestTheBrownianBandIsCautiousForADynamicIndex(t *testing.T) {
	walk := mustCorrelatedWalk(t, int(expect.Trials(10_000, 30_000)), track.WalkOptions{})
	for _, o := range []BridgeOptions{{Window: 39, Margin: 15}, {Window: 71, Margin: 31}, {Window: 31, Margin: 11}, {Window: 39, Margin: 5}} {
		o.Bivariate = true
		summary := mustBridge(t, walk, o).SummariseDirectionality(0)
		t.Logf("%v: %+v", o, summary)
		if outside := summary.Above + summary.Below; outside > 0.05 || outside < 0.01 || math.Abs(summary.Median) > 0.01 {
			t.Fail()
		}
	}
}

func TestCorrelationRaisesDirectionalityAndFavoursTheBivariateBridge(t *testing.T) {
	brownian := BridgeOptions{Window: 71, Margin: 31, Error: 0.01}
	bivariate := brownian
	bivariate.Bivariate = true
	lastIndex, lastPerformance := 0.0, 1.0
	for _, correlation := range []float64{0.8, 0.95, 0.995} {
		walk := mustCorrelatedWalk(t, 249, track.WalkOptions{Correlation: correlation, Error: 0.01, Seed: 1})
		c, err := CompareBridges(t.Context(), walk, []BridgeOptions{brownian, bivariate}, BridgeComparisonOptions{Omit: 35})
		if err != nil {
			t.Fatal(err)
		}
		index, performance := mustBridge(t, walk, bivariate).SummariseDirectionality(0).Median, c.Performance[1].Value
		if index <= lastIndex || performance <= lastPerformance || !c.Best.Bivariate {
			t.Errorf("at %g the index is %g and the performance %g", correlation, index, performance)
		}
		if len(c.Omitted) != 35*c.Rounds || len(slices.Compact(slices.Sorted(slices.Values(c.Omitted)))) != len(c.Omitted) {
			t.Errorf("the omitted fixes are %v", c.Omitted)
		}
		lastIndex, lastPerformance = index, performance
	}
	if lastIndex < 0.5 || lastPerformance < 2 {
		t.Errorf("the straightest walk has index %g and performance %g; the paper has over 0.5 and 2", lastIndex, lastPerformance)
	}
}

func TestCorrelatedWalkHasItsCorrelationAndScale(t *testing.T) {
	walk := mustCorrelatedWalk(t, 50_000, track.WalkOptions{Correlation: 0.6, Scale: 2, Interval: 9})
	var cosine, square float64
	for i := 2; i < walk.Len(); i++ {
		ax, ay, bx, by := walk.X[i-1]-walk.X[i-2], walk.Y[i-1]-walk.Y[i-2], walk.X[i]-walk.X[i-1], walk.Y[i]-walk.Y[i-1]
		cosine += (ax*bx + ay*by) / math.Hypot(ax, ay) / math.Hypot(bx, by) / 50_000
		square += (bx*bx + by*by) / 50_000
	}
	if math.Abs(cosine-0.6) > 0.01 || math.Abs(square/72-1) > 0.02 {
		t.Errorf("the mean cosine is %g and the mean squared step %g", cosine, square)
	}
}

func TestBridgesExplainBadInput(t *testing.T) {
	walk := mustCorrelatedWalk(t, 30, track.WalkOptions{})
	for want, o := range map[string]BridgeOptions{
		"use 19 or 21": {Window: 20}, "too short": {Window: 39}, "from 7 to": {Window: -3},
		"from 3 to 9": {Window: 21, Margin: 11}, "use 5": {Window: 21, Margin: 6}, "needs a Window": {Margin: 5},
		"Error is NaN": {Error: math.NaN()}, "one for each fix": {Errors: []float64{1}}, "MaxGap": {MaxGap: -1},
		"fix 0": {Errors: slices.Repeat([]float64{-1}, 30)}, "both": {Error: 1, Errors: make([]float64, 30)},
	} {
		if _, err := FitBridge(t.Context(), walk, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	b := mustBridge(t, walk, BridgeOptions{Window: 29})
	_, tooFine := b.UD(t.Context(), ud.GridOptions{Cell: 1e-6})
	_, tooShort := CompareBridges(t.Context(), walk, []BridgeOptions{{}, {Window: 29}})
	b.Used[0] = true
	_, inMargin := b.UD(t.Context())
	_, noBridge := (*Bridge)(nil).UD(t.Context())
	walk.X[3] = 1e200
	_, tooFar := FitBridge(t.Context(), walk)
	for want, err := range map[string]error{"set Cell": tooFine, "too short": tooShort, "segment 0": inMargin, "nil": noBridge, "fix 3": tooFar} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBridgesAreTheSameOnAnyCoresAndStop(t *testing.T) {
	walk := mustCorrelatedWalk(t, 3000, track.WalkOptions{Error: 0.3})
	o := BridgeOptions{Bivariate: true, Window: 21, Error: 0.3}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := mustBridge(t, walk, o)
	runtime.GOMAXPROCS(5)
	if diff := savedtest.Diff(one, mustBridge(t, walk, o)); diff != "" {
		t.Error(diff)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := FitBridge(work.WithReporter(ctx, func(string, int64, int64) { cancel() }), walk, o); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped fit gave %v", err)
	}
}

func TestABridgeLoadsBackEqual(t *testing.T) {
	b := mustBridge(t, mustCorrelatedWalk(t, 20, track.WalkOptions{}), BridgeOptions{Bivariate: true, Window: 9, Error: 0.1})
	sample := savedtest.RoundTrip(t, "bridge", b, LoadBridge)
	if math.Abs(sample.Parallel[9]/b.Parallel[9]-1) > 1e-9 || !strings.Contains(sample.Methods().String(), "window of 9 fixes") {
		t.Errorf("the sample is %v", sample)
	}
	leroy, _ := leroyAndMove(t)
	b = mustBridge(t, leroy, leroyBivariate)
	if diff := savedtest.Diff(mustBridgeUD(t, b, 500), mustBridgeUD(t, savedtest.Reloaded(t, b, LoadBridge), 500)); diff != "" {
		t.Error(diff)
	}
}

func TestAComparisonScoresWhatTheDistributionsGive(t *testing.T) {
	walk := mustCorrelatedWalk(t, 60, track.WalkOptions{Correlation: 0.9, Scale: 10, Error: 3})
	models := []BridgeOptions{{Error: 3}, {Bivariate: true, Errors: slices.Repeat([]float64{3}, 60)}}
	c, err := CompareBridges(t.Context(), walk, models, BridgeComparisonOptions{Omit: 4, Rounds: 1})
	if err != nil {
		t.Fatal(err)
	}
	rest, err := walk.Filter(func(fix track.Fix) bool { return !slices.Contains(c.Omitted, fix.Index) })
	if err != nil {
		t.Fatal(err)
	}
	brownian := mustBridgeUD(t, mustBridge(t, rest, BridgeOptions{Error: 3}), 0.25)
	bivariate := mustBridgeUD(t, mustBridge(t, rest, BridgeOptions{Bivariate: true, Error: 3}), 0.25)
	want := 1.0
	for _, i := range c.Omitted {
		want *= math.Pow(bivariate.Density(walk.X[i], walk.Y[i])/brownian.Density(walk.X[i], walk.Y[i]), 0.25)
	}
	if math.Abs(c.Performance[1].Value/want-1) > 0.01 || !strings.Contains(c.String(), "Only 4 fixes") {
		t.Errorf("the grids give %g for\n%v", want, c)
	}
	if sample := savedtest.RoundTrip(t, "bridge-comparison", c, LoadBridgeComparison); !slices.Equal(sample.Omitted, c.Omitted) {
		t.Errorf("the sample omitted %v", sample.Omitted)
	}
}

func TestABridgeListsItsSegments(t *testing.T) {
	b := mustBridge(t, mustCorrelatedWalk(t, 20, track.WalkOptions{}), BridgeOptions{Window: 9})
	rows := b.Segments().Rows
	if len(rows) != 19 || rows[0][6] != false || rows[9][6] != true || rows[9][3] != (metresPerRootSecond.Of(b.Parallel[9])) {
		t.Error(b.Segments())
	}
}

func TestABridgeWarnsOfCellsThatInflateItsAreas(t *testing.T) {
	warned := func(u *ud.UD) bool {
		return slices.ContainsFunc(u.Warnings, func(w string) bool { return strings.Contains(w, "areas are overstated") })
	}
	leroy, _ := leroyAndMove(t)
	fit := mustBridge(t, leroy, leroyBrownian)
	for cell, want := range map[float64]bool{25: false, 100: false, 1000: true, 1e5: true} {
		if u := mustBridgeUD(t, fit, cell); warned(u) != want {
			t.Errorf("cells of %v m give %v and the warnings %q", cell, u.Area(0.95), u.Warnings)
		}
	}
	// The default grid cannot resolve a migration of 3,000 km with bridges some 40 m wide.
	migrant := &track.Track{ID: "stork"}
	for i := range 1000 {
		along := 2000 * float64(i)
		migrant.T, migrant.X, migrant.Y = append(migrant.T, along/10), append(migrant.X, along+50*float64(i%2)), append(migrant.Y, along)
	}
	if u := mustBridgeUD(t, mustBridge(t, migrant, BridgeOptions{Error: 10}), 0); !warned(u) {
		t.Errorf("cells of %v m give the warnings %q", u.Cell, u.Warnings)
	}
}

func TestLocationErrorGivesTheSameBridgeAsErrorAndErrors(t *testing.T) {
	walk := mustCorrelatedWalk(t, 60, track.WalkOptions{Scale: 10, Error: 2})
	var sds []float64
	for i := range walk.T {
		walk.HDOP, sds = append(walk.HDOP, float64(1+i%3)), append(sds, float64(2+2*(i%3)))
	}
	for _, models := range [][]BridgeOptions{
		{{Error: 2}, {LocationError: movement.LocationError{SD: 2}}},
		{{Errors: sds}, {LocationError: movement.LocationError{SD: 2, PerFix: true}}},
	} {
		old, b := mustBridge(t, walk, models[0]), mustBridge(t, walk, models[1])
		if b.LogLik != old.LogLik || b.Param("parallel") != old.ParallelSD || b.ParallelSD == mustBridge(t, walk, BridgeOptions{}).ParallelSD || !strings.Contains(b.String(), "2 m") {
			t.Errorf("got %v, want %v", b, old)
		}
		if diff := savedtest.Diff(b, savedtest.Reloaded(t, b, LoadBridge)); diff != "" {
			t.Error(diff)
		}
		expect.Near(t, "the performance", expect.Value(CompareBridges(t.Context(), walk, models))(t).Param("model2").Value, 1, 0)
	}
	for words, o := range map[string]BridgeOptions{
		"only one of them": {Error: 1, LocationError: movement.LocationError{SD: 1}},
		"cannot estimate":  {LocationError: movement.LocationError{Estimate: true}},
		"SD is -1":         {LocationError: movement.LocationError{SD: -1}},
		"is even":          {Window: 8},
	} {
		if _, err := FitBridge(t.Context(), walk, o); !errors.Is(err, fault.ErrBadOption) || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
	if _, err := FitBridge(t.Context(), walk, BridgeOptions{Window: 61}); !errors.Is(err, fault.ErrTooFewFixes) {
		t.Errorf("a window longer than the track gave %v", err)
	}
}

// The paper uses each track's first 1,000 fixes. It does not state its location error.
func TestRickyMatchesThePapersTable1(t *testing.T) {
	whole := expect.Value(track.ReadTracks(shared.Path(t, "data/ricky.csv.gz"), track.ReadOptions{X: "x", Y: "y"}))(t)[0]
	ricky := expect.Value(whole.Filter(func(fix track.Fix) bool { return fix.Index < 1000 }))(t)
	expect.Near(t, "the median interval", num.Median(ricky.Intervals())/table.Minute, 2.07, 0.005)
	expect.Near(t, "the duration", ricky.Duration()/table.Day, 9.64, 0.005)
	// An error of 10 m is the one with which Leroy's row reproduces. The paper simulates its band.
	summary := mustBridge(t, ricky, BridgeOptions{Window: 39, Margin: 15, Error: 10, Bivariate: true}).SummariseDirectionality(0)
	t.Logf("%+v", summary)
	expect.Near(t, "the median directionality", summary.Median, 0.20, 0.005)
	expect.Near(t, "the share above the band", summary.Above, 0.46, 0.01)
	expect.Near(t, "the share below it", summary.Below, 0.04, 0.01)
}
