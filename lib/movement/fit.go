package movement

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/track"
)

// FitMethod is how a movement model's parameters are estimated.
type FitMethod int

// The methods of [Fit].
const (
	// PHREML is perturbative hybrid REML (Fleming et al. 2019): one Newton step from the ML
	// estimate towards REML, and then the scale by REML. It is the default for one animal.
	PHREML = FitMethod(gauss.PHREML)
	// ML is maximum likelihood. It underestimates a range that was crossed few times.
	ML = FitMethod(gauss.ML)
	// REML is restricted maximum likelihood. If one animal crossed its range very few times, REML
	// often estimates an infinite range.
	REML = FitMethod(gauss.REML)
	// Markovian maximises the likelihood of each fix given those before it, and leaves out that of
	// the first. With [OU] that is the product over pairs of successive fixes, with which Fleming
	// et al. (2014) compare their method. It is meant for teaching.
	Markovian = FitMethod(gauss.Markovian)
)

// String returns the method's usual abbreviation.
func (m FitMethod) String() string {
	if m < PHREML || m > Markovian {
		return fmt.Sprintf("FitMethod(%d)", int(m))
	}
	return [...]string{"pHREML", "ML", "REML", "Markovian ML"}[m]
}

func (m FitMethod) restricted() bool { return m == PHREML || m == REML }

// FitOptions changes how a model is fitted. The zero value is an anisotropic fit by pHREML, with a
// constant mean, no location error and intervals from the Hessian.
type FitOptions struct {
	Method    FitMethod
	Isotropic bool          // the same scale in all directions
	Mean      Mean          `saved:"-"` // how the mean changes with time
	Error     LocationError // another name for LocationError; give only one of the two
	Fixed     Params        // parameters to hold at these values
	Profile   bool          // take the intervals from the profile likelihood; slower, and better with few data

	// LocationError says how far a fix may lie from the animal. The Options of a finished fit hold it in Error.
	LocationError LocationError `saved:"-"`
}

// fitOptions returns the options of a call, with the location error in Error.
func fitOptions(options []FitOptions) (FitOptions, error) {
	o, err := call.Options(options)
	if !o.LocationError.none() {
		if !o.Error.none() {
			return o, fault.Errorf(fault.ErrBadOption, "both LocationError and Error are given; they are two names for one option, so give only one")
		}
		o.Error, o.LocationError = o.LocationError, LocationError{}
	}
	return o, err
}

// maxFitFixes is the most fixes in one fit, and the most times in one simulation or prediction.
const maxFitFixes = 50_000_000

// fitPollEvery is how many fixes or times a loop takes between looks at its context.
const fitPollEvery = 4096

// Fit estimates a movement model from one animal's track, by the exact likelihood of all fixes
// together (Fleming et al. 2014). The intervals between fixes need not be equal. For the built-in
// models, time and memory grow in proportion to the number of fixes. A track may have 50 million.
func Fit(ctx context.Context, animal *track.Track, model Model, options ...FitOptions) (*Fitted, error) {
	return FitPopulation(ctx, track.Tracks{animal}, model, options...)
}

