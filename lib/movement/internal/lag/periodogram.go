package lag

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/linalg"
	"spoor/lib/internal/work"
)

// MaxFrequencies bounds an evenly spaced periodogram.
const MaxFrequencies = 1 << 20

// waves holds, for one angular frequency ω, the sums over the fixes of x·exp(iωt), y·exp(iωt),
// exp(iωt) and exp(2iωt), with the positions taken about their mean.
type waves struct{ x, y, one, double complex128 }

// power is the Lomb–Scargle periodogram (Lomb 1976, Scargle 1982) of the positions, per axis, and
// of the schedule of n fixes.
func (w waves) power(n float64) (positions, schedule float64) {
	// Shifting time so that Σ exp(2iωt) is real makes the sine and the cosine orthogonal.
	size := math.Sqrt(real(w.double)*real(w.double) + imag(w.double)*imag(w.double))
	shift := complex(1, 0)
	if size > 0 {
		shift = cmplx.Conj(cmplx.Sqrt(w.double * complex(1/size, 0)))
	}
	cosines, sines := (n+size)/2, (n-size)/2
	explained := func(sum complex128) float64 {
		sum *= shift
		if sines < 1e-8*n { // at a regular schedule's Nyquist frequency the sine is zero at every fix
			return real(sum) * real(sum) / cosines
		}
		return real(sum)*real(sum)/cosines + imag(sum)*imag(sum)/sines
	}
	return (explained(w.x) + explained(w.y)) / 4, explained(w.one) / 2
}

// PeriodogramAt sums over every fix for each frequency, in Hz.
func (s Series) PeriodogramAt(ctx context.Context, frequencies []float64) (positions, schedule []float64, err error) {
	ctx, task := work.Start(ctx, "Periodogram", int64(len(frequencies)))
	defer task.End()
	positions, schedule = make([]float64, len(frequencies)), make([]float64, len(frequencies))
	meanX, meanY := stat.Mean(s.X, nil), stat.Mean(s.Y, nil)
	err = work.For(ctx, len(frequencies), func(_, k int) error {
		var w waves
		for i, t := range s.T {
			_, turn := math.Modf(frequencies[k] * (t - s.T[0]))
			sin, cos := math.Sincos(2 * math.Pi * turn)
			x, y, wave := s.X[i]-meanX, s.Y[i]-meanY, complex(cos, sin)
			w = waves{w.x + complex(x*cos, x*sin), w.y + complex(y*cos, y*sin), w.one + wave, w.double + wave*wave}
		}
		positions[k], schedule[k] = w.power(float64(len(s.T)))
		task.Add(1)
		return nil
	})
	return positions, schedule, err
}

// Periodogram gives the same at the first count multiples of a frequency, in O(n + count·log count).
// Its sums are non-uniform FFTs, by Gaussian gridding (Dutt and Rokhlin 1993).
func (s Series) Periodogram(ctx context.Context, spacing float64, count int) (positions, schedule []float64, err error) {
	ctx, task := work.Start(ctx, "Periodogram", 4)
	defer task.End()
	meanX, meanY := stat.Mean(s.X, nil), stat.Mean(s.Y, nil)
	size := powerOfTwo(4 * max(count, gridReach))
	fourier := linalg.NewFourier(size)
	// Each complex grid carries two of the four real series.
	var grids [2][]complex128
	err = work.For(ctx, len(grids), func(_, g int) error {
		grid := make(circle, size+2*gridReach+1)
		for i, t := range s.T {
			if i%(1<<14) == 0 && ctx.Err() != nil {
				return nil
			}
			if turns := spacing * (t - s.T[0]); g == 0 {
				grid.smear(turns, s.X[i]-meanX, s.Y[i]-meanY)
			} else {
				grid.smear(turns, 1, 0)
				grid.smear(2*turns, 0, 1)
			}
		}
		task.Add(1)
		defer task.Add(1)
		grids[g] = grid.closed()
		return fourier.Transform(ctx, grids[g])
	})
	if err != nil {
		return nil, nil, err
	}
	positions, schedule = make([]float64, count), make([]float64, count)
	for k := range count {
		if k%(1<<14) == 0 && ctx.Err() != nil {
			break
		}
		// Dividing by the Gaussian's own transform undoes the smearing. The FFT's sign convention
		// conjugates all four sums, which reverses time and leaves the power as it is.
		angle := 2 * math.Pi * float64(k+1) / float64(size)
		undo := complex(math.Exp(gridVariance*angle*angle/2)/math.Sqrt(2*math.Pi*gridVariance), 0)
		x, y := unpack(grids[0], k+1)
		one, double := unpack(grids[1], k+1)
		w := waves{undo * x, undo * y, undo * one, undo * double}
		positions[k], schedule[k] = w.power(float64(len(s.T)))
	}
	return positions, schedule, ctx.Err()
}

// A fix is smeared over gridReach points each way by a Gaussian of gridVariance, in grid intervals.
// On a grid of four points a frequency, both its truncation and its aliasing are near 1e-12.
const (
	gridReach    = 13
	gridVariance = gridReach / (1.5 * math.Pi)
)

var gridDecay = math.Exp(-1 / gridVariance)

// circle is a grid over one period, with room at both ends for what spills past them.
type circle []complex128

func (c circle) size() int { return len(c) - 2*gridReach - 1 }

// smear spreads a + ib around a phase, given in turns. The ratios of a Gaussian's successive values
// form a geometric series.
func (c circle) smear(turns, a, b float64) {
	whole, fraction := math.Modf((turns - math.Floor(turns)) * float64(c.size()))
	offset := 1 - gridReach - fraction
	height, ratio := math.Exp(-offset*offset/(2*gridVariance)), math.Exp(-(offset+0.5)/gridVariance)
	points := c[int(whole)+1:][:2*gridReach]
	for j := range points {
		points[j] += complex(a*height, b*height)
		height *= ratio
		ratio *= gridDecay
	}
}

// closed wraps the ends around, and returns the one period.
func (c circle) closed() []complex128 {
	period := c[gridReach:][:c.size()]
	for j, spilled := range c[:gridReach] {
		period[len(period)-gridReach+j] += spilled
	}
	for j, spilled := range c[gridReach+len(period):] {
		period[j] += spilled
	}
	return period
}
