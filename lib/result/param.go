package result

import (
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Param finds an estimate by name in a result's table. A number is named "row.column", where row is
// the text in the row's first cell. The row's name alone serves if the row has only one estimate,
// and the column's name alone if the table has only one row. Case does not matter. A name that
// fits no number, or several, panics.
//
//spoor:support
func Param(r Result, name string) table.Estimate {
	if err := checkNil(r); err != nil {
		panic(err)
	}
	var names []string
	var found []table.Estimate
	uses := map[string]int{}
	eachNumber(r.Table(), func(label string, e table.Estimate) {
		uses[strings.ToLower(label)]++
		if names = append(names, label); strings.EqualFold(label, name) {
			found = append(found, e)
		}
	})
	names = slices.DeleteFunc(names, func(label string) bool { return uses[strings.ToLower(label)] > 1 })
	switch {
	case len(found) > 1:
		panic(fmt.Errorf("this result has %d numbers named %q; take the one that you want from its fields or its Table", len(found), name))
	case len(names) == 0:
		panic(fault.Errorf(fault.ErrUnknownName, "this result has no estimate %q, and none of its numbers has a name of its own; look at its fields or its Table", name))
	case len(found) == 0:
		panic(fault.Errorf(fault.ErrUnknownName, "this result has no estimate %q; it has %s", name, words.Quote(names)))
	}
	return found[0]
}

// eachNumber calls visit for each name of each number in a table.
func eachNumber(t *table.Table, visit func(name string, e table.Estimate)) {
	for _, row := range t.Rows {
		var columns, estimates []int
		for j, cell := range row[:min(len(row), len(t.Columns))] {
			if _, ok := estimateOf(cell); ok {
				columns = append(columns, j)
			}
			if _, ok := cell.(table.Estimate); ok {
				estimates = append(estimates, j)
			}
		}
		for _, j := range columns {
			e, _ := estimateOf(row[j])
			column := strings.TrimSuffix(t.Columns[j], " (95% interval)")
			if len(t.Rows) == 1 {
				visit(column, e)
			}
			label, named := row[0].(string)
			if named && (len(columns) == 1 || slices.Equal(estimates, []int{j})) {
				visit(label, e)
			}
			if named && len(columns) > 1 {
				visit(label+"."+column, e)
			}
		}
	}
}

func estimateOf(cell any) (table.Estimate, bool) {
	switch cell := cell.(type) {
	case table.Estimate:
		return cell, true
	case table.Quantity:
		return table.PointEstimate(cell.Value, cell.Unit), true
	case table.Decimal:
		return table.PointEstimate(cell.Value, table.Unitless), true
	case float64:
		return table.PointEstimate(cell, table.Unitless), true
	case int:
		return table.PointEstimate(float64(cell), table.Unitless), true
	}
	return table.Estimate{}, false
}
