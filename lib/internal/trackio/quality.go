package trackio

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/column"
)

// Classes lists the Argos classes from the best to the worst. G is a GPS fix among them.
const Classes = "G3210ABZ"

// quality holds what each row says of its location error. A slice is nil if no row says anything.
type quality struct {
	hdop, semiMajor, semiMinor, orientation []float64
	class                                   []byte // one of Classes, or 0
}

// compare orders two rows, the better first. A row that says nothing is worse than any that does.
func (q *quality) compare(a, b int32) int {
	if q.class != nil {
		rank := func(row int32) uint { return uint(strings.IndexByte(Classes, q.class[row])) } // −1 becomes the largest
		if order := cmp.Compare(rank(a), rank(b)); order != 0 {
			return order
		}
	}
	if q.hdop != nil {
		return cmp.Compare(-q.hdop[b], -q.hdop[a]) // NaN is less than any number
	}
	return 0
}

func (s *sheet) readQuality(p *positions) (q quality, err error) {
	hdop, err := s.find(hdopRole, "HDOP", s.HDOP)
	if err != nil {
		return q, err
	}
	if hdop != nil {
		s.take("HDOP", hdop)
		q.hdop = s.gappyNumbers(hdop, 1)
		for i, value := range q.hdop {
			if value <= 0 { // tags write 0 for "not measured"
				q.hdop[i] = math.NaN()
			}
		}
	}
	used, err := s.readErrors(&q, p)
	if err != nil {
		return q, err
	}
	q.class, err = s.readClasses(q.semiMinor != nil)
	s.countUnusedErrors(used)
	return q, err
}

// gappyNumbers reads a column in which anything but a number is a gap.
func (s *sheet) gappyNumbers(c *column.Column, unit float64) []float64 {
	mark, err := s.decimalMark(c)
	if err != nil {
		s.warn("%v. It was read as thousands.", err)
	}
	values, _ := c.Numbers(cmp.Or(mark, '.'))
	for i := range values {
		if values[i] *= unit; math.IsInf(values[i], 0) {
			values[i] = math.NaN()
		}
	}
	return values
}

// readClasses reads the best column that holds Argos classes. One with a vague name, such as
// "quality", must show it by its values, unless the file has other signs of Argos.
func (s *sheet) readClasses(hasEllipses bool) ([]byte, error) {
	c, err := s.find(classRole, "ArgosClass", s.ArgosClass)
	if err != nil {
		return nil, err
	}
	if c != nil {
		if classes := s.classesIn(c, true); classes != nil || s.ArgosClass != "" {
			return classes, nil
		}
	}
	argos := hasEllipses || role{names: "ptt pttid platformid deployid errorradius"}.candidates(s.names) != nil
	for j, name := range s.names {
		if !s.taken[j] && nameHas(name, "quality qual class lc lq argos loc qualité calidad clase classe klasse qualität") {
			if classes := s.classesIn(&s.Columns[j], argos && slices.Contains([]string{"quality", "class"}, bareKey(name))); classes != nil {
				return classes, nil
			}
		}
	}
	return nil, nil
}

// classesIn returns nil if the column does not hold Argos classes.
func (s *sheet) classesIn(c *column.Column, expected bool) []byte {
	sensor := s.optional(sensorRole)
	var classes []byte
	var letters, digits, strangers int
	for i := range s.Rows {
		class := argosClass(c.At(i))
		switch {
		case sensor != nil && strings.HasSuffix(strings.ToLower(sensor.At(i)), "gps") && expected:
			class, letters = 'G', letters+1 // Wildlife Computers puts the number of satellites here
		case class > '9':
			letters++
		case class != 0:
			digits++
		case column.Missing(c.At(i)):
		case !expected:
			return nil
		default:
			strangers++
		}
		classes = append(classes, class)
	}
	if letters+digits == 0 || !expected && (letters == 0 || digits == 0) || letters == 0 && strangers > digits {
		return nil
	}
	s.take("Argos class", c)
	return classes
}

func argosClass(cell string) byte {
	cell = strings.TrimSuffix(strings.TrimLeft(strings.ToUpper(cell), "LC _"), ".0")
	switch cell {
	case "-1":
		return 'A'
	case "-2":
		return 'B'
	case "-3", "-9":
		return 'Z'
	case "GPS":
		return 'G'
	}
	if len(cell) == 1 && strings.Contains(Classes, cell) {
		return cell[0]
	}
	return 0
}
