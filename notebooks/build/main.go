// Build makes the notebooks from their Markdown sources, and runs them. From the top of the checkout:
//
//	go run ./notebooks/build try FILE.md DIR [name=value]…   run one; put its text, pictures and page in DIR
//	go run ./notebooks/build write [FILE.md]…                 run them, and store the .ipynb files
//	go run ./notebooks/build check [FILE.md]…                 run them, and compare the stored cells with the sources
//
// In a source, each ```go fence is a code cell. After "go" may stand "parameters", for papermill's
// cell; "raises-exception", for a cell that is meant to fail; or a part of an exercise, as exercises.go
// describes. A lesson with exercises has a second notebook in the folder "solutions".
//
// If public data cannot be had, check skips the notebooks or sections that need them, except in CI.
// It lists them in the file that SPOOR_SKIPPED names. The tour and the lessons must still run to their end.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"spoor/command"
	"spoor/internal/atomicfile"
	"spoor/kernel/batch"
	"spoor/kernel/mathml"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if err := findData(); err != nil {
		return err
	}
	switch {
	case len(args) >= 3 && args[0] == "try":
		return try(args[1], args[2], args[3:])
	case len(args) >= 1 && args[0] == "write":
		return forEach(args[1:], write)
	case len(args) >= 1 && args[0] == "check":
		return forEach(args[1:], check)
	}
	return errors.New("usage: build try FILE.md DIR [name=value]… | write [FILE.md]… | check [FILE.md]…")
}

// findData makes SPOOR_DATA hold in any working directory, and by default name the tests' copy.
func findData() error {
	dir := os.Getenv("SPOOR_DATA")
	if dir == "" {
		dir = filepath.Join("..", "shared", "data", "upstream")
		if _, err := os.Stat(dir); err != nil {
			return nil // lib.Dataset downloads what it needs
		}
	}
	dir, err := filepath.Abs(dir)
	return errors.Join(err, os.Setenv("SPOOR_DATA", dir))
}

// edition is one notebook that a source gives.
type edition struct {
	*batch.Notebook
	path  string
	wrong wrongMethods
}

func editions(path string) ([]edition, error) {
	markdown, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s, err := parseSource(string(markdown))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	stored := strings.TrimSuffix(path, ".md") + ".ipynb"
	if s.solved == nil {
		return []edition{{s.student, stored, nil}}, nil
	}
	return []edition{{s.student, stored, nil}, {s.solved, filepath.Join("notebooks", "solutions", filepath.Base(stored)), s.wrong}}, nil
}

// forEach acts on every edition of the sources named, or of all.
func forEach(paths []string, act func(edition) error) error {
	if len(paths) == 0 {
		top, _ := filepath.Glob("notebooks/*.md") // fails only on a malformed pattern
		below, _ := filepath.Glob("notebooks/*/*.md")
		if paths = slices.Concat(top, below); len(paths) == 0 {
			return errors.New("found no sources; run this from the top of the checkout")
		}
	}
	var failures []error
	for _, path := range paths {
		all, err := editions(path)
		failures = append(failures, err)
		for _, e := range all {
			began, status := time.Now(), "ok  "
			switch err := act(e); {
			case errors.Is(err, errSkipped):
				failures, status = append(failures, noteSkip(path)), "skip"
			case err != nil:
				failures, status = append(failures, fmt.Errorf("%s: %w", e.path, err)), "FAIL"
			}
			fmt.Printf("%s %s (%.1f s)\n", status, e.path, time.Since(began).Seconds())
		}
	}
	return errors.Join(failures...)
}

var (
	errNoData  = errors.New(`it needs public data, which cannot be downloaded; run "spoor data DIR" where there is a network, and set SPOOR_DATA to DIR`)
	errSkipped = errors.New("skipped")
)

// noteSkip adds a source to the list that "make test" counts.
func noteSkip(source string) error {
	path := os.Getenv("SPOOR_SKIPPED")
	if path == "" {
		return nil
	}
	list, _ := os.ReadFile(path) // it may not exist yet
	return atomicfile.WriteBytes(path, fmt.Appendf(list, "%s\tthis test needs public data\n", source))
}

// lacksData reports whether a cell shows lib's message about a data set that it could not get.
func lacksData(c *batch.Cell) bool {
	return strings.Contains(strings.Join(strings.Fields(shownText(c)), " "), "is not on this machine, and spoor")
}

// mustRunOffline reports whether the edition is the tour or a lesson.
func (e edition) mustRunOffline() bool {
	return slices.Contains([]string{"notebooks", "course", "solutions"}, filepath.Base(filepath.Dir(e.path)))
}

// run runs the notebook in an empty folder, and checks its answers and its formulas. If all that is
// wrong is a lack of public data, the error is errNoData.
func (e edition) run(parameters batch.Parameters) error {
	dir, err := os.MkdirTemp("", "notebook")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	var faults []error
	warn := func(text string) { faults = append(faults, errors.New(text)) }
	e.Cells = e.wrong.insert(e.Cells)
	if err := e.Run(context.Background(), batch.Options{Dir: dir, Parameters: parameters, Warn: warn}, command.StandardPlugins()...); err != nil {
		if slices.ContainsFunc(e.Cells, lacksData) && !e.mustRunOffline() {
			return errNoData
		}
		return err
	}
	if err := markChecks(e.Cells); err != nil {
		faults = append(faults, err)
	}
	e.Cells = withoutWrongMethods(e.Cells)
	for i, c := range e.Cells {
		if c.Kind == batch.Markdown {
			_, formulas := batch.Formulas(string(c.Source))
			for _, f := range formulas {
				if _, err := mathml.Convert(f.TeX, f.Display); err != nil {
					warn(fmt.Sprintf("cell %d: cannot typeset %s: %v", i+1, f.TeX, err))
				}
			}
		}
	}
	if len(faults) == 0 && slices.ContainsFunc(e.Cells, lacksData) {
		return errNoData
	}
	return errors.Join(faults...)
}

func shownText(c *batch.Cell) string {
	var text strings.Builder
	for _, output := range c.Outputs {
		traceback, _ := output["traceback"].([]string)
		text.WriteString(strings.TrimRight(output.Text("text/plain")+strings.Join(traceback, "\n"), "\n") + "\n")
	}
	return text.String()
}

func write(e edition) error {
	if err := e.run(nil); err != nil {
		return err
	}
	if filepath.Base(filepath.Dir(e.path)) == "solutions" {
		e.keepOnlyAnswers()
	}
	if err := os.MkdirAll(filepath.Dir(e.path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(e.path, e.WriteJSON)
}

// keepOnlyAnswers drops the outputs that the lesson has too, which would double its size.
func (e edition) keepOnlyAnswers() {
	for _, c := range e.Cells {
		if !c.Tagged("solution") && !c.Tagged("check") {
			c.Outputs = nil
		}
	}
}

func check(e edition) error {
	stored, err := batch.Read(e.path)
	if err == nil && !slices.EqualFunc(stored.Cells, e.Cells, func(a, b *batch.Cell) bool {
		return a.Kind == b.Kind && a.Source == b.Source && a.Tagged("parameters") == b.Tagged("parameters")
	}) {
		err = errors.New("it differs from its source")
	}
	if err != nil {
		err = fmt.Errorf(`%w; run "make notebooks"`, err)
	}
	ran := e.run(nil)
	if err == nil && errors.Is(ran, errNoData) && os.Getenv("CI") == "" {
		return errSkipped
	}
	return errors.Join(err, ran)
}
