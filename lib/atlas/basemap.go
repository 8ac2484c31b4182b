package atlas

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// BaseLayers is the background of a map, from Natural Earth. Each layer covers the whole world, in
// longitude and latitude, and can be used like any other shapes. Set a layer to nil to leave it off a map.
type BaseLayers struct {
	Land, Lakes, Rivers, Borders *geo.Shapes // lakes and rivers have the attribute "name"
	Towns                        *geo.Shapes // with "name" and "population", the largest first

	// Extent is the area around the places that were given, in their Projection. A map of the basemap
	// alone shows it.
	Extent     geo.Extent
	Projection *geo.Projection

	Warnings, Notes []string
}

// coarsest is the width in metres of the smallest map for which the lines, which are good to a few
// kilometres, are fine enough.
const coarsest = 100e3

// world holds the places of each of BasemapFiles, once they have been read.
var world atomic.Pointer[[][]place]

// Basemap returns land, lakes, rivers, borders and towns, to draw under some tracks:
//
//	base, err := lib.Basemap(ctx, tracks)
//	display.Map(base, tracks)
//
// The data are Natural Earth's at 1:50 million, and are in the public domain. Their lines are good
// to a few kilometres, so there is a warning if a coast is near and the map is under 100 km across.
//
// The files (9 MB) are found or downloaded as those of lib.Dataset are. They are the same for every
// place, so the download does not tell anyone where the animals are.
func Basemap(ctx context.Context, around geo.Located) (*BaseLayers, error) {
	extent, projection, err := areaOf(around)
	if err != nil {
		return nil, err
	}
	files, warnings, err := readWorld(ctx)
	if err != nil {
		return nil, err
	}
	b := &BaseLayers{Extent: extent, Projection: projection}
	degrees, err := geo.NewProjection("EPSG:4326")
	layer := func(name string, places []place) *geo.Shapes {
		s := &geo.Shapes{Name: name, Projection: degrees, Features: make([]geo.Feature, len(places))}
		names, populations := make([]string, len(places)), make([]float64, len(places))
		for i, p := range places {
			s.Features[i], names[i], populations[i] = p.Map(slices.Clone), p.Name, p.Population
		}
		if err == nil && name != "land" && name != "borders" {
			s.Attributes, err = s.Attributes.With("name", names)
		}
		if err == nil && name == "towns" {
			s.Attributes, err = s.Attributes.With("population", populations)
		}
		return s
	}
	b.Land, b.Lakes, b.Rivers = layer("land", slices.Concat(files[0], files[1])), layer("lakes", files[2]), layer("rivers", files[3])
	b.Borders, b.Towns = layer("borders", files[4]), layer("towns", files[5])
	b.Notes, b.Warnings = b.Remarks(extent, projection)
	for _, shapes := range []*geo.Shapes{b.Land, b.Lakes} { // so that a range that ends at the coast has them too
		shapes.Warnings = slices.Clone(b.Warnings)
	}
	b.Warnings = append(b.Warnings, warnings...)
	return b, err
}

func readWorld(ctx context.Context) (layers [][]place, warnings []string, err error) {
	if read := world.Load(); read != nil {
		return *read, nil, nil
	}
	files := BasemapFiles()
	layers, unkept := make([][]place, len(files)), make([][]string, len(files))
	ctx, task := work.Start(ctx, "Getting the basemap", int64(len(files)))
	defer task.End()
	if err := work.For(ctx, len(files), func(_, k int) (err error) {
		defer task.Add(1)
		var data []byte
		if data, unkept[k], err = files[k].Obtain(ctx, "the basemap"); err == nil {
			layers[k], err = readPlaces(data)
		}
		return err
	}); err != nil {
		return nil, nil, err
	}
	slices.SortStableFunc(layers[5], func(a, b place) int { return int(b.Population - a.Population) })
	world.Store(&layers)
	return layers, unkept[0], nil
}

