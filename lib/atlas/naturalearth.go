package atlas

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path"
	"strconv"

	"spoor/lib/geo"
	"spoor/lib/internal/download"
	"spoor/lib/internal/shape"
)

// BasemapFiles returns Natural Earth's files: land, small islands, lakes, rivers, borders and towns.
//
//spoor:support
func BasemapFiles() []download.File {
	const commit = "https://raw.githubusercontent.com/martynafford/natural-earth-geojson/0b9a6ceb0a7032713abd9460ac1e995a9c60cd1e/"
	file := func(name string, size int64, sum string) download.File {
		return download.File{Name: path.Base(name), URL: commit + name, Size: size, SHA256: sum}
	}
	return []download.File{
		file("50m/physical/ne_50m_land.json", 2764441, "943ca08a7f08a61fb6b583ae5ed44ae3072d9a3e242ed7fcc4b3b89bbdee2955"),
		file("10m/physical/ne_10m_minor_islands.json", 2021965, "9965a518d3da297f62c8b21a27722985dc16b8b2cc4383aab2617253fe2b9f14"),
		file("50m/physical/ne_50m_lakes.json", 911795, "eefade02355ffc5d48a6a001804fb28e01a56c12fe844af937307a00d0d1f62d"),
		file("50m/physical/ne_50m_rivers_lake_centerlines.json", 1259797, "8878c9b0dcf10c92b631408f92b599b320517561a3cc83f40e2024050255af5f"),
		file("50m/cultural/ne_50m_admin_0_boundary_lines_land.json", 942022, "8a56b3066716fe013eac9fffd93ca58a74f77c326e7f5733d8919abbade1c1b5"),
		file("50m/cultural/ne_50m_populated_places_simple.json", 1069421, "fdcae83611519d6b8137f8769a399d9ea97a9ce817642ae2689626ef7cc961ff"),
	}
}

// place is a feature of Natural Earth.
type place struct {
	geo.Feature `json:"-"`
	Name        string  `json:"name"`
	Population  float64 `json:"pop_max"`
}

// readPlaces reads one of BasemapFiles. Their checksums fix their layout, so it can go straight to
// each feature's parts, and need not check the polygons.
func readPlaces(data []byte) (places []place, err error) {
	for _, text := range bytes.Split(data, []byte(`"properties":`))[1:] {
		var p place
		properties, geometry, _ := bytes.Cut(text, []byte(`"geometry":`))
		kind, coordinates, found := bytes.Cut(geometry, []byte(`"coordinates":`))
		if !found {
			continue
		}
		if err := json.Unmarshal(bytes.TrimRight(properties, ", \r\n\t"), &p); err != nil {
			return nil, err
		}
		paths, err := readPaths(coordinates)
		switch {
		case err != nil:
			return nil, err
		case bytes.Contains(kind, []byte("Polygon")):
			for _, rings := range paths {
				rings.Orient()
			}
			p.Polygons = paths
		case bytes.Contains(kind, []byte("Line")):
			for _, line := range paths[0] {
				p.Lines = append(p.Lines, line)
			}
		default:
			p.Points = paths[0][0]
		}
		places = append(places, p)
	}
	return places, nil
}

// readPaths reads nested lists of coordinates. Between two points, two closing brackets begin a
// new path, and three a new group of paths.
func readPaths(text []byte) (groups []shape.Polygon, err error) {
	closed := 3
	for i := 0; text[i] != '}'; i++ {
		if c := text[i]; c == ']' {
			closed++
		} else if c == '-' || c >= '0' && c <= '9' {
			end := i + bytes.IndexByte(text[i:], ']')
			lon, lat, _ := bytes.Cut(text[i:end], []byte(","))
			x, errX := strconv.ParseFloat(string(bytes.TrimSpace(lon)), 64)
			y, errY := strconv.ParseFloat(string(bytes.TrimSpace(lat)), 64)
			if errX != nil || errY != nil {
				return nil, fmt.Errorf("%.40q is not a position", text[i:end])
			}
			if closed >= 3 {
				groups = append(groups, nil)
			}
			group := &groups[len(groups)-1]
			if closed >= 2 {
				*group = append(*group, nil)
			}
			last := &(*group)[len(*group)-1]
			*last, closed, i = append(*last, geo.Point{X: min(max(x, -180), 180), Y: min(max(y, -90), 90)}), 1, end
		}
	}
	return groups, nil
}
