package gonum

import (
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	"spoor/kernel/internal/weigh"
)

// allocations gives the bytes that a function asks for at once, where those can be far more than
// its arguments hold.
var allocations = map[string]weigh.Measure{
	"(*gonum.org/v1/plot.Plot).Save":     canvas,
	"(*gonum.org/v1/plot.Plot).WriterTo": canvas,

	gonum + "mat.NewDense":             weigh.Product(8, weigh.Count(0), weigh.Count(1)),
	gonum + "mat.NewCDense":            weigh.Product(16, weigh.Count(0), weigh.Count(1)),
	gonum + "mat.NewSymDense":          square(weigh.Count(0)),
	gonum + "mat.NewTriDense":          square(weigh.Count(0)),
	gonum + "mat.NewVecDense":          weigh.Product(8, weigh.Count(0)),
	gonum + "mat.NewDiagDense":         weigh.Product(8, weigh.Count(0)),
	gonum + "mat.NewBandDense":         weigh.Product(8, weigh.Count(0), weigh.Sum(weigh.Count(2), weigh.Count(3), one)),
	gonum + "mat.NewSymBandDense":      weigh.Product(8, weigh.Count(0), weigh.Sum(weigh.Count(1), one)),
	gonum + "mat.NewTriBandDense":      weigh.Product(8, weigh.Count(0), weigh.Sum(weigh.Count(1), one)),
	gonum + "mat.DenseCopyOf":          dense(0),
	gonum + "stat.CovarianceMatrix":    square(columns(1)),
	gonum + "stat.CorrelationMatrix":   square(columns(1)),
	gonum + "dsp/fourier.NewFFT":       weigh.Product(24, weigh.Count(0)),
	gonum + "dsp/fourier.NewCmplxFFT":  weigh.Product(48, weigh.Count(0)),
	matMethod + "Dense).ReuseAs":       weigh.Product(8, weigh.Count(1), weigh.Count(2)),
	matMethod + "Dense).Grow":          weigh.Product(8, weigh.Sum(rows(0), weigh.Count(1)), weigh.Sum(columns(0), weigh.Count(2))),
	matMethod + "Dense).CloneFrom":     dense(1),
	matMethod + "Dense).Add":           dense(1),
	matMethod + "Dense).Sub":           dense(1),
	matMethod + "Dense).MulElem":       dense(1),
	matMethod + "Dense).DivElem":       dense(1),
	matMethod + "Dense).Inverse":       dense(1),
	matMethod + "Dense).Exp":           dense(1),
	matMethod + "Dense).Pow":           dense(1),
	matMethod + "Dense).RankOne":       dense(1),
	matMethod + "Dense).Scale":         dense(2),
	matMethod + "Dense).Apply":         dense(2),
	matMethod + "Dense).Mul":           weigh.Product(8, rows(1), columns(2)),
	matMethod + "Dense).Solve":         weigh.Product(8, columns(1), columns(2)),
	matMethod + "Dense).Product":       chain,
	matMethod + "Dense).Outer":         weigh.Product(8, entries(2), entries(3)),
	matMethod + "Dense).Kronecker":     weigh.Product(8, entries(1), entries(2)),
	matMethod + "SymDense).ReuseAsSym": square(weigh.Count(1)),
	matMethod + "SymDense).GrowSym":    square(weigh.Sum(rows(0), weigh.Count(1))),
	matMethod + "SymDense).SymOuterK":  square(rows(2)),
	matMethod + "TriDense).ReuseAsTri": square(weigh.Count(1)),
	matMethod + "VecDense).ReuseAsVec": weigh.Product(8, weigh.Count(1)),
	matMethod + "Cholesky).Factorize":  dense(1),
	matMethod + "EigenSym).Factorize":  dense(1),
	matMethod + "LU).Factorize":        dense(1),
	matMethod + "LQ).Factorize":        square(columns(1)),
	matMethod + "QR).QTo":              square(rows(0)),
	matMethod + "SVD).Factorize":       fullSVD,
}

const (
	gonum     = "gonum.org/v1/gonum/"
	matMethod = "(*" + gonum + "mat."
)

func one([]reflect.Value) float64 { return 1 }

// canvas is the size of a plot's pixels, from its width and height in points and its format or
// file. Drawing keeps two images.
func canvas(arguments []reflect.Value) float64 {
	const pixelsPerPoint = 96.0 / 72
	for _, format := range []string{"png", "jpg", "jpeg", "tif", "tiff"} {
		if strings.HasSuffix(strings.ToLower(arguments[3].String()), format) {
			return 2 * 4 * arguments[1].Float() * arguments[2].Float() * pixelsPerPoint * pixelsPerPoint
		}
	}
	return 0
}

// shape returns the rows and columns of a matrix, and zeros for nil.
func shape(v reflect.Value) (rows, columns float64) {
	matrix, ok := v.Interface().(interface{ Dims() (r, c int) })
	if !ok || v.IsNil() {
		return 0, 0
	}
	r, c := matrix.Dims()
	return float64(r), float64(c)
}

func rows(i int) weigh.Measure {
	return func(arguments []reflect.Value) float64 { r, _ := shape(arguments[i]); return r }
}

func columns(i int) weigh.Measure {
	return func(arguments []reflect.Value) float64 { _, c := shape(arguments[i]); return c }
}

func entries(i int) weigh.Measure             { return weigh.Product(1, rows(i), columns(i)) }
func dense(i int) weigh.Measure               { return weigh.Product(8, entries(i)) }
func square(side weigh.Measure) weigh.Measure { return weigh.Product(8, side, side) }

// chain is the size of the product of a list of matrices.
func chain(arguments []reflect.Value) float64 {
	factors := arguments[1]
	if factors.Len() == 0 {
		return 0
	}
	return weigh.Product(8, rows(0), columns(1))([]reflect.Value{factors.Index(0), factors.Index(factors.Len() - 1)})
}

// fullSVD is the size of the square factors that a singular value decomposition is asked for.
func fullSVD(arguments []reflect.Value) (bytes float64) {
	kind := mat.SVDKind(arguments[2].Int())
	if kind&mat.SVDFullU != 0 {
		bytes += square(rows(1))(arguments)
	}
	if kind&mat.SVDFullV != 0 {
		bytes += square(columns(1))(arguments)
	}
	return bytes
}
