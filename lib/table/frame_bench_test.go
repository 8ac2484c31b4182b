//go:build unix

package table

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func processorSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

// BenchmarkFrame is spoor's side of tests/bench/frames.py, which writes the files.
func BenchmarkFrame(b *testing.B) {
	folder := os.Getenv("SPOOR_BENCH_DIR")
	if folder == "" {
		b.Skip("tests/bench/frames.py runs this benchmark")
	}
	read := func(name string) (*Frame, error) { return ReadFrame(b.Context(), filepath.Join(folder, name)) }
	summary := func(by string) func(*Frame) (*Frame, error) {
		return func(f *Frame) (*Frame, error) {
			return f.GroupBy(by).Summarise("n = count()", "mean = mean(temperature)")
		}
	}
	for name, task := range map[string]func(*Frame) (*Frame, error){
		"csv":     func(*Frame) (*Frame, error) { return read("fixes.csv") },
		"parquet": func(*Frame) (*Frame, error) { return read("fixes.parquet") },
		"filter":  func(f *Frame) (*Frame, error) { return f.Where("temperature > 20 && x < 0") },
		"few":     summary("id"),
		"many":    summary("cell"),
		"sort":    func(f *Frame) (*Frame, error) { return f.Sort("x") },
		"join":    func(f *Frame) (*Frame, error) { return f.Join(must(read("animals.parquet")), "id") },
	} {
		b.Run(name, func(b *testing.B) {
			var fixes, result *Frame
			if name != "csv" && name != "parquet" {
				fixes = must(read("fixes.parquet"))
			}
			start := processorSeconds(b)
			for b.Loop() {
				result = must(task(fixes))
			}
			b.ReportMetric((processorSeconds(b)-start)/float64(b.N)*1e9, "cpu-ns/op")
			b.ReportMetric(float64(result.Len()), "rows")
		})
	}
}
