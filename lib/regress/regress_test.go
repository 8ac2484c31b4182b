package regress

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
)

func animals(t testing.TB) *table.Frame {
	t.Helper()
	frame := expect.Value(table.ReadFrame(t.Context(), shared.Path(t, "cases/frames/animals.csv")))(t)
	for _, column := range [][2]string{{"w", "1 + kills%3"}, {"trials", "kills + 2"}, {"share", "bred / trials"}} {
		frame = expect.Value(frame.With(column[0], column[1]))(t)
	}
	return frame
}

func TestAgreesWithTheSharedCases(t *testing.T) {
	var cases struct {
		Fits []struct {
			Formula, Family string
			Coef, SE        map[string]float64
			LogLik, AIC     float64
			N               int
		}
	}
	shared.JSON(t, "cases/frames/expected.json", &cases)
	for _, c := range cases.Fits {
		family := map[string]Family{"Normal": Normal, "Binomial": Binomial, "Poisson": Poisson, "Gamma": Gamma}[c.Family]
		m := expect.Value(Regress(t.Context(), animals(t), c.Formula, RegressOptions{Family: family}))(t)
		if m.N != c.N || len(m.Terms) != len(c.Coef) || len(m.Warnings) > 0 {
			t.Errorf("got\n%v", m)
		}
		for j, name := range m.Terms {
			expect.Near(t, name, m.Param(name).Value, c.Coef[name], 1e-8)
			expect.Near(t, "the SE of "+name, m.SE[j], c.SE[name], 1e-8)
		}
		expect.Near(t, "the log-likelihood", m.LogLik, c.LogLik, 1e-8)
		expect.Near(t, "AIC", m.AIC, c.AIC, 1e-8)
	}
}

func TestAgreesWithR(t *testing.T) {
	var cases struct {
		Fits []struct {
			Formula string
			RegressOptions
			Terms                                       []string
			Coef, SE, Fit, Predicted, High, Observation []*float64
		}
	}
	if err := json.Unmarshal(expect.Value(os.ReadFile("testdata/r.json"))(t), &cases); err != nil {
		t.Fatal(err)
	}
	frame := animals(t)
	fresh := expect.Must(table.NewFrame("sex", []string{"M", "F", "M"}, "season", []string{"wet", "dry", "cool"},
		"mass", []float64{40, 80, 130}, "area", []float64{1, 9, 40}, "kills", []float64{1, 2, 0}, "bred", []float64{0, 1, 1}))
	for _, c := range cases.Fits {
		t.Run(c.Formula, func(t *testing.T) {
			m := expect.Value(Regress(t.Context(), frame, c.Formula, c.RegressOptions))(t)
			if !slices.Equal(m.Terms, c.Terms) {
				t.Fatalf("the terms are %q, want %q", m.Terms, c.Terms)
			}
			same := func(what string, got []float64, want []*float64) {
				for i, x := range want {
					if x != nil {
						expect.Near(t, what, got[i], *x, 1e-7*max(1, math.Abs(*x)))
					} else if !math.IsNaN(got[i]) {
						t.Errorf("%s is %g, want none", what, got[i])
					}
				}
			}
			var values []float64
			for _, e := range m.Coefficients {
				values = append(values, e.Value)
			}
			same("a coefficient", values, c.Coef)
			same("a standard error", m.SE, c.SE)
			same("a measure of fit", []float64{m.LogLik, m.AIC, m.Deviance, slices.Max(m.Leverage), slices.Max(m.Residuals)}, c.Fit)
			predicted := expect.Value(savedtest.Reloaded(t, m, LoadRegression).Predict(t.Context(), fresh))(t)
			for name, want := range map[string][]*float64{"predicted": c.Predicted, "predicted_high": c.High, "observation_high": c.Observation} {
				if len(want) > 0 {
					same(name, expect.Value(predicted.Column(name))(t), want)
				}
			}
		})
	}
}

