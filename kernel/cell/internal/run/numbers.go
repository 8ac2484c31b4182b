package run

import (
	"cmp"
	"fmt"
	"go/token"
	"os"
	"reflect"
	"strconv"
	"unsafe"
)

type number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// Convert converts a value whose representation changes: numbers, strings, bytes and runes.
func Convert(to, from reflect.Type, dst, src Reg) Op {
	var op Op
	switch from.Kind() {
	case reflect.Int8:
		op = convertFrom[int8](to, dst, src)
	case reflect.Int16:
		op = convertFrom[int16](to, dst, src)
	case reflect.Int32:
		op = convertFrom[int32](to, dst, src)
	case reflect.Int, reflect.Int64:
		op = convertFrom[int64](to, dst, src)
	case reflect.Uint8:
		op = convertFrom[uint8](to, dst, src)
	case reflect.Uint16:
		op = convertFrom[uint16](to, dst, src)
	case reflect.Uint32:
		op = convertFrom[uint32](to, dst, src)
	case reflect.Uint, reflect.Uint64, reflect.Uintptr:
		op = convertFrom[uint64](to, dst, src)
	case reflect.Float32:
		op = convertFrom[float32](to, dst, src)
	case reflect.Float64:
		op = convertFrom[float64](to, dst, src)
	}
	if op != nil {
		return op
	}
	to, from = withPlainElements(to), withPlainElements(from)
	source, target := viewOf(from), viewOf(to)
	return func(f *Frame) { target.at(f.reg[dst]).Set(source.at(f.reg[src]).Convert(to)) }
}

// withPlainElements returns []byte or []rune for any slice, whose elements may have a named type.
func withPlainElements(t reflect.Type) reflect.Type {
	switch {
	case t.Kind() != reflect.Slice:
		return t
	case t.Elem().Kind() == reflect.Uint8:
		return reflect.TypeFor[[]byte]()
	}
	return reflect.TypeFor[[]rune]()
}

func convertFrom[From number](to reflect.Type, dst, src Reg) Op {
	switch to.Kind() {
	case reflect.Int8:
		return convertNumber[int8, From](dst, src)
	case reflect.Int16:
		return convertNumber[int16, From](dst, src)
	case reflect.Int32:
		return convertNumber[int32, From](dst, src)
	case reflect.Int, reflect.Int64:
		return convertNumber[int64, From](dst, src)
	case reflect.Uint8:
		return convertNumber[uint8, From](dst, src)
	case reflect.Uint16:
		return convertNumber[uint16, From](dst, src)
	case reflect.Uint32:
		return convertNumber[uint32, From](dst, src)
	case reflect.Uint, reflect.Uint64, reflect.Uintptr:
		return convertNumber[uint64, From](dst, src)
	case reflect.Float32:
		return convertNumber[float32, From](dst, src)
	case reflect.Float64:
		return convertNumber[float64, From](dst, src)
	}
	return nil
}

func convertNumber[To, From number](dst, src Reg) Op {
	return func(f *Frame) { *at[To](f, dst) = To(*at[From](f, src)) }
}

// Operate is an operator on strings or complex numbers, for machine code, which has neither. The
// unary minus has None for y.
func Operate(t reflect.Type, op token.Token, dst, x, y Reg) Op {
	switch t.Kind() {
	case reflect.Complex64:
		return operateComplex[complex64](op, dst, x, y)
	case reflect.Complex128:
		return operateComplex[complex128](op, dst, x, y)
	}
	holds := map[token.Token][3]bool{token.LSS: {0: true}, token.LEQ: {0: true, 1: true}, token.GEQ: {1: true, 2: true}, token.GTR: {2: true}}[op]
	return func(f *Frame) { *at[bool](f, dst) = holds[1+cmp.Compare(*at[string](f, x), *at[string](f, y))] }
}

