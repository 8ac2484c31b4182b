// Package run runs lowered functions on yaegi, and keeps the kernel alive whatever they do.
//
// A lowered function is a list of registers and a program in a very small part of Go: moves,
// arithmetic and comparisons on variables of basic types, if and goto. That is the part that
// yaegi is shown to run right. Whatever depends on a type's identity or layout (fields, indexing,
// interfaces, calls, defer) is an [Op] from this package, which the program invokes as a step.
package run

import (
	"fmt"
	"io"
	"reflect"
	"sync"
	"unsafe"

	"github.com/traefik/yaegi/interp"
)

// Reg numbers a register of a function.
type Reg int

// Register describes where a value lives while its function runs.
type Register struct {
	Type    reflect.Type
	Storage Storage
	Value   unsafe.Pointer // for Shared, the memory itself; else an initial value, or nil for zero
	Base    Reg            // for Part and AddressOf; it has a lower number
	Offset  uintptr        // for Part
}

// Storage is a register's kind of memory.
type Storage int

// The kinds of memory.
const (
	Private   Storage = iota // each call has its own
	Variable                 // each call has its own, which is a variable of the yaegi program
	Shared                   // all calls have the same: a constant, or a top-level variable
	Part                     // a field of the register Base
	AddressOf                // holds a pointer to the register Base
)

// Op is one operation on a frame's registers.
type Op func(f *Frame)

// Site is a place in the user's text.
type Site struct {
	Cell, Function string
	Line, Column   int
	Text           string // the whole line
}

// Instruction is an operation with its place, which is nil for code that the user did not write.
type Instruction struct {
	Op   Op
	Site *Site
}

// Function is a lowered function.
type Function struct {
	Machine   *Machine
	Registers []Register
	// Body is the program. It calls register n "rn", and runs Steps[n] by "host.Do(sn)".
	Body  string
	Steps [][]Instruction

	Parameters, Captures, Results []Reg
	// Resume is a bool register that is set to run the Body again after a recovered panic. It is
	// used only if the function Defers.
	Resume Reg
	Defers bool
	// Wrapper marks a function that only passes a call on, and that recover must look through.
	Wrapper bool
	// Site is where it is declared.
	Site *Site
	// Native, if not nil, is the same function for machine code.
	Native *Native
	// Effects is what it may change outside itself.
	Effects Effects

	owner   *Native // if it is the Function of one
	once    sync.Once
	open    func(*Frame) // makes the program's variables, and binds them to a new frame
	failure error
	copiers struct{ parameters, captures, results []copier }
	idle    sync.Pool
}

// Frame is the state of one call. Frames are used again, which spares yaegi making its variables
// anew for each call.
type Frame struct {
	reg      []unsafe.Pointer
	function *Function
	body     func()
	site     *Site
	era      *era
	deferred []*Frame
	// catch is the panic that recover would stop here, and pass the one to hand to a callee.
	catch, pass *panicking
	later       Op // what a deferred call or a go statement does with this frame
	// reprieve, within a deferred call, counts the polls that a halt still lets pass.
	reprieve *int
	// Machine code reads the captured values in place, and has helpers for the functions that it calls.
	captures []unsafe.Pointer
	helpers  []*Frame
}

// at returns the register r as a T.
func at[T any](f *Frame, r Reg) *T { return (*T)(f.reg[r]) }

// yaegi calls compiled code through reflect, at ten times the cost of an addition. But it lets its
// host carry out a conversion, with no such cost: so "host.Do(s)" converts a step to a do.
type (
	step      []boundStep
	do        [0]boundStep
	boundStep struct {
		frame        *Frame
		instructions []Instruction
	}
)

func runStep(s, _ reflect.Value) {
	bound := (*boundStep)(s.UnsafePointer())
	f := bound.frame
	for i := range bound.instructions {
		instruction := &bound.instructions[i]
		f.site = instruction.Site
		instruction.Op(f)
	}
}

var host = interp.Exports{
	"host/host": {
		"Frame": reflect.ValueOf((*Frame)(nil)),
		"Step":  reflect.ValueOf((*step)(nil)),
		"Do":    reflect.ValueOf((*do)(nil)),
		"Bind":  reflect.ValueOf(bind),
	},
	"github.com/traefik/yaegi/yaegi": {
		"convert": reflect.ValueOf(func(_, _ reflect.Type) func(src, dest reflect.Value) { return runStep }),
	},
}

// Program returns the text that yaegi is given.
func (fn *Function) Program() string {
	var declarations, addresses []byte
	for r, register := range fn.Registers {
		if register.Storage == Variable {
			declarations = fmt.Appendf(declarations, "var r%d %s\n", r, register.Type.Kind())
			addresses = fmt.Appendf(addresses, ", &r%d", r)
		}
	}
	for s := range fn.Steps {
		declarations = fmt.Appendf(declarations, "var s%d host.Step\n", s)
		addresses = fmt.Appendf(addresses, ", &s%d", s)
	}
	return fmt.Sprintf("package cell\nimport \"host\"\nfunc Open(frame *host.Frame) {\n%shost.Bind(frame, func() {\n%s}%s)\n}\n",
		declarations, fn.Body, addresses)
}

// compile hands the program to an interpreter of its own, which is freed with the function.
func (fn *Function) compile() {
	copiersOf := func(regs []Reg) (copiers []copier) {
		for _, r := range regs {
			copiers = append(copiers, copierOf(fn.Registers[r].Type))
		}
		return copiers
	}
	fn.copiers.parameters, fn.copiers.captures, fn.copiers.results =
		copiersOf(fn.Parameters), copiersOf(fn.Captures), copiersOf(fn.Results)
	if fn.owner != nil {
		fn.open = func(f *Frame) { bind(f, f.runNative) }
		return
	}

	interpreter := interp.New(interp.Options{Stdin: io.MultiReader(), Stdout: io.Discard, Stderr: io.Discard, Args: []string{}})
	if fn.failure = interpreter.Use(host); fn.failure != nil {
		return
	}
	if _, fn.failure = interpreter.Eval(fn.Program()); fn.failure != nil {
		return
	}
	var open reflect.Value
	if open, fn.failure = interpreter.Eval("cell.Open"); fn.failure == nil {
		fn.open = open.Interface().(func(*Frame))
	}
}

// acquire returns a frame that no call is using.
func (fn *Function) acquire() *Frame {
	if f, ok := fn.idle.Get().(*Frame); ok {
		return f
	}
	if fn.once.Do(fn.compile); fn.failure != nil {
		fn.Machine.halt("InternalError", "yaegi refused a lowered function, which is a fault in spoor: "+fn.failure.Error())
	}
	f := &Frame{function: fn, reg: make([]unsafe.Pointer, len(fn.Registers))}
	fn.open(f)
	return f
}

// bind gives a new frame its memory. The addresses are those of the program's variables.
func bind(f *Frame, body func(), addresses ...any) {
	f.body = body
	for r, register := range f.function.Registers {
		switch register.Storage {
		case Shared:
			f.reg[r] = register.Value
			continue
		case Part:
			f.reg[r] = unsafe.Add(f.reg[register.Base], register.Offset)
		case AddressOf:
			address := f.reg[register.Base]
			f.reg[r] = unsafe.Pointer(&address)
		case Private:
			f.reg[r] = f.function.Machine.allocate(register.Type)
		case Variable:
			f.reg[r], addresses = reflect.ValueOf(addresses[0]).UnsafePointer(), addresses[1:]
		}
		if register.Value != nil {
			copierOf(register.Type)(f.reg[r], register.Value)
		}
	}
	bound := make(step, len(addresses))
	for s, address := range addresses {
		bound[s] = boundStep{f, f.function.Steps[s]}
		*address.(*step) = bound[s : s+1]
	}
}
