// Package pretty prints any Go value for a reader. The notation is that of fmt's %+v, but long
// values are broken over lines and cut, pointers are followed, and strings inside other values
// are quoted.
package pretty

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"
)

const (
	maxDepth = 6
	// maxValues bounds the work and the length, whatever the shape.
	maxValues = 2000
	// These hold at the top. Inside another value they are smaller, by the factor nested.
	maxNumbers    = 100
	maxComposites = 30
	maxTextBytes  = 100_000
	nested        = 5
	// maxNestedTextBytes leaves room for a small table.
	maxNestedTextBytes = 2000
)

// Sprint returns the value as text. A number, a string or a short slice of numbers is as
// fmt.Sprint gives it.
func Sprint(value any) string { return SprintWith(value, func(name string) string { return name }) }

// SprintWith is [Sprint], with a function that may change how the name of a type is written.
func SprintWith(value any, rename func(string) string) string {
	p := printer{left: maxValues, open: map[visit]bool{}, rename: rename}
	return p.print(reflect.ValueOf(value), 0)
}

type printer struct {
	rename func(string) string
	left   int
	open   map[visit]bool // the references that lead to the value in hand
}

type visit struct {
	address uintptr
	length  int
	of      reflect.Type
}

func (p *printer) print(v reflect.Value, depth int) string {
	p.left--
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return "<nil>"
	}
	if text, ok := ownText(v); ok {
		return cutText(text, depth)
	}
	switch v.Kind() {
	case reflect.String:
		if depth == 0 {
			return cutText(v.String(), depth)
		}
		return strconv.Quote(cutText(v.String(), depth))
	case reflect.Func, reflect.Chan:
		if v.IsNil() {
			return "<nil>"
		}
		return p.rename(v.Type().String())
	case reflect.Pointer, reflect.Map, reflect.Slice:
		at := visit{address: v.Pointer(), of: v.Type()}
		if v.Kind() == reflect.Slice {
			at.length = v.Len()
		}
		if p.open[at] {
			return "<cycle>"
		}
		p.open[at] = true
		defer delete(p.open, at)
		return p.composite(v, depth)
	case reflect.Array, reflect.Struct:
		return p.composite(v, depth)
	}
	return fmt.Sprint(v)
}

func (p *printer) composite(v reflect.Value, depth int) string {
	if depth > maxDepth || p.left <= 0 {
		return "…"
	}
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + p.print(v.Elem(), depth)
	case reflect.Struct:
		return p.fields(v, depth)
	case reflect.Map:
		return p.entries(v, depth)
	}
	items := p.some(v.Len(), v.Type().Elem(), depth, func(i int) string { return p.print(v.Index(i), depth+1) })
	return items.layout("[", "]")
}

func (p *printer) entries(v reflect.Value, depth int) string {
	type entry struct{ key, value reflect.Value }
	var entries []entry
	for key, value := range v.Seq2() {
		entries = append(entries, entry{key, value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return compareKeys(a.key, b.key) })
	items := p.some(len(entries), v.Type().Elem(), depth, func(i int) string {
		return p.print(entries[i].key, depth+1) + ":" + p.print(entries[i].value, depth+1)
	})
	items.filled = false
	return items.layout("map[", "]")
}

// fields leaves out what an imported package keeps to itself. Cells are package main.
func (p *printer) fields(v reflect.Value, depth int) string {
	if !v.CanAddr() {
		addressable := reflect.New(v.Type()).Elem()
		addressable.Set(v)
		v = addressable
	}
	var items list
	for field, value := range v.Fields() {
		if field.IsExported() || field.PkgPath == "main" || v.Type().Name() == "" {
			// Without this, reflect would not let the methods of an unexported field be called.
			value = reflect.NewAt(field.Type, value.Addr().UnsafePointer()).Elem()
			items.texts = append(items.texts, field.Name+":"+p.print(value, depth+1))
		}
	}
	if len(items.texts) == 0 && v.NumField() > 0 {
		return p.rename(v.Type().String()) + "{…}"
	}
	return items.layout("{", "}")
}

// some returns the text of n items, or of the first and the last few if there are many.
func (p *printer) some(n int, of reflect.Type, depth int, item func(i int) string) list {
	items := list{filled: of.Kind() <= reflect.Complex128 || of.Kind() == reflect.String}
	limit := maxComposites
	if items.filled {
		limit = maxNumbers
	}
	if depth > 0 {
		limit /= nested
	}
	head, tail := n, 0
	if n > limit {
		head, tail, items.total = limit-max(limit/5, 1), max(limit/5, 1), n
	}
	for i := range head {
		items.texts = append(items.texts, item(i))
	}
	if tail > 0 {
		items.texts = append(items.texts, "…")
	}
	for i := n - tail; i < n; i++ {
		items.texts = append(items.texts, item(i))
	}
	return items
}

// ownText is the text of a value that has its own way to print.
func ownText(v reflect.Value) (text string, ok bool) {
	defer func() {
		if r := recover(); r != nil {
			text, ok = fmt.Sprintf("<printing this value panicked: %v>", r), true
		}
	}()
	switch value := v.Interface().(type) {
	case fmt.Formatter:
		return fmt.Sprint(value), true
	case error:
		return value.Error(), true
	case fmt.Stringer:
		return value.String(), true
	case matrix:
		return matrixText(value), true
	}
	if v.Kind() == reflect.Struct { // gonum's idiom is "var m mat.Dense", with methods on the pointer
		pointer := reflect.New(v.Type())
		if m, ok := pointer.Interface().(matrix); ok {
			pointer.Elem().Set(v)
			return matrixText(m), true
		}
	}
	return "", false
}

func cutText(text string, depth int) string {
	limit := maxTextBytes
	if depth > 0 {
		limit = maxNestedTextBytes
	}
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return fmt.Sprintf("%s… (%d bytes in all)", text[:limit], len(text))
}

func compareKeys(a, b reflect.Value) int {
	if a.Kind() == reflect.Interface {
		a, b = a.Elem(), b.Elem()
	}
	switch {
	case !a.IsValid() || !b.IsValid() || a.Type() != b.Type():
		return cmp.Compare(a.Kind(), b.Kind())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.Kind() == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.Kind() == reflect.Bool:
		return cmp.Compare(strconv.FormatBool(a.Bool()), strconv.FormatBool(b.Bool()))
	}
	order := 0
	for i := 0; order == 0 && a.Kind() == reflect.Struct && i < a.NumField(); i++ {
		order = compareKeys(a.Field(i), b.Field(i))
	}
	for i := 0; order == 0 && a.Kind() == reflect.Array && i < a.Len(); i++ {
		order = compareKeys(a.Index(i), b.Index(i))
	}
	return order
}
