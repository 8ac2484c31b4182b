package trackio

import (
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/column"
)

// fullName returns a column's name with, in brackets, what a row of units says of it.
func (s *sheet) fullName(c *column.Column) string {
	if s.Rows > 1 && !strings.ContainsAny(c.Name, "[(") && !column.Missing(c.At(0)) && s.isUnitsRow() {
		return c.Name + " (" + strings.Trim(c.At(0), "[]()") + ")"
	}
	return c.Name
}

// isUnitsRow reports whether the first row is a second header, with no number or date in it.
func (s *sheet) isUnitsRow() bool {
	for j := range s.Columns {
		if cell := s.Columns[j].At(0); cell != "" && strings.ContainsAny(cell[:1], "0123456789") {
			return false
		}
	}
	return true
}

// remark returns what a name has in brackets, as "ft" of "Easting (ft)".
func remark(name string) string {
	if at := strings.IndexAny(name, "[("); at > 0 {
		return strings.Trim(name[at:], "[]() ")
	}
	return ""
}

// foldUnitsRow moves a row of units into the columns' names.
func (s *sheet) foldUnitsRow() {
	if s.Rows < 2 || !s.isUnitsRow() || slices.ContainsFunc(s.Columns, func(c column.Column) bool { _, ok := decimal(c.At(0)); return ok }) {
		return
	}
	for j := range s.Columns {
		s.names[j] = s.fullName(&s.Columns[j])
	}
	s.DropFirstRow()
	for j, name := range s.names {
		s.Columns[j].Name = name
	}
}

// Units lists the units of a quantity: the keys of each, and its size in metres and seconds.
type Units []struct {
	keys string
	size float64
}

const foot, mile, nauticalMile = 0.3048, 1609.344, 1852.0

// The units that a column may state.
var (
	Lengths = Units{
		{"m metre metres meter meters", 1}, {"km kilometre kilometres kilometer kilometers", 1000}, {"cm", 0.01}, {"mm", 0.001},
		{"ft foot feet", foot}, {"usft ftus ussurveyfoot ussurveyfeet", 1200.0 / 3937}, {"yd yard yards", 3 * foot},
		{"mi mile miles", mile}, {"nm nmi nauticalmiles", nauticalMile},
	}
	Speeds = Units{
		{"ms ms1 mps msec", 1}, {"cms cms1 cmsec", 0.01}, {"kmh kmh1 kmhr kph kmph", 1000.0 / 3600},
		{"kn kt kts knot knots", nauticalMile / 3600}, {"mph", mile / 3600}, {"fts ftsec fps", foot},
	}
)

// statedIn returns the size of the unit that a name gives in brackets or in its last words, as
// "x (ft)" and "speed_km_h" do.
func (u Units) statedIn(name string) (size float64, ok bool) {
	words := nameWords(name)
	for first := 1; first < len(words); first++ {
		if size, ok := u.named(strings.Join(words[first:], "")); ok {
			return size, true
		}
	}
	return 1, false
}

func (u Units) named(name string) (size float64, ok bool) {
	for _, unit := range u {
		if slices.Contains(strings.Fields(unit.keys), Key(name)) {
			return unit.size, true
		}
	}
	return 1, false
}

// lengthUnit returns the unit that a column states in the wanted one, which is so many metres. A
// column that states none is taken to be in the wanted unit.
func (s *sheet) lengthUnit(c *column.Column, wanted float64) (size float64, stated bool) {
	size, stated = Lengths.statedIn(s.fullName(c))
	if !stated && strings.HasSuffix(bareKey(c.Name), "km") {
		size, stated = 1000, true
	}
	// A coordinate system knows better than a header which foot it has.
	if !stated || math.Abs(size/wanted-1) < 1e-5 {
		return 1, stated
	}
	return size / wanted, true
}

func nameWords(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" _.-()[]", r) })
}

// inRadians reports whether a column of angles says that they are radians.
func (s *sheet) inRadians(c *column.Column) bool {
	words := nameWords(s.fullName(c))
	return len(words) > 1 && slices.Contains([]string{"rad", "radian", "radians"}, Key(words[len(words)-1]))
}
