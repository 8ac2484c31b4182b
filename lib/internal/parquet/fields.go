package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"sync/atomic"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"spoor/lib/internal/column"
)

// field is a column of the file, and how its stored values become a frame's.
type field struct {
	format.SchemaElement
	leaf  int // its place in a row group
	kind  column.Type
	unit  string
	width int // bytes of a value; 0 for text of any length

	ticks                             float64 // stored integers in one unit
	unsigned, decimal, uuid, zoneless bool

	wide, binary atomic.Bool // found while reading: an integer above 2⁵³, bytes that are not text
}

func ticksOf(unit format.TimeUnit) float64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

// newField returns nil for a column that a frame cannot hold.
func newField(e format.SchemaElement, leaf int, durationTicks float64) *field {
	if e.NumChildren.V > 0 || e.RepetitionType.V == format.Repeated {
		return nil
	}
	f := &field{SchemaElement: e, leaf: leaf, kind: column.Numbers, ticks: 1, width: map[format.Type]int{format.Boolean: 1,
		format.Int32: 4, format.Int64: 8, format.Int96: 12, format.Float: 4, format.Double: 8, format.FixedLenByteArray: int(e.TypeLength.V)}[e.Type.V]}
	if durationTicks > 0 {
		f.unit, f.ticks = "s", durationTicks
	}
	if older, ok := e.ConvertedType.Get(); ok { // which is all that older programs write
		switch older {
		case deprecated.Date:
			f.kind, f.ticks = column.Times, 1.0/86400
		case deprecated.TimestampMillis, deprecated.TimestampMicros:
			f.kind, f.ticks = column.Times, math.Pow(1e3, float64(1+older-deprecated.TimestampMillis))
		case deprecated.TimeMillis, deprecated.TimeMicros:
			f.unit, f.ticks = "s", math.Pow(1e3, float64(1+older-deprecated.TimeMillis))
		case deprecated.Uint32, deprecated.Uint64:
			f.unsigned = true
		case deprecated.Decimal:
			f.decimal, f.ticks = true, math.Pow10(int(e.Scale.V))
		}
	}
	switch logical := e.LogicalType.Value.(type) {
	case *format.DateType:
		f.kind, f.ticks = column.Times, 1.0/86400
	case *format.TimestampType:
		f.kind, f.ticks, f.zoneless = column.Times, ticksOf(logical.Unit), !logical.IsAdjustedToUTC
	case *format.TimeType:
		f.unit, f.ticks = "s", ticksOf(logical.Unit)
	case *format.IntType:
		f.unsigned = !logical.IsSigned
	case *format.DecimalType:
		f.decimal, f.ticks = true, math.Pow10(int(logical.Scale))
	case *format.UUIDType:
		f.uuid = true
	}
	switch bytes := e.Type.V == format.ByteArray || e.Type.V == format.FixedLenByteArray; {
	case e.Type.V == format.Boolean:
		f.kind = column.Booleans
	case e.Type.V == format.Int96:
		f.kind = column.Times
	case e.Type.V == format.FixedLenByteArray && !f.decimal && !f.uuid, e.Type.V == format.ByteArray && f.decimal, e.Type.V != format.ByteArray && f.width <= 0:
		return nil
	case bytes && !f.decimal:
		f.kind = column.Texts
	}
	return f
}

// convert turns plain values into numbers.
func (f *field) convert(out []float64, plain []byte) {
	order := binary.LittleEndian
	plain = plain[: len(out)*f.width : len(plain)]
	switch f.Type.V {
	case format.Double:
		for i := range out {
			out[i] = math.Float64frombits(order.Uint64(plain[8*i:]))
		}
	case format.Float:
		for i := range out {
			out[i] = float64(math.Float32frombits(order.Uint32(plain[4*i:])))
		}
	case format.Int96: // nanoseconds, and then the Julian day
		for i := range out {
			out[i] = (float64(order.Uint32(plain[12*i+8:]))-2440588)*86400 + float64(order.Uint64(plain[12*i:]))/1e9
		}
	case format.FixedLenByteArray:
		for i := range out {
			whole := f.bigInteger(plain[i*f.width : (i+1)*f.width])
			x, _ := whole.Float64() // rounding is expected of decimals
			if out[i] = x / f.ticks; f.ticks == 1 && whole.BitLen() > 53 {
				f.wide.Store(true)
			}
		}
	default:
		f.convertIntegers(out, plain)
	}
}

func (f *field) integer(plain []byte) int64 {
	switch {
	case f.width == 8:
		return int64(binary.LittleEndian.Uint64(plain))
	case f.width == 1:
		return int64(plain[0])
	case f.unsigned:
		return int64(binary.LittleEndian.Uint32(plain))
	}
	return int64(int32(binary.LittleEndian.Uint32(plain)))
}

func (f *field) convertIntegers(out []float64, plain []byte) {
	for i, ticks := 0, int64(f.ticks); i < len(out); i++ {
		n := f.integer(plain[i*f.width:])
		switch exact := -1<<53 <= n && n <= 1<<53 && (n >= 0 || !f.unsigned); {
		case exact && ticks == 1:
			out[i] = float64(n)
		case f.ticks < 1:
			out[i] = float64(n) * 86400
		case exact || f.decimal && f.ticks > 1:
			out[i] = float64(n) / f.ticks
		case ticks > 1:
			out[i] = float64(n/ticks) + float64(n%ticks)/f.ticks
		default:
			f.wide.Store(true)
		}
	}
}

// bigInteger reads big-endian two's complement.
func (f *field) bigInteger(plain []byte) *big.Int {
	whole := new(big.Int).SetBytes(plain)
	if plain[0] >= 0x80 {
		whole.Sub(whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(plain))))
	}
	return whole
}

// text turns one plain value into text.
func (f *field) text(plain []byte) string {
	switch {
	case f.uuid:
		h := hex.EncodeToString(plain)
		return h[:8] + "-" + h[8:12] + "-" + h[12:16] + "-" + h[16:20] + "-" + h[20:]
	case f.Type.V == format.FixedLenByteArray:
		return f.bigInteger(plain).String()
	case f.width > 0 && f.unsigned:
		return strconv.FormatUint(uint64(f.integer(plain)), 10)
	case f.width > 0:
		return strconv.FormatInt(f.integer(plain), 10)
	case !utf8.Valid(plain):
		f.binary.Store(true)
		return ""
	}
	return string(plain)
}
