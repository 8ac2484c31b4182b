package movement

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/result"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// AKDEOptions changes how [AKDE] and [AKDEs] estimate a range.
type AKDEOptions struct {
	// Weights gives each fix its optimal weight, so that a period with many fixes does not get
	// too much weight (Fleming et al. 2018). Use it for a track with gaps or a changing schedule.
	Weights bool
	// Uncorrected leaves out the correction of the areas, which are then too large on average.
	Uncorrected bool
	Cell        float64 // as in [ud.GridOptions]

	// Within and Outside are hard boundaries, as in [ud.GridOptions]. If the animal often meets
	// the boundary, the corrected areas are too small, and Uncorrected is nearer the truth.
	Within, Outside *geo.Shapes

	// Bootstrap removes the remaining bias of the areas, and gives intervals that cover 95% of the
	// time even with few range crossings. It simulates tracks from the fit, on the track's own schedule.
	// It does not mend the overestimate of a range with separate lobes or sharp edges.
	Bootstrap  bool
	Replicates int // of the bootstrap; by default 999, and down to 199 for a very long track
	Seed       uint64
}

// AKDE estimates a home range by autocorrelated kernel density estimation (Fleming et al. 2015). The
// home range is where the animal will be if it keeps moving as it did. The fit must be of a model with
// a range, and have a constant mean. It tells how much new information each fix holds, which sets the
// width of the kernel. Areas are corrected for that width (Fleming and Calabrese 2017). If the fit has
// a model of location error, that error is removed from the range.
//
// The interval of an area is the published chi-squared one, as in ctmm. It is too narrow: at 25 range
// crossings it covers a Gaussian range 87% of the time, while that of [Fitted.Area] covers it 95% of the time.
// The option Bootstrap corrects that.
//
// Time and memory grow in proportion to the number of fixes. For the fit of a population, the result
// is the mean of the animals' ranges. [AKDEs] returns the range of each animal.
func AKDE(ctx context.Context, fit *Fitted, options ...AKDEOptions) (*ud.UD, error) {
	ranges, err := AKDEs(ctx, fit, options...)
	if err != nil {
		return nil, err
	}
	if len(ranges) == 1 {
		return ranges[0], nil
	}
	mean, err := ud.MeanUD(ctx, ranges, nil)
	if err != nil {
		return nil, err
	}
	o, _ := call.Options(options) // AKDEs has checked them
	mean.Provenance = o.methods(fit).FollowedBy(mean.Provenance.Text)
	mean.Warnings = append(mean.Warnings, fmt.Sprintf("This is the area that %d animals use together, and not one animal's range. lib.AKDEs gives the range of each animal.", len(ranges)))
	return mean, nil
}

// AKDEs returns the [AKDE] of each animal of a fit, in the order of its tracks. The animals of a
// population share one model, but the interval of each counts only the range crossings that it made itself.
func AKDEs(ctx context.Context, fit *Fitted, options ...AKDEOptions) ([]*ud.UD, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, o.checkBootstrap()); err != nil {
		return nil, err
	}
	if err := fit.Check(); err != nil {
		return nil, err
	}
	if !fit.Stationary() {
		return nil, fit.noRange()
	}
	if !fit.ConstantMean() {
		return nil, fault.Errorf(fault.ErrNoRange, "the fit of %s has a mean that moves, and AKDE needs a range that stays in place; fit again without Mean, season by season if need be", fit.subject())
	}
	data, err := fit.refit(ctx)
	if err != nil {
		return nil, err
	}
	rangeOf := func(ctx context.Context, i int) (*ud.UD, error) {
		k := kriging{fit, fit.Tracks[i], data.Series[i]}
		u, err := o.estimate(ctx, k)
		if err == nil && o.Bootstrap {
			err = fit.failure(ctx, covariance.Checked(ctx, func() error { return o.bootstrap(ctx, k, data, u) }))
		}
		return u, err
	}
	if len(fit.Tracks) == 1 {
		u, err := rangeOf(ctx, 0)
		if err != nil {
			return nil, err
		}
		return []*ud.UD{u}, nil
	}
	ctx, task := work.Start(ctx, "Estimating ranges", int64(len(fit.Tracks)))
	defer task.End()
	ranges := make([]*ud.UD, len(fit.Tracks))
	err = work.ForUnless(ctx, o.Bootstrap && fit.serial(), len(ranges), func(_, i int) (err error) {
		defer task.Add(1)
		ranges[i], err = rangeOf(ctx, i)
		return err
	})
	if err != nil {
		return nil, err
	}
	return ranges, nil
}

