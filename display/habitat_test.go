package display

import (
	"math"
	"testing"

	"spoor/display/internal/canvas"
	"spoor/internal/shared"
	"spoor/lib"
)

// habitatValue takes a call's results. The function that it returns stops the test at an error.
func habitatValue[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// quartersRaster has four cells of 1 km, whose values rise from the south-west to the north-east.
func quartersRaster(t *testing.T) *lib.Raster {
	return habitatValue(lib.NewRaster("depth", 0, 0, 1000, 2, []float64{0, 1, math.NaN(), 4}))(t)
}

func TestRasterIsDrawnCellByCell(t *testing.T) {
	f, _ := Of(quartersRaster(t))
	at := figurePixels(t, f)
	wantColour(t, "the lowest cell", at(900, 700), canvas.Viridis.At(0))
	wantColour(t, "the next", at(1100, 700), canvas.Viridis.At(0.25))
	wantColour(t, "the highest", at(1500, 1500), canvas.Viridis.At(1))
	wantColour(t, "no data", at(300, 1700), canvas.White)
	wantFigureTexts(t, f, "depth")
}

func TestRasterUnderATrackShowsTheTracksGround(t *testing.T) {
	ramp := habitatValue(lib.Rasterise(t.Context(), lib.NewCovariate("east", func(x, _ float64) float64 { return x }),
		lib.Extent{West: -1e4, South: -1e3, East: 1e4, North: 1e3}, 10))(t)
	track := habitatValue(lib.NewTrack("a", []float64{0, 1}, []float64{0, 500}, []float64{0, 500}))(t)
	for _, ground := range []lib.Covariate{ramp, lib.NewCovariate("east", ramp.At)} {
		f := Map(track, ground)
		if p := f.sheet.Panels[0]; p.ColourBar.Low < -50 || p.ColourBar.High > 550 {
			t.Errorf("the colours run from %v to %v", p.ColourBar.Low, p.ColourBar.High)
		}
		wantColour(t, "the middle", figurePixels(t, f)(250, 400), canvas.Greys.At(0.5))
	}
	if Map(lib.DistanceTo("den", 0, 0)).Err() == nil || Map(&lib.Raster{}).Err() == nil {
		t.Error("a function alone, or an empty raster, made a map")
	}
}

func TestRasterInDegreesLiesUnderAProjectedTrack(t *testing.T) {
	ndvi := habitatValue(lib.ReadRaster(shared.Path(t, "cases/rasters/ndvi_lonlat_4326.tif")))(t)
	utm := mapProjection(t, "EPSG:32612")
	x0, y0 := utm.FromLonLat(-109.68, 44.29)
	x1, y1 := utm.FromLonLat(-109.59, 44.34)
	track := habitatValue(lib.NewTrack("a", []float64{0, 1}, []float64{x0, x1}, []float64{y0, y1}))(t)
	track.Projection = utm
	f := Map(ndvi, track)
	wantColour(t, "a cell", figurePixels(t, f)(utm.FromLonLat(-109.66, 44.335)), f.sheet.Panels[0].ColourBar.Colour(ndvi.At(-109.66, 44.335)))
}

func TestPotentialArrowsRunDownhill(t *testing.T) {
	field := lib.AttractionPotential(lib.Attractor{Name: "basket", X: 2, Y: 1})
	plays := habitatValue(lib.SimulatePotential(t.Context(), field, []float64{0.2}, 1, lib.RegularTimes(0, 30, 0.1),
		lib.DiffusionOptions{Starts: [][2]float64{{9, 9}, {-9, 5}, {0, -9}}}))(t)
	fit := habitatValue(lib.FitPotential(t.Context(), plays, field))(t)
	x, y, _ := driftArrows(&fit.PotentialField, plays.Extent(), func(_, _ float64) bool { return true })
	for tail := 0; tail < len(x); tail += 7 {
		if fit.At(x[tail+1], y[tail+1]) >= fit.At(x[tail], y[tail]) {
			t.Errorf("the arrow from (%v, %v) runs uphill", x[tail], y[tail])
		}
	}
	f, _ := Of(fit)
	wantFigureTexts(t, f, "3 tracks: field of attraction", "basket: β = "+fit.Beta[0].String())
	mixture, _ := Of(habitatValue(lib.FitPotentialMixture(t.Context(), plays, lib.QuadraticPotential(), lib.MixtureOptions{Starts: 2}))(t))
	wantFigureTexts(t, mixture, "Weighted sum of the fields", "Field 2")
	if Mixture(nil).Err() == nil || Map(&lib.PotentialFit{}).Err() == nil {
		t.Error("an empty fit made a map")
	}
}

func TestLangevinPictures(t *testing.T) {
	den := []lib.Covariate{lib.DistanceTo("den", 0, 0)}
	tracks := habitatValue(lib.SimulateLangevin(t.Context(), den, []float64{-1}, 1, lib.RegularTimes(0, 100, 1)))(t)
	bbis := habitatValue(lib.FitLangevin(t.Context(), tracks, den))(t)
	euler := habitatValue(lib.FitLangevin(t.Context(), tracks, den, lib.LangevinOptions{Method: lib.Euler}))(t)
	both := Coefficients(euler, bbis)
	wantFigureTexts(t, both, "den", "Euler", "BBIS")
	wantColour(t, "the BBIS estimate", figurePixels(t, both)(1, bbis.Beta[0].Value), canvas.Hue(1))
	wantFigureTexts(t, both.Names("Quick", "Exact"), "Quick", "Exact")
	other := *euler
	other.Names = []string{"water"}
	wantFigureTexts(t, Coefficients(euler, &other, euler), "den (1)", "water", "den (3)")
	wantFigureTexts(t, Refinement(bbis), "den", "Euler steps between fixes")
	if Refinement(euler).Err() == nil || Coefficients(bbis, nil).Err() == nil || Coefficients().Err() == nil {
		t.Error("a picture was made of nothing")
	}
}
