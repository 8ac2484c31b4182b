package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/work"
)

// Total is a sum that carries its rounding error along (Knuth's two-sum), and skips gaps.
type Total struct{ sum, lost, N float64 }

// Add adds a value, unless it is a gap.
func (t *Total) Add(x float64) {
	if !math.IsNaN(x) {
		sum := t.sum + x
		part := sum - t.sum
		t.sum, t.lost, t.N = sum, t.lost+((t.sum-(sum-part))+(x-part)), t.N+1
	}
}

// Sum returns the sum.
func (t Total) Sum() float64 {
	if math.IsNaN(t.lost) { // the sum is infinite
		return t.sum
	}
	return t.sum + t.lost
}

// TotalOf adds up values.
func TotalOf(values []float64) (t Total) {
	for _, x := range values {
		t.Add(x)
	}
	return t
}

// Variance returns the variance of the values that are no gaps, with n − 1 as its divisor.
func Variance(values []float64) float64 {
	t, squares := TotalOf(values), Total{}
	mean := t.Sum() / t.N
	if t.N < 2 || math.IsInf(mean, 0) || math.IsNaN(mean) {
		return gap
	}
	for _, x := range values {
		squares.Add((x - mean) * (x - mean))
	}
	return squares.Sum() / (t.N - 1)
}

// SortedQuantile is R's default quantile (type 7 of Hyndman and Fan 1996) of sorted values without gaps.
func SortedQuantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 || !(p >= 0 && p <= 1) {
		return gap
	}
	at := p * float64(len(sorted)-1)
	low, high, share := sorted[int(at)], sorted[int(math.Ceil(at))], at-math.Floor(at)
	if low == high {
		return low
	}
	return (1-share)*low + share*high
}

func defineSummary(usage, takes string, summary func(s *Scope, args []value) (Column, error)) {
	functions[usage[:strings.IndexByte(usage, '(')]] = function{usage: usage, takes: takes, summary: summary}
}

func (s *Scope) noteGaps(gaps int) {
	if gaps > 0 {
		s.Remarks.Note("%s skipped %s.", s.source, Counted(gaps, "gap"))
	}
}

// totals adds up each group's values. Where groups are many, each core takes its share of the
// groups; where they are few, the rows are split in a way that does not depend on the cores.
func (s *Scope) totals(values []float64) []Total {
	g := s.Groups
	totals := make([]Total, g.Count)
	if g.Count > column.SpanRows/16 {
		cores := work.Workers(4)
		column.Each(cores, func(core int) {
			from := core * g.Count / cores
			addOwn(totals[from:(core+1)*g.Count/cores], int32(from), g.Of, values)
		})
		return totals
	}
	parts := make([][]Total, s.Rows/column.SpanRows+1)
	column.Spans(s.Rows, func(from, to int) {
		part := make([]Total, g.Count)
		for i, k := range g.Of[from:to] {
			part[k].Add(values[from+i])
		}
		parts[from/column.SpanRows] = part
	})
	for _, part := range parts {
		for k, t := range part {
			n := totals[k].N
			if totals[k].Add(t.sum); math.IsNaN(t.sum) {
				totals[k].sum = gap
			}
			totals[k].lost, totals[k].N = totals[k].lost+t.lost, n+t.N
		}
	}
	return totals
}

// addOwn adds the values of the groups from `first` on that have a place in totals. It picks a
// chunk's rows before it adds them, so that the processor can wait for many totals at once.
func addOwn(totals []Total, first int32, of []int32, values []float64) {
	var rows [chunk]int32
	for from := 0; from < len(of); from += chunk {
		n := 0
		for i, k := range of[from:min(len(of), from+chunk)] {
			rows[n] = int32(from + i)
			n += int(bit(uint(k-first) < uint(len(totals))))
		}
		for _, row := range rows[:n] {
			totals[of[row]-first].Add(values[row])
		}
	}
}

// floats returns a value's rows as they are computed.
func (s *Scope) floats(v value) []float64 {
	if v.kind == column.Texts {
		v.kind, v.stored = column.Numbers, nil
	}
	return v.column(s.Rows).Values
}

// reduce gives f the values of each group, without gaps. It may reorder them.
func (s *Scope) reduce(v value, f func([]float64) float64) []float64 {
	values, members, out := s.floats(v), s.Groups.Members(), make([]float64, s.Groups.Count)
	gaps := make([]int, min(len(out), 64))
	column.Each(len(gaps), func(part int) {
		var own []float64
		for k := part * len(out) / len(gaps); k < (part+1)*len(out)/len(gaps); k++ {
			own = own[:0]
			for _, row := range members(k) {
				if x := values[row]; math.IsNaN(x) {
					gaps[part]++
				} else {
					own = append(own, x)
				}
			}
			out[k] = f(own)
		}
	})
	skipped := 0
	for _, n := range gaps {
		skipped += n
	}
	s.noteGaps(skipped)
	return out
}

