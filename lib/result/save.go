package result

import (
	"fmt"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/saved"
)

// Save checks a registered result and writes all its fields to a file, atomically.
//
//spoor:support
func Save[T Result](path string, r T) error {
	if err := check(r); err != nil {
		return err
	}
	return FormatOf[T]().Save(path, r)
}

// Load opens a saved result of any kind. A file holds no code, so a result that was made with code
// of the user's, such as a model, needs that code again in given.
//
//spoor:support
func Load(path string, given ...any) (Result, error) {
	name, err := saved.KindOf(path)
	if err != nil {
		return nil, err
	}
	for _, kind := range kinds {
		if kind.Name == name {
			return kind.load(path, given)
		}
	}
	return nil, fault.Errorf(fault.ErrNewerFile, "cannot load %s: it holds a saved %s, which this spoor does not know; update spoor, or add the plugin that saved it", path, name)
}

// LoadAs opens a file that [Save] wrote for the type T.
//
//spoor:support
func LoadAs[T Result](path string) (T, error) {
	var none T
	record, err := LoadRecord(path, FormatOf[T](), func(r *T) error { return check(*r) })
	if err != nil {
		return none, err
	}
	return *record, nil
}

// LoadRecord reads a record of the given format. A right checksum does not prove that the contents
// make sense, so check must refuse whatever would make the result's methods panic or mislead.
//
//spoor:support
func LoadRecord[T any](path string, format saved.Format, check func(*T) error) (*T, error) {
	record := new(T)
	if err := format.Load(path, record); err != nil {
		return nil, err
	}
	if err := check(record); err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, saved.Damaged(err))
	}
	return record, nil
}

// Given returns those of the values given to [Load] that have the type T.
//
//spoor:support
func Given[T any](given []any) (values []T) {
	for _, value := range given {
		if value, ok := value.(T); ok {
			values = append(values, value)
		}
	}
	return values
}
