package study

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// RepeatOptions are the options of [RepeatParallel].
type RepeatOptions struct {
	// Seed chooses the random numbers. The same seed gives the same table.
	Seed uint64
}

const maxReplicates, replicateColumn = 10_000_000, "replicate"

// RepeatParallel runs the n replicates of a simulation study on all cores, under one progress bar.
// It calls body for each i below n, and returns a table with one row for each, in order. The first
// column is "replicate", which holds i. The others are the names that body returns, in alphabetical order.
//
//	study, err := lib.RepeatParallel(ctx, "Coverage", 200, func(ctx context.Context, i int, random *rand.Rand) (map[string]any, error) {
//		x := random.NormFloat64()
//		return map[string]any{"x": x, "covers": math.Abs(x) < 1.96}, nil
//	})
//
// Each replicate has its own stream of random numbers, so the table is the same on any number of
// cores. Take all random numbers from that stream, and give random.Uint64() to functions that need a Seed.
//
// Several calls of body run at once, so body must not change a variable that another replicate uses.
// If replicates fail, the error is that of the first of them. The limit is 10 million replicates.
func RepeatParallel(ctx context.Context, name string, n int,
	body func(ctx context.Context, i int, random *rand.Rand) (map[string]any, error), options ...RepeatOptions,
) (*table.Table, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if body == nil || n < 0 || n > maxReplicates {
		return nil, fault.Errorf(fault.ErrBadOption, "cannot run %d replicates; give a count from 0 to 10 million, and a function to call", n)
	}
	ctx, task := work.Start(ctx, name, int64(n))
	defer task.End()
	results := make([]map[string]any, n)
	err = work.For(ctx, n, func(_, i int) error {
		defer task.Add(1)
		result, err := body(ctx, i, work.Rand(o.Seed, uint64(i)))
		if _, taken := result[replicateColumn]; err == nil && taken {
			err = fault.Errorf(fault.ErrBadOption, "the table already has a column %q; give your value another name", replicateColumn)
		}
		if err != nil {
			return fmt.Errorf("replicate %d: %w", i, err)
		}
		results[i] = maps.Clone(result)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return tabulateReplicates(name, results), nil
}

// tabulateReplicates leaves a blank where a replicate lacks a name that another has.
func tabulateReplicates(title string, results []map[string]any) *table.Table {
	all := map[string]any{}
	for _, result := range results {
		maps.Copy(all, result)
	}
	names := slices.Sorted(maps.Keys(all))
	t := table.NewTable(title, append([]string{replicateColumn}, names...)...)
	for i, result := range results {
		row := []any{i}
		for _, name := range names {
			row = append(row, result[name])
		}
		t.Add(row...)
	}
	return t
}
