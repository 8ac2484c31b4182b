package movement

import (
	"strings"
	"testing"

	"spoor/lib"
)

func TestADiagnosisShowsItsPictureAndItsTable(t *testing.T) {
	track, err := lib.NewTrack("<b>", []float64{0, 3600, 7200}, []float64{0, 500, 900}, []float64{0, 700, 100})
	if err != nil {
		t.Fatal(err)
	}
	diagnosis, err := lib.Diagnose(t.Context(), lib.Tracks{track})
	if err != nil {
		t.Fatal(err)
	}
	output, err := renderFigure(diagnosis)
	if err != nil {
		t.Fatal(err)
	}
	if html := output.HTML; !strings.Contains(html, "<img ") || !strings.Contains(html, "&lt;b&gt;</td>") || len(output.PNG) == 0 {
		t.Errorf("it shows as %.200s…", html)
	}
}
