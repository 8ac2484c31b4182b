package states

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/regress"
	"spoor/lib/states/internal/hmm"
	"spoor/lib/table"
	"spoor/lib/track"
)

// untimed reads a table of id, x, y and covariates as tracks with a fix a day.
func untimed(tb testing.TB, name string) track.Tracks {
	records := expect.Must(csv.NewReader(strings.NewReader(string(expect.Must(os.ReadFile(shared.Path(tb, "data/"+name)))))).ReadAll())
	text, days := strings.Join(records[0], ",")+",day\n", map[string]int{}
	for _, record := range records[1:] {
		text += strings.Join(record, ",") + "," + strconv.Itoa(days[record[0]]) + "\n"
		days[record[0]]++
	}
	return expect.Must(track.ReadTracksFrom(tb.Context(), strings.NewReader(text), name))
}

type referenceFit struct {
	File, Formula, Initial, Note string
	States                       int `json:"n_states"`
	K                            int
	LogLik                       float64
	Start                        struct {
		States []struct {
			Mean          float64 `json:"step_mean"`
			SD            float64 `json:"step_sd"`
			Zero          float64 `json:"zero_mass"`
			Angle         float64 `json:"angle_mean"`
			Concentration float64 `json:"angle_concentration"`
		}
		Beta   [][]float64
		Delta  []float64
		LogLik float64
	}
	Estimates []struct {
		Step struct{ Low, Est, High float64 } `json:"step_mean"`
	} `json:"states"`
	Viterbi       struct{ All string }
	Probabilities struct{ First5 [][]float64 } `json:"state_probabilities"`
	Residuals     struct {
		Step []float64 `json:"step_first5"`
		Turn []float64 `json:"angle_first5"`
	} `json:"pseudo_residuals"`
}

func TestStatesAgreeWithMoveHMM(t *testing.T) {
	var file struct{ Fits map[string]referenceFit }
	shared.JSON(t, "reference/states.json", &file)
	for name, want := range file.Fits {
		t.Run(name, func(t *testing.T) {
			o := StatesOptions{Transitions: strings.TrimPrefix(strings.TrimPrefix(want.Formula, "~"), "1"), Stationary: want.Initial == "stationary"}
			fit := expect.Must(FitStates(t.Context(), untimed(t, want.File), want.States, o))
			t.Logf("%.5f for %.5f, from %d of %d starts", fit.LogLik, want.LogLik, fit.Reached, fit.Starts)
			expect.Near(t, "the log-likelihood at the start", startLogLik(t, fit, want), want.Start.LogLik, 1e-8*math.Abs(want.Start.LogLik)/1000)
			if fit.LogLik < want.LogLik-1e-4 || fit.K != want.K {
				t.Fatalf("want a log-likelihood of %v with %d parameters, got\n%v", want.LogLik, want.K, fit)
			}
			if fit.LogLik > want.LogLik+0.01 {
				return // a higher maximum has other states
			}
			if got := strings.Join(stateNames(slices.Concat(fit.Decoded...)), ""); got != want.Viterbi.All {
				t.Errorf("decoded\n%s\nwant\n%s", got, want.Viterbi.All)
			}
			for i, state := range want.Estimates {
				got := fit.Param(fmt.Sprint("step.", i+1))
				expect.Near(t, "a mean step", got.Value/state.Step.Est, 1, 1e-3)
				expect.Near(t, "its upper bound", got.High/state.Step.High, 1, 0.02)
			}
			frame := expect.Must(fit.Frame(t.Context()))
			for i := 1; i < 5; i++ {
				expect.Near(t, "a state's probability", fit.Probability[0][0][i], want.Probabilities.First5[i][0], 2e-3)
				expect.Near(t, "a step's residual", expect.Must(frame.Column("step_residual"))[i], want.Residuals.Step[i], 5e-3)
				// moveHMM's turns are positive to the left.
				expect.Near(t, "a turn's residual", expect.Must(frame.Column("turn_residual"))[i], -want.Residuals.Turn[i], 5e-3)
			}
		})
	}
}

