// Package cell runs notebook cells of Go. A cell gives what compiled Go gives, or is refused
// before it runs; and nothing that it does ends the process.
//
// A cell's way is split → check → lower → run, each a package under internal.
package cell

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"strings"
	"sync"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/lower"
	"spoor/kernel/cell/internal/rtype"
	"spoor/kernel/cell/internal/run"
	"spoor/kernel/internal/folded"
	"spoor/kernel/internal/weigh"
	"spoor/kernel/plugin"
)

// MaxCellBytes is the longest cell that is run.
const MaxCellBytes = 2 << 20

// Config says what cells can use.
type Config struct {
	Packages []*plugin.Package
	// Preloaded lists the paths that are imported from the start.
	Preloaded []string
	// Stdin, if not nil, is what fmt.Scan reads, and os.Stdin where it is used as an io.Reader.
	Stdin io.Reader
	// MemoryLimit is the bytes that the process may hold. Zero means three quarters of the machine's.
	MemoryLimit uint64
	// GoroutineLimit is how many goroutines of cells may be alive at once. Zero means 200,000.
	GoroutineLimit int
	// Interpret leaves all code to yaegi, until SetNative says otherwise.
	Interpret bool
}

// Session holds what a notebook's cells have declared. Cells run one at a time; the other methods
// may be called at any moment.
type Session struct {
	config  Config
	machine *run.Machine
	running sync.Mutex
	rename  func(text string) string

	mu     sync.Mutex // guards env, linker and last
	last   check.Last
	env    *check.Env
	linker *lower.Linker
	// ctx is the variable of that name in cells.
	ctx context.Context
}

// NewSession returns a session in which nothing has been declared. It loads no package yet.
func NewSession(config Config) *Session {
	s := &Session{config: config, ctx: context.Background(), rename: folded.Renamer(config.Packages)}
	machine := run.Config{
		Stdin: config.Stdin, MemoryLimit: config.MemoryLimit, GoroutineLimit: config.GoroutineLimit, Allocations: map[string]weigh.Measure{},
		Report: s.reporter("In a goroutine:\n"), Warn: s.reporter(""), Rename: s.rename,
	}
	for _, p := range config.Packages {
		if p.Recovers {
			machine.Recovering = append(machine.Recovering, p.Path)
		}
		maps.Copy(machine.Allocations, p.Allocations)
	}
	s.machine = run.NewMachine(machine)
	s.SetNative(!config.Interpret)
	s.env = check.NewEnv(check.NewLoader(config.Packages), config.Preloaded)
	s.env.Context.Memory = &s.ctx
	s.linker = &lower.Linker{Machine: s.machine, Loader: s.env.Loader, Stdin: config.Stdin}
	return s
}

// reporter returns a function that prints a failure that does not stop a cell.
func (s *Session) reporter(heading string) func(*run.Failure) {
	return func(failure *run.Failure) {
		fmt.Fprintln(os.Stderr, heading+strings.Join(s.runError(failure).Traceback, "\n"))
	}
}

// Warm loads the preloaded packages, so that the first cell need not wait for them.
func (s *Session) Warm() {
	for _, path := range s.config.Preloaded {
		s.mu.Lock()
		_, _ = s.env.Loader.Load(path) // a cell that uses it will report the error
		s.mu.Unlock()
	}
}

// Close ends the goroutines that cells have started.
func (s *Session) Close() { s.machine.Close() }

// outcome is what a running cell reports through the functions that the checker adds to it.
type outcome struct {
	sync.Mutex
	values  []any
	reached int
}

func (o *outcome) intrinsics() map[string]any {
	return map[string]any{
		check.ShowFunc: func(values ...any) {
			o.Lock()
			defer o.Unlock()
			o.values = values
		},
		check.ReachedFunc: func(n int) {
			o.Lock()
			defer o.Unlock()
			o.reached = n
		},
		check.CheckFunc: func(err error) {
			if err != nil {
				run.Stop("Error", err.Error())
			}
		},
	}
}

// Run runs a cell and returns the values of its last expression. Messages call the cell by name.
// The end of ctx is the stop button. The error is an *Error.
func (s *Session) Run(ctx context.Context, name, code string) ([]any, error) {
	s.running.Lock()
	defer s.running.Unlock()
	result := &outcome{reached: -1}
	cell, program, err := s.prepare(&check.Source{Name: name, Text: code}, result)
	if err != nil {
		return nil, compileError(err)
	}
	var values []any
	failure := s.machine.Run(ctx, func(ctx context.Context) {
		s.ctx = ctx
		for _, entry := range program.Entries {
			s.machine.Start(entry)
		}
		values = shown(result, cell.Last)
	})

	s.mu.Lock()
	defer s.mu.Unlock()
	result.Lock()
	defer result.Unlock()
	s.last = cell.Last
	if failure != nil {
		cell.Ran(result.reached)
		return nil, s.runError(failure)
	}
	return values, nil
}

// prepare checks and lowers a cell, and makes its declarations the session's.
func (s *Session) prepare(source *check.Source, result *outcome) (cell *check.Cell, program *lower.Program, err error) {
	if len(source.Text) > MaxCellBytes {
		return nil, nil, fmt.Errorf("the cell has %d bytes, and the limit is %d; read large data from a file", len(source.Text), MaxCellBytes)
	}
	if err := rtype.Verify(); err != nil {
		return nil, nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("spoor cannot check this cell (%v); write it another way", value)
		}
	}()
	if cell, err = s.env.Check(source); err != nil {
		return nil, nil, err
	}
	s.linker.Intrinsics = result.intrinsics()
	if program, err = s.linker.Lower(cell); err != nil {
		cell.Discard()
		return nil, nil, err
	}
	program.Install()
	cell.Commit()
	return cell, program, nil
}

// shown returns the values that a cell shows, or stops it with the error that they end in.
func shown(result *outcome, last check.Last) []any {
	result.Lock()
	values := result.values
	result.Unlock()
	if !last.EndsInError || len(values) == 0 {
		return values
	}
	if err, failed := values[len(values)-1].(error); failed {
		run.Stop("Error", err.Error(), visitsTo(last)...)
	}
	if last.Quiet {
		return nil
	}
	return values[:len(values)-1]
}

func visitsTo(last check.Last) []run.Visit {
	if last.Source == nil {
		return nil
	}
	site := &run.Site{Cell: last.Source.Name}
	site.Line, site.Column, site.Text = last.Locate()
	return []run.Visit{{Site: site, Times: 1}}
}

// AtLastExpression returns an error, met in showing a cell's values, with the place of the
// expression that gave them.
func (s *Session) AtLastExpression(err error) *Error {
	s.mu.Lock()
	last := s.last
	s.mu.Unlock()
	return s.runError(&run.Failure{Name: "Error", Message: err.Error(), Visits: visitsTo(last)})
}

// Call runs f, which may call functions and methods that cells declared, under a cell's guards.
// The error is an *Error.
func (s *Session) Call(ctx context.Context, f func()) error {
	// Within a running cell, ctx stays that cell's.
	alone := s.running.TryLock()
	if alone {
		defer s.running.Unlock()
	}
	failure := s.machine.Run(ctx, func(ctx context.Context) {
		if alone {
			s.ctx = ctx
		}
		defer s.machine.PauseMapWrites()() // f may be showing a map
		f()
	})
	if failure != nil {
		return s.runError(failure)
	}
	return nil
}
