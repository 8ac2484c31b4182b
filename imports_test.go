package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the subjects of lib. Each may import only those before it.
var layers = []string{"table", "result", "regress", "geo", "atlas", "track", "raster", "ud", "movement",
	"bridge", "habitat", "tag", "herd", "selection", "states", "study"}

// forbidden lists, for the packages under a path, those that they must not depend on. The longest
// path that fits a package gives its rule.
var forbidden = map[string][]string{
	"spoor/internal":       {"spoor/lib", "spoor/display", "spoor/kernel", "spoor/command", "spoor/installer"},
	"spoor/lib":            {"spoor/display", "spoor/kernel", "spoor/command", "github.com/traefik/yaegi"},
	"spoor/display":        {"spoor/kernel", "spoor/command", "github.com/traefik/yaegi"},
	"spoor/installer":      {"spoor/lib", "spoor/display", "spoor/kernel", "spoor/command"},
	"spoor/kernel":         {"spoor/lib", "spoor/display", "spoor/kernel/plugins", "spoor/command"},
	"spoor/kernel/plugins": {"spoor/kernel/cell", "spoor/kernel/wire", "spoor/kernel/batch", "spoor/command"},
}

func under(path, root string) bool { return path == root || strings.HasPrefix(path, root+"/") }

// layerOf ranks a package of lib: −1 for lib/internal, which all subjects share, and the highest
// rank for lib itself.
func layerOf(t *testing.T, path string) int {
	if path == "spoor/lib" {
		return len(layers)
	}
	subject := strings.Split(path, "/")[2]
	layer := slices.Index(layers, subject)
	if layer < 0 && subject != "internal" {
		t.Errorf("%s has no place among the layers", path)
	}
	return layer
}

func TestImportsRunOneWay(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{.Name}} {{join .Deps " "}}`, "./...").Output()
	if err != nil || !strings.Contains(string(listing), "spoor/lib lib ") {
		t.Fatalf("go list: %v", err)
	}
	for line := range strings.Lines(string(listing)) {
		fields := strings.Fields(line)
		path, name, dependencies := fields[0], fields[1], fields[2:]
		rule := ""
		for root := range forbidden {
			if name != "main" && under(path, root) && len(root) > len(rule) {
				rule = root
			}
		}
		for _, dependency := range dependencies {
			wrong := under(path, "spoor/lib") && under(dependency, "spoor/lib") && layerOf(t, dependency) > layerOf(t, path)
			for _, root := range forbidden[rule] {
				wrong = wrong || under(dependency, root)
			}
			if wrong {
				t.Errorf("%s depends on %s", path, dependency)
			}
		}
	}
}
