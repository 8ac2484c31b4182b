package raster

import (
	"math"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

func TestARasterIsSummarisedByTheAreaOfEachCellInside(t *testing.T) {
	utm, degrees := expect.Must(geo.NewProjection("UTM 36S")), expect.Must(geo.NewProjection("EPSG:4326"))
	r := expect.Must(expect.Must(NewRaster("cover", 5e5, 7e6, 100, 3, []float64{1, 2, math.NaN(), 1, 2, math.NaN()})).WithProjection(utm))
	// It takes a quarter of the first column, and all of the other two.
	plot := expect.Must(geo.NewShape([]float64{500075, 500300, 500300, 500075}, []float64{7e6, 7e6, 7000200, 7000200}, utm))
	plot = expect.Must(plot.Reproject(t.Context(), degrees))
	frame := expect.Value(r.Summarise(t.Context(), plot))(t)
	for name, want := range map[string]float64{"mean": 1.8, "sd": 0.4, "min": 1, "max": 2, "covered": 125.0 / 225} {
		expect.Near(t, name, expect.Value(frame.Column(name))(t)[0], want, 1e-3)
	}
	expect.Warned(t, frame.Warnings, "covered")
	frame = expect.Value(expect.Must(r.WithClasses(map[int]string{1: "grass", 2: "forest"})).Summarise(t.Context(), plot))(t)
	expect.Near(t, "forest", expect.Value(frame.Column("forest"))(t)[0], 0.8, 1e-3)
}

func TestShapesAsCovariatesFindTheTracksCoordinates(t *testing.T) {
	animal := expect.Must(track.NewTrack("a", []float64{0, 1, 2}, []float64{50, 400, 1100}, []float64{50, 50, 50}))
	animal.Projection = expect.Must(geo.NewProjection("+proj=aeqd +lon_0=31 +lat_0=-25 +datum=WGS84"))
	park := expect.Must(geo.NewShape([]float64{0, 100, 100, 0}, []float64{0, 0, 100, 100}, animal.Projection))
	park = expect.Must(park.Reproject(t.Context(), expect.Must(geo.NewProjection("EPSG:4326"))))
	park.Attributes = expect.Must(table.NewFrame("rain", []float64{7}, "name", []string{"Kruger"}))
	at := func(c Covariate) *Extracted { return expect.Value(Extract(t.Context(), c, animal))(t) }
	distance := at(DistanceToShapes("", park))
	expect.Near(t, "distance", distance.Value[2], 1000, 0.01)
	expect.Near(t, "its gradient", distance.DX[2], 1, 1e-3)
	expect.Near(t, "standardised", at(expect.Must(Standardise(t.Context(), InsideOf("", park), track.Tracks{animal}))).Value[0], 2/math.Sqrt(3), 1e-9)
	if rain := at(AttributeOf("rain", park)); rain.Value[0] != 7 || !math.IsNaN(rain.Value[1]) {
		t.Errorf("rain is %v", rain.Value)
	}
	expect.Refusal(Extract(t.Context(), AttributeOf("name", park), animal))(t, "text", "InsideOf")
	expect.Refusal(Extract(t.Context(), InsideOf("", nil), animal))(t, "nil")
}
