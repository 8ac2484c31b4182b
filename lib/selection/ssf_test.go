package selection

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/table"
	"spoor/lib/track"
)

type amtModel struct {
	Coef, SE    map[string]float64
	LogLik, AIC float64
	Updated     map[string]any
}

type amtAnswers struct {
	Tentative struct {
		Gamma    struct{ Shape, Scale float64 }
		VonMises struct{ Kappa float64 } `json:"von_mises"`
	}
	Models     map[string]string
	FixedTable amtModels `json:"fixed_table"`
	Limit      amtModels
}

type amtModels struct {
	Main, Interaction amtModel
	End               amtModel `json:"interaction_end"`
}

func (m amtModels) byName() map[string]amtModel {
	return map[string]amtModel{"main": m.Main, "interaction": m.Interaction, "interaction_end": m.End}
}

func readAmt(tb testing.TB) (a amtAnswers) {
	shared.JSON(tb, "reference/selection.json", &a)
	return a
}

var sixHours = SSFOptions{Interval: 6 * table.Hour, Tolerance: 15 * table.Minute}

func deerAndForest(tb testing.TB) (track.Tracks, []raster.Covariate) {
	deer := expect.Value(track.ReadTracks(shared.Path(tb, "data/deer.csv"), track.ReadOptions{CRS: "EPSG:3035"}))(tb)
	forest := expect.Value(raster.ReadRaster(shared.Path(tb, "data/sh_forest.tif")))(tb)
	return deer, []raster.Covariate{forest.WithName("forest")}
}

// termIndex finds a term, whatever the order of its parts.
func termIndex(terms []string, name string) int {
	return slices.IndexFunc(terms, func(term string) bool { return sameTerm(term, name) })
}

func TestSSFReachesTheLimitOfManyRandomSteps(t *testing.T) {
	deer, forest := deerAndForest(t)
	amt := readAmt(t)
	guess := map[string]float64{"log_sl": amt.Tentative.Gamma.Shape, "sl": -1 / amt.Tentative.Gamma.Scale, "cos_ta": amt.Tentative.VonMises.Kappa}
	for name, want := range amt.Limit.byName() {
		s := expect.Value(FitSSF(t.Context(), deer, forest, amt.Models[name], sixHours))(t)
		if s.Counts != (StepCounts{Fixes: 826, Bursts: 35, Short: s.Counts.Short, NoTurn: 35 - s.Counts.Short, Used: 756}) || s.Warnings != nil || s.IntegrationError >= 0.02 {
			t.Errorf("%s: %+v, %v, an error of %v", name, s.Counts, s.Warnings, s.IntegrationError)
		}
		worst := 0.0
		for term, coefficient := range want.Coef {
			j := termIndex(s.Terms, term)
			miss := (s.Coefficients[j] - guess[term] - coefficient) / want.SE[term]
			worst = max(worst, math.Abs(miss))
			expect.Near(t, name+" "+term, miss, 0, 0.05)
			expect.Near(t, name+" error of "+term, math.Sqrt(s.Covariance[j][j])/want.SE[term], 1, 0.005)
		}
		expect.Near(t, name+" log-likelihood", s.LogLik-want.LogLik, 0, 0.3)
		t.Logf("%s: %d points, estimated error %.4f, largest miss %.4f, log-likelihood off by %.3f", name, s.Points, s.IntegrationError, worst, s.LogLik-want.LogLik)
	}
}

func BenchmarkSSFOfTheDeerFromFiles(b *testing.B) {
	for b.Loop() {
		deer, forest := deerAndForest(b)
		expect.Value(FitSSF(b.Context(), deer, forest, "forest", sixHours))(b)
	}
}

