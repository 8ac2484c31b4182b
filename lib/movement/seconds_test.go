package movement

import (
	"slices"
	"testing"
	"time"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
)

func TestNoRegularTimesAreNotTheTimesOfTheFixes(t *testing.T) {
	fit := fitOrFail(t, simulateOrFail(t, OUF(), resident, burstTimes(50, 1), SimulateOptions{}), OU(), FitOptions{})
	for _, times := range [][]float64{RegularTimes(0, table.Year, 0.1), RegularTimes(table.Day, 0, table.Hour), RegularTimes(0, table.Day, float64(time.Hour))} {
		expect.Refusal(Predict(t.Context(), fit, times))(t, "RegularTimes", "50 million")
	}
}

func TestDailyFixesKeepTheirHour(t *testing.T) {
	daily := expect.Must(simulatedRanger(t, 1, 3).Thin(table.Day))
	if !slices.Equal(daily.T[:3], []float64{0, table.Day, 2 * table.Day}) {
		t.Error(daily.T)
	}
}
