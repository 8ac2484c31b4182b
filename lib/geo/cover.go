package geo

import (
	"context"
	"math"

	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/work"
)

// Cells is a grid. Its first cell spans 0 to 1 each way.
//
//spoor:support
type Cells struct {
	Name       string // for an error
	Projection *Projection
	Cols, Rows int
	Point      func(col, row float64) (x, y float64)
}

// Cover finds the cells under each feature's polygons. It calls visit for runs of cells from..to−1 in a row,
// with a part of each that the feature covers; the parts of one cell add up.
//
// It halves the grid until no edge comes near a block, or the block is a sixteenth of a cell wide and
// small beside the nearest polygon.
//
//spoor:support
func Cover(ctx context.Context, s *Shapes, g Cells, visit func(feature, row, from, to int, part float64)) error {
	const (
		coarsest, finest = 1.0 / 16, 1.0 / 1024 // cells
		acrossPolygon    = 200
		surelyFlat       = 500_000 // metres within which a block's corners are its farthest points
	)
	l, err := NewLocator(s, g.Projection, g.Name)
	if err != nil {
		return err
	}
	ctx, meter := work.StartMeter(ctx, "Laying shapes over cells", 1e6)
	defer meter.End()
	areas := s.areas()
	at := func(col, row float64) (p spot) {
		p.xy.X, p.xy.Y = g.Point(col, row)
		return p
	}
	var holders []int32
	var blocks int
	var divide func(west, south, east, north, radius float64)
	divide = func(west, south, east, north, radius float64) {
		if blocks++; blocks%1024 == 0 {
			meter.Add(1024)
			err = ctx.Err()
		}
		width, height, col, row := east-west, north-south, (west+east)/2, (south+north)/2
		centre := at(col, row)
		middle := l.onGround(&centre)
		if min(width, height) >= 1 {
			radius = 0
			for _, corner := range [][2]float64{{west, south}, {east, south}, {west, north}, {east, north}} {
				p := at(corner[0], corner[1])
				if q := l.onGround(&p); s.Projection.Known() {
					radius = max(radius, geodesy.Distance(middle.X, middle.Y, q.X, q.Y))
				} else {
					radius = max(radius, math.Hypot(q.X-middle.X, q.Y-middle.Y))
				}
			}
		}
		metres, nearest := l.edges().Nearest(middle)
		settled := metres > 1.05*radius && (radius < surelyFlat || !s.Projection.Known() || width*height <= 1) ||
			width*height <= 1 && (nearest < 0 || math.IsNaN(radius)) || // off the Earth
			width <= coarsest && (width <= finest || areas[nearest] == 0 || radius*acrossPolygon < math.Sqrt(areas[nearest]))
		switch {
		case err != nil:
		case settled:
			holders = l.holders(holders[:0], &centre)
			for _, feature := range holders {
				for r := int(south); float64(r) < north && (height < 2 || ctx.Err() == nil); r++ {
					visit(int(feature), r, int(west), int(math.Ceil(east)), min(1, width*height))
				}
			}
		case width > 1 && width >= height:
			divide(west, south, math.Floor(col), north, 0)
			divide(math.Floor(col), south, east, north, 0)
		case height > 1:
			divide(west, south, east, math.Floor(row), 0)
			divide(west, math.Floor(row), east, north, 0)
		default:
			divide(west, south, col, row, radius/2)
			divide(col, south, east, row, radius/2)
			divide(west, row, col, north, radius/2)
			divide(col, row, east, north, radius/2)
		}
	}
	divide(0, 0, float64(g.Cols), float64(g.Rows), 0)
	return ctx.Err()
}
