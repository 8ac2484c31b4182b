package selection

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/herd"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// rsfMapCells is the most cells that a map has, unless its kernels need more.
const rsfMapCells = 1_000_000

// Suitability maps exp(Σ βⱼ termⱼ) around the tracks, scaled to a mean of 1 over the map. A place with 2 is used
// twice as much as a place with 1 that is equally available.
//
// If the model changes with time, the map is the mean over up to 64 fixes, spread evenly along the tracks. Give other
// tracks to choose those fixes: only the fixes at night, for example, give the map for the night.
func (f *RSFFit) Suitability(ctx context.Context, like ...*track.Track) (*raster.Raster, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	if len(like) == 0 {
		like = f.Tracks
	}
	if err := track.CheckOnePlane(slices.Concat(f.Tracks, like)); err != nil {
		return nil, err
	}
	e := udgrid.Extent{West: f.Extent.West, South: f.Extent.South, East: f.Extent.East, North: f.Extent.North}
	grid, err := udgrid.Plan(e, max(f.Cell, e.CellFor(0, rsfMapCells)))
	if err != nil {
		return nil, err
	}
	values, err := f.suitabilityOn(ctx, grid, like)
	if err != nil {
		return nil, err
	}
	r, err := raster.NewRaster("suitability", grid.West, grid.South, grid.Cell, grid.Cols, values)
	if projection := f.Tracks[0].Projection; err == nil && projection.Known() {
		return r.WithProjection(projection)
	}
	return r, err
}

func (f *RSFFit) suitabilityOn(ctx context.Context, grid udgrid.Grid, like track.Tracks) ([]float64, error) {
	if len(f.Covariates) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "the fit has no covariates, since they are not saved; set its Covariates again")
	}
	d, err := newRSFData(ctx, like, f.Covariates, f.Design.Formula)
	if err != nil {
		return nil, err
	}
	var cells raster.Cells
	for i := range grid.Len() {
		x, y := grid.Centre(i%grid.Cols, i/grid.Cols)
		cells.X, cells.Y = append(cells.X, x), append(cells.Y, y)
	}
	area, err := d.newArea(cells)
	if err != nil {
		return nil, err
	}
	var fixes []int
	counts, total := map[string]float64{}, 0.0
	for j, n := 0, min(64, len(d.x)); j < n; j++ {
		// The golden ratio keeps the fixes from falling at one time of day.
		if i := int((float64(j) + math.Mod(float64(j)*math.Phi, 1)) * float64(len(d.x)) / float64(n)); d.complete(i) {
			if counts[d.conditions(i)] == 0 {
				fixes = append(fixes, i)
			}
			counts[d.conditions(i)]++
			total++
		}
	}
	if total == 0 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "too few fixes of %s have a value of each term to choose the map's conditions", track.Subject(like))
	}
	mean := make([]float64, grid.Len())
	for _, fix := range fixes {
		values, err := f.relativeUse(ctx, &d, area, fix)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(mean, counts[d.conditions(fix)]/total, values)
	}
	return mean, nil
}

// relativeUse returns exp(η) in each cell under the conditions of one fix, scaled to a mean of 1.
func (f *RSFFit) relativeUse(ctx context.Context, d *rsfData, area *rsfArea, fix int) ([]float64, error) {
	wide := len(f.Design.Names)
	beta, values, matrix := make([]float64, wide), make([]float64, len(area.X)), make([]float64, rsfBlock*wide)
	for j, name := range f.Names {
		beta[slices.Index(f.Design.Names, name)] = f.Beta[j].Value
	}
	top := math.Inf(-1)
	for from := 0; from < len(values); from += rsfBlock {
		to := min(from+rsfBlock, len(values))
		data, err := d.seenFrom(fix, area, from, to)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		rows, err := f.Design.Rows(data)
		if err != nil {
			return nil, err
		}
		raster.FillWhereDefined(rows, 0, to-from, wide, matrix, values[from:to])
		for i := from; i < to; i++ {
			if values[i] += floats.Dot(beta, matrix[(i-from)*wide:][:wide]); values[i] > top {
				top = values[i]
			}
		}
	}
	var sum, n float64
	for i, eta := range values {
		if values[i] = math.Exp(eta - top); !math.IsNaN(eta) {
			sum, n = sum+values[i], n+1
		}
	}
	floats.Scale(n/sum, values)
	return values, nil
}

