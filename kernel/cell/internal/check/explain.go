package check

import (
	"cmp"
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"spoor/kernel/internal/folded"
)

// maxProblems is how many problems of one cell are reported.
const maxProblems = 5

var (
	hiddenName   = regexp.MustCompile(Hidden + `\d+` + Hidden + `|"?\b` + CellPath + `"?\.| in argument to ` + ShowFunc + `|` + folded.Slash + `[\pL\d_]+`)
	undefined    = regexp.MustCompile(`^undefined: ([\pL\d_.]+)$|^\S+\.([\pL\d_]+) undefined \(type .* has no field or method \S+\)$|^unknown field (\S+) in struct literal of type [^,]*$`)
	variableName = regexp.MustCompile(`([\pL\d_]+) \(variable of `)
)

// tidy removes what the checker has added from a message of go/types.
func tidy(message string) string { return hiddenName.ReplaceAllString(message, "") }

// explain returns the draft's problems in the cell's order, with advice.
func (d *draft) explain() Problems {
	var problems Problems
	for _, problem := range d.problems {
		problem.Message = tidy(problem.Message)
		if !slices.Contains(problems, problem) {
			problems = append(problems, problem)
		}
	}
	slices.SortStableFunc(problems, func(a, b Problem) int { return a.Offset - b.Offset })
	problems = problems[:min(len(problems), maxProblems)]
	for i, problem := range problems {
		if advice := d.advice(problem); advice != "" {
			problems[i].Message += "; " + advice
		}
	}
	return problems
}

func (d *draft) advice(problem Problem) string {
	c := d.checker
	if match := variableName.FindStringSubmatch(problem.Message); match != nil && d.isOutdated(match[1]) {
		return fmt.Sprintf("%s was made before its type was declared again: run the cell that makes it again", match[1])
	}
	match := undefined.FindStringSubmatch(problem.Message)
	if match == nil || problem.Source != c.source {
		return ""
	}
	name := cmp.Or(match[1], match[2], match[3])
	name = name[strings.LastIndexByte(name, '.')+1:]
	at := d.spotAt(problem.Offset)
	if failure := d.failureOf(name, at); failure != "" {
		return failure
	}
	if at.selector != nil && at.selector.X == at.ident {
		var paths []string
		for _, path := range c.env.Loader.Offered() {
			if packageName(path) == name {
				paths = append(paths, fmt.Sprintf("%q", path))
			}
		}
		if len(paths) > 0 {
			return "add import " + strings.Join(paths, " or ")
		}
	}
	var names []string
	for _, candidate := range d.candidates(at) {
		names = append(names, candidate.Name)
	}
	if guess := closest(name, names); guess != "" {
		return "did you mean " + guess + "?"
	}
	return ""
}

// failureOf returns why a name that was declared is gone, if it no longer compiles.
func (d *draft) failureOf(name string, at spot) string {
	c := d.checker
	var u *Unit
	if at.selector != nil && at.selector.Sel == at.ident {
		if t := d.pkg.Info.TypeOf(at.selector.X); t != nil {
			mentions(t, func(typeName *types.TypeName) bool {
				u = cmp.Or(u, c.env.methods[typeName.Name()][name])
				return false
			})
		}
	} else if old := c.env.names[name]; old != nil {
		u = old.unit
	}
	if u == nil {
		return ""
	}
	return cmp.Or(c.failed[u], u.failure)
}

// isOutdated reports whether a variable's type has since been declared differently.
func (d *draft) isOutdated(name string) bool {
	c := d.checker
	variable := c.env.names[name]
	return variable != nil && variable.variable != nil && mentions(c.env.typeOf(variable), func(typeName *types.TypeName) bool {
		identity, ok := IdentityOf(typeName)
		now := cmp.Or(d.entries[typeName.Name()], c.env.names[typeName.Name()])
		return ok && now != nil && now.identity.Lineage != identity.Lineage
	})
}

// closest returns the name that a misspelt one is most likely meant as, or "".
func closest(misspelt string, names []string) (best string) {
	least := (len([]rune(misspelt)) + 1) / 3
	for _, name := range slices.Sorted(slices.Values(names)) {
		distance := editDistance([]rune(strings.ToLower(misspelt)), []rune(strings.ToLower(name)))
		if name != misspelt && (distance < least || distance == least && best == "") {
			best, least = name, distance
		}
	}
	return best
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	var before, above []int
	for i := 0; i <= len(a); i++ {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			default:
				row[j] = 1 + min(above[j], row[j-1], above[j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					row[j] = min(row[j], 1+before[j-2])
				}
			}
		}
		before, above = above, row
	}
	return above[len(b)]
}
