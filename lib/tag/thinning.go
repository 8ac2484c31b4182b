package tag

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// ThinningOptions says how to thin a track and how to fit it.
type ThinningOptions struct {
	// Rates are whole numbers: 1 keeps every fix, 2 keeps every second fix, and so on. By default
	// they are 1, 2, 3 and 4. There may be up to 100.
	Rates []int
	Fit   movement.FitOptions // the same for every rate
}

// ThinningComparison shows how a model's estimates change when the fixes are thinned.
//
//spoor:result ThinningComparison 1
type ThinningComparison struct {
	ID, Model  string
	Parameters []string     // the names of the model's parameters, with its scale last
	Fits       []ThinnedFit // from the most fixes to the fewest
	Warnings   []string
}

// ThinnedFit holds the estimates at one rate of thinning.
type ThinnedFit struct {
	Rate, Fixes int
	Interval    float64          // the median time between the fixes that were kept, in seconds
	Estimates   []table.Estimate // in the order of [ThinningComparison.Parameters]
}

var numbers = regexp.MustCompile(`[0-9.,]`)

// CompareThinning fits a model to all of a track's fixes, then to every second fix, and so on
// (Liu 2017, section 8.2.2). If the model is right, the estimates stay the same apart from chance.
// If they change, the model is wrong at some timescale, and its estimates and bands apply only to
// the sampling interval at which it was fitted. The result has a warning if the intervals of an
// estimate at two rates do not overlap.
//
// For the same check of a melding, see [MeldOptions.LikelihoodStep].
func CompareThinning(ctx context.Context, animal *track.Track, model movement.Model, options ...ThinningOptions) (*ThinningComparison, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, animal.Require(3)); err != nil {
		return nil, err
	}
	if len(o.Rates) == 0 {
		o.Rates = []int{1, 2, 3, 4}
	}
	rates := slices.Compact(slices.Sorted(slices.Values(o.Rates)))
	if len(rates) > 100 || rates[0] < 1 {
		return nil, badOption("there are %d Rates, and the least is %d; give up to 100 whole numbers, each 1 or more", len(rates), rates[0])
	}
	c := &ThinningComparison{ID: animal.ID, Model: model.Name(), Parameters: model.Parameters()}
	warned := map[string]bool{} // each kind of warning is given once, whatever its numbers
	for _, rate := range rates {
		kept := track.Where(animal, func(i int) bool { return i%rate == 0 })
		fit, err := movement.Fit(ctx, kept, model, o.Fit)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("with one fix in %d: %w", rate, err))
		}
		thinned := ThinnedFit{Rate: rate, Fixes: kept.Len(), Interval: num.MedianGap(kept.T)}
		for _, name := range c.Parameters {
			thinned.Estimates = append(thinned.Estimates, fit.Param(name))
		}
		c.Fits = append(c.Fits, thinned)
		for _, warning := range fit.Warnings {
			if kind := numbers.ReplaceAllString(warning, ""); !warned[kind] {
				c.Warnings, warned[kind] = append(c.Warnings, fmt.Sprintf("At rate %d: %s", rate, warning)), true
			}
		}
	}
	for i, name := range c.Parameters {
		low, high := math.Inf(-1), math.Inf(1)
		for _, fit := range c.Fits {
			if e := fit.Estimates[i]; e.Low < e.High {
				low, high = max(low, e.Low), min(high, e.High)
			}
		}
		if low > high {
			c.Warnings = append(c.Warnings, fmt.Sprintf("The estimate of %s changes with the sampling interval, so %s does not describe this track at all timescales. "+
				"Try another model, or allow for location error.", name, c.Model))
		}
	}
	return c, nil
}

// Table has a row for each rate.
func (c *ThinningComparison) Table() *table.Table {
	if c == nil {
		return result.TableOf(c)
	}
	tab := table.NewTable(fmt.Sprintf("%s: %s fitted to thinned fixes", cmp.Or(c.ID, "Track"), c.Model), append([]string{"rate", "fixes", "interval"}, c.Parameters...)...)
	for _, fit := range c.Fits {
		row := []any{fit.Rate, fit.Fixes, table.Seconds.Of(fit.Interval)}
		for i := range c.Parameters {
			row = append(row, fit.Estimates[i])
		}
		tab.Add(row...)
	}
	tab.Warnings = c.Warnings
	return tab
}

// Param returns an estimate by a name such as "diffusion.2", which is for every second fix. An
// unknown name panics with a list of the known ones.
func (c *ThinningComparison) Param(name string) table.Estimate {
	if c == nil {
		return result.Param(c, name)
	}
	e := estimates{}
	for _, fit := range c.Fits {
		for i, parameter := range c.Parameters {
			e[fmt.Sprint(parameter, ".", fit.Rate)] = fit.Estimates[i]
		}
	}
	return e.get(name)
}
