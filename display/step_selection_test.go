package display

import (
	"strings"
	"testing"

	"spoor/lib"
)

func TestStepSelectionIsDrawnForAHerdWithARasterAndAShape(t *testing.T) {
	ctx := t.Context()
	study, err := lib.SimulatedHerd(ctx)
	if err != nil {
		t.Fatal(err)
	}
	x, y := study.Tracks[0].X[0], study.Tracks[0].Y[0]
	park, err := lib.NewShape([]float64{x - 9e3, x, x, x - 9e3}, []float64{y - 9e3, y - 9e3, y + 9e3, y + 9e3}, nil)
	if err != nil {
		t.Fatal(err)
	}
	covariates := []lib.Covariate{study.Forage, lib.InsideOf("park", park)}
	fit, err := lib.FitSSF(ctx, study.Tracks[:2], covariates, "simulated_forage + park", lib.SSFOptions{Interval: 2 * lib.Day, Tolerance: lib.Hour})
	if err != nil {
		t.Fatal(err)
	}
	check, err := fit.Validate(ctx)
	if err != nil {
		t.Fatal(err)
	}
	for name, figure := range map[string]*Figure{"simulated_forage": SelectionStrength(fit, "simulated_forage"), "park": UsedHabitat(check)} {
		if svg, err := figure.SVG(); err != nil || !strings.Contains(svg, name) {
			t.Errorf("the picture does not name %s: %v", name, err)
		}
	}
}
