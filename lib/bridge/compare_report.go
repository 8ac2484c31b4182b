package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// Check returns an error if the fields do not make a comparison.
func (c *BridgeComparison) Check() error {
	if c == nil || len(c.Models) == 0 || len(c.Models) != len(c.Performance) {
		return errors.New("there is no comparison with an index for each model; get one from lib.CompareBridges")
	}
	return nil
}

// Table lists the models, best first.
func (c *BridgeComparison) Table() *table.Table {
	if err := c.Check(); err != nil {
		return &table.Table{Title: "Bridge comparison", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(cmp.Or(c.ID, "The track")+": cross-validation of bridges", "Model", "Window", "Margin", "Error", "Performance")
	order := make([]int, len(c.Models))
	for m := range order {
		order[m] = m
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.Performance[b].Value, c.Performance[a].Value) })
	for _, m := range order {
		model := c.Models[m]
		row := []any{model.String(), nil, nil, table.Metres.Of(model.commonError()), c.Performance[m]}
		if model.Window != 0 {
			row[0], row[1], row[2] = model.kind(), model.Window, model.Margin
		}
		if model.Errors != nil || model.errorByFix() {
			row[3] = "by fix"
		}
		tab.Add(row...)
	}
	tab.Notes = []string{fmt.Sprintf("Performance compares each model with the %s, at %s omitted fixes. A value above 1 is better than that model.", c.Models[0], words.Count(len(c.Omitted)))}
	tab.Warnings = c.Warnings
	return tab
}

// Methods says how the models were compared.
func (c *BridgeComparison) Methods() result.Methods {
	if c == nil {
		return result.Methods{}
	}
	return c.Provenance
}

// Param returns the performance of a model by its place in Models: "model1", "model2" and so on.
// Any other name panics, which stops a cell at that line.
func (c *BridgeComparison) Param(name string) table.Estimate {
	if err := c.Check(); err != nil {
		panic(err)
	}
	var names []string
	for m, performance := range c.Performance {
		if names = append(names, fmt.Sprint("model", m+1)); names[m] == name {
			return performance
		}
	}
	panic(result.UnknownParam("a comparison of bridges", name, names))
}
