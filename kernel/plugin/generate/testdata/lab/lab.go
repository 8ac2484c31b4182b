// Package lab is someone else's, and imports only the inner packages.
package lab

import (
	"spoor/kernel/plugin/generate/testdata/zoo/track"
	"spoor/kernel/plugin/generate/testdata/zoo/ud"
)

func Twice(t *track.Track) *track.Track { return &track.Track{X: append(t.X, t.X...)} }

func Same(grid ud.Grid) ud.Grid { return grid }
