package ud

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// UD is a utilisation distribution: the probability of finding an animal in each cell of a grid.
// Home ranges, bridges, occurrence and habitat models all give one, with the same methods. In a
// notebook it shows itself as a map.
//
//spoor:result UD 3
type UD struct {
	ID   string // the animal
	Kind string // how it was estimated, such as "AKDE"

	West, South float64 // the grid's outer corner, in metres
	Cell        float64 // the side of a cell, in metres
	Cols, Rows  int
	P           []float64       // P[row*Cols+col] is a cell's probability; row 0 is in the south. They sum to 1
	Projection  *geo.Projection // nil where the place on Earth is unknown

	// DOFArea is the effective sample size behind an area, A²/Var(A), from which its interval
	// follows. It is 0 where the method gives no interval.
	DOFArea float64
	// Available is the area that hard boundaries allow, in m², which no area or interval exceeds.
	// It is 0 where there is no such limit.
	Available float64
	// Smoothing describes the kernel of an AKDE or a KDE; nil for other kinds.
	Smoothing *Smoothing
	// Bootstrap is nil unless a bootstrap has corrected the areas. The intervals then come from it,
	// and not from DOFArea.
	Bootstrap []AreaCorrection

	Provenance result.Methods // what [UD.Methods] returns
	Notes      []string
	Warnings   []string
}

// Smoothing is the kernel of a kernel density estimate.
type Smoothing struct {
	Factor    float64       // h: the kernel's covariance is h² times that of the positions; 0 if it was given
	Bandwidth [2][2]float64 // that covariance, with any location error that smoothing left, in m²
	Bias      float64       // the factor by which areas have been divided; 1 if they are uncorrected
	Weights   []float64     // of the fixes, summing to 1; nil if they are equal

	// The numbers of independent fixes that would give as good a mean, and as good a covariance.
	// The interval of an overlap follows from them. They are 0 for a plain KDE.
	DOFMean, DOFCovariance float64
}

// GridOptions sets the grid of a distribution. Its extent always follows from the distribution.
// Grids of one cell size line up with each other. A grid of more than 50 million cells is an error.
type GridOptions struct {
	Cell float64 // the side of a cell, in metres; 0 chooses a round size that resolves the distribution

	// Within keeps the distribution inside polygons, such as a fence. Outside keeps it out of them, as
	// land does a seal. Each kernel keeps its mass, and fixes on the wrong side give a warning.
	Within, Outside *geo.Shapes
}

// GapShare is the share of a distribution that gaps in the track may hold without a warning. Spread
// thinly, it makes the 95% area that of 96% of the rest.
//
//spoor:support
const GapShare = 0.01

// defaultCells bounds the size of a grid whose cell size is not given.
const defaultCells = 1_000_000

// PlanGrid returns the grid over an extent. wanted is the cell size that would resolve the distribution.
//
//spoor:support
func PlanGrid(o GridOptions, extent udgrid.Extent, wanted float64) (udgrid.Grid, error) {
	if o.Cell == 0 {
		o.Cell = extent.CellFor(wanted, defaultCells)
	}
	return udgrid.Plan(extent, o.Cell)
}

// FromSurface returns the distribution that is proportional to a surface, whose masses it takes over.
//
//spoor:support
func FromSurface(id, kind string, s udgrid.Surface, projection *geo.Projection, provenance result.Methods) (*UD, error) {
	u := &UD{ID: id, Kind: kind, West: s.West, South: s.South, Cell: s.Cell, Cols: s.Cols, Rows: s.Rows, P: s.P,
		Projection: projection, Provenance: provenance}
	if err := s.Normalise(); err != nil {
		return nil, fmt.Errorf("%s is not a distribution: %w", u.Name(), err)
	}
	return u, nil
}

