package lib

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/saved"
)

const (
	citeBrownianBridge  = "Horne, J. S., Garton, E. O., Krone, S. M. and Lewis, J. S. (2007). Analyzing animal movements using Brownian bridges. Ecology 88, 2354–2363."
	citeDynamicBridge   = "Kranstauber, B., Kays, R., LaPoint, S. D., Wikelski, M. and Safi, K. (2012). A dynamic Brownian bridge movement model to estimate utilization distributions for heterogeneous animal movement. Journal of Animal Ecology 81, 738–746."
	citeBivariateBridge = "Kranstauber, B., Safi, K. and Bartumeus, F. (2014). Bivariate Gaussian bridges: directional factorization of diffusion in Brownian bridge models. Movement Ecology 2, 5."
)

// Table sums up the fit.
func (b *Bridge) Table() *Table {
	if err := b.Check(); err != nil {
		return &Table{Title: "Bridge", Warnings: []string{err.Error()}}
	}
	table := NewTable(b.Track.name()+": "+b.Options.String(), "Quantity", "Estimate")
	parallel, orthogonal := b.ParallelSD, b.OrthogonalSD
	prefix := "Motion sd"
	if b.Options.Window != 0 {
		prefix = "Median motion sd"
		parallel.Value, orthogonal.Value = medianIgnoringNaN(b.Parallel), medianIgnoringNaN(b.Orthogonal)
	}
	if b.Options.Bivariate {
		table.Add(prefix+", parallel", parallel)
		table.Add(prefix+", orthogonal", orthogonal)
		b.addDirectionality(table)
	} else {
		table.Add(prefix, parallel)
	}
	if b.Options.Window == 0 {
		table.Add("Log-likelihood", Decimal{b.LogLik, 2})
	}
	used := len(slices.DeleteFunc(slices.Clone(b.Used), func(used bool) bool { return !used }))
	table.Notes = append(table.Notes, fmt.Sprintf("%s The distribution uses %s of %s segments.",
		b.Options.errorSentence(), formatCount(used), formatCount(len(b.Used))))
	if g := b.gaps(); g.count > 0 && b.gapWarning() == nil {
		table.Notes = append(table.Notes, fmt.Sprintf("%s; MaxGap leaves gaps out.", g))
	}
	table.Warnings = b.Warnings
	return table
}

func (b *Bridge) addDirectionality(table *Table) {
	summary := b.SummariseDirectionality(0)
	if summary.Segments == 0 {
		return
	}
	if b.Options.Window == 0 {
		table.Add("Directionality", summary.Median)
	} else {
		table.Add("Median directionality", summary.Median)
		table.Add("Share of segments above the Brownian band", summary.Above)
		table.Add("Share below it", summary.Below)
	}
	_, high := b.BrownianBand()
	table.Notes = append(table.Notes, fmt.Sprintf("Brownian motion gives a directionality within ±%s, 95%% of the time.", FormatNumber(high)))
}

// String returns the table as plain text.
func (b *Bridge) String() string { return b.Table().String() }

// HTML returns the table for a notebook.
func (b *Bridge) HTML() string { return b.Table().HTML() }

// Segments lists every segment with its estimates, for saving as CSV.
func (b *Bridge) Segments() *Table {
	if b.Check() != nil {
		return b.Table()
	}
	table := NewTable(b.Track.name()+": segments", "segment", "start", "duration", "parallel", "orthogonal", "directionality", "used")
	for i, index := range b.Directionality() {
		var start any = b.Track.Time(i)
		if b.Track.Elapsed {
			start = Quantity{b.Track.T[i], Seconds}
		}
		table.Add(i, start, Quantity{b.duration(i), Seconds},
			Quantity{b.Parallel[i], metresPerRootSecond}, Quantity{b.Orthogonal[i], metresPerRootSecond}, index, b.Used[i])
	}
	return table
}

// Methods says how the bridge was fitted.
func (b *Bridge) Methods() Methods {
	if b == nil {
		return Methods{}
	}
	return b.Provenance
}

func (b *Bridge) describe() Methods {
	o := b.Options
	sources, citations := "Horne et al. 2007", []string{citeBrownianBridge}
	if o.Window != 0 {
		sources, citations = sources+"; Kranstauber et al. 2012", append(citations, citeDynamicBridge)
	}
	if o.Bivariate {
		sources, citations = sources+"; Kranstauber et al. 2014", append(citations, citeBivariateBridge)
	}
	text := fmt.Sprintf("We fitted a %s (%s) to the %s of %s, by maximising the likelihood of every second fix given its neighbours.",
		o.kind(), sources, countFixes(b.Track.Len()), b.Track.name())
	if o.Window != 0 {
		text += fmt.Sprintf(" Changes in the motion variance were chosen by BIC in a sliding window of %d fixes, with margins of %d.", o.Window, o.Margin)
	}
	text += " " + o.errorSentence()
	if o.MaxGap > 0 && !math.IsInf(o.MaxGap, 1) {
		text += fmt.Sprintf(" Segments longer than %s were left out of the distribution.", Seconds.Format(o.MaxGap))
	}
	return newMethods(text, citations...)
}

func (o BridgeOptions) errorSentence() string {
	switch {
	case o.Errors != nil:
		return fmt.Sprintf("Each fix had its own location error, with a median sd of %s.", Metres.Format(medianIgnoringNaN(o.Errors)))
	case o.Error > 0:
		return fmt.Sprintf("The location error had an sd of %s on each axis.", Metres.Format(o.Error))
	}
	return "The fixes were taken as exact."
}

var bridgeFormat = saved.Format{Kind: "Bridge", Version: 1}

// Save writes the fit, with its track, to a file that [LoadBridge] opens.
func (b *Bridge) Save(path string) error {
	if err := b.Check(); err != nil {
		return err
	}
	return bridgeFormat.Save(path, b)
}

// LoadBridge opens a file that [Bridge.Save] wrote.
func LoadBridge(path string) (*Bridge, error) { return loadSaved(path, bridgeFormat, (*Bridge).Check) }
