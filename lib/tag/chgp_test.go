package tag

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"pgregory.net/rapid"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

func TestCHGPOfBrownianMotionIsCHBB(t *testing.T) {
	_, gps, _ := madeUpTrip(900, 15, 3)
	knots, times := []float64{200, 450, 700}, []float64{0, 20, gps.T[13], 460.25, 899}
	want, got := expect.Must(FitCHBB(t.Context(), gps, knots)), expect.Must(FitCHGP(t.Context(), gps, movement.BM(), knots))
	expect.Near(t, "the log-likelihood", got.LogLik, want.LogLik, 1e-8)
	for k, w := range append([]table.Estimate{want.Y.KnotVariance}, want.Y.PieceVariances...) {
		if e := got.Y.parts()[k][0]; !floats.EqualApprox([]float64{2 * e.Value, 2 * e.Low, 2 * e.High}, []float64{w.Value, w.Low, w.High}, 1e-9) {
			t.Errorf("part %d has the diffusion %v, and the variance %v", k, e, w)
		}
	}
	p, q := expect.Must(savedtest.RoundTrip(t, "chgp", got, LoadCHGPFit).Path(t.Context(), times)), expect.Must(want.Path(times))
	if floats.Distance(p.X, q.X, math.Inf(1)) > 1e-6 || floats.Distance(p.SDY, q.SDY, math.Inf(1)) > 1e-5 {
		t.Errorf("the path is %v ± %v, want %v ± %v", p.X, p.SDY, q.X, q.SDY)
	}
}

func matern32(lag float64, p []float64) float64 {
	r := math.Sqrt(3) * lag / p[0]
	return (1 + r) * math.Exp(-r)
}

// denseCHGP writes out the joint covariance of the displacements from time 0 to some other times,
// by eqs. 5.1 and 5.2. Each part has a timescale and a variance.
func denseCHGP(knots, times []float64, parts [][]float64) *mat.SymDense {
	block := func(p, rows, columns []float64) *mat.Dense {
		m := mat.NewDense(len(rows), len(columns), nil)
		m.Apply(func(i, j int, _ float64) float64 {
			return p[1] * (matern32(math.Abs(rows[i]-columns[j]), p) - matern32(rows[i], p) - matern32(columns[j], p) + 1)
		}, m)
		return m
	}
	explained := func(p []float64) *mat.Dense {
		var inverse, product mat.Dense
		_ = inverse.Inverse(block(p, knots, knots)) // the comparison is the test
		product.Product(block(p, times, knots), &inverse, block(p, knots, times))
		return &product
	}
	joint, byKnots := mat.NewSymDense(len(times), nil), explained(parts[0])
	for i, s := range times {
		piece, _ := slices.BinarySearch(knots, s)
		all, known := block(parts[1+piece], times, times), explained(parts[1+piece])
		for j, t := range times {
			joint.SetSym(i, j, byKnots.At(i, j))
			if other, _ := slices.BinarySearch(knots, t); other == piece {
				joint.SetSym(i, j, byKnots.At(i, j)+all.At(i, j)-known.At(i, j))
			}
		}
	}
	return joint
}

