// Package tag estimates a detailed path from the sensors of a tag and a few GPS fixes, by the methods
// of Liu (2017), "Statistical methods for big tracking data".
//
// Start with [ReadSensors], which reads the accelerometer, the magnetometer and the depth.
// [DeadReckon] turns them into a path that is detailed, but that drifts away from the true one.
// [Meld] corrects this path with the GPS fixes, and gives the uncertainty of each position.
// [Melding.Distance] then estimates how far the animal travelled.
//
// [Downscale], [Correct], [RandomWalk] and [Interpolate] are other ways to estimate the path, and
// [CrossValidate] shows which of them works best on your data. [FitGOU], [FitCHBB] and [FitCHGP] fit
// models whose behaviour changes during the trip.
package tag
