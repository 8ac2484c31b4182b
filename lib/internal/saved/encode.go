package saved

import (
	"encoding"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxDepth is far deeper than any result, and stops one that contains itself.
const maxDepth = 40

var errTooDeep = errors.New("it is nested too deeply")

// textual is a type that marshals itself, as time.Time does.
type textual interface {
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

func isTextual(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[textual]())
}

// held maps an interface to the one type that it holds.
var held = map[reflect.Type]reflect.Type{}

// Holds lets fields of the interface I be saved, by declaring that they hold a T or nil. Call it from init.
func Holds[I, T any]() { held[reflect.TypeFor[I]()] = reflect.TypeFor[T]() }

func skipped(field reflect.StructField) bool { return field.Tag.Get("saved") == "-" }

// encoder turns a record into a tree for encoding/json, which by itself refuses NaN and the
// infinities, and would spell a grid out in decimal.
type encoder struct {
	runs  floatRuns
	count int // of the floats in runs
}

func (e *encoder) encode(v reflect.Value, depth int) (any, error) {
	switch {
	case depth > maxDepth:
		return nil, errTooDeep
	case !v.IsValid():
		return nil, nil
	case isTextual(v.Type()):
		copied := reflect.New(v.Type())
		copied.Elem().Set(v)
		text, err := copied.Interface().(textual).MarshalText()
		return string(text), err
	case v.CanInt():
		return v.Int(), nil
	case v.CanUint():
		return v.Uint(), nil
	case v.CanFloat():
		return encodeFloat(v.Float()), nil
	}
	switch v.Kind() {
	case reflect.Bool:
		return v.Bool(), nil
	case reflect.String:
		return encodeString(v.String()), nil
	case reflect.Pointer:
		return e.encode(v.Elem(), depth+1)
	case reflect.Interface:
		if held[v.Type()] != nil {
			return e.encode(v.Elem(), depth+1)
		}
	case reflect.Slice, reflect.Array:
		return e.encodeList(v, depth)
	case reflect.Struct:
		return e.encodeStruct(v, depth)
	case reflect.Map:
		if v.Type().Key().Kind() == reflect.String {
			return e.encodeMap(v, depth)
		}
	}
	return nil, fmt.Errorf("a %s cannot be saved", v.Type())
}

func encodeFloat(x float64) any {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return x
}

// encodeString keeps the bytes of text that is not UTF-8, which JSON would replace.
func encodeString(s string) any {
	if utf8.ValidString(s) {
		return s
	}
	return map[string]any{"hex": hex.EncodeToString([]byte(s))}
}

func (e *encoder) encodeList(v reflect.Value, depth int) (any, error) {
	if v.Kind() == reflect.Slice {
		if v.IsNil() {
			return nil, nil
		}
		if width := floatWidth(v.Type().Elem()); v.Len()*width > shortRun {
			return e.encodeRun(v, width), nil
		}
	}
	list := make([]any, v.Len())
	for i := range list {
		var err error
		if list[i], err = e.encode(v.Index(i), depth+1); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (e *encoder) encodeRun(v reflect.Value, width int) any {
	var run []float64
	if v.CanConvert(floatSlice) {
		run = v.Convert(floatSlice).Interface().([]float64)
	} else {
		run = make([]float64, 0, v.Len()*width)
		eachFloat(v, func(x reflect.Value) { run = append(run, x.Float()) })
	}
	reference := map[string]any{"start": e.count, "length": v.Len(), "width": width}
	e.runs = append(e.runs, run)
	e.count += len(run)
	return reference
}

func (e *encoder) encodeStruct(v reflect.Value, depth int) (any, error) {
	object := map[string]any{}
	for field, value := range v.Fields() {
		if skipped(field) {
			continue
		}
		if !field.IsExported() {
			return nil, fmt.Errorf("the unexported field %s of %s cannot be saved", field.Name, v.Type())
		}
		var err error
		if object[field.Name], err = e.encode(value, depth+1); err != nil {
			return nil, fmt.Errorf("%s: %w", field.Name, err)
		}
	}
	return object, nil
}

// encodeMap takes the keys in order, so that the same result always gives the same bytes.
func (e *encoder) encodeMap(v reflect.Value, depth int) (any, error) {
	if v.IsNil() {
		return nil, nil
	}
	keys := v.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	object := map[string]any{}
	for _, key := range keys {
		if !utf8.ValidString(key.String()) {
			return nil, fmt.Errorf("the name %q is not valid UTF-8", key.String())
		}
		var err error
		if object[key.String()], err = e.encode(v.MapIndex(key), depth+1); err != nil {
			return nil, err
		}
	}
	return object, nil
}
