package column

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestParsedCellsKeepTheirText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cells := rapid.SliceOfN(rapid.StringMatching(`(-?[0-9]{0,9}(\.[0-9]{0,8})?|NA|[-.0-9]{1,4})`), 1, 2).Draw(t, "cells")
		run, b := rapid.IntRange(BlockRows-2, BlockRows+2).Draw(t, "run"), Builder{Parse: true}
		for i := range run * len(cells) {
			b.Add([]byte(cells[i/run]))
		}
		c := b.Column("")
		for i := range run * len(cells) {
			if c.At(i) != cells[i/run] {
				t.Fatalf("row %d is %q", i, c.At(i))
			}
		}
		if want, ok := Number(cells[0], '.'); c.Decimals(0) != nil && c.Decimals(0)[0] != want && (ok || !math.IsNaN(c.Decimals(0)[0])) {
			t.Fatalf("the first number is %v", c.Decimals(0)[0])
		}
	})
}