// estimate returns the range of one of a fit's tracks.
func (o AKDEOptions) estimate(ctx context.Context, k kriging) (*ud.UD, error) {
	fit, track := k.fit, k.track
	var chosen udgrid.Bandwidth
	err := covariance.Checked(ctx, func() (err error) {
		chosen, err = udgrid.ChooseBandwidth(ctx, track.T, fit.CorrelationFunc(), o.Weights)
		return err
	})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", track.Name(), err))
	}
	smoothing := &ud.Smoothing{Bias: chosen.Bias, DOFMean: chosen.DOFMean, DOFCovariance: chosen.DOFCovariance}
	ud.SetFactor(smoothing, chosen.Factor, fit.Sigma)
	if !fit.Options.Error.none() {
		if track, err = allowForError(ctx, smoothing, k, chosen.Weights); err != nil {
			return nil, err
		}
	}
	kind := "AKDE"
	if o.Weights {
		smoothing.Weights, kind = chosen.Weights, "weighted AKDE"
	}
	if o.Uncorrected {
		smoothing.Bias, kind = 1, "uncorrected "+kind
	}
	u, err := ud.SumKernels(ctx, smoothing, track, kind, ud.GridOptions{Cell: o.Cell, Within: o.Within, Outside: o.Outside}, o.methods(fit))
	if err != nil {
		return nil, err
	}
	u.DOFArea = fit.DOFArea
	if len(fit.Tracks) > 1 {
		u.DOFArea = min(fit.DOFArea, chosen.DOFCovariance)
	}
	if !o.Bootstrap && u.DOFArea > 0 && u.DOFArea < bootstrapMatters {
		u.Notes = append(u.Notes, "With so few range crossings, the area is biased and its interval is too narrow. The option Bootstrap corrects both.")
	}
	// How long a heading persists hardly affects a range.
	onHeading := func(warning string) bool { return strings.HasPrefix(warning, "tauF ") }
	u.Warnings = append(slices.DeleteFunc(slices.Clone(fit.Warnings), onHeading), u.Warnings...)
	return u, u.Check()
}

// allowForError returns the track with its location error smoothed away, and widens the kernel by
// the mean uncertainty that is left. Together they spread as widely as the true positions would.
func allowForError(ctx context.Context, s *ud.Smoothing, k kriging, weights []float64) (*track.Track, error) {
	animal := k.track
	smoothed, err := k.predict(ctx, k.fit.estimate.X, animal.T, false)
	if err != nil {
		return nil, err
	}
	for i, w := range weights {
		s.Bandwidth[0][0] += w * smoothed.Covariance.XX[i]
		s.Bandwidth[1][1] += w * smoothed.Covariance.YY[i]
		s.Bandwidth[0][1] += w * smoothed.Covariance.XY[i]
	}
	s.Bandwidth[1][0] = s.Bandwidth[0][1]
	return &track.Track{ID: animal.ID, T: animal.T, X: smoothed.X, Y: smoothed.Y, Projection: animal.Projection}, nil
}

func (o AKDEOptions) methods(fit *Fitted) result.Methods {
	methods := fit.Methods().FollowedBy("The home range was estimated by autocorrelated kernel density estimation (Fleming et al. 2015).",
		"Fleming, C. H., Fagan, W. F., Mueller, T., Olson, K. A., Leimgruber, P. and Calabrese, J. M. (2015). "+
			"Rigorous home range estimation with movement data: a new autocorrelated kernel density estimator. Ecology 96: 1182–1188.")
	if !fit.Options.Error.none() {
		methods = methods.FollowedBy("Kernels were placed on the kriged positions, and widened by their mean error covariance.")
	}
	if o.Weights {
		methods = methods.FollowedBy("Fixes were given optimal weights (Fleming et al. 2018).",
			"Fleming, C. H., Sheldon, D., Fagan, W. F., et al. (2018). "+
				"Correcting for missing and irregular data in home-range estimation. Ecological Applications 28: 1003–1010.")
	}
	if !o.Uncorrected {
		methods = methods.FollowedBy("Areas were corrected for the kernel's width (Fleming and Calabrese 2017).",
			"Fleming, C. H. and Calabrese, J. M. (2017). "+
				"A new kernel density estimator for accurate home-range and species-range area estimation. Methods in Ecology and Evolution 8: 571–579.")
	}
	return methods
}
