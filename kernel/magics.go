package kernel

import (
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"spoor/kernel/plugin"
)

// executionKey finds, in a magic's ctx, the cell that it stands in.
type executionKey struct{}

func (k *Kernel) ownMagics() []plugin.Magic {
	plain := func(name, help string, run func() error) plugin.Magic {
		return plugin.Magic{Name: name, Help: help, Run: func(_ context.Context, arguments, _ string) error {
			if arguments != "" {
				return fmt.Errorf("%s takes no arguments", name)
			}
			return run()
		}}
	}
	return []plugin.Magic{
		plain("%help", "show this list", k.printHelp),
		plain("%who", "list the names that cells have declared", k.printNames),
		plain("%packages", "list the packages that can be imported", k.printPackages),
		plain("%history", "show the cells that have been run", k.history.print),
		plain("%reset", "forget every name and import", k.reset),
		{Name: "%load", Arguments: "FILE.go", Help: "run a Go file as if it were a cell", Run: k.load},
		{Name: "%native", Arguments: "[on|off]", Help: "tell which functions run as machine code, or switch that on or off", Run: k.native},
		{Name: "%%time", Help: "run the rest of the cell, and say how long it took", Run: timeCell},
	}
}

func (k *Kernel) findMagic(name string) (plugin.Magic, bool) {
	i := slices.IndexFunc(k.magics, func(m plugin.Magic) bool { return m.Name == name })
	if i < 0 {
		return plugin.Magic{}, false
	}
	return k.magics[i], true
}

func (e *execution) magic(ctx context.Context, s step) (err error) {
	magic, ok := e.findMagic(s.name)
	if !ok {
		if _, ok := e.findMagic("%" + s.name); ok {
			return fmt.Errorf("there is no %s; write %%%[1]s on the first line of the cell", s.name)
		}
		return fmt.Errorf("there is no %s; %%help lists the magics", s.name)
	}
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%s panicked: %v", s.name, r)
		}
	}()
	return magic.Run(context.WithValue(ctx, executionKey{}, e), s.arguments, s.body)
}

func (k *Kernel) printHelp() error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "A cell is Go: imports, declarations and statements in any order. Its last expression is shown.")
	if len(k.plugins.Preloaded) > 0 {
		fmt.Fprintf(table, "Imported already: %s.\n", strings.Join(k.plugins.Preloaded, ", "))
	}
	fmt.Fprint(table, "Pass ctx to long work, for the stop button and the progress bar. Tab completes a name, and Shift-Tab shows its help.\n\n")
	fmt.Fprintln(table, "name?\tshow a name's signature and documentation")
	fmt.Fprintln(table, "!command\trun a command in the system's shell")
	for _, magic := range k.magics {
		fmt.Fprintf(table, "%s %s\t%s\n", magic.Name, magic.Arguments, magic.Help)
	}
	return table.Flush()
}

func (k *Kernel) printNames() error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	names := k.session.Names()
	if len(names) == 0 {
		fmt.Fprintln(table, "Nothing is declared yet.")
	}
	for _, name := range names {
		fmt.Fprintf(table, "%s\t%s\t%s\n", name.Name, name.Kind, name.Type)
	}
	return table.Flush()
}

func (k *Kernel) printPackages() error {
	var paths []string
	for _, pkg := range k.plugins.Packages {
		if pkg.Symbols != nil {
			paths = append(paths, pkg.Path)
		}
	}
	slices.Sort(paths)
	_, err := fmt.Println(strings.Join(paths, "\n"))
	return err
}

// native switches machine code on or off, or tells how each function runs.
func (k *Kernel) native(_ context.Context, argument, _ string) error {
	if argument != "" {
		if argument != "on" && argument != "off" {
			return errors.New("%native takes on, off or nothing")
		}
		k.interprets = argument == "off"
		k.session.SetNative(!k.interprets)
		return nil
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	tiers := k.session.Tiers()
	if k.interprets {
		fmt.Fprint(table, "Machine code is off, so every function is interpreted. %native on switches it on.\n")
		tiers = nil
	} else if len(tiers) == 0 {
		fmt.Fprintln(table, "No cell has a function or a loop yet.")
	}
	for _, tier := range tiers {
		how := "machine code"
		if tier.Refusal != "" {
			how = "interpreted, because " + tier.Refusal
		} else if len(tier.Detours) > 0 {
			how += ", with slower steps on\n\t\t  " + strings.Join(tier.Detours, "\n\t\t  ")
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", tier.Name, tier.Place, how)
	}
	return table.Flush()
}

func (k *Kernel) reset() error {
	k.closePanels(0)
	k.session.Close()
	k.startSession()
	return nil
}

// load runs a file under its own name, so that errors point into it.
func (k *Kernel) load(ctx context.Context, path, _ string) error {
	if path = strings.Trim(path, `"'`); path == "" {
		return errors.New("%load needs the name of a Go file")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%%load: %w", err)
	}
	file := &execution{Kernel: k, name: filepath.Base(path)}
	return file.goCode(ctx, withoutPackageClause(strings.TrimPrefix(string(data), "\uFEFF")))
}

func withoutPackageClause(source string) string {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", source, parser.PackageClauseOnly)
	if err != nil {
		return source
	}
	start, end := files.Position(file.Package).Offset, files.Position(file.Name.End()).Offset
	return source[:start] + strings.Repeat(" ", end-start) + source[end:]
}

func timeCell(ctx context.Context, arguments, body string) error {
	if arguments != "" {
		return errors.New("%%time takes no arguments: begin the code on the next line")
	}
	began, used := time.Now(), processorTime()
	err := ctx.Value(executionKey{}).(*execution).source(ctx, body)
	fmt.Printf("Wall time: %s; CPU time: %s\n", threeFigures(time.Since(began)), threeFigures(processorTime()-used))
	return err
}

func threeFigures(d time.Duration) time.Duration {
	unit := time.Nanosecond
	for d/unit >= 1000 && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit)
}

// runShell runs a command. One that fails stops the cell, since what follows usually depends on it.
func runShell(ctx context.Context, line string) error {
	command := shellCommand(ctx, line)
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	if err := command.Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("!%s: %w", line, err)
	}
	return ctx.Err()
}
