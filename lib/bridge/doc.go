// Package bridge estimates where an animal was between its fixes, with Brownian and bivariate Gaussian
// bridges.
//
// [FitBridge] estimates how far the animal strays from the straight line between fixes, for the whole
// track or in a moving window. [Bridge.UD] turns that into a utilisation distribution.
package bridge
