package bridge

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"spoor/lib/bridge/internal/brownian"
	"spoor/lib/internal/call"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Bridge is a fitted bridge model. Segment i runs from fix i to fix i+1.
//
//spoor:result Bridge 2
type Bridge struct {
	Track   *track.Track
	Options BridgeOptions // as given, with the margin that was chosen

	// Parallel and Orthogonal are each segment's motion standard deviation along its step and across
	// it, in m/√s. They are equal unless the model is bivariate, and NaN in a dynamic model's margins.
	Parallel, Orthogonal []float64
	// Used marks the segments that [Bridge.UD] includes. By default these are the segments that the
	// full number of windows cover, except those longer than MaxGap. [Bridge.Only] keeps fewer. You may
	// also mark by hand any segment that has variances.
	Used []bool

	// A static model has one standard deviation for each direction, with a profile-likelihood interval.
	// LogLik is the log-likelihood of the fixes that were left out. For a dynamic model all three are NaN.
	ParallelSD, OrthogonalSD table.Estimate
	LogLik                   float64

	Provenance result.Methods // what [Bridge.Methods] returns
	Warnings   []string
}

// metresPerRootSecond is the unit of a motion standard deviation.
const metresPerRootSecond table.Unit = "m/√s"

// FitBridge estimates how far an animal strayed from the straight lines between its fixes, by
// leaving out every second fix and maximising the likelihood of those (Horne et al. 2007). Take a
// step of duration T between two fixes with errors δ₀ and δ₁. When a share α of that time has passed,
// the position has the variance
//
//	T·α·(1−α)·σ² + (1−α)²·δ₀² + α²·δ₁²
//
// A dynamic model lets σ change along the track (Kranstauber et al. 2012). A bivariate one has a σ
// along the step and another across it (Kranstauber, Safi and Bartumeus 2014).
//
// A bridge estimates where the animal was while it was tracked. For its home range, use AKDE.
func FitBridge(ctx context.Context, track *track.Track, options ...BridgeOptions) (*Bridge, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if o, err = o.checked(track); err != nil {
		return nil, err
	}
	none := table.PointEstimate(math.NaN(), metresPerRootSecond)
	b := &Bridge{Track: track, Options: o, ParallelSD: none, OrthogonalSD: none, LogLik: math.NaN()}
	b.Options.Errors, b.Options.LocationError.Classes = slices.Clone(o.Errors), maps.Clone(o.LocationError.Classes)

	fixes := b.fixes()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	directions := fixes.Directions(o.Bivariate)
	if o.Window == 0 {
		err = b.fitStatic(ctx, directions)
	} else {
		err = b.fitDynamic(ctx, directions)
	}
	if err != nil {
		return nil, err
	}
	b.Used = o.defaultSegments(track)
	b.Provenance, b.Warnings = b.describe(), b.review()
	return b, nil
}

func (b *Bridge) fitStatic(ctx context.Context, directions []*brownian.Direction) error {
	fits := make([]brownian.Static, len(directions))
	err := work.For(ctx, len(fits), func(_, k int) (err error) {
		fits[k], err = directions[k].Static(ctx)
		return err
	})
	if err != nil {
		return err
	}
	b.LogLik = 0
	for _, fit := range fits {
		b.LogLik += fit.LogLik
	}
	sd := func(fit brownian.Static) table.Estimate {
		return table.Estimate{Value: math.Sqrt(fit.Variance), Low: math.Sqrt(fit.Low), High: math.Sqrt(fit.High), Unit: metresPerRootSecond}
	}
	b.ParallelSD, b.OrthogonalSD = sd(fits[0]), sd(fits[len(fits)-1])
	b.Parallel = slices.Repeat([]float64{b.ParallelSD.Value}, b.Track.Len()-1)
	b.Orthogonal = slices.Repeat([]float64{b.OrthogonalSD.Value}, b.Track.Len()-1)
	return nil
}

func (b *Bridge) fitDynamic(ctx context.Context, directions []*brownian.Direction) error {
	ctx, task := work.Start(ctx, "Bridge variances", int64(len(directions)*(b.Track.Len()-1)))
	defer task.End()
	sds := make([][]float64, len(directions))
	for k, direction := range directions {
		variances, err := direction.Dynamic(ctx, b.Options.window(), task)
		if err != nil {
			return err
		}
		for i, v := range variances {
			variances[i] = math.Sqrt(v)
		}
		sds[k] = variances
	}
	b.Parallel, b.Orthogonal = sds[0], slices.Clone(sds[len(sds)-1])
	return nil
}

func (b *Bridge) duration(segment int) float64 { return b.Track.T[segment+1] - b.Track.T[segment] }

// fixes returns the track with its location errors.
func (b *Bridge) fixes() brownian.Fixes {
	t := b.Track
	// An exact fix gets an error of 1e-8 of the mean step. That changes no estimate that can be
	// seen, and keeps the likelihood finite where the animal did not move at all.
	travelled := 0.0
	for i := 1; i < t.Len(); i++ {
		travelled += math.Abs(t.X[i]-t.X[i-1]) + math.Abs(t.Y[i]-t.Y[i-1])
	}
	least := max(1e-8*travelled/float64(t.Len()), 1e-12)
	noise := make([]float64, t.Len())
	for i, sd := range b.Options.fixErrors(t) {
		noise[i] = max(sd*sd, least*least)
	}
	return brownian.Fixes{T: t.T, X: t.X, Y: t.Y, Noise: noise}
}

// Check returns an error if the fields do not make a fitted bridge. Every function that takes
// a bridge calls it, so you need it only after you change the fields by hand.
func (b *Bridge) Check() error {
	if b == nil {
		return errors.New("the bridge is nil; get one from lib.FitBridge")
	}
	if _, err := b.Options.checked(b.Track); err != nil {
		return err
	}
	if n := b.Track.Len() - 1; len(b.Parallel) != n || len(b.Orthogonal) != n || len(b.Used) != n {
		return fmt.Errorf("%s has %d segments, but its bridge has %d values of Parallel, %d of Orthogonal and %d of Used; fit it again",
			b.Track.Name(), n, len(b.Parallel), len(b.Orthogonal), len(b.Used))
	}
	for i, used := range b.Used {
		if p, o := b.Parallel[i], b.Orthogonal[i]; used && !(p >= 0 && o >= 0 && p+o < 1e30) {
			return fmt.Errorf("%s, segment %d: it is marked as Used, but its standard deviations are %g and %g; unmark it", b.Track.Name(), i, p, o)
		}
	}
	return nil
}
