// Package reckon turns a tag's accelerometer, magnetometer and depth into a path, by the steps of
// section 2.2 of Liu (2017). The body's axes are forward, right and down; angles are in radians.
package reckon

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/spatial/r3"
)

// Axes holds the direction in the body of each of a sensor's three channels.
type Axes [3]r3.Vec

var directions = map[string]r3.Vec{
	"forward": {X: 1}, "forwards": {X: 1}, "front": {X: 1}, "anterior": {X: 1},
	"backward": {X: -1}, "backwards": {X: -1}, "back": {X: -1}, "posterior": {X: -1},
	"right": {Y: 1}, "left": {Y: -1},
	"down": {Z: 1}, "ventral": {Z: 1}, "up": {Z: -1}, "dorsal": {Z: -1},
}

// ParseAxes reads three directions, such as "forward right down".
func ParseAxes(text string) (Axes, error) {
	var axes Axes
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) == len(axes) {
		for i, word := range words {
			axes[i] = directions[word]
		}
	}
	if r3.Dot(axes[0], r3.Cross(axes[1], axes[2])) == 0 {
		return axes, fmt.Errorf(`%q does not state the axes: give the way that each of the three columns points on the animal, `+
			`using one of forward or backward, one of left or right, and one of up or down, as in "forward right down"`, text)
	}
	return axes, nil
}

// ToBody turns a reading into a vector in the body's axes.
func (a *Axes) ToBody(reading r3.Vec) r3.Vec {
	return r3.Add(r3.Add(r3.Scale(reading.X, a[0]), r3.Scale(reading.Y, a[1])), r3.Scale(reading.Z, a[2]))
}

// Attitude holds north, east and down as the body sees them: the rows of a rotation matrix.
type Attitude struct{ North, East, Down r3.Vec }

// Earth is the direction of the magnetic field.
type Earth struct{ sinDeclination, cosDeclination, sinHalf, cosHalf float64 }

// NewEarth takes the field's angle east of true north, and its angle below the horizontal.
func NewEarth(declination, inclination float64) Earth {
	var e Earth
	e.sinDeclination, e.cosDeclination = math.Sincos(declination)
	e.sinHalf, e.cosHalf = math.Sincos((math.Pi/2 - inclination) / 2)
	return e
}

// Orient solves Wahba's problem for the directions of gravity and of the field, equally weighted.
// With two vectors the best rotation matches their plane and their bisector, so no decomposition
// is needed. It fails if they are parallel, or not numbers.
func (e *Earth) Orient(gravity, field r3.Vec) (Attitude, bool) {
	gravity, field = unit(gravity), unit(field)
	east := r3.Cross(gravity, field)
	if !(r3.Norm2(east) > 1e-12) {
		return Attitude{}, false
	}
	east = unit(east)
	bisector := unit(r3.Add(gravity, field))
	across := r3.Cross(east, bisector)
	north := combine(e.sinHalf, bisector, e.cosHalf, across)
	return Attitude{
		North: combine(e.cosDeclination, north, -e.sinDeclination, east),
		East:  combine(e.sinDeclination, north, e.cosDeclination, east),
		Down:  combine(e.cosHalf, bisector, -e.sinHalf, across),
	}, true
}

// Angles returns the heading clockwise from north, from 0 to 2π; the pitch, nose up; and the roll,
// right side down.
func (a Attitude) Angles() (heading, pitch, roll float64) {
	heading = math.Mod(math.Atan2(a.East.X, a.North.X)+2*math.Pi, 2*math.Pi)
	return heading, math.Atan2(-a.Down.X, math.Hypot(a.Down.Y, a.Down.Z)), math.Atan2(a.Down.Y, a.Down.Z)
}

// FromAngles is the inverse of Angles.
func FromAngles(heading, pitch, roll float64) Attitude {
	sh, ch := math.Sincos(heading)
	sp, cp := math.Sincos(pitch)
	sr, cr := math.Sincos(roll)
	ahead, right := r3.Vec{X: cp, Y: sp * sr, Z: sp * cr}, r3.Vec{Y: cr, Z: -sr}
	return Attitude{combine(ch, ahead, -sh, right), combine(sh, ahead, ch, right), r3.Vec{X: -sp, Y: cp * sr, Z: cp * cr}}
}

// Field returns the direction of a magnetic field as the body sees it.
func (a Attitude) Field(declination, inclination float64) r3.Vec {
	level := combine(math.Cos(declination), a.North, math.Sin(declination), a.East)
	return combine(math.Cos(inclination), level, math.Sin(inclination), a.Down)
}

// Dip returns the angle of the field below the horizontal. It is the same in any attitude, and so
// is a test of the calibration and the axes.
func Dip(gravity, field r3.Vec) float64 {
	return math.Atan2(r3.Dot(gravity, field), r3.Norm(r3.Cross(gravity, field)))
}

func combine(a float64, u r3.Vec, b float64, v r3.Vec) r3.Vec {
	return r3.Add(r3.Scale(a, u), r3.Scale(b, v))
}

// unit is r3.Unit without its guard against overflow, which triples the cost.
func unit(v r3.Vec) r3.Vec { return r3.Scale(1/math.Sqrt(r3.Norm2(v)), v) }
