package cell

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/run"
)

// Error is why a cell was refused or did not finish.
type Error struct {
	// Name is the kind of error: CompileError, Error, Panic, Interrupted, Exit, Deadlock,
	// StackOverflow, OutOfMemory or StaleCode, and some rare ones.
	Name    string
	Message string
	// Traceback is all that the user is shown: their own lines, and the message.
	Traceback []string
}

func (e *Error) Error() string { return e.Name + ": " + e.Message }

func compileError(err error) *Error {
	e := &Error{Name: "CompileError", Message: err.Error()}
	var problems check.Problems
	if !errors.As(err, &problems) {
		problems = check.Problems{{Message: err.Error()}}
	}
	for _, problem := range problems {
		e.Traceback = append(e.Traceback, check.Problems{problem}.Error())
		if problem.Source != nil {
			_, column, text := problem.Locate()
			e.Traceback = append(e.Traceback, excerpt(text, column)...)
		}
	}
	return e
}

func (s *Session) runError(failure *run.Failure) *Error {
	e := &Error{Name: failure.Name, Message: s.rename(failure.Message)}
	for _, visit := range slices.Backward(failure.Visits) {
		heading := fmt.Sprintf("%s:%d:%d", visit.Cell, visit.Line, visit.Column)
		if visit.Function != "" {
			heading += ", in " + visit.Function
		}
		if visit.Times > 1 {
			heading += fmt.Sprintf(" (%d times)", visit.Times)
		}
		e.Traceback = append(append(e.Traceback, heading), excerpt(visit.Text, visit.Column)...)
	}
	e.Traceback = append(e.Traceback, e.Error())
	return e
}

// excerptWidth is how much of a line is shown on either side of the column.
const excerptWidth = 100

// excerpt returns a line of a cell, and under it a mark at a column.
func excerpt(text string, column int) []string {
	line := []rune(text)
	column = min(column-1, len(line))
	before := strings.TrimLeft(string(line[max(column-excerptWidth, 0):column]), " \t")
	after := string(line[column:min(column+excerptWidth, len(line))])
	return []string{
		"    " + strings.ReplaceAll(before+after, "\t", " "),
		"    " + strings.Repeat(" ", len([]rune(before))) + "^",
	}
}
