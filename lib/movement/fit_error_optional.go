package movement

import "spoor/lib/internal/saved"

// OptionalLocationError is an option that holds a [LocationError], or is left out. Give it as
//
//	LocationError: lib.LocationError{SD: 50}
//
// An empty lib.LocationError{} says that the fixes are exact, which is not the same as leaving the
// option out. Unlike a LocationError, this type lets a struct of options be compared with ==
// while the option is left out.
type OptionalLocationError interface{ locationError() LocationError }

func (e LocationError) locationError() LocationError { return e }

func init() { saved.Holds[OptionalLocationError, LocationError]() }

// GivenLocationError checks an option that is not nil, and returns its value.
//
//spoor:support
func GivenLocationError(option OptionalLocationError) (LocationError, error) {
	e := option.locationError()
	return e, e.check()
}
