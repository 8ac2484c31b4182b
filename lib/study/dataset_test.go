package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"spoor/internal/shared"
	"spoor/lib/internal/download"
	"spoor/lib/internal/expect"
	"spoor/lib/raster"
	"spoor/lib/track"
)

func TestEachDatasetEqualsItsPlainTable(t *testing.T) {
	upstream := shared.Path(t, "data/upstream")
	t.Setenv("SPOOR_DATA", upstream)
	index, err := os.ReadFile(filepath.Join(upstream, "index.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	plain := map[string]string{"gazelle": "gazelle.csv", "buffalo": "buffalo.csv.gz", "leroy": "leroy.csv", "elk": "elk.csv", "fin-whales": "fin-whales.csv",
		"fur-seal-gps": "furseal_trip1_gps_raw.csv", "fur-seal-dr": "furseal_trip1_dr_raw.csv", "deer": "deer.csv", "fur-seal-argos": "northern_fur_seal_argos.csv"}
	for _, d := range publicDatasets {
		// This also makes sure that the file is at hand, so that nothing is downloaded.
		if _, err := d.file.In(upstream); err != nil || !strings.Contains(string(index), d.file.Name+"\t"+d.file.URL+"\t"+d.file.SHA256) {
			t.Fatalf("%s is not as the index has it: %v", d.Name, err)
		}
		got, err := Dataset(t.Context(), d.Name)
		if err != nil {
			t.Fatal(err)
		}
		text := expect.Must(os.ReadFile(shared.Path(t, "data/"+plain[d.Name])))
		if d.Name == "elk" {
			text = expect.Must(numberDays(text))
		}
		want, err := track.ReadTracksFrom(t.Context(), bytes.NewReader(text), plain[d.Name], track.ReadOptions{Animal: d.animal, CRS: map[string]string{"deer": "EPSG:3035"}[d.Name]})
		if err != nil || !slices.Equal(got.IDs(), want.IDs()) {
			t.Fatalf("%s: got %v, want %v, %v", d.Name, got, want, err)
		}
		for k := range want {
			if d.Name == "leroy" { // the plain table leaves out the tag's stated errors
				want[k].SemiMajor = got[k].SemiMajor
			}
			if fault := differenceOfFixes(got[k], want[k], 1e-6); fault != "" {
				t.Errorf("%s, %s: %s", d.Name, want[k].ID, fault)
			}
		}
		if shown := got.String(); !strings.Contains(shown, d.Citation) || d.Name == "leroy" && !strings.Contains(shown, "Warning: Use is permitted for exploratory") {
			t.Errorf("%s does not show its terms:\n%s", d.Name, shown)
		}
	}
}

// servedDataset is the fin whales at a loopback address, with an empty cache and no SPOOR_DATA.
func servedDataset(t *testing.T, serve func(w http.ResponseWriter, r *http.Request, call int, data []byte)) (publicDataset, *httptest.Server, *atomic.Int32) {
	d := publicDatasets[slices.IndexFunc(publicDatasets, func(d publicDataset) bool { return d.Name == "fin-whales" })]
	data, err := os.ReadFile(shared.Path(t, "data/upstream/"+d.file.Name))
	if err != nil {
		t.Fatal(err)
	}
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	t.Setenv("SPOOR_DATA", "")
	calls := new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, int(calls.Add(1)), data) }))
	t.Cleanup(server.Close)
	d.file.URL = server.URL + "/whales"
	return d, server, calls
}

func TestDatasetIsDownloadedOnceThroughTroubles(t *testing.T) {
	d, _, calls := servedDataset(t, func(w http.ResponseWriter, r *http.Request, call int, data []byte) {
		switch {
		case call == 1:
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
		case r.URL.Path == "/whales":
			http.Redirect(w, r, "/moved", http.StatusFound)
		default:
			_, _ = w.Write(data)
		}
	})
	load := func(wantCalls int32) {
		t.Helper()
		if tracks, err := d.load(t.Context()); err != nil || len(tracks) != 8 || calls.Load() != wantCalls {
			t.Fatalf("%d tracks after %d requests: %v", len(tracks), calls.Load(), err)
		}
	}
	load(3)
	load(3)
	cache, _ := download.Cache("data")
	if err := os.WriteFile(filepath.Join(cache, d.file.Name), []byte("damaged"), 0o600); err != nil {
		t.Fatal(err)
	}
	load(5)
}

