package geo

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

func TestAreaAndLengthAreOnTheGround(t *testing.T) {
	const earth, equator = 510_065_621.724e6, 40_075_016.686 // of WGS 84
	world := box(-180, -90, 180, 90, lonLat())
	within(t, "the Earth", world.Area(), earth, 1e-9)
	within(t, "the equator", expect.Must(NewLine([]float64{-180, 180}, []float64{0, 0}, lonLat())).Length(), equator, 1e-7)
	// An equal-area projection has the true area on its plane, wherever the polygon is then taken.
	for system, others := range map[string][]string{
		"EPSG:3035": {"EPSG:4326", "EPSG:3857", "UTM 33N"},
		"+proj=laea +lat_0=-90 +x_0=4200000 +y_0=3100000 +datum=WGS84":           {"EPSG:4326", "EPSG:3031"},
		"+proj=laea +lat_0=55 +lon_0=180 +x_0=4200000 +y_0=3100000 +datum=WGS84": {"EPSG:4326", "UTM 1N"},
	} {
		s := expect.Must(NewShape([]float64{4e6, 4.5e6, 4.1e6}, []float64{3e6, 3e6, 3.4e6}, projection(system)))
		within(t, system, s.Area(), 1e11, 1e-7)
		for _, other := range others {
			moved := expect.Value(s.Reproject(t.Context(), projection(other)))(t)
			within(t, system+" in "+other, moved.Area(), 1e11, 1e-5)
			if inside := expect.Value(moved.Contains(t.Context(), places(s.Projection, 4.21e6, 3.11e6, 4.19e6, 3.09e6, 4.4e6, 3.3e6)))(t); !slices.Equal(inside, []bool{true, true, false}) {
				t.Errorf("%s in %s holds %v", system, other, inside)
			}
		}
	}
	within(t, "a hectare on a central meridian", box(5e5, 7e6, 5e5+100, 7e6+100, projection("UTM 36S")).Area(), 1e4/0.9996/0.9996, 1e-7)
}

// star returns a polygon whose corners lie at random distances round a centre.
func star(seed uint64, n int, x, y, radius float64, p *Projection) *Shapes {
	random := work.Rand(seed, 0)
	xs, ys := make([]float64, n), make([]float64, n)
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		r := radius * (0.4 + 0.6*random.Float64())
		xs[i], ys[i] = x+r*cos, y+r*sin
	}
	return expect.Must(NewShape(xs, ys, p))
}

func TestInsideAndDistanceAgreeWithTryingEveryEdge(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := star(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(3, 300).Draw(t, "corners"), 0, 0, 100, nil)
		p, ring := Point{X: rapid.Float64Range(-150, 150).Draw(t, "x"), Y: rapid.Float64Range(-150, 150).Draw(t, "y")}, s.Features[0].Polygons[0][0]
		want := math.Inf(1)
		for i, b := range ring[1:] {
			a := ring[i]
			along := max(0, min(1, ((p.X-a.X)*(b.X-a.X)+(p.Y-a.Y)*(b.Y-a.Y))/((b.X-a.X)*(b.X-a.X)+(b.Y-a.Y)*(b.Y-a.Y))))
			want = min(want, math.Hypot(a.X+along*(b.X-a.X)-p.X, a.Y+along*(b.Y-a.Y)-p.Y))
		}
		at := places(nil, p.X, p.Y)
		inside, edge := expect.Must(s.Contains(context.Background(), at))[0], expect.Must(s.Boundary().Distance(context.Background(), at))[0]
		if inside != ring.Contains(p) && want > 1e-9 || math.Abs(edge-want) > 1e-9 || inside && expect.Must(s.Distance(context.Background(), at))[0] != 0 {
			t.Fatalf("inside is %v, and the edge is %g away, not %g", inside, edge, want)
		}
	})
}

func TestDistanceIsGeodesicAcrossTheAntimeridianAndThePole(t *testing.T) {
	s := box(170, 60, 185, 80, lonLat())
	at := places(lonLat(), -176, 70, -174.99, 70, -170, 65, 0, 85, 175, 59.999, 20, -30, 170, 60)
	for i, got := range expect.Value(s.Distance(t.Context(), at))(t) {
		want := math.Inf(1)
		for k := 0.0; k <= 1; k += 1.0 / 6000 {
			for _, p := range [][2]float64{{170 + 15*k, 60}, {170 + 15*k, 80}, {170, 60 + 20*k}, {185, 60 + 20*k}} {
				want = min(want, geodesy.Distance(at.X[i], at.Y[i], p[0], p[1]))
			}
		}
		if i == 0 {
			want = 0
		}
		within(t, "distance", got, want, 1e-4)
	}
}

