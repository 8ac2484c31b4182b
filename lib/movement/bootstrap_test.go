package movement

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/udgrid"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func TestRoughAreasAreThoseOfTheFineGrid(t *testing.T) {
	animal := residentTrack(t, RegularTimes(0, 10*table.Day, table.Hour), 1)
	for i := range animal.X {
		animal.Y[i] += 2 * animal.X[i]
	}
	fine := expect.Value(ud.KDE(t.Context(), animal))(t)
	var rough udgrid.Rough
	weights := slices.Repeat([]float64{1 / float64(animal.Len())}, animal.Len())
	for j, area := range rough.Areas(animal.X, animal.Y, weights, fine.Smoothing.Factor/1.02, bootstrapLevels) {
		fitRelative(t, "the rough area", area, fine.Area(bootstrapLevels[j]).Value, 0.015)
	}
}

func TestBootstrappedAKDEKeepsItsIntervalsInContoursAndFiles(t *testing.T) {
	fit := fitOrFail(t, residentTrack(t, RegularTimes(0, 25*table.Day, 4*table.Hour), 3), OU())
	o := AKDEOptions{Bootstrap: true, Replicates: 99, Cell: 200}
	plain, u := rangeOf(t, fit, AKDEOptions{Cell: 200}), rangeOf(t, fit, o)
	if !strings.Contains(plain.String(), "option Bootstrap") || strings.Contains(u.String(), "option Bootstrap") || len(u.Warnings) > 0 {
		t.Errorf("the note belongs on the first only:\n%v\n%v", plain, u)
	}
	for _, c := range u.Bootstrap {
		fitRelative(t, "the corrected area", u.Area(c.Level).Value, c.Factor*plain.Area(c.Level).Value, 0.01)
	}
	for _, c := range expect.Value(u.Contours(0.5, 0.8, 0.95))(t) {
		fitRelative(t, "the lower outline", areaOfPolygons(c.Low), u.Area(c.Level).Low, 0.001)
		fitRelative(t, "the upper outline", areaOfPolygons(c.High), u.Area(c.Level).High, 0.001)
	}
	if !(u.DOFArea > fit.DOFArea/2 && u.DOFArea <= fit.DOFArea && u.Area(0.95).High > plain.Area(0.95).High) {
		t.Errorf("the bootstrap gives %v, and without it %v", u, plain)
	}
	if sample := savedtest.RoundTrip(t, "ud-bootstrapped", u, ud.LoadUD); len(sample.Bootstrap) == 0 {
		t.Error("the sample has lost its intervals")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if diff := savedtest.Diff(u, rangeOf(t, fit, o)); diff != "" {
		t.Errorf("on one core, %s", diff)
	}
	if o.Seed++; rangeOf(t, fit, o).Area(0.95) == u.Area(0.95) {
		t.Error("the seed changes nothing")
	}
}

func TestBootstrappedAKDEWorksWithOtherOptions(t *testing.T) {
	times := RegularTimes(0, 20*table.Day, 4*table.Hour)
	a, b := residentTrack(t, times, 1), residentTrack(t, times, 2)
	b.ID = "other"
	exponential := Stationary("exponential", func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }, Timescale("tau"))
	o := AKDEOptions{Bootstrap: true, Replicates: 99, Cell: 150, Weights: true}
	want := rangeOf(t, fitOrFail(t, a, OU()), o).Area(0.95)
	for name, fit := range map[string]*Fitted{"a model of one's own": fitOrFail(t, a, exponential),
		"location error": fitOrFail(t, a, OU(), FitOptions{Error: LocationError{SD: 10}}),
		"a population":   expect.Value(FitPopulation(t.Context(), track.Tracks{a, b}, OU()))(t)} {
		got := expect.Value(AKDEs(t.Context(), fit, o))(t)[0].Area(0.95)
		fitRelative(t, name, got.Value, want.Value, 0.1)
		fitRelative(t, name+": the lower limit", got.Low, want.Low, 0.25)
	}
	o.Within = expect.Value(geo.NewShape([]float64{-2500, 2500, 2500, -2500}, []float64{-2500, -2500, 2500, 2500}, nil))(t)
	if got := rangeOf(t, fitOrFail(t, a, OU()), o).Area(0.95); !(got.Low < got.Value && got.Value < want.Value && got.High <= 25e6) {
		t.Errorf("within a fence of 25 km² the range is %v, and without it %v", got, want)
	}
}

