package movement

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"strconv"

	"spoor/lib/internal/call"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// previewSteps is how many equal steps a preview's lags and paths have.
const previewSteps = 500

// PreviewOptions are the options of [Preview].
type PreviewOptions struct {
	// Duration is the longest lag and the length of the paths, in seconds. If it is 0 it is six times
	// the longest timescale, or 10 days for a model with none.
	Duration float64
	Paths    int // how many paths to draw, up to 20; 3 if 0
	Seed     uint64
}

// ModelPreview is how a model behaves at given parameter values. It shows itself as a picture.
//
//spoor:result ModelPreview 1
type ModelPreview struct {
	Title        string
	Lag          []float64 // seconds
	Correlation  []float64 // at each lag; nil for a model with no range
	Semivariance []float64 // at each lag, in m² on one axis
	Paths        track.Tracks
	Warnings     []string
}

// Preview returns a model's correlation and sample paths, before there are any data. It takes the
// parameters as [Simulate] does, except that a missing "variance" is 1 km² and any other scale 1.
func Preview(ctx context.Context, model Model, params Params, options ...PreviewOptions) (*ModelPreview, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	values, err := model.values(params)
	if err = cmp.Or(err, table.CheckSeconds("the Duration", o.Duration)); err != nil {
		return nil, err
	}
	spec, duration := model.spec, cmp.Or(o.Duration, previewDuration(model.spec, values))
	if !(duration >= 1e-3 && duration <= 1e12) || o.Paths < 0 || o.Paths > 20 {
		return nil, fmt.Errorf("the Duration is %v and Paths %d; give from 0.001 to 10¹² seconds, and up to 20 paths", duration, o.Paths)
	}
	scaled := Params{spec.Scale: 1}
	if table.Unit(spec.ScaleUnit) == table.SquareMetres {
		scaled[spec.Scale] = table.Km * table.Km
	}
	maps.Copy(scaled, params)

	preview := &ModelPreview{Title: model.Name(), Lag: RegularTimes(0, duration, duration/previewSteps)}
	for i, param := range spec.Params {
		preview.Title += fmt.Sprintf(", %s = %s", param.Name, table.Unit(param.Unit).Format(values[i]))
	}
	for i := range cmp.Or(o.Paths, 3) {
		seed := work.Scramble(o.Seed) + uint64(i)
		path, err := Simulate(ctx, model, scaled, preview.Lag, SimulateOptions{Seed: seed, ID: "path " + strconv.Itoa(i+1)})
		if err != nil {
			return nil, err
		}
		preview.Paths, preview.Warnings = append(preview.Paths, path), path.Warnings
	}
	x, err := model.wholePoint(scaled)
	if err != nil {
		return nil, err
	}
	sigma := spec.Sigma(x)
	err = covariance.Checked(ctx, func() error {
		semivariance := spec.SemivarianceOver(values, duration)
		for _, lag := range preview.Lag {
			gamma := semivariance(lag)
			preview.Semivariance = append(preview.Semivariance, (sigma.XX+sigma.YY)/2*gamma)
			if spec.Stationary {
				preview.Correlation = append(preview.Correlation, 1-gamma)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return preview, nil
}

func previewDuration(spec *gauss.Model, values []float64) float64 {
	longest := 0.0
	for i, param := range spec.Params {
		if param.Kind == gauss.Timescale {
			longest = max(longest, values[i])
		}
	}
	return cmp.Or(6*longest, 10*table.Day)
}

// Table lists the curve.
func (p *ModelPreview) Table() *table.Table {
	if p == nil {
		return &table.Table{Title: "Preview", Warnings: []string{"the preview is nil; get one from lib.Preview"}}
	}
	tab := table.NewTable(p.Title, "lag", "semivariance", "correlation")
	for i := range min(len(p.Lag), len(p.Semivariance)) {
		row := []any{table.Seconds.Of(p.Lag[i]), table.SquareMetres.Of(p.Semivariance[i]), nil}
		if i < len(p.Correlation) {
			row[2] = p.Correlation[i]
		}
		tab.Add(row...)
	}
	tab.Warnings = p.Warnings
	return tab
}
