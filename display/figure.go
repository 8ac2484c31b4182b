package display

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"spoor/internal/atomicfile"
	"spoor/lib"
)

const mostPanels = 64

// Figure is a picture of one or more panels. Its methods that return a *Figure return a changed
// copy, so they chain; those that change an axis change it in every panel.
//
// A figure that could not be made carries its error, which Err, PNG, SVG and Save return.
type Figure struct {
	sheet sheet
	err   error
}

// newFigure returns a figure of panels side by side.
func newFigure(panels ...*panel) *Figure { return gridFigure(len(panels), panels...) }

// gridFigure returns a figure of panels in rows of the given length.
func gridFigure(columns int, panels ...*panel) *Figure {
	if len(panels) > mostPanels {
		return failedf("a figure holds at most %d panels, not %d; draw several figures", mostPanels, len(panels))
	}
	f := &Figure{sheet: sheet{panels: panels, columns: max(1, min(columns, len(panels)))}}
	for _, p := range panels {
		if p != nil && p.err != nil {
			return failed(p.err)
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
	case f == nil || len(f.sheet.panels) == 0:
		return errors.New("the figure is empty; make one with display.Map, display.Plot or their kin")
	}
	return nil
}

// String describes the figure, for viewers that show no pictures.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return "Figure that failed: " + err.Error()
	}
	text := "Figure"
	if f.sheet.title != "" {
		text += ": " + f.sheet.title
	} else if len(f.sheet.panels) == 1 && f.sheet.panels[0] != nil && f.sheet.panels[0].title != "" {
		text += ": " + f.sheet.panels[0].title
	}
	for _, note := range f.sheet.notes {
		text += "\n" + note
	}
	for _, warning := range f.sheet.warnings {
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
	edited.sheet.notes, edited.sheet.warnings = slices.Clip(f.sheet.notes), slices.Clip(f.sheet.warnings)
	edited.sheet.panels = make([]*panel, len(f.sheet.panels))
	for i, p := range f.sheet.panels {
		edited.sheet.panels[i] = p.clone()
	}
	change(&edited)
	return &edited
}

// editPanels returns a copy of the figure in which each panel is changed.
func (f *Figure) editPanels(change func(*panel)) *Figure {
	return f.edit(func(f *Figure) {
		for _, p := range f.sheet.panels {
			if p != nil {
				change(p)
				if p.err != nil {
					f.err = p.err
				}
			}
		}
	})
}

// Title sets the text above the figure. An empty text removes it, as journals ask.
func (f *Figure) Title(text string) *Figure {
	if f.Err() == nil && len(f.sheet.panels) == 1 {
		return f.editPanels(func(p *panel) { p.title = text })
	}
	return f.edit(func(f *Figure) { f.sheet.title = text })
}

// Note adds a line of small text under the figure.
func (f *Figure) Note(text string) *Figure {
	return f.edit(func(f *Figure) { f.sheet.notes = append(f.sheet.notes, text) })
}

// WithoutNotes removes the notes and warnings under the figure, for a paper whose caption has them.
func (f *Figure) WithoutNotes() *Figure {
	return f.edit(func(f *Figure) { f.sheet.notes, f.sheet.warnings = nil, nil })
}

// warn adds a result's warnings under the figure.
func (f *Figure) warn(warnings ...string) *Figure {
	return f.edit(func(f *Figure) {
		for _, warning := range warnings {
			if !slices.Contains(f.sheet.warnings, warning) {
				f.sheet.warnings = append(f.sheet.warnings, warning)
			}
		}
	})
}

// Resize sets the figure's width and height in CSS pixels, of which there are 96 to the inch. Text
// keeps its size. Each lies between 120 and 4,000, or is 0 to fit the content.
func (f *Figure) Resize(width, height int) *Figure {
	return f.edit(func(f *Figure) {
		f.sheet.width, f.sheet.height = width, height
		for _, side := range []int{width, height} {
			if side != 0 && (side < smallestSide || side > largestSide) {
				f.err = fmt.Errorf("a figure cannot be %d by %d pixels; give sizes from %d to %d", width, height, smallestSide, largestSide)
			}
		}
	})
}

