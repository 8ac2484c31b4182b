package gis

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"os"
	"strconv"

	"spoor/internal/atomicfile"
)

// Each of these recognises a file that this package wrote, by how it begins.
var (
	ownGeoJSON   = atomicfile.Matching(`^\{"type":"FeatureCollection","features":\[\{"type":"Feature","properties":\{"animal":".*?,"bound":"estimate","area_m2":`)
	ownKML       = atomicfile.Matching(`^<\?xml.*\n<kml .*\n <Document>\n  <name>contours</name>\n  <Style id="estimate">`)
	ownDBF       = atomicfile.Matching(`(?s)^\x03\x64\x01\x01(.{0,16}` + dbfMark + `|.*?animal\x00.*?kind\x00.*?level\x00.*?bound\x00.*?area_m2\x00)`)
	ownASCIIHead = atomicfile.Matching(`^ncols \d+\nnrows \d+\nxllcorner \S+\nyllcorner \S+\ncellsize \S+\nNODATA_value -9999\n`)
	ownPRJ       = atomicfile.Matching(`^(PROJCS\["[^"]*",GEOGCS\["(WGS 84|unknown)"|GEOGCS\["[^"]*"),DATUM\["(WGS_1984",SPHEROID\["WGS 84",6378137,298.257223563\]\]|unknown")`)
)

// ownGeoTIFF recognises a TIFF that begins with a strip deflated at the fastest level. GDAL and
// other writers put a directory there, or deflate harder.
func ownGeoTIFF(file *io.SectionReader) bool {
	head := atomicfile.Head(file)
	return len(head) > 10 && bytes.HasPrefix(head, []byte("II*\x00")) && string(head[8:10]) == "\x78\x01"
}

// ownASCII recognises a grid of probabilities, since other programs write the same header.
func ownASCII(file *io.SectionReader) bool {
	const headerWords, rounding = 12, 1e-5
	if !ownASCIIHead(file) {
		return false
	}
	words, total := bufio.NewScanner(file), 0.0
	words.Split(bufio.ScanWords)
	for n := 0; words.Scan(); n++ {
		if n < headerWords {
			continue
		}
		p, err := strconv.ParseFloat(words.Text(), 64)
		if total += p; err != nil || p < 0 || total > 1+rounding {
			return false
		}
	}
	return math.Abs(total-1) <= rounding
}

// protectPRJ guards the .prj that a new file would replace or remove. It may be that of a user's
// layer of the same name in another format.
func protectPRJ(path string) error {
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return nil // it belongs to the file that is replaced
	}
	return atomicfile.Protect(sibling(path, ".prj"), "a coordinate system that spoor saved", ownPRJ)
}

// protectShapefile judges a shapefile by its table of attributes.
func protectShapefile(path string) error {
	const what = "part of a shapefile that spoor saved"
	table := sibling(path, ".dbf")
	if err := atomicfile.Protect(path, what, func(*io.SectionReader) bool {
		info, err := os.Stat(table)
		return err == nil && info.Size() > 0 && atomicfile.Protect(table, what, ownDBF) == nil
	}); err != nil {
		return err
	}
	if err := atomicfile.Protect(table, what, ownDBF); err != nil {
		return err
	}
	return protectPRJ(path)
}
