package covariance

import (
	"context"
	"math"
	"sort"
	"sync"
)

const (
	degree = 20 // of the longest series; half of it is tried first, on half of the same nodes

	// A series is accepted when its last terms are this small beside the function. Each halving
	// of a piece allows four times more, up to the loosest: a function's own rounding can be large,
	// as that of (a·exp(−τ/a) − b·exp(−τ/b))/(a − b) is when a is near b.
	tightest = 8e-15
	loosest  = 1e-11

	deepest    = 24 // halvings of an octave
	probeCount = 24 // lags from the data at which every table is checked
)

// table is a function of lag as Chebyshev series, on pieces that are at most an octave wide.
type table struct {
	f      func(float64) float64
	atZero float64
	pieces []piece // in order, without gaps
}

// piece covers the lags above low and up to high. Without a series, as around a kink, the function
// itself is called.
type piece struct {
	low, high float64
	series    []float64
}

// tabulate builds a table for the lags between sorted times, of which about pairs will be asked for.
func tabulate(ctx context.Context, f func(float64) float64, floor float64, times []float64, pairs int) (*table, error) {
	t := &table{f: f, atZero: f(0)}
	span := times[len(times)-1] - times[0]
	if pairs <= fewLags || span == 0 {
		t.pieces = []piece{{0, math.Inf(1), nil}}
		return t, nil
	}
	b := tabulator{table: t, floor: floor, callsLeft: pairs, narrowest: span * degree / float64(pairs)}
	for k := range probeCount {
		i, j := spreadPair(k, len(times))
		if lag := times[i] - times[j]; lag > 0 {
			b.probes = append(b.probes, [2]float64{lag, f(lag)})
		}
	}
	top := span * (1 + 1e-12)
	octaves := int(math.Log2(top/shortestInterval(times))+1e-6) + 1
	t.pieces = []piece{{0, math.Ldexp(top, -octaves), nil}}
	for k := octaves; k > 0; k-- {
		if err := b.cover(ctx, math.Ldexp(top, -k), math.Ldexp(top, 1-k), 0); err != nil {
			return nil, err
		}
	}
	t.pieces = append(t.pieces, piece{top, math.Inf(1), nil})
	return t, nil
}

// spreadPair returns the k-th of a sequence of pairs j ≤ i < n, near and far apart alike.
func spreadPair(k, n int) (i, j int) {
	apart := min(int(math.Pow(float64(n), halton(k, 0))), n-1)
	j = int(halton(k, 1) * float64(n-apart))
	return j + apart, j
}

// tabulator is the state of building a table.
type tabulator struct {
	*table
	floor     float64
	probes    [][2]float64 // lags, each with the function there
	narrowest float64      // a narrower piece has more nodes than lags to serve
	callsLeft int
}

// cover adds pieces from low to high, halving until each has a series or is not worth one.
func (b *tabulator) cover(ctx context.Context, low, high float64, halvings int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	p := piece{low: low, high: high}
	b.fit(&p, min(math.Ldexp(tightest, 2*halvings), loosest))
	hopeless := halvings == deepest || b.callsLeft <= 0 || halvings > 0 && high-low < b.narrowest
	if p.series != nil || hopeless {
		b.pieces = append(b.pieces, p)
		return nil
	}
	if err := b.cover(ctx, low, (low+high)/2, halvings+1); err != nil {
		return err
	}
	return b.cover(ctx, (low+high)/2, high, halvings+1)
}

// cosines holds cos(πk/degree) round the whole circle. Its first half are the nodes.
var cosines = sync.OnceValue(func() (c [2 * degree]float64) {
	for k := range c {
		c[k] = math.Cos(math.Pi * float64(k) / degree)
	}
	return c
})

