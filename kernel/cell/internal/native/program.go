// Package native turns a small language of numbers, loads, stores and branches into machine code.
// It knows nothing of Go's types. See docs/internals/native.md.
//
// The code never calls Go, and never touches the machine's stack. Its frames lie in two arrays that
// its caller supplies, one for numbers and one for pointers. Whenever it needs Go it takes an exit:
// it returns from [Enter], and is entered again afterwards.
//
// What is specific to a processor is in the files that are named for it.
package native

// Kind is what a variable or a word of memory holds. In a variable, every integer is extended to 64 bits.
type Kind uint8

// The kinds. A Word is any integer of 64 bits.
const (
	Word Kind = iota
	Int8
	Int16
	Int32
	Uint8
	Uint16
	Uint32
	Pointer
	Float32
	Float64
)

// IsFloat reports whether k is Float32 or Float64.
func (k Kind) IsFloat() bool { return k >= Float32 }

// Size returns the bytes that the kind has in memory.
func (k Kind) Size() uintptr { return [...]uintptr{8, 1, 2, 4, 1, 2, 4, 8, 4, 8}[k] }

// class returns Word, Pointer or Float64: kinds of one class are kept in the same places.
func (k Kind) class() Kind {
	switch {
	case k.IsFloat():
		return Float64
	case k == Pointer:
		return Pointer
	}
	return Word
}

// Var is a variable or a constant. The zero Var is none. A variable must be set on every path that
// leads to a use of it, and first at a place that was added before that use.
type Var int32

// Label is a place in a program. The zero Label is none.
type Label int32

// Op is an operation.
type Op uint8

// The operations. Those up to Divide also work on floats. A shift's count must be below 64, and an
// integer division must neither be by zero nor overflow.
const (
	Add Op = iota
	Subtract
	Multiply
	Divide
	DivideUnsigned
	And
	Or
	Xor
	ShiftLeft
	ShiftRight
	ShiftRightUnsigned
	// Sqrt and those after it have one operand.
	Sqrt
	// Floor, Ceil and Trunc work on a Float64, and only if CanRound.
	Floor
	Ceil
	Trunc
	// Convert goes between a Word and a float, or between the two floats.
	Convert
	// Extend cuts an integer to the size of the result's kind.
	Extend

	opMove
	opIndex
	opLocal
	opLoad
	opStore // from here on, an instruction does more than to set dst
	opLabel
	opJump
	opBranch
	opBegin
	opExit
	opExitIf
	opPoll
	opCall
	opReturn
)

// Condition compares two values. With a NaN, only those that have Not are true.
type Condition uint8

// The conditions. Below and BelowEqual are unsigned, and Not is added to any of the others.
const (
	Equal Condition = iota * 2
	Less
	LessEqual
	Below
	BelowEqual
	Not Condition = 1
)

// Exit is a way out to Go, or a call. Its values pass through the words after the frame: In[i] and
// Out[i] are word 1+i of the array for their kind.
type Exit struct {
	// Number is what Enter returns.
	Number  int
	In, Out []Var
}

type instruction struct {
	Exit
	op        Op
	kind      Kind
	condition Condition
	dst, x, y Var
	label     Label
	n         int64
}

type variable struct {
	kind     Kind
	constant bool
	bits     uint64
}

// Program is one function. Its zero value is empty and ready for use.
type Program struct {
	code      []instruction
	variables []variable
	labels    Label
	localSize int // in words
}

// New returns a new variable.
func (p *Program) New(kind Kind) Var {
	if p.variables == nil {
		p.variables = []variable{{constant: true}}
	}
	p.variables = append(p.variables, variable{kind: kind})
	return Var(len(p.variables) - 1)
}

// Constant returns a constant. The caller must keep alive whatever a pointer points to.
func (p *Program) Constant(kind Kind, bits uint64) Var {
	v := p.New(kind)
	p.variables[v] = variable{kind, true, bits}
	return v
}

// Int returns a constant Word.
func (p *Program) Int(n int64) Var { return p.Constant(Word, uint64(n)) }

// Kind returns a variable's kind.
func (p *Program) Kind(v Var) Kind { return p.variables[v].kind }

// Known returns the value of an integer or a pointer, if that is a constant.
func (p *Program) Known(v Var) (n int64, ok bool) {
	return int64(p.variables[v].bits), p.variables[v].constant
}

func (p *Program) add(in instruction) Var {
	p.code = append(p.code, in)
	return in.dst
}

