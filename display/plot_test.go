package display

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"testing"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func TestAValueBetweenGapsShows(t *testing.T) {
	at := figurePixels(t, Plot(Line("", []float64{1, 2, 3, 4, 5.3, 6}, []float64{1, 1, math.NaN(), -1, 7.3, math.NaN()})).LogY())
	wantColour(t, "the lone value", at(5.3, 7.3), canvas.Hue(0))
}

func TestAnErrorBarFromZeroShowsOnALogAxis(t *testing.T) {
	f := Plot(Points("", []float64{1.1, 2}, []float64{50, 1}).Between([]float64{0, 1}, []float64{90, 1})).LogY()
	if got := figurePixels(t, f)(1.1, 7); got.R > 100 {
		t.Errorf("the bar is %v", got)
	}
}

func TestABandNeedsItsXInOrder(t *testing.T) {
	for _, c := range []struct {
		x    []float64
		fine bool
	}{{[]float64{3, 1, 4, 2}, false}, {[]float64{4, 3, 3, 1}, true}, {[]float64{5, 6, math.NaN(), 2, 1}, true}} {
		if err := Plot(Line("", c.x, c.x).Between(c.x, c.x)).Err(); (err == nil) != c.fine {
			t.Errorf("%v: %v", c.x, err)
		}
	}
}

func TestAHistogramOnALogAxisKeepsItsSmallValues(t *testing.T) {
	linear := Histogram(Values("", []float64{0, 1.2, 1.2, 1.2, 130, 9000})).VLine(50, "")
	at := figurePixels(t, linear.LogX())
	bar := canvas.Blend(canvas.White, canvas.Hue(0), canvas.BarOpacity)
	wantColour(t, "the bar of three", at(1.2, 2.7), bar)
	wantColour(t, "above it", at(1.2, 3.05), canvas.White)
	wantColour(t, "the bar of one", at(130, 0.7), bar)
	wantColour(t, "the first figure's bar of five", figurePixels(t, linear)(700, 4.7), bar)
}

func TestThePaperStaysWhiteUnderShading(t *testing.T) {
	weights := make([]float64, 60*60)
	for i := range weights {
		weights[i] = math.Exp(-math.Hypot(float64(i%60-30), float64(i/60-30)) / 3)
	}
	data := habitatValue(Map(habitatValue(lib.NewUD("a", 0, 0, 100, 60, weights))(t)).PNG())(t)
	if corner := habitatValue(png.Decode(bytes.NewReader(data)))(t).At(0, 0); color.NRGBAModel.Convert(corner) != canvas.White {
		t.Errorf("the corner is %v", corner)
	}
}
