package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/lag"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// VariogramOptions sets the lags of a variogram.
type VariogramOptions struct {
	// Step is the spacing of the lags, in seconds. 0 means the median interval between fixes or, for
	// several animals, the least of their medians. Where the schedule changes, a longer step gives a
	// smoother curve.
	Step float64
	// MaxLag is the longest lag, in seconds. 0 means the whole track.
	MaxLag float64
}

// EmpiricalVariogram is how far apart an animal's positions are, against the time between them. It
// has the lags at which there are pairs of fixes, beginning with 0. In a notebook it shows itself as
// a picture.
//
//spoor:result Variogram 1
type EmpiricalVariogram struct {
	IDs  []string // the animals
	Step float64  // seconds

	Lag          []float64 // seconds, increasing
	Semivariance []float64 // the mean of (Δx² + Δy²)/4, in m²: half the mean squared displacement on one axis
	DOF          []float64 // chi-squared degrees of freedom, from which the intervals follow

	Provenance result.Methods // what [EmpiricalVariogram.Methods] returns
	Warnings   []string
}

// Variogram estimates a track's semivariance at each multiple of a time step (Fleming et al. 2014):
//
//	γ(τ) = mean of |r(t+τ) − r(t)|² / 4
//
// It levels off at the range's variance if the animal has a range, rises in a line if it diffuses,
// and starts as a parabola if its velocity persists.
//
// Sampling may be irregular and have gaps: a pair of fixes is shared between the two nearest lags,
// and fixes closer together than a step weigh less. Up to 10,000 fixes every pair is summed. Longer
// tracks have their short lags summed in that way and their long lags by FFT, in O(n log n).
func Variogram(ctx context.Context, animal *track.Track, options ...VariogramOptions) (*EmpiricalVariogram, error) {
	if err := animal.Require(2); err != nil {
		return nil, err
	}
	return PooledVariogram(ctx, track.Tracks{animal}, options...)
}

// PooledVariogram is the mean of several animals' variograms, weighted at each lag by their degrees
// of freedom. It suits animals that move alike, each tracked too briefly to show its own.
func PooledVariogram(ctx context.Context, tracks track.Tracks, options ...VariogramOptions) (*EmpiricalVariogram, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, table.CheckSeconds("the Step", o.Step), table.CheckLongSeconds("the MaxLag", o.MaxLag)); err != nil {
		return nil, err
	}
	if err := tracks.Require(2); err != nil {
		return nil, err
	}
	intervals := make([][]float64, len(tracks))
	err = work.For(ctx, len(tracks), func(_, i int) error {
		intervals[i] = lagSeries(tracks[i]).Intervals()
		return track.CheckSquarable(tracks[i])
	})
	if err != nil {
		return nil, err
	}
	if o, err = o.checked(tracks, intervals); err != nil {
		return nil, err
	}
	points, err := poolLags(ctx, tracks, intervals, o)
	if err != nil {
		return nil, err
	}
	if len(points) < 2 {
		return nil, fmt.Errorf("no two fixes are within the MaxLag of %s; raise it (it is in seconds)", table.Seconds.Format(o.MaxLag))
	}
	n := len(points)
	v := &EmpiricalVariogram{IDs: tracks.IDs(), Step: o.Step, Lag: make([]float64, n), Semivariance: make([]float64, n), DOF: make([]float64, n)}
	for i, p := range points {
		v.Lag[i], v.Semivariance[i], v.DOF[i] = float64(p.Steps)*o.Step, p.Semivariance, p.DOF
	}
	v.Warnings = track.Doubts(tracks, track.Sensitivity{Area: true, Steps: true})
	const fewDOF = 20
	if slices.Max(v.DOF[1:]) < fewDOF {
		v.Warnings = append(v.Warnings, fmt.Sprintf("No lag of %s has as many as %d independent pairs of fixes: the variogram's shape is very uncertain.", v.Name(), fewDOF/2))
	}
	v.Provenance = v.describe()
	return v, nil
}

func lagSeries(track *track.Track) lag.Series { return lag.Series{T: track.T, X: track.X, Y: track.Y} }

// checked returns the options with their defaults filled in.
func (o VariogramOptions) checked(tracks track.Tracks, intervals [][]float64) (VariogramOptions, error) {
	median, duration := math.Inf(1), 0.0
	for i, track := range tracks {
		median, duration = min(median, num.Median(intervals[i])), max(duration, track.Duration())
	}
	o.Step, o.MaxLag = cmp.Or(o.Step, median), cmp.Or(o.MaxLag, math.Inf(1))
	switch {
	case !(o.Step > 0 && o.Step <= duration):
		return o, fault.Errorf(fault.ErrBadOption, "the Step is %g; give a positive number of seconds, no more than the %s of tracking, or 0 for the median interval", o.Step, table.Seconds.Format(duration))
	case duration/o.Step > 1e15:
		return o, fault.Errorf(fault.ErrBadOption, "a Step of %g s is too short for %s of tracking; give a longer one", o.Step, table.Seconds.Format(duration))
	case !(o.MaxLag >= o.Step):
		return o, fault.Errorf(fault.ErrBadOption, "the MaxLag is %g s, which is not as long as the step of %s; raise it, or leave it 0 for all lags", o.MaxLag, table.Seconds.Format(o.Step))
	}
	return o, nil
}

