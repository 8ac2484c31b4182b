package display

import (
	"cmp"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterPicture(Periodogram) }

// Periodogram draws a track's periodogram above that of its sampling schedule, on logarithmic axes.
// A peak that both share may be the collar's and not the animal's. The day, the lunar month and the
// year are marked.
func Periodogram(s *lib.Spectrum) *Figure {
	if err := s.Check(); err != nil {
		return failed(err)
	}
	period := canvas.Axis{Label: "Period", Unit: lib.Seconds, Scale: canvas.LogScale}
	positions := canvas.NewPanel("Positions", period, canvas.Axis{Label: "Power", Unit: lib.SquareMetres, Scale: canvas.LogScale})
	schedule := canvas.NewPanel("Sampling schedule", period, canvas.Axis{Label: "Power", Scale: canvas.LogScale})
	positions.Aspect, schedule.Aspect = 0.42, 0.3

	shortest, longest := slices.Min(s.Period), slices.Max(s.Period)
	for _, cycle := range []struct {
		name   string
		period float64
		dash   []float64
	}{{"Day", lib.Day, canvas.Dashed}, {"Lunar month", 29.530589 * lib.Day, canvas.Dotted}, {"Year", lib.Year, canvas.DashDot}} {
		if shortest <= cycle.period && cycle.period <= longest {
			positions.VLine(cycle.period, canvas.Pen{Colour: canvas.Grey, Dash: cycle.dash, Label: cycle.name})
			schedule.VLine(cycle.period, canvas.Pen{Colour: canvas.Grey, Dash: cycle.dash})
		}
	}
	// A regular schedule's power is 0 at many periods, and only its peaks matter.
	const scheduleFloor = 1e-2
	floored := make([]float64, len(s.Schedule))
	for k, power := range s.Schedule {
		floored[k] = max(power, scheduleFloor)
	}
	draw := (*canvas.Panel).Line
	if inOrder := slices.IsSortedFunc(s.Period, func(a, b float64) int { return cmp.Compare(b, a) }) || slices.IsSorted(s.Period); !inOrder || len(s.Period) < 20 {
		draw = func(p *canvas.Panel, x, y []float64, style canvas.Pen) {
			p.Points(x, y, canvas.Pen{Colour: style.Colour})
		}
	}
	draw(positions, s.Period, s.Power, canvas.Pen{Colour: canvas.Hue(0), Width: 0.9})
	draw(schedule, s.Period, floored, canvas.Pen{Colour: canvas.Hue(1), Width: 0.9})
	return gridFigure(1, positions, schedule).Title(canvas.Join("Periodogram", " of ", s.ID)).warn(s.Warnings...)
}
