// Package call checks what every function of lib is called with.
package call

import "spoor/lib/internal/fault"

// Options returns a function's optional trailing struct, or its zero value.
func Options[T any](given []T) (T, error) {
	var options T
	if len(given) > 1 {
		return options, fault.Errorf(fault.ErrBadOption, "%d values of %T were given; put all the options into one", len(given), options)
	}
	if len(given) == 1 {
		options = given[0]
	}
	return options, nil
}
