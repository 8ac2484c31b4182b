//go:build !amd64 || purego

package gridded

// quickSlopes leaves all points to slopes.
func quickSlopes([]*tileValues, *frame, []float64, [][]float64, int) int { return 0 }
