package gridded

import "math"

// batch is how many points of another coordinate system are placed on the grid at once.
const batch = 32

// frame places points in a tile: each coordinate is start + scale·(point − origin), which must lie
// between 0 and size. The assembly knows its layout.
type frame struct{ origin, scale, start, size [2]float64 }

// Gradients takes points as x, y, x, y … and writes each layer's ∂/∂x, ∂/∂y … in the same way.
func (s *Surface) Gradients(points []float64, gradients [][]float64) error {
	gradients = gradients[:len(s.layers)]
	if r := s.layers[0]; s.warp == nil && r.XRow == 0 && r.YCol == 0 {
		return s.alongAxes([2]float64{r.X0, r.Y0}, [2]float64{s.col.x, s.row.y}, points, gradients, 0)
	}
	var (
		cols, rows [batch]linear
		places     [2 * batch]float64
	)
	for k := 0; k < len(points); k += 2 * batch {
		n := min(batch, (len(points)-k)/2)
		for i := range n {
			cols[i], rows[i] = s.locate(points[k+2*i], points[k+2*i+1])
			places[2*i], places[2*i+1] = cols[i].at, rows[i].at
		}
		if err := s.alongAxes([2]float64{}, [2]float64{1, 1}, places[:2*n], gradients, k); err != nil {
			return err
		}
		for _, out := range gradients {
			out = out[k : k+2*n]
			for i := range n {
				// A point that the projection cannot show has NaN for derivatives, and must stay level.
				if byCol, byRow := out[2*i], out[2*i+1]; byCol != 0 || byRow != 0 {
					out[2*i], out[2*i+1] = byCol*cols[i].x+byRow*rows[i].x, byCol*cols[i].y+byRow*rows[i].y
				}
			}
		}
	}
	return nil
}

// alongAxes is Gradients for points whose column and row are scale·(point − corner). It writes from
// an offset on. Successive points mostly share a tile, so they go in runs. Each run is placed
// relative to its first point, which thus cannot round out of the tile.
func (s *Surface) alongAxes(corner, scale [2]float64, points []float64, gradients [][]float64, offset int) error {
	for k, run := 0, 0; k < len(points); k += run {
		x, y := points[k], points[k+1]
		u, v, ok := s.square(scale[0]*(x-corner[0]), scale[1]*(y-corner[1]))
		if run = 2; !ok {
			for _, out := range gradients {
				out[offset+k], out[offset+k+1] = 0, 0
			}
			continue
		}
		t, err := s.tile(s.tileIndex(int(u), int(v)))
		if err != nil {
			return err
		}
		f := frame{[2]float64{x, y}, [2]float64{scale[0], -scale[1]}, [2]float64{u - t.left, v - t.bottom}, [2]float64{t.width, t.height}}
		quick := quickSlopes(t.values, &f, points[k:], gradients, offset+k)
		for layer, values := range t.values {
			run = quick + slopes(values, &f, points[k+quick:], gradients[layer][offset+k+quick:])
		}
	}
	return nil
}

// slopes writes the interpolant's gradient at each point until one leaves the tile, and returns how
// many numbers it wrote. The gradient is 0 in a square that lacks a corner.
func slopes(values *tileValues, f *frame, points, out []float64) int {
	for k := 0; k < len(points); k += 2 {
		u, v := f.start[0]+f.scale[0]*(points[k]-f.origin[0]), f.start[1]+f.scale[1]*(points[k+1]-f.origin[1])
		if !(u >= 0 && u < f.size[0] && v >= 0 && v < f.size[1]) {
			return k
		}
		i, j := int(u), int(v)
		at := j*tileCentres + i
		du, dv := values[at+1]-values[at], values[at+tileCentres]-values[at]
		twist := values[at+tileCentres+1] - values[at+tileCentres] - du
		out[k], out[k+1] = (du+twist*(v-float64(j)))*f.scale[0], (dv+twist*(u-float64(i)))*f.scale[1]
		if math.IsNaN(twist) {
			out[k], out[k+1] = 0, 0
		}
	}
	return len(points)
}
