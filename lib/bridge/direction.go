package bridge

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"spoor/lib/internal/num"
)

// Directionality returns each segment's index of directionality (Kranstauber, Safi and Bartumeus 2014):
//
//	(Parallel − Orthogonal) / (Parallel + Orthogonal)
//
// It is 0 for Brownian motion, and close to 1 for movement in straight lines. It is NaN in the
// margins, and where a bivariate model finds no movement in either direction. The result is nil for a
// bridge that is not valid.
func (b *Bridge) Directionality() []float64 {
	if b.Check() != nil {
		return nil
	}
	index := make([]float64, len(b.Parallel))
	for i, parallel := range b.Parallel {
		if b.Options.Bivariate || parallel != 0 {
			index[i] = (parallel - b.Orthogonal[i]) / (parallel + b.Orthogonal[i])
		}
	}
	return index
}

// BrownianBand returns the range in which the directionality index of Brownian motion falls 95% of
// the time, when it is estimated from one window, or for a static model from the whole track.
//
// The paper simulates this band. With m left-out fixes and no location error, the ratio of the two
// variances has the F distribution with m and m degrees of freedom, which gives it exactly. A
// dynamic index is a mean over overlapping windows, so it falls outside the band a little less often.
func (b *Bridge) BrownianBand() (low, high float64) {
	if b.Check() != nil {
		return math.NaN(), math.NaN()
	}
	leftOut := float64((b.Track.Len() - 1) / 2)
	if b.Options.Window != 0 {
		leftOut = float64(b.Options.Window / 2)
	}
	// The parallel variance's share of the two is Beta(m/2, m/2).
	share := mathext.InvRegIncBeta(leftOut/2, leftOut/2, 0.975)
	ratio := math.Sqrt(share / (1 - share))
	high = (ratio - 1) / (ratio + 1)
	return -high, high
}

// DirectionalitySummary summarises the directionality index along a track, as the paper's Table 1 does.
type DirectionalitySummary struct {
	Segments     int // the number of segments that were counted
	Median       float64
	Above, Below float64 // the shares of them outside [Bridge.BrownianBand]; at most about 0.025 each for Brownian motion
}

// SummariseDirectionality summarises the index over the segments on which the animal was moving: those
// where Parallel + Orthogonal exceeds moving, in m/√s. At rest both are near 0, and the index is noise.
func (b *Bridge) SummariseDirectionality(moving float64) DirectionalitySummary {
	low, high := b.BrownianBand()
	var counted []float64
	var above, below float64
	for i, index := range b.Directionality() {
		if math.IsNaN(index) || !(b.Parallel[i]+b.Orthogonal[i] > moving) {
			continue
		}
		counted = append(counted, index)
		if index > high {
			above++
		} else if index < low {
			below++
		}
	}
	n := float64(len(counted))
	return DirectionalitySummary{len(counted), num.Median(counted), above / n, below / n}
}
