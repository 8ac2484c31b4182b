package canvas

import (
	"cmp"
	"image/color"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"spoor/lib/geo"
)

// Label is a name at a place on a map. It is left out if there is no room for it.
type Label struct {
	X, Y   float64
	Text   string
	Colour color.NRGBA
	Beside bool // it stands beside its place, and not on it
	Town   bool // it brings its own dot, and gives way to the data
}

const (
	placeText      = 10.5 // the size of labels, in pixels
	busyCell       = 6    // the side of the squares in which data are counted
	widestForInset = 12e6 // metres; a wider map shows by itself where it is
	townGap        = 48   // the least distance between two towns
	mostTowns      = 12
)

// room records which parts of a frame are taken.
type room struct {
	*view
	busy  map[[2]int]bool // the squares that hold data
	taken []vg.Rectangle
}

// crowd returns the number of squares with data under a box.
func (r *room) crowd(box vg.Rectangle) (n int) {
	for i := int(box.Min.X / busyCell); i <= int(box.Max.X/busyCell); i++ {
		for j := int(box.Min.Y / busyCell); j <= int(box.Max.Y/busyCell); j++ {
			if r.busy[[2]int{i, j}] {
				n++
			}
		}
	}
	return n
}

func (r *room) isFree(box vg.Rectangle) bool {
	return r.Contains(box.Min) && r.Contains(box.Max) && !slices.ContainsFunc(r.taken, func(other vg.Rectangle) bool { return overlaps(box, other) })
}

// take returns the free box with the fewest data under it, and of equal ones the first.
func (r *room) take(mostCrowd int, boxes ...vg.Rectangle) (vg.Rectangle, bool) {
	boxes = slices.DeleteFunc(boxes, func(box vg.Rectangle) bool { return !r.isFree(box) || r.crowd(box) > mostCrowd })
	if len(boxes) == 0 {
		return vg.Rectangle{}, false
	}
	best := slices.MinFunc(boxes, func(a, b vg.Rectangle) int { return cmp.Compare(r.crowd(a), r.crowd(b)) })
	r.taken = append(r.taken, best)
	return best, true
}

func boxAround(middle vg.Point, width, height vg.Length) vg.Rectangle {
	half := vg.Point{X: width / 2, Y: height / 2}
	return vg.Rectangle{Min: middle.Sub(half), Max: middle.Add(half)}
}

// corner takes a box in the emptiest corner.
func (r *room) corner(width, height vg.Length) (vg.Rectangle, bool) {
	left, right, top, bottom := r.Min.X+8+width/2, r.Max.X-8-width/2, r.Max.Y-8-height/2, r.Min.Y+8+height/2
	var boxes []vg.Rectangle
	for _, middle := range []vg.Point{{X: right, Y: top}, {X: left, Y: top}, {X: right, Y: bottom}, {X: right, Y: bottom + 20}, {X: left, Y: bottom + 20}} {
		boxes = append(boxes, boxAround(middle, width, height))
	}
	return r.take(math.MaxInt, boxes...)
}

// drawFurniture draws a map's credit, inset, north arrow and labels, so that none covers another.
func (fr *frame) drawFurniture(v *view, scaleBar vg.Rectangle, degrees []Label) {
	g := fr.Geography
	if !g.Inset && !g.Arrow && g.Credit == "" && len(g.Labels)+len(degrees) == 0 {
		return
	}
	r := &room{view: v, busy: map[[2]int]bool{}, taken: []vg.Rectangle{scaleBar}}
	for k, x := range fr.X.Data[:min(len(fr.X.Data), len(fr.Y.Data))] {
		for i, y := 0, fr.Y.Data[k]; i < min(len(x), len(y)); i += 1 + len(x)/Crowded {
			if at := v.at(x[i], y[i]); isPlaced(at) && v.Contains(at) {
				r.busy[[2]int{int(at.X / busyCell), int(at.Y / busyCell)}] = true
			}
		}
	}
	style := aligned(textStyle(8.5, SoftInk), text.XRight)
	for _, line := range slices.Backward(wrapped(style, g.Credit, max(v.Max.X-scaleBar.Max.X-12, 60))) {
		bottom := v.Min.Y + 12*vg.Length(len(r.taken)-1)
		box := vg.Rectangle{Min: vg.Point{X: v.Max.X - widthOf(style, line) - 8, Y: bottom}, Max: vg.Point{X: v.Max.X, Y: bottom + 12}}
		v.fill([][]vg.Point{corners(box)}, Faded(White, 0.7))
		v.write(style, vg.Point{X: v.Max.X - 4, Y: bottom + 6}, line)
		r.taken = append(r.taken, box)
	}
	if side := min(88, v.Size().X/4, v.Size().Y/3); g.Inset && side >= 45 && max(v.x.high-v.x.low, v.y.high-v.y.low) < widestForInset {
		if box, ok := r.corner(side, side); ok {
			v.drawInset(box, g)
		}
	}
	if g.Arrow && !v.showsPole(g.Projection, 90) && !v.showsPole(g.Projection, -90) {
		if box, ok := r.corner(28, 42); ok {
			v.drawNorthArrow(box, g.Projection)
		}
	}
	r.drawLabels(slices.Concat(degrees, g.Labels))
}

