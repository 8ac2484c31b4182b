package display

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spoor/display/internal/canvas"
	"spoor/internal/shared"
	"spoor/lib"
	"spoor/lib/atlas"
)

// baseAround returns a basemap of a square about a place. It never downloads.
func baseAround(tb testing.TB, crs string, lon, lat, side float64) *lib.BaseLayers {
	dir := filepath.Dir(shared.Path(tb, "data/upstream/ne_50m_land.json"))
	for _, file := range atlas.BasemapFiles() {
		if _, err := os.Stat(filepath.Join(dir, file.Name)); err != nil {
			shared.Missing(tb, file.Name)
		}
	}
	tb.Setenv("SPOOR_DATA", dir)
	if crs == "" {
		crs = fmt.Sprintf("+proj=aeqd +lon_0=%g +lat_0=%g +datum=WGS84 +units=m", lon, lat)
	}
	p := mapProjection(tb, crs)
	x, y := p.FromLonLat(lon, lat)
	base, err := lib.Basemap(tb.Context(), lib.Locations{X: []float64{x - side/2, x + side/2}, Y: []float64{y - side/2, y + side/2}, Projection: p})
	if err != nil {
		tb.Fatal(err)
	}
	return base
}

func TestLandIsDrawnWhereTheShapesSayItIs(t *testing.T) {
	for _, c := range []struct {
		crs            string
		lon, lat, side float64
	}{{"", 180, 65, 2e6}, {"", 0, 90, 6e6}, {"EPSG:3031", 0, -90, 6e6}, {"EPSG:32760", 178, -39, 8e5}, {"", -20, 10, 2.4e7}, {"EPSG:3857", 0, 0, 3.2e7}} {
		base := baseAround(t, c.crs, c.lon, c.lat, c.side)
		base.Lakes, base.Rivers, base.Borders, base.Towns = nil, nil, nil, nil
		pixel, e := figurePixels(t, Map(base).Degrees(false).Inset(false).NorthArrow(false).Resize(330, 330)), base.Extent
		places := lib.Locations{Projection: base.Projection}
		for k := range 400 {
			places.X = append(places.X, e.West+(e.East-e.West)*(float64(k%20)+0.37)/20)
			places.Y = append(places.Y, e.South+(e.North-e.South)*(float64(k/20)+0.61)/20)
		}
		onLand, err := base.Land.Contains(t.Context(), places)
		if err != nil {
			t.Fatal(err)
		}
		right := map[bool]int{}
		for i, land := range onLand {
			// Coasts and the grid have other colours than these two.
			if got := pixel(places.X[i], places.Y[i]); got == map[bool]color.NRGBA{true: landColour, false: seaColour}[land] {
				right[land]++
			} else if got == landColour || got == seaColour {
				t.Errorf("%v: the colour at (%.0f, %.0f) is wrong", c, places.X[i], places.Y[i])
			}
		}
		if right[true] < 30 || right[true]+right[false] < 260 {
			t.Errorf("%v: only %v of 400 places are plainly land or sea", c, right)
		}
	}
}

func TestAMapWithABasemapHasDegreesAndACredit(t *testing.T) {
	f := Map(baseAround(t, "", 180, 65, 2e6))
	wantFigureTexts(t, f, "165°E", "180°", "165°W", "60°N", "Anadyr", "N", "Made with Natural Earth")
	wantFigureTexts(t, f.Degrees(false).WithoutNotes(), "x (km)", "Made with Natural Earth")
	if texts := figureTexts(t, Map(baseAround(t, "", 0, -90, 6e6))); slices.Contains(texts, "N") || !slices.Contains(texts, "70°S") {
		t.Errorf("a map of the pole has %q", texts)
	}
	if text := Map(baseAround(t, "", -170.25, 57.18, 2e4)).String(); !strings.Contains(text, "too coarse") {
		t.Errorf("a small island gives %q", text)
	}
	track := wanderingTrack(t, "a", 20, 1)
	if err := Map(track).Degrees(true).Err(); err == nil {
		t.Error("a simulated track has degrees")
	}
	track.Projection = mapProjection(t, "+proj=aeqd +lon_0=31.5 +lat_0=-24.5 +datum=WGS84 +units=m")
	wantFigureTexts(t, Map(track).XRange(-3e4, 3e4).YRange(-3e4, 3e4).Degrees(true), "31.4°E", "24.4°S")
	if err := Map(track).Inset(true).Err(); err == nil {
		t.Error("there is an inset without a basemap")
	}
}

