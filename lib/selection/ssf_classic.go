package selection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/result"
	"spoor/lib/selection/internal/choice"
	"spoor/lib/table"
	"spoor/lib/track"
)

// RandomStepOptions adjusts [RandomSteps].
type RandomStepOptions struct {
	// Interval, Tolerance, MinBurst and Step are as in [SSFOptions].
	Interval, Tolerance float64
	MinBurst            int
	Step                regress.Family

	Count int // random steps for each observed one; the default is 20
	Seed  uint64
}

// maxRandomSteps limits the rows of [RandomSteps].
const maxRandomSteps = 10_000_000

// RandomSteps returns the table of classic step selection, for [FitConditionalLogit] or for other tools. Each
// observed step (case 1) shares a stratum with random steps (case 0) from the same start. These are drawn from
// a movement kernel that is fitted to each animal without selection, and the frame's notes give its parameters.
//
// The columns are id, stratum, case, time, x, y, sl, log_sl, ta and cos_ta, each covariate at the step's end and
// (with "_start") at its start, and the tracks' own columns at its end. [FitSSF] is more exact, and needs no such table.
func RandomSteps(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, options ...RandomStepOptions) (*table.Frame, error) {
	o, err := call.Options(options)
	o.Step, o.Count = cmp.Or(o.Step, regress.Gamma), cmp.Or(o.Count, 20)
	if err = cmp.Or(err, checkStepLaw(o.Step)); err != nil {
		return nil, err
	}
	var variables []string
	for j, c := range covariates {
		if err := raster.CheckCovariate(c); err != nil {
			return nil, fmt.Errorf("covariate %d: %w", j+1, err)
		}
		variables = append(variables, c.Name(), c.Name()+"_start")
	}
	d, err := newStepData(ctx, tracks, covariates, variables, SSFOptions{Interval: o.Interval, Tolerance: o.Tolerance, MinBurst: o.MinBurst})
	if err != nil {
		return nil, err
	}
	if o.Count < 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "Count is %d; give a positive number of random steps, such as 20", o.Count)
	}
	if o.Count >= maxRandomSteps/len(d.steps) {
		return nil, fault.Errorf(fault.ErrTooLarge, "%s steps with a Count of %s pass the limit of %s rows; use a lower Count, or FitSSF, which needs no table",
			words.Count(len(d.steps)), words.Count(o.Count), words.Count(maxRandomSteps))
	}
	var (
		stratum, chosen, fix                   []int
		x, y, t, lengths, logs, turns, cosines []float64
		notes                                  = []string{d.counts.String()}
		first                                  = d.firstRows()
	)
	for _, steps := range d.byAnimal(d.all()) {
		animal := d.steps[steps[0]].animal
		draw, note, err := d.tentative(ctx, steps, o)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", tracks[animal].Name(), err)
		}
		notes = append(notes, fmt.Sprintf("The random steps of %s have %s.", tracks[animal].Name(), note))
		for _, i := range steps {
			s := d.steps[i]
			fromX, fromY, _ := d.place(s, true)
			toX, toY, when := d.place(s, false)
			for k := range o.Count + 1 {
				if k > 0 {
					s.length, s.turn = draw()
					toX, toY = fromX+s.length*math.Cos(s.heading+s.turn), fromY+s.length*math.Sin(s.heading+s.turn)
				}
				stratum, chosen, fix = append(stratum, i+1), append(chosen, 1-min(k, 1)), append(fix, int(first[animal]+s.to))
				x, y, t = append(x, toX), append(y, toY), append(t, when)
				lengths, logs, turns, cosines = append(lengths, s.length), append(logs, math.Log(s.length)), append(turns, s.turn), append(cosines, math.Cos(s.turn))
			}
		}
	}
	ends := d.sampler.Columns(len(x))
	if err := cmp.Or(ctx.Err(), d.sampler.Sample(x, y, t, ends)); err != nil {
		return nil, err
	}
	columns := []any{"stratum", stratum, "case", chosen, "x", x, "y", y, "sl", lengths, "log_sl", logs, "ta", turns, "cos_ta", cosines}
	for _, name := range d.sampler.Names {
		start := regress.Values{Levels: ends[name].Levels}
		for _, number := range stratum {
			start.Numbers = append(start.Numbers, d.observed[name+"_start"].Numbers[number-1])
		}
		columns = append(columns, name, cellsOfValues(ends[name]), name+"_start", cellsOfValues(start))
	}
	return d.randomStepFrame(fix, columns, notes)
}

