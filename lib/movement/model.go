package movement

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// Model is a Gaussian movement model: it describes how positions are correlated in time. [Fit],
// [Select], [Simulate] and [Predict] take any model.
//
// Beside its own parameters a model has a scale, which is "variance" (m² on each axis) if it has a
// range and "diffusion" (m²/s) if it has none. Where the scale differs with direction it is the
// geometric mean over the two axes of the ellipse; "elongation" is then the ratio of the lengths of
// those axes, and "angle" the direction of the longer in radians, anticlockwise from the x axis.
type Model struct {
	spec *gauss.Model
	err  error // a mistake in defining the model, which the first function to use it reports
}

// IID is a range with no autocorrelation: each fix is an independent draw from it. Conventional
// home-range estimators assume this.
func IID() Model { return Model{spec: gauss.IID()} }

// OU is range-resident movement with no persistence of direction (Fleming et al. 2014, eq. 7):
//
//	c(τ) = exp(−τ/τH)
//
// τH, "tauH", is the time to cross the range.
func OU() Model { return Model{spec: gauss.OU()} }

// OUF is range-resident movement with persistent velocity (Fleming et al. 2014, eq. 8):
//
//	c(τ) = (τH·exp(−τ/τH) − τF·exp(−τ/τF)) / (τH − τF)
//
// τH, "tauH", is the time to cross the range, and τF, "tauF", the time for which a heading persists.
func OUF() Model { return Model{spec: gauss.OUF()} }

// BM is Brownian motion, which has neither a range nor a velocity. On each axis a displacement over
// the lag τ has the variance 2·D·τ, where D is "diffusion".
func BM() Model { return Model{spec: gauss.BM()} }

// IOU is movement with persistent velocity and no range: the continuous-time correlated random
// walk of Johnson et al. (2008). On each axis a displacement over the lag τ has the variance
//
//	2·D·(τ − τF·(1 − exp(−τ/τF)))
//
// where D is "diffusion" and τF is "tauF".
func IOU() Model { return Model{spec: gauss.IOU()} }

// Name returns the model's name, such as "OUF".
func (m Model) Name() string {
	if m.spec == nil {
		return ""
	}
	return m.spec.Name
}

// Parameters returns the names of the model's own parameters, and last that of its scale.
func (m Model) Parameters() []string {
	if m.spec == nil {
		return nil
	}
	var names []string
	for _, param := range m.spec.Params {
		names = append(names, param.Name)
	}
	return append(names, m.spec.Scale)
}

// String prints the model with its parameters, as "OUF(tauH, tauF, variance)".
func (m Model) String() string {
	if err := m.check(); err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s(%s)", m.Name(), strings.Join(m.Parameters(), ", "))
}

// builtinName returns the name, unless the model calls a user's function: one that its author has
// named "OU" must not pass for [OU].
func (m Model) builtinName() string {
	if m.spec == nil || m.spec.Serial {
		return ""
	}
	return m.spec.Name
}

// signature stands for the model in a saved file.
func (m Model) signature() string {
	if m.builtinName() == "" {
		return "your own " + m.String()
	}
	return m.String()
}

func (m Model) check() error {
	if m.err == nil && m.spec == nil {
		return fault.Errorf(fault.ErrBadOption, "the model is empty; use one such as lib.OUF()")
	}
	return m.err
}

// Params gives parameters their values by name, in metres and seconds.
type Params map[string]float64

// The names of the shape of an anisotropic scale, and of the speed that a fit derives.
const (
	elongationName = "elongation"
	angleName      = "angle"
	speedName      = "speed"
)

// values returns the model's own parameters in their order. It ignores other names.
func (m Model) values(params Params) ([]float64, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	values := make([]float64, len(m.spec.Params))
	for i, param := range m.spec.Params {
		value, given := params[param.Name]
		if !given {
			return nil, m.missing(param.Name)
		}
		if err := checkParamValue(param, value); err != nil {
			return nil, err
		}
		values[i] = value
	}
	return values, nil
}

func (m Model) missing(name string) error {
	return fault.Errorf(fault.ErrBadOption, "no value is given for %q; %s needs %s", name, m.Name(), words.Quote(m.Parameters()))
}

// point returns the coordinates of the parameters that are given, and marks them as held.
func (m Model) point(params Params) (x gauss.Point, held []bool, err error) {
	if err := m.check(); err != nil {
		return nil, nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if !m.has(name) {
			return nil, nil, fault.Errorf(fault.ErrUnknownName, "%s has no parameter %q; it has %s, and may have %q and %q",
				m.Name(), name, words.Quote(m.Parameters()), elongationName, angleName)
		}
	}
	size := m.spec.Size()
	x, held = make(gauss.Point, size+3), make([]bool, size+3)
	for i, param := range append(slices.Clone(m.spec.Params), m.spec.ScaleParam()) {
		if value, given := params[param.Name]; given {
			if err := checkParamValue(param, value); err != nil {
				return nil, nil, err
			}
			x[i], held[i] = param.Coordinate(value), true
		}
	}
	x[size] *= m.spec.ScalePower()

	elongation, stretched := params[elongationName]
	angle, turned := params[angleName]
	switch {
	case !stretched && !turned:
	case !stretched || !turned && elongation != 1:
		return nil, nil, fault.Errorf(fault.ErrBadOption, "give %q and %q together", elongationName, angleName)
	case !(elongation >= 1 && elongation <= 1e6) || !num.Finite(angle):
		return nil, nil, fault.Errorf(fault.ErrBadOption, "the elongation is %v and the angle %v; give a ratio of 1 to a million, and radians", elongation, angle)
	default:
		_, x[size+1], x[size+2] = gauss.Ellipse(elongation, 1/elongation, angle).Coordinates()
		held[size+1], held[size+2] = true, true
	}
	return x, held, nil
}

// wholePoint is point for where nothing is estimated. Without an elongation the scale is isotropic.
func (m Model) wholePoint(params Params) (gauss.Point, error) {
	x, held, err := m.point(params)
	if err != nil {
		return nil, err
	}
	for i, name := range m.Parameters() {
		if !held[i] {
			return nil, m.missing(name)
		}
	}
	return x, nil
}

func (m Model) has(name string) bool {
	return name == elongationName || name == angleName || slices.Contains(m.Parameters(), name)
}

// paramLimit keeps products of a few parameters within the range of a float64.
const paramLimit = 1e50

func checkParamValue(param gauss.Param, value float64) error {
	var wanted string
	switch {
	case param.Vanishes && value == 0:
	case param.Kind == gauss.Between && !(param.Low < value && value < param.High):
		wanted = fmt.Sprintf("strictly between %g and %g", param.Low, param.High)
	case param.Logarithmic() && !(1/paramLimit <= value && value <= paramLimit):
		wanted = fmt.Sprintf("positive, from %g to %g", 1/paramLimit, paramLimit)
	case !(math.Abs(value) <= paramLimit):
		wanted = "a finite number"
	}
	if wanted != "" {
		return fault.Errorf(fault.ErrBadOption, "the parameter %q is %v; it must be %s", param.Name, value, wanted)
	}
	if table.Unit(param.Unit) == table.Seconds {
		return table.CheckLongSeconds(fmt.Sprintf("the parameter %q", param.Name), value)
	}
	return nil
}