// areaOf returns the rectangle around some places, in a projection in metres.
func areaOf(around geo.Located) (e geo.Extent, projection *geo.Projection, err error) {
	if around == nil {
		return e, nil, fault.Errorf(fault.ErrBadOption, "the places are nil; give the tracks that the map will show")
	}
	lists, err := around.Locations()
	if err != nil {
		return e, nil, err
	}
	e = geo.Extent{West: math.Inf(1), South: math.Inf(1), East: math.Inf(-1), North: math.Inf(-1)}
	for _, l := range lists {
		if !l.Projection.Known() {
			return e, nil, fault.Errorf(fault.ErrBadOption, "the place on Earth of %q is unknown, so it can have no background; read it with ReadOptions.CRS, or give it a Projection", l.ID)
		}
		same := l.Projection.Equal(projection)
		for i, x := range l.X {
			y := l.Y[i]
			if projection == nil && num.Finite(x+y) {
				if projection, same = l.Projection, !l.Projection.Geographic(); !same {
					if projection, err = geo.NewProjection(fmt.Sprintf("+proj=aeqd +lat_0=%.4f +lon_0=%.4f +datum=WGS84 +units=m", y, x)); err != nil {
						return e, nil, err
					}
				}
			}
			if !same {
				x, y = projection.FromLonLat(l.Projection.ToLonLat(x, y))
			}
			if num.Finite(x + y) {
				e = geo.Extent{West: min(e.West, x), South: min(e.South, y), East: max(e.East, x), North: max(e.North, y)}
			}
		}
	}
	if e.West > e.East {
		return e, nil, fault.Errorf(fault.ErrTooFewFixes, "there are no places to put a background under")
	}
	return e.Widen(max(0.04*e.LongerSide(), 50)), projection, nil
}

// Remarks says whether the layers are too coarse for a map of an extent in a projection. A coarse
// coast or lake is a warning, since fixes may seem to be on its wrong side. A river or a border is a note.
func (b *BaseLayers) Remarks(extent geo.Extent, projection *geo.Projection) (notes, warnings []string) {
	if b == nil || !(extent.LongerSide() < coarsest) {
		return nil, nil
	}
	lon, lat := projection.ToLonLat(extent.Centre())
	reach := (0.8*extent.LongerSide() + 5e3) / 111e3 // in degrees of latitude
	passes := func(layers ...*geo.Shapes) bool {
		return slices.ContainsFunc(layers, func(s *geo.Shapes) bool { return s != nil && comesNear(s.Features, lon, lat, reach) })
	}
	across := table.Metres.Format(extent.LongerSide())
	if passes(b.Land, b.Lakes) {
		warnings = []string{fmt.Sprintf("The basemap's coast is too coarse for an area of %s across: it may be a few kilometres out of place. Read a finer one with lib.ReadShapes.", across)}
	} else if passes(b.Rivers, b.Borders) {
		notes = []string{"The basemap's rivers and borders may be a few kilometres out of place."}
	}
	return notes, warnings
}

// comesNear reports whether an edge passes within so many degrees of latitude of a point.
func comesNear(features []geo.Feature, lon, lat, reach float64) bool {
	shrink := math.Cos(lat * math.Pi / 180)
	for _, f := range features {
		for path := range f.Paths() {
			for i := 1; i < len(path); i++ {
				a, b := path[i-1], path[i]
				if min(a.Y, b.Y) > lat+reach || max(a.Y, b.Y) < lat-reach || min(math.Abs(a.X), math.Abs(b.X)) > 179.999 || max(a.Y, b.Y) < -89.9 {
					continue // it is far away, or is only where the world was cut open
				}
				x, y, dx, dy := math.Remainder(a.X-lon, 360)*shrink, a.Y-lat, (b.X-a.X)*shrink, b.Y-a.Y
				along := min(max(-(x*dx+y*dy)/(dx*dx+dy*dy), 0), 1)
				if math.Hypot(x+along*dx, y+along*dy) < reach {
					return true
				}
			}
		}
	}
	return false
}

// String describes the basemap.
func (b *BaseLayers) String() string {
	return "Land, lakes, rivers, borders and towns from Natural Earth, at 1:50 million"
}
