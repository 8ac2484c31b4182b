package native

import "slices"

// simplify removes the jumps, moves and loads that a plain translation leaves.
func (p *Program) simplify() {
	p.straighten()
	p.computeInPlace()
	p.readOriginals()
	p.dropUnused()
	p.computeInPlace()
}

// straighten removes jumps to the next instruction, and labels that nothing goes to.
func (p *Program) straighten() {
	code := p.code[:0]
	for _, in := range p.code {
		if n := len(code); in.op == opLabel && code[n-1].op == opJump {
			if code[n-1].label == in.label {
				code = code[:n-1]
			} else if branch := &code[n-2]; branch.op == opBranch && branch.label == in.label {
				branch.condition, branch.label, code = branch.condition^Not, code[n-1].label, code[:n-1]
			}
		}
		code = append(code, in)
	}
	reached := make([]bool, p.labels+1)
	for _, in := range code {
		reached[in.label] = reached[in.label] || in.op != opLabel
	}
	p.code = slices.DeleteFunc(code, func(in instruction) bool { return in.op == opLabel && !reached[in.label] })
}

// count returns how often each variable is read and written.
func (p *Program) count() (reads, writes []int32) {
	reads, writes = make([]int32, len(p.variables)), make([]int32, len(p.variables))
	for i := range p.code {
		p.code[i].reads(func(v *Var) { reads[*v]++ })
		p.code[i].writes(func(v Var) { writes[v]++ })
	}
	return reads, writes
}

// copies reports whether an instruction is a move after which either variable can stand for the other.
func (p *Program) copies(in *instruction) bool {
	return in.op == opMove && p.Kind(in.dst).class() == p.Kind(in.x).class()
}

// computeInPlace turns "t = x + y; v = t" into "v = x + y", if nothing else uses t.
func (p *Program) computeInPlace() {
	reads, writes := p.count()
	code := p.code[:1]
	for _, in := range p.code[1:] {
		if last := &code[len(code)-1]; p.copies(&in) && last.dst == in.x && reads[in.x] == 1 && writes[in.x] == 1 {
			last.dst = in.dst
		} else {
			code = append(code, in)
		}
	}
	p.code = code
}

// readOriginals makes each use of a copy read the original, up to the next label or change of either.
func (p *Program) readOriginals() {
	originals, changed, joined := make([]Var, len(p.variables)), make([]int, len(p.variables)), 0
	for i := range p.code {
		in := &p.code[i]
		in.In = slices.Clone(in.In) // exits may share it
		in.reads(func(v *Var) {
			if original := originals[*v]; original != 0 && changed[*v] > max(joined, changed[original]) {
				*v = original
			}
		})
		in.writes(func(v Var) { originals[v], changed[v] = 0, i })
		if in.op == opLabel {
			joined = i
		} else if p.copies(in) {
			originals[in.dst] = in.x
		}
	}
}

// dropUnused removes what only computes a variable that nothing reads.
func (p *Program) dropUnused() {
	reads, _ := p.count()
	kept := len(p.code)
	for i := len(p.code) - 1; i >= 0; i-- {
		if in := &p.code[i]; in.op < opStore && reads[in.dst] == 0 {
			in.reads(func(v *Var) { reads[*v]-- })
			continue
		}
		kept--
		p.code[kept] = p.code[i]
	}
	p.code = p.code[kept:]
}
