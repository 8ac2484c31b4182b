package table

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"spoor/lib/internal/call"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/tabular"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table/internal/engine"
)

// FrameOptions settles what a file leaves open. Most files need none of it.
type FrameOptions struct {
	// Table picks a workbook's sheet, an archive's file or an R object, by name or by a pattern.
	Table string

	// Text names columns to keep exactly as they are written, so that even "NA" is not a gap.
	Text []string

	// Gaps lists further cells that mean "no value", such as "-9999".
	Gaps []string

	// Decimal is "." or ",", for numbers such as 1,250 that can be read in two ways.
	Decimal string

	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 03/04/2022.
	DateOrder string

	// TimeLayout spells out the times, as R does ("%d/%m/%Y %H:%M") or as Go does ("02/01/2006 15:04").
	TimeLayout string

	// Zone is that of times that name none: "Africa/Nairobi", or an offset such as "UTC+3". The
	// default is UTC. Dates without a time of day are not moved.
	Zone string

	// RepeatedHour is "first" or "second": which instant a local time means if the clocks showed it twice.
	RepeatedHour string

	// Encoding names that of text which is not Unicode or Windows-1252, such as "windows-1250".
	Encoding string

	// SkipUnreadable leaves out and counts the rows that have more cells than the header.
	SkipUnreadable bool
}

// ReadFrame reads a table from CSV or other delimited text, xlsx, Parquet, .rds or .rda, compressed
// or not. It finds the separator, the encoding, the decimal mark and the header by itself.
//
// A column becomes numbers, times or booleans if all of its cells fit, and is text otherwise. Codes
// such as 007 stay text. Empty cells and NA are gaps.
func ReadFrame(ctx context.Context, path string, options ...FrameOptions) (*Frame, error) {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = filepath.Join(home, path[2:])
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Mark(fault.ErrBadFile, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	return ReadFrameFrom(ctx, file, filepath.Base(path), options...)
}

// ReadFrameFrom is [ReadFrame] for a stream. The name stands for the file's in messages.
func ReadFrameFrom(ctx context.Context, r io.Reader, name string, options ...FrameOptions) (*Frame, error) {
	o, err := call.Options(options)
	switch {
	case err != nil:
		return nil, err
	case r == nil:
		return nil, badOption("the reader is nil; for text in a string, give strings.NewReader(text)")
	case !slices.Contains([]string{"", ".", ","}, o.Decimal):
		return nil, badOption(`FrameOptions.Decimal is %q; it must be "." or ","`, o.Decimal)
	case !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, strings.ToLower(o.DateOrder)):
		return nil, badOption(`FrameOptions.DateOrder is %q; it must be "dmy", "mdy" or "ymd"`, o.DateOrder)
	case o.Zone != "" && stamp.ZoneIn(o.Zone) == nil:
		return nil, badOption(`FrameOptions.Zone is %q; write a name such as "Africa/Nairobi", or an offset such as "UTC+3"`, o.Zone)
	}
	size := int64(1 << 30)
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
	}
	ctx, task := work.Start(ctx, "Reading "+name, size)
	defer task.End()
	tables, err := tabular.Read(ctx, r, name, tabular.Options{Part: o.Table, Encoding: o.Encoding, Zoned: o.Zone != "", Progress: task.Add,
		SkipUnreadable: o.SkipUnreadable, SkipAdvice: ", or leave such rows out with FrameOptions{SkipUnreadable: true}"})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Mark(fault.ErrBadFile, reworded{err}))
	}
	tables = slices.DeleteFunc(tables, func(t *tabular.Table) bool { return len(t.Columns) == 0 })
	if len(tables) == 0 {
		return nil, fault.Errorf(fault.ErrBadFile, "%s holds no table", name)
	}
	var remarks engine.Remarks
	if len(tables) > 1 {
		var parts []string
		for _, t := range tables {
			parts = append(parts, t.Part)
		}
		remarks.Warn("%s holds the tables %s, and only the first was read. Choose one with FrameOptions{Table: %q}.", name, words.Quote(parts), parts[0])
	}
	return frameOfFile(ctx, tables[0], o, remarks)
}

type reworded struct{ error }

func (e reworded) Error() string { return forFrames(e.error.Error()) }
func (e reworded) Unwrap() error { return e.error }

// forFrames adapts a message of the code that the track reader shares.
func forFrames(message string) string {
	return strings.NewReplacer("ReadOptions", "FrameOptions", "holds tracks", "holds tables", "; split it by animal", "").Replace(message)
}

