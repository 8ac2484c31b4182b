package ud

import (
	"errors"
	"path/filepath"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/result"
)

var contourFormats = map[string]func(string, []gis.Feature) error{
	".geojson": gis.SaveGeoJSON, ".json": gis.SaveGeoJSON, ".shp": gis.SaveShapefile, ".kml": gis.SaveKML, ".gpkg": gis.SaveContourPackage,
}

// Save writes the distribution in the format that the path ends in:
//
//   - .tif or .asc: each cell's probability, as a GeoTIFF or an ESRI ASCII grid;
//   - .gpkg, .geojson, .shp or .kml: the 50% and 95% contours, as [Contours.Save] writes them;
//   - .spoor, or any ending that names no other format: everything, for [LoadUD].
//
// If it fails, a file that was there stays as it was.
func (u *UD) Save(path string) error {
	if err := u.Check(); err != nil {
		return err
	}
	raster := gis.Raster{West: u.West, South: u.South, CellX: u.Cell, CellY: u.Cell, Cols: u.Cols, Rows: u.Rows, Values: u.P, CRS: geo.System(u.Projection)}
	extension := strings.ToLower(filepath.Ext(path))
	switch extension {
	case ".tif", ".tiff":
		return raster.SaveGeoTIFF(path)
	case ".asc":
		return raster.SaveASCII(path)
	case ".png", ".svg", ".pdf":
		return fault.Errorf(fault.ErrBadOption, "cannot write %s: to save a picture, use display.Map(ud).Save", path)
	case ".csv", ".kmz", ".nc", ".grd", ".img", ".rds":
		return fault.Errorf(fault.ErrBadOption, "cannot write %s: a distribution saves as .tif, .asc, .gpkg, .geojson, .shp, .kml or .spoor", path)
	}
	if contourFormats[extension] == nil {
		return result.FormatOf[*UD]().Save(path, u)
	}
	contours, err := u.Contours()
	if err != nil {
		return err
	}
	return contours.Save(path)
}

// Save writes the contours as a GeoPackage, GeoJSON, a shapefile or KML, as the path ends in .gpkg,
// .geojson, .shp or .kml. Each contour is a feature, and so is each bound of its interval; their attributes are animal,
// kind, level, bound ("estimate", "low" or "high") and area_m2. GeoJSON and KML hold longitude and
// latitude, and so need a projection. A GeoPackage or a shapefile keeps that of the first contour.
func (cs Contours) Save(path string) error {
	save := contourFormats[strings.ToLower(filepath.Ext(path))]
	if save == nil {
		return fault.Errorf(fault.ErrBadOption, "cannot tell in which format to save %q; end the name in .gpkg, .geojson, .shp or .kml", path)
	}
	if len(cs) == 0 {
		return errors.New("there are no contours to save; get some from a distribution's Contours")
	}
	var features []gis.Feature
	for _, c := range cs {
		if err := c.Check(); err != nil {
			return err
		}
		features = append(features, c.feature("estimate", c.Area.Value, c.Polygons))
		if len(c.Low)+len(c.High) > 0 {
			features = append(features, c.feature("low", c.Area.Low, c.Low), c.feature("high", c.Area.High, c.High))
		}
	}
	return save(path, features)
}

// Save writes the contour, as [Contours.Save] does several.
func (c *Contour) Save(path string) error { return Contours{c}.Save(path) }

func (c *Contour) feature(bound string, area float64, polygons []Polygon) gis.Feature {
	f := gis.Feature{ID: c.ID, Kind: c.Kind, Level: c.Level, Bound: bound, Area: area, Name: c.Name() + " " + bound, CRS: geo.System(c.Projection)}
	for _, polygon := range polygons {
		f.Polygons = append(f.Polygons, polygon.shape())
	}
	return f
}
