package lib

import (
	"fmt"

	"spoor/lib/internal/saved"
)

// loadSaved reads a record of the given format. A sound checksum does not make a file's contents
// sound, so check must refuse whatever would make the result's methods panic or mislead.
func loadSaved[T any](path string, format saved.Format, check func(*T) error) (*T, error) {
	record := new(T)
	if err := format.Load(path, record); err != nil {
		return nil, err
	}
	if err := check(record); err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, saved.Damaged(err))
	}
	return record, nil
}
