package track

import (
	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
)

// Tracks is several animals' tracks. [ReadTracks] sorts them by ID.
type Tracks []*Track

// Get returns the track of one animal.
func (tracks Tracks) Get(id string) (*Track, error) {
	for _, track := range tracks {
		if track != nil && track.ID == id {
			return track, nil
		}
	}
	if len(tracks) == 0 {
		return nil, fault.Errorf(fault.ErrUnknownName, "there is no animal %q: there are no tracks at all", id)
	}
	return nil, fault.Errorf(fault.ErrUnknownName, "there is no animal %q; the animals are %s", id, words.Quote(tracks.IDs()))
}

// IDs returns the animals' IDs, in order.
func (tracks Tracks) IDs() []string {
	ids := make([]string, len(tracks))
	for i, track := range tracks {
		if track != nil {
			ids[i] = track.ID
		}
	}
	return ids
}

// Require returns an error if there are no tracks, or if [Track.Require] fails for one of them.
// It does not compare their projections.
func (tracks Tracks) Require(minFixes int) error {
	if len(tracks) == 0 {
		return fault.Errorf(fault.ErrBadTrack, "there are no tracks; get some from lib.ReadTracks or lib.Dataset")
	}
	for _, track := range tracks {
		if err := track.Require(minFixes); err != nil {
			return err
		}
	}
	return nil
}

// CheckOnePlane returns an error unless the tracks are valid and share one projection.
//
//spoor:support
func CheckOnePlane(tracks Tracks) error {
	if err := tracks.Require(1); err != nil {
		return err
	}
	for _, track := range tracks[1:] {
		if first := tracks[0]; track.Projection != first.Projection && !track.Projection.Equal(first.Projection) {
			return fault.Errorf(fault.ErrBadTrack, "%s is in the coordinate system %s and %s in %s; put them into one with Reproject",
				first.Name(), first.Projection, track.Name(), track.Projection)
		}
	}
	return nil
}

// Subject names the animals for a title.
//
//spoor:support
func Subject(tracks Tracks) string {
	if len(tracks) == 1 && tracks[0] != nil {
		return tracks[0].Name()
	}
	return words.Count(len(tracks)) + " tracks"
}

// Extent returns the smallest rectangle that holds all fixes.
func (tracks Tracks) Extent() geo.Extent {
	e := udgrid.NoExtent()
	for _, track := range tracks {
		for i := 0; track != nil && i < min(len(track.X), len(track.Y)); i++ {
			e = e.Union(udgrid.Extent{West: track.X[i], South: track.Y[i], East: track.X[i], North: track.Y[i]})
		}
	}
	return geo.Extent(e)
}
