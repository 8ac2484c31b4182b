// Package hmm fits hidden Markov models to sequences of rows that are evenly spaced in time.
//
// The parameters lie in one slice. First, for each stream and state, come the law's two working
// parameters and the logit of a mass at zero, if the stream has one. Then, for each transition between
// different states, row by row, come the coefficients of its log odds against staying.
package hmm

import (
	"cmp"
	"math"
	"slices"
)

// Stream is one kind of observation, such as the step.
type Stream struct {
	Law   Law
	Zeros bool // it has a mass at zero
}

func (s Stream) size() int {
	if s.Zeros {
		return 3
	}
	return 2
}

// Model is the shape of a model, without its parameters.
type Model struct {
	States     int
	Streams    []Stream
	Terms      int  // of a transition, with the intercept
	Stationary bool // sequences start from the stationary law; otherwise their first state's law is estimated
}

// Data is the rows of all sequences, one after another.
type Data struct {
	Values [][]float64 // for each stream; NaN where a value is missing
	X      []float64   // the terms of the transition into each row, row after row; nil if there is only the intercept
	Ends   []int       // the row after the last of each sequence

	u, v [][]float64
}

// Prepare computes what the likelihood needs of each value. Call it after changing Values.
func (d *Data) Prepare(m Model) {
	d.u, d.v = make([][]float64, len(m.Streams)), make([][]float64, len(m.Streams))
	for s, stream := range m.Streams {
		d.u[s], d.v[s] = make([]float64, d.Len()), make([]float64, d.Len())
		for t, x := range d.Values[s][:d.Len()] {
			d.u[s][t], d.v[s][t] = stream.Law.statistics(x)
		}
	}
}

// Len returns the number of rows.
func (d *Data) Len() int { return d.Ends[len(d.Ends)-1] }

func (d *Data) sequence(k int) (from, to int) {
	if k > 0 {
		from = d.Ends[k-1]
	}
	return from, d.Ends[k]
}

// Place returns the index of the first parameter of a stream in a state.
func (m Model) Place(stream, state int) (at int) {
	for _, s := range m.Streams[:stream] {
		at += m.States * s.size()
	}
	if stream < len(m.Streams) {
		at += state * m.Streams[stream].size()
	}
	return at
}

// Transition returns the index of the first coefficient of a transition between two different states.
func (m Model) Transition(from, to int) int {
	if to > from {
		to--
	}
	return m.Place(len(m.Streams), 0) + (from*(m.States-1)+to)*m.Terms
}

// Size returns the number of parameters, without those of the first state's law.
func (m Model) Size() int { return m.Place(len(m.Streams), 0) + m.States*(m.States-1)*m.Terms }

// Matrix writes the transition probabilities at some terms, row by row. nil stands for terms that are
// 0, but for the intercept.
func (m Model) Matrix(theta, x, gamma []float64) {
	n, at := m.States, m.Place(len(m.Streams), 0)
	for i := range n {
		row, sum := gamma[i*n:][:n], 1.0
		for j := range row {
			if row[j] = 1; j == i {
				continue
			}
			eta := theta[at]
			for k := 1; k < len(x); k++ {
				eta += theta[at+k] * x[k]
			}
			row[j] = math.Exp(min(max(eta, -200), 200))
			sum, at = sum+row[j], at+m.Terms
		}
		for j := range row {
			row[j] /= sum
		}
	}
}

// Equilibrium returns the stationary law of a transition matrix, by the elimination of Grassmann,
// Taksar and Heyman (1985), which stays exact when transitions are very rare.
func Equilibrium(gamma []float64, n int) []float64 {
	p, law := slices.Clone(gamma), make([]float64, n)
	for k := n - 1; k > 0; k-- {
		var leaving float64
		for j := range k {
			leaving += p[k*n+j]
		}
		for i := range k {
			p[i*n+k] /= leaving
			for j := range k {
				p[i*n+j] += p[i*n+k] * p[k*n+j]
			}
		}
	}
	law[0] = 1
	total := 1.0
	for k := 1; k < n; k++ {
		for i := range k {
			law[k] += law[i] * p[i*n+k]
		}
		total += law[k]
	}
	for k := range law {
		law[k] /= total
	}
	return law
}

// Sorted returns the parameters with the states in order of the mean of the first stream.
func (m Model) Sorted(theta []float64) []float64 {
	order, means := make([]int, m.States), make([]float64, m.States)
	for i := range order {
		at := m.Place(0, i)
		order[i] = i
		means[i], _ = m.Streams[0].Law.Moments(theta[at], theta[at+1])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(means[a], means[b]) })
	sorted := make([]float64, len(theta))
	for i, old := range order {
		for s, stream := range m.Streams {
			copy(sorted[m.Place(s, i):][:stream.size()], theta[m.Place(s, old):])
		}
		for j, to := range order {
			if i != j {
				copy(sorted[m.Transition(i, j):][:m.Terms], theta[m.Transition(old, to):])
			}
		}
	}
	return sorted
}

// Logistic undoes the logit.
func Logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
