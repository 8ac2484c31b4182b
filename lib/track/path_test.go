package track

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/saved/savedtest"
)

func smallPath(t *testing.T) *Path {
	t.Helper()
	projection, err := geo.NewProjection("+proj=aeqd +lat_0=54 +lon_0=-168 +datum=WGS84")
	if err != nil {
		t.Fatal(err)
	}
	return &Path{ID: "seal", T: []float64{1.2e9, 1.2e9 + 60.5, 1.2e9 + 120}, X: []float64{0, 300, 300}, Y: []float64{0, 400, 900},
		SDX: []float64{0, 20, 10}, SDY: []float64{0, 30, 10}, Projection: projection, Method: "by hand"}
}

func TestPathLoadsBackEqual(t *testing.T) {
	if sample := savedtest.RoundTrip(t, "path", smallPath(t), LoadPath); sample.PathLength() != 1000 {
		t.Errorf("the sample is %v m long, want 1000", sample.PathLength())
	}
}

func TestPathCSVIsReadAsItsTrack(t *testing.T) {
	path, file := smallPath(t), filepath.Join(t.TempDir(), "path.csv")
	if err := path.SaveCSV(file); err != nil {
		t.Fatal(err)
	}
	read, err := ReadTracks(file)
	if err != nil {
		t.Fatal(err)
	}
	track, err := path.Track()
	if err != nil {
		t.Fatal(err)
	}
	if read[0].ID != "seal" || !slices.Equal(read[0].T, path.T) || math.Abs(read[0].Lat[2]-track.Lat[2]) > 1e-9 {
		t.Errorf("read back %+v, want %+v", read[0], track)
	}
}

func TestBrokenPathsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Path){
		"lengths must be equal": func(p *Path) { p.X = p.X[:1] },
		"leave both nil":        func(p *Path) { p.SDY = nil },
		"position 1":            func(p *Path) { p.Y[1] = math.NaN() },
		"0 or more":             func(p *Path) { p.SDX[2] = -1 },
		"no positions":          func(p *Path) { *p = Path{} },
	} {
		path := smallPath(t)
		spoil(path)
		if _, err := path.Track(); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(path.String(), want) {
			t.Errorf("got %v and the table %q, want %q", err, path, want)
		}
	}
}
