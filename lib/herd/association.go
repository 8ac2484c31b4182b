package herd

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// ProximityRatio says whether two animals keep closer together than independent animals would.
//
//spoor:result ProximityRatio 1
type ProximityRatio struct {
	Of [2]string
	// Ratio is the variance of the vector between the animals, over what it would be if they moved
	// independently in the same ranges. Below 1 they move together, and above 1 they avoid each other.
	Ratio    table.Estimate
	Warnings []string
}

// Proximity tests whether two animals move together, from a fit with a home range for each. It fits a
// movement model to the vector from one animal to the other, so the interval allows for
// autocorrelation. If the interval of the ratio includes 1, the animals may be independent.
func Proximity(ctx context.Context, a, b *movement.Fitted) (*ProximityRatio, error) {
	p, err := newPair(a, b)
	if err != nil {
		return nil, err
	}
	for k, fit := range p.fits {
		if !fit.Stationary() || !fit.ConstantMean() {
			return nil, fault.Errorf(fault.ErrNoRange, "the fit of %s has no home range that stays in place; fit a model such as lib.OUF(), without Mean", p.ids()[k])
		}
	}
	apart := &track.Track{ID: "the vector from " + p.ids()[1] + " to " + p.ids()[0], Elapsed: true}
	// Times that nearly coincide would add no information, and would pass for bursts of fixes.
	least := min(p.tracks[0].MedianInterval(), p.tracks[1].MedianInterval()) / 10
	for _, t := range p.seen(p.fixTimes()) {
		if n := len(apart.T); n == 0 || t-apart.T[n-1] >= least {
			apart.T = append(apart.T, t)
		}
	}
	if len(apart.T) < 20 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "%s and %s were seen together at only %d times; Proximity needs 20 or more", p.ids()[0], p.ids()[1], len(apart.T))
	}
	offsets, err := p.offsets(ctx, apart.T)
	if err != nil {
		return nil, err
	}
	for _, o := range offsets {
		apart.X, apart.Y = append(apart.X, o.x), append(apart.Y, o.y)
	}
	ranking, err := movement.Select(ctx, apart, []movement.Model{movement.IID(), movement.OU(), movement.OUF()})
	if err != nil {
		return nil, err
	}
	spread := func(fit *movement.Fitted) float64 { return fit.Sigma[0][0] + fit.Sigma[1][1] }
	ratio := spread(ranking[0]) / (spread(a) + spread(b))
	// The animals' own variances are the mean of those of the difference and of the sum of their
	// positions. So they share the difference's error, over the share of their data that is common.
	half, common := min(ratio/2, 1), (p.to-p.from)*2/(p.tracks[0].Duration()+p.tracks[1].Duration())
	variance := (1 + common*(half*half+(1-half)*(1-half)-2*half)) / ranking[0].DOFArea
	return &ProximityRatio{Of: p.ids(), Ratio: table.LogNormalEstimate(ratio, num.Z95*math.Sqrt(variance), table.Unitless), Warnings: p.warnings()}, nil
}

// Table gives the ratio, and says what it means.
func (r *ProximityRatio) Table() *table.Table {
	if r == nil {
		return result.TableOf(r)
	}
	tab := table.NewTable("Proximity of "+r.Of[0]+" and "+r.Of[1], "", "estimate (95% interval)")
	tab.Add("ratio", r.Ratio)
	verdict := "The interval includes 1, so the animals may move independently."
	if r.Ratio.High < 1 {
		verdict = "The animals keep closer together than independent animals would."
	} else if r.Ratio.Low > 1 {
		verdict = "The animals keep farther apart than independent animals would."
	}
	tab.Notes, tab.Warnings = []string{verdict}, r.Warnings
	return tab
}

// Methods says how the ratio was estimated, for a paper's methods section.
func (r *ProximityRatio) Methods() result.Methods {
	return result.NewMethods("A continuous-time movement model was selected by AIC for the difference of the two animals' predicted positions. " +
		"Proximity was the ratio of its variance to the sum of the animals' own variances, which is 1 for independent animals.")
}

// EncounterShares says how often two animals were near each other.
//
//spoor:result EncounterShares 1
type EncounterShares struct {
	Of     [2]string
	Within []float64        // the distances, in metres
	Share  []table.Estimate // of the time for which the predicted positions were within each distance
	// Independent is the share that independent animals with the same ranges would have. It is NaN without
	// ranges, and for a distance that is not small beside them.
	Independent []float64
	Duration    float64 // the seconds for which both animals were seen; long gaps do not count
	Warnings    []string
}

