package track

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"spoor/internal/shared"
)

func TestReadTracksHoldsEverySharedCase(t *testing.T) {
	for _, folder := range []string{"cases/tracks/", "cases/tracks-misread/"} {
		var cases []struct {
			File     string
			Mentions []string `json:"error_mentions"`
			Warning  []string `json:"or_warning_mentions"`
			Tracks   []struct {
				ID          string
				Fixes       int
				First, Last time.Time
				Path        float64 `json:"path_m"`
			}
		}
		shared.JSON(t, folder+"expected.json", &cases)
		// No reading can be sure of the unit, so these are right only with the option that their warning names.
		mended := map[string]ReadOptions{"wide_degrees.csv": {CRS: "EPSG:4326"}, "kilometres.csv": {Unit: "km"}}
		for _, c := range cases {
			t.Run(c.File, func(t *testing.T) {
				says := func(text any, words []string) bool {
					return slices.ContainsFunc(words, func(word string) bool {
						return strings.Contains(strings.ToLower(fmt.Sprint(text)), strings.ToLower(word))
					})
				}
				tracks, err := ReadTracks(shared.Path(t, folder+c.File))
				if c.File == "zipped_gis.kmz" { // the case allows a refusal, or reading the file properly
					if err != nil || len(tracks) != 1 || tracks[0].ID != "s9" || tracks[0].Len() != 4 || tracks[0].Duration() != 3*3600 || tracks[0].Lat[3] != 57.58596 {
						t.Fatalf("got %v, %v", tracks, err)
					}
					return
				}
				if c.Mentions != nil {
					if err == nil || !says(strings.ReplaceAll(err.Error(), c.File, ""), c.Mentions) {
						t.Fatalf("got %v, want a mention of one of %q", err, c.Mentions)
					}
					return
				}
				if options, ok := mended[c.File]; ok {
					if err != nil || !says(tracks[0].Warnings, c.Warning) {
						t.Fatalf("got %v, %v", tracks, err)
					}
					tracks, err = ReadTracks(shared.Path(t, folder+c.File), options)
				}
				if err != nil || len(tracks) != len(c.Tracks) {
					t.Fatalf("got %v, %v", tracks, err)
				}
				for k, want := range c.Tracks {
					got := tracks[k]
					if got.ID != want.ID || got.Len() != want.Fixes || !got.Time(0).Equal(want.First) || !got.Time(got.Len()-1).Equal(want.Last) ||
						!(math.Abs(got.PathLength()/want.Path-1) < 1e-3) || (got.Report.Warnings != nil) != (c.File == "offset_column.csv") {
						t.Errorf("got\n%v\nwith a path of %v; want %+v", got, got.PathLength(), want)
					}
				}
			})
		}
	}
}

// census lists each animal with its number of fixes.
func census(tracks Tracks) string {
	var parts []string
	for _, track := range tracks {
		parts = append(parts, fmt.Sprint(track.ID, ":", track.Len()))
	}
	return strings.Join(parts, " ")
}

