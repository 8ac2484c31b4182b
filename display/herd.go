package display

import (
	"cmp"
	"errors"
	"image/color"
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterPicture(Separation)
	RegisterPicture(Overlaps)
	RegisterLayer(func(h *lib.HerdFits) ([]*lib.UD, error) {
		if h.UDs == nil {
			return nil, errors.New("these fits have no home ranges to draw; get some from lib.HomeRanges")
		}
		return h.UDs, nil
	})
}

// maxNamedRows is the most rows that a picture names one by one.
const maxNamedRows = 60

// Forest draws a forest plot: each animal's estimate with its 95% interval, from the smallest to the
// largest, and under each group the mean of its population.
func Forest(m *lib.MetaFit) *Figure {
	if err := m.Check(); err != nil {
		return failed(err)
	}
	p := canvas.NewPanel("", canvas.Axis{Label: m.Column, Unit: m.Means[0].Unit, Scale: canvas.LogScale}, canvas.Axis{})
	var names []string
	draw := func(name string, e lib.Estimate, line, point canvas.Pen) {
		y := float64(len(m.Rows) + len(m.Groups) - 1 - len(names))
		p.Line([]float64{e.Low, e.High}, []float64{y, y}, line)
		p.Points([]float64{e.Value}, []float64{y}, point)
		names = append(names, name)
	}
	for k, group := range m.Groups {
		rows := slices.DeleteFunc(slices.Clone(m.Rows), func(row lib.MetaRow) bool { return row.Group != group })
		slices.SortStableFunc(rows, func(a, b lib.MetaRow) int { return cmp.Compare(a.Estimate.Value, b.Estimate.Value) })
		colour := canvas.Hue(k)
		for _, row := range rows {
			if len(m.Rows) > maxNamedRows {
				row.Animal = ""
			}
			draw(row.Animal, row.Estimate, canvas.Pen{Colour: canvas.Faded(colour, 0.6), Width: 1.5}, canvas.Pen{Colour: colour, Width: 6, Label: group})
		}
		draw(canvas.Join("Mean", " of ", group), m.Means[k], canvas.Pen{Colour: canvas.Ink, Width: 3}, canvas.Pen{Colour: canvas.Ink, Width: 10})
	}
	slices.Reverse(names)
	p.Y.Names, p.Aspect = names, min(max(0.35, float64(len(names))/26), 2)
	return newFigure(p).Note("Lines are 95% intervals.").warn(m.Warnings...)
}

// Overlaps draws a matrix of the overlaps of home ranges, with a cell for each pair.
func Overlaps(m *lib.OverlapMatrix) *Figure {
	if err := m.Check(); err != nil {
		return failed(err)
	}
	n := len(m.IDs)
	x, y := canvas.Axis{Label: "Track"}, canvas.Axis{Label: "Track"}
	row := func(at float64) float64 { return at }
	if n <= maxNamedRows {
		x, y = canvas.Axis{Names: m.IDs}, canvas.Axis{Names: slices.Clone(m.IDs)}
		slices.Reverse(y.Names)
		row = func(at float64) float64 { return float64(n-1) - at }
	}
	p := canvas.NewPanel("", x, y)
	p.Fix(&p.X, -0.5, float64(n)-0.5)
	p.Fix(&p.Y, -0.5, float64(n)-0.5)
	p.Aspect = 0.8
	scale := p.UseScale(canvas.ColourScale{Label: "Overlap", Ramp: canvas.Blues, Low: 0, High: 1}, []float64{0, 1})
	index := func(at float64) int { return min(max(int(math.Round(at)), 0), n-1) }
	p.Paint(func(_, _, _, _ float64) canvas.Colouring {
		return func(x, y float64) color.NRGBA {
			if i, j := index(row(y)), index(x); i != j {
				return scale.Colour(m.Overlap[i][j].Value)
			}
			return canvas.Grey
		}
	})
	return newFigure(p).Title("Overlap of home ranges").Note("The method Table gives the numbers and their intervals.").warn(m.Warnings...)
}

// Separation draws the distance between two animals through time, with its 95% interval.
func Separation(s *lib.Separation) *Figure {
	if err := s.Check(); err != nil {
		return failed(err)
	}
	if !slices.IsSorted(s.T) {
		return failedf("the times of the distances are not in order; sort them before you call lib.Distances")
	}
	p := canvas.NewPanel("", clockAxis(s.Elapsed), canvas.Axis{Label: "Distance", Unit: lib.Metres, Zero: true})
	p.Aspect = 0.4
	p.Band(s.T, s.Low, s.High, canvas.Pen{Colour: canvas.Hue(0)})
	p.Line(s.T, s.Distance, canvas.Pen{Colour: canvas.Hue(0), Width: 1})
	return newFigure(p).Title("Distance between " + s.Of[0] + " and " + s.Of[1]).Note("The band is a 95% interval.").warn(s.Warnings...)
}
