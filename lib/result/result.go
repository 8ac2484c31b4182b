package result

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"spoor/lib/internal/saved"
	"spoor/lib/table"
)

// Result is what an analysis returns, such as a fit, a home range or a ranking of models.
type Result interface {
	// Table lays the result out for reading.
	Table() *table.Table
	// String returns the table as plain text.
	String() string
	// HTML returns the table for a notebook.
	HTML() string
	// Param returns one estimate by its name. An unknown name panics with a list of the known ones.
	Param(name string) table.Estimate
	// Save writes the result to a file that lib.Load opens.
	Save(path string) error
}

// Kind is one registered type of result.
//
//spoor:support
type Kind struct {
	Name    string // in saved files, and after "Load" in the name of its loader
	Version int    // of its saved fields
	Type    reflect.Type

	load func(path string, given []any) (Result, error)
}

var kinds = map[reflect.Type]Kind{}

// Register enters a type of result, so that [Save] and [Load] know it. Call it from init. The
// function load gets the values that were given to [Load] after the path.
//
//spoor:support
func Register[T Result](name string, version int, load func(path string, given []any) (T, error)) {
	for _, kind := range kinds {
		if kind.Name == name {
			panic(fmt.Sprintf("two kinds of result are named %s", name))
		}
	}
	kinds[reflect.TypeFor[T]()] = Kind{name, version, reflect.TypeFor[T](), func(path string, given []any) (Result, error) {
		loaded, err := load(path, given)
		if err != nil {
			return nil, err
		}
		return loaded, nil
	}}
}

// Kinds lists the registered types of result, in no fixed order.
//
//spoor:support
func Kinds() []Kind { return slices.Collect(maps.Values(kinds)) }

// FormatOf returns the file format of a registered type, for a result that saves a record of its own.
//
//spoor:support
func FormatOf[T Result]() saved.Format {
	kind := kinds[reflect.TypeFor[T]()]
	return saved.Format{Kind: kind.Name, Version: kind.Version}
}

// TableOf returns a result's table. For a nil result it returns a table that says so.
//
//spoor:support
func TableOf(r Result) *table.Table {
	if err := checkNil(r); err != nil {
		return &table.Table{Warnings: []string{err.Error()}}
	}
	return r.Table()
}

func checkNil(r Result) error {
	if v := reflect.ValueOf(r); v.Kind() != reflect.Pointer || !v.IsNil() {
		return nil
	}
	if checker, ok := r.(checker); ok {
		return checker.Check() // it names the function that makes such a result
	}
	return fmt.Errorf("the %s is nil; look at the error of the call that should have made it", reflect.TypeOf(r).Elem().Name())
}

// checker is a result whose fields must agree with each other.
type checker interface{ Check() error }

// check refuses a result whose methods would panic or mislead.
func check(r Result) (err error) {
	if err := checkNil(r); err != nil {
		return err
	}
	if checker, ok := r.(checker); ok {
		return checker.Check()
	}
	defer func() {
		if recover() != nil {
			err = errors.New("the fields of the result do not belong together")
		}
	}()
	r.Table()
	return nil
}
