package track

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"spoor/lib/table"
)

// plainFox is the file that the other spellings must equal.
const plainFox = `id,timestamp,lon,lat
Füchsin,2022-03-13 06:00:00,13.1,52.87
Füchsin,2022-03-13 07:00:00,13.11,52.88
Füchsin,2022-03-13 08:00:00.5,13.12,52.86
`

func wantPlainFox(t *testing.T, tracks Tracks, err error) {
	t.Helper()
	if err != nil || len(tracks) != 1 {
		t.Fatalf("got %v, %v", tracks, err)
	}
	if fault := differenceOfFixes(tracks[0], mustReadText(t, plainFox)[0], 1e-6); fault != "" || tracks[0].Report.Warnings != nil {
		t.Error(fault, tracks[0].Report.Warnings)
	}
}

func readText(t *testing.T, text string, options ...ReadOptions) (Tracks, error) {
	return ReadTracksFrom(t.Context(), strings.NewReader(text), "fox.csv", options...)
}

func TestAFileSavedAnotherWayGivesTheSameTrack(t *testing.T) {
	encoded := func(e encoding.Encoding, text string) string {
		out, _ := e.NewEncoder().String(text)
		return out
	}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plainFox) }
	lines := strings.SplitAfter(plainFox, "\n")
	for name, text := range map[string]string{
		"byte-order mark":  "\ufeff" + plainFox,
		"UTF-16":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(",", "\t", "\n", "\r\n")),
		"UTF-16, unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plainFox),
		"Windows-1252":     encoded(charmap.Windows1252, plainFox),
		"loose accent":     strings.Replace(plainFox, "ü", "u\u0308", 1),
		"NUL after a name": strings.Replace(plainFox, "Füchsin", "Füchsin\x00", 1),
		"CR alone":         swap("\n", "\r"),
		"decimal commas":   "sep=;\n" + swap(",", ";", ".", ","),
		"quoted commas":    `"` + strings.TrimSuffix(swap(",", `","`, ".", ",", "\n", "\"\n\""), `"`),
		"spaces":           swap(",", " , "),
		"title":            "\"Fox\" study; date, lat and lon follow\n,,,\n\n" + swap("\nF", "\n,,,\n\nF"),
		"units row":        lines[0] + ",UTC,degrees_east,degrees_north\n" + strings.Join(lines[1:], ""),
		"joined files":     lines[0] + lines[3] + "\ufeff" + plainFox + "# end\nTotal,,39.33,158.61\n\x1a",
		"R's write.table":  "\"id\" \"timestamp\" \"lon\" \"lat\"\n" + strings.NewReplacer("Füchsin,", `"1" "Füchsin" "`, ",13", `" 13`, ",", " ").Replace(strings.Join(lines[1:], "")),
		"R's names":        swap("id,", "individual.local.identifier,", "lon,lat", "LOCATION.LONG,Location_Lat"),
		"note with breaks": swap("lat\n", "lat,note\n", "52.87", "52.87,\"one, \"\"two\"\"\nthree\"", "52.88", `52.88,5" of snow`),
		"minutes":          swap("13.1,52.87", `13°06'00"E,N 52° 52.2'`),
		"row numbers":      "id,collar,timestamp,lon,lat\n1," + lines[1] + "2," + lines[2] + "3," + lines[3],
	} {
		t.Run(name, func(t *testing.T) {
			tracks, err := readText(t, text)
			wantPlainFox(t, tracks, err)
		})
	}
}

