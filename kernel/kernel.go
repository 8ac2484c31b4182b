// Package kernel is a Go kernel for Jupyter. It knows nothing about animals: plugins give it their
// packages, their ways to show values, and their magics.
//
// A [Kernel] runs cells and publishes their output. [Serve] connects one to Jupyter, and package
// batch drives one through a notebook file.
package kernel

import (
	"context"
	"os"
	"slices"
	"sync"

	"spoor/kernel/cell"
	"spoor/kernel/internal/folded"
	"spoor/kernel/plugin"
	"spoor/kernel/wire"
)

// Frontend is where a cell's output goes, and where its input comes from.
type Frontend struct {
	// ID tells this front end from others, and from the same page once it is reloaded.
	ID string
	// Publish receives the output in order, one message at a time.
	Publish func(wire.Content)
	// ReadLine asks the user for a line. It is nil if nobody is there to answer.
	ReadLine func(ctx context.Context) (string, error)
}

// Kernel runs cells, one at a time. While it is open it has the process's os.Stdout and os.Stderr,
// so a process can have only one. Interrupt may be called from any goroutine.
type Kernel struct {
	plugins *plugin.Registry
	magics  []plugin.Magic
	rename  func(text string) string
	session *cell.Session
	out     *output
	in      *input
	widgets widgets
	history history
	count   int
	// interprets is set while machine code is switched off.
	interprets bool

	mu     sync.Mutex
	ctx    context.Context // of what is running, or ran last
	runner string          // the ID of the front end that ran it
	cancel context.CancelFunc
}

// New returns a kernel with these plugins.
func New(plugins ...plugin.Plugin) (*Kernel, error) {
	registry, err := plugin.NewRegistry(plugins...)
	if err != nil {
		return nil, err
	}
	k := &Kernel{plugins: registry, rename: folded.Renamer(registry.Packages), ctx: context.Background()}
	k.interprets = os.Getenv("SPOOR_NATIVE") == "off"
	k.magics = slices.Concat(k.ownMagics(), registry.Magics)
	if k.out, err = newOutput(); err != nil {
		return nil, err
	}
	k.in = &input{out: k.out}
	k.startSession()
	registry.Attach(host{k})
	return k, nil
}

func (k *Kernel) startSession() {
	k.session = cell.NewSession(cell.Config{Packages: k.plugins.Packages, Preloaded: k.plugins.Preloaded, Stdin: k.in, Interpret: k.interprets})
}

// Names lists what the cells have declared.
func (k *Kernel) Names() []cell.Name { return k.session.Names() }

// Interrupt is the stop button. It does nothing if nothing is running.
func (k *Kernel) Interrupt() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.cancel != nil {
		k.cancel()
	}
}

// Close ends the session and gives back os.Stdout and os.Stderr.
func (k *Kernel) Close() {
	k.session.Close()
	k.out.close()
}

// begin directs input and output to a front end, and returns the ctx for the code that is to run.
// The end of the code does not cancel that ctx, since a cell's goroutines may outlive the cell.
func (k *Kernel) begin(ctx context.Context, to Frontend) context.Context {
	k.mu.Lock()
	ctx, k.cancel = context.WithCancel(ctx)
	ctx = k.plugins.Context(ctx)
	k.ctx, k.runner = ctx, to.ID
	k.mu.Unlock()
	k.out.begin(to)
	k.in.begin(ctx, to.ReadLine)
	return ctx
}

// end publishes what output is left.
func (k *Kernel) end() {
	k.mu.Lock()
	k.cancel = nil
	k.mu.Unlock()
	k.in.end()
	k.out.end()
}

func (k *Kernel) running() (ctx context.Context, frontend string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.ctx, k.runner
}
