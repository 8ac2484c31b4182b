// Package ud holds ranges.
package ud

import "spoor/kernel/plugin/generate/testdata/zoo/track"

type Options struct{ Level float64 }

type unit = track.Unit

type base struct{ Cells int }

// Grid has no alias.
type Grid struct{ side int }

// UD is a range.
type UD struct {
	track.Options
	base
	Of *track.Track
}

// Area is that of the [track.Track] that [ud.Fit] was given.
func (u *UD) Area() unit { return unit(u.Of.Len()) * track.Km }

func (u *UD) Grid() Grid { return Grid{1} }

func (u *UD) Save() error { return track.ErrEmpty }

func Fit(t *track.Track, _ ...Options) (*UD, error) {
	if t.Len() == 0 {
		return nil, track.ErrEmpty
	}
	return &UD{track.Options{Thin: 2}, base{3}, t}, nil
}
