package batch

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spoor/internal/atomicfile"
	"spoor/kernel"
	"spoor/kernel/plugins/std"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func saved(t *testing.T, cells ...*Cell) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.ipynb")
	must(t, atomicfile.Write(path, (&Notebook{Cells: cells}).WriteJSON))
	return path
}

// shown returns the text of each cell's outputs in a notebook file.
func shown(t *testing.T, path string) (texts []string) {
	t.Helper()
	n, err := Read(path)
	must(t, err)
	for _, c := range n.Cells {
		text := ""
		for _, output := range c.Outputs {
			text += output.Text("text/plain") + joined(output["evalue"])
		}
		texts = append(texts, text)
	}
	return texts
}

func TestParametersKeepTheirTypesAndStayText(t *testing.T) {
	path := saved(t,
		NewCell(Code, "id, tau, n, all := \"\", 1.0, 1, false\nconst rate = 1.0\nconst size int = 1", "parameters"),
		NewCell(Code, "[]any{id, tau / 2, n, all, rate / 2, size, extra}"))
	var warnings []string
	job := Job{Source: path, Notebook: path, Warn: func(text string) { warnings = append(warnings, text) }}
	for _, setting := range []string{"id=007", "tau=9", "tau=5", "n=010", "all=True", "rate=3", "size=4", `extra="; panic(1)`} {
		must(t, job.Parameters.Set(setting))
	}
	for range 2 { // the second run replaces the cell that the first added
		must(t, job.Run(context.Background()))
		if got := shown(t, path); !slices.Equal(got, []string{"", "", `["007" 2.5 10 true 1.5 4 "\"; panic(1)"]`}) {
			t.Fatalf("got %q", got)
		}
	}
	if len(warnings) != 2 || !strings.Contains(warnings[0], "extra") {
		t.Errorf("warnings: %q", warnings)
	}
	for _, setting := range []string{"tau", "=1", "a b=1", "func=1"} {
		if job.Parameters.Set(setting) == nil {
			t.Errorf("%q was accepted", setting)
		}
	}
}

func TestFailureKeepsNewOutputsAndDropsOld(t *testing.T) {
	stale := NewCell(Code, "3")
	stale.Outputs = []Output{{"output_type": "stream", "name": "stdout", "text": "old"}}
	path := saved(t,
		NewCell(Code, "import (\"fmt\"; \"os\")\n_, err := os.Stat(\"in.ipynb\")\nfmt.Print(\"1%\\r100%\")"),
		NewCell(Code, "skipped", "skip-execution"), NewCell(Code, `panic("meant")`, "raises-exception"),
		NewCell(Code, `panic("lost")`), stale)
	before, _ := os.Getwd()
	err := Job{Source: path, Notebook: path}.Run(context.Background(), std.Plugin())
	if after, _ := os.Getwd(); err == nil || !strings.Contains(err.Error(), "cell 4") || after != before {
		t.Fatalf("got %v, in %s", err, after)
	}
	if got := shown(t, path); got[0] != "100%" || got[1] != "" || !strings.Contains(got[3], "lost") || got[4] != "" {
		t.Fatalf("got %q", got)
	}
}

func TestWhatIsNotUnderstoodComesThroughUnchanged(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.ipynb")
	const before = `{"nbformat": 4, "nbformat_minor": 9, "future": {"big": 12345678901234567890}, "Cells": 1, "metadata": {"lab": [1.50, null]}, "cells": [
		{"cell_type": "markdown", "id": "a", "metadata": {}, "source": ["text"], "Source": 1, "attachments": {
			"a.json": {"application/json": {"n": [1e400, "x"]}}, "b.json": {"application/json": ["a", "b"]}, "c.png": {"image/png": "YQ=="}, "d": 7}},
		{"cell_type": "raw", "id": "b", "metadata": {}, "source": [], "attachments": {}},
		{"cell_type": "sql", "id": "c", "metadata": {"execution": 1}, "source": {"select": 1}, "outputs": [7]},
		{"cell_type": "code", "id": "d", "metadata": {}, "source": ["x := 1"], "execution_count": 1, "outputs": [], "pinned": true}]}`
	must(t, os.WriteFile(path, []byte(before), 0o644))
	var warnings []string
	must(t, Job{Source: path, Notebook: path, HTML: path + ".html", Warn: func(text string) { warnings = append(warnings, text) }}.Run(t.Context()))
	after, err := os.ReadFile(path)
	must(t, err)
	var want, got object
	must(t, fields{"before": []byte(before), "after": after}.decode(object{"before": &want, "after": &got}))
	delete(got["metadata"].(object), "kernelspec")
	delete(got["metadata"].(object), "language_info")
	if !reflect.DeepEqual(got, want) || len(warnings) != 1 {
		t.Errorf("got %s\nwith the warnings %q", after, warnings)
	}
}

