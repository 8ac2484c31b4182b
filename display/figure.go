package display

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"spoor/display/internal/canvas"
	"spoor/internal/atomicfile"
	"spoor/lib"
)

const mostPanels = 64

// Figure is a picture of one or more panels. Its methods that return a *Figure return a changed
// copy, so they chain; those that change an axis change it in every panel.
//
// A figure that could not be made carries its error, which Err, PNG, SVG and Save return.
type Figure struct {
	sheet canvas.Sheet
	err   error
}

// newFigure returns a figure of panels side by side.
func newFigure(panels ...*canvas.Panel) *Figure { return gridFigure(len(panels), panels...) }

// gridFigure returns a figure of panels in rows of the given length.
func gridFigure(columns int, panels ...*canvas.Panel) *Figure {
	if len(panels) > mostPanels {
		return failedf("a figure holds at most %d panels, not %d; draw several figures", mostPanels, len(panels))
	}
	f := &Figure{sheet: canvas.Sheet{Panels: panels, Columns: max(1, min(columns, len(panels)))}}
	for _, p := range panels {
		if p != nil && p.Err != nil {
			return failed(p.Err)
		}
	}
	return f
}

// failed returns a figure that carries err.
func failed(err error) *Figure { return &Figure{err: err} }

func failedf(format string, args ...any) *Figure { return failed(fmt.Errorf(format, args...)) }

// Err returns the reason why the figure could not be made, or nil.
func (f *Figure) Err() error {
	switch {
	case f != nil && f.err != nil:
		return f.err
	case f == nil || len(f.sheet.Panels) == 0:
		return errors.New("the figure is empty; make one with a function such as display.Map or display.Plot")
	}
	return nil
}

// String describes the figure, for viewers that show no pictures.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return "Figure that failed: " + err.Error()
	}
	text := "Figure"
	if f.sheet.Title != "" {
		text += ": " + f.sheet.Title
	} else if len(f.sheet.Panels) == 1 && f.sheet.Panels[0] != nil && f.sheet.Panels[0].Title != "" {
		text += ": " + f.sheet.Panels[0].Title
	}
	for _, note := range f.sheet.Notes {
		text += "\n" + note
	}
	for _, warning := range f.sheet.Warnings {
		text += "\nWarning: " + warning
	}
	return text
}

// edit returns a copy of the figure, changed by change.
func (f *Figure) edit(change func(*Figure)) *Figure {
	if err := f.Err(); err != nil {
		return failed(err)
	}
	edited := *f
	edited.sheet.Notes, edited.sheet.Warnings = slices.Clip(f.sheet.Notes), slices.Clip(f.sheet.Warnings)
	edited.sheet.Panels = make([]*canvas.Panel, len(f.sheet.Panels))
	for i, p := range f.sheet.Panels {
		edited.sheet.Panels[i] = p.Clone()
	}
	change(&edited)
	return &edited
}

// editPanels returns a copy of the figure in which each panel is changed.
func (f *Figure) editPanels(change func(*canvas.Panel)) *Figure {
	return f.edit(func(f *Figure) {
		for _, p := range f.sheet.Panels {
			if p != nil {
				change(p)
				if p.Err != nil {
					f.err = p.Err
				}
			}
		}
	})
}

// Title sets the text above the figure. An empty text removes it, as journals ask.
func (f *Figure) Title(text string) *Figure {
	if f.Err() == nil && len(f.sheet.Panels) == 1 {
		return f.editPanels(func(p *canvas.Panel) { p.Title = text })
	}
	return f.edit(func(f *Figure) { f.sheet.Title = text })
}

// Note adds a line of small text under the figure.
func (f *Figure) Note(text string) *Figure {
	return f.edit(func(f *Figure) { f.sheet.Notes = append(f.sheet.Notes, text) })
}

// WithoutNotes removes the notes and warnings under the figure, for a paper whose caption has them.
func (f *Figure) WithoutNotes() *Figure {
	return f.edit(func(f *Figure) { f.sheet.Notes, f.sheet.Warnings = nil, nil })
}

// warn adds a result's warnings under the figure.
func (f *Figure) warn(warnings ...string) *Figure {
	return f.edit(func(f *Figure) {
		for _, warning := range warnings {
			if !slices.Contains(f.sheet.Warnings, warning) {
				f.sheet.Warnings = append(f.sheet.Warnings, warning)
			}
		}
	})
}

// Resize sets the figure's width and height in CSS pixels, of which there are 96 to the inch. Text
// keeps its size. Each lies between 120 and 4,000, or is 0 to fit the content.
func (f *Figure) Resize(width, height int) *Figure {
	return f.edit(func(f *Figure) {
		f.sheet.Width, f.sheet.Height = width, height
		for _, side := range []int{width, height} {
			if side != 0 && (side < canvas.SmallestSide || side > canvas.LargestSide) {
				f.err = fmt.Errorf("a figure cannot be %d by %d pixels; give sizes from %d to %d", width, height, canvas.SmallestSide, canvas.LargestSide)
			}
		}
	})
}

