package display

import (
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterPicture(func(v *lib.EmpiricalVariogram) *Figure { return Variogram(v) })
}

const (
	// shortLagSteps is how many steps the zoom of the usual picture spans.
	shortLagSteps = 12
	// variogramBins is the most lags that a panel shows. More are merged.
	variogramBins = 240
	// curvePoints is the number of lags at which a model is drawn in a panel.
	curvePoints = 100
)

// Variogram draws a variogram with its 95% intervals, in two panels: the short lags, which show
// whether velocity persists, and those up to half the longest, which show whether there is a range.
// Beyond that, too few pairs are left for a reliable estimate.
//
// Models are drawn over it, each with its interval. They may be fits of any model, a ranking or
// another slice of fits, variogram regressions, or a model at given parameters:
//
//	display.Variogram(v, fit, lib.OU().With(lib.Params{"tauH": 5 * lib.Day, "variance": 2e7}))
func Variogram(v *lib.EmpiricalVariogram, models ...any) *Figure {
	if err := v.Check(); err != nil {
		return failed(err)
	}
	short, long := v.Lag[min(shortLagSteps, len(v.Lag)-1)], v.Lag[len(v.Lag)-1]
	// A variogram that was cut off at a MaxLag still has pairs to spare at its end.
	const fewPerAnimal = 4
	if v.DOF[len(v.DOF)-1] < fewPerAnimal*float64(len(v.IDs)) {
		long /= 2
	}
	if 3*short > long {
		return variogramFigure(v, models, lagWindow{to: max(short, long)})
	}
	return variogramFigure(v, models, lagWindow{title: "Short lags", name: "short", to: short}, lagWindow{title: "Long lags", to: long})
}

// VariogramZoom is [Variogram] in one panel, from 0 to a lag in seconds.
func VariogramZoom(v *lib.EmpiricalVariogram, maxLag float64, models ...any) *Figure {
	if err := v.Check(); err != nil {
		return failed(err)
	}
	if first := firstLag(v); !(maxLag >= first && maxLag > 0) {
		return failedf("the variogram has no lag within %g seconds; its first is %s", maxLag, lib.Seconds.Format(first))
	}
	return variogramFigure(v, models, lagWindow{name: fmt.Sprint(maxLag), to: min(maxLag, v.Lag[len(v.Lag)-1])})
}

// VariogramLog is [Variogram] on logarithmic axes, which show all timescales at once: the slope is 2
// while velocity persists, 1 while the animal diffuses, and 0 once it has crossed its range.
func VariogramLog(v *lib.EmpiricalVariogram, models ...any) *Figure {
	if err := v.Check(); err != nil {
		return failed(err)
	}
	from := 0.9 * firstLag(v)
	return variogramFigure(v, models, lagWindow{scale: canvas.LogScale, from: from, to: v.Lag[len(v.Lag)-1]})
}

// firstLag is the first above 0, if there is one.
func firstLag(v *lib.EmpiricalVariogram) float64 {
	if v.Lag[0] == 0 && len(v.Lag) > 1 {
		return v.Lag[1]
	}
	return v.Lag[0]
}

// lagWindow is the lags of one panel.
type lagWindow struct {
	title, name string // in display.Panels, windows with the same name share their scales
	scale       canvas.AxisScale
	from, to    float64
}

// lattice returns n lags that are evenly spaced on the panel, and end exactly at its edge.
func (w lagWindow) lattice(n int) []float64 {
	span := floats.Span
	if w.scale == canvas.LogScale {
		span = floats.LogSpan
	}
	lags := span(make([]float64, n), w.from, w.to)
	lags[n-1] = w.to
	return lags
}

func variogramFigure(v *lib.EmpiricalVariogram, given []any, windows ...lagWindow) *Figure {
	models, err := variogramModels(given)
	if err != nil {
		return failed(err)
	}
	var panels []*canvas.Panel
	for _, w := range windows {
		p := canvas.NewPanel(w.title, canvas.Axis{Label: "Lag", Unit: lib.Seconds, Scale: w.scale, Zero: true, Window: w.name},
			canvas.Axis{Label: "Semivariance", Unit: lib.SquareMetres, Scale: w.scale, Zero: true})
		if err := w.draw(p, v, models); err != nil {
			return failed(err)
		}
		if len(windows) > 1 {
			p.Aspect = 0.85
		}
		panels = append(panels, p)
	}
	return newFigure(panels...).Title("Variogram of " + v.Name()).warn(v.Warnings...)
}

