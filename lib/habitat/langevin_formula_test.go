package habitat

import (
	"math"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/raster"
)

func TestALangevinFormulaEqualsItsTermsMadeByHand(t *testing.T) {
	ctx, euler := t.Context(), LangevinOptions{Method: Euler}
	onGrid := func(name string, at func(x, y float64) float64) *raster.Raster {
		return expect.Must(raster.Rasterise(ctx, raster.NewCovariate(name, at), geo.Extent{West: -3000, South: -3000, East: 3000, North: 3000}, 50))
	}
	noise, home := raster.Perlin("", 1.0/800), raster.SquaredDistanceTo("home", 0, 0)
	food := onGrid("food", noise.At)
	times := make([]float64, 500)
	for i := range times {
		times[i] = 60 * float64(i)
	}
	tracks := expect.Must(SimulateLangevin(ctx, []raster.Covariate{food, home}, []float64{2, -2e-6}, 50, times))
	cover := expect.Must(food.Reclassify("cover", raster.ClassRule{Name: "poor", From: -9, To: 0}, raster.ClassRule{Name: "rich", From: 0, To: 9}))
	got := expect.Value(FitLangevinFormula(ctx, tracks, []raster.Covariate{home, cover, food}, "food + I(food^2) + cover + sqrt(home + 1)", euler))(t)
	want := expect.Must(FitLangevin(ctx, tracks, []raster.Covariate{food, onGrid("square", func(x, y float64) float64 { return math.Pow(noise.At(x, y), 2) }),
		expect.Must(cover.Presence("rich")), raster.NewCovariate("root", func(x, y float64) float64 { return math.Sqrt(x*x + y*y + 1) })}, euler))
	for j, name := range []string{"food", "I(food^2)", "coverrich", "sqrt(home + 1)"} {
		expect.Near(t, name, got.Param(name).Value, want.Beta[j].Value, 1e-6)
	}
	expect.Refusal(FitLangevinFormula(ctx, tracks, []raster.Covariate{food}, "food * night"))(t, "one landscape for all times")
}