func TestFailedDownloadSaysWhyAndKeepsNothing(t *testing.T) {
	for want, serve := range map[string]func(http.ResponseWriter, []byte){
		"404": func(w http.ResponseWriter, _ []byte) { w.WriteHeader(http.StatusNotFound) },
		"429": func(w http.ResponseWriter, _ []byte) {
			w.Header().Set("Retry-After", "3600")
			w.WriteHeader(http.StatusTooManyRequests)
		},
		"connection was cut": func(w http.ResponseWriter, data []byte) {
			w.Header().Set("Content-Length", fmt.Sprint(len(data)))
			_, _ = w.Write(data[:100])
		},
		"checksum":   func(w http.ResponseWriter, data []byte) { _, _ = w.Write(data[1:]) },
		"no network": nil,
	} {
		d, server, _ := servedDataset(t, func(w http.ResponseWriter, _ *http.Request, _ int, data []byte) { serve(w, data) })
		if serve == nil {
			server.Close()
		}
		if _, err := d.load(t.Context()); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "SPOOR_DATA") {
			t.Errorf("got %v, want a mention of %q and the way out", err, want)
		}
		cache, _ := download.Cache("data")
		if left, _ := os.ReadDir(cache); len(left) > 0 {
			t.Errorf("after %q the cache holds %v", want, left)
		}
	}
}

func TestDownloadStopsWithItsContext(t *testing.T) {
	d, _, _ := servedDataset(t, func(_ http.ResponseWriter, r *http.Request, _ int, _ []byte) { <-r.Context().Done() })
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := d.load(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestFetchedFolderServesWithNoNetwork(t *testing.T) {
	d, server, _ := servedDataset(t, func(w http.ResponseWriter, _ *http.Request, _ int, data []byte) { _, _ = w.Write(data) })
	dir := filepath.Join(t.TempDir(), "class", "data")
	if err := fetchFiles(t.Context(), dir, []download.File{d.file}); err != nil {
		t.Fatal(err)
	}
	server.Close()
	t.Setenv("SPOOR_DATA", dir)
	if tracks, err := d.load(t.Context()); err != nil || len(tracks) != 8 {
		t.Fatal(tracks, err)
	}
	if err := os.WriteFile(filepath.Join(dir, d.file.Name), []byte("edited"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := d.load(t.Context()); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("an edited file gave %v", err)
	}
	if _, err := Dataset(t.Context(), "bufalo"); err == nil || !strings.Contains(err.Error(), `"buffalo"`) {
		t.Errorf("a misspelt name gave %v", err)
	}
}

func TestTheDeersForestEqualsItsGeoTIFF(t *testing.T) {
	t.Setenv("SPOOR_DATA", shared.Path(t, "data/upstream"))
	got, want := expect.Must(DatasetRaster(t.Context(), "deer")), expect.Must(raster.ReadRaster(shared.Path(t, "data/sh_forest.tif")))
	e, deer := want.Extent(), expect.Must(Dataset(t.Context(), "deer"))[0]
	if got.Extent() != e || !got.Projection().Equal(want.Projection()) || !got.Projection().Equal(deer.Projection) {
		t.Fatalf("got %v for a deer in %v, want %v", got, deer.Projection, want)
	}
	for x := e.West + 12; x < e.East; x += 75 {
		for y := e.South + 12; y < e.North; y += 75 {
			if got.At(x, y) != want.At(x, y) {
				t.Fatalf("at (%g, %g): got %g, want %g", x, y, got.At(x, y), want.At(x, y))
			}
		}
	}
}
