package gridded

import (
	"container/list"
	"sync"
)

// cacheBytes bounds the decoded blocks that one raster keeps. The latest is kept whatever its size.
const cacheBytes = 96 << 20

// cache keeps the blocks of a file that were used last. Its zero value is empty.
type cache[T any] struct {
	mu     sync.Mutex
	blocks map[int]*list.Element
	recent list.List // of cached[T], latest first
	bytes  int
}

type cached[T any] struct {
	index, bytes int
	block        T
}

// get returns a block, from load if it is not kept. load also returns the block's size in bytes.
func (c *cache[T]) get(index int, load func() (T, int, error)) (T, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if kept, ok := c.blocks[index]; ok {
		c.recent.MoveToFront(kept)
		return kept.Value.(cached[T]).block, nil
	}
	block, bytes, err := load()
	if err != nil {
		return block, err
	}
	const overhead = 128 // of a list element and a map entry
	bytes += overhead
	for c.bytes += bytes; c.bytes > cacheBytes && c.recent.Len() > 0; {
		oldest := c.recent.Remove(c.recent.Back()).(cached[T])
		delete(c.blocks, oldest.index)
		c.bytes -= oldest.bytes
	}
	if c.blocks == nil {
		c.blocks = map[int]*list.Element{}
	}
	c.blocks[index] = c.recent.PushFront(cached[T]{index, bytes, block})
	return block, nil
}

// remembered is a Source that works out a costly one in squares, and keeps the latest.
type remembered struct {
	grid    Grid
	source  Source
	squares cache[Memory]
}

// Read fills a window.
func (r *remembered) Read(w Window, values []float64) error {
	const side = 64
	for top := w.Row - w.Row%side; top < w.Row+w.Rows; top += side {
		for left := w.Col - w.Col%side; left < w.Col+w.Cols; left += side {
			part := Window{left, top, min(side, r.grid.Cols-left), min(side, r.grid.Rows-top)}
			square, err := r.squares.get(top/side*ceilDiv(r.grid.Cols, side)+left/side, func() (Memory, int, error) {
				square := Memory{part.Cols, make([]float64, part.Cols*part.Rows)}
				return square, 8 * len(square.Values), r.source.Read(part, square.Values)
			})
			if err != nil {
				return err
			}
			from, to := max(left, w.Col), min(left+side, w.Col+w.Cols)
			for row := max(top, w.Row); row < min(top+side, w.Row+w.Rows); row++ {
				copy(values[(row-w.Row)*w.Cols+from-w.Col:][:to-from], square.Values[(row-top)*part.Cols+from-left:])
			}
		}
	}
	return nil
}
