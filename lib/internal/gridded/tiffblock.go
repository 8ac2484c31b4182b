package gridded

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"
)

// The values of tagCompression that are read.
const (
	uncompressed = 1
	lzwCoded     = 5
	deflated     = 8
	oldDeflated  = 32946
	packBits     = 32773
	zstandard    = 50000
)

// The values of tagPredictor.
const (
	noPredictor         = 1
	horizontalPredictor = 2
	floatPredictor      = 3
)

// maxExpansion returns more than the ratio that a compression can reach, which is 2,730 for LZW and
// 32,768 for ZSTD. It keeps a few damaged bytes from claiming a large block.
func maxExpansion(compression int) uint64 {
	if compression == zstandard {
		return 1 << 16
	}
	return 1 << 12
}

// zstdDecoder serves all files and goroutines. It never writes past the capacity of its output.
var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func readable(compression int) bool {
	switch compression {
	case uncompressed, lzwCoded, deflated, oldDeflated, packBits, zstandard:
		return true
	}
	return false
}

func compressionName(compression int) string {
	names := map[int]string{6: "JPEG", 7: "JPEG", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL"}
	if name, ok := names[compression]; ok {
		return name
	}
	return fmt.Sprint("number ", compression)
}

// decodeBlock returns a block's first rows as an uncompressed file would hold them, or nil if
// the file leaves the block out.
func (m *image) decodeBlock(index, rows int) ([]byte, error) {
	if m.counts[index] == 0 {
		return nil, nil
	}
	size, padded := uint64(rows*m.rowBytes()), m.blockRows*m.rowBytes()
	if size/maxExpansion(m.compression) > m.counts[index] {
		return nil, errTruncated
	}
	// No compression more than doubles its input, so the rest of a longer block is padding.
	stored, err := m.file.read(m.offsets[index], min(m.counts[index], 2*uint64(padded)+1024))
	if err != nil {
		return nil, err
	}
	block, ok := decompress(m.compression, stored, int(size), padded)
	if !ok {
		return nil, errTruncated
	}
	scratch := make([]byte, m.rowBytes())
	for row := range rows {
		line := block[row*m.rowBytes():][:m.rowBytes()]
		switch m.predictor {
		case horizontalPredictor:
			sumWords(line, m.bits/8, m.stride, m.file.order)
		case floatPredictor:
			sumWords(line, 1, m.stride, m.file.order)
			joinBytePlanes(line, scratch, m.bits/8, m.file.order)
		}
	}
	return block, nil
}

// decompress returns the first size bytes, and whether they were there and intact. With the
// rows that fill a tile at the raster's edge, the block may have up to padded bytes.
func decompress(compression int, stored []byte, size, padded int) ([]byte, bool) {
	switch compression {
	case uncompressed:
		return stored, len(stored) >= size
	case packBits:
		block := unpackBits(stored, size)
		return block, len(block) >= size
	case zstandard:
		decoder, err := zstdDecoder()
		if err != nil {
			return nil, false
		}
		block, err := decoder.DecodeAll(stored, make([]byte, 0, padded))
		return block, err == nil && len(block) >= size
	case lzwCoded:
		block := make([]byte, size)
		_, err := io.ReadFull(lzw.NewReader(bytes.NewReader(stored), lzw.MSB, 8), block)
		return block, err == nil
	}
	r, err := zlib.NewReader(bytes.NewReader(stored))
	if err != nil {
		return nil, false
	}
	block := make([]byte, size)
	if _, err := io.ReadFull(r, block); err != nil {
		return nil, false
	}
	// The checksum is met at the stream's end, after any rows that pad a tile, if those were read.
	_, err = io.Copy(io.Discard, io.LimitReader(r, maxBlockBytes))
	return block, err == nil || errors.Is(err, io.ErrUnexpectedEOF)
}

// unpackBits undoes the run-length coding of TIFF 6.0, section 9.
func unpackBits(stored []byte, size int) []byte {
	block := make([]byte, 0, size)
	for len(stored) >= 2 && len(block) < size {
		switch n := int(int8(stored[0])); {
		case n >= 0:
			end := min(n+2, len(stored))
			block, stored = append(block, stored[1:end]...), stored[end:]
		case n == -128:
			stored = stored[1:]
		default:
			for range 1 - n {
				block = append(block, stored[1])
			}
			stored = stored[2:]
		}
	}
	return block
}

// sumWords undoes differencing: to each word of size bytes it adds the one stride words before.
func sumWords(line []byte, size, stride int, order binary.ByteOrder) {
	for at, back := size*stride, size*stride; at < len(line); at += size {
		word, before := line[at:], line[at-back:]
		switch size {
		case 1:
			word[0] += before[0]
		case 2:
			order.PutUint16(word, order.Uint16(word)+order.Uint16(before))
		case 4:
			order.PutUint32(word, order.Uint32(word)+order.Uint32(before))
		default:
			order.PutUint64(word, order.Uint64(word)+order.Uint64(before))
		}
	}
}

// joinBytePlanes undoes the floating-point predictor's shuffle, which stores the highest byte of
// every number first, whatever the file's byte order (TIFF Technical Note 3).
func joinBytePlanes(line, scratch []byte, size int, order binary.ByteOrder) {
	copy(scratch, line)
	n := len(line) / size
	for plane := range size {
		at := plane
		if order == binary.LittleEndian {
			at = size - 1 - plane
		}
		for i, b := range scratch[plane*n : (plane+1)*n] {
			line[i*size+at] = b
		}
	}
}