func TestInvalidPolygonsAreRepairedWithTheirPlace(t *testing.T) {
	square := func(low, high float64) shape.Ring {
		return shape.Rectangle(Point{X: low, Y: low}, Point{X: high, Y: high})[0]
	}
	ring := func(xy ...float64) shape.Ring {
		l := places(nil, xy...)
		return expect.Must(pointsOf(l.X, l.Y, 1, ""))
	}
	for name, c := range map[string]struct {
		polygons []shape.Polygon
		area     float64
		note     string
	}{
		"bow tie":             {[]shape.Polygon{{ring(0, 0, 2, 2, 2, 0, 0, 2)}}, 2, "(1, 1)"},
		"bow tie at a corner": {[]shape.Polygon{{ring(0, 0, 1, 1, 2, 2, 2, 0, 1, 1, 0, 2)}}, 2, "(1, 1)"},
		"spike":               {[]shape.Polygon{{ring(0, 0, 2, 0, 5, 0, 2, 0, 2, 2, 0, 2)}}, 4, "(2, 0)"},
		"hole outside":        {[]shape.Polygon{{square(0, 2), square(5, 6)}}, 5, "(5, 5)"},
		"hole across":         {[]shape.Polygon{{square(0, 2), square(1, 3)}}, 6, "cross"},
		"parts overlap":       {[]shape.Polygon{{square(0, 2)}, {square(1, 3)}}, 7, "cross"},
		"part in a part":      {[]shape.Polygon{{square(0, 4)}, {square(1, 2)}}, 16, "(1, 1)"},
		"parts touch":         {[]shape.Polygon{{square(0, 1)}, {square(1, 2)}}, 2, ""},
		"island in a lake":    {[]shape.Polygon{{square(0, 6), square(1, 5)}, {square(2, 3)}}, 21, ""},
	} {
		s := expect.Value(NewShapes([]Feature{{Polygons: c.polygons}}, nil, nil))(t)
		if notes := strings.Join(s.Notes, ""); s.Area() != c.area || !strings.Contains(notes, c.note) || (notes == "") != (c.note == "") {
			t.Errorf("%s: the area is %g, not %g, with the notes %q", name, s.Area(), c.area, notes)
		}
	}
}

func TestRepairKeepsWhatARingGoesRoundAnOddNumberOfTimes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, onGrid := work.Rand(rapid.Uint64().Draw(t, "seed"), 0), rapid.Bool().Draw(t, "on a grid")
		ring := make(shape.Ring, rapid.IntRange(4, 10).Draw(t, "corners"))
		for i := range ring {
			if ring[i] = (Point{X: 6 * random.Float64(), Y: 6 * random.Float64()}); onGrid {
				ring[i] = Point{X: math.Round(ring[i].X), Y: math.Round(ring[i].Y)}
			}
		}
		ring = append(ring, ring[0])
		s, err := NewShapes([]Feature{{Polygons: []shape.Polygon{{ring}}}}, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		l := expect.Must(NewLocator(s, nil, ""))
		for range 100 {
			if p := (Point{X: 6 * random.Float64(), Y: 6 * random.Float64()}); (l.Holder(p.X, p.Y) == 0) != ring.Contains(p) {
				t.Fatalf("%v is on the wrong side of %v", p, ring)
			}
		}
	})
}

func TestBuffersHaveTheAreasOfClosedForms(t *testing.T) {
	buffer := func(s *Shapes, metres float64) *Shapes { return expect.Value(s.Buffer(t.Context(), metres))(t) }
	square := box(0, 0, 100, 100, nil)
	within(t, "a square", buffer(square, 10).Area(), 1e4+4e3+100*math.Pi, 1e-5)
	within(t, "a shrunken square", buffer(square, -10).Area(), 6400, 1e-9)
	within(t, "a line and back", buffer(expect.Must(NewLine([]float64{0, 100, 50}, []float64{0, 0, 0}, nil)), 10).Area(), 2e3+100*math.Pi, 1e-4)
	if gone := buffer(square, -60); !gone.Features[0].Empty() {
		t.Errorf("%g m² is left", gone.Area())
	}
	for _, system := range []string{"EPSG:4326", "EPSG:3857"} {
		x, y := projection(system).FromLonLat(179.9, 70)
		if system == "EPSG:3857" {
			x = 0
		}
		within(t, "a circle in "+system, buffer(expect.Must(NewPoints([]float64{x}, []float64{y}, projection(system))), 5000).Area(), 25e6*math.Pi, 1e-4)
	}
	park := box(20, 60, 21, 60.5, lonLat())
	within(t, "Steiner's formula", buffer(park, 2000).Area()-park.Area(), 2000*park.Length()+4e6*math.Pi, 1e-4)
	expect.Refusal(expect.Must(NewPoints([]float64{0}, []float64{89.99}, lonLat())).Buffer(t.Context(), 5000))(t, "pole")
}

