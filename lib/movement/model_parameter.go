package movement

import (
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// Parameter declares one parameter of your own model: its name, and the values it may take.
type Parameter struct{ spec gauss.Param }

// Timescale declares a positive duration in seconds. A fit looks for it between the sampling
// interval and the length of the track, and well beyond both.
func Timescale(name string) Parameter {
	return Parameter{gauss.Param{Name: name, Unit: string(table.Seconds), Kind: gauss.Timescale}}
}

// Positive declares a number above zero. A fit first looks for it within a few decades of 1.
func Positive(name string) Parameter {
	return Parameter{gauss.Param{Name: name, Kind: gauss.Positive}}
}

// Between declares a number strictly between low and high.
func Between(name string, low, high float64) Parameter {
	return Parameter{gauss.Param{Name: name, Kind: gauss.Between, Low: low, High: high}}
}

// Real declares a number of either sign. A fit first looks for it within a few units of 0.
func Real(name string) Parameter { return Parameter{gauss.Param{Name: name, Kind: gauss.Real}} }

// From makes a fit start its search at a value, as in lib.Timescale("period").From(lib.Day). It helps
// where the likelihood has several peaks, or the value is far from where a fit first looks.
func (p Parameter) From(start float64) Parameter {
	p.spec.Start, p.spec.HasStart = start, true
	return p
}

// Name returns the parameter's name.
func (p Parameter) Name() string { return p.spec.Name }
