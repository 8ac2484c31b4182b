package selection

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/work"
)

// rsfBlock is the number of cells whose terms are computed at once.
const rsfBlock = 8192

// rsfPoint is the log-likelihood and its derivatives at some parameters.
type rsfPoint struct {
	at, gradient []float64
	logLik       float64
	information  *mat.SymDense
	inverse      mat.SymDense // of the information; only at the maximum
}

// terms writes the standardised terms of a place into z, given its row of the model matrix.
func (m *rsfModel) terms(z, row []float64, a *rsfAnimal, x, y float64) {
	for j, column := range m.columns {
		z[j] = (row[column] - m.centre[j]) / m.scale[j]
	}
	if p := len(m.columns); len(z) > p {
		z[p], z[p+1] = (x-a.x)/a.sd, (y-a.y)/a.sd
		z[p+2] = -(z[p]*z[p] + z[p+1]*z[p+1]) / 2
	}
}

// places returns the index among the parameters of each of an animal's terms.
func (m *rsfModel) places(animal int) (places []int) {
	for j := range m.columns {
		places = append(places, j)
	}
	if first := len(m.columns) + 3*animal; m.gaussian() {
		places = append(places, first, first+1, first+2)
	}
	return places
}

// integrate sums over a stratum's cells.
func (m *rsfModel) integrate(ctx context.Context, s *rsfStratum, beta []float64) error {
	a, q, wide := &m.animals[s.animal], len(beta), len(m.fit.Design.Names)
	block := min(rsfBlock, len(a.area.X))
	matrix, offsets, z := make([]float64, block*wide), make([]float64, block), make([]float64, q)
	sums := make([]float64, 1+q+q*q) // of 1, z and zz′, each times exp(η − top)
	first, second, top := sums[1:1+q], sums[1+q:], math.Inf(-1)
	s.area = 0
	for from := 0; from < len(a.area.X); from += block {
		to := min(from+block, len(a.area.X))
		data, err := m.seenFrom(s.fixes[0], a.area, from, to)
		if err != nil || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
		rows, err := m.fit.Design.Rows(data)
		if err == nil {
			err = rows.Fill(0, to-from, matrix, offsets)
		}
		if err != nil {
			return rsfExplainCells(err)
		}
		for i, eta := range offsets[:to-from] {
			if math.IsNaN(eta) {
				continue
			}
			m.terms(z, matrix[i*wide:], a, a.area.X[from+i], a.area.Y[from+i])
			for j, b := range beta {
				eta += b * z[j]
			}
			if eta > top {
				floats.Scale(math.Exp(top-eta-1), sums)
				top = eta + 1
			}
			w := a.area.Area[from+i] * math.Exp(eta-top)
			sums[0], s.area = sums[0]+w, s.area+a.area.Area[from+i]
			for j, zj := range z {
				first[j] += w * zj
				row := second[j*q:][:j+1]
				for k := range row {
					row[k] += w * zj * z[k]
				}
			}
		}
	}
	s.logIntegral, s.mean, s.covariance = top+math.Log(sums[0]), first, second
	floats.Scale(1/sums[0], sums[1:])
	for j := range q {
		for k := range j + 1 {
			second[j*q+k] -= first[j] * first[k]
		}
	}
	return nil
}

// eachFix visits a stratum's fixes, with their terms less the mean of those under the model.
func (m *rsfModel) eachFix(s *rsfStratum, visit func(i int, residual []float64)) {
	z, wide := make([]float64, len(s.mean)), len(m.fit.Design.Names)
	for _, i := range s.fixes {
		m.terms(z, m.used[i*wide:], &m.animals[s.animal], m.x[i], m.y[i])
		floats.Sub(z, s.mean)
		visit(i, z)
	}
}

func (m *rsfModel) evaluate(ctx context.Context, at []float64) (*rsfPoint, error) {
	own := func(s *rsfStratum) (beta []float64) {
		for _, j := range m.places(s.animal) {
			beta = append(beta, at[j])
		}
		return beta
	}
	if err := work.For(ctx, len(m.strata), func(_, k int) error { return m.integrate(ctx, m.strata[k], own(m.strata[k])) }); err != nil {
		return nil, err
	}
	p := &rsfPoint{at: at, gradient: make([]float64, len(at)), information: mat.NewSymDense(len(at), nil)}
	for _, s := range m.strata {
		beta, places := own(s), m.places(s.animal)
		if p.logLik += s.weight * (floats.Dot(beta, s.mean) - s.logIntegral); !m.gaussian() {
			p.logLik += s.weight * math.Log(s.area)
		}
		m.eachFix(s, func(i int, residual []float64) {
			p.logLik += m.weights[i] * (floats.Dot(beta, residual) + m.offsets[i])
			for j, r := range residual {
				p.gradient[places[j]] += m.weights[i] * r
			}
		})
		for j, row := range places {
			for k, col := range places[:j+1] {
				p.information.SetSym(row, col, p.information.At(row, col)+s.weight*s.covariance[j*len(places)+k])
			}
		}
	}
	return p, nil
}

// maximise climbs by Newton's method. The log-likelihood is concave, so there is one maximum, unless a
// coefficient runs to infinity. Then the steps stay large, although they gain next to nothing.
func (m *rsfModel) maximise(ctx context.Context) (*rsfPoint, error) {
	const mostSteps, longest, settled = 30, 3.0, 1e-7
	ctx, task := work.Start(ctx, "Fitting resource selection", 0)
	defer task.End()
	start := make([]float64, len(m.columns))
	if m.gaussian() {
		start = append(start, slices.Repeat([]float64{0, 0, 1}, len(m.animals))...)
	}
	p, err := m.evaluate(ctx, start)
	if err != nil {
		return nil, err
	}
	step := make([]float64, len(start))
	for range mostSteps {
		var root mat.Cholesky
		if !root.Factorize(p.information) || root.InverseTo(&p.inverse) != nil || p.inverse.Trace()*m.fit.Effective > 1e12 {
			break
		}
		mat.NewVecDense(len(step), step).MulVec(&p.inverse, mat.NewVecDense(len(step), p.gradient))
		size := floats.Norm(step, math.Inf(1))
		if size < settled {
			return p, nil
		}
		for length, before := min(1, longest/size), p; ; length /= 2 {
			if p, err = m.evaluate(ctx, floats.AddScaledTo(make([]float64, len(step)), before.at, length, step)); err != nil {
				return nil, err
			}
			if p.logLik >= before.logLik-1e-9*m.fit.Effective || length < 1e-6 {
				break
			}
		}
		task.Add(1)
	}
	worst := 0
	for j := range m.columns {
		if math.Abs(p.at[j]) > math.Abs(p.at[worst]) {
			worst = j
		}
	}
	return nil, fmt.Errorf("the coefficient of %s runs to infinity, as it does if a kind of habitat is never used or is the only one used; "+
		"take the term out of the formula, or %s", m.fit.Names[worst], rsfUnusedWayOut)
}
