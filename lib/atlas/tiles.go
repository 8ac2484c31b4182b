package atlas

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	_ "image/jpeg" // tiles come in these three formats
	_ "image/png"
	"math"
	"strings"

	_ "golang.org/x/image/webp"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
)

const (
	mostTiles     = 200
	usualTiles    = 7 // along the side of the area, at most
	deepestZoom   = 22
	mostTileSide  = 1024
	mostTileBytes = 8 << 20
	mercatorEdge  = 85.0511287798 // the latitude at which tiles end
)

// TileOptions tells [Tiles] how to credit the tiles and how fine they should be.
type TileOptions struct {
	// Attribution is the credit that the tiles' owner asks for. It is printed on the map. An address
	// needs one, unless it is OpenStreetMap's; an MBTiles file may hold its own.
	Attribution string
	Zoom        int // from 1 (the world) to 22; the default suits the size of the map, and is at most 18
}

// TileLayer is a picture of the ground around some tracks, which display.Map draws under its other
// layers. Get one from [Tiles]. It holds all its tiles, so drawing it contacts no server.
type TileLayer struct {
	Attribution string
	Zoom        int
	// Paleness is the share of white that a map mixes in, so that tracks stand out. It starts at 0.35.
	Paleness float64

	// Extent is the area around the places that were given, in their Projection. A map of the tiles
	// alone shows it.
	Extent     geo.Extent
	Projection *geo.Projection

	Warnings, Notes []string

	first, count image.Point // of the tiles; columns go on round the globe
	tiles        []*image.NRGBA
}

// tileSource gives the bytes of a tile, or nil if it has no such tile. Rows count from the north.
type tileSource struct {
	name, attribution string
	least, most       int // zoom
	tile              func(ctx context.Context, zoom, col, row int) ([]byte, error)
	close             func() error
}

// Tiles returns a picture of the ground around some tracks. The source is the path of an MBTiles
// file, or the address of a tile server with {z}, {x} and {y} in it. Tiles may be PNG, JPEG or WebP.
//
// A server can tell from the requests where your animals are, so use a file for a sensitive species.
// spoor asks for one tile at a time and for at most 200, and keeps them in the user's cache.
func Tiles(ctx context.Context, source string, around geo.Located, options ...TileOptions) (*TileLayer, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	} else if o.Zoom < 0 || o.Zoom > deepestZoom {
		return nil, fault.Errorf(fault.ErrBadOption, "the Zoom is %d; give 1 to %d, or 0 to have it chosen", o.Zoom, deepestZoom)
	}
	t := &TileLayer{Paleness: 0.35}
	if t.Extent, t.Projection, err = areaOf(around); err != nil {
		return nil, err
	}
	var from *tileSource
	if strings.Contains(source, "://") {
		from, err = openServer(source, func(note string) { t.Notes = []string{note} })
	} else {
		from, err = openMBTiles(ctx, source)
	}
	if err != nil {
		return nil, err
	}
	if t.Attribution = cmp.Or(o.Attribution, from.attribution); t.Attribution == "" && strings.Contains(source, "://") {
		return nil, fault.Errorf(fault.ErrBadOption, "the tiles of %s need a credit on the map; find it in the server's terms, and give it as TileOptions.Attribution", from.name)
	}
	if err = errors.Join(t.fill(ctx, from, o.Zoom), from.close()); err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cannot get tiles from %s: %w", from.name, err))
	}
	return t, nil
}

// mercator returns a point's place on the square of all tiles, from 0 to 1 eastwards and southwards.
func mercator(lon, lat float64) (x, y float64) {
	return lon/360 + 0.5, 0.5 - math.Asinh(math.Tan(lat*math.Pi/180))/(2*math.Pi)
}

// reach returns the part of the square of all tiles that a map may show, which is more than the extent.
func (t *TileLayer) reach() (left, top, right, bottom float64) {
	const steps = 24
	x, y := t.Extent.Centre()
	middle, _ := t.Projection.ToLonLat(x, y)
	side := 1.9 * t.Extent.LongerSide()
	left, top, right, bottom = 2, 1, -1, 0
	for k := range (steps + 1) * (steps + 1) {
		lon, lat := t.Projection.ToLonLat(x+side*(float64(k%(steps+1))/steps-0.5), y+side*(float64(k/(steps+1))/steps-0.5))
		if across, down := mercator(middle+math.Remainder(lon-middle, 360), min(max(lat, -mercatorEdge), mercatorEdge)); !math.IsNaN(across + down) {
			left, top, right, bottom = min(left, across), min(top, down), max(right, across), max(bottom, down)
		}
	}
	if right-left > 0.75 { // it holds a pole
		left, right = 0, 1-1e-9
	}
	return left, max(top, 0), right, min(bottom, 1-1e-9)
}

