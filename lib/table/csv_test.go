package table

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func ExampleTable_SaveCSV() {
	dir, _ := os.MkdirTemp("", "spoor")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "crossing.csv")

	table := NewTable("Range crossing", "animal", "tauH")
	table.Add("Cilla", Estimate{Value: 4.5 * Day, Low: 2.5 * Day, High: 8 * Day, Unit: Seconds})
	if err := table.SaveCSV(path); err != nil {
		fmt.Println(err)
	}
	text, _ := os.ReadFile(path)
	fmt.Print(string(text))
	// Output:
	// animal,tauH,tauH_low,tauH_high,tauH_unit
	// Cilla,388800,216000,691200,s
}

func TestSavedCSVKeepsNumbersExactAndTextAsText(t *testing.T) {
	table := NewTable("", "=name", "value")
	table.Add("=1+1", Estimate{1.0 / 3, math.Inf(-1), math.Inf(1), Unitless})
	table.Add("a,\"b\"", Quantity{-1234.5678, Metres}, int64(-7))
	table.Add(time.Date(2009, 2, 11, 13, 0, 0, 5e8, time.FixedZone("", 3600)), Decimal{-0.123456, 1})
	for range ShownRows {
		table.Add(nil, math.NaN())
	}
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := table.SaveCSV(path); err != nil {
		t.Fatal(err)
	}
	want := `'=name,value,value_low,value_high,value_unit,column3
'=1+1,0.3333333333333333,-Inf,Inf,,
"a,""b""",-1234.5678,,,m,-7
2009-02-11T12:00:00.5Z,-0.123456,,,,
` + strings.Repeat(",NaN,,,,\n", ShownRows)
	if got, _ := os.ReadFile(path); string(got) != want {
		t.Errorf("got\n%s", got)
	}
}

func TestCSVNamesAnEstimateWithoutItsInterval(t *testing.T) {
	table, path := NewTable("", "estimate (95% interval)"), filepath.Join(t.TempDir(), "fit.csv")
	table.Add(Estimate{Value: 2, Low: 1, High: 3})
	err := table.SaveCSV(path)
	if data, _ := os.ReadFile(path); err != nil || string(data) != "estimate,estimate_low,estimate_high\n2,1,3\n" {
		t.Errorf("got %q, %v", data, err)
	}
}
