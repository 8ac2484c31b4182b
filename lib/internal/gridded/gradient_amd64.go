//go:build !purego

package gridded

import "golang.org/x/sys/cpu"

// pair is two points placed in a tile.
//
//nolint:unused // only the assembly touches the fields
type pair struct {
	within  [4]float64 // v and u of each, from 0 to 1 across its square
	corners [4]uint32  // the index of each square's first corner, at 0 and 2
}

// quickSlopes does for every layer as much of what slopes does as it can two points at a time, with
// the same rounding. It writes from an offset on. It is where BBIS spends its time.
func quickSlopes(layers []*tileValues, f *frame, points []float64, gradients [][]float64, offset int) (done int) {
	const worthwhile = 16 // numbers; for fewer, clearing the pairs costs more than is saved
	if !cpu.X86.HasAVX || len(points) < worthwhile {
		return 0
	}
	var pairs [32]pair
	for n := len(pairs); n == len(pairs) && len(points)-done >= 4; done += 4 * n {
		n = placeAVX(f, &points[done], &pairs[0], min(len(pairs), (len(points)-done)/4))
		for layer := 0; layer < len(layers) && n > 0; layer++ {
			out := gradients[layer][offset+done:][:4*n]
			slopesAVX(layers[layer], f, &pairs[0], &out[0], n)
		}
	}
	return done
}

// placeAVX fills up to n > 0 pairs, until a point leaves the tile, and returns how many it filled.
//
//go:noescape
func placeAVX(f *frame, points *float64, pairs *pair, n int) int

// slopesAVX writes the gradients at n > 0 pairs.
//
//go:noescape
func slopesAVX(values *tileValues, f *frame, pairs *pair, out *float64, n int)
