package native

import (
	"encoding/binary"
	"math/bits"
)

// The encodings are those of the Arm Architecture Reference Manual, part C. No product is ever fused
// with a sum. R18 belongs to the system, and R27 to R30 to Go.

const (
	own, zero                            register = 2, 31 // own is the assembler's scratch register
	scalarBase, pointerBase, limit, fuel register = 23, 24, 25, 26
)

var (
	scratch          = [2]register{0, 1}
	floatScratch     = [2]register{62, 63}
	integerRegisters = []register{3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22}
	floatRegisters   = []register{32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51}
)

// CanRound reports whether the processor has Floor, Ceil and Trunc.
func CanRound() bool { return true }

// assembler writes instructions.
type assembler struct{ buffer }

func (a *assembler) encode(op uint32, d, n, m register) {
	a.bytes = binary.LittleEndian.AppendUint32(a.bytes, op|uint32(m&31)<<16|uint32(n&31)<<5|uint32(d&31))
}

// precision returns the bit by which an instruction on floats says that they have 64 bits.
func precision(kind Kind) uint32 {
	if kind == Float64 {
		return 1 << 22
	}
	return 0
}

func (a *assembler) constant(dst register, n uint64) {
	op := uint32(0xd2800000) // movz, and then movk
	for part := range uint32(4) {
		if piece := uint32(uint16(n >> (16 * part))); piece != 0 || n == 0 && part == 0 {
			a.encode(op|part<<21|piece<<5, dst, 0, 0)
			op = 0xf2800000
		}
	}
}

func (a *assembler) move(dst, src register) {
	switch {
	case dst.isFloat() && src.isFloat():
		a.encode(0x1e604000, dst, src, 0)
	case dst.isFloat():
		a.encode(0x9e670000, dst, src, 0)
	case src.isFloat():
		a.encode(0x9e660000, dst, src, 0)
	default:
		a.encode(integerOps[Or], dst, zero, src)
	}
}

var (
	loads = [...]uint32{
		Word: 0xf8400000, Pointer: 0xf8400000, Int8: 0x38800000, Int16: 0x78800000, Int32: 0xb8800000,
		Uint8: 0x38400000, Uint16: 0x78400000, Uint32: 0xb8400000, Float32: 0xbc400000, Float64: 0xfc400000,
	}
	extensions = [...]uint32{
		Int8: 0x93401c00, Int16: 0x93403c00, Int32: 0x93407c00, Uint8: 0xd3401c00, Uint16: 0xd3403c00, Uint32: 0xd3407c00,
	}
	integerOps = [...]uint32{
		Add: 0x8b000000, Subtract: 0xcb000000, Multiply: 0x9b007c00, Divide: 0x9ac00c00, DivideUnsigned: 0x9ac00800,
		And: 0x8a000000, Or: 0xaa000000, Xor: 0xca000000, ShiftLeft: 0x9ac02000, ShiftRightUnsigned: 0x9ac02400, ShiftRight: 0x9ac02800,
	}
	floatOps   = [...]uint32{Add: 0x1e202800, Subtract: 0x1e203800, Multiply: 0x1e200800, Divide: 0x1e201800}
	jumps      = [...]uint32{Equal: 0x0, Less: 0xb, LessEqual: 0xd, Below: 0x3, BelowEqual: 0x9}
	floatJumps = [...]uint32{Equal: 0x0, Less: 0x4, LessEqual: 0x9}
)

func (a *assembler) memory(op uint32, kind Kind, r, base register, offset int64) {
	if size := int64(kind.Size()); offset%size == 0 && isSmall(offset/size) {
		a.encode(op|1<<24|uint32(offset/size)<<10, r, base, 0)
		return
	}
	a.constant(own, uint64(offset))
	a.encode(op|0x206800, r, base, own)
}

func (a *assembler) load(kind Kind, dst, base register, offset int64) {
	a.memory(loads[kind], kind, dst, base, offset)
}

func (a *assembler) store(kind Kind, src, base register, offset int64) {
	a.memory(loads[kind]&^(3<<22), kind, src, base, offset)
}

func (a *assembler) offset(dst, src register, n int64) {
	switch {
	case isSmall(n):
		a.encode(0x91000000|uint32(n)<<10, dst, src, 0)
	case isSmall(-n):
		a.encode(0xd1000000|uint32(-n)<<10, dst, src, 0)
	default:
		a.constant(own, uint64(n))
		a.encode(integerOps[Add], dst, src, own)
	}
}

func (a *assembler) index(dst, base, index register, size uint64) {
	if bits.OnesCount64(size) == 1 {
		a.encode(integerOps[Add]|uint32(bits.TrailingZeros64(size))<<10, dst, base, index)
		return
	}
	a.constant(own, size)
	a.encode(0x9b000000|uint32(base)<<10, dst, index, own) // madd
}

func (a *assembler) binary(op Op, kind Kind, dst, x, y register) {
	if kind.IsFloat() {
		a.encode(floatOps[op]|precision(kind), dst, x, y)
	} else {
		a.encode(integerOps[op], dst, x, y)
	}
}

func (a *assembler) unary(op Op, to, from Kind, dst, x register) {
	switch {
	case op == Extend:
		a.encode(extensions[to], dst, x, 0)
	case op == Sqrt:
		a.encode(0x1e21c000|precision(to), dst, x, 0)
	case op <= Trunc:
		a.encode([...]uint32{0x1e654000, 0x1e64c000, 0x1e65c000}[op-Floor], dst, x, 0)
	case !to.IsFloat():
		a.encode(0x9e380000|precision(from), dst, x, 0)
	case from.IsFloat():
		a.encode(0x1e224000|precision(from)|precision(to)>>7, dst, x, 0)
	default:
		a.encode(0x9e220000|precision(to), dst, x, 0)
	}
}

const opcodeJump = 0x14000000

// patch completes a reference that lies so many bytes before its label.
func patch(code []byte, distance int) {
	op, words := binary.LittleEndian.Uint32(code), uint32(distance/4)
	if op == opcodeJump {
		op |= words & (1<<26 - 1)
	} else {
		op |= words & (1<<19 - 1) << 5
	}
	binary.LittleEndian.PutUint32(code, op)
}

func (a *assembler) jumpIf(code uint32, not Condition, to Label) {
	a.refer(to)
	a.encode(0x54000000|code^uint32(not&Not), 0, 0, 0)
}

func (a *assembler) branchSmall(c Condition, x register, n int64, to Label) {
	a.encode(0xf1000000|uint32(n)<<10, zero, x, 0)
	a.jumpIf(jumps[c&^Not], c, to)
}

func (a *assembler) branch(c Condition, kind Kind, x, y register, to Label) {
	if kind.IsFloat() {
		a.encode(0x1e202000|precision(kind), 0, x, y)
		a.jumpIf(floatJumps[c&^Not], c, to)
		return
	}
	a.encode(0xeb000000, zero, x, y)
	a.jumpIf(jumps[c&^Not], c, to)
}

func (a *assembler) countDown(empty Label) {
	a.encode(0xf1000000|1<<10, fuel, fuel, 0)
	a.jumpIf(jumps[Equal], 0, empty)
}

func (a *assembler) address(dst register, of Label) {
	a.refer(of)
	a.encode(0x10000000, dst, 0, 0)
}

func (a *assembler) jump(to Label) {
	a.refer(to)
	a.encode(opcodeJump, 0, 0, 0)
}

func (a *assembler) jumpTo(r register) { a.encode(0xd61f0000, 0, r, 0) }
func (a *assembler) ret()              { a.encode(0xd65f03c0, 0, 0, 0) }
