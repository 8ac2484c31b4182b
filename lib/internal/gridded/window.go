package gridded

import "math"

// MaxRadius is the largest radius, in cells, that MovingMean is meant for.
const MaxRadius = 200

// sourceFunc is a [Source] that works its values out when they are read.
type sourceFunc func(w Window, values []float64) error

// Read fills a window.
func (f sourceFunc) Read(w Window, values []float64) error { return f(w, values) }

// Crop returns a window of the raster. On a periodic raster it may run past the last column.
func (r *Raster) Crop(part Window) *Raster {
	grid := r.Grid
	grid.Cols, grid.Rows = part.Cols, part.Rows
	grid.X0, grid.Y0 = r.Point(float64(part.Col), float64(part.Row))
	return &Raster{grid, sourceFunc(func(w Window, values []float64) error {
		if w.Col, w.Row = w.Col+part.Col, w.Row+part.Row; w.Col >= 0 && w.Col+w.Cols <= r.Cols {
			return r.Read(w, values)
		}
		read, err := r.readPadded(w)
		copy(values, read)
		return err
	}), r.Periodic && part.Cols == r.Cols}
}

// Recode returns a raster of recode(value). Cells with no data stay so.
func (r *Raster) Recode(recode func(float64) float64) *Raster {
	return &Raster{r.Grid, sourceFunc(func(w Window, values []float64) error {
		err := r.Read(w, values)
		for i, value := range values {
			if !math.IsNaN(value) {
				values[i] = recode(value)
			}
		}
		return err
	}), r.Periodic}
}

// Spacing gives the metres across a cell of a row, along the row and along the column.
type Spacing func(row int) (width, height float64)

// Terrain returns a raster of a function of the gradient along x and y, which is that of Horn (1981)
// on 3 × 3 cells. It has no data where any of the nine has none. The grid must not be rotated.
func (r *Raster) Terrain(spacing Spacing, of func(dx, dy float64) float64) *Raster {
	return r.remember(func(w Window, values []float64) error {
		n := w.Cols + 2
		z, err := r.readPadded(Window{w.Col - 1, w.Row - 1, n, w.Rows + 2})
		for j := 0; j < w.Rows && err == nil; j++ {
			width, height := spacing(w.Row + j)
			width, height = math.Copysign(width, r.XCol), math.Copysign(height, r.YRow)
			for i := range w.Cols {
				a, b, c := z[j*n+i:], z[(j+1)*n+i:], z[(j+2)*n+i:]
				dx := (a[2] - a[0] + 2*(b[2]-b[0]) + (c[2] - c[0])) / (8 * width)
				dy := (c[0] - a[0] + 2*(c[1]-a[1]) + (c[2] - a[2])) / (8 * height)
				if values[j*w.Cols+i] = math.NaN(); !math.IsNaN(dx + dy + b[1]) {
					values[j*w.Cols+i] = of(dx, dy)
				}
			}
		}
		return err
	})
}

func (r *Raster) remember(source sourceFunc) *Raster {
	return &Raster{r.Grid, &remembered{grid: r.Grid, source: source}, r.Periodic}
}

// MovingMean returns a raster of the mean of the cells whose centres lie within a radius of each
// cell's centre. Cells with no data count for nothing, and stay so.
func (r *Raster) MovingMean(radius float64, spacing Spacing) *Raster {
	// reach returns the cells that fit in a length. Near a pole, where columns are narrow, it is bounded.
	reach := func(length, cell float64) int { return int(min(length/cell+1e-6, 4*MaxRadius)) }
	return r.remember(func(w Window, values []float64) error {
		widths, heights := make([]float64, w.Rows), make([]float64, w.Rows)
		var haloCols, haloRows int
		for j := range w.Rows {
			widths[j], heights[j] = spacing(w.Row + j)
			haloCols, haloRows = max(haloCols, reach(radius, widths[j])), max(haloRows, reach(radius, heights[j]))
		}
		n := w.Cols + 2*haloCols
		cells, err := r.readPadded(Window{w.Col - haloCols, w.Row - haloRows, n, w.Rows + 2*haloRows})
		if err != nil {
			return err
		}
		// running[k] holds the sum and the count of the cells before k in its row, which is one longer than n.
		running := make([][2]float64, len(cells)/n*(n+1))
		for i, value := range cells {
			k := i + i/n
			if running[k+1] = running[k]; !math.IsNaN(value) {
				running[k+1] = [2]float64{running[k][0] + value, running[k][1] + 1}
			}
		}
		counts := make([]float64, w.Cols)
		for j := range w.Rows {
			sums, rows := values[j*w.Cols:][:w.Cols], reach(radius, heights[j])
			clear(sums)
			clear(counts)
			for k := -rows; k <= rows; k++ {
				cols := reach(math.Sqrt(max(0, radius*radius-math.Pow(float64(k)*heights[j], 2))), widths[j])
				line := running[(haloRows+j+k)*(n+1)+haloCols-cols:]
				for i := range sums {
					sums[i] += line[i+2*cols+1][0] - line[i][0]
					counts[i] += line[i+2*cols+1][1] - line[i][1]
				}
			}
			for i := range sums {
				if sums[i] /= counts[i]; math.IsNaN(cells[(haloRows+j)*n+haloCols+i]) {
					sums[i] = math.NaN()
				}
			}
		}
		return nil
	})
}