func startLogLik(t *testing.T, fit *StatesFit, want referenceFit) float64 {
	m := fit.model()
	theta := make([]float64, m.Size())
	for i, s := range want.Start.States {
		copy(theta[m.Place(0, i):m.Place(0, i+1)], []float64{math.Log(s.Mean), math.Log(s.SD), logitLink.to(s.Zero)})
		copy(theta[m.Place(1, i):], []float64{s.Concentration * math.Cos(s.Angle), -s.Concentration * math.Sin(s.Angle)})
	}
	for k, intercept := range want.Start.Beta[0] {
		theta[m.Transition(0, 1)+k*m.Terms] = intercept
	}
	pass := hmm.NewPass(m, &expect.Must(fit.observed(t.Context())).Data)
	pass.Initial = want.Start.Delta
	return pass.Evaluate(t.Context(), theta, nil)
}

// walker simulates hourly steps of a slow and a fast state, and of a faster one if there are three.
// Each state lasts 10 steps on average, and has its own depth.
func walker(seed uint64, steps, states int) (*track.Track, []int) {
	random := work.Rand(seed, 0)
	t := &track.Track{ID: fmt.Sprint("walker ", seed), T: []float64{0}, X: []float64{0}, Y: []float64{0}, Elapsed: true}
	var truth []int
	var depths []float64
	state, heading := random.IntN(states), 0.0
	for i := range steps {
		if random.Float64() < 0.1 {
			state = (state + 1 + random.IntN(states-1)) % states
		}
		// A sum of two exponentials is a gamma, and this tangent a wrapped Cauchy with ρ = 0.2 or 0.7.
		step, rho := []float64{100, 600, 3000}[state]*(random.ExpFloat64()+random.ExpFloat64())/2, []float64{0.2, 0.7, 0.7}[state]
		heading += 2 * math.Atan((1-rho)/(1+rho)*math.Tan(math.Pi*(random.Float64()-0.5)))
		t.T, t.X, t.Y = append(t.T, float64(i+1)*table.Hour), append(t.X, t.X[i]+step*math.Sin(heading)), append(t.Y, t.Y[i]+step*math.Cos(heading))
		truth, depths = append(truth, state+1), append(depths, -40+30*float64(state)+10*random.NormFloat64())
	}
	return expect.Must(t.WithColumn("depth", append(depths, math.NaN()))), truth
}

var cauchy = StatesOptions{Turn: regress.WrappedCauchy}

func TestStatesIntervalsCover(t *testing.T) {
	trials, covered := expect.Trials(40, 1000), map[string]float64{}
	truths := map[string]float64{"step.1": 100, "step.2": 600, "step.sd.2": 600 / math.Sqrt2, "turn.2": 0, "turn.concentration.1": 0.2, "turn.concentration.2": 0.7, "1->2": 0.1}
	for seed := range trials {
		animal, _ := walker(seed, 600, 2)
		fit := expect.Must(FitStates(t.Context(), track.Tracks{animal}, 2, cauchy))
		for name, truth := range truths {
			if fit.Param(name).Covers(truth) {
				covered[name] += 1 / float64(trials)
			}
		}
		covered["warned"] += float64(min(len(fit.Warnings), 1)) / float64(trials)
	}
	t.Log(covered)
	for name := range truths {
		expect.Near(t, "the coverage of "+name, covered[name], 0.95, 0.02+2*math.Sqrt(0.05*0.95/float64(trials)))
	}
	if covered["warned"] > 0.03 {
		t.Errorf("%v of clean tracks warn", covered["warned"])
	}
}

