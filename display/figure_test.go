package display

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"spoor/display/internal/canvas"
	"spoor/internal/shared"
	"spoor/lib"
)

func init() { shared.SeedProperties() }

// figureTexts returns the texts of a figure's SVG, which must be well-formed XML.
func figureTexts(t rapid.TB, f *Figure) []string {
	t.Helper()
	svg, err := f.SVG()
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(data)) > 0 {
			texts = append(texts, string(data))
		}
	}
}

func wantFigureTexts(t *testing.T, f *Figure, want ...string) {
	t.Helper()
	texts := figureTexts(t, f)
	for _, text := range want {
		if !slices.Contains(texts, text) {
			t.Errorf("the figure lacks %q; it has %q", text, texts)
		}
	}
}

// figurePixels returns a function that gives the colour of a figure's PNG at a datum of its first panel.
func figurePixels(t *testing.T, f *Figure) func(x, y float64) color.NRGBA {
	t.Helper()
	data, err := f.PNG()
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	width, height := f.Size()
	if img.Bounds() != image.Rect(0, 0, 2*width, 2*height) {
		t.Fatalf("the PNG is %v, for a figure of %d by %d", img.Bounds(), width, height)
	}
	return func(x, y float64) color.NRGBA {
		right, up := f.sheet.Locate(0, x, y)
		return color.NRGBAModel.Convert(img.At(int(2*right), 2*height-1-int(2*up))).(color.NRGBA)
	}
}

func wantColour(t *testing.T, what string, got, want color.NRGBA) {
	t.Helper()
	if math.Abs(float64(got.R)-float64(want.R))+math.Abs(float64(got.G)-float64(want.G))+math.Abs(float64(got.B)-float64(want.B)) > 15 {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestDataAreDrawnWhereTheAxesSay(t *testing.T) {
	at := figurePixels(t, Plot(Points("a", []float64{1, 30, 1000}, []float64{5, -2, 9}), Line("b", []float64{1, 1000}, []float64{3, 3})).LogX())
	wantColour(t, "a point", at(30, -2), canvas.Hue(0))
	wantColour(t, "the line", at(40, 3), canvas.Hue(1))
	wantColour(t, "the background", at(40, 7.3), canvas.White)
}

func TestAxesUseNaturalUnits(t *testing.T) {
	f := Plot(Line("τH", []float64{60, 10 * lib.Day}, []float64{1e6, 3e7})).XAxis("Lag", lib.Seconds).YAxis("Area", lib.SquareMetres)
	wantFigureTexts(t, f, "Lag (days)", "10", "Area (km²)", "30", "τH")
	wantFigureTexts(t, f.LogX(), "Lag", "1 min", "1 h", "1 day")
	wantFigureTexts(t, Plot(Line("", []float64{1.2e9, 1.21e9}, []float64{0, 1})).DateX(), "Feb 2008", "May 2008")
	wantFigureTexts(t, Plot(Line("", []float64{1.2e9, 1.2e9 + 6*lib.Hour}, []float64{0, 1})).DateX(), "22:00", "11 Jan")
	wantFigureTexts(t, Plot(Line("", []float64{0, 5 * lib.Day}, []float64{0, 1})).DateX(), "Time (days)")
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `<script>"pt" viewBox= & $x$`
	wantFigureTexts(t, Plot(Line(name, []float64{0, 1}, []float64{0, 1})).Title("a\x00\nb\xff"), name, "a b\ufffd")
}

func TestAnyNumbersDraw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-5, 5), rapid.Float64Range(1.7e9, 1.8e9),
			rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1, 1 + 1e-15}))
		values := rapid.SliceOfN(number, 3, 3)
		x, y := values.Draw(t, "x"), values.Draw(t, "y")
		f := Panels(2, Plot(Line("a", slices.Sorted(slices.Values(x)), y).Between(x, y), Points("b", y, x).Between(x, y)), Histogram(Values("c", append(x, 1))))
		f = rapid.SampledFrom([]*Figure{f, f.LogX().LogY(), f.DateX(), Boxes(Values("d", append(y, 1))), Map(Points("e", x, y))}).Draw(t, "kind")
		f = f.Resize(rapid.IntRange(120, 400).Draw(t, "width"), 160)
		if svg, err := f.SVG(); err != nil || strings.Contains(svg, "NaN") {
			t.Fatalf("got the error %v, or NaN in the SVG", err)
		}
		if _, err := f.PNG(); err != nil {
			t.Fatal(err)
		}
	})
}