func TestCHGPOfAnOwnModelEqualsTheDenseSolution(t *testing.T) {
	ctx, model := t.Context(), movement.Stationary("own", matern32, movement.Timescale("tau"))
	knots, calm, wild := []float64{0, 12, 24, 36, 48}, movement.Params{"tau": 4, "variance": 1}, movement.Params{"tau": 2, "variance": 9}
	animal := expect.Must(SimulateCHGP(ctx, CHGP{model, knots, movement.Params{"tau": 15, "variance": 50}, []movement.Params{calm, wild, calm, wild}}, movement.RegularTimes(0, 48, 1), DrawOptions{Seed: 2}))
	fit := expect.Must(FitCHGP(ctx, animal, model, knots))
	values := func(a CHGPAxis) (parts [][]float64) {
		for _, part := range a.parts() {
			parts = append(parts, []float64{part[0].Value, part[1].Value})
		}
		return parts
	}
	logLik := func(parts [][]float64, y []float64) float64 {
		joint := denseCHGP(knots[1:], animal.T[1:], parts)
		all, _ := distmv.NewNormal(make([]float64, 48), joint, nil)
		last := all.MarginalNormalSingle(47, nil)
		return all.LogProb(y[1:]) - last.LogProb(y[48])
	}
	x := values(fit.X)
	best := logLik(x, animal.X)
	expect.Near(t, "the log-likelihood", fit.LogLik, best+logLik(values(fit.Y), animal.Y), 1e-5)
	for _, part := range x {
		for i, value := range part {
			for _, factor := range []float64{0.9, 1.1} {
				if part[i] = value * factor; logLik(x, animal.X) > best+1e-3 {
					t.Errorf("%v is better than the estimate", part)
				}
			}
			part[i] = value
		}
	}

	all, _ := distmv.NewNormal(make([]float64, 49), denseCHGP(knots[1:], append(slices.Clone(animal.T[1:]), 17.4), x), nil)
	seen := make([]int, 48)
	for i := range seen {
		seen[i] = i
	}
	want, _ := all.ConditionNormal(seen, animal.X[1:], nil)
	p := expect.Must(fit.Path(ctx, []float64{17.4}))
	expect.Near(t, "the mean", p.X[0], want.Mean(nil)[0], 1e-6)
	expect.Near(t, "the sd", p.SDX[0], want.MarginalNormalSingle(0, nil).Sigma, 1e-6)

	loaded := savedtest.Reloaded(t, fit, LoadCHGPFit)
	expect.Refusal(loaded.Path(ctx, animal.T))(t, "set fit.Model")
	loaded.Model = movement.Stationary("own", func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }, movement.Timescale("tau"))
	expect.Refusal(loaded.Path(ctx, animal.T))(t, "not the one that was fitted")
	loaded.Model = model
	expect.Near(t, "the mean after loading", expect.Must(loaded.Path(ctx, []float64{17.4})).X[0], p.X[0], 0)
}

func TestCHGPIntervalsCoverTheTruth(t *testing.T) {
	pieces := []movement.Params{{"tauF": 2, "diffusion": 1}, {"tauF": 1, "diffusion": 20}}
	process := CHGP{movement.IOU(), []float64{0, 60, 120}, pieces[0], pieces}
	var covered, all float64
	for seed := range expect.Trials(4, 200) {
		animal := expect.Must(SimulateCHGP(t.Context(), process, movement.RegularTimes(0, 120, 1), DrawOptions{Seed: seed}))
		fit := expect.Must(FitCHGP(t.Context(), animal, process.Model, process.Knots))
		for j, estimates := range slices.Concat(fit.X.Pieces, fit.Y.Pieces) {
			for i, name := range fit.Parameters {
				if all++; estimates[i].Covers(pieces[j%2][name]) {
					covered++
				}
			}
		}
		if !fit.KnotsGiven || !math.IsNaN(fit.Param("knots.diffusion.x").Value) {
			t.Fatalf("one inner knot gave %v", fit)
		}
	}
	t.Log(covered, "of", all)
	expect.Near(t, "the coverage", covered/all, 0.95, 3*math.Sqrt(0.95*0.05/(all/2))) // a piece's two estimates are correlated
}

