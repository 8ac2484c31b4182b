package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// CalibrateOptions changes how [CalibrateError] divides the fixes.
type CalibrateOptions struct {
	// Class names a column of the tracks, such as the type of fix (2D or 3D) or the number of
	// satellites. Each of its values gets its own error. By default the Argos class is used, if there is one.
	Class string
}

// ErrorCalibration is the location error of a kind of collar, as measured while it lay still.
//
//spoor:result ErrorCalibration 1
type ErrorCalibration struct {
	Class   string // the column that holds the class of a fix, if one was named
	Classes []ErrorClass
	// UsesHDOP says that a fix's error is that of its class times its HDOP. HDOPGain is how much
	// HDOP lowers the AIC; it is NaN if no fix has an HDOP.
	UsesHDOP bool
	HDOPGain float64
	Warnings []string
}

// ErrorClass is the location error of one class of fixes.
type ErrorClass struct {
	Name  string
	Fixes int
	SD    table.Estimate // on each axis, in metres; at an HDOP of 1, if HDOP is used
}

// mostErrorClasses is far more than a collar reports, and stops a column such as the temperature.
const mostErrorClasses = 100

// CalibrateError measures location error from collars that were left in one place (Fleming et al.
// 2020). Each track is one collar in one place, which need not be known. The collars share their
// errors, so they should be of one make. Each class of fixes gets its own standard deviation, by
// REML. HDOP is used if it explains the errors better than a constant does. To use the result in a
// fit, call [ErrorCalibration.Apply].
func CalibrateError(ctx context.Context, still track.Tracks, options ...CalibrateOptions) (*ErrorCalibration, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, still.Require(3)); err != nil {
		return nil, err
	}
	c := &ErrorCalibration{Class: o.Class, HDOPGain: math.NaN()}
	best, err := c.measure(ctx, still)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(still, func(t *track.Track) bool { return slices.ContainsFunc(t.HDOP, usableHDOP) }) {
		scaled := &ErrorCalibration{Class: o.Class, UsesHDOP: true}
		rival, err := scaled.measure(ctx, still)
		if err != nil {
			return nil, err
		}
		gain := best.aic - rival.aic
		if gain > 0 {
			c, best = scaled, rival
		}
		c.HDOPGain = gain
	}
	c.Warnings = append(track.AllWarnings(still), best.warnings(still)...)
	return c, nil
}

func usableHDOP(hdop float64) bool { return hdop > 0 && hdop < 1e6 }

// classify returns the class of each fix, and the factor on that class's error.
func (c *ErrorCalibration) classify(t *track.Track) (classes []string, dilutions []float64, err error) {
	given := t.ArgosClass
	if c.Class != "" {
		if given, err = t.Text(c.Class); err != nil {
			return nil, nil, err
		}
	}
	classes, dilutions = slices.Repeat([]string{"all"}, t.Len()), slices.Repeat([]float64{1}, t.Len())
	for i := range classes {
		if given != nil {
			classes[i] = cmp.Or(given[i], "no class")
		}
		switch {
		case !c.UsesHDOP:
		case t.HDOP != nil && usableHDOP(t.HDOP[i]):
			dilutions[i] = t.HDOP[i]
		default:
			classes[i] += " without HDOP"
		}
	}
	return classes, dilutions, nil
}

// scatter is how the fixes lie about the places of their collars.
type scatter struct {
	aic  float64
	x, y [][]float64 // for each track, the errors in standard deviations
}

// measure sets the classes. It takes turns at the places, which are weighted means, and at the variances.
func (c *ErrorCalibration) measure(ctx context.Context, still track.Tracks) (scatter, error) {
	var s scatter
	members, dilutions := make([][]int, len(still)), make([][]float64, len(still))
	for k, t := range still {
		names, factors, err := c.classify(t)
		if err != nil {
			return s, err
		}
		for _, name := range names {
			class := slices.IndexFunc(c.Classes, func(e ErrorClass) bool { return e.Name == name })
			if class < 0 {
				class, c.Classes = len(c.Classes), append(c.Classes, ErrorClass{Name: name})
			}
			if len(c.Classes) > mostErrorClasses {
				return s, fault.Errorf(fault.ErrTooLarge, "the column %q has more than %d different values; name a column that holds a class, such as the type of fix", c.Class, mostErrorClasses)
			}
			c.Classes[class].Fixes++
			members[k] = append(members[k], class)
		}
		dilutions[k], s.x, s.y = factors, append(s.x, make([]float64, t.Len())), append(s.y, make([]float64, t.Len()))
	}
	variances := slices.Repeat([]float64{1}, len(c.Classes))
	for round, change := 0, 1.0; round < 200 && change > 1e-9; round++ {
		squares, dof := make([]float64, len(variances)), make([]float64, len(variances))
		s.aic, change = 2*float64(len(variances)), 0
		for k, t := range still {
			if err := ctx.Err(); err != nil {
				return s, err
			}
			weight := func(i int) float64 { return 1 / (variances[members[k][i]] * dilutions[k][i] * dilutions[k][i]) }
			var total, x, y float64
			for i := range t.X {
				total, x, y = total+weight(i), x+weight(i)*(t.X[i]-t.X[0]), y+weight(i)*(t.Y[i]-t.Y[0])
			}
			s.aic += 2 * math.Log(total)
			for i, class := range members[k] {
				w := weight(i)
				s.x[k][i], s.y[k][i] = (t.X[i]-t.X[0]-x/total)*math.Sqrt(w), (t.Y[i]-t.Y[0]-y/total)*math.Sqrt(w)
				square := s.x[k][i]*s.x[k][i] + s.y[k][i]*s.y[k][i]
				squares[class], dof[class], s.aic = squares[class]+square, dof[class]+2*(1-w/total), s.aic+square-2*math.Log(w)
			}
		}
		for class := range variances {
			// A class with a fix or two could take the place for itself, and end with no error at all.
			factor := squares[class] / dof[class]
			if squares[class] == 0 || !num.Finite(factor) || dof[class] < 0.01 {
				return s, fault.Errorf(fault.ErrTooFewFixes, "the error of the class %q cannot be measured from its %s, which are too few or all the same; leave the collar out for longer, or join that class to another",
					c.Classes[class].Name, words.Fixes(c.Classes[class].Fixes))
			}
			variances[class], change = variances[class]*factor, max(change, math.Abs(factor-1))
			v := variances[class]
			c.Classes[class].SD = table.Estimate{Value: math.Sqrt(v), Unit: table.Metres,
				Low: math.Sqrt(v * dof[class] / num.ChiSquaredQuantile(0.975, dof[class])), High: math.Sqrt(v * dof[class] / num.ChiSquaredQuantile(0.025, dof[class]))}
		}
	}
	slices.SortFunc(c.Classes, func(a, b ErrorClass) int { return cmp.Compare(a.Name, b.Name) })
	return s, nil
}

