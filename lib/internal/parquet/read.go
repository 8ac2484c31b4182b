// Package parquet reads and writes Parquet files that hold a flat table.
//
// It takes the file's structures and encodings from the small packages of parquet-go, and leaves out
// that library's main package, which would add 13 MB to the program and half a minute to its build.
package parquet

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
)

// Magic is how a Parquet file starts and ends.
const Magic = "PAR1"

const (
	maxRows  = 100_000_000
	maxCells = 500_000_000
	maxPage  = 1 << 30 // bytes

	ownKey  = "spoor"
	version = 1 // of what is stored under ownKey
)

// File is a table, and what spoor keeps beside it.
type File struct {
	Columns         []column.Column `json:"-"`
	CRS             string          `json:"crs,omitempty"` // of the columns x and y
	Warnings, Notes []string        `json:",omitempty"`

	Skipped  []string `json:"-"` // the columns that were not read, because they hold lists or bytes
	Zoneless []int    `json:"-"` // the columns of times that name no zone, and were read as UTC
}

// extras is what is stored as JSON under ownKey.
type extras struct {
	Version int                 `json:"version"`
	Units   map[string]string   `json:"units,omitempty"`
	Levels  map[string][]string `json:"levels,omitempty"`
	*File
}

var errDamaged = errors.New("the Parquet file is damaged or incomplete; copy or write it again")

// guard turns the panic of an index that a damaged file put out of range into an error.
func guard(err *error) {
	if recover() != nil {
		*err = errDamaged
	}
}

