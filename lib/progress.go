package lib

import (
	"cmp"
	"context"
	"fmt"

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
func Repeat(ctx context.Context, name string, n int, body func(ctx context.Context, i int) error) error {
	return repeatWork(ctx, name, n, body)
}

// repeatWork calls body for each i below n, in order, under one progress bar. It stops at the first error.
func repeatWork(ctx context.Context, name string, n int, body func(ctx context.Context, i int) error) error {
	if body == nil || n < 0 {
		return fmt.Errorf("cannot repeat %s; give a count of 0 or more, and a function to call", cmp.Or(name, "the work"))
	}
	ctx, task := work.Start(ctx, name, int64(n))
	defer task.End()
	for i := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := body(ctx, i); err != nil {
			return err
		}
		task.Add(1)
	}
	return nil
}