func readFormatCase(t *testing.T, name string) Tracks {
	t.Helper()
	tracks, err := ReadTracks(shared.Path(t, "cases/formats/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return tracks
}

func TestAFormatsOwnRulesHold(t *testing.T) {
	for name, want := range map[string]string{
		"valid.csv": "A:4", "multi.geojson": "A:3 B:4", "featureid.geojson": "A:3 B:3", "unnamed.gpx": "unnamed 1:3 unnamed 2:3", "eobs.csv": "e:200", "ctmm-argos.rds": "pel:200",
	} {
		tracks := readFormatCase(t, name)
		if census(tracks) != want || tracks[0].Report.Warnings != nil {
			t.Errorf("%s: got %v", name, tracks)
		}
		checkSavedTracks(t, t.TempDir(), tracks)
	}
	if fault := differenceOfFixes(readFormatCase(t, "ctmm-argos.rds")[0], readFormatCase(t, "same-argos.csv")[0], 1e-6); fault != "" {
		t.Error(fault)
	}
	eobs := readFormatCase(t, "eobs.csv")[0]
	stated, err := eobs.Column("location-error-numerical")
	if err != nil || !slices.EqualFunc(stated, eobs.SemiMajor, func(sd, axis float64) bool { return axis == math.Sqrt2*sd }) {
		t.Errorf("got %v, %v", eobs.SemiMajor, err)
	}
}

func TestEveryStatedErrorIsUsed(t *testing.T) {
	// The semi-axes are given as standard deviations.
	for _, c := range [][3]string{
		{"x.sd,y.sd", "30,40", "40 30 0"},
		{"lc,X_SD (km),Y_SD (km)", "GL,4,3", "4000 3000 90"},
		{"lonerr,laterr", "0.1,0.01", "5560 1112 90"},
		{"COV.x.x,COV.x.y,COV.y.y", "1250,350,1250", "40 30 45"},
		{"VARX,VARY,COVXY", "1250,1250,-350", "40 30 135"},
		{"HDOP,VAR.xy", "2,900", "30"},
		{"location_error_numerical,eobs.horizontal.accuracy.estimate", ",12", "12"},
		{"GPS Horizontal Error,HDOP", "12,2", "12"},
		{"Accuracy (ft)", "100", "30"},
		{"coordinateUncertaintyInMeters", "12", "12"},
		{"smaj,smin,eor", "1414,0,20", "1000"},
		{"smaj,smin,eor,argos:error-radius", "0,0,0,1414", "1000"},
		{"Semi-major axis,Semi-minor axis,Orientation", "1414,141,20", "1000 100 20"},
		{"smaj,smin,eor,x.sd,y.sd", "1414,141,20,5,5", "1000 100 20"},
	} {
		track := mustReadText(t, "t,lon,lat,"+c[0]+"\n0,10,60,"+c[1])[0]
		got := ""
		if track.SemiMajor != nil {
			got = fmt.Sprintf("%.0f", track.SemiMajor[0]/math.Sqrt2)
		}
		if track.SemiMinor != nil {
			got += fmt.Sprintf(" %.0f %.0f", track.SemiMinor[0]/math.Sqrt2, track.Orientation[0])
		}
		if got != c[2] {
			t.Errorf("%s: got %q, want %q", c[0], got, c[2])
		}
	}
	// The x axis of this grid points north.
	if turned := mustReadText(t, "t,lon,lat,x,y,COV.x.x,COV.x.y,COV.y.y\n0,10,60,0,0,900,0,100\n99,10,60.01,1112,0,900,0,100")[0]; math.Abs(math.Sin(turned.Orientation[0]*math.Pi/180)) > 1e-9 {
		t.Errorf("the major axis points to %v", turned.Orientation)
	}
	const unknown = "t,lon,lat,fix error\n0,10,60,7"
	if report := mustReadText(t, unknown)[0].Report.String(); !strings.Contains(report, `"fix error", which were not used`) {
		t.Error(report)
	}
	if track := mustReadText(t, unknown, ReadOptions{ErrorSD: "fix error"})[0]; track.SemiMajor[0] != 7*math.Sqrt2 || track.Report.Skipped != nil {
		t.Error(track)
	}
	for _, name := range []string{"LQ", "ArgosQuality", "loc_qual", "Argos LC (new)", "class"} {
		if track := mustReadText(t, "t,lon,lat,"+name+"\n0,10,60,B\n0,10,60,LC2\n9,10,60,-1")[0]; fmt.Sprint(track.ArgosClass) != "[2 A]" {
			t.Errorf("%s: got %q", name, track.ArgosClass)
		}
	}
}

func TestUnreadableRowsAreRefusedOrCounted(t *testing.T) {
	lines := strings.SplitAfter(plainFox, "\n")
	for _, bad := range []string{
		"2022-03-13 09:00,ten,52", "2022-03-13 09:00,13,95", "2022-03-13 09:00,400,52", "soon,13,52", "2022-02-30 09:00,13,52", "44633,13,52", "#######,13,52", "2022-03-13 09:00,13,1,52,8",
	} {
		for _, at := range []int{1, 3} {
			text := strings.Join(slices.Insert(slices.Clone(lines), at, "Füchsin,"+bad+"\n"), "")
			if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), "SkipUnreadable") || !strings.Contains(err.Error(), fmt.Sprint("row ", at+1)) {
				t.Errorf("%s: got %v", bad, err)
			}
			tracks, err := readText(t, text, ReadOptions{SkipUnreadable: true})
			if wantPlainFox(t, tracks, err); tracks[0].Report.Dropped.Unreadable != 1 || tracks[0].Report.Rows != 4 {
				t.Errorf("%s: got %v", bad, tracks)
			}
		}
	}
	if _, err := readText(t, "t,lon,lat\n0,a,1\n1,b,1\n2,1,1", ReadOptions{SkipUnreadable: true}); err == nil || !strings.Contains(err.Error(), "2 of 3 rows") {
		t.Errorf("got %v", err)
	}
}

