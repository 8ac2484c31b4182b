package rdata

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	maxNesting = 200
	maxText    = 1 << 20 // bytes in a string
	maxMemory  = 4 << 30

	// Objects may take freeMemory bytes, and beyond that maxGrowth times the bytes read. Only a
	// compact sequence, as 1:n, takes much more room than it does in the file.
	freeMemory = 64 << 20
	maxGrowth  = 8
)

// The types of R's objects, and the codes that stand for some in a file.
const (
	typeSymbol      = 1
	typePairlist    = 2
	typeClosure     = 3
	typeEnvironment = 4
	typePromise     = 5
	typeCall        = 6
	typeSpecial     = 7
	typeBuiltin     = 8
	typeChars       = 9
	typeLogical     = 10
	typeInteger     = 13
	typeDouble      = 14
	typeComplex     = 15
	typeString      = 16
	typeDots        = 17
	typeList        = 19
	typeExpression  = 20
	typeBytecode    = 21
	typePointer     = 22
	typeWeakRef     = 23
	typeRaw         = 24
	typeS4          = 25

	codeAlternative   = 238
	codeAttributeList = 239
	codeAttributeCall = 240
	codeBaseEnv       = 241
	codeEmptyEnv      = 242
	codeRepeatUse     = 243
	codeRepeatDefine  = 244
	codePersistent    = 247
	codePackage       = 248
	codeNamespace     = 249
	codeBaseNamespace = 250
	codeMissing       = 251
	codeUnbound       = 252
	codeGlobalEnv     = 253
	codeNull          = 254
	codeReference     = 255

	hasAttributes = 1 << 9
	hasTag        = 1 << 10
	isLatin1      = 1 << 14
	isUTF8        = 1 << 15
)

// decoder reads a stream of objects. After its first error every read gives zero, so that only
// loops need to check. A length in the file is never trusted: slices grow as their contents arrive.
type decoder struct {
	in         *bufio.Reader
	err        error
	depth      int
	read, held int64
	references []*Value
	scratch    []byte
	native     string
	toUTF8     func(native string, text []byte) []byte
}

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
}

// hold accounts for memory that is about to be taken.
func (d *decoder) hold(bytes int64) bool {
	if d.held += bytes; d.held > min(maxMemory, max(freeMemory, maxGrowth*d.read)) {
		d.fail("its objects would take more memory than the limit (%d GiB, or %d times their size in the file); save the tracks alone", maxMemory>>30, maxGrowth)
	}
	return d.err == nil
}

// bytes returns the next n bytes, which are valid until the next read.
func (d *decoder) bytes(n int) []byte {
	if n > maxText {
		d.fail("it holds a string of more than 1 MiB, which is the limit")
		return nil
	}
	d.scratch = slices.Grow(d.scratch[:0], n)[:n]
	if d.err == nil {
		_, d.err = io.ReadFull(d.in, d.scratch)
		d.read += int64(n)
	}
	if d.err != nil {
		clear(d.scratch)
	}
	return d.scratch
}

func (d *decoder) integer() int { return int(int32(binary.BigEndian.Uint32(d.bytes(4)))) }

func (d *decoder) length() int {
	n := d.integer()
	if n < 0 {
		d.fail("it holds a vector of more than 2³¹ elements, or is damaged")
		return 0
	}
	return n
}

// repeat calls read as often as the length that comes next says, holding size bytes each time.
func (d *decoder) repeat(size int64, read func()) {
	for n := d.length(); n > 0 && d.hold(size); n-- {
		read()
	}
}

// nested runs read one level deeper.
func (d *decoder) nested(read func()) {
	if d.depth++; d.depth > maxNesting {
		d.fail("its objects are nested more than %d deep, which is the limit", maxNesting)
	}
	if d.err == nil {
		read()
	}
	d.depth--
}

func (d *decoder) value() *Value { return d.valueWith(d.integer()) }

