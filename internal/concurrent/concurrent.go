// Package concurrent lets the kernel tell lib which functions of cells may be called from several
// goroutines at once. It stands apart because neither of the two may import the other.
package concurrent

import "sync/atomic"

var judge atomic.Pointer[func(f any) bool]

// SetJudge sets the function that answers for [Safe]. Nil removes it.
func SetJudge(safe func(f any) bool) { judge.Store(&safe) }

// Safe reports whether the function f is known to write nothing that its calls share.
func Safe(f any) bool {
	safe := judge.Load()
	return safe != nil && *safe != nil && (*safe)(f)
}
