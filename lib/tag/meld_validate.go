package tag

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// PathMethod is a way to estimate a path, for [CrossValidate]. [ByInterpolation], [ByRandomWalk],
// [ByCorrection], [ByMelding], [ByDownscaling] and [ByCHBB] make one.
type PathMethod struct {
	Name string // its row in the table

	err        error
	leastFixes int
	gpsOnly    bool
	errors     *gpsErrors // what it is told of the location error, if it has that option
	// prepare may fit the whole trip, so that each fold's search starts near its answer.
	prepare func(ctx context.Context, whole *meldTrip) (foldPredictor, error)
}

// foldPredictor estimates the path of a fold, which has only the times of the fixes left out.
type foldPredictor func(ctx context.Context, fold *meldTrip) ([2]meld.Band, error)

// unprepared is a method's prepare where it has nothing to learn from the whole trip.
func unprepared(predict foldPredictor) func(context.Context, *meldTrip) (foldPredictor, error) {
	return func(context.Context, *meldTrip) (foldPredictor, error) { return predict, nil }
}

// ByInterpolation is the method of [Interpolate].
func ByInterpolation() PathMethod {
	return PathMethod{Name: "linear interpolation", leastFixes: 2, gpsOnly: true,
		prepare: unprepared(func(_ context.Context, fold *meldTrip) (bands [2]meld.Band, _ error) {
			for axis, a := range fold.axes {
				bands[axis].Mean = meld.Interpolate(a.T, a.Y, fold.paths[axis].T)
			}
			return bands, nil
		})}
}

// ByCorrection is the method of [Correct].
func ByCorrection() PathMethod {
	return PathMethod{Name: "conventional correction", leastFixes: 2,
		prepare: unprepared(func(_ context.Context, fold *meldTrip) ([2]meld.Band, error) { return fold.conventional(), nil })}
}

// ByMelding is the method of [Meld].
func ByMelding(options ...MeldOptions) PathMethod {
	o, err := call.Options(options)
	return PathMethod{Name: o.name(), err: cmp.Or(err, o.check()), leastFixes: o.leastFixes(), errors: new(o.errors()),
		prepare: func(ctx context.Context, whole *meldTrip) (foldPredictor, error) {
			return refitting(ctx, whole, o.axisFitter())
		}}
}

// ByDownscaling is the method of [Downscale].
func ByDownscaling(options ...DownscaleOptions) PathMethod {
	o, err := call.Options(options)
	return PathMethod{Name: o.name(), err: cmp.Or(err, o.check()), leastFixes: leastDownscaleFixes,
		prepare: func(ctx context.Context, whole *meldTrip) (foldPredictor, error) {
			o, err := o.withUnits(whole.fixes)
			if err != nil {
				return nil, err
			}
			return refitting(ctx, whole, func(ctx context.Context, trip *meldTrip, axis int, near *meld.Peak) (pathPosterior, *meld.Peak, error) {
				fit, err := o.fit(ctx, trip, axis, near)
				return fit, &fit.Peak, err
			})
		}}
}

// axisFitter fits one axis of a trip, starting from a near peak if there is one.
type axisFitter func(ctx context.Context, trip *meldTrip, axis int, near *meld.Peak) (pathPosterior, *meld.Peak, error)

func (o MeldOptions) axisFitter() axisFitter {
	return func(ctx context.Context, trip *meldTrip, axis int, near *meld.Peak) (pathPosterior, *meld.Peak, error) {
		fit, err := o.fit(ctx, trip, axis, near)
		if err != nil {
			return nil, nil, err
		}
		return fit, &fit.Peak, nil
	}
}

// predict refits one axis of a fold and returns its path.
func (fit axisFitter) predict(ctx context.Context, fold *meldTrip, axis int, near *meld.Peak) (meld.Band, error) {
	posterior, _, err := fit(ctx, fold, axis, near)
	if err != nil {
		return meld.Band{}, err
	}
	return posterior.Posterior(ctx, fold.paths[axis])
}

