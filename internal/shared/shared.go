// Package shared finds the files that the tests of several packages read: the reference answers and
// invented cases in tests/testdata, and the public data, which are not part of the project.
package shared

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// These are read before any test changes its folder or its environment.
var (
	start, _  = os.Getwd()
	cache, _  = os.UserCacheDir()
	spoorData = os.Getenv("SPOOR_DATA")
)

// Root returns the checkout's top folder.
func Root(tb testing.TB) string {
	tb.Helper()
	for dir := start; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			tb.Fatalf("no go.mod above %s", start)
		}
	}
}

// Path returns the path of a file or folder. Names that begin with "reference/" or "cases/" are in
// tests/testdata. Names that begin with "data/" are public data: plain tables such as
// "data/buffalo.csv.gz", and files as published, such as "data/upstream/buffalo.rda". Without its
// public data a test skips, or fails in CI.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	if name == "data/upstream" { // the whole folder; a cache may hold only part of it
		return filepath.Dir(Path(tb, name+"/index.tsv"))
	}
	places := []string{filepath.Join(Root(tb), "tests", "testdata", name)}
	public := strings.HasPrefix(name, "data/")
	if public {
		places = publicPlaces(Root(tb), name)
	}
	for _, place := range places {
		if _, err := os.Stat(place); err == nil {
			return place
		}
	}
	if public {
		Missing(tb, "public data: "+name)
	}
	tb.Fatalf("there is no tests/testdata/%s", name)
	return ""
}

// publicPlaces lists where a public file may be: in SPOOR_DATA or the folder above it, in the cache
// of lib.Dataset, and in the folder "shared" beside the checkout.
func publicPlaces(root, name string) (places []string) {
	if dir := spoorData; dir != "" {
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(root, dir)
		}
		places = append(places, filepath.Join(dir, path.Base(name)), filepath.Join(dir, "..", path.Base(name)))
	}
	return append(places, filepath.Join(cache, "spoor", "data", path.Base(name)), filepath.Join(root, "..", "shared", name))
}

// JSON decodes the file that [Path] finds into v.
func JSON(tb testing.TB, name string, v any) {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	if err := json.Unmarshal(data, v); err != nil {
		tb.Fatalf("%s: %v", name, err)
	}
}

// Missing skips a test for want of a file or program. In CI nothing may skip, so there it fails.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("this test needs %s, and may not skip in CI", what)
	}
	tb.Skipf("this test needs %s", what)
}
