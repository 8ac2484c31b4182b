package lib

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/internal/saved"
)

// Check returns an error if the fields do not make a comparison.
func (c *BridgeComparison) Check() error {
	if c == nil || len(c.Models) == 0 || len(c.Models) != len(c.Performance) {
		return errors.New("there is no comparison with an index for each model; get one from lib.CompareBridges")
	}
	return nil
}

// Table lists the models, best first.
func (c *BridgeComparison) Table() *Table {
	if err := c.Check(); err != nil {
		return &Table{Title: "Bridge comparison", Warnings: []string{err.Error()}}
	}
	table := NewTable(cmp.Or(c.ID, "The track")+": cross-validation of bridges", "Model", "Window", "Margin", "Error", "Performance")
	order := make([]int, len(c.Models))
	for m := range order {
		order[m] = m
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.Performance[b].Value, c.Performance[a].Value) })
	for _, m := range order {
		model := c.Models[m]
		row := []any{model.String(), nil, nil, Quantity{model.Error, Metres}, c.Performance[m]}
		if model.Window != 0 {
			row[0], row[1], row[2] = model.kind(), model.Window, model.Margin
		}
		if model.Errors != nil {
			row[3] = "by fix"
		}
		table.Add(row...)
	}
	table.Notes = []string{fmt.Sprintf("Performance is against the %s, at %s omitted fixes. Above 1 is better.", c.Models[0], formatCount(len(c.Omitted)))}
	table.Warnings = c.Warnings
	return table
}

// String returns the table as plain text.
func (c *BridgeComparison) String() string { return c.Table().String() }

// HTML returns the table for a notebook.
func (c *BridgeComparison) HTML() string { return c.Table().HTML() }

// Methods says how the models were compared.
func (c *BridgeComparison) Methods() Methods {
	if c == nil {
		return Methods{}
	}
	return c.Provenance
}

var bridgeComparisonFormat = saved.Format{Kind: "BridgeComparison", Version: 1}

// Save writes the comparison to a file that [LoadBridgeComparison] opens.
func (c *BridgeComparison) Save(path string) error {
	if err := c.Check(); err != nil {
		return err
	}
	return bridgeComparisonFormat.Save(path, c)
}

// LoadBridgeComparison opens a file that [BridgeComparison.Save] wrote.
func LoadBridgeComparison(path string) (*BridgeComparison, error) {
	return loadSaved(path, bridgeComparisonFormat, (*BridgeComparison).Check)
}
