package selection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/selection/internal/choice"
	"spoor/lib/selection/internal/lattice"
)

// kernelTerms are the terms whose coefficients are the natural parameters of each law of step lengths, and of the turns.
var kernelTerms = map[regress.Family][]string{
	regress.Gamma:       {"log_sl", "sl", "cos_ta"},
	regress.Exponential: {"sl", "cos_ta"},
	regress.LogNormal:   {"log_sl", "log_sl2", "cos_ta"},
}

var (
	logOfLength = regexp.MustCompile(`(^|[^\w.])log\(sl\)`)
	cosOfTurn   = regexp.MustCompile(`(^|[^\w.])cos\(ta\)`)
)

func checkStepLaw(law regress.Family) error {
	if kernelTerms[law] == nil {
		return fault.Errorf(fault.ErrBadOption, "step selection cannot use %q for step lengths; use lib.Gamma, lib.Exponential or lib.LogNormal", law)
	}
	return nil
}

// stepFormula reads the user's formula, and adds the terms of the movement kernel.
func stepFormula(text string, law regress.Family) (*regress.Formula, error) {
	f, err := regress.ParseFormula(text)
	if err = cmp.Or(err, checkStepLaw(law)); err != nil {
		return nil, err
	}
	if f.Response != "" {
		return nil, fault.Errorf(fault.ErrBadOption, `the formula of step selection has no left side; take out "%s ~"`, f.Response)
	}
	text = cosOfTurn.ReplaceAllString(logOfLength.ReplaceAllString(f.String(), "${1}log_sl"), "${1}cos_ta")
	if f, err = regress.ParseFormula(text + " + 1 + " + strings.Join(kernelTerms[law], " + ")); err != nil {
		return nil, err
	}
	if law == regress.Exponential && slices.Contains(f.Terms, "log_sl") || law == regress.LogNormal && slices.Contains(f.Terms, "sl") {
		return nil, fault.Errorf(fault.ErrBadOption, "%s steps have the terms %s, and another term in the length would change their distribution; take it out, or use lib.Gamma",
			law, words.Quote(kernelTerms[law]))
	}
	return f, nil
}

// stepModel is a formula on steps. The density of a step's log length and turn is proportional to exp(X·β).
type stepModel struct {
	*stepData
	law     regress.Family
	design  *regress.Design
	used    *regress.Rows
	keep    []int // the columns of the design that vary within a step
	names   []string
	habitat []bool // for each kept column, whether it depends on where the step ends
	// unused marks, for a categorical covariate, the classes in which no step ends.
	unused map[string][]unusedClass
	// products holds the factors of each kept column, if all are plain variables and classes. Such a model
	// skips the formula's evaluator, which would take half of the time.
	products [][]stepFactor
}

// stepFactor is a variable, or the indicator of one of its levels if level is not negative.
type stepFactor struct {
	name  string
	level float64
}

// plainProducts returns nil unless each kept column is a product of variables and indicators.
func (m *stepModel) plainProducts(f *regress.Formula) (products [][]stepFactor) {
	for k, j := range m.keep {
		names, parts := strings.Split(f.Terms[m.design.Assign[j]], ":"), strings.Split(m.names[k], ":")
		if len(names) != len(parts) || f.HasOffset() {
			return nil
		}
		var product []stepFactor
		for i, name := range names {
			column, plain := m.observed[name]
			if !plain {
				return nil
			}
			product = append(product, stepFactor{name, float64(slices.Index(column.Levels, strings.TrimPrefix(parts[i], name)))})
		}
		products = append(products, product)
	}
	return products
}

// unusedClass is a class that the animal never used. Its coefficient would be −∞, which is the same as making it unavailable.
type unusedClass struct {
	is  bool
	met *atomic.Bool // whether any point fell in it
}

