package table

import (
	"cmp"
	"errors"
	"fmt"
	"html"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/call"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
)

// PaperOptions changes how a table for a paper is rounded.
type PaperOptions struct {
	Title   string         // the caption; the default is the table's own title
	Figures int            // significant figures, from 1 to 15; the default is 3
	Places  map[string]int // decimal places for the named columns, in place of Figures
}

// PaperTable is a table for a manuscript. Its numbers are rounded, and each column has one natural
// unit, which stands in its heading. Its fields may be changed before it is saved.
type PaperTable struct {
	Title    string
	Columns  []string
	Rows     [][]string
	Warnings []string // shown in a notebook, and not saved

	numeric map[int]bool
}

// Paper is [Table.Paper] for a frame. The columns "area", "area_low" and "area_high" become one, as "376 (223 to 568)".
func (f *Frame) Paper(options ...PaperOptions) (*PaperTable, error) {
	if f.Len() > maxPaperRows {
		return nil, errPaperTooLong
	}
	t := f.Table()
	numbers := func(name string) []float64 {
		if j := slices.Index(f.Names(), name); j >= 0 && f.columns[j].Type == column.Numbers {
			return f.columns[j].Values
		}
		return nil
	}
	for _, name := range f.Names() {
		j, values, low, high := slices.Index(t.Columns, name), numbers(name), numbers(name+"_low"), numbers(name+"_high")
		units, _ := f.Text(name + "_unit") // most columns have none
		if j < 0 || values == nil || units == nil && (low == nil || high == nil) {
			continue
		}
		for i, row := range t.Rows {
			e := PointEstimate(values[i], f.Unit(name))
			if units != nil {
				e.Unit = Unit(units[i])
			}
			if low != nil && high != nil {
				e.Low, e.High = low[i], high[i]
			}
			row[j] = e
		}
		for _, part := range []string{"_low", "_high", "_unit"} {
			if k := slices.Index(t.Columns, name+part); k >= 0 && (part == "_unit" || low != nil && high != nil) {
				t.Columns = slices.Delete(t.Columns, k, k+1)
				for i := range t.Rows {
					t.Rows[i] = slices.Delete(t.Rows[i], k, k+1)
				}
			}
		}
	}
	return t.Paper(options...)
}

const maxPaperRows = 100_000

var errPaperTooLong = fault.Mark(fault.ErrTooLarge, errors.New("a table for a paper has at most 100,000 rows; summarise the data first, or save them in full"))

// Paper rounds the table for a manuscript. Save the result as Markdown, LaTeX, HTML or xlsx.
func (t *Table) Paper(options ...PaperOptions) (*PaperTable, error) {
	o, err := call.Options(options)
	switch {
	case err != nil:
		return nil, err
	case t == nil:
		return nil, badOption("there is no table: it is nil")
	case o.Figures < 0 || o.Figures > 15:
		return nil, badOption("PaperOptions.Figures is %d; it must be from 1 to 15", o.Figures)
	case len(t.Rows) > maxPaperRows:
		return nil, errPaperTooLong
	}
	for _, name := range slices.Sorted(maps.Keys(o.Places)) {
		if places := o.Places[name]; !slices.Contains(t.Columns, name) || places < 0 || places > 15 {
			return nil, badOption("PaperOptions.Places gives %q %d places; give 0 to 15, for some of the columns %s", name, places, words.Quote(t.Columns))
		}
	}
	p := &PaperTable{Title: cmp.Or(o.Title, t.Title), Rows: make([][]string, len(t.Rows)), Warnings: slices.Clone(t.Warnings), numeric: map[int]bool{}}
	for j := range t.csvColumns() {
		name := ""
		if j < len(t.Columns) {
			name = t.Columns[j]
		}
		r := rounding{figures: cmp.Or(o.Figures, usualFigures)}
		r.places, r.fixed = o.Places[name]
		p.addColumn(t, j, name, r)
	}
	return p, nil
}