func operateComplex[T complex64 | complex128](op token.Token, dst, x, y Reg) Op {
	return func(f *Frame) {
		switch z, a := at[T](f, dst), *at[T](f, x); {
		case y == None:
			*z = -a
		case op == token.ADD:
			*z = a + *at[T](f, y)
		case op == token.SUB:
			*z = a - *at[T](f, y)
		case op == token.MUL:
			*z = a * *at[T](f, y)
		default:
			*z = a / *at[T](f, y)
		}
	}
}

// CheckDivisor raises Go's own error for an integer division by zero. It runs before yaegi divides,
// so that the error has its line.
func CheckDivisor(t reflect.Type, divisor Reg) Op {
	v, word := viewOf(t), isWord(t)
	return func(f *Frame) {
		if word && *at[int](f, divisor) == 0 || !word && v.at(f.reg[divisor]).IsZero() {
			zero := 0
			sink = 1 / zero
		}
	}
}

// CheckShift raises Go's own error for a negative shift count, which yaegi takes as a large one.
func CheckShift(t reflect.Type, count Reg) Op {
	v := viewOf(t)
	return func(f *Frame) {
		if n := v.at(f.reg[count]).Int(); n < 0 {
			sink = int64(1) << n
		}
	}
}

// Extreme is the built-in min or max.
func Extreme(t reflect.Type, dst Reg, operands []Reg, largest bool) Op {
	v := viewOf(t)
	switch zero := reflect.Zero(t); {
	case zero.CanInt():
		return extreme(v, dst, operands, largest, reflect.Value.Int, reflect.Value.SetInt)
	case zero.CanUint():
		return extreme(v, dst, operands, largest, reflect.Value.Uint, reflect.Value.SetUint)
	case zero.CanFloat():
		return extreme(v, dst, operands, largest, reflect.Value.Float, reflect.Value.SetFloat)
	}
	return extreme(v, dst, operands, largest, reflect.Value.String, reflect.Value.SetString)
}

func extreme[T cmp.Ordered](v view, dst Reg, operands []Reg, largest bool, get func(reflect.Value) T, set func(reflect.Value, T)) Op {
	return func(f *Frame) {
		best := get(v.at(f.reg[operands[0]]))
		for _, r := range operands[1:] {
			if x := get(v.at(f.reg[r])); largest {
				best = max(best, x)
			} else {
				best = min(best, x)
			}
		}
		set(v.at(f.reg[dst]), best)
	}
}

// ComplexPart is the address of the real or the imaginary part, of type part, of a register.
func ComplexPart(part reflect.Type, r Reg, imaginary bool) Address {
	if imaginary {
		return Field(In(r), part.Size())
	}
	return In(r)
}

// Complex is the built-in function, for parts of the given type.
func Complex(part reflect.Type, dst, re, im Reg) Op {
	assign := copierOf(part)
	return func(f *Frame) {
		assign(f.reg[dst], f.reg[re])
		assign(unsafe.Add(f.reg[dst], part.Size()), f.reg[im])
	}
}

// Print is the built-in print or println, which write to standard error.
func Print(types []reflect.Type, operands []Reg, line bool) Op {
	return func(f *Frame) {
		var text []byte
		for i, r := range operands {
			if line && i > 0 {
				text = append(text, ' ')
			}
			text = append(text, printed(reflect.NewAt(types[i], f.reg[r]).Elem(), f.reg[r])...)
		}
		if line {
			text = append(text, '\n')
		}
		_, _ = os.Stderr.Write(text)
	}
}

func printed(v reflect.Value, p unsafe.Pointer) string {
	switch {
	case v.Kind() == reflect.String:
		return v.String()
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	case v.CanComplex():
		return strconv.FormatComplex(v.Complex(), 'g', -1, v.Type().Bits())
	case v.Kind() == reflect.Slice:
		return fmt.Sprintf("[%d/%d]%#x", v.Len(), v.Cap(), v.Pointer())
	case v.Kind() == reflect.Interface:
		words := (*[2]uintptr)(p)
		return fmt.Sprintf("(%#x,%#x)", words[0], words[1])
	}
	return fmt.Sprintf("%#x", *(*uintptr)(p))
}
