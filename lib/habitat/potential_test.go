package habitat

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// potentialPlays simulates short paths at 25 fixes a second from all over half a court.
func potentialPlays(tb testing.TB, field Potential, beta []float64, plays, fixes int, seed uint64) track.Tracks {
	o, random := DiffusionOptions{Step: 0.04, Seed: seed}, work.Rand(seed, 0)
	for range plays {
		o.Starts = append(o.Starts, [2]float64{1 + 12*random.Float64(), 1 + 13*random.Float64()})
	}
	return expect.Value(SimulatePotential(tb.Context(), field, beta, 0.8, habitatTimes(fixes, 0.04), o))(tb)
}

// potentialCoverage counts how often intervals hold the truth.
type potentialCoverage struct{ hits, tries float64 }

func (c *potentialCoverage) add(e table.Estimate, truth float64) {
	if c.tries++; e.Covers(truth) {
		c.hits++
	}
}

func (c *potentialCoverage) check(t *testing.T, what string) {
	t.Helper()
	t.Logf("%s: %.1f%% of %.0f intervals cover", what, 100*c.hits/c.tries, c.tries)
	expect.Near(t, what+": the coverage", c.hits/c.tries, 0.95, 0.035)
}

func TestPotentialIntervalsCover(t *testing.T) {
	teammate := potentialPlays(t, QuadraticPotential(), make([]float64, 5), 20, 60, 999)
	for name, c := range map[string]struct {
		field Potential
		beta  []float64
	}{
		"quadratic":  {QuadraticPotential(), []float64{-0.6, -1.5, 0.1, 0.08, 0.02}},
		"attraction": {AttractionPotential(Attractor{Name: "basket", X: 1.6, Y: 7.6}, Attractor{Name: "guard", Tracks: teammate}), []float64{0.12, -0.05}},
	} {
		var coverage potentialCoverage
		for seed := range expect.Trials(150, 2000) {
			fit := expect.Value(FitPotential(t.Context(), potentialPlays(t, c.field, c.beta, 20, 60, seed), c.field))(t)
			for j, beta := range fit.Beta {
				coverage.add(beta, c.beta[j])
			}
			if coverage.add(fit.Sigma2, 0.8); len(fit.Warnings) > 0 || fit.Steps != 20*59 {
				t.Fatalf("the fit is %v", fit)
			}
		}
		coverage.check(t, name)
	}
}

// Cubic splines hold every quadratic, so they recover a bowl.
func TestSplinePotentialRecoversTheDrift(t *testing.T) {
	var coverage potentialCoverage
	var misses []float64
	for seed := range expect.Trials(60, 1000) {
		plays := potentialPlays(t, QuadraticPotential(), []float64{-1.2, -1.5, 0.1, 0.08, 0.02}, 60, 60, seed)
		fit := expect.Value(FitPotential(t.Context(), plays, SplinePotential(5)))(t)
		for _, p := range [][2]float64{{3, 4}, {10, 5}, {7, 8}, {4, 12}} {
			vx, vy := fit.Drift(p[0], p[1])
			coverage.add(vx, 1.2-0.2*p[0]-0.02*p[1])
			coverage.add(vy, 1.5-0.16*p[1]-0.02*p[0])
			expect.Near(t, "the slope of H", (fit.At(p[0]-1e-4, p[1])-fit.At(p[0]+1e-4, p[1]))/2e-4, vx.Value, 1e-6)
			misses = append(misses, vx.Value-(1.2-0.2*p[0]-0.02*p[1]))
		}
		if bowl := expect.Value(FitPotential(t.Context(), plays, QuadraticPotential()))(t); fit.LogLik < bowl.LogLik {
			t.Fatalf("the spline fits worse than the quadratic that it holds: %v, %v", fit.LogLik, bowl.LogLik)
		}
	}
	coverage.check(t, "spline")
	expect.Near(t, "the mean error of the drift", floats.Sum(misses)/float64(len(misses)), 0, 0.05)

	wide := SplinePotential(10)
	wide.Extent = geo.Extent{West: 0, South: 0, East: 60, North: 60}
	fit := expect.Value(FitPotential(t.Context(), potentialPlays(t, QuadraticPotential(), make([]float64, 5), 40, 30, 1), wide))(t)
	expect.Warned(t, fit.Warnings, "No path comes near")
	if vx, _ := fit.Drift(55, 55); vx.High < 100 || !math.IsNaN(fit.At(61, 0)) {
		t.Errorf("far from the paths the drift is %v", vx)
	}
}

