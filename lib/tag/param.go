package tag

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// estimates holds the numbers that a result's Param returns, by name.
type estimates map[string]table.Estimate

// point adds a number that has no interval.
func (e estimates) point(name string, value float64, unit table.Unit) {
	e[name] = table.PointEstimate(value, unit)
}

// list adds name1, name2 and so on, each followed by the suffix.
func (e estimates) list(name, suffix string, values []table.Estimate) {
	for j, value := range values {
		e[fmt.Sprint(name, j+1, suffix)] = value
	}
}

// axisSuffixes end the names of the estimates of each axis.
var axisSuffixes = [2]string{".x", ".y"}

// get ignores case, and panics at an unknown name as every Param does.
func (e estimates) get(name string) table.Estimate {
	if value, ok := e[name]; ok {
		return value
	}
	names := slices.Sorted(maps.Keys(e))
	if i := slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) }); i >= 0 {
		return e[names[i]]
	}
	panic(fault.Errorf(fault.ErrUnknownName, "this result has no estimate %q; it has %s", name, words.Quote(names)))
}

// mustBeSound stops Param with the error of a result's Check.
func mustBeSound(err error) {
	if err != nil {
		panic(err)
	}
}
