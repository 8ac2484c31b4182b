package tag

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// sealTrip returns Trip 1 as the reference has it, in metres and seconds.
func sealTrip(tb testing.TB) (gps, reckoned *track.Track) {
	tb.Helper()
	read := func(name string) *track.Track {
		file, err := os.Open(shared.Path(tb, name))
		if err != nil {
			tb.Fatal(err)
		}
		defer file.Close()
		rows, err := csv.NewReader(file).ReadAll()
		if err != nil {
			tb.Fatal(err)
		}
		var columns [3][]float64
		for _, row := range rows[1:] {
			for j, unit := range []float64{table.Minute, table.Km, table.Km} {
				columns[j] = append(columns[j], unit*expect.Must(strconv.ParseFloat(row[j], 64)))
			}
		}
		return expect.Must(track.NewTrack("seal", columns[0], columns[1], columns[2]))
	}
	return read("data/furseal_trip1_gps_km.csv"), read("data/furseal_trip1_dr_km.csv")
}

// madeUpTrip draws from the melding model, a point a second, with σH² = 4 and σD² = 1 m²/s and
// fixes that err by 5 m. Each inner fix falls between two of the path's times.
func madeUpTrip(points, every int, seed uint64) (truth, gps, reckoned *track.Track) {
	rng := work.Rand(seed, 0)
	truth, gps, reckoned = &track.Track{ID: "seal", Elapsed: true}, &track.Track{ID: "seal", Elapsed: true}, &track.Track{ID: "tag", Elapsed: true}
	add := func(track *track.Track, t float64, at complex128) {
		track.T, track.X, track.Y = append(track.T, t), append(track.X, real(at)), append(track.Y, imag(at))
	}
	normal := func(sd float64) complex128 { return complex(sd*rng.NormFloat64(), sd*rng.NormFloat64()) }
	at, drift, last := complex(5e5, 6e6), complex(-5e5, -6e6), 2*(points-1)
	for half := 0; half <= last; half++ {
		t := float64(half) / 2
		if half%2 == 0 {
			add(truth, t, at)
			add(reckoned, t, at+drift)
		}
		if half == 0 || half == last {
			add(gps, t, at)
		} else if half%(2*every) == 2*every-1 && half < last-every {
			add(gps, t, at+normal(5))
		}
		at, drift = at+normal(math.Sqrt(2)), drift+normal(math.Sqrt(0.5))
	}
	return truth, gps, reckoned
}

type meldingPoint struct {
	Row      int
	Mean, SD float64
}

type meldingReference struct {
	SigmaH2, SigmaD2, NLL float64
	SEH                   float64 `json:"se_log_sigmaH2"`
	BetaMean              float64 `json:"beta_mean"`
	BetaSD                float64 `json:"beta_sd"`
	Posterior             []meldingPoint
	AtEstimates           []meldingPoint `json:"posterior_at_estimates"`
	Fixed                 *meldingReference
}

func TestMeldingMatchesTheReference(t *testing.T) {
	const rate = table.Km * table.Km / table.Minute
	var reference struct{ East, North meldingReference }
	shared.JSON(t, "reference/melding.json", &reference)
	gps, reckoned := sealTrip(t)
	for name, o := range map[string]MeldOptions{"full": {}, "empirical": {Empirical: true}, "fixed": {MovementVariance: 0.05 * rate, ReckoningVariance: 0.04 * rate}} {
		o.GPSError = 250
		m := expect.Must(Meld(t.Context(), gps, reckoned, o))
		if m.Len() != reckoned.Len() || len(m.Warnings) > 0 {
			t.Fatalf("%s: %d positions, and the warnings %q", name, m.Len(), m.Warnings)
		}
		for axis, want := range []meldingReference{reference.East, reference.North} {
			fit, mean, sd := []MeldFit{m.FitX, m.FitY}[axis], [][]float64{m.X, m.Y}[axis], [][]float64{m.SDX, m.SDY}[axis]
			near := func(what string, got, want, tolerance float64) {
				if !(math.Abs(got-want) <= tolerance) {
					t.Errorf("%s, axis %d: %s is %v, want %v", name, axis, what, got, want)
				}
			}
			if name == "empirical" {
				want.Posterior = want.AtEstimates
				// The reference's Hessian is the by-product of its optimiser, so the 1% for any sd applies.
				near("the sd of log σH²", math.Log(fit.MovementVariance.High/fit.MovementVariance.Value)/num.Z95, want.SEH, want.SEH/100)
			} else if name == "fixed" {
				want = *want.Fixed
				near("the offset", fit.Bias[0].Value, want.BetaMean*table.Km, 1e-6)
				near("its sd", (fit.Bias[0].High-fit.Bias[0].Value)/num.Z95, want.BetaSD*table.Km, 1e-6)
			}
			near("σH²", fit.MovementVariance.Value/rate/want.SigmaH2, 1, 1e-5)
			near("σD²", fit.ReckoningVariance.Value/rate/want.SigmaD2, 1, 1e-5)
			near("the log-likelihood", fit.LogLik, -want.NLL-544*math.Log(table.Km*math.Sqrt(2*math.Pi)), 1e-6)
			for _, point := range want.Posterior {
				near("a mean", mean[point.Row-1], point.Mean*table.Km, 0.01)
				near("an sd", sd[point.Row-1], point.SD*table.Km, 0.01)
			}
		}
	}
}