func newStepModel(d *stepData, f *regress.Formula, law regress.Family) (m *stepModel, err error) {
	m = &stepModel{stepData: d, law: law, unused: map[string][]unusedClass{}}
	if m.design, err = f.Design(d.observed, len(d.steps)); err != nil {
		return nil, err
	}
	if m.used, err = m.design.Rows(d.observed); err != nil {
		return nil, err
	}
	var inUse []string
	for j, term := range m.design.Assign {
		if term < 0 {
			continue
		}
		variables := termVariables(f.Terms[term])
		habitat := slices.ContainsFunc(variables, m.isHabitat)
		if habitat || slices.ContainsFunc(variables, func(name string) bool { return slices.Contains(stepVariables, name) }) {
			m.keep, m.names, m.habitat = append(m.keep, j), append(m.names, m.design.Names[j]), append(m.habitat, habitat)
			inUse = append(inUse, variables...)
		}
	}
	for _, term := range f.Terms {
		for _, name := range termVariables(term) {
			if !slices.Contains(inUse, name) {
				return nil, fault.Errorf(fault.ErrBadOption, "%[1]s is the same wherever a step ends, so it cannot be selected. Use it in an interaction, "+
					`such as "forest:%[1]s" or "log_sl:%[1]s". A habitat must be given as a covariate, not as a column of the tracks`, name)
			}
		}
	}
	for name := range d.atEnd {
		if used := m.design.Levels[name]; used != nil {
			for _, level := range d.observed[name].Levels {
				m.unused[name] = append(m.unused[name], unusedClass{!slices.Contains(used, level), new(atomic.Bool)})
			}
		}
	}
	m.products = m.plainProducts(f)
	return m, nil
}

func (d *stepData) isHabitat(name string) bool {
	return d.atEnd[name] != "" || name == "x" || name == "y"
}

// termVariables returns the variables of one term of a formula that has been read.
func termVariables(term string) []string {
	f, err := regress.ParseFormula(term)
	if err != nil {
		return nil
	}
	return f.Variables()
}

// firstGuess fits the movement kernel to the steps as if there were no selection.
func (d *stepData) firstGuess(steps []int, law regress.Family) (beta map[string]float64, points *lattice.Lattice, err error) {
	logs, n := make([]float64, len(steps)), float64(len(steps))
	var mean, cos float64
	for k, i := range steps {
		logs[k], mean, cos = math.Log(d.steps[i].length), mean+d.steps[i].length/n, cos+math.Cos(d.steps[i].turn)/n
	}
	centre, variance := stat.MeanVariance(logs, nil)
	if len(steps) < minSteps {
		return nil, nil, choice.Unidentified{Cause: fault.Errorf(fault.ErrTooFewFixes, "there are only %d steps, and at least %d are needed", len(steps), minSteps)}
	}
	if !(variance > 1e-8) || 1-math.Abs(cos) < 1e-5 {
		return nil, nil, choice.Unidentified{Cause: errors.New("all steps have the same length or the same turn, so their distribution cannot be fitted; use fixes that were not interpolated")}
	}
	// These approximate the maximum of the likelihood (Minka 2002; Banerjee et al. 2005).
	s, kappa := math.Log(mean)-centre, cos*(2-cos*cos)/(1-cos*cos)
	shape, mode := (3-s+math.Sqrt((s-3)*(s-3)+24*s))/(12*s), math.Log(mean)
	if law == regress.Exponential {
		shape = 1
	}
	beta = map[string]float64{"log_sl": shape, "sl": -shape / mean, "cos_ta": kappa}
	if law == regress.LogNormal {
		beta, mode = map[string]float64{"log_sl": centre / variance, "log_sl2": -0.5 / variance, "cos_ta": kappa}, centre
	}
	a, b, c := beta["log_sl"], beta["log_sl2"], beta["sl"]
	return beta, lattice.New(func(z float64) float64 { return a*z + b*z*z + c*math.Exp(z) }, mode, floats.Min(logs), floats.Max(logs), kappa), nil
}

// stepBlock is room for the possible ends of several steps, and for their rows of the model matrix.
type stepBlock struct {
	*stepModel
	columns            regress.Columns
	geometry           [7][]float64 // in the order of stepVariables
	t, weight          []float64
	rows               *regress.Rows
	matrix, offset     []float64
	chosen, kept       []float64
	fixed, fixedSource [][]float64 // the columns that are the same for all ends of a step, and their observed values
}

