package saved

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
)

// decodingBudget bounds the bytes that result.json may unfold into: two characters of it can
// stand for a large struct.
const decodingBudget = 1 << 30

// decoder fills a record from the tree that an encoder made.
type decoder struct {
	floats []float64
	used   int // of the floats; each belongs to one run
	budget int64
}

func (d *decoder) decode(node any, v reflect.Value, depth int) error {
	if depth > maxDepth {
		return errTooDeep
	}
	kind := v.Kind()
	if node == nil && (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || kind == reflect.Interface) {
		return nil
	}
	if kind == reflect.Interface && held[v.Type()] != nil {
		value := reflect.New(held[v.Type()]).Elem()
		err := cmp.Or(d.spend(value.Type(), 1), d.decode(node, value, depth+1))
		v.Set(value)
		return err
	}
	if text, ok := node.(string); ok && isTextual(v.Type()) {
		return v.Addr().Interface().(textual).UnmarshalText([]byte(text))
	}
	if kind == reflect.Pointer {
		if err := d.spend(v.Type().Elem(), 1); err != nil {
			return err
		}
		v.Set(reflect.New(v.Type().Elem()))
		return d.decode(node, v.Elem(), depth+1)
	}
	switch node := node.(type) {
	case bool:
		if kind == reflect.Bool {
			v.SetBool(node)
			return nil
		}
	case json.Number:
		return decodeNumber(string(node), v)
	case string:
		if kind != reflect.String {
			return decodeNumber(node, v)
		}
		v.SetString(node)
		return nil
	case []any:
		return d.decodeList(node, v, depth)
	case map[string]any:
		return d.decodeObject(node, v, depth)
	}
	return mismatch(v)
}

func mismatch(v reflect.Value) error { return fmt.Errorf("a %s is expected", v.Type()) }

func (d *decoder) spend(t reflect.Type, count int) error {
	if d.budget -= int64(t.Size()) * int64(count); d.budget < 0 {
		return errors.New("its contents would take more memory than any result does")
	}
	return nil
}

func decodeNumber(text string, v reflect.Value) error {
	switch {
	case v.CanInt():
		if n, err := strconv.ParseInt(text, 10, v.Type().Bits()); err == nil {
			v.SetInt(n)
			return nil
		}
	case v.CanUint():
		if n, err := strconv.ParseUint(text, 10, v.Type().Bits()); err == nil {
			v.SetUint(n)
			return nil
		}
	case v.CanFloat():
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			v.SetFloat(x)
			return nil
		}
	}
	return mismatch(v)
}

func (d *decoder) decodeList(list []any, v reflect.Value, depth int) error {
	if v.Kind() == reflect.Slice {
		if err := d.spend(v.Type().Elem(), len(list)); err != nil {
			return err
		}
		v.Set(reflect.MakeSlice(v.Type(), len(list), len(list)))
	} else if v.Kind() != reflect.Array || v.Len() != len(list) {
		return mismatch(v)
	}
	for i, node := range list {
		if err := d.decode(node, v.Index(i), depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) decodeObject(object map[string]any, v reflect.Value, depth int) error {
	switch v.Kind() {
	case reflect.Slice:
		return d.decodeRun(object, v)
	case reflect.Struct:
		return d.decodeStruct(object, v, depth)
	case reflect.Map:
		return d.decodeMap(object, v, depth)
	case reflect.String:
		if digits, ok := object["hex"].(string); ok {
			text, err := hex.DecodeString(digits)
			v.SetString(string(text))
			return err
		}
	}
	return mismatch(v)
}

func (d *decoder) decodeRun(reference map[string]any, v reflect.Value) error {
	whole := func(name string) int {
		text, _ := reference[name].(json.Number)
		if n, err := strconv.Atoi(string(text)); err == nil {
			return n
		}
		return -1
	}
	start, length, width := whole("start"), whole("length"), whole("width")
	if width < 1 || width != floatWidth(v.Type().Elem()) {
		return mismatch(v)
	}
	if start < 0 || length < 1 || length > (len(d.floats)-max(start, d.used))/width {
		return errors.New("its floats are missing")
	}
	end := start + length*width
	run := d.floats[start:end:end]
	d.used += len(run)
	if floatSlice.ConvertibleTo(v.Type()) {
		v.Set(reflect.ValueOf(run).Convert(v.Type()))
		return nil
	}
	v.Set(reflect.MakeSlice(v.Type(), length, length))
	eachFloat(v, func(x reflect.Value) {
		x.SetFloat(run[0])
		run = run[1:]
	})
	return nil
}

func (d *decoder) decodeStruct(object map[string]any, v reflect.Value, depth int) error {
	for field, value := range v.Fields() {
		if node, ok := object[field.Name]; ok && field.IsExported() && !skipped(field) {
			if err := d.decode(node, value, depth+1); err != nil {
				return fmt.Errorf("%s: %w", field.Name, err)
			}
		}
	}
	return nil
}

func (d *decoder) decodeMap(object map[string]any, v reflect.Value, depth int) error {
	t := v.Type()
	if t.Key().Kind() != reflect.String {
		return mismatch(v)
	}
	if err := d.spend(t.Elem(), len(object)); err != nil {
		return err
	}
	v.Set(reflect.MakeMap(t))
	for key, node := range object {
		value := reflect.New(t.Elem()).Elem()
		if err := d.decode(node, value, depth+1); err != nil {
			return err
		}
		v.SetMapIndex(reflect.ValueOf(key).Convert(t.Key()), value)
	}
	return nil
}
