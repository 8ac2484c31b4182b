package native

import (
	"encoding/binary"
	"math/bits"

	"golang.org/x/sys/cpu"
)

// The encodings are those of Intel's Software Developer's Manual, volume 2.

// CanRound reports whether the processor has SSE4.1. Nothing else beyond SSE2 is used.
func CanRound() bool { return cpu.X86.HasSSE41 }

const (
	rax, rcx, rdx                        register = 0, 1, 2 // rdx is the assembler's own
	scalarBase, pointerBase, limit, fuel register = 12, 13, 14, 15
)

var (
	scratch          = [2]register{rax, rcx}
	floatScratch     = [2]register{46, 47}
	integerRegisters = []register{3, 6, 7, 8, 9, 10, 11}
	floatRegisters   = []register{32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45}
)

// assembler writes instructions. A result may be in the register of either operand. An operand x may
// be in the first scratch register, and y in the second.
type assembler struct{ buffer }

// opcode has a prefix in its third byte, and wide if the operands have 64 bits.
type opcode uint32

const wide opcode = 1 << 24

func floatOpcode(kind Kind, op opcode) opcode {
	if kind == Float32 {
		return 0xf30f00 | op
	}
	return 0xf20f00 | op
}

// encode writes an instruction up to its ModRM byte. It always has a REX prefix.
func (a *assembler) encode(op opcode, mode byte, reg, index, rm register) {
	if prefix := byte(op >> 16); prefix != 0 {
		a.bytes = append(a.bytes, prefix)
	}
	a.bytes = append(a.bytes, 0x40|byte(op>>24)<<3|byte(reg&8)>>1|byte(index&8)>>2|byte(rm&8)>>3)
	if op&0xff00 != 0 {
		a.bytes = append(a.bytes, 0x0f)
	}
	a.bytes = append(a.bytes, byte(op), mode<<6|byte(reg&7)<<3|byte(rm&7))
}

func (a *assembler) direct(op opcode, reg, rm register) { a.encode(op, 3, reg, 0, rm) }

func (a *assembler) int32(n int64) { a.bytes = binary.LittleEndian.AppendUint32(a.bytes, uint32(n)) }

func (a *assembler) memory(op opcode, reg, base register, offset int64) {
	mode, size := byte(2), 4
	if offset == int64(int8(offset)) {
		mode, size = 1, 1
	}
	if a.encode(op, mode, reg, 0, base); base&7 == 4 {
		a.bytes = append(a.bytes, 0x24)
	}
	a.int32(offset)
	a.bytes = a.bytes[:len(a.bytes)-4+size]
}

func (a *assembler) constant(dst register, n uint64) {
	if n>>32 == 0 {
		a.bytes = append(a.bytes, 0x40|byte(dst>>3), 0xb8|byte(dst&7))
		a.int32(int64(n))
		return
	}
	a.bytes = binary.LittleEndian.AppendUint64(append(a.bytes, 0x48|byte(dst>>3), 0xb8|byte(dst&7)), n)
}

func (a *assembler) move(dst, src register) {
	switch {
	case dst == src:
	case dst.isFloat() && src.isFloat():
		a.direct(0x0f28, dst, src)
	case dst.isFloat():
		a.direct(wide|0x660f6e, dst, src)
	case src.isFloat():
		a.direct(wide|0x660f7e, src, dst)
	default:
		a.direct(wide|0x8b, dst, src)
	}
}

var (
	loads = [...]opcode{
		Word: wide | 0x8b, Pointer: wide | 0x8b, Int8: wide | 0x0fbe, Int16: wide | 0x0fbf, Int32: wide | 0x63,
		Uint8: 0x0fb6, Uint16: 0x0fb7, Uint32: 0x8b, Float32: 0xf30f10, Float64: 0xf20f10,
	}
	stores = [...]opcode{
		Word: wide | 0x89, Pointer: wide | 0x89, Int8: 0x88, Int16: 0x660089, Int32: 0x89,
		Uint8: 0x88, Uint16: 0x660089, Uint32: 0x89, Float32: 0xf30f11, Float64: 0xf20f11,
	}
	integerOps = [...]opcode{Add: 0x03, Subtract: 0x2b, Multiply: 0x0faf, And: 0x23, Or: 0x0b, Xor: 0x33}
	floatOps   = [...]opcode{Add: 0x58, Subtract: 0x5c, Multiply: 0x59, Divide: 0x5e}
	shifts     = [...]register{ShiftLeft: 4, ShiftRightUnsigned: 5, ShiftRight: 7}
	jumps      = [...]byte{Equal: 0x4, Less: 0xc, LessEqual: 0xe, Below: 0x2, BelowEqual: 0x6}
)

func (a *assembler) load(kind Kind, dst, base register, offset int64) {
	a.memory(loads[kind], dst, base, offset)
}

func (a *assembler) store(kind Kind, src, base register, offset int64) {
	a.memory(stores[kind], src, base, offset)
}

