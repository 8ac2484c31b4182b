package chain

import (
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// Fixes is a track's increasing times, in seconds, and its positions, in metres.
type Fixes struct{ T, X, Y []float64 }

// Len returns the number of fixes.
func (f Fixes) Len() int { return len(f.T) }

// Slice returns the fixes from `from` up to `to`, without copying them.
func (f Fixes) Slice(from, to int) Fixes { return Fixes{f.T[from:to], f.X[from:to], f.Y[from:to]} }

// Without returns the fixes less some, whose indices are in order.
func (f Fixes) Without(dropped []int) Fixes {
	if len(dropped) == 0 {
		return f
	}
	without := func(values []float64) []float64 {
		kept, from := make([]float64, 0, len(values)-len(dropped)), 0
		for _, i := range dropped {
			kept, from = append(kept, values[from:i]...), i+1
		}
		return append(kept, values[from:]...)
	}
	return Fixes{without(f.T), without(f.X), without(f.Y)}
}

type point struct{ x, y float64 }

func (f Fixes) at(i int) point { return point{f.X[i], f.Y[i]} }

func (f Fixes) from(p point, i int) float64 {
	dx, dy := f.X[i]-p.x, f.Y[i]-p.y
	return math.Sqrt(dx*dx + dy*dy)
}

// Distance returns the metres between two fixes.
func (f Fixes) Distance(i, j int) float64 { return f.from(f.at(i), j) }

// sample is some of many values, in order of size.
type sample []float64

// sampleOf takes a few hundred of n values. It steps by the golden ratio, which no schedule keeps time with.
func sampleOf(n int, value func(i int) float64) sample {
	const most = 400
	s := make(sample, min(n, most))
	for k := range s {
		i := k
		if n > most {
			_, share := math.Modf(float64(k) * math.Phi)
			i = int(share * float64(n))
		}
		s[k] = value(i)
	}
	slices.Sort(s)
	return s
}

func (s sample) quantile(level float64) float64 { return num.SortedQuantile(s, level) }

// high is the 90th percentile, or a lower one in a sample so small that a few wild values would reach it.
func (s sample) high() float64 { return s[len(s)-1-max(len(s)/10, min(8, len(s)*3/10))] }

// middle returns the median position, and the distances of the fixes from it.
func (f Fixes) middle() (point, sample) {
	median := func(values []float64) float64 {
		return sampleOf(len(values), func(i int) float64 { return values[i] }).quantile(0.5)
	}
	p := point{median(f.X), median(f.Y)}
	return p, sampleOf(f.Len(), func(i int) float64 { return f.from(p, i) })
}

// Roughness returns the variance of the Brownian motion that would stray as far from the straight line
// between each fix's neighbours, in m²/s. Every model of steps estimates something like it.
func (f Fixes) Roughness() float64 {
	sum := 0.0
	for i := 1; i+1 < f.Len(); i++ {
		before, span := f.T[i]-f.T[i-1], f.T[i+1]-f.T[i-1]
		share := before / span
		dx, dy := f.X[i]-f.X[i-1]-share*(f.X[i+1]-f.X[i-1]), f.Y[i]-f.Y[i-1]-share*(f.Y[i+1]-f.Y[i-1])
		sum += (dx*dx + dy*dy) / (share * (span - before))
	}
	return sum / float64(2*(f.Len()-2))
}

// scatter is a covariance of positions.
type scatter struct{ xx, xy, yy float64 }

func (s *scatter) add(dx, dy, weight float64) {
	s.xx, s.xy, s.yy = s.xx+weight*dx*dx, s.xy+weight*dx*dy, s.yy+weight*dy*dy
}

func (s scatter) determinant() float64 { return s.xx*s.yy - s.xy*s.xy }

// product returns the inner product of two vectors, in units of the scatter.
func (s scatter) product(a, b point) float64 {
	return (s.yy*a.x*b.x - s.xy*(a.x*b.y+a.y*b.x) + s.xx*a.y*b.y) / s.determinant()
}

func (f Fixes) scatter() (mean point, s scatter) {
	weight := 1 / float64(f.Len())
	for i := range f.T {
		mean.x, mean.y = mean.x+weight*f.X[i], mean.y+weight*f.Y[i]
	}
	for i := range f.T {
		s.add(f.X[i]-mean.x, f.Y[i]-mean.y, weight)
	}
	return mean, s
}

// Spread returns the root of the determinant of the positions' covariance, to which the area of a
// range is proportional.
func (f Fixes) Spread() float64 {
	_, s := f.scatter()
	return math.Sqrt(s.determinant())
}
