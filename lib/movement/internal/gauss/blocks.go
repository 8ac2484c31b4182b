package gauss

import "context"

// block is one call's worth of work for a solver. In coordinates where Σ is the identity a series
// makes one block if both axes have the same noise, two if circular errors have become unequal,
// and one of double length if ellipses couple the axes.
type block struct {
	noise   Noise
	columns [][]float64 // the regressors, then one column of data or two
	axes    []int       // the axes that the data stand for

	regressors int
}

// coupled reports whether the block interleaves the two axes. Each regressor then has two columns.
func (b *block) coupled() bool { return b.noise.Axes() == 2 }

// data returns how many columns hold data.
func (b *block) data() int { return len(b.columns) - b.regressors }

// place returns, for the k-th of the block's axes, which data column holds it, and the offset and
// stride of its values there. The same offset and stride pick its regressors.
func (b *block) place(k int) (column, offset, stride int) {
	if b.coupled() {
		return 0, k, 2
	}
	return k, 0, 1
}

// workspace is a series with its solver and scratch space.
type workspace struct {
	Series
	model  *Model
	solver Solver
	centre [2]float64 // taken off the positions, to keep digits

	buffers [][]float64
	lent    int
}

func newWorkspace(model *Model, series Series) (*workspace, error) {
	solver, err := model.Solver(series.T)
	centre := [2]float64{series.X[0], series.Y[0]}
	return &workspace{Series: series, model: model, solver: solver, centre: centre}, err
}

// borrow returns a slice that holds anything, and is the caller's until the next call of blocks.
func (w *workspace) borrow(length int) []float64 {
	if w.lent == len(w.buffers) {
		w.buffers = append(w.buffers, nil)
	}
	if len(w.buffers[w.lent]) < length {
		w.buffers[w.lent] = make([]float64, length)
	}
	w.lent++
	return w.buffers[w.lent-1][:length]
}

// blocks lays the series out in the coordinates that toUnit gives, with the errors of a point.
func (w *workspace) blocks(x Point, toUnit linear) []block {
	w.lent = 0
	var blocks []block
	switch circle := toUnit.spread(Symmetric{XX: 1, YY: 1}); {
	case w.Error.XX == nil || w.Error.XY == nil && circle.XX == circle.YY:
		blocks = []block{{axes: []int{0, 1}, noise: w.circles(x, circle.XX)}}
	case w.Error.XY == nil:
		blocks = []block{{axes: []int{0}, noise: w.circles(x, circle.XX)}, {axes: []int{1}, noise: w.circles(x, circle.YY)}}
	default:
		blocks = []block{{axes: []int{0, 1}, noise: w.ellipses(x, toUnit)}}
	}
	for i := range blocks {
		w.addRegressors(&blocks[i])
		w.addData(&blocks[i], toUnit)
	}
	return blocks
}

func (w *workspace) circles(x Point, scale float64) Noise {
	if w.Error.XX == nil {
		return Noise{}
	}
	variances, factors := w.borrow(len(w.T)), w.model.squaredFactors(x)
	for i, variance := range w.Error.XX {
		variances[i] = scale * variance
	}
	for i, class := range w.Class {
		if class >= 0 {
			variances[i] *= factors[class]
		}
	}
	return Noise{XX: variances}
}

func (w *workspace) ellipses(x Point, toUnit linear) Noise {
	n, factors := len(w.T), w.model.squaredFactors(x)
	noise := Noise{w.borrow(n), w.borrow(n), w.borrow(n)}
	for i := range n {
		noise.Set(i, toUnit.spread(w.errorAt(i, factors)))
	}
	return noise
}

func (w *workspace) addRegressors(b *block) {
	stride := b.noise.Axes()
	for j := range 1 + len(w.Regressors) {
		for offset := range stride {
			column := w.borrow(stride * len(w.T))
			clear(column)
			if j == 0 {
				for i := offset; i < len(column); i += stride {
					column[i] = 1
				}
			} else {
				for i, value := range w.Regressors[j-1] {
					column[i*stride+offset] = value
				}
			}
			b.columns = append(b.columns, column)
		}
	}
	b.regressors = len(b.columns)
}

func (w *workspace) addData(b *block, toUnit linear) {
	for k, axis := range b.axes {
		at, offset, stride := b.place(k)
		if at == b.data() {
			b.columns = append(b.columns, w.borrow(stride*len(w.T)))
		}
		column, row := b.columns[b.regressors+at], toUnit[axis]
		for i := range w.T {
			column[i*stride+offset] = row[0]*(w.X[i]-w.centre[0]) + row[1]*(w.Y[i]-w.centre[1])
		}
	}
}

// whitened is a block that the solver has been through.
type whitened struct {
	block
	gram
}

// whiten returns the series' blocks with their columns whitened.
func (w *workspace) whiten(ctx context.Context, x Point, toUnit linear) ([]whitened, error) {
	var all []whitened
	for _, b := range w.blocks(x, toUnit) {
		determinant, err := w.solver.Whiten(ctx, w.model.Values(x), b.noise, b.columns)
		if err != nil {
			return nil, err
		}
		all = append(all, whitened{b, gramOf(ctx, b.columns, determinant, b.noise.Axes())})
	}
	return all, ctx.Err()
}

// summarise is whiten for a caller that needs no more of the columns than their number.
func (w *workspace) summarise(ctx context.Context, x Point, toUnit linear) ([]whitened, error) {
	filter, builtin := w.solver.(*motionFilter)
	switch {
	case w.streams() && w.Error.XY == nil && len(w.Regressors) == 0:
		return w.noisyGrams(ctx, *filter, x, toUnit)
	case w.streams():
		return w.gramsInParts(ctx, *filter, x, toUnit)
	case !builtin || toUnit != identity || len(w.Regressors) > 0:
		return w.whiten(ctx, x, toUnit)
	}
	g, err := filter.exactGram(ctx, w.model.Values(x), w.X, w.Y, w.centre)
	return []whitened{{block{axes: []int{0, 1}, columns: make([][]float64, 3), regressors: 1}, g}}, err
}

// streams reports whether summarise leaves the workspace alone, so that several calls may run at
// once. It does for a built-in model with location error.
func (w *workspace) streams() bool {
	_, builtin := w.solver.(*motionFilter)
	return builtin && w.Error.XX != nil
}

// gramsInParts lays the series out and whitens it a part at a time, which stays in the cache.
func (w *workspace) gramsInParts(ctx context.Context, f motionFilter, x Point, toUnit linear) (all []whitened, err error) {
	const length = 16 * len(f.batch)
	f.reset(w.model.Values(x))
	part := workspace{model: w.model, centre: w.centre}
	var sweeps []sweep
	for from, to := 0, length+1; from < len(w.T); from, to = to, to+length {
		to = min(to, len(w.T))
		part.Series = w.between(from, to)
		blocks := part.blocks(x, toUnit)
		if from == 0 {
			sweeps = f.begin(blocks)
		}
		if err := f.sweep(ctx, sweeps, blocks, from, to); err != nil {
			return nil, err
		}
		for k, b := range blocks {
			if from == 0 {
				all = append(all, whitened{b, gramOf(ctx, b.columns, Determinant{}, b.noise.Axes())})
			} else {
				all[k].add(ctx, b.columns)
			}
		}
	}
	for k := range all {
		all[k].Determinant = sweeps[k].determinant()
	}
	return all, ctx.Err()
}
