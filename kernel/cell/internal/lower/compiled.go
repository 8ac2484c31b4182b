package lower

import (
	"go/types"
	"reflect"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/internal/folded"
)

// compiledTypes finds the types in the binary that imported packages declare.
//
// A plugin's table names only the exported types of the packages that it offers. But a cell can get
// a value of any other only through some function, field or method of those, so the others are
// found by walking the declared and the compiled types side by side.
type compiledTypes struct {
	known  map[*types.TypeName]reflect.Type
	walked map[*check.Package]bool
}

func (c *compiledTypes) find(loader *check.Loader, t *types.Named) reflect.Type {
	name := t.Obj()
	if pkg, err := loader.Load(name.Pkg().Path()); err == nil && pkg.Symbols != nil {
		if pointer, ok := pkg.Symbols()[name.Name()]; ok {
			return pointer.Type().Elem()
		}
	}
	if c.known == nil {
		c.known, c.walked = map[*types.TypeName]reflect.Type{}, map[*check.Package]bool{}
	}
	for _, pkg := range loader.Loaded() {
		if c.known[name] == nil && !c.walked[pkg] && pkg.Symbols != nil {
			c.walked[pkg] = true
			c.walkPackage(pkg)
		}
	}
	if c.known[name] == nil {
		refuse("the type %s is not compiled in; add %s to a plugin (docs/internals/plugins.md)", t, name.Pkg().Path())
	}
	return c.known[name]
}

func (c *compiledTypes) walkPackage(pkg *check.Package) {
	for name, value := range pkg.Symbols() {
		switch object := pkg.Types.Scope().Lookup(name).(type) {
		case *types.Func, *types.Const:
			c.walk(object.Type(), value.Type())
		case *types.Var, *types.TypeName:
			c.walk(object.Type(), value.Type().Elem())
		}
	}
}

func (c *compiledTypes) walk(declared types.Type, compiled reflect.Type) {
	switch t := types.Unalias(declared).(type) {
	case *types.Named:
		if t.TypeArgs().Len() == 0 {
			if c.known[t.Obj()] != nil {
				return
			}
			c.known[t.Obj()] = compiled
		}
		c.walk(t.Underlying(), compiled)
		for method := range t.Methods() {
			if found, ok := reflect.PointerTo(compiled).MethodByName(method.Name()); ok {
				c.walk(method.Type(), found.Type)
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			if found, ok := compiled.MethodByName(method.Name()); ok && found.Type != nil {
				c.walk(method.Type(), found.Type)
			}
		}
	case *types.Struct:
		for i := range t.NumFields() {
			field := t.Field(i)
			if found, ok := compiledField(compiled, t, i); ok && (field.Exported() || field.Embedded()) {
				c.walk(field.Type(), found.Type)
			}
		}
	case *types.Signature:
		receivers := compiled.NumIn() - t.Params().Len()
		for i := range t.Params().Len() {
			c.walk(t.Params().At(i).Type(), compiled.In(receivers+i))
		}
		for i := range t.Results().Len() {
			c.walk(t.Results().At(i).Type(), compiled.Out(i))
		}
	case *types.Map:
		c.walk(t.Key(), compiled.Key())
		c.walk(t.Elem(), compiled.Elem())
	case interface{ Elem() types.Type }:
		c.walk(t.Elem(), compiled.Elem())
	}
}

// compiledField returns the field of a run-time struct that a declared one has at an index.
func compiledField(compiled reflect.Type, declared *types.Struct, index int) (reflect.StructField, bool) {
	for _, name := range []string{declared.Field(index).Name(), reflect.StructTag(declared.Tag(index)).Get(folded.FieldTag)} {
		for field := range compiled.Fields() {
			if field.Name == name {
				return field, true
			}
		}
	}
	return reflect.StructField{}, false
}

// fieldOf returns a field of a struct type. A compiled struct may have other fields on this system
// than on the one that its declarations were generated on, so the name is what counts.
func (p *Program) fieldOf(t types.Type, index int) reflect.StructField {
	made, name := p.reflect(t), t.Underlying().(*types.Struct).Field(index).Name()
	if index < made.NumField() && made.Field(index).Name == name {
		return made.Field(index)
	}
	field, ok := compiledField(made, t.Underlying().(*types.Struct), index)
	if !ok {
		refuse("%v has no field %s on this system", made, name)
	}
	return field
}
