package display

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spoor/display/internal/canvas"
	"spoor/internal/shared"
	"spoor/lib"
)

func frameOf(tb testing.TB, namesAndValues ...any) *lib.Frame {
	tb.Helper()
	frame, err := lib.NewFrame(namesAndValues...)
	if err != nil {
		tb.Fatal(err)
	}
	return frame
}

func chartedAnimals(t *testing.T) *lib.Frame {
	t.Helper()
	frame, err := lib.ReadFrame(t.Context(), shared.Path(t, "cases/frames/animals.csv"))
	if err != nil {
		t.Fatal(err)
	}
	return frame
}

func wantNoFigureText(t *testing.T, f *Figure, part string) {
	t.Helper()
	if texts := figureTexts(t, f); strings.Contains(strings.Join(texts, "\n"), part) {
		t.Errorf("the figure has %q among %q", part, texts)
	}
}

var pureRed = color.NRGBA{R: 255, A: 255}

func TestChartPutsRowsWhereTheyBelong(t *testing.T) {
	frame := frameOf(t, "x", []float64{1, 2, 3, math.NaN()}, "y", []float64{10, 30, 20, 5}, "sex", []string{"M", "F", "", "F"}, "name", []string{"a", "b", "c", "d"})
	points := Chart(frame, "x", "y", ChartOptions{Colour: "sex"})
	at := figurePixels(t, points)
	wantColour(t, "the female", at(2, 30), canvas.Hue(0))
	wantColour(t, "the male", at(1, 10), canvas.Hue(1))
	wantColour(t, "the animal of unknown sex", at(3, 20), canvas.Grey)
	wantFigureTexts(t, points, "sex", "F", "M", gapLabel, "Left out for a gap or an infinite value: 1 of 4 rows.")

	bar := canvas.Blend(canvas.White, canvas.Hue(0), canvas.BarOpacity)
	at = figurePixels(t, Chart(frame, "y", "name", ChartOptions{Bars: true})) // a is at the top
	wantColour(t, "the end of bar b", at(28.5, 2.2), bar)
	wantColour(t, "beyond bar c", at(22, 1.2), canvas.White)
	at = figurePixels(t, Chart(frame, "sex", "").LogY().YRange(0.5, 3))
	wantColour(t, "the count of females", at(0, 1.9), bar)
	wantColour(t, "above the count of males", at(1, 1.15), canvas.White)
	at = figurePixels(t, Chart(frame, "y", "", ChartOptions{BinWidth: 20}))
	wantColour(t, "the first bin", at(7, 1.9), bar)
}

func TestChartAxesShowDatesAndUnits(t *testing.T) {
	frame := frameOf(t, "time", []time.Time{time.Date(2005, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2005, 12, 1, 0, 0, 0, 0, time.UTC)},
		"area", []lib.Estimate{{Value: 2e4, Low: 1e4, High: 3e4, Unit: lib.SquareMetres}, {Value: 5e7, Low: 4e7, High: 9e7, Unit: lib.SquareMetres}}, "id", []string{"mouse", "buffalo"})
	f := Chart(frame, "time", "area", ChartOptions{Panels: "id"})
	wantFigureTexts(t, f, "area (km²)", "Jul 2005", "80", "mouse")
	wantNoFigureText(t, f.FreeScales(), "(ha)")
}

func TestPanelsShareScalesAndUnits(t *testing.T) {
	plot := func(top float64) *Figure {
		return Plot(Line("", []float64{0, 1}, []float64{0, top})).XAxis("Lag").YAxis("Area", lib.SquareMetres)
	}
	same := func(f *Figure) bool {
		_, left := f.sheet.Locate(0, 0, 1e5)
		_, right := f.sheet.Locate(1, 0, 1e5)
		return left == right
	}
	both := Panels(2, plot(1e5), plot(1e7))
	if !same(both) || same(both.FreeScales()) || same(both.FreeY()) {
		t.Error("the scales are not shared until they are freed")
	}
	wantNoFigureText(t, both.FreeScales(), "(ha)")
	for what, other := range map[string]*Figure{"quantity": plot(1e7).YAxis("Other"), "range": plot(1e7).YRange(0, 5e6), "zoom": plot(1e7).XRange(0, 0.5)} {
		if same(Panels(2, plot(1e5), other)) {
			t.Errorf("a panel with another %s shares the scale", what)
		}
	}
}

