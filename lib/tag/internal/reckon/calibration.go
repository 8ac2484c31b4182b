package reckon

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/num"
)

// Calibration maps a sensor's readings on to the unit sphere: (reading − Offset)/Scale by channel.
type Calibration struct{ Offset, Scale r3.Vec }

// Apply calibrates a reading.
func (c *Calibration) Apply(v r3.Vec) r3.Vec {
	v = r3.Sub(v, c.Offset)
	return r3.Vec{X: v.X / c.Scale.X, Y: v.Y / c.Scale.Y, Z: v.Z / c.Scale.Z}
}

// Shape says how much of a calibration the readings could determine.
type Shape string

// The shapes, from the most that can be learnt to the least.
const (
	Ellipsoid Shape = "offsets and scales fitted"
	Sphere    Shape = "offsets fitted"
	Circle    Shape = "offsets fitted in the plane of turning"
	AsRead    Shape = "taken as read"
)

// The least variance of the calibrated directions, along their thinnest axis, at which each shape
// is trusted. Directions all over the sphere have 1/3.
const (
	ellipsoidCover = 0.04
	sphereCover    = 0.004
	circleCover    = 0.01
)

// Calibrate fits the richest shape that the readings determine and lie on: to within a standard
// deviation of tolerance, as a share of the radius. Noise about a single point has 0.4.
func Calibrate(readings []r3.Vec, tolerance float64) (Calibration, Shape) {
	readings = withoutSpikes(readings)
	trusted := func(c Calibration, thinnest int, cover float64) bool {
		directions, radii := make([]r3.Vec, len(readings)), make([]float64, len(readings))
		for i, v := range readings {
			v = c.Apply(v)
			directions[i], radii[i] = unit(v), r3.Norm(v)
		}
		scatter := stat.StdDev(radii, nil)
		if !(scatter < tolerance) {
			return false
		}
		// Noise alone spreads the directions by as much as it spreads the radii.
		variances, _ := principalAxes(directions)
		return variances[thinnest] > cover+4*scatter*scatter
	}
	standard := []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
	if sphere := fitSphere(readings, standard); trusted(sphere, 0, sphereCover) {
		if ellipsoid := fitEllipsoid(readings, sphere); trusted(ellipsoid, 0, ellipsoidCover) {
			return ellipsoid, Ellipsoid
		}
		return sphere, Sphere
	}
	// An animal that stays level draws a circle. The offset across it stays unknown, and as long as
	// the animal stays level it does not touch the heading.
	if _, axes := principalAxes(readings); axes != nil {
		if circle := fitSphere(readings, axes[1:]); trusted(circle, 1, circleCover) {
			return circle, Circle
		}
	}
	return Uncalibrated(readings), AsRead
}

// Uncalibrated returns no offset, and the median length of the readings as the scale.
func Uncalibrated(readings []r3.Vec) Calibration { return aboutCentre(readings, r3.Vec{}) }

func aboutCentre(readings []r3.Vec, centre r3.Vec) Calibration {
	radius := num.Quantile(distancesFrom(centre, readings), 0.5)
	return Calibration{centre, r3.Vec{X: radius, Y: radius, Z: radius}}
}

func distancesFrom(centre r3.Vec, readings []r3.Vec) []float64 {
	distances := make([]float64, len(readings))
	for i, v := range readings {
		distances[i] = r3.Norm(r3.Sub(v, centre))
	}
	return distances
}

// withoutSpikes drops readings far outside the rest, one of which would ruin a least-squares fit.
func withoutSpikes(readings []r3.Vec) []r3.Vec {
	var channels [3][]float64
	for _, v := range readings {
		channels = [3][]float64{append(channels[0], v.X), append(channels[1], v.Y), append(channels[2], v.Z)}
	}
	middle := r3.Vec{X: num.Quantile(channels[0], 0.5), Y: num.Quantile(channels[1], 0.5), Z: num.Quantile(channels[2], 0.5)}
	limit := 2 * num.Quantile(distancesFrom(middle, readings), 0.98)
	return slices.DeleteFunc(slices.Clone(readings), func(v r3.Vec) bool { return r3.Norm(r3.Sub(v, middle)) > limit })
}

// fitSphere fits a sphere whose centre is a combination of some orthonormal directions, from
// |v|² = 2·v·centre + constant. The centre is NaN if it is not determined.
func fitSphere(readings, directions []r3.Vec) Calibration {
	solution := leastSquares(readings, len(directions)+1, func(v r3.Vec, row []float64) float64 {
		for j, direction := range directions {
			row[j] = 2 * r3.Dot(v, direction)
		}
		row[len(directions)] = 1
		return r3.Norm2(v)
	})
	var centre r3.Vec
	for j, direction := range directions {
		centre = r3.Add(centre, r3.Scale(solution[j], direction))
	}
	return aboutCentre(readings, centre)
}

// fitEllipsoid fits an ellipsoid along the channels. It works in the units of a sphere already
// fitted, in which the equation a·v² + b·v = 1 is well conditioned.
func fitEllipsoid(readings []r3.Vec, sphere Calibration) Calibration {
	p := leastSquares(readings, 6, func(v r3.Vec, row []float64) float64 {
		v = sphere.Apply(v)
		copy(row, []float64{v.X * v.X, v.Y * v.Y, v.Z * v.Z, v.X, v.Y, v.Z})
		return 1
	})
	centre := r3.Vec{X: -p[3] / (2 * p[0]), Y: -p[4] / (2 * p[1]), Z: -p[5] / (2 * p[2])}
	size := 1 - r3.Dot(centre, r3.Vec{X: p[3], Y: p[4], Z: p[5]})/2
	radii := r3.Vec{X: math.Sqrt(size / p[0]), Y: math.Sqrt(size / p[1]), Z: math.Sqrt(size / p[2])}
	return Calibration{r3.Add(sphere.Offset, r3.Scale(sphere.Scale.X, centre)), r3.Scale(sphere.Scale.X, radii)}
}

// leastSquares solves one equation a reading. The solution is NaN if it is not determined.
func leastSquares(readings []r3.Vec, unknowns int, equation func(v r3.Vec, row []float64) float64) []float64 {
	undetermined := slices.Repeat([]float64{math.NaN()}, unknowns)
	if len(readings) < 3*unknowns {
		return undetermined
	}
	design, target := mat.NewDense(len(readings), unknowns, nil), mat.NewVecDense(len(readings), nil)
	for i, v := range readings {
		target.SetVec(i, equation(v, design.RawRowView(i)))
	}
	var solution mat.VecDense
	if solution.SolveVec(design, target) != nil {
		return undetermined
	}
	return solution.RawVector().Data
}

// principalAxes returns the variances of some points along their principal axes, least first, and
// those axes; or zeros and nil if there are none.
func principalAxes(points []r3.Vec) (variances []float64, axes []r3.Vec) {
	if len(points) < 2 {
		return make([]float64, 3), nil
	}
	data := mat.NewDense(len(points), 3, nil)
	for i, v := range points {
		data.SetRow(i, []float64{v.X, v.Y, v.Z})
	}
	var (
		covariance mat.SymDense
		eigen      mat.EigenSym
		vectors    mat.Dense
	)
	stat.CovarianceMatrix(&covariance, data, nil)
	if !num.Finite(mat.Sum(&covariance)) || !eigen.Factorize(&covariance, true) {
		return make([]float64, 3), nil
	}
	eigen.VectorsTo(&vectors)
	for k := range 3 {
		axes = append(axes, r3.Vec{X: vectors.At(0, k), Y: vectors.At(1, k), Z: vectors.At(2, k)})
	}
	return eigen.Values(nil), axes
}
