package gauss

import (
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

const (
	// rivalStarts is how many starts beside the best are climbed from. With two, ifOU misses a peak
	// on one of the gazelles.
	rivalStarts = 4
	// The fixes on which other peaks are looked for, by a costly solver and by a Kalman filter.
	costlyPilot, kalmanPilot = 400, 20_000
	// pilotDoubt is how far below the top a peak may lie on a pilot, and still be tried on all fixes.
	pilotDoubt = 5
)

// challenge returns top, or a higher peak that can be reached from the other starts. Those climbs
// are rough, and on a pilot if the track is long.
func (s search) challenge(ctx context.Context, top peak, others []peak, held []bool) (peak, error) {
	if len(others) == 0 || !num.Finite(top.value) {
		return top, nil
	}
	fixes := kalmanPilot
	if s.Model.Costly {
		fixes = costlyPilot
	}
	scout, thinned, err := s.pilot(fixes)
	if err != nil {
		return peak{}, err
	}
	home, doubt := top, roughly
	if thinned {
		if home, err = scout.climb(ctx, top.x, held, fairly); err != nil {
			return peak{}, err
		}
		doubt = pilotDoubt
	}
	seen := []float64{home.value}
	for _, start := range others {
		rival, err := scout.climb(ctx, start.x, held, fairly)
		if err != nil {
			return peak{}, err
		}
		same := func(value float64) bool { return math.Abs(value-rival.value) < 10*fairly }
		if !(rival.value > slices.Max(seen)-doubt) || slices.ContainsFunc(seen, same) && (thinned || rival.value <= top.value) {
			continue
		}
		seen = append(seen, rival.value)
		if thinned {
			rival, err = s.climb(ctx, rival.x, held, fairly)
		}
		if err == nil && rival.value > top.value {
			top, err = s.higher(ctx, top, rival.x, held, closely)
		}
		if err != nil {
			return peak{}, err
		}
	}
	return top, nil
}

// higher returns the peak above x if that beats top, and otherwise top.
func (s search) higher(ctx context.Context, top peak, x Point, held []bool, tolerance float64) (peak, error) {
	found, err := s.climb(ctx, x, held, tolerance)
	if err == nil && found.value <= top.value+100*closely {
		return top, nil
	}
	return found, err
}

// stranded reports whether parameter i is out on a flat end of the likelihood, from where no slope
// leads back.
func (s search) stranded(x Point, i int) bool {
	return !s.inside(x, i) || s.Model.Params[i].Kind == Timescale && x[i] < s.briefest
}

// anyStranded reports whether a peak has no likelihood, or a free parameter that is stranded.
func (s search) anyStranded(p peak, held []bool) bool {
	for i := range s.Model.Params {
		if !held[i] && s.stranded(p.x, i) {
			return true
		}
	}
	return !num.Finite(p.value)
}

// rescue scans each stranded parameter with the others where they are, and climbs again from the
// best point if that is higher. A close search also does if it is nearly as high, since a low peak
// may rise between two points of the scan.
func (s search) rescue(ctx context.Context, top peak, held []bool, tolerance float64) (peak, error) {
	margin := 0.0
	if tolerance == closely {
		margin = roughly
	}
	for i := range s.Model.Params {
		if held[i] || !num.Finite(top.value) || !s.stranded(top.x, i) {
			continue
		}
		found, err := s.starts(ctx, top.x, held, []int{i})
		if err == nil && len(found) > 0 && found[0].value > top.value-margin {
			top, err = s.higher(ctx, top, found[0].x, held, tolerance)
		}
		if err != nil {
			return peak{}, err
		}
	}
	return top, nil
}
