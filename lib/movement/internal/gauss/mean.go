package gauss

import (
	"context"
	"math"
	"slices"
)

// describe completes a fit with the mean of each series and with what the solvers have to say.
func (l *likelihood) describe(ctx context.Context, fit *Fit) error {
	for _, w := range l.series {
		mean, err := w.mean(ctx, fit.X, fit.Method == Markovian && !l.Model.Diffuse)
		if err != nil {
			return err
		}
		fit.Means = append(fit.Means, mean)
		fit.Solvers = addNew(fit.Solvers, w.solver.Name())
		if reviewer, ok := w.solver.(Reviewer); ok {
			if err := w.review(ctx, reviewer, fit, mean); err != nil {
				return err
			}
		}
	}
	return nil
}

func addNew(list []string, texts ...string) []string {
	for _, text := range texts {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// mean returns the generalised least-squares estimates of the mean's coefficients.
func (w *workspace) mean(ctx context.Context, x Point, givenFirst bool) ([]Coefficient, error) {
	sigma := w.model.Sigma(x)
	toUnit, toMetres := sigma.frame()
	if w.Error.XX == nil {
		toUnit, toMetres = identity, identity
	}
	blocks, err := w.summarise(ctx, x, toUnit)
	if err != nil {
		return nil, err
	}
	mean := make([]Coefficient, 1+len(w.Regressors))
	for j := range mean {
		var value [2]float64
		var spread [2][]float64
		for _, b := range blocks {
			fit := b.regress(b.regressors, givenFirst)
			for k, axis := range b.axes {
				column, offset, stride := b.place(k)
				value[axis] = fit.coefficients(column)[j*stride+offset]
				spread[axis] = make([]float64, b.regressors)
				spread[axis][j*stride+offset] = 1
				fit.standardise(spread[axis])
			}
		}
		covariance := Symmetric{XX: dot(spread[0], spread[0]), YY: dot(spread[1], spread[1])}
		if blocks[0].coupled() {
			covariance.XY = dot(spread[0], spread[1])
		}
		if w.Error.XX == nil {
			covariance = sigma.times(covariance.XX)
		}
		mean[j].X, mean[j].Y = toMetres.apply(value[0], value[1])
		mean[j].Covariance = toMetres.spread(covariance)
	}
	mean[0].X += w.centre[0]
	mean[0].Y += w.centre[1]
	return mean, nil
}

// review asks a solver for its notes, on the residuals from the mean.
func (w *workspace) review(ctx context.Context, reviewer Reviewer, fit *Fit, mean []Coefficient) error {
	residual := &workspace{Series: w.Series, model: w.model, centre: [2]float64{mean[0].X, mean[0].Y}}
	residual.X, residual.Y, residual.Regressors = slices.Clone(w.X), slices.Clone(w.Y), nil
	for j, regressor := range w.Regressors {
		addScaled(residual.X, -mean[j+1].X, regressor)
		addScaled(residual.Y, -mean[j+1].Y, regressor)
	}
	toUnit, _ := w.model.Sigma(fit.X).frame()
	b := residual.blocks(fit.X, toUnit)[0]
	notes, warnings, err := reviewer.Review(ctx, w.model.Values(fit.X), b.noise, b.columns[b.regressors:])
	fit.Notes, fit.Warnings = addNew(fit.Notes, notes...), addNew(fit.Warnings, warnings...)
	return err
}

// Residuals returns the standardised one-step prediction errors of a series. Under the model they
// are independent and standard normal. They are turned back from the axes of Σ to those of the
// map. A diffuse model has none for the first fix.
func Residuals(ctx context.Context, model *Model, series Series, x Point) (xs, ys []float64, err error) {
	w, err := newWorkspace(model, series)
	if err != nil {
		return nil, nil, err
	}
	toUnit, _ := model.Sigma(x).frame()
	blocks, err := w.whiten(ctx, x, toUnit)
	if err != nil {
		return nil, nil, err
	}
	residuals := newColumns(2, len(series.T))
	for _, b := range blocks {
		b.removeMean(model.Diffuse)
		for k, axis := range b.axes {
			column, offset, stride := b.place(k)
			for i := range series.T {
				residuals[axis][i] = b.columns[b.regressors+column][i*stride+offset]
			}
		}
	}
	_, _, angle := model.Sigma(x).Axes()
	sin, cos := math.Sincos(angle)
	xs, ys = residuals[0], residuals[1]
	for i := range xs {
		xs[i], ys[i] = cos*xs[i]-sin*ys[i], sin*xs[i]+cos*ys[i]
	}
	if model.Diffuse {
		return xs[1:], ys[1:], nil
	}
	return xs, ys, nil
}

// removeMean turns the whitened data into residuals. An unknown starting position is learnt fix
// by fix, by Givens rotations, so that the arbitrary constant in a diffuse covariance drops out.
func (b whitened) removeMean(diffuse bool) {
	fit, axes := b.regress(b.regressors, false), b.noise.Axes()
	for k, data := range b.columns[b.regressors:] {
		for j, beta := range fit.coefficients(k) {
			addScaled(data, -beta, b.columns[j])
		}
		if !diffuse {
			continue
		}
		learnt := newColumns(axes, axes+1)
		for i := range data {
			var row [3]float64
			for j := range axes {
				row[j] = b.columns[j][i]
			}
			row[axes] = data[i]
			for j, pivot := range learnt {
				if length := math.Hypot(pivot[j], row[j]); length > 0 {
					cos, sin := pivot[j]/length, row[j]/length
					for c := range pivot {
						pivot[c], row[c] = cos*pivot[c]+sin*row[c], cos*row[c]-sin*pivot[c]
					}
				}
			}
			data[i] = row[axes]
		}
	}
}