// Size returns the figure's width and height in CSS pixels. Its PNG has twice as many each way.
func (f *Figure) Size() (width, height int) {
	if f.Err() != nil {
		return 0, 0
	}
	return f.sheet.Size()
}

// PNG returns the figure as a compact PNG for the screen, twice as large each way as [Figure.Size].
func (f *Figure) PNG() ([]byte, error) { return f.render(canvas.ScreenPNG) }

// SVG returns the figure as an SVG document, in which text stays text.
func (f *Figure) SVG() (string, error) {
	data, err := f.render(canvas.SVG)
	return string(data), err
}

// Save writes the figure in the format that the path ends in: .png (at 300 dots to the inch), .svg
// or .pdf. If it fails, a file that was there stays as it was.
func (f *Figure) Save(path string) error {
	formats := map[string]canvas.Format{".png": canvas.PrintPNG, ".svg": canvas.SVG, ".pdf": canvas.PDF}
	format, ok := formats[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return fmt.Errorf("cannot tell in which format to save %q; end the name in .png, .svg or .pdf", path)
	}
	data, err := f.render(format)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}

func (f *Figure) render(format canvas.Format) ([]byte, error) {
	if err := f.Err(); err != nil {
		return nil, err
	}
	return f.sheet.Render(format)
}

// XAxis names the horizontal axis. Given a unit such as lib.Seconds, the axis is drawn in the
// multiple that suits its range: hours, say.
func (f *Figure) XAxis(label string, unit ...lib.Unit) *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.X.Rename(label, unit) })
}

// YAxis names the vertical axis, as [Figure.XAxis] does the horizontal.
func (f *Figure) YAxis(label string, unit ...lib.Unit) *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Y.Rename(label, unit) })
}

// XRange sets the ends of the horizontal axis, in the data's own units. A map keeps its equal
// aspect, and so may show more.
func (f *Figure) XRange(low, high float64) *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Fix(&p.X, low, high) })
}

// YRange sets the ends of the vertical axis, as [Figure.XRange] does those of the horizontal.
func (f *Figure) YRange(low, high float64) *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Fix(&p.Y, low, high) })
}

// LogX makes the horizontal axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogX() *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Rescale(&p.X, canvas.LogScale) })
}

// LogY makes the vertical axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogY() *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Rescale(&p.Y, canvas.LogScale) })
}

// DateX labels the horizontal axis with dates in UTC, for times in Unix seconds.
func (f *Figure) DateX() *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Rescale(&p.X, canvas.ClockScale) })
}

// HLine adds a dashed horizontal line at y, such as a true value. A label puts it in the legend.
func (f *Figure) HLine(y float64, label string) *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.HLine(y, p.NextRule(label)) })
}

// VLine adds a dashed vertical line at x. A label puts it in the legend.
func (f *Figure) VLine(x float64, label string) *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.VLine(x, p.NextRule(label)) })
}

// Panels sets figures in a grid with the given number of columns, their axes aligned. Figures that
// show the same quantities, by the labels of their axes, get the same scales and units. A range that
// you have set is kept, and [Figure.FreeScales] gives each panel its own scales again.
func Panels(columns int, figures ...*Figure) *Figure {
	if columns < 1 || len(figures) == 0 {
		return failedf("Panels needs at least one column and one figure, as in display.Panels(2, left, right)")
	}
	var panels []*canvas.Panel
	var notes, warnings []string
	for i, f := range figures {
		if err := f.Err(); err != nil {
			return failedf("panel %d: %w", i+1, err)
		}
		for place, p := range f.sheet.Panels {
			if p = p.Clone(); p != nil {
				if !f.sheet.SameUnits {
					shareScales(p, place)
				}
				if place == 0 {
					p.Title = canvas.Join(f.sheet.Title, ": ", p.Title)
				}
			}
			panels = append(panels, p)
		}
		for _, note := range f.sheet.Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		warnings = append(warnings, f.sheet.Warnings...)
	}
	return gridFigure(columns, panels...).edit(func(f *Figure) { f.sheet.Notes, f.sheet.SameUnits = notes, true }).warn(warnings...)
}

// shareScales lets a panel share its axes with those at the same place in other figures. The vertical
// axis is shared only if the horizontal one shows the same too.
func shareScales(p *canvas.Panel, place int) {
	if p.IsMap() || p.X.Tight && p.Y.Tight { // a surface is known only within its own frame
		return
	}
	key := fmt.Sprint(place)
	for _, a := range []*canvas.Axis{&p.X, &p.Y} {
		key += fmt.Sprintf("%q", []string{a.Label, string(a.Unit), a.Window, fmt.Sprint(a.Scale, a.Names)})
		if a.Label != "" || a.Scale == canvas.ClockScale {
			a.Share = key
		}
	}
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
