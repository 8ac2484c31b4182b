package raster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/track"
)

// A sampler keeps at most 256 MiB of tiles.
const (
	tileSide  = 64
	tileSlots = 8192
)

// unnamedClass is the level of all values that a categorical raster does not list, and that are at no fix.
const unnamedClass = "(unnamed)"

// Sampler gives the values of covariates at points in the tracks' coordinates, as the columns of a formula.
// A raster gives the value of the cell, without interpolation. Several goroutines may use it at once.
//
//spoor:support
type Sampler struct {
	Names    []string // of the covariates that it samples
	Warnings []string // about coordinate systems; it does not count the fixes that lack a value

	sources []sampled
	tiles   []atomic.Pointer[tile]
}

// sampled is one covariate: a function, or else one or more rasters.
type sampled struct {
	function Covariate
	layers   []*layer
	edges    []float64 // of a stack's periods
	levels   []string
}

// layer is a raster as seen from the tracks' coordinates.
type layer struct {
	*Raster
	slot  int           // where its tiles begin in the cache
	warp  *gridded.Warp // nil if it is in the tracks' coordinates
	codes map[float64]float64
}

type tile struct {
	of     *layer
	window gridded.Window
	values []float64
}

// NewSampler prepares those covariates whose names are among `wanted`, which is usually a formula's
// Variables. Other names in `wanted` are ignored. It is an error if a covariate has a value at no fix.
//
//spoor:support
func NewSampler(ctx context.Context, tracks track.Tracks, covariates []Covariate, wanted []string) (*Sampler, error) {
	if err := track.CheckOnePlane(tracks); err != nil {
		return nil, err
	}
	s, site := &Sampler{tiles: make([]atomic.Pointer[tile], tileSlots)}, Site{Projection: tracks[0].Projection, Extent: tracks.Extent()}
	for j, c := range covariates {
		if err := CheckCovariate(c); err != nil {
			return nil, fmt.Errorf("covariate %d: %w", j+1, err)
		}
		if !slices.Contains(wanted, c.Name()) {
			continue
		}
		if slices.Contains(s.Names, c.Name()) {
			return nil, fault.Errorf(fault.ErrBadOption, "two covariates have the name %q; give each its own, for example with RasterOptions.Name", c.Name())
		}
		source, err := s.place(c, site)
		if err == nil {
			err = s.survey(ctx, &source, c, tracks, site)
		}
		if err != nil {
			return nil, err
		}
		s.Names, s.sources = append(s.Names, c.Name()), append(s.sources, source)
	}
	return s, nil
}

func (s *Sampler) place(c Covariate, site Site) (source sampled, err error) {
	parts := []Covariate{c}
	if stack, ok := c.(*RasterStack); ok {
		parts, source.edges = nil, stack.edges
		for _, r := range stack.rasters {
			parts = append(parts, r)
		}
	}
	for i, part := range parts {
		h, err := NewLandscape([]Covariate{part}, site)
		if err != nil {
			return source, err
		}
		s.Warnings = words.AppendDistinct(s.Warnings, h.Warnings...)
		r, ok := part.(*Raster)
		if !ok {
			return sampled{function: h.Covariates[0]}, nil
		}
		source.layers = append(source.layers, &layer{Raster: r, warp: h.warp(r), slot: 1637*len(s.sources) + 2731*i})
	}
	return source, nil
}

// survey makes sure that some fix has a value, and lists the levels of a categorical covariate.
func (s *Sampler) survey(ctx context.Context, source *sampled, c Covariate, tracks track.Tracks, site Site) error {
	categorical, found := source.layers != nil && source.layers[0].classes != nil, false
	codes := map[*layer]map[float64]float64{}
	add := func(l *layer, value float64) {
		if _, known := codes[l][value]; !known {
			source.levels = words.AppendDistinct(source.levels, l.ClassName(value))
			codes[l][value] = float64(slices.Index(source.levels, l.ClassName(value)))
		}
	}
	for _, l := range source.layers {
		codes[l] = map[float64]float64{}
		for _, class := range l.classes {
			add(l, class.Value)
		}
	}
	for _, t := range tracks {
		if source.edges != nil && t.Elapsed {
			return fault.Errorf(fault.ErrBadOption, "%s changes with the date, but the fixes of %s have no dates; use a single raster", c.Name(), t.Name())
		}
		values := make([]float64, t.Len())
		if err := cmp.Or(ctx.Err(), s.fill(source, t.X, t.Y, t.T, values)); err != nil {
			return err
		}
		for i, value := range values {
			if found = found || !math.IsNaN(value); categorical && !math.IsNaN(value) {
				add(source.layers[max(0, period(source.edges, t.T[i]))], value)
			}
		}
		if found && !categorical {
			return nil
		}
	}
	switch r, isRaster := c.(*Raster); {
	case !found && isRaster:
		return fmt.Errorf("100%% of the fixes are off the raster %s or on its no-data cells. It has %s and covers %s; the tracks have %s and cover %s",
			r.name, r.system(), r.Extent(), (&Landscape{Site: site}).system(), site.Extent)
	case !found:
		return fmt.Errorf("no fix has a value of %v; check its places and dates against the tracks, which cover %s", c, site.Extent)
	}
	source.levels = append(source.levels, unnamedClass)
	for _, l := range source.layers {
		l.codes = codes[l]
	}
	return nil
}