func TestGapsAndExtraFixesKeepTheirRows(t *testing.T) {
	ctx := t.Context()
	whole, truth := walker(1, 1500, 2)
	kept := func(i int) bool { return i%10 != 3 && (i < 700 || i > 900) }
	animal := track.Where(whole, kept)
	animal.T[50] = animal.T[49] + 60 // too soon
	o := StatesOptions{Turn: regress.WrappedCauchy, Columns: map[string]regress.Family{"depth": regress.Normal}, Transitions: "harmonic(hour, 24)"}
	fit := expect.Must(FitStates(ctx, track.Tracks{animal}, 2, o))
	expect.Warned(t, fit.Notes, "1 fix came too soon")
	var right float64
	for i, now := range animal.T[:animal.Len()-1] {
		if fit.Decoded[0][i] == truth[int(now/table.Hour)] {
			right++
		}
	}
	if right/float64(animal.Len()) < 0.97 || !fit.Param("depth.2").Covers(-10) || !fit.Param("step.2").Covers(600) || !fit.Param("1->2").Covers(0.1) {
		t.Errorf("%v of %d states are right in\n%v", right, animal.Len(), fit)
	}
	residuals := slices.DeleteFunc(expect.Must(expect.Must(fit.Frame(ctx)).Column("depth_residual")), math.IsNaN)
	mean, sd := stat.MeanStdDev(residuals, nil)
	expect.Near(t, "the residuals' mean", mean, 0, 0.1)
	expect.Near(t, "their SD", sd, 1, 0.1)

	budget := expect.Must(fit.Budget(ctx))
	expect.Near(t, "the time in all states", table.Total(expect.Must(budget.Column("time"))), float64(fit.Steps)*table.Hour, 1e-3)
	shares := expect.Must(expect.Must(fit.Stationary(ctx, "hour")).Column("share"))
	expect.Near(t, "the shares at one hour", shares[0]+shares[1], 1, 1e-12)
	expect.Near(t, "a long-run share", table.Average(shares), 0.5, 1e-9)
	slow, fast := expect.Must(fit.UD(ctx, 1)), expect.Must(fit.UD(ctx, 2))
	if slow.Area(0.95).Value > fast.Area(0.95).Value/4 {
		t.Errorf("the slow state covers %v, and the fast one %v", slow.Area(0.95), fast.Area(0.95))
	}
	again := expect.Must(FitStates(ctx, expect.Must(fit.Simulate(ctx, 1)), 2, o))
	for _, name := range []string{"step.1", "step.2", "turn.concentration.2", "depth.1"} {
		expect.Near(t, name+" of a simulated track", again.Param(name).Value/fit.Param(name).Value, 1, 0.12)
	}
	short := expect.Must(FitStates(ctx, track.Tracks{expect.Must(animal.Slice(0, 150))}, 2, o))
	if sample := savedtest.RoundTrip(t, "states-fit", short, LoadStatesFit); expect.Must(sample.Frame(ctx)).Len() != 150 {
		t.Error("the stored fit has lost its fixes")
	}
}

func TestStatesExplainBadInput(t *testing.T) {
	ctx := t.Context()
	animal, _ := walker(1, 200, 2)
	tracks, random := track.Tracks{animal}, work.Rand(1, 1)
	irregular := expect.Must(animal.Slice(0, 200))
	for i := 1; i < 200; i++ {
		irregular.T[i] = irregular.T[i-1] + table.Hour*random.ExpFloat64()
	}
	expect.Refusal(FitStates(ctx, track.Tracks{irregular}, 2))(t, "too irregular", "lib.ImputeStates")
	expect.Refusal(FitStates(ctx, tracks, 0))(t, "1 to 10")
	expect.Refusal(FitStates(ctx, nil, 2))(t, "no tracks")
	expect.Refusal(FitStates(ctx, track.Tracks{expect.Must(animal.Slice(0, 12))}, 2))(t, "only 11 usable values of step")
	expect.Refusal(FitStates(ctx, tracks, 2, StatesOptions{Step: regress.VonMises}))(t, "lib.Weibull")
	expect.Refusal(FitStates(ctx, tracks, 2, StatesOptions{Transitions: "dept"}))(t, "depth")
	expect.Refusal(FitStates(ctx, tracks, 2, StatesOptions{Transitions: "depth + I(2*depth)"}))(t, "take that term out")
	expect.Refusal(FitStates(ctx, tracks, 2, StatesOptions{Columns: map[string]regress.Family{"depth": regress.Gamma}}))(t, "lib.Normal")
	expect.Refusal(ImputeStates(ctx, nil, 2))(t, "Interval")
	stopped, stop := context.WithCancel(ctx)
	stop()
	if _, err := FitStates(stopped, tracks, 2); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped context gave %v", err)
	}
}

