package lib

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/euler"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/langevin"
	"spoor/lib/internal/num"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/work"
)

// maxCovariates is the most covariates in one model.
const maxCovariates = 50

// reservedName is the name of the Langevin model's γ², which no covariate may take.
const reservedName = "gamma2"

// habitat is covariates as seen from one coordinate system. It is a slope.Field.
type habitat struct {
	covariates []Covariate
	names      []string // distinct
	parts      []habitatPart
	site       habitatSite
	warnings   []string

	// These are set by habitatOfTracks.
	missing []float64 // for each covariate, the share of fixes without a value
	covered [][]bool  // for each track, the fixes at which all covariates have one
}

// habitatSite is where a habitat will be used.
type habitatSite struct {
	projection *Projection
	extent     Extent
	move       float64 // a typical step's length
}

// habitatPart is one function, or a run of rasters on one grid, which are looked up together.
type habitatPart struct {
	slope.Field
	first   int // its first covariate
	surface *gridded.Surface
}

func newHabitat(covariates []Covariate, site habitatSite) (*habitat, error) {
	if len(covariates) > maxCovariates {
		return nil, fmt.Errorf("%d covariates are past the limit of %d", len(covariates), maxCovariates)
	}
	h := &habitat{covariates: slices.Clone(covariates), site: site}
	for j, c := range covariates {
		if err := checkCovariate(c); err != nil {
			return nil, fmt.Errorf("covariate %d: %w", j+1, err)
		}
		name := c.Name()
		for n := 2; name == reservedName || slices.Contains(h.names, name); n++ {
			name = fmt.Sprintf("%s (%d)", c.Name(), n)
		}
		h.names = append(h.names, name)
	}
	for j := 0; j < len(covariates); j += h.parts[len(h.parts)-1].Layers() {
		part, err := h.newPart(j)
		if err != nil {
			return nil, err
		}
		h.parts = append(h.parts, part)
	}
	return h, nil
}

// newPart returns the part that begins with covariate j.
func (h *habitat) newPart(j int) (habitatPart, error) {
	first, ok := h.covariates[j].(*Raster)
	if !ok {
		if f, ok := h.covariates[j].(*CovariateFunc); ok && f.distance != nil {
			return habitatPart{Field: *f.distance, first: j}, nil
		}
		e := h.site.extent
		step := max(1e-4*h.site.move, 1e-10*max(math.Abs(e.West), math.Abs(e.South), math.Abs(e.East), math.Abs(e.North)))
		return habitatPart{Field: slope.Function{At: h.covariates[j].At, Step: cmp.Or(step, 1e-4)}, first: j}, nil
	}
	var layers []*gridded.Raster
	for _, c := range h.covariates[j:] {
		r, ok := c.(*Raster)
		if !ok || r.cells.Grid != first.cells.Grid || r.cells.Periodic != first.cells.Periodic || r.system() != first.system() {
			break
		}
		layers = append(layers, r.cells)
	}
	if err := h.relate(first); err != nil {
		return habitatPart{}, err
	}
	xs, ys := h.site.extent.samplePoints()
	for i := range xs {
		if h.reprojects(first) {
			xs[i], ys[i] = h.inRaster(first, xs[i], ys[i])
		}
	}
	for _, c := range h.covariates[j:][:len(layers)] {
		if r, ok := c.(*Raster); ok {
			h.warnings = append(h.warnings, r.warnings(xs, ys)...)
		}
	}
	var warp *gridded.Warp
	if h.reprojects(first) {
		x, y := h.site.extent.middle()
		place := func(x, y float64) (col, row float64) { return first.place(h.inRaster(first, x, y)) }
		warp = gridded.NewWarp(first.cells, place, x, y, h.site.extent.longerSide())
	}
	surface := gridded.NewSurface(warp, layers...)
	return habitatPart{surface, j, surface}, nil
}

// relate refuses a raster that cannot be placed in the site's coordinates.
func (h *habitat) relate(r *Raster) error {
	tracks := h.site.projection
	switch {
	case r.unknown != "" && (tracks != nil || !r.unlabelled):
		return fmt.Errorf("the raster %s has %s, and the tracks have %s; name the raster's with RasterOptions.Projection, or reproject it with gdalwarp",
			r.name, r.unknown, h.system())
	case r.projection == nil || tracks != nil:
		return nil
	case r.projection.Geographic() || r.projection.crs.Unit() != 1:
		return fmt.Errorf("the raster %s has %s, which is not in metres, and the tracks have %s; set the tracks' Projection",
			r.name, r.system(), h.system())
	}
	h.warnings = append(h.warnings, fmt.Sprintf("The tracks have no coordinate system, and are taken to be in that of %s, %s.", r.name, r.projection))
	return nil
}

// system describes the tracks' coordinate system for a message, after the word "have".
func (h *habitat) system() string {
	if h.site.projection == nil {
		return "no coordinate system (it is unknown)"
	}
	return "the coordinate system " + h.site.projection.String()
}

func (h *habitat) reprojects(r *Raster) bool {
	return r.projection != nil && h.site.projection != nil && !r.projection.Equal(h.site.projection)
}

func (h *habitat) inRaster(r *Raster, x, y float64) (float64, float64) {
	return r.projection.FromLonLat(h.site.projection.ToLonLat(x, y))
}

// Layers returns the number of covariates.
func (h *habitat) Layers() int { return len(h.covariates) }