func TestConditionalLogitAgreesWithAmt(t *testing.T) {
	steps := expect.Value(table.ReadFrame(t.Context(), shared.Path(t, "data/deer_table.csv.gz")))(t)
	steps = expect.Must(expect.Must(steps.With("log_sl", "log(sl)")).With("cos_ta", "cos(ta)"))
	amt := readAmt(t)
	for name, want := range amt.FixedTable.byName() {
		c := expect.Value(FitConditionalLogit(t.Context(), steps, "case ~ "+amt.Models[name]+" + strata(stratum)"))(t)
		for term, coefficient := range want.Coef {
			j := termIndex(c.Terms, term)
			expect.Near(t, term, c.Param(term).Value/coefficient, 1, 1e-6)
			expect.Near(t, "error of "+term, math.Sqrt(c.Covariance[j][j])/want.SE[term], 1, 1e-6)
		}
		expect.Near(t, "log-likelihood and AIC", math.Abs(c.LogLik-want.LogLik)+math.Abs(c.AIC-want.AIC), 0, 1e-6)
		if name == "main" {
			savedtest.RoundTrip(t, "ConditionalLogit", c, LoadConditionalLogit)
		}
	}
	expect.Refusal(FitConditionalLogit(t.Context(), steps, "case ~ forest"))(t, "strata")
	expect.Refusal(FitConditionalLogit(t.Context(), steps, "case ~ sl + strata(forest)"))(t, "both cases")
	expect.Refusal(FitConditionalLogit(t.Context(), steps, "case ~ I(case + 0) + strata(stratum)"))(t, "no finite estimate")
}

func TestTheDeerFromFitToMap(t *testing.T) {
	deer, forest := deerAndForest(t)
	ctx, want := t.Context(), readAmt(t).Limit
	s := expect.Value(FitSSF(ctx, deer, forest, "forest", sixHours))(t)
	for _, name := range []string{"shape", "scale", "kappa"} {
		e, limit := s.Param(name), want.Main.Updated[name].(float64)
		expect.Near(t, name, (e.Value-limit)/(e.High-e.Low)*3.92, 0, 0.05)
	}
	rss := expect.Must(expect.Value(s.RSS("forest"))(t).Column("rss_high"))
	expect.Near(t, "RSS", rss[1]/math.Exp(s.Param("forest").High), rss[0], 1e-9)
	far := expect.Must(table.NewFrame("forest", []float64{1}, "sl", []float64{500}))
	ratio := expect.Must(expect.Value(s.LogRSS(far, expect.Must(table.NewFrame("sl", []float64{100}))))(t).Column("log_rss"))
	lengths := distuv.Gamma{Alpha: s.Param("shape").Value, Beta: 1 / s.Param("scale").Value}
	expect.Near(t, "log RSS", ratio[0], s.Param("forest").Value+lengths.LogProb(500)-lengths.LogProb(100), 1e-9)

	// A term inside I() takes the formula's evaluator, and must give the same fit.
	expect.Near(t, "I(forest)", expect.Value(FitSSF(ctx, deer, forest, "I(forest) + log(sl)", sixHours))(t).LogLik, s.LogLik, 1e-9)

	moving := expect.Value(FitSSF(ctx, deer, forest, "forest + forest_start:(log_sl + sl + cos_ta)", sixHours))(t)
	scales := expect.Must(expect.Value(moving.Movement())(t).Frame().Column("scale"))
	expect.Near(t, "scale in forest", scales[1]/want.Interaction.Updated["start_in_forest"].(map[string]any)["scale"].(float64), 1, 0.01)

	ranking := expect.Value(RankSSF(expect.Value(FitSSF(ctx, deer, nil, "1", sixHours))(t), s))(t)
	if ranking[0] != s {
		t.Errorf("the ranking is\n%v", ranking)
	}
	savedtest.RoundTrip(t, "SSFRanking", ranking, LoadSSFRanking)
	expect.Refusal(RankSSF(s, expect.Must(FitSSF(ctx, deer, nil, "1", SSFOptions{Interval: 12 * table.Hour}))))(t, "different steps")
	expect.Refusal(savedtest.RoundTrip(t, "SSF", s, LoadSSF).Simulate(ctx))(t, "FitSSF again")

	v := expect.Value(s.Validate(ctx))(t)
	if wood := v.Habitat[1]; v.Concordance.Low < 0.5 || !wood.Predicted.Covers(wood.Used) || wood.Predicted.Covers(wood.Available) {
		t.Errorf("%v\n%+v", v, v.Habitat)
	}
	savedtest.RoundTrip(t, "SSFValidation", v, LoadSSFValidation)

	steps := expect.Value(RandomSteps(ctx, deer, forest, RandomStepOptions{Interval: 6 * table.Hour, Tolerance: 15 * table.Minute, Count: 100}))(t)
	classic := expect.Value(FitConditionalLogit(ctx, steps, "case ~ forest + log_sl + sl + cos_ta + strata(id, stratum)"))(t)
	expect.Near(t, "forest from random steps", classic.Param("forest").Value-s.Param("forest").Value, 0, 0.04)
	expect.Near(t, "correction of kappa", classic.Param("cos_ta").Value, 0, 0.04)
}

