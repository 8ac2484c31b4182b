package track

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/internal/shared"
)

// differenceOfFixes says how two tracks' times, positions and errors differ, or is empty.
func differenceOfFixes(got, want *Track, metres float64) string {
	if got.ID != want.ID || got.Elapsed != want.Elapsed || !got.Projection.Equal(want.Projection) || !slices.Equal(got.ArgosClass, want.ArgosClass) {
		return fmt.Sprintf("got\n%v\nwant\n%v", got, want)
	}
	fields := func(t *Track) map[string][]float64 {
		return map[string][]float64{"T": t.T, "X": t.X, "Y": t.Y, "Lon": t.Lon, "Lat": t.Lat,
			"SemiMajor": t.SemiMajor, "SemiMinor": t.SemiMinor, "Orientation": t.Orientation, "HDOP": t.HDOP}
	}
	for name, values := range fields(got) {
		tolerance := map[string]float64{"X": metres, "Y": metres, "Lon": metres / 1e5, "Lat": metres / 1e5}[name]
		same := func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }
		if a, b := values, fields(want)[name]; !slices.EqualFunc(a, b, same) {
			return fmt.Sprintf("%s starts %v of %d, want %v of %d", name, a[:min(len(a), 5)], len(a), b[:min(len(b), 5)], len(b))
		}
	}
	return ""
}

// checkSavedTracks writes the tracks in each format that can hold them, and reads them back.
func checkSavedTracks(t interface{ Fatalf(string, ...any) }, dir string, tracks Tracks) {
	for name, save := range map[string]func(string) error{"a.csv": tracks.SaveCSV, "a.csv.gz": tracks.SaveCSV, "a.gpx": tracks.SaveGPX, "a.geojson": tracks.SaveGeoJSON} {
		path := filepath.Join(dir, name)
		err := save(path)
		if tracks[0].Lon == nil && !strings.Contains(name, "csv") && err != nil && strings.Contains(err.Error(), "no longitude") {
			continue
		} else if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		back, err := ReadTracks(path)
		if err != nil || len(back) != len(tracks) {
			t.Fatalf("%s: %v, %v", name, back, err)
		}
		for k, want := range tracks {
			if fault := differenceOfFixes(back[k], want, 1e-6); fault != "" {
				t.Fatalf("%s: %s", name, fault)
			}
			for _, c := range want.Columns {
				got, err := back[k].Text(c.Name())
				if err != nil {
					got, _ = back[k].Text("original_" + c.Name())
				}
				if !slices.Equal(got, c.texts()) && strings.Join(c.texts(), "") != "" {
					t.Fatalf("%s: column %q is %.20q, want %.20q", name, c.Name(), got, c.texts())
				}
			}
		}
	}
}

func TestSavedTracksReadBackTheSame(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(shared.Path(t, "cases/tracks"), "*"))
	for _, path := range append(paths, shared.Path(t, "data/fin-whales.csv"), shared.Path(t, "data/coati.csv.gz"), shared.Path(t, "data/langevin_track.csv")) {
		if name := filepath.Base(path); !strings.HasPrefix(name, "refuse") && name != "expected.json" {
			t.Run(name, func(t *testing.T) {
				tracks, err := ReadTracks(path)
				if err != nil {
					t.Fatal(err)
				}
				checkSavedTracks(t, t.TempDir(), tracks)
				checkSavedTracks(t, t.TempDir(), tracks[len(tracks)-1:]) // which is off the projection's centre
			})
		}
	}
	own, err := ReadTracks(shared.Path(t, "data/leroy.csv"), ReadOptions{X: "x", Y: "y"})
	if err != nil {
		t.Fatal(err)
	}
	checkSavedTracks(t, t.TempDir(), own)
}

func TestAnyNameAndTextSurvivesSaving(t *testing.T) {
	dir, utm := t.TempDir(), mustReadText(t, "utm-easting,utm-northing,utm-zone,t\n680150,7342800,35S,0\n680250,7342900,35S,1.1")[0]
	text := rapid.StringMatching(`[=+@'<"#ü0a-]([ ,;\t\n"'<>&=\\$a0]{0,5}[a"'>\\0])?`).Filter(func(s string) bool { return s != "-" })
	rapid.Check(t, func(t *rapid.T) {
		track, err := utm.WithText("note", []string{text.Draw(t, "first"), "plain"})
		if err != nil {
			t.Fatal(err)
		}
		track.ID, track.Elapsed = text.Draw(t, "id"), false
		track.T[0] = rapid.Float64Range(1e9, 2e9).Draw(t, "time")
		track.T[1] = track.T[0] + 0.1
		checkSavedTracks(t, dir, Tracks{track})
	})
}

func TestNamesStayTextInCSVAndTables(t *testing.T) {
	tracks := mustReadText(t, "id,t,x,y\n=1+1,0,-1,2\n<b>,0,1,2")
	path := filepath.Join(t.TempDir(), "out.csv")
	if err := tracks.SaveCSV(path); err != nil {
		t.Fatal(err)
	}
	if written, _ := os.ReadFile(path); !strings.Contains(string(written), "\n'=1+1,0,-1,2") {
		t.Errorf("wrote %s", written)
	}
	if html := tracks.HTML(); strings.Contains(html, "<b>") || !strings.Contains(html, "&lt;b&gt;") {
		t.Errorf("showed %s", html)
	}
	if err := append(tracks, tracks[0]).SaveCSV(path); err == nil {
		t.Error("two tracks of one name were written, and would read back as one")
	}
}

func mustReadText(t *testing.T, text string, options ...ReadOptions) Tracks {
	t.Helper()
	tracks, err := ReadTracksFrom(t.Context(), strings.NewReader(text), "fox.csv", options...)
	if err != nil {
		t.Fatal(err)
	}
	return tracks
}
