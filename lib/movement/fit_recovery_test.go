package movement

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// fitRecovers checks that, over replicates, each estimate's miss in its own standard errors is
// about standard normal.
func fitRecovers(t *testing.T, truth Params, replicates int, fit func(seed uint64) *Fitted) {
	t.Helper()
	misses := map[string][]float64{}
	for seed := range uint64(replicates) {
		f := fit(seed)
		for name, value := range truth {
			got := f.Param(name)
			bound := got.High // a profile interval is lopsided, so take the side on which the truth lies
			if value < got.Value {
				bound = got.Low
			}
			miss := (got.Value - value) / math.Abs(bound-got.Value)
			if !strings.Contains(name, ".") && name != "angle" {
				miss = math.Log(got.Value/value) / math.Abs(math.Log(bound/got.Value))
			}
			misses[name] = append(misses[name], num.Z95*miss)
		}
	}
	for name, z := range misses {
		mean, sd := stat.MeanStdDev(z, nil)
		expect.Near(t, "the mean miss of "+name, mean, 0, 0.2+3/math.Sqrt(float64(replicates)))
		expect.Near(t, "the spread of the misses of "+name, sd, 1, 0.1+3/math.Sqrt(float64(2*replicates)))
	}
}

func TestChangingMeanIsRecovered(t *testing.T) {
	rain := func(t float64) float64 { return math.Tanh((t - 20*table.Day) / table.Day) }
	mean := Drift().And(Cycle(table.Day, 1))
	var fit *Fitted
	truth := Params{"drift.x": 0.002, "cos 1 day.x": 500, "sin 1 day.y": 0, "rain.y": 3000, "tauH": table.Day, "variance": 1e6}
	fitRecovers(t, truth, fitReplicates(20, 400), func(seed uint64) *Fitted {
		fit = fitOrFail(t, movedTrack(simulatedRanger(t, seed, 60), func(t, x, y float64) (_, _, _ float64) {
			return t, x + 0.002*t + 500*math.Cos(2*math.Pi*t/table.Day), y + 3000*rain(t)
		}), OUF(), FitOptions{Mean: mean.And(Regressor("rain", rain))})
		return fit
	})

	track := fit.Tracks[0]
	values := make([]float64, track.Len())
	for i, t := range track.T {
		values[i] = rain(t)
	}
	withRain, err := track.WithColumn("rain", values)
	if err != nil {
		t.Fatal(err)
	}
	fitRelative(t, "the likelihood from a column", fitOrFail(t, withRain, OUF(), FitOptions{Mean: mean.And(ColumnRegressor("rain"))}).LogLik, fit.LogLik, 1e-12)

	far := []float64{200 * table.Day}
	x, _, err := fit.MeanAt(0, far)
	forecast, failure := Predict(t.Context(), fit, far)
	if err != nil || failure != nil {
		t.Fatal(err, failure)
	}
	expect.Near(t, "a distant forecast", forecast.X[0], x[0], 1e-6)
	expect.Near(t, "its velocity", forecast.VX[0], fit.Param("drift.x").Value+2*math.Pi/table.Day*fit.Param("sin 1 day.x").Value, 1e-9)
}

// addMixedErrors gives a third of the fixes thin ellipses, a third class A with 300 m, and a third
// 50 m times their HDOP.
func addMixedErrors(track *track.Track, seed uint64) {
	n, random := track.Len(), work.Rand(seed, 5)
	gaps := func() []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
	track.SemiMajor, track.SemiMinor, track.Orientation, track.HDOP, track.ArgosClass = gaps(), gaps(), gaps(), gaps(), make([]string, n)
	for i := range n {
		var dx, dy float64
		switch along, across := random.NormFloat64(), random.NormFloat64(); i % 3 {
		case 0:
			track.SemiMajor[i], track.SemiMinor[i], track.Orientation[i], track.ArgosClass[i] = 900*math.Sqrt2, 20*math.Sqrt2, 360*random.Float64(), "B"
			east, north := math.Sincos(track.Orientation[i] * math.Pi / 180)
			dx, dy = 900*along*east+20*across*north, 900*along*north-20*across*east
		case 1:
			track.ArgosClass[i], dx, dy = "A", 300*along, 300*across
		case 2:
			track.HDOP[i] = 1 + 4*random.Float64()
			dx, dy = 50*track.HDOP[i]*along, 50*track.HDOP[i]*across
		}
		track.X[i], track.Y[i] = track.X[i]+dx, track.Y[i]+dy
	}
}

func TestMixedLocationErrorsAreRecovered(t *testing.T) {
	params := Params{"tauH": 12 * table.Hour, "tauF": 2 * table.Hour, "variance": 1e6, "elongation": 2, "angle": 0.5}
	truth := Params{"errorA": 300, "error": 50}
	maps.Copy(truth, params)
	var fit *Fitted
	fitRecovers(t, truth, fitReplicates(5, 60), func(seed uint64) *Fitted {
		track := simulateOrFail(t, OUF(), params, RegularTimes(0, 12*table.Day, 30*table.Minute), SimulateOptions{Seed: seed})
		addMixedErrors(track, seed)
		fit = fitOrFail(t, track, OUF(), FitOptions{Error: LocationError{PerFix: true, Estimate: true}})
		return fit
	})
	residuals, err := fit.Residuals(t.Context())
	if err != nil || len(residuals.Warnings) > 0 {
		t.Errorf("%v\n%s", err, residuals)
	}
}

func TestAnEllipseIsTurnedToTheGrid(t *testing.T) {
	polar, err := geo.NewProjection("+proj=aeqd +lat_0=90 +lon_0=0 +ellps=WGS84")
	if err != nil {
		t.Fatal(err)
	}
	// On the x axis of a map about the pole, north is along that axis.
	track := &track.Track{X: []float64{1e6}, Y: []float64{0}, Projection: polar, SemiMajor: []float64{20}, SemiMinor: []float64{2}, Orientation: []float64{0}}
	got, _ := errorEllipse(track, 0)
	want := gauss.Symmetric{XX: 200, YY: 2}
	expect.Near(t, "the miss", math.Abs(got.XX-want.XX)+math.Abs(got.XY)+math.Abs(got.YY-want.YY), 0, 1e-3)
}
