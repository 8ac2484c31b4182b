package movement

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/result"
	"spoor/lib/table"
)

// PlanOptions says what a study planned by [PlanStudy] should reach.
type PlanOptions struct {
	// Precision is how far above the estimate the 95% interval may reach, as a share of the
	// estimate. The default is 0.25, an interval from 0.8 to 1.25 times the estimate. It is at most 1.
	Precision float64
	// Intervals are the times between fixes to compare, in seconds. By default they are the usual
	// settings of a collar that suit the two timescales.
	Intervals []float64
}

// StudyPlan says how long one animal must be tracked, for each of several schedules.
//
//spoor:result StudyPlan 1
type StudyPlan struct {
	TauH, TauF, Precision float64
	Intervals             []float64 // between fixes, in seconds, ascending
	// ForArea and ForSpeed are the durations, in seconds, that each interval needs for the area of the
	// range and for the speed. ForSpeed is infinite where the fixes are too far apart to show the velocity.
	ForArea, ForSpeed []float64
}

// usualIntervals are common settings of a collar.
var usualIntervals = []float64{1, 5, 15, table.Minute, 5 * table.Minute, 15 * table.Minute, 30 * table.Minute, table.Hour, 2 * table.Hour,
	4 * table.Hour, 8 * table.Hour, 12 * table.Hour, table.Day, 2 * table.Day, 7 * table.Day, 14 * table.Day, 30 * table.Day}

// PlanStudy tells how long and how often to track an animal, to estimate its range and its speed
// with a wanted precision. tauH and tauF are guesses of the range crossing time and the velocity
// persistence time, in seconds, from a similar species or a pilot study. A tauF of 0 plans for the range only.
//
// It uses the Fisher information of the OUF model with equal intervals and no location error. The
// precision is that of the "area" and "speed" of [Fit]. An AKDE needs a somewhat longer track.
func PlanStudy(tauH, tauF float64, options ...PlanOptions) (*StudyPlan, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, table.CheckLongSeconds("tauH", tauH), table.CheckSeconds("tauF", tauF)); err != nil {
		return nil, err
	}
	if !(0 <= tauF && tauF <= tauH && tauH > 0 && num.Finite(tauH)) {
		return nil, fault.Errorf(fault.ErrBadOption, "tauH is %g and tauF is %g; give both in seconds, such as 5*lib.Day and lib.Hour, with tauH the longer", tauH, tauF)
	}
	if !(o.Precision >= 0 && o.Precision <= 1) {
		return nil, fault.Errorf(fault.ErrBadOption, "the precision is %g; give a share of the estimate up to 1, such as 0.25 for 25%%", o.Precision)
	}
	p := &StudyPlan{TauH: tauH, TauF: tauF, Precision: cmp.Or(o.Precision, 0.25), Intervals: slices.Sorted(slices.Values(o.Intervals))}
	shortest := cmp.Or(tauF, tauH)
	if len(p.Intervals) == 0 {
		p.Intervals = slices.DeleteFunc(slices.Clone(usualIntervals), func(step float64) bool { return step < shortest/15 || step > 2*tauH })
	}
	if len(p.Intervals) == 0 {
		p.Intervals = []float64{shortest}
	}
	wanted := math.Pow(math.Log1p(p.Precision)/num.Z95, 2) // the variance of an estimate's logarithm
	for _, step := range p.Intervals {
		if err := table.CheckSeconds("the interval", step); err != nil {
			return nil, err
		}
		if !(step >= tauF/1e4 && step >= tauH/1e9 && num.Finite(step)) {
			return nil, fault.Errorf(fault.ErrBadOption, "the interval is %g; give seconds, at least a ten-thousandth of tauF and a billionth of tauH", step)
		}
		const fewestFixes = 30 // below this the information says little of a fit's precision
		ofArea, ofSpeed := variancesPerFix(tauH/step, tauF/step)
		p.ForArea = append(p.ForArea, step*max(ofArea/wanted, fewestFixes)+tauH) // the centre costs about one crossing
		p.ForSpeed = append(p.ForSpeed, step*max(ofSpeed/wanted, fewestFixes))
	}
	return p, nil
}

