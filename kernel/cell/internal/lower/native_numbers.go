package lower

import (
	"go/token"
	"math"
	"math/bits"
	"reflect"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/native"
	"spoor/kernel/cell/internal/run"
)

func isNumber(t reflect.Type) bool { return reflect.Int <= t.Kind() && t.Kind() <= reflect.Float64 }
func isSigned(t reflect.Type) bool { return reflect.Int <= t.Kind() && t.Kind() <= reflect.Int64 }

func isComparison(op token.Token) bool {
	return op.Precedence() == token.EQL.Precedence()
}

// arithmetic translates what computes with numbers, and reports whether the instruction does.
func (t *translator) arithmetic(instruction ssa.Instruction) bool {
	switch in := instruction.(type) {
	case *ssa.BinOp:
		if isComparison(in.Op) {
			return t.comparison(in)
		}
		if isNumber(t.typeOf(in)) {
			t.define(in, t.binary(in))
			return true
		}
	case *ssa.UnOp:
		if in.Op == token.NOT || (in.Op == token.SUB || in.Op == token.XOR) && isNumber(t.typeOf(in)) {
			t.define(in, t.unary(in))
			return true
		}
	case *ssa.Convert:
		if isNumber(t.typeOf(in)) && isNumber(t.typeOf(in.X)) {
			t.convert(in)
			return true
		}
	case *ssa.ChangeType:
		if t.typeOf(in).Kind() != reflect.Interface {
			t.define(in, t.value(in.X).vars...)
			return true
		}
	}
	return false
}

// operate lowers, for a callout, the operators that yaegi itself would compute.
func (t *translator) operate(instruction ssa.Instruction) bool {
	f := t.f
	switch in := instruction.(type) {
	case *ssa.UnOp:
		if in.Op != token.SUB {
			return false
		}
		f.op(run.Operate(t.typeOf(in), in.Op, f.value(in), f.value(in.X), run.None))
	case *ssa.BinOp:
		switch typ := t.typeOf(in.X); {
		case in.Op == token.EQL || in.Op == token.NEQ:
			f.compare(in, typ, f.value(in.X), f.value(in.Y))
		case in.Op == token.ADD && typ.Kind() == reflect.String:
			return false
		default:
			f.op(run.Operate(typ, in.Op, f.value(in), f.value(in.X), f.value(in.Y)))
		}
	default:
		return false
	}
	return true
}

func (t *translator) kindOf(v ssa.Value) native.Kind { return t.f.wordsOf(t.typeOf(v))[0].Kind }

// wrap cuts the result of an operation on 64 bits to the size of an integer type.
func (t *translator) wrap(kind native.Kind, x native.Var) native.Var {
	if kind == native.Word || kind.IsFloat() {
		return x
	}
	return t.Compute(native.Extend, kind, x, 0)
}

// onBits applies an operation on integers to the bits of a float.
func (t *translator) onBits(op native.Op, x native.Var, mask int64) native.Var {
	return t.Move(t.New(t.Kind(x)), t.Compute(op, native.Word, t.Move(t.New(native.Word), x), t.Int(mask)))
}

func (t *translator) unary(in *ssa.UnOp) native.Var {
	switch kind, x := t.kindOf(in), t.scalar(in.X); {
	case in.Op == token.NOT:
		return t.Compute(native.Xor, kind, x, t.Int(1))
	case in.Op == token.XOR:
		return t.wrap(kind, t.Compute(native.Xor, kind, x, t.Int(-1)))
	case kind.IsFloat():
		return t.onBits(native.Xor, x, 1<<(8*kind.Size()-1))
	default:
		return t.wrap(kind, t.Compute(native.Subtract, kind, t.Int(0), x))
	}
}

var nativeOps = map[token.Token]native.Op{
	token.ADD: native.Add, token.SUB: native.Subtract, token.MUL: native.Multiply, token.QUO: native.Divide,
	token.AND: native.And, token.OR: native.Or, token.XOR: native.Xor,
}

