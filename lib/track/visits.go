package track

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// mostEvents is the most crossings or visits in one frame.
const mostEvents = 20_000_000

// CrossingOptions changes what [Tracks.Crossings] counts.
type CrossingOptions struct {
	MaxGap float64 // leave out steps that last longer than this, in seconds; 0 keeps all
}

// VisitOptions changes what [Tracks.Visits] counts.
type VisitOptions struct {
	MaxGap     float64 // a step that lasts longer than this, in seconds, ends a visit at its first fix; 0 for no limit
	MinAbsence float64 // an absence that is shorter than this, in seconds, does not end a visit
}

// Crossings is [Tracks.Crossings] for one track.
func (t *Track) Crossings(ctx context.Context, lines *geo.Shapes, options ...CrossingOptions) (*table.Frame, error) {
	return Tracks{t}.Crossings(ctx, lines, options...)
}

// Visits is [Tracks.Visits] for one track.
func (t *Track) Visits(ctx context.Context, places *geo.Shapes, options ...VisitOptions) (*table.Frame, error) {
	return Tracks{t}.Visits(ctx, places, options...)
}

// Crossings returns a row for each time that an animal crossed a line, or the edge of a polygon. The animal
// is taken to move straight and steadily between fixes, so the true number may be higher.
//
// The columns are id, time, x, y, direction, step (the seconds between the two fixes), feature, and the
// feature's attributes. The direction is "in" or "out" for a polygon. For a line it is the side that the
// animal reached, "left" or "right", looking from the line's first point.
func (tracks Tracks) Crossings(ctx context.Context, lines *geo.Shapes, options ...CrossingOptions) (*table.Frame, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, CheckMaxGap(o.MaxGap), geo.NeedFeatures(lines)); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(lines.Features, func(f geo.Feature) bool { return len(f.Lines)+len(f.Polygons) > 0 }) {
		return nil, fault.Errorf(fault.ErrBadOption, "the layer %q has only points, which cannot be crossed; Buffer makes polygons around them", lines.Name)
	}
	var ids, directions []string
	var times, xs, ys, steps []float64
	features, inGaps := []int32{}, 0
	if err := tracks.eachStep(ctx, lines, o.MaxGap, func(s trackStep) int {
		for _, c := range s.crossings {
			ids, times, steps = append(ids, s.ID), append(times, s.timeAt(c.Share)), append(steps, s.T[s.i]-s.T[s.i-1])
			xs, ys, features = append(xs, c.At.X), append(ys, c.At.Y), append(features, int32(c.Feature))
			directions = append(directions, map[[2]bool]string{{true, true}: "in", {true, false}: "out", {false, true}: "left", {false, false}: "right"}[[2]bool{c.Ring, c.Leftward}])
			if s.gap {
				inGaps++
			}
		}
		return len(ids)
	}); err != nil {
		return nil, err
	}
	return geo.FeatureFrame(lines, features, tracks.eventWarnings(inGaps, len(ids), "crossings", "CrossingOptions"),
		textsOf("id", ids), tracks.timeColumn("time", times), column.OfValues("x", column.Numbers, "m", xs), column.OfValues("y", column.Numbers, "m", ys),
		textsOf("direction", directions), column.OfValues("step", column.Numbers, "s", steps)), nil
}

// visit is a stay of one track inside one feature.
type visit struct {
	*Track
	feature    int32
	start, end float64
	fixes      float64
	open       bool // the animal is inside
	cut, gap   bool // its start or end was not seen; it rests on a gap
}

