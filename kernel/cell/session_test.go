package cell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"spoor/internal/shared"
	"spoor/kernel/plugins/gonum"
	std "spoor/kernel/plugins/std/generated"
	"spoor/kernel/plugins/std/generic"
)

// notebook runs cells in a session, as a kernel would.
type notebook struct {
	testing.TB
	*Session
	count int
}

func newNotebook(tb testing.TB) *notebook {
	session := NewSession(Config{Packages: slices.Concat(generic.Attach(std.Packages()), gonum.Plugin().Packages()), MemoryLimit: 1 << 30})
	session.SetNative(os.Getenv("SPOOR_NATIVE") != "off")
	tb.Cleanup(session.Close)
	return &notebook{TB: tb, Session: session}
}

// outcomeOfCell is what a user sees of a cell.
type outcomeOfCell struct {
	output, result string
	err            *Error
}

func (n *notebook) runWith(ctx context.Context, code string) (seen outcomeOfCell) {
	n.Helper()
	capture, err := os.CreateTemp(n.TempDir(), "")
	if err != nil {
		n.Fatal(err)
	}
	defer capture.Close()
	stdout, stderr := os.Stdout, os.Stderr
	os.Stdout, os.Stderr = capture, capture
	defer func() { os.Stdout, os.Stderr = stdout, stderr }()

	n.count++
	values, err := n.Run(ctx, fmt.Sprintf("In[%d]", n.count), code)
	if err == nil {
		err = n.Call(n.Context(), func() { seen.result = strings.TrimSuffix(fmt.Sprintln(values...), "\n") })
	}
	errors.As(err, &seen.err)
	output, _ := os.ReadFile(capture.Name())
	seen.output = string(output)
	return seen
}

// run runs cells that must succeed, and returns the last one's output followed by its result.
func (n *notebook) run(cells ...string) (text string) {
	n.Helper()
	for _, code := range cells {
		seen := n.runWith(n.Context(), code)
		if seen.err != nil {
			n.Fatalf("%s\nfailed:\n%s", code, strings.Join(seen.err.Traceback, "\n"))
		}
		text = seen.output + seen.result
	}
	return text
}

// shows checks what a cell shows.
func (n *notebook) shows(code, want string) {
	n.Helper()
	if got := n.run(code); got != want {
		n.Errorf("%s\ngave %q, want %q", code, got, want)
	}
}

// fails checks that a cell fails with an error of this name, whose traceback has these texts.
func (n *notebook) fails(code, name string, texts ...string) {
	n.Helper()
	n.failed(n.runWith(n.Context(), code), code, name, texts...)
}

func (n *notebook) failed(seen outcomeOfCell, code, name string, texts ...string) {
	n.Helper()
	if seen.err == nil {
		n.Fatalf("%s\ngave %q, want the error %s", code, seen.output+seen.result, name)
	}
	traceback := strings.Join(seen.err.Traceback, "\n")
	if seen.err.Name != name || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(traceback, text) }) {
		n.Errorf("%s\nfailed with %s:\n%s\nwant %s with %q", code, seen.err.Name, traceback, name, texts)
	}
}

func TestSharedCases(t *testing.T) {
	var cases []struct {
		Name  string
		Cells []struct {
			Code           string
			Stdout, Result *string
			Error          bool
			InterruptAfter float64 `json:"interrupt_after"`
		}
	}
	shared.JSON(t, "cases/cells.json", &cases)
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			n := newNotebook(t)
			for _, cell := range c.Cells {
				limit := time.Minute
				if cell.InterruptAfter > 0 {
					limit = 100 * time.Millisecond
				}
				ctx, cancel := context.WithTimeout(t.Context(), limit)
				seen := n.runWith(ctx, cell.Code)
				cancel()
				if (seen.err != nil) != (cell.Error || cell.InterruptAfter > 0) ||
					cell.Stdout != nil && seen.output != *cell.Stdout || cell.Result != nil && seen.result != *cell.Result {
					t.Fatalf("%s\ngave %q, %q, %v", cell.Code, seen.output, seen.result, seen.err)
				}
			}
		})
	}
}

func TestEveryOfferedPackageLoads(t *testing.T) {
	n := newNotebook(t)
	for _, path := range n.env.Loader.Offered() {
		n.shows(fmt.Sprintf("import _ %q", path), "")
	}
}