var stripes = raster.NewCovariate("wood", func(x, _ float64) float64 { return math.Mod(math.Abs(math.Floor(x/200)), 2) })

// walk simulates hourly steps exactly, by rejection: lengths are gamma with shape 2 and scale 100 m, kappa is 0.5, and wood is selected by beta.
func walk(seed uint64, steps int, beta float64) *track.Track {
	random := work.Rand(seed, 99)
	t, heading := &track.Track{ID: fmt.Sprint(seed), T: []float64{0}, X: []float64{0}, Y: []float64{0}}, 0.0
	for n := 1; n <= steps; {
		length, turn := 100*(random.ExpFloat64()+random.ExpFloat64()), 2*math.Pi*random.Float64()
		x, y := t.X[n-1]+length*math.Cos(heading+turn), t.Y[n-1]+length*math.Sin(heading+turn)
		if random.Float64() < math.Exp(0.5*(math.Cos(turn)-1)+beta*stripes.At(x, y)-max(beta, 0)) {
			t.T, t.X, t.Y, heading = append(t.T, float64(n)*table.Hour), append(t.X, x), append(t.Y, y), heading+turn
			n++
		}
	}
	return t
}

var wood = []raster.Covariate{stripes}

func TestSSFIsUnbiasedAndCovers(t *testing.T) {
	trials := expect.Trials(30, 600)
	covered, misses := map[string]float64{}, map[string]float64{}
	for seed := range trials {
		s := expect.Value(FitSSF(t.Context(), track.Tracks{walk(seed, 300, 1)}, wood, "wood"))(t)
		for name, truth := range map[string]float64{"wood": 1, "shape": 2, "scale": 100, "kappa": 0.5} {
			e := s.Param(name)
			if misses[name] += (e.Value - truth) / (e.High - e.Low) * 3.92 / float64(trials); e.Covers(truth) {
				covered[name] += 1 / float64(trials)
			}
		}
	}
	t.Log("coverage", covered, "mean error in standard errors", misses)
	for name := range misses {
		expect.Near(t, "coverage of "+name, covered[name]-0.95, 0, 3*math.Sqrt(0.05*0.95/float64(trials)))
		expect.Near(t, "bias of "+name, misses[name], 0, 0.1+3/math.Sqrt(float64(trials))) // maximum likelihood is biased by 1/√steps
	}
}

func TestSSFOfAPopulationCovers(t *testing.T) {
	trials := expect.Trials(2, 150)
	var mean, spread, pooled float64
	for seed := range trials {
		var herd track.Tracks
		for k := range uint64(8) {
			herd = append(herd, walk(8*seed+k, 100, 0.8+0.4*work.Rand(seed, k).NormFloat64()))
		}
		s := expect.Value(FitSSF(t.Context(), herd, wood, "wood"))(t)
		together := expect.Value(FitSSF(t.Context(), herd, wood, "wood", SSFOptions{Pooled: true}))(t)
		for count, covers := range map[*float64]bool{&mean: s.Param("wood").Covers(0.8), &spread: s.Param("wood.SD").Covers(0.4), &pooled: together.Param("wood").Covers(0.8)} {
			if covers {
				*count += 1 / float64(trials)
			}
		}
		if each := expect.Value(s.ByAnimal())(t); each.Len() != 8*5 {
			t.Error(each)
		}
	}
	t.Log("coverage of the mean, the spread and the pooled fit", mean, spread, pooled)
	expect.Near(t, "coverage", min(mean, spread, pooled)-0.95, 0, 3*math.Sqrt(0.05*0.95/float64(trials)))
}