func TestQuadraticPotentialIsLeastSquaresAnywhere(t *testing.T) {
	plays := potentialPlays(t, QuadraticPotential(), []float64{-0.6, -1.5, 0.1, 0.08, 0.02}, 5, 40, 1)
	var design, response []float64
	for _, p := range plays {
		for i := range p.Len() - 1 {
			x, y, root := p.X[i], p.Y[i], math.Sqrt(p.T[i+1]-p.T[i])
			design = append(design, -root, 0, -2*x*root, 0, -y*root, 0, -root, 0, -2*y*root, -x*root)
			response = append(response, (p.X[i+1]-x)/root, (p.Y[i+1]-y)/root)
		}
	}
	var want mat.VecDense
	if err := want.SolveVec(mat.NewDense(len(response), 5, design), mat.NewVecDense(len(response), response)); err != nil {
		t.Fatal(err)
	}
	fit := expect.Value(FitPotential(t.Context(), plays, QuadraticPotential()))(t)
	for j, beta := range fit.Beta {
		expect.Near(t, fit.Terms[j], beta.Value, want.AtVec(j), 1e-10)
	}
	for _, p := range plays {
		floats.AddConst(5e5, p.X)
		floats.AddConst(7e6, p.Y)
	}
	here, _ := fit.Drift(3, 4)
	there, _ := expect.Value(FitPotential(t.Context(), plays, QuadraticPotential()))(t).Drift(5e5+3, 7e6+4)
	expect.Near(t, "the drift in UTM", there.Value, here.Value, 1e-6)
	expect.Near(t, "its interval", there.High, here.High, 1e-3)
}

func TestAttractorsAreFoundByIDOrByTime(t *testing.T) {
	animal := func(id string, from float64) *track.Track {
		return expect.Value(track.NewTrack(id, []float64{from, from + 10}, []float64{from, from + 20}, []float64{0, -10}))(t)
	}
	field := AttractionPotential(Attractor{Name: "mother", Tracks: track.Tracks{animal("early", 0), animal("late", 10)}})
	calf := expect.Value(SimulatePotential(t.Context(), field, []float64{0.5}, 1, habitatTimes(40, 0.5)))(t)
	fit := expect.Value(FitPotential(t.Context(), calf, field))(t)
	if a := expect.Value(fit.During("path 1", 12.5))(t).Potential.Attractors[0]; a.X != 15 || a.Y != -2.5 {
		t.Errorf("the mother is at (%v, %v)", a.X, a.Y)
	}
	expect.Refusal(fit.During("path 1", 30))(t, "not every attractor")
	field.Attractors[0].Tracks = track.Tracks{animal("early", 0)}
	expect.Warned(t, expect.Value(FitPotential(t.Context(), calf, field))(t).Warnings, "18 steps start when mother has no track")
	expect.Refusal(SimulatePotential(t.Context(), field, []float64{0.5}, 1, habitatTimes(40, 0.5)))(t, "mother has no track")
	field.Attractors[0].Tracks = track.Tracks{animal("early", 0), animal("other", 5)}
	expect.Refusal(FitPotential(t.Context(), calf, field))(t, "two tracks")
	field.Attractors[0].Tracks = calf
	expect.Refusal(FitPotential(t.Context(), calf, field))(t, "mother adds nothing")
}

// The two fields of potentialForager: a slow one about (5, 0), and a quick one about (−5, 0).
var potentialForagerFields = [2]struct {
	weight, variance float64
	beta             []float64
}{{0.7, 0.3, []float64{-0.5, 0, 0.05, 0.05, 0}}, {0.3, 1.5, []float64{2, 0, 0.2, 0.2, 0}}}

func potentialForager(tb testing.TB, fixes int, seed uint64) (track.Tracks, []int) {
	random, x, y, classes := work.Rand(seed, 0), []float64{0}, []float64{0}, []int{}
	for i := range fixes - 1 {
		if classes = append(classes, 0); random.Float64() > 0.7 {
			classes[i] = 1
		}
		f := potentialForagerFields[classes[i]]
		x = append(x, x[i]-f.beta[0]-2*f.beta[2]*x[i]+math.Sqrt(f.variance)*random.NormFloat64())
		y = append(y, y[i]-2*f.beta[3]*y[i]+math.Sqrt(f.variance)*random.NormFloat64())
	}
	return track.Tracks{expect.Value(track.NewTrack("forager", habitatTimes(fixes, 1), x, y))(tb)}, classes
}

