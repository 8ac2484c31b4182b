package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"spoor/kernel/batch"
)

// source is a notebook as it is written: Markdown, in which each ```go fence is a code cell.
type source struct {
	student *batch.Notebook
	// solved has each solution in its exercise's place. It is nil if there are no exercises.
	solved *batch.Notebook
	wrong  wrongMethods
}

// siblingLink is a link to another source, which in a notebook must lead to the notebook.
var siblingLink = regexp.MustCompile(`(\]\((?:(?:\.\./)?(?:course|studies)/|\.\./)?[\w-]+)\.md([)#])`)

// mayFollow lists the fences that may come next: outside an exercise, and after each of its parts.
var mayFollow = map[string][]string{
	"":         {"", "parameters", "raises-exception", "exercise"},
	"exercise": {"solution"},
	"solution": {"wrong"},
	"wrong":    {"wrong", "check"},
}

func parseSource(markdown string) (source, error) {
	student, solved := &batch.Notebook{}, &batch.Notebook{}
	add := func(kind, text string, tags ...string) {
		student.Cells = append(student.Cells, batch.NewCell(kind, text, tags...))
		solved.Cells = append(solved.Cells, batch.NewCell(kind, text, tags...))
	}
	var (
		text      strings.Builder
		fence     []string // the words after the ``` that is open
		opened    int      // its line
		exercises int
		last      string // the role of the last fence of an exercise that is not complete
		solution  *batch.Cell
		wrong     = wrongMethods{}
	)
	take := func() string {
		defer text.Reset()
		return strings.Trim(text.String(), "\n")
	}
	endText := func() {
		if prose := take(); strings.TrimSpace(prose) != "" {
			add(batch.Markdown, siblingLink.ReplaceAllString(prose, "$1.ipynb$2"))
		}
	}
	for i, line := range strings.Split(strings.ReplaceAll(markdown, "\r\n", "\n"), "\n") {
		info, isFence := strings.CutPrefix(line, "```")
		switch {
		case isFence && opened == 0:
			if fence, opened = strings.Fields(info), i+1; len(fence) > 0 && fence[0] == "go" {
				endText()
				continue
			}
			fence = nil
		case isFence && fence != nil:
			role := strings.Join(fence[1:], " ")
			if !slices.Contains(mayFollow[last], role) {
				return source{}, fmt.Errorf("line %d: the fence is marked %q, where one of %q must come", opened, role, mayFollow[last])
			}
			switch last = ""; role {
			case "":
				add(batch.Code, take())
			case "exercise":
				add(batch.Code, take(), role)
				exercises, last = exercises+1, role
			case "solution":
				stub := len(solved.Cells) - 1
				for !solved.Cells[stub].Tagged("exercise") {
					stub--
				}
				solution, last = batch.NewCell(batch.Code, take(), role), role
				solved.Cells[stub] = solution
			case "wrong":
				wrong[solution], last = append(wrong[solution], take()), role
			case "check":
				check, err := hideAnswer(take())
				if err != nil {
					return source{}, fmt.Errorf("line %d: %w", opened, err)
				}
				add(batch.Code, check, role)
			default:
				add(batch.Code, take(), role)
			}
			fence, opened = nil, 0
			continue
		case isFence:
			opened = 0
		case opened == 0 && strings.HasPrefix(line, "## "):
			endText()
		}
		text.WriteString(line + "\n")
	}
	endText()
	switch {
	case opened != 0:
		return source{}, fmt.Errorf("line %d: the fence is never closed", opened)
	case last != "":
		return source{}, fmt.Errorf("the last exercise lacks a fence marked one of %q", mayFollow[last])
	case exercises == 0:
		solved = nil
	}
	return source{student, solved, wrong}, nil
}
