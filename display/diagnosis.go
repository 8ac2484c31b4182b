package display

import (
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterPicture(Diagnosis) }

// Diagnosis draws a line for each animal, over the time for which it was tracked, and marks on it what
// lib.Diagnose found. In a study of over 200 animals it draws the first 200 that have a finding.
func Diagnosis(d *lib.Diagnosis) *Figure {
	if err := d.Check(); err != nil {
		return failed(err)
	}
	tracks := d.Tracks
	if len(tracks) > maxScheduleRows {
		if found := tracks.Filter(func(t *lib.Track) bool { return d.Of(t.ID) != nil }); len(found) > 0 {
			tracks = found
		}
		tracks = tracks[:min(len(tracks), maxScheduleRows)]
	}
	elapsed := slices.ContainsFunc(tracks, func(t *lib.Track) bool { return t.Elapsed })
	names := tracks.IDs()
	slices.Reverse(names) // the first animal at the top
	p := canvas.NewPanel("", clockAxis(elapsed), canvas.Axis{Names: names})
	p.Aspect = max(0.25, float64(len(tracks))/28)
	for k, track := range tracks {
		row, start := float64(len(tracks)-1-k), 0.0
		if elapsed && !track.Elapsed {
			start = track.T[0]
		}
		p.Line([]float64{track.T[0] - start, track.T[track.Len()-1] - start}, []float64{row, row}, canvas.Pen{Colour: canvas.Grey, Width: 2, Label: "Tracked"})
		for _, finding := range slices.Backward(d.Of(track.ID)) {
			markFinding(p, finding, track.T, start, row)
		}
	}
	return newFigure(p).Title("What the checks found")
}

// findingPens draws a period as a bar, and a moment as a symbol. The offset keeps bars from hiding each other.
var findingPens = map[lib.Cause]struct {
	canvas.Pen
	moment bool
	offset float64
}{
	lib.WildFixes:      {Pen: canvas.Pen{Colour: canvas.Hue(1), Width: 9, Symbol: canvas.Cross, Label: "Wild fix"}, moment: true},
	lib.CloseFixes:     {Pen: canvas.Pen{Colour: canvas.Hue(2), Width: 5, Label: "Close fixes"}, moment: true, offset: -0.2},
	lib.ScheduleChange: {Pen: canvas.Pen{Colour: canvas.Ink, Width: 7, Symbol: canvas.Triangle, Label: "New schedule"}, moment: true},
	lib.StillPeriod:    {Pen: canvas.Pen{Colour: canvas.Hue(3), Width: 6, Label: "Still"}},
	lib.LongGaps:       {Pen: canvas.Pen{Colour: canvas.Hue(4), Width: 4, Label: "Gap"}},
	lib.RangeShift:     {Pen: canvas.Pen{Colour: canvas.Hue(0), Width: 3, Label: "In another range"}, offset: 0.22},
	lib.Distortion:     {Pen: canvas.Pen{Colour: canvas.Hue(5), Width: 1.5, Dash: canvas.Dashed, Label: "Distorted map"}, offset: -0.35},
}

func markFinding(p *canvas.Panel, finding lib.Finding, times []float64, start, row float64) {
	style := findingPens[finding.Cause]
	var x []float64
	for _, span := range finding.Spans {
		if span[0] < 0 || span[0] >= span[1] || span[1] > len(times) {
			p.Failf("the findings of %s no longer fit its track; give each animal its own ID, and call lib.Diagnose again", finding.ID)
			return
		}
		x = append(x, times[span[0]]-start, times[span[1]-1]-start)
		if !style.moment {
			x = append(x, math.NaN())
		}
	}
	if y := slices.Repeat([]float64{row + style.offset}, len(x)); style.moment {
		p.Points(x, y, style.Pen)
	} else {
		p.Line(x, y, style.Pen)
	}
}