// Encounters estimates the share of time that two animals spent within each of some distances, in
// metres. The interval allows for the fact that animals stay together, or apart, for long periods.
// lib.EncounterUD maps where they are likely to meet.
func Encounters(ctx context.Context, a, b *movement.Fitted, within ...float64) (*EncounterShares, error) {
	p, err := newPair(a, b)
	if err != nil {
		return nil, err
	}
	if len(within) == 0 || slices.ContainsFunc(within, func(d float64) bool { return !(d > 0) || math.IsInf(d, 0) }) {
		return nil, fault.Errorf(fault.ErrBadOption, "give one or more positive distances in metres, as in lib.Encounters(ctx, a, b, 100, 500)")
	}
	const mostTimes = 2_000_000
	step := max(min(p.tracks[0].MedianInterval(), p.tracks[1].MedianInterval())/2, (p.to-p.from)/mostTimes)
	times := p.seen(movement.RegularTimes(p.from, p.to, step))
	if len(times) < 20 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "%s and %s were seen together for only %s; that is too short", p.ids()[0], p.ids()[1], table.Seconds.Format(step*float64(len(times))))
	}
	offsets, err := p.offsets(ctx, times)
	if err != nil {
		return nil, err
	}
	density, err := p.meetingDensity(ctx)
	if err != nil {
		return nil, err
	}
	e := &EncounterShares{Of: p.ids(), Within: slices.Clone(within), Duration: step * float64(len(times)), Warnings: p.warnings()}
	near, blur := make([]float64, len(times)), make([]float64, len(times))
	for i, o := range offsets {
		blur[i] = math.Sqrt((o.xx + o.yy) / 2)
	}
	for _, distance := range within {
		for i, o := range offsets {
			if near[i] = 0; math.Hypot(o.x, o.y) <= distance {
				near[i] = 1
			}
		}
		e.Share, e.Independent = append(e.Share, shareOfTime(near, min(a.DOFArea, b.DOFArea))), append(e.Independent, math.NaN())
		if share := math.Pi * distance * distance * density; share < 0.1 {
			e.Independent[len(e.Independent)-1] = share
		}
	}
	if sd := num.Median(blur); slices.Min(within) < sd {
		e.Warnings = append(e.Warnings, fmt.Sprintf("Between fixes, the distance from %s to %s is known only to about %s, so a share for %s is unreliable. Use a larger distance.",
			e.Of[0], e.Of[1], table.Metres.Format(sd), table.Metres.Format(slices.Min(within))))
	}
	return e, nil
}

// meetingDensity returns the integral of the product of the two ranges, per m², or NaN without ranges.
func (p pair) meetingDensity(ctx context.Context) (float64, error) {
	var ranges [2]*ud.UD
	for k, fit := range p.fits {
		if !fit.Stationary() || !fit.ConstantMean() {
			return math.NaN(), nil
		}
		var err error
		if ranges[k], err = movement.AKDE(ctx, fit); err != nil {
			return 0, err
		}
	}
	_, integral, err := ud.Product(ctx, ranges[0], ranges[1])
	return integral, err
}

// shareOfTime returns the mean of a series of zeros and ones. Its interval is the exact binomial one, for
// the number of independent trials that gives the variance seen among ten blocks of time. If the series
// never changes, that number is crossings.
func shareOfTime(near []float64, crossings float64) table.Estimate {
	const blocks = 10
	share, means := stat.Mean(near, nil), make([]float64, blocks)
	for k := range means {
		means[k] = stat.Mean(near[k*len(near)/blocks:(k+1)*len(near)/blocks], nil)
	}
	trials := cmp.Or(crossings, 1)
	if variance := stat.Variance(means, nil) / blocks; variance > 0 {
		trials = share * (1 - share) / variance
	}
	trials = min(trials, float64(len(near)))
	e := table.Estimate{Value: share, High: 1}
	if share > 0 {
		e.Low = distuv.Beta{Alpha: trials * share, Beta: trials*(1-share) + 1}.Quantile(0.025)
	}
	if share < 1 {
		e.High = distuv.Beta{Alpha: trials*share + 1, Beta: trials * (1 - share)}.Quantile(0.975)
	}
	return e
}

// Table has a row for each distance.
func (e *EncounterShares) Table() *table.Table {
	if e == nil {
		return result.TableOf(e)
	}
	tab := table.NewTable("Share of the time that "+e.Of[0]+" and "+e.Of[1]+" were near each other", "within", "share", "if independent")
	for k, distance := range e.Within {
		var independent any
		if !math.IsNaN(e.Independent[k]) {
			independent = e.Independent[k]
		}
		tab.Add(table.Metres.Format(distance), e.Share[k], independent)
	}
	tab.Notes, tab.Warnings = []string{"Both were seen for " + table.Seconds.Format(e.Duration) + ". Intervals are 95%."}, e.Warnings
	return tab
}

// Methods says how the shares were estimated, for a paper's methods section.
func (e *EncounterShares) Methods() result.Methods {
	return result.NewMethods("The positions of both animals were predicted by kriging at even times, leaving out long gaps, and the share of those times " +
		"within each distance was counted. Its interval was binomial, with an effective sample size from the variance among ten blocks of time.")
}
