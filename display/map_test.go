package display

import (
	"encoding/json"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"spoor/display/internal/canvas"
	"spoor/internal/shared"
	"spoor/lib"
)

// wanderingTrack returns hourly fixes that roam about 2 km from the origin.
func wanderingTrack(t testing.TB, id string, n int, seed uint64) *lib.Track {
	random := rand.New(rand.NewPCG(seed, 0))
	times, x, y := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := 1; i < n; i++ {
		times[i], x[i], y[i] = float64(i)*lib.Hour, 0.99*x[i-1]+300*random.NormFloat64(), 0.99*y[i-1]+300*random.NormFloat64()
	}
	track, err := lib.NewTrack(id, times, x, y)
	if err != nil {
		t.Fatal(err)
	}
	return track
}

// bellUD returns a Gaussian distribution about the origin, with a standard deviation of 1 km.
func bellUD(t testing.TB, id string) *lib.UD {
	weights := make([]float64, 100*100)
	for i := range weights {
		x, y := (float64(i%100)-49.5)/10, (float64(i/100)-49.5)/10
		weights[i] = math.Exp(-(x*x + y*y) / 2)
	}
	u, err := lib.NewUD(id, -5000, -5000, 100, 100, weights)
	if err != nil {
		t.Fatal(err)
	}
	u.Kind, u.DOFArea = "AKDE", 18
	return u
}

func mapProjection(t testing.TB, definition string) *lib.Projection {
	p, err := lib.NewProjection(definition)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestAMapHasEqualAspectAtAnySize(t *testing.T) {
	f := Map(wanderingTrack(t, "a", 200, 1))
	for _, f := range []*Figure{f, f.Resize(900, 200), f.XRange(0, 10), Panels(3, f, f, f)} {
		left, bottom := f.sheet.Locate(0, 0, 0)
		right, top := f.sheet.Locate(0, 10, 10)
		if across, up := 10/(right-left), 10/(top-bottom); math.Abs(across/up-1) > 1e-9 {
			t.Errorf("a pixel is %g m wide and %g m high", across, up)
		}
	}
}

func TestAStraightTrackFarFromTheOriginFillsItsMap(t *testing.T) {
	wantFigureTexts(t, Map(Line("", []float64{380_000, 381_000}, []float64{7_240_000, 7_240_000})), "200 m")
}

func TestADistributionShowsItsContoursAreasAndWarnings(t *testing.T) {
	u := bellUD(t, "Cilla")
	u.Warnings = []string{"Few crossings."}
	f, ok := Of(u)
	if !ok {
		t.Fatal("a distribution has no picture")
	}
	wantFigureTexts(t, f, "Cilla, AKDE", "95%: 18.8 km² (11.2 to 28.5)", "95% intervals", "Warning: Few crossings.", "1 km")
	at := figurePixels(t, f)
	wantColour(t, "the 95% contour", at(math.Sqrt(-2e6*math.Log(0.05)), 100), canvas.Hue(0))
	wantColour(t, "the 50% contour", at(0, math.Sqrt(-2e6*math.Log(0.5))), canvas.Hue(1))
	if _, ok := Of(3); ok {
		t.Error("a number has a picture")
	}
}

func TestLayersAreReprojectedOrFlagged(t *testing.T) {
	u := bellUD(t, "b")
	u.Projection = mapProjection(t, "+proj=aeqd +lat_0=-25 +lon_0=31.7")
	x, y := mapProjection(t, "EPSG:32736").FromLonLat(31.7, -25)
	track, err := lib.NewTrack("a", []float64{0}, []float64{x + 6000}, []float64{y})
	if err != nil {
		t.Fatal(err)
	}
	if f := Map(track, u); len(f.sheet.Warnings) != 1 || !strings.Contains(f.sheet.Warnings[0], "a has no projection") {
		t.Errorf("got the warnings %q", f.sheet.Warnings)
	}
	track.Projection = mapProjection(t, "EPSG:32736")
	f := Map(track, u)
	wantColour(t, "the peak", figurePixels(t, f)(x+40, y+40), canvas.Blend(canvas.White, canvas.Hue(0), 0.59))
	if f.sheet.Warnings != nil {
		t.Errorf("got the warnings %q", f.sheet.Warnings)
	}
}

func TestAnAnimalKeepsItsColourAndRivalRangesDiffer(t *testing.T) {
	a, rival, b := bellUD(t, "a"), bellUD(t, "a"), bellUD(t, "b")
	rival.Kind = "KDE"
	m, err := drawMap([]any{lib.Tracks{wanderingTrack(t, "b", 9, 1), wanderingTrack(t, "a", 9, 2)}, []*lib.UD{a, rival, b}})
	if err != nil {
		t.Fatal(err)
	}
	same := func(entry, track int) bool {
		return strings.HasSuffix(m.Legend[entry].CSS(), canvas.CSSColour(m.drawn[3+track].mover.colour))
	}
	if len(m.Legend) != 3 || !same(0, 1) || !same(2, 0) || same(1, 1) {
		t.Errorf("the legend is %v", m.Legend)
	}
	wantFigureTexts(t, Map(a, rival), "a", "KDE 95%: 18.8 km²", "Thin lines: 50%.")
	wantFigureTexts(t, Map(a, b), "AKDE", "b 95%: 18.8 km²")
}

func TestMapRefusesWhatHasNoPlace(t *testing.T) {
	var noTrack *lib.Track
	for words, layer := range map[string]any{
		"is nil":          noTrack,
		"string has no":   "Cilla",
		"nothing to draw": lib.Tracks{},
		"lengths":         &lib.Track{T: []float64{1}},
		"a ring has":      &lib.Contour{Polygons: make([]lib.Polygon, 1)},
	} {
		for _, err := range []error{Map(layer).Err(), LiveMap(layer).Err()} {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("got the error %v, want one with %q", err, words)
			}
		}
	}
}

