package ud

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// Ring is a closed line in metres: it ends with its first point.
type Ring struct{ X, Y []float64 }

// Polygon is a piece of land. Its shell runs anticlockwise and its holes clockwise.
type Polygon struct {
	Shell Ring
	Holes []Ring
}

// Contour is the outline of a range at one level.
type Contour struct {
	ID, Kind string
	Level    float64        // the share of use that lies inside
	Area     table.Estimate // m²

	Polygons  []Polygon // the largest first
	Low, High []Polygon // the outlines that have the areas at the ends of the interval; nil without one

	Projection *geo.Projection
	Provenance result.Methods // what [Contour.Methods] returns
	Warnings   []string
}

// Contours is a list of outlines, of one animal or several.
type Contours []*Contour

// mostLevels is the most contours that one call traces.
const mostLevels = 1000

// Contours returns the outlines of the smallest regions that hold the given shares of the
// distribution; by default 0.5 and 0.95. The polygons have the areas that [UD.Area] reports.
func (u *UD) Contours(levels ...float64) (Contours, error) {
	if err := u.Check(); err != nil {
		return nil, err
	}
	if len(levels) == 0 {
		levels = []float64{0.5, 0.95}
	}
	if len(levels) > mostLevels {
		return nil, fault.Errorf(fault.ErrTooLarge, "%d levels were given, and the limit is %d; for the level of every cell, use Coverage", len(levels), mostLevels)
	}
	ranking := SurfaceOf(u).Rank()
	contours := make(Contours, len(levels))
	for i, level := range levels {
		if err := checkRangeLevel(level); err != nil {
			return nil, err
		}
		c := &Contour{ID: u.ID, Kind: u.Kind, Level: level, Area: u.areaOf(ranking, level),
			Projection: u.Projection, Provenance: u.Provenance, Warnings: slices.Clone(u.Warnings)}
		outline := func(area float64, what string) []Polygon {
			polygons := SurfaceOf(u).Outline(ranking, area/(u.Cell*u.Cell))
			var drawn float64
			for _, polygon := range polygons {
				drawn += polygon.Area()
			}
			if !(math.Abs(drawn-area) <= 0.02*min(area, drawn)) && area > 0 {
				c.Warnings = append(c.Warnings, fmt.Sprintf("The %s %s encloses %s, not %s: the distribution is flat or ends there.",
					levelText(level), what, table.SquareMetres.Format(drawn), table.SquareMetres.Format(area)))
			}
			return exportPolygons(polygons)
		}
		c.Polygons = outline(c.Area.Value, "contour")
		if u.DOFArea > 0 {
			c.Low, c.High = outline(c.Area.Low, "contour's lower bound"), outline(c.Area.High, "contour's upper bound")
		}
		contours[i] = c
	}
	return contours, nil
}

func checkRangeLevel(level float64) error {
	if !(level > 0 && level <= 1) {
		return fault.Errorf(fault.ErrBadOption, "the level is %g; give a share above 0 and at most 1, such as 0.95", level)
	}
	return nil
}

// MustBeLevel is checkRangeLevel for a method that returns no error. A level such as 95 is a mistake
// in the code, as an index out of range is.
//
//spoor:support
func MustBeLevel(level float64) {
	if err := checkRangeLevel(level); err != nil {
		panic(err)
	}
}

func exportPolygons(polygons []shape.Polygon) []Polygon {
	exported := make([]Polygon, len(polygons))
	for i, polygon := range polygons {
		rings := make([]Ring, len(polygon))
		for j, ring := range polygon {
			rings[j] = Ring{make([]float64, len(ring)), make([]float64, len(ring))}
			for k, p := range ring {
				rings[j].X[k], rings[j].Y[k] = p.X, p.Y
			}
		}
		exported[i] = Polygon{rings[0], rings[1:]}
	}
	return exported
}