func (p *PaperTable) addColumn(t *Table, j int, name string, r rounding) {
	var units []Unit
	var sizes []float64
	layout := time.DateOnly
	for i := range t.Rows {
		switch kind, value, unit := measure(t.cell(i, j)); {
		case kind == column.Numbers && !math.IsNaN(value):
			if units, p.numeric[j] = words.AppendDistinct(units, unit), true; value != 0 && !math.IsInf(value, 0) {
				sizes = append(sizes, math.Abs(value))
			}
		case kind == column.Times && math.Abs(math.Mod(value, Day)) > 0:
			layout = time.DateTime
		}
	}
	if len(units) == 1 && units[0] != Unitless {
		var unit string
		r.size, unit = units[0].Natural(Median(sizes))
		if bare, interval := strings.CutSuffix(name, " (95% interval)"); interval {
			name = bare + ", " + unit + " (95% interval)"
		} else {
			name = strings.TrimSpace(name + " (" + unit + ")")
		}
	}
	p.Columns = append(p.Columns, name)
	for i := range t.Rows {
		text := CellText(t.cell(i, j))
		switch cell := t.cell(i, j).(type) {
		case Estimate:
			text = r.estimate(cell)
		case Quantity:
			text = r.estimate(PointEstimate(cell.Value, cell.Unit))
		case float64:
			text = r.estimate(PointEstimate(cell, Unitless))
		case Decimal:
			if r.fixed {
				text = r.number(cell.Value, 0)
			}
		case time.Time:
			text = cell.UTC().Format(layout)
		}
		p.Rows[i] = append(p.Rows[i], text)
	}
}

// rounding is how one column's numbers are written.
type rounding struct {
	figures, places int
	fixed           bool    // places counts, and not figures
	size            float64 // of the unit in the heading, or 0 if each cell names its own
}

func (r rounding) estimate(e Estimate) string {
	size, unit := r.size, ""
	if math.IsNaN(e.Value) {
		return ""
	} else if size == 0 {
		size, unit = e.Unit.Natural(e.Value)
	}
	if math.IsNaN(e.Low) && math.IsNaN(e.High) {
		return e.Unit.attach(r.number(e.Value/size, r.figures), unit)
	}
	figures := r.figures
	for figures < 8 && e.Low != e.High && r.number(e.Low/size, figures) == r.number(e.High/size, figures) {
		figures++
	}
	return fmt.Sprintf("%s (%s to %s)", e.Unit.attach(r.number(e.Value/size, figures), unit), r.number(e.Low/size, figures), r.number(e.High/size, figures))
}

// number keeps the zeros that are significant, as in 2.40.
func (r rounding) number(x float64, figures int) string {
	switch size := math.Abs(x); {
	case r.fixed:
		return Decimal{x, r.places}.String()
	case !(size >= 1e-6 && size < 1e15):
		return formatFigures(x, figures)
	}
	text := strconv.FormatFloat(x, 'e', figures-1, 64)
	rounded, _ := strconv.ParseFloat(text, 64) // both read what was just written
	exponent, _ := strconv.Atoi(text[strings.IndexByte(text, 'e')+1:])
	return Decimal{rounded, max(0, figures-1-exponent)}.String()
}

// layOut writes the heading and the rows, each as its escaped cells between a start and an end.
func (p *PaperTable) layOut(escape func(j int, text string) string, start, between, end string) (heading, body string) {
	line := func(row []string) string {
		cells := make([]string, len(row))
		for j, text := range row {
			cells[j] = escape(j, strings.Join(strings.Fields(text), " "))
		}
		return start + strings.Join(cells, between) + end + "\n"
	}
	var b strings.Builder
	for _, row := range p.Rows {
		b.WriteString(line(row))
	}
	return line(p.Columns), b.String()
}

func (p *PaperTable) aligned(left, right string) (all string) {
	for j := range p.Columns {
		all += map[bool]string{false: left, true: right}[p.numeric[j]]
	}
	return all
}

// Markdown returns the table as GitHub, Quarto and pandoc read it.
func (p *PaperTable) Markdown() string {
	escape := func(_ int, text string) string {
		var b strings.Builder
		for _, r := range text {
			if strings.ContainsRune("\\`*_[]<>|$&~^#@", r) {
				b.WriteByte('\\')
			}
			b.WriteRune(r)
		}
		return b.String()
	}
	heading, body := p.layOut(escape, "| ", " | ", " |")
	text := heading + "|" + p.aligned(":---|", "---:|") + "\n" + body
	if p.Title != "" {
		text += "\nTable: " + escape(0, strings.Join(strings.Fields(p.Title), " ")) + "\n"
	}
	return text
}

