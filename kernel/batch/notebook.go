// Package batch runs a notebook without Jupyter, and writes it as a notebook or as one HTML page.
package batch

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
)

// object is a JSON object. Metadata and outputs are kept as such, so that what other tools have
// put there survives.
type object = map[string]any

// Notebook is a notebook in version 4 of Jupyter's format.
type Notebook struct {
	Cells    []*Cell        `json:"cells"`
	Metadata map[string]any `json:"metadata"`
	Major    int            `json:"nbformat"`
	Minor    int            `json:"nbformat_minor"`

	read fields
}

// fields holds an object as it was read, so that what spoor does not know can be written back.
type fields map[string]json.RawMessage

// decode sets each target from the field of exactly that name, if there is one.
func (f fields) decode(targets object) error {
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		if f[name] == nil {
			continue
		}
		decoder := json.NewDecoder(bytes.NewReader(f[name]))
		decoder.UseNumber()
		if err := decoder.Decode(targets[name]); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// with returns the fields, with some replaced or added.
func (f fields) with(changed object) object {
	all := object{}
	for name, value := range f {
		all[name] = value
	}
	maps.Copy(all, changed)
	return all
}

// The kinds of cell. There is also "raw", and a later version of the format may add others.
const (
	Code     = "code"
	Markdown = "markdown"
)

// Cell is one cell of a notebook.
type Cell struct {
	Kind        string                     `json:"cell_type"`
	ID          string                     `json:"id"`
	Metadata    map[string]any             `json:"metadata"`
	Source      Text                       `json:"source"`
	Attachments map[string]map[string]Text `json:"attachments"`
	Count       *int                       `json:"execution_count"`
	Outputs     []Output                   `json:"outputs"`

	read fields
}

// Output is one output of a code cell, as the format has it.
type Output map[string]any

// Text is a string that the format stores as a list of lines, so that it compares well in a diff.
type Text string

// NewCell returns a cell with tags.
func NewCell(kind, source string, tags ...string) *Cell {
	c := &Cell{Kind: kind, Source: Text(source), Metadata: object{}}
	if len(tags) > 0 {
		c.Metadata["tags"] = tags
	}
	return c
}

// Tagged reports whether the cell has a tag, such as "parameters".
func (c *Cell) Tagged(tag string) bool {
	switch tags := c.Metadata["tags"].(type) {
	case []string:
		return slices.Contains(tags, tag)
	case []any:
		return slices.Contains(tags, any(tag))
	}
	return false
}

// Text returns what a stream printed, or a value's form of one MIME type.
func (o Output) Text(mime string) string {
	if o["output_type"] == "stream" && mime == "text/plain" {
		return joined(o["text"])
	}
	data, _ := o["data"].(object)
	return joined(data[mime])
}

// joined returns a string that may have been stored as lines.
func joined(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case Text:
		return string(value)
	case []any:
		var text strings.Builder
		for _, line := range value {
			text.WriteString(joined(line))
		}
		return text.String()
	}
	return ""
}

// Read reads a notebook file.
func Read(path string) (*Notebook, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	n, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s is not a notebook that spoor can run: %w", path, err)
	}
	return n, nil
}

// Parse reads a notebook from JSON.
func Parse(data []byte) (*Notebook, error) {
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\uFEFF"))))
	n := &Notebook{}
	var cells []fields
	err := decoder.Decode(&n.read)
	if err == nil {
		err = n.read.decode(object{"cells": &cells, "metadata": &n.Metadata, "nbformat": &n.Major, "nbformat_minor": &n.Minor})
	}
	if err != nil {
		return nil, fmt.Errorf("it is not a notebook's JSON (%w)", err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("there is more after the end of its JSON")
	}
	if n.Major != 4 {
		return nil, fmt.Errorf("its nbformat is %d and not 4; save it again in Jupyter", n.Major)
	}
	for i, read := range cells {
		c, err := parseCell(read)
		if err != nil {
			return nil, fmt.Errorf("cell %d is not in the format of a cell (%w)", i+1, err)
		}
		n.Cells = append(n.Cells, c)
	}
	return n, nil
}

func parseCell(read fields) (*Cell, error) {
	c := &Cell{read: read, Attachments: attachmentsIn(read)}
	if err := read.decode(object{"cell_type": &c.Kind, "id": &c.ID, "metadata": &c.Metadata, "source": &c.Source}); err != nil {
		return nil, err
	}
	switch c.Kind {
	case "":
		return nil, errors.New("it has no cell_type")
	case Code:
		return c, read.decode(object{"execution_count": &c.Count, "outputs": &c.Outputs})
	}
	return c, nil
}

// attachmentsIn returns the text of a cell's attachments. Those that are not text are empty here.
func attachmentsIn(read fields) (attachments map[string]map[string]Text) {
	_ = read.decode(object{"attachments": &attachments}) // what has another shape is only written back
	return attachments
}

func (c *Cell) isKnown() bool { return c.Kind == Code || c.Kind == Markdown || c.Kind == "raw" }

// WriteJSON writes the notebook as Jupyter does, in version 4.5 or later. It gives an ID to each
// cell that lacks one of its own. Whatever was read and not understood is written as it was.
func (n *Notebook) WriteJSON(w io.Writer) error {
	n.identifyCells()
	cells := []object{}
	for _, c := range n.Cells {
		changed := object{"cell_type": c.Kind, "id": c.ID, "metadata": orEmpty(c.Metadata)}
		if c.isKnown() || c.read == nil {
			changed["source"] = c.Source
		}
		if c.Kind == Code {
			changed["execution_count"], changed["outputs"] = c.Count, append([]Output{}, c.Outputs...)
		} else if !reflect.DeepEqual(c.Attachments, attachmentsIn(c.read)) {
			changed["attachments"] = c.Attachments
		}
		written := c.read.with(changed)
		if changed["attachments"] != nil && len(c.Attachments) == 0 {
			delete(written, "attachments")
		}
		cells = append(cells, written)
	}
	return newEncoder(w).Encode(n.read.with(object{"cells": cells, "metadata": orEmpty(n.Metadata), "nbformat": 4, "nbformat_minor": max(n.Minor, 5)}))
}

func (n *Notebook) identifyCells() {
	owners := map[string]*Cell{}
	for _, c := range slices.Backward(n.Cells) {
		owners[c.ID] = c
	}
	next := 1
	for _, c := range n.Cells {
		for c.ID == "" || owners[c.ID] != c {
			if id := fmt.Sprint("cell-", next); owners[id] == nil {
				c.ID, owners[id] = id, c
			}
			next++
		}
	}
}

func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder
}

func orEmpty(o object) object {
	if o == nil {
		return object{}
	}
	return o
}

// MarshalJSON writes a list of lines.
func (t Text) MarshalJSON() ([]byte, error) {
	var b bytes.Buffer
	err := newEncoder(&b).Encode(slices.AppendSeq([]string{}, strings.Lines(string(t))))
	return b.Bytes(), err
}

// UnmarshalJSON reads a string or a list of lines.
func (t *Text) UnmarshalJSON(data []byte) error {
	var value any
	err := json.Unmarshal(data, &value)
	*t = Text(joined(value))
	return err
}
