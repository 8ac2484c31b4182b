package canvas

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"spoor/lib/geo"
)

// Geography is what a map knows about its place on Earth, and what it shows of that.
type Geography struct {
	Projection            *geo.Projection // nil if the place is unknown
	Degrees, Arrow, Inset bool
	World                 []geo.Feature // the land of the inset, in degrees
	Credit                string        // printed inside the frame
	Labels                []Label       // the most important first
	Under                 int           // how many of the panel's marks lie under the grid
}

// window is the part of the globe that a view shows. It is made of cells, which are rectangles of
// longitude and latitude in which the projection has no cut. Shapes are clipped to the cells before
// they are projected, so it does not matter what the projection does to the far side of the Earth.
type window struct {
	*view
	projection *geo.Projection
	box        vg.Rectangle // its longitudes may pass ±180°
	cells      []vg.Rectangle
}

var wholeGlobe = vg.Rectangle{Min: vg.Point{X: -180, Y: -90}, Max: vg.Point{X: 180, Y: 90}}

// lonLat returns the place at a point of the view, or NaN if the point is off the globe.
func (v *view) lonLat(p *geo.Projection, at vg.Point) (lon, lat float64) {
	lon, lat = p.ToLonLat(v.x.value(float64(at.X)), v.y.value(float64(at.Y)))
	if back := v.at(p.FromLonLat(lon, lat)).Sub(at); !(back.Dot(back) < 1) {
		return math.NaN(), math.NaN()
	}
	return lon, lat
}

// showsPole reports whether the north (90) or the south (−90) pole is a point in the view.
func (v *view) showsPole(p *geo.Projection, lat float64) bool {
	at := v.at(p.FromLonLat(0, lat))
	return isPlaced(at) && v.Contains(at)
}

// degreeBox returns the longitudes and latitudes in the view, with a margin.
func (v *view) degreeBox(p *geo.Projection) vg.Rectangle {
	const steps = 12
	middle, _ := v.lonLat(p, v.Center())
	var places []vg.Point
	for k := range (steps + 1) * (steps + 1) {
		lon, lat := v.lonLat(p, vg.Point{X: v.X(float64(k%(steps+1)) / steps), Y: v.Y(float64(k/(steps+1)) / steps)})
		if math.IsNaN(middle + lon) {
			return wholeGlobe
		}
		places = append(places, vg.Point{X: vg.Length(middle + math.Remainder(lon-middle, 360)), Y: vg.Length(lat)})
	}
	box := boxOf(places)
	margin := box.Size().Scale(0.08)
	box.Min, box.Max = box.Min.Sub(margin), box.Max.Add(margin)
	north, south := v.showsPole(p, 90), v.showsPole(p, -90)
	if north || south || box.Size().X > 340 {
		box.Min.X, box.Max.X = -180, 180
	}
	if north || box.Max.Y > 90 {
		box.Max.Y = 90
	}
	if south || box.Min.Y < -90 {
		box.Min.Y = -90
	}
	return box
}

func boxOf(points []vg.Point) vg.Rectangle {
	box := vg.Rectangle{Min: points[0], Max: points[0]}
	for _, p := range points {
		box = vg.Rectangle{Min: vg.Point{X: min(box.Min.X, p.X), Y: min(box.Min.Y, p.Y)}, Max: vg.Point{X: max(box.Max.X, p.X), Y: max(box.Max.Y, p.Y)}}
	}
	return box
}

func overlaps(a, b vg.Rectangle) bool {
	return a.Min.X <= b.Max.X && b.Min.X <= a.Max.X && a.Min.Y <= b.Max.Y && b.Min.Y <= a.Max.Y
}

// window halves the view's box until the projection is smooth in each part. What is left lies along
// the edge of the projection, and is not drawn.
func (v *view) window(p *geo.Projection) *window {
	const mostTries, finestShare = 200, 1.0 / 200
	if v.globe != nil {
		return v.globe
	}
	w := &window{view: v, projection: p, box: v.degreeBox(p)}
	v.globe = w
	const hair = 1e-7 // keeps a cell on its own side of a cut at 180°
	queue := []vg.Rectangle{{Min: w.box.Min.Add(vg.Point{X: hair, Y: hair}), Max: w.box.Max.Sub(vg.Point{X: hair, Y: hair})}}
	for i := 0; i < min(len(queue), mostTries); i++ {
		cell := queue[i]
		first, second := cell, cell
		if rough := w.roughSide(cell); rough == (vg.Point{}) {
			w.cells = append(w.cells, cell)
			continue
		} else if max(rough.X, rough.Y) < finestShare*w.box.Size().X {
			continue
		} else if middle := cell.Min.Add(cell.Max).Scale(0.5); rough.X > rough.Y {
			first.Max.X, second.Min.X = middle.X, middle.X
		} else {
			first.Max.Y, second.Min.Y = middle.Y, middle.Y
		}
		queue = append(queue, first, second)
	}
	return w
}

