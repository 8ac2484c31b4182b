package selection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// RSFOptions changes what [FitRSF] takes as available, and how it treats autocorrelation.
type RSFOptions struct {
	// Within is the area that is available: a park, say, or the Shapes of a home range. If its features have
	// the attribute "animal", as those of home ranges do, each animal gets its own features.
	// Without Within, each animal has a round Gaussian range, which is fitted together with the coefficients.
	Within *geo.Shapes

	// Independent treats the fixes as independent, which gives the classic answer. For the fixes of a
	// modern tag its intervals are far too narrow.
	Independent bool
	// Conservative gives the intervals of Alston et al. (2023) and ctmm, which count one fix for each
	// range crossing. They are too wide if the habitat's patches are smaller than the range.
	Conservative bool
	// EqualWeights gives all fixes of an animal the same weight, even if its schedule is uneven.
	EqualWeights bool
	// Movement holds a fit with a range for each track, from which the weights follow. By default
	// each track gets the best of isotropic IID, OU and OUF.
	Movement []*movement.Fitted
}

// RSFFit is a fitted resource selection function. In a notebook it shows its table and its suitability map.
//
//spoor:result RSFFit 1
type RSFFit struct {
	Names      []string         // of the coefficients
	Beta       []table.Estimate // the change in the log density of use for one unit of each term
	SE         []float64
	Covariance [][]float64
	DOF        float64 // of the t distribution behind the intervals; infinite for a normal one

	// LogLik is weighted, unless the fixes are taken as independent. With Within it is measured from that
	// of even use. AIC compares fits of the same fixes with the same options.
	LogLik, AIC float64
	Fixes       int     // those that were used
	LeftOut     int     // those that lack a value, or are outside Within
	Effective   float64 // the sum of the weights: the number of independent fixes that the tracks are worth for a range
	Cells       int     // in the integrals

	Ranges []RSFRange // of each animal; nil with Within

	Extent geo.Extent // of the suitability map
	Cell   float64    // the side of a cell in the integrals, in metres
	Design *regress.Design
	Tracks track.Tracks
	// Covariates are not saved. Set them again on a loaded fit to map it, or set others to map another landscape.
	Covariates []raster.Covariate `saved:"-"`

	Provenance      result.Methods // what [RSFFit.Methods] returns
	Notes, Warnings []string
}

// RSFRange is the Gaussian range that an animal would have if it did not select habitat.
type RSFRange struct {
	ID       string
	X, Y, SD float64 // the centre, and the standard deviation along each axis, in metres
}

// FitRSF estimates a resource selection function: the density of an animal's fixes is proportional to
//
//	available(x) · exp(Σ βⱼ termⱼ(x))
//
// A term of the formula names a covariate, or crosses one with a column of the tracks, as in
// "forest * night". The likelihood sums over every cell of the finest raster, so it needs no random points.
//
// By default the fixes are weighted for autocorrelation (Alston et al. 2023), and the intervals come from
// how much selection varies along the track. Several animals share the coefficients. With five or more,
// the intervals come from the variation among animals, and so describe their population.
//
// The cells, multiplied by the different values of the tracks' columns and the dates of stacks, may number 500 million.
func FitRSF(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, formula string, options ...RSFOptions) (*RSFFit, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, track.CheckOnePlane(tracks)); err != nil {
		return nil, err
	}
	if o.Independent && (o.Conservative || o.Movement != nil) {
		return nil, fault.Errorf(fault.ErrBadOption, "Independent ignores autocorrelation, so it cannot be combined with Conservative or Movement")
	}
	m := &rsfModel{options: o, tracks: tracks, fit: &RSFFit{Tracks: slices.Clone(tracks), Covariates: slices.Clone(covariates)}}
	if m.rsfData, err = newRSFData(ctx, tracks, covariates, formula); err != nil {
		return nil, err
	}
	m.fit.Warnings = slices.Concat(track.Doubts(tracks, track.Sensitivity{Area: true, Resident: o.Within == nil}), m.sampler.Warnings)
	if err := m.weigh(ctx); err != nil {
		return nil, err
	}
	if err := m.estimate(ctx); err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", track.Subject(tracks), err))
	}
	m.describe()
	return m.fit, nil
}

