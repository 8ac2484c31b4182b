package movement

import (
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/table"
)

// VariogramModel is whatever predicts a variogram, and so can be drawn over one: a [Fitted], a
// [VariogramFit], or a [Process].
type VariogramModel interface {
	// Variogram returns the expected semivariance at some lags, in seconds.
	Variogram(lags []float64) (*VariogramCurve, error)
}

// VariogramCurve is the variogram that a model predicts.
type VariogramCurve struct {
	Label        string
	Lag          []float64 // seconds
	Semivariance []float64 // m²
	Low, High    []float64 // the 95% interval from the uncertainty of the parameters; nil if there is none
}

func newVariogramCurve(label string, lags []float64) (*VariogramCurve, error) {
	if i := slices.IndexFunc(lags, func(lag float64) bool { return lag < 0 || !num.Finite(lag) }); i >= 0 {
		return nil, fmt.Errorf("lag %d is %g; give a number of seconds, 0 or more", i, lags[i])
	}
	for _, lag := range lags {
		if err := table.CheckLongSeconds("a lag", lag); err != nil {
			return nil, err
		}
	}
	return &VariogramCurve{Label: label, Lag: slices.Clone(lags), Semivariance: make([]float64, len(lags))}, nil
}

// Process is a model with a value for each of its parameters.
type Process struct {
	Model  Model
	Params Params
}

// With returns the model at given parameters, to draw over a variogram without fitting it:
//
//	display.Variogram(v, lib.OU().With(lib.Params{"tauH": 5 * lib.Day, "variance": 2e7}))
func (m Model) With(params Params) Process { return Process{m, params} }

// Variogram returns the process's semivariance at some lags. If that depends on when a lag begins,
// it is averaged over a track as long as the longest lag.
func (p Process) Variogram(lags []float64) (*VariogramCurve, error) {
	x, err := p.Model.wholePoint(p.Params)
	if err != nil {
		return nil, err
	}
	curve, err := newVariogramCurve(p.Model.Name(), lags)
	if err != nil || len(lags) == 0 {
		return curve, err
	}
	return curve.filled(func() error {
		spec := p.Model.spec
		sigma, unit := spec.Sigma(x), spec.SemivarianceOver(spec.Values(x), slices.Max(lags))
		for k, lag := range lags {
			if lag > 0 {
				curve.Semivariance[k] = (sigma.XX + sigma.YY) / 2 * unit(lag)
			}
		}
		return nil
	})
}

// filled returns the curve once fill has run, or the fault of a user's function that it called.
func (c *VariogramCurve) filled(fill func() error) (*VariogramCurve, error) {
	if err := covariance.Checked(context.Background(), fill); err != nil {
		return nil, err
	}
	return c, nil
}

// Variogram returns what the fit expects of its tracks' variogram at some lags. To the
// [Fitted.Semivariance] of the movement it adds the location error, and what a changing mean adds.
func (f *Fitted) Variogram(lags []float64) (*VariogramCurve, error) {
	nugget, err := f.meanErrorVariance()
	if err != nil {
		return nil, err
	}
	curve, err := newVariogramCurve(f.Name(), lags)
	if err != nil {
		return nil, err
	}
	curve.Low, curve.High = make([]float64, len(lags)), make([]float64, len(lags))
	return curve.filled(func() error {
		for k, lag := range lags {
			if lag == 0 {
				continue
			}
			trend, err := f.semivarianceOfMean(lag)
			if err != nil {
				return err
			}
			movement, rest := f.semivariance(lag), nugget+trend
			curve.Semivariance[k], curve.Low[k], curve.High[k] = movement.Value+rest, movement.Low+rest, movement.High+rest
		}
		return nil
	})
}

// meanErrorVariance is the location error's variance on one axis, averaged over the fixes.
func (f *Fitted) meanErrorVariance() (float64, error) {
	data, err := f.refit(context.Background())
	if err != nil {
		return 0, err
	}
	total := 0.0
	for _, series := range data.Series {
		for i := range series.Error.XX {
			noise, factor := series.Error.At(i), 1.0
			if series.Class != nil && series.Class[i] >= 0 {
				factor = math.Exp(2 * f.estimate.X[f.Model.spec.Factor(series.Class[i])])
			}
			total += factor * (noise.XX + noise.YY) / 2
		}
	}
	return total / float64(f.fixes()), nil
}

// semivarianceOfMean is that of the fitted mean alone, averaged over when the lag begins.
func (f *Fitted) semivarianceOfMean(lag float64) (float64, error) {
	if f.ConstantMean() {
		return 0, nil
	}
	const starts = 233
	var total, weight float64
	times := make([]float64, 2*starts)
	for i, track := range f.Tracks {
		room := max(track.Duration()-lag, 0)
		for j := range starts {
			// Steps of the golden ratio spread evenly, and fall in step with no cycle.
			_, share := math.Modf(float64(j) * math.Phi)
			times[j], times[starts+j] = track.T[0]+share*room, track.T[0]+share*room+lag
		}
		columns, err := f.Options.Mean.at(context.Background(), track, times)
		if err != nil {
			return 0, err
		}
		for j := range starts {
			var dx, dy float64
			for c, column := range columns {
				change, effect := column[starts+j]-column[j], f.estimate.Means[i][c+1]
				dx, dy = dx+effect.X*change, dy+effect.Y*change
			}
			// A track shorter than the lag counts only where all are.
			w := room + 1e-9
			total, weight = total+w*(dx*dx+dy*dy)/4, weight+w
		}
	}
	return total / weight, nil
}
