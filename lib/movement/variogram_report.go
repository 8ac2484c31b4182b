package movement

import (
	"fmt"

	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

const citeVariogram = "Fleming CH, Calabrese JM, Mueller T, Olson KA, Leimgruber P, Fagan WF (2014). From fine-scale foraging to home ranges: a semivariance approach to identifying movement modes across spatiotemporal scales. The American Naturalist 183: E154–E167."

// Table lists every lag, with its interval.
func (v *EmpiricalVariogram) Table() *table.Table {
	if err := v.Check(); err != nil {
		return &table.Table{Title: "Variogram", Warnings: []string{err.Error()}}
	}
	return v.table(len(v.Lag))
}

// table lists the first lags only, since the intervals of a million take seconds.
func (v *EmpiricalVariogram) table(lags int) *table.Table {
	tab := table.NewTable("Variogram of "+v.Name(), "Lag", "Semivariance", "DOF")
	for i := range min(lags, len(v.Lag)) {
		tab.Add(table.Seconds.Of(v.Lag[i]), v.estimate(i), v.DOF[i])
	}
	if more := len(v.Lag) - lags; more > 0 {
		tab.Notes = []string{fmt.Sprintf("%s more lags, up to %s, are not shown.", words.Count(more), table.Seconds.Format(v.Lag[len(v.Lag)-1]))}
	}
	tab.Warnings = v.Warnings
	return tab
}

// String lists the first lags as plain text.
func (v *EmpiricalVariogram) String() string {
	if v.Check() != nil {
		return v.Table().String()
	}
	return v.table(10).String()
}

// Methods says how the variogram was estimated.
func (v *EmpiricalVariogram) Methods() result.Methods {
	if v == nil {
		return result.Methods{}
	}
	return v.Provenance
}

func (v *EmpiricalVariogram) describe() result.Methods {
	text := fmt.Sprintf("We estimated the variogram of %s (Fleming et al. 2014) at multiples of %s, with fixes weighted by the time that they cover. Its 95%% intervals are chi-squared, and count only non-overlapping lags as independent.",
		v.Name(), table.Seconds.Format(v.Step))
	if len(v.IDs) > 1 {
		text += " The animals were pooled at each lag in proportion to their degrees of freedom."
	}
	return result.NewMethods(text, citeVariogram)
}