// like returns results as a column of v's own type and unit.
func like(v value, results []float64) Column {
	made := valueOf(column.OfValues("", column.Numbers, "", results))
	made.kind, made.unit, made.levels, made.ordered, made.stored = v.kind, v.unit, v.levels, v.ordered, nil
	return made.column(len(results))
}

func numbers(unit string, values []float64) Column {
	return column.OfValues("", column.Numbers, unit, values)
}

// measurable returns a value as numbers or times.
func (s *Scope) measurable(v value) (value, error) {
	if v.kind == column.Texts {
		return v, fmt.Errorf("%s needs numbers or times, but was given text; number(x) converts it", s.source)
	}
	if v.numeric() {
		v.kind = column.Numbers
	}
	return v, nil
}

func defineSummaries() {
	defineSummary("count(x)", "?a", func(s *Scope, a []value) (Column, error) {
		counts := make([]int32, s.Groups.Count)
		if len(a) == 0 {
			for _, k := range s.Groups.Of {
				counts[k]++
			}
		} else if a[0].kind == column.Booleans && a[0].stored == nil {
			return Column{}, errors.New("count(x) counts the values that are not gaps, whether true or false; write sum(condition) to count where it is true")
		} else {
			for i, x := range s.floats(a[0]) {
				counts[s.Groups.Of[i]] += int32(bit(!math.IsNaN(x)))
			}
		}
		out := make([]float64, len(counts))
		for k, n := range counts {
			out[k] = float64(n)
		}
		return numbers("", out), nil
	})
	for name, takes := range map[string]string{"sum": "n", "mean": "a"} {
		defineSummary(name+"(x)", takes, func(s *Scope, a []value) (Column, error) {
			v, err := s.measurable(a[0])
			if err != nil {
				return Column{}, err
			}
			if name == "mean" && v.unit == "radians" && v.stored != nil {
				s.Remarks.Warn("%s treats angles as plain numbers, although −π and π are the same direction. For the mean direction, write atan2(mean(sin(x)), mean(cos(x))).", s.source)
			}
			out, gaps, empty := make([]float64, s.Groups.Count), s.Rows, 0
			for k, t := range s.totals(s.floats(v)) {
				if out[k], gaps = t.Sum(), gaps-int(t.N); name == "mean" {
					out[k] /= t.N
				} else if t.N == 0 {
					empty++
				}
			}
			if s.noteGaps(gaps); empty > 0 && gaps > 0 {
				s.Remarks.Warn("%s is 0 for %s with nothing but gaps, as it is in R. To get a gap there, write ifelse(count(x) > 0, sum(x), NA).", s.source, Counted(empty, "group"))
			}
			return column.OfValues("", v.kind, v.unit, out), nil
		})
	}
	for name, f := range map[string]func([]float64) float64{
		"var": Variance,
		"sd":  func(x []float64) float64 { return math.Sqrt(Variance(x)) },
		"se":  func(x []float64) float64 { return math.Sqrt(Variance(x) / float64(len(x))) },
	} {
		defineSummary(name+"(x)", "n", func(s *Scope, a []value) (Column, error) {
			unit := a[0].unit
			if name == "var" {
				unit = map[string]string{"m": "m²"}[unit]
			}
			return numbers(unit, s.reduce(a[0], f)), nil
		})
	}
	for usage, takes := range map[string]string{"median(x)": "a", "quantile(x, p)": "aN"} {
		defineSummary(usage, takes, func(s *Scope, a []value) (Column, error) {
			v, err := s.measurable(a[0])
			p := optional(a, 1, 0.5)
			if p < 0 || p > 1 {
				err = fmt.Errorf("the p of a quantile is a share from 0 to 1, such as 0.95, but it is %v", p)
			}
			if err != nil {
				return Column{}, err
			}
			return like(v, s.reduce(v, func(x []float64) float64 { slices.Sort(x); return SortedQuantile(x, p) })), nil
		})
	}
	for name, f := range map[string]func([]float64) float64{
		"min": slices.Min[[]float64], "max": slices.Max[[]float64],
		"first": func(x []float64) float64 { return x[0] }, "last": func(x []float64) float64 { return x[len(x)-1] },
	} {
		defineSummary(name+"(x)", "a", func(s *Scope, a []value) (Column, error) {
			if _, err := s.measurable(a[0]); err != nil && name[0] == 'm' {
				return Column{}, err
			}
			return like(a[0], s.reduce(a[0], func(x []float64) float64 {
				if len(x) == 0 {
					return gap
				}
				return f(x)
			})), nil
		})
	}
	for name, decisive := range map[string]float64{"any": 1, "all": 0} {
		defineSummary(name+"(condition)", "b", func(s *Scope, a []value) (Column, error) {
			return like(a[0], s.reduce(a[0], func(x []float64) float64 { return truth(slices.Contains(x, decisive) == (decisive == 1)) })), nil
		})
	}
	defineSummary("distinct(x)", "a", func(s *Scope, a []value) (Column, error) {
		return numbers("", s.reduce(a[0], func(x []float64) float64 { slices.Sort(x); return float64(len(slices.Compact(x))) })), nil
	})
}
