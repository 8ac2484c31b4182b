package differential

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"spoor/kernel/cell"
	"spoor/kernel/plugins/std/generated"
	"spoor/kernel/plugins/std/generic"
)

// Programs run in a copy of the test binary, since they may change whatever a process has.
const childVariable = "SPOOR_DIFFERENTIAL_CHILD"

// profileVariable, if set, has the programs run under the CPU profiler. The words of childEnvironment,
// such as GOGC=1, are added to their environment. And emulatorVariable names a program, such as
// qemu-aarch64, that runs them and their compiled twins.
const profileVariable, childEnvironment, emulatorVariable = "SPOOR_PROFILE", "SPOOR_ENV", "SPOOR_EMULATOR"

// separator stands between the outputs of the programs of one run.
const separator = "\n\x00 the program ends \x00\n"

// refusedMark and failedMark follow what a program printed if a cell was refused, or stopped.
const refusedMark, failedMark = "\x00refused: ", "\x00failed: "

// ownFault matches what the kernel says when checking or lowering a cell panics. That is no refusal.
var ownFault = regexp.MustCompile(`spoor cannot (check this cell|lower this code)`)

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		m.Run()
		return
	}
	var notebooks []notebook
	if err := json.NewDecoder(os.Stdin).Decode(&notebooks); err != nil {
		panic(err)
	}
	os.Args = os.Args[:1]
	if os.Getenv(profileVariable) != "" {
		if err := pprof.StartCPUProfile(io.Discard); err != nil {
			panic(err)
		}
	}
	for _, n := range notebooks {
		n.run()
		fmt.Print(separator)
	}
}

// notebook is a program's cells, and how they are run.
type notebook struct {
	Cells     []string
	Interpret bool
}

// switchOff is a cell after which all runs on yaegi.
const switchOff = "%native off"

func (n notebook) String() string {
	return fmt.Sprintf("in %d cells, %s", len(n.Cells), map[bool]string{true: "on yaegi", false: "as machine code"}[n.Interpret])
}

func (n notebook) run() {
	session := cell.NewSession(cell.Config{Packages: generic.Attach(generated.Packages()), MemoryLimit: 4 << 30, Interpret: n.Interpret})
	defer session.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
	defer cancel()
	for i, code := range n.Cells {
		if code == switchOff {
			session.SetNative(false)
			continue
		}
		_, err := session.Run(ctx, fmt.Sprintf("In[%d]", i+1), code)
		if !n.Interpret && runtime.GOOS != "windows" && i == len(n.Cells)-1 {
			for _, tier := range session.Tiers() {
				if tier.Refusal != "" {
					fmt.Print(failedMark, tier)
				}
			}
		}
		switch failure, failed := errors.AsType[*cell.Error](err); {
		case !failed:
			continue
		case failure.Name == "CompileError" && !ownFault.MatchString(failure.Message):
			fmt.Print(refusedMark, failure.Message)
		case failure.Name != "Exit" || !strings.Contains(failure.Message, "os.Exit(0)"):
			fmt.Print(failedMark, strings.Join(failure.Traceback, "\n"))
		}
		return
	}
}

// interpret returns what each notebook prints. Standard error is included if asked for.
func interpret(t *testing.T, folder string, withStderr bool, notebooks ...notebook) []string {
	t.Helper()
	return interpretWith(t, strings.Fields(os.Getenv(childEnvironment)), folder, withStderr, notebooks...)
}

