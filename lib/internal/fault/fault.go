// Package fault holds the causes of errors that callers can test for with errors.Is. Package result
// exports and documents them.
package fault

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
)

// The causes.
var (
	ErrBadOption   = errors.New("an option or an argument is not valid")
	ErrBadFile     = errors.New("the file cannot be read")
	ErrBadTrack    = errors.New("the track is not valid")
	ErrTooFewFixes = errors.New("there are too few fixes")
	ErrUnknownName = errors.New("nothing has that name")
	ErrNoRange     = errors.New("the model has no home range")
	ErrTooLarge    = errors.New("a limit of size is passed")
	ErrNewerFile   = errors.New("a newer spoor saved the file")
)

// Errorf is fmt.Errorf for an error that has a cause. The cause adds nothing to the message.
func Errorf(cause error, layout string, values ...any) error {
	return Mark(cause, fmt.Errorf(layout, values...))
}

// Mark gives an error a cause. It returns nil for nil.
func Mark(cause, err error) error {
	if err == nil {
		return nil
	}
	return marked{err, cause}
}

// Default gives an error a cause unless it has one already. An interrupt and a file that cannot be
// opened count as causes.
func Default(cause, err error) error {
	if _, has := errors.AsType[marked](err); has {
		return err
	}
	for _, other := range []error{context.Canceled, context.DeadlineExceeded, fs.ErrNotExist, fs.ErrPermission} {
		if errors.Is(err, other) {
			return err
		}
	}
	return Mark(cause, err)
}

type marked struct {
	error
	cause error
}

func (m marked) Unwrap() []error { return []error{m.error, m.cause} }
