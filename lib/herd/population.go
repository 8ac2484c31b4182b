package herd

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// PopulationRange estimates the range of the population from which the tracked animals came, so it
// includes animals that were not tracked. ctmm calls this pkde. The animals must be a fair sample of
// that population. For the ground that the tracked animals themselves use, call lib.MeanUD.
//
// It is a kernel estimate from all fixes, in which each animal has the same weight. The kernel's width
// allows both for the autocorrelation within each track and for the differences between animals.
func PopulationRange(ctx context.Context, ranges *HerdFits, options ...ud.GridOptions) (*ud.UD, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if err := ranges.requireRanges(); err != nil {
		return nil, err
	}
	tracks := ranges.tracks()
	n := len(tracks)
	if n < 2 || ranges.animals() != n {
		return nil, fault.Errorf(fault.ErrBadOption, "there are %d ranges of %d animals; the range of a population needs two animals or more, with one range each", n, ranges.animals())
	}
	if err := track.CheckOnePlane(tracks); err != nil {
		return nil, err
	}
	sigma, between, dof, err := ranges.populationSpread()
	if err != nil {
		return nil, err
	}
	all := &track.Track{ID: fmt.Sprintf("population of %d animals", n), Projection: tracks[0].Projection}
	smoothing := new(ud.Smoothing)
	for i, t := range tracks {
		weights := slices.Repeat([]float64{1 / float64(t.Len())}, t.Len())
		if s := ranges.UDs[i].Smoothing; s != nil && s.Weights != nil {
			weights = s.Weights
		}
		for _, w := range weights {
			smoothing.Weights = append(smoothing.Weights, w/float64(n))
		}
		all.T, all.X, all.Y = append(all.T, t.T...), append(all.X, t.X...), append(all.Y, t.Y...)
	}
	h2, shared := populationBandwidth(ranges, between)
	ud.SetFactor(smoothing, math.Sqrt(h2), sigma)
	smoothing.Bias = 1 - shared + h2
	methods := ranges.Methods().FollowedBy("The population's range was a kernel estimate from the fixes of all animals, with equal weight for each animal. " +
		"Its bandwidth minimised the mean integrated squared error for a Gaussian population, allowing for autocorrelation and for the scatter of the animals' centres.")
	u, err := ud.SumKernels(ctx, smoothing, all, "population range", o, methods)
	if err != nil {
		return nil, err
	}
	smoothing.Weights = nil // they belong to no one track
	u.DOFArea, u.Warnings = dof, slices.Concat(ranges.Warnings, u.Warnings)
	if between > 0.5 && n < 10 {
		u.Warnings = append(u.Warnings, fmt.Sprintf("The ranges of these %d animals lie far apart, so they say little about where the other animals of the population live. Track more animals.", n))
	}
	return u, nil
}

// populationSpread returns the covariance of the whole population's positions, the share of it that is
// between the animals' centres, and the effective sample size behind its area.
func (h *HerdFits) populationSpread() (sigma [2][2]float64, between, dof float64, err error) {
	n := float64(len(h.Fits))
	var centre [2]float64
	for _, fit := range h.Fits {
		centre[0], centre[1] = centre[0]+fit.Mean[0][0]/n, centre[1]+fit.Mean[0][1]/n
	}
	// The scatter of the estimated centres also holds their errors of estimation.
	scatter, centres := mat.NewSymDense(2, nil), mat.NewSymDense(2, nil)
	var withinVariance float64
	for i, fit := range h.Fits {
		if h.UDs[i].Smoothing == nil || !(h.UDs[i].Smoothing.DOFMean > 0 && fit.DOFArea > 0) {
			return sigma, 0, 0, fmt.Errorf("the range of %s is not an AKDE; get the ranges from lib.HomeRanges", fit.Tracks[0].Name())
		}
		for a := range 2 {
			for b := a; b < 2; b++ {
				apart := (fit.Mean[0][a] - centre[a]) * (fit.Mean[0][b] - centre[b]) / (n - 1)
				scatter.SetSym(a, b, scatter.At(a, b)+apart)
				centres.SetSym(a, b, centres.At(a, b)+apart-fit.Sigma[a][b]/h.UDs[i].Smoothing.DOFMean/n)
				sigma[a][b] += fit.Sigma[a][b] / n
			}
		}
		withinVariance += 1 / fit.DOFArea / (n * n)
	}
	var eigen mat.EigenSym
	var axes mat.Dense
	if !eigen.Factorize(centres, true) {
		return sigma, 0, 0, fmt.Errorf("the centres of the ranges are not finite")
	}
	eigen.VectorsTo(&axes)
	within := sigma[0][0] + sigma[1][1]
	for k, variance := range eigen.Values(nil) {
		x, y, variance := axes.At(0, k), axes.At(1, k), max(variance, 0)
		sigma[0][0], sigma[0][1], sigma[1][1] = sigma[0][0]+variance*x*x, sigma[0][1]+variance*x*y, sigma[1][1]+variance*y*y
	}
	sigma[1][0] = sigma[0][1]
	total := sigma[0][0] + sigma[1][1]
	between, seen := 1-within/total, mat.Trace(scatter)/total
	return sigma, between, 1 / ((1-between)*(1-between)*withinVariance + seen*seen/(n-1)), nil
}

// populationBandwidth minimises the error that udgrid.ChooseBandwidth does for one animal. Fixes of
// different animals are independent, and two of one animal have the correlation between + (1 − between)·c(lag).
// It also returns the mean correlation of all pairs.
func populationBandwidth(h *HerdFits, between float64) (h2, shared float64) {
	const sample, classes = 100, 200
	n := float64(len(h.Fits))
	var pairs [classes + 1]float64 // the weight of the pairs with each correlation, from 0 to 1
	pairs[0] = 1 - 1/n
	for _, fit := range h.Fits {
		times, correlation := fit.Tracks[0].T, fit.CorrelationFunc()
		// Two samples that take turns, so that a fix meets itself no more often than among all pairs.
		m := min(sample, len(times))
		weight, itself := 1/(n*n*float64(m*m)), 1/float64(len(times))
		pairs[classes] += itself / (n * n)
		for i := range m {
			for j := range m {
				offset := math.Mod(float64(i+j*m)*math.Phi, 1)
				a, b := i*len(times)/m, int((float64(j)+offset)*float64(len(times))/float64(m))
				c := between + (1-between)*correlation(math.Abs(times[a]-times[min(b, len(times)-1)]))
				pairs[int(max(c, 0)*classes+0.5)] += weight * (1 - itself)
			}
		}
	}
	mean := func(of func(c float64) float64) (total float64) {
		for k, weight := range pairs {
			total += weight * of(float64(k)/classes)
		}
		return total
	}
	logH2, _ := num.Minimize1D(func(logH2 float64) float64 {
		h2 := math.Exp(logH2)
		return mean(func(c float64) float64 { return 0.5 / (1 - c + h2) }) - 2/(2+h2)
	}, math.Log(1e-4), math.Log(4), 1e-7)
	return math.Exp(logH2), mean(func(c float64) float64 { return c })
}