// Columns returns a column of n rows for each covariate, for [Sampler.Sample] to fill. That of a categorical raster is a
// factor, with the classes in order of value. The caller may add other columns.
func (s *Sampler) Columns(n int) regress.Columns {
	columns := regress.Columns{}
	for j, name := range s.Names {
		columns[name] = regress.Values{Numbers: make([]float64, n), Levels: s.sources[j].levels}
	}
	return columns
}

// Sample writes the values at the points and times into the first len(x) rows of the columns, with NaN
// where there is none. It skips covariates that have no column. The times may be nil unless [Sampler.Changes] returns some.
func (s *Sampler) Sample(x, y, t []float64, into regress.Columns) error {
	for j, name := range s.Names {
		if column, ok := into[name]; ok {
			if err := s.fill(&s.sources[j], x, y, t, column.Numbers[:len(x)]); err != nil {
				return err
			}
		}
	}
	return nil
}

// Changes returns the times at which any stack changes, in rising order. It is empty if there is no stack.
func (s *Sampler) Changes() (times []float64) {
	for _, source := range s.sources {
		times = append(times, source.edges...)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// Finest returns the raster with the smallest cells, or nil if no covariate is a raster or a stack.
func (s *Sampler) Finest() (finest *Raster) {
	for _, source := range s.sources {
		for _, l := range source.layers {
			if finest == nil || GroundCellHeight(l.Raster) < 0.999*GroundCellHeight(finest) {
				finest = l.Raster
			}
		}
	}
	return finest
}

func (s *Sampler) fill(source *sampled, x, y, t, values []float64) (err error) {
	if source.function != nil {
		for i := range values {
			if values[i] = source.function.At(x[i], y[i]); !num.Finite(values[i]) {
				values[i] = math.NaN()
			}
		}
		return CheckCovariate(source.function)
	}
	l := source.layers[0]
	if source.edges == nil && l.fillPlain(x, y, values) {
		for i := 0; l.codes != nil && i < len(values); i++ {
			values[i] = l.code(values[i], source.levels)
		}
		return nil
	}
	for i := range values {
		if source.edges != nil {
			k := period(source.edges, t[i])
			if values[i] = math.NaN(); k < 0 {
				continue
			}
			l = source.layers[k]
		}
		if values[i], err = s.cell(l, x[i], y[i]); err != nil {
			return fmt.Errorf("cannot read the raster %s: %w", l.name, err)
		}
		if l.codes != nil {
			values[i] = l.code(values[i], source.levels)
		}
	}
	return nil
}

// fillPlain is a faster loop for the usual raster: one in memory, not rotated, and in the tracks' coordinates. It reports false for any other.
func (l *layer) fillPlain(x, y, values []float64) bool {
	g := l.cells
	memory, ok := g.Source.(gridded.Memory)
	if !ok || l.warp != nil || g.Periodic || g.XRow != 0 || g.YCol != 0 {
		return false
	}
	x0, y0, width, height, cols, rows := g.X0, g.Y0, g.XCol, g.YRow, float64(g.Cols), float64(g.Rows)
	for i := range values {
		if across, down := (x[i]-x0)/width, (y[i]-y0)/height; across >= 0 && across < cols && down >= 0 && down < rows {
			values[i] = memory.Values[int(down)*memory.Cols+int(across)]
		} else {
			values[i] = math.NaN()
		}
	}
	return true
}

// code returns the level of a cell's value, or the value itself if the raster has no classes.
func (l *layer) code(value float64, levels []string) float64 {
	if l.codes == nil || math.IsNaN(value) {
		return value
	}
	if code, listed := l.codes[value]; listed {
		return code
	}
	return float64(len(levels) - 1)
}

func (s *Sampler) cell(l *layer, x, y float64) (float64, error) {
	g := l.cells
	var across, down float64
	if l.warp == nil {
		across, down = g.Place(x, y)
	} else {
		across, down = l.warp.Place(x, y)
	}
	if g.Periodic {
		across -= float64(g.Cols) * math.Floor(across/float64(g.Cols))
	}
	if !g.Holds(across, down) {
		return math.NaN(), nil
	}
	col, row := int(across), int(down)
	if memory, ok := g.Source.(gridded.Memory); ok {
		return memory.Values[row*memory.Cols+col], nil
	}
	left, top := col&^(tileSide-1), row&^(tileSide-1)
	slot := &s.tiles[uint(l.slot+91*(row/tileSide)+col/tileSide)%tileSlots]
	t := slot.Load()
	if t == nil || t.of != l || t.window.Col != left || t.window.Row != top {
		w := gridded.Window{Col: left, Row: top, Cols: min(tileSide, g.Cols-left), Rows: min(tileSide, g.Rows-top)}
		t = &tile{l, w, make([]float64, w.Cols*w.Rows)}
		if err := g.Read(w, t.values); err != nil {
			return math.NaN(), err
		}
		slot.Store(t)
	}
	return t.values[(row-top)*t.window.Cols+col-left], nil
}