// FitPopulation fits one model to several animals. Each has its own mean, and they share the
// scale, the timescales and the location error. [FitEach] shares nothing.
//
// For two animals or more the default method is REML, and the fit's Options say so. The single step
// of pHREML removes too little bias if the tracks are short, and more animals do not help. pHREML is
// used only if REML estimates an infinite range.
func FitPopulation(ctx context.Context, tracks track.Tracks, model Model, options ...FitOptions) (*Fitted, error) {
	o, err := fitOptions(options)
	if err != nil {
		return nil, err
	}
	f, err := o.fit(ctx, tracks, model)
	if err != nil {
		return nil, err
	}
	err = checkData(ctx, []*Fitted{f}, func(ctx context.Context, tracks track.Tracks, e LocationError) ([]*Fitted, error) {
		o.Error = e
		mended, err := o.fit(ctx, tracks, model)
		if err != nil {
			return nil, err
		}
		return []*Fitted{mended}, nil
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// fit is [FitPopulation] without the checks of the data.
func (o FitOptions) fit(ctx context.Context, tracks track.Tracks, model Model) (*Fitted, error) {
	if err := o.check(model); err != nil {
		return nil, err
	}
	if o.Method == PHREML && len(tracks) > 1 {
		whole := o
		whole.Method = REML
		if f, err := whole.fit(ctx, tracks, model); err != nil || !f.endless() {
			return f, err
		}
	}
	o.Fixed, o.Error.Classes = maps.Clone(o.Fixed), maps.Clone(o.Error.Classes)
	f := &Fitted{Model: model, Tracks: slices.Clone(tracks), Options: o}
	data, err := f.data(ctx, 3)
	if err != nil {
		return nil, err
	}
	f.fingerprints, f.regressors = fingerprintsOf(tracks), data.regressorHashes()
	if err := f.checkDistinct(); err != nil {
		return nil, err
	}
	x, held, err := o.start(model, data.Classes)
	if err != nil {
		return nil, err
	}
	if err := f.checkEstimable(ctx, data, held); err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Fitting "+model.Name(), data.UsualEvaluations())
	defer task.End()
	data.Evaluated = func() { task.Add(1) }
	if f.estimate, err = gauss.Estimate(ctx, data.Problem, x, held, gauss.Method(o.Method)); err == nil {
		err = covariance.Checked(ctx, func() error { return f.report(ctx, data) })
	}
	if err != nil {
		return nil, f.failure(ctx, err)
	}
	return f, nil
}

// LogLikelihood returns the log-likelihood of a model at given parameters, with the 2π term. Only
// the mean is estimated. It uses the options Mean and LocationError, and the size of the error must be given.
func LogLikelihood(ctx context.Context, animal *track.Track, model Model, params Params, options ...FitOptions) (float64, error) {
	o, err := fitOptions(options)
	if err != nil {
		return 0, err
	}
	x, err := model.wholePoint(params)
	if err != nil {
		return 0, err
	}
	f := &Fitted{Model: model, Tracks: track.Tracks{animal}, Options: o}
	data, err := f.data(ctx, 2)
	if err != nil {
		return 0, err
	}
	if data.Classes > 0 {
		return 0, fault.Errorf(fault.ErrBadOption, "LogLikelihood estimates no location error; give its size, or use lib.Fit with FitOptions.Fixed")
	}
	value, err := gauss.LogLikelihood(ctx, data.Problem, x)
	return value, f.failure(ctx, err)
}

// check refuses what is wrong whatever the tracks.
func (o FitOptions) check(model Model) error {
	if o.Method < PHREML || o.Method > Markovian {
		return fault.Errorf(fault.ErrBadOption, "there is no method %d; use lib.PHREML, lib.ML, lib.REML or lib.Markovian", int(o.Method))
	}
	_, _, err := o.start(model, 0)
	return fault.Mark(fault.ErrBadOption, errors.Join(err, o.Mean.check(), o.Error.check()))
}

// start returns the point that holds the fixed parameters, and which those are.
func (o FitOptions) start(model Model, classes int) (gauss.Point, []bool, error) {
	x, held, err := model.point(o.Fixed)
	if err != nil {
		return nil, nil, err
	}
	if model.spec.Ordered && held[0] && held[1] && x[0] < x[1] {
		return nil, nil, fmt.Errorf("%s is fixed below %s; it is the longer of the two", model.spec.Params[0].Name, model.spec.Params[1].Name)
	}
	if size := model.spec.Size(); o.Isotropic {
		if elongation, given := o.Fixed[elongationName]; given && elongation != 1 {
			return nil, nil, errors.New("an isotropic fit has no elongation; leave out one of the two")
		}
		held[size+1], held[size+2] = true, true
	}
	return append(x, make([]float64, classes)...), append(held, make([]bool, classes)...), nil
}

// failure names the animal and the model in an error from the numerics.
func (f *Fitted) failure(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return fmt.Errorf("%s, %s: %w", f.subject(), f.Model.Name(), err)
}