func TestTimesInAnySpelling(t *testing.T) {
	const want = "2022-03-13T18:05:09Z"
	for _, c := range []struct {
		header, cells string
		options       ReadOptions
	}{
		{header: "timestamp", cells: "2022-03-13T18:05:09Z"},
		{header: "timestamp", cells: "2022/3/13 20:05:09 +0200"},
		{header: "timestamp", cells: "2022-03-13 14:35:09-03:30"},
		{header: "timestamp", cells: "2022-03-13 19:05:09 CET"},
		{header: "timestamp", cells: "2022-03-13 21:05:09 Africa/Nairobi"},
		{header: "timestamp", cells: "3/13/22 6:05:09 PM"},
		{header: "timestamp", cells: "13.03.22 18.05.09"},
		{header: "timestamp", cells: `"Sunday, March 13th, 2022 6:05:09 p.m."`},
		{header: "timestamp", cells: "Sun Mar 13 19:05:09 GMT+0100 2022"},
		{header: "timestamp", cells: "13MAR2022:18:05:09"},
		{header: "timestamp", cells: "13. März 2022 18:05:09"},
		{header: "timestamp", cells: "20220313T180509Z"},
		{header: "timestamp", cells: "20220313180509"},
		{header: "timestamp", cells: "1647194709"},
		{header: "timestamp", cells: "1647194709000"},
		{header: "timestamp", cells: "44633.75358"},
		{header: "timestamp", cells: "44633.753576388889"},
		{header: "t", cells: "1647194709"},
		{header: "t_,date,hour", cells: "2022-03-13 18:05:09,2022-03-13,18"},
		{header: "Date,Time", cells: "13/03/2022,18:05:09"},
		{header: "Time,Date", cells: "180509,20220313"},
		{header: "date,time", cells: "44633,0.753576389"},
		{header: "date,time", cells: "2022-03-13 00:00:00,1899-12-31 18:05:09"},
		{header: "Date,Time (UTC+2)", cells: "2022-03-13,20:05:09"},
		{header: "LMT_Date,LMT_Time,UTC_Date,UTC_Time", cells: "14.03.2022,03:05:09,13.03.2022,18:05:09"},
		{header: "timestamp,timestamp_utc", cells: "2022-03-13 19:05:09,2022-03-13 18:05:09"},
		{header: "year,month,day,hour,minute,second", cells: "2022,3,13,18,5,9"},
		{header: "date,time,half", cells: "2022-03-13,6:05:09,PM"},
		{header: "AM/PM,timestamp", cells: "p.m.,2022-03-13 06:05:09"},
		{header: "timestamp,survey", cells: "2022-03-13 18:05:09,AM"},
		{header: "year,month,day,hour,minute,second,ampm", cells: "22,3,13,6,5,9,pm"},
		{header: "Date,Time (s)", cells: "2022-03-13,65109"},
		{header: "Date,Time [min]", cells: "2022-03-13,1085.15"},
		{header: "Date,Time (h)", cells: "2022-03-13,18.08583333"},
		{header: "Date,Time (hours)", cells: "2022-03-13,180509"},
		{header: "Date,Time (h)", cells: "2022-03-13,0.753576389"},
		{header: "date,hour", cells: "2022-03-13,18.08583333"},
		{header: "Timestamp (Africa/Nairobi)", cells: "2022-03-13 21:05:09"},
		{header: "Timestamp (yyyy/mm/dd)", cells: "2022/03/13 18:05:09"},
		{"Time (CST)", "2022-03-14 02:05:09", ReadOptions{Zone: "Asia/Shanghai"}},
		{header: "Year,Julianday,Hour,Minute,Second,FixTime", cells: "22,72,18,5,9,45"},
		{"timestamp", "2022-03-13 13:05:09", ReadOptions{Zone: "America/Chicago"}},
		{"timestamp", "2022-03-13 13:05:09 CDT", ReadOptions{Zone: "Europe/Paris"}},
		{"timestamp", "2022-03-14 02:05:09 CST", ReadOptions{Zone: "Asia/Shanghai"}},
		{"timestamp", "2022-03-13 21:05:09", ReadOptions{Zone: "UTC+3"}},
		{"timestamp", "22-03-13 18:05:09", ReadOptions{DateOrder: "ymd"}},
		{"when", "09s05m18h 13|03|2022", ReadOptions{Time: "when", TimeLayout: "%Ss%Mm%Hh %d|%m|%Y"}},
		{"Tag,Uhr", "2022 072,18:05:09", ReadOptions{Date: "tag", Time: "uhr", TimeLayout: "2006 002", Animal: "a"}},
	} {
		tracks, err := readText(t, c.header+",lon,lat\n"+c.cells+",10,50\n", c.options)
		if err != nil {
			t.Errorf("%s: %v", c.cells, err)
		} else if got := tracks[0].Time(0).Format(time.RFC3339Nano); got != want || tracks[0].Elapsed {
			t.Errorf("%s: got %s", c.cells, got)
		}
	}
}

