// Package column holds the one kind of column that files, tracks and frames share.
//
// A column starts as Raw: a file's cells as text, packed for tens of millions of rows. Text loses
// nothing, so "007" stays "007". A frame gives each column a type, and computes on its plain slices.
package column

import (
	"bytes"
	"strings"
)

const (
	// BlockRows is how many cells are stored together.
	BlockRows = 1024

	maxLevels = 64 // a block with no more distinct values than this stores each once

	// padding fills cells to a common width. The byte never occurs in UTF-8.
	padding = 0xff

	// shareAbove is the length from which a selection shares its column's storage. A shorter
	// column is copied, which costs little and leaves no rows behind that were not chosen.
	shareAbove = 1 << 16
)

// Column is a named list of cells. It never changes once built.
type Column struct {
	Name string
	Type Type
	Unit string

	Values  []float64 // of Numbers, Times (Unix seconds) and Booleans (0 or 1); NaN is a gap
	Codes   []int32   // of Texts: each row's place in Levels, or −1 for a gap
	Levels  []string  // distinct and not empty; some may be unused
	Ordered bool      // the user chose the order of Levels

	n      int
	blocks []block
	rows   []int32 // if not nil, the stored rows that the column consists of
}

// block holds the cells of up to BlockRows rows, as values laid end to end.
type block struct {
	text  string
	width int      // of each value, padding included, if ends is nil
	ends  []uint32 // of each value, if their widths differ much
	codes []uint8  // each row's value; nil if each row has its own, or if single
	one   bool     // all rows have the same value

	digits   *digits   // in place of all the above
	decimals *decimals // likewise
}

func (b *block) at(i int) string {
	switch {
	case b.one:
		return b.text
	case b.digits != nil:
		return unpadded(b.digits.at(i))
	case b.decimals != nil:
		return b.decimals.at(i)
	case b.codes != nil:
		i = int(b.codes[i])
	}
	if b.ends != nil {
		return b.text[b.ends[i]:b.ends[i+1]]
	}
	return unpadded(b.text[i*b.width : (i+1)*b.width])
}

func unpadded(cell string) string {
	for cell != "" && cell[len(cell)-1] == padding {
		cell = cell[:len(cell)-1]
	}
	return cell
}

// Len returns the number of cells.
func (c *Column) Len() int { return c.n }

// At returns cell i as text.
func (c *Column) At(i int) string {
	if c.Type != Raw {
		return c.typedAt(i)
	}
	if c.rows != nil {
		i = int(c.rows[i])
	}
	return c.blocks[uint(i)/BlockRows].at(int(uint(i) % BlockRows))
}

// Take returns the column of the given rows. It may keep the slice, which must then not change.
// In a column that has a type, row −1 gives a gap.
func (c *Column) Take(rows []int32) Column {
	if c.Type != Raw {
		return c.typedTake(rows)
	}
	if c.n <= shareAbove && c.rows == nil || len(rows) == 0 {
		return Collect(c.Name, len(rows), func(i int) string { return c.At(int(rows[i])) })
	}
	if c.rows != nil {
		stored := make([]int32, len(rows))
		for i, row := range rows {
			stored[i] = c.rows[row]
		}
		rows = stored
	}
	return Column{Name: c.Name, n: len(rows), blocks: c.blocks, rows: rows}
}

// First returns the first cell that is not missing, or "".
func (c *Column) First() string {
	for i := range c.n {
		if cell := c.At(i); !Missing(cell) {
			return cell
		}
	}
	return ""
}

// Missing reports whether a cell is one of the ways in which programs write "no value". Letter
// case counts where a name could be meant, as in Nan.
func Missing(cell string) bool {
	switch cell {
	case "", "NA", "na", "N/A", "n/a", "N/a", "#N/A", "#n/a", "#NV", "<NA>", "NaN", "nan", "NAN", "NaT", "NULL", "null", `\N`, "-", "--", "—", "–", ".", "?":
		return true
	}
	return false
}

// Collect builds a column of n cells.
func Collect(name string, n int, cell func(i int) string) Column {
	var b Builder
	for i := range n {
		b.AddString(cell(i))
	}
	return b.Column(name)
}

// SameBlock returns a column of BlockRows equal cells, for [Builder.AddBlocks].
func SameBlock(cell string) Column {
	return Column{n: BlockRows, blocks: []block{{text: cell, one: true}}}
}

// Builder makes a Column one cell at a time. Its zero value is ready.
type Builder struct {
	// Squeeze stores numbers and times in less room. Reading such a cell then allocates, so it suits
	// a column that may never be read.
	Squeeze bool
	// Parse makes Add store blocks of plain numbers as numbers. It suits a column that will be given a type.
	Parse bool

	column Column
	size   int64

	// The cells that are not yet in a block.
	text     []byte
	ends     []uint32
	decimals decimals // in place of those two

	padded []byte // scratch
}

