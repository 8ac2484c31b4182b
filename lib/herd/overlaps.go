package herd

import (
	"context"
	"errors"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/ud"
)

// maxOverlaps is the most ranges in one matrix.
const maxOverlaps = 2000

// OverlapMatrix is the overlap of each pair of home ranges. In a notebook it shows itself as a picture.
//
//spoor:result OverlapMatrix 1
type OverlapMatrix struct {
	IDs        []string
	Overlap    [][]table.Estimate // Overlap[i][j] is that of IDs[i] and IDs[j], as lib.Overlap estimates it
	Provenance result.Methods
	Warnings   []string
}

// Overlaps estimates the overlap of each pair of ranges, on all cores. It takes up to 2,000 ranges.
func (h *HerdFits) Overlaps(ctx context.Context) (*OverlapMatrix, error) {
	if err := h.requireRanges(); err != nil {
		return nil, err
	}
	n := len(h.UDs)
	if n < 2 || n > maxOverlaps {
		return nil, fault.Errorf(fault.ErrBadOption, "there are %s ranges, and a matrix of overlaps needs 2 to %s", words.Count(n), words.Count(maxOverlaps))
	}
	m := &OverlapMatrix{IDs: h.tracks().IDs(), Warnings: h.Warnings}
	for range n {
		m.Overlap = append(m.Overlap, slices.Repeat([]table.Estimate{{Value: 1, Low: 1, High: 1}}, n))
	}
	ctx, task := work.Start(ctx, "Comparing ranges", int64(n*(n-1)/2))
	defer task.End()
	err := work.For(ctx, n, func(_, i int) error {
		for j := range i {
			overlap, err := ud.Overlap(ctx, h.UDs[j], h.UDs[i])
			if err != nil {
				return err
			}
			m.Overlap[i][j], m.Overlap[j][i] = overlap.Estimate, overlap.Estimate
			if task.Add(1); i == 1 {
				methods := overlap.Methods()
				m.Provenance = h.Methods().FollowedBy(methods.Text, methods.Citations...)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Check returns an error if the matrix is nil or not square.
func (m *OverlapMatrix) Check() error {
	if m == nil || len(m.IDs) == 0 || len(m.Overlap) != len(m.IDs) ||
		slices.ContainsFunc(m.Overlap, func(row []table.Estimate) bool { return len(row) != len(m.IDs) }) {
		return errors.New("the matrix of overlaps is empty or not square; get one from the method Overlaps of lib.HomeRanges")
	}
	return nil
}

// Table has a row for each pair. Overlaps below 0.0005 are shown as 0.
func (m *OverlapMatrix) Table() *table.Table {
	if err := m.Check(); err != nil {
		return &table.Table{Title: "Overlaps", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable("Overlap of home ranges (Bhattacharyya coefficient)", "pair", "id", "other", "overlap")
	for i, id := range m.IDs {
		for j := i + 1; j < len(m.IDs); j++ {
			tab.Add(id+" and "+m.IDs[j], id, m.IDs[j], ud.ShownOverlap(m.Overlap[i][j]))
		}
	}
	tab.Warnings = m.Warnings
	return tab
}

// Methods says how the overlaps were estimated, for a paper's methods section.
func (m *OverlapMatrix) Methods() result.Methods { return m.Provenance }
