package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"strings"

	"spoor/kernel/cell/internal/split"
)

// pass says what a draft holds of the cell.
type pass int

const (
	surveying pass = iota // the statements as written, and functions without their bodies
	probing               // the statements as written, and whole functions
	finishing             // the statements rewritten, and whole functions
	declaring             // no statements, and whole functions
)

// draft is one attempt to check the cell with some earlier units.
type draft struct {
	checker *checker
	// prior holds the earlier functions, which the draft calls but does not declare.
	pkg, prior *Package
	units      map[*Unit]*file
	typeNames  map[string]bool
	// globals are the variables that are declared by generated source.
	globals map[string]global
	// entries is what the draft would change in the environment.
	entries  map[string]*entry
	problems Problems
	// retired is set if a type lost its lineage, and tolerated if an error was let pass.
	retired, tolerated bool
}

type global struct {
	typ      types.Type
	variable *Variable
	updates  bool // whether it becomes the entry of its name
}

func (c *checker) newDraft(pass pass) *draft {
	d := &draft{
		checker: c, units: map[*Unit]*file{}, typeNames: map[string]bool{}, globals: map[string]global{}, entries: map[string]*entry{},
		prior: &Package{Types: types.NewPackage(CellPath, CellPath)},
		pkg:   &Package{Types: types.NewPackage(CellPath, CellPath), Info: newInfo(), Variables: map[types.Object]*Variable{}, files: c.files},
	}
	c.packages = append(c.packages, d.pkg.Types)
	units := append(c.staleUnits(), c.fresh...)
	wanted := maps.Clone(c.statements.mentions)
	for _, u := range units {
		maps.Copy(wanted, u.mentions)
		if !u.literal {
			d.addDeclaration(u, pass)
		}
	}
	for _, u := range units {
		if u.literal {
			d.addLiteral(u)
		}
	}
	d.pkg.Syntax = append(d.pkg.Syntax, c.statements.syntax(pass))
	d.addNames(wanted, pass)
	d.addIntrinsics()
	d.addGlobals()
	d.addKeys()

	// The language is the same whichever release of Go built the kernel.
	config := types.Config{GoVersion: "go1.26", Error: func(err error) { d.report(err.(types.Error)) }} //nolint:errorlint // always of this type
	_ = types.NewChecker(&config, c.env.Loader.Files, d.pkg.Types, d.pkg.Info).Files(d.pkg.Syntax)

	d.reportRefused()
	d.collectDeclarations(units)
	d.retired = c.identify(d)
	d.collectVariables()
	return d
}

func (d *draft) addDeclaration(u *Unit, pass pass) {
	c := d.checker
	if c.parsed[u] == nil {
		c.parsed[u], _ = c.parse(u.source, u.source.Text, u.span, "", "")
		c.parsed[u].unit = u
	}
	f := c.parsed[u]
	d.units[u] = f
	syntax := *f.syntax
	names, _ := declaredNames(syntax.Decls[0])
	for _, id := range names {
		if c.stale[u] && !c.keeps(u, id.Name) {
			id.Name = "_" // one of a group, which has been declared again since
		}
	}
	switch decl := syntax.Decls[0].(type) {
	case *ast.GenDecl:
		for _, id := range names {
			d.typeNames[id.Name] = decl.Tok == token.TYPE
		}
		for _, spec := range decl.Specs {
			// go/types would follow a bare name to its declaration, which an earlier type has none of here.
			if spec, ok := spec.(*ast.TypeSpec); ok {
				if id, bare := spec.Type.(*ast.Ident); bare && !c.declares[id.Name] {
					spec.Type = &ast.ParenExpr{Lparen: id.Pos(), X: id, Rparen: id.End()}
				}
			}
		}
	case *ast.FuncDecl:
		if id := receiverName(decl); id != nil {
			id.Name = u.receiver // in place of an alias
		}
		if pass == surveying && decl.Body != nil {
			stub := *decl
			stub.Body = &ast.BlockStmt{Lbrace: decl.Body.Lbrace, List: []ast.Stmt{&ast.ForStmt{Body: &ast.BlockStmt{}}}, Rbrace: decl.Body.Rbrace}
			syntax.Decls = []ast.Decl{&stub}
		}
	}
	d.pkg.Syntax = append(d.pkg.Syntax, &syntax)
}

// addLiteral puts an earlier function literal into a function that has its captured variables.
func (d *draft) addLiteral(u *Unit) {
	var parameters []string
	for _, v := range u.captures {
		parameters = append(parameters, v.Name()+" "+d.spell(v.Type()))
	}
	prefix := fmt.Sprintf("func %sliteral%d(%s) { _ = ", Hidden, u.order, strings.Join(parameters, ","))
	f, _ := d.checker.parse(u.source, u.source.Text, u.span, prefix, "}")
	f.unit, d.units[u] = u, f
	d.pkg.Syntax = append(d.pkg.Syntax, f.syntax)
}

