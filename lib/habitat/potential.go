package habitat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/habitat/internal/euler"
	"spoor/lib/habitat/internal/potential"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track"
)

// PotentialKind is the form of a potential field.
type PotentialKind string

// The forms that [QuadraticPotential], [SplinePotential] and [AttractionPotential] make.
const (
	PotentialQuadratic  PotentialKind = "quadratic"
	PotentialSpline     PotentialKind = "spline"
	PotentialAttraction PotentialKind = "attraction"
)

// The limits on a field's size.
const (
	maxPotentialSplines = 20
	maxAttractors       = 100
)

// Potential is the form of a potential field H = Σ βⱼ hⱼ, a surface on which a path tends to move
// downhill (Liu 2017, chapter 7):
//
//	dr = −∇H(r, t) dt + σ dW
//
// H is in m²/s, so that its slope is a velocity.
type Potential struct {
	Kind PotentialKind

	Splines int        // along each axis, for a spline
	Extent  geo.Extent // of a spline's knots; zero for that of the fixes

	Attractors []Attractor
}

// Attractor is what a path may be drawn to: a fixed point, or another individual.
type Attractor struct {
	Name string
	// X and Y are the fixed point. In a fit, a moving attractor has its mean position here.
	X, Y float64
	// Tracks holds the fixes of a moving attractor, which is assumed to move straight between them.
	// A path is drawn to the track that has the same ID, so many short paths may each start at time 0.
	// If no track has its ID, it is drawn to the track that covers that time.
	Tracks track.Tracks
}

// QuadraticPotential is H = β₁x + β₂y + β₃x² + β₄y² + β₅xy (Liu 2017, eq. 7.3): a bowl, a dome or a
// saddle.
func QuadraticPotential() Potential { return Potential{Kind: PotentialQuadratic} }

// SplinePotential is H = Σⱼₖ βⱼₖ Sⱼ(x) Tₖ(y), with 4 to 20 cubic B-splines along each axis (Liu 2017,
// section 7.1.1, which uses 5). Their knots are evenly spaced over the fixes; set Extent for a court
// or a study area. The coefficient βⱼₖ has the index j·splines + k, counting from the south-west.
func SplinePotential(splines int) Potential {
	return Potential{Kind: PotentialSpline, Splines: splines}
}

// AttractionPotential is H = Σ βⱼ |r − aⱼ(t)|² (Liu 2017, eq. 7.2). A positive βⱼ draws the path to
// attractor j, closing the distance at the rate 2βⱼ; a negative one repels it. The terms of more than
// three fixed points are collinear.
func AttractionPotential(attractors ...Attractor) Potential {
	return Potential{Kind: PotentialAttraction, Attractors: slices.Clone(attractors)}
}

// basis returns the terms, about the origin. A spline's Extent must be set.
func (p Potential) basis() (potential.Basis, error) {
	switch p.Kind {
	case PotentialQuadratic:
		return potential.Quadratic{}, nil
	case PotentialSpline:
		if p.Splines < 4 || p.Splines > maxPotentialSplines {
			return nil, fault.Errorf(fault.ErrBadOption, "a field of %d splines a side is not possible; give 4 to %d", p.Splines, maxPotentialSplines)
		}
		if err := p.Extent.Check(); err != nil {
			return nil, fmt.Errorf("the spline's Extent: %w", err)
		}
		return potential.Spline{Size: p.Splines, Left: p.Extent.West, Bottom: p.Extent.South, Right: p.Extent.East, Top: p.Extent.North}, nil
	case PotentialAttraction:
		if len(p.Attractors) < 1 || len(p.Attractors) > maxAttractors {
			return nil, fault.Errorf(fault.ErrBadOption, "there are %d attractors; give 1 to %d", len(p.Attractors), maxAttractors)
		}
		for j, a := range p.Attractors {
			if !num.Finite(a.X + a.Y) {
				return nil, fault.Errorf(fault.ErrBadOption, "%s is at (%g, %g); give a finite point", p.attractorName(j), a.X, a.Y)
			}
		}
		return potential.Attraction(len(p.Attractors)), nil
	}
	return nil, fault.Errorf(fault.ErrBadOption, "the field has no form; make one with lib.QuadraticPotential, lib.SplinePotential or lib.AttractionPotential")
}

func (p Potential) attractorName(j int) string {
	return cmp.Or(p.Attractors[j].Name, fmt.Sprint("attractor ", j+1))
}

