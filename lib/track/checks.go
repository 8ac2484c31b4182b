package track

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track/internal/chain"
)

// Cause is a kind of thing that [Diagnose] finds in a track.
type Cause string

// The causes. If a track has several, mend them in this order.
const (
	StillPeriod    Cause = "still period"
	WildFixes      Cause = "wild fixes"
	CloseFixes     Cause = "close fixes"
	RangeShift     Cause = "range shift"
	Distortion     Cause = "distortion"
	LongGaps       Cause = "long gaps"
	ScheduleChange Cause = "schedule change"
)

// Finding is one thing about one animal's track that can change the result of an analysis.
type Finding struct {
	ID      string
	Cause   Cause
	Serious bool     // it is likely to move an estimate beyond its interval, and so is a warning
	Spans   [][2]int // the fixes concerned: each span runs from its first index up to, but not including, its second

	Summary string // what was found, in a few words
	Effect  string // why it matters, in a few words
	Call    string // the Go code that mends it
	Message string // all of that in sentences
}

// Suspicion is a finding with what the analyses need in order to weigh it.
//
//spoor:support
type Suspicion struct {
	Finding
	Seen string // the first sentence of the message

	onRange, onSteps bool // what it is likely to change
	Plain            bool // a shift is too clear even for movement with no range
}

// Sensitivity says what an analysis can be misled by.
//
//spoor:support
type Sensitivity struct {
	Area      bool   // it rests on how the fixes are spread
	Resident  bool   // it assumes one range for the whole track
	Steps     bool   // it rests on the steps between fixes
	Exact     bool   // it takes the fixes as exact
	WithError string // how to make it allow for location error, if it can
}

// fewestChecked is the fewest fixes in which one can be seen to differ from the others.
const fewestChecked = 10

// Doubts returns the tracks' own warnings, and one for each thing in them that would mislead an analysis.
//
//spoor:support
func Doubts(tracks Tracks, s Sensitivity) []string {
	all := AllWarnings(tracks)
	byCause := map[Cause][]Suspicion{}
	for _, t := range tracks {
		for _, found := range Suspicions(t, s) {
			if found.Misleads(s) {
				byCause[found.Cause] = append(byCause[found.Cause], found)
			}
		}
	}
	for _, cause := range CheckedCauses {
		all = append(all, Messages(byCause[cause])...)
	}
	return all
}

// CheckedCauses are those that every analysis looks for.
//
//spoor:support
var CheckedCauses = []Cause{StillPeriod, WildFixes, CloseFixes, RangeShift}

// Messages returns the messages for the findings of one cause. Of many animals, only the first gets a message of its own.
//
//spoor:support
func Messages(found []Suspicion) (all []string) {
	const most = 3
	var others []string
	for k, one := range found {
		if k == 0 || len(found) <= most {
			all = append(all, one.Message)
		} else {
			others = append(others, one.ID)
		}
	}
	if others != nil {
		all[0] += fmt.Sprintf(" The same cause (%s) is found in %s; lib.Diagnose gives the call for each.", found[0].Cause, words.Quote(others))
	}
	return all
}

// OfSpread is the sensitivity of a range that is drawn about the fixes.
//
//spoor:support
var OfSpread = Sensitivity{Area: true, Resident: true}

// FromArgos reports whether the track has Argos classes or error ellipses.
//
//spoor:support
func FromArgos(t *Track) bool { return t.ArgosClass != nil || t.SemiMinor != nil }

// Misleads reports whether the finding is likely to change the result of such an analysis.
func (found Suspicion) Misleads(s Sensitivity) bool {
	return found.onRange && s.Area || found.onSteps && s.Steps
}

