package kernel

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"spoor/kernel/plugin"
	"spoor/kernel/plugins/std"
	"spoor/kernel/wire"
)

// probe is a plugin by whose magic, %probe, a test runs its own code inside a cell.
type probe struct {
	plugin.Base
	host plugin.Host
	act  func(ctx context.Context)
}

func (*probe) Name() string              { return "probe" }
func (p *probe) Attach(host plugin.Host) { p.host = host }

func (p *probe) Magics() []plugin.Magic {
	return []plugin.Magic{{Name: "%probe", Help: "run the test's code", Run: func(ctx context.Context, _, _ string) error {
		p.act(ctx)
		return nil
	}}}
}

// bench is a kernel with a front end that remembers.
type bench struct {
	*Kernel
	*probe
	watched bool

	mu        sync.Mutex
	published []wire.Content
}

func newBench(t *testing.T) *bench {
	t.Helper()
	b := &bench{probe: &probe{}}
	var err error
	if b.Kernel, err = New(std.Plugin(), b.probe); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

// run returns a line for each output of the cell.
func (b *bench) run(code string) []string {
	to := Frontend{Publish: func(content wire.Content) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.published = append(b.published, content)
	}}
	if b.watched {
		to.ReadLine = func(context.Context) (string, error) { return endOfInput, nil }
	}
	b.mu.Lock()
	b.published = nil
	b.mu.Unlock()
	b.Execute(context.Background(), Cell{Code: code, Store: true}, to)
	return b.outputs()
}

func (b *bench) inCell(act func(ctx context.Context)) []string {
	b.act = act
	return b.run("%probe")
}

func (b *bench) outputs() (lines []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, content := range b.published {
		switch m := content.(type) {
		case Stream:
			if last := len(lines) - 1; last >= 0 && strings.HasPrefix(lines[last], m.Name) {
				lines[last] += m.Text
			} else {
				lines = append(lines, m.Name+" "+m.Text)
			}
		case Display:
			lines = append(lines, fmt.Sprint("display ", m.Data["text/plain"]))
		case Update:
			lines = append(lines, fmt.Sprint("update ", m.Data["text/plain"]))
		case Result:
			lines = append(lines, fmt.Sprint("result ", m.Data["text/plain"]))
		case Clear:
			lines = append(lines, "clear")
		case Failure:
			lines = append(lines, "error "+strings.Join(m.Traceback, "\n"))
		}
	}
	return lines
}

func (b *bench) show(value any) {
	if err := b.host.Show(value); err != nil {
		panic(err)
	}
}

// await waits, inside a cell, for an output that holds the text.
func (b *bench) await(text string) {
	for began := time.Now(); !holds(b.outputs(), text) && time.Since(began) < 20*time.Second; {
		time.Sleep(5 * time.Millisecond)
	}
}

func holds(outputs []string, text string) bool {
	return strings.Contains(strings.Join(outputs, "\n"), text)
}

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %.300q\nwant %.300q", got, want)
	}
}

func TestPrintingAndShowingKeepTheirOrder(t *testing.T) {
	b := newBench(t)
	var want []string
	got := b.inCell(func(context.Context) {
		for i := range 200 {
			fmt.Print(i)
			b.show(i)
			want = append(want, fmt.Sprint("stdout ", i), fmt.Sprint("display ", i))
		}
	})
	expect(t, got, want...)
}

func TestLogFollowsWhatWasPrinted(t *testing.T) {
	got := newBench(t).inCell(func(context.Context) { fmt.Print("first"); log.Print("second") })
	if len(got) != 2 || got[0] != "stdout first" || !strings.HasPrefix(got[1], "stderr ") {
		t.Errorf("got %q", got)
	}
}

func TestCharactersAreNeverSplit(t *testing.T) {
	b := newBench(t)
	text := strings.Repeat("τ🦬a", 30_000)
	expect(t, b.inCell(func(context.Context) { fmt.Print(text) }), "stdout "+text)
	for _, content := range b.published {
		if m, ok := content.(Stream); ok && strings.ToValidUTF8(m.Text, "") != m.Text {
			t.Fatal("a message ends within a character")
		}
	}
}