func (t *translator) binary(in *ssa.BinOp) native.Var {
	kind, signed, x, y := t.kindOf(in), isSigned(t.typeOf(in)), t.scalar(in.X), t.scalar(in.Y)
	switch {
	case in.Op == token.AND_NOT:
		return t.Compute(native.And, kind, x, t.Compute(native.Xor, kind, y, t.Int(-1)))
	case in.Op == token.SHL || in.Op == token.SHR:
		return t.wrap(kind, t.shift(in, signed, x, y))
	case in.Op == token.QUO && !kind.IsFloat():
		return t.wrap(kind, t.quotient(signed, x, y))
	case in.Op == token.REM:
		return t.Compute(native.Subtract, kind, x, t.Compute(native.Multiply, kind, t.quotient(signed, x, y), y))
	}
	return t.wrap(kind, t.Compute(nativeOps[in.Op], kind, x, y))
}

func (t *translator) quotient(signed bool, x, y native.Var) native.Var {
	n, known := t.Known(y)
	if !known || n == 0 {
		t.failIf(native.Equal, y, t.Int(0), run.CheckDivisor(intType, t.integers[0]), y)
	}
	switch power := int64(bits.TrailingZeros64(uint64(n))); {
	case known && n > 1 && n == 1<<power && !signed:
		return t.Compute(native.ShiftRightUnsigned, native.Word, x, t.Int(power))
	case known && n > 1 && n == 1<<power: // a shift rounds down, so n−1 is first added to a negative x
		bias := t.Compute(native.And, native.Word, t.Compute(native.ShiftRight, native.Word, x, t.Int(63)), t.Int(n-1))
		return t.Compute(native.ShiftRight, native.Word, t.Compute(native.Add, native.Word, x, bias), t.Int(power))
	case !signed:
		return t.Compute(native.DivideUnsigned, native.Word, x, y)
	case known && n != -1:
		return t.Compute(native.Divide, native.Word, x, y)
	}
	quotient, done := t.Compute(native.Subtract, native.Word, t.Int(0), x), t.NewLabel()
	t.Branch(native.Equal, y, t.Int(-1), done) // the smallest integer would overflow
	t.Move(quotient, t.Compute(native.Divide, native.Word, x, y))
	t.Place(done)
	return quotient
}

func (t *translator) shift(in *ssa.BinOp, signed bool, x, count native.Var) native.Var {
	op := native.ShiftLeft
	if in.Op == token.SHR && signed {
		op = native.ShiftRight
	} else if in.Op == token.SHR {
		op = native.ShiftRightUnsigned
	}
	if n, known := t.Known(count); known && uint64(n) < 64 {
		return t.Compute(op, native.Word, x, count)
	}
	if isSigned(t.typeOf(in.Y)) {
		t.failIf(native.Less, count, t.Int(0), run.CheckShift(intType, t.integers[0]), count)
	}
	// Go shifts all bits out, where a processor takes the count modulo 64.
	shifted, done := t.Compute(op, native.Word, x, count), t.NewLabel()
	t.Branch(native.Below, count, t.Int(64), done)
	t.Move(shifted, t.Compute(op, native.Word, t.Compute(op, native.Word, x, t.Int(63)), t.Int(1)))
	t.Place(done)
	return shifted
}

// comparison translates one of numbers, of pointers or with nil. If a branch is its only user, that
// makes it.
func (t *translator) comparison(in *ssa.BinOp) bool {
	isNil := func(v ssa.Value) bool {
		c, ok := v.(*ssa.Const)
		return ok && c.IsNil()
	}
	typ := t.typeOf(in.X)
	if kind := typ.Kind(); !isNumber(typ) && kind != reflect.Bool && kind != reflect.Pointer && !isNil(in.X) && !isNil(in.Y) {
		return false
	}
	if _, branches := t.source.soleUser(in).(*ssa.If); !branches {
		t.truth(in, func(to native.Label) { t.compare(in, to) })
	}
	return true
}

