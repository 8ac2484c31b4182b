// Package geo ties x and y to places on Earth, and holds parks, coasts, rivers and fences.
//
// A [Projection] is a coordinate system: make one with [NewProjection] from an EPSG code, a UTM zone, a
// PROJ string or the text of a .prj file.
//
// [Shapes] are points, lines and polygons with attributes. Read them with [ReadShapes], or make them with
// [NewShape], [NewLine] or [NewPoints]. [Shapes.Contains] and [Shapes.Distance] relate them to the fixes of
// a track. [Shapes.Buffer], [Shapes.Union], [Shapes.Intersection] and [Shapes.Difference] make new shapes.
package geo
