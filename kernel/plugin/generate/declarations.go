package main

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"spoor/kernel/internal/folded"
)

// declarationSet holds the offered packages, and the types of others that they mention.
type declarationSet struct {
	byPath map[string]*declarations
	folds  []*fold
}

// declarations is the source that declares one package to go/types.
type declarations struct {
	set     *declarationSet
	name    string
	path    string
	offered bool
	fold    *fold             // set if the package has the directive
	text    map[string]string // by name
	imports map[string]string // the name of each path
	symbols []types.Object
	docs    map[string]string // by name, with "T.m" for a member and "" for the package
}

// systemPackages have constants whose values depend on the system; those are filled in at run time.
// So is unicode.Version, which depends on the release of Go.
var systemPackages = []string{"os", "path/filepath", "runtime", "syscall"}

func (s *declarationSet) of(pkg *types.Package) *declarations {
	if s.byPath[pkg.Path()] == nil {
		s.byPath[pkg.Path()] = &declarations{set: s, name: pkg.Name(), path: pkg.Path(), text: map[string]string{}, imports: map[string]string{}}
	}
	return s.byPath[pkg.Path()]
}

func (s *declarationSet) offer(pkg *packages.Package) (err error) {
	d := s.of(pkg.Types)
	d.offered = true
	if i := slices.IndexFunc(s.folds, func(f *fold) bool { return f.outer.Path() == d.path }); i >= 0 {
		d.fold = s.folds[i]
	}
	// Doc comments are copied only from the module that is being built.
	if pkg.Module != nil && pkg.Module.Main {
		if d.docs, err = readDocs(pkg.GoFiles); err == nil && d.fold != nil {
			err = d.fold.addDocs(d.docs)
		}
		if err != nil {
			return err
		}
	}
	for _, name := range pkg.Types.Scope().Names() {
		if object := pkg.Types.Scope().Lookup(name); object.Exported() && canDeclare(object.Type()) {
			delete(d.text, name) // it may have been declared, without its comment, for another package
			d.declare(object, name)
			if d.hasSymbol(object) {
				d.symbols = append(d.symbols, object)
			}
		}
	}
	return nil
}

func (d *declarations) hasSymbol(object types.Object) bool {
	switch object.(type) {
	case *types.Const:
		return slices.Contains(systemPackages, d.path) || d.path == "unicode" && object.Name() == "Version"
	case *types.TypeName:
		iface, isInterface := object.Type().Underlying().(*types.Interface)
		return typeParams(object.Type()).Len() == 0 && (!isInterface || iface.IsMethodSet())
	}
	return true
}

func typeParams(t types.Type) *types.TypeParamList {
	if generic, ok := t.(interface{ TypeParams() *types.TypeParamList }); ok {
		return generic.TypeParams()
	}
	return nil
}

