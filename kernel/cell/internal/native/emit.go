package native

import "unsafe"

// A frame has the same words in both arrays. Word 0 is the address to return to, and among the
// pointers the *Code. Then come the parameters, which the results replace, the reserved memory and
// the slots. The frame of a callee follows at once.

// emitter writes a program's instructions with the assembler of this processor.
type emitter struct {
	assembler
	*Program
	homes    []home
	holders  [2 * firstFloat]*home // the variable that each register was last given to
	at       int                   // the instruction being written
	reserved int                   // the first reserved word
	size     int
	passed   int // the most words that an exit passes
	rare     []func()
	points   map[int]pointLabels
}

// pointLabels becomes a Point.
type pointLabels struct{ resume, retry, back Label }

func (p *Program) emit() *emitter {
	e := &emitter{Program: p, points: map[int]pointLabels{}, reserved: 1}
	for _, in := range p.code {
		if words := max(len(in.In), len(in.Out)); in.op == opBegin || in.op == opReturn {
			e.reserved = max(e.reserved, 1+words)
		} else {
			e.passed = max(e.passed, words)
		}
	}
	var ordered []*home
	e.homes, ordered, e.size = p.allocate(e.reserved + p.localSize)
	for e.at = range p.code {
		for ; len(ordered) > 0 && ordered[0].from < e.at; ordered = ordered[1:] {
			if h := ordered[0]; h.register != noRegister {
				e.holders[h.register] = h
			}
		}
		e.instruction(&p.code[e.at])
	}
	for _, write := range e.rare {
		write()
	}
	return e
}

// word returns the address of a word of the frame.
func word(kind Kind, index int) (base register, offset int64) {
	if kind == Pointer {
		return pointerBase, int64(index) * 8
	}
	return scalarBase, int64(index) * 8
}

func (e *emitter) loadWord(kind Kind, dst register, index int) {
	base, offset := word(kind, index)
	e.load(kind, dst, base, offset)
}

func (e *emitter) storeWord(kind Kind, src register, index int) {
	base, offset := word(kind, index)
	e.store(kind.class(), src, base, offset)
}

// spare returns scratch register 0 or 1 of a variable's class.
func (e *emitter) spare(v Var, which int) register {
	if e.Kind(v).IsFloat() {
		return floatScratch[which]
	}
	return scratch[which]
}

// read returns a register that holds a variable: its own, or else a scratch register.
func (e *emitter) read(v Var, which int) register { return e.readInto(e.spare(v, which), v, which) }

func (e *emitter) readInto(r register, v Var, which int) register {
	switch h, about := &e.homes[v], e.variables[v]; {
	case about.constant && r.isFloat():
		e.constant(scratch[which], about.bits)
		e.move(r, scratch[which])
	case about.constant:
		e.constant(r, about.bits)
	case h.register != noRegister:
		return h.register
	default:
		e.loadWord(about.kind.class(), r, h.slot)
	}
	return r
}

// write has compute put a variable's new value in a register.
func (e *emitter) write(v Var, compute func(register)) {
	h := &e.homes[v]
	r := h.register
	if r == noRegister {
		r = e.spare(v, 0)
	}
	if compute(r); h.slot != 0 {
		e.storeWord(e.Kind(v), r, h.slot)
	}
}

func (e *emitter) copy(dst, src register) {
	if dst != src {
		e.move(dst, src)
	}
}

// give and take pass values through the words from first on.
func (e *emitter) give(values []Var, first int) {
	for i, v := range values {
		if v != 0 {
			e.storeWord(e.Kind(v), e.read(v, 0), first+i)
		}
	}
}

func (e *emitter) take(values []Var, first int) {
	for i, v := range values {
		if v != 0 {
			e.write(v, func(r register) { e.loadWord(e.Kind(v), r, first+i) })
		}
	}
}

func (e *emitter) instruction(in *instruction) {
	switch in.op {
	case opStore:
		value := e.read(in.y, 1)
		e.store(in.kind, value, e.read(in.x, 0), in.n)
	case opLabel:
		e.place(in.label)
	case opJump:
		e.jump(in.label)
	case opBranch:
		e.compare(in, in.label)
	case opBegin:
		e.take(in.Out, 1)
	case opReturn:
		e.give(in.In, 1)
		e.loadWord(Word, scratch[0], 0)
		e.jumpTo(scratch[0])
	case opExit, opExitIf, opPoll, opCall:
		e.exit(in)
	default:
		e.write(in.dst, func(dst register) { e.compute(in, dst) })
	}
}

