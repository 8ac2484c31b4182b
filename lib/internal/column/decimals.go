package column

import (
	"math"
	"slices"
	"strconv"
)

// decimals holds cells that are plain decimal numbers or gaps, in a form that gives back their exact text.
type decimals struct {
	values []float64
	places []uint8 // digits after the point; for a gap, the length of "" or "NA"
}

// add reads a cell of at most 15 digits with no leading zero, and reports whether it was one.
func (d *decimals) add(cell []byte) bool {
	value, places, digits := math.NaN(), len(cell), cell
	if len(cell) > 0 && string(cell) != "NA" {
		if cell[0] == '-' {
			digits = cell[1:]
		}
		mantissa, point := int64(0), len(digits)
		for i, c := range digits {
			if c-'0' <= 9 {
				mantissa = mantissa*10 + int64(c-'0')
			} else if c == '.' && i < point && point == len(digits) {
				point = i
			} else {
				return false
			}
		}
		if places = max(0, len(digits)-point-1); point == 0 || point == len(digits)-1 || point+places > 15 || point > 1 && digits[0] == '0' {
			return false
		}
		if value = float64(mantissa) / powersOfTen[places]; cell[0] == '-' {
			value = -value
		}
	}
	d.values, d.places = append(d.values, value), append(d.places, uint8(places))
	return true
}

func (d *decimals) at(i int) string {
	if math.IsNaN(d.values[i]) {
		return "NA"[:d.places[i]]
	}
	return strconv.FormatFloat(d.values[i], 'f', int(d.places[i]), 64)
}

// whole reports whether no cell has a point.
func (d *decimals) whole() bool {
	for i, places := range d.places {
		if places > 0 && !math.IsNaN(d.values[i]) {
			return false
		}
	}
	return true
}

// addDecimal appends a cell as a number if all the pending cells are such. Otherwise it turns those into text.
func (b *Builder) addDecimal(cell []byte) bool {
	if d := &b.decimals; !d.add(cell) {
		b.spill()
		return false
	} else if len(d.values) == BlockRows {
		b.keep(block{decimals: &decimals{slices.Clone(d.values), slices.Clone(d.places)}})
		b.column.n += BlockRows
		d.values, d.places = d.values[:0], d.places[:0]
	}
	return true
}

func (b *Builder) spill() {
	d := &b.decimals
	for i := range d.values {
		b.text = append(b.text, d.at(i)...)
		b.endCell()
	}
	d.values, d.places = d.values[:0], d.places[:0]
}

// Decimals returns the BlockRows numbers from a row on, which must be a multiple of BlockRows, if they
// were stored as numbers. They had a point for their decimal mark. Otherwise it returns nil.
func (c *Column) Decimals(row int) []float64 {
	if c.Type != Raw || c.rows != nil || c.blocks[row/BlockRows].decimals == nil {
		return nil
	}
	return c.blocks[row/BlockRows].decimals.values
}
