package meta

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
)

func init() { shared.SeedProperties() }

func TestTheDensityHasTheModelsMoments(t *testing.T) {
	for _, c := range [][2]float64{{4, 0}, {4, 0.3}, {20, 1}, {1.5, 0.01}, {900, 0.35}} {
		n, cv := c[0], c[1]
		moment := func(k float64) float64 {
			return quad.Fixed(func(u float64) float64 { return math.Exp((k+1)*u + LogDensity(math.Exp(u), n, cv)) }, -18, 6, 1500, nil, 0)
		}
		expect.Near(t, "the mass", moment(0), 1, 1e-8)
		expect.Near(t, "the mean", moment(1), 1, 1e-8)
		expect.Near(t, "the variance", moment(2)-1, cv*cv+(1+cv*cv)/n, 1e-7)
	}
}

// With equal, tiny errors the interval is Student's for the mean, carried to the log scale.
func TestEqualWeightsGiveStudentsInterval(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfNDistinct(rapid.IntRange(10, 40), 3, 12, rapid.ID).Draw(t, "values")
		var rows []Row
		var all []float64
		for i, value := range values {
			rows, all = append(rows, Row{Value: float64(value), DOF: 1e7, X: []float64{1}, Animal: i, Share: 1}), append(all, float64(value))
		}
		fit, err := Estimate(rows)
		if err != nil {
			t.Fatal(err)
		}
		n := float64(len(all))
		mean, sd := stat.MeanStdDev(all, nil)
		value, reach := fit.Interval([]float64{1})
		want := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd / mean / math.Sqrt(n)
		if math.Abs(value-math.Log(mean)) > 1e-9 || math.Abs(reach/want-1) > 1e-6 {
			t.Fatalf("got %g ± %g, want %g ± %g", value, reach, math.Log(mean), want)
		}
	})
}
