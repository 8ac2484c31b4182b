package display

import (
	"strings"
	"testing"

	"spoor/lib"
)

func TestStudyPlanDrawsTheSpeedOnlyIfThereIsOne(t *testing.T) {
	for _, tauF := range []float64{0, lib.Hour} {
		plan, err := lib.PlanStudy(5*lib.Day, tauF)
		if err != nil {
			t.Fatal(err)
		}
		f := StudyPlan(plan)
		if _, err := f.SVG(); err != nil || strings.Contains(strings.Join(f.legendLabels(), " "), "speed") != (tauF > 0) {
			t.Errorf("with a tauF of %g, the legend is %q and the error %v", tauF, f.legendLabels(), err)
		}
	}
	if StudyPlan(nil).Err() == nil {
		t.Error("a nil plan was drawn")
	}
}