func TestShapesAreDrawnWithHolesAndLabelsThatDoNotCollide(t *testing.T) {
	ring := func(r float64) []lib.Point {
		return []lib.Point{{X: 180 - r, Y: -r}, {X: 180 + r, Y: -r}, {X: 180 + r, Y: r}, {X: 180 - r, Y: r}}
	}
	features := slices.Repeat([]lib.Feature{{Points: []lib.Point{{X: 179.3, Y: 0.7}}}}, 21)
	features[0] = lib.Feature{}
	features[0].Polygons = slices.Grow(features[0].Polygons, 1)[:1]
	features[0].Polygons[0] = append(features[0].Polygons[0], ring(1), ring(0.3))
	attributes, err := (*lib.Frame)(nil).With("name", append([]string{"<park>"}, slices.Repeat([]string{"pool"}, 20)...))
	if err != nil {
		t.Fatal(err)
	}
	park, err := lib.NewShapes(features, attributes, mapProjection(t, "EPSG:4326"))
	if err != nil {
		t.Fatal(err)
	}
	track := wanderingTrack(t, "a", 2, 1)
	track.X, track.Y, track.Projection = []float64{-5e4, 5e4}, []float64{-5e4, -5e4}, mapProjection(t, "+proj=aeqd +lon_0=180 +lat_0=0 +datum=WGS84 +units=m")
	layer := ShapeLayer{Shapes: park, Label: "name"}
	f := Map(layer, track)
	pixel := figurePixels(t, f)
	wantColour(t, "the hole", pixel(1e4, 1e4), canvas.White)
	wantColour(t, "the park", pixel(7e4, 7e4), canvas.Blend(canvas.White, shapeColours[0], 0.16))
	texts := strings.Join(figureTexts(t, f), "\n")
	if pools := strings.Count(texts, "pool"); pools < 2 || pools > 4 || !strings.Contains(texts, "<park>") {
		t.Errorf("the labels are %q", texts)
	}
	if live := LiveMap(layer, track); live.Err() != nil || !strings.Contains(live.scene, `"text":"\u003cpark\u003e"`) || !strings.Contains(live.scene, `"kind":"fill"`) {
		t.Errorf("the live map lacks the park: %v", live.Err())
	}
	track.X[0] = 4.9e4
	if low, high := Map(park, track).sheet.Panels[0].X.Limits(); high-low > 2e3 {
		t.Errorf("a far larger park widens the map to %g m", high-low)
	}
}

func TestClassesHaveTheirOwnColoursAndALegend(t *testing.T) {
	cover, err := lib.NewRaster("cover", 0, 0, 100, 2, []float64{10, 80, 7, math.NaN()})
	if err == nil {
		cover, err = cover.WithClasses(map[int]string{10: "open water", 80: "forest"})
	}
	if err != nil {
		t.Fatal(err)
	}
	wantFigureTexts(t, Map(cover), "open water", "forest", "7")
	pixel := figurePixels(t, Map(cover))
	wantColour(t, "water", pixel(55, 55), color.NRGBA{R: 0x77, G: 0xaa, B: 0xdd, A: 255})
	wantColour(t, "forest", pixel(155, 55), color.NRGBA{R: 0x44, G: 0xbb, B: 0x99, A: 255})
}

func BenchmarkMapWithBasemap(b *testing.B) {
	for name, side := range map[string]float64{"200 km": 2e5, "2,000 km": 2e6, "8,000 km": 8e6} {
		b.Run(name, func(b *testing.B) {
			track := wanderingTrack(b, "a", 1000, 1)
			for b.Loop() {
				base := baseAround(b, "", 5, 56, side)
				track.Projection = base.Projection
				if _, err := Map(base, track).XRange(-side/2, side/2).YRange(-side/2, side/2).PNG(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
