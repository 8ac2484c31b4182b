package movement

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
)

// Fixes of OU form an AR(1) series with correlation r, whose log variance on two axes has the variance (1+r²)/(1−r²)/n.
func TestPlanOfOUHasItsClosedForm(t *testing.T) {
	for _, tau := range []float64{0.01, 0.5, 3, 1000, 1e6} {
		area, speed := variancesPerFix(tau, 0)
		r := math.Exp(-1 / tau)
		fitRelative(t, "the variance of the area", area, (1+r*r)/(1-r*r), 0.001)
		if !math.IsInf(speed, 1) {
			t.Errorf("OU has a speed, with variance %g", speed)
		}
	}
}

func TestPlannedStudiesReachTheirPrecision(t *testing.T) {
	params := Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}
	for _, c := range []struct {
		name            string
		step, precision float64
	}{{"area", 4 * table.Hour, 0.25}, {"speed", table.Hour, 0.1}, {"speed", 4 * table.Hour, 0.15}} {
		plan := expect.Value(PlanStudy(params["tauH"], params["tauF"], PlanOptions{Precision: c.precision, Intervals: []float64{c.step}}))(t)
		duration := map[string]float64{"area": plan.ForArea[0], "speed": plan.ForSpeed[0]}[c.name]
		logs := make([]float64, expect.Trials(100, 1000))
		for seed := range logs {
			animal := expect.Value(Simulate(t.Context(), OUF(), params, RegularTimes(0, duration, c.step), SimulateOptions{Seed: uint64(seed)}))(t)
			logs[seed] = math.Log(quickFit(t, animal, OUF(), FitOptions{}).Param(c.name).Value)
		}
		reached := math.Expm1(num.Z95 * stat.StdDev(logs, nil))
		t.Logf("%v: %s reaches %.3f", c, table.Seconds.Format(duration), reached)
		fitRelative(t, "the precision of the "+c.name, reached, c.precision, 0.05+2.5/math.Sqrt(2*float64(len(logs))))
	}
}

func TestPlanChoosesIntervalsAndRefusesNonsense(t *testing.T) {
	plan := expect.Value(PlanStudy(5*table.Day, table.Hour))(t)
	if last := len(plan.Intervals) - 1; plan.Intervals[0] != 5*table.Minute || !math.IsInf(plan.ForSpeed[last], 1) || plan.ForArea[last] < plan.ForArea[0] {
		t.Errorf("the plan is %v", plan)
	}
	savedtest.RoundTrip(t, "study-plan", plan, LoadStudyPlan)
	expect.Refusal(PlanStudy(table.Hour, table.Day))(t, "the longer")
	expect.Refusal(PlanStudy(table.Day, 0, PlanOptions{Precision: 20}))(t, "0.25")
	expect.Refusal(PlanStudy(table.Day, 0, PlanOptions{Intervals: []float64{0}}))(t, "interval")
}