// Suspicions checks a valid track. Each check sees it without the fixes that those before it found.
//
//spoor:support
func Suspicions(t *Track, s Sensitivity) (all []Suspicion) {
	if t.Len() < fewestChecked {
		return nil
	}
	fixes := FixesOf(t)
	first, last := t.findStillEnds()
	if first.Len()+last.Len() > 0 {
		all, fixes = append(all, t.stillEnds(first, last)), fixes.Slice(first.To, last.From)
	}
	if fixes.Len() < fewestChecked {
		return all
	}
	wild, leap := fixes.Wild()
	tame := fixes.Without(wild)
	original := func(i int) int { // the index in the track of a tame fix
		if i >= tame.Len() {
			return last.From
		}
		i, _ = slices.BinarySearch(t.T, tame.T[i])
		return i
	}
	if wild != nil {
		found := t.wildFixes(spansOf(wild, func(i int) int { return first.To + i }), leap)
		found.onRange = fixes.Spread() > 1.03*tame.Spread()
		found.onSteps = fixes.Roughness() > (1+1.2/math.Sqrt(float64(tame.Len())))*tame.Roughness()
		all = append(all, found)
	}
	if tame.Len() < fewestChecked {
		return all
	}
	if s.Exact && !FromArgos(t) { // Argos fixes are never exact, however far apart
		if near := tame.Close(); near.Suspect {
			all = append(all, t.closeFixes(near, spansOf(near.Fixes, original), s.WithError))
		}
	}
	if s.Resident {
		if shift := tame.Shift(); shift.Evidence > 1 && shift.Factor > leastShift {
			shift.Left, shift.Arrived, shift.Until = original(shift.Left), original(shift.Arrived), original(shift.Until)
			all = append(all, t.rangeShift(shift, first.To, last.From))
		}
	}
	return all
}

func (t *Track) findStillEnds() (first, last chain.Stay) {
	if FromArgos(t) {
		return FixesOf(t).StillEnds(3000)
	}
	return FixesOf(t).StillEnds(60)
}

// leastShift is the least factor by which a shift must enlarge the range. Every real range drifts a little.
const leastShift = 1.15

// FixesOf returns the track's times and positions for the checks, without copying them.
//
//spoor:support
func FixesOf(t *Track) chain.Fixes { return chain.Fixes{T: t.T, X: t.X, Y: t.Y} }

// spansOf joins neighbouring fixes, after index has turned each into one of the track.
func spansOf(fixes []int, index func(int) int) (spans [][2]int) {
	for k := 0; k < len(fixes); {
		from := k
		for k++; k < len(fixes) && fixes[k] == fixes[k-1]+1; {
			k++
		}
		spans = append(spans, [2]int{index(fixes[from]), index(fixes[k-1]) + 1})
	}
	return spans
}

// WithoutSpans returns a new track that lacks the fixes of some spans, which are in order.
//
//spoor:support
func WithoutSpans(t *Track, spans [][2]int) *Track {
	return Where(t, func(i int) bool {
		for len(spans) > 0 && i >= spans[0][1] {
			spans = spans[1:]
		}
		return len(spans) == 0 || i < spans[0][0]
	})
}

func (t *Track) newSuspicion(f Finding, seen, advice string) Suspicion {
	f.ID, f.Message = t.ID, seen+" "+advice
	return Suspicion{Finding: f, Seen: seen}
}

func (t *Track) when(i int) string { return table.CellText(t.timeCell(i)) }

func (t *Track) stillEnds(first, last chain.Stay) Suspicion {
	f := Finding{Cause: StillPeriod, Effect: "the range and the speed come out wrong", Call: fmt.Sprintf("track.Slice(%d, %d)", first.To, last.From)}
	var seen, summary []string
	for k, stay := range []chain.Stay{first, last} {
		if end := []string{"first", "last"}[k]; stay.Len() > 0 {
			duration := table.Seconds.Format(t.T[stay.To-1] - t.T[stay.From])
			f.Spans, summary = append(f.Spans, [2]int{stay.From, stay.To}), append(summary, "still for the "+end+" "+duration)
			seen = append(seen, fmt.Sprintf("The %s %s of %s (%s) lie within %s of one spot.", end, words.Fixes(stay.Len()), t.Name(), duration, table.Metres.Format(math.Ceil(stay.Radius))))
		}
	}
	f.Summary = strings.Join(summary, ", ")
	found := t.newSuspicion(f, strings.Join(seen, " "),
		"A dropped collar, a dead animal or a collar not yet fitted lies still like this, and it biases the range and the speed. Keep the other fixes with "+f.Call+".")
	share := float64(first.Len()+last.Len()) / float64(t.Len())
	found.onSteps = share > 1.2/math.Sqrt(float64(t.Len()))
	found.onRange = share > 0.03 || FixesOf(t).Spread() > 1.03*FixesOf(t).Slice(first.To, last.From).Spread()
	return found
}

