package table

import (
	"math"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/table/internal/engine"
)

// Total returns the sum of the values. Like the other summaries of a slice, it skips gaps (NaN), as
// R does with na.rm = TRUE.
func Total(values []float64) float64 { return engine.TotalOf(values).Sum() }

// Average returns the mean of the values that are not gaps, or NaN if there are none.
func Average(values []float64) float64 {
	total := engine.TotalOf(values)
	return total.Sum() / total.N
}

// SD returns the standard deviation of the values that are not gaps, with n − 1 as the divisor.
func SD(values []float64) float64 { return math.Sqrt(engine.Variance(values)) }

// Median returns the median of the values that are not gaps. That of 1, 2, 3 and 4 is 2.5.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// Quantile returns the value below which the share p of the values lie, as R's quantile does by default
// (type 7). So p = 0 gives the least and p = 1 the greatest. The values may be in any order, and are
// not changed. Gaps are skipped. It returns NaN if there are no values, or if p is not from 0 to 1.
func Quantile(values []float64, p float64) float64 {
	return engine.SortedQuantile(sortedValues(values), p)
}

func sortedValues(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	return sorted
}

// Describe returns a table with a row for each column: its type, how many gaps and different values
// it has, and the mean, spread and quartiles of its numbers.
func (f *Frame) Describe() *Table {
	t := NewTable(engine.Counted(f.Len(), "row"), "column", "type", "gaps", "distinct", "mean", "sd", "min", "q25", "median", "q75", "max")
	for _, c := range f.all() {
		gaps := engine.CountGaps(&c)
		row := []any{c.Name, c.Type.String(), gaps, engine.Group(c.Len(), []column.Column{c}).Count - min(gaps, 1)}
		if sorted := sortedValues(c.Values); len(sorted) > 0 {
			cell := func(x float64) any {
				if c.Type == column.Times {
					return column.Time(x)
				}
				return Unit(c.Unit).Of(x)
			}
			row = append(row, cell(Average(sorted)), Unit(c.Unit).Of(SD(sorted)))
			if c.Type == column.Times {
				row[5] = Seconds.Of(SD(sorted))
			}
			for _, p := range []float64{0, 0.25, 0.5, 0.75, 1} {
				x := engine.SortedQuantile(sorted, p)
				if row = append(row, cell(x)); c.Type == column.Numbers && c.Unit == "" && x == math.Trunc(x) && math.Abs(x) < 1e15 {
					row[len(row)-1] = int64(x) // a year is not to be rounded
				}
			}
		}
		t.Add(row...)
	}
	if f != nil {
		t.Warnings = slices.Clone(f.Warnings)
	}
	return t
}
