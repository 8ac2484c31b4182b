package rtype

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unsafe"
)

func TestThisToolchainIsUnderstood(t *testing.T) {
	if err := Verify(); err != nil {
		t.Fatal(err)
	}
}

func TestAWrongLayoutOrStubIsNoticed(t *testing.T) {
	partSize[reflect.Map] -= word
	if readCompiledTypes() == nil {
		t.Error("a map's descriptor of the wrong length went unnoticed")
	}
	partSize[reflect.Map] += word

	// With this base, both of the next two entries lead to code that was entered before them.
	for _, other := range []any{func(*int) string { return "other" }, func(*int, float64, int) float64 { return 0 }} {
		if _, err := NewEntry(reflect.ValueOf(other), nil); err != nil {
			t.Fatal(err)
		}
	}
	entryBase = unsafe.Add(firstEntry(), -2*entrySize)
	defer func() { entryBase = firstEntry() }()
	if callMadeType() == nil {
		t.Error("stubs that lead to the wrong code went unnoticed")
	}
}

// The build tag is the one that the release after the newest tested sets by itself.
func TestAnUntestedGoIsToldWhatToRun(t *testing.T) {
	tested, err := os.ReadFile("../../../../installer/go-versions.txt")
	if err != nil {
		t.Fatal(err)
	}
	releases := strings.Fields(string(tested))
	newest := releases[len(releases)-1]
	minor, _ := strconv.Atoi(strings.Split(newest, ".")[1])
	output, err := exec.Command("go", "build", "-n", "-tags", fmt.Sprint("go1.", minor+1), ".").CombinedOutput()
	if err == nil || !strings.Contains(string(output), "GOTOOLCHAIN="+newest+" go build") {
		t.Errorf("go build: %v\n%.1000s", err, output)
	}
}

func TestStubsAreEvenlySpaced(t *testing.T) {
	for i := range MaxEntries {
		if got := *(*[4]byte)(unsafe.Add(entryBase, i*entrySize)); got != *(*[4]byte)(entryBase) {
			t.Fatalf("stub %d begins % x", i, got)
		}
	}
}

func TestCompiledCodeCallsAMadeMethod(t *testing.T) {
	draft := New(Outline{Text: "main.State", PkgPath: "main", Layout: reflect.TypeFor[int](), Methods: 1, PointerMethods: 1})
	code, err := NewEntry(reflect.ValueOf(func(s *int) string { return []string{"rest", "move"}[*s] }), "owner")
	if err != nil {
		t.Fatal(err)
	}
	methods := []Method{{Name: "String", Signature: reflect.TypeFor[func() string](), ViaInterface: code, Direct: code}}
	draft.SetMethods(methods, methods)
	states := reflect.MakeSlice(reflect.SliceOf(draft.Type), 2, 2)
	states.Index(1).SetInt(1)
	runtime.GC()
	if got := fmt.Sprintf("%v %[1]T", states.Interface()); got != "[rest move] []main.State" || Owner(code) != "owner" {
		t.Fatal(got, Owner(code))
	}
}

func TestAStructRefersToItself(t *testing.T) {
	type layout struct {
		X    float64
		Next unsafe.Pointer
	}
	draft := New(Outline{Text: "main.Node", PkgPath: "main", Layout: reflect.TypeFor[layout]()})
	draft.Fill(reflect.StructOf([]reflect.StructField{
		{Name: "X", Type: reflect.TypeFor[float64](), Tag: `json:"x"`}, {Name: "Next", Type: reflect.PointerTo(draft.Type)},
	}))
	const text = `{"x":1,"Next":{"x":2,"Next":null}}`
	node := reflect.New(draft.Type).Interface()
	if err := json.Unmarshal([]byte(text), node); err != nil {
		t.Fatal(err)
	}
	runtime.GC()
	if back, _ := json.Marshal(node); string(back) != text {
		t.Fatal(string(back))
	}
}

func TestAForwarderIsCalledAsItsTarget(t *testing.T) {
	scale := 3.0
	forwarder := Forward(reflect.ValueOf(func(x float64) float64 { return scale * x }))
	pointer := unsafe.Pointer(&forwarder)
	if call := *(*func(float64) float64)(unsafe.Pointer(&pointer)); call(2) != 6 || !IsForwarder(pointer) {
		t.Fatal("the call did not reach the target")
	}
}
