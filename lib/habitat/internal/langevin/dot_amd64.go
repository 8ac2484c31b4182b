//go:build !purego

package langevin

import (
	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/floats"
)

// dot is floats.Dot on wider registers. Each node of each bridge is in one for every pair of covariates.
func dot(a, b []float64) float64 {
	whole := len(a) &^ 7
	if !cpu.X86.HasAVX || whole == 0 || len(a) != len(b) {
		return floats.Dot(a, b)
	}
	sum := dotAVX(&a[0], &b[0], whole)
	for i := whole; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// dotAVX takes n, a positive multiple of 8.
//
//go:noescape
func dotAVX(a, b *float64, n int) float64