func TestCHGPRefusesBadInput(t *testing.T) {
	ctx, one := t.Context(), movement.Params{"diffusion": 1}
	long, gps, _ := madeUpTrip(2100, 100, 1)
	broken := movement.Stationary("broken", func(lag float64, p []float64) float64 { return p[3] }, movement.Timescale("tau"))
	expect.Refusal(FitCHGP(ctx, gps, broken, nil))(t, "broken", "panicked")
	expect.Refusal(FitCHGP(ctx, gps, movement.Model{}, nil))(t, "model is empty")
	expect.Refusal(FitCHGP(ctx, gps, movement.OUF(), []float64{200}))(t, "piece 1", "at least 3")
	expect.Refusal(SimulateCHGP(ctx, CHGP{movement.OU(), []float64{0, 9}, one, []movement.Params{one}}, []float64{1, 2}))(t, "knots:", "diffusion")
	expect.Refusal(SimulateCHGP(ctx, CHGP{Model: movement.BM()}, gps.T))(t, "PieceParams")
	for _, err := range []error{expect.ErrorOf(FitCHGP(ctx, long, movement.BM(), nil)), expect.ErrorOf(ChooseKnots(ctx, long, KnotOptions{Backward: true, Metric: KnotIntrinsicFactor}))} {
		if !errors.Is(err, result.ErrTooLarge) {
			t.Errorf("a long track gave %v", err)
		}
	}
	expect.Refusal(ChooseKnots(ctx, gps, KnotOptions{Backward: true, LeastInside: 3}))(t, "LeastInside cannot")
}

// Each deletion is compared with trying every one and scoring the whole set of knots again.
func TestEachDeletedKnotIsTheBestToDelete(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		animal, _, _ := madeUpTrip(rapid.IntRange(7, 16).Draw(t, "fixes"), 3, rapid.Uint64().Draw(t, "seed"))
		o := KnotOptions{Count: rapid.IntRange(1, 3).Draw(t, "count"), Metric: KnotMetric(rapid.IntRange(0, 4).Draw(t, "metric")), PriorFixes: 2, Backward: true}
		fit, metric, knots := expect.Must(ChooseKnots(t.Context(), animal, o)), expect.Must(o.metric(animal.Len())), nearestFixes(animal.T, animal.T)
		without := func(k int) (score float64) {
			for _, b := range expect.Must(bridgeAxes(animal)) {
				spreads := slices.DeleteFunc(b.Spreads(slices.Delete(slices.Clone(knots), k, k+1)), func(s meld.Spread) bool { return s.Points == 0 })
				score += metric(spreads, b.Piece(0, animal.Len()-1))
			}
			return score
		}
		for _, choice := range fit.Choices {
			best := math.Inf(-1)
			for k := 1; k < len(knots)-1; k++ {
				best = max(best, without(k))
			}
			k := slices.Index(knots, int(choice.Time))
			if tolerance := 1e-6 * (1 + math.Abs(best)); math.Abs(without(k)-best) > tolerance || math.Abs(choice.Score-best) > tolerance {
				t.Fatalf("deleting %v scores %v, and the best is %v", choice, without(k), best)
			}
			knots = slices.Delete(knots, k, k+1)
		}
		plain := expect.Must(FitCHBB(t.Context(), animal, nil))
		if len(fit.Knots) != o.Count+2 || o.Metric == KnotLikelihoodRatio && math.Abs(fit.Choices[len(fit.Choices)-1].Score-2*(fit.LogLik-plain.LogLik)) > 1e-6 {
			t.Fatalf("%v", fit)
		}
	})
}

func TestTheDivergenceIsHalfOfTheThesissFormula(t *testing.T) {
	animal := expect.Must(track.NewTrack("seal", []float64{0, 1, 2, 3, 4}, []float64{0, 3, 2, 1.5, 0}, []float64{0, 1, 4, 1, 0}))
	fit, plain := expect.Must(ChooseKnots(t.Context(), animal, KnotOptions{Count: 1, Metric: KnotDivergence})), expect.Must(FitCHBB(t.Context(), animal, nil))
	thesis := 0.0 // the end of section 5.2.2, with one point in each part
	for axis, a := range []CHBBAxis{fit.X, fit.Y} {
		for _, e := range append(a.PieceVariances, a.KnotVariance) {
			ratio := []CHBBAxis{plain.X, plain.Y}[axis].PieceVariances[0].Value / e.Value
			thesis += ratio - math.Log(ratio) - 1
		}
	}
	expect.Near(t, "the score", fit.Choices[0].Score, thesis/2, 1e-9)
}
