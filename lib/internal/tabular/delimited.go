package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"spoor/lib/internal/column"
)

// maxTitleRows is how many rows may stand above the header.
const maxTitleRows = 500

// maxTitleKept is about how many bytes of those rows are kept.
const maxTitleKept = 8 << 10

// separators lists what may stand between cells, the likelier first.
var separators = []struct {
	char byte
	name string
}{{',', "commas"}, {';', "semicolons"}, {'\t', "tabs"}, {'|', "bars"}, {' ', "spaces"}}

// header is a row that may name the columns.
type header struct {
	names   []string
	written []string // the names as the file has them
	number  int
	score   int
	wanted  bool

	rowNames bool // the rows have a first cell that the header leaves out, as R writes them
}

// dBaseType matches what LibreOffice adds to the names of a .dbf file, as in "LATITUDE,N,12,7".
var dBaseType = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`,(?:[CNF](?:,\d+){1,2}|[DLM](?:,\d+)?)$`) })

func (h header) beats(other header) bool {
	if h.wanted != other.wanted {
		return h.wanted
	}
	return h.score > other.score || h.score == other.score && len(h.names) > len(other.names)
}

// findHeader returns the first wanted row that data follow. Failing that it returns the likeliest,
// so that a message can list the file's columns.
func (o *opener) findHeader(rows records) (best header) {
	if o.Judge == nil {
		return headerByShape(rows)
	}
	var previous header
	for range maxTitleRows {
		cells, number, err := rows.next()
		if err != nil {
			break
		}
		h := header{names: texts(withoutBlankEnd(cells)), number: number}
		h.written = slices.Clone(h.names)
		if len(h.names) > maxColumns {
			return h
		}
		for j, name := range h.names {
			if strings.Contains(name, ",") {
				h.names[j] = dBaseType().ReplaceAllString(name, "")
			}
		}
		h.score, h.wanted = o.Judge(h.names)
		if text, ok := rows.(*scanner); ok && text.stray && !h.wanted {
			continue // it was cut inside its quotes, so the separator is another
		}
		if previous.wanted && !h.wanted && slices.ContainsFunc(h.names, hasDigit) && 2*len(cells) > len(previous.names) {
			previous.rowNames = len(h.names) == len(previous.names)+1 && strings.Trim(h.names[0], "0123456789") == ""
			if !best.beats(previous) {
				return previous
			}
			return best
		}
		if previous = h; h.beats(best) {
			best = h
		}
	}
	return best
}

func texts(cells [][]byte) []string {
	names := make([]string, len(cells))
	for j, cell := range cells {
		names[j] = string(cell)
	}
	return names
}

// readDelimited reads text of which start is the beginning, and returns its separator's name.
func (o *opener) readDelimited(text *bufio.Reader, start []byte, table *Table) (string, error) {
	var best header
	chosen := separators[0]
	sample := bufio.NewReaderSize(nil, len(start)+1)
	if o.Judge == nil {
		var k int
		best, k = separatorByShape(start)
		chosen = separators[k]
	}
	for _, separator := range separators {
		if o.Judge == nil || bytes.IndexByte(start, separator.char) < 0 || separator.char == ' ' && best.wanted {
			continue
		}
		sample.Reset(bytes.NewReader(start))
		h := o.findHeader(&scanner{in: sample, separator: separator.char})
		if h.beats(best) && (separator.char != ' ' || h.wanted) {
			best, chosen = h, separator
		}
	}
	table.Semicolons = chosen.char == ';'
	return chosen.name, o.readRows(&scanner{in: text, separator: chosen.char}, best, table)
}

// readRows fills the table from the rows under a header.
func (o *opener) readRows(rows records, h header, table *Table) error {
	b := &builder{ctx: o.ctx, table: table}
	defer b.finish()
	names := h.names
	if h.rowNames {
		names = slices.Concat([]string{""}, names)
	}
	for j, name := range names {
		if err := b.addColumn(name); err != nil {
			return err
		}
		b.columns[j].Squeeze, b.columns[j].Parse = o.Busy != nil && !o.Busy(names, j), o.Judge == nil
	}
	table.Wanted = h.wanted
	switch err := o.copyRows(rows, h, b); {
	case err == nil, errors.Is(err, io.EOF):
		return nil
	case !errors.As(err, new(rowError)):
		return table.unreadable(err)
	case !h.wanted:
		return notTableError{fmt.Errorf("%s, %w", table.Name(), err)}
	default:
		return fmt.Errorf("%s, %w", table.Name(), err)
	}
}

func (o *opener) copyRows(rows records, h header, b *builder) error {
	shortest := len(b.names)
	text, isText := rows.(*scanner)
	blocks := blockReader{scanner: text, header: h}
	for {
		cells, number, err := rows.next()
		switch {
		case err != nil:
			return err
		case !h.wanted:
			return nil
		case number < h.number && len(b.table.Title) < maxTitleKept:
			line := bytes.Join(withoutBlankEnd(cells), []byte(" "))
			b.table.Title += string(line[:min(len(line), maxTitleKept)]) + "\n"
			continue
		case number <= h.number:
			continue
		case h.passesOver(cells):
			b.table.skip("comments, totals or repeated headers", 1)
			continue
		}
		if filled := len(withoutBlankEnd(cells)); filled > len(b.names) && o.SkipUnreadable {
			b.table.Unreadable++
			continue
		} else if filled > len(b.names) {
			return rowError{number, fmt.Sprintf("it has %d cells but the header has %d, so they cannot be matched (the last is %.40q); name every column, and put quotes around a cell that holds the separator%s",
				filled, len(b.names), cells[filled-1], o.SkipAdvice)}
		}
		if isText && text.unended && len(cells) < shortest && b.table.Rows > 0 {
			b.table.Warnings = append(b.table.Warnings, fmt.Sprintf("%s ends in the middle of row %d, which was left out. Was the download cut short?", b.table.Name(), number))
			b.table.Unreadable++
			return nil
		}
		shortest = min(shortest, len(cells))
		if err = b.addRow(number, cells); err == nil && isText && b.table.Rows%column.BlockRows == 0 {
			err = blocks.copyBlocks(b, shortest)
		}
		if err != nil {
			return err
		}
	}
}

// passesOver reports whether a row that is not blank holds no data all the same.
func (h header) passesOver(cells [][]byte) bool {
	return repeats(h.written, cells) || isComment(cells) || isTotal(cells)
}

// repeats reports whether a row is the header again, as where files were joined.
func repeats(names []string, cells [][]byte) bool {
	return len(cells) >= len(names) && slices.EqualFunc(names, cells[:len(names)], func(name string, cell []byte) bool { return name == string(cell) })
}

// isTotal recognises the row of sums that a spreadsheet puts under a table.
func isTotal(cells [][]byte) bool {
	if !bytes.EqualFold(cells[0], []byte("total")) || !slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) == 0 }) {
		return false
	}
	return !slices.ContainsFunc(cells[1:], func(cell []byte) bool { return len(bytes.Trim(cell, "0123456789.,-")) > 0 })
}

func isComment(cells [][]byte) bool {
	return len(cells[0]) > 0 && (cells[0][0] == '#' || bytes.HasPrefix(cells[0], []byte("```"))) && len(withoutBlankEnd(cells)) == 1
}
