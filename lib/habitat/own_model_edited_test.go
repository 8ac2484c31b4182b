package habitat

import (
	"path/filepath"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func editableTrack(t *testing.T) *track.Track {
	return simulateOrFail(t, movement.OU(), movement.Params{"tauH": 5 * table.Hour, "variance": 1e6}, burstTimes(60, 1), movement.SimulateOptions{})
}

func TestALangevinFitNoticesAnEditedCovariate(t *testing.T) {
	ctx, centre, path := t.Context(), 0.0, filepath.Join(t.TempDir(), "fit.spoor")
	bowl := []raster.Covariate{raster.NewCovariate("bowl", func(x, y float64) float64 { return (x-centre)*(x-centre) + y*y })}
	fit := expect.Value(FitLangevin(ctx, track.Tracks{editableTrack(t)}, bowl, LangevinOptions{Method: Euler}))(t)
	if err := fit.Save(path); err != nil {
		t.Fatal(err)
	}
	loaded := expect.Value(LoadLangevinFit(path))(t)
	loaded.Covariates = bowl
	for _, centre = range []float64{0, 100} {
		for _, f := range []*LangevinFit{fit, loaded} {
			mapped := expect.WarnsOf(expect.Value(f.UD(ctx, ud.GridOptions{Cell: 200}))(t).Warnings, "bowl is not the one")
			simulated := expect.WarnsOf(expect.Value(f.Simulate(ctx, []float64{0, 1}))(t)[0].Warnings, "bowl is not the one")
			if refused := expect.ErrorOf(f.LogLikAt(ctx, []float64{0}, 1)) != nil; mapped != (centre != 0) || simulated != mapped || refused != mapped {
				t.Errorf("with the centre at %v: %v, %v and %v", centre, mapped, simulated, refused)
			}
		}
	}
}
