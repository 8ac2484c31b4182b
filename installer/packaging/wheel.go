package main

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strings"

	"spoor/installer"
	"spoor/internal/version"
)

const wheelMetadata = `Metadata-Version: 2.1
Name: spoor
Version: %s
Summary: A Jupyter kernel for animal-movement analysis in Go
License: MIT
Classifier: Framework :: Jupyter
Classifier: Programming Language :: Go
Classifier: Topic :: Scientific/Engineering
Provides-Extra: lab
Requires-Dist: jupyterlab>=4; extra == "lab"
Requires-Dist: ipywidgets>=8; extra == "lab"

This wheel holds the spoor program and registers it with Jupyter as the kernel "Go (spoor)".
Run "spoor course DIR" for a tour and a course.
`

// wheel lays the program and its kernelspec out as Python's binary distribution format asks. pip
// puts "scripts" in PREFIX/bin (Scripts on Windows) and "data" in PREFIX, where Jupyter looks.
func (p platform) wheel(program file, licences []file) (bundle, error) {
	// A wheel cannot know its prefix, and the environment need not be on the PATH. So the
	// kernelspec finds the program from its own folder, PREFIX/share/jupyter/kernels/spoor.
	scripts := "bin"
	if p.os == "windows" {
		scripts = "Scripts"
	}
	spec, err := installer.Files(installer.DefaultName, "{resource_dir}/../../../../"+scripts+"/"+program.name)
	if err != nil {
		return bundle{}, err
	}
	stem := "spoor-" + version.Number
	files := under(stem+".data/scripts", program)
	for _, name := range slices.Sorted(maps.Keys(spec)) {
		files = append(files, under(stem+".data/data/share/jupyter/kernels/"+installer.DefaultName, file{name: name, data: spec[name]})...)
	}

	info, tags := stem+".dist-info", "Wheel-Version: 1.0\nGenerator: spoor\nRoot-Is-Purelib: false\n"
	for _, tag := range p.wheelTags {
		tags += "Tag: py3-none-" + tag + "\n"
	}
	files = slices.Concat(files, under(info+"/licenses", licences...),
		under(info, file{name: "METADATA", data: fmt.Appendf(nil, wheelMetadata, version.Number)}, file{name: "WHEEL", data: []byte(tags)}))

	record := file{name: info + "/RECORD"}
	for _, f := range files {
		sum := sha256.Sum256(f.data)
		record.data = fmt.Appendf(record.data, "%s,sha256=%s,%d\n", f.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(f.data))
	}
	record.data = fmt.Appendf(record.data, "%s,,\n", record.name)
	return bundle{stem + "-py3-none-" + strings.Join(p.wheelTags, ".") + ".whl", append(files, record)}, nil
}
