package movement

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// Residuals checks a model. Each residual is the difference between a fix and its prediction from the
// earlier fixes, in standard deviations. If the model is right, the residuals are independent and
// standard normal, even with uneven sampling. A notebook shows them as a picture.
//
//spoor:result Residuals 1
type Residuals struct {
	Title   string
	T, X, Y []float64 // of a population, one animal after another; a model with no range has none for a first fix

	// Autocorrelation is that between residuals 1, 2, 3… fixes apart, over both axes. Under the
	// model each is within Bound of zero 95 times in 100.
	Autocorrelation []float64
	Bound           float64
	P               float64 // of the Ljung–Box test that all of them are zero
	Kurtosis        float64 // 3 for normal residuals, and more where long steps are too common

	Warnings []string
}

// residualLags is the most lags at which the autocorrelation is taken: two days of hourly fixes.
const residualLags = 50

// Residuals returns the fit's standardised one-step prediction errors, with their autocorrelation.
func (f *Fitted) Residuals(ctx context.Context) (*Residuals, error) {
	data, err := f.refit(ctx)
	if err != nil {
		return nil, err
	}
	r := &Residuals{Title: f.title()}
	var runs [][]float64
	longest := 0
	for _, series := range data.Series {
		xs, ys, err := gauss.Residuals(ctx, f.Model.spec, series, f.estimate.X)
		if err != nil {
			return nil, f.failure(ctx, err)
		}
		r.T, r.X, r.Y = append(r.T, series.T[len(series.T)-len(xs):]...), append(r.X, xs...), append(r.Y, ys...)
		runs, longest = append(runs, xs, ys), max(longest, len(xs))
	}
	r.correlate(runs, max(min(residualLags, longest/4), 1), f.Model.spec.Size())
	if strongest := floats.Norm(r.Autocorrelation, math.Inf(1)); r.P < 0.01 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The residuals are autocorrelated (up to %.2f): the model misses some structure, such as a timescale, a cycle or location error.", strongest))
	}
	if r.Kurtosis > max(5, 3+4*math.Sqrt(24/float64(2*len(r.X)))) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The residuals have heavy tails (kurtosis %s, against 3): look for outliers, or for bouts of rest and travel.", table.FormatNumber(r.Kurtosis)))
	}
	return r, nil
}

// correlate sets the statistics from runs of residuals, with no product taken across two runs.
func (r *Residuals) correlate(runs [][]float64, lags, fitted int) {
	var n, squares, fourths, statistic float64
	for _, run := range runs {
		for _, value := range run {
			n, squares, fourths = n+1, squares+value*value, fourths+value*value*value*value
		}
	}
	for lag := 1; lag <= lags; lag++ {
		var products, pairs float64
		for _, run := range runs {
			if lag < len(run) {
				products, pairs = products+floats.Dot(run[lag:], run[:len(run)-lag]), pairs+float64(len(run)-lag)
			}
		}
		correlation := products / squares
		r.Autocorrelation = append(r.Autocorrelation, correlation)
		statistic += n * (n + 2) * correlation * correlation / pairs
	}
	r.Bound, r.Kurtosis = num.Z95/math.Sqrt(n), n*fourths/(squares*squares)
	r.P = num.ChiSquaredTail(statistic, float64(max(lags-fitted, 1)))
}

// Table sums the residuals up, beside what the model expects.
func (r *Residuals) Table() *table.Table {
	if r == nil || len(r.Autocorrelation) == 0 {
		return &table.Table{Title: "No residuals"}
	}
	tab := table.NewTable("Residuals of "+r.Title, "", "found", "expected")
	tab.Add("mean square", (floats.Dot(r.X, r.X)+floats.Dot(r.Y, r.Y))/float64(len(r.X)+len(r.Y)), "1")
	tab.Add("kurtosis", r.Kurtosis, "3")
	tab.Add("autocorrelation of neighbours", r.Autocorrelation[0], "within "+table.FormatNumber(r.Bound)+" of 0")
	tab.Add(fmt.Sprintf("Ljung–Box p, %d lags", len(r.Autocorrelation)), r.P, "above 0.05")
	tab.Warnings = r.Warnings
	return tab
}
