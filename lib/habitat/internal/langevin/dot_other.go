//go:build !amd64 || purego

package langevin

import "gonum.org/v1/gonum/floats"

func dot(a, b []float64) float64 { return floats.Dot(a, b) }