func refitting(ctx context.Context, whole *meldTrip, fit axisFitter) (foldPredictor, error) {
	var near [2]*meld.Peak
	err := whole.eachAxis(ctx, "Fitting the whole trip", func(ctx context.Context, axis int) (err error) {
		_, near[axis], err = fit(ctx, whole, axis, nil)
		return err
	})
	return func(ctx context.Context, fold *meldTrip) (bands [2]meld.Band, err error) {
		for axis := 0; axis < 2 && err == nil; axis++ {
			bands[axis], err = fit.predict(ctx, fold, axis, near[axis])
		}
		return bands, err
	}, err
}

// CrossValidateOptions says how to cross-validate.
type CrossValidateOptions struct {
	LeaveOut int // how many fixes in a row are left out at a time: 5 by default
	// LocationError, GPSError and PerFix are as in [MeldOptions]. They are for the five usual methods.
	// If you give your own methods, give the error to each of them instead.
	LocationError movement.OptionalLocationError
	GPSError      float64
	PerFix        bool
}

// CrossValidation compares ways to estimate a path, by how well each predicts fixes that were left out.
//
//spoor:result CrossValidation 1
type CrossValidation struct {
	ID       string
	LeaveOut int
	T        []float64   // the times of the fixes that were left out: all but the first and the last
	Scores   []PathScore // in the order of the methods
	Warnings []string
}

// PathScore holds the scores of one method.
type PathScore struct {
	Method string
	X, Y   AxisScore
}

// AxisScore holds a method's scores on one axis. Coverage and Width are NaN for a method with no band.
type AxisScore struct {
	RMSE float64 // the root mean squared error, in metres
	// Coverage is the share of the fixes inside the path's 95% band. As in Liu (2017), the band does
	// not include the error of the fixes, so the coverage is low if that error is large.
	Coverage float64
	Width    float64   // the mean width of that band
	Misses   []float64 // each estimate minus its fix
}

// mostFoldFixes bounds folds × fixes, and so the time: it allows 15,000 fixes at 5 a fold.
const mostFoldFixes = 45_000_000

// CrossValidate leaves out each run of fixes in turn, fits every method again without them, and
// measures how far its path passes from them (Liu 2017, section 4.5). The first and last fix are
// always kept. If methods is nil, it compares interpolation, the random walk, the conventional
// correction, melding and downscaling. deadReckoned may be nil if no method uses it. The time grows
// as the square of the number of fixes. With runs of 5, the limit is about 15,000 fixes.
func CrossValidate(ctx context.Context, gps *track.Track, deadReckoned track.Positions, methods []PathMethod, options ...CrossValidateOptions) (*CrossValidation, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if len(methods) == 0 {
		methods = []PathMethod{ByInterpolation(), ByRandomWalk(RandomWalkOptions{LocationError: o.LocationError, GPSError: o.GPSError, PerFix: o.PerFix}), ByCorrection(),
			ByMelding(MeldOptions{LocationError: o.LocationError, GPSError: o.GPSError, PerFix: o.PerFix}), ByDownscaling()}
	} else if o.LocationError != nil || o.GPSError != 0 || o.PerFix {
		return nil, badOption("LocationError, GPSError and PerFix here are only for the usual methods; give the error to each method, as in lib.ByMelding(lib.MeldOptions{GPSError: 50})")
	}
	least, gpsOnly := 2, true
	for i, method := range methods {
		if method.err != nil {
			return nil, fmt.Errorf("method %d: %w", i+1, method.err)
		} else if method.prepare == nil {
			return nil, badOption("method %d is empty; make one with a function such as lib.ByMelding", i+1)
		}
		least, gpsOnly = max(least, method.leastFixes), gpsOnly && method.gpsOnly
	}
	folds, err := newMeldFolds(ctx, gps, deadReckoned, gpsOnly && deadReckoned == nil, o.LeaveOut, least)
	if err != nil {
		return nil, err
	}

	ctx, task := work.Start(ctx, "Cross-validating", int64(len(methods)*folds.count))
	defer task.End()
	fixes := folds.whole.fixes
	result := &CrossValidation{ID: fixes.ID, LeaveOut: folds.size, T: fixes.T[1 : fixes.Len()-1], Warnings: folds.whole.warnings}
	for _, method := range methods {
		if method.errors != nil {
			result.Warnings = words.AppendDistinct(result.Warnings, slices.Concat(method.errors.exactDoubts(gps), method.errors.warnings())...)
		}
		score, err := folds.score(ctx, method, task)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", method.Name, err))
		}
		result.Scores = append(result.Scores, score)
	}
	return result, nil
}

