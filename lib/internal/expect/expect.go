// Package expect holds the checks that the tests of several subjects share.
package expect

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// LogUniform draws a number whose logarithm is uniform.
func LogUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

// Trials returns how many simulated tracks a test takes: many under SPOOR_LONG=1.
func Trials(quick, long uint64) uint64 {
	if os.Getenv("SPOOR_LONG") != "" {
		return long
	}
	return quick
}

// Must returns a call's value, and panics at its error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Value takes a call's results. The function that it returns stops the test at an error.
func Value[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

// Near checks that a number is within a tolerance of another.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

// Refusal returns a function that checks that a call failed with all of the words.
func Refusal(_ any, err error) func(tb testing.TB, words ...string) {
	return func(tb testing.TB, words ...string) {
		tb.Helper()
		for _, word := range words {
			if err == nil || !strings.Contains(err.Error(), word) {
				tb.Errorf("got the error %v, want one with %q", err, word)
			}
		}
	}
}

// Warned checks that one of the warnings has the words.
func Warned(tb testing.TB, warnings []string, words string) {
	tb.Helper()
	if !strings.Contains(strings.Join(warnings, "\n"), words) {
		tb.Errorf("the warnings %q lack %q", warnings, words)
	}
}

// PutFile writes a file and returns its path.
func PutFile(t *testing.T, dir, name string, contents []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, contents, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// ErrorOf returns the error of a call.
func ErrorOf[T any](_ T, err error) error { return err }

// Panic returns what a function panics with, or "".
func Panic(do func()) (text string) {
	defer func() {
		if p := recover(); p != nil {
			text = fmt.Sprint(p)
		}
	}()
	do()
	return ""
}

// WarnsOf reports whether one of the warnings has the words.
func WarnsOf(warnings []string, words string) bool {
	return slices.ContainsFunc(warnings, func(warning string) bool { return strings.Contains(warning, words) })
}