// roughSide returns the size of a side of the cell that the projection breaks, or the cell's whole size
// if it is turned inside out. It returns 0 if the projection is smooth there.
func (w *window) roughSide(cell vg.Rectangle) (rough vg.Point) {
	outline := densified(corners(cell), cell.Size().Scale(1.0/16))
	placed := make([]vg.Point, len(outline))
	for i, p := range outline {
		placed[i] = w.project(p)
	}
	for i := 1; i < len(outline); i++ {
		chord, off := placed[i].Sub(placed[i-1]), w.project(outline[i-1].Add(outline[i]).Scale(0.5)).Sub(placed[i-1].Add(placed[i]).Scale(0.5))
		if !(off.Dot(off) <= 0.02*chord.Dot(chord)+0.01) {
			if rough.X = cell.Size().X; outline[i].X == outline[i-1].X {
				return vg.Point{Y: cell.Size().Y}
			}
		}
	}
	if rough.X == 0 && !(signedArea(placed) > 0) {
		return cell.Size()
	}
	return rough
}

func signedArea(ring []vg.Point) (area vg.Length) {
	for i := 2; i < len(ring); i++ {
		a, b := ring[i-1].Sub(ring[0]), ring[i].Sub(ring[0])
		area += (a.X*b.Y - a.Y*b.X) / 2
	}
	return area
}

func (w *window) project(p vg.Point) vg.Point {
	return w.at(w.projection.FromLonLat(math.Remainder(float64(p.X), 360), float64(p.Y)))
}

// densified returns a line with more points, so that no edge is longer than a step along either axis.
func densified(line []vg.Point, step vg.Point) []vg.Point {
	dense := append(make([]vg.Point, 0, len(line)), line[0])
	for i, p := range line[1:] {
		edge := p.Sub(line[i])
		parts := min(math.Ceil(max(math.Abs(float64(edge.X/step.X)), math.Abs(float64(edge.Y/step.Y)))), 400)
		for k := 1.0; k < parts; k++ {
			dense = append(dense, line[i].Add(edge.Scale(vg.Length(k/parts))))
		}
		dense = append(dense, p)
	}
	return dense
}

// trace returns the parts of a line or a ring in degrees that may show, as points of the view.
func (w *window) trace(path []geo.Point, isRing bool) (parts [][]vg.Point) {
	west, south, east, north := path[0].X, path[0].Y, path[0].X, path[0].Y
	for _, p := range path {
		west, south, east, north = min(west, p.X), min(south, p.Y), max(east, p.X), max(north, p.Y)
	}
	for _, turn := range [...]float64{-360, 0, 360} {
		box := vg.Rectangle{Min: vg.Point{X: vg.Length(west + turn), Y: vg.Length(south)}, Max: vg.Point{X: vg.Length(east + turn), Y: vg.Length(north)}}
		if !overlaps(box, w.box) {
			continue
		}
		points := make([]vg.Point, len(path))
		for i, p := range path {
			points[i] = vg.Point{X: vg.Length(p.X + turn), Y: vg.Length(p.Y)}
		}
		for _, cell := range w.cells {
			var pieces [][]vg.Point
			switch clip := (draw.Canvas{Rectangle: cell}); {
			case !overlaps(box, cell):
			case clip.Contains(box.Min) && clip.Contains(box.Max):
				pieces = [][]vg.Point{points}
			case !isRing:
				pieces = clip.ClipLinesXY(points)
			default:
				if ring := clip.ClipPolygonXY(points); len(ring) > 2 {
					pieces = [][]vg.Point{append(ring, ring[0])}
				}
			}
			for _, piece := range pieces {
				parts = append(parts, w.projectLine(piece, cell))
			}
		}
	}
	return parts
}

// projectLine projects a line that lies in a cell. Long edges are bent, and those too short to see are left out.
func (w *window) projectLine(line []vg.Point, cell vg.Rectangle) (placed []vg.Point) {
	var last vg.Point
	tiny := cell.Size().Scale(finest / max(w.Size().X, w.Size().Y))
	line = densified(line, vg.Point{X: min(cell.Size().X/32, 2), Y: min(cell.Size().Y/32, 2)})
	for i, p := range line {
		if move := p.Sub(last); i > 0 && i < len(line)-1 && max(move.X, -move.X) < tiny.X && max(move.Y, -move.Y) < tiny.Y {
			continue
		}
		if at := w.project(p); isPlaced(at) {
			placed, last = append(placed, at), p
		}
	}
	return placed
}

