package geo

import (
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
)

func TestMain(m *testing.M) {
	shared.SeedProperties()
	os.Exit(m.Run())
}

// run runs a program of GDAL in a folder. It must neither fail nor complain.
func run(t *testing.T, dir, program string, arguments ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		shared.Missing(t, program+" (Debian's gdal-bin)")
	}
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil || strings.Contains(string(output), "ERROR") {
		t.Fatalf("%s %q: %v\n%s", program, arguments, err, output)
	}
	return string(output)
}

func projection(definition string) *Projection { return expect.Must(NewProjection(definition)) }

func box(west, south, east, north float64, p *Projection) *Shapes {
	return expect.Must(NewShape([]float64{west, east, east, west}, []float64{south, south, north, north}, p))
}

// places takes x and y in turn.
func places(p *Projection, xy ...float64) Locations {
	l := Locations{Projection: p}
	for i := 0; i < len(xy); i += 2 {
		l.X, l.Y = append(l.X, xy[i]), append(l.Y, xy[i+1])
	}
	return l
}

func within(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	expect.Near(t, what, got, want, share*math.Abs(want))
}
