package display

import (
	"math"
	"slices"

	"spoor/lib"
)

// StudyPlan draws how long an animal must be tracked, against the time between its fixes.
func StudyPlan(plan *lib.StudyPlan) *Figure {
	if err := plan.Check(); err != nil {
		return failed(err)
	}
	curve := func(label string, durations []float64) Series {
		s := Series{Label: label, X: plan.Intervals, Y: slices.Clone(durations), Line: true, Points: true}
		for i, duration := range durations {
			if !isFinite(duration) {
				s.Y[i] = math.NaN()
			}
		}
		return s
	}
	curves := []Series{curve("for the area", plan.ForArea)}
	if slices.ContainsFunc(plan.ForSpeed, isFinite) {
		curves = append(curves, curve("for the speed", plan.ForSpeed))
	}
	return Plot(curves...).LogX().LogY().XAxis("Time between fixes", lib.Seconds).YAxis("Duration", lib.Seconds).Title(plan.Table().Title)
}
