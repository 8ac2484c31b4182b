// This program moves the only pointer to a value about, while the collector marks and stacks move.
package main

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

type node struct {
	values []int
	next   *node
}

func (n *node) sum() int {
	if n == nil {
		return 0
	}
	values := n.values
	n.values = nil // only this frame has them now
	total := n.next.sum()
	n.values = values
	return total*3 + values[0] + values[1]
}

func shuffle(seed uint32) (total int) {
	lists := make([]*node, 64)
	for i := range 4000 {
		lists[i%64] = &node{[]int{i, i * i}, lists[i%64]}
	}
	var spare []*node
	for turn := range 1_500_000 {
		seed = seed*1664525 + 1013904223
		from, to := seed>>26, seed>>20&63
		if n := lists[from]; n != nil {
			lists[from], n.next = n.next, nil
			spare = append(spare[:0], n)
			n.next, lists[to] = lists[to], spare[0]
			spare[0] = nil
		}
		if turn%1000 == 0 {
			total += lists[to].sum()
		}
	}
	var all *node
	for _, n := range lists {
		for n != nil {
			n.next, all, n = all, n, n.next
		}
	}
	return total + all.sum()
}

func main() {
	var done atomic.Bool
	go func() {
		for !done.Load() {
			runtime.GC()
		}
	}()
	var totals [3]int
	var wg sync.WaitGroup
	for i := range totals {
		wg.Go(func() { totals[i] = shuffle(uint32(i)) })
	}
	wg.Wait()
	done.Store(true)
	fmt.Println(totals)
}