func (a *assembler) offset(dst, src register, n int64) { a.memory(wide|0x8d, dst, src, n) }

func (a *assembler) index(dst, base, index register, size uint64) {
	if bits.OnesCount64(size) != 1 || size > 8 {
		a.constant(rdx, size)
		a.direct(wide|integerOps[Multiply], rdx, index)
		index, size = rdx, 1
	}
	a.encode(wide|0x8d, 1, dst, index, base&8|4)
	a.bytes = append(a.bytes, byte(bits.TrailingZeros64(size))<<6|byte(index&7)<<3|byte(base&7), 0)
}

func (a *assembler) binary(op Op, kind Kind, dst, x, y register) {
	work := dst
	switch {
	case kind.IsFloat():
		if dst == y {
			work = floatScratch[0]
		}
		a.move(work, x)
		a.direct(floatOpcode(kind, floatOps[op]), work, y)
	case op == Divide:
		work = rax
		a.move(rax, x)
		a.bytes = append(a.bytes, 0x48, 0x99) // cqo
		a.direct(wide|0xf7, 7, y)
	case op == DivideUnsigned:
		work = rax
		a.move(rax, x)
		a.constant(rdx, 0)
		a.direct(wide|0xf7, 6, y)
	case op >= ShiftLeft:
		a.move(rcx, y)
		a.move(dst, x)
		a.direct(wide|0xd3, shifts[op], dst)
	default:
		if dst == y {
			work = rax
		}
		a.move(work, x)
		a.direct(wide|integerOps[op], work, y)
	}
	a.move(dst, work)
}

func (a *assembler) unary(op Op, to, from Kind, dst, x register) {
	// The instructions that make a float keep a part of dst, and would wait for its old value.
	switch {
	case op == Extend:
		a.direct(loads[to], dst, x)
	case op == Sqrt:
		a.move(dst, x)
		a.direct(floatOpcode(to, 0x51), dst, dst)
	case op <= Trunc:
		a.move(dst, x)
		a.direct(0x660f3a, dst, dst)
		// The opcode has one more byte before the ModRM byte, and the way to round comes last.
		last := len(a.bytes) - 1
		a.bytes = append(a.bytes[:last], 0x0b, a.bytes[last], byte(1+op-Floor))
	case !to.IsFloat():
		a.direct(wide|floatOpcode(from, 0x2c), dst, x)
	case from.IsFloat():
		a.move(dst, x)
		a.direct(floatOpcode(from, 0x5a), dst, dst)
	default:
		a.direct(0x0f57, dst, dst)
		a.direct(wide|floatOpcode(to, 0x2a), dst, x)
	}
}

func (a *assembler) relative(to Label, bytes ...byte) {
	a.bytes = append(a.bytes, bytes...)
	a.refer(to)
	a.int32(0)
}

// patch completes a reference that lies so many bytes before its label.
func patch(code []byte, distance int) { binary.LittleEndian.PutUint32(code, uint32(distance-4)) }

func (a *assembler) jumpIf(code byte, not Condition, to Label) {
	a.relative(to, 0x0f, 0x80|code^byte(not&Not))
}

func (a *assembler) branchSmall(c Condition, x register, n int64, to Label) {
	a.direct(wide|0x81, 7, x)
	a.int32(n)
	a.jumpIf(jumps[c&^Not], c, to)
}

func (a *assembler) branch(c Condition, kind Kind, x, y register, to Label) {
	if !kind.IsFloat() {
		a.direct(wide|0x3b, x, y)
		a.jumpIf(jumps[c&^Not], c, to)
		return
	}
	// A NaN sets the flags of "below", "equal" and "parity", so x < y is tested as "y above x".
	const aboveEqual, above, parity = 0x3, 0x7, 0xa
	if kind == Float32 {
		a.direct(0x0f2e, y, x)
	} else {
		a.direct(0x660f2e, y, x)
	}
	switch c {
	case Equal:
		a.bytes = append(a.bytes, 0x70|parity, 6) // over the next jump
		a.jumpIf(jumps[Equal], 0, to)
	case Equal | Not:
		a.jumpIf(parity, 0, to)
		a.jumpIf(jumps[Equal], Not, to)
	case Less, Less | Not:
		a.jumpIf(above, c, to)
	default:
		a.jumpIf(aboveEqual, c, to)
	}
}

func (a *assembler) countDown(empty Label) {
	a.direct(wide|0xff, 1, fuel)
	a.jumpIf(jumps[Equal], 0, empty)
}

func (a *assembler) address(dst register, of Label) {
	a.encode(wide|0x8d, 0, dst, 0, 5)
	a.relative(of)
}

func (a *assembler) jump(to Label)     { a.relative(to, 0xe9) }
func (a *assembler) jumpTo(r register) { a.direct(0xff, 4, r) }
func (a *assembler) ret()              { a.bytes = append(a.bytes, 0xc3) }
