package movement

import (
	"strings"
	"testing"

	"spoor/kernel"
	"spoor/kernel/plugins/std"
	"spoor/kernel/wire"
)

// newRunner returns a function that runs a cell, and gives its error, its help and what it printed.
func newRunner(t *testing.T) func(code string) string {
	t.Chdir(t.TempDir())
	k, err := kernel.New(std.Plugin(), Plugin())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(k.Close)
	run := func(code string) string {
		var text strings.Builder
		outcome := k.Execute(t.Context(), kernel.Cell{Code: code, Store: true}, kernel.Frontend{Publish: func(content wire.Content) {
			switch m := content.(type) {
			case kernel.Stream:
				text.WriteString(m.Text)
			case kernel.Failure:
				text.WriteString(strings.Join(m.Traceback, "\n"))
			}
		}})
		return text.String() + outcome.Help
	}
	if text := run(`import "fmt"
track, err := lib.Simulate(ctx, lib.OU(), lib.Params{"tauH": lib.Day, "variance": 1e6}, lib.RegularTimes(0, 20*lib.Day, 6*lib.Hour))
tracks := lib.Tracks{track}`); text != "" {
		t.Fatal(text)
	}
	return run
}

func TestADroppedErrorOfLibOrDisplayStopsTheCell(t *testing.T) {
	run := newRunner(t)
	for _, code := range []string{
		`display.Map(track).Save("absent/a.png")`,
		`for _, t := range tracks { display.Map(t).Save("absent/" + t.ID + ".png") }`,
		`for range func(yield func() bool) { yield() } { switch { default: tracks.SaveCSV("absent/a.csv") } }`,
		`if tracks.SaveCSV("absent/a.csv"); true {}`,
		`struct{ lib.Tracks }{tracks}.SaveCSV("absent/a.csv")`,
		`lib.ReadTracks("absent/a.csv")`,
		`tracks.Get("absent")`,
		`display.Map(42)`,
	} {
		if got := run(code + "\nfmt.Print(`went`, `on`)"); !strings.Contains(got, code+"\n") || !strings.Contains(got, "^\nError: ") || strings.Contains(got, "wenton") {
			t.Errorf("%s\ngave %s", code, got)
		}
	}
	for code, want := range map[string]string{
		`defer tracks.SaveCSV("absent/a.csv")`:        "^\nError: ",
		`func() { tracks.SaveCSV("absent/a.csv") }()`: "^\nWarning: ",
		`_ = tracks.SaveCSV("absent/a.csv")`:          "",
		`tracks.SaveCSV("a.csv")`:                     "",
	} {
		if got := run(code + "\nfmt.Print(`went`, `on`)"); !strings.Contains(got, want) || !strings.Contains(got, "wenton") || want == "" && got != "wenton" {
			t.Errorf("%s\ngave %s", code, got)
		}
	}
}

func TestErrorsAndHelpNameTheirPlace(t *testing.T) {
	run := newRunner(t)
	run("var table *[2]float64\nfunc faulty(lag float64, p []float64) float64 {\n\treturn table[0]\n}")
	const model = `lib.Stationary("own", faulty, lib.Timescale("tau"))`
	const faultyLine = "In[2]:3:14, in faulty\n    return table[0]\n"
	for code, want := range map[string]string{
		"lib.Fit(ctx, track, " + model + ")":                                         faultyLine,
		"fit, err := lib.Fit(ctx, track, " + model + ")":                             faultyLine,
		"lib.Fit(ctx, track, " + model + ")\n1":                                      faultyLine,
		"if _, err := lib.Fit(ctx, track, " + model + "); err != nil { panic(err) }": faultyLine,
		"\ndisplay.Map(42)":     ":2:1\n    display.Map(42)\n    ^\nError: layer 1 of the map: a value of type int",
		"tracks[0].Thin?":       "Thin(",
		"?tracks[0].Thin":       "Thin(",
		"tracks[0]?":            "tracks[0] *lib.Track",
		"absent[0]?":            "nothing is named absent[0]",
		"fmt.Print(7) // what?": "7",
	} {
		if got := run(code); !strings.Contains(got, want) {
			t.Errorf("%s\ngave %s\nwant %s", code, got, want)
		}
	}
}
