package movement

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// withCollarError adds errors of 5 m to 3D fixes and 20 m to 2D fixes, times HDOP to the given power.
func withCollarError(t *testing.T, path *track.Track, power float64, seed uint64) *track.Track {
	random, kinds := work.Rand(seed, 7), slices.Repeat([]string{"3D"}, path.Len())
	for i := range kinds {
		hdop := expect.LogUniform(random, 0.7, 6)
		sd := 5 * math.Pow(hdop, power)
		if i%4 == 0 {
			kinds[i], sd = "2D", 4*sd
		}
		path.HDOP, path.X[i], path.Y[i] = append(path.HDOP, hdop), path.X[i]+sd*random.NormFloat64(), path.Y[i]+sd*random.NormFloat64()
	}
	return expect.Value(path.WithText("fix", kinds))(t)
}

func stillCollar(t *testing.T, n int, power float64, seed uint64) *track.Track {
	place := slices.Repeat([]float64{1e5 * float64(seed)}, n)
	return withCollarError(t, expect.Value(track.NewTrack("collar", RegularTimes(1, float64(n), 1), place, place))(t), power, seed)
}

func TestCalibrationOfOneClassIsTheSampleVariance(t *testing.T) {
	collar := stillCollar(t, 20, 0, 1)
	collar.HDOP = nil
	c := expect.Value(CalibrateError(t.Context(), track.Tracks{collar}))(t)
	variance := (stat.Variance(collar.X, nil) + stat.Variance(collar.Y, nil)) / 2
	fitRelative(t, "the sd", c.Param("all").Value, math.Sqrt(variance), 1e-9)
	fitRelative(t, "its upper limit", c.Param("all").High, math.Sqrt(variance*38/num.ChiSquaredQuantile(0.025, 38)), 1e-9)
}

func TestCalibrationCoversEachClassAndTellsWhetherHDOPHelps(t *testing.T) {
	var good, poor tally
	var wrong, warned int
	for seed := range uint64(400) {
		power := float64(seed % 2)
		c := expect.Value(CalibrateError(t.Context(), track.Tracks{stillCollar(t, 40, power, 2*seed), stillCollar(t, 24, power, 2*seed+1)}, CalibrateOptions{Class: "fix"}))(t)
		good.add(c.Param("3D"), 5)
		poor.add(c.Param("2D"), 20)
		if warned += len(c.Warnings); c.UsesHDOP != (power == 1) {
			wrong++
		}
	}
	good.mustCover(t, "3D")
	poor.mustCover(t, "2D")
	if wrong > 1 || warned > 4 {
		t.Errorf("HDOP was misjudged %d times, and there were %d warnings", wrong, warned)
	}
}

func TestCalibrationGivesEachFixOfAFitItsError(t *testing.T) {
	c := expect.Value(CalibrateError(t.Context(), track.Tracks{stillCollar(t, 2000, 1, 1)}, CalibrateOptions{Class: "fix"}))(t)
	savedtest.RoundTrip(t, "error-calibration", c, LoadErrorCalibration)
	params := Params{"tauF": 10 * table.Minute, "diffusion": 1}
	animal := withCollarError(t, expect.Value(Simulate(t.Context(), IOU(), params, RegularTimes(0, table.Day, table.Minute)))(t), 1, 2)
	calibrated := expect.Value(c.Apply(track.Tracks{animal}))(t)[0]
	variances, _, assumed, err := FixVariances(calibrated, LocationError{PerFix: true})
	if err != nil || assumed || animal.SemiMajor != nil {
		t.Fatalf("the errors are not known, or the given track has changed: %v", err)
	}
	fitRelative(t, "the error of a 2D fix", math.Sqrt(variances[0][4]), 20*animal.HDOP[4], 0.05)
	fitRelative(t, "the error of a 3D fix", math.Sqrt(variances[1][5]), 5*animal.HDOP[5], 0.05)
	fit := fitOrFail(t, calibrated, IOU(), FitOptions{LocationError: LocationError{PerFix: true}})
	if !fit.Param("tauF").Covers(params["tauF"]) || len(fit.Warnings) > 0 {
		t.Errorf("the fit is %v", fit)
	}
	animal.HDOP[3] = math.NaN()
	expect.Refusal(c.Apply(track.Tracks{animal}))(t, "fix 3", "3D without HDOP")
}

func TestCalibrationWarnsOfMovementAndOutliers(t *testing.T) {
	moving, wild := residentTrack(t, RegularTimes(0, 5*table.Day, table.Hour), 1), stillCollar(t, 200, 0, 1)
	wild.X[7] += 500
	expect.Warned(t, expect.Value(CalibrateError(t.Context(), track.Tracks{moving}))(t).Warnings, "lay still")
	expect.Warned(t, expect.Value(CalibrateError(t.Context(), track.Tracks{wild}))(t).Warnings, "outliers")
	expect.Refusal(CalibrateError(t.Context(), track.Tracks{wild}, CalibrateOptions{Class: "satellites"}))(t, "satellites")
	clear(moving.X)
	clear(moving.Y)
	expect.Refusal(CalibrateError(t.Context(), track.Tracks{moving}))(t, "all the same")
}
