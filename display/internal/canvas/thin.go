package canvas

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// finest is the smallest detail that is drawn, in pixels.
const finest = 0.25

// Crowded is the number of points above which those that others hide are left out.
const Crowded = 20_000

// place returns the positions of data, as lines that break at NaN, without steps too small to see.
func (v *view) place(x, y []float64) [][]vg.Point {
	var lines [][]vg.Point
	var line []vg.Point
	for i := range x {
		p := v.at(x[i], y[i])
		if !isPlaced(p) {
			if line != nil {
				lines, line = append(lines, line), nil
			}
			continue
		}
		if n := len(line); n > 1 && isNear(line[n-1], line[n-2]) {
			line = line[:n-1] // a line keeps its true end, so a point is dropped only when another follows
		}
		line = append(line, p)
	}
	if line != nil {
		lines = append(lines, line)
	}
	return lines
}

func isNear(a, b vg.Point) bool {
	return math.Abs(float64(a.X-b.X)) < finest && math.Abs(float64(a.Y-b.Y)) < finest
}

// trace is place for lines that will be stroked. It leaves out segments that would add no ink, so
// that the size of a picture is bounded by its pixels and not by its data.
func (v *view) trace(x, y []float64) [][]vg.Point {
	lines := v.place(x, y)
	if len(x) <= Crowded {
		return lines
	}
	crowd := newCrowding(v, len(x))
	var shown [][]vg.Point
	for _, line := range lines {
		line = columnExtremes(line)
		start := 0
		for i := 1; i <= len(line); i++ {
			if i < len(line) && crowd.shows(line[i-1], line[i]) {
				continue
			}
			if i-start > 1 {
				shown = append(shown, line[start:i])
			}
			start = i
		}
	}
	return shown
}

// lonePoints returns the points of a line whose neighbours both have no place.
func (v *view) lonePoints(x, y []float64) (loneX, loneY []float64) {
	run := 0 // of points that have a place
	for i := 0; i <= len(x); i++ {
		if i < len(x) && v.x.scale.Places(x[i]) && v.y.scale.Places(y[i]) {
			run++
			continue
		}
		if run == 1 {
			loneX, loneY = append(loneX, x[i-1]), append(loneY, y[i-1])
		}
		run = 0
	}
	return loneX, loneY
}

// columnExtremes reduces, in place, each run of points in one thin column to its first, lowest,
// highest and last. A series against time then looks the same, spikes included.
func columnExtremes(line []vg.Point) []vg.Point {
	kept := line[:0]
	for start, end := 0, 0; start < len(line); start = end {
		lowest, highest := start, start
		for end = start; end < len(line) && math.Abs(float64(line[end].X-line[start].X)) < finest; end++ {
			if line[end].Y < line[lowest].Y {
				lowest = end
			} else if line[end].Y > line[highest].Y {
				highest = end
			}
		}
		last := -1
		for _, i := range [4]int{start, min(lowest, highest), max(lowest, highest), end - 1} {
			if i > last {
				kept, last = append(kept, line[i]), i
			}
		}
	}
	return kept
}

// crowding counts how often each pixel of a view has been drawn on. A nil one hides nothing.
type crowding struct {
	frame vg.Rectangle
	cols  int
	hits  []uint8
}

// saturated is the number of marks after which a pixel looks the same with more.
const saturated = 4

func newCrowding(v *view, points int) *crowding {
	if points <= Crowded {
		return nil
	}
	size := v.Size()
	cols := int(size.X) + 1
	return &crowding{v.Rectangle, cols, make([]uint8, cols*(int(size.Y)+1))}
}

// shows records a segment, and reports whether it passes a pixel that is not yet saturated.
func (c *crowding) shows(a, b vg.Point) bool {
	if c == nil {
		return true
	}
	size := c.frame.Size()
	p, step := a.Sub(c.frame.Min), b.Sub(a)
	steps := int(max(math.Abs(float64(step.X)), math.Abs(float64(step.Y)))) + 1
	if steps > 4*LargestSide {
		return true // it lies mostly outside, and clipping is cheaper than walking
	}
	step = step.Scale(1 / vg.Length(steps))
	shows := false
	for range steps {
		if p.X >= 0 && p.Y >= 0 && p.X <= size.X && p.Y <= size.Y {
			if hits := &c.hits[int(p.Y)*c.cols+int(p.X)]; *hits < saturated {
				*hits++
				shows = true
			}
		}
		p = p.Add(step)
	}
	return shows
}

// scatter calls plot, in order, for each point in the view that later ones do not hide.
func (v *view) scatter(x, y []float64, plot func(i int, at vg.Point)) {
	crowd := newCrowding(v, len(x))
	var shown []int
	for i := len(x) - 1; i >= 0; i-- {
		if at := v.at(x[i], y[i]); isPlaced(at) && v.Contains(at) && crowd.shows(at, at) {
			shown = append(shown, i)
		}
	}
	for k := len(shown) - 1; k >= 0; k-- {
		plot(shown[k], v.at(x[shown[k]], y[shown[k]]))
	}
}

// envelope returns the rings around a band, with one pair of corners for each thin column.
func (v *view) envelope(x, low, high []float64) [][]vg.Point {
	var rings [][]vg.Point
	var lower, upper []vg.Point
	closeRing := func() {
		for i := len(upper) - 1; i >= 0; i-- {
			lower = append(lower, upper[i])
		}
		rings, lower, upper = append(rings, lower), nil, nil
	}
	for i := range x {
		top := v.at(x[i], high[i])
		bottom := vg.Point{X: top.X, Y: v.floor(low[i])}
		switch n := len(lower); {
		case !isPlaced(top) || !isPlaced(bottom):
			closeRing()
		case n > 0 && len(x) > Crowded/10 && math.Abs(float64(top.X-upper[n-1].X)) < finest:
			lower[n-1].Y, upper[n-1].Y = min(lower[n-1].Y, bottom.Y), max(upper[n-1].Y, top.Y)
		default:
			lower, upper = append(lower, bottom), append(upper, top)
		}
	}
	closeRing()
	return rings
}
