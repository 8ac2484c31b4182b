package geo

import (
	"errors"
	"math"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
)

// Projection is a coordinate system: it ties x and y to longitude and latitude on WGS 84.
// It never changes once made. A nil *Projection means that the place on Earth is unknown, as for
// a simulated track; all methods accept it.
type Projection struct{ crs *geodesy.CRS }

// NewProjection reads a coordinate system: an EPSG code ("EPSG:32736"), a UTM zone ("UTM 36S",
// where N and S are hemispheres), a PROJ string, or well-known text such as a .prj file holds.
func NewProjection(definition string) (*Projection, error) {
	crs, err := geodesy.Parse(definition)
	if err != nil {
		return nil, fault.Mark(fault.ErrBadOption, err)
	}
	return &Projection{crs}, nil
}

// Known reports whether p is a coordinate system. It is false for nil.
func (p *Projection) Known() bool { return p != nil && p.crs != nil }

// FromLonLat projects a longitude and latitude in degrees. It returns NaN if p is nil.
func (p *Projection) FromLonLat(lon, lat float64) (x, y float64) {
	if !p.Known() {
		return math.NaN(), math.NaN()
	}
	return p.crs.Forward(lon, lat)
}

// ToLonLat returns the longitude (−180 to 180) and latitude of a point. It returns NaN if p is nil.
func (p *Projection) ToLonLat(x, y float64) (lon, lat float64) {
	if !p.Known() {
		return math.NaN(), math.NaN()
	}
	return p.crs.Inverse(x, y)
}

// Geographic reports whether x and y are themselves longitude and latitude, as a raster's may be.
// A track's never are.
func (p *Projection) Geographic() bool { return p.Known() && p.crs.Geographic() }

// Warning says why longitudes and latitudes near a point may be wrong by more than 10 m, and by how
// much, or returns "". The cause is an old datum, or a definition that names no datum. Tracks and
// rasters show the same warning themselves.
func (p *Projection) Warning(x, y float64) string { return WarningOver(p, []float64{x}, []float64{y}) }

// WarningOver is [Projection.Warning] for many points.
//
//spoor:support
func WarningOver(p *Projection, x, y []float64) string {
	if !p.Known() {
		return ""
	}
	return p.crs.Warning(x, y)
}

// SamplePoints returns nine points that are spread over an extent.
//
//spoor:support
func SamplePoints(e Extent) (x, y []float64) {
	for _, across := range []float64{0.01, 0.5, 0.99} {
		for _, up := range []float64{0.01, 0.5, 0.99} {
			x, y = append(x, e.West+across*(e.East-e.West)), append(y, e.South+up*(e.North-e.South))
		}
	}
	return x, y
}

// Equal reports whether two coordinate systems have the same definition, or are both unknown.
func (p *Projection) Equal(other *Projection) bool { return p.PROJ() == other.PROJ() }

// EPSG returns the code of the coordinate system, or 0 if it has none.
func (p *Projection) EPSG() int {
	if !p.Known() {
		return 0
	}
	return p.crs.EPSG()
}

// PROJ returns the definition as a PROJ string, which R's sf and terra read.
func (p *Projection) PROJ() string {
	if !p.Known() {
		return ""
	}
	return p.crs.PROJ()
}

// WKT returns the definition as well-known text (version 1), for a .prj file.
func (p *Projection) WKT() string {
	if !p.Known() {
		return ""
	}
	return p.crs.WKT()
}

// String returns the EPSG code if there is one, else the PROJ string.
func (p *Projection) String() string {
	if !p.Known() {
		return "unknown"
	}
	return p.crs.String()
}

// MarshalText writes the definition, so that a value that holds a Projection can be saved.
func (p *Projection) MarshalText() ([]byte, error) {
	if !p.Known() {
		return nil, errors.New("the Projection is empty; make one with lib.NewProjection, or use nil")
	}
	return []byte(p.crs.Definition()), nil
}

// UnmarshalText reads what MarshalText wrote.
func (p *Projection) UnmarshalText(text []byte) (err error) {
	p.crs, err = geodesy.Parse(string(text))
	return err
}

// FromSystem returns the Projection of a coordinate system that is parsed already.
//
//spoor:support
func FromSystem(crs *geodesy.CRS) *Projection { return &Projection{crs} }

// CheckMetres refuses a projection that a track cannot have.
//
//spoor:support
func CheckMetres(p *Projection) error {
	if !p.Known() || p.crs.Geographic() || p.crs.Unit() != 1 {
		return fault.Errorf(fault.ErrBadOption, "a track's x and y are metres, but the projection %s is not in metres; choose one that is, such as a UTM zone", p)
	}
	return nil
}

// System returns the coordinate system inside a Projection, or nil if it is unknown.
//
//spoor:support
func System(p *Projection) *geodesy.CRS {
	if !p.Known() {
		return nil
	}
	return p.crs
}
