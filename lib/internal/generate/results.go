package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"
)

// results writes the registration, the methods and the loader of each of a subject's results.
func results(subject string, files []*ast.File) (*output, error) {
	written := map[string]*ast.FuncDecl{} // as "LoadFit" and "Fitted.Save"
	var marked []*ast.GenDecl
	for _, file := range files {
		for _, decl := range file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				name := decl.Name.Name
				if decl.Recv != nil {
					name = strings.TrimPrefix(types.ExprString(decl.Recv.List[0].Type), "*") + "." + name
				}
				written[name] = decl
			case *ast.GenDecl:
				if _, ok := directive("result", decl.Doc); ok {
					marked = append(marked, decl)
				}
			}
		}
	}
	o := newOutput()
	o.imports[libPath+"/result"] = ""
	for _, decl := range marked {
		arguments, _ := directive("result", decl.Doc)
		spec, isType := decl.Specs[0].(*ast.TypeSpec)
		if !isType || len(arguments) != 2 || written[spec.Name.Name+".Table"] == nil {
			return nil, fmt.Errorf(`%s: write "//spoor:result KIND VERSION" above a type of %s that has a method Table`, fset.Position(decl.Pos()), subject)
		}
		// A hand-written Param of an embedded type knows the names better than the table does.
		if fields, ok := spec.Type.(*ast.StructType); ok && written[spec.Name.Name+".Param"] == nil {
			for _, field := range fields.Fields.List {
				if param := written[strings.TrimPrefix(types.ExprString(field.Type), "*")+".Param"]; field.Names == nil && param != nil {
					written[spec.Name.Name+".Param"] = param
				}
			}
		}
		o.result(spec.Name.Name, arguments[0], arguments[1], written)
	}
	return o, nil
}

func (o *output) result(name, kind, version string, written map[string]*ast.FuncDecl) {
	receiver := written[name+".Table"].Recv.List[0]
	r, typ := receiver.Names[0].Name, types.ExprString(receiver.Type)

	given, passed := "_", ""
	if loader := written["Load"+kind]; loader == nil {
		o.printf("\n// Load%s opens a file that [%s.Save] wrote.\nfunc Load%[1]s(path string) (%[3]s, error) { return result.LoadAs[%[3]s](path) }\n", kind, name, typ)
	} else if code, ok := loader.Type.Params.List[len(loader.Type.Params.List)-1].Type.(*ast.Ellipsis); ok {
		given, passed = "given", fmt.Sprintf(", result.Given[%s](given)...", types.ExprString(code.Elt))
		if subject, _, foreign := strings.Cut(types.ExprString(code.Elt), "."); foreign {
			o.imports[libPath+"/"+subject] = ""
		}
	}
	o.printf("\nfunc init() {\nresult.Register(%q, %s, func(path string, %s []any) (%s, error) { return Load%s(path%s) })\n}\n", kind, version, given, typ, kind, passed)

	for _, method := range []struct{ name, doc, rest string }{
		{"String", "returns the table as plain text.", "() string { return result.TableOf(%s).String() }"},
		{"HTML", "returns the table for a notebook.", "() string { return result.TableOf(%s).HTML() }"},
		{"Param", "returns a number of the table by the name of its row, or by \"row.column\" if the row has\n// several. An unknown name panics with a list of the known ones, which stops a cell at that line.",
			"(name string) table.Estimate { return result.Param(%s, name) }"},
		{"Save", "writes the result to a file that lib.Load and [Load" + kind + "] open. It replaces an earlier\n// result, and no other file. If it fails, the earlier file stays as it was.",
			"(path string) error { return result.Save(path, %s) }"},
	} {
		if written[name+"."+method.name] != nil {
			continue
		}
		if method.name == "Param" {
			o.imports[libPath+"/table"] = ""
		}
		o.printf("\n// %s %s\nfunc (%s %s) %[1]s%[5]s\n", method.name, method.doc, r, typ, fmt.Sprintf(method.rest, r))
	}
}
