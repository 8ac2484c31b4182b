package canvas

import (
	"fmt"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/bidi"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// spareFont has the mathematical signs, and some scripts, that the main font lacks.
var spareFont = sync.OnceValue(func() *sfnt.Font {
	parsed, err := sfnt.Parse(dejavusans.TTF)
	if err != nil {
		panic(err) // it is part of the program
	}
	return parsed
})

// textRun is a stretch of a line that one font draws: as text, or if it has no face, as an outline.
type textRun struct {
	words   string
	width   vg.Length
	face    font.Face
	outline vg.Path
}

// runsOf parts a line among the fonts, from the left. standIn replaces what no font has.
func runsOf(style text.Style, words string, standIn func(rune) string) []textRun {
	if runs, ok := plainRuns(style, words); ok {
		return runs
	}
	return theTypesetter().runs(style, words, standIn)
}

// plainRuns parts a line between the two built-in fonts. It reports false if they cannot draw it.
func plainRuns(style text.Style, words string) (runs []textRun, ok bool) {
	main := plainText.Fonts.Lookup(style.Font, style.Font.Size)
	for _, r := range words {
		face := main
		if unicode.Is(unicode.Cf, r) {
			continue
		} else if !canDraw(main.Face, r) {
			if face.Face = spareFont(); !canDraw(face.Face, r) {
				return nil, false
			}
		}
		if len(runs) == 0 || runs[len(runs)-1].face != face {
			runs = append(runs, textRun{face: face})
		}
		runs[len(runs)-1].words += string(r)
	}
	for i, run := range runs {
		runs[i].width = run.face.Width(run.words)
	}
	return runs, true
}

// spelt writes a character as R does, "<U+718A>", so that none is lost and no two names look alike.
func spelt(r rune) string { return fmt.Sprintf("<U+%04X>", r) }

func isInvisible(r rune) bool {
	return unicode.In(r, unicode.Zs, unicode.Cf, unicode.Variation_Selector)
}

func runsFromTheRight(r rune) bool {
	class, _ := bidi.LookupRune(r)
	return class.Class() == bidi.R || class.Class() == bidi.AL || class.Class() == bidi.AN
}

// canDraw reports whether a font has a character that every format shows rightly. The canvases set
// letters singly from the left, which would reverse some scripts, and fpdf's tables end at U+FFFF.
func canDraw(f *sfnt.Font, r rune) bool {
	if r <= unicode.MaxASCII {
		return true
	}
	if r > 0xffff || runsFromTheRight(r) {
		return false
	}
	glyph, err := f.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

func widthOfRuns(runs []textRun) (width vg.Length) {
	for _, run := range runs {
		width += run.width
	}
	return width
}

// viewersRun keeps a line whole, for a viewer that has fonts of its own. It leaves a full square, as
// in Chinese, for each character that this machine has no font for.
func viewersRun(style text.Style, words string) textRun {
	const emSpace = "\u2003"
	run := textRun{words: words, face: plainText.Fonts.Lookup(style.Font, style.Font.Size)}
	run.width = widthOfRuns(runsOf(style, words, func(rune) string { return emSpace }))
	return run
}
