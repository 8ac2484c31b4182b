package tabular

import (
	"bufio"
	"bytes"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/stamp"
)

// This file finds the header and the separator from a table's shape alone, for callers that look for
// no particular columns.

// IsValue reports whether a cell looks like data rather than like a column's name.
func IsValue(cell string) bool {
	_, point := column.Number(cell, '.')
	_, comma := column.Number(cell, ',')
	date, _ := stamp.Parts(cell)
	return point || comma || date
}

// headerByShape returns the first row that is as wide as the data. Its score is the number of rows
// from there on that have its length, or 0 for a single column.
func headerByShape(source records) header {
	var rows []header
	var lengths []int
	for len(rows) < maxTitleRows {
		cells, number, err := source.next()
		if err != nil {
			break
		}
		if text, ok := source.(*scanner); isComment(cells) || ok && text.stray && len(rows) == 0 {
			continue
		}
		rows, lengths = append(rows, header{names: texts(withoutBlankEnd(cells)), number: number, wanted: true}), append(lengths, len(cells))
	}
	if len(rows) == 0 {
		return header{}
	}
	counts, width := map[int]int{}, 0
	for _, row := range rows[len(rows)/3:] {
		n := len(row.names)
		if counts[n]++; counts[n] > counts[width] || counts[n] == counts[width] && n > width {
			width = n
		}
	}
	named := func(h header) int {
		return len(slices.DeleteFunc(slices.Clone(h.names), func(name string) bool { return name == "" }))
	}
	at := max(0, slices.IndexFunc(rows, func(h header) bool {
		return len(h.names) >= width && 2*named(h) >= width && (!strings.HasPrefix(h.names[0], "# ") || len(h.names) == width)
	}))
	if at > 0 && slices.ContainsFunc(rows[at].names, IsValue) && 2*named(rows[at-1]) >= width && (named(rows[at-1]) > 1 || lengths[at-1] == 1) && !slices.ContainsFunc(rows[at-1].names, IsValue) {
		at-- // the header lacks a name: the first, as R writes it, or the last
		firsts := map[string]bool{}
		for _, row := range rows[at+1:] {
			firsts[row.names[0]] = true
		}
		rows[at].rowNames = lengths[at] == width-1 && width > 2 && len(firsts) == len(rows)-at-1 && rows[at+1].names[0] == "1"
		if lengths[at] >= width {
			rows[at].names = append(rows[at].names, make([]string, width-len(rows[at].names))...)
		}
	}
	h := rows[at]
	h.written = slices.Clone(h.names)
	for j, name := range h.names {
		if strings.Contains(name, ",") {
			h.names[j] = dBaseType().ReplaceAllString(name, "")
		}
	}
	for i := at; i < len(rows) && len(h.names) > 1; i++ {
		if n := lengths[i]; n == lengths[at] || h.rowNames && n == width || n > lengths[at] && len(rows[i].names) <= lengths[at] {
			h.score++
		}
	}
	return h
}

// separatorByShape returns the separator that gives the most rows of one length, and its header.
func separatorByShape(start []byte) (best header, chosen int) {
	sample := bufio.NewReaderSize(nil, len(start)+1)
	for k, separator := range separators {
		if k > 0 && bytes.IndexByte(start, separator.char) < 0 || separator.char == ' ' && best.score > 0 {
			continue
		}
		sample.Reset(bytes.NewReader(start))
		h := headerByShape(&scanner{in: sample, separator: separator.char})
		if separator.char == ',' && strings.ContainsAny(strings.Join(h.names, ""), ";\t") {
			h.score = (h.score + 1) / 2
		}
		// Spaces count only if every row fits, since a single column of words has them too.
		fits := separator.char != ' ' || h.number == 1 && h.score >= min(maxTitleRows, bytes.Count(bytes.TrimSpace(start), []byte("\n"))+1)
		if k == 0 || fits && (h.score > best.score || h.score == best.score && h.score > 0 && len(h.names) >= len(best.names)) {
			best, chosen = h, k
		}
	}
	return best, chosen
}
