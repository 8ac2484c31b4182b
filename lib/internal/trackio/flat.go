package trackio

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/tabular"
)

// Written is a track to be written.
type Written struct {
	Animal
	CRS     *geodesy.CRS
	Elapsed bool
}

// ownColumns are the columns that all the writers share, in order.
var ownColumns = []string{"id", "timestamp", "t", "longitude", "latitude", "x", "y",
	"hdop", "argos_class", "semi_major", "semi_minor", "ellipse_orientation", crsColumn}

// UnknownCRS stands for the coordinate system of tracks that have none.
const UnknownCRS = unknownCRS

// nameAsWritten gives a frame that was made from tracks the columns of a file that was written here,
// so that it is read in the same way.
func nameAsWritten(t *tabular.Table) {
	if t.FrameCRS == "" {
		return
	}
	header, written := t.Header(), map[string]string{"time": "timestamp", "lon": "longitude", "lat": "latitude", "orientation": "ellipse_orientation"}
	if j := slices.Index(header, "time"); j >= 0 && t.Columns[j].Type == column.Numbers {
		written["time"] = "t"
	}
	t.Columns = slices.Clone(t.Columns)
	for j, name := range header {
		if own, renamed := written[name]; renamed {
			if t.Columns[j].Name = own; slices.Contains(header, own) {
				t.Columns[slices.Index(header, own)].Name = "original_" + own
			}
		}
	}
	t.Columns = append(t.Columns, column.OfCodes(crsColumn, make([]int32, t.Rows), []string{t.FrameCRS}))
}

// hideOthersIfOurs keeps the other columns of a file that was written here from taking a role, as
// an "individual_id" that came with the fixes would from "id". Flags still count.
func (s *sheet) hideOthersIfOurs() {
	chosen := s.ID + s.Date + s.Time + s.Lon + s.Lat + s.X + s.Y + s.HDOP + s.ArgosClass + s.SemiMajor + s.SemiMinor + s.Orientation + s.ErrorSD
	if chosen != "" || !slices.Contains(s.names, crsColumn) {
		return
	}
	visible := slices.Clone(s.names)
	for j, name := range s.names {
		if !slices.Contains(ownColumns, name) && name != "time" && !isOutlierFlag(name) && visibleRole.rank(name) < 0 && validRole.rank(name) < 0 {
			visible[j] = ""
		}
	}
	if _, complete := s.judge(true)(visible); complete {
		s.names = visible
	}
	if s.TimeLayout == "" && slices.Contains(s.names, "t") && !slices.Contains(s.names, "timestamp") {
		s.TimeLayout = "seconds"
	}
}

// flat is one track as named columns of text.
type flat struct {
	id    string
	n     int
	names []string
	cells map[string]func(i int) string
}

func (f *flat) add(name string, cell func(i int) string) {
	f.names, f.cells[name] = append(f.names, name), cell
}

func (f *flat) addNumbers(name string, values []float64) {
	if values != nil {
		f.add(name, func(i int) string { return column.Format(values[i]) })
	}
}

// flatten checks that the tracks can share a file that reads back the same, and lays them out.
// A format of degrees has x and y only where they do not follow from the degrees.
func flatten(tracks []Written, format string, ofDegrees bool) ([]flat, error) {
	flats, seen := make([]flat, len(tracks)), map[string]bool{}
	for k, t := range tracks {
		switch first := tracks[0]; {
		case seen[t.ID] || column.Missing(t.ID) && (t.ID != "" || len(tracks) > 1):
			return nil, fmt.Errorf("the ID %q is empty or belongs to two tracks; give each track a name of its own", t.ID)
		case ofDegrees && t.Lon == nil:
			return nil, fmt.Errorf("%s has no longitude and latitude, which %s needs; save it as CSV, or set its Projection", t.ID, format)
		case t.Elapsed != first.Elapsed || (t.Lon == nil) != (first.Lon == nil):
			return nil, fmt.Errorf("of %s and %s, only one has dates, or only one has longitude and latitude; save them in separate files", first.ID, t.ID)
		case !t.Elapsed && (t.T[0] < -5.3e9 || t.T[len(t.T)-1] > 7.2e9):
			return nil, fmt.Errorf("the times of %s are not dates between 1802 and 2198; if they count from a start of their own, set its Elapsed", t.ID)
		}
		seen[t.ID], flats[k] = true, flattenOne(t, ofDegrees)
	}
	return flats, nil
}

func flattenOne(t Written, ofDegrees bool) flat {
	f := flat{id: t.ID, n: len(t.T), cells: map[string]func(int) string{}}
	f.add("id", func(int) string { return t.ID })
	if t.Elapsed {
		f.addNumbers("t", t.T)
	} else {
		f.add("timestamp", func(i int) string { return formatInstant(t.T[i]) })
	}
	f.addNumbers("longitude", t.Lon)
	f.addNumbers("latitude", t.Lat)
	if !ofDegrees || t.CRS == nil {
		f.addNumbers("x", t.X)
		f.addNumbers("y", t.Y)
	}
	f.addNumbers("hdop", t.HDOP)
	if t.Class != nil {
		f.add("argos_class", func(i int) string { return t.Class[i] })
	}
	f.addNumbers("semi_major", t.SemiMajor)
	f.addNumbers("semi_minor", t.SemiMinor)
	f.addNumbers("ellipse_orientation", t.Orientation)
	crs := unknownCRS
	if t.CRS != nil {
		crs = strings.TrimPrefix(t.CRS.Definition(), "+") // which a spreadsheet would take for a formula
	}
	f.add(crsColumn, func(int) string { return crs })
	for j := range t.Columns {
		name := t.Columns[j].Name
		for name == "" || name == "time" || f.cells[name] != nil || slices.Contains(ownColumns, name) {
			name = "original_" + name
		}
		f.add(name, t.Columns[j].At)
	}
	return f
}

// formatInstant writes Unix seconds with the fewest decimals that read back exactly.
func formatInstant(seconds float64) string {
	whole := math.Floor(seconds)
	var nanoseconds float64
	for _, scale := range []float64{1e3, 1e6, 1e9} {
		ticks := math.Round((seconds - whole) * scale)
		if nanoseconds = ticks * (1e9 / scale); whole+ticks/scale == seconds {
			break
		}
	}
	return time.Unix(int64(whole), int64(nanoseconds)).UTC().Format(time.RFC3339Nano)
}