func TestAFigureCarriesItsError(t *testing.T) {
	good := Plot(Line("a", []float64{0, 1}, []float64{0, 1}))
	var none *Figure
	for words, f := range map[string]*Figure{
		"a: 1 values":      Plot(Line("a", []float64{0, 1}, []float64{0})),
		"nothing to draw":  Plot(),
		"no finite values": Histogram(Values("a", []float64{math.NaN()})),
		"from 120 to 4000": good.Resize(1e6, 10),
		"the lower first":  good.XRange(1, 0),
		"above 0":          good.YRange(0, 1).LogY(),
		"panel 2":          Panels(2, good, nil),
		"at most 64":       Panels(2, slices.Repeat([]*Figure{good}, 65)...),
		"is empty":         none,
	} {
		f = f.Title("t").Note("n").HLine(0, "")
		_, pngErr := f.PNG()
		_, svgErr := f.SVG()
		for _, err := range []error{f.Err(), pngErr, svgErr, f.Save(filepath.Join(t.TempDir(), "a.pdf"))} {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("got the error %v, want one with %q", err, words)
			}
		}
	}
	if good.Err() != nil || good.String() != "Figure" {
		t.Errorf("chaining changed the figure that it began with: %s", good)
	}
}

func TestSaveWritesEachFormat(t *testing.T) {
	p := canvas.NewPanel("τH 🦬", canvas.Axis{}, canvas.Axis{Label: "Δ"})
	p.Heat(canvas.Field{X: []float64{0, 1}, Y: []float64{0, 1}, Z: []float64{0, 1, 2, 3}}, canvas.ColourScale{Label: "z"})
	p.Points([]float64{0.5}, []float64{0.5}, canvas.Pen{})
	dir := t.TempDir()
	for name, start := range map[string]string{"a.png": "\x89PNG", "a.SVG": "<?xml", "a.pdf": "%PDF"} {
		if err := newFigure(p).Save(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
		if data, _ := os.ReadFile(filepath.Join(dir, name)); !bytes.HasPrefix(data, []byte(start)) {
			t.Errorf("%s does not begin with %q", name, start)
		}
	}
	if err := newFigure(p).Save(filepath.Join(dir, "a.jpg")); err == nil {
		t.Error("a.jpg was accepted")
	}
	at := figurePixels(t, newFigure(p))
	wantColour(t, "the south-east", at(0.95, 0.05), canvas.Viridis.At(1.05/3))
	wantColour(t, "the north-west", at(0.05, 0.95), canvas.Viridis.At(1.95/3))
}

func TestThinningKeepsASpikeInAMillionPoints(t *testing.T) {
	x := floats.Span(make([]float64, 1_000_000), 0, 1)
	y := make([]float64, len(x))
	for i := range y {
		y[i] = math.Sin(float64(i))
	}
	y[700_000] = 5
	f := Plot(Line("", x, y))
	at := figurePixels(t, f)
	wantColour(t, "the spike", at(0.7, 4.5), canvas.Hue(0))
	wantColour(t, "the noise", at(0.33, 0.9), canvas.Hue(0))
	if svg, _ := f.SVG(); len(svg) > 300_000 {
		t.Errorf("the SVG has %d bytes", len(svg))
	}
}

func TestHistogramAndBoxesCountAsRDoes(t *testing.T) {
	values := []float64{0, 0.1, 0.3, 0.3, 0.35, 0.7}
	edges := histogramEdges([][]float64{values}, 0)
	if counts := binCounts(values, edges); !slices.Equal(counts, []float64{1, 1, 0, 3, 0, 0, 0, 1}) {
		t.Errorf("got the counts %v between %v", counts, edges)
	}
	if q := sortedQuantile(values, 0.25); math.Abs(q-0.15) > 1e-12 {
		t.Errorf("the lower quartile is %g, want 0.15", q)
	}
	wantFigureTexts(t, Boxes(Values("OU", append(values, math.NaN()))), "OU", "Left out as not finite: 1 of 7 values.")
}

func TestPanelsLineUpAndShareALegend(t *testing.T) {
	small, large := Plot(Line("a", []float64{0, 1}, []float64{0, 1})), Plot(Line("a", []float64{0, 1}, []float64{0, 1e7})).Title("Large")
	f := Panels(2, small, large, large, small)
	left, bottom := f.sheet.Locate(0, 0, 0)
	_, beside := f.sheet.Locate(1, 0, 0)
	below, _ := f.sheet.Locate(2, 0, 0)
	keys := slices.DeleteFunc(figureTexts(t, f), func(text string) bool { return text != "a" })
	if left != below || math.Abs(bottom-beside) > 1e-9 || len(keys) != 1 {
		t.Errorf("the origins are at x = %g and %g, and at y = %g and %g, under %d keys", left, below, bottom, beside, len(keys))
	}
}

func BenchmarkPlot(b *testing.B) {
	for name, n := range map[string]int{"thousand": 1000, "million": 1_000_000} {
		track := wanderingTrack(b, "a", n, 1)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Plot(Line("x", track.T, track.X)).PNG(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