// addNames brings in the earlier names that the draft's code mentions, and its variables.
func (d *draft) addNames(wanted map[string]bool, pass pass) {
	c := d.checker
	defined := map[string]bool{}
	if pass >= finishing {
		for _, v := range c.statements.definitions {
			d.globals[v.global] = global{v.typ, v.variable, v.global == v.name}
			defined[v.name] = true
		}
	}
	if len(d.typeNames) > 0 {
		for name, old := range c.env.names {
			if old.variable != nil && !c.declares[name] && mentions(c.env.typeOf(old), d.renews) {
				d.globals[name] = global{c.env.typeOf(old), old.variable, true}
			}
		}
	}
	for name := range wanted {
		as, old := name, c.env.names[name]
		if defined[name] {
			as = earlier(name)
		}
		if path, ok := c.imports[name]; ok {
			d.addEarlier(as, &entry{path: path})
		} else if old != nil && (defined[name] || !c.declares[name] && !c.stale[old.unit]) {
			d.addEarlier(as, old)
		}
	}
}

// earlier returns the name under which statements see what a name meant before they defined it.
func earlier(name string) string { return Hidden + "0" + Hidden + name }

func (d *draft) addEarlier(name string, old *entry) {
	scope := d.pkg.Types.Scope()
	if old.path != "" {
		if p, err := d.checker.env.Loader.Load(old.path); err != nil {
			d.problems = append(d.problems, Problem{Message: err.Error()})
		} else {
			scope.Insert(types.NewPkgName(token.NoPos, d.pkg.Types, name, p.Types))
		}
		return
	}
	if old.variable != nil {
		if _, ok := d.globals[name]; !ok {
			d.globals[name] = global{d.checker.env.typeOf(old), old.variable, false}
		}
		return
	}
	switch object := old.object.(type) {
	case *types.Const:
		scope.Insert(types.NewConst(token.NoPos, d.prior.Types, name, object.Type(), object.Val()))
	case *types.TypeName:
		if name != object.Name() {
			object = types.NewTypeName(token.NoPos, d.prior.Types, name, object.Type())
		}
		scope.Insert(object)
	case *types.Func:
		if object.Signature().TypeParams() == nil {
			d.addFunction(name, object.Signature())
		} else if name == object.Name() {
			scope.Insert(object)
		}
	}
}

func (d *draft) addFunction(name string, signature *types.Signature) {
	function := types.NewFunc(token.NoPos, d.prior.Types, name, signature)
	d.prior.Types.Scope().Insert(function)
	d.pkg.Types.Scope().Insert(function)
}

func (d *draft) addIntrinsics() {
	add := func(name string, parameter types.Type, variadic bool) {
		parameters := types.NewTuple(types.NewParam(token.NoPos, nil, "", parameter))
		d.addFunction(name, types.NewSignatureType(nil, nil, nil, parameters, nil, variadic))
	}
	add(ShowFunc, types.NewSlice(types.Universe.Lookup("any").Type()), true)
	add(ReachedFunc, types.Typ[types.Int], false)
	add(CheckFunc, errorType, false)
}

var errorType = types.Universe.Lookup("error").Type()

func (d *draft) addGlobals() {
	var text strings.Builder
	for name, g := range d.globals {
		fmt.Fprintf(&text, "var %s %s\n", name, d.spell(g.typ))
	}
	f, _ := d.checker.parse(nil, text.String(), split.Span{End: text.Len()}, "", "")
	d.pkg.Syntax = append(d.pkg.Syntax, f.syntax)
}

func (d *draft) report(err types.Error) {
	c := d.checker
	if c.statements.tolerates(err) {
		d.tolerated = true
		return
	}
	problem := Problem{Message: err.Msg}
	if f := c.files[err.Fset.File(err.Pos)]; f != nil && f.source != nil {
		problem.Place = f.place(err.Pos)
	}
	// The second part of an error, such as "other declaration of x", begins with a tab.
	if !strings.HasPrefix(err.Msg, "\t") {
		d.problems = append(d.problems, problem)
	}
}

func (d *draft) collectDeclarations(units []*Unit) {
	c := d.checker
	for u := range c.failed {
		for _, name := range u.names {
			if u.receiver == "" && c.keeps(u, name) {
				broken := *c.env.names[name]
				broken.object = nil
				d.entries[name] = &broken
			}
		}
	}
	for name, path := range c.imports {
		d.entries[name] = &entry{path: path}
	}
	for _, u := range units {
		for _, name := range u.names {
			if u.receiver == "" && (!c.stale[u] || c.keeps(u, name)) {
				d.entries[name] = &entry{object: d.pkg.Types.Scope().Lookup(name), unit: u}
			}
		}
	}
}

func (d *draft) collectVariables() {
	scope := d.pkg.Types.Scope()
	add := func(name string, variable *Variable, updates bool) {
		object := scope.Lookup(name)
		d.pkg.Variables[object] = variable
		if updates {
			// A new object, so that the entry does not keep this whole package alive.
			d.entries[name] = &entry{variable: variable, object: types.NewVar(token.NoPos, nil, name, object.Type())}
		}
	}
	for name, g := range d.globals {
		add(name, g.variable, g.updates)
	}
	for _, name := range d.checker.statements.hoistedNames {
		if object := scope.Lookup(name); object != nil {
			add(name, d.checker.variableFor(name, object.Type()), true)
		}
	}
}

func (d *draft) hasGenerics() bool {
	for _, f := range d.units {
		if isGeneric(f.syntax) {
			return true
		}
	}
	return false
}

// isGeneric reports whether a file declares a generic function or type. The methods of such a
// type are always in its package.
func isGeneric(syntax *ast.File) (generic bool) {
	ast.Inspect(syntax, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			generic = generic || n.Type.TypeParams != nil
			return false
		case *ast.TypeSpec:
			generic = generic || n.TypeParams != nil
		}
		return true
	})
	return generic
}