// terms returns the name of each coefficient, and its unit.
func (p Potential) terms() (names []string, units []table.Unit) {
	switch p.Kind {
	case PotentialQuadratic:
		return []string{"x", "y", "x²", "y²", "xy"}, []table.Unit{"m/sec", "m/sec", "per sec", "per sec", "per sec"}
	case PotentialSpline:
		for term := range p.Splines * p.Splines {
			names, units = append(names, fmt.Sprintf("S%d·T%d", term/p.Splines+1, term%p.Splines+1)), append(units, "m²/sec")
		}
	case PotentialAttraction:
		for j := range p.Attractors {
			names, units = append(names, p.attractorName(j)), append(units, "per sec")
		}
	}
	return names, units
}

// describe names the form for a title or a sentence.
func (p Potential) describe() string {
	switch p.Kind {
	case PotentialSpline:
		return fmt.Sprintf("%d × %[1]d spline field", p.Splines)
	case PotentialAttraction:
		return "field of attraction"
	}
	return "quadratic field"
}

// targets returns the attractors' X and Y.
func (p Potential) targets() (targets []float64) {
	for _, a := range p.Attractors {
		targets = append(targets, a.X, a.Y)
	}
	return targets
}

// checkAttractors checks the tracks of the attractors that move, against the paths' projection.
func (p Potential) checkAttractors(projection *geo.Projection) error {
	for j, a := range p.Attractors {
		if a.Tracks == nil {
			continue
		}
		if err := track.CheckOnePlane(a.Tracks); err != nil {
			return fmt.Errorf("%s: %w", p.attractorName(j), err)
		}
		if own := a.Tracks[0].Projection; !own.Equal(projection) {
			return fmt.Errorf("%s is in the coordinate system %s and the paths in %s; put them into one with Reproject", p.attractorName(j), own, projection)
		}
	}
	return nil
}

// attractorsOf holds, for one path, the tracks in which each attractor is looked for.
type attractorsOf struct {
	Potential
	id         string
	candidates []track.Tracks
}

func (p Potential) during(id string) attractorsOf {
	of := attractorsOf{Potential: p, id: id}
	for _, a := range p.Attractors {
		candidates := a.Tracks
		if i := slices.IndexFunc(a.Tracks, func(t *track.Track) bool { return t.ID == id }); i >= 0 {
			candidates = a.Tracks[i : i+1]
		}
		of.candidates = append(of.candidates, candidates)
	}
	return of
}

// locate writes the attractors' positions at a time into targets, which holds the fixed ones already.
// It returns the first attractor that is nowhere then, or −1.
func (of attractorsOf) locate(t float64, targets []float64) (absent int, err error) {
	for j, candidates := range of.candidates {
		var found *track.Track
		for _, track := range candidates {
			switch end := track.T[len(track.T)-1]; {
			case t < track.T[0] || t > end:
			case found == nil || found.T[len(found.T)-1] == t: // one play may start as the last ends
				found = track
			case t < end:
				return j, fmt.Errorf("%s has two tracks, %q and %q, at the same time during the path %q; give the ID of that path to the track that belongs to it", of.attractorName(j), found.ID, track.ID, of.id)
			}
		}
		if found == nil && candidates != nil {
			return j, nil
		} else if found != nil {
			i, exact := slices.BinarySearch(found.T, t)
			targets[2*j], targets[2*j+1] = found.X[i], found.Y[i]
			if !exact {
				back := (found.T[i] - t) / (found.T[i] - found.T[i-1])
				targets[2*j] -= back * (found.X[i] - found.X[i-1])
				targets[2*j+1] -= back * (found.Y[i] - found.Y[i-1])
			}
		}
	}
	return -1, nil
}

// SimulatePotential draws paths in a field with the coefficients beta and the variance sigma2 (σ², in
// m²/s), at the given times in seconds. By default there is one path, from (0, 0) or the middle of a
// spline's Extent. Beyond that Extent the drift is that at its edge.
func SimulatePotential(ctx context.Context, field Potential, beta []float64, sigma2 float64, times []float64, options ...DiffusionOptions) (track.Tracks, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	basis, err := field.basis()
	if err != nil {
		return nil, err
	}
	x, y := field.Extent.Centre()
	if err := errors.Join(checkDiffusion(beta, basis.Terms(), "sigma2", sigma2), o.plan(times, x, y), field.checkAttractors(o.Projection)); err != nil {
		return nil, err
	}
	return o.simulate(ctx, times, func(id string) (euler.Diffusion, error) {
		attractors, targets := field.during(id), field.targets()
		return euler.Diffusion{Variance: sigma2, Drift: potential.Drift(basis, beta, func(t float64) ([]float64, error) {
			absent, err := attractors.locate(t, targets)
			if err == nil && absent >= 0 {
				err = fmt.Errorf("%s has no track at the time %.15g; simulate within its times", field.attractorName(absent), t)
			}
			return targets, err
		})}, nil
	})
}