func TestImputedStatesAllowForLocationError(t *testing.T) {
	ctx := t.Context()
	whole, truth := walker(2, 500, 2)
	random := work.Rand(2, 1)
	seen := track.Where(whole, func(i int) bool { return i == 0 || random.Float64() < 0.8 })
	for i := range seen.X {
		seen.X[i], seen.Y[i] = seen.X[i]+60*random.NormFloat64(), seen.Y[i]+60*random.NormFloat64()
	}
	path := expect.Must(movement.Fit(ctx, seen, movement.IOU(), movement.FitOptions{LocationError: movement.LocationError{SD: 60}}))
	fit := expect.Must(ImputeStates(ctx, []*movement.Fitted{path}, 2, StatesOptions{Interval: table.Hour, Paths: 8}))
	var right float64
	for i, now := range fit.Tracks[0].T[:fit.Tracks[0].Len()-1] {
		if fit.Decoded[0][i] == truth[int(now/table.Hour)] {
			right++
		}
	}
	t.Log(right, fit)
	one := expect.Must(FitStates(ctx, fit.Estimates.Drawn, 2)).Param("step.1")
	if pooled := fit.Param("step.1"); right < 0.85*500 || pooled.High/pooled.Low <= one.High/one.Low {
		t.Errorf("%v of 500 states are right; one path gives %v, and all give %v", right, one, pooled)
	}
	expect.Must(savedtest.Reloaded(t, fit, LoadStatesFit).Frame(ctx))
}

func TestMovePersistenceCoversItsTruth(t *testing.T) {
	trials := expect.Trials(3, 100)
	var covered, count float64
	for seed := range trials {
		random := work.Rand(seed, 2)
		times, x, y, truth := []float64{0}, []float64{0}, []float64{0}, []float64(nil)
		var logit, dx, dy float64
		for i := range 300 {
			logit += 0.15 * random.NormFloat64()
			logit = min(max(logit, -4), 4)
			gamma := hmm.Logistic(logit)
			dx, dy = gamma*dx+100*random.NormFloat64(), gamma*dy+100*random.NormFloat64()
			times, x, y, truth = append(times, float64(i+1)*table.Hour), append(x, x[i]+dx), append(y, y[i]+dy), append(truth, gamma)
		}
		fit := expect.Must(movement.Fit(t.Context(), expect.Must(track.NewTrack("seal", times, x, y)), movement.BM()))
		p := expect.Must(MovePersistence(t.Context(), fit, PersistenceOptions{Paths: 1}))
		expect.Near(t, "the noise", p.Noise, 100, 12)
		_, low, high, _ := p.Index()
		for i, gamma := range truth {
			if count++; low[i] <= gamma && gamma <= high[i] {
				covered++
			}
		}
		if seed == 0 {
			savedtest.RoundTrip(t, "persistence", p, LoadPersistence)
		}
	}
	if t.Log(covered / count); covered/count < 0.85 {
		t.Errorf("the intervals cover %v", covered/count)
	}
}

func BenchmarkFitStates(b *testing.B) {
	run := func(name string, states int, o StatesOptions, tracks func(*testing.B) track.Tracks) {
		b.Run(name, func(b *testing.B) {
			data := tracks(b)
			for b.Loop() {
				expect.Must(FitStates(b.Context(), data, states, o)).Table()
			}
		})
	}
	elk := func(b *testing.B) track.Tracks { return untimed(b, "elk.csv") }
	run("elk 2", 2, StatesOptions{}, elk)
	run("elk 3 and a covariate", 3, StatesOptions{Transitions: "dist_water"}, elk)
	run("a million steps", 3, StatesOptions{}, func(*testing.B) (tracks track.Tracks) {
		for seed := range uint64(20) {
			animal, _ := walker(seed, 50_000, 3)
			tracks = append(tracks, animal)
		}
		return tracks
	})
}