func TestCrossValidationReproducesTheThesis(t *testing.T) {
	gps, reckoned := sealTrip(t)
	tab := expect.Must(CrossValidate(t.Context(), gps, reckoned, nil, CrossValidateOptions{LocationError: movement.LocationError{SD: 250}}))
	t.Log(tab)
	// Table 4.4, north and east in km. The walk and downscaling are not the very same models.
	for i, want := range []struct{ north, east, tolerance float64 }{{1.16, 1.13, 0.005}, {1.12, 1.28, 0.12}, {1.25, 1.04, 0.005}, {0.80, 0.75, 0.005}, {0.95, 0.75, 0.09}} {
		if s := tab.Scores[i]; math.Abs(s.Y.RMSE/table.Km-want.north) > want.tolerance || math.Abs(s.X.RMSE/table.Km-want.east) > want.tolerance {
			t.Errorf("%s: %v and %v m, want %+v", s.Method, s.Y.RMSE, s.X.RMSE, want)
		}
	}
	if s := tab.Scores[3]; math.Abs(s.Y.Coverage-0.949) > 5e-4 || math.Abs(s.X.Coverage-0.978) > 5e-4 {
		t.Errorf("melding covers %v and %v", s.Y.Coverage, s.X.Coverage)
	}
}

func TestPathLengthsMatchTheReference(t *testing.T) {
	gps, reckoned := sealTrip(t)
	got := []float64{expect.Must(Interpolate(gps, reckoned.T)).PathLength(), expect.Must(Correct(t.Context(), gps, reckoned)).PathLength(),
		expect.Must(Meld(t.Context(), gps, reckoned)).PathLength()}
	if want := []float64{418249.218762, 527146.052723, 456257.488647}; !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFoldIsTheFunctionWithoutThoseFixes(t *testing.T) {
	_, gps, reckoned := madeUpTrip(1500, 30, 1)
	o, down := MeldOptions{GPSError: 5, BiasOrder: 3}, DownscaleOptions{Step: 10, Length: 10}
	table := expect.Must(CrossValidate(t.Context(), gps, reckoned, []PathMethod{ByMelding(o), ByDownscaling(down), ByCorrection()}, CrossValidateOptions{LeaveOut: 3}))
	fewer := track.Where(gps, func(i int) bool { return i < 4 || i > 6 })
	for i, p := range []*track.Path{&expect.Must(Meld(t.Context(), fewer, reckoned, o)).Path, &expect.Must(Downscale(t.Context(), fewer, reckoned, down)).Path,
		expect.Must(Correct(t.Context(), fewer, reckoned))} {
		k, _ := slices.BinarySearch(p.T, gps.T[5])
		if got, want := table.Scores[i].X.Misses[4], (p.X[k-1]+p.X[k])/2-gps.X[5]; math.Abs(got-want) > 0.05 {
			t.Errorf("%s misses by %v in its fold, and by %v by hand", p.Method, got, want)
		}
	}
}

func TestMeldingRecoversAMadeUpTrip(t *testing.T) {
	truth, gps, reckoned := madeUpTrip(30_000, 60, 2)
	m := expect.Must(Meld(t.Context(), gps, reckoned, MeldOptions{GPSError: 5}))
	if !m.FitX.MovementVariance.Covers(4) || !m.FitY.ReckoningVariance.Covers(1) || m.Len() != truth.Len()+gps.Len()-2 {
		t.Errorf("%v", m)
	}
	covered := 0.0
	for i, now := range truth.T {
		if k, _ := slices.BinarySearch(m.T, now); math.Abs(m.Y[k]-truth.Y[i]) <= num.Z95*m.SDY[k] {
			covered++
		}
	}
	if share := covered / float64(truth.Len()); math.Abs(share-0.95) > 0.015 {
		t.Errorf("the band covers %v of the true path", share)
	}
	d := expect.Must(m.Distance(t.Context(), DistanceOptions{Step: 10}))
	if length := track.Where(truth, func(i int) bool { return i%10 == 0 }).PathLength(); !d.Covers(length) || d.OfMeanPath > d.Low || d.Step != 10 || len(d.Warnings) > 0 {
		t.Errorf("the true length is %v, and\n%v", length, d)
	}
}

func TestAFixThatJustMissesThePathIsKept(t *testing.T) {
	_, gps, reckoned := madeUpTrip(2000, 200, 6)
	p := expect.Must(Correct(t.Context(), gps, track.TakeRange(reckoned, 2, 1997)))
	if last := p.Len() - 1; p.T[0] != 0 || p.T[last] != 1999 || math.Abs(p.X[last]-gps.X[gps.Len()-1]) > 1e-6 || len(p.Warnings) > 0 {
		t.Errorf("%v", p)
	}
}

func TestEitherFileMayBeInDegrees(t *testing.T) {
	gps := expect.Must(track.ReadTracks(shared.Path(t, "data/furseal_trip1_gps_raw.csv")))[0]
	reckoned := expect.Must(track.ReadTracks(shared.Path(t, "data/furseal_trip1_dr_raw.csv")))[0]
	want := expect.Must(Meld(t.Context(), gps, reckoned, MeldOptions{GPSError: 250}))
	if v := want.FitX.MovementVariance.Value / (table.Km * table.Km / table.Minute); math.Abs(v/0.0801-1) > 0.02 || len(want.Warnings) > 0 || want.Projection != gps.Projection {
		t.Errorf("%v", want)
	}
	elsewhere := expect.Must(expect.Must(want.Raw.Track()).Reproject(expect.Must(geo.NewProjection("EPSG:3338"))))
	got := expect.Must(Meld(t.Context(), gps, elsewhere, MeldOptions{GPSError: 250}))
	if off := floats.Distance(got.Y, want.Y, math.Inf(1)); off > 0.01 {
		t.Errorf("from another projection the path differs by %v m", off)
	}
}

func TestSamplePathsDoNotDependOnTheCores(t *testing.T) {
	_, gps, reckoned := madeUpTrip(300, 20, 3)
	m, d := expect.Must(Meld(t.Context(), gps, reckoned, MeldOptions{GPSError: 5})), expect.Must(Downscale(t.Context(), gps, reckoned))
	draw := func(cores int) []track.Tracks {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return []track.Tracks{expect.Must(m.Sample(t.Context(), 12, DrawOptions{Seed: 7})), expect.Must(d.Sample(t.Context(), 12, DrawOptions{Seed: 7}))}
	}
	one := draw(1)
	if diff := savedtest.Diff(one, draw(4)); diff != "" {
		t.Error(diff)
	}
	for i, p := range []*track.Path{&m.Path, &d.Path} {
		if s := one[i][3]; !slices.Equal(s.T, p.T) || math.Abs(s.X[150]-p.X[150]) > 5*p.SDX[150] || s.X[150] == one[i][4].X[150] {
			t.Errorf("%s: a sample is at %v, and the path at %v ± %v", p.Method, s.X[150], p.X[150], p.SDX[150])
		}
	}
}

func TestMeldingRefusesAndWarns(t *testing.T) {
	_, gps, reckoned := madeUpTrip(1200, 30, 4)
	changed := func(animal *track.Track, change func(*track.Track)) *track.Track {
		animal = track.TakeRange(animal, 0, animal.Len())
		change(animal)
		return animal
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := Meld(stopped, gps, reckoned); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped context gave %v", err)
	}
	for _, c := range []struct {
		want     string
		gps      *track.Track
		reckoned track.Positions
		options  MeldOptions
	}{
		{want: "do not overlap in time", reckoned: changed(reckoned, func(r *track.Track) { shiftedBy(r.T, 5000) })},
		{want: "SensorOptions.Start", reckoned: changed(reckoned, func(r *track.Track) { shiftedBy(r.T, 1e9); r.Elapsed = false })},
		{want: "has 2 fixes where it overlaps", reckoned: track.TakeRange(reckoned, 0, 40)},
		{want: "3 fixes; this needs at least 4", gps: track.TakeRange(gps, 0, 3)},
		{want: "path is nil", reckoned: (*track.Track)(nil)},
		{want: "path is nil", reckoned: (*Reckoning)(nil)},
		{want: "fix 7", reckoned: changed(reckoned, func(r *track.Track) { r.X[7] = math.NaN() })},
		{want: "GPSError is -1", options: MeldOptions{GPSError: -1}},
		{want: "BiasOrder is 101", options: MeldOptions{BiasOrder: 101}},
		{want: "PriorY is", options: MeldOptions{PriorY: GOUSplines{2, 3, 2, 2}}},
		{want: "No GPSError was given"},
		{want: "outside its time were left out", reckoned: track.TakeRange(reckoned, 100, 1100)},
		{want: "fixes were given first", gps: reckoned, reckoned: gps},
		{want: "leaves out", gps: track.TakeRange(gps, 0, 20)},
		{want: "taken as straight", reckoned: track.Where(reckoned, func(i int) bool { return i < 300 || i > 500 })},
		{want: "times as long", reckoned: changed(reckoned, func(r *track.Track) { floats.Scale(1e-3, r.X); floats.Scale(1e-3, r.Y) })},
		{want: "x is east", reckoned: changed(reckoned, func(r *track.Track) { r.X, r.Y = r.Y, r.X })},
		{want: "declination", reckoned: changed(reckoned, func(r *track.Track) { floats.Scale(-1, r.X); floats.Scale(-1, r.Y) })},
		{want: "movement variance is poorly estimated", gps: changed(gps, func(g *track.Track) { clear(g.X) }), reckoned: changed(reckoned, func(r *track.Track) { clear(r.X) })},
	} {
		if c.gps == nil {
			c.gps = gps
		}
		if c.reckoned == nil {
			c.reckoned = reckoned
		}
		m, err := Meld(t.Context(), c.gps, c.reckoned, c.options)
		if err == nil {
			if err = m.Check(); err == nil {
				err = errors.New(strings.Join(m.Warnings, "\n"))
			}
		}
		if !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %q, want %q", err, c.want)
		}
	}
}

