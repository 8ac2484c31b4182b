package batch

import (
	"encoding/base64"
	"fmt"
	"html"
	"maps"
	"mime"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	renderer "github.com/yuin/goldmark/renderer/html"

	"spoor/kernel/mathml"
)

// Formula is TeX that stands in Markdown.
type Formula struct {
	TeX string
	// Display is set for one on a line of its own.
	Display bool
	source  string // with its delimiters
}

// formulaOrCode finds formulas, and what must be passed over in looking for them: code, in which R
// has many dollar signs, and escaped characters.
var formulaOrCode = regexp.MustCompile(`(?ms)` + "^ *```.*?^ *```|^ *~~~.*?^ *~~~|``.+?``|`[^`]+`" +
	`|\$\$(.+?)\$\$` +
	`|(\\begin\{(?:align|equation|gather)\*?\}.*?\\end\{(?:align|equation|gather)\*?\})` +
	`|\$((?:\\.|[^$\\\n` + "`" + `]|\n[^$\\\n])+)\$` +
	`|\\.`)

// A formula's place is held by its number between two private-use characters.
var placeholder = regexp.MustCompile("\uE000([0-9]+)\uE001")

// Formulas takes the formulas out of Markdown, as Jupyter does before it reads the rest, and leaves
// a mark in the place of each.
func Formulas(markdown string) (rest string, formulas []Formula) {
	var b strings.Builder
	done := 0
	for _, match := range formulaOrCode.FindAllStringSubmatchIndex(markdown, -1) {
		for group := 1; group <= 3; group++ {
			if start, end := match[2*group], match[2*group+1]; start >= 0 {
				fmt.Fprintf(&b, "%s\uE000%d\uE001", markdown[done:match[0]], len(formulas))
				formulas = append(formulas, Formula{markdown[start:end], group < 3, markdown[match[0]:match[1]]})
				done = match[1]
			}
		}
	}
	return b.String() + markdown[done:], formulas
}

var imageSource = regexp.MustCompile(`(<img\b[^>]*?\bsrc=")([^"]*)`)

// markdown returns HTML, with the formulas as MathML and the pictures inside it. Raw HTML is kept,
// as it is in Jupyter.
func (p *page) markdown(source string, attachments map[string]map[string]Text) string {
	rest, formulas := Formulas(source)
	var b strings.Builder
	converter := goldmark.New(goldmark.WithExtensions(extension.GFM),
		goldmark.WithParserOptions(parser.WithAutoHeadingID()), goldmark.WithRendererOptions(renderer.WithUnsafe()))
	if err := converter.Convert([]byte(rest), &b); err != nil {
		return preformatted("text", source)
	}
	text := imageSource.ReplaceAllStringFunc(b.String(), func(tag string) string {
		parts := imageSource.FindStringSubmatch(tag)
		return parts[1] + p.embedded(parts[2], attachments)
	})

	var typeset strings.Builder
	done := 0
	for _, match := range placeholder.FindAllStringSubmatchIndex(text, -1) {
		i, err := strconv.Atoi(text[match[2]:match[3]])
		if err != nil || i >= len(formulas) {
			continue
		}
		before := text[:match[0]]
		inTag := strings.LastIndexByte(before, '<') > strings.LastIndexByte(before, '>')
		inCode := strings.LastIndex(before, "<code") > strings.LastIndex(before, "</code>")
		typeset.WriteString(text[done:match[0]])
		if done = match[1]; inTag || inCode {
			typeset.WriteString(html.EscapeString(formulas[i].source))
		} else {
			typeset.WriteString(p.formula(formulas[i]))
		}
	}
	return typeset.String() + text[done:]
}

func (p *page) formula(f Formula) string {
	markup, err := mathml.Convert(f.TeX, f.Display)
	if err != nil {
		p.warn(fmt.Sprintf("the formula %s is left as TeX: %v", strings.Join(strings.Fields(f.source), " "), err))
		return "<code>" + html.EscapeString(f.source) + "</code>"
	}
	return markup
}

// embedded returns the address of a picture as data, if it is attached to the cell or a local file.
func (p *page) embedded(address string, attachments map[string]map[string]Text) string {
	if strings.HasPrefix(address, "data:") {
		return address
	}
	name, err := url.PathUnescape(html.UnescapeString(address))
	if err != nil {
		name = address
	}
	if attached, ok := strings.CutPrefix(name, "attachment:"); ok {
		for _, kind := range slices.Sorted(maps.Keys(attachments[attached])) {
			encoded := string(attachments[attached][kind])
			if strings.Contains(encoded, "<") { // SVG may be stored as text
				encoded = base64.StdEncoding.EncodeToString([]byte(encoded))
			}
			if strings.HasPrefix(kind, "image/") {
				return html.EscapeString("data:" + kind + ";base64," + strings.Join(strings.Fields(encoded), ""))
			}
		}
	}
	if !filepath.IsAbs(name) {
		name = filepath.Join(p.dir, name)
	}
	if kind := mime.TypeByExtension(filepath.Ext(name)); strings.HasPrefix(kind, "image/") {
		if data, err := os.ReadFile(name); err == nil {
			return "data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(data)
		}
	}
	p.warn(fmt.Sprintf("the picture %s is not a file here, so the page only links to it", address))
	return address
}
