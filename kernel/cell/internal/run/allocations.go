package run

import (
	"image"
	"reflect"
	"strings"

	"spoor/kernel/internal/weigh"
)

// allocations gives the bytes that a function of the standard library asks for at once, where those can be far
// more than its arguments hold. Go ends the process when the system refuses them.
var allocations = map[string]weigh.Measure{
	"strings.Repeat":            weigh.Product(1, weigh.Count(0), weigh.Count(1)),
	"bytes.Repeat":              weigh.Product(1, weigh.Count(0), weigh.Count(1)),
	"(*strings.Builder).Grow":   weigh.Count(1),
	"(*bytes.Buffer).Grow":      weigh.Count(1),
	"strings.Split":             weigh.Product(16, matches),
	"strings.SplitAfter":        weigh.Product(16, matches),
	"strings.ReplaceAll":        weigh.Product(1, matches, weigh.Count(2)),
	"bufio.NewReaderSize":       weigh.Count(1),
	"bufio.NewWriterSize":       weigh.Count(1),
	"container/ring.New":        weigh.Product(32, weigh.Count(0)),
	"(*math/big.Int).Lsh":       weigh.Product(1.0/8, weigh.Count(2)),
	"(*math/big.Int).SetBit":    weigh.Product(1.0/8, weigh.Count(2)),
	"math/rand.Perm":            weigh.Product(8, weigh.Count(0)),
	"math/rand/v2.Perm":         weigh.Product(8, weigh.Count(0)),
	"(*math/rand.Rand).Perm":    weigh.Product(8, weigh.Count(1)),
	"(*math/rand/v2.Rand).Perm": weigh.Product(8, weigh.Count(1)),
	"reflect.MakeSlice":         weigh.Product(1, elementSize, weigh.Count(2)),
	"reflect.MakeChan":          weigh.Product(1, elementSize, weigh.Count(1)),

	"image.NewAlpha": pixels(1), "image.NewGray": pixels(1), "image.NewPaletted": pixels(1),
	"image.NewAlpha16": pixels(2), "image.NewGray16": pixels(2), "image.NewYCbCr": pixels(3),
	"image.NewCMYK": pixels(4), "image.NewNRGBA": pixels(4), "image.NewRGBA": pixels(4), "image.NewNYCbCrA": pixels(4),
	"image.NewNRGBA64": pixels(8), "image.NewRGBA64": pixels(8),
}

func elementSize(arguments []reflect.Value) float64 {
	if t, ok := arguments[0].Interface().(reflect.Type); ok && (t.Kind() == reflect.Slice || t.Kind() == reflect.Chan) {
		return float64(t.Elem().Size())
	}
	return 0
}

func pixels(size float64) weigh.Measure {
	return func(arguments []reflect.Value) float64 {
		bounds := arguments[0].Interface().(image.Rectangle)
		return size * float64(bounds.Dx()) * float64(bounds.Dy())
	}
}

// matches is how often the second of two strings occurs in the first.
func matches(arguments []reflect.Value) float64 {
	return float64(strings.Count(arguments[0].String(), arguments[1].String()))
}
