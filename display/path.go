package display

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sort"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(func(p *lib.Path) ([]mapLayer, error) { return pathLayers(p, nil) })
	RegisterLayer(func(r *lib.Reckoning) ([]mapLayer, error) { return pathLayers(&r.Path, nil) })
	RegisterLayer(func(m *lib.Melding) ([]mapLayer, error) { return correctionLayers(&m.Path, m.Raw, m.Fixes) })
	RegisterLayer(func(d *lib.Downscaling) ([]mapLayer, error) { return correctionLayers(&d.Path, d.Raw, d.Fixes) })
}

// bandSDs is the half-width of a 95% band on one axis, and regionSDs the radius of a 95% region
// on two, in standard deviations.
const (
	bandSDs   = 1.959963984540054
	regionSDs = 2.447746830680816
)

// pathKey is a path's name in a legend.
func pathKey(p *lib.Path) string { return cmp.Or(p.Method, p.ID, "path") }

// inTimeOrder returns a valid path with its times increasing, as those of a prediction need not be.
func inTimeOrder(p *lib.Path) (*lib.Path, error) {
	if err := p.Check(); err != nil || slices.IsSorted(p.T) {
		return p, err
	}
	order := make([]int, p.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.T[a], p.T[b]) })
	sorted := *p
	for _, values := range []*[]float64{&sorted.T, &sorted.X, &sorted.Y, &sorted.SDX, &sorted.SDY} {
		old := *values
		*values = slices.Clone(old)
		for i := range old {
			(*values)[i] = old[order[i]]
		}
	}
	return &sorted, nil
}

// pathLayers draws a path over the 95% regions of its positions, and under its fixes if it has any.
func pathLayers(p *lib.Path, fixes *lib.Track) ([]mapLayer, error) {
	p, err := inTimeOrder(p)
	if err != nil {
		return nil, err
	}
	return []mapLayer{{name: canvas.Join(p.ID, ": ", p.Method), id: p.ID, projection: p.Projection, depth: trackDepth, warnings: p.Warnings, draw: func(m *mapPanel) {
		colour := m.colourOf(p.ID)
		if p.SDX != nil {
			x, y := m.project(pathRegions(p))
			m.Polygon(x, y, canvas.Pen{Colour: canvas.Faded(colour, canvas.BandOpacity), Label: "95% region"})
		}
		x, y := m.project(p.X, p.Y)
		m.play(mover{colour, p.T, x, y, p.Elapsed}, func() { m.Line(x, y, canvas.Pen{Colour: colour, Width: 1.3, Label: pathKey(p)}) })
		if fixes != nil {
			x, y := m.project(fixes.X, fixes.Y)
			m.Points(x, y, fixesPen(fixes.Len(), "fixes"))
		}
	}}}, nil
}

func fixesPen(count int, label string) canvas.Pen {
	return canvas.Pen{Colour: canvas.Ink, Width: min(max(8-2.2*math.Log10(float64(count)), 1.5), 5), Label: label}
}

// pathRegions returns rings whose union is the ground that a path's 95% ellipses sweep. They all
// turn the same way, so that where they overlap they are painted once.
func pathRegions(p *lib.Path) (x, y []float64) {
	const mostRings, halfCorners = 3000, 10
	stride := 1 + p.Len()/mostRings
	for from := 0; from < max(p.Len()-1, 1); from += stride {
		to := min(from+stride, p.Len()-1)
		heading := math.Atan2(p.Y[to]-p.Y[from], p.X[to]-p.X[from])
		// Half of the ellipse ahead, and then half of the one behind.
		for half, i := range [2]int{to, from} {
			for k := range halfCorners + 1 {
				sin, cos := math.Sincos(heading + math.Pi*(float64(half)-0.5+float64(k)/halfCorners))
				a, b := p.SDX[i]*cos, p.SDY[i]*sin
				reach := regionSDs / max(math.Hypot(a, b), math.SmallestNonzeroFloat32)
				x, y = append(x, p.X[i]+reach*a*p.SDX[i]), append(y, p.Y[i]+reach*b*p.SDY[i])
			}
		}
		x, y = append(x, math.NaN()), append(y, math.NaN())
	}
	return x, y
}

func correctionLayers(p, raw *lib.Path, fixes *lib.Track) ([]mapLayer, error) {
	if err := cmp.Or(raw.Check(), fixes.Check()); err != nil {
		return nil, err
	}
	layers, err := pathLayers(p, fixes)
	if err != nil {
		return nil, err
	}
	corrected := layers[0].draw
	layers[0].draw = func(m *mapPanel) {
		x, y := m.project(raw.X, raw.Y)
		m.Line(x, y, canvas.Pen{Colour: canvas.Grey, Width: 1, Label: pathKey(raw)})
		corrected(m)
	}
	return layers, nil
}

// Path draws paths against time, x above y, each with its 95% band. A value is a lib.Path or any
// result that embeds one; a melding or a downscaling brings its fixes. A *lib.Track is drawn as
// fixes, and lib.Tracks, such as sample paths, as thin lines. Add m.Raw to see the path before its
// correction.
//
// A band is hard to see on the scale of a whole trip: [PathBetween] shows a part.
func Path(values ...any) *Figure { return PathBetween(math.Inf(-1), math.Inf(1), values...) }

