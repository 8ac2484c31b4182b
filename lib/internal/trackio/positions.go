package trackio

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"sync"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/tabular"
)

// crsColumn is the column in which written tracks say what their x and y are. It holds a
// coordinate system, or unknownCRS.
const (
	crsColumn  = "xy_crs"
	unknownCRS = "unknown"
)

// positions holds each row's place: in degrees, on a plane, or both. NaN stands for none.
type positions struct {
	lon, lat []float64
	x, y     []float64
	crs      *geodesy.CRS // of x and y; without them, the one to project into, if the file has a wish

	unitAssumed bool // nothing says that x and y are metres
}

// positionColumns are the columns that positions come from.
type positionColumns struct {
	lon, lat, east, north *column.Column
	crs                   *geodesy.CRS
}

// findPositions prefers longitude and latitude, unless the user or the file asks for x and y.
func (s *sheet) findPositions() (c positionColumns, err error) {
	for _, want := range []struct {
		into          **column.Column
		role          role
		option, given string
	}{{&c.lon, lonRole, "Lon", s.Lon}, {&c.lat, latRole, "Lat", s.Lat}, {&c.east, eastRole, "X", s.X}, {&c.north, northRole, "Y", s.Y}} {
		if *want.into, err = s.find(want.role, want.option, want.given); err != nil {
			return c, err
		}
	}
	if s.X == "" && s.Y == "" {
		s.pairPlane(&c)
	}
	if c.lon != nil && c.lon == c.lat || c.east != nil && c.east == c.north {
		return c, fmt.Errorf("%s: one column would be both coordinates; name the two in ReadOptions (Lon and Lat, or X and Y)", s.Name())
	}
	askedPlane, askedDegrees := s.X != "" || s.Y != "", s.Lon != "" || s.Lat != ""
	if c.lon == nil || c.lat == nil || askedPlane && (c.lon == c.east || c.lon == c.north) {
		c.lon, c.lat = nil, nil
	}
	if c.east == nil || c.north == nil || askedDegrees && !askedPlane {
		c.east, c.north = nil, nil
	}
	if c.lon == nil && c.east == nil || askedPlane && c.east == nil || askedDegrees && c.lon == nil {
		return c, s.lacksPositions()
	}
	ownPlane := s.statedCRS(&c)
	switch {
	case c.crs != nil && c.crs.Geographic() && (c.lon == nil || askedPlane):
		c.lon, c.lat, c.east, c.north = c.east, c.north, nil, nil
	case c.lon != nil && !askedPlane && !ownPlane:
		c.east, c.north = nil, nil
	}
	s.take("position", c.lon, c.lat, c.east, c.north)
	return c, nil
}

// pairPlane prefers an x and a y that are spelled alike, since R names a column of row numbers X.
func (s *sheet) pairPlane(c *positionColumns) {
	mirror := strings.NewReplacer("y", "x", "Y", "X")
	for _, j := range northRole.candidates(s.names) {
		north, east := s.names[j], -1
		for _, k := range eastRole.candidates(s.names) {
			if eastRole.rank(s.names[k]) == northRole.rank(north) && s.Columns[k].First() != "" && (east < 0 || s.names[k] == mirror.Replace(north)) {
				east = k
			}
		}
		if east >= 0 && s.Columns[j].First() != "" {
			c.east, c.north = &s.Columns[east], &s.Columns[j]
			return
		}
	}
}

func (s *sheet) lacksPositions() error {
	lon, lat := lonRole.candidates(s.names), latRole.candidates(s.names)
	what := "columns of positions (longitude and latitude, or x and y)"
	switch {
	case lon != nil && lat != nil, eastRole.candidates(s.names) != nil && northRole.candidates(s.names) != nil:
		return fmt.Errorf("%s has no fixes: none of its %d rows has a position", s.Name(), s.Rows)
	case lon != nil:
		what = fmt.Sprintf("latitude column to go with %q", s.names[lon[0]])
	case lat != nil:
		what = fmt.Sprintf("longitude column to go with %q", s.names[lat[0]])
	}
	return s.lacks(what + "; name them in ReadOptions (Lon and Lat, or X and Y)")
}

// statedCRS sets c.crs from the option or from a column, and reports whether x and y are to be
// used although there are degrees.
func (s *sheet) statedCRS(c *positionColumns) (ownPlane bool) {
	stated := s.optional(crsRole)
	ours := stated != nil && Key(stated.Name) == Key(crsColumn)
	if ours {
		s.take("coordinate system", stated)
	}
	if s.CRS != nil {
		c.crs = s.CRS
		return c.east != nil && !s.CRS.Geographic()
	}
	if stated == nil || !ours && c.lon != nil {
		return false
	}
	if ours && c.lon != nil && stated.First() != unknownCRS && s.X == "" {
		s.take("position", c.east, c.north) // they follow from the degrees
	}
	text := stated.First()
	for i := range s.Rows {
		if cell := stated.At(i); cell != text && !column.Missing(cell) {
			if c.lon == nil {
				s.warn("The column %q names several coordinate systems, but x and y were used as they are.", stated.Name)
			}
			return false
		}
	}
	if text == unknownCRS {
		return c.east != nil
	}
	var err error
	if c.crs, err = geodesy.Parse(text); err != nil {
		s.warn("The column %q was not used: %v.", stated.Name, err)
	} else {
		s.take("coordinate system", stated)
	}
	return false
}

