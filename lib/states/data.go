package states

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/states/internal/hmm"
	"spoor/lib/table"
	"spoor/lib/track"
)

var laws = map[regress.Family]hmm.Law{regress.Gamma: hmm.Gamma, regress.Weibull: hmm.Weibull, regress.LogNormal: hmm.LogNormal,
	regress.Normal: hmm.Normal, regress.VonMises: hmm.VonMises, regress.WrappedCauchy: hmm.WrappedCauchy}

// stream is one kind of observation. A Normal one is fitted as (value − Centre)/Scale.
type stream struct {
	Name          string
	Unit          table.Unit
	Centre, Scale float64
}

// structure is all that turns tracks into the data of a model. It is saved with a fit.
type structure struct {
	Model   hmm.Model
	Streams []stream
	Design  *regress.Design // of the transitions; nil without any term
	// Each term is fitted as (term − Centre)/Scale, since the search may stop early on unscaled ones.
	Centre, Scale []float64
}

// newStructure checks the options. The rest of a structure is learnt from the first data that it reads.
func newStructure(states int, o StatesOptions) (*structure, error) {
	if states < 1 || states > maxStates {
		return nil, fault.Errorf(fault.ErrBadOption, "the number of states is %d; give 1 to %d", states, maxStates)
	}
	if o.Stationary && o.Transitions != "" {
		return nil, fault.Errorf(fault.ErrBadOption, "with Transitions the states have no single stationary law; leave out Stationary")
	}
	s := &structure{Model: hmm.Model{States: states, Terms: 1, Stationary: o.Stationary}}
	add := func(name string, unit table.Unit, family regress.Family, suits func(hmm.Law) bool, advice string) error {
		law, known := laws[family]
		if !known || !suits(law) {
			return fault.Errorf(fault.ErrBadOption, "the distribution of %s is %q; give %s", name, family, advice)
		}
		s.Streams, s.Model.Streams = append(s.Streams, stream{Name: name, Unit: unit}), append(s.Model.Streams, hmm.Stream{Law: law})
		return nil
	}
	err := cmp.Or(add("step", table.Metres, cmp.Or(o.Step, regress.Gamma), hmm.Law.Positive, "lib.Gamma, lib.Weibull or lib.LogNormal"),
		add("turn", "radians", cmp.Or(o.Turn, regress.VonMises), hmm.Law.Angular, "lib.VonMises or lib.WrappedCauchy"))
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if name == "step" || name == "turn" {
			return nil, fault.Errorf(fault.ErrBadOption, "Columns names %q, which the model computes itself; leave it out, or rename the column", name)
		}
		err = cmp.Or(err, add(name, table.Unitless, o.Columns[name], func(hmm.Law) bool { return true }, "lib.Gamma, Weibull, LogNormal, Normal, VonMises or WrappedCauchy"))
	}
	return s, err
}

// observations is tracks as a model sees them.
type observations struct {
	*grid
	hmm.Data
	covariates regress.Columns
	carried    int // the gaps in covariates that took an earlier value
}

func (s *structure) read(ctx context.Context, tracks track.Tracks, o StatesOptions) (*observations, error) {
	g, err := layOut(ctx, tracks, o.Interval, o.Tolerance)
	if err != nil {
		return nil, err
	}
	d := &observations{grid: g, Data: hmm.Data{Values: [][]float64{g.step, g.turn}, Ends: g.ends}}
	var frame *table.Frame
	if len(s.Streams) > 2 || o.Transitions != "" {
		frame = tracks.Frame()
	}
	for k := 2; k < len(s.Streams); k++ {
		values, err := frame.Column(s.Streams[k].Name)
		if err != nil {
			return nil, err
		}
		values, _ = g.atRows(values, false)
		d.Values, s.Streams[k].Unit = append(d.Values, values), frame.Unit(s.Streams[k].Name)
	}
	for k, values := range d.Values {
		if err := s.scale(k, values); err != nil {
			return nil, err
		}
	}
	if o.Transitions != "" {
		if err := s.readTerms(d, frame, o.Transitions); err != nil {
			return nil, err
		}
	}
	d.Prepare(s.Model)
	return d, nil
}

