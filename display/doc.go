// Package display draws lib's values as pictures that are ready for a paper.
//
// Every picture is a [Figure]. It shows itself in a notebook and saves as PNG, SVG or PDF. A
// function that only draws returns the figure alone, which carries its error; one that has to
// compute first takes a context, and returns an error beside the figure.
//
//	display.Map(cilla, ud).Title("Cilla").Save("cilla.pdf")
//
// [Map] overlays anything that has a place. [Chart] draws the columns of a frame, and [Plot],
// [Histogram] and [Boxes] draw plain numbers. [Panels] sets figures side by side. A plugin adds its own
// types with [RegisterPicture] and [RegisterLayer].
package display