func TestAShortYearInItsOwnColumnMayBeOfTheLastCentury(t *testing.T) {
	track := mustReadText(t, "year,month,day,lon,lat\n99,12,31,10,50\n0,1,1,10,50\n01,1,2,10,50")[0]
	if got := fmt.Sprint(track.Time(0).Year(), track.Time(1).Year(), track.Time(2).Year()); got != "1999 2000 2001" {
		t.Errorf("the years are %s", got)
	}
}

func TestOrdinaryTitlesAndRemarksGiveNoWarning(t *testing.T) {
	for _, head := range []string{"Time zone: UTC\ntime", "Timezone,GMT+00:00\ntime", "UTC offset: 0\ntime", "Time zone: MST\nTime (UTC)", "time (ISO)"} {
		if warnings := mustReadText(t, head+",lon,lat\n2022-03-13 06:00,10,50")[0].Report.Warnings; len(warnings) > 0 {
			t.Errorf("%q: %q", head, warnings)
		}
	}
}

// Whatever the dates and their spelling, the result is right or is a refusal.
func TestDayAndMonthAreNeverSwapped(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		layout := rapid.SampledFrom([]string{"02/01/2006 15:04", "1/2/2006 3:04 PM", "02.01.06 15:04", "01-02-06 15:04", "06/01/02 15:04", "2 Jan 2006 15:04"}).Draw(rt, "layout")
		first, step := 60*rapid.Int64Range(2e7, 3e7).Draw(rt, "minute"), 3600*rapid.Int64Range(1, 72).Draw(rt, "hours")
		text, want := "time,x,y\n", []float64{}
		for i := range rapid.Int64Range(1, 8).Draw(rt, "fixes") {
			text += time.Unix(first+i*step, 0).UTC().Format(layout) + ",500,600\n"
			want = append(want, float64(first+i*step))
		}
		if tracks, err := readText(t, text); err == nil && !slices.Equal(tracks[0].T, want) || err != nil && !strings.Contains(err.Error(), "DateOrder") {
			rt.Fatalf("%s gave %v, %v", text, tracks, err)
		}
	})
}

func TestTheRepeatedHourIsSettledByOrderOrOption(t *testing.T) {
	night := func(clocks ...string) string {
		return "time,x,y\n2021-10-31 " + strings.Join(clocks, ",500,600\n2021-10-31 ") + ",500,600\n"
	}
	berlin := ReadOptions{Zone: "Europe/Berlin"}
	if got := mustReadText(t, night("01:30", "02:00", "02:30", "02:00", "02:30", "03:00"), berlin)[0].Intervals(); !slices.Equal(got, slices.Repeat([]float64{1800}, 5)) {
		t.Errorf("intervals %v", got)
	}
	if _, err := readText(t, night("00:30", "02:30", "04:30"), berlin); err == nil || !strings.Contains(err.Error(), "RepeatedHour") {
		t.Errorf("got %v", err)
	}
	berlin.RepeatedHour = "second"
	if got := mustReadText(t, night("00:30", "02:30", "04:30"), berlin)[0].Intervals(); !slices.Equal(got, []float64{3 * table.Hour, 2 * table.Hour}) {
		t.Errorf("intervals %v", got)
	}
}

