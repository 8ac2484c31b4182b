package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"spoor/kernel/cell/internal/split"
)

// Cell is a cell that has passed, with the earlier units that had to be checked again.
type Cell struct {
	*Package
	// Generics are the earlier cells whose generic code this one may instantiate.
	Generics []*Package
	// Cleared lists the variables that must be zero before the package is initialised.
	Cleared []types.Object
	// RunsMain is set for a whole program, which has a package clause and no statements.
	RunsMain bool
	Last     Last

	draft    *draft
	literals map[*ast.FuncLit]*Unit
	before   map[string]*entry
}

func (d *draft) cell() *Cell {
	c := d.checker
	d.pkg.Needs = append(c.env.Loader.usedBy(d.pkg.Info), d.prior)
	d.pkg.Drops = d.drops()
	_, hasMain := d.pkg.Types.Scope().Lookup("main").(*types.Func)
	cell := &Cell{
		Package: d.pkg, Generics: slices.Collect(maps.Keys(c.env.generics)), Last: c.statements.last,
		RunsMain: c.pieces.Package == "main" && len(c.statements.list) == 0 && c.declares["main"] && hasMain,
		draft:    d, literals: map[*ast.FuncLit]*Unit{},
	}
	for _, name := range c.statements.hoistedNames {
		cell.Cleared = append(cell.Cleared, d.pkg.Types.Scope().Lookup(name))
	}
	for _, literal := range c.statements.literals {
		cell.literals[literal] = d.literalUnit(literal)
	}
	return cell
}

func (d *draft) literalUnit(literal *ast.FuncLit) *Unit {
	c := d.checker
	f := c.statements.file
	u := &Unit{
		source: c.source, span: split.Span{Start: f.place(literal.Pos()).Offset, End: f.place(literal.End()).Offset},
		order: c.env.next(), literal: true, mentions: map[string]bool{},
	}
	for name := range identifiers(literal) {
		u.mentions[PlainName(name)] = true
	}
	ast.Inspect(literal, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			v, ok := d.pkg.Info.Uses[id].(*types.Var)
			if ok && v.Kind() == types.LocalVar && v.Pos() < literal.Pos() && !slices.Contains(u.captures, v) {
				u.captures = append(u.captures, v)
			}
		}
		return true
	})
	return u
}

// PlainName returns the user's name for a variable or function that has been given a hidden one.
func PlainName(name string) string {
	if parts := strings.Split(name, Hidden); len(parts) == 3 {
		return parts[2]
	}
	return name
}

// UnitAt returns the unit that holds a position of this cell's package, or nil.
func (c *Cell) UnitAt(pos token.Pos) *Unit {
	for literal, u := range c.literals {
		if literal.Pos() <= pos && pos < literal.End() {
			return u
		}
	}
	place, _ := c.Place(c.draft.checker.env.Loader.Files, pos)
	return place.Unit
}

// usesOf returns the top-level names that a unit's syntax resolves to.
func (d *draft) usesOf(u *Unit, syntax ast.Node) map[string]bool {
	uses := map[string]bool{}
	ast.Inspect(syntax, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			if object := d.pkg.Info.Uses[id]; object != nil && d.pkg.Types.Scope().Lookup(id.Name) == object {
				uses[PlainName(id.Name)] = true
			}
		}
		return true
	})
	for _, v := range u.captures {
		mentions(v.Type(), func(name *types.TypeName) bool {
			uses[name.Name()] = true
			return false
		})
	}
	return uses
}

// Discard forgets a cell that will not run.
func (c *Cell) Discard() { c.forgetFiles(c.draft.checker.env.Loader.Files) }

// Commit makes the cell's declarations those of the environment, before the cell runs.
func (c *Cell) Commit() {
	d, checker := c.draft, c.draft.checker
	e := checker.env
	e.prune()
	e.unsettled, e.renewed = nil, 0
	c.before = map[string]*entry{}
	for name, now := range d.entries {
		c.before[name] = e.names[name]
		e.set(name, now)
	}
	for u, f := range d.units {
		if u.literal {
			e.renewed++
		}
		if u.receiver != "" && len(u.names) > 0 {
			if e.methods[u.receiver] == nil {
				e.methods[u.receiver] = map[string]*Unit{}
			}
			old := e.methods[u.receiver][u.names[0]]
			e.methods[u.receiver][u.names[0]] = u
			e.release(old)
		}
		e.units[u], u.uses = true, d.usesOf(u, f.syntax)
		e.setFailure(u, "")
		if isGeneric(f.syntax) {
			e.setGeneric(u, c.Package)
		}
		e.release(u)
	}
	for literal, u := range c.literals {
		e.units[u], u.uses = true, d.usesOf(u, literal)
	}
	for u, failure := range checker.failed {
		if e.units[u] {
			e.setFailure(u, failure)
		}
		if u.Code != nil {
			u.Code.Break(failure)
		}
	}
	if e.generics[c.Package] == 0 {
		c.Discard()
	}
	for _, pkg := range checker.packages {
		keepOnlyTypes(pkg)
	}
}

// keepOnlyTypes empties a package of all but the types that it declared. Whatever type a variable
// has leads to its package, whose scope would lead on to the cell before, and so keep them all.
func keepOnlyTypes(pkg *types.Package) {
	scope, kept := pkg.Scope(), types.NewScope(types.Universe, token.NoPos, token.NoPos, "")
	for _, name := range scope.Names() {
		object := scope.Lookup(name)
		if _, isType := object.(*types.TypeName); object.Pkg() == pkg && isType || isIdentityRecord(name) {
			kept.Insert(object)
		}
	}
	*scope = *kept
}

// Ran undoes the definitions that a cell did not get to, so that none of its variables is left
// with a zero that it was never given. The count is the last argument of ReachedFunc, or -1.
func (c *Cell) Ran(reached int) {
	s, e := c.draft.checker.statements, c.draft.checker.env
	settle := func(name string, now *entry) {
		if now == nil || now.variable != e.names[name].variable {
			e.set(name, now)
			e.unsettled = append(e.unsettled, name)
			if now != nil && now.unit != nil {
				e.units[now.unit] = true
			}
		}
	}
	if reached < 0 {
		for _, name := range s.hoistedNames {
			settle(name, c.before[name])
		}
	}
	for i, v := range s.definitions {
		if i < reached || v.global != v.name {
			continue
		}
		now := c.before[v.name]
		for _, made := range s.definitions[:max(reached, 0)] {
			if made.name == v.name {
				now = c.entryOf(made)
			}
		}
		settle(v.name, now)
	}
}

func (c *Cell) entryOf(v definition) *entry {
	for object := range c.Variables {
		if object.Name() == v.global {
			return &entry{variable: v.variable, object: types.NewVar(token.NoPos, nil, v.name, object.Type())}
		}
	}
	return nil
}