// HomeRange returns the AKDE of one animal's movement fit, shaped by the habitat. Each kernel is multiplied by the
// suitability and divided by its mean under the kernel, so use moves from poor habitat to good habitat nearby. Places where a covariate has no
// value get no use. The interval of the area does not include the uncertainty of the coefficients.
func (f *RSFFit) HomeRange(ctx context.Context, fit *movement.Fitted) (*ud.UD, error) {
	if err := cmp.Or(f.Check(), fit.Check()); err != nil {
		return nil, err
	}
	if len(fit.Tracks) != 1 {
		return nil, fault.Errorf(fault.ErrBadOption, "the movement fit is of %d animals; give the fit of one", len(fit.Tracks))
	}
	plain, err := movement.AKDE(ctx, fit, movement.AKDEOptions{Weights: herd.UnevenlySampled(fit)})
	if err != nil {
		return nil, err
	}
	animal, kernel := fit.Tracks[0], *plain.Smoothing
	if kernel.Bandwidth[0][0] > 1.000001*kernel.Factor*kernel.Factor*fit.Sigma[0][0] { // location error has widened it
		smoothed, err := movement.Predict(ctx, fit, animal.T)
		if err != nil {
			return nil, err
		}
		animal = &track.Track{ID: animal.ID, T: animal.T, X: smoothed.X, Y: smoothed.Y, Projection: animal.Projection}
	}
	methods := plain.Provenance.FollowedBy(f.Provenance.Text+" Each kernel was multiplied by the fitted suitability, and divided by the mean suitability under it.", f.Provenance.Citations...)
	options := ud.GridOptions{Cell: min(plain.Cell, max(f.Cell, ud.SurfaceOf(plain).Extent().CellFor(0, rsfMapCells)))}
	kernel.Bias = 1
	u, err := ud.SumKernels(ctx, &kernel, animal, "AKDE with habitat", options, methods)
	if err != nil {
		return nil, err
	}
	grid := ud.SurfaceOf(u).Grid
	suitability, err := f.suitabilityOn(ctx, grid, fit.Tracks)
	if err != nil {
		return nil, err
	}
	if kernel.Weights, err = rsfKernelWeights(ctx, kernel, animal, grid, suitability); err != nil {
		return nil, err
	}
	kernel.Bias = plain.Smoothing.Bias // correcting the areas after the product would change the contrast between habitats
	if u, err = ud.SumKernels(ctx, &kernel, animal, u.Kind, options, methods); err != nil {
		return nil, err
	}
	surface := ud.SurfaceOf(u)
	for i := range surface.P {
		x, y := surface.Centre(i%surface.Cols, i/surface.Cols)
		surface.P[i] *= rsfValueAt(grid, suitability, x, y)
	}
	if err := surface.Normalise(); err != nil {
		return nil, fmt.Errorf("%s: %w", animal.Name(), err)
	}
	u.DOFArea, u.Smoothing, u.Warnings = plain.DOFArea, plain.Smoothing, words.AppendDistinct(plain.Warnings, f.Warnings...)
	return u, u.Check()
}

// rsfKernelWeights divides each fix's weight by the mean suitability under its kernel, taken at 1,024 points of a spiral.
func rsfKernelWeights(ctx context.Context, kernel ud.Smoothing, animal *track.Track, grid udgrid.Grid, suitability []float64) ([]float64, error) {
	const points = 1024
	b := kernel.Bandwidth
	var dx, dy [points]float64
	for k := range points {
		radius := math.Sqrt(-2 * math.Log((float64(k)+0.5)/points))
		sin, cos := math.Sincos(2 * math.Pi * math.Phi * float64(k))
		dx[k] = radius * cos * math.Sqrt(b[0][0])
		dy[k] = dx[k]*b[0][1]/b[0][0] + radius*sin*math.Sqrt(b[1][1]-b[0][1]*b[0][1]/b[0][0])
	}
	weights := slices.Repeat([]float64{1}, animal.Len())
	copy(weights, kernel.Weights)
	return weights, work.For(ctx, len(weights), func(_, i int) error {
		var sum float64
		for k := range points {
			sum += rsfValueAt(grid, suitability, animal.X[i]+dx[k], animal.Y[i]+dy[k])
		}
		if weights[i] /= sum; sum == 0 {
			weights[i] = 0
		}
		return nil
	})
}

// rsfValueAt returns the value of a grid's cell, or 0 if there is none.
func rsfValueAt(g udgrid.Grid, values []float64, x, y float64) float64 {
	col, row := int(math.Floor((x-g.West)/g.Cell)), int(math.Floor((y-g.South)/g.Cell))
	if col < 0 || row < 0 || col >= g.Cols || row >= g.Rows || math.IsNaN(values[row*g.Cols+col]) {
		return 0
	}
	return values[row*g.Cols+col]
}
