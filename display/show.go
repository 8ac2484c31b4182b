package display

import (
	"context"
	"fmt"
	"os"
	"sync/atomic"
)

// Screen is where [Show] and [Interact] put their output. In a notebook it is the running cell. A
// compiled program starts with one that prints text.
type Screen interface {
	// Show shows one value.
	Show(value any)
	// Fail reports an error. In a notebook it stops the cell.
	Fail(err error)
	// Clear removes what has been shown.
	Clear()
	// Interact shows what draw returns for the sliders' values, and again when they change.
	// The sliders have been checked, and each has its Step.
	Interact(sliders []Slider, draw func(ctx context.Context, values []float64) ([]any, error))
}

var attachedScreen atomic.Pointer[Screen]

// Attach sends all further output to a screen; nil restores the one that prints text.
// The kernel calls it, and a notebook has no need to.
func Attach(screen Screen) { attachedScreen.Store(&screen) }

func currentScreen() Screen {
	if screen := attachedScreen.Load(); screen != nil && *screen != nil {
		return *screen
	}
	return textScreen{}
}

// Show shows values at once, as a cell shows its last expression: in a loop, say. It takes a call's
// results as they are, as in Show(lib.Fit(ctx, track, model)): a nil error is ignored, and any
// other stops the cell.
func Show(values ...any) {
	screen := currentScreen()
	for _, value := range values {
		if err, ok := value.(error); ok {
			screen.Fail(err)
			return
		}
	}
	for _, value := range values {
		if value != nil {
			screen.Show(value)
		}
	}
}

// Clear removes the cell's output when the next arrives. With [Show] in a loop it makes an animation.
func Clear() { currentScreen().Clear() }

// Markdown is text that shows itself formatted, with $…$ for formulas: Markdown("**Done**").
type Markdown string

// Markdown returns the text.
func (m Markdown) Markdown() string { return string(m) }

// HTML is markup that shows itself as it is. Pass text from a data file through html.EscapeString
// before it goes in.
type HTML string

// HTML returns the markup.
func (h HTML) HTML() string { return string(h) }

// Latex is a formula, without its dollar signs, that shows itself typeset: Latex(`e^{-t/\tau}`).
type Latex string

// Latex returns the formula between dollar signs.
func (l Latex) Latex() string { return "$$" + string(l) + "$$" }

// textScreen is the screen of a compiled program.
type textScreen struct{}

func (textScreen) Show(value any) { fmt.Println(value) }
func (textScreen) Fail(err error) { fmt.Fprintln(os.Stderr, "Error:", err) }
func (textScreen) Clear()         {}

func (s textScreen) Interact(sliders []Slider, draw func(context.Context, []float64) ([]any, error)) {
	var values []float64
	for _, slider := range sliders {
		values = append(values, slider.Value)
	}
	shown, err := draw(context.Background(), values)
	if err != nil {
		s.Fail(err)
		return
	}
	Show(shown...)
}
