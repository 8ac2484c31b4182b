package tag

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// PositionPosterior is the posterior of one coordinate of a position: a mixture of normal
// distributions, one for each set of hyperparameters over which the melding averages.
type PositionPosterior struct {
	table.Estimate                // the mean, and the exact 2.5% and 97.5% quantiles
	SD                  float64   // as in the melding's SDX or SDY
	Weights, Means, SDs []float64 // of the normal distributions
}

// Density returns the posterior density at a coordinate in metres. It is NaN at an exact fix.
func (p PositionPosterior) Density(x float64) (density float64) {
	for i, weight := range p.Weights {
		density += weight * distuv.Normal{Mu: p.Means[i], Sigma: p.SDs[i]}.Prob(x)
	}
	return density
}

// Quantile returns the coordinate below which the position lies with a probability between 0 and 1.
// It is NaN for any other probability.
func (p PositionPosterior) Quantile(probability float64) float64 {
	if !(probability > 0 && probability < 1) {
		return math.NaN()
	}
	// The mixture's quantile lies between the least and the greatest of those of its parts.
	low, high, z := math.Inf(1), math.Inf(-1), distuv.UnitNormal.Quantile(probability)
	for i, mean := range p.Means {
		low, high = min(low, mean+z*p.SDs[i]), max(high, mean+z*p.SDs[i])
	}
	for range 32 {
		middle, below := (low+high)/2, 0.0
		for i, weight := range p.Weights {
			below += weight * math.Erfc((p.Means[i]-middle)/(math.Sqrt2*p.SDs[i])) / 2
		}
		if below < probability {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// PathIntervals holds the exact posteriors of some positions of a melded path.
//
//spoor:result PathIntervals 1
type PathIntervals struct {
	ID       string
	T        []float64
	X, Y     []PositionPosterior
	Elapsed  bool // T counts from an unknown start
	Warnings []string
}

// Intervals returns the exact 95% credible intervals of the positions at some increasing times
// (Liu 2017, section 4.5.1). The usual band, mean ± 1.96 sd, treats the posterior as normal. It is
// really a mixture of normal distributions, which has heavier tails when there are few fixes.
//
// If times is nil, all the melding's times are used. The limit is 20 million divided by the number
// of distributions in the mixture, which is about 400,000 times for the default model.
func (m *Melding) Intervals(ctx context.Context, times []float64) (*PathIntervals, error) {
	d, err := m.drawer(ctx)
	if err != nil {
		return nil, err
	}
	if times == nil {
		times = m.T
	}
	fixes := d.trip.fixes
	if err := checkPathTimes(times, fixes.T[0], fixes.T[fixes.Len()-1], "the time of the melding"); err != nil {
		return nil, err
	}
	r := &PathIntervals{ID: m.ID, T: slices.Clone(times), Elapsed: m.Elapsed, Warnings: slices.Clone(m.Warnings)}
	err = d.trip.eachAxis(ctx, "Finding exact intervals", func(ctx context.Context, axis int) error {
		weights, bands, err := d.fits[axis].(*meld.Melding).Components(ctx, d.trip.paths[axis], times)
		if err != nil {
			return err
		}
		posteriors := make([]PositionPosterior, len(times))
		for i := 0; i < len(times) && ctx.Err() == nil; i++ {
			posteriors[i] = newPositionPosterior(weights, bands, i, [2]float64{fixes.X[0], fixes.Y[0]}[axis])
		}
		*[2]*[]PositionPosterior{&r.X, &r.Y}[axis] = posteriors
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

func newPositionPosterior(weights []float64, bands []meld.Band, i int, origin float64) PositionPosterior {
	p := PositionPosterior{Weights: weights, Means: make([]float64, len(bands)), SDs: make([]float64, len(bands))}
	for k, band := range bands {
		p.Means[k], p.SDs[k] = origin+band.Mean[i], band.SD[i]
		p.Value += weights[k] * band.Mean[i]
	}
	for k, band := range bands {
		p.SD += weights[k] * (band.SD[i]*band.SD[i] + (band.Mean[i]-p.Value)*(band.Mean[i]-p.Value))
	}
	p.SD, p.Estimate = math.Sqrt(p.SD), table.Estimate{Value: origin + p.Value, Low: p.Quantile(0.025), High: p.Quantile(0.975), Unit: table.Metres}
	return p
}

// Table has a row for each time. It gives the exact interval as distances from the mean, beside the
// half-width of the usual band.
func (r *PathIntervals) Table() *table.Table {
	if r == nil {
		return result.TableOf(r)
	}
	tab := table.NewTable((&track.Track{ID: r.ID}).Name()+": exact 95% intervals", "time",
		"x", "below, x", "above, x", "1.96 sd, x", "y", "below, y", "above, y", "1.96 sd, y")
	for i, t := range r.T {
		row := []any{timeCell(t, r.Elapsed)}
		for _, p := range []PositionPosterior{r.X[i], r.Y[i]} {
			row = append(row, table.Metres.Of(p.Value), table.Metres.Of(p.Value-p.Low), table.Metres.Of(p.High-p.Value), table.Metres.Of(num.Z95*p.SD))
		}
		tab.Add(row...)
	}
	if len(r.X) > 0 {
		tab.Notes = []string{fmt.Sprintf("The posterior is a mixture of %s normal distributions on x, and %s on y.", words.Count(len(r.X[0].Weights)), words.Count(len(r.Y[0].Weights)))}
	}
	tab.Warnings = r.Warnings
	return tab
}

// Param returns a position by a name such as "position1.x", counted from 1 in the order of the times.
// An unknown name panics with a list of the known ones.
func (r *PathIntervals) Param(name string) table.Estimate {
	if r == nil {
		return result.Param(r, name)
	}
	e := estimates{}
	for axis, posteriors := range [][]PositionPosterior{r.X, r.Y} {
		for i, p := range posteriors {
			e[fmt.Sprint("position", i+1, axisSuffixes[axis])] = p.Estimate
		}
	}
	return e.get(name)
}

// timeCell is a date, or a length of time if the clock has no dates.
func timeCell(t float64, elapsed bool) any {
	if elapsed {
		return table.Seconds.Of(t)
	}
	return track.TimeOfUnix(t)
}
