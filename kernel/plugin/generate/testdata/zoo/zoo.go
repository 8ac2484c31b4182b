// Package zoo gathers the packages below it.
//
//spoor:fold
package zoo

import (
	"spoor/kernel/plugin/generate/testdata/zoo/track"
	"spoor/kernel/plugin/generate/testdata/zoo/ud"
)

type (
	Track  = track.Track
	Trail  = track.Track
	Source = track.Source
	Unit   = track.Unit
	// TrackOptions are the options of a [track.Track].
	TrackOptions = track.Options
	UD           = ud.UD
	UDOptions    = ud.Options
)

// Km is a kilometre.
const Km = track.Km

// ErrEmpty is the error for a track without fixes.
var ErrEmpty = track.ErrEmpty

// Fit estimates the range of a [*track.Track].
func Fit(track *Track, options ...UDOptions) (*UD, error) { return ud.Fit(track, options...) }

// Count returns the fixes of a source.
func Count(source Source) int { return track.Count(source) }
