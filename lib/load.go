package lib

import "spoor/lib/result"

// Load opens a saved result of any kind. To use it as its own type, write r.(*lib.Fitted), or call
// that kind's loader, such as [LoadFit]. A file holds no code, so for a fit of your own model, define
// the model again and pass it after the path.
func Load(path string, models ...Model) (Result, error) {
	given := make([]any, len(models))
	for i, model := range models {
		given[i] = model
	}
	return result.Load(path, given...)
}
