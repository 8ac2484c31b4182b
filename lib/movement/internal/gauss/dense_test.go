package gauss

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/work"
)

func init() { shared.SeedProperties() }

// The oracle works from the paper's formulas with no state space, in enough bits that neither their
// cancellations nor a nearly singular matrix matter.
const oracleBits = 384

type number = *big.Float

func exact(x float64) number { return new(big.Float).SetPrec(oracleBits).SetFloat64(x) }
func add(a, b number) number { return new(big.Float).Add(a, b) }
func sub(a, b number) number { return new(big.Float).Sub(a, b) }
func mul(a, b number) number { return new(big.Float).Mul(a, b) }
func div(a, b number) number { return new(big.Float).Quo(a, b) }
func rounded(a number) float64 {
	x, _ := a.Float64()
	return x
}

// decayed returns τ·exp(−lag/τ).
func decayed(lag, tau number) number {
	if tau.Sign() == 0 || rounded(lag)/rounded(tau) > 1000 {
		return exact(0)
	}
	const halvings = 40
	x, sum, term := div(lag, mul(tau, exact(-(1<<halvings)))), exact(1), exact(1)
	for k := 1.0; k < 12; k++ {
		term = div(mul(term, x), exact(k))
		sum = add(sum, term)
	}
	for range halvings {
		sum = mul(sum, sum)
	}
	return mul(tau, sum)
}

// oracleCovariance returns the unit covariance at a lag; for a diffuse model, a vast constant less
// the semivariance.
func oracleCovariance(model *Model, p []float64, lag number) number {
	p = append(slices.Clone(p), 0, 0)
	lag = new(big.Float).Abs(lag)
	if model.Diffuse {
		return sub(exact(1e25), add(sub(lag, exact(p[0])), decayed(lag, exact(p[0]))))
	}
	if lag.Sign() == 0 {
		return exact(1)
	}
	slow, fast := add(exact(p[0]), exact(1e-30)), exact(p[1])
	return div(sub(decayed(lag, slow), decayed(lag, fast)), sub(slow, fast))
}

// eliminate takes the first few rows and columns out of a symmetric matrix, and returns the sum of
// the logarithms of the sizes of their pivots.
func eliminate(m [][]number, few int) (rest [][]number, logDet float64) {
	for k := range few {
		logDet += math.Log(math.Abs(rounded(m[k][k])))
		for i := k + 1; i < len(m); i++ {
			factor := div(m[i][k], m[k][k])
			for j := k + 1; j <= i; j++ {
				m[i][j] = sub(m[i][j], mul(factor, m[j][k]))
			}
		}
	}
	for _, row := range m[few:] {
		rest = append(rest, row[few:])
	}
	return rest, logDet
}

// scene is a small random problem at a point, with one time to predict.
type scene struct {
	model  *Model
	series Series
	x      Point
	target Targets
}

// system returns the lower triangle of the covariance of the fixes, bordered by the regressors, the
// target's two axes and the data. Eliminating the first two parts does all of the linear algebra.
func (s scene) system() [][]number {
	type entry struct {
		kind, index, axis int
		time              float64
	}
	const fix, term, target, data = 0, 1, 2, 3
	var entries []entry
	for kind, count := range []int{len(s.series.T), 1 + len(s.series.Regressors), 1} {
		for i := range 2 * count {
			entries = append(entries, entry{kind, i / 2, i % 2, s.target.T[0]})
			if kind == fix {
				entries[i].time = s.series.T[i/2]
			}
		}
	}
	entries = append(entries, entry{kind: data})
	part := func(m Symmetric, a, b entry) number { return exact([]float64{m.XX, m.XY, m.YY}[a.axis+b.axis]) }
	known := map[[2]float64]number{}
	m := make([][]number, len(entries))
	for i, a := range entries {
		for j, b := range entries[:i+1] {
			value := exact(0)
			switch {
			case a.kind == data && b.kind == fix:
				value = exact([][]float64{s.series.X, s.series.Y}[b.axis][b.index])
			case a.kind == term && b.kind == fix && a.axis == b.axis:
				value = exact(Targets{Regressors: s.series.Regressors}.regressor(a.index, b.index))
			case a.kind == target && b.kind == term && a.axis == b.axis:
				value = exact(s.target.regressor(b.index, 0))
			case (a.kind == fix || a.kind == target) && b.kind != term:
				key := [2]float64{a.time, b.time}
				if known[key] == nil {
					known[key] = oracleCovariance(s.model, s.model.Values(s.x), sub(exact(a.time), exact(b.time)))
				}
				value = mul(part(s.model.Sigma(s.x), a, b), known[key])
				if a.kind == fix && i/2 == j/2 {
					value = add(value, part(s.series.errorAt(a.index, nil), a, b))
				}
			}
			m[i] = append(m[i], value)
		}
	}
	return m
}

