package cell

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"
)

const guardImports = `import ("encoding/json"; "fmt"; "image"; "log"; "os"; "reflect"; "runtime"; "sort"; "strings"; "sync"; "time"; "gonum.org/v1/gonum/mat"; "gonum.org/v1/gonum/optimize"; "gonum.org/v1/gonum/stat"; "gonum.org/v1/plot")`

func TestNothingInACellEndsTheKernel(t *testing.T) {
	n := newNotebook(t)
	n.run(guardImports, "keep := 8\nsquare := func(x int) int { return x * x }")
	for _, c := range []struct{ code, name, text string }{
		{"var f func(); f = func() { defer func() { recover() }(); f() }; f()", "StackOverflow", "times)"},
		{"type T int\nfunc (t T) String() string { return fmt.Sprint(t) }\nfmt.Sprint(T(0))", "StackOverflow", "in String"},
		{"exit := os.Exit; defer func() { recover() }(); exit(3)", "Exit", "os.Exit(3)"},
		{"go os.Exit(1); time.Sleep(time.Minute)", "Exit", "os.Exit(1)"},
		{`var l interface{ Fatalf(string, ...any) } = log.New(os.Stderr, "", 0); l.Fatalf("no %s", "fix")`, "Exit", "no fix"},
		{"<-make(chan int)", "Deadlock", "<-make(chan int)"},
		{"var wg sync.WaitGroup; wg.Add(2); go wg.Done(); wg.Wait()", "Deadlock", "waiting"},
		{"var mu sync.Mutex; mu.Lock(); mu.Lock()", "Deadlock", "waiting"},
		{"var once sync.Once; once.Do(func() { once.Do(func() {}) })", "Deadlock", "waiting"},
		{"var l sync.Locker = new(sync.Mutex); l.Unlock()", "Fatal", "unlocked mutex"},
		{"new(sync.RWMutex).RUnlock()", "Fatal", "unlocked mutex"},
		{"make([]float64, 1e12)", "OutOfMemory", "7451 GiB"},
		{"mat.NewDense(1e6, 1e6, nil)", "OutOfMemory", "7451 GiB"},
		{"column := mat.NewVecDense(1e6, nil); new(mat.Dense).Mul(column, column.T())", "OutOfMemory", "7451 GiB"},
		{"new(mat.Dense).Product(column, column.T())", "OutOfMemory", "7451 GiB"},
		{"new(mat.Dense).Outer(1, column, column)", "OutOfMemory", "7451 GiB"},
		{"new(mat.Dense).Kronecker(column, column)", "OutOfMemory", "7451 GiB"},
		{"new(mat.SymDense).SymOuterK(1, column)", "OutOfMemory", "7451 GiB"},
		{"new(mat.SVD).Factorize(column, mat.SVDFull)", "OutOfMemory", "7451 GiB"},
		{"var qr mat.QR; qr.Factorize(column); qr.QTo(new(mat.Dense))", "OutOfMemory", "7451 GiB"},
		{"stat.CovarianceMatrix(new(mat.SymDense), column.T(), nil)", "OutOfMemory", "7451 GiB"},
		{"mat.DenseCopyOf(mat.NewDiagDense(1e6, nil))", "OutOfMemory", "7451 GiB"},
		{`plot.New().WriterTo(72e4, 72e4, "png")`, "OutOfMemory", "limit"},
		{`long := strings.Repeat("a", 1e6); strings.ReplaceAll(long, "a", long)`, "OutOfMemory", "931.3 GiB"},
		{"image.NewRGBA64(image.Rect(0, 0, 1e6, 1e6))", "OutOfMemory", "7451 GiB"},
		{"reflect.MakeSlice(reflect.TypeFor[[]float64](), 0, 1e12)", "OutOfMemory", "7451 GiB"},
		{`strings.Repeat("ab", 1e12)`, "OutOfMemory", "limit"},
		{`func() { for s := "a"; ; s += s {} }()`, "OutOfMemory", "limit"},
		{"func() { var all [][]byte; for { all = append(all, make([]byte, 1<<20)) } }()", "OutOfMemory", "limit"},
		{"s := []any{nil}; s[0] = s; fmt.Println(&s)", "StackOverflow", "holds itself"},
		{"m := map[int]any{}; m[0] = m; panic(m)", "Panic", "map[int]interface {}"},
		{"runtime.Goexit()", "Goexit", "return"},
		{"sort.Slice([]int{1, 2}, func(i, j int) bool { panic(\"in less\") })", "Panic", "in less"},
		{"optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return x[5] }}, []float64{1}, nil, nil)", "Panic", "x[5]"},
		{"time.AfterFunc(0, func() { panic(\"in a timer\") }); time.Sleep(time.Minute)", "Panic", "in a timer"},
		{"type E struct{}\nfunc (E) Error() string { panic(E{}) }\npanic(E{})", "Panic", "main.E"},
	} {
		n.fails(c.code, c.name, c.text)
		n.shows("square(keep)", "64")
	}
}

func TestGoroutinesWithoutEndAreStopped(t *testing.T) {
	n := &notebook{TB: t, Session: NewSession(Config{GoroutineLimit: 50})}
	defer n.Close()
	n.run("keep := 8")
	n.fails("for { go func() { select {} }() }", "TooManyGoroutines", "50 goroutines")
	n.shows("done := make(chan int, 1000)\nfor range 1000 { go func() { done <- keep }() }\nsum := 0\nfor range 1000 { sum += <-done }\nsum", "8000")
}

func TestLongThinMatricesAreNotRefused(t *testing.T) {
	n := newNotebook(t)
	n.run(guardImports, "column := mat.NewVecDense(1e6, nil)\ncolumn.SetVec(7, 3)")
	n.shows("var square mat.Dense\nsquare.Mul(column.T(), column)\nsquare.At(0, 0)", "9")
	n.shows("var svd mat.SVD\nsvd.Factorize(column, mat.SVDThin)\nsvd.Values(nil)[0]", "3")
}

