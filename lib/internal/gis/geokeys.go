package gis

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"spoor/lib/internal/geodesy"
)

// The keys of GeoTIFF 1.1, and some of their values.
const (
	keyModelType         = 1024
	keyRasterType        = 1025
	keyGeographicCRS     = 2048
	keyProjectedCRS      = 3072
	keyProjectedCitation = 3073
	keyProjection        = 3074
	keyMethod            = 3075
	keyLinearUnit        = 3076
	keyFalseEasting      = 3082
	keyFalseNorthing     = 3083
	keyCentreLongitude   = 3088
	keyCentreLatitude    = 3089

	projectedModel  = 1
	geographicModel = 2
	pixelIsArea     = 1
	wgs84           = 4326
	metre           = 9001
	userDefined     = 32767
)

// GeoKeys describes a coordinate system. A value is a code (int), a float64, a slice of them or a string.
type GeoKeys map[uint16]any

// systemFields describes the raster's coordinate system.
func (r Raster) systemFields() []field {
	switch {
	case r.CRS != nil:
		return geoKeysOf(r.CRS).fields()
	case r.OfTracks:
		return []field{text(tagDescription, OfTracks)}
	case len(r.Keys) == 0:
		return nil
	}
	keys := maps.Clone(r.Keys)
	keys[keyRasterType] = pixelIsArea
	return keys.fields()
}

func codeKeys(code int, geographic bool) GeoKeys {
	if geographic {
		return GeoKeys{keyModelType: geographicModel, keyRasterType: pixelIsArea, keyGeographicCRS: code}
	}
	return GeoKeys{keyModelType: projectedModel, keyRasterType: pixelIsArea, keyProjectedCRS: code}
}

// WKTKeys describes a system by its well-known text.
func WKTKeys(wkt string) GeoKeys {
	return GeoKeys{keyModelType: userDefined, keyRasterType: pixelIsArea, keyProjectedCitation: "ESRI PE String = " + wkt}
}

// geoKeysOf describes a system by its EPSG code, or by its parameters if it is an azimuthal one on
// WGS 84, as a track's usually is. Any other goes as well-known text, in the key where GDAL and
// ArcGIS look for it.
func geoKeysOf(crs *geodesy.CRS) GeoKeys {
	if code := crs.EPSG(); code > 0 && code < userDefined {
		return codeKeys(code, crs.Geographic())
	}
	if azimuthal := azimuthalKeys(crs); azimuthal != nil {
		return azimuthal
	}
	return WKTKeys(crs.WKT())
}

// azimuthalKeys returns nil unless it can express every term of the system's PROJ string.
func azimuthalKeys(crs *geodesy.CRS) GeoKeys {
	methods := map[string]int{"+proj=laea": 10, "+proj=aeqd": 12}
	parameters := map[string]uint16{"+lon_0": keyCentreLongitude, "+lat_0": keyCentreLatitude, "+x_0": keyFalseEasting, "+y_0": keyFalseNorthing}
	keys := GeoKeys{keyModelType: projectedModel, keyRasterType: pixelIsArea, keyProjectedCRS: userDefined, keyProjection: userDefined, keyLinearUnit: metre}
	for _, key := range parameters {
		keys[key] = 0.0
	}
	for _, term := range strings.Fields(crs.PROJ()) {
		name, value, _ := strings.Cut(term, "=")
		number, err := strconv.ParseFloat(value, 64)
		switch {
		case methods[term] != 0:
			keys[keyMethod] = methods[term]
		case parameters[name] != 0 && err == nil:
			keys[parameters[name]] = number
		case term == "+datum=WGS84":
			keys[keyGeographicCRS] = wgs84
		case term != "+units=m" && term != "+no_defs":
			return nil
		}
	}
	if keys[keyMethod] == nil || keys[keyGeographicCRS] == nil {
		return nil
	}
	return keys
}

func (k GeoKeys) fields() []field {
	directory := []uint16{1, 1, 0, uint16(len(k))}
	var numbers []float64
	var texts string
	for _, key := range slices.Sorted(maps.Keys(k)) {
		switch value := k[key].(type) {
		case int:
			directory = append(directory, key, 0, 1, uint16(value))
		case float64:
			directory = append(directory, key, tagGeoDoubles, 1, uint16(len(numbers)))
			numbers = append(numbers, value)
		case []float64:
			directory = append(directory, key, tagGeoDoubles, uint16(len(value)), uint16(len(numbers)))
			numbers = append(numbers, value...)
		case string:
			directory = append(directory, key, tagGeoText, uint16(len(value)+1), uint16(len(texts)))
			texts += value + "|"
		}
	}
	fields := []field{shorts(tagGeoKeys, directory...)}
	if numbers != nil {
		fields = append(fields, doubles(tagGeoDoubles, numbers...))
	}
	if texts != "" {
		fields = append(fields, text(tagGeoText, texts))
	}
	return fields
}
