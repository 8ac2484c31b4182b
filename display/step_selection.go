package display

import (
	"slices"

	"spoor/lib"
)

// SelectionStrength draws the relative selection strength of a step-selection fit along one covariate, with its 95% interval
// and on a logarithmic scale. Each value of a variable that the covariate interacts with gets a colour. See [lib.SSF.RSS].
func SelectionStrength(fit *lib.SSF, covariate string) *Figure {
	frame, err := fit.RSS(covariate)
	if err != nil {
		return failed(err)
	}
	by := slices.DeleteFunc(frame.Names()[1:], func(name string) bool { return name == "rss" || name == "rss_low" || name == "rss_high" })
	if len(by) > 3 {
		return failedf("%s interacts with %d variables, and one picture shows at most 3; choose rows of fit.RSS and draw them with display.Chart", covariate, len(by))
	}
	var few bool
	for _, v := range fit.Variables {
		isFew := v.Levels != nil || len(v.Values) <= 6
		few = few || isFew && v.Name == covariate
		if v.Levels != nil || !slices.Contains(by, v.Name) && (v.Name != covariate || !isFew) {
			continue
		}
		values, _ := frame.Column(v.Name) // the frame has it, as numbers
		labels, levels := make([]string, len(values)), []string{}
		for i, value := range values {
			if labels[i] = lib.Unitless.Format(value); !slices.Contains(levels, labels[i]) {
				levels = append(levels, labels[i])
			}
		}
		if frame, err = frame.With(v.Name, labels); err == nil {
			frame, err = frame.WithLevels(v.Name, levels...)
		}
		if err != nil {
			return failed(err)
		}
	}
	by = append(by, "", "", "")
	return Chart(frame, covariate, "rss", ChartOptions{Colour: by[0], Panels: by[1], PanelRows: by[2], Points: few, Intervals: few, Lines: !few, Band: !few}).
		LogY().YAxis("Relative selection strength")
}

// UsedHabitat draws, for each covariate, the habitat in which held-out steps ended against that which the model predicted.
// If the model is right, the used shares lie within the predicted intervals. They differ from the available shares if there is selection.
func UsedHabitat(v *lib.SSFValidation) *Figure {
	if err := v.Check(); err != nil {
		return failed(err)
	}
	var panels []*Figure
	for rest := v.Habitat; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Covariate == rest[0].Covariate {
			n++
		}
		panels, rest = append(panels, habitatPanel(rest[:n])), rest[n:]
	}
	if len(panels) > 1 {
		return Panels(2, panels...).warn(v.Warnings...)
	}
	return panels[0].warn(v.Warnings...)
}

func habitatPanel(bins []lib.SSFHabitatBin) *Figure {
	var kinds, classes, levels []string
	var values []float64
	var shares []lib.Estimate
	for _, b := range bins {
		kinds, levels = append(kinds, "available", "predicted", "used"), append(levels, b.Class)
		classes, values = append(classes, b.Class, b.Class, b.Class), append(values, b.Value, b.Value, b.Value)
		shares = append(shares, lib.Estimate{Value: b.Available, Low: b.Available, High: b.Available}, b.Predicted, lib.Estimate{Value: b.Used, Low: b.Used, High: b.Used})
	}
	few := bins[0].Class != ""
	frame, err := lib.NewFrame("class", classes, "value", values, "habitat", kinds, "share", shares)
	x := "value"
	if few && err == nil {
		x = "class"
		frame, err = frame.WithLevels(x, levels...)
	}
	if err != nil {
		return failed(err)
	}
	return Chart(frame, x, "share", ChartOptions{Colour: "habitat", Points: few, Intervals: few, Lines: !few, Band: !few}).
		XAxis(bins[0].Covariate).YAxis("Share of steps")
}
