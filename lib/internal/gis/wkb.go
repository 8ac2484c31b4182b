package gis

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/shape"
)

// cursor reads numbers from bytes. After an error it gives zeros.
type cursor struct {
	data  []byte
	order binary.ByteOrder
	err   error

	arcPoints int // that arcs may have become
}

var errShort = errors.New("its geometry is cut short, so the file is damaged")

func (c *cursor) take(n int) (taken []byte) {
	if c.err == nil && n > len(c.data) {
		c.err = errShort
	}
	if c.err == nil {
		taken, c.data = c.data[:n], c.data[n:]
	}
	return taken
}

func (c *cursor) uint32() int {
	if data := c.take(4); data != nil {
		return int(c.order.Uint32(data))
	}
	return 0
}

func (c *cursor) float() float64 {
	if data := c.take(8); data != nil {
		return math.Float64frombits(c.order.Uint64(data))
	}
	return 0
}

// points reads n points, each of which is followed by some further numbers.
func (c *cursor) points(n, further int) []shape.Point {
	size := 8 * (2 + further)
	data := c.take(n * size)
	points := make([]shape.Point, len(data)/size)
	for i := range points {
		points[i] = shape.Point{X: math.Float64frombits(c.order.Uint64(data[i*size:])), Y: math.Float64frombits(c.order.Uint64(data[i*size+8:]))}
	}
	return points
}

// The types of well-known binary (ISO 13249-3). 1000 is added for Z, 2000 for M and 3000 for both.
const (
	wkbPoint = iota + 1
	wkbLine
	wkbPolygon
	wkbMultiPoint
	wkbMultiLine
	wkbMultiPolygon
	wkbCollection
	wkbArcs
	wkbCompoundCurve
	wkbCurvePolygon
	wkbMultiCurve
	wkbMultiSurface
)

// readBlob reads a geometry of a GeoPackage: a header, and then well-known binary.
func readBlob(blob []byte) (f shape.Feature, extra measures, err error) {
	if extra = noMeasures; len(blob) == 0 {
		return f, extra, nil
	}
	if len(blob) < 8 || string(blob[:2]) != "GP" {
		return f, extra, errors.New("its geometry is not in the format of a GeoPackage")
	}
	c := &cursor{data: blob}
	c.take(8 + [8]int{0, 32, 48, 48, 64}[blob[3]>>1&7])
	c.geometry(&f, &extra, 0)
	return f, extra, c.err
}

func (c *cursor) geometry(f *shape.Feature, extra *measures, depth int) {
	if c.order = binary.LittleEndian; string(c.take(1)) == "\x00" {
		c.order = binary.BigEndian
	}
	code := c.uint32()
	hasZ, hasM := code&(1<<31) != 0, code&(1<<30) != 0 // as older programs mark them
	code &= 1<<30 - 1
	var further []*float64
	if hasZ || code/1000&1 != 0 {
		further = append(further, &extra.z)
	}
	if hasM || code/1000&2 != 0 {
		further = append(further, &extra.m)
	}
	path := func(n int) []shape.Point {
		data := c.data
		points := c.points(n, len(further))
		for k := 0; k < len(further) && len(points) > 0; k++ {
			*further[k] = math.Float64frombits(c.order.Uint64(data[16+8*k:]))
		}
		return points
	}
	members := func(into *shape.Feature) {
		for n := c.uint32(); n > 0 && c.err == nil; n-- {
			c.geometry(into, extra, depth+1)
		}
	}
	switch kind := code % 1000; {
	case c.err != nil:
	case depth > mostNesting || kind < wkbPoint || kind > wkbMultiSurface:
		c.err = fmt.Errorf("its type of geometry, %d, is not read, or is nested too deeply; convert it to points, lines or polygons in a GIS", code)
	case kind == wkbPoint:
		if p := path(1); len(p) == 1 && !math.IsNaN(p[0].X) { // NaN marks an empty point
			f.Points = append(f.Points, p[0])
		}
	case kind == wkbLine:
		f.Lines = append(f.Lines, path(c.uint32()))
	case kind == wkbArcs:
		given := path(c.uint32())
		if c.arcPoints += 180 * len(given); c.arcPoints > mostPoints {
			c.err = fault.Errorf(fault.ErrTooLarge, "it has too many circular arcs; convert them to straight lines in a GIS")
			return
		}
		f.Lines = append(f.Lines, alongArcs(given))
	case kind == wkbPolygon:
		var polygon shape.Polygon
		for n := c.uint32(); n > 0 && c.err == nil; n-- {
			polygon = append(polygon, path(c.uint32()))
		}
		f.Polygons = append(f.Polygons, polygon)
	case kind == wkbCompoundCurve || kind == wkbCurvePolygon:
		var curves shape.Feature
		var rings shape.Polygon
		var joined []shape.Point
		members(&curves)
		for _, line := range curves.Lines {
			rings, joined = append(rings, line), append(joined, line...)
		}
		if kind == wkbCurvePolygon {
			f.Polygons = append(f.Polygons, rings)
		} else {
			f.Lines = append(f.Lines, joined)
		}
	default:
		members(f)
	}
}

