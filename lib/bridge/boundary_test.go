package bridge

import (
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func TestBridgesKeepTheirTimeOutsideAnIsland(t *testing.T) {
	// The third of four equal steps goes straight across the island.
	animal := expect.Must(track.NewTrack("seal", []float64{0, 100, 200, 300, 400}, []float64{0, 1000, 2000, 3000, 4000}, []float64{0, 60, 0, 60, 0}))
	rectangle := func(west, east, north float64) *geo.Shapes {
		return expect.Must(geo.NewShape([]float64{west, east, east, west}, []float64{-north, -north, north, north}, nil))
	}
	b, island := mustBridge(t, animal, BridgeOptions{}), rectangle(2300, 2700, 400)
	free, kept := mustBridgeUD(t, b, 20), expect.Value(b.UD(t.Context(), ud.GridOptions{Cell: 20, Outside: island}))(t)
	share := func(u *ud.UD, s *geo.Shapes) float64 {
		return expect.Must(expect.Value(u.ShareInside(t.Context(), s, 0.95))(t).Column("share"))[0]
	}
	expect.Near(t, "on the island, without a boundary", share(free, island), 0.1, 0.005)
	expect.Near(t, "on the island", share(kept, island), 0, 0)
	expect.Near(t, "the first step", share(kept, rectangle(-1000, 1000, 1000)), share(free, rectangle(-1000, 1000, 1000)), 1e-5)
}
