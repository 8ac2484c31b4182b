package result

import "spoor/lib/internal/fault"

// The causes of errors. Test for one with errors.Is, as in errors.Is(err, lib.ErrTooFewFixes).
// The error's own message gives the details, and the way out.
var (
	// ErrBadOption means that an option or an argument has a value that cannot be used.
	ErrBadOption = fault.ErrBadOption
	// ErrBadFile means that a file exists, but is damaged, ambiguous or of another kind.
	ErrBadFile = fault.ErrBadFile
	// ErrBadTrack means that a track is nil, or that its times or positions cannot be analysed.
	ErrBadTrack = fault.ErrBadTrack
	// ErrTooFewFixes means that a track is too short for the method.
	ErrTooFewFixes = fault.ErrTooFewFixes
	// ErrUnknownName means that there is no animal, column or data set with the given name.
	ErrUnknownName = fault.ErrUnknownName
	// ErrNoRange means that the method needs a model with a home range, and this model has none.
	ErrNoRange = fault.ErrNoRange
	// ErrTooLarge means that the input or the result would pass one of spoor's limits of size.
	ErrTooLarge = fault.ErrTooLarge
	// ErrNewerFile means that a file was saved by a newer release of spoor.
	ErrNewerFile = fault.ErrNewerFile
)
