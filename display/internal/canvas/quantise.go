package canvas

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
	"slices"
)

// shade is a set of nearly equal colours of an image: those that agree in their top six bits.
type shade struct {
	count, weight float64
	sum           [3]float64
	index         uint8 // in the palette
}

// quantised returns an opaque image in at most 256 colours, which makes its PNG a third the size.
// The set of shades with the largest error is split at its mean, again and again.
func quantised(img *image.RGBA) *image.Paletted {
	var shades []*shade
	shadeOf := make([]int32, 1<<18) // 1 + the position in shades
	key := func(p uint32) uint32 { return p>>2&0x3f | p>>4&0xfc0 | p>>6&0x3f000 }
	eachRun(img, func(p uint32, from, to int) {
		if shadeOf[key(p)] == 0 {
			shades = append(shades, new(shade))
			shadeOf[key(p)] = int32(len(shades))
		}
		s, n := shades[shadeOf[key(p)]-1], float64(to-from)
		s.count += n
		for channel := range s.sum {
			s.sum[channel] += n * float64(uint8(p>>(8*channel)))
		}
	})

	for _, s := range shades {
		s.weight = math.Pow(s.count, 0.75) // less than the count, which would leave thin lines no colours
	}

	groups := []shadeGroup{newShadeGroup(slices.Clone(shades))}
	for len(groups) < 256 {
		worst := 0
		for i, g := range groups {
			if g.spread > groups[worst].spread {
				worst = i
			}
		}
		if groups[worst].spread < 1e-3 {
			break
		}
		darker, lighter := groups[worst].split()
		groups[worst], groups = darker, append(groups, lighter)
	}

	out := image.NewPaletted(img.Rect, make(color.Palette, len(groups)))
	for i, g := range groups {
		var all shade
		for _, s := range g.shades {
			s.index = uint8(i)
			all.count += s.count
			all.sum = [3]float64{all.sum[0] + s.sum[0], all.sum[1] + s.sum[1], all.sum[2] + s.sum[2]}
		}
		mean := func(channel int) uint8 { return uint8(all.sum[channel]/all.count + 0.5) }
		out.Palette[i] = color.RGBA{R: mean(0), G: mean(1), B: mean(2), A: 255}
	}
	// The paper stays white, though the palest shading shares its colour.
	if paper := shadeOf[key(math.MaxUint32)]; paper != 0 {
		out.Palette[shades[paper-1].index] = color.RGBA(White)
	}
	eachRun(img, func(p uint32, from, to int) {
		index := shades[shadeOf[key(p)]-1].index
		for i := from; i < to; i++ {
			out.Pix[i] = index
		}
	})
	return out
}

// eachRun calls visit for each run of equal pixels, with red in the pixel's lowest byte.
func eachRun(img *image.RGBA, visit func(pixel uint32, from, to int)) {
	n := len(img.Pix) / 4
	for from, to := 0, 0; from < n; from = to {
		p := binary.LittleEndian.Uint32(img.Pix[4*from:])
		for to = from + 1; to < n && binary.LittleEndian.Uint32(img.Pix[4*to:]) == p; {
			to++
		}
		visit(p, from, to)
	}
}

// shadeGroup is the shades that share a colour of the palette.
type shadeGroup struct {
	shades       []*shade
	channel      int     // along which they differ most
	mean, spread float64 // along that channel
}

func newShadeGroup(shades []*shade) shadeGroup {
	g := shadeGroup{shades: shades}
	for channel := range 3 {
		var total, sum, squares float64
		for _, s := range shades {
			weight, x := s.weight, s.sum[channel]/s.count
			total, sum, squares = total+weight, sum+weight*x, squares+weight*x*x
		}
		if spread := squares - sum*sum/total; spread > g.spread {
			g.channel, g.mean, g.spread = channel, sum/total, spread
		}
	}
	return g
}

func (g shadeGroup) split() (darker, lighter shadeGroup) {
	below := 0
	for i, s := range g.shades {
		if s.sum[g.channel]/s.count < g.mean {
			g.shades[i], g.shades[below] = g.shades[below], s
			below++
		}
	}
	return newShadeGroup(g.shades[:below]), newShadeGroup(g.shades[below:])
}