func TestPanelsOfAChartHaveOneSize(t *testing.T) {
	f := Chart(chartedAnimals(t), "mass", "area", ChartOptions{Colour: "area", Panels: "id", PanelRows: "bred > 0"})
	wantFigureTexts(t, f.Resize(4000, 0), "bred > 0: TRUE, id: 001")
	f = Chart(chartedAnimals(t), "mass", "area", ChartOptions{Colour: "area", Panels: "id"})
	var widths, heights []float64
	for i := range f.sheet.Panels {
		left, bottom := f.sheet.Locate(i, 60, 0)
		right, top := f.sheet.Locate(i, 120, 25)
		widths, heights = append(widths, right-left), append(heights, top-bottom)
	}
	if slices.Max(widths)-slices.Min(widths) > 1 || slices.Max(heights)-slices.Min(heights) > 1 {
		t.Errorf("the same ranges are %.0f pixels wide and %.0f high", widths, heights)
	}
}

func TestColoursAndLabelsOfOldFigures(t *testing.T) {
	plot := Plot(Points("a", []float64{0}, []float64{0}), Points("b", []float64{1}, []float64{1}))
	wantColour(t, "the first series", figurePixels(t, plot.Colours("red"))(0, 0), pureRed)
	wantColour(t, "the series b", figurePixels(t, plot.ColourOf("b", "#f00"))(1, 1), pureRed)
	wantColour(t, "the original", figurePixels(t, plot)(0, 0), canvas.Hue(0))
	if svg, err := plot.Colours("red").SVG(); err != nil || strings.Contains(strings.ToLower(svg), "#0072b2") {
		t.Errorf("the legend keeps its colour (%v)", err)
	}
	wantFigureTexts(t, plot.Names("cows", "bulls").Relabel("cows", "calves"), "calves", "bulls")
	wantNoFigureText(t, plot.WithoutLegend(), "b")
	wantFigureTexts(t, Boxes(Values("a", []float64{1, 2})).Names("day"), "day")

	p := canvas.NewPanel("", canvas.Axis{}, canvas.Axis{})
	p.Heat(canvas.Field{X: []float64{0, 1}, Y: []float64{0, 1}, Z: []float64{0, 1, 0, 1}}, canvas.ColourScale{Label: "z"})
	wantColour(t, "the surface", figurePixels(t, newFigure(p).Gradient("white", "red", "black"))(0.5, 0.5), pureRed)
}

func TestMapColouredByAColumn(t *testing.T) {
	track, err := lib.NewTrack("a", []float64{1.1e9, 1.11e9, 1.12e9}, []float64{0, 500, 1000}, []float64{0, 700, 100})
	if err != nil {
		t.Fatal(err)
	}
	byTime := Map(Coloured(track, "time"))
	wantColour(t, "the first fix", figurePixels(t, byTime)(0, 0), canvas.Viridis.At(0))
	wantColour(t, "the last fix", figurePixels(t, byTime)(1000, 100), canvas.Viridis.At(1))
	wantFigureTexts(t, byTime, "Jan 2005")
	byState := Map(Coloured(lib.Tracks{track, track}, []int{1, 1, 1, 1, 2, 1}))
	wantColour(t, "the second state", figurePixels(t, byState)(500, 700), canvas.Hue(1))
}

