package trackio

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
)

// accuracyRole is a location error in metres, which is taken as the standard deviation on each axis.
var accuracyRole = role{"locationerrornumerical eobshorizontalaccuracyestimate horizontalaccuracyestimate gpshorizontalaccuracy horizontalaccuracy " +
	"gpshorizontalerror horizontalerror estimatedhorizontalerror hacc haccuracy locationerror locationaccuracy positionerror positionaccuracy gpserror gpsaccuracy " +
	"coordinateuncertaintyinmeters accuracym errorm", lengthUnits}

// errorReader fills in the fixes' ellipses from one source after another. A row keeps the first that it gets.
type errorReader struct {
	*sheet
	*quality
	used []*column.Column
}

// readErrors reads every location error that is stated as a length, and returns the columns that it used.
func (s *sheet) readErrors(q *quality, p *positions) ([]*column.Column, error) {
	r := &errorReader{sheet: s, quality: q}
	given, err := s.find(role{}, "ErrorSD", s.ErrorSD)
	if err != nil {
		return nil, err
	}
	r.readCircles(given, math.Sqrt2)
	if err := r.readEllipses(); err != nil {
		return nil, err
	}
	r.readCovariances(p)
	r.readDeviations(p)
	r.readCircles(s.optional(role{"argoserrorradius errorradius", lengthUnits}), 1) // Argos scales it as it does its ellipses
	for _, j := range accuracyRole.candidates(s.names) {
		r.readCircles(&s.Columns[j], math.Sqrt2)
	}
	for j, name := range s.names {
		if _, inLengths := Lengths.statedIn(s.fullName(&s.Columns[j])); inLengths && remark(s.fullName(&s.Columns[j])) != "" && (bareKey(name) == "accuracy" || bareKey(name) == "error") {
			r.readCircles(&s.Columns[j], math.Sqrt2)
		}
	}
	return r.used, nil
}

// columns returns the columns that have the keys, or nil unless all are there.
func (r *errorReader) columns(keys ...string) (found []*column.Column) {
	for _, key := range keys {
		found = append(found, r.optional(role{key, lengthUnits}))
	}
	if slices.Contains(found, nil) {
		return nil
	}
	return found
}

func (r *errorReader) metres(c *column.Column) []float64 {
	unit, _ := r.lengthUnit(c, 1)
	return r.gappyNumbers(c, unit)
}

// fill gives an ellipse to each row that has none yet. One with no width or no direction becomes the
// circle that holds it: Argos writes a minor axis of 0 for some poor fixes, which are not exact.
func (r *errorReader) fill(what string, columns []*column.Column, ellipse func(row int) (major, minor, degrees float64)) {
	gaps := func() []float64 { return slices.Repeat([]float64{math.NaN()}, r.Rows) }
	filled := false
	for i := range r.Rows {
		if r.semiMajor != nil && r.semiMajor[i] > 0 {
			continue
		}
		major, minor, degrees := ellipse(i)
		if !(major > 0) {
			continue
		}
		if r.semiMajor == nil {
			r.semiMajor = gaps()
		}
		if r.semiMajor[i], filled = major, true; minor > 0 && !math.IsNaN(degrees) {
			if r.semiMinor == nil {
				r.semiMinor, r.orientation = gaps(), gaps()
			}
			r.semiMinor[i], r.orientation[i] = minor, degrees
		} else if minor == 0 {
			r.report.Skipped["minor axes of 0, whose ellipses became circles"]++
		}
	}
	if r.used = append(r.used, columns...); filled {
		r.use(what, columns...)
	}
}

// readCircles reads a column of errors, which the factor turns into semi-axes. It may be nil.
func (r *errorReader) readCircles(c *column.Column, factor float64) {
	if c == nil || c.First() == "" || slices.Contains(r.used, c) {
		return
	}
	values := r.metres(c)
	r.fill("location error", []*column.Column{c}, func(i int) (_, _, _ float64) { return factor * values[i], math.NaN(), 0 })
}

// readEllipses reads ellipses as Argos gives them.
func (r *errorReader) readEllipses() (err error) {
	var axes [3]*column.Column
	for k, want := range []struct {
		role          role
		option, given string
	}{{semiMajorRole, "SemiMajor", r.SemiMajor}, {semiMinorRole, "SemiMinor", r.SemiMinor}, {orientationRole, "Orientation", r.Orientation}} {
		if axes[k], err = r.find(want.role, want.option, want.given); err != nil {
			return err
		}
	}
	if axes[2] == nil && axes[1] != nil {
		axes[2] = r.optional(role{"orientation orient", degreeUnits})
	}
	if axes[0] == nil {
		return nil
	}
	if slices.Contains(axes[:], nil) {
		r.readCircles(axes[0], 1)
		if axes[1] == nil && axes[2] == nil {
			r.take("location error", axes[0])
		}
		return nil
	}
	toDegrees := 1.0
	if r.inRadians(axes[2]) {
		toDegrees = 180 / math.Pi
	}
	major, minor, degrees := r.metres(axes[0]), r.metres(axes[1]), r.gappyNumbers(axes[2], toDegrees)
	r.fill("error ellipse", axes[:], func(i int) (_, _, _ float64) { return major[i], minor[i], degrees[i] })
	r.take("error ellipse", axes[:]...)
	return nil
}