func (t *Track) wildFixes(spans [][2]int, leap float64) Suspicion {
	const mostNamed = 5
	var named []string
	count := 0
	for _, span := range spans {
		for i := span[0]; i < span[1]; i++ {
			if count++; count <= mostNamed {
				named = append(named, strconv.Itoa(i))
			}
		}
	}
	if count > mostNamed {
		named = append(named, "…")
	}
	f := Finding{Cause: WildFixes, Spans: spans, Summary: "1 wild fix", Effect: "the range and the speed come out too large", Call: "lib.FindOutliers(ctx, track), then Clean()"}
	seen := fmt.Sprintf("There is a wild fix in %s: fix %s (counted from 0; %s) lies %s off the path.", t.Name(), named[0], t.when(spans[0][0]), table.Metres.Format(leap))
	if count > 1 {
		f.Summary = words.Count(count) + " wild fixes"
		seen = fmt.Sprintf("There are %s in %s: fixes %s (counted from 0) lie up to %s off the path.", f.Summary, t.Name(), strings.Join(named, ", "), table.Metres.Format(leap))
	}
	return t.newSuspicion(f, seen, "One such outlier can decide the result. Look with lib.FindOutliers(ctx, track), and go on with the track that its Clean() returns.")
}

func thinCall(near chain.Close) string {
	return fmt.Sprintf("track.Thin(%.0f*lib.Minute)", math.Ceil(2*near.Limit/table.Minute))
}

// BurstWarnings is for a Brownian model, whose variance comes out far too small where most steps are
// so short that the animal keeps its heading through them.
//
//spoor:support
func BurstWarnings(t *Track) []string {
	if t.Len() < fewestChecked {
		return nil
	}
	near := FixesOf(t).Close()
	if !(near.Roughness < 0.5) {
		return nil
	}
	return []string{fmt.Sprintf("The fixes of %s come in bursts, about %s apart. Those short steps make the motion variance far too small for the long steps between the bursts. Use %s.",
		t.Name(), table.Seconds.Format(near.Interval), thinCall(near))}
}

func (t *Track) closeFixes(near chain.Close, spans [][2]int, withError string) Suspicion {
	f := Finding{Cause: CloseFixes, Spans: spans, Effect: "location error is taken for movement",
		Summary: fmt.Sprintf("%s about %s after another", words.Fixes(len(near.Fixes)), table.Seconds.Format(near.Interval)),
		Call:    thinCall(near)}
	seen := fmt.Sprintf("%s of %s come only about %s after the fix before.", words.Fixes(len(near.Fixes)), t.Name(), table.Seconds.Format(near.Interval))
	if len(near.Fixes) == 1 {
		seen = fmt.Sprintf("Two fixes of %s (%d and %d, counted from 0) are only %s apart.", t.Name(), spans[0][0]-1, spans[0][0], table.Seconds.Format(near.Interval))
	}
	advice := "Use " + f.Call + "."
	if withError != "" {
		advice = "Set " + withError + ", or use " + f.Call + "."
	}
	found := t.newSuspicion(f, seen, "Over so short a time, location error looks like fast movement, and biases the estimates. "+advice)
	found.onSteps = near.Noisy
	return found
}

// rangeShift describes a shift in the fixes from `from` up to `to`.
func (t *Track) rangeShift(shift chain.Shift, from, to int) Suspicion {
	f := Finding{Cause: RangeShift, Spans: [][2]int{{shift.Arrived, shift.Until}}, Effect: "one range for the whole track is too large",
		Summary: "the range shifts by " + table.Metres.Format(shift.Distance),
		Call:    fmt.Sprintf("track.Slice(%d, %d) and track.Slice(%d, %d)", from, shift.Left+1, shift.Arrived, shift.Until)}
	seen := fmt.Sprintf("The range of %s shifts by %s after %s", t.Name(), table.Metres.Format(shift.Distance), t.when(shift.Left))
	if shift.Until < to {
		seen += ", and back at about " + t.when(shift.Until)
	}
	found := t.newSuspicion(f, seen+", as in a migration or a dispersal.",
		fmt.Sprintf("One range for the whole track is at least %.1f times as large as that of a part. Analyse the parts separately: %s.", shift.Factor, f.Call))
	found.onRange, found.Plain = true, shift.Evidence > 2
	return found
}