// fit gives a piece its series, if one converges and agrees with the probes. The probes catch a
// feature so narrow that it falls between the nodes.
func (b *tabulator) fit(p *piece, tolerance float64) {
	var values [degree + 1]float64
	nodes, size := cosines(), b.floor
	for _, stride := range []int{2, 1} {
		for k := 2 - stride; k <= degree; k += 2 {
			values[k] = b.f((p.high+p.low)/2 + (p.high-p.low)/2*nodes[k])
			size = max(size, math.Abs(values[k]))
			b.callsLeft--
		}
		series := chebyshevSeries(&values, stride)
		last := len(series) - 1
		if !(math.Abs(series[last])+math.Abs(series[last-1])/4 <= tolerance*size) {
			continue
		}
		for last > 0 && math.Abs(series[last]) < 1e-16*size {
			last--
		}
		if p.series = series[:last+1]; b.agrees(p, 8*tolerance*size) {
			return
		}
	}
	p.series = nil
}

func (b *tabulator) agrees(p *piece, tolerance float64) bool {
	for _, probe := range b.probes {
		if p.low < probe[0] && probe[0] <= p.high {
			value := [1]float64{probe[0]}
			if p.sum(value[:]); math.Abs(value[0]-probe[1]) > tolerance {
				return false
			}
		}
	}
	return true
}

// chebyshevSeries interpolates the values at every stride-th node.
func chebyshevSeries(values *[degree + 1]float64, stride int) []float64 {
	n, circle, middle := degree/stride, cosines(), values[degree/2]
	series := make([]float64, n+1)
	for m := range series {
		sum := 0.0
		for k := 0; k <= degree; k += stride {
			term := (values[k] - middle) * circle[m*k%(2*degree)]
			if k == 0 || k == degree {
				term /= 2
			}
			sum += term
		}
		series[m] = 2 * sum / float64(n)
	}
	series[0], series[n] = series[0]/2+middle, series[n]/2
	return series
}

// apply replaces each lag by the function's value. It is fastest when the lags are in order.
func (t *table) apply(lags []float64) {
	for len(lags) > 0 {
		if lags[0] == 0 {
			lags[0], lags = t.atZero, lags[1:]
			continue
		}
		p := &t.pieces[sort.Search(len(t.pieces)-1, func(k int) bool { return lags[0] <= t.pieces[k].high })]
		run := 1
		for run < len(lags) && p.low < lags[run] && lags[run] <= p.high {
			run++
		}
		if p.series != nil {
			p.sum(lags[:run])
		} else {
			for k, lag := range lags[:run] {
				lags[k] = t.f(lag)
			}
		}
		lags = lags[run:]
	}
}

// sum replaces each lag by the series there, by Clenshaw's recurrence. Four lags go together,
// since each step of one must wait for its last.
func (p *piece) sum(lags []float64) {
	middle, stretch, c := (p.high+p.low)/2, 4/(p.high-p.low), p.series
	for ; len(lags) >= 4; lags = lags[4:] {
		x0, x1, x2, x3 := (lags[0]-middle)*stretch, (lags[1]-middle)*stretch, (lags[2]-middle)*stretch, (lags[3]-middle)*stretch
		var a0, a1, a2, a3, b0, b1, b2, b3 float64
		for k := len(c) - 1; k > 0; k-- {
			a0, b0 = c[k]-b0+x0*a0, a0
			a1, b1 = c[k]-b1+x1*a1, a1
			a2, b2 = c[k]-b2+x2*a2, a2
			a3, b3 = c[k]-b3+x3*a3, a3
		}
		lags[0], lags[1] = c[0]+(x0/2*a0-b0), c[0]+(x1/2*a1-b1)
		lags[2], lags[3] = c[0]+(x2/2*a2-b2), c[0]+(x3/2*a3-b3)
	}
	for i, lag := range lags {
		x := (lag - middle) * stretch
		var a, b float64
		for k := len(c) - 1; k > 0; k-- {
			a, b = c[k]-b+x*a, a
		}
		lags[i] = c[0] + (x/2*a - b)
	}
}
