package raster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/num"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// MaxCovariates is the most covariates in one model.
//
//spoor:support
const MaxCovariates = 50

// reservedName is the name of the Langevin model's γ², which no covariate may take.
const reservedName = "gamma2"

// Landscape is covariates as seen from one coordinate system. It is a slope.Field.
//
//spoor:support
type Landscape struct {
	Covariates []Covariate
	Names      []string // distinct
	Parts      []LandscapePart
	Site       Site
	Warnings   []string

	// These are set by LandscapeOf.
	Missing []float64 // for each covariate, the share of fixes without a value
	Covered [][]bool  // for each track, the fixes at which all covariates have one
}

// Site is where a habitat will be used.
//
//spoor:support
type Site struct {
	Projection *geo.Projection
	Extent     geo.Extent
	Move       float64 // a typical step's length
}

// LandscapePart is one function, or a run of rasters on one grid, which are looked up together.
//
//spoor:support
type LandscapePart struct {
	slope.Field
	First   int // its first covariate
	Surface *gridded.Surface
}

// NewLandscape places the covariates in a site's coordinate system.
//
//spoor:support
func NewLandscape(covariates []Covariate, site Site) (*Landscape, error) {
	if len(covariates) > MaxCovariates {
		return nil, fault.Errorf(fault.ErrTooLarge, "there are %d covariates, and the limit is %d", len(covariates), MaxCovariates)
	}
	h := &Landscape{Covariates: slices.Clone(covariates), Site: site}
	for j, c := range covariates {
		if err := CheckCovariate(c); err != nil {
			return nil, fmt.Errorf("covariate %d: %w", j+1, err)
		}
		if _, ok := c.(*RasterStack); ok {
			return nil, fault.Errorf(fault.ErrBadOption, "%s changes with time, and only lib.FitSSF and lib.FitRSF can use that; take one of its rasters with On", c.Name())
		}
		if err := h.place(j); err != nil {
			return nil, fmt.Errorf("covariate %d: %w", j+1, err)
		}
		name := c.Name()
		for n := 2; name == reservedName || slices.Contains(h.Names, name); n++ {
			name = fmt.Sprintf("%s (%d)", c.Name(), n)
		}
		h.Names = append(h.Names, name)
	}
	for j := 0; j < len(covariates); j += h.Parts[len(h.Parts)-1].Layers() {
		part, err := h.newPart(j)
		if err != nil {
			return nil, err
		}
		h.Parts = append(h.Parts, part)
	}
	return h, nil
}

// newPart returns the part that begins with covariate j.
func (h *Landscape) newPart(j int) (LandscapePart, error) {
	first, ok := h.Covariates[j].(*Raster)
	if !ok {
		if f, ok := h.Covariates[j].(*CovariateFunc); ok && f.distance != nil {
			return LandscapePart{Field: *f.distance, First: j}, nil
		}
		e := h.Site.Extent
		step := max(1e-4*h.Site.Move, 1e-10*max(math.Abs(e.West), math.Abs(e.South), math.Abs(e.East), math.Abs(e.North)))
		return LandscapePart{Field: slope.Function{At: h.Covariates[j].At, Step: cmp.Or(step, 1e-4)}, First: j}, nil
	}
	var layers []*gridded.Raster
	for _, c := range h.Covariates[j:] {
		r, ok := c.(*Raster)
		if !ok || r.cells.Grid != first.cells.Grid || r.cells.Periodic != first.cells.Periodic || r.system() != first.system() {
			break
		}
		layers = append(layers, r.cells)
	}
	if err := h.relate(first); err != nil {
		return LandscapePart{}, err
	}
	xs, ys := geo.SamplePoints(h.Site.Extent)
	for i := range xs {
		if h.reprojects(first) {
			xs[i], ys[i] = h.inRaster(first, xs[i], ys[i])
		}
	}
	for _, c := range h.Covariates[j:][:len(layers)] {
		if r, ok := c.(*Raster); ok {
			h.Warnings = append(h.Warnings, r.warnings(xs, ys)...)
		}
	}
	surface := gridded.NewSurface(h.warp(first), layers...)
	return LandscapePart{surface, j, surface}, nil
}

// warp places the site's points on a raster. It is nil if both have the same coordinates.
func (h *Landscape) warp(r *Raster) *gridded.Warp {
	if !h.reprojects(r) {
		return nil
	}
	x, y := h.Site.Extent.Centre()
	place := func(x, y float64) (col, row float64) { return r.place(h.inRaster(r, x, y)) }
	return gridded.NewWarp(r.cells, place, x, y, h.Site.Extent.LongerSide())
}

// relate refuses a raster that cannot be placed in the site's coordinates.
func (h *Landscape) relate(r *Raster) error {
	tracks := h.Site.Projection
	switch {
	case r.unknown != "" && (tracks != nil || !r.unlabelled):
		return fmt.Errorf("the raster %s has %s, and the tracks have %s; name the raster's with RasterOptions.CRS, or reproject it with gdalwarp",
			r.name, r.unknown, h.system())
	case r.projection == nil || tracks != nil:
		return nil
	case r.projection.Geographic() || geo.System(r.projection).Unit() != 1:
		return fmt.Errorf("the raster %s has %s, which is not in metres, and the tracks have %s; set the tracks' Projection",
			r.name, r.system(), h.system())
	}
	h.Warnings = append(h.Warnings, fmt.Sprintf("The tracks have no coordinate system, and are taken to be in that of %s, %s.", r.name, r.projection))
	return nil
}