// warnings says if the errors are plainly not independent and normal.
func (s scatter) warnings(still track.Tracks) (warnings []string) {
	var far, all int
	for _, t := range still {
		all += t.Len()
	}
	limit := 2 * math.Log(1000*float64(all)) // one calibration in 1,000 has a normal error beyond it
	for k, t := range still {
		var squares, products float64
		for i, x := range s.x[k] {
			y := s.y[k][i]
			if squares += x*x + y*y; x*x+y*y > limit {
				far++
			}
			if i > 0 {
				products += x*s.x[k][i-1] + y*s.y[k][i-1]
			}
		}
		if r := products / squares; r > max(0.3, 2.5/math.Sqrt(float64(t.Len()))) {
			warnings = append(warnings, fmt.Sprintf("Successive errors of %s have a correlation of %s, so the intervals are too narrow. "+
				"Keep only the time when the collar lay still, and thin fixes that are seconds apart.", t.Name(), table.FormatNumber(r)))
		}
	}
	if far > 0 {
		warnings = append(warnings, fmt.Sprintf("The errors are not normal: there are outliers (%s), which enlarge the estimate. "+
			"Remove them here and in the animals' tracks, or name a Class that sets them apart.", words.Fixes(far)))
	}
	return warnings
}

// Apply returns copies of the tracks in which each fix has its calibrated error, as a circle in
// SemiMajor. That replaces any ellipse. Fit them with LocationError{PerFix: true}. A fix whose class
// was not calibrated is an error.
func (c *ErrorCalibration) Apply(tracks track.Tracks) (track.Tracks, error) {
	if c == nil || len(c.Classes) == 0 {
		return nil, errors.New("the calibration is empty; get one from lib.CalibrateError")
	}
	if err := tracks.Require(1); err != nil {
		return nil, err
	}
	sds, names := map[string]float64{}, make([]string, len(c.Classes))
	for i, class := range c.Classes {
		sds[class.Name], names[i] = class.SD.Value, class.Name
	}
	calibrated := make(track.Tracks, len(tracks))
	for k, t := range tracks {
		classes, radii, err := c.classify(t)
		if err != nil {
			return nil, err
		}
		for i, class := range classes {
			if radii[i] *= math.Sqrt2 * sds[class]; !(radii[i] > 0) {
				return nil, fault.Errorf(fault.ErrUnknownName, "%s, fix %d: its class %q was not calibrated, only %s; leave out such fixes, or calibrate with a collar that has some",
					t.Name(), i, class, words.Quote(names))
			}
		}
		if t, err = t.Slice(0, t.Len()); err != nil {
			return nil, err
		}
		t.SemiMajor, t.SemiMinor, t.Orientation, calibrated[k] = radii, nil, nil, t
		t.Warnings = words.AppendDistinct(slices.Clone(t.Warnings), c.Warnings...)
	}
	return calibrated, nil
}

// Table lists the error of each class.
func (c *ErrorCalibration) Table() *table.Table {
	if c == nil {
		return result.TableOf(c)
	}
	tab := table.NewTable("Location error on each axis", "class", "fixes", "sd (95% interval)")
	for _, class := range c.Classes {
		tab.Add(class.Name, class.Fixes, class.SD)
	}
	if c.UsesHDOP {
		tab.Notes = []string{"These errors are at an HDOP of 1. Multiplying by HDOP lowers the AIC by " + table.FormatNumber(c.HDOPGain) + "."}
	} else if c.HDOPGain <= 0 {
		tab.Notes = []string{"HDOP is not used, because it does not lower the AIC."}
	}
	tab.Warnings = c.Warnings
	return tab
}

// Methods says how the error was calibrated, for a paper's methods section.
func (c *ErrorCalibration) Methods() result.Methods {
	text := "Location error was calibrated by REML from stationary collars, with one standard deviation for each class of fix (Fleming et al. 2020)."
	if c != nil && c.UsesHDOP {
		text += " The error was proportional to HDOP, as chosen by AIC."
	}
	return result.NewMethods(text, "Fleming, C. H., Drescher-Lehman, J., Noonan, M. J., et al. (2020). "+
		"A comprehensive framework for handling location error in animal tracking data. bioRxiv 2020.06.12.130195.")
}