func TestKernelsWithoutSelectionHaveClosedForms(t *testing.T) {
	animal := track.Tracks{walk(1, 2000, 0)}
	var lengths, logs []float64
	for i := 2; i < animal[0].Len(); i++ {
		lengths = append(lengths, math.Hypot(animal[0].X[i]-animal[0].X[i-1], animal[0].Y[i]-animal[0].Y[i-1]))
		logs = append(logs, math.Log(lengths[i-2]))
	}
	exponential := expect.Value(FitSSF(t.Context(), animal, nil, "1", SSFOptions{Step: regress.Exponential}))(t)
	logNormal := expect.Value(FitSSF(t.Context(), animal, nil, "1", SSFOptions{Step: regress.LogNormal}))(t)
	mean, sd := stat.PopMeanStdDev(logs, nil)
	scale, n := stat.Mean(lengths, nil), float64(len(logs))
	expect.Near(t, "scale", exponential.Param("scale").Value/scale, 1, 1e-3)
	expect.Near(t, "meanlog", logNormal.Param("meanlog").Value-mean, 0, 1e-3)
	expect.Near(t, "sdlog", logNormal.Param("sdlog").Value/sd, 1, 1e-3)
	expect.Near(t, "log-likelihoods", logNormal.LogLik-exponential.LogLik+n*(mean+math.Log(sd*math.Sqrt(2*math.Pi))+0.5)-n*(math.Log(scale)+1), 0, 0.5)
}

func TestSimulatedPathsGiveTheFitBack(t *testing.T) {
	animal := walk(2, 1500, 1)
	shifts := make([]string, animal.Len())
	for i := range shifts {
		shifts[i] = []string{"day", "night"}[i/12%2]
	}
	const formula = "wood * shift + wood_start:log_sl"
	s := expect.Value(FitSSF(t.Context(), track.Tracks{expect.Must(animal.WithText("shift", shifts))}, wood, formula))(t)
	s.Coefficients[termIndex(s.Terms, "wood:shiftnight")], s.Coefficients[termIndex(s.Terms, "wood_start:log_sl")] = -1, 1
	again := expect.Value(FitSSF(t.Context(), expect.Value(s.Simulate(t.Context(), SSFSimulateOptions{Steps: 5000}))(t), wood, formula))(t)
	for j, term := range s.Terms {
		expect.Near(t, term, (again.Coefficients[j]-s.Coefficients[j])/math.Sqrt(again.Covariance[j][j]), 0, 3.5)
	}
}

func TestLongRunUseIsThatOfALongWalk(t *testing.T) {
	long, inWood := walk(3, 100_000, 1), 0.0
	for _, x := range long.X {
		inWood += stripes.At(x, 0) / float64(long.Len())
	}
	s := expect.Value(FitSSF(t.Context(), track.Tracks{walk(4, 100, 1)}, wood, "wood"))(t)
	s.Coefficients = []float64{1, 2, -0.01, 0.5}
	square := expect.Must(geo.NewShape([]float64{-8000, 8000, 8000, -8000}, []float64{-8000, -8000, 8000, 8000}, nil))
	u := expect.Value(s.UD(t.Context(), SSFUDOptions{Within: square, Cell: 200, Steps: 30_000}))(t)
	for i, p := range u.P {
		inWood -= p * stripes.At(u.West+(float64(i%u.Cols)+0.5)*u.Cell, 0)
	}
	expect.Near(t, "use of wood", inWood, 0, 0.01)
	expect.Warned(t, u.Warnings, "not settled")
}