// outlines returns a ring without the edges along which data in degrees are cut: at 180° and at the poles.
func outlines(ring []geo.Point) (lines [][]geo.Point) {
	start := 0
	for i := 1; i <= len(ring); i++ {
		if i == len(ring) || max(math.Abs(math.Abs(ring[i-1].X)-180), math.Abs(ring[i-1].X-ring[i].X)) < 1e-3 || min(math.Abs(ring[i-1].Y), math.Abs(ring[i].Y)) > 89.99 {
			lines, start = append(lines, ring[start:i]), i
		}
	}
	return slices.DeleteFunc(lines, func(line []geo.Point) bool { return len(line) < 2 })
}

// FeatureStyle is how [Panel.Features] draws.
type FeatureStyle struct {
	Pen                   // of lines and outlines; points take its colour
	Fill      color.NRGBA // of polygons
	InDegrees bool        // the features are not in the map's coordinates, but in longitude and latitude
	Widest    float64     // if not 0, a map that is more metres across than this leaves the features out
	Merged    bool        // the fill lies on the outlines, which so show only around all polygons together
}

// Features draws points, lines and polygons. It does not widen the axes.
func (p *Panel) Features(features []geo.Feature, s FeatureStyle) {
	projection, dot := p.Geography.Projection, Pen{Colour: s.Colour, Width: 9, Symbol: Triangle, Label: s.Label}
	var x, y []float64
	for _, f := range features {
		for _, at := range f.Points {
			if s.InDegrees {
				at.X, at.Y = Project(projection, at.X, at.Y)
			}
			x, y = append(x, at.X), append(y, at.Y)
		}
		if len(f.Polygons) > 0 && s.Fill.A > 0 {
			p.KeyPatch(s.Label, Blend(s.Fill, s.Colour, 0.25))
		} else if len(f.Lines)+len(f.Polygons) > 0 {
			p.KeyLine(s.Pen)
		}
	}
	if len(x) > 50 {
		dot.Symbol, dot.Width = Disc, 4
	}
	if len(x) > 0 {
		p.KeyPoint(dot)
	}
	p.draw(func(v *view) {
		if s.Widest > 0 && v.x.high-v.x.low > s.Widest {
			return
		}
		trace, edges := v.tracePlane, func(ring []geo.Point) [][]geo.Point { return [][]geo.Point{ring} }
		if s.InDegrees {
			trace, edges = v.window(projection).trace, outlines
		}
		var rings, lines [][]vg.Point
		for _, f := range features {
			for _, line := range f.Lines {
				lines = append(lines, trace(line, false)...)
			}
			for _, ring := range slices.Concat(f.Polygons...) {
				parts := trace(ring, true)
				if rings = append(rings, parts...); len(parts) > 0 {
					for _, edge := range edges(ring) {
						lines = append(lines, trace(edge, false)...)
					}
				}
			}
		}
		if !s.Merged {
			v.fill(rings, s.Fill)
		}
		if v.stroke(lines, s.Pen); s.Merged {
			v.fill(rings, s.Fill)
		}
		v.scatter(x, y, func(_ int, at vg.Point) { v.symbol(at, dot) })
	})
}

// tracePlane is [window.trace] for a path in the map's own coordinates.
func (v *view) tracePlane(path []geo.Point, _ bool) [][]vg.Point {
	x, y := make([]float64, len(path)), make([]float64, len(path))
	for i, p := range path {
		x[i], y[i] = p.X, p.Y
	}
	return slices.DeleteFunc(v.place(x, y), func(line []vg.Point) bool { return !overlaps(boxOf(line), v.Rectangle) })
}

// Project returns a place's coordinates, or NaN if it is so far away that the projection misplaces it.
func Project(p *geo.Projection, lon, lat float64) (x, y float64) {
	x, y = p.FromLonLat(lon, lat)
	if backLon, backLat := p.ToLonLat(x, y); !(math.Abs(backLat-lat)+math.Abs(math.Remainder(backLon-lon, 360))*math.Cos(lat*math.Pi/180) < 1e-3) {
		return math.NaN(), math.NaN()
	}
	return x, y
}

// Globe fills all that shows of the Earth with a colour.
func (p *Panel) Globe(colour color.NRGBA) {
	projection := p.Geography.Projection
	p.draw(func(v *view) {
		var rings [][]vg.Point
		w := v.window(projection)
		for _, cell := range w.cells {
			rings = append(rings, w.projectLine(corners(cell), cell))
		}
		v.fill(rings, colour)
	})
}
