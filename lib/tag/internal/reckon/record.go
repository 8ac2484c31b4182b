package reckon

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"spoor/lib/internal/num"
)

// Record is what a tag logged. A gap in any channel is NaN.
type Record struct {
	T            []float64 // strictly increasing
	Acc, Mag     Channels
	Depth, Speed []float64 // nil if not logged
}

// Channels is a sensor's three series.
type Channels [3][]float64

// at returns a row's reading, and whether it is whole.
func (c *Channels) at(i int) (r3.Vec, bool) {
	v := r3.Vec{X: c[0][i], Y: c[1][i], Z: c[2][i]}
	return v, num.Finite(v.X + v.Y + v.Z)
}

// runningMean averages a sensor over a window that moves forwards in time.
type runningMean struct {
	t          []float64
	channels   Channels
	half       float64
	from, to   int
	sum        r3.Vec
	count      int
	untilFresh int // rows to go before the sum is begun again
}

// freshEvery bounds how long rounding, or the trace of a huge spike, stays in a running sum.
const freshEvery = 1 << 10

func newRunningMean(t []float64, channels Channels, window float64) *runningMean {
	// The allowance keeps rows that lie just on the window's edge inside it on both sides.
	return &runningMean{t: t, channels: channels, half: window/2 + 1e-6}
}

// at returns the mean about row i, which is NaN if the window holds no reading.
func (m *runningMean) at(i int) r3.Vec {
	for ; m.t[m.from] < m.t[i]-m.half; m.from++ {
		if m.from >= m.to {
			continue
		}
		if v, whole := m.channels.at(m.from); whole {
			m.sum, m.count = r3.Sub(m.sum, v), m.count-1
		}
		m.untilFresh--
	}
	if m.untilFresh < 0 || m.count == 0 {
		m.untilFresh, m.to, m.sum, m.count = freshEvery+8*max(m.to-m.from, 0), m.from, r3.Vec{}, 0
	}
	for ; m.to < len(m.t) && m.t[m.to] <= m.t[i]+m.half; m.to++ {
		if v, whole := m.channels.at(m.to); whole {
			m.sum, m.count = r3.Add(m.sum, v), m.count+1
		}
	}
	return r3.Scale(1/float64(m.count), m.sum)
}

// sparse reads a series with gaps at increasing times, joining its values by straight lines and
// holding the first and the last.
type sparse struct {
	t, values     []float64
	before, after int // the rows with values on either side; −1 and len(t) where there is none
}

func newSparse(t, values []float64) *sparse {
	return &sparse{t: t, values: values, before: -1, after: -1}
}

// at returns NaN if the series has no value at all.
func (s *sparse) at(t float64) float64 {
	n := len(s.values)
	for s.after < n && (s.after < 0 || s.t[s.after] <= t) {
		s.before = s.after
		for s.after++; s.after < n && !num.Finite(s.values[s.after]); {
			s.after++
		}
	}
	switch {
	case s.before < 0 && s.after == n:
		return math.NaN()
	case s.before < 0:
		return s.values[s.after]
	case s.after == n:
		return s.values[s.before]
	}
	w := (t - s.t[s.before]) / (s.t[s.after] - s.t[s.before])
	return (1-w)*s.values[s.before] + w*s.values[s.after]
}

// descent gives the rate of descent over a window about increasing times.
type descent struct {
	earlier, later    *sparse
	half, first, last float64
}

func newDescent(r Record, window float64) descent {
	return descent{newSparse(r.T, r.Depth), newSparse(r.T, r.Depth), window / 2, r.T[0], r.T[len(r.T)-1]}
}

func (d *descent) at(t float64) float64 {
	from, to := max(t-d.half, d.first), min(t+d.half, d.last)
	return (d.later.at(to) - d.earlier.at(from)) / (to - from)
}

// Survey is a sample of the rows at which both sensors have a reading in the window.
type Survey struct {
	Acc, Mag []r3.Vec  // running means over one window, so that turning parts them no further
	RawMag   []r3.Vec  // single readings: a mean is shortened by turning, which would bias a calibration
	Descent  []float64 // NaN without depth
}

// Survey samples at most so many rows, evenly.
func (r Record) Survey(window float64, rows int) Survey {
	var s Survey
	acc, mag, descent := newRunningMean(r.T, r.Acc, window), newRunningMean(r.T, r.Mag, window), newDescent(r, window)
	stride := (len(r.T) + rows - 1) / rows
	for start := 0; start < len(r.T); start += stride {
		for i := start; i < min(start+stride, len(r.T)); i++ {
			raw, whole := r.Mag.at(i)
			if !whole {
				continue
			}
			if gravity := acc.at(i); r3.Norm2(gravity) > 0 && r3.Norm2(raw) > 0 {
				s.Descent = append(s.Descent, descent.at(r.T[i]))
				s.Acc, s.Mag, s.RawMag = append(s.Acc, gravity), append(s.Mag, mag.at(i)), append(s.RawMag, raw)
			}
			break
		}
	}
	return s
}

// Interval returns the usual time between rows: the median of a sample.
func (r Record) Interval() float64 {
	var gaps []float64
	for i := 1; i < len(r.T); i += 1 + len(r.T)/1000 {
		gaps = append(gaps, r.T[i]-r.T[i-1])
	}
	return num.Quantile(gaps, 0.5)
}

// magInterval returns the usual time between the magnetometer's readings if it is logged less often
// than the rows, and otherwise 0.
func (r Record) magInterval() float64 {
	const enough = 1000
	var times []float64
	for i := 0; i < len(r.T) && len(times) < enough; i++ {
		if _, whole := r.Mag.at(i); whole {
			times = append(times, r.T[i])
		}
	}
	if interval := (Record{T: times}).Interval(); interval > 1.5*r.Interval() {
		return interval
	}
	return 0
}

// Spread parts the equal values among sorted times, which a coarse clock has stamped, and returns
// that clock's tick. Each run fills its tick evenly, except that a short first run, with which the
// tag woke part of the way through, ends it. There must be two different times.
func Spread(t []float64) (tick float64) {
	var starts, lengths []float64
	for i := range t {
		if i == 0 || t[i] != t[i-1] {
			starts, lengths = append(starts, t[i]), append(lengths, 0)
		}
		lengths[len(lengths)-1]++
	}
	tick = Record{T: starts}.Interval()
	usual, last, i := num.Quantile(lengths, 0.5), len(starts)-1, 0
	for k, start := range starts {
		room, places, first := tick, lengths[k], 0.0
		if k < last {
			room = min(tick, starts[k+1]-start)
		}
		if k == 0 || k == last {
			places = max(places, usual)
		}
		if k == 0 {
			first = places - lengths[0]
		}
		for j := first; j < first+lengths[k]; j++ {
			t[i] = start + room*j/places
			i++
		}
	}
	return tick
}
