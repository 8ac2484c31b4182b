package gridded

import (
	"cmp"
	"context"
	"math"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
)

// mostRead is the most cells that resampling reads at once, and so the most under one new cell.
const mostRead = 1 << 22

// footprint is where a new cell lies on the old grid: its centre, and the box around its corners.
type footprint struct{ col, row, left, top, right, bottom float64 }

// Block is some cells of a raster that is being resampled.
type Block struct {
	window Window
	values []float64
}

func (b *Block) at(col, row int) float64 {
	if col, row = col-b.window.Col, row-b.window.Row; col < 0 || col >= b.window.Cols || row < 0 || row >= b.window.Rows {
		return math.NaN()
	}
	return b.values[row*b.window.Cols+col]
}

// under visits the cells with data that a footprint overlaps, with the area of the overlap.
func (b *Block) under(f footprint, visit func(value, area float64)) {
	for row := math.Floor(f.top); row < f.bottom; row++ {
		for col := math.Floor(f.left); col < f.right; col++ {
			area := (min(col+1, f.right) - max(col, f.left)) * (min(row+1, f.bottom) - max(row, f.top))
			if value := b.at(int(col), int(row)); !math.IsNaN(value) && area > 1e-9 {
				visit(value, area)
			}
		}
	}
}

// Sampler gives the value of a new cell.
type Sampler func(*Block, footprint) float64

// Nearest takes the old cell under the new one's centre.
func Nearest(b *Block, f footprint) float64 {
	const rounding = 1e-9 // a centre on an edge belongs to the next cell
	return b.at(int(math.Floor(f.col+rounding)), int(math.Floor(f.row+rounding)))
}

// Bilinear interpolates between those of the four nearest centres that have data.
func Bilinear(b *Block, f footprint) float64 {
	if math.IsNaN(Nearest(b, f)) {
		return math.NaN()
	}
	return Mean(b, footprint{left: f.col - 0.5, right: f.col + 0.5, top: f.row - 0.5, bottom: f.row + 0.5})
}

// Mean weights the old cells by the area that the new one covers.
func Mean(b *Block, f footprint) float64 {
	var sum, total float64
	b.under(f, func(value, area float64) { sum, total = sum+value*area, total+area })
	return sum / total
}

// Commonest takes the value that covers most of the new cell. Of equal ones, it takes the first to reach that area.
func Commonest(b *Block, f footprint) float64 {
	areas, commonest, most := map[float64]float64{}, math.NaN(), 0.0
	b.under(f, func(value, area float64) {
		if areas[value] += area; areas[value] > most*(1+1e-9) {
			commonest, most = value, areas[value]
		}
	})
	return commonest
}

// Resample returns the raster on another grid. place takes a place on that grid to one on the raster's.
func (r *Raster) Resample(ctx context.Context, onto Grid, place func(col, row float64) (float64, float64), sample Sampler) (*Raster, error) {
	const side = 64
	s := resampling{r, place, sample, Memory{onto.Cols, make([]float64, onto.Cols*onto.Rows)}}
	across := ceilDiv(onto.Cols, side)
	squares := across * ceilDiv(onto.Rows, side)
	ctx, task := work.Start(ctx, "Resampling", int64(squares))
	defer task.End()
	return &Raster{Grid: onto, Source: s.out}, work.For(ctx, squares, func(_, k int) error {
		defer task.Add(1)
		col, row := k%across*side, k/across*side
		return s.fill(ctx, Window{col, row, min(side, onto.Cols-col), min(side, onto.Rows-row)})
	})
}

type resampling struct {
	of     *Raster
	place  func(col, row float64) (float64, float64)
	sample Sampler
	out    Memory
}

// fill works out a window of the new grid, in halves if too many old cells lie under it.
func (s resampling) fill(ctx context.Context, w Window) error {
	prints, needed := s.footprints(w)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case needed.Cols*needed.Rows <= mostRead:
	case w.Cols > 1 && w.Cols >= w.Rows:
		return cmp.Or(s.fill(ctx, Window{w.Col, w.Row, w.Cols / 2, w.Rows}), s.fill(ctx, Window{w.Col + w.Cols/2, w.Row, w.Cols - w.Cols/2, w.Rows}))
	case w.Rows > 1:
		return cmp.Or(s.fill(ctx, Window{w.Col, w.Row, w.Cols, w.Rows / 2}), s.fill(ctx, Window{w.Col, w.Row + w.Rows/2, w.Cols, w.Rows - w.Rows/2}))
	default:
		return fault.Errorf(fault.ErrTooLarge, "one new cell covers over %d million old ones; resample in two steps", mostRead>>20)
	}
	values, err := s.of.readPadded(needed)
	if err != nil {
		return err
	}
	block := &Block{needed, values}
	for k, f := range prints {
		value := math.NaN()
		if f.left < f.right && f.top < f.bottom {
			value = s.sample(block, f)
		}
		s.out.Values[(w.Row+k/w.Cols)*s.out.Cols+w.Col+k%w.Cols] = value
	}
	return nil
}

// footprints places a window's cells on the old grid, and returns the window of that grid that they need.
func (s resampling) footprints(w Window) ([]footprint, Window) {
	cols, rows := float64(s.of.Cols), float64(s.of.Rows)
	middle, _ := s.place(float64(w.Col)+float64(w.Cols)/2, float64(w.Row)+float64(w.Rows)/2)
	place := func(i, j float64) (col, row float64) {
		if col, row = s.place(float64(w.Col)+i, float64(w.Row)+j); s.of.Periodic && !math.IsNaN(middle) {
			col = middle + math.Remainder(col-middle, cols)
		}
		return col, row
	}
	n := w.Cols + 1
	x, y := make([]float64, n*(w.Rows+1)), make([]float64, n*(w.Rows+1))
	for k := range x {
		x[k], y[k] = place(float64(k%n), float64(k/n))
	}
	prints := make([]footprint, w.Cols*w.Rows)
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for k := range prints {
		f, a, b := &prints[k], k+k/w.Cols, k+k/w.Cols+n
		f.col, f.row = place(float64(k%w.Cols)+0.5, float64(k/w.Cols)+0.5)
		f.left, f.right = min(x[a], x[a+1], x[b], x[b+1]), max(x[a], x[a+1], x[b], x[b+1])
		f.top, f.bottom = max(min(y[a], y[a+1], y[b], y[b+1]), 0), min(max(y[a], y[a+1], y[b], y[b+1]), rows)
		if !s.of.Periodic {
			f.left, f.right = max(f.left, 0), min(f.right, cols)
		}
		if f.left < f.right && f.top < f.bottom {
			left, top, right, bottom = min(left, f.left), min(top, f.top), max(right, f.right), max(bottom, f.bottom)
		}
	}
	if left > right {
		return prints, Window{}
	}
	col, row := int(math.Floor(left))-1, int(top)-1
	return prints, Window{col, row, int(math.Ceil(right)) + 1 - col, int(math.Ceil(bottom)) + 1 - row}
}