// PathBetween is [Path] from one time to another, in seconds on the paths' clock.
func PathBetween(from, to float64, values ...any) *Figure {
	chart := pathChart{from: from, to: to}
	for i, v := range values {
		if err := chart.add(v); err != nil {
			return failedf("value %d of the picture: %w", i+1, err)
		}
	}
	if len(chart.paths) == 0 {
		return failedf("there is no path to draw; give one from a function such as lib.Meld or lib.Predict")
	}
	first := chart.paths[0]
	if !(from < to && from < first.T[first.Len()-1] && first.T[0] < to) {
		return failedf("the path runs from %.15g to %.15g, so it has no positions from %.15g to %.15g", first.T[0], first.T[first.Len()-1], from, to)
	}
	f := gridFigure(1, chart.panel(0), chart.panel(1)).Title(first.ID)
	for _, p := range chart.paths {
		f = f.warn(p.Warnings...)
	}
	return f
}

// pathChart is what [PathBetween] draws.
type pathChart struct {
	from, to float64
	paths    []*lib.Path
	tracks   []*lib.Track
	samples  lib.Tracks
}

func (c *pathChart) add(v any) error {
	if isNilPointer(v) {
		return errors.New("it is nil; look at the error of the call that made it")
	}
	switch v := v.(type) {
	case lib.Path:
		return c.add(&v)
	case *lib.Path:
		p, err := inTimeOrder(v)
		c.paths = append(c.paths, p)
		return err
	case *lib.Melding:
		return cmp.Or(c.add(&v.Path), c.addFixes(v.Fixes))
	case *lib.Downscaling:
		return cmp.Or(c.add(&v.Path), c.addFixes(v.Fixes))
	case *lib.Track:
		c.tracks = append(c.tracks, v)
		return v.Check()
	case lib.Tracks:
		if len(v) == 1 {
			return c.add(v[0])
		}
		for _, track := range v {
			if err := track.Check(); err != nil {
				return err
			}
		}
		c.samples = append(c.samples, v...)
		return nil
	}
	if result := reflect.Indirect(reflect.ValueOf(v)); result.Kind() == reflect.Struct {
		if field, ok := result.Type().FieldByName("Path"); ok && len(field.Index) == 1 && field.Type == reflect.TypeFor[lib.Path]() {
			return c.add(result.FieldByIndex(field.Index).Interface())
		}
	}
	return fmt.Errorf("a value of type %T is not a path; give paths, and tracks for their fixes", v)
}

// addFixes adds a correction's fixes, unless another has brought the same.
func (c *pathChart) addFixes(fixes *lib.Track) error {
	if fixes != nil && slices.ContainsFunc(c.tracks, func(t *lib.Track) bool { return t != nil && slices.Equal(t.T, fixes.T) }) {
		return nil
	}
	return c.add(fixes)
}

// part returns the range of some times that the chart shows, with so many more at each end.
func (c *pathChart) part(times []float64, beyond int) (from, to int) {
	from, to = sort.SearchFloat64s(times, c.from), sort.SearchFloat64s(times, math.Nextafter(c.to, math.Inf(1)))
	return max(from-beyond, 0), min(to+beyond, len(times))
}

// series returns one axis of the part that is shown, in the first path's projection.
func (c *pathChart) series(axis int, t, x, y []float64, projection *lib.Projection, beyond int) (times, values []float64) {
	from, to := c.part(t, beyond)
	plane := mapPanel{from: projection, to: cmp.Or(c.paths[0].Projection, projection)}
	x, y = plane.project(x[from:to], y[from:to])
	return t[from:to], [2][]float64{x, y}[axis]
}

func (c *pathChart) panel(which int) *canvas.Panel {
	first := c.paths[0]
	clock := clockAxis(first.Elapsed)
	if !math.IsInf(c.from, 0) || !math.IsInf(c.to, 0) {
		clock.Low, clock.High = max(c.from, first.T[0]), min(c.to, first.T[first.Len()-1])
	}
	p := canvas.NewPanel("", clock, canvas.Axis{Label: [2]string{"Easting", "Northing"}[which], Unit: lib.Metres})
	p.Aspect = 0.36
	for i, path := range c.paths {
		if path.SDX == nil {
			continue
		}
		t, mean := c.series(which, path.T, path.X, path.Y, path.Projection, 1)
		from, _ := c.part(path.T, 1)
		low, high := slices.Clone(mean), slices.Clone(mean)
		for k, sd := range [2][]float64{path.SDX, path.SDY}[which][from:][:len(t)] {
			low[k], high[k] = mean[k]-bandSDs*sd, mean[k]+bandSDs*sd
		}
		p.Band(t, low, high, canvas.Pen{Colour: canvas.Hue(i), Label: pathKey(path) + ", 95% band"})
	}
	for _, track := range c.samples {
		t, values := c.series(which, track.T, track.X, track.Y, track.Projection, 1)
		p.Line(t, values, canvas.Pen{Colour: canvas.Faded(canvas.SoftInk, 0.4), Width: 0.6, Label: "sample paths"})
	}
	for i, path := range c.paths {
		style := canvas.Pen{Colour: canvas.Hue(i), Label: pathKey(path)}
		if path.SDX != nil {
			style.Label += ", 95% band"
		}
		t, mean := c.series(which, path.T, path.X, path.Y, path.Projection, 1)
		p.Line(t, mean, style)
	}
	for _, track := range c.tracks {
		t, values := c.series(which, track.T, track.X, track.Y, track.Projection, 0)
		p.Points(t, values, fixesPen(len(t), "fixes"))
	}
	return p
}
