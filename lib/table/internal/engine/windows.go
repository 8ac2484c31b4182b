package engine

import (
	"errors"
	"go/token"
	"math"
	"slices"

	"spoor/lib/internal/column"
)

// defineWindow defines a function that looks at the other rows of a group.
func defineWindow(usage, takes string, build func(s *Scope, args []value, members func(int) []int32) (value, error)) {
	define(usage, takes, func(s *Scope, args []value) (value, error) {
		if s.Summaries != nil {
			return value{}, errors.New("this function gives a value for each row; put it inside a summary, as in mean(diff(x))")
		}
		members := s.groups().Members()
		if len(args) > 0 {
			s.checkSequence(members)
		}
		return build(s, args, members)
	})
}

// checkSequence warns if the row before is that of another animal, or of a later time.
func (s *Scope) checkSequence(members func(int) []int32) {
	anyPair := func(test func(before, row int32) bool) bool {
		for k := range s.Groups.Count {
			for rows, i := members(k), 1; i < len(rows); i++ {
				if test(rows[i-1], rows[i]) {
					return true
				}
			}
		}
		return false
	}
	if j, err := Find(s.Columns, "id"); err == nil {
		if of, count := ranks(&s.Columns[j]); count < s.Rows && anyPair(func(before, row int32) bool { return of[before] != of[row] }) {
			s.Remarks.Warn("`%s` ran from the rows of one animal into those of the next. To keep the animals apart, call GroupBy(\"id\") first.", s.source)
			return
		}
	}
	if j, err := Find(s.Columns, "time"); err == nil && s.Columns[j].Type != column.Texts {
		if t := s.Columns[j].Values; anyPair(func(before, row int32) bool { return t[before] > t[row] }) {
			s.Remarks.Warn("`%s` used rows that are not in order of time. If they should be, call Sort(\"time\") first.", s.source)
		}
	}
}

func (s *Scope) shift(v value, by float64, members func(int) []int32) (value, error) {
	if by != math.Trunc(by) || math.Abs(by) > math.MaxInt32 {
		return v, errors.New("the number of rows to shift by must be a whole number")
	}
	source := slices.Repeat([]int32{-1}, s.Rows)
	for k := range s.Groups.Count {
		rows := members(k)
		for i, row := range rows {
			if j := i - int(by); j >= 0 && j < len(rows) {
				source[row] = rows[j]
			}
		}
	}
	c := v.column(s.Rows)
	return valueOf(c.Take(source)), nil
}

func defineWindows() {
	for name, sign := range map[string]float64{"lag": 1, "lead": -1} {
		defineWindow(name+"(x, rows)", "a?N", func(s *Scope, a []value, members func(int) []int32) (value, error) {
			return s.shift(a[0], sign*optional(a, 1, 1), members)
		})
	}
	defineWindow("diff(x)", "a", func(s *Scope, a []value, members func(int) []int32) (value, error) {
		before, err := s.shift(a[0], 1, members)
		if err != nil {
			return before, err
		}
		return arithmetic(token.SUB, a[0], before)
	})
	defineWindow("cumsum(x)", "n", func(s *Scope, a []value, _ func(int) []int32) (value, error) {
		sums, out := make([]float64, s.Groups.Count), make([]float64, s.Rows)
		for i, x := range s.floats(a[0]) { // as in R, all after a gap are gaps
			sums[s.Groups.Of[i]] += x
			out[i] = sums[s.Groups.Of[i]]
		}
		return valueOf(numbers(a[0].unit, out)), nil
	})
	defineWindow("row()", "", func(s *Scope, _ []value, _ func(int) []int32) (value, error) {
		counts, out := make([]float64, s.Groups.Count), make([]float64, s.Rows)
		for i, k := range s.Groups.Of {
			counts[k]++
			out[i] = counts[k]
		}
		return valueOf(numbers("", out)), nil
	})
}