// LaTeX returns the table for a document that uses the package booktabs.
func (p *PaperTable) LaTeX() string {
	pairs := []string{`\`, `\textbackslash{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", "$<$", ">", "$>$", "|", "$|$", "[", "{[}", "*", "{*}",
		"²", "$^2$", "³", "$^3$", "∞", `$\infty$`, "±", `$\pm$`, "×", `$\times$`, "−", "$-$", "√", `$\surd$`, "°", `$^\circ$`, "≥", `$\geq$`, "≤", `$\leq$`}
	for _, special := range strings.Split("&%$#_{}", "") {
		pairs = append(pairs, special, `\`+special)
	}
	for letter := range strings.FieldsSeq("α:alpha β:beta γ:gamma δ:delta θ:theta κ:kappa λ:lambda μ:mu ν:nu π:pi ρ:rho σ:sigma τ:tau φ:phi χ:chi ω:omega Δ:Delta") {
		pairs = append(pairs, letter[:2], `$\`+letter[3:]+"$")
	}
	escaper, minus := strings.NewReplacer(pairs...), strings.NewReplacer("(-", "($-$", " -", " $-$")
	heading, body := p.layOut(func(j int, text string) string {
		if text = escaper.Replace(text); p.numeric[j] {
			return minus.Replace(" " + text)[1:]
		}
		return text
	}, "", " & ", ` \\`)
	caption := ""
	if p.Title != "" {
		caption = `\caption{` + escaper.Replace(strings.Join(strings.Fields(p.Title), " ")) + "}\n"
	}
	return "\\begin{table}\n\\centering\n" + caption + `\begin{tabular}{` + p.aligned("l", "r") + "}\n\\toprule\n" + heading + "\\midrule\n" + body + "\\bottomrule\n\\end{tabular}\n\\end{table}\n"
}

func (p *PaperTable) bareHTML() string {
	heading, body := p.layOut(func(j int, text string) string {
		return `<td style="padding:.2em .6em;text-align:` + map[bool]string{false: "left", true: "right"}[p.numeric[j]] + `">` + html.EscapeString(text) + "</td>"
	}, "<tr>", "", "</tr>")
	return `<table class="tex2jax_ignore mathjax_ignore" style="margin-left:0;border-collapse:collapse;border-top:2px solid;border-bottom:2px solid"><caption style="caption-side:top;text-align:left">` +
		html.EscapeString(p.Title) + `</caption><thead style="border-bottom:1px solid">` + strings.NewReplacer("<td", "<th", "</td", "</th").Replace(heading) + "</thead><tbody>\n" + body + "</tbody></table>\n"
}

// HTML returns the table for a notebook, with its warnings under it.
func (p *PaperTable) HTML() string {
	text := p.bareHTML()
	for _, warning := range p.Warnings {
		text += `<div class="tex2jax_ignore mathjax_ignore">Warning: ` + html.EscapeString(warning) + "</div>"
	}
	return text
}

// String lays the table out as plain text.
func (p *PaperTable) String() string {
	t := &Table{Title: p.Title, Columns: p.Columns, Rows: make([][]any, len(p.Rows)), Warnings: p.Warnings}
	for i, row := range p.Rows {
		for _, text := range row {
			t.Rows[i] = append(t.Rows[i], text)
		}
	}
	return t.String()
}

// Save writes the table in the format that the path ends in: .md, .tex, .html or .xlsx. Word opens the
// last two. It replaces a table that spoor saved earlier, but returns an error for any other file.
func (p *PaperTable) Save(path string) error {
	const mark = "A table from spoor"
	var text string
	switch strings.ToLower(filepath.Ext(path)) {
	case ".md":
		text = "<!-- " + mark + " -->\n\n" + p.Markdown()
	case ".tex":
		text = "% " + mark + "\n" + p.LaTeX()
	case ".html":
		text = "<!DOCTYPE html><!-- " + mark + " -->\n<meta charset=\"utf-8\"><title>" + html.EscapeString(cmp.Or(p.Title, "Table")) + "</title>\n" + p.bareHTML()
	case ".xlsx":
		return saveWorkbook(path, p.Columns, len(p.Rows), p.workbookCell)
	default:
		return badOption("a table for a paper cannot be saved as %q; end the name in .md, .tex, .html or .xlsx", filepath.Base(path))
	}
	if err := atomicfile.Protect(path, "a table that spoor saved", atomicfile.Matching(`^[^\n]*`+mark)); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, []byte(text))
}

// workbookCell stores a plain number as one, in a format that shows the same digits.
func (p *PaperTable) workbookCell(i, j int) (any, string) {
	if j >= len(p.Rows[i]) || p.Rows[i][j] == "" {
		return nil, ""
	}
	text := p.Rows[i][j]
	value, ok := column.Number(text, '.')
	if !ok || !p.numeric[j] || strings.Contains(text, "e") {
		return text, "@"
	}
	format := "0"
	if strings.Contains(text, ",") {
		format = "#,##0"
	}
	if _, decimals, has := strings.Cut(text, "."); has {
		format += "." + strings.Repeat("0", len(decimals))
	}
	return value, format
}