// NewUD makes a distribution from weights on a grid, which it copies and scales to sum to 1. They
// run row by row from the south-west corner (west, south), with cols weights in each row.
func NewUD(id string, west, south, cell float64, cols int, weights []float64) (*UD, error) {
	if cols < 1 || len(weights) == 0 || len(weights)%cols != 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "%d weights do not fill rows of %d cells; give one for each cell", len(weights), cols)
	}
	grid := udgrid.Grid{West: west, South: south, Cell: cell, Cols: cols, Rows: len(weights) / cols}
	u, err := FromSurface(id, "", udgrid.Surface{Grid: grid, P: slices.Clone(weights)}, nil, result.NewMethods("The distribution was given on a grid."))
	if err == nil {
		err = u.Check()
	}
	if err != nil {
		return nil, err
	}
	return u, nil
}

// Name returns the animal and the kind of the distribution, as "Cilla, AKDE".
func (u *UD) Name() string {
	switch {
	case u == nil || u.ID+u.Kind == "":
		return "the distribution"
	case u.ID == "" || u.Kind == "":
		return u.ID + u.Kind
	}
	return u.ID + ", " + u.Kind
}

// Check returns an error if the fields do not make a distribution. Every function does this itself.
// Call it after changing them by hand.
func (u *UD) Check() error {
	if err := u.checkGrid(); err != nil {
		return err
	}
	var total float64
	for i, p := range u.P {
		if !(p >= 0) {
			return fmt.Errorf("%s: P[%d] is %g, which is not a probability", u.Name(), i, p)
		}
		total += p
	}
	if !(math.Abs(total-1) <= 1e-6) {
		return fmt.Errorf("%s: P sums to %g, not 1; lib.NewUD makes a distribution from any weights", u.Name(), total)
	}
	if !(u.DOFArea >= 0) || math.IsInf(u.DOFArea, 0) {
		return fmt.Errorf("%s: DOFArea is %g; it is a sample size, or 0 for no interval", u.Name(), u.DOFArea)
	}
	return u.checkCorrections()
}

func (u *UD) checkGrid() error {
	switch {
	case u == nil:
		return errors.New("the distribution is nil; get one from lib.AKDE or from a bridge's UD")
	case u.Cols < 1 || u.Rows < 1 || len(u.P)%u.Cols != 0 || len(u.P)/u.Cols != u.Rows:
		return fmt.Errorf("%s has %d probabilities for %d by %d cells; there must be one for each", u.Name(), len(u.P), u.Cols, u.Rows)
	case !(u.Cell*u.Cell > 0) || u.Cell < 0 || !num.Finite(u.West+u.South+u.Cell*u.Cell*float64(len(u.P))):
		return fmt.Errorf("%s has cells of %g m from (%g, %g); the size must be positive and all must be finite", u.Name(), u.Cell, u.West, u.South)
	case u.Projection.Known() && (u.Projection.Geographic() || geo.System(u.Projection).Unit() != 1):
		return fmt.Errorf("%s has the projection %s; it needs one that is in metres", u.Name(), u.Projection)
	}
	return nil
}

// SurfaceOf returns the grid and the probabilities of a distribution, without copying them.
//
//spoor:support
func SurfaceOf(u *UD) udgrid.Surface {
	return udgrid.Surface{Grid: udgrid.Grid{West: u.West, South: u.South, Cell: u.Cell, Cols: u.Cols, Rows: u.Rows}, P: u.P}
}

// Area returns the area of the smallest region that holds a share of the distribution, such as
// 0.95, in m². It has an interval where the method gives one. A level outside 0 to 1 panics,
// which stops a cell at that line.
func (u *UD) Area(level float64) table.Estimate {
	if MustBeLevel(level); u.Check() != nil {
		return table.PointEstimate(math.NaN(), table.SquareMetres)
	}
	return u.areaOf(SurfaceOf(u).Rank(), level)
}