// liveScene returns the page of a live map, and the scene in it.
func liveScene(t *testing.T, layers ...any) (page string, s scene) {
	t.Helper()
	page, err := LiveMap(layers...).HTML()
	if err != nil {
		t.Fatal(err)
	}
	data := strings.Split(page, "'")[1]
	if err := json.Unmarshal([]byte(html.UnescapeString(data)), &s); err != nil || len(data) > 2_000_000 {
		t.Fatalf("the scene has %d bytes (%v)", len(data), err)
	}
	return page, s
}

func TestALiveMapHoldsItsLayersInTheStillMapsOrder(t *testing.T) {
	const name = `</script>"'<b>&amp;`
	page, s := liveScene(t, Points("Wells", []float64{0}, []float64{0}), wanderingTrack(t, name, 200_000, 1), bellUD(t, "Cilla"))
	if strings.Count(page, "</script>") != 1 || strings.Contains(liveScript, "http") || !strings.Contains(page, `src="data:image/png`) {
		t.Error("the page must have one script, no address and a still picture")
	}
	var order []string
	for _, shape := range s.Shapes {
		order = append(order, fmt.Sprint(shape.Kind, shape.Layer))
	}
	if want := []string{"image0", "mover1", "points2", "stroke0"}; !slices.Equal(slices.Compact(order), want) {
		t.Fatalf("the shapes are %q, want %q", order, want)
	}
	if s.Layers[1].Name != name || len(s.Shapes[1].Data) != 12*100_001 || !slices.Equal(s.Notes, []string{"One in 2 of the 200,000 fixes is shown."}) {
		t.Errorf("the scene has the layers %v and the notes %q, want the track's every second fix", s.Layers, s.Notes)
	}
}

func TestALiveMapOfAHerdKeepsToItsBudget(t *testing.T) {
	var layers []any
	for i := range 200 {
		track := wanderingTrack(t, fmt.Sprint(i), 700, uint64(i))
		x, y := rangeEllipse([2]float64{10 * float64(i), 0}, [2][2]float64{{2, 1}, {1, 2}}, 1e8)
		layers = append(layers, track, Line(track.ID+" range", slices.Repeat(x, 4), slices.Repeat(y, 4)))
	}
	_, s := liveScene(t, layers...)
	if len(s.Layers) != 400 || len(s.Shapes) != 400 || len(s.Notes) != 2 {
		t.Errorf("%d layers and %d shapes are left, with the notes %q", len(s.Layers), len(s.Shapes), s.Notes)
	}
}

func BenchmarkMap(b *testing.B) {
	buffalo, err := lib.ReadTracks(shared.Path(b, "data/buffalo.csv.gz"))
	if err != nil {
		b.Fatal(err)
	}
	for name, layers := range map[string][]any{"buffalo": {buffalo}, "million": {wanderingTrack(b, "a", 1_000_000, 1)}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Map(layers...).PNG(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
