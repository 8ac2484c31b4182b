package lib

import (
	"context"

	"spoor/lib/internal/work"
)

// WithProgress returns a context through which long work reports how far it is. A task begins
// with done = 0 and ends with done = total. The function is called often, and from any goroutine.
// A cell's ctx already draws a progress bar in this way.
func WithProgress(ctx context.Context, report func(task string, done, total int64)) context.Context {
	return work.WithReporter(ctx, report)
}

// Repeat calls body(ctx, i) for each i below n, in order, under one progress bar. It stops at the
// first error. It suits simulation studies, whose fits would otherwise each draw their own bar.
// [RepeatParallel] uses all cores.
func Repeat(ctx context.Context, name string, n int, body func(ctx context.Context, i int) error) error {
	return work.Repeat(ctx, name, n, body)
}
