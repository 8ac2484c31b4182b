package display

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// maxScheduleRows is how many animals a schedule can name legibly.
const maxScheduleRows = 200

// tracksIn returns the tracks in a *lib.Track or a lib.Tracks, once they are checked.
func tracksIn(v any) (lib.Tracks, error) {
	var tracks lib.Tracks
	switch v := v.(type) {
	case *lib.Track:
		tracks = lib.Tracks{v}
	case lib.Tracks:
		tracks = v
	case []*lib.Track:
		tracks = v
	default:
		return nil, fmt.Errorf("a value of type %T is not a track; give a *lib.Track or a lib.Tracks", v)
	}
	if len(tracks) == 0 {
		return nil, errors.New("there are no tracks to draw")
	}
	for _, track := range tracks {
		if err := track.Check(); err != nil {
			return nil, err
		}
		if track.Elapsed != tracks[0].Elapsed {
			return nil, fmt.Errorf("of %s and %s, one has dates and the other elapsed time; draw them separately", tracks[0].ID, track.ID)
		}
	}
	return tracks, nil
}

func clockAxis(elapsed bool) canvas.Axis {
	if elapsed {
		return canvas.Axis{Label: "Time", Unit: lib.Seconds}
	}
	return timeAxis
}

// Schedule draws the sampling of a track or of tracks: when each animal was tracked, with its gaps,
// and its intervals between fixes from the shortest to the longest. A flat part of that curve is an interval that
// the tag was set to.
func Schedule(tracks any) *Figure {
	all, err := tracksIn(tracks)
	if err != nil {
		return failed(err)
	}
	if len(all) > maxScheduleRows {
		return failedf("a schedule shows at most %d animals, and these are %d; choose some with Only or Filter", maxScheduleRows, len(all))
	}
	names := all.IDs()
	slices.Reverse(names) // the first animal at the top
	when := canvas.NewPanel("Fixes", clockAxis(all[0].Elapsed), canvas.Axis{Names: names})
	rates := canvas.NewPanel("Intervals", canvas.Axis{Label: "Share of intervals (%)", Low: 0, High: 100}, canvas.Axis{Label: "Interval", Unit: lib.Seconds, Scale: canvas.LogScale})
	when.Aspect = max(0.8, float64(len(all))/20)
	rates.Aspect = when.Aspect
	for k, track := range all {
		row := slices.Repeat([]float64{float64(len(all) - 1 - k)}, track.Len())
		when.Line([]float64{track.T[0], track.T[track.Len()-1]}, []float64{row[0], row[0]}, canvas.Pen{Colour: canvas.Faded(canvas.Hue(k), 0.4), Width: 0.8})
		when.Points(track.T, row, canvas.Pen{Colour: canvas.Hue(k), Width: 5})

		intervals := track.Intervals()
		slices.Sort(intervals)
		var share, level []float64
		for i, interval := range intervals {
			if i == 0 || interval != intervals[i-1] {
				share, level = append(share, 100*float64(i)/float64(len(intervals)), 0), append(level, interval, interval)
			}
			share[len(share)-1] = 100 * float64(i+1) / float64(len(intervals))
		}
		rates.Line(share, level, canvas.Pen{Colour: canvas.Hue(k)})
	}
	return newFigure(when, rates)
}

// TimeSeries draws x, y and speed against time, for a track or for tracks, and under them any of
// their other columns that are named. A range shift shows as a step, and a bad fix as a spike.
// The lines break at gaps of more than twenty usual intervals.
func TimeSeries(tracks any, columns ...string) *Figure {
	all, err := tracksIn(tracks)
	if err != nil {
		return failed(err)
	}
	axes := []canvas.Axis{{Label: "x", Unit: lib.Metres}, {Label: "y", Unit: lib.Metres}, {Label: "Speed", Unit: lib.MetresPerSecond, Zero: true}}
	for _, name := range columns {
		axes = append(axes, canvas.Axis{Label: name})
	}
	panels := make([]*canvas.Panel, len(axes))
	for j := range panels {
		panels[j] = canvas.NewPanel("", clockAxis(all[0].Elapsed), axes[j])
		panels[j].Aspect = 0.24
	}
	var warnings []string
	for k, track := range all {
		series, err := valuesOverTime(track, columns)
		if err != nil {
			return failed(err)
		}
		style := canvas.Pen{Colour: canvas.Hue(k), Width: 1}
		if len(all) > 1 {
			style.Label = track.ID
		}
		longest := 20 * track.MedianInterval()
		for j, values := range series {
			t, y := breakAtGaps(track.T, values, longest)
			panels[j].X.Cover(track.T[0], track.T[track.Len()-1])
			if panels[j].Line(t, y, style); track.Len() <= 300 {
				panels[j].Points(t, y, canvas.Pen{Colour: canvas.Hue(k), Width: 3})
			}
		}
		if !track.Projection.Equal(all[0].Projection) {
			warnings = []string{"The tracks are in different projections, so their x and y cannot be compared; Reproject gives them one."}
		}
	}
	figure := gridFigure(1, panels...).warn(warnings...)
	if len(all) == 1 {
		return figure.Title(all[0].ID)
	}
	return figure
}