// readPositions reads the rows that are still wanted, and drops those with no position.
func (s *sheet) readPositions(c positionColumns, rows *verdicts) (p positions, err error) {
	p.crs = c.crs
	if c.lon != nil {
		if p.lon, p.lat, err = s.readDegrees(c, rows); err != nil {
			return p, err
		}
		if p.crs != nil && p.crs.Geographic() {
			s.warnOfDatum(p.crs, p.lon, p.lat)
			for i := range p.lon {
				p.lon[i], p.lat[i] = p.crs.Inverse(p.lon[i], p.lat[i])
			}
			p.crs = nil
		}
	}
	if c.east == nil {
		return p, nil
	}
	if err = s.readPlane(c, &p, rows); err != nil {
		return p, err
	}
	switch {
	case p.lon != nil:
		err = s.checkAgreement(c, &p, rows)
		return p, err
	case c.east.Name == tabular.PointX: // a column of zones belongs to other coordinates
	case p.crs == nil || s.hasSeveralZones(rows): // which no one coordinate system can describe
		p.crs = nil
		if err := s.readZones(&p, rows); err != nil || p.lon != nil {
			return p, err
		}
	}
	if p.crs != nil {
		s.warnOfDatum(p.crs, p.x, p.y)
		err = s.unproject(c.east, &p, rows, func(int) *geodesy.CRS { return p.crs })
	}
	return p, err
}

func (s *sheet) warnOfDatum(crs *geodesy.CRS, x, y []float64) {
	if warning := crs.Warning(x, y); warning != "" {
		s.warn("%s", warning)
	}
}

// readPair reads two columns. A row with no position in either is dropped, as is one at exactly 0/0
// if zeroFails.
func (s *sheet) readPair(columns [2]*column.Column, rows *verdicts, zeroFails bool, parse func(axis int, cell string) (float64, bool)) (a, b []float64, err error) {
	values := [2][]float64{make([]float64, s.Rows), make([]float64, s.Rows)}
	err = inStretches(s.ctx, s.Rows, func(i int) error {
		for axis, c := range columns {
			if !rows.wanted(i) {
				break
			}
			cell := c.At(i)
			var ok bool
			switch values[axis][i], ok = parse(axis, cell); {
			case ok:
			case noPosition(cell), i == 0 && s.isUnitsRow():
				rows.drop(i, NoPosition)
			default:
				return s.unreadable(rows, i, s.fault(i, c, "%.60q is not a coordinate; correct it, or leave the cell empty", cell))
			}
		}
		if zeroFails && rows.wanted(i) && values[0][i] == 0 && values[1][i] == 0 {
			rows.drop(i, ZeroPosition)
		}
		return nil
	})
	return values[0], values[1], err
}

func (s *sheet) readDegrees(c positionColumns, rows *verdicts) (lon, lat []float64, err error) {
	lon, lat, err = s.readPair([2]*column.Column{s.withMinutes(c.lon, lonRole), s.withMinutes(c.lat, latRole)}, rows, true, func(axis int, cell string) (float64, bool) {
		return parseDegrees(cell, [2]string{"EW", "NS"}[axis])
	})
	if err == nil {
		err = s.orient(lon, c.lon, s.hemisphereLetters(lon, eastWestRole, eastWest), eastWest, rows)
	}
	if err == nil {
		err = s.orient(lat, c.lat, s.hemisphereLetters(lat, northSouthRole, northSouth), northSouth, rows)
	}
	if err != nil {
		return nil, nil, err
	}
	advice := sync.OnceValue(func() string { return adviceOnLatitudes(c, lon, lat, rows) })
	for i := range lon {
		switch {
		case !rows.wanted(i):
		case math.Abs(lat[i]) > 90:
			if err = s.fault(i, c.lat, "%s is not a latitude (−90 to 90)%s", c.lat.At(i), cmp.Or(advice(), "; correct it")); advice() == "" {
				err = s.unreadable(rows, i, err)
			}
		case lon[i] < -180 || lon[i] > 360:
			err = s.unreadable(rows, i, s.fault(i, c.lon, "%s is not a longitude (−180 to 180, or 0 to 360)", c.lon.At(i)))
		}
		if err != nil {
			return nil, nil, err
		}
	}
	for i := range lon {
		lon[i] = geodesy.Wrap(lon[i])
	}
	return lon, lat, nil
}

// adviceOnLatitudes says what to do if all the latitudes are beyond 90, and else nothing.
func adviceOnLatitudes(c positionColumns, lon, lat []float64, rows *verdicts) string {
	allBeyond, swappable := true, true
	for i := range lat {
		if rows.wanted(i) {
			allBeyond = allBeyond && math.Abs(lat[i]) > 90
			swappable = swappable && math.Abs(lon[i]) <= 90 && math.Abs(lat[i]) <= 360
		}
	}
	switch {
	case allBeyond && swappable:
		return fmt.Sprintf(". This holds for every row, so longitude and latitude look swapped. If they are, read with ReadOptions{Lon: %q, Lat: %q}", c.lat.Name, c.lon.Name)
	case allBeyond:
		return fmt.Sprintf(". This holds for every row. If these are metres, read with ReadOptions{X: %q, Y: %q}; otherwise the decimal marks may have been lost", c.lon.Name, c.lat.Name)
	}
	return ""
}