// For independent fixes the interval of the variance is known exactly, and so is that of the mean.
func TestBootstrapFindsTheExactIntervalsOfIndependentFixes(t *testing.T) {
	const n, dof = 6, 2 * (6 - 1)
	animal := expect.Value(Simulate(t.Context(), IID(), Params{"variance": 1e6}, RegularTimes(1, n, 1), SimulateOptions{Seed: 1}))(t)
	fit := fitOrFail(t, animal, IID(), FitOptions{Isotropic: true, Method: ML})
	unbiased, o := fit.Param("variance").Value*n/(n-1), BootstrapOptions{Replicates: 3999}
	r := expect.Value(Bootstrap(t.Context(), fit, "variance", o))(t)
	fitRelative(t, "the variance", r.Param("variance").Value, unbiased, 0.025)
	fitRelative(t, "its lower limit", r.Low, unbiased*dof/num.ChiSquaredQuantile(0.975, dof), 0.05)
	fitRelative(t, "its upper limit", r.High, unbiased*dof/num.ChiSquaredQuantile(0.025, dof), 0.08)
	savedtest.RoundTrip(t, "bootstrapped", r, LoadBootstrapped)

	const student = 2.228 // with 10 degrees of freedom
	r = expect.Value(Bootstrap(t.Context(), fit, "mean.x", o))(t)
	fitRelative(t, "the width for the mean", r.High-r.Low, 2*student*math.Sqrt(unbiased/n), 0.06)

	o.Of = func(f *Fitted) table.Estimate {
		return table.PointEstimate(math.Sqrt(f.Param("variance").Value), table.Metres)
	}
	r = expect.Value(Bootstrap(t.Context(), fit, "sd", o))(t)
	fitRelative(t, "the upper limit of the sd", r.High, math.Sqrt(unbiased*dof/num.ChiSquaredQuantile(0.025, dof)), 0.04)
}

// With plenty of data the Hessian's intervals are right, so the bootstrap must find them again.
func TestBootstrapAgreesWithTheHessianOnEveryKindOfEstimate(t *testing.T) {
	times := RegularTimes(0, 200*table.Hour, table.Hour)
	animal := expect.Value(Simulate(t.Context(), IOU(), Params{"tauF": 2 * table.Hour, "diffusion": 10, "elongation": 2, "angle": 1.55}, times, SimulateOptions{Seed: 1}))(t)
	fit := fitOrFail(t, animal, IOU(), FitOptions{Mean: Drift()})
	for _, p := range fit.Parameters {
		r := expect.Value(Bootstrap(t.Context(), fit, p.Name, BootstrapOptions{Replicates: 99}))(t)
		width := p.Estimate.High - p.Estimate.Low
		expect.Near(t, p.Name, r.Value, p.Estimate.Value, width/7)
		fitRelative(t, "the width for "+p.Name, r.High-r.Low, width, 0.35)
	}
}

func TestBootstrapRefusesWhatItCannotDo(t *testing.T) {
	animal := residentTrack(t, RegularTimes(0, 10*table.Day, 4*table.Hour), 1)
	fit := fitOrFail(t, animal, OU(), FitOptions{Fixed: Params{"tauH": table.Day}})
	expect.Refusal(Bootstrap(t.Context(), fit, "tauH"))(t, "fixed")
	expect.Refusal(Bootstrap(t.Context(), fit, "elongation"))(t, "round")
	expect.Refusal(Bootstrap(t.Context(), nil, "tauH"))(t, "empty")
	expect.Refusal(Bootstrap(t.Context(), fit, "area", BootstrapOptions{Replicates: 10}))(t, "39")
	expect.Refusal(AKDE(t.Context(), fit, AKDEOptions{Bootstrap: true, Uncorrected: true}))(t, "only one")
	if _, err := Bootstrap(t.Context(), fit, "size"); !errors.Is(err, fault.ErrUnknownName) {
		t.Errorf("an unknown name gives %v", err)
	}
	stopped, stop := context.WithCancel(t.Context())
	of := func(f *Fitted) table.Estimate { stop(); return f.Area(0.5) }
	if _, err := Bootstrap(stopped, fit, "core", BootstrapOptions{Of: of}); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped bootstrap gives %v", err)
	}
}

func BenchmarkBootstrapOfCilla(b *testing.B) {
	fit := fitOrFail(b, rangeTrack(b, "buffalo.csv.gz", "Cilla"), OUF())
	b.Run("AKDE", func(b *testing.B) {
		for b.Loop() {
			b.Log(rangeOf(b, fit, AKDEOptions{Bootstrap: true}))
		}
	})
	b.Run("tauH", func(b *testing.B) {
		for b.Loop() {
			b.Log(expect.Value(Bootstrap(b.Context(), fit, "tauH"))(b))
		}
	})
}
