// Package raster describes the habitat. A [Covariate] is anything that has a value at each place.
//
// [ReadRaster] reads a GeoTIFF or an ASCII grid, and [NewCovariate] makes a covariate from a function.
// [Extract] gives a covariate's values at the fixes of a track, whatever the coordinate systems of the
// two. The methods of a [Raster] crop it, resample it, derive slopes and means from it, and name its classes.
package raster
