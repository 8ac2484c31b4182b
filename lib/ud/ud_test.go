package ud

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/udgrid"
	"spoor/lib/result"
)

// udOfKernels returns the distribution of a sum of kernels.
func udOfKernels(t testing.TB, cell float64, kernels ...udgrid.Gaussian) *UD {
	t.Helper()
	extent := udgrid.NoExtent()
	for _, k := range kernels {
		extent = extent.Cover(k)
	}
	grid, err := udgrid.Plan(extent, cell)
	if err != nil {
		t.Fatal(err)
	}
	s, err := udgrid.Paint(t.Context(), "", grid, 1, func(_ int, list []udgrid.Gaussian) []udgrid.Gaussian { return append(list, kernels...) })
	if err != nil {
		t.Fatal(err)
	}
	u, err := FromSurface("Cilla", "test", s, nil, result.Methods{})
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func roundKernel(x, y, sd float64) udgrid.Gaussian {
	return udgrid.Gaussian{X: x, Y: y, VarX: sd * sd, VarY: sd * sd, Mass: 1}
}

func udProjection(t testing.TB, definition string) *geo.Projection {
	t.Helper()
	p, err := geo.NewProjection(definition)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantUDFigure(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.8g, want %.8g to %g", what, got, want, tolerance)
	}
}

func areaOfPolygons(polygons []Polygon) (area float64) {
	for _, p := range polygons {
		area += p.Area()
	}
	return area
}

func TestAGaussianUDHasItsClosedForms(t *testing.T) {
	u := udOfKernels(t, 40, udgrid.Gaussian{X: 500, Y: -200, VarX: 4e6, VarY: 1e6, Cov: 1e6, Mass: 1})
	u.DOFArea = 18
	root := math.Sqrt(3e12)
	contours, err := u.Contours(0.05, 0.5, 0.95, 0.99)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range contours {
		wantUDFigure(t, "the area", u.Area(c.Level).Value, -2*math.Log(1-c.Level)*math.Pi*root, 1e-3)
		wantUDFigure(t, "the contour's area", areaOfPolygons(c.Polygons), c.Area.Value, 1e-4)
		wantUDFigure(t, "the lower bound's area", areaOfPolygons(c.Low), c.Area.Value*21.33588/36, 2e-4) // χ²₃₆ from tables
		wantUDFigure(t, "the upper bound's area", areaOfPolygons(c.High), c.Area.Value*54.43729/36, 2e-4)
		edge := math.Sqrt(-2 * math.Log(1-c.Level) * 3e6) // along y = −200
		if !c.Contains(500+0.99*edge, -200) || c.Contains(500+1.01*edge, -200) {
			t.Errorf("the %g contour does not pass %g m east of the centre", c.Level, edge)
		}
	}
	wantUDFigure(t, "the peak density", u.Density(500, -200), 1/(2*math.Pi*root), 1e-3)
	x, y := u.Centroid()
	wantUDFigure(t, "the centroid's x", x, 500, 1e-4)
	wantUDFigure(t, "the centroid's y", y, -200, 1e-4)
	if u.Density(1e9, 0) != 0 || !math.IsNaN(u.Density(math.NaN(), 0)) {
		t.Error("the density must be 0 off the grid and NaN at NaN")
	}
}

func TestContoursOfRoughUDsHaveTheirAreaOrWarn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cols := rapid.IntRange(1, 6).Draw(t, "cols")
		weights := rapid.SliceOfN(rapid.OneOf(rapid.Just(0.0), rapid.Just(1.0), rapid.Float64Range(1e-9, 5)), 4*cols, 4*cols).Draw(t, "weights")
		weights[0] += 0.5
		u, err := NewUD("a", 100, 200, 10, cols, weights)
		if err != nil {
			t.Fatal(err)
		}
		contours, err := u.Contours(rapid.Float64Range(0.01, 1).Draw(t, "level"))
		if err != nil {
			t.Fatal(err)
		}
		c := contours[0]
		if drawn := areaOfPolygons(c.Polygons); c.Check() != nil || !(drawn > 0) || math.Abs(drawn/c.Area.Value-1) > 0.02 && c.Warnings == nil {
			t.Fatalf("the contour encloses %g, not %g, with the warnings %q", drawn, c.Area.Value, c.Warnings)
		}
	})
}

func TestOverlapAndDistanceOfGaussiansHaveTheirClosedForms(t *testing.T) {
	a := udOfKernels(t, 50, roundKernel(0, 0, 1000))
	shifted, wider := udOfKernels(t, 70, roundKernel(900, 1200, 1000)), udOfKernels(t, 50, roundKernel(0, 0, 1500))
	overlap, err := Overlap(t.Context(), a, shifted)
	if err != nil {
		t.Fatal(err)
	}
	wantUDFigure(t, "the Bhattacharyya coefficient", overlap.Value, math.Exp(-1.5*1.5/8), 1e-3)
	wantUDFigure(t, "the intersection", overlap.Intersection, math.Erfc(0.75/math.Sqrt2), 1e-3)
	far := udOfKernels(t, 50, roundKernel(3e5, 4e5, 1000))
	if none, err := Overlap(t.Context(), a, far); err != nil || none.Value != 0 {
		t.Errorf("distant ranges have the overlap %v, and the error %v", none, err)
	}
	for _, c := range []struct {
		other *UD
		want  float64
	}{{a, 0}, {shifted, 1500}, {wider, 500 * math.Sqrt(math.Pi/2)}, {far, 5e5}} {
		d, err := EarthMovers(t.Context(), a, c.other)
		if err != nil {
			t.Fatal(err)
		}
		wantUDFigure(t, "the earth mover's distance", d.Distance, c.want, 3e-3)
	}
}

