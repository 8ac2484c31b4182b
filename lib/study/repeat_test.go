package study

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestParallelReplicatesDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rows := func(cores int, seed uint64) [][]any {
		runtime.GOMAXPROCS(cores)
		got, err := RepeatParallel(t.Context(), "", 300, func(_ context.Context, i int, random *rand.Rand) (map[string]any, error) {
			runtime.Gosched()
			if i == 2 {
				return map[string]any{"odd": true}, nil
			}
			return map[string]any{"x": random.Float64()}, nil
		}, RepeatOptions{Seed: seed})
		if err != nil || !slices.Equal(got.Columns, []string{"replicate", "odd", "x"}) {
			t.Fatalf("got %v, %v", got, err)
		}
		return got.Rows
	}
	one := rows(1, 7)
	if !reflect.DeepEqual(one, rows(5, 7)) {
		t.Error("five cores gave another table than one")
	}
	if one[0][2] == one[1][2] || one[0][2] == rows(1, 8)[0][2] {
		t.Error("two replicates, or two seeds, had the same stream")
	}
	if !slices.Equal(one[2], []any{2, true, nil}) {
		t.Errorf("the third row is %v", one[2])
	}
}

func TestParallelReplicatesGiveTheFirstError(t *testing.T) {
	lost := errors.New("lost")
	body := func(_ context.Context, i int, _ *rand.Rand) (map[string]any, error) {
		if i >= 40 {
			return nil, lost
		}
		return nil, nil
	}
	if _, err := RepeatParallel(t.Context(), "", 100, body); !errors.Is(err, lost) || !strings.HasPrefix(err.Error(), "replicate 40:") {
		t.Errorf("got %v", err)
	}
	for _, n := range []int{-1, maxReplicates + 1} {
		if _, err := RepeatParallel(t.Context(), "", n, body); err == nil || errors.Is(err, lost) {
			t.Errorf("%d replicates gave %v", n, err)
		}
	}
}
