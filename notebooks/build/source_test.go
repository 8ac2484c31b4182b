package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"spoor/kernel/batch"
	"spoor/lib"
)

// fenced lets a test write a fence as three apostrophes.
func fenced(text string) string { return strings.ReplaceAll(text, "'''", "```") }

const lesson = `# Lesson
'''r
## not a heading
'''
## Next, see [the tour](../tour.md)
'''go exercise
answer := 0.0
'''
'''go solution
answer := 4.0
'''
'''go wrong
answer := 22.0
'''
'''go check
lib.Check("two and two", answer, 4, 0)
'''
`

func TestSolutionsGoOnlyIntoTheSolvedCopy(t *testing.T) {
	s, err := parseSource(fenced(lesson))
	if err != nil {
		t.Fatal(err)
	}
	for answer, n := range map[string]*batch.Notebook{"0.0": s.student, "4.0": s.solved} {
		var got []string
		for _, c := range n.Cells {
			got = append(got, c.Kind+": "+string(c.Source))
		}
		want := []string{
			fenced("markdown: # Lesson\n'''r\n## not a heading\n'''"), "markdown: ## Next, see [the tour](../tour.ipynb)",
			"code: answer := " + answer, `code: lib.CheckHidden("two and two", answer, "` + lib.HideAnswer("two and two", 4, 0) + `")`,
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
	}
}

func TestMalformedSourcesAreRefused(t *testing.T) {
	for _, text := range []string{"'''go\nx", "'''go exercise\n'''", "'''go solution\n'''", "'''go exercise\n'''\n'''go\n'''", "'''go answer\n'''",
		strings.Replace(lesson, "go wrong", "go check", 1), strings.Replace(lesson, "answer, 4,", "answer, 2+two,", 1)} {
		if _, err := parseSource(fenced(text)); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestCheckFindsStaleNotebooksAndWrongSolutions(t *testing.T) {
	t.Chdir(t.TempDir())
	attempt := func(verb, text string) error {
		if err := os.WriteFile("lesson.md", []byte(fenced(text)), 0o644); err != nil {
			t.Fatal(err)
		}
		return run([]string{verb, "lesson.md"})
	}
	for _, verb := range []string{"write", "check"} {
		if err := attempt(verb, lesson); err != nil {
			t.Fatal(err)
		}
	}
	err := attempt("check", strings.Replace(lesson, "4.0", "5.0", 1))
	if err == nil || !strings.Contains(err.Error(), "differs from its source") || !strings.Contains(err.Error(), `must say "Right"`) {
		t.Fatalf("got %v", err)
	}
	for _, answer := range []string{"22.0", "0.0"} { // the wrong method, and the stub
		if err := attempt("write", strings.Replace(lesson, answer, "4.0", 1)); err == nil || !strings.Contains(err.Error(), `must say "Not yet"`) {
			t.Errorf("with the right answer in place of %s: %v", answer, err)
		}
	}
}
