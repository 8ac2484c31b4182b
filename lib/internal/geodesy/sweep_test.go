package geodesy

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spoor/internal/shared"
)

func runPROJ(t *testing.T, input, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		shared.Missing(t, program)
	}
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stdin, command.Env = strings.NewReader(input), append(os.Environ(), "PROJ_NETWORK=OFF")
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v", program, args, err)
	}
	return string(output)
}

// sweptCodes returns every EPSG code that is built in if SPOOR_LONG is set. Otherwise it returns a
// few of each datum that has a shift, and a sample of the rest.
func sweptCodes(t *testing.T) (codes []string) {
	t.Helper()
	listed := regexp.MustCompile(`(?m)^EPSG:\d+`).FindAllString(runPROJ(t, "", "projinfo", "--list-crs", "geographic_2d,projected"), -1)
	seen := map[helmert]int{}
	for _, code := range listed {
		c, err := Parse(code)
		if err != nil {
			continue
		}
		every := 40
		if c.needsShift {
			every = 10
		}
		if seen[c.datum.shift]++; os.Getenv("SPOOR_LONG") != "" || seen[c.datum.shift]%every == 1 || code == "EPSG:26701" {
			codes = append(codes, code)
		}
	}
	if len(codes) < 20 {
		t.Fatalf("only %d of PROJ's %d codes are built in", len(codes), len(listed))
	}
	return codes
}

func TestEachCodeIsAsAccurateAsItSays(t *testing.T) {
	t.Parallel()
	figure := regexp.MustCompile(`up to (\d+) m`)
	for _, code := range sweptCodes(t) {
		c, wkt := mustParse(t, code), runPROJ(t, "", "projinfo", "-q", "--single-line", "-o", "WKT2_2019", code)
		root, _, _ := parseNode("", wkt+"]", 0)
		box := root.find("BBOX")
		south, west, north, east := box.number(0, 0), box.number(1, 0), box.number(2, 0), box.number(3, 0)
		if east < west {
			east += 360
		}
		axis := root.find("AXIS")
		northFirst := c.Geographic() || strings.HasPrefix(axis.text(0), "northing")
		const side = 7
		var points [][2]float64
		var input strings.Builder
		for i := range side * side {
			x, y := c.Forward(Wrap(west+(east-west)*(float64(i%side)+0.1)/(side-0.8)), south+(north-south)*(float64(i/side)+0.1)/(side-0.8))
			if points = append(points, [2]float64{x, y}); northFirst {
				x, y = y, x
			}
			fmt.Fprintf(&input, "%.9f %.9f\n", x, y)
		}
		words := strings.Fields(runPROJ(t, input.String(), "cs2cs", "-f", "%.9f", code, "EPSG:4326"))
		for i, row := range slices.Collect(slices.Chunk(words, 3)) {
			wantLat, _ := strconv.ParseFloat(row[0], 64)
			wantLon, _ := strconv.ParseFloat(row[1], 64)
			x, y := points[i][0], points[i][1]
			lon, lat := c.Inverse(x, y)
			stated, _ := c.accuracy(lon, lat)
			if m := figure.FindStringSubmatch(c.Warning([]float64{x}, []float64{y})); m != nil {
				stated, _ = strconv.ParseFloat(m[1], 64)
			} else {
				stated = min(stated, shiftedAccuracy)
			}
			unshifted := *c
			unshifted.needsShift = false
			if ownLon, ownLat := unshifted.Inverse(x, y); c.needsShift && Distance(ownLon, ownLat, wantLon, wantLat) < 0.01 && stated < 100 {
				continue // PROJ has no shift for this place, and passes the degrees on as they are
			}
			if off := Distance(lon, lat, wantLon, wantLat); !(off <= stated) {
				t.Errorf("%s at %.2f, %.2f is %.1f m from cs2cs, and claims %.0f m", code, lon, lat, off, stated)
				break
			}
		}
	}
}

