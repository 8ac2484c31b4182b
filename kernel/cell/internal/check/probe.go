package check

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// Candidate is a name that could stand at some place in a cell.
type Candidate struct {
	Name string
	// Kind is "variable", "constant", "function", "method", "field", "type" or "package".
	Kind string
}

// KindOf returns the word for what an object is.
func KindOf(object types.Object) string {
	switch object := object.(type) {
	case *types.Var:
		if object.IsField() {
			return "field"
		}
		return "variable"
	case *types.Func:
		if object.Signature().Recv() != nil {
			return "method"
		}
		return "function"
	case *types.Builtin:
		return "function"
	case *types.TypeName:
		return "type"
	case *types.PkgName:
		return "package"
	}
	return "constant"
}

// IsVisible reports whether a cell may name an object.
func IsVisible(object types.Object) bool {
	return object.Exported() || object.Pkg() == nil || object.Pkg().Path() == CellPath
}

// probe checks a cell that is still being typed, and gives use what can be made out at an offset.
func (e *Env) probe(text string, offset int, use func(*draft, spot)) {
	c := e.newChecker(&Source{Text: text})
	defer (&Package{files: c.files}).forgetFiles(e.Loader.Files)
	_ = c.read() // what is being typed is seldom free of problems
	d := c.settle(probing)
	use(d, d.spotAt(offset))
}

// Candidates returns the names that could replace the identifier at an offset of a cell.
func (e *Env) Candidates(text string, offset int) (candidates []Candidate) {
	e.probe(text, offset, func(d *draft, at spot) { candidates = d.candidates(at) })
	return candidates
}

func (d *draft) candidates(at spot) (candidates []Candidate) {
	seen := map[string]bool{}
	add := func(candidate Candidate) {
		if name := candidate.Name; !seen[name] && name != "_" && !strings.HasPrefix(name, Hidden) {
			seen[name] = true
			candidates = append(candidates, candidate)
		}
	}
	addObject := func(object types.Object) {
		if IsVisible(object) {
			add(Candidate{object.Name(), KindOf(object)})
		}
	}
	if at.selector != nil && at.selector.Sel == at.ident {
		for _, member := range d.members(at.selector.X) {
			addObject(member)
		}
		return candidates
	}
	if at.literal != nil {
		if fields, keyed := d.missingFields(at); fields != nil {
			for _, field := range fields {
				addObject(field)
			}
			if keyed {
				return candidates
			}
		}
	}
	for scope := at.scope; scope != nil; scope = scope.Parent() {
		for _, name := range scope.Names() {
			object := scope.Lookup(name)
			local := scope != types.Universe && scope != d.pkg.Types.Scope()
			if !local || at.ident == nil || object.Pos() < at.ident.Pos() {
				addObject(object)
			}
		}
	}
	for _, statement := range d.checker.statements.list {
		for _, id := range defines(statement) {
			if at.file != d.checker.statements.file { // functions see the variables of their own cell
				add(Candidate{Name: id.Name, Kind: "variable"})
			}
		}
	}
	for name, old := range d.checker.env.names {
		switch {
		case old.path != "":
			add(Candidate{Name: name, Kind: "package"})
		case old.variable != nil:
			add(Candidate{Name: name, Kind: "variable"})
		case old.object != nil:
			addObject(old.object)
		}
	}
	for name := range d.checker.imports {
		add(Candidate{Name: name, Kind: "package"})
	}
	return candidates
}

// members returns what can follow "x.".
func (d *draft) members(x ast.Expr) (members []types.Object) {
	if id, ok := x.(*ast.Ident); ok {
		if name, ok := d.pkg.Info.Uses[id].(*types.PkgName); ok {
			scope := name.Imported().Scope()
			for _, member := range scope.Names() {
				if d.checker.env.Loader.lists(name.Imported().Path(), member) {
					members = append(members, scope.Lookup(member))
				}
			}
			return members
		}
	}
	t := d.pkg.Info.TypeOf(x)
	if t == nil {
		return nil
	}
	for _, method := range typeutil.IntuitiveMethodSet(t, nil) {
		members = append(members, method.Obj())
	}
	seen := map[*types.Struct]bool{}
	for queue := []types.Type{t}; len(queue) > 0; queue = queue[1:] {
		if structure := structOf(queue[0]); structure != nil && !seen[structure] {
			seen[structure] = true
			for field := range structure.Fields() {
				if members = append(members, field); field.Embedded() {
					queue = append(queue, field.Type())
				}
			}
		}
	}
	return members
}

func structOf(t types.Type) *types.Struct {
	if t == nil {
		return nil
	}
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	structure, _ := t.Underlying().(*types.Struct)
	return structure
}

// missingFields returns the fields that a struct literal has no key for, and whether it has keys.
func (d *draft) missingFields(at spot) (fields []*types.Var, keyed bool) {
	structure := structOf(d.pkg.Info.TypeOf(at.literal))
	if structure == nil {
		return nil, false
	}
	given := map[string]bool{}
	for _, element := range at.literal.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			if key, ok := pair.Key.(*ast.Ident); ok {
				given[key.Name], keyed = key != at.ident, true
			}
		}
	}
	for field := range structure.Fields() {
		if !given[field.Name()] {
			fields = append(fields, field)
		}
	}
	return fields, keyed
}

// Describe returns the object that is named at an offset of a cell, or else the function that is
// called around it, with its doc comment.
func (e *Env) Describe(text string, offset int) (object types.Object, doc string) {
	e.probe(text, offset, func(d *draft, at spot) {
		if at.ident != nil {
			object = d.pkg.Info.ObjectOf(at.ident)
		}
		if object == nil && at.call != nil {
			switch callee := ast.Unparen(at.call.Fun).(type) {
			case *ast.Ident:
				object = d.pkg.Info.ObjectOf(callee)
			case *ast.SelectorExpr:
				object = d.pkg.Info.ObjectOf(callee.Sel)
			}
		}
		if object != nil {
			doc = d.docOf(object)
		}
	})
	return object, doc
}
