//go:build go1.27

package rtype

// mapWords is the length of what a map's descriptor adds to the header.
const mapWords = 11