// axis turns a variance into the semi-axis of an Argos ellipse, which is √2 standard deviations.
func axis(variance float64) float64 { return math.Sqrt(2 * variance) }

// readCovariances reads the variances of ctmm and of ATLAS, in square metres.
func (r *errorReader) readCovariances(p *positions) {
	if c := r.columns("covmajor", "covminor", "covangle"); c != nil {
		major, minor, degrees := r.gappyNumbers(c[0], 1), r.gappyNumbers(c[1], 1), r.gappyNumbers(c[2], 1)
		r.fill("error ellipse", c, func(i int) (_, _, _ float64) { return axis(major[i]), axis(minor[i]), degrees[i] })
		for i := range r.hdop {
			if major[i] > 0 { // ctmm keeps Argos's GDOP there, which is in other units
				r.hdop[i] = math.NaN()
			}
		}
	}
	if c := r.columns("covxx varx", "covyy vary", "covxy"); c != nil {
		xx, yy, xy, turn := r.gappyNumbers(c[0], 1), r.gappyNumbers(c[1], 1), r.gappyNumbers(c[2], 1), r.gridTurn(p)
		r.fill("error ellipse", c, func(i int) (_, _, _ float64) {
			middle, half := (xx[i]+yy[i])/2, math.Hypot((xx[i]-yy[i])/2, xy[i])
			fromEast := math.Atan2(2*xy[i], xx[i]-yy[i])/2 - turn
			return axis(middle + half), axis(max(0, middle-half)), math.Mod(450-fromEast*180/math.Pi, 180)
		})
	}
	if c := r.columns("varxy"); c != nil {
		variances := r.gappyNumbers(c[0], 1)
		r.fill("location error", c, func(i int) (_, _, _ float64) { return axis(variances[i]), math.NaN(), 0 })
	}
}

// gridTurn returns the angle from the file's x axis to east, anticlockwise, as the steps between
// its fixes show it. ctmm's own projection lays x along the track, wherever that points.
func (r *errorReader) gridTurn(p *positions) float64 {
	x, y := p.x, p.y
	if c := r.columns("x", "y"); x == nil && c != nil {
		x, y = r.gappyNumbers(c[0], 1), r.gappyNumbers(c[1], 1)
	}
	var sum complex128
	for i := 1; i < len(x) && p.lon != nil; i++ {
		step := complex(geodesy.Wrap(p.lon[i]-p.lon[i-1])*math.Cos(p.lat[i]*math.Pi/180), p.lat[i]-p.lat[i-1])
		if turn := complex(x[i]-x[i-1], y[i]-y[i-1]) / step; cmplx.Abs(turn) > 0 && cmplx.Abs(turn) < math.Inf(1) {
			sum += turn / complex(cmplx.Abs(turn), 0)
		}
	}
	return cmplx.Phase(sum)
}

// readDeviations reads the standard deviations east and north that aniMotum takes: x.sd and y.sd in
// metres, or the older lonerr and laterr in degrees.
func (r *errorReader) readDeviations(p *positions) {
	read := func(c []*column.Column, east, north []float64) {
		r.fill("location error", c, func(i int) (_, _, _ float64) {
			if north[i] > east[i] {
				return math.Sqrt2 * north[i], math.Sqrt2 * east[i], 0
			}
			return math.Sqrt2 * east[i], math.Sqrt2 * north[i], 90
		})
	}
	if c := r.columns("xsd sdx", "ysd sdy"); c != nil {
		east := r.metres(c[0])
		read(c, east, r.metres(c[1]))
		tiny, stated := 0, 0
		for i := 1; i < len(east); i++ {
			if east[i] > 0 {
				if stated++; east[i] < 10 && p.apart(int32(i), int32(i-1)) > 2000*east[i] {
					tiny++
				}
			}
		}
		if 2*tiny > stated {
			r.warn(`The errors in %q and %q were taken as metres, but are very small beside the steps. If they are degrees, name the columns "lonerr" and "laterr"; if kilometres, "x.sd (km)" and "y.sd (km)".`, c[0].Name, c[1].Name)
		}
	}
	if c := r.columns("lonerr", "laterr"); c != nil && p.lon != nil {
		east, north := r.metres(c[0]), r.metres(c[1])
		if _, inLengths := r.lengthUnit(c[0], 1); !inLengths {
			for i := range east {
				east[i], north[i] = east[i]*metresPerDegree*math.Cos(p.lat[i]*math.Pi/180), north[i]*metresPerDegree
			}
		}
		read(c, east, north)
	}
}

// countUnusedErrors reports the columns that may be about location error, but whose meaning is not known.
func (s *sheet) countUnusedErrors(used []*column.Column) {
	for j, name := range s.names {
		c := &s.Columns[j]
		about := nameHas(name, "error err accuracy uncertainty precision ehpe epe semi smaj smin eor") || nameHas(name, "x y lon lat long longitude latitude") && nameHas(name, "se sd var cov")
		if about && !s.taken[j] && !slices.Contains(used, c) && c.First() != "" && !nameHas(name, "speed vertical height altitude depth time clock temperature heading z") {
			s.report.Skipped[fmt.Sprintf("values of %q, which were not used as location error (see ReadOptions.ErrorSD)", name)] += s.Rows
		}
	}
}
