// Package tabular opens a file of any supported container and encoding, and returns the tables of
// text that it holds. It knows nothing of what their columns mean.
package tabular

import (
	"context"
	"fmt"
	"sort"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
)

// The limits. Each is far above real files, and is refused as soon as it is passed.
const (
	maxLine     = 1 << 20 // bytes in a row
	maxColumns  = 2000
	maxRows     = 100_000_000
	maxCells    = 2_000_000_000
	maxStored   = 6 << 30 // bytes of a table in memory
	maxWrapping = 3       // archives and compressions inside each other
	maxParts    = 10_000  // files in an archive

	// A file may unpack to freeUnpacked bytes, and beyond that to maxExpansion times its own size.
	// Tracks shrink 5 to 40 times; only a file made to exhaust memory shrinks more.
	freeUnpacked = 16 << 20
	maxExpansion = 200
)

// Table is a rectangle of cells with named columns.
type Table struct {
	File    string // the file's name, for messages
	Part    string // the archive's member, the sheet or the R object, if the file has such
	Format  string // for the report, as "CSV, UTF-8, separated by commas"
	Title   string // the beginning of the rows above the header, a line each
	Columns []column.Column
	Rows    int

	Archived   bool // Part is a file in an archive
	Wanted     bool // the header is one that Options.Judge accepts; if not, the rows may be left unread
	Typed      bool // the format itself holds numbers, so that the decimal mark is a point
	Semicolons bool // the cells were separated by semicolons, as where the comma is the decimal mark
	Warnings   []string
	Notes      []string

	// FrameCRS is set if the table is a frame that was made from tracks. It is that of x and y, or "unknown".
	FrameCRS string

	// What the format itself declares: the columns of the animals and of the times, and the first
	// row of each of its tracks.
	IDColumn, TimeColumn string
	Starts               []int

	Unreadable int            // rows that were left out because they could not be split into cells
	Skipped    map[string]int // how many of each kind of thing that is no row were passed over

	jumps []jump
}

// jump records that row `index` is the file's row `number`, as the rows after it follow on.
type jump struct{ index, number int }

// skip counts something that is passed over, under the plural of its kind.
func (t *Table) skip(kind string, n int) {
	if t.Skipped == nil {
		t.Skipped = map[string]int{}
	}
	if n > 0 {
		t.Skipped[kind] += n
	}
}

// Name says which table this is, in a message.
func (t *Table) Name() string {
	if t.Part == "" {
		return t.File
	}
	return fmt.Sprintf("%s (%s)", t.File, t.Part)
}

// Place names row i by the number that an editor or a spreadsheet shows for it.
func (t *Table) Place(i int) string {
	number := i + 1
	if j := sort.Search(len(t.jumps), func(j int) bool { return t.jumps[j].index > i }); j > 0 {
		number = t.jumps[j-1].number + i - t.jumps[j-1].index
	}
	return fmt.Sprintf("%s, row %d", t.Name(), number)
}

// DropFirstRow removes it. The others keep their numbers in messages.
func (t *Table) DropFirstRow() {
	rest := make([]int32, t.Rows-1)
	for i := range rest {
		rest[i] = int32(i + 1)
	}
	for j := range t.Columns {
		t.Columns[j] = t.Columns[j].Take(rest)
	}
	t.Rows, t.jumps = len(rest), append([]jump{{0, 1}}, t.jumps...)
	for j := range t.jumps {
		t.jumps[j].index--
	}
}

// Header returns the columns' names.
func (t *Table) Header() []string {
	names := make([]string, len(t.Columns))
	for j := range t.Columns {
		names[j] = t.Columns[j].Name
	}
	return names
}

func (t *Table) tooWide() error {
	return fault.Errorf(fault.ErrTooLarge, "%s has more than %d columns, which is the limit", t.Name(), maxColumns)
}

// builder fills a Table row by row, within the limits.
type builder struct {
	ctx     context.Context
	table   *Table
	names   []string
	columns []*column.Builder
	next    int // the file's number of the row that would follow on
	unseen  int // bytes added since the limits were last checked

	byName map[string]int
}

func (b *builder) addColumn(name string) error {
	if len(b.names) == maxColumns {
		return b.table.tooWide()
	}
	cells := new(column.Builder)
	for range b.table.Rows {
		cells.Add(nil)
	}
	b.names, b.columns = append(b.names, name), append(b.columns, cells)
	return nil
}

// addRow appends a row. Cells that it lacks are empty.
func (b *builder) addRow(number int, cells [][]byte) error {
	for j, c := range b.columns {
		cell := cellAt(cells, j)
		c.Add(cell)
		b.unseen += len(cell) + 1
	}
	b.count(number, 1)
	if b.unseen < 1<<20 {
		return nil
	}
	b.unseen = 0
	return b.checkLimits()
}

func cellAt(cells [][]byte, j int) []byte {
	if j < len(cells) {
		return cells[j]
	}
	return nil
}

// addBlock appends a block of rows that follow each other in the file.
func (b *builder) addBlock(number int, block []column.Column) error {
	for j, c := range b.columns {
		c.AddBlocks(block[j])
	}
	b.count(number, column.BlockRows)
	return b.checkLimits()
}

// count records that rows were added, of which the first has this number in the file.
func (b *builder) count(number, rows int) {
	if number != b.next {
		b.table.jumps = append(b.table.jumps, jump{b.table.Rows, number})
	}
	b.next = number + rows
	b.table.Rows += rows
}

// field is a named cell, in formats where each row names its own columns.
type field struct{ name, value string }

// addFields appends a row, adding the columns that are new. A later field replaces an earlier.
func (b *builder) addFields(fields []field) error {
	if b.byName == nil {
		b.byName = map[string]int{}
	}
	cells := make([][]byte, len(b.names))
	for _, f := range fields {
		j, known := b.byName[f.name]
		if !known {
			if err := b.addColumn(f.name); err != nil {
				return err
			}
			j, cells = len(cells), append(cells, nil)
			b.byName[f.name] = j
		}
		cells[j] = []byte(f.value)
	}
	return b.addRow(b.table.Rows+1, cells)
}

func (b *builder) checkLimits() error {
	var stored int64
	for _, c := range b.columns {
		stored += c.Size()
	}
	if rows := b.table.Rows; rows > maxRows || int64(rows)*int64(len(b.columns)) > maxCells || stored > maxStored {
		return fault.Errorf(fault.ErrTooLarge, "the table is too large: the limits are %d million rows, %d million cells and %d GiB in memory; split it by animal",
			maxRows/1_000_000, maxCells/1_000_000, maxStored>>30)
	}
	return b.ctx.Err()
}

// finish gives the table its columns.
func (b *builder) finish() *Table {
	for j, name := range b.names {
		b.table.Columns = append(b.table.Columns, b.columns[j].Column(name))
	}
	return b.table
}

// hasDigit reports whether text could be a time or a position.
func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }
