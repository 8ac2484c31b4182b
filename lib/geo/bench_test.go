package geo

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"testing"

	"spoor/lib/internal/expect"
)

// BenchmarkBesideGeopandas works on the files that tests/bench/shapes.py makes, and leaves its answers for that script to check.
func BenchmarkBesideGeopandas(b *testing.B) {
	dir := os.Getenv("SPOOR_BENCH_SHAPES")
	if dir == "" {
		b.Skip("run tests/bench/shapes.py")
	}
	read := func(name string) *Shapes { return expect.Value(ReadShapes(b.Context(), filepath.Join(dir, name)))(b) }
	answer := func(name string, values any) {
		if err := os.WriteFile(filepath.Join(dir, name), expect.Must(binary.Append(nil, binary.LittleEndian, values)), 0o600); err != nil {
			b.Fatal(err)
		}
	}
	for _, format := range []string{"gpkg", "shp", "geojson"} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				read("plots." + format)
			}
		})
	}
	coast, raw := read("coast.gpkg"), expect.Must(os.ReadFile(filepath.Join(dir, "fixes")))
	values := make([]float64, len(raw)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
	}
	n := len(values) / 4
	fixes := Locations{X: values[:n], Y: values[n : 2*n], Lon: values[2*n : 3*n], Lat: values[3*n:], Projection: coast.Projection}
	b.Run("inside", func(b *testing.B) {
		for b.Loop() {
			answer("inside", expect.Must(coast.Contains(b.Context(), fixes)))
		}
	})
	b.Run("distance", func(b *testing.B) {
		for b.Loop() {
			answer("distance", expect.Must(coast.Distance(b.Context(), fixes)))
		}
	})
	b.Run("overlay", func(b *testing.B) {
		a, c := read("a.gpkg"), read("b.gpkg")
		for b.Loop() {
			answer("measures", []float64{coast.Area(), coast.Length(), expect.Must(a.Intersection(b.Context(), c)).Area(),
				expect.Must(a.Union(b.Context(), c)).Area(), expect.Must(a.Buffer(b.Context(), 1000)).Area()})
		}
	})
}
