package table

import (
	"fmt"
	"html"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
)

// ShownRows is how many rows of a table are shown. Saving writes them all.
//
//spoor:support
const ShownRows = 60

// Table is a result laid out for reading. It shows itself in a notebook and saves as CSV.
//
// A cell is a string, an integer, a float64, a [Quantity], a [Decimal], an [Estimate], a
// time.Time, or nil for a blank. Numbers are rounded only for showing.
type Table struct {
	Title    string
	Columns  []string
	Rows     [][]any
	Notes    []string
	Warnings []string
}

// Quantity is a table's cell that is shown in its natural unit.
type Quantity struct {
	Value float64
	Unit  Unit
}

// Of returns a value in this unit, for a table's cell.
func (u Unit) Of(value float64) Quantity { return Quantity{value, u} }

// String prints the quantity in its natural unit.
func (q Quantity) String() string { return q.Unit.Format(q.Value) }

// Decimal is a table's cell that is shown to a fixed number of places, as a log-likelihood is.
type Decimal struct {
	Value  float64
	Places int
}

// String prints the number to its places.
func (d Decimal) String() string {
	if !num.Finite(d.Value) {
		return FormatNumber(d.Value)
	}
	text := strconv.FormatFloat(d.Value, 'f', d.Places, 64)
	if strings.Trim(text, "-0.") == "" { // what rounds to zero has no sign
		text = strings.TrimPrefix(text, "-")
	}
	return words.GroupThousands(text)
}

// NewTable returns a table with no rows yet.
func NewTable(title string, columns ...string) *Table {
	return &Table{Title: title, Columns: columns}
}

// Add appends a row.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// String lays the table out as plain text.
func (t *Table) String() string {
	rows, notes := t.shown()
	if len(t.Columns) > 0 {
		rows = append([][]string{t.Columns}, rows...)
	}
	widths := map[int]int{}
	for _, row := range rows {
		for j, text := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(text))
		}
	}
	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	for _, row := range rows {
		var line strings.Builder
		for j, text := range row {
			fmt.Fprintf(&line, "%-*s  ", widths[j], text)
		}
		lines = append(lines, strings.TrimRight(line.String(), " "))
	}
	lines = append(lines, notes...)
	for _, warning := range t.Warnings {
		lines = append(lines, "Warning: "+warning)
	}
	return strings.Join(lines, "\n")
}

// HTML lays the table out for a notebook. All of its text is escaped.
func (t *Table) HTML() string {
	rows, notes := t.shown()
	var b strings.Builder
	element := func(tag, style, text string) {
		fmt.Fprintf(&b, `<%s style="%s">%s</%[1]s>`, tag, style, html.EscapeString(text))
	}
	line := func(tag string, cells []string) {
		b.WriteString("<tr>")
		for j, text := range cells {
			element(tag, t.columnStyle(j), text)
		}
		b.WriteString("</tr>\n")
	}
	// The classes keep MathJax from reading dollar signs in an animal's name as a formula.
	b.WriteString(`<div class="tex2jax_ignore mathjax_ignore">`)
	if t.Title != "" {
		element("div", "font-weight:bold;margin-bottom:.3em", t.Title)
	}
	b.WriteString(`<table style="margin-left:0;margin-bottom:.4em"><thead>`)
	line("th", t.Columns)
	b.WriteString("</thead><tbody>\n")
	for _, row := range rows {
		line("td", row)
	}
	b.WriteString("</tbody></table>")
	for _, note := range notes {
		element("div", "font-size:90%;opacity:.75", note)
	}
	for _, warning := range t.Warnings {
		element("div", "border-left:3px solid #e69f00;padding-left:.5em;margin-top:.4em", "Warning: "+warning)
	}
	b.WriteString("</div>")
	return b.String()
}

// shown returns the text of the rows that are shown, and the notes under them.
func (t *Table) shown() (rows [][]string, notes []string) {
	for _, row := range t.Rows[:min(len(t.Rows), ShownRows)] {
		texts := make([]string, len(row))
		for j, cell := range row {
			texts[j] = CellText(cell)
		}
		rows = append(rows, texts)
	}
	if hidden := len(t.Rows) - len(rows); hidden > 0 {
		notes = append(notes, fmt.Sprintf("%s more rows are not shown.", words.Count(hidden)))
	}
	return rows, append(notes, t.Notes...)
}

// columnStyle sets a column of text to the left, and one that holds numbers to the right, unbroken.
func (t *Table) columnStyle(column int) string {
	for _, row := range t.Rows[:min(len(t.Rows), ShownRows)] {
		if column < len(row) {
			switch row[column].(type) {
			case int, int64, float64, shownNumber, Quantity, Decimal, Estimate:
				return "text-align:right;white-space:nowrap"
			}
		}
	}
	return "text-align:left"
}

// CellText returns a cell as a table shows it.
//
//spoor:support
func CellText(cell any) string {
	switch cell := cell.(type) {
	case nil:
		return ""
	case int:
		return words.Count(cell)
	case float64:
		return FormatNumber(cell)
	case time.Time:
		return cell.Format(time.DateTime)
	}
	return fmt.Sprint(cell)
}
