package canvas

import (
	"bytes"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"github.com/go-text/typesetting/bidi"
	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/language"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// typesetter sets the scripts whose letters join, run from the right, or need one of the system's
// fonts. It draws them as outlines, which look the same in every format.
type typesetter struct {
	mu        sync.Mutex
	spare     *font.Face
	system    *fontscan.FontMap // nil until a character needs it, since the search takes time
	segmenter shaping.Segmenter
	shaper    shaping.HarfbuzzShaper
}

var theTypesetter = sync.OnceValue(func() *typesetter {
	spare, err := font.ParseTTF(bytes.NewReader(dejavusans.TTF))
	if err != nil {
		panic(err) // it is part of the program
	}
	return &typesetter{spare: spare}
})

// ResolveFace returns the font for a character, which may yet lack it.
func (t *typesetter) ResolveFace(r rune) *font.Face {
	if _, ok := t.spare.NominalGlyph(r); ok {
		return t.spare
	}
	if t.system == nil {
		t.system = fontscan.NewFontMap(log.New(io.Discard, "", 0))
		_ = t.system.UseSystemFonts(fontIndexFolder()) // without fonts, characters are spelt by their codes
		t.system.SetQuery(fontscan.Query{Families: []string{fontscan.SansSerif}})
	}
	t.system.SetScript(language.LookupScript(r))
	if face := t.system.ResolveFace(r); face != nil {
		return face
	}
	return t.spare
}

// fontIndexFolder returns a place for fontscan's index, without which it finds no fonts.
func fontIndexFolder() string {
	if cache, err := os.UserCacheDir(); err == nil {
		if folder := filepath.Join(cache, "spoor"); os.MkdirAll(folder, 0o755) == nil {
			return folder
		}
	}
	folder, _ := os.MkdirTemp("", "spoor-fonts")
	return folder
}

// has reports whether some font has an outline for a character. A coloured emoji has none.
func (t *typesetter) has(r rune) bool {
	face := t.ResolveFace(r)
	glyph, ok := face.NominalGlyph(r)
	outline, _ := face.GlyphDataOutline(glyph)
	return ok && len(outline.Segments) > 0 || isInvisible(r)
}

// runs returns the runs of a line, from the left.
func (t *typesetter) runs(style text.Style, words string, standIn func(rune) string) (runs []textRun) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var line []rune
	for _, r := range words {
		if t.has(r) {
			line = append(line, r)
		} else {
			line = append(line, []rune(standIn(r))...)
		}
	}
	for _, piece := range t.pieces(line) {
		words := string(line[piece.RunStart:piece.RunEnd])
		if plain, ok := plainRuns(style, words); ok && piece.Direction.Progression() == di.FromTopLeft {
			runs = append(runs, plain...)
		} else {
			runs = append(runs, outlineRun(t.shaper.Shape(piece), style.Font.Size, words))
		}
	}
	return runs
}

// pieces cuts a line where its direction, script or font changes, and returns the pieces from the left.
func (t *typesetter) pieces(line []rune) (pieces []shaping.Input) {
	backwards := fromTheRight(line)
	for start, end := 0, 0; start < len(line); start = end {
		for end < len(line) && backwards[end] == backwards[start] {
			end++
		}
		stretch := shaping.Input{Text: line, RunStart: start, RunEnd: end, Size: fixed.I(shapedSize)}
		if backwards[start] {
			stretch.Direction = di.DirectionRTL
		}
		first := len(pieces)
		if pieces = append(pieces, t.segmenter.Split(stretch, t)...); backwards[start] {
			slices.Reverse(pieces[first:])
		}
	}
	return pieces
}

var leadingNumber = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\pN+([-+.,:/٫٬]\pN+)*[%°]?`) })

// fromTheRight marks the characters that stand among words that run from the right (Unicode Standard Annex 9).
func fromTheRight(line []rune) []bool {
	marks, runs := make([]bool, len(line)), new(bidi.Paragraph).Segment(line, bidi.LeftToRight)
	for i := range runs.NumRuns() {
		run := runs.Run(i)
		if run.IsLeftToRight() && run.Level > 0 { // a number among such words, which bidi joins to the text after it
			run.End = run.Start + len([]rune(leadingNumber().FindString(string(line[run.Start:run.End]))))
		}
		for k := run.Start; k < run.End; k++ {
			marks[k] = run.Level > 0
		}
	}
	return marks
}

// shapedSize is the size at which text is shaped: large, since the shaper rounds it to whole pixels.
const shapedSize = 1000

func outlineRun(shaped shaping.Output, size vg.Length, words string) textRun {
	run := textRun{words: words}
	length := func(x fixed.Int26_6) vg.Length { return vg.Length(x) / 64 * size / shapedSize }
	for _, glyph := range shaped.Glyphs {
		origin := vg.Point{X: run.width + length(glyph.XOffset), Y: length(glyph.YOffset)}
		run.width += length(glyph.Advance)
		outline, _ := shaped.Face.GlyphDataOutline(glyph.GlyphID)
		for _, segment := range outline.Segments {
			var p [3]vg.Point
			for i, at := range segment.Args {
				p[i] = vg.Point{X: vg.Length(at.X), Y: vg.Length(at.Y)}.Scale(size / vg.Length(shaped.Face.Upem())).Add(origin)
			}
			switch segment.Op {
			case opentype.SegmentOpMoveTo:
				run.outline.Move(p[0])
			case opentype.SegmentOpLineTo:
				run.outline.Line(p[0])
			case opentype.SegmentOpQuadTo: // a PDF has only cubic curves
				from := run.outline[len(run.outline)-1].Pos
				run.outline.CubeTo(from.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
			case opentype.SegmentOpCubeTo:
				run.outline.CubeTo(p[0], p[1], p[2])
			}
		}
	}
	return run
}
