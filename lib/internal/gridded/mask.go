package gridded

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// findMask returns the alpha band or the internal mask, whose zeros mark cells with no data. It
// returns nil if there is neither.
func findMask(first *directory, values *image) (*image, error) {
	const (
		associatedAlpha, plainAlpha = 1, 2
		fullSizeMask                = 4
	)
	if extra := first.integers(tagExtraSamples); len(extra) > 0 && values.band != values.bands-1 {
		if last := extra[len(extra)-1]; last == associatedAlpha || last == plainAlpha {
			return newImage(first, values.bands)
		}
	}
	for d, n := first, 0; d.next != 0 && n < maxDirectories; n++ {
		var err error
		if d, err = first.file.directory(d.next); err != nil {
			return nil, err
		}
		if d.integer(tagSubfileType, 0) == fullSizeMask && d.integer(tagWidth, 0) == values.cols && d.integer(tagHeight, 0) == values.rows {
			return newImage(d, 1)
		}
	}
	return nil, nil
}

// masked is a Source with no data where its mask is zero.
type masked struct{ values, mask Source }

// Read fills a window.
func (m masked) Read(w Window, values []float64) error {
	mask := make([]float64, len(values))
	if err := errors.Join(m.values.Read(w, values), m.mask.Read(w, mask)); err != nil {
		return err
	}
	for i := range mask {
		if mask[i] == 0 {
			values[i] = math.NaN()
		}
	}
	return nil
}

// readMaskFile applies the mask that GDAL keeps beside a raster: a TIFF of the same size, with one
// band for all of the raster's, or one for each.
func (f *File) readMaskFile(path string) error {
	for _, name := range []string{path + ".msk", path + ".MSK"} {
		if info, err := os.Stat(name); err == nil {
			mask, err := f.openMask(diskFile{name, info.Size(), info.ModTime()})
			if err != nil {
				return fmt.Errorf("its mask, %s: %w", filepath.Base(name), err)
			}
			f.Source = masked{f.Source, mask}
			break
		}
	}
	return nil
}

func (f *File) openMask(file diskFile) (*image, error) {
	d, err := firstDirectory(file, file.size)
	if err != nil {
		return nil, err
	}
	mask, err := newImage(d, min(f.Band, d.integer(tagSamplesPerPixel, 1)))
	if err == nil && (mask.cols != f.Cols || mask.rows != f.Rows) {
		err = fmt.Errorf("it has %d × %d cells and the raster %d × %d; remove it, or write the raster again", mask.cols, mask.rows, f.Cols, f.Rows)
	}
	return mask, err
}
