package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/column"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// InstantSpeeds estimates the animal's speed at some moments, given all its fixes. times is as for
// [Predict], so nil means the times of the fixes. The frame has the columns id, time, x and y (and lon
// and lat, if they are known), and speed, speed_low and speed_high in m/s.
//
// The speed is the expected length of the velocity, so its mean over time is that of [MeanSpeed]. The
// length of the expected velocity, from a prediction's VX and VY, is smaller. The 95% interval takes
// the model's parameters as known. The model must have a velocity, as OUF and IOU do.
func InstantSpeeds(ctx context.Context, fit *Fitted, times []float64, options ...PredictOptions) (*table.Frame, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	k, err := fit.kriging(ctx, o.ID)
	if err != nil {
		return nil, err
	}
	asked, err := k.ask(ctx, times)
	if err != nil {
		return nil, err
	}
	const batch = 256
	n := len(asked.sorted)
	batches := (n + batch - 1) / batch
	ctx, task := work.Start(ctx, "Estimating speeds", int64(batches))
	defer task.End()
	velocity, err := k.predict(ctx, fit.estimate.X, asked.sorted, true)
	if errors.Is(err, gauss.ErrNoVelocity) {
		return nil, fmt.Errorf("%w; speed needs a smooth model such as lib.OUF or lib.IOU, and fixes close enough for tauF to be above 0", err)
	}
	if err != nil {
		return nil, err
	}
	position, err := k.predict(ctx, fit.estimate.X, asked.sorted, false)
	if err != nil {
		return nil, err
	}
	speed, low, high := make([]float64, n), make([]float64, n), make([]float64, n)
	err = work.For(ctx, batches, func(_, b int) error {
		defer task.Add(1)
		for i := b * batch; i < min((b+1)*batch, n); i++ {
			x, y, covariance := velocity.X[i], velocity.Y[i], velocity.Covariance.At(i)
			speed[i], low[i], high[i] = gauss.ExpectedLength(x, y, covariance), lengthQuantile(x, y, covariance, 0.025), lengthQuantile(x, y, covariance, 0.975)
			low[i], high[i] = min(low[i], speed[i]), max(high[i], speed[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	path := track.NewPath(k.track, "", fit.Methods())
	path.T, path.X, path.Y = asked.times, asked.arrange(position.X), asked.arrange(position.Y)
	columns, crs := table.FrameColumns(path.Frame())
	speeds := func(name string, values []float64) column.Column {
		return column.OfValues(name, column.Numbers, "m/s", asked.arrange(values))
	}
	frame := table.FrameOf(append(columns, speeds("speed", speed), speeds("speed_low", low), speeds("speed_high", high)), crs)
	frame.Warnings = fit.pathWarnings(k.track, asked.sorted)
	frame.Notes = slices.DeleteFunc(slices.Clone(fit.Notes), func(note string) bool { return !track.Mentions(note, "below the sampling interval") })
	return frame, nil
}

// lengthQuantile returns the length that a normal vector stays below with probability p.
func lengthQuantile(x, y float64, c gauss.Symmetric, p float64) float64 {
	mean, spread := math.Hypot(x, y), math.Sqrt(c.XX+c.YY)
	if !(spread > 1e-9*mean) {
		return mean
	}
	// Given the part across the mean, the part along it is normal. The first is integrated over.
	sin, cos := math.Sincos(math.Atan2(y, x))
	across := max(sin*sin*c.XX-2*sin*cos*c.XY+cos*cos*c.YY, 1e-12*spread*spread)
	slope := (sin*cos*(c.YY-c.XX) + (cos*cos-sin*sin)*c.XY) / across
	along := math.Sqrt(2 * max(spread*spread-across-slope*slope*across, 1e-12*spread*spread))
	excess := func(radius float64) (float64, error) {
		const nodes = 24
		step := 2 * math.Asin(min(5*math.Sqrt(across)/radius, 1)) / nodes
		var sum float64
		for k := range nodes {
			sin, cos := math.Sincos((float64(k) - (nodes-1)/2.0) * step)
			u, chord := radius*sin, radius*cos
			sum += chord * math.Exp(-u*u/(2*across)) * (math.Erf((chord-mean-slope*u)/along) + math.Erf((chord+mean+slope*u)/along))
		}
		// On this scale the probability is nearly a straight line.
		return math.Erfinv(min(max(sum*step/math.Sqrt(2*math.Pi*across)-1, -0.99999), 0.99999)) - math.Erfinv(2*p-1), nil
	}
	low, high := max(mean-3*spread, spread/1000), mean+3*spread
	atLow, _ := excess(low)
	atHigh, _ := excess(high)
	radius, _ := num.Crossing(excess, low, atLow, high, atHigh, 1e-3)
	return radius
}
