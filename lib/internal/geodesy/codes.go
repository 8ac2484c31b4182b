package geodesy

import (
	_ "embed" // for the table of codes
	"fmt"
	"strconv"
	"strings"
)

// codeTable has one system a line: its code, its name and its PROJ string.
//
//go:embed codes.tsv
var codeTable string

// utmFamilies lists the runs of EPSG codes in which code − base is a UTM zone.
var utmFamilies = []struct {
	base, first, last int
	south             bool
	name, datum       string
}{
	{32600, 1, 60, false, "WGS 84", "+datum=WGS84"},
	{32700, 1, 60, true, "WGS 84", "+datum=WGS84"},
	{26900, 1, 23, false, "NAD83", "+ellps=GRS80"},
	{6329, 1, 19, false, "NAD83(2011)", "+ellps=GRS80"},
	{3147, 7, 10, false, "NAD83(CSRS)", "+ellps=GRS80"},
	{2944, 11, 13, false, "NAD83(CSRS)", "+ellps=GRS80"},
	{3144, 14, 16, false, "NAD83(CSRS)", "+ellps=GRS80"},
	{2941, 17, 21, false, "NAD83(CSRS)", "+ellps=GRS80"},
	{26700, 1, 22, false, "NAD27", "+datum=NAD27"},
	{25800, 28, 37, false, "ETRS89", "+ellps=GRS80"},
	{3012, 26, 37, false, "ETRS89 (N-E)", "+ellps=GRS80"},
	{3046, 51, 55, false, "JGD2000", "+ellps=GRS80"},
	{6637, 51, 55, false, "JGD2011", "+ellps=GRS80"},
	{23000, 28, 38, false, "ED50", "+datum=ED50"},
	{28300, 48, 58, true, "GDA94", "+ellps=GRS80"},
	{7800, 46, 59, true, "GDA2020", "+ellps=GRS80"},
	{31954, 11, 22, false, "SIRGAS 2000", "+ellps=GRS80"},
	{31960, 17, 25, true, "SIRGAS 2000", "+ellps=GRS80"},
}

// FromEPSG returns the coordinate system with an EPSG code, or with one of ESRI's.
func FromEPSG(code int) (*CRS, error) { return fromCode(strconv.Itoa(code)) }

func fromCode(number string) (*CRS, error) {
	if number == "900913" || number == "102100" { // older codes of web Mercator
		number = "3857"
	}
	code, name, definition := lookUp(number)
	if code == "" {
		return nil, fmt.Errorf("the coordinate system with code %s is not built in; give its PROJ string or well-known text instead", number)
	}
	c, err := parsePROJ(definition)
	if err != nil {
		return nil, err
	}
	c.code, c.name, c.datum.unnamed = code, name, false
	return c, nil
}

func lookUp(number string) (code, name, definition string) {
	n, _ := strconv.Atoi(number)
	for _, f := range utmFamilies {
		if zone := n - f.base; zone >= f.first && zone <= f.last {
			hemisphere, flag := "N", ""
			if f.south {
				hemisphere, flag = "S", " +south"
			}
			return "EPSG:" + strconv.Itoa(n), fmt.Sprintf("%s / UTM zone %d%s", f.name, zone, hemisphere),
				fmt.Sprintf("+proj=utm +zone=%d%s %s", zone, flag, f.datum)
		}
	}
	for line := range strings.Lines(codeTable) {
		if fields := strings.Split(strings.TrimSpace(line), "\t"); len(fields) == 3 && strings.HasSuffix(fields[0], ":"+number) {
			return fields[0], fields[1], fields[2]
		}
	}
	return "", "", ""
}

// EPSG returns the system's EPSG code, or 0 if it has none.
func (c *CRS) EPSG() int {
	code, _ := strconv.Atoi(strings.TrimPrefix(c.code, "EPSG:"))
	return code
}

// identify gives longitude and latitude and the UTM zones on WGS 84 their codes, however they were written.
func (c *CRS) identify() *CRS {
	if !c.datum.isWGS84() || c.unit != 1 {
		return c
	}
	switch zone, south := c.utmZone(); {
	case c.Geographic():
		c.code, c.name, _ = lookUp("4326")
	case zone > 0:
		c.code, c.name, _ = lookUp(strconv.Itoa(utmCode(zone, south)))
	}
	return c
}

// identifyOn also gives a code to a UTM zone on another datum, which only its name tells apart.
func (c *CRS) identifyOn(datumName string) *CRS {
	zone, south := c.utmZone()
	name := strings.NewReplacer("northamericandatum19", "nad", "northamerican19", "nad", "europeanterrestrialreferencesystem19", "etrs", "etrs19", "etrs",
		"geocentricdatumofaustralia19", "gda", "geocentricdatumofaustralia", "gda", "gda19", "gda", "european19", "ed", "nad19", "nad", "ensemble", "",
	).Replace(plainName(strings.TrimPrefix(datumName, "D_")))
	for _, f := range utmFamilies {
		if zone >= f.first && zone <= f.last && south == f.south && name == plainName(f.name) {
			if coded, err := FromEPSG(f.base + zone); err == nil && coded.PROJ() == c.PROJ() && !c.datum.unnamed {
				return coded
			}
		}
	}
	return c.identify()
}

func utmCode(zone int, south bool) int {
	if south {
		return 32700 + zone
	}
	return 32600 + zone
}

// UTM returns a zone of the Universal Transverse Mercator grid on WGS 84.
func UTM(zone int, south bool) (*CRS, error) {
	if zone < 1 || zone > 60 {
		return nil, fmt.Errorf("there is no UTM zone %d; they run from 1 to 60", zone)
	}
	return FromEPSG(utmCode(zone, south))
}

// utmZone returns the zone that the system's parameters are those of, or 0.
func (c *CRS) utmZone() (zone int, south bool) {
	p := c.params
	zone = int(p["lon_0"]+183) / 6
	if c.method != "tmerc" || zone < 1 || zone > 60 || p["lon_0"] != float64(6*zone-183) ||
		p["lat_0"] != 0 || p["k_0"] != 0.9996 || p["x_0"] != 5e5 || p["y_0"] != 0 && p["y_0"] != 1e7 {
		return 0, false
	}
	return zone, p["y_0"] != 0
}

// ParseZone reads a UTM zone such as "35S", "12 north" or "36K". N and S are hemispheres, as
// Movebank writes them; any other letter is a band of latitude.
func ParseZone(text string) (zone int, south bool, err error) {
	text = strings.TrimSpace(text)
	rest := strings.TrimLeft(text, "0123456789")
	zone, _ = strconv.Atoi(text[:len(text)-len(rest)])
	switch letters := strings.ToUpper(strings.TrimLeft(rest, " +")); {
	case zone < 1 || zone > 60:
	case letters == "":
		return 0, false, fmt.Errorf(`the UTM zone %q has no hemisphere, as in "%dN" or "%[2]dS"`, text, zone)
	case letters == "SOUTH" || len(letters) == 1 && strings.Contains("SCDEFGHJKLM", letters):
		return zone, true, nil
	case letters == "NORTH" || len(letters) == 1 && strings.Contains("NPQRTUVWX", letters):
		return zone, false, nil
	}
	return 0, false, fmt.Errorf(`%.40q is not a UTM zone, such as "35N" or "35S"`, text)
}