// Few fixes, bursts, any scale, and dead reckoning that is perfect, still or nonsense.
func TestOddTripsGiveSoundPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := work.Rand(rapid.Uint64().Draw(t, "seed"), 0)
		size := func(name string) float64 { return rapid.SampledFrom([]float64{1, 0, 1e-3, 1e3}).Draw(t, name) }
		metres, seconds, follows, drift := 10+size("metres"), 0.01+size("seconds"), size("follows"), size("drift")
		gps, reckoned := &track.Track{}, &track.Track{}
		now, x, y := 1.2e9, 0.0, 0.0
		for i := range 3*rapid.IntRange(7, 14).Draw(t, "fixes") + 1 {
			now, x, y = now+seconds*math.Exp(4*rng.Float64()), x+metres*rng.NormFloat64(), y+drift*rng.NormFloat64()
			reckoned.T, reckoned.X, reckoned.Y = append(reckoned.T, now), append(reckoned.X, follows*x+drift*rng.Float64()), append(reckoned.Y, follows*y)
			if i%3 == 0 {
				gps.T, gps.X, gps.Y = append(gps.T, now), append(gps.X, x), append(gps.Y, y)
			}
		}
		o := MeldOptions{GPSError: 0.001 + size("error"), BiasOrder: rapid.IntRange(NoBias, 3).Draw(t, "order"),
			PriorX: rapid.SampledFrom([]GOUSplines{{}, {2, 2, 1, 1}}).Draw(t, "prior")}
		m, err := Meld(t.Context(), gps, reckoned, o)
		if err != nil {
			t.Fatal(err)
		}
		d, err := Downscale(t.Context(), gps, reckoned, DownscaleOptions{Intercept: Wander(rapid.IntRange(0, 2).Draw(t, "intercept")), Empirical: true})
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range []*track.Path{&m.Path, &d.Path, expect.Must(Correct(t.Context(), gps, reckoned))} {
			if err := p.Check(); err != nil || p.Len() != reckoned.Len() || p.SDX != nil && math.IsInf(floats.Sum(p.SDX)+floats.Sum(p.SDY), 0) {
				t.Fatalf("%v: %v", p, err)
			}
		}
		if sd := m.SDX[3]; sd > 1.001*o.GPSError && !o.usesGOU() && len(m.Warnings) == 0 {
			t.Fatalf("at a fix that errs by %v the sd is %v", o.GPSError, sd)
		}
	})
}

