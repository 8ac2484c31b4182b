package display

import (
	"errors"
	"fmt"
	"math"
	"slices"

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
			return nil, fmt.Errorf("of %s and %s, one has dates and the other elapsed time; draw them apart", tracks[0].ID, track.ID)
		}
	}
	return tracks, nil
}

func clockAxis(elapsed bool) axis {
	if elapsed {
		return axis{label: "Time", unit: lib.Seconds}
	}
	return timeAxis()
}

// Schedule draws the sampling of a track or of tracks: when each animal was tracked, with its gaps,
// and its intervals between fixes from the shortest to the longest. A plateau there is a rate that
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
	when := newPanel("Fixes", clockAxis(all[0].Elapsed), axis{names: names})
	rates := newPanel("Intervals", axis{label: "Share of intervals (%)", low: 0, high: 100}, axis{label: "Interval", unit: lib.Seconds, scale: logScale})
	when.aspect = max(0.8, float64(len(all))/20)
	rates.aspect = when.aspect
	for k, track := range all {
		row := slices.Repeat([]float64{float64(len(all) - 1 - k)}, track.Len())
		when.line([]float64{track.T[0], track.T[track.Len()-1]}, []float64{row[0], row[0]}, pen{colour: faded(hue(k), 0.4), width: 0.8})
		when.points(track.T, row, pen{colour: hue(k), width: 5})

		intervals := track.Intervals()
		slices.Sort(intervals)
		var share, level []float64
		for i, interval := range intervals {
			if i == 0 || interval != intervals[i-1] {
				share, level = append(share, 100*float64(i)/float64(len(intervals)), 0), append(level, interval, interval)
			}
			share[len(share)-1] = 100 * float64(i+1) / float64(len(intervals))
		}
		rates.line(share, level, pen{colour: hue(k)})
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
	axes := []axis{{label: "x", unit: lib.Metres}, {label: "y", unit: lib.Metres}, {label: "Speed", unit: lib.MetresPerSecond, zero: true}}
	for _, name := range columns {
		axes = append(axes, axis{label: name})
	}
	panels := make([]*panel, len(axes))
	for j := range panels {
		panels[j] = newPanel("", clockAxis(all[0].Elapsed), axes[j])
		panels[j].aspect = 0.24
	}
	var warnings []string
	for k, track := range all {
		series, err := valuesOverTime(track, columns)
		if err != nil {
			return failed(err)
		}
		style := pen{colour: hue(k), width: 1}
		if len(all) > 1 {
			style.label = track.ID
		}
		longest := 20 * track.MedianInterval()
		for j, values := range series {
			t, y := breakAtGaps(track.T, values, longest)
			panels[j].x.cover(track.T[0], track.T[track.Len()-1])
			if panels[j].line(t, y, style); track.Len() <= 300 {
				panels[j].points(t, y, pen{colour: hue(k), width: 3})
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
	kept := pen{colour: faded(hue(0), 0.6), width: 3.5, label: "Kept"}
	flagged := pen{colour: hue(1), width: 9, symbol: crossSymbol}
	m.points(only(o.Track.X, true), only(o.Track.Y, true), flagged)
	flagged.label = fmt.Sprintf("Flagged (%d)", o.Count())

	p := newPanel("", axis{label: "Distance from the median position", unit: lib.Metres, zero: true}, axis{label: "Speed", unit: "m/s", zero: true})
	p.points(only(o.Distance, false), only(o.Speed, false), kept)
	p.points(only(o.Distance, true), only(o.Speed, true), flagged)
	// A limit far beyond all the fixes would only squeeze them into a corner.
	limit := pen{colour: grey, dash: dashed, label: "Limit"}
	if o.MaxSpeed < 3*slices.Max(o.Speed) {
		p.hline(o.MaxSpeed, limit)
	}
	if o.MaxDistance < 3*slices.Max(o.Distance) {
		p.vline(o.MaxDistance, limit)
	}
	m.title = ""
	return newFigure(m.panel, p).Title(o.Track.ID).warn(o.Warnings...)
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
	turns := newPanel("", axis{label: "Turn to the right (degrees)", low: -180, high: 180}, axis{label: "Count"})
	turns.bars(edges, counts, pen{colour: faded(hue(0), barOpacity)})
	return Panels(2, lengths, newFigure(turns)).Title(steps.ID).warn(steps.Warnings...)
}
