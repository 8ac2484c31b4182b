package selection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/table"
	"spoor/lib/track"
)

const (
	rsfMostCells = 5e8 // in one evaluation of the likelihood
	rsfReach     = 5.0 // standard deviations of a Gaussian range that its cells must span
)

// rsfModel is a fit in the making. Its parameters are the coefficients of the standardised terms, and
// then three for each Gaussian range, whose log density is linear in x, y and x² + y².
type rsfModel struct {
	rsfData
	options RSFOptions
	tracks  track.Tracks
	fit     *RSFFit

	animals []rsfAnimal
	weights []float64 // of each fix
	strata  []*rsfStratum

	columns       []int     // of the model matrix that have a coefficient
	centre, scale []float64 // of those
	used, offsets []float64 // the model matrix and the offsets at the fixes
}

type rsfAnimal struct {
	from, to int     // its fixes
	dofMean  float64 // the number of independent fixes that would give as good a mean position
	area     *rsfArea
	polygons *geo.Shapes
	holds    func(x, y float64) bool

	x, y, sd float64    // of its fixes: the origin and the unit of its range's terms
	extent   geo.Extent // of its range's cells
}

// rsfStratum is the fixes that have the same area available, under the same conditions.
type rsfStratum struct {
	animal int
	fixes  []int
	weight float64

	// These are from the latest evaluation.
	logIntegral, area float64
	mean, covariance  []float64 // of the terms, under the density of use
}

func (m *rsfModel) gaussian() bool { return m.options.Within == nil }

// estimate fits the model. It fits again on more cells while a range reaches beyond those it had.
func (m *rsfModel) estimate(ctx context.Context) error {
	for k, t := range m.tracks {
		a := &m.animals[k]
		a.x, a.y, a.sd = stat.Mean(t.X, nil), stat.Mean(t.Y, nil), math.Sqrt((stat.Variance(t.X, nil)+stat.Variance(t.Y, nil))/2)
		if m.gaussian() && !(a.sd > 1e-6) {
			return fault.Errorf(fault.ErrTooFewFixes, "the fixes of %s lie at one point, so they have no range; give Within", t.Name())
		}
		a.extent = track.Tracks{t}.Extent().Widen(a.sd)
		a.reach(RSFRange{X: a.x, Y: a.y, SD: a.sd})
	}
	for round := 0; ; round++ {
		if err := m.prepare(ctx); err != nil {
			return err
		}
		top, err := m.maximise(ctx)
		if err != nil {
			return err
		}
		grown := false
		for k := range m.animals {
			if !m.gaussian() {
				break
			}
			a, b := &m.animals[k], top.at[len(m.columns)+3*k:]
			r := RSFRange{m.tracks[k].ID, a.x + a.sd*b[0]/b[2], a.y + a.sd*b[1]/b[2], a.sd / math.Sqrt(b[2])}
			if grown = b[2] > 0 && a.reach(r) || grown; !(b[2] > 0) || grown && round == 3 {
				return fault.Errorf(fault.ErrNoRange, "no Gaussian range fits %s together with these terms; give the available area as Within", m.tracks[k].Name())
			}
			m.fit.Ranges = append(m.fit.Ranges[:k], r)
		}
		if !grown {
			m.report(top)
			return nil
		}
	}
}

// reach widens the animal's extent if a range does not fit in it, and reports whether it did.
func (a *rsfAnimal) reach(r RSFRange) bool {
	e, d := a.extent, rsfReach*r.SD
	if e.Contains(r.X-d, r.Y-d) && e.Contains(r.X+d, r.Y+d) {
		return false
	}
	d *= 1.2
	a.extent, a.area = geo.Extent{West: min(e.West, r.X-d), South: min(e.South, r.Y-d), East: max(e.East, r.X+d), North: max(e.North, r.Y+d)}, nil
	return true
}

// prepare finds the cells, the strata and the terms.
func (m *rsfModel) prepare(ctx context.Context) error {
	type key struct {
		area       *rsfArea
		conditions string
	}
	strata, work := map[key]*rsfStratum{}, 0
	m.strata, m.fit.Fixes, m.fit.Effective = nil, 0, 0
	for k := range m.animals {
		a, before := &m.animals[k], m.fit.Fixes
		if err := m.findArea(ctx, k); err != nil {
			return err
		}
		for i := a.from; i < a.to; i++ {
			if !m.complete(i) || !a.holds(m.x[i], m.y[i]) {
				continue
			}
			at := key{a.area, m.conditions(i)}
			if strata[at] == nil {
				strata[at], work = &rsfStratum{animal: k}, work+len(a.area.X)
				m.strata = append(m.strata, strata[at])
			}
			s := strata[at]
			s.fixes, s.weight = append(s.fixes, i), s.weight+m.weights[i]
			m.fit.Fixes, m.fit.Effective = m.fit.Fixes+1, m.fit.Effective+m.weights[i]
		}
		if n := m.fit.Fixes - before; n < 3 || len(a.area.X) == 0 {
			return fault.Errorf(fault.ErrTooFewFixes, "%s has %s with all values inside the available area, and needs 3; map the tracks with the covariates and Within", m.tracks[k].Name(), words.Fixes(n))
		}
		if work > rsfMostCells {
			return fault.Errorf(fault.ErrTooLarge, "%s cells under %s different conditions pass the limit of 500 million; round the tracks' columns to fewer values, or Resample the rasters",
				words.Count(len(a.area.X)), words.Count(len(m.strata)))
		}
	}
	return m.findTerms()
}

