package work

import "spoor/internal/concurrent"

// Concurrent reports whether a user's function may be called from several goroutines at once. That
// is known only of a function from a cell in which the kernel sees that it writes nothing shared.
// Ask again for each piece of work, since a later cell may declare the function again.
func Concurrent(f any) bool { return concurrent.Safe(f) }