func drawScene(t *rapid.T) scene {
	decades := func(name string, low, high float64) float64 {
		return math.Pow(10, low+(high-low)*float64(rapid.IntRange(0, 100).Draw(t, name))/100)
	}
	s := scene{model: rapid.SampledFrom([]*Model{OUF(), OUF(), OUF(), IOU(), OU(), BM(), IID()}).Draw(t, "model")}
	random := work.Rand(rapid.Uint64().Draw(t, "seed"), 0)
	now := 1000.0
	for range rapid.IntRange(4, 9).Draw(t, "fixes") {
		now += []float64{1, 1, 0.01 + random.Float64(), 300 * random.Float64()}[random.IntN(4)]
		s.series.T = append(s.series.T, now)
	}
	tauH := decades("tauH", -1, 9)
	tauF := []float64{0, 1e-9, tauH, tauH * (1 - 1e-9), min(tauH, decades("tauF", -3, 4))}[rapid.IntRange(0, 4).Draw(t, "edge")]
	if s.model.Name == "OUF" && tauF > 1e4 {
		tauH, tauF = tauH/tauF*1e4, 1e4 // beyond this the steps of a simulated track round to a straight line
	}
	p := map[string][]float64{"OUF": {tauH, tauF}, "OU": {tauH}, "IOU": {min(tauF, 1e4)}}[s.model.Name]
	for _, value := range p {
		s.x = append(s.x, math.Log(value))
	}
	usual := s.model.Semivariance(p)(1)
	s.x = append(s.x, -math.Log(usual), 0, 0)
	if rapid.Bool().Draw(t, "anisotropic") {
		s.x[len(p)+1], s.x[len(p)+2] = random.NormFloat64(), random.NormFloat64()
	}
	path, err := Simulate(t.Context(), s.model, p, s.model.Sigma(s.x), s.series.T, random)
	if err != nil {
		t.Fatal(err)
	}
	s.series.X, s.series.Y = path.X, path.Y
	if kind := rapid.IntRange(0, 2).Draw(t, "errors"); kind > 0 {
		s.series.Error = NewNoise(len(s.series.T), kind == 2)
		for i := range s.series.T {
			s.series.Error.Set(i, Ellipse(random.ExpFloat64(), random.ExpFloat64(), 7*random.Float64()).times(float64(random.IntN(4))))
		}
	}
	first := s.series.T[0]
	s.target.T = []float64{[]float64{first - 3, first, s.series.T[2], first + (now-first)*random.Float64(), now + 5}[rapid.IntRange(0, 4).Draw(t, "target")]}
	if rapid.Bool().Draw(t, "regressor") {
		s.series.Regressors, s.target.Regressors = newColumns(1, len(s.series.T)), [][]float64{{0.3}}
		for i := range s.series.T {
			s.series.Regressors[0][i] = random.NormFloat64()
		}
	}
	return s
}

type failer interface {
	Helper()
	Errorf(format string, args ...any)
}

func near(t failer, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.14g, want %.14g to within %.2g", what, got, want, tolerance)
	}
}

func TestKalmanEqualsDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScene(t)
		n, terms := len(s.series.T), 1+len(s.series.Regressors)
		rest, logDet := eliminate(s.system(), 2*n)
		rest, logConstant := eliminate(rest, 2)
		rest, logOthers := eliminate(rest, 2*terms-2)
		density := func(count int, logDet float64) float64 {
			return -float64(count)*math.Log(2*math.Pi) - logDet/2 + rounded(rest[2][2])/2
		}
		wants := map[criterion]float64{ordinary: density(n, logDet), restricted: density(n-terms, logDet+logConstant+logOthers)}
		if s.model.Diffuse {
			wants[ordinary] = density(n-1, logDet+logConstant)
		}
		l, err := newLikelihood(&Problem{Model: s.model, Series: []Series{s.series}})
		if err != nil {
			t.Fatal(err)
		}
		for c, want := range wants {
			got, err := l.at(t.Context(), s.x, slices.Repeat([]bool{true}, len(s.x)), c)
			if err != nil {
				t.Fatal(err)
			}
			near(t, "the log-likelihood", got, want, 1e-9*max(math.Abs(want), float64(n)))
		}

		got, err := Predict(t.Context(), s.model, s.series, s.x, s.target)
		if err != nil {
			t.Fatal(err)
		}
		want := Symmetric{rounded(rest[0][0]), rounded(rest[1][0]), rounded(rest[1][1])}
		size := 1 + want.XX + want.YY
		reach := 1e-6*math.Sqrt(size) + 1e-9*math.Hypot(got.X[0], got.Y[0])
		near(t, "x", got.X[0], -rounded(rest[2][0]), reach)
		near(t, "y", got.Y[0], -rounded(rest[2][1]), reach)
		near(t, "the variance of x", got.Covariance.XX[0], want.XX, 1e-6*size)
		near(t, "the covariance", got.Covariance.XY[0], want.XY, 1e-6*size)
		near(t, "the variance of y", got.Covariance.YY[0], want.YY, 1e-6*size)
	})
}

func TestSemivarianceMatchesItsFormulaAtEveryEdge(t *testing.T) {
	for _, tauH := range []float64{0.3, 1, 1e3, 1e12} {
		for _, tauF := range []float64{0, 1e-12, 0.01, 19, 21, 1e6, tauH, tauH * (1 - 1e-12)} {
			for model, p := range map[*Model][]float64{OUF(): {tauH, tauF}, IOU(): {tauF}} {
				want := rounded(sub(oracleCovariance(model, p, exact(0)), oracleCovariance(model, p, exact(1))))
				near(t, model.Name+"'s semivariance", model.Semivariance(p)(1), want, 1e-11*want)
			}
		}
	}
}

func TestSimulatedPathsHaveTheModelsCovariance(t *testing.T) {
	const replicates = 20_000
	model, p, times := OUF(), []float64{5, 2}, []float64{0, 0.1, 1, 2, 9}
	sigma, random := Ellipse(4, 1, 0.5), work.Rand(1, 0)
	products := mat.NewSymDense(2*len(times), nil)
	for range replicates {
		path, err := Simulate(t.Context(), model, p, sigma, times, random)
		if err != nil {
			t.Fatal(err)
		}
		products.SymRankOne(products, 1.0/replicates, mat.NewVecDense(2*len(times), append(path.X, path.Y...)))
	}
	for i, s := range times {
		for j, u := range times {
			correlation := rounded(oracleCovariance(model, p, exact(s-u)))
			near(t, "the covariance of x", products.At(i, j), sigma.XX*correlation, 0.12)
			near(t, "that of x with y", products.At(i, len(times)+j), sigma.XY*correlation, 0.08)
		}
	}
}

func TestExpectedLengthMatchesItsClosedForms(t *testing.T) {
	near(t, "a certain vector", ExpectedLength(3, 4, Symmetric{}), 5, 5*8.1e-4)
	near(t, "Rayleigh's mean", ExpectedLength(0, 0, Symmetric{XX: 4, YY: 4}), 2*math.Sqrt(math.Pi/2), 1e-12)
	near(t, "the half-normal's mean", ExpectedLength(0, 0, Ellipse(1, 0, 1)), math.Sqrt(2/math.Pi), 8.1e-4)
}
