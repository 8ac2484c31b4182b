package engine

import (
	"go/token"
	"strings"
	"unicode"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
)

// Names lists the columns' names.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for j := range columns {
		names[j] = columns[j].Name
	}
	return names
}

// plain spells a name as an expression may: with _ for all that is no letter or digit.
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '_'
	}, name)
}

// Code returns how an expression names a column.
func Code(name string) string {
	if token.IsIdentifier(name) {
		return name
	}
	return `col("` + name + `")`
}

// Find returns the place of the column with this name. Failing that, _ may stand for its spaces and punctuation.
func Find(columns []Column, name string) (int, error) {
	found, count := -1, 0
	for j := range columns {
		if columns[j].Name == name {
			return j, nil
		}
		if plain(columns[j].Name) == name {
			found, count = j, count+1
		}
	}
	switch names := Names(columns); {
	case count == 1:
		return found, nil
	case len(names) == 0:
		return -1, fault.Errorf(fault.ErrUnknownName, "there is no column %q: the frame has no columns", name)
	default:
		return -1, fault.Errorf(fault.ErrUnknownName, "there is no column %q; the nearest name is %q, and the columns are %s", name, nearest(name, names), words.Quote(names))
	}
}

// nearest returns the name that the fewest edits lead to. A name that contains the wanted one is near too.
func nearest(wanted string, names []string) (best string) {
	least, a := -1, []rune(strings.ToLower(wanted[:min(len(wanted), 100)]))
	for _, name := range names {
		lower := strings.ToLower(name)
		costs := Sequence(len(a) + 1)
		for _, r := range lower {
			diagonal := costs[0]
			costs[0]++
			for i := range a {
				if a[i] != r {
					diagonal++
				}
				diagonal, costs[i+1] = costs[i+1], min(diagonal, costs[i]+1, costs[i+1]+1)
			}
		}
		cost := int(costs[len(a)])
		if len(a) > 2 && strings.Contains(lower, string(a)) {
			cost = min(cost, 2)
		}
		if least < 0 || cost < least {
			best, least = name, cost
		}
	}
	return best
}
