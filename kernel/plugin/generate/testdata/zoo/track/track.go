// Package track holds fixes.
package track

import "errors"

type Unit float64

const Km Unit = 1000

var ErrEmpty = errors.New("the track is empty")

type Options struct{ Thin int }

type base struct{ Note string }

// Track is one animal's fixes.
type Track struct {
	base
	// X is in metres.
	X []float64
}

// Len counts the fixes.
func (t *Track) Len() int { return len(t.X) }

func (t *Track) fixes() int { return len(t.X) }

// Source can be implemented only by embedding.
type Source interface{ fixes() int }

func Count(source Source) int { return source.fixes() }
