package gauss

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/internal/work"
)

// The dense solver checks short series. This checks the seams between the batches and parts of a
// long one, against the general filter, which has none.
func TestWrittenOutFiltersEqualTheGeneralOneOnLongSeries(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{32, 33, 34, 512, 513, 514, 1025, 1400}).Draw(t, "fixes")
		random := work.Rand(rapid.Uint64().Draw(t, "seed"), 0)
		series := Series{T: make([]float64, n), Class: make([]int, n), Regressors: newColumns(rapid.IntRange(0, 2).Draw(t, "regressors"), n)}
		series.Error = NewNoise(n, rapid.Bool().Draw(t, "ellipses"))
		for i := range n {
			series.T[i] = series.T[max(i-1, 0)] + []float64{1, 1, 0.1 + random.Float64()}[random.IntN(3)]
			series.Class[i] = random.IntN(2) - 1
			series.Error.Set(i, Ellipse(random.ExpFloat64(), random.ExpFloat64(), 7*random.Float64()))
			for _, regressor := range series.Regressors {
				regressor[i] = random.NormFloat64()
			}
		}
		model, x := OUF(), Point{math.Log(40), math.Log(3), 5, random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		path, err := Simulate(t.Context(), model, model.Values(x), model.Sigma(x), series.T, random)
		if err != nil {
			t.Fatal(err)
		}
		series.X, series.Y = path.X, path.Y
		var values [2][criteria]float64
		for general := range values {
			l, err := newLikelihood(&Problem{Model: model, Series: []Series{series}, Classes: 1})
			if err != nil {
				t.Fatal(err)
			}
			if w := l.series[0]; general == 1 {
				w.solver = w.solver.(*motionFilter).Solver
			}
			for c := range criteria {
				if values[general][c], err = l.at(t.Context(), x, allHeld(x), c); err != nil {
					t.Fatal(err)
				}
			}
		}
		for c, want := range values[1] {
			near(t, "the log-likelihood", values[0][c], want, 1e-11*math.Abs(want))
		}
	})
}
