package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/astutil"
)

// unreadErrors returns the places where statements assign to an err that the cell never reads.
func (s *statements) unreadErrors(survey *draft) map[*ast.Ident]bool {
	info := survey.pkg.Info
	// All the top-level errs count as one; each err of an inner block counts alone.
	top := map[types.Object]bool{survey.pkg.Types.Scope().Lookup("err"): true}
	for _, statement := range s.list {
		for _, id := range defines(statement) {
			top[info.Defs[id]] = true
		}
	}
	variableOf := func(id *ast.Ident) (variable types.Object, isErr bool) {
		v, ok := info.ObjectOf(id).(*types.Var)
		if !ok || id.Name != "err" || v.IsField() || !types.Identical(v.Type(), errorType) {
			return nil, false
		} else if top[v] {
			return nil, true
		}
		return v, true
	}
	assigned, read := map[*ast.Ident]bool{}, map[types.Object]bool{}
	ast.Inspect(s.function.Body, func(n ast.Node) bool {
		for _, id := range assignees(n) {
			assigned[id] = true
		}
		if id, ok := n.(*ast.Ident); ok && !assigned[id] && info.Defs[id] == nil {
			if variable, isErr := variableOf(id); isErr {
				read[variable] = true
			}
		}
		return true
	})
	for id := range assigned {
		variable, isErr := variableOf(id)
		assigned[id] = isErr && !read[variable]
	}
	return assigned
}

// stopper makes statements stop the cell when they put an error in an err that it never reads.
type stopper struct {
	info *types.Info
	// unread holds the assignments to such an err that have no check yet.
	unread map[*ast.Ident]bool
	// reached gives, for an err that a top-level statement defines, the count for ReachedFunc.
	reached     map[*ast.Ident]int
	temporaries int
}

// inList returns the statements with their checks.
func (s *stopper) inList(list ...ast.Stmt) (checked []ast.Stmt) {
	for _, statement := range list {
		ast.Inspect(statement, s.inside)
		if err, check := s.checkFor(statement); err != nil {
			checked = append(checked, s.before(statement, err, check)...)
		} else {
			checked = append(checked, statement)
		}
	}
	return checked
}

// checkFor returns the unread err that a statement assigns to, if any, and the check of it.
func (s *stopper) checkFor(statement ast.Stmt) (err *ast.Ident, check []ast.Stmt) {
	for _, err := range assignees(unlabelled(statement)) {
		if s.unread[err] {
			delete(s.unread, err)
			if n, ok := s.reached[err]; ok {
				check = append(check, callStatement(ReachedFunc, token.NoPos, number(n)))
			}
			return err, append(check, callStatement(CheckFunc, statement.Pos(), &ast.Ident{NamePos: err.Pos(), Name: err.Name}))
		}
	}
	return nil, nil
}

func (s *stopper) inside(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.BlockStmt:
		n.List = s.inList(n.List...)
	case *ast.CaseClause:
		n.Body = s.inList(n.Body...)
	case *ast.CommClause:
		_, check := s.checkFor(n.Comm)
		n.Body = append(check, s.inList(n.Body...)...)
	case *ast.FuncLit:
	default:
		return true
	}
	return false
}

// before puts the check before a statement changes any variable but err. So "fit, err = f()"
// becomes "{ a, b := f(); err = b; check(err); fit = a }", and a failure leaves fit as it was.
func (s *stopper) before(statement ast.Stmt, err *ast.Ident, check []ast.Stmt) []ast.Stmt {
	if labelled, ok := statement.(*ast.LabeledStmt); ok {
		list := s.before(labelled.Stmt, err, check)
		labelled.Stmt, list[0] = list[0], labelled
		return list
	}
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok || assignment.Tok != token.ASSIGN || len(assignment.Lhs) == 1 {
		return append([]ast.Stmt{statement}, check...)
	}
	block := &ast.BlockStmt{}
	assign := func(left []ast.Expr, operator token.Token, right ...ast.Expr) {
		block.List = append(block.List, &ast.AssignStmt{Lhs: left, TokPos: assignment.TokPos, Tok: operator, Rhs: right})
	}
	evaluate := func(expression ast.Expr, count int) (values []ast.Expr) {
		var names []ast.Expr
		for range count {
			s.temporaries++
			name := fmt.Sprint(Hidden, "r", s.temporaries)
			names, values = append(names, ast.NewIdent(name)), append(values, &ast.Ident{NamePos: expression.Pos(), Name: name})
		}
		assign(names, token.DEFINE, expression)
		return values
	}
	// The calls on both sides are made first, in their order.
	astutil.Apply(assignment, func(c *astutil.Cursor) bool {
		expression, ok := c.Node().(ast.Expr)
		switch {
		case !ok:
			return true
		case c.Parent() == assignment && c.Name() == "Rhs" && len(assignment.Rhs) == 1:
			return false
		case s.info.Types[expression].Value == nil && isOrdered(expression):
			c.Replace(evaluate(expression, 1)[0])
			return false
		}
		_, isLiteral := expression.(*ast.FuncLit)
		return !isLiteral
	}, nil)
	left, right := assignment.Lhs, assignment.Rhs
	if len(right) == 1 {
		right = evaluate(right[0], len(left))
	}
	i := slices.Index(left, ast.Expr(err))
	assign([]ast.Expr{err}, token.ASSIGN, right[i])
	block.List = append(block.List, check...)
	assign(slices.Delete(left, i, i+1), token.ASSIGN, slices.Delete(right, i, i+1)...)
	return []ast.Stmt{block}
}

// isOrdered reports whether Go evaluates an expression in order from left to right.
func isOrdered(expression ast.Expr) bool {
	switch e := expression.(type) {
	case *ast.UnaryExpr:
		return e.Op == token.ARROW
	case *ast.BinaryExpr:
		return (e.Op == token.LAND || e.Op == token.LOR) && calls(e)
	}
	_, isCall := expression.(*ast.CallExpr)
	return isCall
}
