// Package plugin is how the kernel, which knows only Go, learns about a subject. A plugin gives it
// packages for cells to import, ways to show values, and magics. See docs/internals/plugins.md.
package plugin

import "context"

// Plugin extends the kernel. Embed [Base] to get the methods that you do not need.
type Plugin interface {
	// Name is a word that tells this plugin from the others.
	Name() string
	// Packages are what cells can import.
	Packages() []*Package
	// Preloaded are the paths of those packages that every cell has imported from the start.
	Preloaded() []string
	// Renderers show the values that have no method to show themselves, or need another way.
	Renderers() []Renderer
	// Magics are the commands that begin with % or %%.
	Magics() []Magic
	// Attach is called once, when the kernel starts.
	Attach(Host)
	// Context returns the ctx that a cell sees, given the one that carries the stop button.
	Context(ctx context.Context) context.Context
}

// Base is a plugin that gives nothing and has no name.
type Base struct{}

// Packages returns none.
func (Base) Packages() []*Package { return nil }

// Preloaded returns none.
func (Base) Preloaded() []string { return nil }

// Renderers returns none.
func (Base) Renderers() []Renderer { return nil }

// Magics returns none.
func (Base) Magics() []Magic { return nil }

// Attach does nothing.
func (Base) Attach(Host) {}

// Context returns ctx.
func (Base) Context(ctx context.Context) context.Context { return ctx }

// New returns a plugin that only gives packages.
func New(name string, packages []*Package) Plugin { return library{name: name, packages: packages} }

type library struct {
	Base
	name     string
	packages []*Package
}

func (l library) Name() string         { return l.name }
func (l library) Packages() []*Package { return l.packages }

// Magic is a command in a cell: "%name arguments" on a line of its own, or "%%name arguments" on
// the first line, which takes the rest of the cell as its body.
type Magic struct {
	// Name begins with % or %%.
	Name string
	// Arguments names what follows the name, and Help says in a line what it does, for %help.
	Arguments, Help string
	// Run does it. What it prints is the cell's output. The body of a line magic is empty.
	Run func(ctx context.Context, arguments, body string) error
}