func TestSSFNamesWhatIsWrong(t *testing.T) {
	animal := walk(5, 200, 1)
	animal.X[50], animal.Y[50] = animal.X[49], animal.Y[49]
	tracks, ctx := track.Tracks{animal}, t.Context()
	beyond := slices.Max(animal.X) + 1
	cells := expect.Must(raster.Rasterise(ctx, raster.NewCovariate("cover", func(x, y float64) float64 {
		if x > beyond+10 {
			return 2
		}
		return stripes.At(x, y)
	}), tracks.Extent().Widen(2000), 20))
	covariates := []raster.Covariate{stripes, expect.Must(cells.WithClasses(map[int]string{0: "field", 1: "wood", 2: "lake"})),
		raster.NewCovariate("open", func(x, y float64) float64 { return 1 - stripes.At(x, y) }),
		raster.NewCovariate("flat", func(_, _ float64) float64 { return 3 }),
		raster.NewCovariate("never", func(x, _ float64) float64 { return max(0, math.Copysign(1, x-beyond)) })}
	for formula, words := range map[string]string{"wood + open": `"open" can be computed from "wood"`, "flat": `"flat" does not vary`, "never": `no finite estimate of "never"`,
		"wood + wood_start": "interaction", "wod": "nothing has that name", "case ~ wood": "no left side"} {
		expect.Refusal(FitSSF(ctx, tracks, covariates, formula))(t, words)
	}
	expect.Refusal(FitSSF(ctx, tracks, covariates, "wood", SSFOptions{Interval: table.Minute}))(t, "too few steps")
	s := expect.Value(FitSSF(ctx, tracks, covariates, "cover"))(t)
	expect.Warned(t, s.Warnings, `"lake"`)
	if s.Counts != (StepCounts{Fixes: 201, Bursts: 1, Zero: 1, NoTurn: 2, Used: 197}) || !s.Param("coverwood").Covers(1) {
		t.Error(s)
	}
	if steps := expect.Value(RandomSteps(ctx, tracks, covariates[1:2]))(t); steps.Len() != 197*21 {
		t.Error(steps)
	}
}

func TestSSFThinsAndReadsDatedRasters(t *testing.T) {
	animal, ctx := walk(6, 960, 1), t.Context()
	area := track.Tracks{animal}.Extent().Widen(3000)
	opposite := raster.NewCovariate("wood", func(x, y float64) float64 { return -stripes.At(x, y) })
	before, after := expect.Must(raster.Rasterise(ctx, stripes, area, 50)), expect.Must(raster.Rasterise(ctx, opposite, area, 50))
	stack := expect.Must(raster.NewRasterStack("wood", []string{"1970-01-01", "1970-01-21"}, []*raster.Raster{before, after}))
	s := expect.Value(FitSSF(ctx, track.Tracks{animal}, []raster.Covariate{stack}, "wood:I(time < 1728000) + I(sl^2)"))(t)
	if s.Counts.OffRaster != 1 || !(s.Param("wood:I(time < 1728000)TRUE").Low > 0.5 && s.Param("wood:I(time < 1728000)FALSE").High < -0.5) {
		t.Error(s)
	}
	expect.Refusal(s.Movement())(t, "I(sl^2)")
	s = expect.Value(FitSSF(ctx, track.Tracks{animal}, nil, "1", SSFOptions{Interval: 3 * table.Hour}))(t)
	if s.Counts != (StepCounts{Fixes: 961, Thinned: 640, Bursts: 1, NoTurn: 1, Used: 319}) {
		t.Error(s.Counts)
	}
}

func BenchmarkSSFOfAMillionSteps(b *testing.B) {
	tracks := track.Tracks{walk(1, 1_000_000, 0)}
	var covariates []raster.Covariate
	for k, name := range []string{"a", "b", "c", "d", "e"} {
		noise := raster.Perlin(name, 1.0/1500, raster.PerlinOptions{Seed: uint64(k)})
		area := tracks.Extent().Widen(3000)
		covariates = append(covariates, expect.Value(raster.Rasterise(b.Context(), noise, area, area.LongerSide()/2000))(b))
	}
	for b.Loop() {
		s := expect.Value(FitSSF(b.Context(), tracks, covariates, "a + b + c + d + e"))(b)
		b.ReportMetric(float64(s.Points), "points")
		b.ReportMetric(s.IntegrationError, "error")
	}
}
