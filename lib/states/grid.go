package states

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track"
)

const (
	// longestGap is the most missing rows in a gap. After a longer one the chain starts afresh.
	longestGap = 100
	maxRows    = 20_000_000
)

// grid lays the fixes of tracks out in rows that are one interval apart. Row t holds the step that
// starts at its fix, and the turn at that fix.
type grid struct {
	rowOf      [][]int   // for each track, the row of each fix; a fix that is passed over has that of the fix before
	source     []int     // for each row, its fix or the last one before it, counted over all tracks
	time       []float64 // of each row
	hasFix     []bool
	step, turn []float64 // NaN where they are missing
	ends       []int     // of the sequences

	passedOver, gaps, steps int
}

// usualInterval returns the median interval between the fixes of all tracks.
func usualInterval(tracks track.Tracks) float64 {
	var intervals []float64
	for _, t := range tracks {
		intervals = append(intervals, t.Intervals()...)
	}
	return num.SampleQuantiles(intervals, 0.5)[0]
}

func layOut(ctx context.Context, tracks track.Tracks, interval, tolerance float64) (*grid, error) {
	g, first := &grid{}, 0
	for _, t := range tracks {
		keep, last := make([]bool, t.Len()), math.Inf(-1)
		for i, now := range t.T {
			// Of the fixes that are about one interval after the last, the nearest to it is kept.
			due := last + interval
			if keep[i] = now >= due-tolerance && (now >= due || i+1 == t.Len() || t.T[i+1]-due >= due-now); keep[i] {
				last = now
			}
		}
		steps := &track.Steps{}
		if kept := track.Where(t, func(i int) bool { return keep[i] }); kept.Len() > 1 {
			var err error
			if steps, err = kept.Steps(); err != nil {
				return nil, err
			}
		}
		regular := func(k int) bool {
			return k >= 0 && k < steps.Len() && math.Abs(steps.Duration[k]-interval) <= tolerance
		}
		rowOf, k := make([]int, t.Len()), -1
		for i, now := range t.T {
			if !keep[i] {
				rowOf[i] = rowOf[i-1]
				g.passedOver++
				continue
			}
			k++
			rowOf[i] = g.add(first+i, now, true)
			switch {
			case regular(k):
				g.steps++
				if g.step[rowOf[i]] = steps.Length[k]; regular(k - 1) {
					g.turn[rowOf[i]] = steps.Turn[k]
				}
			case k == steps.Len() || steps.Duration[k] > longestGap*interval:
				g.ends, g.gaps = append(g.ends, len(g.step)), g.gaps+min(steps.Len()-k, 1)
			default:
				g.gaps++
				for missing := 1.0; missing < math.Round(steps.Duration[k]/interval); missing++ {
					g.add(first+i, now+missing*interval, false)
				}
			}
			if len(g.step) > maxRows {
				return nil, fault.Errorf(fault.ErrTooLarge, "an Interval of %s makes more than %s rows, which is the limit; give a longer one", table.Seconds.Format(interval), words.Count(maxRows))
			}
		}
		if g.rowOf, first = append(g.rowOf, rowOf), first+t.Len(); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return g, nil
}

func (g *grid) add(source int, time float64, hasFix bool) (row int) {
	g.source, g.time, g.hasFix = append(g.source, source), append(g.time, time), append(g.hasFix, hasFix)
	g.step, g.turn = append(g.step, math.NaN()), append(g.turn, math.NaN())
	return len(g.step) - 1
}

// review refuses tracks that are too irregular, and otherwise says what was done with them.
func (g *grid) review(tracks track.Tracks, interval, tolerance float64) (notes, warnings []string, err error) {
	every := table.Seconds.Format(interval)
	if g.steps < g.gaps {
		return nil, nil, fault.Errorf(fault.ErrBadTrack, "the fixes are too irregular for steps of %s: only %s of the intervals are within %s of that. Set Interval and Tolerance to the collar's schedule. "+
			"If it has none, as with Argos, fit a continuous-time model with lib.Fit, and pass that to lib.ImputeStates",
			every, table.FormatPercent(float64(g.steps)/float64(g.steps+g.gaps)), table.Seconds.Format(tolerance))
	}
	notes = []string{fmt.Sprintf("%s steps of %s.", words.Count(g.steps), every)}
	if g.gaps > 0 {
		notes[0] += fmt.Sprintf(" %s gaps between fixes count as missing rows.", words.Count(g.gaps))
	}
	if g.passedOver > 0 {
		notes[0] += fmt.Sprintf(" %s came too soon after another, and took its state.", words.Fixes(g.passedOver))
	}
	var without []string
	for k, rows := range g.rowOf {
		own := g.step[rows[0] : rows[len(rows)-1]+1]
		missing := len(slices.DeleteFunc(slices.Clone(own), num.Finite))
		if missing*4 > 3*len(own) {
			without = append(without, tracks[k].Name())
		}
	}
	if without != nil {
		warnings = append(warnings, fmt.Sprintf("Few of the intervals of %s are steps of %s, so their states are mostly guesses. Leave them out, or set Interval to a time that suits all collars.", words.Quote(without), every))
	}
	if slices.ContainsFunc(tracks, track.FromArgos) {
		warnings = append(warnings, "These are Argos fixes, and the states take them as exact. Fit a model with LocationError, and pass it to lib.ImputeStates.")
	}
	return notes, warnings, nil
}

// atRows gives each row the value at its fix. Where that is missing, it is NaN; or with carry, the last
// value of the same sequence, and before the first such value that one.
func (g *grid) atRows(values []float64, carry bool) (rows []float64, carried int) {
	rows, from := make([]float64, len(g.source)), 0
	for t, source := range g.source {
		if rows[t] = values[source]; !g.hasFix[t] && !carry {
			rows[t] = math.NaN()
		}
	}
	for _, to := range g.ends {
		last := math.NaN()
		if first := slices.IndexFunc(rows[from:to], num.Finite); first >= 0 {
			last = rows[from+first]
		}
		for t := from; t < to && carry; t++ {
			if num.Finite(rows[t]) {
				last = rows[t]
			} else if rows[t] = last; g.hasFix[t] {
				carried++
			}
		}
		from = to
	}
	return rows, carried
}

// atFixes returns, for each track, the values of its fixes' rows.
func atFixes[T any](g *grid, value func(row int) T) [][]T {
	all := make([][]T, len(g.rowOf))
	for k, rows := range g.rowOf {
		all[k] = make([]T, len(rows))
		for i, row := range rows {
			all[k][i] = value(row)
		}
	}
	return all
}

// spacing returns the interval and the tolerance, with their defaults.
func (o StatesOptions) spacing(tracks track.Tracks) (interval, tolerance float64, err error) {
	if err := cmp.Or(table.CheckSeconds("Interval", o.Interval), table.CheckSeconds("Tolerance", o.Tolerance)); err != nil {
		return 0, 0, err
	}
	if interval = o.Interval; interval == 0 {
		interval = usualInterval(tracks)
	}
	if tolerance = cmp.Or(o.Tolerance, interval/10); !(interval > 0 && tolerance > 0 && tolerance < interval/2) || !num.Finite(interval) {
		return 0, 0, fault.Errorf(fault.ErrBadOption, "the Interval is %g seconds and the Tolerance %g; both must be positive, and the Tolerance under half the Interval", interval, tolerance)
	}
	return interval, tolerance, nil
}