// variancesPerFix returns the variances of the logarithms of the area and the speed, times the number
// of fixes. The timescales are in intervals. For two axes, the information in a fix is
// (1/π) ∫ ∇ln f ∇ln fᵀ dω over 0 to π, where f is the spectrum of the fixes (Whittle 1953).
func variancesPerFix(tauH, tauF float64) (area, speed float64) {
	tauF = min(tauF, 0.98*tauH) // the spectrum divides by their difference
	logSpectrum := func(omega, tauH, tauF float64) float64 {
		part := func(tau float64) float64 { // tau times the spectrum of OU
			return -tau * math.Expm1(-2/tau) / (math.Pow(math.Expm1(-1/tau), 2) + 4*math.Exp(-1/tau)*math.Pow(math.Sin(omega/2), 2))
		}
		return math.Log((part(tauH) - part(tauF)) / (tauH - tauF))
	}
	const nodes, h = 2000, 3e-3
	information := mat.NewSymDense(3, []float64{1e-10, 0, 0, 0, 1e-10, 0, 0, 0, 1e-10}) // a timescale may leave no trace
	step := math.Log(1e5*max(tauH, 1)) / nodes
	for k := range nodes {
		omega, up := math.Pi*math.Exp(-(float64(k)+0.5)*step), math.Exp(h)
		information.SymRankOne(information, omega*step/math.Pi, mat.NewVecDense(3, []float64{1,
			(logSpectrum(omega, tauH*up, tauF) - logSpectrum(omega, tauH/up, tauF)) / (2 * h),
			(logSpectrum(omega, tauH, tauF*up) - logSpectrum(omega, tauH, tauF/up)) / (2 * h)}))
	}
	covariance, _ := num.Covariance(information, 1e-12)
	// The squared speed is the variance over τH·τF. Beyond about 6 τF, its estimate is no longer near normal at any duration.
	if slope := mat.NewVecDense(3, []float64{0.5, -0.5, -0.5}); tauF > 1.0/6 {
		return covariance.At(0, 0), mat.Inner(slope, covariance, slope)
	}
	return covariance.At(0, 0), math.Inf(1)
}

// Check returns an error if the lists do not have one duration for each interval.
func (p *StudyPlan) Check() error {
	if p == nil || len(p.Intervals) == 0 || len(p.ForArea) != len(p.Intervals) || len(p.ForSpeed) != len(p.Intervals) {
		return fault.Errorf(fault.ErrBadOption, "the plan is empty or has been changed; get one from lib.PlanStudy")
	}
	return nil
}

// Table lists, for each interval, the duration and the number of fixes that are needed.
func (p *StudyPlan) Table() *table.Table {
	if err := p.Check(); err != nil {
		return &table.Table{Title: "Study plan", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("Tracking needed for a precision of %.3g%%", 100*p.Precision), "interval", "duration for area", "fixes for area", "duration for speed", "fixes for speed")
	for i, step := range p.Intervals {
		tab.Add(table.Seconds.Of(step), table.Seconds.Of(p.ForArea[i]), table.Decimal{Value: math.Ceil(p.ForArea[i] / step)},
			table.Seconds.Of(p.ForSpeed[i]), table.Decimal{Value: math.Ceil(p.ForSpeed[i] / step)})
	}
	tab.Notes = []string{fmt.Sprintf("For one animal with τH = %s and τF = %s, without location error. An infinite duration means that the fixes are too far apart to show the speed.",
		table.Seconds.Format(p.TauH), table.Seconds.Format(p.TauF))}
	return tab
}

// Methods says how the durations were computed, for a paper or a proposal.
func (p *StudyPlan) Methods() result.Methods {
	return result.NewMethods("The duration of tracking was planned from the asymptotic Fisher information (Whittle 1953) of the OUF model, sampled at equal intervals.",
		"Whittle, P. (1953). Estimation and information in stationary time series. Arkiv för Matematik 2: 423–434.")
}
