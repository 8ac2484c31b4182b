package table

import (
	"strings"
	"testing"
)

func TestTableKeepsUsersTextAsText(t *testing.T) {
	table := NewTable("<b>", "<b>")
	table.Add("<b>")
	table.Notes, table.Warnings = []string{"<b>"}, []string{"<b>"}
	if page := table.HTML(); strings.Count(page, "&lt;b&gt;") != 5 || strings.Contains(page, "<b>") {
		t.Fatal(page)
	}
}

func TestTableAlignsPlainText(t *testing.T) {
	table := NewTable("Herd", "animal", "fixes", "τH", "AIC")
	table.Add("Cilla", 3527, Quantity{5 * Day, Seconds}, Decimal{-1234.567, 2})
	want := "Herd\nanimal  fixes  τH      AIC\nCilla   3,527  5 days  -1,234.57"
	if got := table.String(); got != want {
		t.Fatalf("got\n%s", got)
	}
}

func TestADecimalThatRoundsToZeroHasNoSign(t *testing.T) {
	for d, want := range map[Decimal]string{{-0.004, 2}: "0.00", {-0.4, 0}: "0", {-0.006, 2}: "-0.01"} {
		if got := strings.ReplaceAll(d.String(), "−", "-"); got != want {
			t.Errorf("%v gave %s", d.Value, got)
		}
	}
}
