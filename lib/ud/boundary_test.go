package ud

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/udgrid"
	"spoor/lib/result"
	"spoor/lib/track"
)

func rectangle(west, south, east, north float64) *geo.Shapes {
	return expect.Must(geo.NewShape([]float64{west, east, east, west}, []float64{south, south, north, north}, nil))
}

func shareInside(t *testing.T, u *UD, s *geo.Shapes, name string) float64 {
	t.Helper()
	return expect.Value(expect.Value(u.ShareInside(t.Context(), s, 0.95))(t).Column(name))(t)[0]
}

func TestEachKernelKeepsItsMassAtABoundary(t *testing.T) {
	// One fix is by the coast, one far out at sea, and one far inland.
	animal := expect.Must(track.NewTrack("seal", []float64{0, 1, 2}, []float64{-20, -3000, 2000}, []float64{0, 0, 5000}))
	land := rectangle(0, -1e4, 1e4, 1e4)
	for _, o := range []KDEOptions{{Bandwidth: 100, Outside: land}, {Bandwidth: 100, Within: rectangle(-1e4, -1e4, 0, 1e4)}} {
		u := expect.Value(KDE(t.Context(), animal, o))(t)
		expect.Near(t, "on land", shareInside(t, u, land, "share"), 0, 0)
		expect.Near(t, "by the coast", shareInside(t, u, rectangle(-1000, -1000, 0, 1000), "share"), 1.0/3, 1e-4)
		expect.Near(t, "moved to the coast", shareInside(t, u, rectangle(-1000, 4000, 0, 6000), "share"), 1.0/3, 1e-4)
		normal := distuv.Normal{Mu: -20, Sigma: 100}
		expect.Near(t, "a cut normal", shareInside(t, u, rectangle(-1000, -1000, -100, 1000), "share"), normal.CDF(-100)/normal.CDF(0)/3, 1e-4)
		expect.Warned(t, u.Warnings, "1 of the 3 fixes")
	}
	expect.Refusal(KDE(t.Context(), animal, KDEOptions{Within: rectangle(1e5, 0, 2e5, 1)}))(t, "every fix")
	expect.Refusal(KDE(t.Context(), animal, KDEOptions{Within: land.Boundary()}))(t, "Within", "no polygons")
}

func TestSharesInsidePolygonsAreThoseOfTheNormalDistribution(t *testing.T) {
	kernel := udgrid.Gaussian{VarX: 1e6, VarY: 1e6, Mass: 1}
	surface := expect.Must(udgrid.Paint(t.Context(), "", expect.Must(udgrid.Plan(udgrid.NoExtent().Cover(kernel), 50)), 1,
		func(_ int, list []udgrid.Gaussian) []udgrid.Gaussian { return append(list, kernel) }))
	u := expect.Must(FromSurface("a", "", surface, expect.Must(geo.NewProjection("+proj=aeqd +lon_0=180 +lat_0=60 +datum=WGS84")), result.Methods{}))
	centre := expect.Must(geo.NewPoints([]float64{180}, []float64{60}, expect.Must(geo.NewProjection("EPSG:4326"))))
	for _, radius := range []float64{10, 1000} {
		disc, want := expect.Must(centre.Buffer(t.Context(), radius)), 1-math.Exp(-radius*radius/2e6)
		expect.Near(t, "share", shareInside(t, u, disc, "share"), want, 2e-3*want)
		expect.Near(t, "range area", shareInside(t, u, disc, "range_area"), math.Pi*radius*radius, 2e-3*math.Pi*radius*radius)
	}
	expect.Near(t, "half of the range", shareInside(t, u, rectangle(0, -1e5, 1e5, 1e5), "range_share"), 0.5, 1e-3)

	path, area := filepath.Join(t.TempDir(), "range.gpkg"), u.Area(0.95).Value
	if err := u.Save(path); err != nil {
		t.Fatal(err)
	}
	saved := expect.Value(expect.Value(geo.ReadShapes(t.Context(), path))(t).Where("level == 0.95"))(t)
	expect.Near(t, "the saved contour", saved.Area(), area, 1e-3*area)
	expect.Near(t, "use inside the contour", shareInside(t, u, expect.Value(u.Shapes(0.95))(t), "share"), 0.95, 1e-3)
}