// randomStepFrame puts new columns beside those of the fixes at which the steps end.
func (d *stepData) randomStepFrame(fixes []int, columns []any, notes []string) (*table.Frame, error) {
	names := []string{"id", "time"}
	for _, t := range d.tracks {
		names = words.AppendDistinct(names, t.ColumnNames()...)
	}
	frame, err := d.tracks.Frame().Select(names...)
	if err == nil {
		frame, err = frame.Take(fixes)
	}
	for k := 0; k < len(columns) && err == nil; k += 2 {
		name, _ := columns[k].(string)
		frame, err = frame.With(name, columns[k+1])
		if text, isText := columns[k+1].([]string); isText && err == nil { // keep the order of the classes
			present := regress.Factor(text).Levels
			frame, err = frame.WithLevels(name, slices.DeleteFunc(slices.Clone(d.observed[name].Levels), func(level string) bool { return !slices.Contains(present, level) })...)
		}
	}
	if err != nil {
		return nil, err
	}
	frame.Notes, frame.Warnings = notes, d.warnings()
	return frame, nil
}

// cellsOfValues returns numbers as they are, and a factor as text.
func cellsOfValues(v regress.Values) any {
	if v.Levels == nil {
		return v.Numbers
	}
	text := make([]string, len(v.Numbers))
	for i, code := range v.Numbers {
		if !math.IsNaN(code) {
			text[i] = v.Levels[int(code)]
		}
	}
	return text
}

// tentative fits the movement kernel alone to one animal's steps. It returns a function that draws from it, and its parameters as text.
func (d *stepData) tentative(ctx context.Context, steps []int, o RandomStepOptions) (draw func() (length, turn float64), note string, err error) {
	s, err := d.kernelAlone(ctx, steps, o.Step)
	if err != nil {
		return nil, "", err
	}
	value, parts := map[string]float64{}, []string{}
	for _, p := range s.parameters() {
		value[p.name] = p.estimate(s.infer(p.of)).Value
		parts = append(parts, fmt.Sprintf("%s %.6g", p.name, value[p.name]))
	}
	random := work.Rand(o.Seed, uint64(d.steps[steps[0]].animal))
	var lengths distuv.Rander = distuv.Gamma{Alpha: cmp.Or(value["shape"], 1), Beta: 1 / value["scale"], Src: random}
	if o.Step == regress.LogNormal {
		lengths = distuv.LogNormal{Mu: value["meanlog"], Sigma: value["sdlog"], Src: random}
	}
	kappa := value["kappa"]
	return func() (float64, float64) {
		for { // by rejection from the uniform distribution
			if turn := math.Pi * (2*random.Float64() - 1); random.ExpFloat64() > math.Abs(kappa)-kappa*math.Cos(turn) {
				return lengths.Rand(), turn
			}
		}
	}, strings.Join(parts, ", "), nil
}

// kernelAlone fits the movement kernel to some steps without any covariate.
func (d *stepData) kernelAlone(ctx context.Context, steps []int, law regress.Family) (*SSF, error) {
	f, err := stepFormula("1", law)
	if err != nil {
		return nil, err
	}
	bare := &stepData{tracks: d.tracks, observed: regress.Columns{}}
	for _, i := range steps {
		bare.steps = append(bare.steps, d.steps[i])
	}
	for _, name := range f.Variables() {
		bare.observed[name] = regress.Values{Numbers: bare.each(func(s step) float64 { return stepVariable(name, s.length, s.turn, 0, 0) })}
	}
	m, err := newStepModel(bare, f, law)
	if err != nil {
		return nil, err
	}
	return m.estimate(ctx, bare.all(), false)
}

// ConditionalLogit is a fitted conditional logistic regression.
//
//spoor:result ConditionalLogit 1
type ConditionalLogit struct {
	Formula      string
	Terms        []string
	Coefficients []float64
	Covariance   [][]float64

	LogLik, NullLogLik, AIC float64 // NullLogLik has all coefficients at 0
	Strata, Rows            int     // those that were used

	Warnings, Notes []string
}

