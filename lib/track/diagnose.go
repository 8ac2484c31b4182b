package track

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track/internal/chain"
)

// Diagnosis is what [Diagnose] found in a study. It shows itself as a picture and a table.
//
//spoor:result Diagnosis 1
type Diagnosis struct {
	Tracks   Tracks
	Findings []Finding // in the order of the tracks

	// Warnings are the messages of the serious findings, and the tracks' own warnings. Notes are the
	// messages of the other findings.
	Notes, Warnings []string
}

// Diagnose looks over a whole study before any fit. For each animal it looks for wild fixes, still
// periods, fixes that are too close in time, a migration or a shifted range, a projection that distorts,
// long gaps and changes of schedule. It changes nothing: each finding names the call that mends it.
// For one animal, pass lib.Tracks{track}.
func Diagnose(ctx context.Context, tracks Tracks) (*Diagnosis, error) {
	if err := tracks.Require(1); err != nil {
		return nil, err
	}
	found := make([][]Finding, len(tracks))
	if err := work.For(ctx, len(tracks), func(_, k int) error { found[k] = tracks[k].findings(); return nil }); err != nil {
		return nil, err
	}
	d := &Diagnosis{Tracks: slices.Clone(tracks), Findings: slices.Concat(found...), Warnings: AllWarnings(tracks)}
	for _, f := range d.Findings {
		if f.Serious {
			d.Warnings = words.AppendDistinct(d.Warnings, f.Message)
		} else {
			d.Notes = append(d.Notes, f.Message)
		}
	}
	return d, nil
}

func (t *Track) findings() (all []Finding) {
	everything := Sensitivity{Area: true, Resident: true, Steps: true, Exact: true, WithError: FitErrorOption}
	from, to := 0, t.Len() // the fixes between still ends
	for _, found := range Suspicions(t, everything) {
		found.Serious = found.Misleads(everything)
		all = append(all, found.Finding)
		for _, span := range found.Spans {
			if found.Cause == StillPeriod && span[0] == 0 {
				from = span[1]
			} else if found.Cause == StillPeriod {
				to = span[0]
			}
		}
	}
	if warning := t.distortionWarning(); warning != "" {
		distances, _ := t.distortion()
		all = append(all, Finding{ID: t.ID, Cause: Distortion, Serious: true, Spans: [][2]int{{0, t.Len()}}, Message: warning,
			Summary: fmt.Sprintf("distances are off by %.0f%%", 100*distances), Effect: "areas and speeds are not those on the ground", Call: "track.Reproject(nil)"})
	}
	if t.Len() < fewestChecked {
		return all
	}
	if rests := FixesOf(t).Slice(from, to).Rests(); rests != nil {
		all = append(all, t.rests(rests, from))
	}
	schedule := FixesOf(t).Schedule()
	return slices.Concat(all, t.longGaps(schedule), t.scheduleChanges(schedule))
}

// FitErrorOption is how a movement model is made to allow for location error.
//
//spoor:support
const FitErrorOption = "FitOptions.LocationError to lib.LocationError{Estimate: true}"

func (t *Track) rests(rests []chain.Stay, offset int) Finding {
	f := Finding{Cause: StillPeriod, Effect: "rest and travel are averaged"}
	longest, total := [2]int{0, 1}, 0.0
	duration := func(span [2]int) float64 { return t.T[span[1]-1] - t.T[span[0]] }
	for _, rest := range rests {
		span := [2]int{offset + rest.From, offset + rest.To}
		if f.Spans, total = append(f.Spans, span), total+duration(span); duration(span) > duration(longest) {
			longest = span
		}
	}
	f.Summary = "still for " + table.Seconds.Format(total)
	f.Call = fmt.Sprintf("track.Filter(func(f lib.Fix) bool { return f.Index < %d || f.Index >= %d })", longest[0], longest[1])
	return t.newSuspicion(f, fmt.Sprintf("For %s in all, %s stays within %s of one spot, as at a den or a nest.", table.Seconds.Format(total), t.Name(), table.Metres.Format(rests[0].Radius)),
		"A model averages over rest and travel. To leave out the longest stay, use "+f.Call+".").Finding
}

// longGaps finds the intervals of over ten times the usual one, if they hold a twentieth of the time.
func (t *Track) longGaps(schedule []chain.Rate) []Finding {
	f := Finding{Cause: LongGaps, Effect: "the path in a gap is a guess"}
	total, longest, shortest := 0.0, 0.0, math.Inf(1)
	for _, rate := range schedule {
		for i := rate.From + 1; i < min(rate.To+1, t.Len()); i++ {
			if gap := t.T[i] - t.T[i-1]; gap > 10*rate.Interval {
				f.Spans, total, longest, shortest = append(f.Spans, [2]int{i - 1, i + 1}), total+gap, max(longest, gap), min(shortest, 10*rate.Interval)
			}
		}
	}
	if total < t.Duration()/20 {
		return nil
	}
	f.Summary = fmt.Sprintf("gaps of up to %s", table.Seconds.Format(longest))
	f.Call = fmt.Sprintf("track.SplitAtGaps(%.3g*lib.Hour)", shortest/table.Hour)
	return []Finding{t.newSuspicion(f, fmt.Sprintf("Gaps of up to %s take %.0f%% of the time of %s.", table.Seconds.Format(longest), 100*total/t.Duration(), t.Name()),
		"lib.Fit allows for them. For a range, set AKDEOptions.Weights; for a path or a distance, use "+f.Call+".").Finding}
}

