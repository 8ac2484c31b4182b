package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"spoor/kernel/batch"
	"spoor/lib"
)

// An exercise in a source is these fences, in this order:
//
//	go exercise   the stub that the student gets
//	go solution   what takes its place in the folder "solutions"
//	go wrong      a likely wrong method, which the check must not call right; one or more
//	go check      ends in lib.Check("question", answer, 1.5, 0.01); the notebooks get the numbers hidden

// plainCheck is a last line whose answer and tolerance are numbers.
var plainCheck = regexp.MustCompile(`lib\.Check\("([^"\\]+)", (.+), ([-+.\de]+), ([-+.\de]+)\)$`)

// hideAnswer rewrites a check so that the student cannot read its answer.
func hideAnswer(check string) (string, error) {
	m := plainCheck.FindStringSubmatch(check)
	if m == nil {
		return "", errors.New(`a check ends in lib.Check("question", answer, number, tolerance)`)
	}
	want, err1 := strconv.ParseFloat(m[3], 64)
	tolerance, err2 := strconv.ParseFloat(m[4], 64)
	hidden := fmt.Sprintf("lib.CheckHidden(%q, %s, %q)", m[1], m[2], lib.HideAnswer(m[1], want, tolerance))
	return strings.TrimSuffix(check, m[0]) + hidden, errors.Join(err1, err2)
}

// wrongMethods holds, for each solution's cell, the wrong methods that are tried before it.
type wrongMethods map[*batch.Cell][]string

// insert returns the cells with each wrong method, and a copy of its check, before the solution.
func (w wrongMethods) insert(cells []*batch.Cell) (all []*batch.Cell) {
	for i, c := range cells {
		for _, method := range w[c] {
			check := cells[i+slices.IndexFunc(cells[i:], func(c *batch.Cell) bool { return c.Tagged("check") })]
			all = append(all, batch.NewCell(batch.Code, method, "wrong"), batch.NewCell(batch.Code, string(check.Source), "wrong", "check"))
		}
		all = append(all, c)
	}
	return all
}

// withoutWrongMethods undoes insert after a run, and numbers the cells as if those had not been run.
func withoutWrongMethods(cells []*batch.Cell) []*batch.Cell {
	cells = slices.DeleteFunc(cells, func(c *batch.Cell) bool { return c.Tagged("wrong") })
	count := 0
	for _, c := range cells {
		if c.Count == nil {
			continue
		}
		count++
		*c.Count = count
		for _, output := range c.Outputs {
			if _, ok := output["execution_count"]; ok {
				output["execution_count"] = count
			}
		}
	}
	return cells
}

// markChecks returns an error unless each solution was called right, and no stub or wrong method was.
func markChecks(cells []*batch.Cell) error {
	var faults []error
	var answer *batch.Cell
	for _, c := range cells {
		if !c.Tagged("check") {
			if c.Tagged("exercise") || c.Tagged("solution") || c.Tagged("wrong") {
				answer = c
			}
			continue
		}
		want := "Not yet"
		if answer.Tagged("solution") {
			want = "Right"
		}
		if shown := shownText(c); !strings.HasPrefix(shown, want) || strings.Contains(shown, "The key does not") {
			faults = append(faults, fmt.Errorf("the check must say %q to\n%s\nbut it says: %s", want, answer.Source, shown))
		}
	}
	return errors.Join(faults...)
}
