package movement

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

func TestLengthQuantilesMatchRayleighAndRandomDraws(t *testing.T) {
	random := work.Rand(1, 0)
	for _, p := range []float64{0.025, 0.975} {
		fitRelative(t, "Rayleigh's quantile", lengthQuantile(0, 0, gauss.Symmetric{XX: 4, YY: 4}, p), 2*math.Sqrt(-2*math.Log(1-p)), 0.003)
		for range 25 {
			const draws = 20_000
			c := gauss.Ellipse(1, expect.LogUniform(random, 0.01, 1), 3*random.Float64())
			x, y := expect.LogUniform(random, 0.01, 100), -expect.LogUniform(random, 0.01, 100)
			radius, within := lengthQuantile(x, y, c, p), 0.0
			for range draws {
				if dx, dy := c.Draw(random); math.Hypot(x+dx, y+dy) < radius {
					within++
				}
			}
			expect.Near(t, "the share of draws within the quantile", within/draws, p, 4*math.Sqrt(p*(1-p)/draws))
		}
	}
}

func TestInstantSpeedsCoverTheTrueSpeedAndAverageToMeanSpeed(t *testing.T) {
	// A second position, a second later, gives the true speed. It is taken at a different place in each gap.
	var times, moments []float64
	for hour := range 2000 {
		_, part := math.Modf(float64(hour) * math.Phi)
		moment := float64(hour)*table.Hour + 2 + part*(table.Hour-4)
		times, moments = append(times, float64(hour)*table.Hour, moment, moment+1), append(moments, moment)
	}
	path := expect.Value(Simulate(t.Context(), OUF(), Params{"tauH": table.Day, "tauF": table.Hour, "variance": 1e6, "elongation": 2, "angle": 1}, times))(t)
	fixes := *path
	fixes.T, fixes.X, fixes.Y = nil, nil, nil
	for i := 0; i < len(times); i += 3 {
		fixes.T, fixes.X, fixes.Y = append(fixes.T, path.T[i]), append(fixes.X, path.X[i]), append(fixes.Y, path.Y[i])
	}
	fit := fitOrFail(t, &fixes, OUF())
	frame := expect.Value(InstantSpeeds(t.Context(), fit, moments))(t)
	speed, low, high := expect.Must(frame.Column("speed")), expect.Must(frame.Column("speed_low")), expect.Must(frame.Column("speed_high"))
	var speeds tally
	truths := make([]float64, len(moments))
	for i := range moments {
		truths[i] = math.Hypot(path.X[3*i+2]-path.X[3*i+1], path.Y[3*i+2]-path.Y[3*i+1])
		speeds.add(table.Estimate{Value: speed[i], Low: low[i], High: high[i]}, truths[i])
	}
	t.Logf("%g intervals are too high and %g too low, of %d", speeds.above, speeds.below, len(moments))
	expect.Near(t, "the share of misses", (speeds.above+speeds.below)/float64(len(moments)), 0.05, 0.015)
	fitRelative(t, "the mean speed", stat.Mean(speed, nil), stat.Mean(truths, nil), 0.025)
	fitRelative(t, "MeanSpeed", stat.Mean(speed, nil), expect.Value(MeanSpeed(t.Context(), fit))(t).Speed.Value, 0.01)

	shuffled := expect.Value(InstantSpeeds(t.Context(), fit, []float64{moments[9], moments[2], moments[9]}))(t)
	fitRelative(t, "a speed asked for out of order", expect.Must(shuffled.Column("speed"))[1], speed[2], 1e-6)
	expect.Refusal(InstantSpeeds(t.Context(), fitOrFail(t, &fixes, OU()), nil))(t, "lib.OUF")
}
