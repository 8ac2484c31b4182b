package gis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/words"
)

// Layer is the features of a file, and their attributes.
type Layer struct {
	Name     string
	Features []shape.Feature
	Columns  []column.Column
	CRS      *geodesy.CRS // nil if unknown
	CRSError error        // why the file's coordinate system could not be read

	Notes []string

	// A layer that was read also has these, for reading it as tracks.
	Cells       func() []column.Column // the attributes as the file has them
	TrackColumn string                 // the attribute that names the tracks, if the format has such
}

// The limits of one layer.
const (
	mostPoints  = 50_000_000
	mostCells   = 50_000_000
	mostColumns = 2000
	mostNesting = 32
)

// builder gathers a layer, one feature at a time. The attributes of a feature are set before it is added.
type builder struct {
	Layer
	fields  []*attribute
	byName  map[string]*attribute
	points  int
	dropped bool // a line or a ring had Z or M
}

// attribute is a column as text. Its type is Raw until a cell declares one, and Texts if cells disagree.
type attribute struct {
	name  string
	kind  column.Type
	cells []string

	numbers []float64 // in place of cells, as long as only setNumber has given any
}

func (b *builder) field(name string) *attribute {
	f := b.byName[name]
	if f == nil {
		if f = (&attribute{name: name}); b.byName == nil {
			b.byName = map[string]*attribute{}
		}
		b.byName[name], b.fields = f, append(b.fields, f)
	}
	return f
}

// set gives the next feature an attribute.
func (b *builder) set(name string, kind column.Type, cell string) {
	f, row := b.field(name), len(b.Features)
	if cell == "" || len(b.fields) > mostColumns {
		return
	}
	for _, number := range f.numbers {
		f.cells = append(f.cells, column.Format(number))
	}
	f.numbers = nil
	if f.cells == nil {
		f.kind = kind
	} else if f.kind != kind {
		f.kind = column.Texts
	}
	f.cells = append(f.cells, make([]string, row+1-len(f.cells))...)
	f.cells[row] = cell
}

// setNumber is set for a number, which it need not spell out.
func (b *builder) setNumber(f *attribute, value float64) {
	if f.cells != nil {
		b.set(f.name, column.Numbers, column.Format(value))
		return
	}
	f.kind, f.numbers = column.Numbers, append(padded(f.numbers, len(b.Features)), value)
}

func padded(numbers []float64, n int) []float64 {
	for len(numbers) < n {
		numbers = append(numbers, math.NaN())
	}
	return numbers
}

// relay runs produce beside consume, which gets what produce emits, in order. emit returns false when no more is wanted.
func relay[T any](produce func(emit func(T) bool) error, consume func(T) error) (err error) {
	const size = 256
	batches, stop := make(chan []T, 2), make(chan struct{})
	var failure error
	go func() {
		batch := make([]T, 0, size)
		defer func() {
			if cause := recover(); cause != nil { // on this goroutine it would end the kernel
				failure = fmt.Errorf("it is damaged (%v)", cause)
			}
			batches <- batch
			close(batches)
		}()
		failure = produce(func(item T) bool {
			if batch = append(batch, item); len(batch) < size {
				return true
			}
			select {
			case batches <- batch:
				batch = make([]T, 0, size)
				return true
			case <-stop:
				return false
			}
		})
	}()
	for batch := range batches {
		for i := 0; i < len(batch) && err == nil; i++ {
			if err = consume(batch[i]); err != nil {
				close(stop)
			}
		}
	}
	return cmp.Or(err, failure)
}

// measures are the Z and M of a feature's last point, or NaN.
type measures struct{ z, m float64 }

var noMeasures = measures{math.NaN(), math.NaN()}