// Gradients writes each covariate's gradient at the points.
func (h *habitat) Gradients(points []float64, gradients [][]float64) error {
	for i := range h.parts {
		part := &h.parts[i]
		if err := part.Gradients(points, gradients[part.first:]); err != nil {
			return h.readError(part, err)
		}
	}
	return nil
}

func (h *habitat) readError(part *habitatPart, err error) error {
	return fmt.Errorf("the raster %s: %w", strings.Join(h.names[part.first:][:part.Layers()], ", "), err)
}

// values writes each covariate's value at a point, interpolated, and reports whether all have one.
func (h *habitat) values(x, y float64, values []float64) (complete bool, err error) {
	for i := range h.parts {
		if part := &h.parts[i]; part.surface == nil {
			values[part.first] = h.covariates[part.first].At(x, y)
		} else if err := part.surface.Values(x, y, values[part.first:]); err != nil {
			return false, h.readError(part, err)
		}
	}
	return !slices.ContainsFunc(values, func(value float64) bool { return !num.Finite(value) }), nil
}

// cellValues returns the first covariate at a track's fixes, without interpolation.
func (h *habitat) cellValues(ctx context.Context, track *Track) ([]float64, error) {
	c, values := h.covariates[0], make([]float64, track.Len())
	r, isRaster := c.(*Raster)
	reprojects := isRaster && h.reprojects(r)
	for i := range values {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		x, y := track.X[i], track.Y[i]
		if reprojects {
			x, y = h.inRaster(r, x, y)
		}
		if values[i] = c.At(x, y); !num.Finite(values[i]) {
			values[i] = math.NaN()
		}
	}
	return values, checkCovariate(c)
}

// habitatOfTracks reads the covariates around the tracks, and finds the fixes that have no value.
func habitatOfTracks(ctx context.Context, tracks Tracks, covariates []Covariate) (*habitat, error) {
	if err := tracks.checkOnePlane(); err != nil {
		return nil, err
	}
	var xs, ys []float64
	var distance float64
	for _, track := range tracks {
		xs, ys = append(xs, track.X...), append(ys, track.Y...)
		for i := 1; i < track.Len(); i++ {
			distance += math.Hypot(track.X[i]-track.X[i-1], track.Y[i]-track.Y[i-1])
		}
	}
	h, err := newHabitat(covariates, habitatSite{tracks[0].Projection, tracks.Extent(), distance / float64(len(xs))})
	if err != nil {
		return nil, err
	}
	for i, part := range h.parts {
		if part.surface == nil {
			continue
		}
		if err := part.surface.Load(ctx, xs, ys); err != nil {
			return nil, cmp.Or(ctx.Err(), h.readError(&h.parts[i], err))
		}
	}
	return h, h.cover(ctx, tracks, len(xs))
}

// cover sets missing and covered, with a warning for each covariate that lacks values.
func (h *habitat) cover(ctx context.Context, tracks Tracks, fixes int) error {
	values, lacking := make([]float64, len(h.names)), make([]int, len(h.names))
	_, task := work.Start(ctx, "Reading covariates", int64(fixes))
	defer task.End()
	for _, track := range tracks {
		covered := make([]bool, track.Len())
		for i := range covered {
			var err error
			if covered[i], err = h.values(track.X[i], track.Y[i], values); err != nil || ctx.Err() != nil {
				return cmp.Or(ctx.Err(), err)
			}
			task.Add(1)
			for j, value := range values {
				if !num.Finite(value) {
					lacking[j]++
				}
			}
		}
		h.covered = append(h.covered, covered)
	}
	for j, n := range lacking {
		r, isRaster := h.covariates[j].(*Raster)
		h.missing = append(h.missing, float64(n)/float64(fixes))
		switch {
		case n == fixes && isRaster:
			return fmt.Errorf("100%% of the fixes are off the raster %s or on its no-data cells. It has %s and covers %s; the tracks have %s and cover %s",
				h.names[j], r.system(), r.Extent(), h.system(), h.site.extent)
		case n == fixes:
			return fmt.Errorf("%s is NaN or infinite at every fix; it is given the tracks' x and y, which cover %s", h.names[j], h.site.extent)
		case n > 0 && isRaster:
			h.warnings = append(h.warnings, fmt.Sprintf("%s of the fixes (%s of %s) are off the raster %s or on its no-data cells.",
				shareAsPercent(h.missing[j]), formatCount(n), formatCount(fixes), h.names[j]))
		case n > 0:
			h.warnings = append(h.warnings, fmt.Sprintf("%s has no value at %s of the fixes (%s of %s).",
				h.names[j], shareAsPercent(h.missing[j]), formatCount(n), formatCount(fixes)))
		}
	}
	return nil
}

// tabulate replaces each function by a table over the ground that the steps' bridges will reach.
func (h *habitat) tabulate(ctx context.Context, steps []euler.Step) error {
	const poorTable = 0.02
	e := h.site.extent.Widen(4 * h.site.move)
	for i, part := range h.parts {
		function, ok := part.Field.(slope.Function)
		if !ok {
			continue
		}
		table, err := langevin.Tabulate(ctx, function, steps, e.West, e.South, e.East, e.North)
		if err != nil {
			return err
		}
		if h.parts[i].Field = table; table.Error > poorTable {
			h.warnings = append(h.warnings, fmt.Sprintf("%s has edges or detail too fine for a lattice of 1,024 points a side: its gradient there is off by %s. "+
				"Smooth it, or make it a raster with lib.Rasterise.", h.names[part.first], shareAsPercent(table.Error)))
		}
	}
	return nil
}