func (t *Track) scheduleChanges(schedule []chain.Rate) []Finding {
	if len(schedule) < 2 {
		return nil
	}
	f := Finding{Cause: ScheduleChange, Effect: "densely sampled periods count for too much", Call: "lib.AKDEOptions{Weights: true}"}
	least, most := math.Inf(1), 0.0
	for k, rate := range schedule {
		if least, most = min(least, rate.Interval), max(most, rate.Interval); k > 0 {
			f.Spans = append(f.Spans, [2]int{rate.From, rate.From + 1})
		}
	}
	f.Summary = fmt.Sprintf("intervals from %s to %s", table.Seconds.Format(least), table.Seconds.Format(most))
	return []Finding{t.newSuspicion(f, fmt.Sprintf("The schedule of %s changes, first at about %s, with usual %s.", t.Name(), t.when(schedule[1].From), f.Summary),
		fmt.Sprintf("For a range, set AKDEOptions.Weights; to compare steps, use track.Thin(%.3g*lib.Hour).", most/table.Hour)).Finding}
}

// Check returns an error if the diagnosis is nil, or its findings no longer fit its tracks.
func (d *Diagnosis) Check() error {
	if d == nil {
		return errors.New("the diagnosis is nil; get one from lib.Diagnose")
	}
	for _, f := range d.Findings {
		if !slices.ContainsFunc(d.Tracks, f.fits) {
			return fmt.Errorf("a finding for %q does not fit any of the tracks; call lib.Diagnose again", f.ID)
		}
	}
	return d.Tracks.Require(1)
}

func (f Finding) fits(t *Track) bool {
	outside := func(span [2]int) bool { return span[0] < 0 || span[0] > span[1] || span[1] > t.Len() }
	return t != nil && t.ID == f.ID && !slices.ContainsFunc(f.Spans, outside)
}

// Of returns the findings for one animal.
func (d *Diagnosis) Of(id string) (findings []Finding) {
	for _, f := range d.Findings {
		if f.ID == id {
			findings = append(findings, f)
		}
	}
	return findings
}

// Table gives each animal a row: what is wrong, why it matters, and the call that mends it. Findings
// that are not serious are in the last column, and Notes explains them.
func (d *Diagnosis) Table() *table.Table {
	if err := d.Check(); err != nil {
		return &table.Table{Title: "Diagnosis", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable("", "Animal", "Fixes", "What is wrong", "Why it matters", "What mends it", "Worth knowing")
	troubled := 0
	for _, t := range d.Tracks {
		var wrong, effects, calls, remarks []string
		for _, f := range d.Of(t.ID) {
			if f.Serious {
				wrong, effects, calls = append(wrong, f.Summary), append(effects, f.Effect), append(calls, f.Call)
			} else {
				remarks = append(remarks, f.Summary)
			}
		}
		if wrong == nil {
			wrong = []string{"nothing found"}
		} else {
			troubled++
		}
		tab.Add(t.ID, t.Len(), strings.Join(wrong, "; "), strings.Join(effects, "; "), strings.Join(calls, "; "), strings.Join(remarks, "; "))
	}
	tab.Title = fmt.Sprintf("Diagnosis: %s of %s tracks need attention", words.Count(troubled), words.Count(len(d.Tracks)))
	const mostNotes = 6
	if tab.Notes, tab.Warnings = d.Notes, d.Warnings; len(d.Notes) > mostNotes {
		tab.Notes = append(slices.Clone(d.Notes[:mostNotes]), fmt.Sprintf("The field Notes holds %s more.", words.Count(len(d.Notes)-mostNotes)))
	}
	return tab
}

// Clean returns the tracks without the wild fixes and the still periods that were found. Look at those
// first, since a den or a nest is also still. The other findings need a decision of yours, and stay.
func (d *Diagnosis) Clean() (Tracks, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}
	return d.Tracks.Apply(func(t *Track) (*Track, error) {
		bad := make([]bool, t.Len())
		for _, finding := range d.Of(t.ID) {
			for _, span := range finding.Spans {
				for i := max(span[0], 0); i < min(span[1], t.Len()) && (finding.Cause == WildFixes || finding.Cause == StillPeriod && finding.Serious); i++ {
					bad[i] = true
				}
			}
		}
		return Where(t, func(i int) bool { return !bad[i] }), nil
	})
}