// add appends a feature. The Z and M of a single point become attributes.
func (b *builder) add(f shape.Feature, extra measures) error {
	b.points += f.Size()
	if len(f.Points) == 1 && len(f.Lines)+len(f.Polygons) == 0 {
		for i, value := range [2]float64{extra.z, extra.m} {
			if !math.IsNaN(value) {
				b.set([2]string{"\x00z", "\x00m"}[i], column.Numbers, column.Format(value))
			}
		}
	} else if math.Abs(extra.z) > 0 || math.Abs(extra.m) > 0 {
		b.dropped = true
	}
	if len(b.Features) == cap(b.Features) { // append would grow it by a quarter, and copy far more
		b.Features = slices.Grow(b.Features, len(b.Features))
	}
	b.Features = append(b.Features, f)
	if b.points > mostPoints || len(b.fields) > mostColumns || len(b.Features)*max(10, len(b.fields)) > mostCells {
		return fault.Errorf(fault.ErrTooLarge, "the layer is too large: the limits are %s points, %s features, %s attributes and %s attribute values; cut out your study area in a GIS",
			words.Count(mostPoints), words.Count(mostCells/10), words.Count(mostColumns), words.Count(mostCells))
	}
	return nil
}

// fail says which feature an error is about.
func (b *builder) fail(err error) error { return fmt.Errorf("feature %d: %w", len(b.Features), err) }

func (b *builder) finish() *Layer {
	var last []column.Column
	for _, f := range b.fields {
		if c := f.column(len(b.Features)); c.Name != "" && c.Name[0] == 0 {
			if c.Name = c.Name[1:]; slices.ContainsFunc(c.Values, func(v float64) bool { return math.Abs(v) > 0 }) {
				last = append(last, c)
			}
		} else {
			b.Columns = append(b.Columns, c)
		}
	}
	b.Columns = append(b.Columns, last...)
	b.Cells = func() (cells []column.Column) {
		for _, c := range b.Columns {
			if f := b.byName[c.Name]; f != nil && c.Type == column.Times {
				c = column.Collect(c.Name, len(f.cells), func(i int) string { return f.cells[i] })
			}
			cells = append(cells, c)
		}
		return cells
	}
	if b.dropped {
		b.Notes = append(b.Notes, "The heights (Z) and measures (M) along lines and polygons were left out.")
	}
	return &b.Layer
}

// column gives the cells their type. Text that is all dates becomes times, and a column with a
// cell that does not fit its type stays text.
func (f *attribute) column(rows int) column.Column {
	if f.numbers != nil {
		return column.OfValues(f.name, column.Numbers, "", padded(f.numbers, rows))
	}
	f.cells = append(f.cells, make([]string, rows-len(f.cells))...)
	at := func(i int) string { return f.cells[i] }
	if f.kind == column.Raw {
		return column.Collect(f.name, len(f.cells), at)
	}
	kind, values := f.kind, make([]float64, len(f.cells))
	if kind == column.Texts {
		kind = column.Times
	}
	for i, cell := range f.cells {
		var ok bool
		if values[i], ok = valueOf(cell, kind); !ok {
			return column.OfTexts(f.name, len(f.cells), at)
		}
	}
	return column.OfValues(f.name, kind, "", values)
}

func valueOf(cell string, kind column.Type) (float64, bool) {
	switch {
	case cell == "":
		return math.NaN(), true
	case kind == column.Numbers:
		if len(cell) > 15 && tooLong(cell) {
			return 0, false // an identifier, which a float would round
		}
		value, err := strconv.ParseFloat(cell, 64)
		return value, err == nil
	case kind == column.Booleans:
		if yes, err := strconv.ParseBool(cell); yes || err != nil {
			return 1, err == nil
		}
		return 0, true
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateOnly} {
		if t, err := time.Parse(layout, cell); err == nil {
			return column.Unix(t), true
		}
	}
	return 0, false
}

// tooLong reports whether a cell is a whole number that a float cannot hold.
func tooLong(cell string) bool {
	n, err := strconv.ParseInt(cell, 10, 64)
	return err == nil && (n > 1<<53 || n < -1<<53)
}