// truth sets a bool to whether a branch is taken.
func (t *translator) truth(v ssa.Value, branch func(to native.Label)) {
	holds, done := t.Move(t.result(v).vars[0], t.Int(1)), t.NewLabel()
	branch(done)
	t.Move(holds, t.Int(0))
	t.Place(done)
}

// compare goes to a label if a comparison holds. A value is nil if its first word is.
func (t *translator) compare(in *ssa.BinOp, to native.Label) {
	x, y := t.scalar(in.X), t.scalar(in.Y)
	if in.Op == token.GTR || in.Op == token.GEQ {
		x, y = y, x
	}
	switch less, lessEqual := ordering(t.typeOf(in.X)); in.Op {
	case token.EQL:
		t.Branch(native.Equal, x, y, to)
	case token.NEQ:
		t.Branch(native.Equal|native.Not, x, y, to)
	case token.LSS, token.GTR:
		t.Branch(less, x, y, to)
	default:
		t.Branch(lessEqual, x, y, to)
	}
}

func ordering(t reflect.Type) (less, lessEqual native.Condition) {
	if reflect.Uint <= t.Kind() && t.Kind() <= reflect.Uintptr {
		return native.Below, native.BelowEqual
	}
	return native.Less, native.LessEqual
}

// extreme is min or max. Go decides if there is a NaN.
func (t *translator) extreme(in *ssa.Call, largest bool) {
	operands, done := t.varsOf(in.Call.Args), t.NewLabel()
	less, _ := ordering(t.typeOf(in))
	kind := t.kindOf(in)
	if kind.IsFloat() {
		slow := t.callout(in)
		for _, x := range operands {
			t.ExitIf(native.Equal|native.Not, x, x, slow, done)
		}
	}
	best := t.Move(t.result(in).vars[0], operands[0])
	for _, x := range operands[1:] {
		low, high, merge, next := best, x, native.Or, t.NewLabel()
		if largest {
			low, high, merge = x, best, native.And
		}
		t.Branch(less, low, high, next)
		if kind.IsFloat() { // of two zeros, the negative is the smaller
			differs := t.NewLabel()
			t.Branch(less, high, low, differs)
			t.Move(best, t.Compute(merge, native.Word, t.Move(t.New(native.Word), best), t.Move(t.New(native.Word), x)))
			t.Jump(next)
			t.Place(differs)
		}
		t.Move(best, x)
		t.Place(next)
	}
	t.Place(done)
}

// convert leaves it to Go if a float does not fit in an integer, since the result then depends on the
// processor and on the compiler.
func (t *translator) convert(in *ssa.Convert) {
	to, from, x := t.kindOf(in), t.kindOf(in.X), t.scalar(in.X)
	switch {
	case to == from:
		t.define(in, x)
		return
	case !to.IsFloat() && !from.IsFloat():
		t.define(in, t.wrap(to, x))
		return
	case to.IsFloat() && (from != native.Word || isSigned(t.typeOf(in.X))):
		t.define(in, t.Compute(native.Convert, to, x, 0))
		return
	}
	slow, done := t.callout(in), t.NewLabel()
	if to.IsFloat() {
		t.ExitIf(native.Less, x, t.Int(0), slow, done)
	} else {
		low, high := 0.0, math.Ldexp(1, min(8*int(to.Size()), 63))
		if isSigned(t.typeOf(in)) {
			high = math.Ldexp(1, 8*int(to.Size())-1)
			low = -high
		}
		t.ExitIf(native.LessEqual|native.Not, t.float(from, low), x, slow, done)
		t.ExitIf(native.Less|native.Not, x, t.float(from, high), slow, done)
	}
	t.Move(t.scalar(in), t.Compute(native.Convert, to, x, 0))
	t.Place(done)
}

func (t *translator) float(kind native.Kind, x float64) native.Var {
	if kind == native.Float32 {
		return t.Constant(kind, uint64(math.Float32bits(float32(x))))
	}
	return t.Constant(kind, math.Float64bits(x))
}