// valuesOverTime returns each fix's x, y, speed to the next fix, and columns.
func valuesOverTime(track *lib.Track, columns []string) ([][]float64, error) {
	speed := []float64{math.NaN()}
	if steps, err := track.Steps(); err == nil { // a single fix has none
		speed = append(steps.Speed, speed...)
	}
	series := [][]float64{track.X, track.Y, speed}
	for _, name := range columns {
		values, err := track.Column(name)
		if err != nil {
			return nil, err
		}
		series = append(series, values)
	}
	return series, nil
}

// breakAtGaps puts a NaN into each interval that is longer than `longest`.
func breakAtGaps(t, values []float64, longest float64) (x, y []float64) {
	for i := range t {
		if i > 0 && t[i]-t[i-1] > longest {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
		x, y = append(x, t[i]), append(y, values[i])
	}
	return x, y
}

// Outliers marks the flagged fixes on a map, and beside it draws every fix's speed against its
// distance from the median position, with the limits.
func Outliers(o *lib.Outliers) *Figure {
	if err := o.Check(); err != nil {
		return failed(err)
	}
	m, err := drawMap([]any{o.Track})
	if err != nil {
		return failed(err)
	}
	only := func(values []float64, flagged bool) (chosen []float64) {
		for i, value := range values {
			if o.Flagged[i] == flagged {
				chosen = append(chosen, value)
			}
		}
		return chosen
	}
	kept := canvas.Pen{Colour: canvas.Faded(canvas.Hue(0), 0.6), Width: 3.5, Label: "Kept"}
	flagged := canvas.Pen{Colour: canvas.Hue(1), Width: 9, Symbol: canvas.Cross}
	m.Points(only(o.Track.X, true), only(o.Track.Y, true), flagged)
	flagged.Label = fmt.Sprintf("Flagged (%d)", o.Count())

	p := canvas.NewPanel("", canvas.Axis{Label: "Distance from the median position", Unit: lib.Metres, Zero: true}, canvas.Axis{Label: "Speed", Unit: "m/s", Zero: true})
	p.Points(only(o.Distance, false), only(o.Speed, false), kept)
	p.Points(only(o.Distance, true), only(o.Speed, true), flagged)
	// A limit far beyond all the fixes would only squeeze them into a corner.
	limit := canvas.Pen{Colour: canvas.Grey, Dash: canvas.Dashed, Label: "Limit"}
	if o.MaxSpeed < 3*slices.Max(o.Speed) {
		p.HLine(o.MaxSpeed, limit)
	}
	if o.MaxDistance < 3*slices.Max(o.Distance) {
		p.VLine(o.MaxDistance, limit)
	}
	m.Title = ""
	return newFigure(m.Panel, p).Title(o.Track.ID).warn(o.Warnings...)
}

// Steps draws histograms of a track's step lengths and turning angles.
func Steps(steps *lib.Steps) *Figure {
	if steps == nil {
		return failedf("the steps are nil; get them from a track's Steps method")
	}
	lengths := Histogram(Values("", steps.Length)).XAxis("Step length", lib.Metres)

	const bins = 18
	edges, counts := make([]float64, bins+1), make([]float64, bins)
	for k := range edges {
		edges[k] = -180 + 360*float64(k)/bins
	}
	for _, turn := range steps.Turn {
		if math.Abs(turn) <= math.Pi {
			counts[min(int((turn/math.Pi+1)*bins/2), bins-1)]++
		}
	}
	turns := canvas.NewPanel("", canvas.Axis{Label: "Turn to the right (degrees)", Low: -180, High: 180}, canvas.Axis{Label: "Count"})
	turns.Bars(edges, counts, canvas.Pen{Colour: canvas.Faded(canvas.Hue(0), canvas.BarOpacity)})
	return Panels(2, lengths, newFigure(turns)).Title(steps.ID).warn(steps.Warnings...)
}