func TestWhatWouldFailOrDestroyIsRefusedBeforeTheRun(t *testing.T) {
	path := saved(t, NewCell(Code, `panic("it ran")`))
	dir := filepath.Dir(path)
	file := func(name, text string) string {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
		return filepath.Join(dir, name)
	}
	for want, job := range map[string]Job{
		"would replace":     {Source: path, HTML: path},
		"the folder":        {Source: path, Notebook: filepath.Join(dir, "absent", "out.ipynb")},
		"ordinary file":     {Source: path, Notebook: dir},
		"notebook's JSON":   {Source: file("a.md", "# Title")},
		"nbformat is 3":     {Source: file("b", `{"nbformat": 3}`)},
		"cell 1 is not":     {Source: file("c", `{"nbformat": 4, "cells": [null]}`)},
		"a python notebook": {Source: file("d", `{"nbformat": 4, "metadata": {"kernelspec": {"language": "python"}}}`)},
	} {
		if err := job.Run(context.Background()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRecorderClearsAndUpdatesAsAFrontEndDoes(t *testing.T) {
	text := func(s string) kernel.Bundle {
		return kernel.Bundle{Data: object{"text/plain": s, kernel.WidgetMIME: object{}}}
	}
	r, first, second := &recorder{places: map[string][]Output{}}, &Cell{}, &Cell{}
	r.into(first)(kernel.Stream{Name: "stdout", Text: "gone"})
	r.into(first)(kernel.Clear{Wait: true})
	r.into(first)(kernel.Display{Bundle: text("old"), Transient: kernel.Transient{ID: "a"}})
	r.into(first)(kernel.Clear{Wait: true})
	r.into(second)(kernel.Update{Bundle: text("new"), Transient: kernel.Transient{ID: "a"}})
	if len(first.Outputs) != 1 || first.Outputs[0].Text("text/plain") != "new" || len(first.Outputs[0]["data"].(object)) != 1 || second.Outputs != nil {
		t.Fatalf("got %v and %v", first.Outputs, second.Outputs)
	}
}

func TestPageHoldsEverythingAndKeepsTextAsText(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "my map.png"), []byte("map"), 0o644))
	prose := NewCell(Markdown, "# A <title>\n\n$a_1 * b_1 * c$ and `fit$a + fit$b`, for \\$5\n\n```r\nx$y; x$z\n```\n\n"+
		"$$\nx\n- y\n$$\n\n$\\unheard$ ![$m$](my%20map.png) ![](attachment:a.png)\n\n    d$a + d$b\n")
	prose.Attachments = map[string]map[string]Text{"a.png": {"image/png": "YQ=="}}
	code := NewCell(Code, `for "<b>" // 1 < 2`)
	code.Outputs = []Output{{"output_type": "stream", "name": "stdout", "text": "<script>"}}
	var warnings []string
	page := string((&Notebook{Cells: []*Cell{prose, code}}).Page(filepath.Join(dir, "n.ipynb"), func(text string) { warnings = append(warnings, text) }))
	for _, want := range []string{
		"<title>A &lt;title&gt;</title>", "<mo>∗</mo><msub><mi>b</mi>", "<code>fit$a + fit$b</code>, for $5", "x$y; x$z",
		`<math display="block"`, `<code>$\unheard$</code>`, `src="data:image/png;base64,bWFw" alt="$m$"`, "base64,YQ==", "d$a + d$b",
		`<span class="keyword">for</span> <span class="string">&#34;&lt;b&gt;&#34;</span>`, "&lt;script&gt;",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if strings.Count(page, "<math ") != 2 || len(warnings) != 1 {
		t.Errorf("warnings %q, in\n%s", warnings, page[strings.Index(page, "<main>"):])
	}
}

func FuzzNotebookIsWrittenAsItReadsBack(f *testing.F) {
	f.Add(`{"nbformat": 4, "metadata": {"big": 12345678901234567890}, "cells": [{"cell_type": "code", "id": "cell-1", "source": "x := \"a\" // b\n"},
		{"cell_type": "markdown", "id": "cell-1", "source": ["$x^2$\n", "![](attachment:a)"]}]}`)
	f.Add(`{"nbformat": 4, "future": 1, "cells": [{"cell_type": "sql", "source": {}}, {"cell_type": "raw", "attachments": {"a": {"application/json": {}}}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		n, err := Parse([]byte(text))
		if err != nil {
			return
		}
		n.Page(filepath.Join(t.TempDir(), "n.ipynb"), nil)
		var first, second bytes.Buffer
		must(t, n.WriteJSON(&first))
		again, err := Parse(first.Bytes())
		must(t, err)
		must(t, again.WriteJSON(&second))
		ids := map[string]bool{}
		for _, c := range again.Cells {
			ids[c.ID] = true
		}
		if first.String() != second.String() || len(ids) != len(n.Cells) {
			t.Fatalf("first\n%s\nthen\n%s", &first, &second)
		}
	})
}
