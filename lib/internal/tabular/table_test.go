package tabular

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/column"
)

func init() { shared.SeedProperties() }

// Blocks are read in parallel until an odd row falls among them; the result must not show where.
func TestLongTablesEqualWhatWasWritten(t *testing.T) {
	header := []string{"n", "note", "study", "tag"}
	judge := func(names []string) (int, bool) { return len(names), slices.Equal(names, header) }
	rapid.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(4*column.BlockRows, 6*column.BlockRows).Draw(rt, "rows")
		oddities := rapid.MapOfN(rapid.IntRange(1, n-1), rapid.SampledFrom([]string{"blank", "header", "two\nlines", `a "b", c`}), 0, 3).Draw(rt, "oddities")
		study := rapid.SampledFrom([]string{"", "a", `a, "b"`}).Draw(rt, "study")
		tag := func(i int) string { return strconv.Itoa(i / 2500) }
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		w.UseCRLF = rapid.Bool().Draw(rt, "CRLF")
		_ = w.Write(header)
		lines, line := make([]int, n), 1
		for i := range n {
			switch oddities[i] {
			case "blank":
				_, line = w.Write([]string{"", ""}), line+1
			case "header":
				_, line = w.Write(header), line+1
			}
			_, line = w.Write([]string{strconv.Itoa(i), oddities[i], study, tag(i)}), line+1
			if lines[i] = line; oddities[i] == "two\nlines" {
				line++
			}
		}
		w.Flush()
		tables, err := Read(t.Context(), &text, "a.csv", Options{Judge: judge})
		if err != nil || tables[0].Rows != n {
			rt.Fatal(err)
		}
		got := tables[0]
		for i := range n {
			if got.Columns[0].At(i) != strconv.Itoa(i) || got.Columns[1].At(i) != oddities[i] ||
				got.Columns[2].At(i) != study || got.Columns[3].At(i) != tag(i) || i%97 == 0 && got.Place(i) != fmt.Sprint("a.csv, row ", lines[i]) {
				rt.Fatalf("%s is %q, %q; want %d, %q on line %d", got.Place(i), got.Columns[0].At(i), got.Columns[1].At(i), i, oddities[i], lines[i])
			}
		}
	})
}