// eachName calls visit for the defined types and aliases that are written in a type.
func eachName(t types.Type, visit func(t types.Type, name *types.TypeName)) {
	each := func(parts ...types.Type) {
		for _, part := range parts {
			eachName(part, visit)
		}
	}
	switch t := t.(type) {
	case interface {
		types.Type
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		visit(t, t.Obj())
		each(slices.Collect(t.TypeArgs().Types())...)
	case *types.Map:
		each(t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		each(t.Elem())
	case *types.Signature:
		each(t.Params(), t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			each(v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			each(field.Type())
		}
	case *types.Interface:
		each(slices.Collect(t.EmbeddedTypes())...)
		for method := range t.ExplicitMethods() {
			each(method.Type())
		}
	case *types.Union:
		for term := range t.Terms() {
			each(term.Type())
		}
	}
}

// canDeclare reports whether a type is free of generic code. A generic type that is only a name for
// a signature, such as iter.Seq, has none.
func canDeclare(t types.Type) bool {
	_, isFunction := t.(*types.Signature)
	can := !isFunction || typeParams(t).Len() == 0
	eachName(t, func(t types.Type, _ *types.TypeName) {
		if named, ok := types.Unalias(t).(*types.Named); ok && named.TypeParams().Len() > 0 {
			_, isStruct := named.Underlying().(*types.Struct)
			can = can && !isStruct && named.NumMethods() == 0
		}
	})
	return can
}

// spell returns the source of a type, and has the types that it names declared.
func (d *declarations) spell(t types.Type) string {
	spelled := map[string]string{}
	eachName(t, func(t types.Type, name *types.TypeName) {
		switch {
		case name.Pkg() == nil:
		case d.set.foldOf(name.Pkg()) != nil && isPlainAlias(t):
			spelled[fullName(name)] = d.spell(t.(*types.Alias).Rhs())
		default:
			pkg, as := d.set.home(name)
			d.set.of(pkg).declare(name, as)
			spelled[fullName(name)] = strings.TrimPrefix(d.qualify(pkg)+"."+as, ".")
		}
	})
	text := markedName.ReplaceAllStringFunc(types.TypeString(t, func(pkg *types.Package) string { return "\x00" + pkg.Path() + "\x00" }), func(name string) string {
		name = strings.ReplaceAll(name, "\x00", "")
		if name == "unsafe.Pointer" {
			return d.qualify(types.Unsafe) + ".Pointer"
		}
		return spelled[name]
	})
	return compilersName.ReplaceAllString(text, "_")
}

// markedName matches a type's name after the path of its package, as spell has those written.
var markedName = regexp.MustCompile(`\x00[^\x00]*\x00\.[\pL\d_]+`)

// compilersName matches the names that the compiler gives to the results of some functions.
var compilersName = regexp.MustCompile(`#rv\d+`)

func (d *declarations) qualify(pkg *types.Package) string {
	if pkg.Path() == d.path {
		return ""
	}
	for name := pkg.Name(); d.imports[pkg.Path()] == ""; name += "_" {
		if !slices.Contains(slices.Collect(maps.Values(d.imports)), name) {
			d.imports[pkg.Path()] = name
		}
	}
	return d.imports[pkg.Path()]
}

func (d *declarations) declare(object types.Object, name string) {
	if _, done := d.text[name]; done {
		return
	}
	d.text[name] = "" // a type may mention itself
	var text string
	switch object := d.set.definition(object).(type) {
	case *types.Const:
		text = d.constant(object)
	case *types.Var:
		text = fmt.Sprintf("var %s %s\n", name, d.spell(object.Type()))
	case *types.Func:
		text = "func " + name + d.signature(object) + "\n"
	case *types.TypeName:
		text = d.typeDeclaration(object, name)
	}
	d.text[name] = d.comment(name, "") + text
}

func (d *declarations) comment(name, indent string) (text string) {
	for line := range strings.Lines(d.docs[name]) {
		text += strings.TrimRight(indent+"// "+line, " \n") + "\n"
	}
	return text
}

func (d *declarations) signature(function *types.Func) string {
	return strings.TrimPrefix(d.spell(function.Type()), "func")
}

func (d *declarations) constant(c *types.Const) string {
	value, typ := c.Val().ExactString(), ""
	basic := c.Type().Underlying().(*types.Basic)
	if basic.Info()&types.IsUntyped == 0 {
		typ = " " + d.spell(c.Type())
	}
	// A float is written as a fraction, so that it stays exact and stays a float.
	fraction := func(x constant.Value) string {
		return fmt.Sprintf("%s.0 / %s.0", constant.Num(x).ExactString(), constant.Denom(x).ExactString())
	}
	switch {
	case d.hasSymbol(c):
		value = "$" + c.Name()
	case basic.Kind() == types.UntypedRune:
		value = `'\x00' + ` + value
	case basic.Info()&types.IsFloat != 0:
		value = fraction(c.Val())
	case basic.Info()&types.IsComplex != 0:
		value = fraction(constant.Real(c.Val())) + " + 1i*" + fraction(constant.Imag(c.Val()))
	}
	return fmt.Sprintf("const %s%s = %s\n", c.Name(), typ, value)
}

func (d *declarations) typeDeclaration(object *types.TypeName, name string) string {
	text := "type " + name
	if d.set.foldOf(object.Pkg()) != nil && object.Pkg().Path() == d.path { // an inner package is offered too
		return text + " = " + d.spell(object.Type()) + "\n"
	}
	var parameters []string
	for parameter := range typeParams(object.Type()).TypeParams() {
		parameters = append(parameters, parameter.Obj().Name()+" "+d.spell(parameter.Constraint()))
	}
	if parameters != nil {
		text += "[" + strings.Join(parameters, ", ") + "]"
	}
	if alias, ok := object.Type().(*types.Alias); ok {
		return text + " = " + d.spell(alias.Rhs()) + "\n"
	}
	named := object.Type().(*types.Named)
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		text += " " + d.structure(name, underlying) + "\n"
	case *types.Interface:
		text += " " + d.iface(name, underlying) + "\n"
	default:
		text += " " + d.spell(underlying) + "\n"
	}
	for _, method := range slices.SortedFunc(named.Methods(), func(a, b *types.Func) int { return strings.Compare(a.Name(), b.Name()) }) {
		if (method.Exported() || seals(method)) && canDeclare(method.Type()) {
			text += d.comment(name+"."+method.Name(), "") +
				fmt.Sprintf("func (%s) %s%s\n", d.spell(method.Signature().Recv().Type()), d.set.methodName(method), d.signature(method))
		}
	}
	return text
}

// seals reports whether a private method is one that an exported interface of its package asks for.
func seals(method *types.Func) bool {
	scope := method.Pkg().Scope()
	return slices.ContainsFunc(scope.Names(), func(name string) bool {
		object := scope.Lookup(name)
		found, _, _ := types.LookupFieldOrMethod(object.Type(), false, method.Pkg(), method.Name())
		return object.Exported() && types.IsInterface(object.Type()) && found != nil
	})
}

// structure spells a struct with one private field in place of all that a cell cannot reach. The
// layout is the compiled type's, so only whether those can be compared matters.
func (d *declarations) structure(name string, t *types.Struct) string {
	text, private := "struct {\n", ""
	for i := range t.NumFields() {
		field := t.Field(i)
		if !field.Exported() && !field.Embedded() || !canDeclare(field.Type()) {
			if !types.Comparable(field.Type()) {
				private = "func()"
			} else if private == "" {
				private = "int"
			}
			continue
		}
		text += d.comment(name+"."+field.Name(), "\t") + "\t"
		spelled, tag := d.spell(field.Type()), t.Tag(i)
		if base, _, _ := strings.Cut(spelled, "["); !field.Embedded() {
			text += field.Name() + " "
		} else if base[strings.LastIndexAny(base, "*.")+1:] != field.Name() {
			tag = strings.TrimSpace(fmt.Sprintf("%s:%q %s", folded.FieldTag, field.Name(), tag))
		}
		if text += spelled; tag != "" {
			text += fmt.Sprintf(" %q", tag)
		}
		text += "\n"
	}
	if private != "" {
		text += fmt.Sprintf("\tprivateTo%s %s\n", name, private)
	}
	return text + "}"
}

func (d *declarations) iface(name string, t *types.Interface) string {
	text := "interface {\n"
	for embedded := range t.EmbeddedTypes() {
		text += "\t" + d.spell(embedded) + "\n"
	}
	for method := range t.ExplicitMethods() {
		text += d.comment(name+"."+method.Name(), "\t") + "\t" + d.set.methodName(method) + d.signature(method) + "\n"
	}
	return text + "}"
}

// source returns the declarations as a Go file.
func (d *declarations) source() []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "%s%spackage %s\n\n", mark, d.comment("", ""), d.name)
	for _, path := range slices.Sorted(maps.Keys(d.imports)) {
		fmt.Fprintf(&b, "import %s %q\n", d.imports[path], path)
	}
	for _, name := range slices.Sorted(maps.Keys(d.text)) {
		if d.docs != nil {
			b.WriteString("\n")
		}
		b.WriteString(d.text[name])
	}
	return b.Bytes()
}
