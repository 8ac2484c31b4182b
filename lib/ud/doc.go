// Package ud holds utilisation distributions. A [UD] is the probability of finding an animal in each
// cell of a grid. Home ranges, bridges and habitat models all return one.
//
// [UD.Area] and [UD.Contours] measure a distribution, [Overlap] compares two, and [UD.Save] writes one
// for a GIS. [KDE] and [ConvexPolygon] are the conventional estimates, for comparison with older
// studies.
package ud
