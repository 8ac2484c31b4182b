// Package track reads, checks, cuts and saves the fixes of tracked animals.
//
// Start with [ReadTracks], which reads a file as it came from the collar, Movebank or R. It returns
// [Tracks], with one [Track] for each animal. Methods such as [Track.Thin] return a new track and
// never change the old one. A [Path] is an estimate of where an animal was, as predictions return it.
package track