// describe writes the notes and the methods.
func (m *rsfModel) describe() {
	f, o := m.fit, m.options
	available := "the given polygons"
	if o.Within == nil {
		available = "an isotropic Gaussian range for each animal, estimated together with the coefficients"
	}
	f.Provenance = result.NewMethods(fmt.Sprintf("A resource selection function with the terms %s was fitted to %s of %s, as an inhomogeneous Poisson process "+
		"(Warton and Shepherd 2010). Availability was %s, and was integrated over cells of %s.",
		f.Design.Formula, words.Fixes(f.Fixes), track.Subject(m.tracks), available, table.Metres.Format(f.Cell)),
		"Warton, D. I. and Shepherd, L. C. (2010). Poisson point process models solve the pseudo-absence problem for presence-only data in ecology. Annals of Applied Statistics 4: 1383–1402.")
	if o.Independent {
		const text = "The fixes were treated as independent."
		f.Provenance, f.Notes = f.Provenance.FollowedBy(text), append(f.Notes, text+" If they are autocorrelated, the intervals are too narrow.")
		return
	}
	text := fmt.Sprintf("The fixes were weighted for autocorrelation, to an effective sample size of %s", table.FormatNumber(f.Effective))
	f.Provenance = f.Provenance.FollowedBy(text+" (Alston et al. 2023).",
		"Alston, J. M., Fleming, C. H., Kays, R., et al. (2023). Mitigating pseudoreplication and bias in resource selection functions with autocorrelation-informed weighting. Methods in Ecology and Evolution 14: 643–654.")
	intervals := "The intervals come from the curvature of the weighted likelihood"
	switch {
	case o.Conservative:
		f.Provenance = f.Provenance.FollowedBy(intervals + ".")
	case m.byAnimal():
		intervals = fmt.Sprintf("The intervals come from the variation among animals, with %s degrees of freedom", table.FormatNumber(f.DOF))
		f.Provenance = f.Provenance.FollowedBy(intervals + ", by a cluster-robust sandwich estimator.")
	default:
		intervals = fmt.Sprintf("The intervals come from the variation along each track, with %s degrees of freedom", table.FormatNumber(f.DOF))
		f.Provenance = f.Provenance.FollowedBy(intervals+", by the equal-weighted cosine estimator (Lazarus et al. 2018).",
			"Lazarus, E., Lewis, D. J., Stock, J. H. and Watson, M. W. (2018). HAR inference: recommendations for practice. Journal of Business and Economic Statistics 36: 541–559.")
	}
	if len(m.tracks) > 1 && !m.byAnimal() {
		intervals += ". They describe these animals, and not their population"
	}
	f.Notes = append(f.Notes, text+". "+intervals+".")
}

// Check returns an error if the fields do not make a fit.
func (f *RSFFit) Check() error {
	if f == nil || f.Design == nil {
		return errors.New("the fit is nil or empty; get one from lib.FitRSF")
	}
	unknown := func(name string) bool { return !slices.Contains(f.Design.Names, name) }
	if len(f.Beta) != len(f.Names) || len(f.SE) != len(f.Names) || slices.ContainsFunc(f.Names, unknown) || !(f.Cell > 0) {
		return errors.New("the fit's Names, Beta, SE, Cell and Design no longer match; fit it again")
	}
	return cmp.Or(f.Extent.Check(), track.CheckOnePlane(f.Tracks))
}

// Param returns a coefficient by its name. Any other name panics, which stops a cell at that line.
func (f *RSFFit) Param(name string) table.Estimate {
	if f.Check() != nil {
		return table.PointEstimate(math.NaN(), table.Unitless)
	}
	j := slices.IndexFunc(f.Names, func(known string) bool { return known == name || strings.ReplaceAll(known, "`", "") == name })
	if j < 0 {
		panic(result.UnknownParam("the resource selection function", name, f.Names))
	}
	return f.Beta[j]
}

// Table lists the coefficients. The relative selection strength, exp(β), is how many times more
// a place is used for one more unit of the term.
func (f *RSFFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "Resource selection", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(track.Subject(f.Tracks)+": resource selection", "Term", "Estimate (95% interval)", "Standard error", "Relative selection strength")
	for j, b := range f.Beta {
		tab.Add(f.Names[j], b, f.SE[j], table.Estimate{Value: math.Exp(b.Value), Low: math.Exp(b.Low), High: math.Exp(b.High), Unit: b.Unit})
	}
	tab.Notes = []string{fmt.Sprintf("%s, and %s cells of %s. Log-likelihood %s, AIC %s.", words.Fixes(f.Fixes), words.Count(f.Cells), table.Metres.Format(f.Cell),
		table.Decimal{Value: f.LogLik, Places: 2}, table.Decimal{Value: f.AIC, Places: 2})}
	if len(f.Ranges) == 1 {
		tab.Notes = append(tab.Notes, fmt.Sprintf("What is available is a Gaussian range with a standard deviation of %s.", table.Metres.Format(f.Ranges[0].SD)))
	}
	tab.Notes, tab.Warnings = append(tab.Notes, f.Notes...), f.Warnings
	return tab
}

// Methods says how the function was fitted.
func (f *RSFFit) Methods() result.Methods {
	if f == nil {
		return result.Methods{}
	}
	return f.Provenance
}
