package track

import "spoor/lib/geo"

// Locations returns the places of the fixes, so that the methods of [geo.Shapes] accept a track.
func (t *Track) Locations() ([]geo.Locations, error) { return Tracks{t}.Locations() }

// Locations returns the places of each track's fixes, so that the methods of [geo.Shapes] accept tracks.
func (tracks Tracks) Locations() ([]geo.Locations, error) {
	lists := make([]geo.Locations, len(tracks))
	for i, t := range tracks {
		err := t.Require(1)
		if err == nil {
			err = t.checkDegrees(1 + t.Len()/20_000)
		}
		if err != nil {
			return nil, err
		}
		lists[i] = geo.Locations{ID: t.ID, X: t.X, Y: t.Y, Lon: t.Lon, Lat: t.Lat, Projection: t.Projection}
	}
	return lists, nil
}

// Locations returns the places along the path, so that the methods of [geo.Shapes] accept a path.
func (p *Path) Locations() ([]geo.Locations, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	return geo.Locations{ID: p.ID, X: p.X, Y: p.Y, Projection: p.Projection}.Locations()
}