var strataTerm = regexp.MustCompile(`\s*\+\s*strata\(\s*([^()]+?)\s*\)|\bstrata\(\s*([^()]+?)\s*\)\s*\+`)

// FitConditionalLogit fits conditional logistic regression to a frame with one case in each stratum, as R's clogit does:
//
//	lib.FitConditionalLogit(ctx, steps, "case ~ forest + log_sl + sl + cos_ta + strata(stratum)")
//
// Several columns may name a stratum together, as in strata(id, step). Rows with a gap are left out, and so are
// strata that then have no case or no control. With random steps, the coefficients of log_sl, sl and cos_ta are
// corrections to the kernel that the steps were drawn from.
func FitConditionalLogit(ctx context.Context, frame *table.Frame, formula string) (*ConditionalLogit, error) {
	found := strataTerm.FindAllStringSubmatch(formula, -1)
	const example = `write it as in "case ~ forest + strata(stratum)"`
	if len(found) != 1 {
		return nil, fault.Errorf(fault.ErrBadOption, "the formula needs covariates and one term strata(); "+example)
	}
	f, err := regress.ParseFormula(strataTerm.ReplaceAllString(formula, "") + " + 1")
	if err != nil {
		return nil, err
	}
	if response := f.ResponseVariables(); len(response) != 1 || strings.Trim(f.Response, "`") != response[0] {
		return nil, fault.Errorf(fault.ErrBadOption, "the left side of the formula must be the column that marks the cases; "+example)
	}
	data, err := regress.ColumnsOf(frame, slices.Concat(f.ResponseVariables(), f.Variables()))
	if err != nil {
		return nil, err
	}
	design, err := f.Design(data, frame.Len())
	if err != nil {
		return nil, err
	}
	x, offset, err := design.Matrix(data, frame.Len())
	if err != nil {
		return nil, err
	}
	strata, err := strataOf(frame, strings.Split(found[0][1]+found[0][2], ","), data[f.ResponseVariables()[0]], offset)
	if err != nil {
		return nil, err
	}
	c := &ConditionalLogit{Formula: formula, Strata: len(strata), Warnings: frame.Warnings}
	width := len(design.Names)
	var keep []int
	var constant []string
	for j := 1; j < width; j++ {
		if slices.ContainsFunc(strata, func(rows []int) bool {
			return slices.ContainsFunc(rows, func(i int) bool { return x[i*width+j] != x[rows[0]*width+j] })
		}) {
			keep, c.Terms = append(keep, j), append(c.Terms, design.Names[j])
		} else {
			constant = append(constant, design.Names[j])
		}
	}
	if keep == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "no term varies within a stratum, so nothing can be estimated; check the formula and its strata()")
	}
	if constant != nil {
		c.Notes = append(c.Notes, fmt.Sprintf("%s does not vary within any stratum, and so has no coefficient.", words.Quote(constant)))
	}
	chunks := slices.Collect(slices.Chunk(strata, max(64, len(strata)/256)))
	p := choice.Problem{Names: c.Terms, Groups: make([]int, len(chunks)), Keep: true, Read: func(_, chunk int, visit func(choice.Stratum)) error {
		for _, rows := range chunks[chunk] {
			s := choice.Stratum{X: make([]float64, len(rows)*len(keep))}
			var matrix []float64
			for _, i := range rows {
				matrix, s.Offset = append(matrix, x[i*width:][:width]...), append(s.Offset, offset[i])
			}
			s.Take(matrix, width, keep)
			s.Centre(matrix, s.Offset[0], keep)
			visit(s)
		}
		return nil
	}}
	fit, err := p.Maximise(ctx, make([]float64, len(keep)), 1e-9)
	if err != nil {
		return nil, err
	}
	for _, rows := range strata {
		sum := 0.0
		for _, i := range rows {
			sum += math.Exp(offset[i] - offset[rows[0]])
		}
		c.Rows, c.NullLogLik = c.Rows+len(rows), c.NullLogLik-math.Log(sum)
	}
	c.Coefficients, c.Covariance, c.LogLik, c.AIC = fit.Beta, covarianceRows(fit.Covariance), fit.LogLik, 2*(float64(len(keep))-fit.LogLik)
	c.Notes = append(c.Notes, fmt.Sprintf("The fit uses %s strata, and %s of %s rows. The log-likelihood is %.2f, and AIC is %.2f.",
		words.Count(c.Strata), words.Count(c.Rows), words.Count(frame.Len()), c.LogLik, c.AIC))
	return c, nil
}

