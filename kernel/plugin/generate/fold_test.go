package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spoor/kernel"
	"spoor/kernel/cell"
	"spoor/kernel/plugin"
	lab "spoor/kernel/plugin/generate/testdata/lab/generated"
	zoo "spoor/kernel/plugin/generate/testdata/zoo/generated"
	"spoor/kernel/plugins/std"
	"spoor/kernel/wire"
)

//go:generate go run . -out testdata/zoo/generated ./testdata/zoo
//go:generate go run . -out testdata/lab/generated ./testdata/lab ./testdata/guest

const fixtures = "spoor/kernel/plugin/generate/testdata/"

func TestTheFixturesTablesAreCurrent(t *testing.T) {
	for name, patterns := range map[string][]string{"zoo": {"./testdata/zoo"}, "lab": {"./testdata/lab", "./testdata/guest"}} {
		out := filepath.Join(t.TempDir(), "generated")
		if err := generate(out, patterns, nil); err != nil {
			t.Fatal(err)
		}
		files, _ := filepath.Glob(filepath.Join(out, "*"))
		for _, file := range files {
			got, _ := os.ReadFile(file)
			if want, _ := os.ReadFile(filepath.Join("testdata", name, "generated", filepath.Base(file))); string(got) != string(want) {
				t.Errorf("%s of %s is stale; run go generate", filepath.Base(file), name)
			}
		}
	}
}

func TestCellsSeeNothingOfAFoldedPackage(t *testing.T) {
	packages := zoo.Packages()
	packages[0].Strict = true
	k, err := kernel.New(std.Plugin(), plugin.New("lab", lab.Packages()), plugin.New("zoo", packages))
	if err != nil {
		t.Fatal(err)
	}
	defer k.Close()
	for _, c := range [][2]string{
		{`import ("errors"; "fmt"; "` + fixtures + `zoo"; "` + fixtures + `lab"; "` + fixtures + `guest")`, ""},
		{"track := &zoo.Track{X: []float64{1, 2}}\nud, err := zoo.Fit(track, zoo.UDOptions{})\nud.Area() / zoo.Km", "2"},
		{"zoo.Fit?", "func zoo.Fit(track *zoo.Track, options ...zoo.UDOptions) (*zoo.UD, error)\n\nFit estimates the range of a [*Track]."},
		{"zoo.Track?", "type zoo.Track struct {\n    // X is in metres.\n    X []float64\n}\n\nTrack is one animal's fixes.\n\nMethods:\n    Len() int"},
		{"zoo.TrackOptions?", "TrackOptions are the options of a [Track]."},
		{"ud.Area?", "func (*zoo.UD).Area() zoo.Unit\n\nArea is that of the [Track] that [Fit] was given."},
		{"track.X?", "X is in metres."},
		{"zoo.Km?", "const zoo.Km zoo.Unit = 1000\n\nKm is a kilometre."},
		{"%who", "*zoo.UD"},
		{"var n int = track", "variable of type *zoo.Track"},
		{"zoo.Count(1)", "(missing method fixes)"},
		{"any(track).(int)", "is *zoo.Track, not int"},
		{"track.Note = `a`\n[]any{ud.Thin, ud.TrackOptions.Thin, ud.Cells, track.Note}", `[2 2 3 "a"]`},
		{"type Mine zoo.UD\nMine(*ud).Thin", "2"},
		{"type A struct{ *zoo.Track }\ntype B struct{ zoo.Source }\nzoo.Count(A{track}) + zoo.Count(B{track}) + zoo.Count(B{A{track}})", "6"},
		{"_, err = zoo.Fit(&zoo.Trail{})\nerrors.Is(err, zoo.ErrEmpty)", "true"},
		{"ud.Save()\n1", "Error: the track is empty"},
		{"[]any{ud.Grid(), zoo.Count}", "[zoo.Grid{…} func(zoo.Source) int]"},
		{`fmt.Sprintf("%d%% %T|%-14T|%#v|%T %s", 1, track, zoo.Km, zoo.TrackOptions{}, 1, "track" + ".Track")[:60]`, "1% *zoo.Track|zoo.Unit      |zoo.TrackOptions{Thin:0}|int tr"},
		{"lab.Twice(guest.Origin(ud)).Len()", "4"},
		{"grid := lab.Same(ud.Grid())\ngrid == ud.Grid()", "true"},
		{"lab.Twice?", "func lab.Twice(t *zoo.Track) *zoo.Track"},
	} {
		got := ""
		help := k.Execute(t.Context(), kernel.Cell{Code: c[0]}, kernel.Frontend{Publish: func(content wire.Content) {
			switch m := content.(type) {
			case kernel.Result:
				got += m.Data["text/plain"].(string)
			case kernel.Stream:
				got += m.Text
			case kernel.Failure:
				got += m.Name + ": " + m.Message
			}
		}}).Help
		got = strings.ReplaceAll(got+help, `"`+fixtures+`zoo"`, "zoo")
		if !strings.Contains(got, c[1]) || strings.Contains(got, "zoo/") || len(c[1]) < 5 && got != c[1] {
			t.Errorf("%s\ngave %q\nwant %q", c[0], got, c[1])
		}
	}
}

func TestCompletionListsOnlyTheOuterPackagesNames(t *testing.T) {
	session := cell.NewSession(cell.Config{Packages: zoo.Packages(), Preloaded: []string{fixtures + "zoo"}})
	defer session.Close()
	matches, _, _ := session.Complete("zoo.", 4)
	var got []string
	for _, match := range matches {
		got = append(got, match.Text)
	}
	if slices.Sort(got); strings.Join(got, " ") != "Count ErrEmpty Fit Km Source Track TrackOptions Trail UD UDOptions Unit" {
		t.Errorf("got %q", got)
	}
}
