package movement

import (
	"cmp"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/table"
)

// Peak is a period that stands out of a periodogram.
type Peak struct {
	Period     float64 // seconds
	Power      float64 // m²
	Prominence float64 // Power over the median at the periods around it; noise alone reaches 5 to 15
	// Schedule is the schedule's greatest power within 3% of the period. Well above 1, the peak may
	// come from the collar's schedule and not from the animal.
	Schedule float64
}

// peakWidth is the share of its period within which other peaks are taken as a peak's side lobes.
const peakWidth = 0.03

// Peaks returns up to n peaks, the most prominent first. The power of movement rises steeply with
// the period, so a peak is measured against its own neighbourhood. That takes the default, evenly
// spaced frequencies, or chosen periods that are as dense and in order.
func (s *Spectrum) Peaks(n int) []Peak {
	if s.Check() != nil {
		return nil
	}
	var peaks []Peak
	for _, candidate := range s.localPeaks() {
		if len(peaks) >= n {
			break
		}
		near := func(period float64) bool { return math.Abs(period/candidate.Period-1) <= peakWidth }
		if slices.ContainsFunc(peaks, func(higher Peak) bool { return near(higher.Period) }) {
			continue
		}
		for k, period := range s.Period {
			if near(period) {
				candidate.Schedule = max(candidate.Schedule, s.Schedule[k])
			}
		}
		peaks = append(peaks, candidate)
	}
	return peaks
}

// localPeaks returns the local maxima that rise well above their background, the most prominent first.
func (s *Spectrum) localPeaks() []Peak {
	const (
		first   = 8   // at longer periods, a wave repeats too few times to be a rhythm
		maxSide = 200 // periods on each side of a neighbourhood
	)
	var peaks []Peak
	background, validTo := 0.0, 0
	for k := first; k < len(s.Power)-1; k++ {
		if side := min(max(4, k/4), maxSide); k >= validTo {
			background, validTo = num.Median(s.Power[k-side:min(k+side+1, len(s.Power))]), k+side/4
		}
		if s.Power[k] > s.Power[k-1] && s.Power[k] >= s.Power[k+1] && s.Power[k] > 2*background {
			peaks = append(peaks, Peak{Period: s.Period[k], Power: s.Power[k], Prominence: s.Power[k] / background})
		}
	}
	slices.SortFunc(peaks, func(a, b Peak) int { return cmp.Compare(b.Prominence, a.Prominence) })
	return peaks
}

// PeakTable lists up to n of the [Spectrum.Peaks].
func (s *Spectrum) PeakTable(n int) *table.Table {
	if s.Check() != nil {
		return s.Table()
	}
	tab := table.NewTable("Peaks in the periodogram of "+cmp.Or(s.ID, "the track"), "Period", "Power", "Prominence", "Schedule")
	for _, peak := range s.Peaks(n) {
		tab.Add(table.Seconds.Of(peak.Period), table.SquareMetres.Of(peak.Power), peak.Prominence, peak.Schedule)
	}
	tab.Notes = []string{"Noise alone reaches a prominence of 5 to 15. Where Schedule is well above 1, the peak may come from the collar's schedule and not from the animal."}
	tab.Warnings = s.Warnings
	return tab
}
