package raster

import (
	"math"
	"slices"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/track"
)

func TestSamplerGivesCellValuesInAnyProjection(t *testing.T) {
	forest := expect.Must(ReadRaster(shared.Path(t, "data/sh_forest.tif")))
	own := expect.Must(track.ReadTracks(shared.Path(t, "data/deer.csv"), track.ReadOptions{CRS: "EPSG:3035"}))
	for _, tracks := range []track.Tracks{own, expect.Must(own.Reproject(expect.Must(geo.NewProjection("EPSG:32632"))))} {
		s, deer := expect.Must(NewSampler(t.Context(), tracks, []Covariate{forest}, []string{"forest"})), tracks[0]
		columns := s.Columns(deer.Len())
		if err := s.Sample(deer.X, deer.Y, nil, columns); err != nil {
			t.Fatal(err)
		}
		for i, value := range columns["forest"].Numbers {
			if want := forest.At(own[0].X[i], own[0].Y[i]); value != want {
				t.Fatalf("fix %d: got %g, want %g", i, value, want)
			}
		}
	}
}

func TestSamplerFollowsAStacksDatesAndClasses(t *testing.T) {
	cover := func(names map[int]string, values ...float64) *Raster {
		return expect.Must(expect.Must(NewRaster("", 0, 0, 10, 3, values)).WithClasses(names))
	}
	stack := expect.Must(NewRasterStack("cover", []string{"2020-01-01", "2020-01-02"},
		[]*Raster{cover(map[int]string{1: "wood", 2: "snow"}, 1, 2, 7), cover(map[int]string{5: "snow"}, 5, 9, 9)}))
	const start, day = 1577836800, 86400
	x, y, times := []float64{5, 5, 15, 5, 15, 5}, make([]float64, 6), []float64{start - 1, start, start + 1, start + day, start + day + 1, start + 2*day}
	for i := range y {
		y[i] = 5
	}
	tracks := track.Tracks{expect.Must(track.NewTrack("a", times, x, y))}
	s := expect.Must(NewSampler(t.Context(), tracks, []Covariate{stack}, []string{"cover"}))
	columns := s.Columns(7)
	if err := s.Sample(append(x, 25), append(y, 5), append(times, start), columns); err != nil {
		t.Fatal(err)
	}
	got := make([]string, 7)
	for i, code := range columns["cover"].Numbers {
		if !math.IsNaN(code) {
			got[i] = columns["cover"].Levels[int(code)]
		}
	}
	if want := []string{"", "wood", "snow", "snow", "9", "", unnamedClass}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	expect.Refusal(Extract(t.Context(), stack, tracks[0]))(t, "changes with time")
	expect.Refusal(NewRasterStack("a", []string{"2020-01-02", "2020-01-01"}, stack.rasters))(t, "rising order")
}
