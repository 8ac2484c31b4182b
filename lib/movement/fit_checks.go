package movement

import (
	"context"
	"slices"

	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// refitter makes the same fits of other tracks, or with other location error. The best comes first.
type refitter func(ctx context.Context, tracks track.Tracks, e LocationError) ([]*Fitted, error)

// mostRefitted is the most fixes that are fitted again to confirm what the track alone already shows.
// A fit with location error is several times slower than one without.
var mostRefitted = map[track.Cause]int{track.StillPeriod: 20_000, track.WildFixes: 20_000, track.CloseFixes: 2000}

// checkData adds what is wrong with the data to fits of the same tracks, of which the best is first.
// For each cause that is suspected it fits again with that cause mended, and warns if an estimate
// moves. If none does, the finding is only a note.
func checkData(ctx context.Context, fits []*Fitted, refit refitter) error {
	first := fits[0]
	s := track.Sensitivity{Area: true, Steps: true, WithError: track.FitErrorOption,
		Exact:    first.Options.Error.none(),
		Resident: first.ConstantMean() && slices.ContainsFunc(fits, (*Fitted).Stationary)}
	found := make([][]track.Suspicion, len(first.Tracks))
	if err := work.For(ctx, len(found), func(_, k int) error { found[k] = track.Suspicions(first.Tracks[k], s); return nil }); err != nil {
		return err
	}
	for _, cause := range slices.Backward(track.CheckedCauses) {
		var suspects, likely []track.Suspicion
		for _, one := range slices.Concat(found...) {
			if one.Cause == cause {
				if suspects = append(suspects, one); one.Misleads(s) {
					likely = append(likely, one)
				}
			}
		}
		if suspects == nil {
			continue
		}
		var mended []*Fitted
		if cause != track.RangeShift && !slices.ContainsFunc(fits, (*Fitted).slow) && (likely == nil || first.fixes() <= mostRefitted[cause]) {
			tracks, e := mend(first, found, cause)
			if mended, _ = refit(ctx, tracks, e); ctx.Err() != nil { // without a second fit, the track's own evidence decides
				return ctx.Err()
			}
		}
		for _, f := range fits {
			misled := likely != nil
			if mended != nil {
				misled = f.misledBy(cause, mended, f == first)
			} else if cause == track.RangeShift && !f.Stationary() && !suspects[0].Plain {
				continue
			}
			switch {
			case misled && likely != nil:
				f.Warnings = slices.Concat(track.Messages(likely), f.Warnings)
			case misled:
				f.Warnings = slices.Concat(track.Messages(suspects), f.Warnings)
			case cause != track.CloseFixes && len(f.Tracks) == 1:
				f.Notes = append(f.Notes, suspects[0].Seen+" That changes the estimates little.")
			}
		}
	}
	return nil
}

// slow reports whether fitting again would take long.
func (f *Fitted) slow() bool { return f.Model.spec.Serial || f.serial() }

// mend returns a fit's tracks and location error with one cause put right.
func mend(f *Fitted, found [][]track.Suspicion, cause track.Cause) (track.Tracks, LocationError) {
	if cause == track.CloseFixes {
		return f.Tracks, LocationError{Estimate: true}
	}
	tracks := slices.Clone(f.Tracks)
	for k := range tracks {
		if i := slices.IndexFunc(found[k], func(s track.Suspicion) bool { return s.Cause == cause }); i >= 0 {
			tracks[k] = track.WithoutSpans(tracks[k], found[k][i].Spans)
		}
	}
	return tracks, f.Options.Error
}

// misledBy compares a fit with that of the same model to the mended data. The best fit is also
// compared with the best of the mended ones, since a cause may decide which model wins.
func (f *Fitted) misledBy(cause track.Cause, mended []*Fitted, best bool) bool {
	const clearGain = 6 // of AIC; location error that is not there gains this much once in 400 fits
	for k, other := range mended {
		same := other.Model.spec == f.Model.spec && other.Options.Isotropic == f.Options.Isotropic
		switch {
		case !same && !(best && k == 0):
		case cause == track.CloseFixes && other.AIC > f.AIC-clearGain:
		case f.movedFrom(other), cause == track.CloseFixes && other.Model.spec != f.Model.spec:
			return true
		}
	}
	return false
}

// movedFrom reports whether an estimate that both fits have lies most of the way to the end of the other's interval.
func (f *Fitted) movedFrom(other *Fitted) bool {
	const share = 0.75
	beyond := func(a, b table.Estimate) bool {
		return a.Value > b.Value+share*(b.High-b.Value) || a.Value < b.Value-share*(b.Value-b.Low)
	}
	return slices.ContainsFunc(f.Model.Parameters(), func(name string) bool {
		return other.Model.has(name) && (beyond(f.Param(name), other.Param(name)) || beyond(other.Param(name), f.Param(name)))
	})
}
