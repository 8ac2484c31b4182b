package batch

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"go/scanner"
	"go/token"
	"html"
	"path/filepath"
	"regexp"
	"strings"
)

//go:embed page.css
var pageStyle string

// page is a notebook on its way to HTML that needs no other file and no network.
type page struct {
	strings.Builder
	dir  string // where the pictures that its text names are found
	warn func(string)
}

var (
	firstHeading = regexp.MustCompile(`(?m)^# +(.+)$`)
	ansiColour   = regexp.MustCompile("\x1b\\[[0-9;]*m")
)

// Page returns the notebook, which has been run, as HTML. The path is the notebook's: pictures that
// its text names are found beside it. Warn, if set, is told of what could not be put in the page.
func (n *Notebook) Page(path string, warn func(text string)) []byte {
	name := strings.TrimSuffix(filepath.Base(path), ".ipynb")
	if len(n.Cells) > 0 && n.Cells[0].Kind == Markdown {
		if heading := firstHeading.FindStringSubmatch(string(n.Cells[0].Source)); heading != nil {
			name = heading[1]
		}
	}
	p := &page{dir: filepath.Dir(path), warn: warn}
	if warn == nil {
		p.warn = func(string) {}
	}
	fmt.Fprintf(p, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
`, html.EscapeString(name), pageStyle)
	for _, c := range n.Cells {
		p.cell(c)
	}
	p.WriteString("</main>\n</body>\n</html>\n")
	return []byte(p.String())
}

func (p *page) cell(c *Cell) {
	source := string(c.Source)
	switch {
	case strings.TrimSpace(source) == "":
	case c.Kind == Markdown:
		fmt.Fprintf(p, "<section>\n%s</section>\n", p.markdown(source, c.Attachments))
	case c.Kind == Code:
		count := " "
		if c.Count != nil {
			count = fmt.Sprint(*c.Count)
		}
		fmt.Fprintf(p, `<section class="code" data-count="[%s]"><pre class="source">%s</pre>`+"\n", count, highlighted(source))
		for _, output := range c.Outputs {
			fmt.Fprintf(p, `<div class="output">%s</div>`+"\n", p.output(output))
		}
		p.WriteString("</section>\n")
	default:
		p.WriteString(preformatted("raw", source))
	}
}

// output returns an output's richest form, in the order in which JupyterLab prefers them.
func (p *page) output(o Output) string {
	plain := o.Text("text/plain")
	switch {
	case o["output_type"] == "error":
		traceback, _ := o["traceback"].([]string)
		return preformatted("error", strings.Join(traceback, "\n"))
	case o["name"] == "stderr":
		return preformatted("stderr", plain)
	case o.Text("text/html") != "":
		return o.Text("text/html")
	case o.Text("text/markdown") != "":
		return p.markdown(o.Text("text/markdown"), nil)
	case o.Text("text/latex") != "":
		return p.markdown(o.Text("text/latex"), nil)
	case o.Text("image/svg+xml") != "":
		return image("image/svg+xml", base64.StdEncoding.EncodeToString([]byte(o.Text("image/svg+xml"))), plain, nil)
	}
	metadata, _ := o["metadata"].(object)
	for _, mime := range []string{"image/png", "image/jpeg", "image/gif", "image/webp"} {
		if size, _ := metadata[mime].(object); o.Text(mime) != "" {
			return image(mime, o.Text(mime), plain, size["width"])
		}
	}
	return preformatted("text", plain)
}

func preformatted(class, text string) string {
	return fmt.Sprintf(`<pre class="%s">%s</pre>`, class, html.EscapeString(ansiColour.ReplaceAllString(text, "")))
}

func image(mime, encoded, description string, width any) string {
	size := ""
	if pixels, ok := width.(int); ok {
		size = fmt.Sprintf(` width="%d"`, pixels)
	}
	return fmt.Sprintf(`<img src="data:%s;base64,%s" alt="%s"%s>`, mime, html.EscapeString(encoded), html.EscapeString(description), size)
}

// highlighted returns Go as HTML, with its keywords, literals and comments marked.
func highlighted(source string) string {
	source = strings.ReplaceAll(source, "\r", "") // the scanner drops these from the tokens' text
	file := token.NewFileSet().AddFile("", -1, len(source))
	var tokens scanner.Scanner
	tokens.Init(file, []byte(source), nil, scanner.ScanComments)
	var b strings.Builder
	for done := 0; ; {
		position, kind, text := tokens.Scan()
		class := ""
		switch {
		case kind == token.EOF:
			return b.String() + html.EscapeString(source[done:])
		case kind.IsKeyword():
			class = "keyword"
		case kind == token.COMMENT:
			class = "comment"
		case kind == token.STRING || kind == token.CHAR:
			class = "string"
		case kind.IsLiteral() && kind != token.IDENT:
			class = "number"
		default:
			continue
		}
		start := file.Offset(position)
		fmt.Fprintf(&b, `%s<span class="%s">%s</span>`, html.EscapeString(source[done:start]), class, html.EscapeString(text))
		done = start + len(text)
	}
}