// meldFolds cuts a trip's inner fixes into runs of a size, of which the last may be shorter.
type meldFolds struct {
	whole       *meldTrip
	size, count int
}

func newMeldFolds(ctx context.Context, gps *track.Track, deadReckoned track.Positions, gpsOnly bool, size, leastFixes int) (f meldFolds, err error) {
	if f.size = cmp.Or(size, 5); f.size < 1 || f.size > mostMeldFixes {
		return f, badOption("LeaveOut is %d; give the number of fixes to leave out at a time, such as 1 or 5", size)
	}
	if err = checkMeldFixes(gps, leastFixes+f.size); err == nil && gpsOnly {
		f.whole = tripOfFixes(bareFixes(gps, 0, gps.Len()))
		f.whole.warnings = stepDoubts(gps)
	} else if err == nil {
		f.whole, err = newMeldTrip(ctx, gps, deadReckoned, leastFixes+f.size)
	}
	if err != nil {
		return f, cmp.Or(ctx.Err(), fmt.Errorf("cannot leave out %s at a time: %w", words.Fixes(f.size), err))
	}
	n := f.whole.fixes.Len()
	if f.count = (n - 2 + f.size - 1) / f.size; f.count*n > mostFoldFixes {
		return f, fault.Errorf(fault.ErrTooLarge, "%s has %s, which would be fitted %s times; raise LeaveOut to %d, or use a part of the trip",
			gps.Name(), words.Fixes(n), words.Count(f.count), n/(mostFoldFixes/n)+1)
	}
	return f, nil
}

// fold returns the trip without its i-th run of fixes, and with a path at their times alone.
func (f meldFolds) fold(i int) *meldTrip {
	from := 1 + i*f.size
	to := min(from+f.size, f.whole.fixes.Len()-1)
	without := func(values []float64) []float64 { return slices.Concat(values[:from], values[to:]) }
	fold := &meldTrip{whole: f.whole.whole, fixes: track.Where(f.whole.fixes, func(k int) bool { return k < from || k >= to })}
	for axis, a := range f.whole.axes {
		fold.axes[axis], fold.paths[axis] = meld.Axis{T: fold.fixes.T, Y: without(a.Y)}, meld.Path{T: a.T[from:to]}
		if a.X != nil {
			fold.axes[axis].X, fold.paths[axis].X = without(a.X), a.X[from:to]
		}
	}
	return fold
}

func (f meldFolds) score(ctx context.Context, method PathMethod, task *work.Task) (PathScore, error) {
	predict, err := method.prepare(ctx, f.whole)
	if err != nil {
		return PathScore{}, err
	}
	x, y := make([]meld.Band, f.count), make([]meld.Band, f.count)
	err = work.For(ctx, f.count, func(_, i int) error {
		defer task.Add(1)
		bands, err := predict(ctx, f.fold(i))
		if err != nil {
			return fmt.Errorf("without the run of fixes from fix %d: %w", 1+i*f.size, err)
		}
		x[i], y[i] = bands[0], bands[1]
		return nil
	})
	if err != nil {
		return PathScore{}, err
	}
	return PathScore{method.Name, f.axisScore(0, x), f.axisScore(1, y)}, nil
}

