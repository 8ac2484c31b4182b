package main

import (
	"go/ast"
	"go/printer"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// inner is the name under which a file of lib imports its subject, since parameters are often
// named "track" or "ud".
const inner = "subject"

// forwarder writes a subject's names again in lib, with their comments.
type forwarder struct {
	*output
	subjects  []string
	qualifier *regexp.Regexp // what stands before a name of any subject in a comment's link
	file      *ast.File
}

func forward(subject string, subjects []string, files []*ast.File) *output {
	f := forwarder{output: newOutput(), subjects: subjects,
		qualifier: regexp.MustCompile(`\[(\*?)(` + strings.Join(subjects, "|") + `)\.([A-Z])`)}
	f.imports[libPath+"/"+subject] = inner
	for _, f.file = range files {
		for _, decl := range f.file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				if decl.Recv == nil && offered(decl.Name, decl.Doc) {
					f.function(decl)
				}
			case *ast.GenDecl:
				f.group(decl)
			}
		}
	}
	return f.output
}

func offered(name *ast.Ident, comments ...*ast.CommentGroup) bool {
	return name.IsExported() && !slices.ContainsFunc(comments, func(comment *ast.CommentGroup) bool {
		_, support := directive("support", comment)
		return support
	})
}

// comment returns a comment without its directives, and with its links as lib spells them.
func (f forwarder) comment(comment *ast.CommentGroup) (text string) {
	for line := range strings.Lines(f.qualifier.ReplaceAllString(comment.Text(), "[$1$3")) {
		if !strings.HasPrefix(line, "\t") && line != "\n" {
			line = " " + line
		}
		text += "//" + line
	}
	return text
}

// group forwards a declaration of types, constants or variables.
func (f forwarder) group(decl *ast.GenDecl) {
	var lines string
	add := func(name *ast.Ident, doc, after *ast.CommentGroup) {
		if offered(name, decl.Doc, doc) {
			lines += f.comment(doc) + name.Name + " = " + inner + "." + name.Name + " " + strings.TrimSuffix(f.comment(after), "\n") + "\n"
		}
	}
	for _, spec := range decl.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			add(spec.Name, spec.Doc, spec.Comment)
		case *ast.ValueSpec:
			for _, name := range spec.Names {
				add(name, spec.Doc, spec.Comment)
			}
		}
	}
	if lines == "" {
		return
	}
	if decl.Lparen.IsValid() || strings.Count(lines, "\n") > 1 {
		lines = "(\n" + lines + ")\n"
	}
	f.printf("\n%s%s %s", f.comment(decl.Doc), decl.Tok, lines)
}

func (f forwarder) function(decl *ast.FuncDecl) {
	var arguments []string
	for _, field := range decl.Type.Params.List {
		for _, name := range field.Names {
			arguments = append(arguments, name.Name)
		}
		if _, variadic := field.Type.(*ast.Ellipsis); variadic {
			arguments[len(arguments)-1] += "..."
		}
	}
	call := inner + "." + decl.Name.Name
	if decl.Type.TypeParams != nil {
		var names []string
		for _, field := range decl.Type.TypeParams.List {
			for _, name := range field.Names {
				names = append(names, name.Name)
			}
		}
		call += "[" + strings.Join(names, ", ") + "]"
	}
	if decl.Type.Results != nil {
		call = "return " + call
	}
	f.printf("\n%sfunc %s%s {\n%s(%s)\n}\n", f.comment(decl.Doc), decl.Name.Name, f.signature(decl.Type), call, strings.Join(arguments, ", "))
}

// signature spells a function's type as lib must, and notes the imports that it needs.
func (f forwarder) signature(typ *ast.FuncType) string {
	var text strings.Builder
	_ = printer.Fprint(&text, token.NewFileSet(), typ) // a Builder cannot fail
	signature := strings.TrimPrefix(text.String(), "func")
	for _, imported := range f.file.Imports {
		from, _ := strconv.Unquote(imported.Path.Value)
		name := path.Base(strings.TrimSuffix(from, "/v2"))
		use := regexp.MustCompile(`\b` + name + `\.`)
		if from == libPath+"/"+name && slices.Contains(f.subjects, name) {
			signature = use.ReplaceAllString(signature, "")
		} else if use.MatchString(signature) {
			f.imports[from] = ""
		}
	}
	return signature
}
