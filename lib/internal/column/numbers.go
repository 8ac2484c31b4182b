package column

import (
	"math"
	"strconv"
	"strings"
)

// powersOfTen are exact in a float64.
var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number reads a finite number whose decimal mark is '.' or ','. The other of the two, a space or
// an apostrophe may group its thousands.
func Number(cell string, mark byte) (float64, bool) {
	// Up to 15 digits are exact as an integer, so that one division rounds correctly.
	var mantissa uint64
	digits, point := 0, -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case c-'0' <= 9 && digits < 15:
			mantissa = mantissa*10 + uint64(c-'0')
			digits++
		case c == mark && point < 0:
			point = digits
		case c != '-' || i > 0:
			return unusualNumber(cell, mark)
		}
	}
	if digits == 0 {
		return 0, false
	}
	value := float64(mantissa)
	if point >= 0 {
		value /= powersOfTen[digits-point]
	}
	if cell[0] == '-' {
		value = -value
	}
	return value, true
}

func unusualNumber(cell string, mark byte) (float64, bool) {
	if rest, ok := strings.CutPrefix(cell, "−"); ok {
		cell = "-" + rest
	}
	whole, fraction, hasMark := strings.Cut(cell, string(rune(mark)))
	if strings.ContainsFunc(whole, isGrouping) {
		var ok bool
		if whole, ok = ungroup(whole); !ok {
			return 0, false
		}
		if cell = whole; hasMark {
			cell += "." + fraction
		}
	} else if hasMark && mark != '.' {
		cell = whole + "." + fraction
	}
	if strings.ContainsAny(cell, "xX_") { // ParseFloat takes hexadecimal too
		return 0, false
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil && !math.IsInf(value, 0) && !math.IsNaN(value)
}

func isGrouping(r rune) bool { return strings.ContainsRune(".,'’ \u00a0\u202f", r) }

// ungroup removes the marks between thousands, if they stand where they should.
func ungroup(whole string) (string, bool) {
	groups := strings.FieldsFunc(whole, isGrouping)
	if len(groups) < 2 {
		return "", false
	}
	if first := strings.TrimLeft(groups[0], "+-"); len(first) == 0 || len(first) > 3 || first[0] == '0' {
		return "", false
	}
	for _, group := range groups[1:] {
		if len(group) != 3 {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

// DecimalMark returns the decimal mark that the columns' numbers show. Where none shows it, mark
// is 0, and unsettled is a cell such as "1,234" that reads both ways, if there is one.
func DecimalMark(columns ...*Column) (mark byte, unsettled string) {
	for _, c := range columns {
		for i := 0; i < c.Len(); i++ {
			if i%BlockRows == 0 && c.Decimals(i) != nil && c.blocks[i/BlockRows].decimals.whole() {
				i += BlockRows - 1
				continue
			}
			cell := c.At(i)
			if strings.IndexByte(cell, '.') < 0 && strings.IndexByte(cell, ',') < 0 {
				continue
			}
			_, point := Number(cell, '.')
			_, comma := Number(cell, ',')
			switch {
			case point && comma:
				unsettled = cell
			case point:
				return '.', ""
			case comma:
				return ',', ""
			}
		}
	}
	return 0, unsettled
}

// Numbers reads the column, with NaN for a missing cell. It also returns the first row that is
// neither missing nor a number, and so is NaN too, or −1.
func (c *Column) Numbers(mark byte) (values []float64, bad int) {
	values, bad = make([]float64, c.n), -1
	for i := range values {
		cell := c.At(i)
		var ok bool
		if values[i], ok = Number(cell, mark); ok {
			continue
		}
		switch values[i] = math.NaN(); {
		case cell == "Inf":
			values[i] = math.Inf(1)
		case cell == "-Inf":
			values[i] = math.Inf(-1)
		case bad < 0 && !Missing(cell):
			bad = i
		}
	}
	return values, bad
}

// Format writes a number with the fewest digits that read back exactly. NaN is the empty cell.
func Format(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 1):
		return "Inf"
	case size != 0 && size < 1e-6 || size >= 1e21:
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
