package movement

import (
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/udgrid"
	"spoor/lib/result"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// udOfKernels returns the distribution of a sum of kernels.
func udOfKernels(t testing.TB, cell float64, kernels ...udgrid.Gaussian) *ud.UD {
	t.Helper()
	extent := udgrid.NoExtent()
	for _, k := range kernels {
		extent = extent.Cover(k)
	}
	grid, err := udgrid.Plan(extent, cell)
	if err != nil {
		t.Fatal(err)
	}
	s, err := udgrid.Paint(t.Context(), "", grid, 1, func(_ int, list []udgrid.Gaussian) []udgrid.Gaussian { return append(list, kernels...) })
	if err != nil {
		t.Fatal(err)
	}
	u, err := ud.FromSurface("Cilla", "test", s, nil, result.Methods{})
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func roundKernel(x, y, sd float64) udgrid.Gaussian {
	return udgrid.Gaussian{X: x, Y: y, VarX: sd * sd, VarY: sd * sd, Mass: 1}
}

func areaOfPolygons(polygons []ud.Polygon) (area float64) {
	for _, p := range polygons {
		area += p.Area()
	}
	return area
}

func mustCorrelatedWalk(tb testing.TB, fixes int, o track.WalkOptions) *track.Track {
	return expect.Value(track.CorrelatedWalk(fixes, o))(tb)
}

func mustReadText(t *testing.T, text string, options ...track.ReadOptions) track.Tracks {
	return expect.Value(track.ReadTracksFrom(t.Context(), strings.NewReader(text), "fox.csv", options...))(t)
}

func fitReplicates(few, many int) int { return int(expect.Trials(uint64(few), uint64(many))) }