// system describes the tracks' coordinate system for a message, after the word "have".
func (h *Landscape) system() string {
	if h.Site.Projection == nil {
		return "no coordinate system (it is unknown)"
	}
	return "the coordinate system " + h.Site.Projection.String()
}

func (h *Landscape) reprojects(r *Raster) bool {
	return r.projection != nil && h.Site.Projection != nil && !r.projection.Equal(h.Site.Projection)
}

func (h *Landscape) inRaster(r *Raster, x, y float64) (float64, float64) {
	return r.projection.FromLonLat(h.Site.Projection.ToLonLat(x, y))
}

// Layers returns the number of covariates.
func (h *Landscape) Layers() int { return len(h.Covariates) }

// Gradients writes each covariate's gradient at the points.
func (h *Landscape) Gradients(points []float64, gradients [][]float64) error {
	for i := range h.Parts {
		part := &h.Parts[i]
		if err := part.Gradients(points, gradients[part.First:]); err != nil {
			return h.readError(part, err)
		}
	}
	return nil
}

func (h *Landscape) readError(part *LandscapePart, err error) error {
	return fmt.Errorf("the raster %s: %w", strings.Join(h.Names[part.First:][:part.Layers()], ", "), err)
}

// Values writes each covariate's value at a point, interpolated, and reports whether all have one.
func (h *Landscape) Values(x, y float64, values []float64) (complete bool, err error) {
	for i := range h.Parts {
		if part := &h.Parts[i]; part.Surface == nil {
			values[part.First] = h.Covariates[part.First].At(x, y)
		} else if err := part.Surface.Values(x, y, values[part.First:]); err != nil {
			return false, h.readError(part, err)
		}
	}
	return !slices.ContainsFunc(values, func(value float64) bool { return !num.Finite(value) }), nil
}

// cellValues returns the first covariate at a track's fixes, without interpolation.
func (h *Landscape) cellValues(ctx context.Context, track *track.Track) ([]float64, error) {
	c, values := h.Covariates[0], make([]float64, track.Len())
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
	return values, CheckCovariate(c)
}

// LandscapeOf reads the covariates around the tracks, and finds the fixes that have no value.
//
//spoor:support
func LandscapeOf(ctx context.Context, tracks track.Tracks, covariates []Covariate) (*Landscape, error) {
	if err := track.CheckOnePlane(tracks); err != nil {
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
	h, err := NewLandscape(covariates, Site{tracks[0].Projection, tracks.Extent(), distance / float64(len(xs))})
	if err != nil {
		return nil, err
	}
	for i, part := range h.Parts {
		if part.Surface == nil {
			continue
		}
		if err := part.Surface.Load(ctx, xs, ys); err != nil {
			return nil, cmp.Or(ctx.Err(), h.readError(&h.Parts[i], err))
		}
	}
	return h, h.cover(ctx, tracks, len(xs))
}

// cover sets Missing and Covered, with a warning for each covariate that lacks values.
func (h *Landscape) cover(ctx context.Context, tracks track.Tracks, fixes int) error {
	values, lacking := make([]float64, len(h.Names)), make([]int, len(h.Names))
	_, task := work.Start(ctx, "Reading covariates", int64(fixes))
	defer task.End()
	for _, track := range tracks {
		covered := make([]bool, track.Len())
		for i := range covered {
			var err error
			if covered[i], err = h.Values(track.X[i], track.Y[i], values); err != nil || ctx.Err() != nil {
				return cmp.Or(ctx.Err(), err)
			}
			task.Add(1)
			for j, value := range values {
				if !num.Finite(value) {
					lacking[j]++
				}
			}
		}
		h.Covered = append(h.Covered, covered)
	}
	for j, n := range lacking {
		r, isRaster := h.Covariates[j].(*Raster)
		h.Missing = append(h.Missing, float64(n)/float64(fixes))
		switch {
		case n == fixes && isRaster:
			return fmt.Errorf("100%% of the fixes are off the raster %s or on its no-data cells. It has %s and covers %s; the tracks have %s and cover %s",
				h.Names[j], r.system(), r.Extent(), h.system(), h.Site.Extent)
		case n == fixes:
			return fmt.Errorf("%s is NaN or infinite at every fix; it is given the tracks' x and y, which cover %s", h.Names[j], h.Site.Extent)
		case n > 0 && isRaster:
			h.Warnings = append(h.Warnings, fmt.Sprintf("%s of the fixes (%s of %s) are off the raster %s or on its no-data cells.",
				table.FormatPercent(h.Missing[j]), words.Count(n), words.Count(fixes), h.Names[j]))
		case n > 0:
			h.Warnings = append(h.Warnings, fmt.Sprintf("%s has no value at %s of the fixes (%s of %s).",
				h.Names[j], table.FormatPercent(h.Missing[j]), words.Count(n), words.Count(fixes)))
		}
	}
	return nil
}
