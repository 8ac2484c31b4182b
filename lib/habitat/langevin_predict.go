package habitat

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/geo"
	"spoor/lib/habitat/internal/euler"
	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/call"
	"spoor/lib/internal/udgrid"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// UD returns the fitted distribution of use, π ∝ exp(Σ βⱼ cⱼ), over the extent of the fixes, widened
// by a quarter on each side. For a study area of your own, use [LangevinFit.UDOver].
func (f *LangevinFit) UD(ctx context.Context, options ...ud.GridOptions) (*ud.UD, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	extent := f.Tracks.Extent()
	return f.UDOver(ctx, extent.Widen(extent.LongerSide()/4), options...)
}

// UDOver returns the fitted distribution of use within an extent of the tracks' coordinates. It is
// zero where a covariate has no value. It warns if much use lies at the edge, since its areas then
// depend on the extent.
func (f *LangevinFit) UDOver(ctx context.Context, extent geo.Extent, options ...ud.GridOptions) (*ud.UD, error) {
	o, err := call.Options(options)
	if err := errors.Join(err, f.checkCovariates(), extent.Check()); err != nil {
		return nil, err
	}
	h, err := raster.NewLandscape(f.Covariates, raster.Site{Projection: f.Tracks[0].Projection, Extent: extent})
	if err != nil {
		return nil, err
	}
	wanted := extent.LongerSide() / 400
	for _, c := range f.Covariates {
		if r, ok := c.(*raster.Raster); ok {
			if height := raster.GroundCellHeight(r); height < wanted {
				wanted = height
			}
		}
	}
	grid, err := ud.PlanEnclosure(ctx, o, udgrid.Extent(extent), wanted, f.Tracks...)
	if err != nil {
		return nil, err
	}
	beta := f.params().Beta
	mass, err := raster.FillGrid(ctx, "Mapping use", grid.Grid, func(x, y float64) (float64, error) {
		var room [raster.MaxCovariates]float64
		if complete, err := h.Values(x, y, room[:len(beta)]); !complete {
			return math.Inf(-1), err
		}
		return floats.Dot(beta, room[:len(beta)]), nil
	})
	if err != nil {
		return nil, err
	}
	top := floats.Max(mass)
	if math.IsInf(top, 0) {
		return nil, fmt.Errorf("the covariates have no values within the extent (%s); it must be in the tracks' coordinates", extent)
	}
	for i := range mass {
		mass[i] = math.Exp(mass[i] - top)
	}
	grid.Clear(mass)
	methods := f.Methods().FollowedBy(fmt.Sprintf("The distribution of use is the model's stationary one, on cells of %s within the mapped extent.", table.Metres.Format(grid.Cell)))
	u, err := ud.FromSurface(track.Subject(f.Tracks), "Langevin model", udgrid.Surface{Grid: grid.Grid, P: mass}, f.Tracks[0].Projection, methods)
	if err != nil {
		return nil, err
	}
	u.Warnings = slices.Concat(f.Warnings, f.changedCovariates(), openEdgeWarning(u))
	grid.Mark(u, false)
	return u, nil
}

// openEdgeWarning warns if the 95% region reaches the edge of a grid, or the outer twentieth on
// each side holds much of the use.
func openEdgeWarning(u *ud.UD) []string {
	var share, highestAtEdge, below float64
	for i, p := range u.P {
		col, row := i%u.Cols, i/u.Cols
		cols, rows := min(col, u.Cols-1-col), min(row, u.Rows-1-row) // from the edge
		if cols <= u.Cols/20 || rows <= u.Rows/20 {
			share += p
		}
		if cols == 0 || rows == 0 {
			highestAtEdge = max(highestAtEdge, p)
		}
	}
	for _, p := range u.P {
		if p <= highestAtEdge {
			below += p
		}
	}
	if share < 0.02 && below < 0.05 {
		return nil
	}
	return []string{"The covariates do not confine the animal to the mapped extent. The map shows relative use within that extent, and the areas depend on it. " +
		"To choose the extent, use UDOver."}
}

