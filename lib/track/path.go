package track

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"spoor/lib/geo"
	"spoor/lib/internal/num"
	"spoor/lib/result"
	"spoor/lib/table"
)

// Path is an estimated path: the result of every prediction and correction.
//
//spoor:result Path 1
type Path struct {
	ID       string
	T        []float64 // seconds, on the clock of the track it came from
	X, Y     []float64 // the expected position, in metres
	SDX, SDY []float64 // its standard deviations, in metres; nil where the method gives none
	Warnings []string

	Elapsed    bool            // T counts from an unknown start, so that the positions have no dates
	Projection *geo.Projection // of X and Y; nil where the place on Earth is unknown
	Method     string          // how the path was made, in a few words: "Bayesian melding"
	Provenance result.Methods  // the same in a full paragraph; see [Path.Methods]
}

// NewPath returns a path with no positions yet, with a track's name, clock and projection.
//
//spoor:support
func NewPath(of *Track, method string, provenance result.Methods) Path {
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
func (p *Path) Time(i int) time.Time { return TimeOfUnix(p.T[i]) }

// PathLength returns the sum of the straight steps between the expected positions, in metres on the
// plane. The animal went further, since an expected path is smoother than a real one. It is NaN
// for a path that is not valid.
func (p *Path) PathLength() float64 {
	if p.Check() != nil {
		return math.NaN()
	}
	return PolylineLength(p.X, p.Y)
}

// PolylineLength returns the sum of the straight steps between points.
//
//spoor:support
func PolylineLength(x, y []float64) float64 {
	total := 0.0
	for i := 1; i < len(x); i++ {
		dx, dy := x[i]-x[i-1], y[i]-y[i-1]
		total += math.Sqrt(dx*dx + dy*dy)
	}
	return total
}

// Track returns the expected positions as a track, with longitude and latitude where the
// projection is known. The standard deviations become its columns "sd_x" and "sd_y". These
// positions are not independent fixes: a model fitted to them gives intervals that are far too narrow.
func (p *Path) Track() (*Track, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	track := &Track{ID: p.ID, T: slices.Clone(p.T), X: slices.Clone(p.X), Y: slices.Clone(p.Y),
		Elapsed: p.Elapsed, Projection: p.Projection}
	if p.Projection.Known() {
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
func (p *Path) Methods() result.Methods {
	if p == nil || p.Provenance.Text == "" {
		return result.NewMethods("How this path was made is not recorded.")
	}
	return p.Provenance
}

// Check returns an error if the path is nil or empty, its slices differ in length, or a value is
// not a number. Call it after changing a path's fields by hand. The times may come in any
// order, as those of a prediction may.
func (p *Path) Check() error {
	if p == nil {
		return errors.New("the path is nil; get one from a function such as lib.Predict or lib.Meld")
	}
	n := len(p.T)
	switch {
	case len(p.X) != n || len(p.Y) != n:
		return fmt.Errorf("%s has %d times, %d x and %d y; the lengths must be equal", p.Name(), n, len(p.X), len(p.Y))
	case n == 0:
		return fmt.Errorf("%s has no positions", p.Name())
	case (p.SDX != nil || p.SDY != nil) && (len(p.SDX) != n || len(p.SDY) != n):
		return fmt.Errorf("%s has %d times, %d SDX and %d SDY; give one of each for every time, or leave both nil", p.Name(), n, len(p.SDX), len(p.SDY))
	}
	for i, now := range p.T {
		if !num.Finite(now) || !num.Finite(p.X[i]) || !num.Finite(p.Y[i]) {
			return fmt.Errorf("%s, position %d: the time is %v and the position (%v, %v); all must be finite numbers", p.Name(), i, now, p.X[i], p.Y[i])
		}
		if p.SDX != nil && !(p.SDX[i] >= 0 && p.SDY[i] >= 0) {
			return fmt.Errorf("%s, position %d: the standard deviations are %v and %v; both must be 0 or more", p.Name(), i, p.SDX[i], p.SDY[i])
		}
	}
	return nil
}

// Name returns words for the path in a message, such as "the path of Cilla".
func (p *Path) Name() string {
	if p.ID == "" {
		return "the path"
	}
	return "the path of " + p.ID
}

// Table sums the path up. [Path.SaveCSV] writes every position.
func (p *Path) Table() *table.Table {
	if err := p.Check(); err != nil {
		return &table.Table{Title: "Path", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(PathTitle(p), "", "value")
	first, last := slices.Min(p.T), slices.Max(p.T)
	tab.Add("positions", p.Len())
	if !p.Elapsed {
		tab.Add("from", TimeOfUnix(first))
		tab.Add("to", TimeOfUnix(last))
	}
	tab.Add("duration", table.Seconds.Of(last-first))
	tab.Add("length of the path", table.Metres.Of(PolylineLength(p.X, p.Y)))
	if p.SDX != nil {
		for axis, sd := range [][]float64{p.SDX, p.SDY} {
			total := 0.0
			for _, s := range sd {
				total += s
			}
			tab.Add("mean sd of "+"xy"[axis:axis+1], table.Metres.Of(total/float64(len(sd))))
			tab.Add("largest sd of "+"xy"[axis:axis+1], table.Metres.Of(slices.Max(sd)))
		}
	}
	tab.Warnings = p.Warnings
	return tab
}

// PathTitle returns the animal and the method of a path, for the title of a table.
//
//spoor:support
func PathTitle(p *Path) string {
	method := p.Method
	if method == "" {
		method = "estimated path"
	}
	if p.ID == "" {
		return "Path: " + method
	}
	return p.ID + ": " + method
}

// Positions is a dead-reckoned path in any of its forms: a *[Track], as read from a file; the
// *lib.Reckoning that lib.DeadReckon returns; or a *[Path].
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

// PathOf returns the positions as a path that shares their slices, or nil if they are nil.
//
//spoor:support
func PathOf(p Positions) *Path { return p.positions() }
