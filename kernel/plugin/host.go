package plugin

import "context"

// Host is what a plugin can ask of the kernel, from any goroutine. Output goes to the cell that
// is running, or else to the one that ran last.
type Host interface {
	// Show shows a value as a cell's last expression is shown. The value may be an *Output.
	Show(value any) error
	// Clear removes the cell's output when the next arrives.
	Clear()
	// Progress reports on long work. The task is over when done reaches total.
	Progress(task string, done, total int64)
	// Interact shows sliders and, under them, what draw returns for their values. It calls draw
	// again whenever one is moved. The error is that of the first call.
	Interact(sliders []Slider, draw func(ctx context.Context, values []float64) ([]any, error)) error
}

// Inspector is what the kernel's Host can tell about the functions of cells. Get it by a type assertion.
type Inspector interface {
	// Concurrent reports whether f is a function of a cell that may be called from several goroutines
	// at once, because it writes nothing that its calls share. A later cell can change the answer.
	Concurrent(f any) bool
}

// Slider is a number that the reader can drag.
type Slider struct {
	Name            string
	Min, Max, Value float64
	// Step is the distance between positions; on a logarithmic slider it is in decades.
	Step float64
	Log  bool
	// Format gives the text that stands beside the slider.
	Format func(float64) string
}