func (u *UD) areaOf(ranking udgrid.Ranking, level float64) table.Estimate {
	cells := ranking.Cells(level)
	if level == 1 {
		cells = float64(len(ranking))
	}
	area := table.PointEstimate(cells*u.Cell*u.Cell, table.SquareMetres)
	if len(u.Bootstrap) > 0 {
		low, high := u.boundsAt(level)
		area.Low, area.High = low*area.Value, high*area.Value
	} else if u.DOFArea > 0 {
		area.Low, area.High = num.ChiSquaredInterval(area.Value, 2*u.DOFArea)
	}
	if u.Available > 0 {
		area.Value, area.Low, area.High = min(area.Value, u.Available), min(area.Low, u.Available), min(area.High, u.Available)
	}
	return area
}

// Density returns the probability per m² in the cell that holds a point, which is 0 off the grid.
func (u *UD) Density(x, y float64) float64 {
	if u.checkGrid() != nil || math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	}
	col, row := (x-u.West)/u.Cell, (y-u.South)/u.Cell
	if col < 0 || row < 0 || col >= float64(u.Cols) || row >= float64(u.Rows) {
		return 0
	}
	return u.P[int(row)*u.Cols+int(col)] / (u.Cell * u.Cell)
}

// Coverage returns, for each cell in the order of P, the lowest level whose region holds that cell:
// near 0 at the peak, and 1 where the animal never goes. It is nil if the distribution is not valid.
func (u *UD) Coverage() []float64 {
	if u.Check() != nil {
		return nil
	}
	return SurfaceOf(u).Coverage()
}

// Centroid returns the mean position.
func (u *UD) Centroid() (x, y float64) {
	if u.Check() != nil {
		return math.NaN(), math.NaN()
	}
	var cols, rows float64
	for i, p := range u.P {
		cols, rows = cols+p*float64(i%u.Cols), rows+p*float64(i/u.Cols)
	}
	return u.West + (cols+0.5)*u.Cell, u.South + (rows+0.5)*u.Cell
}

// Methods says how the distribution was estimated.
func (u *UD) Methods() result.Methods {
	if u == nil {
		return result.Methods{}
	}
	return u.Provenance
}

// Table lists the areas at 50, 95 and 99%.
func (u *UD) Table() *table.Table {
	tab := table.NewTable(u.Name(), "Level", "Area")
	if err := u.Check(); err != nil {
		tab.Warnings = []string{err.Error()}
		return tab
	}
	ranking := SurfaceOf(u).Rank()
	for _, level := range []float64{0.5, 0.95, 0.99} {
		tab.Add(levelText(level), u.areaOf(ranking, level))
	}
	tab.Notes = []string{fmt.Sprintf("%s by %s cells of %s.", words.Count(u.Cols), words.Count(u.Rows), table.Metres.Format(u.Cell))}
	if len(u.Bootstrap) > 0 {
		tab.Notes = append(tab.Notes, fmt.Sprintf("95%% intervals, from a bootstrap. The effective sample size is %s.", table.FormatNumber(u.DOFArea)))
	} else if u.DOFArea > 0 {
		tab.Notes = append(tab.Notes, fmt.Sprintf("95%% intervals, from an effective sample size of %s.", table.FormatNumber(u.DOFArea)))
	}
	if u.Available > 0 {
		tab.Notes = append(tab.Notes, fmt.Sprintf("The boundary allows %s, and no area or interval exceeds that.", table.SquareMetres.Format(u.Available)))
		if u.Smoothing != nil && u.Smoothing.Bias > 1 {
			tab.Notes = append(tab.Notes, "The areas are corrected as in ctmm, which makes them too small if the animal often meets the boundary. Compare with AKDEOptions.Uncorrected.")
		}
	}
	tab.Notes, tab.Warnings = append(tab.Notes, u.Notes...), u.Warnings
	return tab
}

// levelText prints a share as a percentage, as "95%" or "99.99%".
func levelText(level float64) string { return fmt.Sprintf("%.10g%%", 100*level) }
