package habitat

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track"
)

const citeClusterJackknife = "MacKinnon, J. G., Nielsen, M. Ø. and Webb, M. D. (2023). Fast and reliable jackknife and bootstrap methods for " +
	"cluster-robust inference. Journal of Applied Econometrics 38, 671–694."

const (
	fewestGroups     = 5 // of steps, for robust intervals that are not very wide
	mostChosenBlocks = 20
	maxRobustGroups  = 10_000
)

// RobustIntervals says how a Langevin fit got its intervals, if its option Robust was set.
type RobustIntervals struct {
	// Groups is the number of groups of steps that were assumed to be independent of each other.
	Groups int
	// ByAnimal says that each group is one track. Otherwise it is a block of time within one track.
	ByAnimal bool
	// DOF holds the degrees of freedom of the t interval for each β and, last, for log γ².
	DOF []float64
}

// stepGroups returns the index after the last step of each group, among the steps that a fit uses.
func stepGroups(tracks track.Tracks, leftOut []int, block float64) (ends []int, byAnimal bool) {
	var starts [][]float64 // the times of the steps, for each track that has any
	index, steps := 0, 0
	for _, animal := range tracks {
		var times []float64
		for _, t := range animal.T[:animal.Len()-1] {
			if _, out := slices.BinarySearch(leftOut, index); !out {
				times = append(times, t)
			}
			index++
		}
		if steps += len(times); times != nil {
			starts = append(starts, times)
		}
	}
	// Few long blocks suit correlation that lasts, and the t distribution allows for their small number.
	chosen := min(max(math.Sqrt(float64(steps))/2, fewestGroups), mostChosenBlocks)
	if block == 0 && len(starts) >= fewestGroups {
		block = math.Inf(1)
	}
	done := 0
	for _, times := range starts {
		blocks := int(math.Round(chosen * float64(len(times)) / float64(steps)))
		blockOf := func(i int) float64 {
			if block == 0 {
				return float64(i * blocks / len(times))
			}
			return math.Floor((times[i] - times[0]) / block)
		}
		for i := range times {
			if done++; i+1 == len(times) || blockOf(i+1) != blockOf(i) {
				ends = append(ends, done)
			}
		}
	}
	return ends, len(ends) == len(starts)
}

// robustGroups is stepGroups for a fit. It returns an error if the groups are too few or too many.
func robustGroups(tracks track.Tracks, leftOut []int, block float64) (ends []int, byAnimal bool, err error) {
	switch ends, byAnimal = stepGroups(tracks, leftOut, block); {
	case len(ends) < 2:
		err = fault.Errorf(fault.ErrBadOption, "all steps of %s lie in one Block, and robust intervals need several; give a shorter Block, or 0 to have it chosen", track.Subject(tracks))
	case len(ends) > maxRobustGroups:
		err = fault.Errorf(fault.ErrTooLarge, "there are %s animals or blocks, past the limit of %s for robust intervals; give a longer Block, in seconds",
			words.Count(len(ends)), words.Count(maxRobustGroups))
	}
	return ends, byAnimal, err
}

// makeRobust replaces the fit's covariance and intervals by those of a sandwich over groups of steps.
func (f *LangevinFit) makeRobust(ctx context.Context, data langevin.Data, ends []int) error {
	var sampler *langevin.Sampler
	if f.MonteCarlo != nil {
		s := f.MonteCarlo.sampler()
		sampler = &s
	}
	covariance, dof, err := langevin.Sandwich(ctx, data, sampler, f.params(), ends)
	if errors.Is(err, langevin.ErrOneGroup) {
		f.Robust = nil
		f.Warnings = append(f.Warnings, "The intervals are not robust, and may be too narrow: some parameter cannot be estimated when one animal or block is left out. "+
			"Give a shorter Block, or leave out a covariate that varies only where one animal went.")
		return nil
	} else if err != nil {
		return err
	}
	reach := func(j int) float64 {
		return distuv.StudentsT{Sigma: math.Sqrt(covariance[j][j]), Nu: dof[j]}.Quantile(0.975)
	}
	for j, beta := range f.Beta {
		f.Beta[j].Low, f.Beta[j].High = beta.Value-reach(j), beta.Value+reach(j)
	}
	f.Gamma2 = table.LogNormalEstimate(f.Gamma2.Value, reach(len(f.Beta)), f.Gamma2.Unit)
	f.Covariance, f.Robust.DOF = covariance, dof
	return nil
}

// describe says where the intervals come from.
func (r *RobustIntervals) describe() string {
	groups := "blocks of time"
	if r.ByAnimal {
		groups = "animals"
	}
	return fmt.Sprintf("The 95%% intervals are t intervals from a jackknife sandwich estimator over %s %s", words.Count(r.Groups), groups)
}