func (r *room) drawLabels(labels []Label) {
	var towns []vg.Point
	for _, label := range labels {
		if at := r.at(label.X, label.Y); label.Beside && !label.Town && r.Contains(at) {
			r.taken = append(r.taken, boxAround(at, 7, 7)) // its symbol
		}
	}
	for _, label := range labels {
		at, style := r.at(label.X, label.Y), aligned(textStyle(placeText, label.Colour), text.XCenter)
		if !isPlaced(at) || !r.Contains(at) || label.Text == "" || label.Town && (len(towns) >= mostTowns || !r.isFree(boxAround(at, 14, 14))) {
			continue
		}
		if label.Town && slices.ContainsFunc(towns, func(p vg.Point) bool { return p.Sub(at).Dot(p.Sub(at)) < townGap*townGap }) {
			continue
		}
		words := shortened(style, label.Text, 160)
		width, mostCrowd := widthOf(style, words)+4, math.MaxInt
		offsets := []vg.Point{{}, {Y: 13}, {Y: -13}}
		if aside := width/2 + 5; label.Beside {
			offsets = []vg.Point{{X: aside, Y: 3}, {X: -aside, Y: 3}, {Y: 11}, {Y: -11}, {X: aside, Y: -7}, {X: -aside, Y: -7}}
		}
		var boxes []vg.Rectangle
		for _, offset := range offsets {
			boxes = append(boxes, boxAround(at.Add(offset), width, 13))
		}
		if label.Town {
			mostCrowd = 1
		}
		box, ok := r.take(mostCrowd, boxes...)
		if !ok {
			continue
		}
		middle, half := box.Min.Add(box.Max).Scale(0.5), vg.Point{X: width/2 - 4}
		r.stroke([][]vg.Point{{middle.Sub(half), middle.Add(half)}}, Pen{Colour: Faded(White, 0.55), Width: 12})
		if label.Town {
			towns = append(towns, at)
			r.symbol(at, Pen{Colour: White, Width: 6.5})
			r.symbol(at, Pen{Colour: label.Colour, Width: 4})
			r.taken = append(r.taken, boxAround(at, 5, 5))
		}
		r.write(style, middle, words)
	}
}

// drawNorthArrow points along the meridian at its own place.
func (v *view) drawNorthArrow(box vg.Rectangle, p *geo.Projection) {
	middle := box.Min.Add(box.Max).Scale(0.5)
	lon, lat := v.lonLat(p, middle)
	up := v.at(p.FromLonLat(lon, min(lat+1e-3, 90))).Sub(v.at(p.FromLonLat(lon, lat)))
	if up = up.Scale(1 / vg.Length(math.Sqrt(float64(up.Dot(up))))); !isPlaced(up) {
		return
	}
	at := func(right, ahead vg.Length) vg.Point {
		return middle.Add(up.Scale(ahead)).Add(vg.Point{X: up.Y, Y: -up.X}.Scale(right))
	}
	outline := []vg.Point{at(0, 6), at(-6, -18), at(0, -13), at(6, -18), at(0, 6)}
	v.stroke([][]vg.Point{outline}, Pen{Colour: Faded(White, 0.8), Width: 4})
	v.fill([][]vg.Point{outline}, White)
	v.fill([][]vg.Point{outline[:3]}, Ink)
	v.stroke([][]vg.Point{outline}, Pen{Colour: Ink, Width: 0.9})
	v.symbol(at(0, 14), Pen{Colour: Faded(White, 0.55), Width: 14})
	v.write(aligned(boldStyle(smallText), text.XCenter), at(0, 14), "N")
}

