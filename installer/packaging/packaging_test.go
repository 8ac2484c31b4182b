package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/internal/version"
)

func TestEveryPlatformsDependenciesHaveTheirNotices(t *testing.T) {
	t.Chdir(shared.Root(t))
	for _, p := range platforms {
		if p.arch != "amd64" { // the system decides what is linked
			continue
		}
		files, err := p.licences()
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range []string{"SIL OPEN FONT LICENSE", "The FreeType Project LICENSE", "github.com/traefik/yaegi", "The Go Authors"} {
			if !bytes.Contains(files[2].data, []byte(want)) {
				t.Errorf("the licences for %s lack %q", p, want)
			}
		}
	}
}

// The host's wheel is installed and run by tests/test_installing.py; this covers the other systems' layout.
func TestEachWheelsKernelspecLeadsToItsProgram(t *testing.T) {
	for _, p := range platforms {
		wheel, err := p.wheel(file{name: p.program(), data: []byte("program"), executable: true}, nil)
		var packed bytes.Buffer
		if err == nil {
			err = wheel.write(&packed)
		}
		if err != nil {
			t.Fatal(err)
		}
		archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
		if err != nil {
			t.Fatal(err)
		}
		data, want := "spoor-"+version.Number+".data/", `/bin/spoor"`
		if p.os == "windows" {
			want = `/Scripts/spoor.exe"`
		}
		spec, _ := fs.ReadFile(archive, data+"data/share/jupyter/kernels/spoor/kernel.json")
		program, err := fs.Stat(archive, data+"scripts/"+p.program())
		if err != nil || program.Mode()&0o111 == 0 || !strings.Contains(string(spec), want) {
			t.Errorf("%s: program %v, %v; kernelspec %s", wheel.name, program, err, spec)
		}
	}
}
