package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// definition is a variable that a top-level statement defines.
type definition struct {
	name string
	// global is its name as a top-level variable: a hidden one if a later statement defines it again.
	global   string
	typ      types.Type
	variable *Variable
}

// Last describes the expression that a cell ends in.
type Last struct {
	Place
	// EndsInError is set if its last value is an error, which is not shown but stops the cell.
	EndsInError bool
	// Quiet is set if its other values are the counts of fmt.Println and its kin.
	Quiet bool
}

// rewrite turns the variables that the statements define into top-level ones, and adds the calls
// that show the last expression and stop at an unread error. The survey has resolved their names.
func (s *statements) rewrite(survey *draft) {
	c, info := survey.checker, survey.pkg.Info
	s.unread = s.unreadErrors(survey)
	stops := &stopper{info: info, unread: s.unread, reached: map[*ast.Ident]int{}}

	globals := map[types.Object]string{}
	latest := map[string]int{}
	reached := make([]int, len(s.list))
	for i, statement := range s.list {
		names := defines(statement)
		// A statement that stops the cell defines its err, and no other name.
		if at := slices.IndexFunc(names, func(id *ast.Ident) bool { return s.unread[id] && info.Defs[id] != nil }); at >= 0 {
			names[0], names[at] = names[at], names[0]
			stops.reached[names[0]] = len(s.definitions) + 1
		}
		for _, id := range names {
			if object := info.Defs[id]; object != nil {
				latest[id.Name] = len(s.definitions)
				global := fmt.Sprint(Hidden, len(s.definitions)+1, Hidden, id.Name)
				s.definitions = append(s.definitions, definition{id.Name, global, object.Type(), c.variableFor(id.Name, object.Type())})
				globals[object] = global
				reached[i] = len(s.definitions)
			}
		}
	}
	for name, i := range latest {
		s.definitions[i].global = name
		c.declares[name] = true
	}
	// Renaming must not hide the fmt of fmt.Println from this test, so it comes first.
	shown := s.showLast(info)
	ast.Inspect(s.function.Body, func(n ast.Node) bool {
		id, ok := n.(*ast.Ident)
		if !ok {
			return true
		}
		object := info.ObjectOf(id)
		if i, redefined := latest[id.Name]; redefined && object != nil {
			if global, ok := globals[object]; ok && global != fmt.Sprint(Hidden, i+1, Hidden, id.Name) {
				id.Name = global
			} else if survey.pkg.Types.Scope().Lookup(id.Name) == object {
				id.Name = earlier(id.Name)
			}
		}
		return true
	})

	s.rewritten = []ast.Stmt{callStatement(ReachedFunc, token.NoPos, number(0))}
	for i, statement := range s.list {
		if i == len(s.list)-1 && shown != nil {
			statement = shown
		}
		s.rewritten = append(s.rewritten, stops.inList(asAssignment(statement))...)
		if reached[i] > 0 {
			s.rewritten = append(s.rewritten, callStatement(ReachedFunc, token.NoPos, number(reached[i])))
		}
	}
}

func number(n int) ast.Expr { return &ast.BasicLit{Kind: token.INT, Value: strconv.Itoa(n)} }

func callStatement(function string, at token.Pos, argument ast.Expr) ast.Stmt {
	return &ast.ExprStmt{X: &ast.CallExpr{Fun: &ast.Ident{NamePos: at, Name: function}, Lparen: at, Args: []ast.Expr{argument}, Rparen: at}}
}

// asAssignment makes a statement assign to the variables that it would define.
func asAssignment(statement ast.Stmt) ast.Stmt {
	switch statement := statement.(type) {
	case *ast.LabeledStmt:
		statement.Stmt = asAssignment(statement.Stmt)
	case *ast.AssignStmt:
		if statement.Tok == token.DEFINE {
			statement.Tok = token.ASSIGN
		}
	}
	specs := varSpecs(statement)
	if specs == nil {
		return statement
	}
	// var x T = e becomes { var t T = e; x = t }, which has the same rules for constants and nil.
	assignment := &ast.AssignStmt{Tok: token.ASSIGN, TokPos: statement.Pos()}
	for _, spec := range specs {
		names := spec.(*ast.ValueSpec).Names
		for i, id := range names {
			names[i] = &ast.Ident{NamePos: id.Pos(), Name: fmt.Sprint(Hidden, "v", len(assignment.Lhs))}
			assignment.Lhs = append(assignment.Lhs, id)
			assignment.Rhs = append(assignment.Rhs, ast.NewIdent(names[i].Name))
		}
	}
	return &ast.BlockStmt{List: []ast.Stmt{statement, assignment}}
}

// showLast returns the statement that shows the last expression, or nil if it has no value.
func (s *statements) showLast(info *types.Info) ast.Stmt {
	last := s.lastExpression()
	if last == nil || info.Types[last.X].IsVoid() {
		return nil
	}
	t := info.TypeOf(last.X)
	if tuple, ok := t.(*types.Tuple); ok {
		t = tuple.At(tuple.Len() - 1).Type()
	}
	s.last = Last{Place: s.file.place(last.Pos()), EndsInError: types.Identical(t, errorType)}
	if call, ok := ast.Unparen(last.X).(*ast.CallExpr); ok {
		if selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
			function, _ := info.Uses[selector.Sel].(*types.Func)
			s.last.Quiet = function != nil && s.last.EndsInError && countsOutput(function)
		}
	}
	return callStatement(ShowFunc, last.Pos(), last.X)
}

// countsOutput reports whether a function returns only how much it wrote.
func countsOutput(function *types.Func) bool {
	name := function.FullName()
	return strings.HasPrefix(name, "fmt.Print") || strings.HasPrefix(name, "fmt.Fprint") ||
		slices.Contains([]string{"io.WriteString", "(*os.File).Write", "(*os.File).WriteString"}, name)
}

// assignees returns the identifiers that a statement gives values to.
func assignees(n ast.Node) (names []*ast.Ident) {
	switch n := n.(type) {
	case *ast.AssignStmt:
		for _, left := range n.Lhs {
			if id, ok := left.(*ast.Ident); ok {
				names = append(names, id)
			}
		}
	case *ast.DeclStmt:
		for _, spec := range varSpecs(n) {
			names = append(names, spec.(*ast.ValueSpec).Names...)
		}
	}
	return names
}
