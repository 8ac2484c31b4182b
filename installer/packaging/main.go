// Packaging builds what is released: an archive and a Python wheel for each platform, with their
// checksums. From the top of the checkout:
//
//	go run ./installer/packaging [-o DIR] [OS/ARCH]…
//
// With no platforms it builds all six; "host" stands for this machine's. The same sources and Go
// version give the same bytes.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"spoor/internal/atomicfile"
)

// platform is a system that spoor is released for.
type platform struct {
	os, arch string
	// wheelTags are the systems on which pip may install it. The program links no C library, so one
	// Linux wheel serves glibc and musl.
	wheelTags []string
}

// oldestMacOS is the oldest system on which a program built by this release of Go runs.
var oldestMacOS = func() string {
	if strings.HasPrefix(runtime.Version(), "go1.26") {
		return "macosx_12_0"
	}
	return "macosx_13_0"
}()

var platforms = []platform{
	{"linux", "amd64", []string{"manylinux_2_17_x86_64", "musllinux_1_1_x86_64"}},
	{"linux", "arm64", []string{"manylinux_2_17_aarch64", "musllinux_1_1_aarch64"}},
	{"darwin", "amd64", []string{oldestMacOS + "_x86_64"}},
	{"darwin", "arm64", []string{oldestMacOS + "_arm64"}},
	{"windows", "amd64", []string{"win_amd64"}},
	{"windows", "arm64", []string{"win_arm64"}},
}

func (p platform) String() string { return p.os + "/" + p.arch }

func (p platform) program() string {
	if p.os == "windows" {
		return "spoor.exe"
	}
	return "spoor"
}

// goTool runs the go command for the platform, and returns what it prints.
func (p platform) goTool(args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "GOOS="+p.os, "GOARCH="+p.arch, "CGO_ENABLED=0")
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s for %s: %w", args[0], p, err)
	}
	return strings.TrimSpace(string(out)), nil
}

func main() {
	dir := flag.String("o", "dist", "the folder to write into")
	flag.Parse()
	if err := release(*dir, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "packaging:", err)
		os.Exit(1)
	}
}

func choose(names []string) (chosen []platform, err error) {
	if len(names) == 0 {
		return platforms, nil
	}
	for _, name := range names {
		if name == "host" {
			name = runtime.GOOS + "/" + runtime.GOARCH
		}
		k := slices.IndexFunc(platforms, func(p platform) bool { return p.String() == name })
		if k < 0 {
			return nil, fmt.Errorf("%s is not one of %v", name, platforms)
		}
		chosen = append(chosen, platforms[k])
	}
	return chosen, nil
}

func release(dir string, names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, p := range chosen {
		bundles, err := p.bundles()
		if err != nil {
			return err
		}
		for _, b := range bundles {
			path, sum := filepath.Join(dir, b.name), sha256.New()
			if err := atomicfile.Write(path, func(w io.Writer) error { return b.write(io.MultiWriter(w, sum)) }); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sum.Sum(nil), b.name)
			fmt.Println(path)
		}
	}
	return atomicfile.WriteBytes(filepath.Join(dir, "SHA256SUMS"), []byte(sums.String()))
}

// bundles returns the platform's archive and wheel.
func (p platform) bundles() ([]bundle, error) {
	licences, err := p.licences()
	if err != nil {
		return nil, err
	}
	program, err := p.compile()
	if err != nil {
		return nil, err
	}
	guides, err := readFiles("README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*/*.md", "docs/*.png", "installer/cluster/*.sbatch", "installer/cluster/*.py")
	if err != nil {
		return nil, err
	}
	for k := range guides {
		guides[k].name = strings.TrimPrefix(guides[k].name, "installer/")
	}
	wheel, err := p.wheel(program, licences)
	return []bundle{p.archive(slices.Concat([]file{program}, licences, guides)), wheel}, err
}

func (p platform) compile() (file, error) {
	dir, err := os.MkdirTemp("", "spoor")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, p.program())
	if _, err := p.goTool("build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "."); err != nil {
		return file{}, err
	}
	data, err := os.ReadFile(path)
	return file{name: p.program(), data: data, executable: true}, err
}

// readFiles reads the checkout's files that match the patterns.
func readFiles(patterns ...string) (files []file, err error) {
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name: filepath.ToSlash(path), data: data})
		}
	}
	return files, nil
}
