package run

import (
	"errors"
	"os"
	"reflect"
	"sync/atomic"
)

// maxWarnings is how many dropped errors of one call are reported.
const maxWarnings = 5

// CheckDropped stops the cell, or warns, if a register holds an error that the code does not look
// at. The register may also hold a value that gives its error by a method Err.
func CheckDropped(t reflect.Type, result Reg, site *Site, stops bool) Op {
	value, isError := viewOf(t), t == reflect.TypeFor[error]()
	var warnings atomic.Int64
	return func(f *Frame) {
		var err error
		if isError {
			err = *at[error](f, result)
		} else if carrier, ok := value.at(f.reg[result]).Interface().(interface{ Err() error }); ok {
			err = carrier.Err()
		}
		// It is usual to defer the closing of a file and also to close it.
		if err == nil || f.era.halt.Load() != nil || !stops && f.later != nil && errors.Is(err, os.ErrClosed) {
			return
		}
		visits := []Visit{{site, 1}}
		if stops && f.pass == nil {
			Stop("Error", err.Error(), visits...)
		}
		advice := "The call failed, and its error is not used. Assign it to err to act on it, or to _ to ignore it."
		switch n := warnings.Add(1); {
		case n > maxWarnings:
			return
		case n == maxWarnings:
			advice = "Further errors of this call are not shown."
		}
		f.function.Machine.config.Warn(&Failure{Name: "Warning", Message: err.Error() + "\n" + advice, Visits: visits})
	}
}
