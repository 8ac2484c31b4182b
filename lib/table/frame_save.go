package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/column"
	"spoor/lib/internal/csvtext"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/parquet"
	"spoor/lib/internal/saved"
)

// Save writes the frame in the format that the path ends in: .parquet, .csv, .csv.gz, .tsv or .xlsx.
// Numbers are written in full and times in UTC. Only Parquet keeps all types, the units, the order of
// levels and the warnings. In CSV, text that a spreadsheet would run as a formula gets an apostrophe before it.
//
// Save replaces a file that spoor saved earlier, but returns an error for one that another program made.
// For a rounded table, see [Frame.Paper].
func (f *Frame) Save(path string) error {
	if len(f.all()) == 0 {
		return badOption("there is nothing to save: the frame is nil or has no columns")
	}
	switch name := strings.ToLower(path); {
	case strings.HasSuffix(name, ".parquet"):
		return f.saveParquet(path)
	case strings.HasSuffix(name, ".xlsx"):
		return saveWorkbook(path, f.Names(), f.Len(), f.workbookCell())
	case strings.HasSuffix(name, ".csv"):
		return f.saveDelimited(path, ',', false)
	case strings.HasSuffix(name, ".csv.gz"):
		return f.saveDelimited(path, ',', true)
	case strings.HasSuffix(name, ".tsv"):
		return f.saveDelimited(path, '\t', false)
	}
	return badOption("a frame cannot be saved as %q; end the name in .parquet, .csv, .csv.gz, .tsv or .xlsx, or use Paper for Markdown, LaTeX and HTML", filepath.Base(path))
}

// onlyDates reports whether a column holds times that are all at midnight.
func onlyDates(c *column.Column) bool {
	return c.Type == column.Times && !slices.ContainsFunc(c.Values, func(t float64) bool { return math.Abs(math.Mod(t, Day)) > 0 })
}

func (f *Frame) saveDelimited(path string, separator rune, compress bool) error {
	header, dates := f.Names(), make([]bool, len(f.columns))
	for j := range header {
		header[j], dates[j] = csvtext.Escape(header[j]), onlyDates(&f.columns[j])
	}
	if err := saved.ProtectFromFrame(path, header, separator); err != nil {
		return err
	}
	write := func(w io.Writer) error {
		out, row := csv.NewWriter(w), make([]string, len(header))
		out.Comma = separator
		err := out.Write(header)
		for i := 0; i < f.Len() && err == nil; i++ {
			for j := range row {
				c := &f.columns[j]
				if row[j] = c.At(i); c.Type == column.Texts {
					row[j] = csvtext.Escape(row[j])
				} else if dates[j] {
					row[j] = strings.TrimSuffix(row[j], "T00:00:00Z")
				}
			}
			if slices.Max(row) == "" { // readers pass over a blank row
				row[0] = "NA"
			}
			err = out.Write(row)
		}
		out.Flush()
		return out.Error()
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if !compress {
			return write(w)
		}
		packed := gzip.NewWriter(w)
		return errors.Join(write(packed), packed.Close())
	})
}

// workbookCell returns what gives each cell's value and its number format.
func (f *Frame) workbookCell() func(i, j int) (any, string) {
	layouts := make([]string, len(f.columns))
	for j := range layouts {
		if layouts[j] = "yyyy-mm-dd hh:mm:ss"; onlyDates(&f.columns[j]) {
			layouts[j] = "yyyy-mm-dd"
		}
	}
	return func(i, j int) (any, string) {
		const unixEpoch, firstSure = 25569, 61 // as a spreadsheet's days, which are wrong before March 1900
		switch c := &f.columns[j]; {
		case c.Gap(i):
			return nil, ""
		case c.Type == column.Numbers && !math.IsInf(c.Values[i], 0):
			return c.Values[i], ""
		case c.Type == column.Times && c.Values[i]/Day+unixEpoch >= firstSure:
			return c.Values[i]/Day + unixEpoch, layouts[j]
		default:
			return c.At(i), "@"
		}
	}
}

// saveWorkbook writes one sheet. A string is always stored as text, never as a formula.
func saveWorkbook(path string, header []string, rows int, cell func(i, j int) (value any, format string)) error {
	if rows >= excelize.TotalRows || len(header) > excelize.MaxColumns {
		return fault.Errorf(fault.ErrTooLarge, "a sheet holds at most %d rows and %d columns; save the frame as .parquet or .csv", excelize.TotalRows-1, excelize.MaxColumns)
	}
	if err := atomicfile.Protect(path, "a workbook that spoor saved", isOwnWorkbook); err != nil {
		return err
	}
	book := excelize.NewFile()
	defer func() { _ = book.Close() }() // which only removes temporary files
	sheet, err := book.NewStreamWriter("Sheet1")
	if err != nil {
		return err
	}
	err = errors.Join(book.SetAppProps(&excelize.AppProperties{Application: "spoor"}), sheet.SetColWidth(1, len(header), 19))
	styles, row := map[string]int{"": 0}, make([]any, len(header))
	for i := -1; i < rows && err == nil; i++ {
		for j := range row {
			value, format := any(header[j]), ""
			if i >= 0 {
				value, format = cell(i, j)
			}
			if text, ok := value.(string); ok && utf8.RuneCountInString(text) > excelize.TotalCellChars {
				return fault.Errorf(fault.ErrTooLarge, "row %d of the column %q has more than the %d characters that a sheet's cell holds; save as .parquet or .csv", i, header[j], excelize.TotalCellChars)
			}
			if _, known := styles[format]; !known {
				if styles[format], err = book.NewStyle(&excelize.Style{CustomNumFmt: &format}); err != nil {
					return err
				}
			}
			row[j] = excelize.Cell{StyleID: styles[format], Value: value}
		}
		corner, _ := excelize.CoordinatesToCellName(1, i+2) // the size was checked
		err = sheet.SetRow(corner, row)
	}
	if err := errors.Join(err, sheet.Flush()); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return book.Write(w) })
}

// isOwnWorkbook goes by the name of the program, which a spreadsheet replaces when it saves the file.
func isOwnWorkbook(file *io.SectionReader) bool {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return false
	}
	part, err := archive.Open("docProps/app.xml")
	if err != nil {
		return false
	}
	text, _ := io.ReadAll(io.LimitReader(part, 1<<16)) // what cannot be read does not match
	return bytes.Contains(text, []byte("<Application>spoor</Application>"))
}

func (f *Frame) saveParquet(path string) error {
	if err := atomicfile.Protect(path, "a Parquet file that spoor saved", parquet.IsOwn); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		return parquet.Write(w, &parquet.File{Columns: f.columns, CRS: f.crs, Warnings: f.Warnings, Notes: f.Notes})
	})
}
