package canvas

import (
	"image/color"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The sizes of text, in pixels.
const (
	smallText = 11.5
	labelText = 12.5
	titleText = 14
)

// plainText has a cache of its own, so that a cell that changes gonum/plot's defaults changes no figure.
var plainText = text.Plain{Fonts: font.NewCache(liberation.Collection())}

func textStyle(size vg.Length, colour color.NRGBA) text.Style {
	return text.Style{Color: colour, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plainText}
}

func boldStyle(size vg.Length) text.Style {
	style := textStyle(size, Ink)
	style.Font.Weight = xfont.WeightBold
	return style
}

func aligned(style text.Style, align text.XAlignment) text.Style {
	style.XAlign = align
	return style
}

// longestText is the number of characters of a text that are looked at: more than any figure holds.
const longestText = 1000

// Printable makes any text one line of characters that XML allows.
func Printable(words string) string {
	count := 0
	return strings.Map(func(r rune) rune {
		if count++; count > longestText {
			return -1
		}
		if !unicode.IsGraphic(r) && (r < 0x200c || r > 0x200f) { // those four steer joining and direction
			return ' '
		}
		return r
	}, words)
}

// Join joins two texts with a separator, unless one is empty. After a name that runs from the
// right it puts a left-to-right mark, which keeps the numbers that follow out of the name.
func Join(a, separator, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	if strings.ContainsFunc(a, runsFromTheRight) {
		a += "\u200e"
	}
	return a + separator + b
}

func widthOf(style text.Style, words string) vg.Length {
	return widthOfRuns(runsOf(style, Printable(words), spelt))
}

// shortened cuts a text, with an ellipsis, to fit a width.
func shortened(style text.Style, words string, width vg.Length) string {
	full := widthOf(style, words)
	if full <= width {
		return words
	}
	runes := []rune(Printable(words))
	keep := max(0, int(float64(len(runes))*float64(width/full)))
	for keep > 0 && widthOf(style, string(runes[:keep])+"…") > width {
		keep--
	}
	return string(runes[:keep]) + "…"
}

// wrapped breaks a text into lines that fit a width.
func wrapped(style text.Style, words string, width vg.Length) []string {
	var lines []string
	for _, word := range strings.Fields(Printable(words)) {
		if n := len(lines); n > 0 && widthOf(style, lines[n-1]+" "+word) <= width {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, shortened(style, word, width))
		}
	}
	return lines
}