// SimulateLangevin draws paths of the Langevin diffusion at the given times, in seconds, by short
// Euler steps. A path never enters a place where a covariate has no value.
//
// By default there is one path, from the middle of the first raster and in its coordinate system,
// or else from (0, 0). The limits are 1e8 fixes and 1e10 Euler steps.
func SimulateLangevin(ctx context.Context, covariates []raster.Covariate, beta []float64, gamma2 float64, times []float64, options ...DiffusionOptions) (track.Tracks, error) {
	o, err := call.Options(options)
	if err := errors.Join(err, checkDiffusion(beta, len(covariates), langevinGamma2, gamma2)); err != nil {
		return nil, err
	}
	x, y := o.startAmong(covariates)
	if err := o.plan(times, x, y); err != nil {
		return nil, err
	}
	x, y = o.Starts[0][0], o.Starts[0][1]
	site := raster.Site{Projection: o.Projection, Extent: geo.Extent{West: x, South: y, East: x, North: y}.Widen(math.Sqrt(gamma2 * (times[len(times)-1] - times[0]))), Move: math.Sqrt(gamma2 * o.Step)}
	h, err := raster.NewLandscape(covariates, site)
	if err != nil {
		return nil, err
	}
	for i, start := range o.Starts {
		if complete, err := h.Values(start[0], start[1], make([]float64, len(beta))); err != nil {
			return nil, err
		} else if !complete {
			return nil, fmt.Errorf("path %d would start at %v, where a covariate has no value; set Starts", i+1, start)
		}
	}
	return o.simulate(ctx, times, func(string) (euler.Diffusion, error) {
		values := make([]float64, len(beta))
		return euler.Diffusion{
			Drift: langevin.Drift(h, langevin.Params{Beta: beta, Gamma2: gamma2}), Variance: gamma2,
			Allows: func(x, y float64) (bool, error) { return h.Values(x, y, values) },
		}, nil
	})
}

// startAmong returns the middle of the first raster. If the options have no projection, they take
// that raster's, or for one that is not in metres a projection centred on it.
func (o *DiffusionOptions) startAmong(covariates []raster.Covariate) (x, y float64) {
	for _, c := range covariates {
		r, ok := c.(*raster.Raster)
		if !ok || r.Err() != nil {
			continue
		}
		if x, y = r.Extent().Centre(); r.Projection() == nil {
			return x, y
		}
		if o.Projection == nil && !r.Projection().Geographic() && geo.System(r.Projection()).Unit() == 1 {
			o.Projection = r.Projection()
			return x, y
		}
		lon, lat := r.Projection().ToLonLat(x, y)
		if o.Projection == nil {
			// If the raster's middle is not on Earth this fails, and the raster is then refused by name.
			o.Projection, _ = geo.NewProjection(fmt.Sprintf("+proj=aeqd +lon_0=%.4f +lat_0=%.4f", lon, lat))
		}
		if o.Projection != nil {
			return o.Projection.FromLonLat(lon, lat)
		}
	}
	return 0, 0
}

// Simulate draws paths from the fitted model, in the tracks' coordinates. By default there is one,
// from the first fix.
func (f *LangevinFit) Simulate(ctx context.Context, times []float64, options ...DiffusionOptions) (track.Tracks, error) {
	o, err := call.Options(options)
	if err := errors.Join(err, f.checkCovariates()); err != nil {
		return nil, err
	}
	paths, err := SimulateLangevin(ctx, f.Covariates, f.params().Beta, f.Gamma2.Value, times, o.like(f.Tracks[0]))
	changed := f.changedCovariates()
	for _, path := range paths {
		path.Warnings = append(path.Warnings, changed...)
	}
	return paths, err
}

// like returns the options with a track's projection, and its first fix as the default start.
func (o DiffusionOptions) like(track *track.Track) DiffusionOptions {
	if o.Projection = track.Projection; len(o.Starts) == 0 {
		o.Starts = [][2]float64{{track.X[0], track.Y[0]}}
	}
	return o
}
