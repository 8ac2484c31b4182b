package trackio

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/column"
)

// Reason is why a row was dropped.
type Reason int32

// The reasons, in the order in which they are applied. A row is unreadable as soon as a cell of it is.
const (
	NotVisible Reason = iota
	Outlier
	NoPosition
	ZeroPosition
	NoAnimal
	NoTime
	SameTime
	Unreadable
	Reasons // their number
)

// verdicts holds each row's animal, or −1 − reason for a row that is dropped.
type verdicts struct{ animal []int32 }

func (v *verdicts) wanted(row int) bool         { return v.animal[row] >= 0 }
func (v *verdicts) drop(row int, reason Reason) { v.animal[row] = -1 - int32(reason) }

// part is one table's rows, read but not yet sorted.
type part struct {
	verdicts
	positions
	quality
	name    string // the table's
	ids     []string
	unnamed bool // the one ID is the file's name
	t       []float64
	elapsed bool
	others  []column.Column

	step  float64              // see stamp.Times
	blame func(row int) string // names a row's time in a message
}

// readPart reads a table. baseName is the ID if the table names no animal.
func (s *sheet) readPart(baseName string) (*part, error) {
	if !s.Wanted || s.Rows == 0 {
		return nil, s.explainEmpty()
	}
	p := &part{name: s.Name(), verdicts: verdicts{make([]int32, s.Rows)}}
	s.hideOthersIfOurs()
	columns, err := s.findPositions()
	if err != nil {
		return nil, err
	}
	s.applyFlags(&p.verdicts)
	if p.positions, err = s.readPositions(columns, &p.verdicts); err != nil {
		return nil, err
	}
	ids, err := s.readAnimals(p, baseName)
	if err != nil {
		return nil, err
	}
	times, source, err := s.readTimes(&p.verdicts)
	if err != nil {
		return nil, err
	}
	for i, t := range times.T {
		if p.wanted(i) && math.IsNaN(t) {
			p.drop(i, NoTime)
		}
	}
	if p.t, p.elapsed = times.T, times.Elapsed; s.TimeLayout == "" {
		p.step = times.Step
	}
	p.blame = func(row int) string {
		return fmt.Sprintf("%s, column %q: %q", s.Place(row), source.Name, source.At(row))
	}
	if err := s.checkUnreadable(&p.verdicts); err != nil {
		return nil, err
	}
	if p.quality, err = s.readQuality(&p.positions); err != nil {
		return nil, err
	}
	if err := s.settleAnimals(p, ids); err != nil {
		return nil, err
	}
	p.others = s.others()
	return p, s.ctx.Err()
}

// explainEmpty says what a table lacks, from its header alone.
func (s *sheet) explainEmpty() error {
	if s.Wanted {
		return fmt.Errorf("%s has a header but no rows", s.Name())
	}
	for _, option := range [][2]string{{"Time", s.Time}, {"Date", s.Date}, {"Lon", s.Lon}, {"Lat", s.Lat}, {"X", s.X}, {"Y", s.Y}} {
		if _, err := s.find(role{}, option[0], option[1]); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(s.names, func(name string) bool { _, ok := decimal(name); return ok }) {
		return fmt.Errorf("%s has no header: its first row is %.30q. Add a row above it that names the columns, such as id, timestamp, longitude, latitude",
			s.Name(), s.names[:min(len(s.names), 12)])
	}
	if s.timeColumn() == "" && !slices.ContainsFunc(s.names, isTimeName) {
		return s.lacks(noTimes)
	}
	return s.lacksPositions()
}

// applyFlags drops the rows that are not visible or are marked as outliers.
func (s *sheet) applyFlags(rows *verdicts) {
	if s.KeepFlagged {
		return
	}
	var flags []*column.Column
	if c := s.optional(visibleRole); c != nil {
		flags = append(flags, c)
		s.applyFlag(c, nil, false, NotVisible, rows)
	}
	valid := s.optional(validRole)
	for j, name := range s.names {
		if isOutlierFlag(name) {
			flags = append(flags, &s.Columns[j])
			s.applyFlag(&s.Columns[j], valid, true, Outlier, rows)
		}
	}
	s.take("flags", flags...)
}

// applyFlag drops the rows in which a flag has the bad value, unless `unless` is true there.
func (s *sheet) applyFlag(c, unless *column.Column, bad bool, reason Reason, rows *verdicts) {
	previous, drop, strange := "", false, ""
	for i := range s.Rows {
		if cell := c.At(i); cell != previous {
			value, ok := truth(cell)
			if previous, drop = cell, ok && value == bad; !ok && !column.Missing(cell) && (i > 0 || !s.isUnitsRow()) {
				strange = cell
			}
		}
		if drop && rows.wanted(i) && (unless == nil || !isTrue(unless.At(i))) {
			rows.drop(i, reason)
		}
	}
	if strange != "" {
		s.warn("The column %q holds %.30q, which is neither true nor false; those rows were kept.", c.Name, strange)
	}
}