// alongArcs returns points, a degree apart, along circular arcs. Each arc is given by its start, a point
// on it and its end.
func alongArcs(given []shape.Point) (points []shape.Point) {
	for i := 0; i+2 < len(given); i += 2 {
		a := given[i]
		b, c := complex(given[i+1].X-a.X, given[i+1].Y-a.Y), complex(given[i+2].X-a.X, given[i+2].Y-a.Y)
		side := real(b)*imag(c) - imag(b)*real(c)
		centre, turn := b/2, 2*math.Pi // a whole circle
		if c != 0 {
			centre = b * c * cmplx.Conj(c-b) / complex(0, -2*side)
			if turn = cmplx.Phase((centre - c) / centre); turn*side < 0 {
				turn += math.Copysign(2*math.Pi, side)
			}
		}
		points = append(points, a)
		for k, n := 1.0, math.Ceil(math.Abs(turn)*180/math.Pi); k < n && (side != 0 || c == 0); k++ {
			p := centre - centre*cmplx.Rect(1, turn*k/n)
			points = append(points, shape.Point{X: a.X + real(p), Y: a.Y + imag(p)})
		}
		points = append(points, given[i+2])
	}
	return points
}

// appendBlob appends a feature as a geometry of a GeoPackage, of the given type of well-known binary.
func appendBlob(blob []byte, f shape.Feature, kind, system int) []byte {
	number := func(n int) { blob = binary.LittleEndian.AppendUint32(blob, uint32(n)) }
	begin := func(kind int) { blob = append(blob, 1); number(kind) }
	points := func(points ...shape.Point) {
		for _, p := range points {
			blob = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(blob, math.Float64bits(p.X)), math.Float64bits(p.Y))
		}
	}
	blob = append(blob, 'G', 'P', 0, 1) // version 1, little-endian, no envelope
	if number(system); kind != wkbPoint {
		begin(kind)
		number(len(f.Points) + len(f.Lines) + len(f.Polygons))
	}
	for _, p := range f.Points {
		begin(wkbPoint)
		points(p)
	}
	for _, line := range f.Lines {
		begin(wkbLine)
		number(len(line))
		points(line...)
	}
	for _, polygon := range f.Polygons {
		begin(wkbPolygon)
		number(len(polygon))
		for _, ring := range polygon {
			number(len(ring))
			points(ring...)
		}
	}
	return blob
}

// wkbType returns the simplest type that holds a feature, or 0 if it is empty.
func wkbType(f shape.Feature) int {
	switch parts := len(f.Points) + len(f.Lines) + len(f.Polygons); {
	case parts == 0:
		return 0
	case parts == len(f.Polygons):
		return wkbMultiPolygon
	case parts == len(f.Lines):
		return wkbMultiLine
	case parts == 1:
		return wkbPoint
	case parts == len(f.Points):
		return wkbMultiPoint
	}
	return wkbCollection
}
