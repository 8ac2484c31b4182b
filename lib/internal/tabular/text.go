package tabular

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"spoor/lib/internal/fault"
)

// readText reads a file of text: GPX, GeoJSON or a delimited table.
func (o *opener) readText(in *bufio.Reader, table *Table) (*Table, error) {
	start, _ := in.Peek(4096)
	name, marked, err := o.encodingOf(start)
	if err != nil {
		return nil, err
	}
	guess := &westernFallback{}
	var decoder transform.Transformer = guess
	if marked != nil {
		decoder = marked.NewDecoder()
	}
	text := bufio.NewReaderSize(&lineEnds{r: transform.NewReader(in, decoder)}, maxLine)
	if start, err = text.Peek(maxLine); err != nil && !errors.Is(err, io.EOF) {
		return nil, table.unreadable(err)
	}
	for bytes.HasPrefix(start, []byte(byteOrderMark)) {
		start = start[len(byteOrderMark):]
		_, _ = text.Discard(len(byteOrderMark)) // it cannot fail on what was peeked
	}
	switch first := bytes.TrimSpace(start); {
	case len(first) == 0 && err != nil:
		return nil, notTableError{fmt.Errorf("%s is empty", table.Name())}
	case looksBinary(first):
		return nil, notTableError{fmt.Errorf("%s is not text, nor any other format that holds tracks (gzip, zip, xlsx, rda, rds)", table.Name())}
	case looksLikeMarkup(first):
		return o.readGPX(text, table)
	case bytes.HasPrefix(first, []byte("{")):
		return o.readGeoJSON(text, table)
	}
	nmea := regexp.MustCompile(`\$(G[A-Z]|BD)(RMC|GGA|GLL|GNS),`).Match(start[:min(len(start), 4096)])
	separator, err := o.readDelimited(text, start, table)
	if nmea && !table.Wanted {
		return nil, table.foreign("a GPS receiver's log of NMEA sentences; convert it to GPX or CSV, for instance with GPSBabel")
	}
	if guess.used {
		name = "Windows-1252"
	}
	guess.warn(table)
	table.Format = fmt.Sprintf("%s text, separated by %s", name, separator)
	return table, err
}

const byteOrderMark = "\ufeff"

// looksBinary looks for NUL bytes. One or two may be a logger's slip, and a run at the end its padding.
func looksBinary(start []byte) bool {
	start = start[:min(len(start), 1024)]
	return len(start) > 0 && start[0] == 0 || bytes.Count(bytes.TrimRight(start, "\x00"), []byte{0}) > 2
}

// looksLikeMarkup tells XML from a table whose first cell happens to start with "<".
func looksLikeMarkup(start []byte) bool {
	return bytes.HasPrefix(start, []byte("<")) && regexp.MustCompile(`(?i)^<([?!]|(\w+:)?(gpx|kml|html)\b)`).Match(start[:min(len(start), 100)])
}

// encodingOf returns the encoding that a file marks or that the options name. It is nil for text
// that is UTF-8 or else Windows-1252.
func (o *opener) encodingOf(start []byte) (string, encoding.Encoding, error) {
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	// UTF-16 without a mark shows by the zero half of each Latin letter and digit.
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case has(byteOrderMark):
		return "UTF-8", nil, nil
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.UseBOM), nil
	case has("\xff\xfe"), zeros[1] > len(start)/4 && zeros[0] <= len(start)/16:
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case has("\xfe\xff"), zeros[0] > len(start)/4 && zeros[1] <= len(start)/16:
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), nil
	case o.Encoding != "":
		named, err := encodingNamed(o.Encoding)
		return o.Encoding, named, err
	}
	if declared := regexp.MustCompile(`^\s*<\?xml[^>]*encoding=["']([\w-]+)`).FindSubmatch(start); declared != nil {
		if named, err := htmlindex.Get(string(declared[1])); err == nil && !strings.HasPrefix(strings.ToLower(string(declared[1])), "utf") {
			return string(declared[1]), named, nil
		}
	}
	return "UTF-8", nil, nil
}

// encodingNamed knows the names that the web, Windows and R give to encodings.
func encodingNamed(name string) (encoding.Encoding, error) {
	aliases := map[string]string{"cp936": "gbk", "euccn": "gbk", "cp54936": "gb18030", "cp950": "big5", "cp932": "shift_jis", "eucjp": "euc-jp",
		"cp949": "euc-kr", "euckr": "euc-kr", "cp874": "windows-874", "cp20866": "koi8-r", "cp65001": "utf-8"}
	key := strings.NewReplacer("windows", "cp", "-", "").Replace(strings.ToLower(name))
	named, err := htmlindex.Get(cmp.Or(aliases[key], name))
	if err != nil {
		return nil, fault.Errorf(fault.ErrBadOption, `the encoding %q is not known; examples are "windows-1250", "macintosh" and "shift_jis"`, name)
	}
	return named, nil
}

// westernFallback passes UTF-8 through, and reads each byte that is not UTF-8 as Windows-1252.
// Accented letters in that code page almost never form valid UTF-8 by chance.
type westernFallback struct {
	transform.NopResetter
	used    bool
	run     int  // of bytes that are not ASCII
	foreign bool // four such bytes in a row were not UTF-8, which no Western word gives
}

func (w *westernFallback) warn(table *Table) {
	if w.foreign {
		table.Warnings = append(table.Warnings, table.Name()+` was read as Windows-1252, but looks like another code page; if names are garbled, give ReadOptions.Encoding, such as "windows-1251" or "gbk".`)
	}
}

// Transform implements transform.Transformer.
func (w *westernFallback) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			r, w.used = charmap.Windows1252.DecodeByte(src[read]), true
			w.foreign = w.foreign || w.run >= 3
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		if w.run += size; r < utf8.RuneSelf {
			w.run = 0
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}

// lineEnds turns CR LF, and CR alone, into LF.
type lineEnds struct {
	r       io.Reader
	afterCR bool
	err     error // kept, since a buffer that peeks forgets it
}

func (l *lineEnds) Read(p []byte) (written int, err error) {
	if l.err != nil {
		return 0, l.err
	}
	n, err := l.r.Read(p)
	l.err = err
	for rest := p[:n]; len(rest) > 0; {
		if l.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, l.afterCR = bytes.Cut(rest, []byte{'\r'})
		if written += copy(p[written:], line); l.afterCR {
			p[written] = '\n'
			written++
		}
	}
	return written, err
}