// Add appends a cell, which must be UTF-8.
func (b *Builder) Add(cell []byte) {
	if b.Parse && len(b.ends) == 0 && b.addDecimal(cell) {
		return
	}
	b.text = append(b.text, cell...)
	b.endCell()
}

// AddString appends a cell, which must be UTF-8.
func (b *Builder) AddString(cell string) {
	b.spill()
	b.text = append(b.text, cell...)
	b.endCell()
}

func (b *Builder) endCell() {
	if b.ends = append(b.ends, uint32(len(b.text))); len(b.ends) == BlockRows {
		b.seal()
	}
}

// Size returns about how many bytes the cells take so far.
func (b *Builder) Size() int64 { return b.size + int64(cap(b.text)) }

// AddBlocks appends the cells of a column that a Builder made. The cells so far must be a multiple of BlockRows.
func (b *Builder) AddBlocks(c Column) {
	for _, made := range c.blocks {
		b.keep(made)
	}
	b.column.n += c.n
}

func (b *Builder) keep(made block) {
	b.column.blocks = append(b.column.blocks, made)
	b.size += int64(len(made.text) + 4*len(made.ends) + len(made.codes) + 80)
	if made.decimals != nil {
		b.size += 9 * BlockRows
	} else if made.digits != nil {
		b.size += int64(len(made.digits.pairs))
	}
}

// Column returns what was built, and leaves the builder empty.
func (b *Builder) Column(name string) Column {
	if b.spill(); len(b.ends) > 0 {
		b.seal()
	}
	built := b.column
	built.Name, b.column, b.size = name, Column{}, 0
	return built
}

func (b *Builder) pending(i int) []byte {
	if i == 0 {
		return b.text[:b.ends[0]]
	}
	return b.text[b.ends[i-1]:b.ends[i]]
}

// seal turns the pending cells into a block.
func (b *Builder) seal() {
	b.keep(b.block())
	b.column.n += len(b.ends)
	b.text, b.ends = b.text[:0], b.ends[:0]
}

// block picks the smallest form for the pending cells.
func (b *Builder) block() block {
	n, width, even := len(b.ends), int(b.ends[0]), true
	for i := 1; i < n && even; i++ {
		even = int(b.ends[i]) == (i+1)*width
	}
	if even && bytes.Equal(b.text[width:], b.text[:len(b.text)-width]) {
		return block{text: string(b.text[:width]), one: true}
	}
	var codes [BlockRows]uint8
	if levels := b.findLevels(codes[:n]); levels != nil {
		made := pack(len(levels), func(i int) []byte { return levels[i] })
		made.codes = bytes.Clone(codes[:n])
		return made
	}
	if b.Squeeze {
		text, width := b.text, width
		if !even {
			text, width = b.pad()
		}
		if d := squeeze(text, width); d != nil {
			return block{digits: d}
		}
	}
	if even {
		return block{text: string(b.text), width: width}
	}
	return pack(n, b.pending)
}

// pad returns the pending cells at one width, or only that width if it is too great to squeeze.
func (b *Builder) pad() (text []byte, width int) {
	for i := range b.ends {
		width = max(width, len(b.pending(i)))
	}
	if width > maxDigits {
		return nil, width
	}
	b.padded = b.padded[:0]
	for i := range b.ends {
		for b.padded = append(b.padded, b.pending(i)...); len(b.padded) < (i+1)*width; {
			b.padded = append(b.padded, padding)
		}
	}
	return b.padded, width
}

// findLevels returns the distinct pending cells and fills in their codes, or returns nil if there
// are too many.
func (b *Builder) findLevels(codes []uint8) (levels [][]byte) {
	var slots [4 * maxLevels]uint8 // a hash table of 1 + code
	for i := range codes {
		cell := b.pending(i)
		if i > 0 && bytes.Equal(cell, levels[codes[i-1]]) {
			codes[i] = codes[i-1]
			continue
		}
		var hash uint8
		for _, c := range cell {
			hash = hash*31 + c
		}
		for slots[hash] != 0 && !bytes.Equal(cell, levels[slots[hash]-1]) {
			hash++
		}
		if slots[hash] == 0 {
			if len(levels) == maxLevels {
				return nil
			}
			levels = append(levels, cell)
			slots[hash] = uint8(len(levels))
		}
		codes[i] = slots[hash] - 1
	}
	return levels
}

// pack lays values end to end, padded to one width if that takes less room than their offsets.
func pack(n int, value func(i int) []byte) (b block) {
	total := 0
	for i := range n {
		size := len(value(i))
		total, b.width = total+size, max(b.width, size)
	}
	var text strings.Builder
	if b.width*n > total+4*n {
		b.width, b.ends = 0, make([]uint32, 1, n+1)
	}
	text.Grow(max(total, b.width*n))
	for i := range n {
		text.Write(value(i))
		if b.ends != nil {
			b.ends = append(b.ends, uint32(text.Len()))
		}
		for text.Len() < (i+1)*b.width {
			text.WriteByte(padding)
		}
	}
	b.text = text.String()
	return b
}
