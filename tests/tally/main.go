// Tally counts the tests that "make test" skips, and says how to run them.
//
//	tally go test -json …   run Go's tests, print what plain "go test" would, and list the skips in $SPOOR_SKIPPED
//	tally count LIST…       print one line about the lists
//
// A list has a line for each skipped test: its name, a tab, and the reason.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "tally:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	switch {
	case len(args) > 1 && args[0] == "go":
		command := exec.Command("go", args[1:]...)
		command.Stderr = os.Stderr
		events, err := command.StdoutPipe()
		if err == nil {
			err = command.Start()
		}
		if err != nil {
			return err
		}
		skips := report(os.Stdout, events)
		return errors.Join(command.Wait(), os.WriteFile(os.Getenv("SPOOR_SKIPPED"), skips, 0o666))
	case len(args) > 1 && args[0] == "count":
		var all []byte
		for _, path := range args[1:] {
			list, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			all = append(all, list...)
		}
		fmt.Println(summary(string(all)))
		return nil
	}
	return errors.New("usage: tally go test -json … | tally count LIST…")
}

// report prints each package's result and the output of tests that do not pass, and lists the skips.
func report(w io.Writer, events io.Reader) (skips []byte) {
	held := map[string]string{} // the output of tests that have not ended, by "package test"
	for reader := bufio.NewReader(events); ; {
		line, err := reader.ReadBytes('\n')
		var e struct{ Action, Package, Test, Output string }
		if json.Unmarshal(line, &e) != nil {
			e.Output = string(line)
		}
		switch name := e.Package + " " + e.Test; {
		case e.Test == "" && e.Action == "fail": // a crash or a timeout leaves tests without an end
			for _, test := range slices.Sorted(maps.Keys(held)) {
				if strings.HasPrefix(test, name) {
					fmt.Fprint(w, held[test])
				}
			}
		case e.Test == "":
			if e.Output != "PASS\n" && !strings.HasSuffix(e.Output, "[no test files]\n") {
				fmt.Fprint(w, e.Output)
			}
		case e.Action == "output" && !strings.HasPrefix(e.Output, "=== "):
			held[name] += e.Output
		case e.Action == "fail":
			fmt.Fprint(w, held[name])
			delete(held, name)
		case e.Action == "skip":
			skips = fmt.Appendf(skips, "%s\t%s\n", name, skipReason(held[name]))
			delete(held, name)
		case e.Action == "pass":
			delete(held, name)
		}
		if err != nil {
			return skips
		}
	}
}

// skipReason returns the last thing that a skipped test logged.
func skipReason(output string) string {
	logged, _, _ := strings.Cut(output, "--- SKIP")
	logged = strings.TrimSpace(logged)
	_, reason, _ := strings.Cut(logged[strings.LastIndexByte(logged, '\n')+1:], ": ")
	return reason
}

// remedy says what would let a test run, given the reason for its skip.
func remedy(reason string) string {
	_, wanted, needs := strings.Cut(reason, "this test needs ")
	switch {
	case strings.HasPrefix(wanted, "public data"):
		return `put the public data in ../shared/data or in $SPOOR_DATA, which "./spoor data DIR" can partly fill`
	case wanted == "Python packages":
		return `run "make test" once with Python 3.11 and a network`
	case strings.Contains(reason, "SPOOR_LONG"):
		return "set SPOOR_LONG=1"
	case needs:
		return "install " + wanted
	}
	return "see the reasons in build/skipped"
}

func summary(list string) string {
	counts, total := map[string]int{}, 0
	for line := range strings.Lines(list) {
		_, reason, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		counts[remedy(reason)]++
		total++
	}
	if total == 0 {
		return "All tests passed, and 0 were skipped."
	}
	var remedies []string
	for _, r := range slices.Sorted(maps.Keys(counts)) {
		remedies = append(remedies, fmt.Sprintf("%s (%d)", r, counts[r]))
	}
	return fmt.Sprintf("Tests skipped: %d. The others passed. To run the skipped tests: %s.", total, strings.Join(remedies, "; "))
}