func (w lagWindow) draw(p *canvas.Panel, v *lib.EmpiricalVariogram, models []lib.VariogramModel) error {
	shown, err := v.Rebin(w.lattice(variogramBins + 1))
	if err != nil {
		return err
	}
	low, high := make([]float64, len(shown.Lag)), make([]float64, len(shown.Lag))
	for i, lag := range shown.Lag {
		estimate := shown.At(lag)
		low[i], high[i] = estimate.Low, estimate.High
	}
	p.Band(shown.Lag, low, high, canvas.Pen{Colour: canvas.SoftInk, Label: "95% interval"})

	p.Y.Low, p.Y.High = w.verticalRange(shown)
	// The longest lag tells a model that depends on more than the lag how long the track is.
	lags := append(w.lattice(curvePoints), v.Lag[len(v.Lag)-1])
	var labels []string
	for i, model := range models {
		curve, err := model.Variogram(lags)
		if err != nil {
			return fmt.Errorf("model %d over the variogram: %w", i+1, err)
		}
		if curve == nil || len(curve.Semivariance) != len(lags) || len(curve.Low) != len(curve.High) {
			return fmt.Errorf("model %d over the variogram does not give one value for each lag", i+1)
		}
		style := canvas.Pen{Colour: canvas.Hue(i), Width: 2, Label: curve.Label}
		if slices.Contains(labels, curve.Label) {
			style.Label = fmt.Sprintf("%s (%d)", curve.Label, i+1)
		}
		labels = append(labels, curve.Label)
		const mostBands = 3 // more would hide the data
		if len(curve.Low) == len(lags) && len(models) <= mostBands {
			p.Band(lags[:curvePoints], curve.Low[:curvePoints], curve.High[:curvePoints], canvas.Pen{Colour: canvas.Faded(style.Colour, 0.7)})
		}
		p.Line(lags[:curvePoints], curve.Semivariance[:curvePoints], style)
	}
	p.Line(shown.Lag, shown.Semivariance, canvas.Pen{Width: 1.2, Label: "Data"})
	if len(shown.Lag) <= 4*shortLagSteps {
		p.Points(shown.Lag, shown.Semivariance, canvas.Pen{Width: 4.5})
	}
	return nil
}

// verticalRange follows the lags that rest on a pair of fixes or more. A wide interval, or a model
// that is far off, runs out of the frame.
func (w lagWindow) verticalRange(v *lib.EmpiricalVariogram) (low, high float64) {
	enough := min(2, slices.Max(v.DOF))
	var sound []float64
	for i, dof := range v.DOF {
		if dof >= enough {
			sound = append(sound, v.Semivariance[i])
		}
	}
	low, high = canvas.Axis{Scale: w.scale, Tight: true, Data: [][]float64{sound}}.Limits()
	if w.scale == canvas.LogScale {
		return low / 2, 3 * high
	}
	return 0, 1.5 * high
}

// variogramModels flattens models and slices of them.
func variogramModels(given []any) ([]lib.VariogramModel, error) {
	const mostModels = 200
	var models []lib.VariogramModel
	for i, value := range given {
		elements := []any{value}
		if list := reflect.ValueOf(value); list.Kind() == reflect.Slice {
			elements = nil
			for _, element := range list.Seq2() {
				elements = append(elements, element.Interface())
			}
		}
		for _, element := range elements {
			model, ok := element.(lib.VariogramModel)
			if !ok {
				return nil, fmt.Errorf("model %d: a value of type %T cannot be drawn over a variogram; give a fit, or a model with values, as in lib.OU().With(params)", i+1, element)
			}
			models = append(models, model)
		}
	}
	if len(models) > mostModels {
		return nil, fmt.Errorf("%d models are too many to draw over a variogram; the limit is %d", len(models), mostModels)
	}
	return models, nil
}
