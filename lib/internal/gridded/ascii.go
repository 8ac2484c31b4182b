package gridded

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
)

const (
	// maxASCIIBytes bounds an ESRI ASCII grid, all of which is scanned once to find its rows.
	maxASCIIBytes  = 4 << 30
	maxHeaderBytes = 4096
	byteOrderMark  = "\xef\xbb\xbf"
)

var (
	asciiKeywords = []string{"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}
	errNotRaster  = errors.New("it is neither a GeoTIFF nor an ESRI ASCII grid; convert it with gdal_translate -of GTiff, or terra's writeRaster")
)

// asciiGrid is a Source for the numbers of an ESRI ASCII grid, whose rows need not be its lines.
type asciiGrid struct {
	r      io.ReaderAt
	cols   int
	starts []int64 // the offset of each row, and of the end of the last
	rows   cache[[]float64]
}

func parseASCII(r io.ReaderAt, size int64, band int) (*File, error) {
	head := make([]byte, min(size, maxHeaderBytes))
	if n, err := r.ReadAt(head, 0); n < len(head) {
		return nil, err
	}
	header, end, err := readASCIIHeader(head)
	if err != nil {
		return nil, err
	}
	file := &File{Type: "text", BandNames: []string{""}, Band: band, placed: true, coding: plainCoding()}
	if file.Grid, err = header.grid(); err != nil {
		return nil, err
	}
	if noData, ok := header["nodata_value"]; ok {
		file.coding.noData = noData
	}
	if err := checkBand(band, 1); err != nil {
		return nil, err
	}
	if size > maxASCIIBytes {
		return nil, fault.Errorf(fault.ErrTooLarge, "an ESRI ASCII grid may have up to %d GiB; %s", maxASCIIBytes>>30, rewriteHint)
	}
	source := &asciiGrid{r: r, cols: file.Cols}
	file.Source = source
	return file, source.findRows(int64(end), size, file.Rows)
}

// asciiHeader holds the number after each keyword.
type asciiHeader map[string]float64

// readASCIIHeader also returns the offset at which the header ends.
func readASCIIHeader(head []byte) (asciiHeader, int, error) {
	header, rest := asciiHeader{}, bytes.TrimPrefix(head, []byte(byteOrderMark))
	for {
		word, afterWord := nextWord(rest)
		keyword := strings.ToLower(string(word))
		if !slices.Contains(asciiKeywords, keyword) {
			break
		}
		word, rest = nextWord(afterWord)
		value, ok := parseNumber(string(word))
		if !ok {
			return nil, 0, fmt.Errorf("its %s, %.40q, is not a number", keyword, word)
		}
		header[keyword] = value
	}
	if len(header) == 0 {
		return nil, 0, errNotRaster
	}
	return header, len(head) - len(rest), nil
}

func (h asciiHeader) grid() (Grid, error) {
	var missing []string
	// get returns the value of a keyword or else of its alternative, and whether it was the latter.
	get := func(keyword, alternative string) (float64, bool) {
		if value, ok := h[keyword]; ok {
			return value, false
		}
		value, ok := h[alternative]
		if !ok && !slices.Contains(missing, keyword) {
			missing = append(missing, keyword)
		}
		return value, true
	}
	cols, _ := get("ncols", "")
	rows, _ := get("nrows", "")
	left, xCentred := get("xllcorner", "xllcenter")
	bottom, yCentred := get("yllcorner", "yllcenter")
	width, _ := get("cellsize", "dx")
	height, _ := get("cellsize", "dy")
	switch {
	case len(missing) > 0:
		return Grid{}, fmt.Errorf("its header lacks %s", strings.Join(missing, ", "))
	case cols != math.Trunc(cols) || rows != math.Trunc(rows) || math.Abs(cols)+math.Abs(rows) > 1e15:
		return Grid{}, fmt.Errorf("ncols (%g) and nrows (%g) must be whole numbers up to %d", cols, rows, maxSide)
	case !(width > 0 && height > 0):
		return Grid{}, fmt.Errorf("its cellsize, %g, must be above 0", min(width, height))
	}
	if xCentred {
		left -= width / 2
	}
	if yCentred {
		bottom -= height / 2
	}
	grid := Grid{Cols: int(cols), Rows: int(rows), X0: left, XCol: width, Y0: bottom + rows*height, YRow: -height}
	return grid, grid.Check()
}

// findRows counts the words from offset on, and notes where each row begins.
func (a *asciiGrid) findRows(offset, size int64, rows int) error {
	chunk := make([]byte, min(size, 1<<20))
	var words int64
	inRow, inWord := 0, false
	for offset < size {
		chunk = chunk[:min(size-offset, int64(len(chunk)))]
		if n, err := a.r.ReadAt(chunk, offset); n < len(chunk) {
			return err
		}
		for i, b := range chunk {
			if !blank(b) && !inWord {
				if inRow == 0 && len(a.starts) < rows {
					a.starts = append(a.starts, offset+int64(i))
				}
				if inRow++; inRow == a.cols {
					inRow = 0
				}
				words++
			}
			inWord = !blank(b)
		}
		offset += int64(len(chunk))
	}
	if want := int64(a.cols) * int64(rows); words != want {
		return fmt.Errorf("it holds %d values, where its header's %d columns and %d rows make %d", words, a.cols, rows, want)
	}
	a.starts = append(a.starts, size)
	return nil
}

// Read fills a window, row by row.
func (a *asciiGrid) Read(w Window, values []float64) error {
	for j := range w.Rows {
		row, err := a.rows.get(w.Row+j, func() ([]float64, int, error) {
			row, err := a.parseRow(w.Row + j)
			return row, 8 * len(row), err
		})
		if err != nil {
			return err
		}
		copy(values[j*w.Cols:(j+1)*w.Cols], row[w.Col:])
	}
	return nil
}

func (a *asciiGrid) parseRow(row int) ([]float64, error) {
	size := a.starts[row+1] - a.starts[row]
	if size > maxBlockBytes {
		return nil, fmt.Errorf("row %d is past the limit of %d MiB", row+1, maxBlockBytes>>20)
	}
	text := make([]byte, size)
	if n, err := a.r.ReadAt(text, a.starts[row]); n < len(text) {
		return nil, err
	}
	values := make([]float64, a.cols)
	for col := range values {
		var word []byte
		var ok bool
		word, text = nextWord(text)
		if values[col], ok = parseNumber(string(word)); !ok {
			return nil, fmt.Errorf("row %d, column %d: %.40q is not a number", row+1, col+1, word)
		}
	}
	return values, nil
}

// blank takes in the control characters, among them the Ctrl-Z that ends some old files.
func blank(b byte) bool { return b <= ' ' }

func nextWord(text []byte) (word, rest []byte) {
	start := 0
	for start < len(text) && blank(text[start]) {
		start++
	}
	end := start
	for end < len(text) && !blank(text[end]) {
		end++
	}
	return text[start:end], text[end:]
}
