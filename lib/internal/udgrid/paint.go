package udgrid

import (
	"context"
	"fmt"
	"math"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// The work is cut into batches of kernels and bands of rows. A band takes its kernels in order, so
// the sums do not depend on the number of cores.
const (
	batchKernels = 1 << 15
	bandRows     = 16
)

// Paint returns the sum of kernels on a grid, using all cores. It calls kernels for each item below
// n in order, such as the segments of a track, to append that item's kernels to a list. What lies
// outside the grid is left out. Progress is reported in items, under the task's name.
func Paint(ctx context.Context, task string, grid Grid, n int, kernels func(item int, list []Gaussian) []Gaussian) (Surface, error) {
	return Mask{Grid: grid}.Paint(ctx, task, n, kernels)
}

// Paint is the function [Paint] within a mask. Each kernel keeps its whole mass, in the allowed cells.
func (m Mask) Paint(ctx context.Context, task string, n int, kernels func(item int, list []Gaussian) []Gaussian) (Surface, error) {
	grid := m.Grid
	ctx, progress := work.Start(ctx, task, int64(n))
	defer progress.End()
	prepareNormal()
	surface := NewSurface(grid)
	bands := make([][]int32, (grid.Rows+bandRows-1)/bandRows)
	var batch []Gaussian
	for item := 0; item < n; {
		first := item
		for batch = batch[:0]; item < n && len(batch) < batchKernels && item-first < max(n/50, 256); item++ {
			batch = kernels(item, batch)
		}
		err := toCells(grid, batch)
		if err == nil && m.allowed != nil {
			err = m.keepMasses(ctx, batch)
		}
		if err != nil {
			return Surface{}, err
		}
		sortIntoBands(grid, batch, bands)
		err = work.For(ctx, len(bands), func(_, band int) error {
			b := brush{Surface: surface, firstRow: band * bandRows, endRow: min((band+1)*bandRows, grid.Rows)}
			for count, i := range bands[band] {
				if count%64 == 63 && ctx.Err() != nil {
					break
				}
				b.add(batch[i])
			}
			return nil
		})
		if err != nil {
			return Surface{}, err
		}
		progress.Add(int64(item - first))
	}
	m.Clear(surface.P)
	return surface, nil
}

// toCells converts kernels to cells, in place.
func toCells(grid Grid, kernels []Gaussian) error {
	for i, given := range kernels {
		k := given.inCells(grid)
		if !num.Finite(k.X+k.Y+k.VarX+k.VarY+k.Cov+k.Mass) || k.VarX <= 0 || k.VarY <= 0 || k.Mass < 0 {
			return fmt.Errorf("the kernel at (%g, %g), with variances %g and %g and mass %g, is not a distribution",
				given.X, given.Y, given.VarX, given.VarY, given.Mass)
		}
		kernels[i] = k
	}
	return nil
}

// sortIntoBands lists for each band the kernels that reach it.
func sortIntoBands(grid Grid, kernels []Gaussian, bands [][]int32) {
	for band := range bands {
		bands[band] = bands[band][:0]
	}
	for i, k := range kernels {
		from, to := span(k.Y, Reach*math.Sqrt(k.VarY), 0, grid.Rows)
		for band := from / bandRows; from < to && band*bandRows < to; band++ {
			bands[band] = append(bands[band], int32(i))
		}
	}
}