func (e *emitter) compare(in *instruction, to Label) {
	if n, known := e.Known(in.y); known && isSmall(n) && !e.Kind(in.x).IsFloat() {
		e.branchSmall(in.condition, e.read(in.x, 0), n, to)
		return
	}
	e.branch(in.condition, e.Kind(in.x), e.read(in.x, 0), e.read(in.y, 1), to)
}

// isSmall reports whether every processor takes n as part of an instruction.
func isSmall(n int64) bool { return 0 <= n && n < 1<<12 }

func (e *emitter) compute(in *instruction, dst register) {
	switch n, known := e.Known(in.y); {
	case in.op == opMove && dst.isFloat() == e.Kind(in.x).IsFloat():
		e.copy(dst, e.readInto(dst, in.x, 0))
	case in.op == opMove:
		e.move(dst, e.read(in.x, 0))
	case in.op == opLocal:
		e.offset(dst, scalarBase, int64(e.reserved)*8)
	case in.op == opLoad:
		e.load(in.kind, dst, e.read(in.x, 0), in.n)
	case in.op == opIndex:
		e.index(dst, e.read(in.x, 0), e.read(in.y, 1), uint64(in.n))
	case in.op >= Sqrt:
		e.unary(in.op, in.kind, e.Kind(in.x), dst, e.read(in.x, 0))
	case in.op == Add && known && isSmall(n) && !in.kind.IsFloat():
		e.offset(dst, e.read(in.x, 0), n)
	default:
		e.binary(in.op, in.kind, dst, e.read(in.x, 0), e.read(in.y, 1))
	}
}

// leave returns from Enter.
func (e *emitter) leave(number int) {
	e.constant(scratch[0], uint64(number))
	e.ret()
}

func (e *emitter) exit(in *instruction) {
	var live []*home
	for _, h := range e.holders {
		if h != nil && h.to > e.at && h.slot != 0 && in.resumes() {
			live = append(live, h)
		}
	}
	// Several instructions may take one exit. Each has its own place to resume, which it leaves in
	// the second scratch register.
	out, point := e.NewLabel(), pointLabels{resume: e.NewLabel()}
	leave := func() {
		if e.constant(scratch[1], 0); in.resumes() {
			e.address(scratch[1], point.resume)
		}
		e.leave(in.Number)
	}
	resume := func() {
		e.place(point.resume)
		for _, h := range live {
			e.loadWord(e.Kind(h.Var).class(), h.register, h.slot)
		}
		e.take(in.Out, e.size+1)
	}
	switch then := in.label; in.op {
	case opExit:
		e.give(in.In, e.size+1)
		leave()
		resume()
	case opCall:
		point.retry, point.back = e.NewLabel(), e.NewLabel()
		e.points[in.Number] = point
		e.call(in, point, out)
		resume()
		e.rare = append(e.rare, func() {
			e.place(out)
			leave()
		})
	default:
		if in.op == opPoll {
			then = e.NewLabel()
			e.countDown(out)
			e.place(then)
		} else {
			e.compare(in, out)
		}
		e.rare = append(e.rare, func() {
			e.place(out)
			e.give(in.In, e.size+1)
			if leave(); then != 0 {
				resume()
				e.jump(then)
			}
		})
	}
}

func (e *emitter) call(in *instruction, point pointLabels, out Label) {
	code, end, step := scratch[0], scratch[1], int64(e.size)*8
	e.give(in.In, e.size+1)
	e.storeWord(Pointer, e.read(in.x, 0), e.size)
	e.countDown(out)
	e.place(point.retry)
	e.loadWord(Pointer, code, e.size)
	e.branchSmall(Equal, code, 0, out)
	e.load(Word, end, code, int64(unsafe.Offsetof(Code{}.Need)))
	e.index(end, scalarBase, end, 8)
	e.offset(end, end, step)
	e.branch(Below, Word, limit, end, out)
	e.offset(scalarBase, scalarBase, step)
	e.offset(pointerBase, pointerBase, step)
	e.address(end, point.back)
	e.storeWord(Word, end, 0)
	e.load(Word, code, code, int64(unsafe.Offsetof(Code{}.Entry)))
	e.jumpTo(code)
	e.place(point.back)
	e.offset(scalarBase, scalarBase, -step)
	e.offset(pointerBase, pointerBase, -step)
}

// buffer is machine code in the making.
type buffer struct {
	bytes      []byte
	places     map[Label]int
	references []reference
}

// reference is a place in the code that must be given the distance to a label.
type reference struct {
	at int
	to Label
}

func (b *buffer) place(l Label) {
	if b.places == nil {
		b.places = map[Label]int{}
	}
	b.places[l] = len(b.bytes)
}

// refer notes that the next four bytes refer to a label.
func (b *buffer) refer(to Label) { b.references = append(b.references, reference{len(b.bytes), to}) }
