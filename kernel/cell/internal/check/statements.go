package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"spoor/kernel/cell/internal/split"
)

// statements is the part of a cell that runs from top to bottom.
type statements struct {
	file     *file
	function *ast.FuncDecl
	list     []ast.Stmt
	mentions map[string]bool
	// hoisted are the var declarations that are initialised as a package's are: before the
	// statements, and in the order that their dependencies call for.
	hoisted      []ast.Spec
	hoistedNames []string
	// literals are the outermost function literals.
	literals []*ast.FuncLit

	// Set by rewrite.
	rewritten   []ast.Stmt
	definitions []definition
	last        Last
	// unread holds the assignments to an unread err that no check can follow, as in the header of an if.
	unread map[*ast.Ident]bool
}

func (c *checker) readStatements() *Problem {
	f, problem := c.parse(c.source, c.pieces.Statements, split.Span{End: len(c.source.Text)}, "func "+StatementsFunc+"() {", "\n}")
	s := &statements{file: f, function: f.syntax.Decls[0].(*ast.FuncDecl), mentions: identifiers(f.syntax)}
	c.statements = s
	for _, statement := range s.function.Body.List {
		if specs := varSpecs(statement); specs != nil {
			for _, spec := range specs {
				s.list = append(s.list, &ast.DeclStmt{Decl: &ast.GenDecl{TokPos: spec.Pos(), Tok: token.VAR, Specs: []ast.Spec{spec}}})
			}
		} else if _, empty := statement.(*ast.EmptyStmt); !empty {
			s.list = append(s.list, statement)
		}
	}
	ast.Inspect(s.function.Body, func(n ast.Node) bool {
		literal, ok := n.(*ast.FuncLit)
		if ok {
			s.literals = append(s.literals, literal)
		}
		return !ok
	})
	c.hoist()
	return problem
}

func varSpecs(statement ast.Stmt) []ast.Spec {
	if declaration, ok := statement.(*ast.DeclStmt); ok {
		if decl, ok := declaration.Decl.(*ast.GenDecl); ok && decl.Tok == token.VAR {
			return decl.Specs
		}
	}
	return nil
}

// unlabelled returns the statement behind any labels.
func unlabelled(statement ast.Stmt) ast.Stmt {
	for {
		labelled, ok := statement.(*ast.LabeledStmt)
		if !ok {
			return statement
		}
		statement = labelled.Stmt
	}
}

// defines returns the identifiers to the left of := or after var, but for blanks.
func defines(statement ast.Stmt) []*ast.Ident {
	statement = unlabelled(statement)
	if assignment, ok := statement.(*ast.AssignStmt); ok && assignment.Tok != token.DEFINE {
		return nil
	}
	return slices.DeleteFunc(assignees(statement), func(id *ast.Ident) bool { return id.Name == "_" })
}

// hoist moves out the var declarations that come before all statements, as in a Go file, and the
// later ones that hold plain data, which a function that is called above them may need.
func (c *checker) hoist() {
	s := c.statements
	times := map[string]int{}
	for _, statement := range s.list {
		for _, id := range defines(statement) {
			times[id.Name]++
		}
	}
	isVariable := func(name string) bool {
		return times[name] > 0 || c.env.names[name] != nil && c.env.names[name].variable != nil
	}
	leading := true
	s.list = slices.DeleteFunc(s.list, func(statement ast.Stmt) bool {
		specs := varSpecs(statement)
		if specs == nil {
			leading = false
			return false
		}
		spec := specs[0].(*ast.ValueSpec)
		right := &ast.CompositeLit{Type: spec.Type, Elts: spec.Values}
		uses := identifiers(right)
		plain, movable := !calls(right), true
		for name := range uses {
			plain = plain && !isVariable(name)
		}
		for _, id := range defines(statement) {
			known := c.env.names[id.Name] != nil || c.declares[id.Name]
			movable = movable && times[id.Name] == 1 && !(known && uses[id.Name]) && !c.declares[id.Name]
			plain = plain && !known
			// An error that is put in err must be able to stop the cell there.
			movable = movable && (id.Name != "err" || len(spec.Values) == 0)
		}
		if !movable || !leading && !plain {
			leading = false
			return false
		}
		s.hoisted = append(s.hoisted, spec)
		for _, id := range defines(statement) {
			s.hoistedNames = append(s.hoistedNames, id.Name)
			c.declares[id.Name] = true
		}
		return true
	})
}

// calls reports whether evaluating an expression may call a function or receive from a channel.
func calls(expression ast.Expr) (found bool) {
	ast.Inspect(expression, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			found = true
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		}
		return !found
	})
	return found
}

// syntax returns the file that holds the statements in a pass.
func (s *statements) syntax(pass pass) *ast.File {
	function, body := *s.function, *s.function.Body
	function.Body = &body
	switch pass {
	case surveying, probing:
		body.List = s.nested(s.list)
	case finishing:
		body.List = s.rewritten
	case declaring:
		body.List = nil
	}
	syntax := *s.file.syntax
	syntax.Decls = []ast.Decl{&function}
	if len(s.hoisted) > 0 {
		syntax.Decls = append(syntax.Decls, &ast.GenDecl{Tok: token.VAR, Specs: s.hoisted})
	}
	return &syntax
}

// nested opens a new block at each statement that declares a name again where Go would not let it.
func (s *statements) nested(list []ast.Stmt) []ast.Stmt {
	seen := map[string]bool{}
	for i, statement := range list {
		names := defines(statement)
		again := 0
		for _, id := range names {
			if seen[id.Name] {
				again++
			}
		}
		if again > 0 && (again == len(names) || varSpecs(unlabelled(statement)) != nil) {
			return append(list[:i:i], &ast.BlockStmt{Lbrace: statement.Pos(), List: s.nested(list[i:]), Rbrace: s.function.Body.Rbrace})
		}
		for _, id := range names {
			seen[id.Name] = true
		}
	}
	return list
}

// lastExpression returns the expression that the cell ends in, or nil.
func (s *statements) lastExpression() *ast.ExprStmt {
	if len(s.list) == 0 {
		return nil
	}
	last, _ := s.list[len(s.list)-1].(*ast.ExprStmt)
	return last
}

// tolerates reports whether an error is about what Go forbids and a cell's top level allows.
func (s *statements) tolerates(err types.Error) bool {
	within := func(n ast.Node) bool { return n.Pos() <= err.Pos && err.Pos < n.End() }
	if !within(s.function.Body) || slices.ContainsFunc(s.literals, func(l *ast.FuncLit) bool { return within(l.Body) }) {
		return false
	}
	if last := s.lastExpression(); last != nil && within(last) && strings.HasSuffix(err.Msg, " is not used") {
		return true
	}
	// An unused err that could not be made to stop the cell would lose an error.
	return strings.Contains(err.Msg, "declared and not used") && (s.rewritten == nil || !strings.HasSuffix(err.Msg, ": err"))
}