func TestLongOutputIsCutAndItsEndShown(t *testing.T) {
	b := newBench(t)
	got := b.inCell(func(context.Context) {
		fmt.Print(strings.Repeat("a line\n", maxPrintedBytes), "the answer\n")
		for range 2 * maxShownValues {
			b.show(1)
		}
	})
	if size := len(strings.Join(got, "")); size > maxPrintedBytes+20_000 || len(got) > maxShownValues+10 ||
		!holds(got, "may print 1 MiB") || !holds(got, "may show 1,000") || !strings.HasSuffix(got[len(got)-1], "a line\nthe answer\n") {
		t.Errorf("%d outputs, of %d bytes", len(got), size)
	}
	expect(t, b.inCell(func(context.Context) { fmt.Print("again") }), "stdout again")
}

func TestClosingStdoutDoesNotLast(t *testing.T) {
	b := newBench(t)
	b.inCell(func(context.Context) { os.Stdout.Close() })
	expect(t, b.inCell(func(context.Context) { fmt.Print("heard") }), "stdout heard")
}

func TestProgressBarAppearsLateAndLeavesNothing(t *testing.T) {
	b := newBench(t)
	work := func(until string) {
		b.host.Progress("Fitting", 0, 4)
		b.host.Progress("Fitting", 1, 4)
		b.await(until)
		b.host.Progress("Fitting", 4, 4)
	}
	expect(t, b.inCell(func(context.Context) { work("") }))

	got := b.inCell(func(context.Context) { work("left"); b.show("fit") })
	if !strings.HasPrefix(got[0], "display Fitting: 25%, about ") || !slices.Equal(got[len(got)-2:], []string{"clear", "display fit"}) {
		t.Errorf("as the first output: %q", got)
	}
	b.watched = true
	got = b.inCell(func(context.Context) { b.show("first"); work("left") })
	if holds(got, "clear") || got[len(got)-1] != "update <nil>" {
		t.Errorf("after other output: %q", got)
	}
}

type picture struct{ err error }

func (p picture) PNG() ([]byte, error)    { return []byte("png"), p.err }
func (picture) SVG() string               { return "<svg/>" }
func (picture) HTML(int) string           { return "not a way to show itself" }
func (picture) Size() (width, height int) { return 3, 2 }

