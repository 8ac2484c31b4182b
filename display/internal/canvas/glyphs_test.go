package canvas

import (
	"bytes"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"spoor/internal/shared"
)

func wordsOfRuns(words string) (got []string) {
	for _, run := range runsOf(textStyle(labelText, Ink), words, spelt) {
		got = append(got, run.words)
	}
	return got
}

func TestRunsStandInReadingOrder(t *testing.T) {
	for words, want := range map[string][]string{
		"τ (s⁻¹) ∇c":                     {"τ (s", "⁻", "¹) ", "∇", "c"},
		"a \U0010FFFD":                   {"a <U+10FFFD>"},
		"a جمل דב b":                     {"a ", "דב", "جمل ", " b"},
		Join("جمل 12", " ", "95%: 3 km"): {"12", "جمل ", " 95%: 3 km"},
	} {
		if got := wordsOfRuns(words); strings.Join(got, "") != strings.Join(want, "") {
			t.Errorf("the runs of %q are %q, want %q", words, got, want)
		}
	}
}

// Unicode has a character for each joined form, so the same word can be put together by hand.
func TestArabicIsJoinedAndRunsFromTheRight(t *testing.T) {
	style := textStyle(labelText, Ink)
	var want vg.Path
	var left vg.Length
	for _, form := range []string{"\ufede", "\ufee4", "\ufe9f"} { // final lam, medial meem, initial jeem
		letter := runsOf(style, form, spelt)[0]
		for _, part := range letter.outline {
			part.Pos.X += left
			want = append(want, part)
		}
		left += letter.width
	}
	got := runsOf(style, "جمل", spelt)[0].outline
	if len(got) == 0 || !slices.EqualFunc(got, want, func(a, b vg.PathComp) bool { return isNear(a.Pos, b.Pos) }) {
		t.Errorf("the word has %d segments that differ from the %d of its joined letters", len(got), len(want))
	}
}

func TestChineseComesFromTheSystemsFonts(t *testing.T) {
	if listed, _ := exec.Command("fc-list", ":charset=718a").Output(); len(listed) == 0 {
		shared.Missing(t, "fc-list and a Chinese font, such as Debian's fonts-wqy-microhei")
	}
	runs := runsOf(textStyle(labelText, Ink), "熊猫", spelt)
	if len(runs) != 1 || runs[0].outline == nil || math.Abs(float64(runs[0].width)-2*labelText) > 0.1 {
		t.Errorf("the runs are %q, want the outlines of two square characters", wordsOfRuns("熊猫"))
	}
}

func TestNoCharacterVanishes(t *testing.T) {
	titled := func(title string) Sheet {
		return Sheet{Panels: []*Panel{NewPanel(title, Axis{}, Axis{})}, Columns: 1, Width: 200, Height: 120}
	}
	seen := map[string]string{}
	for _, title := range []string{"a", "a⁻", "a∇", "a熊", "a猫", "a🦬"} {
		picture, err := titled(title).Render(ScreenPNG)
		if other, same := seen[string(picture)]; err != nil || same {
			t.Errorf("%q is drawn as %q (%v)", title, other, err)
		}
		seen[string(picture)] = title
		if svg, _ := titled(title).Render(SVG); !bytes.Contains(svg, []byte(">"+title+"<")) {
			t.Errorf("the SVG lacks %q", title)
		}
	}
	for title, want := range map[string]bool{"τ²": false, "∇": true} {
		pdf, err := titled(title).Render(PDF)
		if got := bytes.Contains(pdf, []byte("utf8spare")); err != nil || got != want {
			t.Errorf("the PDF of %q has the spare font: %v, want %v (%v)", title, got, want, err)
		}
	}
}
