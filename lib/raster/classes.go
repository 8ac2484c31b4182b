package raster

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/words"
)

// RasterClass is one class of a categorical raster, such as forest in a map of land cover.
type RasterClass struct {
	Value  float64 // what the class's cells hold
	Name   string
	Colour string // as "#rrggbb", if the raster's file gives one
}

// Classes returns the classes of a categorical raster, in order of value. It returns nil for a raster
// of a quantity, such as height. A raster is categorical if its file names or colours its classes, or if
// it comes from [Raster.WithClasses] or [Raster.Reclassify].
func (r *Raster) Classes() (classes []RasterClass) {
	if r.empty() {
		return nil
	}
	for _, class := range r.classes {
		classes = append(classes, RasterClass{class.Value, r.ClassName(class.Value), class.Colour})
	}
	return classes
}

// ClassName returns the name of the class with a value. A value that has no name is written as a
// number, and NaN gives "".
func (r *Raster) ClassName(value float64) string {
	if math.IsNaN(value) || r.empty() {
		return ""
	}
	if name := r.class(value).Name; name != "" {
		return name
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

func (r *Raster) class(value float64) gis.Class {
	if i, ok := slices.BinarySearchFunc(r.classes, value, func(c gis.Class, value float64) int { return cmp.Compare(c.Value, value) }); ok {
		return r.classes[i]
	}
	return gis.Class{Value: value}
}

// WithClasses returns the same cells as a categorical raster, whose classes have the given names:
//
//	cover, err = cover.WithClasses(map[int]string{10: "forest", 30: "grassland", 80: "water"})
//
// A value that is not in the list is a class too, and its number is its name. With nil in place
// of the list, the result is a raster of a quantity.
func (r *Raster) WithClasses(names map[int]string) (*Raster, error) {
	if err := r.Err(); err != nil {
		return nil, err
	}
	named := *r
	named.classes = nil
	for _, value := range slices.Sorted(maps.Keys(names)) {
		named.classes = append(named.classes, gis.Class{Value: float64(value), Name: names[value], Colour: r.class(float64(value)).Colour})
	}
	return &named, nil
}

// ClassRule tells [Raster.Reclassify] which cells belong to a new class: those that hold one of
// Values, and those from From up to, but not including, To.
type ClassRule struct {
	Name     string
	Values   []float64
	From, To float64 // math.Inf gives a range that is open at one end
}

// Reclassify returns a categorical raster, in which each cell has the class of the first rule that
// it meets. The classes are numbered from 1 in the order of the rules, and rules with the same name
// make one class. A cell that meets no rule has no data.
func (r *Raster) Reclassify(name string, rules ...ClassRule) (*Raster, error) {
	if err := r.Err(); err != nil {
		return nil, err
	}
	if len(rules) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, `%s: give a rule for each new class, such as lib.ClassRule{Name: "low", From: 0, To: 500}`, r.name)
	}
	rules = slices.Clone(rules)
	var names []string
	numbers := make([]float64, len(rules))
	for i, rule := range rules {
		if rule.Name == "" || !(rule.From < rule.To || rule.From == 0 && rule.To == 0 && len(rule.Values) > 0) {
			return nil, fault.Errorf(fault.ErrBadOption, "%s: rule %d needs a Name, and either Values or a From that is below its To", r.name, i+1)
		}
		names = words.AppendDistinct(names, rule.Name)
		rules[i].Values, numbers[i] = slices.Clone(rule.Values), float64(slices.Index(names, rule.Name)+1)
	}
	out := r.derived(cmp.Or(name, r.name), r.name+", reclassified", r.cells.Recode(func(value float64) float64 {
		for i, rule := range rules {
			if value >= rule.From && value < rule.To || slices.Contains(rule.Values, value) {
				return numbers[i]
			}
		}
		return math.NaN()
	}))
	for i, name := range names {
		out.classes = append(out.classes, gis.Class{Value: float64(i + 1), Name: name})
	}
	return out, nil
}

// Presence returns a raster that is 1 in the named classes and 0 in the others. Its
// [Raster.MovingMean] is the share of those classes around each cell.
func (r *Raster) Presence(classes ...string) (*Raster, error) {
	if err := r.Err(); err != nil {
		return nil, err
	}
	if r.classes == nil || len(classes) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: Presence needs a categorical raster and the name of a class; WithClasses names the classes", r.name)
	}
	var names []string
	var values []float64
	for _, class := range r.Classes() {
		if names = words.AppendDistinct(names, class.Name); slices.Contains(classes, class.Name) {
			values = append(values, class.Value)
		}
	}
	for _, name := range classes {
		if !slices.Contains(names, name) {
			return nil, fault.Errorf(fault.ErrUnknownName, "%s has no class %q; the classes are %s", r.name, name, words.Quote(names))
		}
	}
	name := strings.Join(classes, " or ")
	return r.derived(name, fmt.Sprintf("%s in %s", name, r.name), r.cells.Recode(isAmong(values))), nil
}

// isAmong returns a function that is 1 for the values and 0 for all others.
func isAmong(values []float64) func(float64) float64 {
	return func(value float64) float64 {
		if slices.Contains(values, value) {
			return 1
		}
		return 0
	}
}
