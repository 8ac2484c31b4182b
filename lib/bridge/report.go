package bridge

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
)

const (
	citeBrownianBridge  = "Horne, J. S., Garton, E. O., Krone, S. M. and Lewis, J. S. (2007). Analyzing animal movements using Brownian bridges. Ecology 88, 2354–2363."
	citeDynamicBridge   = "Kranstauber, B., Kays, R., LaPoint, S. D., Wikelski, M. and Safi, K. (2012). A dynamic Brownian bridge movement model to estimate utilization distributions for heterogeneous animal movement. Journal of Animal Ecology 81, 738–746."
	citeBivariateBridge = "Kranstauber, B., Safi, K. and Bartumeus, F. (2014). Bivariate Gaussian bridges: directional factorization of diffusion in Brownian bridge models. Movement Ecology 2, 5."
)

// Table summarises the fit.
func (b *Bridge) Table() *table.Table {
	if err := b.Check(); err != nil {
		return &table.Table{Title: "Bridge", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(b.Track.Name()+": "+b.Options.String(), "Quantity", "Estimate")
	parallel, orthogonal := b.typicalSDs()
	prefix := "Motion sd"
	if b.Options.Window != 0 {
		prefix = "Median motion sd"
	}
	if b.Options.Bivariate {
		tab.Add(prefix+", parallel", parallel)
		tab.Add(prefix+", orthogonal", orthogonal)
		b.addDirectionality(tab)
	} else {
		tab.Add(prefix, parallel)
	}
	if b.Options.Window == 0 {
		tab.Add("Log-likelihood", table.Decimal{Value: b.LogLik, Places: 2})
	}
	used := len(slices.DeleteFunc(slices.Clone(b.Used), func(used bool) bool { return !used }))
	tab.Notes = append(tab.Notes, fmt.Sprintf("%s The distribution uses %s of %s segments.",
		b.errorSentence(), words.Count(used), words.Count(len(b.Used))))
	if g := b.gaps(); g.Count > 0 && b.gapWarning() == nil {
		tab.Notes = append(tab.Notes, fmt.Sprintf("%s. Set MaxGap to leave gaps out.", g))
	}
	tab.Warnings = b.Warnings
	return tab
}

// Param returns "parallel" or "orthogonal", the motion standard deviation along the steps or across
// them, or "directionality". For a dynamic model these are medians over the segments. The names of the
// rows of Table work too. Any other name panics, which stops a cell at that line.
func (b *Bridge) Param(name string) table.Estimate {
	if err := b.Check(); err != nil {
		panic(err)
	}
	switch parallel, orthogonal := b.typicalSDs(); name {
	case "parallel":
		return parallel
	case "orthogonal":
		return orthogonal
	case "directionality":
		return table.PointEstimate(b.SummariseDirectionality(0).Median, table.Unitless)
	}
	return result.Param(b, name)
}

// typicalSDs returns the estimates of a static model, or the medians of a dynamic one.
func (b *Bridge) typicalSDs() (parallel, orthogonal table.Estimate) {
	parallel, orthogonal = b.ParallelSD, b.OrthogonalSD
	if b.Options.Window != 0 {
		parallel.Value, orthogonal.Value = num.Median(b.Parallel), num.Median(b.Orthogonal)
	}
	return parallel, orthogonal
}

func (b *Bridge) addDirectionality(tab *table.Table) {
	summary := b.SummariseDirectionality(0)
	if summary.Segments == 0 {
		return
	}
	if b.Options.Window == 0 {
		tab.Add("Directionality", summary.Median)
	} else {
		tab.Add("Median directionality", summary.Median)
		tab.Add("Share of segments above the Brownian band", summary.Above)
		tab.Add("Share below it", summary.Below)
	}
	_, high := b.BrownianBand()
	tab.Notes = append(tab.Notes, fmt.Sprintf("Brownian motion gives a directionality within ±%s, 95%% of the time.", table.FormatNumber(high)))
}

// Segments lists every segment with its estimates, for saving as CSV.
func (b *Bridge) Segments() *table.Table {
	if b.Check() != nil {
		return b.Table()
	}
	tab := table.NewTable(b.Track.Name()+": segments", "segment", "start", "duration", "parallel", "orthogonal", "directionality", "used")
	for i, index := range b.Directionality() {
		var start any = b.Track.Time(i)
		if b.Track.Elapsed {
			start = table.Seconds.Of(b.Track.T[i])
		}
		tab.Add(i, start, table.Seconds.Of(b.duration(i)),
			metresPerRootSecond.Of(b.Parallel[i]), metresPerRootSecond.Of(b.Orthogonal[i]), index, b.Used[i])
	}
	return tab
}

// Methods says how the bridge was fitted.
func (b *Bridge) Methods() result.Methods {
	if b == nil {
		return result.Methods{}
	}
	return b.Provenance
}

func (b *Bridge) describe() result.Methods {
	o := b.Options
	sources, citations := "Horne et al. 2007", []string{citeBrownianBridge}
	if o.Window != 0 {
		sources, citations = sources+"; Kranstauber et al. 2012", append(citations, citeDynamicBridge)
	}
	if o.Bivariate {
		sources, citations = sources+"; Kranstauber et al. 2014", append(citations, citeBivariateBridge)
	}
	text := fmt.Sprintf("We fitted a %s (%s) to the %s of %s, by maximising the likelihood of every second fix given its neighbours.",
		o.kind(), sources, words.Fixes(b.Track.Len()), b.Track.Name())
	if o.Window != 0 {
		text += fmt.Sprintf(" Changes in the motion variance were chosen by BIC in a sliding window of %d fixes, with margins of %d.", o.Window, o.Margin)
	}
	text += " " + b.errorSentence()
	if o.MaxGap > 0 && !math.IsInf(o.MaxGap, 1) {
		text += fmt.Sprintf(" Segments longer than %s were left out of the distribution.", table.Seconds.Format(o.MaxGap))
	}
	return result.NewMethods(text, citations...)
}

func (b *Bridge) errorSentence() string {
	switch o := b.Options; {
	case o.errorByFix():
		_, summary, _, _ := movement.FixVariances(b.Track, o.LocationError)
		return fmt.Sprintf("Each fix had its own circular location error, from %s.", summary)
	case o.Errors != nil:
		return fmt.Sprintf("Each fix had its own location error, with a median sd of %s.", table.Metres.Format(num.Median(o.Errors)))
	case o.commonError() > 0:
		return fmt.Sprintf("The location error had an sd of %s on each axis.", table.Metres.Format(o.commonError()))
	}
	return "The fixes were taken as exact."
}
