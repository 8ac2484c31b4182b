package gridded

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The values of tagSampleFormat.
const (
	formatUnsigned = 1
	formatSigned   = 2
	formatFloat    = 3
)

const (
	maxBlockBytes = 256 << 20 // one strip or tile, decompressed
	maxBands      = 1<<16 - 1
	rewriteHint   = "rewrite it with gdal_translate -co TILED=YES -co COMPRESS=DEFLATE"
)

// image is a Source for the stored numbers of one band. A block is a tile, or a strip of rows.
type image struct {
	file                   *tiff
	cols, rows             int
	band, bands            int // band counts from 0
	bits, format           int
	compression, predictor int
	blockCols, blockRows   int
	stride                 int // samples a cell within a block: 1, unless bands are interleaved
	offsets, counts        []uint64
	absent                 float64 // the value of a block that a sparse file leaves out
	blocks                 cache[[]byte]
}

func newImage(d *directory, band int) (*image, error) {
	m := &image{
		file: d.file, cols: d.integer(tagWidth, 0), rows: d.integer(tagHeight, 0),
		band: band - 1, bands: d.integer(tagSamplesPerPixel, 1),
		bits: d.integer(tagBitsPerSample, 1), format: d.integer(tagSampleFormat, formatUnsigned),
		compression: d.integer(tagCompression, uncompressed), predictor: d.integer(tagPredictor, noPredictor),
	}
	if d.err != nil {
		return nil, d.err
	}
	if err := (Grid{Cols: m.cols, Rows: m.rows, XCol: 1, YRow: 1}).Check(); err != nil {
		return nil, err
	}
	if m.bands > maxBands {
		return nil, errTruncated
	}
	if err := checkBand(band, m.bands); err != nil {
		return nil, err
	}
	if err := m.checkEncoding(d); err != nil {
		return nil, err
	}
	return m, m.layOut(d)
}

func (m *image) checkEncoding(d *directory) error {
	const yCbCr = 6
	switch {
	case m.typeName() == "":
		return fmt.Errorf("its %d-bit samples of format %d are not plain numbers; rewrite it with gdal_translate -ot Float32", m.bits, m.format)
	case slices.ContainsFunc(d.integers(tagBitsPerSample), func(bits uint64) bool { return bits != uint64(m.bits) }):
		return errors.New("its bands differ in type; " + rewriteHint)
	case !readable(m.compression):
		return fmt.Errorf("its compression, %s, is not read (LZW, DEFLATE, ZSTD and PackBits are); %s", compressionName(m.compression), rewriteHint)
	case d.integer(tagPhotometric, 1) == yCbCr || d.integer(tagFillOrder, 1) != 1:
		return errors.New("it is stored in a format for photographs or faxes; " + rewriteHint)
	}
	if m.compression == uncompressed || m.compression == packBits {
		m.predictor = noPredictor // TIFF ties predictors to the other compressions
	}
	if m.predictor < noPredictor || m.predictor > floatPredictor || m.predictor != noPredictor && !m.wholeWords() {
		return fmt.Errorf("predictor %d on %d-bit samples is not read; %s", m.predictor, m.bits, rewriteHint)
	}
	return nil
}

func (m *image) wholeWords() bool { return m.bits == 8 || m.bits == 16 || m.bits == 32 || m.bits == 64 }

// typeName returns GDAL's name for the samples, or "" if they cannot be read.
func (m *image) typeName() string {
	switch {
	case m.format == formatFloat && m.wholeWords() && m.bits > 8:
		return fmt.Sprint("Float", m.bits)
	case m.format == formatSigned && m.wholeWords():
		return fmt.Sprint("Int", m.bits)
	case m.format == formatUnsigned && m.bits >= 1 && m.bits <= 8:
		return "Byte"
	case m.format == formatUnsigned && (m.wholeWords() || m.bits > 8 && m.bits < 16):
		return fmt.Sprint("UInt", max(m.bits, 16))
	}
	return ""
}

