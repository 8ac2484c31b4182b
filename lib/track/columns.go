package track

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
)

// Column is a further column of a track, such as depth or sex. It keeps the file's own text, in
// packed form; [Track.Column] reads it as numbers and [Track.Text] as text.
type Column struct{ cells column.Column }

func numberColumn(name string, values []float64) Column {
	return Column{column.Collect(name, len(values), func(i int) string { return column.Format(values[i]) })}
}

func textColumn(name string, texts []string) Column {
	return Column{column.Collect(name, len(texts), func(i int) string { return strings.ToValidUTF8(texts[i], "\ufffd") })}
}

// Name returns the column's name, as the file spelled it.
func (c Column) Name() string { return c.cells.Name }

// Len returns the number of values.
func (c Column) Len() int { return c.cells.Len() }

// String returns the column's name.
func (c Column) String() string { return c.Name() }

func (c Column) texts() []string {
	texts := make([]string, c.Len())
	for i := range texts {
		texts[i] = c.cells.At(i)
	}
	return texts
}

// MarshalText writes the name and the cells as a JSON list, so that a track can be saved.
func (c Column) MarshalText() ([]byte, error) {
	return json.Marshal(append([]string{c.Name()}, c.texts()...))
}

// UnmarshalText reads what MarshalText wrote.
func (c *Column) UnmarshalText(text []byte) error {
	var list []string
	if err := json.Unmarshal(text, &list); err != nil || len(list) == 0 {
		return errors.Join(errors.New("a column must be a list of its name and its cells"), err)
	}
	*c = textColumn(list[0], list[1:])
	return nil
}

// ColumnNames returns the names of the track's other columns.
func (t *Track) ColumnNames() []string {
	if t == nil {
		return nil
	}
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name()
	}
	return names
}

// findColumn matches a name exactly, or else whatever its case and punctuation.
func (t *Track) findColumn(name string) (*Column, error) {
	if t == nil {
		return nil, t.Require(0)
	}
	names := t.ColumnNames()
	j := slices.Index(names, name)
	if j < 0 {
		j = slices.IndexFunc(names, func(own string) bool { return trackio.Key(own) == trackio.Key(name) })
	}
	switch {
	case j >= 0:
		return &t.Columns[j], nil
	case len(names) == 0:
		return nil, fault.Errorf(fault.ErrUnknownName, "%s has no column %q; it has only times, positions and location errors", t.Name(), name)
	}
	return nil, fault.Errorf(fault.ErrUnknownName, "%s has no column %q; its other columns are %s", t.Name(), name, words.Quote(names))
}

// Column returns the numbers in one of the track's other columns, with NaN for a gap.
func (t *Track) Column(name string) ([]float64, error) {
	c, err := t.findColumn(name)
	if err != nil {
		return nil, err
	}
	values, bad := c.cells.Numbers('.')
	if bad >= 0 {
		return nil, fmt.Errorf("%s, fix %d, column %q: %.60q is not a number; read the column with Text", t.Name(), bad, c.Name(), c.cells.At(bad))
	}
	return values, nil
}

// Text returns the cells of one of the track's other columns.
func (t *Track) Text(name string) ([]string, error) {
	c, err := t.findColumn(name)
	if err != nil {
		return nil, err
	}
	return c.texts(), nil
}

// WithColumn returns a copy of the track that has a column of numbers, in place of any of that name.
func (t *Track) WithColumn(name string, values []float64) (*Track, error) {
	return t.with(numberColumn(name, values))
}

// WithText returns a copy of the track that has a column of text, in place of any of that name.
func (t *Track) WithText(name string, texts []string) (*Track, error) {
	return t.with(textColumn(name, texts))
}

func (t *Track) with(columns ...Column) (*Track, error) {
	copied, err := t.Slice(0, t.Len())
	if err != nil {
		return nil, err
	}
	for _, added := range columns {
		if added.Len() != t.Len() || added.Name() == "" {
			return nil, fault.Errorf(fault.ErrBadOption, "%s has %s, but the column %q has %d values; give it a name and one value for each fix", t.Name(), words.Fixes(t.Len()), added.Name(), added.Len())
		}
		copied.Columns = append(slices.DeleteFunc(copied.Columns, func(c Column) bool { return c.Name() == added.Name() }), added)
	}
	return copied, nil
}