// Visits returns a row for each stay of an animal inside a feature's polygons. The animal is taken to move
// straight and steadily between fixes, which gives the times at which it came and left. For visits to
// points, such as waterholes, first draw polygons around them with Buffer.
//
// The columns are id, start, end, duration (seconds), fixes, complete, feature, and the feature's attributes.
// A visit is not complete if the track starts or ends inside it, or a step longer than MaxGap does.
func (tracks Tracks) Visits(ctx context.Context, places *geo.Shapes, options ...VisitOptions) (*table.Frame, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, CheckMaxGap(o.MaxGap), geo.NeedPolygons(places)); err != nil {
		return nil, err
	}
	if !(o.MinAbsence >= 0 && o.MinAbsence < 1e10) {
		return nil, fault.Errorf(fault.ErrBadOption, "MinAbsence is %g; give seconds, such as 30*lib.Minute", o.MinAbsence)
	}
	var visits, open []*visit
	var latest map[int32]*visit // of the present track, since its last step that was left out
	if err := tracks.eachStep(ctx, places, o.MaxGap, func(s trackStep) int {
		if s.fresh {
			for _, v := range open {
				v.cut = true
			}
			latest, open = map[int32]*visit{}, nil
		}
		enter := func(feature int32, t float64) *visit {
			v := latest[feature]
			if v == nil || !v.open && t-v.end >= max(o.MinAbsence, math.SmallestNonzeroFloat64) {
				v = &visit{Track: s.Track, feature: feature, start: t, cut: s.fresh}
				latest[feature], visits = v, append(visits, v)
			}
			if !v.open {
				v.open, open = true, append(open, v)
			}
			v.end, v.gap = t, v.gap || s.gap
			return v
		}
		for _, c := range s.crossings {
			if v := latest[int32(c.Feature)]; c.Ring && (c.Leftward || v != nil && v.open) {
				enter(int32(c.Feature), s.timeAt(c.Share)).open = c.Leftward
			}
		}
		for _, feature := range s.holders {
			enter(feature, s.T[s.i]).fixes++
		}
		open = slices.DeleteFunc(open, func(v *visit) bool {
			v.open = slices.Contains(s.holders, v.feature)
			return !v.open
		})
		return len(visits)
	}); err != nil {
		return nil, err
	}
	var ids []string
	var starts, ends, durations, fixes, complete []float64
	features, inGaps := []int32{}, 0
	for _, v := range visits {
		if v.fixes == 0 && v.end == v.start {
			continue // the path touched a corner
		}
		ids, starts, ends, durations = append(ids, v.ID), append(starts, v.start), append(ends, v.end), append(durations, v.end-v.start)
		fixes, complete, features = append(fixes, v.fixes), append(complete, 1), append(features, v.feature)
		if v.cut || v.open {
			complete[len(complete)-1] = 0
		}
		if v.gap {
			inGaps++
		}
	}
	return geo.FeatureFrame(places, features, tracks.eventWarnings(inGaps, len(ids), "visits", "VisitOptions"),
		textsOf("id", ids), tracks.timeColumn("start", starts), tracks.timeColumn("end", ends), column.OfValues("duration", column.Numbers, "s", durations),
		column.OfValues("fixes", column.Numbers, "", fixes), column.OfValues("complete", column.Booleans, "", complete)), nil
}

// trackStep is the step that leads to fix i.
type trackStep struct {
	*Track
	i         int
	fresh     bool // there is no such step, or it is left out
	gap       bool // it is far longer than the track's usual ones
	crossings []geo.Crossing
	holders   []int32 // the features that hold the fix
}

func (s trackStep) timeAt(share float64) float64 { return s.T[s.i-1] + share*(s.T[s.i]-s.T[s.i-1]) }

// eachStep calls visit for each fix, in order. visit returns the number of rows so far.
func (tracks Tracks) eachStep(ctx context.Context, shapes *geo.Shapes, maxGap float64, visit func(trackStep) int) error {
	if err := tracks.Require(1); err != nil {
		return err
	}
	ctx, task := work.Start(ctx, "Following the tracks", int64(len(tracks)))
	defer task.End()
	k := 0
	return geo.EachList(shapes, tracks, func(l *geo.Locator, list geo.Locations) error {
		t := tracks[k]
		k++
		defer task.Add(1)
		s, gap := trackStep{Track: t}, math.Inf(1)
		if t.Len() > 1 && maxGap == 0 {
			gap = GapLimit(t.Intervals())
		}
		for s.i = range t.T {
			s.fresh = s.i == 0 || maxGap > 0 && t.T[s.i]-t.T[s.i-1] > maxGap
			s.holders, s.crossings, s.gap = l.HoldersOf(s.holders[:0], list, s.i), nil, !s.fresh && t.T[s.i]-t.T[s.i-1] > gap
			if !s.fresh {
				s.crossings = l.Crossings(list, s.i-1, s.i)
			}
			if visit(s) > mostEvents {
				return fault.Errorf(fault.ErrTooLarge, "there are more than %s crossings or visits, which is the limit; take fewer animals or features", words.Count(mostEvents))
			}
			if s.i%256 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		return nil
	})
}

func textsOf(name string, texts []string) column.Column {
	return column.OfTexts(name, len(texts), func(i int) string { return texts[i] })
}

// timeColumn holds seconds if a track has no dates.
func (tracks Tracks) timeColumn(name string, times []float64) column.Column {
	if slices.ContainsFunc(tracks, func(t *Track) bool { return t.Elapsed }) {
		return column.OfValues(name, column.Numbers, "s", times)
	}
	return column.OfValues(name, column.Times, "", times)
}

func (tracks Tracks) eventWarnings(inGaps, all int, events, options string) []string {
	if inGaps == 0 {
		return AllWarnings(tracks)
	}
	return append(AllWarnings(tracks), fmt.Sprintf("%s of the %s %s rest on a long gap between fixes, so their times are guesses. To leave such gaps out, set %s.MaxGap.",
		words.Count(inGaps), words.Count(all), events, options))
}
