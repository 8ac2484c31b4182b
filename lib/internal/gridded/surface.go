package gridded

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"spoor/lib/internal/fault"
)

const (
	// A tile spans tileSide × tileSide squares, each between four cells' centres.
	tileShift   = 7
	tileSide    = 1 << tileShift
	tileCentres = tileSide + 1
	// maxSurfaceBytes bounds the tiles of one surface: 200,000 km² of one layer at 30 m.
	maxSurfaceBytes = 2 << 30
	// nudge, in cells, keeps rounding from moving a point on a line of centres out of the square
	// above it or to its right.
	nudge = 1e-10
)

// Surface is the bilinear interpolant, between cells' centres, of rasters that share a grid. It
// reads them a tile at a time, where it is asked. Its methods may be called from any goroutine.
//
// Each raster is extended by one cell past its edges and into its gaps, so that every point in a
// cell with data has a gradient. Further out the surface is level.
type Surface struct {
	layers   []*Raster
	warp     *Warp  // nil if points are in the rasters' own coordinates
	col, row linear // of those coordinates, less the grid's corner
	across   int
	tiles    []atomic.Pointer[tile]

	mu    sync.Mutex
	bytes int64
}

// tile holds each layer's values row by row, from the grid's last row towards its first.
type tile struct {
	left, bottom  float64 // its first square
	width, height float64 // in squares: less than tileSide at the grid's edge
	values        []*tileValues
	known         []*[tileCentres * tileCentres]bool // false where a value is missing or extended
}

type tileValues [tileCentres * tileCentres]float64

// NewSurface interpolates layers on one grid. The warp is nil for points in their own coordinates.
func NewSurface(warp *Warp, layers ...*Raster) *Surface {
	g := layers[0].Grid
	s := &Surface{
		layers: layers, warp: warp, across: g.Cols>>tileShift + 1,
		col: linear{0, g.YRow / g.cellArea(), -g.XRow / g.cellArea()},
		row: linear{0, -g.YCol / g.cellArea(), g.XCol / g.cellArea()},
	}
	s.tiles = make([]atomic.Pointer[tile], s.across*(g.Rows>>tileShift+1))
	return s
}

// Layers returns the number of rasters.
func (s *Surface) Layers() int { return len(s.layers) }

func (s *Surface) locate(x, y float64) (col, row linear) {
	if s.warp != nil {
		return s.warp.locate(x, y)
	}
	col, row = s.col, s.row
	col.at, row.at = s.layers[0].Place(x, y)
	return col, row
}

// square returns a place counted in squares: u from the centre before the first column, and v
// from the centre beyond the last row. It reports whether the place is in any square.
func (s *Surface) square(col, row float64) (u, v float64, ok bool) {
	r := s.layers[0]
	if r.Periodic {
		col -= float64(r.Cols) * math.Floor(col/float64(r.Cols))
	}
	u, v = col+(0.5+nudge), float64(r.Rows)+(0.5+nudge)-row
	return u, v, u >= 0 && v >= 0 && u < float64(r.Cols+1) && v < float64(r.Rows+1)
}

func (s *Surface) tileIndex(i, j int) int { return j>>tileShift*s.across + i>>tileShift }

// Values writes each layer's value at a point: NaN if the point's own cell has no data.
func (s *Surface) Values(x, y float64, values []float64) error {
	col, row := s.locate(x, y)
	u, v, ok := s.square(col.at, row.at)
	if !ok {
		fill(values[:len(s.layers)], math.NaN())
		return nil
	}
	i, j := int(u), int(v)
	t, err := s.tile(s.tileIndex(i, j))
	if err != nil {
		return err
	}
	u, v = u-float64(i), v-float64(j)
	at := j%tileSide*tileCentres + i%tileSide
	own := at + int(v+0.5-2*nudge)*tileCentres + int(u+0.5) // a cell holds its upper edge, as in Raster.Cell
	for layer, corners := range t.values {
		below := corners[at]*(1-u) + corners[at+1]*u
		above := corners[at+tileCentres]*(1-u) + corners[at+tileCentres+1]*u
		if values[layer] = below*(1-v) + above*v; !t.known[layer][own] {
			values[layer] = math.NaN()
		}
	}
	return nil
}