func TestAGoroutinesPanicIsReported(t *testing.T) {
	n := newNotebook(t)
	got := n.run(guardImports, "go func() {\n\tpanic(\"lost collar\")\n}()\ntime.Sleep(300 * time.Millisecond)")
	if !strings.Contains(got, "In[2]:2:7") || !strings.Contains(got, "lost collar") {
		t.Errorf("got %q", got)
	}
}

func TestAMapCanBePrintedOrEncodedWhileGoroutinesWriteIt(t *testing.T) {
	n := newNotebook(t)
	n.run(guardImports, "m := map[int]int{}\ngo func() { for { for i := range 50 { m[i] = i }; clear(m) } }()")
	n.run("for range 2000 { _ = fmt.Sprint(m) }")
	n.run("for range 2000 { json.Marshal(m); reflect.DeepEqual(m, map[int]int{1: 1}) }")
	for range 200 {
		if got := n.run("m"); !strings.HasPrefix(got, "map[") {
			t.Fatalf("got %q", got)
		}
	}
}

func TestWaitingOnTheWorldIsNoDeadlock(t *testing.T) {
	n := newNotebook(t)
	n.run(guardImports, `import "context"`)
	n.shows("c, cancel := context.WithTimeout(ctx, 1200*time.Millisecond)\ndone := make(chan int)\ngo func() { <-c.Done(); done <- 1 }()\n<-done", "1")
	n.shows("time.AfterFunc(1200*time.Millisecond, func() { done <- 2 })\n<-done", "2")
	n.shows("new(sync.Once).Do(func() { time.Sleep(1200 * time.Millisecond) })\n3", "3")
	n.fails("<-done", "Deadlock")
}

func TestTheStopButtonEndsAnything(t *testing.T) {
	n := newNotebook(t)
	n.run(guardImports, "after := 0\nvar mu sync.Mutex\nsquare := func(x int) int { return x * x }")
	for _, code := range []string{
		"for {}",
		"a: goto b\nb: goto a",
		"for { func() { defer func() { recover() }(); for {} }() }",
		"func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }\nfib(99)",
		"for range func(yield func() bool) { for yield() {} } {}",
		"time.Sleep(time.Hour)",
		"func() { defer func() { for {} }(); for {} }()",
		"func() { defer fib(99); for {} }()",
		"func relay() { go relay() }\nrelay()\n<-ctx.Done()",
		"<-time.After(time.Hour)",
		"<-ctx.Done()",
		"var wg sync.WaitGroup\nwg.Go(func() { for {} })\nwg.Wait()",
		"func() { mu.Lock(); defer func() { mu.Unlock() }(); for {} }()",
		"optimize.Minimize(optimize.Problem{Func: func([]float64) float64 { for {} }}, []float64{1}, nil, nil)",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 150*time.Millisecond)
		n.failed(n.runWith(ctx, code+"\nafter++"), code, "Interrupted")
		cancel()
		n.shows("square(7) + after", "49")
	}
}

func TestGoroutinesThatTheStopButtonEndsMakeTheirDeferredCalls(t *testing.T) {
	n := newNotebook(t)
	n.run(guardImports, `import "io"`, "func finish(wg *sync.WaitGroup) { _ = fmt.Sprint(1); wg.Done() }\nreader, writer := io.Pipe()")
	for _, goroutine := range []string{
		"defer wg.Done(); for {}",
		"defer finish(wg); for {}",
		"defer func() { mu.Lock(); total++; mu.Unlock(); wg.Done() }(); time.Sleep(time.Hour)",
		"defer wg.Done(); for { mu.Lock(); for range 1000 { total++ }; mu.Unlock() }",
		"defer wg.Done(); mu.Lock(); defer mu.Unlock(); for { cond.Wait() }",
		"defer wg.Done(); wg.Wait()",
	} {
		n.run("wg, mu, total := new(sync.WaitGroup), new(sync.Mutex), 0\ncond := sync.NewCond(mu)")
		n.stopped("for range 3 { wg.Add(1); go func() { " + goroutine + " }() }\n<-ctx.Done()")
		n.shows("wg.Wait()", "")
	}
	const fresh = "wg := new(sync.WaitGroup)\n" // Go forbids using one again before its last Wait has returned
	for range 5 {                               // the stop comes at any point between Add and Done
		n.stopped(fresh + "for { wg.Add(1); go func() { defer wg.Done() }() }")
		n.shows("wg.Wait()", "")
	}
	n.stopped(fresh + "wg.Go(func() { io.ReadAll(reader) })\nwg.Wait()")
	pipe, _ := n.Run(t.Context(), "pipe", "writer")
	time.AfterFunc(1200*time.Millisecond, func() { pipe[0].(io.Closer).Close() })
	n.shows("wg.Wait()", "")
	n.stopped(fresh + "wg.Add(1)\ngo func() { for {} }()\nwg.Wait()")
	n.fails("wg.Wait()", "Deadlock", "The stop button ended goroutines")
}

// stopped presses the stop button a moment after a cell has reached its last line.
func (n *notebook) stopped(code string) {
	n.Helper()
	ctx, cancel := context.WithCancel(n.Context())
	defer cancel()
	begin, _ := n.Run(ctx, "signal", "began := make(chan bool, 1)\nbegan")
	go func() {
		<-begin[0].(chan bool)
		time.AfterFunc(30*time.Millisecond, cancel)
	}()
	last := strings.LastIndexByte(code, '\n') + 1
	n.failed(n.runWith(ctx, code[:last]+"began <- true\n"+code[last:]), code, "Interrupted")
}
