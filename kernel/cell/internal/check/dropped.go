package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// Drop is a call whose error the code does not look at.
type Drop struct {
	// Result is the number of the result that is the error, or that gives it by a method Err.
	Result int
	// Stops is set if a failure stops the cell. Otherwise it gives a warning.
	Stops bool
}

// drops finds the calls that drop an error, by their opening parenthesis.
//
//	                       a strict package   any other
//	among the statements   stops              warns
//	inside a function      warns              is as in Go
//
// An error that is assigned to _ is dropped on purpose, and is left alone.
func (d *draft) drops() map[token.Pos]Drop {
	info, s := d.pkg.Info, d.checker.statements
	used := map[types.Object]bool{}
	for _, object := range info.Uses {
		used[object] = true
	}
	drops := map[token.Pos]Drop{}
	visit := func(n ast.Node, stack []ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			return true
		}
		top := stack[1].Pos() == s.function.Pos() && !slices.ContainsFunc(stack, func(n ast.Node) bool {
			_, isLiteral := n.(*ast.FuncLit)
			return isLiteral
		})
		callee := typeutil.Callee(info, call)
		strict := callee != nil && callee.Pkg() != nil && d.checker.env.Loader.isStrict(callee.Pkg().Path())
		drop := Drop{Result: failingResult(info.TypeOf(call), strict), Stops: top && strict}
		if drop.Result < 0 || !top && !strict {
			return true
		}
		for isParenthesised(stack[len(stack)-1]) {
			stack = stack[:len(stack)-1]
		}
		switch statement := stack[len(stack)-1].(type) {
		case *ast.ExprStmt, *ast.DeferStmt:
		case *ast.GoStmt:
			drop.Stops = false
		case *ast.AssignStmt:
			place := slices.IndexFunc(statement.Rhs, func(e ast.Expr) bool { return ast.Unparen(e) == call })
			id, _ := statement.Lhs[max(place, 0)+drop.Result].(*ast.Ident)
			variable := info.Defs[id]
			unused := variable != nil && id.Name != "_" && !used[variable]
			if !unused && !s.unread[id] {
				return true
			}
			drop.Stops = drop.Stops || s.unread[id]
		default:
			return true
		}
		drops[call.Lparen] = drop
		return true
	}
	for _, syntax := range d.pkg.Syntax {
		ast.PreorderStack(syntax, nil, visit)
	}
	return drops
}

func isParenthesised(n ast.Node) bool {
	_, ok := n.(*ast.ParenExpr)
	return ok
}

// failingResult returns which of a call's results tells of its failure, or -1. In a strict package
// that may be a lone result with a method Err, such as a figure.
func failingResult(results types.Type, strict bool) int {
	if tuple, ok := results.(*types.Tuple); ok {
		for i := tuple.Len() - 1; i >= 0; i-- {
			if types.Identical(tuple.At(i).Type(), errorType) {
				return i
			}
		}
	} else if results != nil && (types.Identical(results, errorType) || strict && types.Implements(results, carrier)) {
		return 0
	}
	return -1
}

// carrier is interface{ Err() error }.
var carrier = types.NewInterfaceType([]*types.Func{types.NewFunc(token.NoPos, nil, "Err",
	types.NewSignatureType(nil, nil, nil, nil, types.NewTuple(types.NewParam(token.NoPos, nil, "", errorType)), false))}, nil).Complete()

// isStrict reports whether a package, or one above it, is marked as strict.
func (l *Loader) isStrict(path string) bool {
	return slices.ContainsFunc(l.strict, func(root string) bool { return strings.HasPrefix(path+"/", root+"/") })
}
