// Package canvas is the drawing engine of package display. It knows nothing about animals.
//
// A [Panel] is a pair of axes, whose methods add marks in the data's own units, each with a [Pen]. A
// [Sheet] sets panels in a grid and renders them, with ticks and legends, as PNG, SVG or PDF. A
// [Sketch] turns the same marks into shapes for a browser.
package canvas
