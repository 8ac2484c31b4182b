package gridded

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// MaxSmoothing is the largest standard deviation, in cells, that Smooth is meant for.
const MaxSmoothing = 50

// Rescale returns a raster of scale·value + offset.
func (r *Raster) Rescale(scale, offset float64) *Raster {
	return &Raster{r.Grid, decoded{r.Source, coding{noData: math.NaN(), scale: scale, offset: offset}}, r.Periodic}
}

// Smooth returns a raster of the mean of recode(value) over the cells around each cell. They are
// weighted by a Gaussian, whose standard deviations in columns and in rows come from spread: they
// differ from row to row on a grid of degrees. Cells with no data count for nothing, and stay so.
func (r *Raster) Smooth(recode func(float64) float64, spread func(row int) (cols, rows float64)) *Raster {
	return &Raster{r.Grid, &remembered{grid: r.Grid, source: smoothed{r, recode, spread}}, r.Periodic}
}

type smoothed struct {
	of     *Raster
	recode func(float64) float64
	spread func(row int) (cols, rows float64)
}

// Read fills a window. It smooths down the columns, and then along each row.
func (d smoothed) Read(w Window, values []float64) error {
	across, down := make([][]float64, w.Rows), make([][]float64, w.Rows)
	var haloCols, haloRows int
	for j := range w.Rows {
		cols, rows := d.spread(w.Row + j)
		across[j], down[j] = gaussianWeights(cols), gaussianWeights(rows)
		haloCols, haloRows = max(haloCols, len(across[j])/2), max(haloRows, len(down[j])/2)
	}
	width := w.Cols + 2*haloCols
	cells, err := d.of.readPadded(Window{w.Col - haloCols, w.Row - haloRows, width, w.Rows + 2*haloRows})
	if err != nil {
		return err
	}
	known := make([]float64, len(cells))
	for i, value := range cells {
		if cells[i] = 0; !math.IsNaN(value) {
			cells[i], known[i] = d.recode(value), 1
		}
	}
	cellsRow, knownRow := make([]float64, width), make([]float64, width)
	for j := range w.Rows {
		clear(cellsRow)
		clear(knownRow)
		for k, weight := range down[j] {
			start := (haloRows + j + k - len(down[j])/2) * width
			floats.AddScaled(cellsRow, weight, cells[start:start+width])
			floats.AddScaled(knownRow, weight, known[start:start+width])
		}
		for i := range w.Cols {
			from, n := haloCols+i-len(across[j])/2, len(across[j])
			values[j*w.Cols+i] = floats.Dot(across[j], cellsRow[from:from+n]) / floats.Dot(across[j], knownRow[from:from+n])
			if known[(haloRows+j)*width+haloCols+i] == 0 {
				values[j*w.Cols+i] = math.NaN()
			}
		}
	}
	return nil
}

// gaussianWeights returns the mass of a Gaussian in each cell within four standard deviations.
// Near a pole, where columns are narrow, the deviation is held to a few times MaxSmoothing.
func gaussianWeights(sd float64) []float64 {
	if !(sd > 0) {
		return []float64{1}
	}
	sd = min(sd, 4*MaxSmoothing)
	reach := int(math.Ceil(4 * sd))
	weights := make([]float64, 2*reach+1)
	for k := range weights {
		away := math.Abs(float64(k - reach))
		weights[k] = (math.Erfc((away-0.5)/sd/math.Sqrt2) - math.Erfc((away+0.5)/sd/math.Sqrt2)) / 2
	}
	return weights
}
