package tabular

import (
	"bytes"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/work"
)

// blockReader reads delimited text on all cores, a block of rows to each. It takes only blocks in
// which every line is one ordinary row, as nearly all are in a large file, and leaves any other to
// the scanner.
type blockReader struct {
	*scanner
	header  header
	workers []blockWorker
}

type blockWorker struct {
	scanner
	columns []column.Builder
	rows    [][]byte
}

// copyBlocks appends blocks while it can. The table must hold a whole number of them. A row with
// fewer than `least` cells is not ordinary.
func (r *blockReader) copyBlocks(b *builder, least int) error {
	for {
		text, _ := r.in.Peek(maxLine) // an error comes again when the scanner gets there
		stretches := cutBlocks(text)
		if len(stretches) == 0 {
			return nil
		}
		for len(r.workers) < work.Workers(len(stretches)) {
			r.workers = append(r.workers, blockWorker{scanner: scanner{separator: r.separator}, columns: b.emptyColumns()})
		}
		blocks := make([][]column.Column, len(stretches))
		err := work.For(b.ctx, len(stretches), func(worker, k int) error {
			blocks[k] = r.workers[worker].read(stretches[k], r.header, least)
			return nil
		})
		for k, block := range blocks {
			if block == nil || err != nil {
				return err
			}
			err = b.addBlock(r.lines+1, block)
			r.lines += column.BlockRows
			_, _ = r.in.Discard(len(stretches[k])) // it cannot fail on what was peeked
		}
		if err != nil {
			return err
		}
	}
}

// emptyColumns returns builders that store cells as the table's own do.
func (b *builder) emptyColumns() []column.Builder {
	columns := make([]column.Builder, len(b.columns))
	for j, c := range b.columns {
		columns[j].Squeeze, columns[j].Parse = c.Squeeze, c.Parse
	}
	return columns
}

// cutBlocks returns the stretches of BlockRows whole lines that the text starts with.
func cutBlocks(text []byte) (stretches [][]byte) {
	for lines, end := 0, 0; ; {
		length := bytes.IndexByte(text[end:], '\n')
		if length < 0 {
			return stretches
		}
		if lines, end = lines+1, end+length+1; lines == column.BlockRows {
			stretches, text, lines, end = append(stretches, text[:end]), text[end:], 0, 0
		}
	}
}

// read returns a block's columns, or nil if some line is not an ordinary row.
func (w *blockWorker) read(text []byte, h header, least int) []column.Column {
	w.rows = w.rows[:0]
	for line := range bytes.Lines(text) {
		w.rows = append(w.rows, line[:len(line)-1])
	}
	tailBytes, tail := w.sharedTail()
	own, ordinary := len(w.columns)-len(tail), true
	for _, row := range w.rows {
		open := w.split(row[:len(row)-tailBytes])
		fitsTail := tail == nil || len(w.cells) == own && !w.stray
		w.cells = append(w.cells, tail...)
		filled := len(withoutBlankEnd(w.cells))
		if ordinary = !open && fitsTail && len(w.cells) >= least && filled > 0 && filled <= len(w.columns) && !h.passesOver(w.cells); !ordinary {
			break
		}
		for j := range own {
			w.columns[j].Add(cellAt(w.cells, j))
		}
	}
	block := make([]column.Column, 0, len(w.columns))
	for j := range own {
		block = append(block, w.columns[j].Column("")) // which also empties the builder
	}
	if !ordinary {
		return nil
	}
	for _, cell := range tail {
		block = append(block, column.SameBlock(string(cell)))
	}
	return block
}

// sharedTail returns the cells that all the rows end in, so that they are split once, and how many
// bytes they take. In a Movebank file the species, tag, animal and study are half of each row.
func (w *blockWorker) sharedTail() (length int, cells [][]byte) {
	first, shared := w.rows[0], w.rows[0]
	for _, row := range w.rows {
		if !bytes.HasSuffix(row, shared) {
			n := 0
			for n < len(row) && row[len(row)-1-n] == shared[len(shared)-1-n] {
				n++
			}
			shared = shared[len(shared)-n:]
		}
	}
	at := bytes.IndexByte(shared, w.separator)
	if at < 0 || w.separator == ' ' {
		return 0, nil
	}
	length = len(shared) - at
	if open := w.split(first[:len(first)-length]); open || w.stray {
		return 0, nil
	}
	own := len(w.cells)
	if open := w.split(shared[at+1:]); open || own+len(w.cells) != len(w.columns) {
		return 0, nil
	}
	return length, slices.Clone(w.cells)
}
