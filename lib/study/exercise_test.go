package study

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/table"
)

func ExampleCheck() {
	fmt.Println(Check("the time to cross the range", 4.5, 4.5*table.Day, 0.01))
	fmt.Println(Check("the time to cross the range", 4.49*table.Day, 4.5*table.Day, 0.01))
	// Output:
	// Not yet: the time to cross the range
	// Your answer is 4.5: check its units.
	// Right: the time to cross the range
}

func TestCheckMarksAnswersWithoutGivingThemAway(t *testing.T) {
	for _, c := range []struct {
		got, want float64
		says      string
	}{
		{-731, -737, "Right"}, {0.005, 0, "Right"}, {math.Inf(1), math.Inf(1), "Right"},
		{0, 737, "fill in"}, {math.NaN(), 737, "fill in"}, {700, 737, "too low"}, {800, 737, "too high"},
		{5, math.Inf(1), "too low"}, {5, 0, "too high"}, {math.NaN(), math.NaN(), "The check itself"},
	} {
		verdict := Check("<b>", c.got, c.want, 0.01)
		if text := verdict.HTML(); !strings.Contains(text, c.says) || strings.Contains(text, "737") || strings.Contains(text, "<b>") {
			t.Errorf("%v for %v: %s", c.got, c.want, text)
		}
	}
}

func TestAHiddenAnswerMarksAsAPlainOneDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		question, want := rapid.String().Draw(t, "question"), rapid.Float64().Draw(t, "want")
		got, tolerance := want*rapid.Float64Range(0.5, 2).Draw(t, "factor"), rapid.Float64Range(0, 1).Draw(t, "tolerance")
		key := HideAnswer(question, want, tolerance)
		if hidden, plain := CheckHidden(question, got, key), Check(question, got, want, tolerance); hidden != plain {
			t.Fatalf("%v, but in plain view %v", hidden, plain)
		}
		if v := CheckHidden(question+"?", want, key); v.Right || !strings.Contains(v.Hint, "does not belong") {
			t.Fatalf("another question's key gives %v", v)
		}
	})
}

// sampleKey is a key of version 1, as teachers' notebooks hold them.
const sampleKey = "ATOrHEUx6vSDVVAo_jvrjON8fsck"

func FuzzOnlyItsOwnKeyOpensACheck(f *testing.F) {
	for _, key := range []string{sampleKey, "", sampleKey[1:], "A" + sampleKey[1:], sampleKey + "AA", "é"} {
		f.Add(key)
	}
	f.Fuzz(func(t *testing.T, key string) {
		if v := CheckHidden("two and two", 4, key); v.Right != (key == sampleKey) {
			t.Errorf("%q gives %v; the sample is %s", key, v, HideAnswer("two and two", 4, 0.01))
		}
	})
}