// drawInset draws the globe as seen from above the map, and marks the map on it.
func (v *view) drawInset(box vg.Rectangle, g Geography) {
	const degree = math.Pi / 180
	middle, radius := box.Min.Add(box.Max).Scale(0.5), box.Size().X/2
	lon0, lat0 := v.lonLat(g.Projection, v.Center())
	if math.IsNaN(lon0) {
		return
	}
	sin0, cos0 := math.Sincos(lat0 * degree)
	// facing returns a place's position on a globe of radius 1, and whether it is on the near side.
	facing := func(p geo.Point) (complex128, bool) {
		sinLon, cosLon := math.Sincos((p.X - lon0) * degree)
		sinLat, cosLat := math.Sincos(p.Y * degree)
		return complex(cosLat*sinLon, cos0*sinLat-sin0*cosLat*cosLon), sin0*sinLat+cos0*cosLat*cosLon > 0
	}
	var top geo.Point
	top.X, top.Y = v.lonLat(g.Projection, v.Center().Add(vg.Point{Y: 20}))
	up, _ := facing(top)
	upright := cmplx.Rect(1, math.Pi/2-cmplx.Phase(up)) // turns the globe as the map is turned
	rim := func(angle float64) vg.Point {
		return middle.Add(vg.Point{X: vg.Length(math.Cos(angle)), Y: vg.Length(math.Sin(angle))}.Scale(radius))
	}
	// seen projects a ring orthographically. What lies behind the globe runs along its rim.
	seen := func(ring []geo.Point) (points []vg.Point, shows bool) {
		var last geo.Point
		var bearing float64
		for i, p := range ring {
			if i > 0 && i < len(ring)-1 && math.Abs(p.X-last.X)+math.Abs(p.Y-last.Y) < 0.8 {
				continue
			}
			at, near := facing(p)
			x, y, from := real(at*upright), imag(at*upright), bearing
			if last, bearing = p, math.Atan2(y, x); near {
				points, shows = append(points, middle.Add(vg.Point{X: vg.Length(x), Y: vg.Length(y)}.Scale(radius))), true
				continue
			}
			turn := math.Remainder(bearing-from, 2*math.Pi)
			for k := 0.1; k < math.Abs(turn) && i > 0; k += 0.1 {
				points = append(points, rim(from+math.Copysign(k, turn)))
			}
			points = append(points, rim(bearing))
		}
		return points, shows
	}
	var disc []vg.Point
	for k := range 73 {
		disc = append(disc, rim(5*degree*float64(k)))
	}
	var land [][]vg.Point
	for _, f := range g.World {
		for _, polygon := range f.Polygons {
			if ring, shows := seen(polygon[0]); shows && len(ring) > 3 {
				if land = append(land, ring); signedArea(ring) < -radius { // it holds the point opposite the map, so it is inside out
					land = append(land, disc)
				}
			}
		}
	}
	v.stroke([][]vg.Point{disc}, Pen{Colour: Faded(White, 0.9), Width: 5})
	v.fill([][]vg.Point{disc}, White)
	v.fill(land, rgb(0xb9bec4))
	v.stroke([][]vg.Point{disc}, Pen{Colour: SoftInk, Width: 0.8})
	var frame []geo.Point
	for _, at := range densified(corners(v.Rectangle), v.Size().Scale(1.0/12)) {
		if lon, lat := v.lonLat(g.Projection, at); !math.IsNaN(lon) {
			frame = append(frame, geo.Point{X: lon, Y: lat})
		}
	}
	mark := Pen{Colour: rgb(0xc1272d), Width: 1.3}
	if outline, shows := seen(frame); shows && boxOf(outline).Size().X > 6 {
		v.stroke([][]vg.Point{outline}, mark)
	} else {
		v.symbol(middle, Pen{Colour: White, Width: 8})
		v.symbol(middle, Pen{Colour: mark.Colour, Width: 5.5})
	}
}

// AddLabels adds the labels of a layer, which a browser places so that they do not collide.
func (s *Sketch) AddLabels(layer int, labels []Label) {
	const most = 500
	added := 0
	for _, label := range labels {
		if at := s.pad.view.at(label.X, label.Y); isPlaced(at) && s.pad.view.Contains(at) && label.Text != "" && added < most {
			shape := Shape{Layer: layer, Kind: "label", Colour: CSSColour(label.Colour), Text: Printable(label.Text)}
			if added++; label.Town {
				shape.Width = 4
			} else if label.Beside {
				shape.Width = 1
			}
			shape.Add(float64(at.X), float64(at.Y))
			s.pad.shapes = append(s.pad.shapes, shape)
		}
	}
}