func TestCorrectionsLoadBackEqual(t *testing.T) {
	_, gps, reckoned := madeUpTrip(60, 6, 5)
	prior := GOUSplines{2, 2, 1, 1}
	m := savedtest.RoundTrip(t, "melding", expect.Must(Meld(t.Context(), gps, reckoned, MeldOptions{GPSError: 5, PriorX: prior})), LoadMelding)
	d := savedtest.RoundTrip(t, "downscaling", expect.Must(Downscale(t.Context(), gps, reckoned, DownscaleOptions{Slope: AR1})), LoadDownscaling)
	g := savedtest.RoundTrip(t, "gou", expect.Must(FitGOU(t.Context(), gps, prior)), LoadGOUFit)
	b := savedtest.RoundTrip(t, "chbb", expect.Must(ChooseKnots(t.Context(), gps, KnotOptions{Count: 1})), LoadCHBBFit)
	expect.Must(m.Sample(t.Context(), 1))
	savedtest.RoundTrip(t, "distance", expect.Must(d.Distance(t.Context())), LoadDistanceTravelled)
	savedtest.RoundTrip(t, "bearings", expect.Must(CompareBearings(t.Context(), gps, reckoned)), LoadBearings)
	exact := movement.LocationError{}
	c := savedtest.RoundTrip(t, "cross-validation", expect.Must(CrossValidate(t.Context(), gps, reckoned, []PathMethod{ByInterpolation(), ByMelding(MeldOptions{GPSError: 5})},
		CrossValidateOptions{LeaveOut: 2})), LoadCrossValidation)
	s := savedtest.RoundTrip(t, "gou-selection", expect.Must(SelectGOU(t.Context(), gps, reckoned,
		SelectGOUOptions{LocationError: exact, Candidates: []GOUSplines{{}, prior}, LeaveOut: 2})), LoadGOUSelection)
	if !s.Best.errors().exact() {
		t.Errorf("the saved options are %+v", s.Best)
	}
	for _, pair := range [][2]float64{
		{m.Param("reckoningVariance.y").Value, m.FitY.ReckoningVariance.Value}, {d.Param("slopePartial1.x").Value, d.FitX.Slope.Partial[0].Value},
		{g.Param("drift1.y").Value, g.Y.Drift[0].Value}, {b.Param("piece2.x").Value, b.X.PieceVariances[1].Value},
		{c.Param("bayesian melding.RMSE.y").Value, c.Scores[1].Y.RMSE}, {s.Param("coverage.x").Value, s.X[0].Coverage},
	} {
		expect.Near(t, "a named estimate", pair[0], pair[1], 0)
	}
	for _, methods := range []result.Methods{m.Methods(), d.Methods(), g.Methods(), b.Methods()} {
		if !strings.Contains(methods.String(), result.CiteLiuThesis) {
			t.Errorf("the methods do not cite the thesis: %v", methods)
		}
	}
}

func BenchmarkMeld550000Points(b *testing.B) {
	_, gps, reckoned := madeUpTrip(550_000, 2000, 1)
	for b.Loop() {
		expect.Must(Meld(b.Context(), gps, reckoned, MeldOptions{GPSError: 5}))
	}
}

func BenchmarkMeldLeave5Out(b *testing.B) {
	gps, reckoned := sealTrip(b)
	for b.Loop() {
		expect.Must(CrossValidate(b.Context(), gps, reckoned, []PathMethod{ByMelding(MeldOptions{GPSError: 250})}))
	}
}

func BenchmarkSelectGOU81Models(b *testing.B) {
	gps, reckoned := sealTrip(b)
	for b.Loop() {
		expect.Must(SelectGOU(b.Context(), gps, reckoned, SelectGOUOptions{GPSError: 250}))
	}
}
