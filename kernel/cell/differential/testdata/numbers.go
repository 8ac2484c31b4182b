// This program applies every operator and conversion to the edges of every number type.
package main

import (
	"fmt"
	"math"
)

var (
	edges = []int64{0, 1, -1, 2, -2, 7, -7, 8, -8, 31, 32, 63, 64, 65, 127, -128, 255, 4096, 32767, -32768, 65535,
		math.MaxInt32, math.MinInt32, math.MaxUint32, 1<<53 + 1, 1<<62 + 1<<38 + 1, math.MaxInt64, math.MinInt64}
	odd = []float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, math.MaxFloat64, 0.1, -0.5, -1, 2.5, 127.5, 128,
		-128.5, -129, 255.9, 256, 65536, 1 << 31, -1<<31 - 1, 1 << 32, 16777217, 1<<52 - 0.5, 1 << 63, -1 << 63, 1 << 64, 1e39}
	digest uint64
)

func add(values ...uint64) {
	for _, v := range values {
		digest = (digest ^ v) * 0x9e3779b97f4a7c15
		digest ^= digest >> 29
	}
}

// bits leaves out a NaN's own bits, which Go does not define.
func bits(x float64) uint64 {
	if math.IsNaN(x) {
		return 1
	}
	return math.Float64bits(x)
}

type integer interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
}

func order[T integer | float32 | float64](x, y T) (all uint64) {
	for _, holds := range [...]bool{x < y, x <= y, x == y, x != y, x >= y, x > y} {
		if all *= 2; holds {
			all++
		}
	}
	if !(x < y) {
		all += 64
	}
	return all
}

func integers[T integer]() {
	for _, a := range edges {
		x := T(a)
		for _, b := range edges {
			y := T(b)
			for _, z := range [...]T{x + y, x - y, x * y, x & y, x | y, x ^ y, x &^ y, x << uint64(b), x >> uint64(b), min(x, y), max(x, y, 1)} {
				add(uint64(z))
			}
			if add(order(x, y)); y != 0 {
				add(uint64(x/y), uint64(x%y))
			}
		}
		add(uint64(-x), uint64(^x), uint64(x/2), uint64(x%8), uint64(x/64), uint64(x%7), uint64(x/1), bits(float64(x)), bits(float64(float32(x))))
	}
	for _, x := range odd {
		add(uint64(T(x)), uint64(T(float32(x))))
	}
	fmt.Printf("%T %x\n", T(0), digest)
}

func floats[T float32 | float64]() {
	for _, a := range odd {
		x := T(a)
		for _, b := range odd {
			y := T(b)
			for _, z := range [...]T{x + y, x - y, x * y, x / y, -x, min(x, y), max(x, y), max(y, 0, x)} {
				add(bits(float64(z)))
			}
			add(order(x, y), bits(math.Min(a, b)), bits(math.Max(a, b)))
		}
		add(bits(math.Floor(a)), bits(math.Ceil(a)), bits(math.Trunc(a)), bits(math.Sqrt(a)), bits(math.Abs(a)))
	}
	fmt.Printf("%T %x\n", T(0), digest)
}

func main() {
	for _, each := range []func(){
		integers[int8], integers[int16], integers[int32], integers[int64],
		integers[uint8], integers[uint16], integers[uint32], integers[uint64], floats[float32], floats[float64],
	} {
		each()
	}
}
