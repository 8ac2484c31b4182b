package geo

import (
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// ShapesOptions are the options of [ReadShapes].
type ShapesOptions struct {
	Layer string // which layer to read, if the file has several; for KML, a folder. See [ShapeLayers]
	CRS   string // the coordinate system, if the file has none or a wrong one; see [NewProjection]
}

// ReadShapes reads points, lines and polygons, with their attributes, from a GeoPackage, a shapefile,
// GeoJSON, KML or KMZ. The file may be in a zip archive. The shapes keep the file's coordinate system.
//
// An invalid polygon, such as one whose edges cross, is repaired, and a note says where the fault was.
// The height (Z) and measure (M) of a point become the attributes z and m.
func ReadShapes(ctx context.Context, path string, options ...ShapesOptions) (*Shapes, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	var given *Projection
	if o.CRS != "" {
		if given, err = NewProjection(o.CRS); err != nil {
			return nil, fault.Mark(fault.ErrBadOption, err)
		}
	}
	ctx, meter := work.StartMeter(ctx, "Reading shapes", 1)
	defer meter.End()
	layer, err := gis.Read(ctx, path, o.Layer)
	if err != nil {
		return nil, badFile(path, err)
	}
	meter.Add(1)
	s := &Shapes{layer.Name, layer.Features, table.FrameOf(layer.Columns, ""), given, nil, layer.Notes}
	switch e := s.Extent(); {
	case given != nil:
	case layer.CRSError != nil:
		return nil, badFile(path, fmt.Errorf("its coordinate system cannot be used: %w; if you know it, give it as ShapesOptions.CRS", layer.CRSError))
	case layer.CRS != nil:
		s.Projection = FromSystem(layer.CRS)
	case e.inDegrees():
		s.Projection = lonLat()
		s.Warnings = []string{fmt.Sprintf("%s names no coordinate system. Its numbers look like degrees, so they were taken as longitude and latitude on WGS 84. If that is wrong, set ShapesOptions.CRS.", path)}
	default:
		s.Warnings = []string{fmt.Sprintf("%s names no coordinate system, so its x and y are taken to be those of the tracks. If that is wrong, set ShapesOptions.CRS.", path)}
	}
	if err := s.tidy(ctx); err != nil {
		return nil, badFile(path, err)
	}
	return s, nil
}

func badFile(path string, err error) error {
	return fault.Default(fault.ErrBadFile, fmt.Errorf("cannot read %s: %w", path, err))
}

// ShapeLayers lists the layers of a file that [ReadShapes] reads. For KML, the whole file comes first, and then its folders.
func ShapeLayers(ctx context.Context, path string) (names []string, err error) {
	if err := gis.Open(ctx, path, func(sources []gis.Source) error {
		for _, source := range sources {
			names = words.AppendDistinct(names, source.Name)
		}
		return nil
	}); err != nil {
		return nil, badFile(path, err)
	}
	return names, nil
}

// inDegrees allows for the rounding in files that reach a pole.
func (e Extent) inDegrees() bool {
	return max(-e.West, e.East) <= 360.001 && max(-e.South, e.North) <= 90.001
}

// tidy checks and repairs new features in place, and remarks on them.
func (s *Shapes) tidy(ctx context.Context) error {
	faults, degrees := make([]string, s.Len()), s.Projection.Geographic()
	wraps := make([]bool, s.Len())
	if err := inBlocks(ctx, s.Len(), 1+s.Len()/500, func(i int) error {
		f := &s.Features[i]
		dropped, err := f.Tidy()
		if err == nil && degrees {
			wraps[i], err = checkDegrees(*f)
		}
		if err == nil {
			faults[i], err = f.Repair(ctx)
		}
		if err != nil {
			return fmt.Errorf("feature %d: %w", i, err)
		}
		if dropped && faults[i] == "" {
			faults[i] = "a ring has fewer than 3 corners"
		}
		return nil
	}); err != nil {
		return err
	}
	if first := slices.IndexFunc(faults, func(what string) bool { return what != "" }); first >= 0 {
		note := fmt.Sprintf("Feature %d was not a valid polygon, and was repaired: %s.", first, faults[first])
		if n := len(slices.DeleteFunc(faults, func(what string) bool { return what == "" })); n > 1 {
			note += fmt.Sprintf(" In all, %s features were repaired.", words.Count(n))
		}
		s.Notes = append(s.Notes, note)
	}
	if first := slices.Index(wraps, true); first >= 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("Feature %d of %s has an edge that spans more than 180° of longitude, and it is taken to go the long way round the Earth. "+
			"If it should cross the antimeridian, write the longitudes from 0 to 360.", first, s.title()))
	}
	if x, y := SamplePoints(s.Extent()); s.Len() > 0 && WarningOver(s.Projection, x, y) != "" {
		s.Warnings = append(s.Warnings, WarningOver(s.Projection, x, y))
	}
	return nil
}

// checkDegrees refuses what is not a longitude and a latitude, and reports an edge that may be meant to cross the antimeridian.
func checkDegrees(f Feature) (wraps bool, err error) {
	for path := range f.Paths() {
		for i, p := range path {
			if !(Extent{p.X, p.Y, p.X, p.Y}).inDegrees() {
				return false, fmt.Errorf("(%.9g, %.9g) is not a longitude and a latitude; check their order, or give the right coordinate system", p.X, p.Y)
			}
			if math.Abs(p.Y) > 90 {
				path[i].Y = math.Copysign(90, p.Y)
			}
			span := math.Abs(p.X - path[max(i-1, 0)].X)
			wraps = wraps || span > 180 && span < 359.999
		}
	}
	return wraps, nil
}