func (m *rsfModel) findArea(ctx context.Context, k int) error {
	a, t := &m.animals[k], m.tracks[k]
	if a.area != nil {
		return nil
	}
	if m.gaussian() {
		a.holds = func(_, _ float64) bool { return true }
		cells, err := raster.CellsIn(ctx, m.sampler.Finest(), raster.Site{Projection: t.Projection, Extent: a.extent}, a.holds)
		if err == nil {
			a.area, err = m.newArea(cells)
		}
		return err
	}
	polygons, err := rsfPolygons(m.options.Within, t.ID, len(m.tracks) == 1)
	if err != nil {
		return err
	}
	if k > 0 && polygons == m.options.Within && m.animals[0].polygons == polygons {
		a.area, a.holds = m.animals[0].area, m.animals[0].holds
	} else {
		a.area, a.holds, err = m.polygonArea(ctx, polygons, t.Projection)
	}
	a.polygons = polygons
	return err
}

// sample returns the variables and the places of the fixes, and of up to about 10,000 cells, stratum by stratum.
func (m *rsfModel) sample() (data regress.Columns, x, y []float64, ends []int, err error) {
	data = regress.Columns{}
	add := func(from regress.Columns, rows []int) {
		for name, v := range from {
			numbers := data[name].Numbers
			for _, i := range rows {
				numbers = append(numbers, v.Numbers[i])
			}
			data[name] = regress.Values{Numbers: numbers, Levels: v.Levels}
		}
	}
	for _, s := range m.strata {
		add(m.atFixes, s.fixes)
		for _, i := range s.fixes {
			x, y = append(x, m.x[i]), append(y, m.y[i])
		}
		area := m.animals[s.animal].area
		n := min(len(area.X), 10_000/len(m.strata)+10)
		for j := range n {
			_, place := math.Modf(float64(j) * math.Phi) // spread evenly, and not in step with the rows
			i := int(float64(len(area.X)) * place)
			if n == len(area.X) {
				i = j
			}
			if x, y = append(x, area.X[i]), append(y, area.Y[i]); m.own == nil && m.stacks == nil {
				add(area.fixed, []int{i})
				continue
			}
			cell, err := m.seenFrom(s.fixes[0], area, i, i+1)
			if err != nil {
				return nil, nil, nil, nil, err
			}
			add(cell, []int{0})
		}
		ends = append(ends, len(x))
	}
	return data, x, y, ends, nil
}

// findTerms fixes the model matrix, and refuses terms that cannot be estimated.
func (m *rsfModel) findTerms() error {
	data, x, y, ends, err := m.sample()
	if err != nil {
		return err
	}
	design, err := m.formula.Design(data, len(x))
	if err != nil {
		return err
	}
	m.fit.Design, m.fit.Names, m.columns = design, nil, nil
	var crossed []string
	for j, t := range design.Assign {
		if t < 0 {
			continue
		}
		term, err := regress.ParseFormula(m.formula.Terms[t])
		if err != nil {
			return err
		}
		// A term without a covariate is the same in every cell, so it cancels, as the intercept does.
		if slices.ContainsFunc(term.Variables(), func(name string) bool { return !slices.Contains(m.own, name) }) {
			m.columns, m.fit.Names = append(m.columns, j), append(m.fit.Names, design.Names[j])
			crossed = append(crossed, term.Variables()...)
		}
	}
	if m.columns == nil {
		return fault.Errorf(fault.ErrBadOption, `the formula %q has no covariate; name one, as in "forest" or "forest * night"`, design.Formula)
	}
	for _, name := range m.own {
		if !slices.Contains(crossed, name) {
			return fault.Errorf(fault.ErrBadOption, `%s is a column of the tracks, so it has no value in the available cells; give it as a raster, or cross it with a covariate, as in "forest * %s"`, name, name)
		}
	}
	matrix, offsets, err := design.Matrix(data, len(x))
	if err != nil {
		return err
	}
	if err := m.checkClasses(); err != nil {
		return err
	}
	p, wide, from := len(m.columns), len(design.Names), 0
	m.used, m.offsets, m.centre, m.scale = make([]float64, len(m.x)*wide), make([]float64, len(m.x)), make([]float64, p), make([]float64, p)
	var contrasts []float64 // each row, less the first of its stratum
	for k, s := range m.strata {
		for n, i := range s.fixes {
			copy(m.used[i*wide:], matrix[(from+n)*wide:][:wide])
			m.offsets[i] = offsets[from+n]
		}
		a, first := &m.animals[s.animal], matrix[from*wide:]
		for i := from; i < ends[k]; i++ {
			if math.IsNaN(offsets[i]) {
				continue
			}
			if m.gaussian() {
				dx, dy := (x[i]-x[from])/a.sd, (y[i]-y[from])/a.sd
				contrasts = append(contrasts, x[i]-x[from], y[i]-y[from], a.sd*(dx*(x[i]+x[from]-2*m.x[0])+dy*(y[i]+y[from]-2*m.y[0])))
			}
			for j, column := range m.columns {
				d := matrix[i*wide+column] - first[column]
				contrasts, m.scale[j], m.centre[j] = append(contrasts, d), m.scale[j]+d*d/float64(len(x)), first[column]
			}
		}
		from = ends[k]
	}
	for j, name := range m.fit.Names {
		if m.scale[j] = math.Sqrt(m.scale[j]); !(m.scale[j] > 1e-12*math.Abs(m.centre[j])) {
			return fmt.Errorf("%s does not vary over the available area, so selection for it cannot be estimated; take it out of the formula", name)
		}
	}
	names := m.fit.Names
	if m.gaussian() {
		names = append([]string{"the range's x", "the range's y", "the range's size"}, names...)
	}
	if columns, clause := regress.Collinear(contrasts, names); columns != nil {
		return fmt.Errorf("the terms are collinear: %s; take one of them out of the formula", clause)
	}
	return nil
}

