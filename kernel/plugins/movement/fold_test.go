package movement

import (
	"regexp"
	"strings"
	"testing"

	"spoor/kernel/cell"
)

// subjectLeak matches what would show a cell that lib is made of several packages.
var subjectLeak = regexp.MustCompile(`spoor:\w|\bsubject\.[A-Z]|\[\*?(table|result|geo|track|raster|ud|movement|bridge|habitat|tag|study)\.[A-Z]`)

func TestHelpAndErrorsKnowOnlyLib(t *testing.T) {
	run := newRunner(t)
	run("fit, err := lib.Fit(ctx, track, lib.OU())")
	for code, wants := range map[string][]string{
		"lib.Fit?":                  {"*lib.Track", "*lib.Fitted", "likelihood"},
		"fit.Area?":                 {"lib.Estimate", "Area returns"},
		"lib.Steps?":                {"Steps holds"},
		"lib.ReadOptions{}.CRS?":    {"[NewProjection]"},
		"var n int = track":         {"*lib.Track"},
		"track.Absent":              {"*lib.Track"},
		`fmt.Printf("%T", track)`:   {"*lib.Track"},
		"lib.AllWarnings(tracks)":   {"undefined: lib.AllWarnings"},
		"any(fit).(lib.Result).Foo": {"lib.Result"},
	} {
		got := run(code)
		for _, want := range wants {
			if !strings.Contains(got, want) || subjectLeak.MatchString(got) || strings.Contains(got, "track.Track") {
				t.Errorf("%s\ngave %s\nwant %s", code, got, want)
			}
		}
	}
}

func TestCompletionOffersLibsNamesWithTheirHelp(t *testing.T) {
	session, _ := ownModelSession(t, 20)
	matches, _, _ := session.Complete("lib.", len("lib."))
	offered := map[string]cell.Match{}
	for _, match := range matches {
		offered[match.Text] = match
		if help, _ := session.Inspect("lib."+match.Text, len("lib.")+1); subjectLeak.MatchString(help) {
			t.Errorf("the help for lib.%s has %q", match.Text, subjectLeak.FindString(help))
		}
	}
	for name, want := range map[string]bool{
		"Track": true, "Fit": true, "LoadSteps": true, "Day": true, "ErrBadFile": true,
		"AllWarnings": false, "CheckSeconds": false, "OfSpread": false, "Sensitivity": false, "Gaps": false, "Kinds": false,
	} {
		if _, got := offered[name]; got != want {
			t.Errorf("lib.%s is offered: %v", name, got)
		}
	}
}
