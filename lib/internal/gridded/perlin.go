package gridded

import (
	"math"

	"spoor/lib/internal/work"
)

// Perlin returns gradient noise (Perlin 2002) at a point, on a lattice of unit squares. Each
// further octave has twice the frequency and half the amplitude. The result lies within ±1.
func Perlin(x, y float64, octaves int, seed uint64) float64 {
	var sum, total float64
	for octave, amplitude := 0, 1.0; octave < octaves; octave, amplitude = octave+1, amplitude/2 {
		seed = work.Scramble(seed)
		sum += amplitude * perlinOctave(x/amplitude, y/amplitude, seed)
		total += amplitude
	}
	return sum / total
}

// perlinSlopes are Perlin's twelve directions to the edges of a cube, seen from above.
var perlinSlopes = [12][2]float64{
	{1, 1}, {-1, 1}, {1, -1}, {-1, -1}, {1, 0}, {-1, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {0, 1}, {0, -1},
}

func perlinOctave(x, y float64, seed uint64) float64 {
	left, bottom := math.Floor(x), math.Floor(y)
	plane := func(i, j float64) float64 {
		slope := perlinSlopes[work.Scramble(work.Scramble(seed+uint64(int64(i)))+uint64(int64(j)))%12]
		return slope[0]*(x-i) + slope[1]*(y-j)
	}
	fade := func(t float64) float64 { return t * t * t * (t*(6*t-15) + 10) }
	u, v := fade(x-left), fade(y-bottom)
	return (plane(left, bottom)*(1-u)+plane(left+1, bottom)*u)*(1-v) + (plane(left, bottom+1)*(1-u)+plane(left+1, bottom+1)*u)*v
}
