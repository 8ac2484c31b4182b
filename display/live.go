package display

import (
	"cmp"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"spoor/display/internal/canvas"
	"spoor/internal/atomicfile"
)

//go:embed live.js
var liveScript string

// Live is a map that can be panned, zoomed and played through time. It needs no network and no
// running kernel. A viewer that runs no scripts shows the still map in its place.
type Live struct {
	still *Figure
	title string
	scene string // in JSON
}

// LiveMap takes the same layers as [Map], and returns a live one. Tracks and paths move with its
// clock. Its data take at most 2 MB: beyond that it shows evenly spaced fixes and simpler
// outlines, and says so.
func LiveMap(layers ...any) *Live {
	m, err := drawMap(layers)
	if err != nil {
		return &Live{still: failed(err)}
	}
	still := m.figure()
	scene, err := m.scene(still)
	if err != nil {
		return &Live{still: failed(err)}
	}
	return &Live{still, cmp.Or(m.Title, "Map"), scene}
}

// Still returns the map as a figure.
func (l *Live) Still() *Figure {
	if l == nil || l.still == nil {
		return failedf("the live map is empty; make one with display.LiveMap")
	}
	return l.still
}

// Err returns the reason why the map could not be made, or nil.
func (l *Live) Err() error { return l.Still().Err() }

// PNG returns the still map.
func (l *Live) PNG() ([]byte, error) { return l.Still().PNG() }

// Size returns the still map's width and height in CSS pixels.
func (l *Live) Size() (width, height int) { return l.Still().Size() }

// String describes the map, for viewers that show no pictures.
func (l *Live) String() string { return l.Still().String() }

// HTML returns the map as one self-contained piece of a page.
func (l *Live) HTML() (string, error) {
	still, err := l.PNG()
	if err != nil {
		return "", err
	}
	width, _ := l.Size()
	// Until the script defines the element, a browser shows what is inside it.
	return fmt.Sprintf(`<spoor-map data-scene='%s'><img alt="%s" width="%d" src="data:image/png;base64,%s"></spoor-map>`+"\n<script>%s</script>",
		l.scene, html.EscapeString(canvas.Printable(l.title)), width,
		base64.StdEncoding.EncodeToString(still), liveScript), nil
}

// Save writes a page that any browser opens, if the path ends in .html, and otherwise the still map,
// as [Figure.Save] does.
func (l *Live) Save(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".html") {
		return l.Still().Save(path)
	}
	body, err := l.HTML()
	if err != nil {
		return err
	}
	const page = "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n" +
		"<meta name=\"viewport\" content=\"width=device-width\">\n<link rel=\"icon\" href=\"data:,\">\n<title>%s</title>\n%s\n</html>\n"
	return atomicfile.WriteBytes(path, fmt.Appendf(nil, page, html.EscapeString(l.title), body))
}