func (m *stepModel) newBlock(size int) (b *stepBlock, err error) {
	room := func(width int) []float64 { return make([]float64, size*width) }
	b = &stepBlock{stepModel: m, columns: regress.Columns{}, t: room(1), weight: room(1), matrix: room(len(m.design.Names)), offset: room(1),
		chosen: make([]float64, len(m.design.Names)), kept: room(len(m.keep))}
	for name, column := range m.observed {
		b.columns[name] = regress.Values{Numbers: room(1), Levels: column.Levels}
		if m.own[name] != "" || m.atStart[name] != "" {
			b.fixed, b.fixedSource = append(b.fixed, b.columns[name].Numbers), append(b.fixedSource, column.Numbers)
		}
	}
	for k, name := range stepVariables {
		b.geometry[k] = room(1)
		b.columns[name] = regress.Values{Numbers: b.geometry[k]}
	}
	b.rows, err = m.design.Rows(b.columns)
	return b, err
}

// spread writes n possible ends of a step from (x, y) into the block, from a row on. The tracks' columns
// and the time are those of the observed step i.
func (b *stepBlock) spread(row, n int, set lattice.Set, i int, x, y, heading float64) {
	sin, cos := math.Sincos(heading)
	_, _, t := b.place(b.steps[i], false)
	g, times, weights := &b.geometry, b.t[row:][:n], b.weight[row:][:n]
	lengths, logs, squares, turns, cosines, xs, ys := g[0][row:][:n], g[1][row:][:n], g[2][row:][:n], g[3][row:][:n], g[4][row:][:n], g[5][row:][:n], g[6][row:][:n]
	for k := range n {
		length, turn := set.Point(k)
		lengths[k], logs[k], squares[k], turns[k], cosines[k] = length.Metres, length.Log, length.Log*length.Log, turn.Angle, turn.Cos
		xs[k], ys[k] = x+length.Metres*(cos*turn.Cos-sin*turn.Sin), y+length.Metres*(sin*turn.Cos+cos*turn.Sin)
		times[k], weights[k] = t, set.LogWeight+length.LogWidth+turn.LogWidth
	}
	if b.law == regress.Exponential { // a gamma density whose shape is fixed at 1
		floats.Add(weights, logs)
	}
	for j, column := range b.fixed {
		for k := range n {
			column[row+k] = b.fixedSource[j][i]
		}
	}
}

// evaluate reads the covariates at the first n rows, and computes their model matrix and offsets.
func (b *stepBlock) evaluate(n int) error {
	if err := b.sample(b.atEnd, b.geometry[5][:n], b.geometry[6], b.t, b.columns, 0); err != nil {
		return err
	}
	for name, classes := range b.unused {
		codes := b.columns[name].Numbers[:n]
		for r, code := range codes {
			if !math.IsNaN(code) && classes[int(code)].is {
				classes[int(code)].met.Store(true)
				codes[r] = math.NaN()
			}
		}
	}
	if b.products != nil {
		copy(b.offset, b.weight[:n])
		for name := range b.atEnd {
			floats.AddScaled(b.offset[:n], 0, b.columns[name].Numbers[:n]) // NaN where there is no value
		}
		return nil
	}
	if err := b.rows.Fill(0, n, b.matrix, b.offset); err != nil {
		return fmt.Errorf("at a place that the animal could have reached, %w", err)
	}
	floats.Add(b.offset[:n], b.weight[:n])
	return nil
}

// take returns n of the evaluated rows, from a row on.
func (b *stepBlock) take(row, n int) choice.Stratum {
	s := choice.Stratum{X: b.kept[:n*len(b.keep)], Offset: b.offset[row : row+n]}
	if b.products == nil {
		s.Take(b.matrix[row*len(b.chosen):], len(b.chosen), b.keep)
	}
	for j, product := range b.products {
		column := s.Column(j)
		for k, factor := range product {
			values := b.columns[factor.name].Numbers[row : row+n]
			if factor.level >= 0 {
				indicator := b.matrix[:n]
				for i, code := range values {
					if indicator[i] = 0; code == factor.level {
						indicator[i] = 1
					}
				}
				values = indicator
			}
			if k == 0 {
				copy(column, values)
			} else {
				floats.Mul(column, values)
			}
		}
	}
	return s
}