// layOut finds the blocks that hold the band.
func (m *image) layOut(d *directory) error {
	if _, tiled := d.entries[tagTileWidth]; tiled {
		m.blockCols, m.blockRows = d.integer(tagTileWidth, 0), d.integer(tagTileHeight, 0)
		m.offsets, m.counts = d.integers(tagTileOffsets), d.integers(tagTileByteCounts)
	} else {
		m.blockCols, m.blockRows = m.cols, min(d.integer(tagRowsPerStrip, m.rows), m.rows)
		m.offsets, m.counts = d.integers(tagStripOffsets), d.integers(tagStripByteCounts)
	}
	if d.err != nil {
		return d.err
	}
	if m.blockCols < 1 || m.blockRows < 1 || m.blockCols > maxSide || m.blockRows > maxSide {
		return errTruncated
	}
	blocks, plane := ceilDiv(m.cols, m.blockCols)*ceilDiv(m.rows, m.blockRows), 0
	const separatePlanes = 2
	if m.stride = m.bands; d.integer(tagPlanar, 1) == separatePlanes {
		m.stride, plane = 1, m.band
	}
	if min(len(m.offsets), len(m.counts)) < (plane+1)*blocks {
		return errTruncated
	}
	m.offsets, m.counts = m.offsets[plane*blocks:][:blocks], m.counts[plane*blocks:][:blocks]
	for i, offset := range m.offsets {
		if offset > m.file.size || m.counts[i] > m.file.size-offset {
			return errTruncated
		}
	}
	if m.compression == uncompressed && blocks == 1 && m.counts[0] > 1<<20 {
		return m.splitIntoRows()
	}
	if m.rowBytes() > maxBlockBytes/m.blockRows {
		return fmt.Errorf("a block of %d × %d cells is past the limit of %d MiB; %s", m.blockCols, m.blockRows, maxBlockBytes>>20, rewriteHint)
	}
	return nil
}

// splitIntoRows makes each row of a file that is one uncompressed block a block of its own.
func (m *image) splitIntoRows() error {
	start, size := m.offsets[0], uint64(m.rowBytes())
	if size > maxBlockBytes || m.counts[0]/size < uint64(m.rows) {
		return errTruncated
	}
	m.blockRows, m.offsets, m.counts = 1, make([]uint64, m.rows), make([]uint64, m.rows)
	for row := range m.offsets {
		m.offsets[row], m.counts[row] = start+uint64(row)*size, size
	}
	return nil
}

func (m *image) rowBytes() int { return ceilDiv(m.blockCols*m.stride*m.bits, 8) }

// Read fills a window, block by block.
func (m *image) Read(w Window, values []float64) error {
	across := ceilDiv(m.cols, m.blockCols)
	for top := w.Row - w.Row%m.blockRows; top < w.Row+w.Rows; top += m.blockRows {
		for left := w.Col - w.Col%m.blockCols; left < w.Col+w.Cols; left += m.blockCols {
			index := top/m.blockRows*across + left/m.blockCols
			block, err := m.blocks.get(index, func() ([]byte, int, error) {
				block, err := m.decodeBlock(index, min(m.blockRows, m.rows-top))
				return block, len(block), err
			})
			if err != nil {
				return fmt.Errorf("the block at row %d, column %d: %w", top, left, err)
			}
			from, to := max(left, w.Col), min(left+m.blockCols, w.Col+w.Cols)
			for row := max(top, w.Row); row < min(top+m.blockRows, w.Row+w.Rows); row++ {
				out := values[(row-w.Row)*w.Cols+from-w.Col:][:to-from]
				if block == nil {
					fill(out, m.absent)
					continue
				}
				line := block[(row-top)*m.rowBytes():]
				for i := range out {
					out[i] = m.sample(line, (from-left+i)*m.stride+m.band%m.stride)
				}
			}
		}
	}
	return nil
}

// sample returns the i-th number of a row.
func (m *image) sample(line []byte, i int) float64 {
	var word uint64
	if m.wholeWords() {
		word = m.file.unsigned(line[i*m.bits/8 : (i+1)*m.bits/8])
	} else {
		for bit := i * m.bits; bit < (i+1)*m.bits; bit++ {
			word = word<<1 | uint64(line[bit/8]>>(7-bit%8)&1)
		}
	}
	switch {
	case m.format == formatUnsigned:
		return float64(word)
	case m.format == formatSigned:
		return float64(int64(word<<(64-m.bits)) >> (64 - m.bits))
	case m.bits == 16:
		return halfFloat(word)
	case m.bits == 32:
		return float64(math.Float32frombits(uint32(word)))
	}
	return math.Float64frombits(word)
}

// halfFloat decodes IEEE 754's binary16.
func halfFloat(word uint64) float64 {
	sign, exponent, fraction := 1-2*float64(word>>15), int(word>>10&31), float64(word&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