func interpretWith(t *testing.T, environment []string, folder string, withStderr bool, notebooks ...notebook) []string {
	t.Helper()
	input, err := json.Marshal(notebooks)
	if err != nil {
		t.Fatal(err)
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var output, diagnostics bytes.Buffer
	command := append(strings.Fields(os.Getenv(emulatorVariable)), self)
	child := exec.CommandContext(t.Context(), command[0], command[1:]...)
	child.Dir, child.Env = folder, slices.Concat(os.Environ(), environment, []string{childVariable + "=1", "GOROOT=" + goRoot(t)})
	child.Stdin, child.Stdout, child.Stderr = bytes.NewReader(input), &output, &diagnostics
	if withStderr {
		child.Stderr = &output
	}
	err = child.Run()
	outputs := strings.Split(output.String(), separator)
	if err != nil || len(outputs) != len(notebooks)+1 {
		t.Fatalf("the process ended (%v):\n%.3000s%.3000s", err, outputs[len(outputs)-1], &diagnostics)
	}
	return outputs[:len(notebooks)]
}

// compiled returns what a program prints under go run. SPOOR_GCFLAGS="-N -l" makes that quicker.
func compiled(t *testing.T, program string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(file, []byte(program), 0o644); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "go", "run", "-ldflags=-w", "-gcflags=-dwarf=false "+os.Getenv("SPOOR_GCFLAGS"), "-exec="+os.Getenv(emulatorVariable), file)
	command.Env = append(os.Environ(), "GOARCH="+runtime.GOARCH)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("go run: %v\n%.3000s", err, output)
	}
	return string(output)
}

// ways returns a program as one cell and as many, the first as machine code and the second on yaegi.
// SPOOR_LONG=1 adds the other two pairings.
func ways(t *testing.T, program string) []notebook {
	t.Helper()
	cells, err := Cells(program)
	if err != nil {
		t.Fatal(err)
	}
	all := []notebook{{[]string{program}, false}, {cells, true}, {[]string{program}, true}, {cells, false}}
	if os.Getenv("SPOOR_LONG") == "" {
		return all[:2]
	}
	return all
}

// pinnedRefusal returns the words with which testdata/refused.txt says that a program is refused.
func pinnedRefusal(t *testing.T, name string) string {
	list, err := os.ReadFile("testdata/refused.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(list)) {
		if words, ok := strings.CutPrefix(line, name+" "); ok {
			return strings.TrimSpace(words)
		}
	}
	return ""
}

// tally counts programs that agree with the compiler and that are refused. Any other fails its test.
type tally struct{ agreed, refused int }

// judge runs a program in its ways, each in a process of its own, and compares. The program must be
// refused if it is pinned, and only then.
func (c *tally) judge(t *testing.T, folder, program string, withStderr bool, agrees func(output string) bool) {
	t.Helper()
	_, name, _ := strings.Cut(t.Name(), "/")
	if words := pinnedRefusal(t, name); words != "" {
		output := interpret(t, folder, withStderr, notebook{[]string{program}, true})[0]
		_, reason, _ := strings.Cut(output, refusedMark)
		if words == "StackOverflow" { // the stated limit on nested calls
			_, reason, _ = strings.Cut(output, failedMark)
		}
		if !strings.Contains(reason, words) {
			t.Fatalf("testdata/refused.txt says that it is refused with %q, but it printed:\n%.3000s", words, output)
		}
		c.refused++
		return
	}
	for _, way := range ways(t, program) {
		output := interpret(t, folder, withStderr, way)[0]
		if _, reason, refused := strings.Cut(output, refusedMark); refused {
			t.Fatalf("%s, it was refused, and is not in testdata/refused.txt: %s", way, reason)
		}
		if !agrees(output) {
			t.Fatalf("%s, it printed:\n%.3000s", way, output)
		}
	}
	c.agreed++
}

// goRelease returns the release of the toolchain in a folder, such as "go1.26".
func goRelease(root string) string {
	text, _ := os.ReadFile(filepath.Join(root, "VERSION"))
	first, _, _ := strings.Cut(string(text), "\n")
	return version.Lang(first)
}

var askGoRoot = sync.OnceValues(exec.Command("go", "env", "GOROOT").Output)

func goRoot(t *testing.T) string {
	t.Helper()
	root, err := askGoRoot()
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(root))
}
