package gauss

// pilotRuns is how many runs of successive fixes a pilot keeps. The fixes within a run show the
// short timescales, and the runs together the long ones.
const pilotRuns = 20

// pilot returns the same search on about the given number of fixes, where a likelihood is cheap.
// Any subset of the fixes follows the same model, so its peaks lie near those of the whole. If
// there are not many more fixes than that, it returns s itself and false.
func (s search) pilot(fixes int) (_ search, thinned bool, err error) {
	problem, total := Problem{Model: s.Model, Classes: s.Classes, neighbours: s.neighbours}, s.Fixes()
	if total < 2*fixes {
		return s, false, nil
	}
	for _, series := range s.Series {
		problem.Series = append(problem.Series, series.inRuns(len(series.T)*fixes/total/pilotRuns))
	}
	if total < 2*problem.Fixes() {
		return s, false, nil
	}
	s.likelihood, err = newLikelihood(&problem)
	return s, true, err
}

// inRuns returns pilotRuns evenly spread runs of the series, each of about the given length.
func (s Series) inRuns(length int) Series {
	length = max(length, 4)
	if len(s.T) <= pilotRuns*length {
		return s
	}
	return s.picked(func(values []float64) []float64 { return runsOf(values, length) }, runsOf(s.Class, length))
}

func runsOf[T any](values []T, length int) (kept []T) {
	for run := 0; run < pilotRuns && values != nil; run++ {
		kept = append(kept, values[run*(len(values)-length)/(pilotRuns-1):][:length]...)
	}
	return kept
}