func TestChartsExplainMistakes(t *testing.T) {
	animals := chartedAnimals(t)
	plain := Chart(animals, "mass", "area")
	for want, f := range map[string]*Figure{
		"nil": Chart(nil, "a", "b"), "mass": Chart(animals, "mas", "area"), "needs a column for x": Chart(animals, "", ""), "no row": Chart(animals.Head(0), "sex", "area"),
		"Summarise": Chart(animals, "sex", "area", ChartOptions{Bars: true}), "Low and High": Chart(animals, "mass", "area", ChartOptions{Band: true}),
		"at most 64": Chart(animals, "mass", "area", ChartOptions{Panels: "area"}), "10,000 bins": Chart(animals, "mass", "", ChartOptions{BinWidth: 1e-9}),
		"not a colour": plain.Colours("blurple"), "no entry": plain.ColourOf("F", "red"), "colour bar": plain.Gradient("red", "blue"),
		"no label": plain.Relabel("weight", "Mass"), "1 names for 0": plain.Names("a"), "not a track": Map(Coloured(animals, "time")), "lib.Regress": ResidualPlots(nil),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestAnyChartDrawsOrExplains(t *testing.T) {
	animals := chartedAnimals(t)
	column := rapid.SampledFrom([]string{"", "sex", "mass", "kills", "bred > 0", "log(kills)", "1"})
	rapid.Check(t, func(t *rapid.T) {
		o := ChartOptions{Colour: column.Draw(t, "colour"), Panels: rapid.SampledFrom([]string{"", "sex"}).Draw(t, "panels"), Low: "area - 1", High: "area + 1"}
		marks := []*bool{new(bool), &o.Points, &o.Lines, &o.Band, &o.Intervals, &o.Bars, &o.Boxes, &o.Histogram, &o.Smooth, &o.Trend}
		*marks[rapid.IntRange(0, 9).Draw(t, "mark")], *marks[rapid.IntRange(0, 9).Draw(t, "other mark")] = true, true
		f := Chart(animals.Head(rapid.SampledFrom([]int{1, 4, 30}).Draw(t, "rows")), column.Draw(t, "x"), column.Draw(t, "y"), o)
		for _, f := range []*Figure{f, f.LogX().LogY()} {
			if f.Err() == nil {
				figureTexts(t, f)
			}
		}
	})
}

func TestSmoothFollowsACurve(t *testing.T) {
	at := []float64{0, 1, 2, 3, 4, 5, 6}
	for _, c := range []struct{ points, trials int }{{100, 60}, {20_000, 20}} { // the second is binned
		covered := 0.0
		for trial := range c.trials {
			random := rand.New(rand.NewPCG(uint64(trial), 1))
			x, y := make([]float64, c.points), make([]float64, c.points)
			for i := range x {
				x[i] = 6 * random.Float64()
				y[i] = math.Sin(x[i]) + random.NormFloat64()/2
			}
			curves, err := smooth(x, y, at, smoothDOFs)
			if err != nil {
				t.Fatal(err)
			}
			for k, x := range at {
				if curves[1][k] <= math.Sin(x) && math.Sin(x) <= curves[2][k] {
					covered += 1 / float64(len(at)*c.trials)
				}
			}
		}
		if t.Logf("%d points: the band covers %.2f", c.points, covered); covered < 0.8 {
			t.Fail()
		}
	}
}

func TestATrendIsStraightOnLogarithmicAxes(t *testing.T) {
	x := []float64{1, 10, 100, 1000}
	f := Chart(frameOf(t, "x", x), "x", "x * x", ChartOptions{Trend: true}).HLine(5, "").LogX().LogY()
	wantColour(t, "the power law", figurePixels(t, f)(30, 900), canvas.Hue(0))
	wantFigureTexts(t, f, "100")
}

func TestResidualPlots(t *testing.T) {
	m, err := lib.Regress(t.Context(), chartedAnimals(t), "area ~ mass")
	if err != nil {
		t.Fatal(err)
	}
	f := ResidualPlots(m)
	wantFigureTexts(t, f, "Residuals of area ~ mass", "Fitted area", "Leverage", "Normal quantile")
	i := slices.Index(m.Residuals, slices.Max(m.Residuals))
	if got := figurePixels(t, f)(m.Fitted[i], m.Residuals[i]/math.Sqrt(m.Dispersion*(1-m.Leverage[i]))); got.R > 128 {
		t.Errorf("the largest residual is drawn as %v", got)
	}
}

// BenchmarkChartMillionPoints times the way from a frame to a PNG.
func BenchmarkChartMillionPoints(b *testing.B) {
	const n = 1_000_000
	random := rand.New(rand.NewPCG(1, 1))
	x, y, even, id := make([]float64, n), make([]float64, n), make([]float64, n), make([]string, n)
	for i := range x {
		x[i], y[i], even[i], id[i] = random.Float64(), random.NormFloat64(), random.Float64(), []string{"a", "b", "c", "d", "e", "f"}[i%6]
	}
	frame := frameOf(b, "x", x, "y", y, "even", even, "id", id)
	for _, c := range []struct {
		name, x, y string
		ChartOptions
	}{
		{"points", "x", "y", ChartOptions{}}, {"filled", "x", "even", ChartOptions{Colour: "y"}},
		{"panels", "x", "y", ChartOptions{Panels: "id", Colour: "id", Points: true, Smooth: true}},
		{"lines", "x", "y", ChartOptions{Lines: true}}, {"boxes", "id", "y", ChartOptions{}}, {"histogram", "y", "", ChartOptions{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Chart(frame, c.x, c.y, c.ChartOptions).PNG(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