// Load reads the tiles under the points in the file's order, so that each strip of a wide file is
// decompressed once. It refuses at once if they are too many.
func (s *Surface) Load(ctx context.Context, xs, ys []float64) error {
	var indices []int
	for k := range xs {
		if k%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		col, row := s.locate(xs[k], ys[k])
		if u, v, ok := s.square(col.at, row.at); ok {
			indices = append(indices, s.tileIndex(int(u), int(v)))
		}
	}
	slices.Sort(indices)
	indices = slices.Compact(indices)
	if int64(len(indices))*s.tileBytes() > maxSurfaceBytes {
		return s.tooLarge()
	}
	for _, index := range indices {
		if err := ctx.Err(); err != nil {
			return err
		}
		if _, err := s.tile(index); err != nil {
			return err
		}
	}
	return nil
}

func (s *Surface) tileBytes() int64 { return tileCentres * tileCentres * 9 * int64(len(s.layers)) }

func (s *Surface) tooLarge() error {
	return fault.Errorf(fault.ErrTooLarge, "more than %d GiB of cells are needed; make them coarser with gdalwarp -tr, or terra's aggregate", maxSurfaceBytes>>30)
}

func (s *Surface) tile(index int) (*tile, error) {
	if t := s.tiles[index].Load(); t != nil {
		return t, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if t := s.tiles[index].Load(); t != nil {
		return t, nil
	}
	if s.bytes+s.tileBytes() > maxSurfaceBytes {
		return nil, s.tooLarge()
	}
	t, err := s.readTile(index%s.across*tileSide, index/s.across*tileSide)
	if err != nil {
		return nil, err
	}
	s.bytes += s.tileBytes()
	s.tiles[index].Store(t)
	return t, nil
}

// readTile reads the tile whose first square is (left, bottom).
func (s *Surface) readTile(left, bottom int) (*tile, error) {
	const halo, side = 2, tileCentres + 4 // extend looks two cells away
	grid := s.layers[0].Grid
	t := &tile{
		left: float64(left), width: float64(min(tileSide, grid.Cols+1-left)),
		bottom: float64(bottom), height: float64(min(tileSide, grid.Rows+1-bottom)),
	}
	for _, r := range s.layers {
		cells, err := r.readPadded(Window{left - 1 - halo, grid.Rows - bottom - tileSide - halo, side, side})
		if err != nil {
			return nil, err
		}
		values, known := new(tileValues), new([tileCentres * tileCentres]bool)
		for to := range values {
			from := (side-1-halo-to/tileCentres)*side + halo + to%tileCentres
			if values[to], known[to] = cells[from], !math.IsNaN(cells[from]); !known[to] {
				values[to] = extend(cells, from, side)
			}
		}
		t.values, t.known = append(t.values, values), append(t.known, known)
	}
	return t, nil
}

// extend returns a value for a missing cell: the mean of the straight lines through the pairs of
// cells that lead to it, so that a plane stays a plane; else the mean of its neighbours; else NaN.
func extend(cells []float64, at, side int) float64 {
	var lines, lineSum, neighbours, neighbourSum float64
	for _, step := range [...]int{-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1} {
		near, far := cells[at+step], cells[at+2*step]
		if !math.IsNaN(near) {
			neighbours, neighbourSum = neighbours+1, neighbourSum+near
			if !math.IsNaN(far) {
				lines, lineSum = lines+1, lineSum+2*near-far
			}
		}
	}
	if lines > 0 {
		return lineSum / lines
	}
	return neighbourSum / neighbours
}