const rsfUnusedWayOut = "join the class to another with the raster's Reclassify, or leave it out of Reclassify's rules so that it is not available"

// checkClasses refuses a class that is available and has no fix.
func (m *rsfModel) checkClasses() error {
	for _, name := range m.sampler.Names {
		v := m.atFixes[name]
		used := make([]bool, len(v.Levels))
		for _, s := range m.strata {
			for _, i := range s.fixes {
				if v.Levels != nil {
					used[int(v.Numbers[i])] = true
				}
			}
		}
		for _, level := range m.fit.Design.Levels[name] {
			if !used[slices.Index(v.Levels, level)] {
				return fmt.Errorf("the class %q of %s is available but never used, so its coefficient is minus infinity; %s", level, name, rsfUnusedWayOut)
			}
		}
	}
	return nil
}

// rsfExplainCells puts a failure to compute the terms in some cell in the user's words.
func rsfExplainCells(err error) error {
	if errors.Is(err, fault.ErrUnknownName) {
		return fmt.Errorf("a class is available but never used (among the cells, %w); %s", err, rsfUnusedWayOut)
	}
	return fmt.Errorf("among the available cells, %w", err)
}

// review counts the cells, and tells of the fixes and the ground that were left out.
func (m *rsfModel) review() {
	f, seen := m.fit, map[*rsfArea]bool{}
	f.Extent, f.LeftOut = m.tracks.Extent(), len(m.x)-f.Fixes
	if f.Extent = f.Extent.Widen(f.Extent.LongerSide() / 10); !m.gaussian() {
		f.Extent = geo.Extent{West: math.Inf(1), South: math.Inf(1), East: math.Inf(-1), North: math.Inf(-1)}
	}
	for k, a := range m.animals {
		if seen[a.area] {
			continue
		}
		if seen[a.area], f.Cells, f.Cell = true, f.Cells+len(a.area.X), max(f.Cell, a.area.Side); a.area.Stride > 1 {
			f.Notes = words.AppendDistinct(f.Notes, fmt.Sprintf("The raster is very fine, so the integral takes one in %d of its rows and columns.", a.area.Stride))
		}
		var covered float64
		for i, x := range a.area.X {
			y, share, half := a.area.Y[i], a.area.Area[i], a.area.Side/2
			if m.gaussian() {
				r := f.Ranges[k]
				share *= math.Exp(-((x-r.X)*(x-r.X)+(y-r.Y)*(y-r.Y))/(2*r.SD*r.SD)) / (2 * math.Pi * r.SD * r.SD)
			} else {
				e := f.Extent
				f.Extent = geo.Extent{West: min(e.West, x-half), South: min(e.South, y-half), East: max(e.East, x+half), North: max(e.North, y+half)}
			}
			covered += share * a.area.valued(i)
		}
		if !m.gaussian() {
			covered /= a.polygons.Area()
		}
		if covered < 0.9 && (m.gaussian() || a.polygons.Len() == 1) {
			f.Warnings = append(f.Warnings, fmt.Sprintf("The covariates have no value in %s of the area that is available to %s, so that part counts as not available. "+
				"If the animal can go there, use larger rasters.", table.FormatPercent(1-covered), m.tracks[k].Name()))
		}
	}
	if f.LeftOut == 0 {
		return
	}
	share := float64(f.LeftOut) / float64(len(m.x))
	text := fmt.Sprintf("%s of the fixes (%s of %s) lack a value or are outside the available area, and were left out.", table.FormatPercent(share), words.Count(f.LeftOut), words.Count(len(m.x)))
	if share > 0.1 {
		f.Warnings = append(f.Warnings, text)
	} else {
		f.Notes = append(f.Notes, text)
	}
}

// valued is 1 if cell i has a value of each covariate that does not change, and otherwise 0.
func (a *rsfArea) valued(i int) float64 {
	for _, v := range a.columns {
		if math.IsNaN(v[i]) {
			return 0
		}
	}
	return 1
}