func TestPotentialMixtureIsRecovered(t *testing.T) {
	var coverage, ofSum potentialCoverage
	var right, steps float64
	for seed := range expect.Trials(30, 500) {
		tracks, classes := potentialForager(t, 800, seed)
		m := expect.Value(FitPotentialMixture(t.Context(), tracks, QuadraticPotential(), MixtureOptions{Starts: 3}))(t)
		for c, want := range potentialForagerFields {
			coverage.add(m.Weights[c], want.weight)
			coverage.add(m.Fields[c].Sigma2, want.variance)
			for j, beta := range m.Fields[c].Beta {
				coverage.add(beta, want.beta[j])
			}
		}
		for j, beta := range m.WeightedSum().Beta {
			ofSum.add(beta, 0.7*potentialForagerFields[0].beta[j]+0.3*potentialForagerFields[1].beta[j])
		}
		for i, class := range m.Classes()[0] {
			if steps++; class == classes[i] {
				right++
			}
		}
	}
	coverage.check(t, "mixture")
	ofSum.check(t, "weighted sum")
	if t.Logf("%.1f%% of steps are classed right", 100*right/steps); right/steps < 0.85 {
		t.Error("too few")
	}
}

// The likelihood, written out, has its peak where EM ended and the curvature that gave the intervals.
func TestPotentialMixtureAgreesWithItsLikelihood(t *testing.T) {
	tracks, _ := potentialForager(t, 300, 1)
	for _, sharedVariance := range []bool{false, true} {
		m := expect.Value(FitPotentialMixture(t.Context(), tracks, QuadraticPotential(), MixtureOptions{SharedVariance: sharedVariance}))(t)
		p := slices.Concat(valuesOfEstimates(m.Fields[0].Beta), valuesOfEstimates(m.Fields[1].Beta), []float64{m.Weights[0].Value, math.Log(m.Fields[0].Sigma2.Value)})
		if !sharedVariance {
			p = append(p, math.Log(m.Fields[1].Sigma2.Value))
		}
		cost := func(p []float64) (sum float64, _ error) {
			for i := range tracks[0].Len() - 1 {
				s := eulerStep(tracks[0], i)
				density := func(b []float64, logVariance float64) float64 {
					return math.Exp(s.LogDensity(-b[0]-2*b[2]*s.X-b[4]*s.Y, -b[1]-2*b[3]*s.Y-b[4]*s.X, math.Exp(logVariance)))
				}
				sum -= math.Log(p[10]*density(p, p[11]) + (1-p[10])*density(p[5:], p[len(p)-1]))
			}
			return sum, nil
		}
		expect.Near(t, "the log-likelihood", m.LogLik, -expect.Value(cost(p))(t), 1e-8)
		expect.Near(t, "AIC", m.AIC+2*m.LogLik, 2*float64(len(p)), 1e-9)
		expect.Near(t, "the maximum", m.LogLik, -expect.Value(num.Minimize(cost, p, num.Search{}))(t).F, 1e-5)
		covariance, _ := num.Covariance(expect.Value(num.Hessian(cost, p))(t), 0)
		for j := range 10 {
			expect.Near(t, "a variance of β", m.Fields[j/5].Covariance[j%5][j%5]/covariance.At(j, j), 1, 2e-3)
		}
		sum := m.WeightedSum()
		for j := range 5 {
			slope := mat.NewVecDense(len(p), nil)
			slope.SetVec(j, p[10])
			slope.SetVec(5+j, 1-p[10])
			slope.SetVec(10, p[j]-p[5+j])
			expect.Near(t, "a variance of the weighted sum", sum.Covariance[j][j]/mat.Inner(slope, covariance, slope), 1, 2e-3)
		}
		expect.Near(t, "the weighted sum", sum.At(3, -2), p[10]*m.Fields[0].At(3, -2)+(1-p[10])*m.Fields[1].At(3, -2), 1e-12)
		expect.Near(t, "the weight's interval", m.Weights[1].High, logitShare(1-p[10], math.Sqrt(covariance.At(10, 10))).High, 1e-4)
	}
}

