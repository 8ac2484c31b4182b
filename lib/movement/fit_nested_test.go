package movement

import (
	"math"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
)

var resident = Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}

// burstTimes returns hourly bursts of fixes a second apart.
func burstTimes(bursts, each int) (times []float64) {
	for i := range bursts * each {
		times = append(times, float64(i/each)*table.Hour+float64(i%each))
	}
	return times
}

func TestExactFixesHaveAnEstimatedErrorOfNothing(t *testing.T) {
	track := simulateOrFail(t, OUF(), resident, burstTimes(40, 5), SimulateOptions{Seed: 3})
	for _, method := range []FitMethod{ML, PHREML, REML, Markovian} {
		exact := fitOrFail(t, track, OUF(), FitOptions{Method: method})
		noisy := fitOrFail(t, track, OUF(), FitOptions{Method: method, Error: LocationError{Estimate: true}})
		if e := noisy.Param("error"); noisy.MaxLogLik < exact.MaxLogLik-1e-5 || e.Low != 0 || !(e.High > 0 && e.High < 1e-3) {
			t.Errorf("%v: the maximum is %v against %v, with an error of %v", method, noisy.MaxLogLik, exact.MaxLogLik, e)
		}
		if got, want := noisy.Param("tauF").Value, exact.Param("tauF").Value; math.Abs(got/want-1) > 0.02 {
			t.Errorf("%v: tauF is %v, and %v without error", method, got, want)
		}
	}
}

func TestNoFitEndsBelowOneThatItContains(t *testing.T) {
	estimated := LocationError{Estimate: true}
	fits := map[string]struct {
		model   Model
		options FitOptions
		within  []string // the fits that contain it
	}{
		"IID":              {IID(), FitOptions{}, []string{"OU"}},
		"OU":               {OU(), FitOptions{}, []string{"OUF", "OU, error"}},
		"OU, error":        {OU(), FitOptions{Error: estimated}, []string{"OUF, error"}},
		"OUF":              {OUF(), FitOptions{}, []string{"OUF, error"}},
		"OUF, 5 m":         {OUF(), FitOptions{Error: LocationError{SD: 5}}, []string{"OUF, error"}},
		"OUF, 1 cm":        {OUF(), FitOptions{Error: LocationError{SD: 0.01}}, []string{"OUF, error"}},
		"OUF, round":       {OUF(), FitOptions{Error: estimated, Isotropic: true}, []string{"OUF, error"}},
		"OUF, fixed":       {OUF(), FitOptions{Error: estimated, Fixed: Params{"tauF": 2 * table.Hour}}, []string{"OUF, error"}},
		"OUF, error":       {OUF(), FitOptions{Error: estimated}, []string{"OUF, drift"}},
		"OUF, drift":       {OUF(), FitOptions{Error: estimated, Mean: Drift()}, nil},
		"OUF, by HDOP":     {OUF(), FitOptions{Error: LocationError{PerFix: true, Estimate: true}}, nil},
		"OUF, 1 m by HDOP": {OUF(), FitOptions{Error: LocationError{PerFix: true, SD: 1}}, []string{"OUF, by HDOP"}},
		"BM":               {BM(), FitOptions{}, []string{"IOU", "BM, error"}},
		"BM, error":        {BM(), FitOptions{Error: estimated}, []string{"IOU, error"}},
		"IOU":              {IOU(), FitOptions{}, []string{"IOU, error"}},
		"IOU, error":       {IOU(), FitOptions{Error: estimated}, nil},
	}
	schedules := [][]float64{burstTimes(30, 5), burstTimes(150, 1), burstTimes(75, 2)}
	for k := range expect.Trials(1, 120) {
		seed := (14 + k) % 120 // the first has pairs of fixes with an error of 200 m
		sd := []float64{0, 0.01, 5, 1e-4, 200}[seed%5]
		truth := Params{"tauH": table.Day, "tauF": []float64{2 * table.Hour, 2 * table.Hour, table.Minute, 0}[seed%4], "variance": 1e6}
		track := simulateOrFail(t, OUF(), truth, schedules[seed%3], SimulateOptions{Seed: seed, Error: sd})
		for i := range track.T {
			track.HDOP = append(track.HDOP, float64(1+i%3))
		}
		maxima := map[string]float64{}
		for name, fit := range fits {
			fit.options.Method = ML
			maxima[name] = fitOrFail(t, track, fit.model, fit.options).MaxLogLik
		}
		for name, fit := range fits {
			for _, larger := range fit.within {
				if short := maxima[name] - maxima[larger]; short > 1e-3 {
					t.Errorf("seed %d, error %g: %q ends %g below %q", seed, sd, larger, short, name)
				}
			}
		}
	}
}

func TestAModelReachesItsSpecialCasesOrWarns(t *testing.T) {
	ml := FitOptions{Method: ML}
	rough := Params{"tauH": table.Day, "variance": 1e6}
	for seed := range expect.Trials(1, 10) {
		bursts := simulateOrFail(t, OU(), rough, burstTimes(20, 5), SimulateOptions{Seed: seed})
		for _, model := range []Model{Sum(OU(), IID()), Sum(IID(), OU()), Sum(typedOU(), IID()), Matern()} {
			if short := fitOrFail(t, bursts, OU(), ml).MaxLogLik - fitOrFail(t, bursts, model, ml).MaxLogLik; short > 1e-3 {
				t.Errorf("seed %d: %s ends %g below OU", seed, model.Name(), short)
			}
		}
		// White noise is location error, also where it is only a millionth of the variance.
		noisy := simulateOrFail(t, OU(), Params{"tauH": 30 * table.Day, "variance": 1e6}, burstTimes(20, 5), SimulateOptions{Seed: seed, Error: 1})
		expect.Near(t, "OU + IID", fitOrFail(t, noisy, Sum(OU(), IID()), FitOptions{Method: ML, Isotropic: true}).MaxLogLik,
			fitOrFail(t, noisy, OU(), FitOptions{Method: ML, Isotropic: true, Error: LocationError{Estimate: true}}).MaxLogLik, 1e-3)

		// ifOU starts from rest, and so cannot be IOU in a burst.
		smooth := simulateOrFail(t, IOU(), Params{"tauF": table.Hour, "diffusion": 10}, burstTimes(20, 3), SimulateOptions{Seed: seed})
		fit := fitOrFail(t, smooth, IFOU(), ml)
		if short := fitOrFail(t, smooth, IOU(), ml).MaxLogLik - fit.MaxLogLik; short > 2 != expect.WarnsOf(fit.Warnings, "IOU fits better") {
			t.Errorf("seed %d: ifOU ends %g below IOU, with the warnings %q", seed, short, fit.Warnings)
		}
	}
}
