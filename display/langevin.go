package display

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// Coefficients draws the estimates of Langevin fits side by side, with their 95% intervals: a panel
// for each covariate, and one for γ². The fits are named by what tells them apart: their animals,
// their method or their covariates. [Figure.Names] gives them names of your own:
//
//	display.Coefficients(cows, bulls).Names("Cows", "Bulls")
func Coefficients(fits ...*lib.LangevinFit) *Figure {
	if len(fits) == 0 {
		return failedf("there are no fits to draw; get one from lib.FitLangevin")
	}
	var names []string
	for _, fit := range fits {
		if err := fit.Check(); err != nil {
			return failed(err)
		}
		for _, name := range fit.Names {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	labels := fitLabels(fits)
	var panels []*canvas.Panel
	for _, name := range append(names, "gamma2") {
		p := parameterPanel(fits[0], name, labels)
		for i, fit := range fits {
			if name != "gamma2" && !slices.Contains(fit.Names, name) {
				continue
			}
			e, at, style := fit.Param(name), []float64{float64(i)}, canvas.Pen{Colour: canvas.Hue(i), Width: 2}
			p.ErrorBars(at, []float64{e.Low}, []float64{e.High}, style)
			style.Width = 8
			p.Points(at, []float64{e.Value}, style)
		}
		panels = append(panels, p)
	}
	figure := gridFigure(panelsARow(len(panels)), panels...).Note("Bars are 95% intervals.")
	for i, fit := range fits {
		for _, warning := range fit.Warnings {
			figure = figure.warn(labels[i] + ": " + warning)
		}
	}
	return figure
}

func methodLabel(fit *lib.LangevinFit) string {
	if fit.Robust != nil {
		return string(fit.Method) + ", robust"
	}
	return string(fit.Method)
}

// fitLabels names fits by those of their features that differ, and numbers any that are still alike.
func fitLabels(fits []*lib.LangevinFit) []string {
	labels := make([]string, len(fits))
	for _, feature := range []func(*lib.LangevinFit) string{
		func(fit *lib.LangevinFit) string {
			if len(fit.Tracks) > 2 {
				return fmt.Sprintf("%s and %d more", fit.Tracks[0].ID, len(fit.Tracks)-1)
			}
			return strings.Join(fit.Tracks.IDs(), " and ")
		},
		methodLabel,
		func(fit *lib.LangevinFit) string { return strings.Join(fit.Names, " + ") },
	} {
		if slices.ContainsFunc(fits, func(fit *lib.LangevinFit) bool { return feature(fit) != feature(fits[0]) }) {
			for i, fit := range fits {
				labels[i] = canvas.Join(labels[i], ", ", feature(fit))
			}
		}
	}
	numbered := make([]string, len(fits))
	for i, label := range labels {
		if numbered[i] = cmp.Or(label, methodLabel(fits[i])); slices.Contains(labels[:i], label) || slices.Contains(labels[i+1:], label) {
			numbered[i] += fmt.Sprintf(" (%d)", i+1)
		}
	}
	return numbered
}

// Refinement draws how the estimates of a BBIS fit settled as its nodes and bridges were increased,
// against their final 95% intervals.
func Refinement(fit *lib.LangevinFit) *Figure {
	if err := fit.Check(); err != nil {
		return failed(err)
	}
	if fit.MonteCarlo == nil {
		return failedf("an Euler fit has no bridges to refine; fit by lib.BBIS")
	}
	var nodes []float64
	var bridges []string
	for _, stage := range fit.MonteCarlo.Stages {
		nodes, bridges = append(nodes, float64(stage.Nodes+1)), append(bridges, fmt.Sprint(stage.Bridges))
	}
	var panels []*canvas.Panel
	for j, name := range append(slices.Clone(fit.Names), "gamma2") {
		p, final := parameterPanel(fit, name, nil), fit.Param(name)
		p.X = canvas.Axis{Label: "Euler steps between fixes", Scale: canvas.LogScale}
		var values []float64
		for _, stage := range fit.MonteCarlo.Stages {
			values = append(values, append(slices.Clone(stage.Beta), stage.Gamma2)[j])
		}
		p.Band(nodes, slices.Repeat([]float64{final.Low}, len(nodes)), slices.Repeat([]float64{final.High}, len(nodes)), canvas.Pen{Colour: canvas.Grey})
		p.Line(nodes, values, canvas.Pen{Colour: canvas.Hue(0)})
		p.Points(nodes, values, canvas.Pen{Colour: canvas.Hue(0)})
		panels = append(panels, p)
	}
	return gridFigure(panelsARow(len(panels)), panels...).warn(fit.Warnings...).
		Note(fmt.Sprintf("The bands are the final 95%% intervals. The stages had %s bridges.", strings.Join(bridges, ", ")))
}

func parameterPanel(fit *lib.LangevinFit, name string, categories []string) *canvas.Panel {
	if name == "gamma2" {
		return canvas.NewPanel("Diffusion", canvas.Axis{Names: categories}, canvas.Axis{Label: "γ²", Unit: fit.Gamma2.Unit})
	}
	return canvas.NewPanel(name, canvas.Axis{Names: categories}, canvas.Axis{Label: "β"})
}

// panelsARow keeps four panels square.
func panelsARow(panels int) int {
	if panels == 4 {
		return 2
	}
	return 3
}