// potentialSteps is the steps of tracks, ready for a fit.
type potentialSteps struct {
	potential.Data
	field    Potential // with a spline's Extent, and the mean positions of attractors
	tracks   track.Tracks
	from     [][2]int // the track and the fix at which each step starts
	warnings []string
}

func newPotentialSteps(ctx context.Context, tracks track.Tracks, field Potential, maxGap float64) (*potentialSteps, error) {
	if err := errors.Join(track.CheckOnePlane(tracks), track.CheckMaxGap(maxGap)); err != nil {
		return nil, err
	}
	extent := tracks.Extent()
	if field.Kind == PotentialSpline && field.Extent == (geo.Extent{}) {
		field.Extent = extent
	}
	field.Attractors = slices.Clone(field.Attractors)
	s := &potentialSteps{field: field, tracks: slices.Clone(tracks)}
	var err error
	if s.Basis, err = field.basis(); err != nil {
		return nil, err
	}
	if field.Kind == PotentialQuadratic {
		x, y := extent.Centre() // UTM's millions would make the terms collinear
		s.Basis = potential.Quadratic{X: x, Y: y}
	}
	if err := field.checkAttractors(tracks[0].Projection); err != nil {
		return nil, err
	}
	if err := s.gather(ctx, cmp.Or(maxGap, math.Inf(1))); err != nil {
		return nil, err
	}
	if len(s.Steps) > 0 {
		s.warnings = append(s.warnings, stepWarnings(tracks, s.Steps, 1, "PotentialOptions")...)
		s.placeAttractors()
	}
	return s, nil
}

// gather keeps the steps at whose start the field is defined.
func (s *potentialSteps) gather(ctx context.Context, maxGap float64) error {
	var outside int
	absences := make([]int, len(s.field.Attractors))
	for k, track := range s.tracks {
		attractors := s.field.during(track.ID)
		for i := range track.Len() - 1 {
			step, targets := eulerStep(track, i), s.field.targets()
			absent, err := attractors.locate(track.T[i], targets)
			switch {
			case err != nil || ctx.Err() != nil:
				return cmp.Or(err, ctx.Err())
			case step.DT > maxGap:
			case absent >= 0:
				absences[absent]++
			case s.field.Kind == PotentialSpline && !s.field.Extent.Contains(step.X, step.Y):
				outside++
			default:
				s.Steps, s.Targets, s.from = append(s.Steps, step), append(s.Targets, targets), append(s.from, [2]int{k, i})
			}
		}
	}
	if outside > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%s steps start outside the spline's Extent, and were left out.", words.Count(outside)))
	}
	for j, n := range absences {
		if n > 0 {
			s.warnings = append(s.warnings, fmt.Sprintf("%s steps start when %s has no track, and were left out.", words.Count(n), s.field.attractorName(j)))
		}
	}
	return nil
}

// placeAttractors puts each moving attractor at its mean position. The field is then the mean of the
// fields at all moments, but for a constant.
func (s *potentialSteps) placeAttractors() {
	for j := range s.field.Attractors {
		if a := &s.field.Attractors[j]; a.Tracks != nil {
			a.X, a.Y = 0, 0
			for _, targets := range s.Targets {
				a.X, a.Y = a.X+targets[2*j]/float64(len(s.Steps)), a.Y+targets[2*j+1]/float64(len(s.Steps))
			}
		}
	}
}

// explain puts a fit's failure in the user's terms.
func (s *potentialSteps) explain(ctx context.Context, err error) error {
	if alias := new(euler.AliasError); errors.As(err, &alias) {
		names, _ := s.field.terms()
		err = fmt.Errorf("the term %s adds nothing to those before it; the fixes may lie on a line, two attractors may coincide, "+
			"or fixed ones may be in a row or more than three", names[alias.Term])
	}
	for _, warning := range s.warnings {
		err = fmt.Errorf("%w. %s", err, warning)
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", track.Subject(s.tracks), err))
}
