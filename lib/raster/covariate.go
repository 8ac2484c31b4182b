package raster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/num"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Covariate is something about the habitat that has a value at each place: a [Raster], or a
// function from [NewCovariate], [DistanceTo], [SquaredDistanceTo] or [Perlin], which take the
// tracks' own x and y. [InsideOf], [DistanceToShapes] and [AttributeOf] make one from shapes.
type Covariate interface {
	Name() string
	// At returns the value at a point, or NaN if there is none.
	At(x, y float64) float64
}

// CovariateFunc is a [Covariate] given by a formula. A mistake in making one is reported by the
// function that uses it.
type CovariateFunc struct {
	name     string
	at       func(x, y float64) float64
	distance *slope.Distance // where the gradient has this closed form
	err      error

	// One that is made from shapes has their warnings and coordinate system, and gives its function in any coordinate system.
	in         func(*geo.Projection) (func(x, y float64) float64, error)
	warnings   []string
	projection *geo.Projection // that of at
}

// NewCovariate makes a covariate from a function of the tracks' x and y. The function should be
// smooth, since models follow its gradient, and may be called from several goroutines at once.
// The BBIS method of lib.FitLangevin evaluates it on a lattice, and warns if that lattice is too coarse for it.
func NewCovariate(name string, at func(x, y float64) float64) *CovariateFunc {
	return &CovariateFunc{name: name, at: at}
}

// DistanceTo is the distance in metres to a point in the tracks' coordinates, such as a den or a
// waterhole. With a negative β it draws the animal there at a constant speed.
func DistanceTo(name string, x, y float64) *CovariateFunc {
	return newDistanceCovariate(cmp.Or(name, "distance"), slope.Distance{X: x, Y: y, Scale: 1})
}

// SquaredDistanceTo is the square of [DistanceTo], in m². With a negative β, and no other
// covariate, the animal has a Gaussian range and moves as an OU process.
func SquaredDistanceTo(name string, x, y float64) *CovariateFunc {
	return newDistanceCovariate(cmp.Or(name, "squared distance"), slope.Distance{X: x, Y: y, Scale: 1, Squared: true})
}

func newDistanceCovariate(name string, d slope.Distance) *CovariateFunc {
	c := &CovariateFunc{name: name, distance: &d, at: func(x, y float64) float64 {
		squared := (x-d.X)*(x-d.X) + (y-d.Y)*(y-d.Y)
		if d.Squared {
			return squared
		}
		return math.Sqrt(squared)
	}}
	if !num.Finite(d.X + d.Y) {
		c.err = fault.Errorf(fault.ErrBadOption, "%s is measured from (%g, %g); give a finite point", name, d.X, d.Y)
	}
	return c
}

// PerlinOptions shapes Perlin noise. The defaults are those of noise_perlin in R's ambient.
type PerlinOptions struct {
	Amplitude float64 // the values lie within ± this; 0 for 1
	Octaves   int     // layers, each of twice the frequency and half the amplitude; 0 for 3, at most 16
	Seed      uint64
}

// Perlin is a random smooth landscape, for simulations. Its largest hills are about 1/frequency
// metres apart.
func Perlin(name string, frequency float64, options ...PerlinOptions) *CovariateFunc {
	o, err := call.Options(options)
	amplitude, octaves := cmp.Or(o.Amplitude, 1), cmp.Or(o.Octaves, 3)
	c := &CovariateFunc{name: cmp.Or(name, "Perlin noise"), err: err, at: func(x, y float64) float64 {
		return amplitude * gridded.Perlin(frequency*x, frequency*y, octaves, o.Seed)
	}}
	if !(frequency > 0) || !num.Finite(frequency*amplitude) || octaves < 1 || octaves > 16 {
		c.err = fault.Errorf(fault.ErrBadOption, "%s has frequency %g, Amplitude %g and %d Octaves; give a positive frequency, a finite Amplitude and 1 to 16 Octaves",
			c.name, frequency, amplitude, octaves)
	}
	return c
}

// Name returns what tables and pictures call the covariate.
func (c *CovariateFunc) Name() string {
	if c == nil || c.name == "" {
		return "covariate"
	}
	return c.name
}

// At returns the value at a point.
func (c *CovariateFunc) At(x, y float64) float64 {
	if c == nil || c.at == nil || c.err != nil {
		return math.NaN()
	}
	return c.at(x, y)
}

// Err returns the mistake, if any, that was made in defining the covariate.
func (c *CovariateFunc) Err() error {
	if c == nil || c.at == nil {
		return fault.Errorf(fault.ErrBadOption, "%s has no function; make it with lib.NewCovariate", c.Name())
	}
	return c.err
}

