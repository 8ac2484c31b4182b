package tabular

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/parquet"
)

// readParquet returns a table whose columns have their types already.
func (o *opener) readParquet(in io.Reader, table *Table, depth int) ([]*Table, error) {
	whole := o.onDisk
	if whole == nil || depth > 0 {
		data, err := io.ReadAll(in)
		if err != nil {
			return nil, table.unreadable(err)
		}
		whole = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	file, err := parquet.Read(o.ctx, whole)
	if err != nil {
		return nil, table.unreadable(err)
	}
	table.Format, table.Typed, table.Columns, table.FrameCRS = "Parquet", true, file.Columns, file.CRS
	table.Warnings, table.Notes = file.Warnings, file.Notes
	for _, j := range file.Zoneless {
		if c := file.Columns[j]; o.Zoned {
			table.Columns[j] = column.Collect(c.Name, c.Len(), func(i int) string { return strings.TrimSuffix(c.At(i), "Z") })
		} else {
			table.Notes = append(table.Notes, fmt.Sprintf("The times in %q name no zone, and were read as UTC.", c.Name))
		}
	}
	if len(file.Skipped) > 0 {
		table.skip(fmt.Sprintf("columns of lists or bytes, such as %q", file.Skipped[0]), len(file.Skipped))
	}
	if len(file.Columns) > 0 {
		table.Rows = file.Columns[0].Len()
	}
	return []*Table{o.judged(table)}, nil
}