func TestMeanUDKeepsMassAndPlaceAcrossGridsAndProjections(t *testing.T) {
	a, b := udOfKernels(t, 100, roundKernel(0, 0, 1000)), udOfKernels(t, 130, roundKernel(0, 0, 1000))
	a.Projection, b.Projection = udProjection(t, "+proj=aeqd +lat_0=75 +lon_0=10"), udProjection(t, "+proj=aeqd +lat_0=75 +lon_0=13")
	mean, err := MeanUD(t.Context(), []*UD{a, b}, []float64{3, 1})
	if err != nil {
		t.Fatal(err)
	}
	wantX, wantY := a.Projection.FromLonLat(13, 75)
	x, y := mean.Centroid()
	wantUDFigure(t, "x", x, wantX/4, 1e-4)
	wantUDFigure(t, "y", y, wantY/4, 1e-3)
	wantUDFigure(t, "the second peak", mean.Density(wantX, wantY), 0.25/(2*math.Pi*1e6), 0.01)

	same, err := MeanUD(t.Context(), []*UD{a, a}, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantUDFigure(t, "the area of a mean of equals", same.Area(0.95).Value, a.Area(0.95).Value, 1e-12)
}

func TestUDFunctionsRefuseBadInput(t *testing.T) {
	good := udOfKernels(t, 500, roundKernel(0, 0, 1000))
	changed := func(change func(*UD)) *UD {
		u := udOfKernels(t, 500, roundKernel(0, 0, 1000))
		change(u)
		return u
	}
	for words, bad := range map[string]*UD{
		"is nil":            nil,
		"one for each":      changed(func(u *UD) { u.Rows++ }),
		"not a probability": changed(func(u *UD) { u.P[3] = math.NaN() }),
		"sums to":           changed(func(u *UD) { u.P[3] = 1 }),
		"must be positive":  changed(func(u *UD) { u.Cell = 0 }),
		"in metres":         changed(func(u *UD) { u.Projection = udProjection(t, "EPSG:4326") }),
	} {
		_, contoursErr := bad.Contours()
		_, meanErr := MeanUD(t.Context(), []*UD{good, bad}, nil)
		_, overlapErr := Overlap(t.Context(), bad, good)
		_, moversErr := EarthMovers(t.Context(), good, bad)
		for _, err := range []error{contoursErr, meanErr, overlapErr, moversErr, bad.Save(t.TempDir() + "/a.tif")} {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("got the error %v, want one with %q", err, words)
			}
		}
		if !math.IsNaN(bad.Area(0.95).Value) || !strings.Contains(bad.String(), words) {
			t.Errorf("%s: got the area %v and the table %s", words, bad.Area(0.95), bad)
		}
	}
	for _, level := range []float64{0, -1, 95, math.NaN()} {
		if _, err := good.Contours(level); err == nil || expect.Panic(func() { good.Area(level) }) != err.Error() {
			t.Errorf("the level %g was accepted", level)
		}
	}
	for _, weights := range [][]float64{{1}, {1, -1}, {0, 0}, {1, math.NaN()}} {
		if _, err := MeanUD(t.Context(), []*UD{good, good}, weights); err == nil {
			t.Errorf("the weights %v were accepted", weights)
		}
	}
	placed := changed(func(u *UD) { u.Projection = udProjection(t, "EPSG:32736") })
	if _, err := Overlap(t.Context(), good, placed); err == nil {
		t.Error("a distribution with a projection was compared with one without")
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := EarthMovers(stopped, good, good); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v after the context ended", err)
	}
}

func TestAUDLoadsBackEqual(t *testing.T) {
	u, err := NewUD("Cilla", 100, 200, 50, 3, []float64{0, 1, 0, 1, 4, 2})
	if err != nil {
		t.Fatal(err)
	}
	u.Kind, u.DOFArea, u.Projection, u.Warnings = "AKDE", 18, udProjection(t, "EPSG:32736"), []string{"A warning."}
	u.Smoothing = &Smoothing{Factor: 0.6, Bias: 1.3, Weights: []float64{0.25, 0.75}, DOFMean: 10, DOFCovariance: 20}
	wantUDFigure(t, "the sample's area", savedtest.RoundTrip(t, "ud", u, LoadUD).Area(0.75).Value, 5000, 1e-12)
}

func BenchmarkEarthMovers(b *testing.B) {
	first := udOfKernels(b, 50, roundKernel(0, 0, 1000), roundKernel(2000, 0, 500))
	second := udOfKernels(b, 50, roundKernel(500, 900, 1300), roundKernel(0, -1500, 600))
	for b.Loop() {
		if _, err := EarthMovers(b.Context(), first, second); err != nil {
			b.Fatal(err)
		}
	}
}
