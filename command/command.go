// Package command is spoor's command line. A program that calls [Main] with plugins of its own is
// a spoor with more packages; see docs/internals/plugins.md.
package command

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"spoor/kernel/plugin"
	"spoor/kernel/plugins/gonum"
	"spoor/kernel/plugins/movement"
	"spoor/kernel/plugins/std"
)

// Main carries out the process's command line, and exits. The kernel has the standard plugins and
// these. A failure exits with status 1 and one line that names the cause.
func Main(extra ...plugin.Plugin) {
	stderr := os.Stderr // a kernel replaces it
	p := program{plugins: slices.Concat(StandardPlugins(), extra), stdout: os.Stdout, stderr: stderr}
	if err := p.run(context.Background(), os.Args[1:]); err != nil {
		fmt.Fprintln(stderr, "spoor:", strings.Join(strings.Fields(err.Error()), " "))
		os.Exit(1)
	}
	os.Exit(0)
}

// StandardPlugins returns the plugins that every spoor has.
func StandardPlugins() []plugin.Plugin {
	return []plugin.Plugin{std.Plugin(), gonum.Plugin(), movement.Plugin()}
}

type program struct {
	plugins        []plugin.Plugin
	stdout, stderr io.Writer
}

// subcommand is one thing that the program does.
type subcommand struct {
	name string
	// operand names the one argument that is not a flag, if there is one.
	operand, flags, help string
	// define declares the flags, and returns what to do once they are parsed.
	define func(*flag.FlagSet) action
}

type action func(ctx context.Context, operand string) error

func (p program) subcommands() []subcommand {
	plain := func(do action) func(*flag.FlagSet) action { return func(*flag.FlagSet) action { return do } }
	return []subcommand{
		{"install", "", "[--prefix DIR] [--name NAME]", "register the kernel with Jupyter", p.install},
		{"uninstall", "", "[--prefix DIR] [--name NAME]", "remove it again", p.uninstall},
		{"list", "", "", "show where it is registered", plain(p.list)},
		{"run", "NB.ipynb", "[-o OUT.ipynb] [--html OUT.html] [-p name=value]…", "run a notebook without Jupyter", p.runNotebook},
		{"course", "DIR", "", "write the tour, the course and the studies into DIR", plain(p.course)},
		{"data", "DIR", "", "download the public data sets into DIR, for use with no network", plain(p.data)},
		{"kernel", "CONNECTION_FILE", "", "what Jupyter starts", plain(p.kernel)},
		{"version", "", "", "print the version", plain(p.version)},
	}
}

func (s subcommand) usage() string {
	return strings.Join(strings.Fields("spoor "+s.name+" "+s.operand+" "+s.flags), " ")
}

func (p program) run(ctx context.Context, args []string) error {
	if len(args) == 0 || slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
		fmt.Fprint(p.stdout, "spoor is a Jupyter kernel for animal-movement analysis in Go.\n\n")
		for _, s := range p.subcommands() {
			fmt.Fprintf(p.stdout, "  %s\n      %s\n", s.usage(), s.help)
		}
		return nil
	}
	for _, s := range p.subcommands() {
		if s.name == args[0] || s.name == "version" && args[0] == "--version" {
			return p.invoke(ctx, s, args[1:])
		}
	}
	return fmt.Errorf(`there is no command %q; "spoor help" lists them`, args[0])
}

// invoke parses flags on either side of the operand, and acts.
func (p program) invoke(ctx context.Context, s subcommand, args []string) error {
	flags := flag.NewFlagSet(s.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	do := s.define(flags)
	var operands []string
	for len(args) > 0 {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			fmt.Fprintf(p.stdout, "%s\n      %s\n", s.usage(), s.help)
			flags.SetOutput(p.stdout)
			flags.PrintDefaults()
			return nil
		} else if err != nil {
			return fmt.Errorf("%w; usage: %s", err, s.usage())
		}
		if args = flags.Args(); len(args) > 0 {
			operands, args = append(operands, args[0]), args[1:]
		}
		if s.name == "kernel" {
			break // "jupyter run" appends the names of its own files
		}
	}
	if len(operands) != len(strings.Fields(s.operand)) {
		return fmt.Errorf("usage: %s", s.usage())
	}
	return do(ctx, strings.Join(operands, ""))
}
