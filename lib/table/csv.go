package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"time"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/csvtext"
	"spoor/lib/internal/saved"
)

// SaveCSV writes all of the table's rows to a file. Numbers are written in full, in
// metres and seconds, and times in UTC.
//
// A column "area" that holds estimates becomes "area", "area_low" and "area_high"; if it has
// units, they go in "area_unit". Text that a spreadsheet would run as a formula, such as "=1+1",
// gets an apostrophe before it. The title, notes and warnings are not written.
//
// It replaces an earlier table, but returns an error if the file holds tracks or comes from another program.
// If saving fails, the earlier file stays as it was.
func (t *Table) SaveCSV(path string) error {
	if t == nil {
		return errors.New("there is no table to save: it is nil")
	}
	columns := t.csvColumns()
	var fields []string
	for _, column := range columns {
		fields = column.appendNames(fields)
	}
	if err := saved.ProtectFromTable(path, fields); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := csv.NewWriter(w)
		if err := out.Write(fields); err != nil {
			return err
		}
		for _, row := range t.Rows {
			fields = fields[:0]
			for j, column := range columns {
				var cell any
				if j < len(row) {
					cell = row[j]
				}
				fields = column.appendCell(fields, cell)
			}
			if err := out.Write(fields); err != nil {
				return err
			}
		}
		out.Flush()
		return out.Error()
	})
}

// csvColumn is one of a table's columns, which may take up to four in the file.
type csvColumn struct {
	name             string
	intervals, units bool
}

func (t *Table) csvColumns() []csvColumn {
	width := len(t.Columns)
	for _, row := range t.Rows {
		width = max(width, len(row))
	}
	columns := make([]csvColumn, width)
	for j := range columns {
		columns[j].name = fmt.Sprint("column", j+1)
		if j < len(t.Columns) && t.Columns[j] != "" {
			columns[j].name = csvtext.Escape(t.Columns[j])
		}
	}
	for _, row := range t.Rows {
		for j, cell := range row {
			_, estimate := cell.(Estimate)
			columns[j].intervals = columns[j].intervals || estimate
			columns[j].units = columns[j].units || cellUnit(cell) != Unitless
		}
	}
	return columns
}

func (c csvColumn) appendNames(fields []string) []string {
	if c.intervals { // whose ends get columns of their own
		c.name = strings.TrimSuffix(c.name, " (95% interval)")
	}
	fields = append(fields, c.name)
	if c.intervals {
		fields = append(fields, c.name+"_low", c.name+"_high")
	}
	if c.units {
		fields = append(fields, c.name+"_unit")
	}
	return fields
}

func (c csvColumn) appendCell(fields []string, cell any) []string {
	fields = append(fields, csvValue(cell))
	if estimate, ok := cell.(Estimate); ok {
		fields = append(fields, csvValue(estimate.Low), csvValue(estimate.High))
	} else if c.intervals {
		fields = append(fields, "", "")
	}
	if c.units {
		fields = append(fields, csvValue(cellUnit(cell)))
	}
	return fields
}

func cellUnit(cell any) Unit {
	switch cell := cell.(type) {
	case Estimate:
		return cell.Unit
	case Quantity:
		return cell.Unit
	}
	return Unitless
}

func csvValue(cell any) string {
	switch cell := cell.(type) {
	case nil:
		return ""
	case float64:
		// R and pandas both read Inf, -Inf and NaN.
		return strings.TrimPrefix(strconv.FormatFloat(cell, 'g', -1, 64), "+")
	case Estimate:
		return csvValue(cell.Value)
	case Quantity:
		return csvValue(cell.Value)
	case Decimal:
		return csvValue(cell.Value)
	case time.Time:
		return cell.UTC().Format(time.RFC3339Nano)
	case time.Duration:
		return csvValue(cell.Seconds())
	case fmt.Stringer:
		return csvtext.Escape(fmt.Sprint(cell))
	}
	if v := reflect.ValueOf(cell); v.CanInt() || v.CanFloat() {
		return strings.TrimPrefix(fmt.Sprint(cell), "+")
	}
	return csvtext.Escape(fmt.Sprint(cell))
}