func TestPotentialMixtureOfAFurSeal(t *testing.T) {
	file := expect.Value(os.Open(shared.Path(t, "data/furseal_trip1_gps_km.csv")))(t)
	defer file.Close()
	var columns [3][]float64
	for _, row := range expect.Value(csv.NewReader(file).ReadAll())(t)[1:] {
		for j, unit := range []float64{table.Minute, table.Km, table.Km} {
			columns[j] = append(columns[j], unit*expect.Value(strconv.ParseFloat(row[j], 64))(t))
		}
	}
	trip := track.Tracks{expect.Value(track.NewTrack("Trip 1", columns[0], columns[1], columns[2]))(t)}
	single := expect.Value(FitPotential(t.Context(), trip, QuadraticPotential()))(t)
	expect.Warned(t, single.Warnings, "Successive steps are correlated")
	m := expect.Value(FitPotentialMixture(t.Context(), trip, QuadraticPotential()))(t)
	t.Log(single, "\n", m)
	if m.AIC > single.AIC-50 {
		t.Errorf("two fields have AIC %v, and one %v", m.AIC, single.AIC)
	}
	thorough := expect.Value(FitPotentialMixture(t.Context(), trip, QuadraticPotential(), MixtureOptions{Starts: 200, Seed: 1}))(t)
	expect.Near(t, "the best of 200 starts", m.LogLik, thorough.LogLik, 1e-4)
}

func TestPotentialsRefuseBadInput(t *testing.T) {
	ctx, plays := t.Context(), potentialPlays(t, QuadraticPotential(), make([]float64, 5), 2, 10, 1)
	line := track.Tracks{expect.Value(track.NewTrack("line", habitatTimes(9, 1), habitatTimes(9, 2), make([]float64, 9)))(t)}
	expect.Refusal(FitPotential(ctx, nil, QuadraticPotential()))(t, "no tracks")
	expect.Refusal(FitPotential(ctx, plays, Potential{}))(t, "no form")
	expect.Refusal(FitPotential(ctx, plays, SplinePotential(3)))(t, "4 to 20")
	expect.Refusal(FitPotential(ctx, plays, SplinePotential(20)))(t, "too few")
	expect.Refusal(FitPotential(ctx, plays, AttractionPotential()))(t, "0 attractors")
	expect.Refusal(FitPotential(ctx, plays, AttractionPotential(Attractor{X: math.NaN()})))(t, "attractor 1", "finite")
	expect.Refusal(FitPotential(ctx, line, QuadraticPotential()))(t, "on a line")
	expect.Refusal(FitPotential(ctx, line, SplinePotential(4)))(t, "no area")
	expect.Refusal(FitPotentialMixture(ctx, plays, QuadraticPotential(), MixtureOptions{Components: 11}))(t, "1 to 10")
	expect.Refusal(FitPotentialMixture(ctx, plays, QuadraticPotential(), MixtureOptions{Components: 9}))(t, "too few")
	expect.Refusal(SimulatePotential(ctx, QuadraticPotential(), []float64{1}, 1, habitatTimes(3, 1)))(t, "5 terms")
}

func TestPotentialsSave(t *testing.T) {
	tracks, _ := potentialForager(t, 40, 1)
	field := AttractionPotential(Attractor{Name: "home", X: -5}, Attractor{Name: "food", X: 5})
	fit := savedtest.RoundTrip(t, "potential", expect.Value(FitPotential(t.Context(), tracks, field))(t), LoadPotentialFit)
	m := savedtest.RoundTrip(t, "potential-mixture", expect.Value(FitPotentialMixture(t.Context(), tracks, field))(t), LoadPotentialMixture)
	expect.Warned(t, []string{fit.Methods().String()}, "least squares")
	expect.Warned(t, []string{m.Methods().String()}, "Dempster")
	if beta := m.WeightedSum().Beta[0]; !num.Finite(beta.Value) || !math.IsNaN(beta.Low) {
		t.Errorf("the weighted sum of a mixture of version 1 has β = %v", beta)
	}
	expect.Near(t, "the fixes simulated", float64(expect.Value(fit.Simulate(t.Context(), habitatTimes(7, 1)))(t)[0].Len()), 7, 0)
}
