package track

import (
	"context"
	"fmt"
	"math"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/trackio"
)

// Reproject returns the tracks with x and y in another projection. With nil they get an azimuthal
// equidistant one about their common centre, which suits tracks from separate files.
func (tracks Tracks) Reproject(to *geo.Projection) (Tracks, error) {
	if err := tracks.Require(1); err != nil {
		return nil, err
	}
	moved := make(Tracks, len(tracks))
	var centre geodesy.Centre
	for k, t := range tracks {
		copied, err := t.Slice(0, t.Len())
		if err == nil {
			copied.Lon, copied.Lat, err = copied.degrees()
		}
		if err != nil {
			return nil, err
		}
		if copied.Lon == nil {
			return nil, fault.Errorf(fault.ErrBadTrack, "%s has only x and y, so its place on Earth is unknown; set its Projection, or read it with ReadOptions.CRS", t.Name())
		}
		centre.Add(copied.Lon, copied.Lat)
		moved[k] = copied
	}
	if to == nil {
		crs, err := geodesy.Centred(centre.Point())
		if err != nil {
			return nil, err
		}
		to = geo.FromSystem(crs)
	}
	if err := geo.CheckMetres(to); err != nil {
		return nil, err
	}
	for _, t := range moved {
		t.Projection = to
		if err := trackio.Project(context.Background(), geo.System(to), t.Lon, t.Lat, t.X, t.Y); err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name(), err)
		}
		t.Warnings = Warnings(t)
	}
	return moved, nil
}

// Reproject returns the track with x and y in another projection, or with nil in an azimuthal
// equidistant one about its own centre.
func (t *Track) Reproject(to *geo.Projection) (*Track, error) {
	moved, err := Tracks{t}.Reproject(to)
	if err != nil {
		return nil, err
	}
	return moved[0], nil
}

// degrees returns the track's longitudes and latitudes: its own, else those that its projection
// gives, else nil.
func (t *Track) degrees() (lon, lat []float64, err error) {
	lon, lat = t.Lon, t.Lat
	if lon == nil && t.Projection.Known() {
		lon, lat = make([]float64, t.Len()), make([]float64, t.Len())
		for i := range lon {
			lon[i], lat[i] = t.Projection.ToLonLat(t.X[i], t.Y[i])
		}
	}
	for i := range lon {
		if !(math.Abs(lon[i]) <= 360 && math.Abs(lat[i]) <= 90) {
			return nil, nil, fault.Errorf(fault.ErrBadTrack, "%s, fix %d: longitude %v, latitude %v is not a place on Earth; check the track's Projection", t.Name(), i, lon[i], lat[i])
		}
	}
	return lon, lat, t.checkDegrees(1)
}