func TestRefusalsNameThePlaceAndTheWayOut(t *testing.T) {
	const head = "id,timestamp,lon,lat\n"
	for _, c := range []struct {
		text, want string
		options    ReadOptions
	}{
		{text: "", want: "is empty"},
		{text: head, want: "no rows"},
		{text: "a,2022-03-13,10,50\na,2022-03-14,10,50", want: "no header"},
		{text: "id,timestamp,lon,depth\na,2022-03-13,10,5", want: `no latitude column to go with "lon"`},
		{text: "id,lon,lat\na,10,50", want: "ReadOptions.Time"},
		{text: "title\n\n" + head + "a,2022-03-13,10,50\n\na,2022-03-14,10,95.6", want: `fox.csv, row 6, column "lat": 95.6 is not a latitude`},
		{text: head + "a,2022-03-13,400,50", want: "not a longitude"},
		{text: head + "a,2022-03-13,680150,7342800", want: `X: "lon"`},
		{text: head + "a,2022-03-13,ten,50", want: `"ten" is not a coordinate`},
		{text: head + "a,2022-03-13,10,5,50,2", want: "6 cells but the header has 4"},
		{text: head + "a,2022-03-13,10,50\n\"a,2022-03-14,10,50\na,2022-03-15,10,50\n", want: "row 3: a quotation mark"},
		{text: head + "a,2022-03-13,,\na,2022-03-14,0,0", want: "all of its 2 rows were dropped"},
		{text: head + "a,13/03/2022,10,50\na,03/14/2022,10,50", want: "other way round"},
		{text: head + "a,2020051312,10,50\na,2020051313,10,50", want: `"%Y%m%d%H"`},
		{text: head + "a,1305131230,10,50\na,1305131300,10,50", want: `"%y%m%d%H%M"`},
		{text: "date,hour,lon,lat\n2022-03-13,6.30,10,50", want: "hours and minutes or decimal hours"},
		{text: "Date,Time (min),lon,lat\n2022-03-13,1500,10,50", want: "not a time of day in minutes"},
		{text: "t,lat,N/S,lon,E/W\n0,50,N,9,O", want: `"O" is neither east nor west`},
		{text: head + "a,13/03/2022,10,50\na,2022-04-03,10,50", want: "one layout"},
		{text: head + "a,44633,10,50\na,14/03/2022,10,50", want: "one layout"},
		{text: head + "a,2022-02-30,10,50", want: "not a date in the calendar"},
		{text: head + "a,22/03/13,10,50\na,22/03/14,10,50", want: "first or last"},
		{text: head + "a,18:05:09,10,50", want: "spreadsheet"},
		{text: head + "a,1.64719E+09,10,50", want: "spreadsheet"},
		{text: head + "a,#######,10,50", want: "spreadsheet"},
		{text: head + "a,3/13/2022 6:00,10,50\na,3/13/2022 6:00,10,51\na,3/13/2022 6:00,10,52\na,3/13/2022 6:00,10,53", want: "cut the times short"},
		{text: head + "a,60,10,50", want: "TimeLayout"},
		{text: head + "a,2022-03-13 06:00 CST,10,50", want: "ReadOptions.Zone"},
		{text: "t,x,y\n0,\"680,150\",\"734,280\"", want: "ReadOptions.Decimal"},
		{text: "day,hour,x,y\n1,2,3,4", want: "ReadOptions.Time"},
		{text: "day,time,x,y\n1,06:00,3,4", want: "cannot be joined"},
		{text: "t,lon,lat,lat\n0,10,50,51", want: "two columns"},
		{text: "t,x,y,utm-zone\n0,500000,1,35\n1,500000,1,36", want: "hemisphere"},
		{text: "<kml></kml>", want: "not GPX"},
		{text: "\xd0\xcf\x11\xe0", want: "save it as .xlsx"},
		{head + "a,2022-03-27 02:30,10,50", "went forward", ReadOptions{Zone: "Europe/Berlin"}},
		{"t,x,y,utm-zone\n0,500000,1,35\n1,500000,1,36", "hemisphere", ReadOptions{CRS: "UTM 35N"}},
		{text: "t,x,y\n\"1,500\",1,2", want: "ReadOptions.Decimal"},
		{plainFox, "not known", ReadOptions{Zone: "Mars/Olympus"}},
		{plainFox, `no column "wolf", which ReadOptions.ID names`, ReadOptions{ID: "wolf"}},
		{"t,lon,lat,x,y\n0,10,50,500000,0", "is not in EPSG:32632", ReadOptions{CRS: "UTM 32N"}},
	} {
		if _, err := readText(t, c.text, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestDoubtfulReadingsAreWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		"Local time,lon,lat\n2022-03-13 06:00,10,50":                   "ReadOptions.Zone",
		"Time (CST),lon,lat\n2022-03-13 06:00,10,50":                   "ReadOptions.Zone",
		"Date/Time [Pacific],lon,lat\n2022-03-13 06:00,10,50":          "ReadOptions.Zone",
		"time,lon,lat\nlocal,deg,deg\n2022-03-13 06:00,10,50":          "ReadOptions.Zone",
		"Time zone:,GMT-7\ntime,lon,lat\n2022-03-13 06:00,10,50":       "Time zone: GMT-7",
		"time,lon,lat,shift\n2022-03-13 06:00,10,50,PM":                `name it "AM/PM"`,
		"time,lon,lat\n1970-01-01 00:00,10,50\n2022-03-13 06:00,10,50": "no fix between 1970",
		"time,lon,lat\n2099-03-13 06:00,10,50":                         "in the future",
		"time,lon,lat\n2022-03-13 06:00,10,50\n2022-03-13 07:00,1,50":  "faster than any animal",
		"time,x,y\n2022-03-13,10.1,50.1\n2022-03-14,10.2,50.2":         "look like degrees",
		"kudu_id,t,x,y\na,0,1,1\na,1,1,1\nb,2,1,1":                     `ID: "kudu_id"`,
		"id,t,x,y\nAda,0,1,1\nAda,1,1,1\nada,2,1,1":                    "differ only in case",
		"id,t,x,y\nAda,0,1,1\nAda,1,1,1\nＡda.,2,1,1":                   "differ only in case",
		"date,hms,x,y\n2022-03-13,06:00,500,600":                       `Time: "hms"`,
		"t,x,y\n0,5,5\n1,0,0\n2,-5,9\n3,2,1":                           "row 3 is at 0/0",
		"t,x,y,id\n0,1,1,Cilla\n1,1":                                   "middle of row 3",
		"id,t,x,y\n\xc2\xe0\xe3\xe5,0,1,1":                             "ReadOptions.Encoding",
		"t,easting,northing,zone\n0,680150,7342800,35":                 "ReadOptions.CRS",
		"t,lon,lat\n0,-20,70\n1,-10,0\n2,20,-60":                       "distorts",
		"t,lon,lat,visible\n0,10,50,true\n1,10,50,perhaps\n2,10,50,no": "neither true nor false",
	} {
		if shown := mustReadText(t, text).String(); !strings.Contains(shown, "Warning: ") || !strings.Contains(shown, want) {
			t.Errorf("%q shows no warning with %q:\n%s", text, want, shown)
		}
	}
}

func TestEachDroppedRowIsCountedOnce(t *testing.T) {
	tracks := mustReadText(t, `animal_id,tag_id,timestamp,lon,lat,visible,import-marked-outlier,HDOP,lc,Temp [°C],sex
007,1,2022-03-13 01:00,190,50,TRUE,,NA,B,"4,5",f
007,1,2022-03-13 01:00,191,50,TRUE,,9,-1,"5,5",f
007,1,2022-03-13 02:00,10,999,FALSE,true,1,3,,f
007,1,2022-03-13 03:00,10,50,TRUE,1,1,3,,f
007,1,never,N/A,N/A,TRUE,,1,3,,f
007,1,2022-03-13 05:00,0.0,0,TRUE,,1,3,,f
,1,2022-03-13 06:00,10,50,TRUE,,1,3,,f
007,1,,10,50,TRUE,,1,3,,f
007,1,2022-03-13 00:00,192,50,,,error,?,,f
`)
	track, report := tracks[0], tracks[0].Report
	if want := (DroppedRows{1, 1, 1, 1, 1, 1, 1, 0}); report.Dropped != want || report.Rows != 9 || report.Kept != 2 {
		t.Errorf("got %+v", report)
	}
	temperature, err := track.Column("temp c")
	sex, _ := track.Text("Sex")
	if got := fmt.Sprint(track.ID, track.Lon, track.HDOP, track.ArgosClass, temperature, sex, err); got != "007[-168 -169] [NaN 9] [ A] [NaN 5.5] [f f] <nil>" {
		t.Errorf("got %s", got)
	}
	if _, err := track.Column("sex"); err == nil {
		t.Error("text was read as numbers")
	}
}

func TestPlanesAndCoordinateSystems(t *testing.T) {
	// By PROJ, 24°E 20°S is at these places in the two zones that meet there.
	twoZones := mustReadText(t, "t,utm-easting,utm-northing,utm-zone\n0,813926.320,7785705.974,34S\n1,186073.680,7785705.974,35K")[0]
	if twoZones.PathLength() > 0.01 || math.Abs(twoZones.Lon[0]-24)+math.Abs(twoZones.Lat[0]+20) > 1e-5 {
		t.Errorf("two zones: %v, %v", twoZones.Lon, twoZones.Lat)
	}
	for _, c := range []struct {
		text    string
		options ReadOptions
		want    string
	}{
		{text: "minute,east_km,north_km\n0,0,0\n2,1.5,-1", want: "[0 120] [0 1500] unknown"},
		{text: "t,x,y\n0,0,0\n1,52000,31000\n2,52400,31100\n3,52100,30800", want: "[1 2 3] [52000 52400 52100] unknown"},
		{text: "t,x,y,xy_crs\n0,4402300,3187650,unknown\n1,0,0,unknown", want: "[0 1] [4402300 0] unknown"},
		{text: "X,t,x,y\n1,0,700,800", want: "[0] [700] unknown"},
		{text: "X,x_,y_,t_\n1,700,800,0", want: "[0] [700] unknown"},
		{text: "X,t,X_coord,Y_coord\n1,0,700,800", want: "[0] [700] unknown"},
		{text: "t;x;y\n0;4.402.300;3.187.650,5\n1;0;0", want: "[0] [4402300] unknown"},
		{"t,x,y\n0,\"680,150\",\"734,280\"", ReadOptions{Decimal: "."}, "[0] [680150] unknown"},
		{"t,lon,lat,x,y\n0,10,50,7,8", ReadOptions{X: "x", Y: "y"}, "[0] [7] unknown"},
		{"t,lon,lat\n0,9,50", ReadOptions{CRS: "UTM 32N"}, "[0] [500000] EPSG:32632"},
		{"t,lon,lat\n0,50,110", ReadOptions{Lon: "lat", Lat: "lon"}, "[0] [0] +proj=aeqd +lat_0=50 +lon_0=110"},
		{"t,x,y\n0,9,50", ReadOptions{CRS: "EPSG:4326"}, "[0] [0] +proj=aeqd +lat_0=50 +lon_0=9"},
		{"t,x,y\n0,1001875.417,6446275.841", ReadOptions{CRS: "EPSG:3857"}, "[0] [0] +proj=aeqd +lat_0=50 +lon_0=9"},
		{text: "t,Easting (ft),Northing (ft)\n0,10000,5000", want: "[0] [3048] unknown"},
		{text: "t,x_ft,y_ft\n0,10000,5000", want: "[0] [3048] unknown"},
		{text: "t,x,y\nh,km,km\n2,1.5,2", want: "[7200] [1500] unknown"},
		{text: "t,lat,lon,Hemisphere\n0,1,9,South\n1,-1,9,South", want: "[0 1] [0 0] +proj=aeqd +lat_0=0 +lon_0=9"},
		{text: "t,lat,lon,Hemisphere\n0,50,9,South", want: "[0] [0] +proj=aeqd +lat_0=-50 +lon_0=9"},
		{text: "t,lat,lon\ns,degrees_north,degrees_west\n0,50,9", want: "[0] [0] +proj=aeqd +lat_0=50 +lon_0=-9"},
		{text: "t,lat (rad),lon_rad\n0,0.8726646259971648,0.15707963267948966", want: "[0] [0] +proj=aeqd +lat_0=50 +lon_0=9"},
		{text: "t,Lat deg,Lat min,Lon deg,Lon min,Lon sec\n0,-0,30,9,7,30", want: "[0] [0] +proj=aeqd +lat_0=-0.5 +lon_0=9.125"},
		{text: "t,lat,lat_min,lon\n0,50.5,50.25,9", want: "[0] [0] +proj=aeqd +lat_0=50.5 +lon_0=9"},
		{text: "t,LATITUDE,N/S,LONGITUDE,E/W\n0,50,S,9,W", want: "[0] [0] +proj=aeqd +lat_0=-50 +lon_0=-9"},
	} {
		track := mustReadText(t, c.text, c.options)[0]
		if got := strings.Replace(fmt.Sprintf("%v %.0f %v", track.T, track.X, track.Projection), "[-0]", "[0]", 1); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %s", c.text, got)
		}
	}
}
