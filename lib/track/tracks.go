package lib

import (
	"errors"
	"fmt"
	"strings"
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
		return nil, fmt.Errorf("there is no animal %q: there are no tracks at all", id)
	}
	return nil, fmt.Errorf("there is no animal %q; the animals are %s", id, quoteSome(tracks.IDs()))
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

// check is what a verb on several tracks calls first. It does not compare their projections.
func (tracks Tracks) check(minFixes int) error {
	if len(tracks) == 0 {
		return errors.New("there are no tracks; get some from lib.ReadTracks or lib.Dataset")
	}
	for _, track := range tracks {
		if err := track.check(minFixes); err != nil {
			return err
		}
	}
	return nil
}

// quoteSome lists names for a message, cutting a long list short.
func quoteSome(names []string) string {
	const most = 40
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%q", names[i])
	}
	list := strings.Join(quoted, ", ")
	if len(names) > most {
		list += fmt.Sprintf(" and %s more", formatCount(len(names)-most))
	}
	return list
}
