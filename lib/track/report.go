package track

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// ReadReport says how tracks were read. All the tracks of one reading share it, and pass it on to
// those that are cut from them.
type ReadReport struct {
	Files   []string
	Formats []string // as "UTF-8 text, separated by commas"
	Columns []string // which column served as what
	Layouts []string // of the times

	Rows, Kept int
	Dropped    DroppedRows
	Skipped    []string // what else was passed over, as "waypoints: 3"

	Credit   string // of a public data set
	Warnings []string
}

// DroppedRows counts the rows that were left out, each under the first reason that applies.
type DroppedRows struct {
	NotVisible   int // Movebank's "visible" is false
	Outlier      int // a column flags it
	NoPosition   int
	ZeroPosition int // exactly 0/0, as tags write for a failed fix
	NoAnimal     int // the row names no animal, but other rows do
	NoTime       int
	SameTime     int // a better or an earlier row of the same animal has the same time
	Unreadable   int // see [ReadOptions].SkipUnreadable; or the file ends in the middle of the row
}

func (d *DroppedRows) byReason() [trackio.Reasons]*int {
	return [...]*int{
		trackio.NotVisible: &d.NotVisible, trackio.Outlier: &d.Outlier, trackio.NoPosition: &d.NoPosition,
		trackio.ZeroPosition: &d.ZeroPosition, trackio.NoAnimal: &d.NoAnimal, trackio.NoTime: &d.NoTime, trackio.SameTime: &d.SameTime,
		trackio.Unreadable: &d.Unreadable,
	}
}

func newReadReport(r *trackio.Report) *ReadReport {
	report := &ReadReport{Files: r.Files, Formats: r.Formats, Columns: r.Columns, Layouts: r.Layouts, Rows: r.Rows, Kept: r.Rows, Warnings: r.Warnings}
	for reason, count := range report.Dropped.byReason() {
		*count = r.Dropped[reason]
		report.Kept -= *count
	}
	for _, kind := range slices.Sorted(maps.Keys(r.Skipped)) {
		report.Skipped = append(report.Skipped, kind+": "+words.Count(r.Skipped[kind]))
	}
	return report
}

// notes puts the report in sentences.
func (r *ReadReport) notes() []string {
	files := strings.Join(r.Files, ", ")
	if len(r.Files) > 3 {
		files = fmt.Sprintf("%s and %d more files", r.Files[0], len(r.Files)-1)
	}
	var reasons []string
	for reason, count := range r.Dropped.byReason() {
		if *count > 0 {
			reasons = append(reasons, fmt.Sprintf("%s: %s", trackio.Reason(reason), words.Count(*count)))
		}
	}
	dropped := "none dropped"
	if reasons != nil {
		dropped = fmt.Sprintf("%s dropped (%s)", words.Count(r.Rows-r.Kept), strings.Join(reasons, "; "))
	}
	notes := []string{
		fmt.Sprintf("Read %s rows from %s (%s): %s kept, %s.", words.Count(r.Rows), files, strings.Join(r.Formats, "; "), words.Count(r.Kept), dropped),
		"Columns: " + strings.Join(r.Columns, "; ") + ".",
		"Times: " + strings.Join(r.Layouts[:min(len(r.Layouts), 3)], "; ") + ".",
	}
	if r.Skipped != nil {
		notes = append(notes, "Skipped "+strings.Join(r.Skipped, "; ")+".")
	}
	if r.Credit != "" {
		notes = append(notes, r.Credit)
	}
	return notes
}

// String returns the report in sentences.
func (r *ReadReport) String() string {
	if r == nil {
		return "not read from a file"
	}
	return (&table.Table{Notes: r.notes(), Warnings: r.Warnings}).String()
}

// degreesShown is about how many fixes of a track its table checks against their degrees, to stay instant.
const degreesShown = 10_000

// Table lists each track's fixes, first and last time and usual interval, above the reading report.
func (tracks Tracks) Table() *table.Table {
	tab := table.NewTable("", "Animal", "Fixes", "First", "Last", "Duration", "Median interval")
	var reports []*ReadReport
	var projections, columns []string
	fixes := 0
	for _, t := range tracks {
		if err := t.Require(1); err != nil {
			tab.Warnings = append(tab.Warnings, err.Error())
			continue
		}
		if err := t.checkDegrees(1 + t.Len()/degreesShown); err != nil {
			tab.Warnings = append(tab.Warnings, err.Error())
		}
		fixes += t.Len()
		tab.Add(t.ID, t.Len(), t.timeCell(0), t.timeCell(t.Len()-1), table.Seconds.Of(t.Duration()), t.intervalCell())
		reports, projections = words.AppendDistinct(reports, t.Report), words.AppendDistinct(projections, t.Projection.String())
		columns, tab.Warnings = words.AppendDistinct(columns, t.ColumnNames()...), words.AppendDistinct(tab.Warnings, Warnings(t)...)
	}
	tab.Title = fmt.Sprintf("%s tracks, %s", words.Count(len(tracks)), words.Fixes(fixes))
	if len(tracks) == 1 {
		tab.Title = "1 track, " + words.Fixes(fixes)
	}
	for _, report := range reports {
		if report != nil {
			ofFile := slices.DeleteFunc(slices.Clone(report.Warnings), func(warning string) bool { return Mentions(warning, distortionPhrase) })
			tab.Notes, tab.Warnings = append(tab.Notes, report.notes()...), words.AppendDistinct(tab.Warnings, ofFile...)
		}
	}
	if columns != nil {
		tab.Notes = append(tab.Notes, "Other columns: "+words.Quote(columns)+".")
	}
	switch {
	case len(projections) > 1:
		tab.Warnings = append(tab.Warnings, "The tracks are in different projections, so their x and y cannot be compared; Reproject gives them one.")
	case len(projections) == 1 && projections[0] != (*geo.Projection)(nil).String():
		tab.Notes = append(tab.Notes, "Projection: "+projections[0])
	}
	return tab
}

// timeCell is the time of a fix as a table shows it: a date in UTC, or the time elapsed.
func (t *Track) timeCell(i int) any {
	if t.Elapsed {
		return table.Seconds.Of(t.T[i])
	}
	return t.Time(i)
}

func (t *Track) intervalCell() any {
	if t.Len() < 2 {
		return nil
	}
	return table.Seconds.Of(t.MedianInterval())
}

// HTML shows the tracks' table in a notebook.
func (tracks Tracks) HTML() string { return tracks.Table().HTML() }

// String returns the tracks' table as text.
func (tracks Tracks) String() string { return tracks.Table().String() }

// Table sums the track up in one row.
func (t *Track) Table() *table.Table {
	tab := Tracks{t}.Table()
	tab.Title = ""
	return tab
}

// HTML shows the track's table in a notebook.
func (t *Track) HTML() string { return t.Table().HTML() }

// String returns the track's table as text.
func (t *Track) String() string { return t.Table().String() }
