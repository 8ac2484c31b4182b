package trackio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/tabular"
)

// readPlane reads x and y. On a plane of the user's own, 0/0 is a place like any other: simulated
// and dead-reckoned paths start there. Among UTM coordinates it is a failed fix.
func (s *sheet) readPlane(c positionColumns, p *positions, rows *verdicts) error {
	mark, err := s.decimalMark(c.east, c.north)
	if err != nil {
		return err
	}
	wanted := 1.0
	if c.crs != nil {
		wanted = c.crs.Unit()
	}
	var units [2]float64
	var stated bool
	units[0], stated = s.lengthUnit(c.east, wanted)
	units[1], _ = s.lengthUnit(c.north, wanted)
	if size, given := Lengths.named(s.Unit); given {
		units, stated = [2]float64{size / wanted, size / wanted}, true
	}
	// An object of R, or a track that was saved here, has the unit of its coordinate system.
	declared := c.crs != nil && (c.east.Name == tabular.PointX || slices.Contains(s.names, crsColumn))
	p.unitAssumed = !stated && !declared && wanted == 1 && c.lon == nil && s.Format != "ctmm telemetry"
	p.x, p.y, err = s.readPair([2]*column.Column{c.east, c.north}, rows, false, func(axis int, cell string) (float64, bool) {
		value, ok := column.Number(cell, mark)
		return value * units[axis], ok && math.Abs(value) < 1e100
	})
	if err == nil && c.lon == nil && !slices.Contains(s.names, crsColumn) { // a track that was saved here has no failed fixes
		s.judgeOrigin(p.x, p.y, rows)
	}
	return err
}

// judgeOrigin drops the rows at 0/0, unless that place lies among the other fixes.
func (s *sheet) judgeOrigin(x, y []float64, rows *verdicts) {
	among := surroundsOrigin(x, y, rows)
	for i := range x {
		switch {
		case x[i] != 0 || y[i] != 0 || !rows.wanted(i):
		case !among:
			rows.drop(i, ZeroPosition)
		case i > 0:
			s.warn("%s is at 0/0, which lies among the other fixes, so such rows were kept; if they are failed fixes, leave them out with Filter.", s.Place(i))
			return
		}
	}
}

// surroundsOrigin reports whether 0/0 is no further from the box around the other points than three
// times its diagonal. Fewer than three points have no extent to go by, and need only be within 100 km.
func surroundsOrigin(x, y []float64, rows *verdicts) bool {
	west, east, south, north, n := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1), 0
	for i := range x {
		if (x[i] != 0 || y[i] != 0) && rows.wanted(i) {
			west, east, south, north, n = min(west, x[i]), max(east, x[i]), min(south, y[i]), max(north, y[i]), n+1
		}
	}
	gap := math.Hypot(max(west, -east, 0), max(south, -north, 0))
	return n == 0 || n < 3 && gap < 1e5 || gap <= 3*math.Hypot(east-west, north-south)
}

// readZones applies a column of UTM zones. One zone is the coordinate system; several are turned
// into degrees, to be projected together.
func (s *sheet) readZones(p *positions, rows *verdicts) error {
	zones, hemispheres := s.optional(zoneRole), s.optional(hemisphereRole)
	if zones == nil {
		return nil
	}
	label := func(i int) string {
		if hemispheres != nil {
			return zones.At(i) + hemispheres.At(i)
		}
		return zones.At(i)
	}
	systems, failure, last := map[string]*geodesy.CRS{}, error(nil), 0
	for i := range s.Rows {
		if _, seen := systems[label(i)]; seen || !rows.wanted(i) {
			continue
		}
		zone, south, err := geodesy.ParseZone(label(i))
		if err == nil {
			systems[label(i)], err = geodesy.UTM(zone, south)
		}
		if last = i; err != nil {
			if Key(zones.Name) == "zone" && !isZoneNumber(label(i)) {
				return nil // a zone of the study area
			}
			systems[label(i)], failure = nil, s.fault(i, zones, "%v", err)
		}
	}
	switch {
	case failure != nil && len(systems) == 1:
		s.warn(`%v. The coordinates were used as they are; give ReadOptions.CRS, such as "UTM 35S", to place them on the Earth.`, failure)
		return nil
	case failure != nil:
		return fmt.Errorf("%w; the rows are in several zones, so each needs its zone and hemisphere", failure)
	}
	s.take("UTM zone", zones, hemispheres)
	if strings.HasSuffix(strings.ToUpper(label(last)), "S") && p.y[last] > 3.54e6 && p.y[last] < 4.44e6 {
		s.warn(`The zone %q was read as the southern hemisphere. If S is the band of 32 to 40° north, give ReadOptions.CRS, as "UTM %sN".`,
			label(last), strings.TrimRight(label(last), "sS "))
	}
	if len(systems) == 1 {
		p.crs = systems[label(last)]
		return nil
	}
	err := s.unproject(zones, p, rows, func(i int) *geodesy.CRS { return systems[label(i)] })
	p.x, p.y = nil, nil
	return err
}

func (s *sheet) hasSeveralZones(rows *verdicts) bool {
	zones, first := s.optional(role{names: "utmzone gpsutmzone"}), 0
	for i := 0; zones != nil && i < s.Rows; i++ {
		number := strings.TrimRightFunc(zones.At(i), func(r rune) bool { return !unicode.IsDigit(r) })
		if zone, err := strconv.Atoi(number); err == nil && rows.wanted(i) {
			if first = cmp.Or(first, zone); zone != first {
				return true
			}
		}
	}
	return false
}

func isZoneNumber(text string) bool {
	_, _, err := geodesy.ParseZone(text + "N")
	return err == nil
}

// unproject fills in the degrees of each row.
func (s *sheet) unproject(c *column.Column, p *positions, rows *verdicts, systemOf func(row int) *geodesy.CRS) error {
	p.lon, p.lat = make([]float64, s.Rows), make([]float64, s.Rows)
	return inStretches(s.ctx, s.Rows, func(i int) error {
		if !rows.wanted(i) {
			return nil
		}
		crs := systemOf(i)
		p.lon[i], p.lat[i] = crs.Inverse(p.x[i], p.y[i])
		if x, y := crs.Forward(p.lon[i], p.lat[i]); !(math.Hypot(x-p.x[i], y-p.y[i]) < 1) {
			return s.unreadable(rows, i, s.fault(i, c, "(%v, %v) is not a place on Earth in %s; check the coordinate system, and which column is x", p.x[i], p.y[i], crs))
		}
		return nil
	})
}

// checkAgreement refuses a coordinate system in which the file's x and y are not its degrees. Since
// x and y are to be used, the degrees are then made to follow from them exactly.
func (s *sheet) checkAgreement(c positionColumns, p *positions, rows *verdicts) error {
	const tolerance = 1000 // metres: more than rounding or a datum, and less than a wrong zone
	if p.crs == nil {
		return nil
	}
	for i := range s.Rows {
		if x, y := p.crs.Forward(p.lon[i], p.lat[i]); rows.wanted(i) && !(math.Hypot(x-p.x[i], y-p.y[i])*p.crs.Unit() < tolerance) {
			return s.fault(i, c.east, "(%v, %v) is not in %s, where that row's longitude and latitude are at (%.0f, %.0f); correct ReadOptions.CRS, or use ReadOptions.Projection to project the degrees",
				p.x[i], p.y[i], p.crs, x, y)
		}
	}
	return s.unproject(c.east, p, rows, func(int) *geodesy.CRS { return p.crs })
}
