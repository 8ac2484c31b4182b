package gauss

import (
	"context"
	"math"

	"spoor/lib/internal/num"
)

// noisyAxis is the filter of one axis, with the running inner products of its two whitened
// columns: the constant, o, and the data, z.
type noisyAxis struct {
	row        [2]float64 // takes metres to this axis, on which the process has unit scale
	errorScale float64    // takes the variance of a circular error there

	p00, p01, p11  float64
	o, vo, z, vz   float64
	oo, oz, zz     float64
	logDeterminant num.LogProduct
}

// take filters a batch of fixes, which have the given errors.
func (a *noisyAxis) take(steps []step, xs, ys, variances []float64, centre [2]float64) {
	p00, p01, p11, o, vo, z, vz := a.p00, a.p01, a.p11, a.o, a.vo, a.z, a.vz
	xs, ys, variances = xs[:len(steps)], ys[:len(steps)], variances[:len(steps)]
	for k := range steps {
		s := &steps[k]
		b, c := s.t00*p00+s.t01*p01, s.t00*p01+s.t01*p11
		d, e := s.t10*p00+s.t11*p01, s.t10*p01+s.t11*p11
		p00, p01, p11 = b*s.t00+s.q00+c*s.t01, b*s.t10+s.q01+c*s.t11, d*s.t10+s.q11+e*s.t11
		r := a.errorScale * variances[k]
		variance := p00 + r
		precision := 1 / variance
		kept, gain := r*precision, p01*precision
		p00, p01, p11 = p00*r*precision, p01*r*precision, p11-p01*p01*precision
		a.logDeterminant = a.logDeterminant.Times(variance)

		seen := a.row[0]*(xs[k]-centre[0]) + a.row[1]*(ys[k]-centre[1])
		eo, ez := 1-(s.t00*o+s.t01*vo), seen-(s.t00*z+s.t01*vz)
		o, vo = 1-kept*eo, s.t10*o+s.t11*vo+gain*eo
		z, vz = seen-kept*ez, s.t10*z+s.t11*vz+gain*ez
		wo := eo * precision
		a.oo, a.oz, a.zz = a.oo+wo*eo, a.oz+wo*ez, a.zz+ez*ez*precision
	}
	a.p00, a.p01, a.p11, a.o, a.vo, a.z, a.vz = p00, p01, p11, o, vo, z, vz
}

// noisyGrams is exactGram for fixes with circular errors and a constant mean, with one result for
// each axis of Σ. The two share their transitions, and nothing is stored. It works on a copy of the
// filter, so several calls may run at once.
func (w *workspace) noisyGrams(ctx context.Context, f motionFilter, x Point, toUnit linear) ([]whitened, error) {
	f.reset(w.model.Values(x))
	var axes [2]noisyAxis
	for k, row := range toUnit {
		axes[k] = noisyAxis{row: row, errorScale: row[0]*row[0] + row[1]*row[1],
			p00: f.motion.startVariance(f.times), p11: f.motion.velocityVariance, logDeterminant: num.NewLogProduct()}
	}
	factors := w.model.squaredFactors(x)
	var scaled [len(f.batch)]float64
	take := func(i int, steps []step) {
		variances := w.Error.XX[i:]
		if w.Class != nil {
			for k := range steps {
				scaled[k] = w.errorAt(i+k, factors).XX
			}
			variances = scaled[:]
		}
		for k := range axes {
			axes[k].take(steps, w.X[i:], w.Y[i:], variances, w.centre)
		}
	}
	take(0, []step{{t00: 1, t11: 1}})
	first := axes
	for i := 1; i < len(f.times); i += len(f.batch) {
		if i%pollEvery == 1 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		take(i, f.stepsFrom(i))
	}
	all := make([]whitened, len(axes))
	for k, a := range axes {
		weight := math.Sqrt(first[k].oo)
		all[k] = whitened{block{axes: []int{k}, columns: make([][]float64, 2), regressors: 1}, gram{
			Determinant: Determinant{a.logDeterminant.Log(), first[k].logDeterminant.Log()},
			products:    [][]float64{{a.oo}, {a.oz, a.zz}},
			firstRows:   [][]float64{{weight, first[k].oz / weight}},
		}}
	}
	return all, nil
}