func TestABufferHoldsWhatIsNearer(t *testing.T) {
	for seed := range expect.Trials(8, 400) {
		random, s := work.Rand(seed, 1), star(seed, 25, 31, -24, 0.05, lonLat())
		if seed%2 == 0 {
			s = s.Boundary()
		}
		metres, at := expect.LogUniform(random, 20, 5000), Locations{Projection: lonLat()}
		for range 500 {
			at.X, at.Y = append(at.X, 30.9+0.2*random.Float64()), append(at.Y, -24.1+0.2*random.Float64())
		}
		inside := expect.Value(expect.Value(s.Buffer(t.Context(), metres))(t).Contains(t.Context(), at))(t)
		for i, distance := range expect.Value(s.Distance(t.Context(), at))(t) {
			if inside[i] != (distance < metres) && math.Abs(distance/metres-1) > 1e-3 {
				t.Fatalf("seed %d: inside is %v at %g m of %g m", seed, inside[i], distance, metres)
			}
		}
	}
}

func TestOverlaysAddUpAcrossCoordinateSystems(t *testing.T) {
	ctx := t.Context()
	for seed, lon := range []float64{31, 179.98, -179.98} {
		a, centre := star(uint64(seed), 30, lon, -24, 0.1, lonLat()), geodesy.Wrap(lon+0.05)
		b := star(9, 40, 0, 0, 9000, FromSystem(expect.Must(geodesy.Centred(centre, -24))))
		for range 2 {
			both, either := expect.Value(a.Intersection(ctx, b))(t).Area(), expect.Value(a.Union(ctx, b))(t).Area()
			within(t, "union and intersection", both+either, a.Area()+b.Area(), 1e-4)
			within(t, "difference and intersection", both+expect.Value(a.Difference(ctx, b))(t).Area(), a.Area(), 1e-6)
			if both < a.Area()/10 {
				t.Errorf("only %g m² is shared", both)
			}
			a, b = b, a
		}
	}
	local := box(5e5, 7e6, 5.1e5, 7.01e6, projection("UTM 36S"))
	within(t, "inside the world", expect.Value(local.Intersection(ctx, box(-180, -90, 180, 0, lonLat())))(t).Area(), local.Area(), 1e-9)
	road := expect.Must(NewLine([]float64{-5, 15}, []float64{5, 5}, nil))
	within(t, "a road in a park", expect.Value(road.Intersection(ctx, box(0, 0, 10, 10, nil)))(t).Length(), 10, 1e-12)
}

func TestWhereAndNearestKeepAttributesWithTheirFeatures(t *testing.T) {
	holes := expect.Must(NewPoints([]float64{0, 10, 20}, []float64{0, 0, 0}, nil))
	holes.Attributes = expect.Must(table.NewFrame("name", []string{"a", "b", "c"}, "wet", []bool{true, false, true}))
	wet := expect.Value(holes.Where("wet"))(t)
	nearest := expect.Value(wet.Nearest(t.Context(), places(nil, 11, 0, 9, 0)))(t)
	if names := expect.Must(expect.Must(wet.Attributes.Take(nearest)).Text("name")); !slices.Equal(names, []string{"c", "a"}) {
		t.Errorf("the nearest are %q", names)
	}
}

func TestShapesRefuseWhatHasNoAnswer(t *testing.T) {
	ctx, park := t.Context(), box(31, -25, 32, -24, lonLat())
	var none *Shapes
	expect.Refusal(none.Contains(ctx, places(nil)))(t, "nil")
	expect.Refusal(park.Distance(ctx, nil))(t, "nil")
	expect.Refusal(park.Contains(ctx, places(nil, 0, 0)))(t, "unknown")
	expect.Refusal(park.Boundary().Contains(ctx, places(lonLat(), 0, 0)))(t, "no polygons")
	expect.Refusal(NewShape([]float64{0, 1, 2}, []float64{0, 1, 2}, nil))(t, "no area")
	expect.Refusal(NewShape([]float64{0, 1, math.NaN()}, []float64{0, 1, 2}, nil))(t, "NaN")
	expect.Refusal(NewShape([]float64{0, 1, 2}, []float64{0, 100, 2}, lonLat()))(t, "(1, 100)")
	if _, err := park.Buffer(ctx, math.NaN()); !errors.Is(err, fault.ErrBadOption) {
		t.Errorf("a buffer of NaN gives %v", err)
	}
	expect.Warned(t, box(-179, 0, 179, 1, lonLat()).Warnings, "antimeridian")
	if none.Area() != 0 || !strings.Contains(none.String(), "nil") || (&Shapes{}).HTML() == "" || !strings.Contains(park.String(), "km²") {
		t.Errorf("shapes show as %s", park)
	}
}
