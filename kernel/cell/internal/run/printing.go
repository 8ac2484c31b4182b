package run

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// maxNesting is how deep a printed value may be. Package fmt follows a slice or map that holds
// itself until Go's stack overflows, which ends the process.
const maxNesting = 100_000

// prints reports whether a function, by its full name, formats its last arguments as fmt does.
func prints(name string, t reflect.Type) bool {
	return t.IsVariadic() && t.In(t.NumIn()-1) == reflect.TypeFor[[]any]() && !strings.Contains(strings.ToLower(name), "scan") &&
		(strings.HasPrefix(name, "fmt.") || strings.HasPrefix(name, "log.") || strings.HasPrefix(name, "(*log.Logger)."))
}

// guardPrinting returns a function that prints safely: not a value that holds itself, and not a map
// while another goroutine writes to it.
func (m *Machine) guardPrinting(function reflect.Value) reflect.Value {
	hasParts := func(value any) bool {
		return value != nil && !IsBasic(reflect.TypeOf(value)) && !printsItself(reflect.TypeOf(value))
	}
	return reflect.MakeFunc(function.Type(), func(arguments []reflect.Value) []reflect.Value {
		if values := arguments[len(arguments)-1].Interface().([]any); slices.ContainsFunc(values, hasParts) {
			defer m.PauseMapWrites()()
			for _, value := range values {
				if nestsEndlessly(reflect.ValueOf(value), 0) {
					m.halt(stackOverflow, fmt.Sprintf("this %T holds itself, so printing it would never end", value))
				}
			}
		}
		m.renameTypes(arguments)
		return function.CallSlice(arguments)
	})
}

// typeVerb matches the verbs that print the name of a type.
var typeVerb = regexp.MustCompile(`^%[-+ #\d.]*T$|^%#v$`)

// verb matches a verb of a format, and what stands between it and its percent sign.
var verb = regexp.MustCompile(`%[-+ #\d.*\[\]]*.`)

// renameTypes changes the arguments of Printf and its kin, so that types print by their names in
// cells. It leaves a format that picks its operands with * or [n] as it is.
func (m *Machine) renameTypes(arguments []reflect.Value) {
	last := len(arguments) - 1
	if last == 0 || arguments[last-1].Kind() != reflect.String {
		return
	}
	format := arguments[last-1].String()
	if !strings.Contains(format, "T") && !strings.Contains(format, "%#v") {
		return
	}
	values, next, picks := slices.Clone(arguments[last].Interface().([]any)), 0, false
	format = verb.ReplaceAllStringFunc(format, func(found string) string {
		if picks = picks || strings.ContainsAny(found, "*["); strings.HasSuffix(found, "%") {
			return found
		}
		if next++; next > len(values) || !typeVerb.MatchString(found) {
			return found
		}
		name := fmt.Sprintf("%T", values[next-1])
		if m.config.Rename(name) == name {
			return found
		} else if found == "%#v" {
			values[next-1] = m.config.Rename(fmt.Sprintf(found, values[next-1]))
			return "%s"
		}
		values[next-1] = m.config.Rename(name)
		return strings.TrimSuffix(found, "T") + "s"
	})
	if !picks {
		arguments[last-1], arguments[last] = reflect.ValueOf(format), reflect.ValueOf(values)
	}
}

// nestsEndlessly follows a value as fmt does.
func nestsEndlessly(v reflect.Value, depth int) bool {
	if depth > maxNesting {
		return true
	}
	if !v.IsValid() || IsBasic(v.Type()) || v.CanInterface() && printsItself(v.Type()) {
		return false
	}
	switch v.Kind() {
	case reflect.Pointer:
		return depth == 0 && nestsEndlessly(v.Elem(), 1)
	case reflect.Interface:
		return nestsEndlessly(v.Elem(), depth+1)
	case reflect.Struct:
		for i := range v.NumField() {
			if nestsEndlessly(v.Field(i), depth+1) {
				return true
			}
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		if IsBasic(v.Type().Elem()) {
			return false
		}
		for _, element := range v.Seq2() {
			if nestsEndlessly(element, depth+1) {
				return true
			}
		}
	}
	return false
}

// IsBasic reports whether t is a boolean, a number or a string.
func IsBasic(t reflect.Type) bool {
	return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String
}

func printsItself(t reflect.Type) bool {
	return t.NumMethod() > 0 && (t.Implements(reflect.TypeFor[fmt.Stringer]()) || t.Implements(reflect.TypeFor[error]()) ||
		t.Implements(reflect.TypeFor[fmt.Formatter]()))
}
