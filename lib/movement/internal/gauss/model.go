// Package gauss fits, simulates and predicts Gaussian movement models (Fleming et al. 2014).
//
// A fix is
//
//	r(t) = mean(t) + Σ^½·z(t) + error,
//
// where the two components of z are independent copies of one scalar process, the unit process.
// A [Model] describes that process and picks a [Solver] for it. The mean, the 2×2 scale Σ and the
// location error are handled above the solvers, once for all models.
package gauss

// Model is a family of unit processes. Its functions take the values of Params, in their order.
type Model struct {
	Name   string
	Params []Param
	// Scale names the size of Σ, √det Σ, and ScaleUnit is its unit: "variance" in "m²" for a
	// process whose unit variance is 1.
	Scale, ScaleUnit string
	// RootScale says that the scale is given and reported as the square root of that size.
	RootScale bool

	// Stationary says that the unit process has variance 1 at all times, and so a range.
	Stationary bool
	// Diffuse says that only the displacements of the process have a law, as in Brownian motion.
	// The likelihood is then that of the displacements from the first fix. The solver may add any
	// constant to all covariances, and must add enough to keep the matrix positive definite: the
	// constant cancels when the starting position is integrated out.
	Diffuse bool
	// Serial says that the model calls a user's function, which may be unsafe on several goroutines.
	Serial bool
	// Costly says that one likelihood takes long, so that searches and grids should be sparing.
	Costly bool
	// Repeats says that every path repeats exactly, so that the model fits no real track by itself.
	Repeats bool
	// Ranging says that the first parameter is the range crossing time, and that the range is gone
	// when it is infinite.
	Ranging bool
	// Ordered says that the first two parameters can swap places, and the first is the larger.
	Ordered bool

	// Solver returns a solver for strictly increasing times, or refuses them.
	Solver func(times []float64) (Solver, error)
	// Semivariance returns half the variance of the unit process's displacement over a lag, which
	// for a stationary process is 1 − correlation. It is nil if that depends on more than the lag.
	Semivariance func(p []float64) func(lag float64) float64
	// Covariance stands in where Semivariance is nil. Its times count from the first fix.
	Covariance func(p []float64) func(s, t float64) float64
	// VelocityVariance returns the variance of the unit process's derivative, or +Inf if there is
	// none. It may be nil.
	VelocityVariance func(p []float64) float64
	// Adapt returns Params with bounds and starting values that suit the data. It may be nil.
	Adapt func(Sampling) []Param
	// Starts returns the points from the best of which the search sets out. If it is nil, each
	// parameter is scanned in turn.
	Starts func(Sampling) [][]float64
	// Nested lists simpler models that this one contains, and so must not fit worse than.
	Nested []Nested
	// Concurrent reports whether the user's functions of a Serial model may, for now, run on several
	// goroutines after all. It may be nil for other models.
	Concurrent func() bool
}

// TakesTurns reports whether the model's functions must be called one at a time.
func (m *Model) TakesTurns() bool { return m.Serial && !m.Concurrent() }

// Nested is a special case of a model.
type Nested struct {
	Model *Model
	// Embed overwrites those of the larger model's values that make it the special case with the values p.
	// A value may be at the very end of its range.
	Embed func(values, p []float64)
	// Unlike, unless empty, says how the larger model still differs from the special case there.
	Unlike string
}

// Kind says which values a parameter may take, and so the scale on which it is searched for.
type Kind int

// The kinds of parameter.
const (
	Timescale Kind = iota // seconds, searched for on a log scale over a range set by the sampling
	Positive              // on a log scale
	Between               // strictly between Low and High, on a logit scale
	Real                  // any number
)

// Param is one parameter of a unit process.
type Param struct {
	Name, Unit string
	Label      string // what it means, in a few words; may be empty
	Kind       Kind
	// Low and High bound the search. Between needs them; elsewhere two zeros mean the default.
	Low, High float64
	// Start is where the search sets out, if HasStart.
	Start    float64
	HasStart bool
	// Share says that a Between from 0 to 1 divides a variance, of which a tiny part can still matter.
	Share bool
	// Vanishes says that exactly 0 is allowed and gives a simpler model, which is fitted first.
	Vanishes bool
}

// Sampling sums up when the fixes were taken, in seconds.
type Sampling struct {
	Shortest, Median float64 // intervals between fixes
	Short            float64 // the interval that a tenth of them do not exceed
	Duration         float64 // of the longest track
}
