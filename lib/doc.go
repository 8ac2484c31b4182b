// Package lib holds spoor's movement models: reading tracks, fitting and comparing models, and
// estimating where an animal was and where it will range.
//
// Its conventions hold everywhere:
//
//   - Every float is in metres and seconds. [Minute], [Hour], [Day] and [Km] convert.
//   - Whatever can take long takes a context first, reports progress through it and stops with it.
//   - Options are one optional trailing struct, whose zero value is the default.
//   - Whatever is estimated is an [Estimate], with a 95% interval.
//   - Randomness takes a Seed. The same seed gives the same numbers on any number of cores.
//   - A result that should not be trusted says so in its Warnings.
package lib

//spoor:fold
//go:generate go run ./internal/generate
