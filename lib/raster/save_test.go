package raster

import (
	"errors"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/result"
	"spoor/lib/track"
)

func TestExtractedValuesAreSavedWhole(t *testing.T) {
	animal := expect.Must(track.NewTrack("Ada", []float64{0, 60}, []float64{300, 0}, []float64{400, 0.5}))
	sample := savedtest.RoundTrip(t, "extracted", expect.Value(Extract(t.Context(), DistanceTo("den", 0, 0), animal))(t), LoadExtracted)
	expect.Near(t, "the saved distance", sample.Value[0], 500, 1e-9)
}

func TestADamagedRasterIsABadFile(t *testing.T) {
	if _, err := ReadRaster(expect.PutFile(t, t.TempDir(), "a.tif", []byte("II*\x00"))); !errors.Is(err, result.ErrBadFile) {
		t.Errorf("got %v", err)
	}
}