// Size returns the figure's width and height in CSS pixels. Its PNG has twice as many each way.
func (f *Figure) Size() (width, height int) {
	if f.Err() != nil {
		return 0, 0
	}
	return f.sheet.size()
}

// PNG returns the figure as a compact PNG for the screen, twice as large each way as [Figure.Size].
func (f *Figure) PNG() ([]byte, error) { return f.render(screenPNG) }

// SVG returns the figure as an SVG document, in which text stays text.
func (f *Figure) SVG() (string, error) {
	data, err := f.render(renderSVG)
	return string(data), err
}

// Save writes the figure in the format that the path ends in: .png (at 300 dots to the inch), .svg
// or .pdf. If it fails, a file that was there stays as it was.
func (f *Figure) Save(path string) error {
	formats := map[string]format{".png": renderPrintPNG, ".svg": renderSVG, ".pdf": renderPDF}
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

func (f *Figure) render(format format) ([]byte, error) {
	if err := f.Err(); err != nil {
		return nil, err
	}
	return f.sheet.render(format)
}

// XAxis names the horizontal axis. Given a unit such as lib.Seconds, the axis is drawn in the
// multiple that suits its range: hours, say.
func (f *Figure) XAxis(label string, unit ...lib.Unit) *Figure {
	return f.editPanels(func(p *panel) { p.x.rename(label, unit) })
}

// YAxis names the vertical axis, as [Figure.XAxis] does the horizontal.
func (f *Figure) YAxis(label string, unit ...lib.Unit) *Figure {
	return f.editPanels(func(p *panel) { p.y.rename(label, unit) })
}

// XRange sets the ends of the horizontal axis, in the data's own units. A map keeps its equal
// aspect, and so may show more.
func (f *Figure) XRange(low, high float64) *Figure {
	return f.editPanels(func(p *panel) { p.fix(&p.x, low, high) })
}

// YRange sets the ends of the vertical axis, as [Figure.XRange] does those of the horizontal.
func (f *Figure) YRange(low, high float64) *Figure {
	return f.editPanels(func(p *panel) { p.fix(&p.y, low, high) })
}

// LogX makes the horizontal axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogX() *Figure { return f.editPanels(func(p *panel) { p.rescale(&p.x, logScale) }) }

// LogY makes the vertical axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogY() *Figure { return f.editPanels(func(p *panel) { p.rescale(&p.y, logScale) }) }

// DateX labels the horizontal axis with dates in UTC, for times in Unix seconds.
func (f *Figure) DateX() *Figure { return f.editPanels(func(p *panel) { p.rescale(&p.x, clockScale) }) }

// HLine adds a dashed horizontal line at y, such as a true value. A label puts it in the legend.
func (f *Figure) HLine(y float64, label string) *Figure {
	return f.editPanels(func(p *panel) { p.hline(y, p.nextRule(label)) })
}

// VLine adds a dashed vertical line at x. A label puts it in the legend.
func (f *Figure) VLine(x float64, label string) *Figure {
	return f.editPanels(func(p *panel) { p.vline(x, p.nextRule(label)) })
}

// Panels sets figures in a grid with the given number of columns, their axes aligned.
func Panels(columns int, figures ...*Figure) *Figure {
	if columns < 1 || len(figures) == 0 {
		return failedf("Panels needs at least one column and one figure, as in display.Panels(2, left, right)")
	}
	var panels []*panel
	var notes, warnings []string
	for i, f := range figures {
		if err := f.Err(); err != nil {
			return failedf("panel %d: %w", i+1, err)
		}
		first := len(panels)
		panels = append(panels, f.sheet.panels...)
		if p := panels[first].clone(); p != nil && f.sheet.title != "" {
			p.title = joinText(f.sheet.title, ": ", p.title)
			panels[first] = p
		}
		for _, note := range f.sheet.notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		warnings = append(warnings, f.sheet.warnings...)
	}
	return gridFigure(columns, panels...).edit(func(f *Figure) { f.sheet.notes = notes }).warn(warnings...)
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