// shape returns the polygon with each ring closed and running the right way. Its rings are valid.
func (p Polygon) shape() shape.Polygon {
	var polygon shape.Polygon
	for i, r := range append([]Ring{p.Shell}, p.Holes...) {
		ring := make(shape.Ring, len(r.X), len(r.X)+1)
		for k := range ring {
			ring[k] = shape.Point{X: r.X[k], Y: r.Y[k]}
		}
		if ring[0] != ring[len(ring)-1] {
			ring = append(ring, ring[0])
		}
		if (ring.Area() < 0) == (i == 0) {
			slices.Reverse(ring)
		}
		polygon = append(polygon, ring)
	}
	return polygon
}

func (p Polygon) check() error {
	for _, r := range append([]Ring{p.Shell}, p.Holes...) {
		if len(r.X) != len(r.Y) || len(r.X) < 3 {
			return fmt.Errorf("a ring has %d x and %d y; it needs at least 3 of each, in equal numbers", len(r.X), len(r.Y))
		}
		for k := range r.X {
			if !num.Finite(r.X[k] + r.Y[k]) {
				return fmt.Errorf("a ring has the point (%g, %g), which is not finite", r.X[k], r.Y[k])
			}
		}
	}
	return nil
}

// Area returns the polygon's area in m², less that of its holes. It is NaN if a ring is not valid.
func (p Polygon) Area() float64 {
	if p.check() != nil {
		return math.NaN()
	}
	return p.shape().Area()
}

// contains reports whether a point lies inside the ring, by the crossings of a ray from it.
func (r Ring) contains(x, y float64) bool {
	inside := false
	n := min(len(r.X), len(r.Y))
	for i, j := 0, n-1; i < n; i, j = i+1, i {
		if (r.Y[i] > y) != (r.Y[j] > y) && x < r.X[i]+(y-r.Y[i])/(r.Y[j]-r.Y[i])*(r.X[j]-r.X[i]) {
			inside = !inside
		}
	}
	return inside
}

// Contains reports whether a point lies inside the contour. One on the line itself may go either way.
func (c *Contour) Contains(x, y float64) bool {
	return c != nil && slices.ContainsFunc(c.Polygons, func(p Polygon) bool {
		return p.Shell.contains(x, y) && !slices.ContainsFunc(p.Holes, func(hole Ring) bool { return hole.contains(x, y) })
	})
}

// Name returns the animal, the kind and the level, as "Cilla, AKDE 95%".
func (c *Contour) Name() string {
	if c == nil {
		return "the contour"
	}
	if c.ID+c.Kind == "" {
		return levelText(c.Level)
	}
	return (&UD{ID: c.ID, Kind: c.Kind}).Name() + " " + levelText(c.Level)
}

// Check returns an error if the contour is nil or one of its rings is not valid.
func (c *Contour) Check() error {
	if c == nil {
		return errors.New("the contour is nil; get one from a distribution's Contours or from lib.ConvexPolygon")
	}
	for _, polygon := range slices.Concat(c.Polygons, c.Low, c.High) {
		if err := polygon.check(); err != nil {
			return fmt.Errorf("%s: %w", c.Name(), err)
		}
	}
	return nil
}

// Methods says how the range was estimated.
func (c *Contour) Methods() result.Methods {
	if c == nil {
		return result.Methods{}
	}
	return c.Provenance
}

// Table lists the contour's area.
func (c *Contour) Table() *table.Table { return Contours{c}.Table() }

// String returns the table as plain text.
func (c *Contour) String() string { return c.Table().String() }

// HTML returns the table for a notebook.
func (c *Contour) HTML() string { return c.Table().HTML() }

// Table lists each contour's area and its number of separate pieces.
func (cs Contours) Table() *table.Table {
	tab := table.NewTable("Contours", "Animal", "Kind", "Level", "Area", "Pieces")
	for _, c := range cs {
		if c == nil {
			continue
		}
		tab.Add(c.ID, c.Kind, levelText(c.Level), c.Area, len(c.Polygons))
		tab.Warnings = words.AppendDistinct(tab.Warnings, c.Warnings...)
	}
	return tab
}

// String returns the table as plain text.
func (cs Contours) String() string { return cs.Table().String() }

// HTML returns the table for a notebook.
func (cs Contours) HTML() string { return cs.Table().HTML() }
