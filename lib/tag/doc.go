// Package tag makes fine paths from the sensors of a tag.
//
// [ReadSensors] reads the accelerometer, magnetometer and depth. [DeadReckon] adds them up to a path,
// which is detailed but drifts. [Meld] corrects that path with GPS fixes, and gives its uncertainty.
package tag
