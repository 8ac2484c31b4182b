package track_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"spoor/lib"
)

func ExampleCorrelatedWalk() {
	walk, _ := lib.CorrelatedWalk(249, lib.WalkOptions{Correlation: 0.9, Scale: 2, Seed: 1})
	fmt.Println(walk.Len(), "fixes over", lib.Metres.Format(walk.PathLength()))
	// Output:
	// 249 fixes over 625 m
}

func ExamplePath_Track() {
	gps, _ := lib.NewTrack("seal", []float64{0, 100}, []float64{0, 400}, []float64{0, 300})
	path, _ := lib.Interpolate(gps, []float64{0, 25, 100})
	track, _ := path.Track()
	fmt.Println(track.ID, track.Intervals())
	// Output: seal [25 75]
}

const foxRows = `Name;Date;Time;Longitude;Latitude;HDOP;Temp
Ada;28.02.2022;22:00;13,118;52,871;1,2;4,5
Ada;28.02.2022;23:00;13,121;52,874;7,5;4,0
Ada;01.03.2022;00:00;0;0;;3,5
Ada;01.03.2022;01:00;13,126;52,873;1,1;3,5
Ada;01.03.2022;02:00;13,925;52,870;2,0;3,0
Ada;01.03.2022;03:00;13,124;52,868;1,4;2,5
Ada;04.03.2022;22:00;13,119;52,870;1,3;6,0
`

func exampleFox() *lib.Track {
	tracks, _ := lib.ReadTracksFrom(context.Background(), strings.NewReader(foxRows), "fox.csv")
	return tracks[0]
}

func ExampleReadTracks() {
	tracks, err := lib.ReadTracks("testdata/tracks/two.rda", lib.ReadOptions{Table: "fox"})
	fmt.Println(tracks.IDs(), tracks[0].Time(0), err)
	// Output: [Füchsin] 2022-03-13 06:00:00 +0000 UTC <nil>
}

func ExampleReadTrackFiles() {
	tracks, err := lib.ReadTrackFiles(context.Background(), []string{"testdata/tracks/*.rda"}, lib.ReadOptions{Table: "*"})
	fmt.Println(tracks.IDs(), tracks[0].Report.Dropped.SameTime, err)
	// Output: [Füchsin Rüde] 3 <nil>
}

func ExampleReadTracksFrom() {
	tracks, _ := lib.ReadTracksFrom(context.Background(), strings.NewReader(foxRows), "fox.csv")
	fmt.Println(tracks)
	// Output:
	// 1 track, 6 fixes
	// Animal  Fixes  First                Last                 Duration  Median interval
	// Ada     6      2022-02-28 22:00:00  2022-03-04 22:00:00  4 days    1 hour
	// Read 7 rows from fox.csv (UTF-8 text, separated by semicolons): 6 kept, 1 dropped (position 0/0: 1).
	// Columns: position from "Longitude", "Latitude"; time from "Date", "Time"; HDOP from "HDOP"; animal from "Name".
	// Times: day-month-year, as "28.02.2022", in UTC.
	// Other columns: "Temp".
	// Projection: +proj=aeqd +lat_0=52.8714 +lon_0=13.2555 +datum=WGS84 +units=m
}

func ExampleNewTrack() {
	track, _ := lib.NewTrack("own", []float64{0, 60, 120}, []float64{0, 30, 30}, []float64{0, 40, 100})
	fmt.Println(track.Len(), track.PathLength())
	// Output: 3 110
}

func ExampleTracks_Get() {
	_, err := lib.Tracks{exampleFox()}.Get("ada")
	fmt.Println(err)
	// Output: there is no animal "ada"; the animals are "Ada"
}

func ExampleTracks_Apply() {
	daily, _ := lib.Tracks{exampleFox()}.Apply(func(t *lib.Track) (*lib.Track, error) { return t.Thin(lib.Day) })
	fmt.Println(daily[0].Len())
	// Output: 2
}

