package display

import (
	"math"
	"slices"

	"spoor/lib"
)

func init() { showsAs(Diagnosis) }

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
	p := newPanel("", clockAxis(elapsed), axis{names: names})
	p.aspect = max(0.25, float64(len(tracks))/28)
	for k, track := range tracks {
		row, start := float64(len(tracks)-1-k), 0.0
		if elapsed && !track.Elapsed {
			start = track.T[0]
		}
		p.line([]float64{track.T[0] - start, track.T[track.Len()-1] - start}, []float64{row, row}, pen{colour: grey, width: 2, label: "Tracked"})
		for _, finding := range slices.Backward(d.Of(track.ID)) {
			markFinding(p, finding, track.T, start, row)
		}
	}
	return newFigure(p).Title("What the checks found")
}

// findingPens draws a period as a bar, and a moment as a symbol. The offset keeps bars from hiding each other.
var findingPens = map[lib.Cause]struct {
	pen
	moment bool
	offset float64
}{
	lib.WildFixes:      {pen: pen{colour: hue(1), width: 9, symbol: crossSymbol, label: "Wild fix"}, moment: true},
	lib.CloseFixes:     {pen: pen{colour: hue(2), width: 5, label: "Close fixes"}, moment: true, offset: -0.2},
	lib.ScheduleChange: {pen: pen{colour: ink, width: 7, symbol: triangleSymbol, label: "New schedule"}, moment: true},
	lib.StillPeriod:    {pen: pen{colour: hue(3), width: 6, label: "Still"}},
	lib.LongGaps:       {pen: pen{colour: hue(4), width: 4, label: "Gap"}},
	lib.RangeShift:     {pen: pen{colour: hue(0), width: 3, label: "In another range"}, offset: 0.22},
	lib.Distortion:     {pen: pen{colour: hue(5), width: 1.5, dash: dashed, label: "Distorted map"}, offset: -0.35},
}

func markFinding(p *panel, finding lib.Finding, times []float64, start, row float64) {
	style := findingPens[finding.Cause]
	var x []float64
	for _, span := range finding.Spans {
		if span[0] < 0 || span[0] >= span[1] || span[1] > len(times) {
			p.failf("the findings of %s no longer fit its track; give each animal its own ID, and call lib.Diagnose again", finding.ID)
			return
		}
		x = append(x, times[span[0]]-start, times[span[1]-1]-start)
		if !style.moment {
			x = append(x, math.NaN())
		}
	}
	if y := slices.Repeat([]float64{row + style.offset}, len(x)); style.moment {
		p.points(x, y, style.pen)
	} else {
		p.line(x, y, style.pen)
	}
}