func TestDegreesAndKilometresUnderXAndYAreWarnedOf(t *testing.T) {
	for _, c := range []struct {
		x, y, step float64
		want       string
	}{
		{10, 50, 0.001, "degrees"}, {-9, -12, 3, "degrees"}, {170, -40, 5, "degrees"}, {35, 120, 0.1, "degrees"},
		{664, 5102, 0.3, "kilometres"}, {200, 4000, 70, "kilometres"}, {4300, 3400, 40, "kilometres"}, {0, 0, 30, "kilometres"},
		{664e3, 5102e3, 0.3, ""}, {0, 0, 900, ""}, {-3000, 1500, 800, ""},
	} {
		for _, layout := range []string{"date,x,y|2020-01-%d", "day,X,Y|%d"} {
			text, row, _ := strings.Cut(layout, "|")
			for i := range 9 {
				text += fmt.Sprintf("\n"+row+",%v,%v", 13+i, c.x+c.step*float64(i), c.y+c.step*float64(i%5))
			}
			got := strings.Join(mustReadText(t, text)[0].Warnings, "")
			if c.want == "" && got != "" || c.want != "" && !strings.Contains(got, "look like "+c.want) && (c.x != -9 || got == "") {
				t.Errorf("%+v: got %q", c, got)
			}
			if track := mustReadText(t, text, ReadOptions{Unit: "km"})[0]; track.X[0] != 1000*c.x || track.Report.Warnings != nil {
				t.Errorf("%+v in km: got %v", c, track)
			}
		}
	}
}

func TestAColumnOfZonesIsHonoured(t *testing.T) {
	for _, c := range [][2]string{
		{"time,GMT", "-4"}, {"Local time,UTC offset (h)", "-4.0"}, {"datetime,utc_offset", "-04:00"}, {"date_time,tz", "America/New_York"}, {"time,offset", "-0400"}, {"time,Time zone", "UTC-4"},
	} {
		if track := mustReadText(t, c[0]+",lon,lat\n2019-07-18 05:00,"+c[1]+",10,50")[0]; track.Time(0).Hour() != 9 {
			t.Errorf("%s: got %v", c[0], track)
		}
	}
	for header, warned := range map[string]bool{"timestamp,GMT": true, "time_utc,GMT": false} {
		if track := mustReadText(t, header+",lon,lat\n2019-07-18 05:00,-4,10,50")[0]; track.Time(0).Hour() != 5 || (track.Warnings != nil) != warned {
			t.Errorf("%s: got %v", header, track)
		}
	}
}

func TestALayoutInAColumnsNameIsUnderstood(t *testing.T) {
	for _, c := range [][2]string{
		{"date_dd_mm_yyyy,time_hh_mm_ss", "03/04/2012,01:12:00"}, {"Date (mm/dd/yyyy),Time (hh:mm)", "04/03/2012,01:12"}, {"Datum TT.MM.JJJJ,Uhrzeit", "03.04.2012,01:12"},
		{"DateTime_yyyy-mm-dd_HH:MM:SS_UTC", "2012-04-03 01:12:00"}, {"date_gps,time_gps", "2012-04-03,01:12"}, {"Data,Ora", "2012-04-03,01:12"}, {"Дата,Время", "2012-04-03,01:12"},
		{"dateYYMMDD,timeHHMM", "12/04/03,0112"},
	} {
		if got := mustReadText(t, c[0]+",lon,lat\n"+c[1]+",10,50")[0].Time(0).Format(time.DateTime); got != "2012-04-03 01:12:00" {
			t.Errorf("%s: got %s", c[0], got)
		}
	}
}