func (t *TileLayer) fill(ctx context.Context, from *tileSource, zoom int) error {
	left, top, right, bottom := t.reach()
	if t.Zoom = zoom; zoom == 0 {
		t.Zoom = min(max(int(min(math.Log2(usualTiles/max(right-left, bottom-top)), 18)), from.least), from.most)
	} else if zoom < from.least || zoom > from.most {
		return fault.Errorf(fault.ErrBadOption, "the Zoom is %d, but there are only levels %d to %d", zoom, from.least, from.most)
	}
	n := 1 << t.Zoom
	index := func(share float64) int { return int(math.Floor(share * float64(n))) }
	t.first = image.Pt(index(left), index(top))
	t.count = image.Pt(min(index(right)-t.first.X+1, n), index(bottom)-t.first.Y+1)
	if total := t.count.X * t.count.Y; total > mostTiles || t.count.X < 1 || t.count.Y < 1 {
		return fault.Errorf(fault.ErrTooLarge, "the area takes %d tiles at zoom %d, and the limit is %d; choose a lower Zoom or a smaller area", total, t.Zoom, mostTiles)
	}
	t.tiles = make([]*image.NRGBA, t.count.X*t.count.Y)
	found := false
	if err := work.Repeat(ctx, "Getting tiles", len(t.tiles), func(ctx context.Context, k int) error {
		data, err := from.tile(ctx, t.Zoom, (t.first.X+k%t.count.X)&(n-1), t.first.Y+k/t.count.X)
		if err == nil && data != nil {
			found = true
			t.tiles[k], err = decodeTile(data)
		}
		return err
	}); err != nil {
		return err
	} else if !found {
		return fmt.Errorf("there are none for this area at zoom %d; check that the source covers it, or choose a lower Zoom", t.Zoom)
	}
	x, y := geo.SamplePoints(t.Extent)
	for i := range x {
		if t.At(t.Projection.ToLonLat(x[i], y[i])).A == 0 {
			t.Notes = append(t.Notes, "The tiles do not cover the whole area.")
			break
		}
	}
	return nil
}

func decodeTile(data []byte) (*image.NRGBA, error) {
	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, fault.Errorf(fault.ErrBadFile, "a tile is not a PNG, JPEG or WebP picture; vector tiles cannot be drawn")
	} else if min(size.Width, size.Height) < 1 || max(size.Width, size.Height) > mostTileSide || len(data) > mostTileBytes {
		return nil, fault.Errorf(fault.ErrTooLarge, "a tile is past the limit of %d pixels a side and %d MiB", mostTileSide, mostTileBytes>>20)
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fault.Errorf(fault.ErrBadFile, "a tile is damaged: %v", err)
	}
	tile := image.NewNRGBA(image.Rectangle{Max: picture.Bounds().Size()})
	draw.Draw(tile, tile.Rect, picture, picture.Bounds().Min, draw.Src)
	return tile, nil
}

// At returns the colour at a longitude and latitude. It is transparent where there is no tile.
func (t *TileLayer) At(lon, lat float64) color.NRGBA {
	if t == nil || !(math.Abs(lat) < mercatorEdge && math.Abs(lon) < 1e6) {
		return color.NRGBA{}
	}
	n := 1 << min(max(t.Zoom, 0), deepestZoom)
	x, y := mercator(lon, lat)
	x, y = x*float64(n), y*float64(n)
	col, row := (int(math.Floor(x))-t.first.X)&(n-1), int(y)-t.first.Y
	if col >= t.count.X || row < 0 || row >= t.count.Y || t.tiles[row*t.count.X+col] == nil {
		return color.NRGBA{}
	}
	// The four nearest pixels of the tile are blended, so that its text stays smooth when it is turned.
	tile := t.tiles[row*t.count.X+col]
	last := tile.Rect.Max.Sub(image.Pt(1, 1))
	x, y = max((x-math.Floor(x))*float64(last.X+1)-0.5, 0), max((y-math.Floor(y))*float64(last.Y+1)-0.5, 0)
	i, j := int(x), int(y)
	a, b, c, d := tile.PixOffset(i, j), tile.PixOffset(min(i+1, last.X), j), tile.PixOffset(i, min(j+1, last.Y)), tile.PixOffset(min(i+1, last.X), min(j+1, last.Y))
	x, y = x-float64(i), y-float64(j)
	mix := func(k int) uint8 {
		return uint8((1-y)*((1-x)*float64(tile.Pix[a+k])+x*float64(tile.Pix[b+k])) + y*((1-x)*float64(tile.Pix[c+k])+x*float64(tile.Pix[d+k])) + 0.5)
	}
	return color.NRGBA{R: mix(0), G: mix(1), B: mix(2), A: mix(3)}
}

// String describes the tiles.
func (t *TileLayer) String() string {
	if t == nil {
		return "No tiles"
	}
	return strings.TrimSpace(fmt.Sprintf("%d tiles at zoom %d. %s", len(t.tiles), t.Zoom, t.Attribution))
}
