package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

// licenceName matches the files, and the folders of files, in which modules keep their terms.
var licenceName = regexp.MustCompile(`(?i)^(third_party_)?(licen[cs]e|copying|notice|patents)`)

// module is a work that is compiled into the program.
type module struct{ path, version, dir string }

// licences returns spoor's licence, its notices, and the full terms of all that the program holds.
func (p platform) licences() ([]file, error) {
	files, err := readFiles("LICENSE", "NOTICES.md")
	if err != nil || len(files) < 2 {
		return nil, errors.Join(errors.New("LICENSE and NOTICES.md are not here; run this from the top of the checkout"), err)
	}
	modules, err := p.modules()
	if err != nil {
		return nil, err
	}
	var all bytes.Buffer
	for _, m := range modules {
		if m.path != "Go" && !bytes.Contains(files[1].data, []byte("`"+m.path+"`")) {
			return nil, fmt.Errorf("the program holds %s, which NOTICES.md does not name; check its licence and add it", m.path)
		}
		names, err := m.licenceFiles()
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			text, err := fs.ReadFile(os.DirFS(m.dir), name)
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&all, "%s\n%s %s: %s\n%[1]s\n\n%[5]s\n\n", strings.Repeat("=", 78), m.path, m.version, name, bytes.TrimSpace(text))
		}
	}
	return append(files, file{name: "THIRD-PARTY-LICENSES.txt", data: all.Bytes()}), nil
}

// modules lists Go itself and the modules that are linked on this platform.
func (p platform) modules() ([]module, error) {
	toolchain, err := p.goTool("env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	release, root, _ := strings.Cut(toolchain, "\n")
	modules := []module{{"Go", release, root}}
	listing, err := p.goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Version}}\t{{.Dir}}{{end}}{{end}}", ".")
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(listing, "\n"))) {
		if fields := strings.Split(line, "\t"); len(fields) == 3 {
			modules = append(modules, module{fields[0], fields[1], fields[2]})
		}
	}
	return modules, err
}

func (m module) licenceFiles() (names []string, err error) {
	err = fs.WalkDir(os.DirFS(m.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch wanted := licenceName.MatchString(name); {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && !wanted:
			return fs.SkipDir
		case !entry.IsDir() && wanted && path.Ext(name) != ".go":
			names = append(names, name)
		}
		return nil
	})
	if m.path == "golang.org/x/image" {
		names = append(names, "font/gofont/ttfs/README") // the Go fonts' own terms
	}
	if err == nil && len(names) == 0 {
		err = fmt.Errorf("%s has no licence file in %s", m.path, m.dir)
	}
	return names, err
}
