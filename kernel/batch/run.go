package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"spoor/installer"
	"spoor/internal/atomicfile"
	"spoor/kernel"
	"spoor/kernel/plugin"
)

// Job is one run of a notebook file.
type Job struct {
	// Source is the notebook. Its folder is the working directory, as it is in Jupyter.
	Source string
	// Notebook and HTML are the files to write. Either may be empty.
	Notebook, HTML string
	Parameters     Parameters
	// Warn, if set, is told of what looks like a mistake.
	Warn func(text string)
}

// Run runs the notebook and writes the files, each atomically. If a cell fails, they are written
// with the outputs so far, and that is the error.
func (j Job) Run(ctx context.Context, plugins ...plugin.Plugin) error {
	n, err := Read(j.Source)
	if err != nil {
		return err
	}
	if err := j.checkDestinations(); err != nil {
		return err
	}
	if language := n.language(); language != "" && language != "go" {
		return fmt.Errorf("%s is a %s notebook; spoor runs Go", j.Source, language)
	}
	failure := n.Run(ctx, Options{Dir: filepath.Dir(j.Source), Parameters: j.Parameters, Warn: j.Warn}, plugins...)
	if failure != nil {
		failure = fmt.Errorf("%s: %w", j.Source, failure)
	}
	if j.Notebook != "" {
		failure = errors.Join(failure, atomicfile.Write(j.Notebook, n.WriteJSON))
	}
	if j.HTML != "" {
		failure = errors.Join(failure, atomicfile.WriteBytes(j.HTML, n.Page(j.Source, j.Warn)))
	}
	return failure
}

// checkDestinations finds before a long run what would fail after it, or destroy the source.
func (j Job) checkDestinations() error {
	if j.HTML != "" && (sameFile(j.HTML, j.Source) || sameFile(j.HTML, j.Notebook)) {
		return fmt.Errorf("the page would replace the notebook %s; give --html another name", j.HTML)
	}
	for _, path := range []string{j.Notebook, j.HTML} {
		if path == "" {
			continue
		}
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("cannot write %s: it is not an ordinary file", path)
		}
		probe, err := os.CreateTemp(filepath.Dir(path), ".spoor-")
		if err != nil {
			return fmt.Errorf("cannot write %s: the folder %s: %w", path, filepath.Dir(path), errors.Unwrap(err))
		}
		probe.Close()
		os.Remove(probe.Name())
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return filepath.Clean(a) == filepath.Clean(b) || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func (n *Notebook) language() string {
	spec, _ := n.Metadata["kernelspec"].(object)
	return strings.ToLower(joined(spec["language"]))
}

// Options say how a notebook is run.
type Options struct {
	// Dir is the working directory during the run.
	Dir        string
	Parameters Parameters
	// Warn, if set, is told of what looks like a mistake.
	Warn func(text string)
}

// Run runs the code cells in a new kernel, and replaces their outputs. It stops at a cell that
// fails, unless that is tagged "raises-exception", and passes over those tagged "skip-execution".
// While it runs it has the process's working directory and its output streams.
func (n *Notebook) Run(ctx context.Context, options Options, plugins ...plugin.Plugin) error {
	home, err := os.Getwd()
	if err != nil {
		return err
	}
	if err := os.Chdir(options.Dir); err != nil {
		return err
	}
	return errors.Join(n.runCells(ctx, options, plugins), os.Chdir(home))
}

func (n *Notebook) runCells(ctx context.Context, options Options, plugins []plugin.Plugin) error {
	k, err := kernel.New(plugins...)
	if err != nil {
		return err
	}
	defer k.Close()
	n.reset()
	injected := n.makeRoomFor(options.Parameters)
	outputs := &recorder{places: map[string][]Output{}}
	for i, c := range n.Cells {
		if c == injected {
			c.Source = Text(options.Parameters.code(k.Names(), options.Warn))
		}
		if !c.isKnown() && options.Warn != nil {
			options.Warn(fmt.Sprintf("cell %d has the unknown type %q, so it is kept but not run", i+1, c.Kind))
		}
		if c.Kind != Code || c.Tagged("skip-execution") || strings.TrimSpace(string(c.Source)) == "" {
			continue
		}
		if ctx.Err() != nil {
			return fmt.Errorf("stopped before cell %d", i+1)
		}
		outcome := k.Execute(ctx, kernel.Cell{Code: string(c.Source), Store: true}, kernel.Frontend{Publish: outputs.into(c)})
		c.Count = &outcome.Count
		outputs.help(c, outcome.Help)
		if f := outcome.Failure; f != nil && !c.Tagged("raises-exception") {
			return fmt.Errorf("cell %d (In[%d]) failed: %s", i+1, outcome.Count, f.Message)
		}
	}
	return nil
}

// reset drops what an earlier run left, so that old outputs cannot pass for new ones.
func (n *Notebook) reset() {
	for _, c := range n.Cells {
		if c.Kind == Code {
			c.Count, c.Outputs = nil, nil
			delete(c.Metadata, "execution")
		}
	}
	n.Metadata = orEmpty(n.Metadata)
	delete(n.Metadata, "widgets")
	n.Metadata["language_info"] = kernel.LanguageInfo()
	if spec, _ := n.Metadata["kernelspec"].(object); spec["name"] == nil || spec["display_name"] == nil {
		name := installer.DefaultName
		n.Metadata["kernelspec"] = object{"name": name, "display_name": installer.DisplayName(name), "language": "go"}
	}
}

// makeRoomFor adds an empty cell for the parameters where papermill would: in place of the one that
// an earlier run added, or else after the cell tagged "parameters", or else at the top.
func (n *Notebook) makeRoomFor(parameters Parameters) *Cell {
	if len(parameters) == 0 {
		return nil
	}
	n.Cells = slices.DeleteFunc(n.Cells, func(c *Cell) bool { return c.Tagged("injected-parameters") })
	injected := NewCell(Code, "", "injected-parameters")
	after := slices.IndexFunc(n.Cells, func(c *Cell) bool { return c.Tagged("parameters") })
	n.Cells = slices.Insert(n.Cells, after+1, injected)
	return injected
}
