package gridded

import (
	"math"
	"sync/atomic"
)

const (
	patchesASide = 256
	// minPatch is a patch's least width in metres. A quadratic follows a map projection to a
	// millimetre over this distance.
	minPatch = 4000
	// patchTolerance is how far a patch may misplace a point, in cells.
	patchTolerance = 1e-3
	// exactStep is the span in metres of the differences taken where no patch will do.
	exactStep = 5
)

// Warp takes the points of another coordinate system, in metres, to places on a grid. A change of
// projection is too slow to make at every node of every bridge, so each patch of ground gets a
// quadratic, which is made and checked when it is first needed.
type Warp struct {
	exact        func(x, y float64) (col, row float64)
	period       float64 // the columns once round the globe, or 0
	left, bottom float64
	width        float64 // of a patch
	patches      []atomic.Pointer[patch]
}

// patch is the expansion of a warp about a point.
type patch struct {
	x, y     float64
	col, row quadratic
	sound    bool
}

// quadratic is at + x·dx + y·dy + xx·dx² + xy·dx·dy + yy·dy².
type quadratic struct{ at, x, y, xx, xy, yy float64 }

// linear is a coordinate on the grid with its derivatives by x and y.
type linear struct{ at, x, y float64 }

func (q *quadratic) near(dx, dy float64) linear {
	x, y := q.x+q.xx*dx+q.xy*dy, q.y+q.yy*dy
	return linear{q.at + x*dx + y*dy, x + q.xx*dx, y + q.yy*dy + q.xy*dx}
}

// NewWarp returns a warp onto a raster, which is quick within reach of the point (x, y).
func NewWarp(onto *Raster, exact func(x, y float64) (col, row float64), x, y, reach float64) *Warp {
	width := max(minPatch, 2*reach/patchesASide)
	w := &Warp{
		exact: exact, width: width, left: x - width*patchesASide/2, bottom: y - width*patchesASide/2,
		patches: make([]atomic.Pointer[patch], patchesASide*patchesASide),
	}
	if onto.Periodic {
		w.period = float64(onto.Cols)
	}
	return w
}

// Place returns a point's column and row on the raster.
func (w *Warp) Place(x, y float64) (col, row float64) {
	across, down := w.locate(x, y)
	return across.at, down.at
}

func (w *Warp) locate(x, y float64) (col, row linear) {
	i, j := (x-w.left)/w.width, (y-w.bottom)/w.width
	if i >= 0 && i < patchesASide && j >= 0 && j < patchesASide {
		slot := &w.patches[int(j)*patchesASide+int(i)]
		p := slot.Load()
		if p == nil {
			p = w.newPatch(w.left+(math.Floor(i)+0.5)*w.width, w.bottom+(math.Floor(j)+0.5)*w.width)
			slot.Store(p)
		}
		if p.sound {
			return p.col.near(x-p.x, y-p.y), p.row.near(x-p.x, y-p.y)
		}
	}
	p := w.expand(x, y, exactStep)
	return p.col.near(0, 0), p.row.near(0, 0)
}

// newPatch expands the warp about a patch's centre, and tries the result at its corners. It fails
// near a pole, and where the raster's projection is cut.
func (w *Warp) newPatch(x, y float64) *patch {
	half := w.width / 2
	p := w.expand(x, y, half)
	p.sound = true
	for _, corner := range [][2]float64{{-half, -half}, {-half, half}, {half, -half}, {half, half}} {
		col, row := w.beside(p.col.at, x+corner[0], y+corner[1])
		miss := math.Hypot(col-p.col.near(corner[0], corner[1]).at, row-p.row.near(corner[0], corner[1]).at)
		p.sound = p.sound && miss < patchTolerance
	}
	return &p
}

// expand takes central differences of step h.
func (w *Warp) expand(x, y, h float64) patch {
	var cols, rows [3][3]float64
	centre, _ := w.exact(x, y)
	for i := range 3 {
		for j := range 3 {
			cols[i][j], rows[i][j] = w.beside(centre, x+float64(i-1)*h, y+float64(j-1)*h)
		}
	}
	differences := func(f [3][3]float64) quadratic {
		return quadratic{
			at: f[1][1], x: (f[2][1] - f[0][1]) / (2 * h), y: (f[1][2] - f[1][0]) / (2 * h),
			xx: (f[2][1] - 2*f[1][1] + f[0][1]) / (2 * h * h), yy: (f[1][2] - 2*f[1][1] + f[1][0]) / (2 * h * h),
			xy: (f[2][2] - f[2][0] - f[0][2] + f[0][0]) / (4 * h * h),
		}
	}
	return patch{x: x, y: y, col: differences(cols), row: differences(rows)}
}

// beside returns a point's place, on the same turn round the globe as the column near.
func (w *Warp) beside(near, x, y float64) (col, row float64) {
	col, row = w.exact(x, y)
	if w.period > 0 {
		col = near + math.Remainder(col-near, w.period)
	}
	return col, row
}