func TestWarnsOfWhatCannotBeEstimated(t *testing.T) {
	frame := animals(t)
	for _, c := range []struct {
		formula string
		options RegressOptions
		want    string
	}{
		{"area ~ mass + sex + I(2 * mass + 1)", RegressOptions{}, `"I(2 * mass + 1)" can be computed from "(Intercept)", "mass"`},
		{"area ~ I(0 * mass)", RegressOptions{}, "is 0 in every row"},
		{"mass > 80 ~ I(1 * mass)", RegressOptions{Family: Binomial}, "predicts 143 of the rows exactly"},
		{`bred == 1 | season == "wet" ~ season + mass`, RegressOptions{Family: Binomial}, `no finite estimate of "seasonwet". `},
		{`I(kills * (season != "dry")) ~ season + sex`, RegressOptions{Family: Poisson}, `no finite estimate of "seasondry". `},
		{"I(kills^2) ~ sex", RegressOptions{Family: Poisson}, "overdispersed"},
		{"I(2 * mass) ~ mass", RegressOptions{}, "fits every row exactly"},
		{"area ~ mass", RegressOptions{Cluster: "season"}, "only 3 clusters"},
		{`area ~ factor(kills, levels = c(0, 5))`, RegressOptions{}, "may not be typical"},
	} {
		m := expect.Value(Regress(t.Context(), frame, c.formula, c.options))(t)
		expect.Warned(t, m.Warnings, c.want)
	}
	m := expect.Value(Regress(t.Context(), frame, "area ~ mass"))(t)
	expect.Warned(t, m.Notes, "leaves out 7 of the 150 rows: 7 with a gap in mass.")
	expect.Warned(t, m.Notes, "12 values of id")
}

// A steep curve whose classes overlap has a finite maximum, however extreme its fitted values are.
func TestASteepCurveIsNotSeparation(t *testing.T) {
	x, y := []float64{-1000, -3, -2, -0.01, 0.01, 2, 3, 1000}, []float64{0, 0, 0, 1, 0, 1, 1, 1}
	m := expect.Value(Regress(t.Context(), expect.Must(table.NewFrame("x", x, "y", y)), "y ~ x", RegressOptions{Family: Binomial}))(t)
	score := 0.0
	for i := range x {
		score += x[i] * (y[i] - m.Fitted[i])
	}
	if expect.Near(t, "the score", score, 0, 1e-9); len(m.Warnings) > 0 {
		t.Error(m.Warnings)
	}
}