func TestValuesShowThemselves(t *testing.T) {
	b := newBench(t)
	got, err := b.render(picture{})
	want := Bundle{
		Data:     object{"image/png": "cG5n", "image/svg+xml": "<svg/>", "text/plain": "(a picture)"},
		Metadata: object{"image/png": object{"width": 3, "height": 2}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	expect(t, b.inCell(func(context.Context) { b.show((*picture)(nil)) }), "display <nil>")
	if failure := errors.New("no fixes to draw"); !errors.Is(b.host.Show(picture{failure}), failure) {
		t.Error("a picture's error was lost")
	}

	b.run("type note string\nfunc (n note) Markdown() string { return \"*\" + string(n) + \"*\" }\nnote(\"a\")")
	if result, _ := b.published[len(b.published)-1].(Result); result.Data["text/markdown"] != "*a*" {
		t.Errorf("a cell's own type gave %v", b.published)
	}
	if got := b.run("func (n note) HTML() string { panic(\"torn\") }\nnote(\"a\")"); !holds(got, "error ") || !holds(got, "torn") {
		t.Errorf("a method that panics gave %q", got)
	}
	expect(t, b.run("type fix struct{ t int; Animal string }\n[]fix{{1, \"Cilla\"}}"), `result [{t:1 Animal:"Cilla"}]`)
	expect(t, b.run("func two() (int, string) { return 1, \"a\" }\ntwo()"), "result 1 a")
}

func TestMagics(t *testing.T) {
	t.Chdir(t.TempDir())
	model := "// A model to share.\npackage model\n\nfunc half(x float64) float64 { return x / 2 }\n"
	if err := errors.Join(os.WriteFile("model.go", []byte(model), 0o644), os.WriteFile("bad.go", []byte("package bad\n\nvar x = y\n"), 0o644)); err != nil {
		t.Fatal(err)
	}
	b := newBench(t)
	for _, c := range []struct{ code, want string }{
		{"%load model.go\nhalf(5)", "result 2.5"},
		{"%load bad.go", "bad.go:3:9"},
		{"%load absent.go", "absent.go"},
		{"%who", "half"},
		{"%native", "half  model.go:"},
		{"func label(x int) string {\nreturn string(rune(x))\n}\n%native", "line 2: an operation that is not numerical"},
		{"%native off\n%native\nhalf(3)", "every function is interpreted"},
		{"%native on\n%native", "machine code\n"},
		{"%native maybe", "on, off or nothing"},
		{"%help", "run the test's code"},
		{"%packages", "math/rand/v2\n"},
		{"%history", "// In[2]\n%load bad.go"},
		{"%%time\nhalf(1)", "result 0.5\nstdout Wall time: "},
		{"%%time\n\nmisspelt", ":3:1"},
		{"%time half(1)", "write %%time"},
		{"%whom", "%help lists"},
		{"!echo one\nn := 1\n!echo two\nn", "stdout one\ntwo\n\nresult 1"},
		{"!exit 3\nn = 2", "exit status 3"},
		{"n", "result 1"},
		{"found := false\n!found", "result true"},
		{"!found", "result true"},
		{"s := `\n%who\n!ls\n`\nlen(s)", "result 10"},
		{"n == 1 &&\n\t!(n > 1)", "result true"},
		{"unheard?", "nothing is named unheard"},
		{"%reset\nn", "undefined: n"},
	} {
		if got := b.run(c.code); !holds(got, c.want) {
			t.Errorf("%q gave %q, without %q", c.code, got, c.want)
		}
	}
}

func TestStopButtonEndsACommandAndItsChildren(t *testing.T) {
	b := newBench(t)
	late := filepath.Join(t.TempDir(), "late")
	go func() {
		b.await("begun")
		b.Interrupt()
	}()
	expect(t, b.run("!(while test ! -e "+late+".go; do sleep 0.01; done; touch "+late+") & echo begun; wait"),
		"stdout begun\n", "error Interrupted: the cell was stopped")
	b.run("!touch " + late + ".go; sleep 0.2")
	if _, err := os.Stat(late); err == nil {
		t.Error("the command's child lived on")
	}
}

func TestMagicsAndTheirFilesAreCompleted(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("model.go", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	b := newBench(t)
	for code, want := range map[string]string{
		"%lo": "%load", "%load mo": "%load model.go", "!cat ./mo": "!cat ./model.go", "%%time\nfals": "%%time\nfalse",
	} {
		matches, start, end := b.matches(code, len(code))
		if len(matches) != 1 || code[:start]+matches[0].Text+code[end:] != want {
			t.Errorf("%q gave %v from %d to %d", code, matches, start, end)
		}
	}
}

func TestHistoryAndSlidersAreBounded(t *testing.T) {
	var h history
	for i := range 3 * historyCells {
		h.add(i, "x")
	}
	b := newBench(t)
	b.inCell(func(context.Context) {
		for range 2 * livePanels {
			_ = b.host.Interact([]plugin.Slider{{Name: "a", Max: 1, Format: func(float64) string { return "" }}},
				func(context.Context, []float64) ([]any, error) { return []any{1}, nil })
		}
	})
	if len(h.entries) != historyCells || len(b.widgets.models) != 5*livePanels {
		t.Errorf("%d cells and %d models are kept", len(h.entries), len(b.widgets.models))
	}
}

func FuzzBlankingMagicsKeepsEveryPosition(f *testing.F) {
	f.Add("%%time\n!ls\nx := `\n%who\n`\nlib.Fit?\r\n!x")
	f.Fuzz(func(t *testing.T, code string) {
		blanked := onlyGo(code, func(string) bool { return false })
		if len(blanked) != len(code) || strings.Count(blanked, "\n") != strings.Count(code, "\n") {
			t.Fatalf("%q became %q", code, blanked)
		}
	})
}