func frameOfFile(ctx context.Context, t *tabular.Table, o FrameOptions, remarks engine.Remarks) (*Frame, error) {
	remarks.Warnings, remarks.Notes = append(remarks.Warnings, t.Warnings...), t.Notes
	if t.Unreadable > 0 {
		remarks.Note("%s of %s could not be read and were left out.", engine.Counted(t.Unreadable, "row"), t.Name())
	}
	if t.Title != "" {
		remarks.Note("The lines above the header were passed over: %.100q.", strings.TrimSpace(t.Title))
	}
	for _, kind := range slices.Sorted(maps.Keys(t.Skipped)) {
		remarks.Note("Passed over in %s: %s (%s).", t.Name(), kind, words.Count(t.Skipped[kind]))
	}
	if header := t.Header(); t.Format != "Parquet" && slices.ContainsFunc(header, tabular.IsValue) && slices.ContainsFunc(t.Columns, func(c column.Column) bool {
		return tabular.IsValue(c.Name) && (strings.ContainsAny(c.Name, ".,:") || tabular.IsValue(header[0])) && tabular.IsValue(c.First())
	}) {
		remarks.Warn("The first row of %s was taken as the names of the columns, but it looks like data: %s. If it is, add a row of names above it.", t.Name(), words.Quote(header))
	}
	asText := map[int]bool{}
	for _, name := range o.Text {
		j, err := engine.Find(t.Columns, name)
		if err != nil {
			return nil, fmt.Errorf("FrameOptions.Text: %w", err)
		}
		asText[j] = true
	}
	mark, err := decimalMark(t, o.Decimal, asText)
	if err != nil {
		return nil, err
	}
	f, typing := &Frame{crs: t.FrameCRS}, engine.Typing{Mark: mark, Guessed: o.Decimal == "" && !t.Typed, Workbook: strings.HasPrefix(t.Format, "Excel"), Remark: &remarks, Place: t.Place,
		Times: stamp.Options{TimeLayout: o.TimeLayout, DateOrder: o.DateOrder, Zone: o.Zone, RepeatedHour: o.RepeatedHour}}
	for j, c := range t.Columns {
		t.Columns[j] = column.Column{} // so that its memory is free once it has a type
		if len(o.Gaps) > 0 && !asText[j] {
			c = withGaps(c, o.Gaps)
		}
		if asText[j] {
			c = column.OfTexts(c.Name, c.Len(), c.At)
		} else if c.Type == column.Raw {
			c = typing.Infer(ctx, &c)
		}
		if f.add(c); f.columns[j].Name != c.Name && c.Name != "" {
			remarks.Note("Several columns are named %q; one of them is now %q.", c.Name, f.columns[j].Name)
		}
		if t.Rows > 2_000_000 && t.Format != "Parquet" { // so that the text and the typed columns are never all in memory together
			debug.FreeOSMemory()
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	for k, warning := range remarks.Warnings {
		remarks.Warnings[k] = forFrames(warning)
	}
	return f.derive(f.columns, remarks), nil
}

// withGaps empties the cells that equal one of the gaps, as text or as a number.
func withGaps(c column.Column, gaps []string) column.Column {
	rows := engine.Sequence(c.Len())
	for i := range rows {
		cell := c.At(i)
		value, number := column.Number(cell, '.')
		if slices.Contains(gaps, cell) || number && slices.Contains(gaps, column.Format(value)) {
			rows[i] = -1
		}
	}
	if c.Type != column.Raw {
		return c.Take(rows)
	}
	return column.Collect(c.Name, c.Len(), func(i int) string {
		if rows[i] < 0 {
			return ""
		}
		return c.At(i)
	})
}

// decimalMark returns the mark that the file's numbers show, looking at its first rows before the rest.
func decimalMark(t *tabular.Table, given string, asText map[int]bool) (byte, error) {
	if t.Typed {
		return '.', nil
	} else if given != "" {
		return given[0], nil
	}
	var heads, whole []*column.Column
	for j := range t.Columns {
		c := &t.Columns[j]
		_, point := column.Number(c.First(), '.')
		if _, comma := column.Number(c.First(), ','); (point || comma) && !asText[j] {
			head := c.Take(engine.Sequence(min(c.Len(), 1000)))
			heads, whole = append(heads, &head), append(whole, c)
		}
	}
	mark, unsettled := column.DecimalMark(heads...)
	if mark == 0 {
		mark, unsettled = column.DecimalMark(whole...)
	}
	switch comma := strings.Contains(unsettled, ","); {
	case mark != 0:
		return mark, nil
	case comma && t.Semicolons:
		return ',', nil
	case comma || unsettled != "" && t.Semicolons:
		return 0, fault.Errorf(fault.ErrBadFile, `%s has numbers such as %s, in which the mark may stand before decimals or between thousands; give the decimal mark, as in FrameOptions{Decimal: "."}`, t.Name(), unsettled)
	}
	return '.', nil
}
