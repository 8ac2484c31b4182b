package display

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterPicture(profileFigure) }

// Surface draws a fit's profile likelihood over two of its parameters, with the 50%, 95% and 99%
// confidence regions and the estimate. At each point the other parameters are at their best.
func Surface(ctx context.Context, fit lib.Profiler, x, y string) (*Figure, error) {
	return drawProfile(ctx, fit, x, y)
}

// Profile draws a fit's profile likelihood over one of its parameters. The 95% interval is where
// the curve is within 1.92 of its peak. The fit's own estimate and interval are marked, to compare.
func Profile(ctx context.Context, fit lib.Profiler, name string) (*Figure, error) {
	return drawProfile(ctx, fit, name)
}

func drawProfile(ctx context.Context, fit lib.Profiler, names ...string) (*Figure, error) {
	if isNilPointer(fit) {
		return nil, errors.New("the fit is nil; get one from a function such as lib.Fit")
	}
	profile, err := fit.Profile(ctx, names...)
	if err != nil {
		return nil, err
	}
	figure := profileFigure(profile)
	if err := figure.Err(); err != nil {
		return nil, err
	}
	return figure, nil
}

func profileFigure(profile *lib.Profile) *Figure {
	if profile == nil || len(profile.Axes) < 1 || len(profile.Axes) > 2 {
		return failedf("only a profile over one or two parameters can be drawn")
	}
	points := 1
	for _, a := range profile.Axes {
		if points *= len(a.Values); len(a.Values) < 2 || !slices.IsSorted(a.Values) {
			return failedf("the profile needs two or more ascending values of %q", a.Name)
		}
	}
	if points != len(profile.LogLik) {
		return failedf("the profile has %d log-likelihoods for %d points", len(profile.LogLik), points)
	}
	label := "Relative log-likelihood"
	if profile.Restricted {
		label = "Relative log-likelihood (REML)"
	}
	draw := profileCurve
	if len(profile.Axes) == 2 {
		draw = profileSurface
	}
	return newFigure(draw(profile, label)).warn(profile.Warnings...)
}

func profileAxis(a lib.ProfileAxis) canvas.Axis {
	result := canvas.Axis{Label: a.Name, Unit: a.Estimate.Unit, Low: a.Values[0], High: a.Values[len(a.Values)-1]}
	if a.Logarithmic {
		result.Scale = canvas.LogScale
	}
	return result
}

// profileDepth is how far below the maximum the pictures reach.
const profileDepth = 8

func profileCurve(profile *lib.Profile, label string) *canvas.Panel {
	const cut = -1.920729410347062 // half the 95% point of chi-squared with one degree of freedom
	a := profile.Axes[0]
	p := canvas.NewPanel(profile.Title, profileAxis(a), canvas.Axis{Label: label, Low: -0.8 * profileDepth, High: 0.4})
	if e := a.Estimate; e.Low < e.High {
		p.VSpan(max(e.Low, p.X.Low), min(e.High, p.X.High), canvas.Pen{Colour: canvas.Hue(1), Label: "The fit's 95% interval"})
	}
	p.HLine(cut, canvas.Pen{Colour: canvas.Grey, Dash: canvas.Dashed, Label: "95% cut-off"})
	if value := a.Estimate.Value; p.X.Low <= value && value <= p.X.High {
		p.VLine(value, canvas.Pen{Colour: canvas.Hue(1), Width: 1.4, Label: "Estimate"})
	}
	p.Line(refineNodes(a), refineValues(profile.LogLik), canvas.Pen{Colour: canvas.Hue(0), Width: 2, Label: "Profile"})
	return p
}

func profileSurface(profile *lib.Profile, label string) *canvas.Panel {
	x, y := profile.Axes[0], profile.Axes[1]
	p := canvas.NewPanel(profile.Title, profileAxis(x), profileAxis(y))
	p.Aspect = 0.8
	surface := canvas.Field{X: refineNodes(x), Y: refineNodes(y)}
	var rows [][]float64
	for row := range slices.Chunk(profile.LogLik, len(x.Values)) {
		rows = append(rows, refineValues(row))
	}
	surface.Z = make([]float64, len(surface.X)*len(surface.Y))
	column := make([]float64, len(rows))
	for i := range surface.X {
		for j, row := range rows {
			column[j] = row[i]
		}
		for j, value := range refineValues(column) {
			surface.Z[j*len(surface.X)+i] = value
		}
	}
	p.Heat(surface, canvas.ColourScale{Label: label, Ramp: canvas.Blues[:5], Low: -profileDepth, High: 0})
	for i, level := range []float64{0.5, 0.95, 0.99} {
		// With two degrees of freedom, half the chi-squared quantile is −ln(1 − level).
		p.Contour(surface, math.Log1p(-level), canvas.Pen{Width: []float64{1, 1.8, 1}[i], Dash: [][]float64{canvas.Dashed, nil, canvas.Dotted}[i],
			Label: fmt.Sprintf("%.0f%%", 100*level)})
	}
	// An estimate of 0 or ∞ is marked on the edge beyond which it lies.
	atX, atY := min(max(x.Estimate.Value, p.X.Low), p.X.High), min(max(y.Estimate.Value, p.Y.Low), p.Y.High)
	mark := canvas.Pen{Colour: canvas.Hue(1), Width: 9, Label: "Estimate"}
	if atX != x.Estimate.Value || atY != y.Estimate.Value {
		mark.Label = "Estimate (off the scale)"
	}
	p.Points([]float64{atX}, []float64{atY}, mark)
	return p
}

// refinement is the number of steps drawn for each that was computed.
const refinement = 4

func refineNodes(a lib.ProfileAxis) []float64 {
	scale := profileAxis(a).Scale
	nodes := []float64{a.Values[0]}
	for i, to := range a.Values[1:] {
		from := scale.Forward(a.Values[i])
		for k := 1.0; k < refinement; k++ {
			nodes = append(nodes, scale.Inverse(from+k/refinement*(scale.Forward(to)-from)))
		}
		nodes = append(nodes, to)
	}
	return nodes
}

// refineValues interpolates a log-likelihood by parabolas, which it nearly is. Each step takes the
// gentler of the curvatures at its ends, so that a cliff further off raises no false ridge.
func refineValues(values []float64) []float64 {
	bend := func(i int) float64 {
		if i = min(max(i, 1), len(values)-2); i < 1 {
			return 0
		}
		return values[i-1] - 2*values[i] + values[i+1]
	}
	refined := []float64{values[0]}
	for i, to := range values[1:] {
		var curvature float64
		if left, right := bend(i), bend(i+1); left*right > 0 {
			curvature = math.Copysign(min(math.Abs(left), math.Abs(right)), left)
		}
		for k := 1.0; k < refinement; k++ {
			u := k / refinement
			refined = append(refined, min(values[i]+u*(to-values[i])-curvature*u*(1-u)/2, 0))
		}
		refined = append(refined, to)
	}
	return refined
}
