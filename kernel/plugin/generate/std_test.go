package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spoor/kernel/plugins/std/generated"
)

// The oldest supported release of Go writes the standard library's tables, and every release uses
// them. The compiler checks their symbols, but a constant's value is only text.
func TestStoredConstantsAreThoseOfThisRelease(t *testing.T) {
	var offered []string
	for _, p := range generated.Packages() {
		if p.Symbols != nil {
			offered = append(offered, p.Path)
		}
	}
	out := filepath.Join(t.TempDir(), "generated")
	if err := generate(out, offered, nil); err != nil {
		t.Fatal(err)
	}
	for _, p := range generated.Packages() {
		current, _ := os.ReadFile(filepath.Join(out, strings.ReplaceAll(p.Path, "/", "-")+".txt"))
		for line := range strings.Lines(p.Declarations) {
			if strings.HasPrefix(line, "const ") && !strings.Contains(string(current), line) {
				t.Errorf("%s no longer has %s", p.Path, line)
			}
		}
	}
}