func ExampleTracks_SaveCSV() {
	dir, _ := os.MkdirTemp("", "fox")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "clean.csv")
	err := lib.Tracks{exampleFox()}.SaveCSV(path)
	back, _ := lib.ReadTracks(path)
	fmt.Println(back[0].X[0] == exampleFox().X[0], err)
	// Output: true <nil>
}

func ExampleTrack_Column() {
	fmt.Println(exampleFox().Column("temp"))
	// Output: [4.5 4 3.5 3 2.5 6] <nil>
}

func ExampleTrack_BetweenDates() {
	march, _ := exampleFox().BetweenDates("2022-03-01", "")
	fmt.Println(march.Len())
	// Output: 4
}

func ExampleTrack_Between() {
	fox := exampleFox()
	settled, _ := fox.Between(fox.T[0]+2*lib.Hour, fox.T[0]+lib.Day)
	fmt.Println(settled.Len())
	// Output: 3
}

func ExampleTrack_Filter() {
	precise, _ := exampleFox().Filter(func(f lib.Fix) bool { return f.HDOP < 5 })
	fmt.Println(precise.HDOP)
	// Output: [1.2 1.1 2 1.4 1.3]
}

func ExampleTrack_Thin() {
	thinned, _ := exampleFox().Thin(2 * lib.Hour)
	fmt.Println(thinned.Intervals())
	// Output: [10800 7200 327600]
}

func ExampleTrack_SplitAtGaps() {
	pieces, _ := exampleFox().SplitAtGaps(lib.Day)
	fmt.Printf("%q\n", pieces.IDs())
	// Output: ["Ada 1" "Ada 2"]
}

func ExampleTrack_SplitBySeason() {
	pieces, _ := exampleFox().SplitBySeason(lib.Season{Name: "mating", Month: time.December}, lib.Season{Name: "denning", Month: time.March})
	fmt.Printf("%q\n", pieces.IDs())
	// Output: ["Ada mating 2021" "Ada denning 2022"]
}

func ExampleTrack_Steps() {
	track, _ := lib.NewTrack("own", []float64{0, 10, 20}, []float64{0, 0, 30}, []float64{0, 40, 40})
	steps, _ := track.Steps()
	fmt.Printf("%v %v %.2f\n", steps.Length, steps.Speed, steps.Turn)
	// Output: [40 30] [4 3] [NaN 1.57]
}

func ExampleTrack_Reproject() {
	utm, _ := lib.NewProjection("UTM 33N")
	fox, _ := exampleFox().Reproject(utm)
	fmt.Printf("%v %.0f %.0f\n", fox.Projection, fox.X[0], fox.Y[0])
	// Output: EPSG:32633 373328 5859579
}

func ExampleFindOutliers() {
	outliers, _ := lib.FindOutliers(context.Background(), exampleFox(), lib.OutlierOptions{MaxSpeed: 3})
	clean, _ := outliers.Clean()
	fmt.Println(outliers.Flagged, clean.Len())
	// Output: [false false false true false false] 5
}

func ExampleTrack_WithText() {
	fox, _ := exampleFox().Slice(0, 2)
	fox, _ = fox.WithText("activity", []string{"hunting", "resting"})
	fmt.Println(fox.Text("activity"))
	// Output: [hunting resting] <nil>
}

func ExampleTrack_SaveGPX() {
	dir, _ := os.MkdirTemp("", "fox")
	defer os.RemoveAll(dir)
	err := exampleFox().SaveGPX(filepath.Join(dir, "ada.gpx"))
	back, _ := lib.ReadTracks(filepath.Join(dir, "ada.gpx"))
	fmt.Println(back[0].ID, back[0].Lat[0], err)
	// Output: Ada 52.871 <nil>
}

func ExampleTrack_SaveGeoJSON() {
	dir, _ := os.MkdirTemp("", "fox")
	defer os.RemoveAll(dir)
	err := exampleFox().SaveGeoJSON(filepath.Join(dir, "ada.geojson"))
	back, _ := lib.ReadTracks(filepath.Join(dir, "ada.geojson"))
	fmt.Println(back[0].ID, back[0].Lon[0], err)
	// Output: Ada 13.118 <nil>
}
