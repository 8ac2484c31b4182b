package canvas

import (
	"image/color"
	"math"

	"spoor/lib/table"
)

// The neutral colours of the house style.
var (
	Ink      = rgb(0x22262b) // titles, and data that need no colour
	SoftInk  = rgb(0x555c66) // ticks and notes
	Grey     = rgb(0x9aa1aa) // data in the background
	gridGrey = rgb(0xe9ebee)
	White    = rgb(0xffffff)
)

// hues begins with Okabe and Ito's colours, which colour-blind readers can tell apart, without their
// yellow, which is lost on white. The last four are from Paul Tol's muted scheme.
var hues = [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xe69f00, 0xcc79a7, 0x56b4e9, 0x332288, 0x999933, 0x882255, 0x44aa99}

// Hue returns the colour of the i-th series. Past the tenth they come round darker, then lighter.
func Hue(i int) color.NRGBA {
	base := rgb(hues[i%len(hues)])
	switch i / len(hues) % 4 {
	case 1:
		return Blend(base, Ink, 0.5)
	case 2:
		return Blend(base, White, 0.45)
	case 3:
		return Blend(base, Grey, 0.6)
	}
	return base
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// Faded returns c with its opacity multiplied by a share between 0 and 1.
func Faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(float64(c.A)*opacity + 0.5)
	return c
}

// Blend returns the colour a share of the way from a to b.
func Blend(a, b color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (float64(b)-float64(a))*share + 0.5) }
	return color.NRGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: mix(a.A, b.A)}
}

// Ramp is a run of evenly spaced colours.
type Ramp []uint32

var (
	// Viridis (Smith and van der Walt) rises evenly in lightness.
	Viridis = Ramp{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	// Blues runs from near white, for a surface under lines and points.
	Blues = Ramp{0xf5f9fd, 0xd3e4f3, 0xa2c9e4, 0x62a5d2, 0x2b7bba, 0x0b4d8f}
	// Greys is for a background under coloured layers.
	Greys = Ramp{0xfafafa, 0xc9ccd0, 0x7d838b}
	// BlueToRed is for values on both sides of a middle. Its middle is grey, so that it shows on white.
	BlueToRed = Ramp{0x0b4d8f, 0x4f9bcb, 0xdedcd8, 0xe58a4e, 0xa33500}
)

// At returns the colour a share of the way along the ramp.
func (r Ramp) At(share float64) color.NRGBA {
	position := min(max(share, 0), 1) * float64(len(r)-1)
	i := min(int(position), len(r)-2)
	return Blend(rgb(r[i]), rgb(r[i+1]), position-float64(i))
}

// ColourScale turns values into colours. One that has a label gets a colour bar.
type ColourScale struct {
	Label     string
	Unit      table.Unit
	Scale     AxisScale
	Ramp      Ramp    // viridis if nil
	Low, High float64 // if they are equal, the values' own range
}

// rampSteps is the number of colours that a scale uses: too many to see steps, and few enough to
// keep a PNG small.
const rampSteps = 96

// Fitted returns the scale with its defaults filled in.
func (s ColourScale) Fitted(values []float64) ColourScale {
	if s.Ramp == nil {
		s.Ramp = Viridis
	}
	if s.Low == s.High {
		s.Low, s.High = Axis{Scale: s.Scale, Tight: true, Data: [][]float64{values}}.Limits()
	}
	return s
}

// Colour returns a value's colour. NaN is transparent.
func (s ColourScale) Colour(value float64) color.NRGBA {
	low := s.Scale.Forward(s.Low)
	share := (s.Scale.Forward(value) - low) / (s.Scale.Forward(s.High) - low)
	if math.IsNaN(share) {
		return color.NRGBA{}
	}
	return s.Ramp.At(math.Round(share*rampSteps) / rampSteps)
}

func (s ColourScale) axis() Axis {
	return Axis{Label: s.Label, Unit: s.Unit, Scale: s.Scale, Low: s.Low, High: s.High}
}
