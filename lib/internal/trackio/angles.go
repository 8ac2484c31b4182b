package trackio

import (
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/column"
)

// withMinutes joins a column of whole degrees to the minutes and seconds that stand apart from it.
func (s *sheet) withMinutes(degrees *column.Column, r role) *column.Column {
	part := func(units ...string) *column.Column {
		var names []string
		for known := range strings.FieldsSeq(r.names) {
			for _, unit := range units {
				names = append(names, known+unit)
			}
		}
		return s.optional(role{names: strings.Join(names, " ")})
	}
	minutes, seconds := part("min", "minute", "minutes"), part("sec", "second", "seconds")
	if minutes == nil {
		return degrees
	}
	for i := range s.Rows { // beside decimal degrees, "lat_min" is a minimum or a second spelling
		if value, ok := decimal(degrees.At(i)); ok && value != math.Trunc(value) {
			return degrees
		}
	}
	s.take("position", minutes, seconds)
	joined := column.Collect(degrees.Name, s.Rows, func(i int) string {
		if noPosition(degrees.At(i)) || noPosition(minutes.At(i)) {
			return ""
		}
		text := degrees.At(i) + " " + strings.TrimPrefix(minutes.At(i), "-")
		if seconds != nil && !noPosition(seconds.At(i)) {
			text += " " + strings.TrimPrefix(seconds.At(i), "-")
		}
		return text
	})
	return &joined
}

// hemisphereLetters returns the column that gives the hemisphere of each longitude or latitude, or
// nil. A column named just "hemisphere" is known by its first cell. Beside degrees that say for
// themselves where they are, it means something else, such as where a bird breeds.
func (s *sheet) hemisphereLetters(values []float64, r role, sides [2]string) *column.Column {
	if letters := s.optional(r); letters != nil {
		return letters
	}
	letters := s.optional(role{names: "hemisphere"})
	if letters == nil || sideOf(letters.First(), sides) < 0 || slices.ContainsFunc(values, func(v float64) bool { return v < 0 || v > 180 }) {
		return nil
	}
	return letters
}

var (
	eastWest   = [2]string{"east", "west"}
	northSouth = [2]string{"north", "south"}
)

// sideOf returns which of two hemispheres a text names, as "S", "South" and "degrees_south" do, or −1.
func sideOf(text string, sides [2]string) int {
	key := Key(text)
	for _, unit := range []string{"degrees", "degree", "deg"} {
		key = strings.TrimPrefix(key, unit)
	}
	return slices.IndexFunc(sides[:], func(side string) bool { return key == side[:1] || key == side || key == side+"ern" })
}

// orient turns radians into degrees, and gives unsigned ones their sign: from a column of letters,
// as loggers write, or from the column's own name, as "Longitude (W)".
func (s *sheet) orient(values []float64, c, letters *column.Column, sides [2]string, rows *verdicts) error {
	if s.inRadians(c) {
		for i := range values {
			values[i] *= 180 / math.Pi
		}
	}
	always := sideOf(remark(s.fullName(c)), sides) == 1
	if letters == nil && !always {
		return nil
	}
	s.take("position", letters)
	for i := range values {
		side := 1
		if !always {
			side = sideOf(letters.At(i), sides)
		}
		switch {
		case side == 1:
			values[i] = -math.Abs(values[i])
		case side < 0 && rows.wanted(i) && !column.Missing(letters.At(i)):
			fault := s.fault(i, letters, "%.30q is neither %s nor %s; write their first letters, or remove the column", letters.At(i), sides[0], sides[1])
			if err := s.unreadable(rows, i, fault); err != nil {
				return err
			}
		}
	}
	return nil
}
