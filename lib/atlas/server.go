package atlas

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/download"
	"spoor/lib/internal/fault"
)

// leastKept is how long a tile is used before the server is asked about it again, unless the server
// allows longer. OpenStreetMap's policy asks for a week.
const leastKept = 7 * 24 * time.Hour

var (
	// tileTurn is held during a request, so that a program makes one at a time.
	tileTurn = make(chan struct{}, 1)
	maxAge   = regexp.MustCompile(`max-age=(\d{1,9})`)
)

// keptTile is a file of the cache. A tile that the server does not have is kept too, with no Picture.
type keptTile struct {
	Picture        []byte
	ETag, Modified string
	Expires        time.Time
}

// openServer returns the tiles of an address. Messages name only its host, since the rest may hold a key.
func openServer(address string, note func(string)) (*tileSource, error) {
	addressOf := func(zoom, col, row int) string {
		return strings.NewReplacer("{z}", fmt.Sprint(zoom), "{x}", fmt.Sprint(col), "{y}", fmt.Sprint(row),
			"{-y}", fmt.Sprint(1<<zoom-1-row), "{s}", "a", "{r}", "").Replace(address)
	}
	example := addressOf(2, 0, 0)
	u, err := url.Parse(example)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || strings.Contains(example, "{") ||
		!strings.Contains(address, "{z}") || example == addressOf(2, 1, 0) || example == addressOf(2, 0, 1) {
		return nil, fault.Errorf(fault.ErrBadOption, "the address of tiles must begin with https:// or http://, and have {z}, {x} and {y} in it")
	}
	dir, err := download.Cache("tiles")
	if err != nil {
		return nil, err
	}
	source := &tileSource{name: u.Host, most: deepestZoom, close: func() error { return nil }}
	if strings.HasSuffix("."+u.Hostname(), ".tile.openstreetmap.org") {
		source.attribution, source.most = "© OpenStreetMap contributors", 19
	}
	offline := false
	source.tile = func(ctx context.Context, zoom, col, row int) ([]byte, error) {
		address := addressOf(zoom, col, row)
		path := filepath.Join(dir, fmt.Sprintf("%.16x.json", sha256.Sum256([]byte(address))))
		var kept keptTile
		text, err := os.ReadFile(path)
		known := err == nil && json.Unmarshal(text, &kept) == nil
		if known && (offline || time.Now().Before(kept.Expires)) {
			return kept.Picture, nil
		}
		fresh, store, err := fetchTile(ctx, address, kept)
		if offline = err != nil && known && ctx.Err() == nil; offline {
			note("The tile server did not answer, so older tiles from the cache are used.")
			return kept.Picture, nil
		}
		if store && fresh.save(path) != nil {
			note("The tiles could not be kept for next time.")
		}
		return fresh.Picture, err
	}
	return source, nil
}

func (t keptTile) save(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil { // the tiles show where the animals are
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(t) })
}

// fetchTile asks for a tile, unless it is the same as the kept one. It reports whether the answer
// may be stored. It never tries twice: a server that refuses is left alone.
func fetchTile(ctx context.Context, address string, kept keptTile) (tile keptTile, store bool, err error) {
	select {
	case tileTurn <- struct{}{}:
		defer func() { <-tileTurn }()
	case <-ctx.Done():
		return tile, false, ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	response, err := download.Get(ctx, http.DefaultClient, address, func(request *http.Request) {
		if kept.ETag != "" {
			request.Header.Set("If-None-Match", kept.ETag)
		} else if kept.Modified != "" {
			request.Header.Set("If-Modified-Since", kept.Modified)
		}
	})
	if err != nil {
		return tile, false, err
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusNotModified:
		tile = kept
	case http.StatusNotFound, http.StatusNoContent:
	case http.StatusOK:
		tile.ETag, tile.Modified = response.Header.Get("ETag"), response.Header.Get("Last-Modified")
		if tile.Picture, err = io.ReadAll(io.LimitReader(response.Body, mostTileBytes+1)); err == nil {
			_, err = decodeTile(tile.Picture)
		}
	default:
		err = fmt.Errorf("the server answered %d (%s); check the address, its key and the server's terms, or try again later", response.StatusCode, http.StatusText(response.StatusCode))
	}
	rules, life := response.Header.Get("Cache-Control"), leastKept
	if match := maxAge.FindStringSubmatch(rules); match != nil {
		seconds, _ := strconv.Atoi(match[1]) // the pattern admits only digits
		life = max(life, time.Duration(seconds)*time.Second)
	}
	tile.Expires = time.Now().Add(life)
	return tile, err == nil && !strings.Contains(rules, "no-store"), err
}
