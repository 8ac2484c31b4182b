package reckon

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/work"
)

func init() { shared.SeedProperties() }

func column(v r3.Vec) *mat.VecDense { return mat.NewVecDense(3, []float64{v.X, v.Y, v.Z}) }

func TestOrientEqualsTheSingularValueSolutionOfWahbasProblem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := work.Rand(rapid.Uint64().Draw(t, "seed"), 0)
		direction := func() r3.Vec {
			return r3.Unit(r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()})
		}
		gravity, field, declination, inclination := direction(), direction(), 6*rng.Float64()-3, 3*rng.Float64()-1.5
		earth := NewEarth(declination, inclination)
		got, ok := earth.Orient(r3.Scale(9.8, gravity), r3.Scale(50, field))

		var profile, u, v, want mat.Dense
		profile.Outer(1, column(r3.Vec{Z: 1}), column(gravity))
		profile.RankOne(&profile, 1, column(r3.Vec{X: math.Cos(inclination) * math.Cos(declination),
			Y: math.Cos(inclination) * math.Sin(declination), Z: math.Sin(inclination)}), column(field))
		var svd mat.SVD
		svd.Factorize(&profile, mat.SVDFull)
		svd.UTo(&u)
		svd.VTo(&v)
		want.Product(&u, mat.NewDiagDense(3, []float64{1, 1, mat.Det(&u) * mat.Det(&v)}), v.T())
		heading, pitch, roll := got.Angles()
		for _, a := range []Attitude{got, FromAngles(heading, pitch, roll)} {
			for i, row := range []r3.Vec{a.North, a.East, a.Down} {
				if !ok || !mat.EqualApprox(column(row), want.RowView(i), 1e-9) {
					t.Fatalf("got %v, want\n%v", a, mat.Formatted(&want))
				}
			}
		}
	})
}

func TestCalibrateFitsWhatTheTurningDetermines(t *testing.T) {
	offset := r3.Vec{X: 80, Y: -30}
	for _, c := range []struct {
		want       Shape
		turn, tilt float64
		scale      r3.Vec
	}{
		{Ellipsoid, 7, 3, r3.Vec{X: 45, Y: 50, Z: 58}},
		{Sphere, 7, 0.7, r3.Vec{X: 50, Y: 50, Z: 50}},
		{Circle, 7, 0, r3.Vec{X: 50, Y: 50, Z: 50}},
		{AsRead, 0, 0, r3.Vec{X: 50, Y: 50, Z: 50}},
	} {
		rng, readings := work.Rand(1, 0), []r3.Vec{{X: 1e6}} // with one spike
		for range 3000 {
			v := FromAngles(c.turn*rng.Float64(), c.tilt*(rng.Float64()-0.5), 2*c.tilt*(rng.Float64()-0.5)).Field(0, 1)
			v = r3.Vec{X: c.scale.X*v.X + 0.3*rng.NormFloat64(), Y: c.scale.Y*v.Y + 0.3*rng.NormFloat64(), Z: c.scale.Z*v.Z + 0.3*rng.NormFloat64()}
			readings = append(readings, r3.Add(v, offset))
		}
		got, shape := Calibrate(readings, 0.15)
		if shape != c.want || shape != AsRead && r3.Norm(r3.Sub(got.Offset, offset))+r3.Norm(r3.Sub(got.Scale, c.scale)) > 1 {
			t.Errorf("got %+v, %s; want %s", got, shape, c.want)
		}
	}
}

func TestRunningMeanEqualsTheDirectOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng, window := work.Rand(rapid.Uint64().Draw(t, "seed"), 0), rapid.Float64Range(0, 9).Draw(t, "window")
		times, values := []float64{0}, []float64{1}
		for range 2500 {
			times, values = append(times, times[len(times)-1]+rng.ExpFloat64()), append(values, math.Log(rng.Float64()-0.2)) // a fifth are NaN
		}
		mean := newRunningMean(times, Channels{values, values, values}, window)
		for i := 0; i < len(times); i += 1 + rng.IntN(20) {
			var sum, count float64
			for j := max(i-99, 0); j < min(i+99, len(times)); j++ {
				if math.Abs(times[j]-times[i]) <= mean.half && !math.IsNaN(values[j]) {
					sum, count = sum+values[j], count+1
				}
			}
			if got, want := mean.at(i).Y, sum/count; math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-10 {
				t.Fatalf("row %d: got %v, want %v", i, got, want)
			}
		}
	})
}

func TestSpreadPartsRepeatedTimes(t *testing.T) {
	times := []float64{0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 9, 9}
	want := []float64{0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 9, 9.25}
	if tick := Spread(times); tick != 1 || !floats.Equal(times, want) {
		t.Errorf("got %v with a tick of %v", times, tick)
	}
}

func FuzzParseAxes(f *testing.F) {
	for _, seed := range []string{"forward right down", "Left, Up, Back", "up down left", "x y z", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v := r3.Vec{X: 1, Y: 2, Z: 3}
		if axes, err := ParseAxes(text); err == nil && r3.Norm2(axes.ToBody(v)) != r3.Norm2(v) {
			t.Errorf("%q gave %v, which loses a direction", text, axes)
		}
	})
}
