package lib

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// Path is an estimated path: the result of every prediction and correction.
type Path struct {
	ID       string
	T        []float64 // seconds, on the clock of the track it came from
	X, Y     []float64 // the expected position, in metres
	SDX, SDY []float64 // its standard deviations, in metres; nil where the method gives none
	Warnings []string

	Elapsed    bool        // T counts from an unknown start, so that the positions have no dates
	Projection *Projection // of X and Y; nil where the place on Earth is unknown
	Method     string      // how the path was made, in a few words: "Bayesian melding"
	Provenance Methods     // the same at length; see [Path.Methods]
}

// newPath returns a path with no positions yet, with a track's name, clock and projection.
func newPath(of *Track, method string, provenance Methods) Path {
	return Path{ID: of.ID, Elapsed: of.Elapsed, Projection: of.Projection, Method: method, Provenance: provenance}
}

// Len returns the number of positions.
func (p *Path) Len() int {
	if p == nil {
		return 0
	}
	return len(p.T)
}

// Time returns the time of position i in UTC, to the microsecond.
func (p *Path) Time(i int) time.Time { return timeOfUnix(p.T[i]) }

// PathLength returns the sum of the straight steps between the expected positions, in metres on the
// plane. The animal went further, since an expected path is smoother than a real one. It is NaN
// for a path that is not valid.
func (p *Path) PathLength() float64 {
	if p.Check() != nil {
		return math.NaN()
	}
	return polylineLength(p.X, p.Y)
}

func polylineLength(x, y []float64) float64 {
	total := 0.0
	for i := 1; i < len(x); i++ {
		dx, dy := x[i]-x[i-1], y[i]-y[i-1]
		total += math.Sqrt(dx*dx + dy*dy)
	}
	return total
}

// Track returns the expected positions as a track, with longitude and latitude where the
// projection is known. The standard deviations become its columns "sd_x" and "sd_y". These
// positions are not independent fixes: a model fitted to them will be far too sure of itself.
func (p *Path) Track() (*Track, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	track := &Track{ID: p.ID, T: slices.Clone(p.T), X: slices.Clone(p.X), Y: slices.Clone(p.Y),
		Elapsed: p.Elapsed, Projection: p.Projection}
	if p.Projection.known() {
		track.Lon, track.Lat = make([]float64, p.Len()), make([]float64, p.Len())
		for i := range p.T {
			track.Lon[i], track.Lat[i] = p.Projection.ToLonLat(p.X[i], p.Y[i])
		}
	}
	if p.SDX != nil {
		track.Columns = []Column{numberColumn("sd_x", p.SDX), numberColumn("sd_y", p.SDY)}
	}
	if err := track.Check(); err != nil {
		return nil, err
	}
	return track, nil
}

// Methods says how the path was made, for a paper's methods section.
func (p *Path) Methods() Methods {
	if p == nil || p.Provenance.Text == "" {
		return newMethods("How this path was made is not recorded.")
	}
	return p.Provenance
}

// Check returns an error if the path is nil or empty, its slices differ in length, or a value is
// not a number. It is of use after changing a path's fields by hand. The times may come in any
// order, as those of a prediction may.
func (p *Path) Check() error {
	if p == nil {
		return errors.New("the path is nil; get one from a verb such as lib.Predict or lib.Meld")
	}
	n := len(p.T)
	switch {
	case len(p.X) != n || len(p.Y) != n:
		return fmt.Errorf("%s has %d times, %d x and %d y; the lengths must be equal", p.name(), n, len(p.X), len(p.Y))
	case n == 0:
		return fmt.Errorf("%s has no positions", p.name())
	case (p.SDX != nil || p.SDY != nil) && (len(p.SDX) != n || len(p.SDY) != n):
		return fmt.Errorf("%s has %d times, %d SDX and %d SDY; give one of each a time, or leave both nil", p.name(), n, len(p.SDX), len(p.SDY))
	}
	for i, now := range p.T {
		if now*0+p.X[i]*0+p.Y[i]*0 != 0 { // NaN if any is NaN or infinite
			return fmt.Errorf("%s, position %d: the time is %v and the position (%v, %v); all must be finite numbers", p.name(), i, now, p.X[i], p.Y[i])
		}
		if p.SDX != nil && !(p.SDX[i] >= 0 && p.SDY[i] >= 0) {
			return fmt.Errorf("%s, position %d: the standard deviations are %v and %v; both must be 0 or more", p.name(), i, p.SDX[i], p.SDY[i])
		}
	}
	return nil
}

// name is what a message calls the path.
func (p *Path) name() string {
	if p.ID == "" {
		return "the path"
	}
	return "the path of " + p.ID
}

// Table sums the path up. [Path.SaveCSV] writes every position.
func (p *Path) Table() *Table {
	if err := p.Check(); err != nil {
		return &Table{Title: "Path", Warnings: []string{err.Error()}}
	}
	table := NewTable(p.title(), "", "value")
	first, last := slices.Min(p.T), slices.Max(p.T)
	table.Add("positions", p.Len())
	if !p.Elapsed {
		table.Add("from", timeOfUnix(first))
		table.Add("to", timeOfUnix(last))
	}
	table.Add("duration", Quantity{last - first, Seconds})
	table.Add("length of the path", Quantity{polylineLength(p.X, p.Y), Metres})
	if p.SDX != nil {
		for axis, sd := range [][]float64{p.SDX, p.SDY} {
			total := 0.0
			for _, s := range sd {
				total += s
			}
			table.Add("mean sd of "+"xy"[axis:axis+1], Quantity{total / float64(len(sd)), Metres})
			table.Add("largest sd of "+"xy"[axis:axis+1], Quantity{slices.Max(sd), Metres})
		}
	}
	table.Warnings = p.Warnings
	return table
}

func (p *Path) title() string {
	method := p.Method
	if method == "" {
		method = "estimated path"
	}
	if p.ID == "" {
		return "Path: " + method
	}
	return p.ID + ": " + method
}

// String lays the path's table out as plain text.
func (p *Path) String() string { return p.Table().String() }

// HTML lays the path's table out for a notebook.
func (p *Path) HTML() string { return p.Table().HTML() }

// Positions is a dead-reckoned path in any of its forms: a *[Track], as read from a file; the
// *[Reckoning] that [DeadReckon] returns; or a *[Path].
//
// If both it and the fixes have a projection, it is put into that of the fixes. If not, its x and y
// are taken to be metres along the same axes as theirs, from any origin.
type Positions interface{ positions() *Path }

func (p *Path) positions() *Path { return p }

func (t *Track) positions() *Path {
	if t == nil {
		return nil
	}
	return &Path{ID: t.ID, T: t.T, X: t.X, Y: t.Y, Elapsed: t.Elapsed, Projection: t.Projection, Warnings: t.Warnings}
}

// pathOf returns the positions as a path that shares their slices, or nil if they are nil.
func pathOf(p Positions) *Path { return p.positions() }
