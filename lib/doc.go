// Package lib is the one name that a notebook needs: it reads tracks, fits and compares movement
// models, and estimates where animals range, which habitat they select and how they behave.
//
//	tracks, err := lib.ReadTracks("buffalo.csv")
//	fit, err := lib.Fit(ctx, tracks[0], lib.OUF())
//	ud, err := lib.AKDE(ctx, fit)
//
// # Subjects
//
// Each subject is a package below this one, with its own overview and examples. lib repeats their
// names, so lib.Track and track.Track are one type. The main ones, in the order of an analysis, are:
//
//   - track reads, checks, cuts and saves fixes ([ReadTracks], [Diagnose]), and geo places them on Earth
//     and reads parks, coasts and fences ([ReadShapes]).
//   - movement fits movement models, and estimates home ranges and paths ([Fit], [AKDE], [Predict]).
//   - bridge fits Brownian bridges.
//   - ud measures and compares utilisation distributions ([UD], [Overlap]).
//   - herd goes from single animals to groups and populations ([HomeRanges], [Meta], [Proximity]).
//   - raster reads the habitat ([ReadRaster]). selection fits step- and resource-selection functions to
//     it ([FitSSF], [FitRSF]), and habitat fits Langevin diffusions and potential fields ([FitLangevin]).
//   - states tells behaviours apart ([FitStates], [MovePersistence]).
//   - regress has model formulas, and linear and generalised linear models ([Regress]).
//   - atlas gives the backgrounds of maps ([Basemap], [Tiles]).
//   - tag makes a path from a tag's sensors, and corrects it with GPS fixes ([DeadReckon], [Meld]).
//   - study has public and simulated data ([Dataset], [SimulatedHerd]).
//   - table has data frames ([Frame]). With result, it holds what all results share ([Estimate], [Table], [Result]).
//
// # Conventions
//
//   - Every float is in metres and seconds. [Minute], [Hour], [Day] and [Km] convert.
//   - A function that can take long takes a context first. It reports its progress there, and stops
//     when the context is cancelled.
//   - An estimated value is an [Estimate], with a 95% interval.
//   - Every [Result] shows itself as a table, has Param and Save, and opens again with [Load].
//   - If a result should not be trusted, its Warnings say why and what to do.
//   - An error names its cause and the way out. Test for causes such as [ErrTooFewFixes] with errors.Is.
//
// # Rules for options
//
//   - Options are one optional struct after the other arguments. Its zero value is the default.
//   - The location error that an analysis allows for is the field LocationError, a [LocationError].
//   - A coordinate system is the field CRS as text, and the field Projection as a *[Projection].
//   - A length of time is in seconds, as in 4 * lib.Hour, and never a time.Duration.
//   - Random numbers come from the field Seed. One seed gives the same numbers on any number of cores.
//
// Some structs also have an older field for the same thing, such as GPSError. It keeps its meaning,
// and giving both is an error.
package lib

//spoor:fold
//go:generate go run ./internal/generate
