// Package geo ties x and y to places on Earth. A [Projection] is a coordinate system: make one with
// [NewProjection] from an EPSG code, a UTM zone, a PROJ string or the text of a .prj file.
package geo