// String names the covariate, or its mistake.
func (c *CovariateFunc) String() string {
	if err := c.Err(); err != nil {
		return err.Error()
	}
	return c.Name() + ", a function of x and y"
}

// CheckCovariate returns an error if a covariate is nil, or a mistake was made in defining it.
//
//spoor:support
func CheckCovariate(c Covariate) error {
	if c == nil {
		return fault.Errorf(fault.ErrBadOption, "the covariate is nil; get one from lib.ReadRaster or lib.NewCovariate")
	}
	if fallible, ok := c.(interface{ Err() error }); ok {
		return fallible.Err()
	}
	return nil
}

// Standardise returns a covariate shifted and scaled to have mean 0 and standard deviation 1 over
// the tracks' fixes. Its β is then the change in log density of use for one standard deviation, so
// that covariates can be compared. The fit itself stays the same.
func Standardise(ctx context.Context, covariate Covariate, tracks track.Tracks) (Covariate, error) {
	values, err := covariateAtFixes(ctx, covariate, tracks)
	if err != nil {
		return nil, err
	}
	mean, sd := stat.MeanStdDev(values, nil)
	if !(sd > 1e-13*math.Abs(mean)) || !num.Finite(sd) {
		return nil, fmt.Errorf("%s does not vary over the %s at which it has a value, so it cannot be standardised", covariate.Name(), words.Fixes(len(values)))
	}
	name := covariate.Name() + " (per SD)"
	if r, ok := covariate.(*Raster); ok {
		standard := *r
		standard.name, standard.cells, standard.classes = name, r.cells.Rescale(1/sd, -mean/sd), nil
		standard.origin = fmt.Sprintf("(%s − %.6g) / %.6g", r.name, mean, sd)
		return &standard, nil
	}
	standard := NewCovariate(name, func(x, y float64) float64 { return (covariate.At(x, y) - mean) / sd })
	if f, ok := covariate.(*CovariateFunc); ok && f.distance != nil {
		scaled := *f.distance
		scaled.Scale /= sd
		standard.distance = &scaled
	}
	if f, ok := covariate.(*CovariateFunc); ok && f.in != nil {
		standard.warnings, standard.projection = f.warnings, f.projection
		standard.in = func(p *geo.Projection) (func(x, y float64) float64, error) {
			at, err := f.in(p)
			return func(x, y float64) float64 { return (at(x, y) - mean) / sd }, err
		}
	}
	return standard, nil
}

// Extracted is a covariate at each fix of a track.
//
//spoor:result Extracted 1
type Extracted struct {
	ID, Covariate string
	Value         []float64 // for a raster, that of the fix's cell; NaN where there is none
	DX, DY        []float64 // the gradient, per metre along the track's x and y; NaN where there is no value
	Missing       float64   // the share of fixes that have no value
	Warnings      []string
}

// Extract returns a covariate's value and gradient at each fix, whatever the coordinate systems
// of the two. It is an error if no fix has a value.
func Extract(ctx context.Context, covariate Covariate, animal *track.Track) (*Extracted, error) {
	h, err := LandscapeOf(ctx, track.Tracks{animal}, []Covariate{covariate})
	if err != nil {
		return nil, err
	}
	e := &Extracted{ID: animal.ID, Covariate: h.Names[0], Missing: h.Missing[0], Warnings: h.Warnings}
	if e.Value, err = h.cellValues(ctx, animal); err != nil {
		return nil, err
	}
	e.DX, e.DY = slices.Clone(e.Value), slices.Clone(e.Value)
	point, gradient := make([]float64, 2), [][]float64{make([]float64, 2)}
	for i, value := range e.Value {
		if math.IsNaN(value) {
			continue
		}
		point[0], point[1] = animal.X[i], animal.Y[i]
		if err := cmp.Or(ctx.Err(), h.Gradients(point, gradient)); err != nil {
			return nil, err
		}
		e.DX[i], e.DY[i] = gradient[0][0], gradient[0][1]
	}
	return e, nil
}

// Table lists the value and the gradient at each fix.
func (e *Extracted) Table() *table.Table {
	if e == nil {
		return result.TableOf(e)
	}
	tab := table.NewTable(e.Covariate+" at the fixes of "+cmp.Or(e.ID, "the track"), "Fix", "Value", "∂/∂x", "∂/∂y")
	for i := range min(len(e.Value), len(e.DX), len(e.DY)) {
		tab.Add(i, e.Value[i], e.DX[i], e.DY[i])
	}
	tab.Warnings = e.Warnings
	return tab
}