// strataOf returns the complete rows of each stratum that has a case and a control. The case is first.
func strataOf(frame *table.Frame, by []string, cases regress.Values, offset []float64) (strata [][]int, err error) {
	group := make([]int, frame.Len())
	for _, name := range by {
		codes, _, err := frame.Factor(strings.Trim(name, " `"))
		if err != nil {
			return nil, err
		}
		index := map[[2]int]int{}
		for i, code := range codes {
			key := [2]int{group[i], code}
			if _, known := index[key]; !known {
				index[key] = len(index)
			}
			if group[i] = index[key]; min(key[0], code) < 0 {
				group[i] = -1
			}
		}
		strata = make([][]int, len(index))
	}
	for i, g := range group {
		y := cases.Numbers[i]
		if g < 0 || math.IsNaN(y+offset[i]) {
			continue
		}
		if y != 0 && y != 1 || cases.Levels != nil && !slices.Equal(cases.Levels, []string{"FALSE", "TRUE"}) {
			return nil, fault.Errorf(fault.ErrBadOption, "row %s is neither a case nor a control; the left side of the formula must be 1 or 0, or true or false", words.Count(i+1))
		}
		rows := append(strata[g], i)
		if strata[g] = rows; y == 1 && len(rows) > 1 {
			if cases.Numbers[rows[0]] == 1 {
				return nil, fault.Errorf(fault.ErrBadOption, "rows %s and %s are both cases of one stratum, which may have only one. If the numbers of strata repeat among animals, write strata(id, stratum)",
					words.Count(rows[0]+1), words.Count(i+1))
			}
			rows[0], rows[len(rows)-1] = i, rows[0]
		}
	}
	strata = slices.DeleteFunc(strata, func(rows []int) bool { return len(rows) < 2 || cases.Numbers[rows[0]] != 1 })
	if len(strata) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "no stratum has both a case and a control; check the column in strata()")
	}
	return strata, nil
}

// Check returns an error if the fit is empty, or if its fields do not agree with each other.
func (c *ConditionalLogit) Check() error {
	if c == nil || len(c.Terms) == 0 || len(c.Coefficients) != len(c.Terms) || len(c.Covariance) != len(c.Terms) ||
		slices.ContainsFunc(c.Covariance, func(row []float64) bool { return len(row) != len(c.Terms) }) {
		return errors.New("the conditional logistic regression is empty or damaged; look at the error of FitConditionalLogit")
	}
	return nil
}

// Table gives the coefficients, with Wald intervals and tests.
func (c *ConditionalLogit) Table() *table.Table {
	t := table.NewTable("Conditional logistic regression", "term", "estimate", "SE", "p")
	if err := c.Check(); err != nil {
		t.Warnings = []string{err.Error()}
		return t
	}
	t.Title, t.Warnings, t.Notes = t.Title+": "+c.Formula, c.Warnings, c.Notes
	for j, term := range c.Terms {
		se := math.Sqrt(c.Covariance[j][j])
		t.Add(term, table.NormalEstimate(c.Coefficients[j], se, ""), se, 2*distuv.UnitNormal.Survival(math.Abs(c.Coefficients[j])/se))
	}
	return t
}

// Param returns a coefficient by name. The parts of an interaction may be in any order. An unknown name panics.
func (c *ConditionalLogit) Param(name string) table.Estimate {
	if err := c.Check(); err != nil {
		panic(err)
	}
	if j := slices.IndexFunc(c.Terms, func(term string) bool { return sameTerm(term, name) }); j >= 0 {
		name = c.Terms[j]
	}
	return result.Param(c, name)
}

// Methods describes the fit for a paper.
func (c *ConditionalLogit) Methods() result.Methods {
	if c.Check() != nil {
		return result.Methods{}
	}
	return result.NewMethods(fmt.Sprintf("We fitted the conditional logistic regression %s to %s strata by maximum likelihood. Intervals are 95%% Wald intervals.", c.Formula, words.Count(c.Strata)))
}
