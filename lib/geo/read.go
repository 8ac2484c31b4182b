package geo

import (
	"context"
	"fmt"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/table"
)

// ShapesOptions are the options of [ReadShapes].
type ShapesOptions struct {
	Layer string // which layer to read, if the file has several
	CRS   string // the coordinate system, if the file has none or a wrong one; see [NewProjection]
}

// ReadShapes reads points, lines and polygons with their attributes.
func ReadShapes(ctx context.Context, path string, options ...ShapesOptions) (*Shapes, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	layer, err := gis.Read(ctx, path, o.Layer)
	if err != nil {
		return nil, fault.Default(fault.ErrBadFile, fmt.Errorf("%s: %w", path, err))
	}
	s := &Shapes{layer.Name, layer.Features, table.FrameOf(layer.Columns, ""), FromSystem(layer.CRS), layer.Warnings, layer.Notes}
	return s, s.tidy(ctx)
}

func (s *Shapes) tidy(ctx context.Context) error {
	return inBlocks(ctx, s.Len(), 64, func(i int) error {
		_, err := s.Features[i].Tidy()
		return err
	})
}
