package geodesy

import (
	"encoding/json"
	"math"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/internal/shared"
)

func init() { shared.SeedProperties() }

// recorded holds PROJ's answers, which testdata/record.py writes.
type recorded struct {
	Systems []struct {
		Name   string
		Points [][6]float64 // longitude, latitude, x, y, and the degrees that PROJ gets back
		WKT    []string
	}
	Geodesics [][5]float64
}

func loadRecorded(tb testing.TB) (r recorded) {
	data, err := os.ReadFile("testdata/proj.json")
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func mustParse(t *testing.T, text string) *CRS {
	t.Helper()
	c, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return c
}

func TestProjectionsAgreeWithPROJToAMillimetre(t *testing.T) {
	// Without its code, well-known text has to be read for its parameters.
	code := regexp.MustCompile(`,(AUTHORITY|ID)\[[^]]*\]`)
	worst := 0.0
	for _, system := range loadRecorded(t).Systems {
		own := mustParse(t, system.Name)
		if zone, _ := own.utmZone(); zone > 0 && mustParse(t, system.WKT[0]).EPSG() != own.EPSG() {
			t.Errorf("%s is not recognised in ESRI's spelling, which has no code", system.Name)
		}
		for _, text := range append(system.WKT, system.Name, own.PROJ(), own.WKT()) {
			c := mustParse(t, code.ReplaceAllString(text, ""))
			for _, p := range system.Points {
				x, y := c.Forward(p[0], p[1])
				lon, lat := c.Inverse(p[2], p[3])
				// The way back ends where it began, unless a datum's shift has dropped a height.
				end := p[:2]
				if c.needsShift {
					end = p[4:]
				}
				there, back := math.Hypot(x-p[2], y-p[3]), Distance(lon, lat, end[0], end[1])
				if worst = max(worst, there, back); !(there < 1e-3 && back < 1e-3) {
					t.Errorf("%s at %v: off by %g m, and %g m on the way back", text, p, there, back)
				}
			}
		}
	}
	t.Logf("largest difference: %.2g m", worst)
}

func TestDistancesAgreeWithPROJ(t *testing.T) {
	for _, g := range loadRecorded(t).Geodesics {
		if got := Distance(g[0], g[1], g[2], g[3]); !(math.Abs(got-g[4]) < 2e-4) {
			t.Errorf("%v: got %.5f", g, got)
		}
	}
}

func TestCentredProjectionComesBackAnywhere(t *testing.T) {
	lons, lats := rapid.Float64Range(-180, 180), rapid.Float64Range(-90, 90)
	rapid.Check(t, func(t *rapid.T) {
		lon0, lat0 := lons.Draw(t, "lon0"), lats.Draw(t, "lat0")
		lon, lat := lons.Draw(t, "lon"), lats.Draw(t, "lat")
		if rapid.Bool().Draw(t, "antipodal") {
			lon, lat = lon0+180+lon/100, max(-90, min(90, lat/100-lat0))
		}
		c, _ := Centred(lon0, lat0)
		lon2, lat2 := c.Inverse(c.Forward(lon, lat))
		if d := Distance(lon, lat, lon2, lat2); !(d < 1e-4) {
			t.Fatalf("came back %g m away", d)
		}
	})
}

func TestEverySystemReadsBackEqual(t *testing.T) {
	names := []string{"UTM 36S", "utm zone 12 north", "urn:ogc:def:crs:EPSG::25832", "+init=epsg:4326", "7855", "WGS84"}
	for line := range strings.Lines(codeTable) {
		if !strings.HasPrefix(line, "#") {
			names = append(names, strings.Fields(line)[0])
		}
	}
	for _, system := range loadRecorded(t).Systems {
		names = append(names, system.Name)
	}
	for _, name := range names {
		if c := mustParse(t, name); !reflect.DeepEqual(c, mustParse(t, c.Definition())) {
			t.Errorf("%s changed on the way through %s", name, c)
		}
	}
	if got := mustParse(t, "+proj=tmerc +lon_0=33 +k=0.9996 +x_0=500000 +y_0=10000000 +ellps=WGS84").EPSG(); got != 32736 {
		t.Errorf("UTM 36S by its parameters has code %d", got)
	}
}

func TestWhatCouldMovePointsIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"EPSG:99999":                       "not built in",
		"UTM 35":                           "hemisphere",
		"UTM 61N":                          "not a UTM zone",
		"+proj=robin":                      "not supported",
		"+proj=utm +zone=31 +pm=paris":     "+pm",
		"+proj=utm":                        "+zone",
		"+proj=aea +lat_1=30 +lat_2=-30":   "no projection",
		"+proj=laea +lat_0=100":            "lat_0",
		`PROJCS["cut",GEOGCS[`:             "cut short",
		`LOCAL_CS["site",UNIT["metre",1]]`: "neither",
		strings.Repeat("A[", 1000):         "malformed",
		`GEOGCS["Arc",DATUM["Arc_1960",SPHEROID["Clarke",6378249.145,293.465]]]`: "towgs84",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want a mention of %q", text, err, want)
		}
	}
}

func TestDistortionOfKnownMaps(t *testing.T) {
	if got := mustParse(t, "UTM 31N").Distortion(3, 40); math.Abs(got-0.0004) > 1e-7 {
		t.Errorf("on UTM's central meridian: %v", got)
	}
	if got := mustParse(t, "EPSG:3857").Distortion(3, 60); math.Abs(got-1) > 0.01 {
		t.Errorf("web Mercator at 60°: %v", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, system := range loadRecorded(f).Systems[:8] {
		f.Add(system.Name)
		f.Add(system.WKT[0])
		f.Add(system.WKT[2])
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Parse(text)
		if err != nil {
			return
		}
		c.Inverse(c.Forward(10, 50))
		if _, err := Parse(c.Definition()); err != nil {
			t.Errorf("%q does not read back: %v", c, err)
		}
	})
}
