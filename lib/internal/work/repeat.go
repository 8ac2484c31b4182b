package work

import (
	"cmp"
	"context"
	"fmt"
)

// Repeat calls body for each i below n, in order, under one progress bar. It stops at the first error.
func Repeat(ctx context.Context, name string, n int, body func(ctx context.Context, i int) error) error {
	if body == nil || n < 0 {
		return fmt.Errorf("cannot repeat %s; give a count of 0 or more, and a function to call", cmp.Or(name, "the work"))
	}
	ctx, task := Start(ctx, name, int64(n))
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