// strata visits the steps, each with two sets of n points. While it does, the step's points begin at `row` in the block.
func (b *stepBlock) strata(ctx context.Context, steps []int, points *lattice.Lattice, n int, visit func(i, row int, s choice.Stratum)) error {
	for part := range slices.Chunk(steps, len(b.t)/(2*n)) {
		for k, i := range part {
			x, y, _ := b.place(b.steps[i], true)
			for half := range 2 {
				set := points.Set(n, uint64(b.steps[i].from)<<33|uint64(b.steps[i].animal)<<1|uint64(half))
				set.LogWeight -= math.Ln2
				b.spread((2*k+half)*n, n, set, i, x, y, b.steps[i].heading)
			}
		}
		if err := cmp.Or(ctx.Err(), b.evaluate(2*n*len(part))); err != nil {
			return err
		}
		for k, i := range part {
			var offset [1]float64
			if err := b.used.Fill(i, i+1, b.chosen, offset[:]); err != nil {
				return err
			}
			if b.law != regress.Exponential { // so that the likelihood is a density of length, not of its logarithm
				offset[0] -= math.Log(b.steps[i].length)
			}
			s := b.take(2*k*n, 2*n)
			s.Centre(b.chosen, offset[0], b.keep)
			visit(i, 2*k*n, s)
		}
	}
	return nil
}

// The integral is refined until its error is below maxIntegrationError standard errors, or a set has maxPoints points.
const (
	maxIntegrationError = 0.02
	maxPoints           = 2048
	blockRows           = 1024
)

// problem returns the likelihood of some steps, with two sets of n points for each.
func (m *stepModel) problem(ctx context.Context, steps []int, points *lattice.Lattice, n int) *choice.Problem {
	const cacheNumbers = 2 << 20
	p := &choice.Problem{Names: m.names, Halves: true, Keep: 2*n*len(steps)*(len(m.keep)+1) < cacheNumbers}
	var chunks [][]int
	for animal, own := range m.byAnimal(steps) {
		for chunk := range slices.Chunk(own, max(32, len(steps)/256)) {
			chunks, p.Groups = append(chunks, chunk), append(p.Groups, animal)
		}
	}
	blocks := make([]*stepBlock, runtime.GOMAXPROCS(0))
	p.Read = func(worker, chunk int, visit func(choice.Stratum)) (err error) {
		if blocks[worker] == nil {
			if blocks[worker], err = m.newBlock(max(blockRows, 2*n)); err != nil {
				return err
			}
		}
		return blocks[worker].strata(ctx, chunks[chunk], points, n, func(_, _ int, s choice.Stratum) { visit(s) })
	}
	return p
}

// fit maximises the likelihood of some steps. It returns the number of points in each of a step's two sets.
func (m *stepModel) fit(ctx context.Context, steps []int) (fit *choice.Fit, n int, err error) {
	const few, pilotSteps, rough = 16, 8000, 5
	guess, points, err := m.firstGuess(steps, m.law)
	if err != nil {
		return nil, 0, err
	}
	beta := make([]float64, len(m.names))
	for j, name := range m.names {
		beta[j] = guess[name]
	}
	// enough returns the points that would bring a fit's error below the limit. At the sharp edges of a raster it falls as about n^(−0.7).
	enough := func(fit *choice.Fit, n int) int {
		return int(min(maxPoints, max(2*few, float64(n)*math.Pow(fit.Error/(0.85*maxIntegrationError), 1.45))))
	}
	// A sample of the steps, and then few points, bring the coefficients near the maximum cheaply. Either
	// may miss a rare class and fail, which says nothing about the whole.
	if len(steps) > 4*pilotSteps {
		sample := make([]int, pilotSteps)
		for k := range sample {
			sample[k] = steps[k*len(steps)/pilotSteps]
		}
		if pilot, size, err := m.fit(ctx, sample); err == nil {
			beta, n = pilot.Beta, enough(pilot, size)
		}
	}
	if fit, err = m.problem(ctx, steps, points, few).Maximise(ctx, beta, rough); err == nil {
		beta, n = fit.Beta, cmp.Or(n, min(32*few, enough(fit, few)))
	} else if !errors.As(err, new(choice.Unidentified)) {
		return nil, 0, err
	}
	for n = cmp.Or(n, 16*few); ; n = min(maxPoints, max(n+n/4, enough(fit, n))) {
		if fit, err = m.problem(ctx, steps, points, n).Maximise(ctx, beta, 0.01); err != nil {
			return nil, 0, err
		}
		if beta = fit.Beta; fit.Error < maxIntegrationError && fit.Empty == 0 || n == maxPoints {
			return fit, n, nil
		}
		if fit.Empty > 0 {
			n *= 2
		}
	}
}
