package rtype

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"runtime/debug"
	"sync"
	"unsafe"
)

// One compiled type of each kind, each with one method, to read back.
type (
	probeArray     [3]int
	probeChan      chan int
	probeFunc      func(int) int
	probeMap       map[int]int
	probeSlice     []int
	probeStruct    struct{ p *int }
	probeInt       int
	probeInterface interface{ Probe() }
)

func (probeArray) Probe()  {}
func (probeChan) Probe()   {}
func (probeFunc) Probe()   {}
func (probeMap) Probe()    {}
func (probeSlice) Probe()  {}
func (probeStruct) Probe() {}
func (probeInt) Probe()    {}

// Verify reports whether this package can make types for the Go that built the program. If it
// cannot, cells are refused: they must not run on wrong descriptors.
var Verify = sync.OnceValue(func() (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%v", fault)
		}
		if err != nil {
			err = fmt.Errorf(`cells cannot run, because spoor was built with %s, whose types it does not understand (%w); build it again with "make"`,
				runtime.Version(), err)
		}
	}()
	if err := readCompiledTypes(); err != nil {
		return err
	}
	return callMadeType()
})

// readCompiledTypes compares what this package reads in descriptors with what package reflect reads.
func readCompiledTypes() error {
	for _, probe := range []probeInterface{
		probeArray{}, probeChan(nil), probeFunc(nil), probeMap{}, probeSlice{}, probeStruct{p: nil}, probeInt(0), new(probeInt),
	} {
		t := reflect.TypeOf(probe)
		h, table := headerOf(t), tableOf(t)
		direct := t.Size() == word && HasPointers(t)
		if h.size != t.Size() || reflect.Kind(h.kind) != t.Kind() || h.flags&hasMethodTable == 0 ||
			IsDirect(t) != direct || table.count != 1 || table.exported != 1 ||
			Dynamic((*Words)(unsafe.Pointer(&probe)).Tab) != Word(t) {
			return fmt.Errorf("a %v has an unknown layout", t.Kind())
		}
	}
	return nil
}

// measured is the interface through which compiled code calls the type that callMadeType makes.
type measured interface {
	Label() string
	scaled(by float64, times int) float64
}

// callMadeType makes a type as a cell would, reads its names back, and calls its methods through an
// interface. So it checks the encoding of names, the entries of a method table, and the stubs.
func callMadeType() error {
	type layout struct{ Length float64 }
	here := reflect.TypeFor[measured]().PkgPath()
	label, err1 := NewEntry(reflect.ValueOf(func(*layout) string { return "step" }), nil)
	scaled, err2 := NewEntry(reflect.ValueOf(func(s *layout, by float64, times int) float64 { return s.Length * by * float64(times) }), nil)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	methods := []Method{ // only the pointer's are called directly, and it is their receiver either way
		{"scaled", here, reflect.TypeFor[func(float64, int) float64](), scaled, scaled},
		{"Label", "", reflect.TypeFor[func() string](), label, label},
	}
	made := New(Outline{Text: "probe.Step", PkgPath: "probe", Layout: reflect.TypeFor[layout](), Methods: 2, PointerMethods: 2})
	made.Fill(reflect.TypeFor[struct {
		Length float64 `unit:"m"`
	}]())
	made.Embed(0)
	made.SetMethods(methods, methods)
	iface := New(Outline{Text: "probe.Measured", PkgPath: "probe", Layout: reflect.TypeFor[measured]()})
	iface.FillInterface(methods)

	t, field := made.Type, made.Type.Field(0)
	if t.Name() != "Step" || t.PkgPath() != "probe" || reflect.PointerTo(t).String() != "*probe.Step" ||
		field.Name != "Length" || field.Tag != `unit:"m"` || !field.Anonymous || !field.IsExported() {
		return errors.New("names have an unknown encoding")
	}
	pointer := reflect.New(t)
	pointer.Elem().Field(0).SetFloat(2)
	for _, value := range []reflect.Value{pointer.Elem(), pointer} {
		m, ok := value.Interface().(measured)
		if !ok || value.NumMethod() != 1 || !value.Type().Implements(iface.Type) {
			return errors.New("method tables have an unknown layout")
		}
		if m.Label() != "step" || m.scaled(3, 5) != 30 {
			return errors.New("a call reached the wrong code")
		}
	}
	return nil
}
