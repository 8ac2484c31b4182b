package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const sample = `package sample

import ("os"; "testing")

func TestPasses(t *testing.T) { t.Log("quiet") }
func TestFails(t *testing.T)  { t.Error("loud") }
func TestData(t *testing.T)   { t.Log("first"); t.Skip("this test needs public data: data/a.csv") }
func TestParts(t *testing.T) {
	t.Run("data", func(t *testing.T) { t.Skip("this test needs public data: data/b.csv") })
	t.Run("long", func(t *testing.T) { t.Skip("set SPOOR_LONG=1") })
	t.Run("program", func(t *testing.T) { t.Skip("this test needs gdalinfo") })
}
func TestCrashes(t *testing.T) { println("last words"); os.Exit(2) }
`

func TestSkipsAreCountedAndFailuresShown(t *testing.T) {
	file := filepath.Join(t.TempDir(), "sample_test.go")
	if err := os.WriteFile(file, []byte(sample), 0o600); err != nil {
		t.Fatal(err)
	}
	events, _ := exec.Command("go", "test", "-json", "-vet=off", file).Output() // it fails, as it is meant to
	var shown strings.Builder
	line := summary(string(report(&shown, bytes.NewReader(events))))
	if s := shown.String(); !strings.Contains(s, "loud") || !strings.Contains(s, "last words") || strings.Contains(s, "quiet") {
		t.Errorf("it printed:\n%s", s)
	}
	for _, want := range []string{"skipped: 4.", "install gdalinfo (1)", "fill (2)", "SPOOR_LONG=1 (1)"} {
		if !strings.Contains(line, want) || strings.Contains(line, "\n") {
			t.Errorf("%q lacks %q", line, want)
		}
	}
}