func TestRefusals(t *testing.T) {
	frame := animals(t)
	for formula, want := range map[string]string{
		"sex + mass": "no response", "area ~ mas": "mass", "area ~ log(kills)": "row 1, where kills is 0", "area ~ sqrt(80 - mass)": "not a finite number",
		"sex ~ mass": "not one column of numbers", "area ~ log(sex)": "sex is text", "area ~ 0": "no term", "area ~ poly(bred, 2)": "too few different values",
		"area ~ ns(bred, 4)": "knots", "area ~ relevel(sex, 'X')": `no level "X"`, "area ~ factor(sex, levels = 'F')": "in every row",
		"area ~ id * factor(mass)": "more than 1,000 coefficients",
	} {
		expect.Refusal(Regress(t.Context(), frame, formula))(t, want)
	}
	expect.Refusal(Regress(t.Context(), frame, "area ~ sex", RegressOptions{Family: Poisson}))(t, "row 1", "count")
	expect.Refusal(Regress(t.Context(), frame, "share ~ sex", RegressOptions{Family: Binomial}))(t, "Weights")
	expect.Refusal(Regress(t.Context(), frame, "kills ~ sex", RegressOptions{Family: Gamma}))(t, "above 0")
	expect.Refusal(Regress(t.Context(), frame, "area ~ mass", RegressOptions{Weights: "sex"}))(t, "weights")
	expect.Refusal(Regress(t.Context(), frame.Head(3), "area ~ mass"))(t, "too few")
	expect.Refusal(Regress(t.Context(), frame.Head(0), "area ~ sex"))(t, "no row")
	expect.Refusal(Regress(t.Context(), nil, "area ~ mass"))(t, "nil")
	if _, err := Regress(t.Context(), frame, "area ~ sex", RegressOptions{Family: "beta"}); !errors.Is(err, fault.ErrBadOption) {
		t.Error(err)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	expect.Refusal(Regress(stopped, frame, "area ~ sex"))(t, "canceled")

	m := expect.Value(Regress(t.Context(), frame, "area ~ season + mass"))(t)
	expect.Refusal(m.Predict(t.Context(), expect.Must(table.NewFrame("season", []string{"hot"}, "mass", []float64{1}))))(t, `"hot"`, `"wet"`)
	expect.Refusal(m.Predict(t.Context(), expect.Must(table.NewFrame("season", []string{"wet"}, "mass", []string{"heavy"}))))(t, "mass is text")
	expect.Refusal(m.Predict(t.Context(), expect.Must(table.NewFrame("season", []float64{1}, "mass", []float64{1}))))(t, "text in one")
}

func TestAGapPredictsAGap(t *testing.T) {
	frame := animals(t)
	m := expect.Value(Regress(t.Context(), frame, "area ~ sex + mass"))(t)
	predicted := expect.Must(expect.Value(m.Predict(t.Context(), frame))(t).Column("predicted"))
	if expect.Near(t, "the second row", predicted[1], m.Fitted[0], 1e-12); !math.IsNaN(predicted[0]) {
		t.Errorf("a row without a mass gets %g", predicted[0])
	}
}

func TestRankingAndSaving(t *testing.T) {
	frame := animals(t)
	fit := func(formula string, family Family) *Regression {
		return expect.Value(Regress(t.Context(), frame, formula, RegressOptions{Family: family}))(t)
	}
	best := fit("area ~ sex + season", Gamma)
	ranking := expect.Value(RankRegressions(fit("area ~ 1", Gamma), fit("area ~ sex + season", Normal), best))(t)
	if ranking[0] != best || !strings.Contains(best.Methods().Text, "gamma family") {
		t.Errorf("got\n%v\n%v", ranking, best.Methods())
	}
	expect.Refusal(RankRegressions(best, fit("area ~ mass", Gamma)))(t, "143", "gaps")
	expect.Refusal(RankRegressions(best, fit("log(area) ~ sex", Normal)))(t, "different values")
	expect.Refusal(RankRegressions(fit("kills ~ sex", Poisson), fit("kills ~ sex", Normal)))(t, "family")
	savedtest.RoundTrip(t, "regression", fit("area ~ sex * ns(mass, 2)", Gamma), LoadRegression)
	savedtest.RoundTrip(t, "regression-ranking", ranking, LoadRegressionRanking)
	for _, empty := range []interface{ String() string }{(*Regression)(nil), &Regression{}, RegressionRanking{}, RegressionRanking{nil}} {
		expect.Warned(t, []string{empty.String()}, "lib.Regress")
	}
}

// simulated returns rows of animals that differ in their mean and in their x. The true slope is 0.5.
func simulated(seed uint64, animals, each int) *table.Frame {
	random := rand.New(rand.NewPCG(seed, 1))
	var id, x, y, count []float64
	for a := range animals {
		ownX, ownY := random.NormFloat64(), random.NormFloat64()
		for range each {
			value := ownX + random.NormFloat64()
			id, x, y = append(id, float64(a)), append(x, value), append(y, 0.5*value+ownY+random.NormFloat64())
			count = append(count, truth(y[len(y)-1] > 0))
		}
	}
	return expect.Must(table.NewFrame("id", id, "x", x, "y", y, "yes", count))
}

func TestClusteredIntervalsCover(t *testing.T) {
	trials, plain, clustered := expect.Trials(200, 4000), 0.0, 0.0
	for seed := range trials {
		frame := simulated(seed, 30, 20)
		plain += truth(expect.Must(Regress(t.Context(), frame, "y ~ x")).Param("x").Covers(0.5)) / float64(trials)
		clustered += truth(expect.Must(Regress(t.Context(), frame, "y ~ x", RegressOptions{Cluster: "id"})).Param("x").Covers(0.5)) / float64(trials)
	}
	t.Logf("coverage: %.3f plain, %.3f clustered", plain, clustered)
	if plain > 0.75 || clustered < 0.9 {
		t.Fail()
	}
}

func BenchmarkRegressMillionRows(b *testing.B) {
	frame := simulated(1, 10, 100_000)
	for formula, family := range map[string]Family{"y ~ x + factor(id)": Normal, "yes ~ x + factor(id)": Binomial} {
		b.Run(string(family), func(b *testing.B) {
			for b.Loop() {
				expect.Must(Regress(b.Context(), frame, formula, RegressOptions{Family: family}))
			}
		})
	}
}
