// Package rdata reads the files that R's save and saveRDS write, once they are decompressed. The
// format is that of "R Internals", section 1.8, in its XDR form, versions 2 and 3. Code in a file
// is stepped over and never run.
package rdata

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
)

// Value is an R object. A vector fills one of the slices; code and environments fill none.
// The methods accept nil, which is R's NULL.
type Value struct {
	Numbers []float64 // of a double, integer or logical vector; NA is NaN
	Strings []string  // of a character vector; NA is ""
	Items   []*Value  // of a list
	Logical bool

	attributes []Named
	pairs      []Named // of a pairlist
}

// Named is an object with its name.
type Named struct {
	Name  string
	Value *Value
}

// Attribute returns an attribute, or an S4 object's slot.
func (v *Value) Attribute(name string) *Value {
	if v == nil {
		return nil
	}
	for _, a := range v.attributes {
		if a.Name == name {
			return a.Value
		}
	}
	return nil
}

// Texts returns the elements of a character vector.
func (v *Value) Texts() []string {
	if v == nil {
		return nil
	}
	return v.Strings
}

// Text returns the first element of a character vector, or "".
func (v *Value) Text() string {
	if texts := v.Texts(); len(texts) > 0 {
		return texts[0]
	}
	return ""
}

// Number returns element i of a numeric vector, or NaN.
func (v *Value) Number(i int) float64 {
	if v == nil || i >= len(v.Numbers) {
		return math.NaN()
	}
	return v.Numbers[i]
}

// Len returns the length of a vector or a list.
func (v *Value) Len() int {
	if v == nil {
		return 0
	}
	return len(v.Numbers) + len(v.Strings) + len(v.Items)
}

// Is reports whether the object has a class, in S3 or beneath S4.
func (v *Value) Is(class string) bool {
	return slices.Contains(v.Attribute("class").Texts(), class) || slices.Contains(v.Attribute(".S3Class").Texts(), class)
}

// Elements returns a list's items with their names, which may be empty.
func (v *Value) Elements() []Named {
	if v == nil {
		return nil
	}
	names, elements := v.Attribute("names").Texts(), make([]Named, len(v.Items))
	for i, item := range v.Items {
		if elements[i].Value = item; i < len(names) {
			elements[i].Name = names[i]
		}
	}
	return elements
}

// Element returns a list's item by name.
func (v *Value) Element(name string) *Value {
	if i := slices.Index(v.Attribute("names").Texts(), name); i >= 0 && i < len(v.Items) {
		return v.Items[i]
	}
	return nil
}

// Matches reports whether a stream starts as R's files do.
func Matches(start []byte) bool {
	return slices.ContainsFunc([]string{"RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n", "X\n\x00\x00\x00", "A\n2\n", "A\n3\n"},
		func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) })
}

// Read returns the objects of an .rda file, or the one unnamed object of an .rds file.
//
// R leaves most strings in the native encoding of the computer that wrote them. toUTF8 converts
// such a string, given that encoding's name, which is empty in version 2 of the format.
func Read(r io.Reader, toUTF8 func(native string, text []byte) []byte) ([]Named, error) {
	d := &decoder{in: bufio.NewReader(r), toUTF8: toUTF8}
	magic := string(d.bytes(2))
	workspace := magic == "RD"
	if workspace {
		d.bytes(3)
		magic = string(d.bytes(2))
	}
	if d.err == nil && magic != "X\n" {
		return nil, errors.New("it is not in R's usual binary format; save it again with ascii = FALSE")
	}
	version := d.integer()
	d.bytes(8) // the versions of R that wrote it and that can read it
	if version == 3 {
		d.native = string(d.bytes(d.length()))
	} else if version != 2 {
		d.fail("version %d of R's format is not supported", version)
	}
	value := d.value()
	if d.err == nil {
		// Reading to the end lets the decompressor check its sum.
		_, d.err = io.Copy(io.Discard, d.in)
	}
	switch {
	case d.err != nil:
		return nil, d.err
	case !workspace:
		return []Named{{Value: value}}, nil
	case value == nil:
		return nil, nil
	}
	return value.pairs, nil
}
