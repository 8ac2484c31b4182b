package regress

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
)

var mistakes = map[string]string{
	"": "empty", "y ~ a +": "character 8", "y ~ a b": "b stands where an operator", "y ~ (a + b": `")" is needed`, "y ~ `a": "not closed",
	"y ~ a + (1 | id)": "random effect", "y ~ a^2": "I(x^2)", "y ~ 2 * a": "I(2 * x)", "y ~ s(a)": "no function s", "y ~ a$b": "backticks",
	"y ~ ns(a, k = 3)": "it takes x, df", "y ~ harmonic(a)": "period", "y ~ log(a, 2, 3)": "wrong arguments", "y ~ y + a": "both sides",
	"y ~ a:offset(b)": "offset", "y ~ a ~ b": "~ cannot", "y ~ .": "no column", "y ~ a*b*c*d*e*f*g*h*i*j*k": "more than 1,000 terms",
	strings.Repeat("(", 200): "nested", strings.Repeat("a+", 6000): "limit",
}

func TestMistakesAreExplained(t *testing.T) {
	for text, want := range mistakes {
		expect.Refusal(ParseFormula(text))(t, want)
	}
}

func TestNamesAndTheDot(t *testing.T) {
	f := expect.Value(ParseFormula("log(y)~.-b+a:`tag-voltage`+offset(log(d))", "y", "a", "b", "tag-voltage"))(t)
	if !slices.Equal(f.Terms, []string{"a", "`tag-voltage`", "a:`tag-voltage`"}) || !slices.Equal(f.Variables(), []string{"a", "b", "tag-voltage", "d"}) {
		t.Errorf("got the terms %q of %q", f.Terms, f.Variables())
	}
	if levels := Factor([]string{"b", "", "B", "a", "C"}).Levels; !slices.Equal(levels, []string{"a", "b", "B", "C"}) {
		t.Errorf("the levels are %q", levels)
	}
}

var small = Columns{
	"y": {Numbers: []float64{1, 2, 3, 4, 5, 6, 7, 8}}, "a": {Numbers: []float64{6, 12, 0.5, math.NaN(), 3, 20, 9, 1}},
	"b": {Numbers: []float64{1, 1, 2, 2, 3, 3, 1, 2}}, "f": Factor([]string{"u", "v", "w", "u", "", "w", "u", "v"}),
}

func TestHarmonics(t *testing.T) {
	d := expect.Must(expect.Must(ParseFormula("0 + harmonic(a, 24, 2)")).Design(small, 8))
	x, _, err := d.Matrix(small, 8)
	if err != nil || d.Names[3] != "harmonic(a, 24, 2)cos2" {
		t.Fatal(d.Names, err)
	}
	for j, want := range []float64{1, 0, 0, -1} { // at 6 hours
		expect.Near(t, d.Names[j], x[j], want, 1e-15)
	}
}

var pieces = []string{"a", "f", "factor(b)", "log(a)", "ns(a, 3)", "bs(a, 4)", "poly(a, 2)", "I(scale(a)^2)", "I(a - mean(a))", `I(f == "u")`, "relevel(f, 'w')", "harmonic(a, 24)"}

func TestABlockGetsTheRowsOfTheWhole(t *testing.T) {
	shared.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		piece := rapid.SampledFrom(pieces)
		text := piece.Draw(t, "left") + rapid.SampledFrom([]string{"+", ":", "*", "/"}).Draw(t, "operator") + piece.Draw(t, "right")
		d := expect.Must(expect.Must(ParseFormula(text)).Design(small, 8))
		whole, _, err := d.Matrix(small, 8)
		if err != nil {
			t.Fatal(err)
		}
		i, p := rapid.IntRange(0, 7).Draw(t, "row"), len(d.Names)
		row := make([]float64, p)
		err = expect.Must(d.Rows(small)).Fill(i, i+1, row, nil)
		if err != nil || slices.Compare(row, whole[i*p:][:p]) != 0 {
			t.Fatalf("the row is %v alone and %v in the whole (%v)", row, whole[i*p:][:p], err)
		}
	})
}

// FuzzFormula checks that nothing panics, and that the printed formula, which is what a fit saves, means the same.
func FuzzFormula(f *testing.F) {
	for text := range mistakes {
		f.Add(text[:min(len(text), 100)])
	}
	for _, text := range append(pieces, "(a + b + f)^2 - 1", "f/b + a %in% f", "ifelse(a > 1e1 & !(b %in% c(1, 2)), -a^-b, .5) + offset(a %% 2)",
		"ns(a, knots = c(2, 9), Boundary.knots = c(0, 10)) + .", "scale(a, FALSE, 2) + poly(b, 2, raw = TRUE)") {
		f.Add("y ~ " + text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		formula, err := ParseFormula(text, "y", "a", "f")
		if err != nil {
			return
		}
		again, err := ParseFormula(formula.String())
		if len(formula.String()) < 10_000 && (err != nil || again.String() != formula.String() || !slices.Equal(again.Terms, formula.Terms)) {
			t.Fatalf("%q prints as %q, which reads as %v (%v)", text, formula, again, err)
		}
		if d, err := formula.Design(small, 8); err == nil {
			if x, _, err := d.Matrix(small, 8); err == nil {
				Collinear(x, d.Names)
			}
		}
	})
}
