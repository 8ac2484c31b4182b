// Package atlas supplies the backgrounds of maps.
//
// [Basemap] gives the world's coasts, lakes, rivers, borders and towns. [Tiles] gives a picture, such
// as a satellite image, from a tile server or an MBTiles file. display.Map draws both under its other layers.
package atlas