// poolLags takes the animals in turn, each on all cores, so that only one's pairs are in memory.
func poolLags(ctx context.Context, tracks track.Tracks, intervals [][]float64, o VariogramOptions) ([]lag.Point, error) {
	if len(tracks) == 1 {
		return lagSeries(tracks[0]).Variogram(ctx, intervals[0], o.Step, o.MaxLag)
	}
	var pooled []lag.Point
	err := work.Repeat(ctx, "Variograms", len(tracks), func(ctx context.Context, i int) error {
		points, err := lagSeries(tracks[i]).Variogram(ctx, intervals[i], o.Step, o.MaxLag)
		pooled = lag.Pool(pooled, points)
		return err
	})
	return pooled, err
}

// Name returns the animal, or the number of animals.
func (v *EmpiricalVariogram) Name() string {
	switch {
	case v == nil || len(v.IDs) == 0:
		return "the track"
	case len(v.IDs) == 1:
		return cmp.Or(v.IDs[0], "the track")
	}
	return words.Count(len(v.IDs)) + " animals"
}

// Check returns an error if the fields do not make a variogram. Every function that takes a
// variogram calls it. Call it yourself after you change the fields.
func (v *EmpiricalVariogram) Check() error {
	if err := v.checkLengths(); err != nil {
		return err
	}
	for i, at := range v.Lag {
		if !(at >= 0 && v.Semivariance[i] >= 0 && v.DOF[i] > 0 && num.Finite(at+v.Semivariance[i]+v.DOF[i])) || i > 0 && at <= v.Lag[i-1] {
			return fmt.Errorf("the variogram of %s, entry %d: the lag is %g, the semivariance %g and the DOF %g; all must be positive and finite, and the lags increase",
				v.Name(), i, at, v.Semivariance[i], v.DOF[i])
		}
	}
	return nil
}

func (v *EmpiricalVariogram) checkLengths() error {
	switch {
	case v == nil:
		return errors.New("the variogram is nil; get one from lib.Variogram")
	case len(v.Lag) == 0:
		return fmt.Errorf("the variogram of %s has no lags; choose a range of lags that holds some", v.Name())
	case len(v.Semivariance) != len(v.Lag) || len(v.DOF) != len(v.Lag):
		return fmt.Errorf("the variogram of %s has %d lags, %d semivariances and %d DOF; the lengths must be equal", v.Name(), len(v.Lag), len(v.Semivariance), len(v.DOF))
	}
	return nil
}

// At returns the semivariance at the nearest lag, with its interval. It is NaN if there is no lag
// within a step.
func (v *EmpiricalVariogram) At(lag float64) table.Estimate {
	if table.MustBeSeconds("the lag", lag); v.checkLengths() != nil {
		return table.PointEstimate(math.NaN(), table.SquareMetres)
	}
	i := num.NearestIndex(v.Lag, lag)
	if !(math.Abs(lag-v.Lag[i]) <= v.Step) {
		return table.PointEstimate(math.NaN(), table.SquareMetres)
	}
	return v.estimate(i)
}

func (v *EmpiricalVariogram) estimate(i int) table.Estimate {
	if v.Lag[i] == 0 {
		return table.Estimate{Unit: table.SquareMetres}
	}
	low, high := num.ChiSquaredInterval(v.Semivariance[i], v.DOF[i])
	return table.Estimate{Value: v.Semivariance[i], Low: low, High: high, Unit: table.SquareMetres}
}

// Rebin merges the lags between each two neighbouring edges, which must increase, into their mean,
// weighted by degrees of freedom. A bin holds its upper edge; lags outside all bins are dropped.
// Neighbouring lags come from the same stretches of track, so they are taken as fully correlated:
// merging them smooths the curve, and does not narrow its intervals.
func (v *EmpiricalVariogram) Rebin(edges []float64) (*EmpiricalVariogram, error) {
	if err := v.Check(); err != nil {
		return nil, err
	}
	if len(edges) < 2 || !slices.IsSorted(edges) || math.IsNaN(edges[0]) {
		return nil, fault.Errorf(fault.ErrBadOption, "the edges of the bins must be two or more lags, in increasing order")
	}
	binned := &EmpiricalVariogram{IDs: v.IDs, Step: v.Step, Warnings: v.Warnings,
		Provenance: v.Provenance.FollowedBy(fmt.Sprintf("Lags were merged into %s bins.", words.Count(len(edges)-1)))}
	i := sort.Search(len(v.Lag), func(i int) bool { return v.Lag[i] > edges[0] })
	for _, edge := range edges[1:] {
		var weight, lags, semivariances, spread float64
		for ; i < len(v.Lag) && v.Lag[i] <= edge; i++ {
			dof := v.DOF[i]
			weight, lags = weight+dof, lags+dof*v.Lag[i]
			semivariances, spread = semivariances+dof*v.Semivariance[i], spread+math.Sqrt(dof)*v.Semivariance[i]
		}
		if weight > 0 {
			binned.Lag = append(binned.Lag, lags/weight)
			binned.Semivariance = append(binned.Semivariance, semivariances/weight)
			dof := v.DOF[i-1]
			if spread > 0 {
				dof = math.Pow(semivariances/spread, 2)
			}
			binned.DOF = append(binned.DOF, dof)
		}
	}
	if err := binned.Check(); err != nil {
		return nil, err
	}
	return binned, nil
}