// axisScore compares each fold's band with the fixes that it lacked.
func (f meldFolds) axisScore(axis int, bands []meld.Band) AxisScore {
	var s AxisScore
	for _, band := range bands {
		for j, mean := range band.Mean {
			miss := mean - f.whole.axes[axis].Y[1+len(s.Misses)]
			s.Misses, s.RMSE = append(s.Misses, miss), s.RMSE+miss*miss
			if band.SD == nil {
				s.Coverage, s.Width = math.NaN(), math.NaN()
				continue
			}
			if s.Width += 2 * num.Z95 * band.SD[j]; math.Abs(miss) <= num.Z95*band.SD[j] {
				s.Coverage++
			}
		}
	}
	n := float64(len(s.Misses))
	s.RMSE, s.Coverage, s.Width = math.Sqrt(s.RMSE/n), s.Coverage/n, s.Width/n
	return s
}

// coverageCell is the coverage in per cent, or a blank.
func (s AxisScore) coverageCell() any {
	if math.IsNaN(s.Coverage) {
		return nil
	}
	return table.Decimal{Value: 100 * s.Coverage, Places: 1}
}

// Table has a row for each method.
func (c *CrossValidation) Table() *table.Table {
	if c == nil {
		return result.TableOf(c)
	}
	tab := table.NewTable(fmt.Sprintf("%s: leave-%d-out cross-validation", cmp.Or(c.ID, "Paths"), c.LeaveOut),
		"method", "RMSE, x (east)", "RMSE, y (north)", "coverage %, x", "coverage %, y")
	for _, s := range c.Scores {
		tab.Add(s.Method, table.Metres.Of(s.X.RMSE), table.Metres.Of(s.Y.RMSE), s.X.coverageCell(), s.Y.coverageCell())
	}
	tab.Notes = []string{fmt.Sprintf("The scores are for %s that were left out. The coverage is the share of them inside the 95%% band.", words.Fixes(len(c.T)))}
	tab.Warnings = c.Warnings
	return tab
}

// Param returns a score by a name such as "Bayesian melding.rmse.x": the name of the method, then
// "rmse", "coverage" or "width", and then the axis. An unknown name panics with a list of the known ones.
func (c *CrossValidation) Param(name string) table.Estimate {
	if c == nil {
		return result.Param(c, name)
	}
	e, seen := estimates{}, map[string]int{}
	for _, s := range c.Scores {
		prefix := s.Method + "."
		if seen[s.Method]++; seen[s.Method] > 1 {
			prefix = fmt.Sprintf("%s %d.", s.Method, seen[s.Method])
		}
		s.X.addTo(e, prefix, ".x")
		s.Y.addTo(e, prefix, ".y")
	}
	return e.get(name)
}

func (s AxisScore) addTo(e estimates, prefix, suffix string) {
	e.point(prefix+"rmse"+suffix, s.RMSE, table.Metres)
	e.point(prefix+"coverage"+suffix, s.Coverage, table.Unitless)
	e.point(prefix+"width"+suffix, s.Width, table.Metres)
}

// Methods says how the comparison was made, for a paper's methods section.
func (c *CrossValidation) Methods() result.Methods {
	var names []string
	for _, s := range c.Scores {
		names = append(names, s.Method)
	}
	return result.NewMethods(fmt.Sprintf("Ways of estimating the path (%s) were compared by cross-validation (Liu 2017). Runs of %s were left out in turn, "+
		"keeping the first and last, and each method was fitted again. We report the root mean squared error at the %s left out, and the share "+
		"inside the 95%% band.", strings.Join(names, "; "), words.Fixes(c.LeaveOut), words.Fixes(len(c.T))), result.CiteLiuThesis)
}
