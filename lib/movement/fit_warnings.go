package movement

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

const (
	fewCrossings  = 10 // below this, intervals for the area cover the truth too seldom
	manyCrossings = 20 // above this, a range is beyond doubt
	smallSample   = 5  // an effective sample size at which even pHREML is biased (Fleming et al. 2019)
)

// review returns what is worth knowing of a fit, and the reasons not to trust it.
func (f *Fitted) review(data fitData) (notes, warnings []string) {
	notes, unbounded := f.reviewParameters(data)
	all := slices.Concat(track.AllWarnings(f.Tracks),
		[]string{f.rangeWarning(), f.populationWarning(), f.independenceWarning(), f.thinnessWarning()},
		unbounded, f.errorWarnings(data.errors), f.estimate.Warnings)
	if !f.estimate.Converged {
		all = append(all, "The search for the maximum did not settle, so the estimates may be wrong. Look at display.Profile.")
	} else if !f.estimate.Definite {
		all = append(all, "The likelihood is flat in some direction: the data cannot tell the parameters apart. Try a simpler model.")
	}
	return notes, slices.DeleteFunc(all, func(warning string) bool { return warning == "" })
}

func (f *Fitted) rangeWarning() string {
	model := f.Model.spec
	if !model.Stationary || f.estimate.Held[model.Size()] {
		return ""
	}
	crossings := f.DOFArea
	if model.Ranging && !math.IsInf(f.estimate.X[0], -1) {
		// The correlation lasts for about the sum of the timescales, which matters where they are alike.
		crossing := floats.Sum(model.Values(f.estimate.X))
		crossings = 0
		for _, track := range f.Tracks {
			crossings += track.Duration() / crossing
		}
	}
	times := table.FormatNumber(math.Round(10*crossings) / 10)
	switch {
	case f.estimate.Residency < profileDrop95 && crossings < manyCrossings || crossings < 1:
		return fmt.Sprintf("There is no clear sign that %s is resident: the range was crossed about %s times, and movement with no range fits about as well. "+
			"The area may be far too small, or there may be no home range. See the variogram, and try lib.IOU or lib.BM.", f.subject(), times)
	case crossings < fewCrossings || f.DOFArea < smallSample:
		advice := "See the variogram."
		if !f.Options.Profile {
			advice = "See the variogram, and set FitOptions.Profile for an interval that allows for this."
		}
		return fmt.Sprintf("The range of %s was crossed about %s times: the area is poorly determined. %s", f.subject(), times, advice)
	}
	return ""
}

// populationWarning warns when the estimates are more than a standard error from those of REML.
// More animals narrow the intervals, but each brings a mean to estimate, so the bias stays.
func (f *Fitted) populationWarning() string {
	if len(f.Tracks) == 1 || !(f.estimate.Shortfall > 0.5) {
		return ""
	}
	advice := "Set FitOptions.Method to lib.REML."
	if f.Options.Method == PHREML {
		advice = "REML, which has no such bias, estimates an infinite range. So read the area as a lower limit."
	}
	return fmt.Sprintf("Each animal crossed its range too few times for %s: the range comes out too small, by more than its interval allows. %s", f.Options.Method, advice)
}

// independenceWarning warns when a model with no parameters of its own, which is IID, meets
// fixes that follow one another closely.
func (f *Fitted) independenceWarning() string {
	if model := f.Model.spec; !model.Stationary || model.Size() > 0 || !f.ConstantMean() {
		return ""
	}
	var sum, count float64
	for _, track := range f.Tracks {
		for _, values := range [][]float64{track.X, track.Y} {
			n := len(values) - 1
			if r := stat.Correlation(values[:n], values[1:], nil); !math.IsNaN(r) {
				sum, count = sum+r*float64(n), count+float64(n)
			}
		}
	}
	if r := sum / count; r > max(0.2, 3/math.Sqrt(count)) {
		return fmt.Sprintf("Successive fixes have a correlation of %.2f, which %s ignores: its intervals are too narrow. Try lib.OU or lib.OUF.", r, f.Model.Name())
	}
	return ""
}

// thinnessWarning warns when the estimated ellipse has collapsed to a line, as it does where
// location error is enough to explain all the spread across it.
func (f *Fitted) thinnessWarning() string {
	model := f.Model.spec
	major, minor, _ := model.Sigma(f.estimate.X).Axes()
	if f.Options.Error.none() || f.estimate.Held[model.Size()+1] || major < 1e6*minor {
		return ""
	}
	return "The movement across one direction is lost in the location error, so the scale and any area come out near zero. Set FitOptions.Isotropic, or use a longer track."
}

func (f *Fitted) reviewParameters(data fitData) (notes, warnings []string) {
	model, interval := f.Model.spec, data.Sampling().Short
	for _, c := range f.coordinates(data) {
		value, limit := c.value(f.estimate.X[c.index]), f.estimate.Limit[c.index]
		timescale := c.index < model.Size() && model.Params[c.index].Kind == gauss.Timescale
		switch {
		case f.estimate.Held[c.index] || c.index == 0 && f.endless():
		case c.name == (errorSource{}).name() && limit < 0: // the fixes are exact, and the interval says so
		case timescale && value == 0:
			notes = append(notes, fmt.Sprintf("%s is estimated as 0: it is below the sampling interval (%s), if it is there at all. The model without it fits as well.",
				c.name, table.Seconds.Format(interval)))
		case limit != 0:
			warnings = append(warnings, fmt.Sprintf("%s ran to the limit of its search (%s): the data do not bound it on that side, so report only the other end of its interval.", c.name, c.unit.Format(value)))
		case timescale && value < interval:
			notes = append(notes, fmt.Sprintf("%s (%s) is below the sampling interval (%s): the fixes do not show movement on that timescale, so the estimate depends on the model.",
				c.name, table.Seconds.Format(value), table.Seconds.Format(interval)))
		}
	}
	return notes, warnings
}

func (f *Fitted) errorWarnings(sources *errorSources) []string {
	if sources.none() && slices.ContainsFunc(f.Tracks, track.FromArgos) {
		return []string{"Argos fixes are taken as exact, which makes the movement look fast and rough. Set FitOptions.LocationError to lib.LocationError{PerFix: true}."}
	}
	var guessed []string
	for _, source := range sortedSources(sources.known) {
		if source.assumed && !slices.Contains([]string{"3", "2", "1"}, source.class) {
			guessed = append(guessed, source.describe(true))
		}
	}
	if len(guessed) == 0 {
		return nil
	}
	return []string{"Some location errors are only rough guesses (" + strings.Join(guessed, ", ") + "). Give your own in LocationError, or set its Estimate."}
}