// scale checks a stream's values against its law, and standardises those of a Normal one.
func (s *structure) scale(k int, values []float64) error {
	stream, model := &s.Streams[k], &s.Model.Streams[k]
	if stream.Scale == 0 {
		stream.Scale = 1
		if model.Law == hmm.Normal {
			stream.Centre, stream.Scale = table.Average(values), cmp.Or(table.SD(values), 1)
		}
		model.Zeros = model.Law.Positive() && slices.Contains(values, 0)
	}
	for t, x := range values {
		if math.IsInf(x, 0) || model.Law.Positive() && x < 0 || model.Law.Angular() && math.Abs(x) > 2*math.Pi {
			return fault.Errorf(fault.ErrBadOption, "%s has the value %g, which its distribution cannot take; give lib.Normal for signed values, and angles in radians", stream.Name, x)
		}
		if values[t] = (x - stream.Centre) / stream.Scale; model.Law.Angular() {
			values[t] = math.Remainder(x, 2*math.Pi)
		}
	}
	return nil
}

// enough refuses streams that have too few values for the number of states.
func (s *structure) enough(d *observations) error {
	for k, values := range d.Values {
		usable := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return math.IsNaN(x) || x == 0 && s.Model.Streams[k].Zeros })
		if least := 10 * s.Model.States; len(usable) < least {
			return fault.Errorf(fault.ErrTooFewFixes, "there are only %d usable values of %s, and %d states need at least %d", len(usable), s.Streams[k].Name, s.Model.States, least)
		}
		if slices.Min(usable) == slices.Max(usable) {
			return fault.Errorf(fault.ErrBadTrack, "every %s is the same, so it cannot tell states apart", s.Streams[k].Name)
		}
	}
	return nil
}

// readTerms computes the terms of the transition into each row.
func (s *structure) readTerms(d *observations, frame *table.Frame, text string) error {
	formula, err := regress.ParseFormula(text)
	if err != nil {
		return err
	}
	if formula.Response != "" || !formula.Intercept || formula.HasOffset() {
		return fault.Errorf(fault.ErrBadOption, `Transitions is %q, which has a left side, an offset or no intercept; give only its terms, such as "depth + harmonic(hour, 24)"`, text)
	}
	d.covariates = regress.Columns{}
	for _, name := range formula.Variables() {
		if name == "hour" && !frame.Has(name) {
			hours := make([]float64, len(d.time))
			for t, now := range d.time {
				hours[t] = (now - table.Day*math.Floor(now/table.Day)) / table.Hour
			}
			d.covariates[name] = regress.Values{Numbers: hours}
			continue
		}
		column, err := regress.ColumnsOf(frame, []string{name})
		if err != nil {
			return err
		}
		numbers, carried := d.atRows(column[name].Numbers, true)
		d.covariates[name], d.carried = regress.Values{Numbers: numbers, Levels: column[name].Levels}, d.carried+carried
	}
	learn := s.Design == nil
	if learn {
		if s.Design, err = formula.Design(d.covariates, d.Len()); err != nil {
			return err
		}
	}
	x, _, err := s.Design.Matrix(d.covariates, d.Len())
	if err != nil {
		return err
	}
	terms := len(s.Design.Names)
	if bad := slices.IndexFunc(x, func(x float64) bool { return !num.Finite(x) }); bad >= 0 {
		return fault.Errorf(fault.ErrBadOption, "Transitions has no finite value for a whole track, or at one of its fixes; look for a column without values, or the logarithm of 0, in %s", words.Quote(formula.Variables()))
	}
	if learn {
		if err := s.learnScales(x, terms); err != nil {
			return err
		}
	}
	if s.standardise(x); terms > 1 {
		d.X = x
	}
	return nil
}

func (s *structure) learnScales(x []float64, terms int) error {
	if terms > maxTerms {
		return fault.Errorf(fault.ErrTooLarge, "Transitions has %d terms, and the limit is %d; use fewer, or merge the levels of a factor", terms, maxTerms)
	}
	if collinear, clause := regress.Collinear(x, s.Design.Names); collinear != nil {
		return fault.Errorf(fault.ErrBadOption, "in Transitions, %s; take that term out", clause)
	}
	s.Model.Terms, s.Centre, s.Scale = terms, []float64{0}, []float64{1}
	column := make([]float64, len(x)/terms)
	for k := 1; k < terms; k++ {
		for t := range column {
			column[t] = x[t*terms+k]
		}
		mean, sd := stat.MeanStdDev(column, nil)
		s.Centre, s.Scale = append(s.Centre, mean), append(s.Scale, sd)
	}
	return nil
}

func (s *structure) standardise(x []float64) {
	for i := range x {
		k := i % len(s.Centre)
		x[i] = (x[i] - s.Centre[k]) / s.Scale[k]
	}
}

func (d *observations) carriedNote() []string {
	if d.carried == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s missing values of covariates were replaced by the value before them.", words.Count(d.carried))}
}