func (d *decoder) valueWith(flags int) (v *Value) {
	switch flags & 0xff {
	case codeNull, codeBaseEnv, codeEmptyEnv, codeGlobalEnv, codeBaseNamespace, codeMissing, codeUnbound:
		return nil
	case codeReference:
		index := flags >> 8
		if index == 0 {
			index = d.integer()
		}
		if index < 1 || index > len(d.references) {
			d.fail("it is damaged: it refers to an object that it does not hold")
			return nil
		}
		return d.references[index-1]
	}
	v = new(Value)
	if d.hold(128) {
		d.nested(func() { d.fill(v, flags) })
	}
	return v
}

func (d *decoder) fill(v *Value, flags int) {
	switch kind := flags & 0xff; kind {
	case typeSymbol:
		v.Strings = []string{d.text()}
		d.references = append(d.references, v)
		return
	case typePairlist, typeCall, typeClosure, typePromise, typeDots:
		d.pairlist(v, flags)
		return
	case codeAlternative:
		d.alternative(v)
		return
	case codePersistent, codePackage, codeNamespace:
		d.integer()
		d.repeat(0, func() { d.text() })
		d.references = append(d.references, nil)
		return
	case typeEnvironment:
		d.references = append(d.references, nil)
		d.integer() // whether it is locked
		d.skip(4)   // its parent, frame, hash table and attributes
		return
	case typeLogical, typeInteger:
		v.Logical = kind == typeLogical
		d.repeat(8, func() { v.Numbers = append(v.Numbers, integerValue(d.integer())) })
	case typeDouble:
		d.repeat(8, func() { v.Numbers = append(v.Numbers, math.Float64frombits(binary.BigEndian.Uint64(d.bytes(8)))) })
	case typeString:
		d.strings(v)
	case typeList, typeExpression:
		d.repeat(8, func() { v.Items = append(v.Items, d.value()) })
	default:
		d.skipOpaque(kind)
	}
	if flags&hasAttributes != 0 {
		v.attributes = d.attributes()
	}
}

func integerValue(i int) float64 {
	if i == math.MinInt32 {
		return math.NaN()
	}
	return float64(i)
}

func (d *decoder) attributes() []Named {
	if list := d.value(); list != nil {
		return list.pairs
	}
	return nil
}

// pairlist follows the chain in a loop, since its length is not nesting.
func (d *decoder) pairlist(v *Value, flags int) {
	for d.hold(24) {
		var pair Named
		if flags&hasAttributes != 0 {
			v.attributes = d.attributes()
		}
		if flags&hasTag != 0 {
			pair.Name = d.value().Text()
		}
		pair.Value = d.value()
		v.pairs = append(v.pairs, pair)
		if flags = d.integer(); flags&0xff != typePairlist {
			if last := d.valueWith(flags); last != nil {
				v.pairs = append(v.pairs, Named{Value: last})
			}
			return
		}
	}
}

// strings reads a character vector. Runs of one value, as an animal's name makes, share it.
func (d *decoder) strings(v *Value) {
	previous := ""
	d.repeat(16, func() {
		if chars := d.chars(); string(chars) != previous && d.hold(int64(len(chars))) {
			previous = string(chars)
		}
		v.Strings = append(v.Strings, previous)
	})
}

func (d *decoder) text() string { return string(d.chars()) }

// chars reads one string as UTF-8. A string may be marked as UTF-8 or as Latin-1.
func (d *decoder) chars() []byte {
	flags, n := d.integer(), d.integer()
	if flags&0xff != typeChars {
		d.fail("it is damaged: a string is missing")
	}
	chars := d.bytes(max(n, 0))
	switch {
	case !slices.ContainsFunc(chars, func(c byte) bool { return c >= utf8.RuneSelf }):
	case flags&(isLatin1|isUTF8) == 0:
		chars = d.toUTF8(d.native, chars)
	case !utf8.Valid(chars):
		chars, _ = charmap.Windows1252.NewDecoder().Bytes(chars) // every byte has a meaning
	}
	return chars
}
