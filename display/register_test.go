package display

import (
	"errors"
	"strings"
	"testing"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

type (
	well    struct{ lon, lat float64 }
	endless struct{}
)

func TestAPluginsTypeHasAPictureAndALayer(t *testing.T) {
	errDry := errors.New("the well is dry")
	RegisterPicture(func(w *well) *Figure { return Map(w).Note("A well") })
	RegisterLayer(func(w *well) (Layer, error) {
		if w.lat == 0 {
			return Layer{}, errDry
		}
		place := Points("Pump", []float64{w.lon}, []float64{w.lat})
		return Layer{Name: "Well", Projection: mapProjection(t, "EPSG:4326"), Series: []Series{place}, Warnings: []string{"Salty."}}, nil
	})
	f, _ := Of(&well{33, -25})
	wantFigureTexts(t, f, "Well", "Pump", "A well", "Warning: Salty.")

	// 33° E is the middle of UTM zone 36, at x = 500 km; 25° S is at y = 7,235,052 m.
	track, err := lib.NewTrack("a", []float64{0, 1}, []float64{499_000, 501_000}, []float64{7_234_000, 7_234_500})
	if err != nil {
		t.Fatal(err)
	}
	track.Projection = mapProjection(t, "EPSG:32736")
	wantColour(t, "the well", figurePixels(t, Map(track, []well{{33, -25}}))(500_000, 7_235_052), canvas.Hue(1))
	if _, s := liveScene(t, track, &well{33, -25}); len(s.Layers) != 2 || s.Layers[1].Name != "Well" {
		t.Errorf("the live map has the layers %v", s.Layers)
	}
	if err := Map(&well{}).Err(); !errors.Is(err, errDry) {
		t.Errorf("got the error %v, want the plugin's", err)
	}
	RegisterLayer(func(e endless) (endless, error) { return e, nil })
	if err := Map(endless{}).Err(); err == nil || !strings.Contains(err.Error(), "holds itself") {
		t.Errorf("got the error %v for a layer that is made of itself", err)
	}
}