// Compute returns a new variable with the result of an operation. Those with one operand ignore y.
func (p *Program) Compute(op Op, kind Kind, x, y Var) Var {
	return p.add(instruction{op: op, kind: kind, dst: p.New(kind), x: x, y: y})
}

// Move sets dst to the bits of src, and returns dst.
func (p *Program) Move(dst, src Var) Var { return p.add(instruction{op: opMove, dst: dst, x: src}) }

// Index returns base + index·size, of the kind of base.
func (p *Program) Index(base, index Var, size uintptr) Var {
	return p.add(instruction{op: opIndex, dst: p.New(p.Kind(base)), x: base, y: index, n: int64(size)})
}

// Reserve sets aside memory in the frame, which must never hold a pointer, and returns its offset.
func (p *Program) Reserve(size uintptr) int64 {
	offset := p.localSize * 8
	p.localSize += int(size+7) / 8
	return int64(offset)
}

// Reserved returns the address that those offsets count from. It is good only until the next exit.
func (p *Program) Reserved() Var { return p.add(instruction{op: opLocal, dst: p.New(Word)}) }

// MaxOffset is the largest offset of a load or a store.
const MaxOffset = 1 << 30

// Load returns a new variable with what memory holds. It is left out if nothing uses it.
func (p *Program) Load(kind Kind, base Var, offset int64) Var {
	return p.add(instruction{op: opLoad, kind: kind, dst: p.New(kind), x: base, n: offset})
}

// Store writes to memory. It may write a pointer only if [Program.Marking] was zero since the last exit.
func (p *Program) Store(kind Kind, base Var, offset int64, value Var) {
	p.add(instruction{op: opStore, kind: kind, x: base, y: value, n: offset})
}

// Marking returns a variable that is not zero if the collector must hear of every pointer written.
// That cannot change between two exits, since the runtime has to stop all goroutines to change it.
func (p *Program) Marking() Var { return p.Load(Uint32, p.Int(int64(writeBarrier())), 0) }

// NewLabel returns a label that has no place yet.
func (p *Program) NewLabel() Label {
	p.labels++
	return p.labels
}

// Place puts a label here.
func (p *Program) Place(l Label) { p.add(instruction{op: opLabel, label: l}) }

// Jump goes to a label.
func (p *Program) Jump(to Label) { p.add(instruction{op: opJump, label: to}) }

// Branch goes to a label if the condition holds.
func (p *Program) Branch(c Condition, x, y Var, to Label) {
	p.add(instruction{op: opBranch, condition: c, x: x, y: y, label: to})
}

// Begin is the first instruction. It sets the parameters.
func (p *Program) Begin(parameters []Var) {
	p.add(instruction{op: opBegin, Exit: Exit{Out: parameters}})
}

// Return ends the function.
func (p *Program) Return(results []Var) { p.add(instruction{op: opReturn, Exit: Exit{In: results}}) }

// Exit takes an exit, and goes on.
func (p *Program) Exit(e Exit) { p.add(instruction{op: opExit, Exit: e}) }

// ExitIf takes an exit if the condition holds, and then goes to a label further on. Without a label,
// the code must not be resumed.
func (p *Program) ExitIf(c Condition, x, y Var, e Exit, then Label) {
	if then == 0 {
		e.Out = nil
	}
	p.add(instruction{op: opExitIf, condition: c, x: x, y: y, Exit: e, label: then})
}

// Poll uses one unit of fuel, and takes an exit if that was the last. Every loop must have one.
func (p *Program) Poll(number int) { p.add(instruction{op: opPoll, Exit: Exit{Number: number}}) }

// Call uses one unit of fuel, and calls the *Code in a variable with e.In as its parameters and e.Out
// as its results. It takes the exit instead if that is nil, or if it lacks the fuel or the room.
func (p *Program) Call(code Var, e Exit) { p.add(instruction{op: opCall, x: code, Exit: e}) }

// resumes reports whether the code goes on after this instruction has lost the registers.
func (in *instruction) resumes() bool {
	return in.op == opExit || in.op == opPoll || in.op == opCall || in.op == opExitIf && in.label != 0
}

// reads visits the places of an instruction's operands.
func (in *instruction) reads(visit func(*Var)) {
	visit(&in.x)
	visit(&in.y)
	for i := range in.In {
		visit(&in.In[i])
	}
}

// writes visits the variables that an instruction sets.
func (in *instruction) writes(visit func(Var)) {
	visit(in.dst)
	for _, v := range in.Out {
		visit(v)
	}
}
