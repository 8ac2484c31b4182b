package regress

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/regress/internal/squares"
)

// problem is the complete rows of a regression, and the state of its fit.
type problem struct {
	family
	x                         []float64 // row after row
	columns                   int
	y, weight, trials, offset []float64
	beta, eta                 []float64
	meter                     *work.Meter
}

func (p *problem) row(i int) []float64 { return p.x[i*p.columns : (i+1)*p.columns] }

// factorise returns the triangle of the rows, each with a weight and with z as a last column.
func (p *problem) factorise(ctx context.Context, of func(i int) (weight, z float64)) (*squares.Triangle, error) {
	t, row := squares.New(p.columns+1), make([]float64, p.columns+1)
	for i := range p.y {
		if i%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		weight, z := of(i)
		copy(row, p.row(i))
		row[p.columns] = z
		t.Add(row, math.Sqrt(weight))
	}
	p.meter.Add(1)
	return t, nil
}

// moveTo sets the coefficients, and returns their deviance.
func (p *problem) moveTo(beta []float64) (deviance float64) {
	p.beta = beta
	for i, y := range p.y {
		p.eta[i] = p.offset[i] + floats.Dot(p.row(i), beta)
		deviance += p.weight[i] * max(0, p.deviance(y, p.eta[i]))
	}
	return deviance
}

// newtonStep returns the step from the present coefficients, and the fall in deviance that it
// promises. Before there are any coefficients, it steps from zero.
func (p *problem) newtonStep(ctx context.Context) (step []float64, promise float64, err error) {
	gradient := make([]float64, p.columns)
	t, err := p.factorise(ctx, func(i int) (float64, float64) {
		score, curvature, _ := p.slopes(p.y[i], p.eta[i])
		floats.AddScaled(gradient, p.weight[i]*score, p.row(i))
		curvature = max(curvature, 1e-12*math.Abs(score)*truth(p.link != ""), 1e-300) // or one far outlier would swamp the rest
		z := score / curvature
		if p.beta == nil {
			z += p.eta[i] - p.offset[i]
		}
		return p.weight[i] * curvature, z
	})
	if err != nil {
		return nil, 0, err
	}
	step = t.Solve()
	return step, floats.Dot(step, gradient), nil
}

// maximise finds the coefficients by Newton's method, which is safe with halving since every family's
// log-likelihood is concave. It returns the deviance and the last step. That step is negligible unless
// the maximum lies at infinity.
func (p *problem) maximise(ctx context.Context) (deviance float64, step []float64, err error) {
	p.eta = make([]float64, len(p.y))
	for i, y := range p.y {
		p.eta[i] = p.start(y, p.weight[i])
	}
	if step, _, err = p.newtonStep(ctx); err != nil {
		return 0, nil, err
	}
	deviance = p.moveTo(step)
	floor := 0.1 * floats.Sum(p.weight) / float64(len(p.y))
	for iteration := 0; iteration < 200 && num.Finite(deviance); iteration++ {
		var promise float64
		if step, promise, err = p.newtonStep(ctx); err != nil {
			return 0, nil, err
		}
		from, before, share := p.beta, deviance, promise/(deviance+floor)
		for length := 1.0; length > 1e-15; length /= 2 {
			deviance = p.moveTo(floats.AddScaledTo(make([]float64, p.columns), from, length, step))
			if deviance <= before+1e-7*(before+floor) {
				break
			}
		}
		if (share < 1e-12 || p.link == "") && num.Finite(deviance) {
			return deviance, step, nil
		}
	}
	return 0, nil, errors.New("the fit does not converge; look for extreme values, put large columns inside scale(), or use fewer terms")
}

// runaway returns the columns whose coefficients have no finite estimate, and the number of rows that
// they fit exactly. Each Newton step moves the linear predictor of such a row by 1 or more.
func (p *problem) runaway(step []float64) (columns []int, rows int) {
	if p.dispersed {
		return nil, 0
	}
	reach := make([]float64, p.columns)
	for i := range p.y {
		if math.Abs(floats.Dot(p.row(i), step)) > 0.5 {
			rows++
		}
		for j, x := range p.row(i) {
			reach[j] = max(reach[j], math.Abs(x*step[j]))
		}
	}
	for j := range reach {
		if rows > 0 && reach[j] > 0.01 {
			columns = append(columns, j)
		}
	}
	return columns, rows
}