func TestADatumIsNotKnownByItsEllipsoid(t *testing.T) {
	const wgs84, grs80 = `"e",6378137,298.257223563`, `"e",6378137,298.257222101`
	for _, form := range []string{
		`GEOGCS["g",DATUM["%s",SPHEROID[%s]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]`,
		`GEOGCS["GCS_g",DATUM["D_%s",SPHEROID[%s]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`,
		`GEOGCRS["g",DATUM["%s",ELLIPSOID[%s,LENGTHUNIT["metre",1]]],CS[ellipsoidal,2],ANGLEUNIT["degree",0.0174532925199433]]`,
	} {
		for _, c := range [][3]string{
			{"Somewhere_2000", wgs84, "refused"}, {"Somewhere_2000", grs80, "refused"}, {"IG05 Intermediate Datum", grs80, "refused"},
			{"European_1950_ED77", `"e",6378388,297`, "refused"}, {"OSGB_1970_SN", `"e",6377563.396,299.3249646`, "refused"},
			{"WGS_1984", `"e",6378388,297`, "refused"}, {"unknown", wgs84, "warns"}, {"Unknown based on GRS80 ellipsoid", grs80, "warns"},
			{"ETRS_1989", grs80, "quiet"}, {"Hartebeesthoek_1994", wgs84, "quiet"}, {"Vietnam_2000", wgs84, "quiet"},
		} {
			text, got := fmt.Sprintf(form, c[0], c[1]), "quiet"
			if crs, err := Parse(text); err != nil {
				got = "refused"
			} else if crs.Warning([]float64{105}, []float64{18}) != "" {
				got = "warns"
			}
			if got != c[2] {
				t.Errorf("%s: %s, want %s", text, got, c[2])
			}
		}
	}
	for terms, warns := range map[string]bool{
		"+ellps=WGS84": true, "+ellps=GRS80": true, "+ellps=intl": true, "+a=6378245 +rf=298.3": true,
		"+datum=WGS84": false, "+datum=NAD83": false, "+ellps=GRS80 +towgs84=0,0,0": false, "+R=6371000": false, "": false,
	} {
		c := mustParse(t, "+proj=utm +zone=48 "+terms)
		for _, c := range []*CRS{c, mustParse(t, c.Definition())} {
			if warning := c.Warning([]float64{5e5}, []float64{2e6}); (warning != "") != warns {
				t.Errorf("%q warns %q", terms, warning)
			}
		}
	}
	aleutians := mustParse(t, "EPSG:26701")
	x, y := aleutians.Forward(-177, 56)
	if warning := aleutians.Warning([]float64{x}, []float64{y}); !strings.Contains(warning, "230 m") || math.IsNaN(x) {
		t.Errorf("EPSG:26701 warns %q", warning)
	}
}

// PROJ has no direct shift from these datums to WGS 84, so cs2cs misleads. In northern Chile it goes
// through the old datum PSAD56 (18 m), and given the epoch 0 it moves Australia back 2,020 years (137 m).
func TestRecentFramesAreWithinTwoMetres(t *testing.T) {
	onWGS84 := func(code string, lon, lat float64) (float64, float64) {
		return mustParse(t, runPROJ(t, "", "projinfo", "-q", "--single-line", "-o", "WKT2_2019", code)).Inverse(lon, lat)
	}
	// EPSG ties each SIRGAS-Chile to an international frame by a shift of 0, in a method that PROJ 9.1 cannot run.
	zeroTerm := regexp.MustCompile(`(translation|rotation|difference)",0,`)
	for code, frame := range map[string]string{"EPSG:8949": "EPSG:9014", "EPSG:9148": "EPSG:9015", "EPSG:9153": "EPSG:9015", "EPSG:20041": "EPSG:9000"} {
		steps := runPROJ(t, "", "projinfo", "-q", "-o", "WKT2_2019", "--hide-ballpark", "--spatial-test", "intersects", "-s", code, "-t", frame)
		if lon, lat := onWGS84(code, -69.5, -20.5); len(zeroTerm.FindAllString(steps, -1)) != 7 || Distance(lon, lat, -69.5, -20.5) > 0.1 {
			t.Errorf("%s gives %v, %v, and PROJ the steps %q", code, lon, lat, steps)
		}
	}
	var wantLon, wantLat float64
	_, err := fmt.Sscan(runPROJ(t, "-25 135 0 2025", "cs2cs", "-f", "%.9f", "EPSG:9309", "EPSG:4326"), &wantLat, &wantLon)
	if lon, lat := onWGS84("EPSG:9309", 135, -25); err != nil || !(Distance(lon, lat, wantLon, wantLat) < modernAccuracy) {
		t.Errorf("ATRF2014 gives %v, %v, and cs2cs %v, %v (%v)", lon, lat, wantLon, wantLat, err)
	}
}
