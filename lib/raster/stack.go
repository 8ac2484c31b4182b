package raster

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"spoor/lib/internal/fault"
	"spoor/lib/track"
)

// RasterStack is a [Covariate] that changes with time, such as snow depth or greenness. Make one with
// [NewRasterStack]. lib.FitSSF and lib.FitRSF use it.
type RasterStack struct {
	name    string
	rasters []*Raster
	edges   []float64 // raster i applies from edges[i] up to edges[i+1], in Unix seconds
}

// NewRasterStack makes a covariate from two or more rasters and their dates, in rising order. Write a date
// as "2008-04-01" or "2008-04-01 12:00:00", which are in UTC, or as "2008-04-01T12:00:00+02:00".
//
// Each raster applies from its date until the next date. The last one applies for as long as the longest
// of the others. Before and after those times the covariate has no value.
func NewRasterStack(name string, dates []string, rasters []*Raster) (*RasterStack, error) {
	s := &RasterStack{name: cmp.Or(name, "stack"), rasters: slices.Clone(rasters)}
	if len(dates) != len(rasters) || len(dates) < 2 {
		return nil, fault.Errorf(fault.ErrBadOption, "%s has %d dates and %d rasters; give at least two rasters, and one date for each", s.name, len(dates), len(rasters))
	}
	var longest float64
	for i, date := range dates {
		if err := rasters[i].Err(); err != nil {
			return nil, fmt.Errorf("%s on %s: %w", s.name, date, err)
		}
		if (rasters[i].classes == nil) != (rasters[0].classes == nil) {
			return nil, fault.Errorf(fault.ErrBadOption, "only some rasters of %s have classes; call WithClasses on all of them, or on none", s.name)
		}
		at := math.NaN()
		for _, layout := range []string{time.DateOnly, time.DateTime, time.RFC3339} {
			if t, err := time.Parse(layout, date); err == nil {
				at = float64(t.Unix())
			}
		}
		if math.IsNaN(at) || i > 0 && at <= s.edges[i-1] {
			return nil, fault.Errorf(fault.ErrBadOption, `%s: date %d is %q; write the dates as "2008-04-01", in rising order`, s.name, i+1, date)
		}
		if s.edges = append(s.edges, at); i > 0 {
			longest = max(longest, at-s.edges[i-1])
		}
	}
	s.edges = append(s.edges, s.edges[len(dates)-1]+longest)
	return s, nil
}

// Name returns what formulas and tables call the covariate.
func (s *RasterStack) Name() string {
	if s.Err() != nil {
		return "the stack"
	}
	return s.name
}

// At returns NaN, because a stack has a value only at a given time. See [RasterStack.On].
func (s *RasterStack) At(_, _ float64) float64 { return math.NaN() }

// On returns the raster that applies at a time in Unix seconds, or nil if none does.
func (s *RasterStack) On(t float64) *Raster {
	if s.Err() != nil || period(s.edges, t) < 0 {
		return nil
	}
	return s.rasters[period(s.edges, t)]
}

// period returns the i for which t is from edges[i] up to edges[i+1], or −1.
func period(edges []float64, t float64) int {
	i, onEdge := slices.BinarySearch(edges, t)
	if !onEdge {
		i--
	}
	if i >= len(edges)-1 {
		return -1
	}
	return i
}

// Err returns an error if the stack is empty.
func (s *RasterStack) Err() error {
	if s == nil || s.rasters == nil {
		return fault.Errorf(fault.ErrBadOption, "the stack is nil or empty; make it with lib.NewRasterStack")
	}
	return nil
}

// String names the stack, and the times that it covers.
func (s *RasterStack) String() string {
	if err := s.Err(); err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s, %d rasters from %s until %s UTC", s.name, len(s.rasters),
		track.TimeOfUnix(s.edges[0]).UTC().Format(time.DateTime), track.TimeOfUnix(s.edges[len(s.rasters)]).UTC().Format(time.DateTime))
}
