// Package weigh builds the functions that tell, from a call's arguments, how much memory it will take.
package weigh

import "reflect"

// Measure reads a number from the arguments of a call, of which a method's receiver is the first.
type Measure = func(arguments []reflect.Value) float64

// Product is a size times some measures.
func Product(size float64, factors ...Measure) Measure {
	return func(arguments []reflect.Value) float64 {
		total := size
		for _, factor := range factors {
			total *= factor(arguments)
		}
		return total
	}
}

// Sum adds measures.
func Sum(terms ...Measure) Measure {
	return func(arguments []reflect.Value) (total float64) {
		for _, term := range terms {
			total += term(arguments)
		}
		return total
	}
}

// Count is an integer argument, or the length of a slice or string.
func Count(i int) Measure {
	return func(arguments []reflect.Value) float64 {
		switch v := arguments[i]; {
		case v.CanInt():
			return float64(max(v.Int(), 0))
		case v.CanUint():
			return float64(v.Uint())
		default:
			return float64(v.Len())
		}
	}
}
