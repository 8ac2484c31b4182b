package kernel

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strings"
	"unicode"

	"spoor/kernel/cell"
)

type stepKind int

const (
	goStep    stepKind = iota
	magicStep          // %name or %%name
	shellStep          // !command
	helpStep           // name? or ?name
)

// step is a stretch of Go, or one line that is not Go.
type step struct {
	kind            stepKind
	name, arguments string
	// body is the Go, or what follows a %% line. Blank lines before it keep its line numbers.
	body string
	// start and end are the offsets in the cell of a line that is not Go.
	start, end int
}

// splitSteps parts a cell's Go from its other lines. Those can stand only between top-level
// statements: elsewhere, as in a raw string or a condition of several lines, the text is Go's.
func splitSteps(code string, declared func(name string) bool) []step {
	var steps []step
	goStart, offset := 0, 0
	endGo := func(end int) {
		if strings.TrimSpace(code[goStart:end]) != "" {
			steps = append(steps, step{kind: goStep, body: inPlace(code, goStart, end)})
		}
	}
	for line := range strings.Lines(code) {
		start := offset
		offset += len(line)
		s, ok := readStep(strings.TrimSpace(line))
		if !ok {
			continue
		}
		if status, _ := cell.Completeness(code[goStart:start]); status == "incomplete" {
			continue
		}
		if s.kind == shellStep && isNegation(line, func(name string) bool { return declared(name) || assigns(code[:start], name) }) {
			continue
		}
		endGo(start)
		s.start, s.end = start, start+len(strings.TrimRight(line, "\r\n"))
		if strings.HasPrefix(s.name, "%%") {
			s.body = inPlace(code, offset, len(code))
			return append(steps, s)
		}
		steps, goStart = append(steps, s), offset
	}
	endGo(len(code))
	return steps
}

// inPlace returns code[start:end] on the lines where it stands. Start is the beginning of a line.
func inPlace(code string, start, end int) string {
	return strings.Repeat("\n", strings.Count(code[:start], "\n")) + code[start:end]
}

func readStep(line string) (step, bool) {
	if name := strings.Trim(line, "? "); name != line && (isName(name) || isOperand(name)) {
		return step{kind: helpStep, arguments: name}, true
	}
	if strings.HasPrefix(line, "%") {
		name := strings.Fields(line)[0]
		return step{kind: magicStep, name: name, arguments: strings.TrimSpace(line[len(name):])}, true
	}
	command, ok := strings.CutPrefix(line, "!")
	return step{kind: shellStep, arguments: command}, ok
}

// isNegation tells Go's "!found" and "!math.IsNaN(x)" from the shell's "!ls": the line is Go if it
// is an expression that begins with a bracket, a call or a name that is known. A space after the
// "!" makes it a command.
func isNegation(line string, known func(name string) bool) bool {
	text := strings.TrimLeft(strings.TrimSpace(line), "!")
	if strings.HasPrefix(text, " ") {
		return false
	}
	expr, err := parser.ParseExpr(text)
	if err != nil { // or the first of several lines
		return strings.HasSuffix(text, "&&") || strings.HasSuffix(text, "||") || strings.HasSuffix(text, "(")
	}
	for {
		switch e := expr.(type) {
		case *ast.BinaryExpr:
			expr = e.X
		case *ast.SelectorExpr:
			expr = e.X
		case *ast.Ident:
			return e.Name == "true" || e.Name == "false" || known(e.Name)
		default:
			return true
		}
	}
}

// assigns reports whether the name is among those that a line of the code declares or sets.
func assigns(code, name string) bool {
	for line := range strings.Lines(code) {
		left, _, assigned := strings.Cut(line, "=")
		if !assigned && !strings.HasPrefix(strings.TrimSpace(line), "var ") || strings.HasPrefix(strings.TrimSpace(line), "!") {
			continue
		}
		for word := range strings.FieldsFuncSeq(left, partsNames) {
			if word == name {
				return true
			}
		}
	}
	return false
}

// isName reports whether the text is like "fit", "lib.Fit" or "%who".
func isName(text string) bool {
	return text != "" && !strings.ContainsFunc(strings.TrimLeft(text, "%"), func(r rune) bool { return r != '.' && partsNames(r) })
}

// isOperand reports whether the text is like "tracks[0].Thin" or "lib.OUF()", with no comment after it.
func isOperand(text string) bool {
	files := token.NewFileSet()
	expr, err := parser.ParseExprFrom(files, "", text, 0)
	switch expr.(type) {
	case *ast.SelectorExpr, *ast.IndexExpr, *ast.SliceExpr, *ast.CallExpr, *ast.TypeAssertExpr, *ast.ParenExpr:
		return err == nil && files.Position(expr.End()).Offset == len(text)
	}
	return false
}

func partsNames(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// onlyGo returns the code with spaces in place of the lines that are not Go.
func onlyGo(code string, declared func(name string) bool) string {
	for _, s := range splitSteps(code, declared) {
		if s.kind == goStep {
			continue
		}
		code = code[:s.start] + strings.Repeat(" ", s.end-s.start) + code[s.end:]
		if strings.HasPrefix(s.name, "%%") {
			return onlyGo(code, declared)
		}
	}
	return code
}

var latinEscape = regexp.MustCompile(`\\[\\x]`)

// fromPapermill makes Go of the cell that "papermill --language julia" injects; papermill has no
// translator for Go. It differs in its comment, and in that \xe9 is the letter é and not a byte.
func fromPapermill(code string) string {
	assignments, ok := strings.CutPrefix(code, "# Parameters\n")
	if !ok {
		return code
	}
	return "\n" + latinEscape.ReplaceAllStringFunc(assignments, func(escape string) string {
		return strings.Replace(escape, "x", "u00", 1)
	})
}