func readFooter(in *io.SectionReader) (meta format.FileMetaData, err error) {
	defer guard(&err)
	var tail [8]byte
	if _, err := in.ReadAt(tail[:], in.Size()-8); err != nil || string(tail[4:]) != Magic {
		return meta, errDamaged
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	footer, err := readAt(in, in.Size()-8-length, length, nil)
	if err != nil || thrift.Unmarshal(new(thrift.CompactProtocol), footer, &meta) != nil || len(meta.Schema) == 0 {
		return meta, errDamaged
	}
	return meta, nil
}

func readAt(in *io.SectionReader, start, length int64, buffer []byte) ([]byte, error) {
	if start < 0 || length < 0 || length > in.Size()-start {
		return nil, errDamaged
	}
	buffer = slices.Grow(buffer[:0], int(length))[:length]
	_, err := in.ReadAt(buffer, start)
	return buffer, err
}

// IsOwn reports whether spoor wrote a file.
func IsOwn(in *io.SectionReader) bool {
	meta, err := readFooter(in)
	return err == nil && meta.CreatedBy == ownKey
}

// Read reads a whole file.
func Read(ctx context.Context, in *io.SectionReader) (file *File, err error) {
	defer guard(&err)
	meta, err := readFooter(in)
	if err != nil {
		return nil, err
	}
	starts := []int{0}
	for _, group := range meta.RowGroups {
		if group.NumRows < 0 || group.NumRows > meta.NumRows {
			return nil, errDamaged
		}
		starts = append(starts, starts[len(starts)-1]+int(group.NumRows))
	}
	if int64(starts[len(starts)-1]) != meta.NumRows {
		return nil, errDamaged
	}
	if meta.NumRows > maxRows || meta.NumRows*int64(len(meta.Schema)-1) > maxCells {
		return nil, fault.Errorf(fault.ErrTooLarge, "the table is too large: the limits are %d million rows and %d million cells", maxRows/1_000_000, maxCells/1_000_000)
	}
	file = &File{}
	own, durations, err := readExtras(meta, file)
	if err != nil {
		return nil, err
	}
	var fields []*field
	for at, leaf := 1, 0; at < len(meta.Schema); {
		element, first := meta.Schema[at], leaf
		for open := 1; open > 0; at++ { // past the element and all that is nested in it
			children := int(meta.Schema[at].NumChildren.V)
			if open += children - 1; children == 0 {
				leaf++
			}
		}
		if f := newField(element, first, durations[element.Name]); f != nil {
			fields = append(fields, f)
		} else {
			file.Skipped = append(file.Skipped, element.Name)
		}
	}
	columns, err := readFields(ctx, in, meta.RowGroups, starts, fields)
	if err != nil {
		return nil, err
	}
	for j, c := range columns {
		if fields[j].binary.Load() {
			file.Skipped = append(file.Skipped, c.Name)
			continue
		}
		if fields[j].wide.Load() { // integers that a float64 cannot hold are labels
			fields[j].kind = column.Texts
			again, err := readFields(ctx, in, meta.RowGroups, starts, fields[j:j+1])
			if err != nil {
				return nil, err
			}
			c = again[0]
		}
		if unit := own.Units[c.Name]; unit != "" && c.Type == column.Numbers {
			c.Unit = unit
		}
		if levels := own.Levels[c.Name]; levels != nil && c.Type == column.Texts {
			c = column.Concat(column.OfCodes(c.Name, nil, levels), c)
			c.Ordered = true
		}
		if fields[j].zoneless {
			file.Zoneless = append(file.Zoneless, len(file.Columns))
		}
		file.Columns = append(file.Columns, c)
	}
	return file, nil
}

// readExtras returns what spoor stored, and the ticks in a second for the columns that pandas marks as
// lengths of time, for which Parquet has no type.
func readExtras(meta format.FileMetaData, file *File) (own extras, durations map[string]float64, err error) {
	own, durations = extras{File: file}, map[string]float64{}
	for _, pair := range meta.KeyValueMetadata {
		var pandas struct {
			Columns []struct {
				Name string `json:"field_name"`
				Type string `json:"numpy_type"`
			}
		}
		switch {
		case pair.Key == "pandas" && json.Unmarshal([]byte(pair.Value), &pandas) == nil:
			for _, c := range pandas.Columns {
				durations[c.Name] = map[string]float64{"[s]": 1, "[ms]": 1e3, "[us]": 1e6, "[ns]": 1e9}[strings.TrimPrefix(c.Type, "timedelta64")]
			}
		case pair.Key != ownKey || meta.CreatedBy != ownKey: // another program may have changed the columns and kept the key
		case json.Unmarshal([]byte(pair.Value), &own) != nil:
			return own, nil, errDamaged
		case own.Version > version:
			return own, nil, fault.Errorf(fault.ErrNewerFile, "a newer spoor saved the file; update spoor to read it")
		}
	}
	return own, durations, nil
}

// readFields decodes each column of each row group on all cores, straight into its place.
func readFields(ctx context.Context, in *io.SectionReader, groups []format.RowGroup, starts []int, fields []*field) ([]column.Column, error) {
	columns, n := make([]column.Column, len(fields)), starts[len(groups)]
	for j, f := range fields {
		if f.kind == column.Texts {
			columns[j] = column.OfCodes(f.Name, make([]int32, n), nil)
		} else {
			columns[j] = column.OfValues(f.Name, f.kind, f.unit, make([]float64, n))
		}
	}
	tasks := len(fields) * len(groups)
	levels, decoders := make([][]string, tasks), make([]decoder, work.Workers(tasks))
	err := work.For(ctx, tasks, func(worker, task int) (err error) {
		defer guard(&err)
		j, k, d := task/len(groups), task%len(groups), &decoders[worker]
		d.field, d.dictionary = fields[j], column.Dictionary{}
		if err := d.readChunk(ctx, in, groups[k].Columns[d.leaf].MetaData, &columns[j], starts[k], starts[k+1]); err != nil {
			return fmt.Errorf("column %q: %w", d.Name, err)
		}
		levels[task] = d.dictionary.Levels
		return nil
	})
	if err != nil {
		return nil, err
	}
	for j := range columns {
		if c := &columns[j]; c.Type == column.Texts {
			c.Levels = column.Unify(c.Codes, starts, levels[j*len(groups):])
		}
	}
	return columns, nil
}
