package track

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"spoor/lib/table"
)

// sure returns a value, and panics on an error, which fails the test.
func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func twoAnimals(t *testing.T) Tracks {
	return sure(ReadTracksFrom(t.Context(), strings.NewReader(`id,timestamp,lon,lat,hdop,temperature,collar
007,2021-05-31 10:00:00.25,31.70,-25.0,1,20.5,01
007,2021-06-01 10:00:00,31.71,-25.0,2,,01
007,2021-06-02 10:00:00,31.71,-25.01,,22,01
12,2021-06-01 10:00:00,31.72,-25.02,1,18,02
12,2021-06-01 22:00:00,31.73,-25.02,1,19,02
`), "two.csv"))
}

func TestTracksSurviveFramesAndParquet(t *testing.T) {
	plain := Tracks{sure(NewTrack("1", []float64{0, 1.5, 3}, []float64{0, 1, 2}, []float64{5, 4, 3}))}
	for _, tracks := range []Tracks{twoAnimals(t), plain} {
		path := filepath.Join(t.TempDir(), "tracks.parquet")
		if err := tracks.SaveParquet(path); err != nil {
			t.Fatal(err)
		}
		for _, back := range []Tracks{sure(TracksOf(t.Context(), sure(tracks.Frame().Sort("-time")))), sure(ReadTracks(path)), sure(TracksOf(t.Context(), sure(table.ReadFrame(t.Context(), path))))} {
			for k, want := range tracks {
				describe := func(t *Track) string {
					return fmt.Sprint(t.ID, t.T, t.X, t.Y, t.Lon, t.Lat, t.HDOP, t.Elapsed, t.Warnings, t.Frame())
				}
				if describe(back[k]) != describe(want) || !back[k].Projection.Equal(want.Projection) {
					t.Errorf("got %s\nwant %s", describe(back[k]), describe(want))
				}
			}
		}
	}
}

func TestAnyFrameBecomesTracks(t *testing.T) {
	frame := sure(table.ReadFrameFrom(t.Context(), strings.NewReader("animal,date,longitude,latitude\n7,2021-06-02 10:00,31.7,-25\n7,2021-06-01 10:00,31.8,-25\n"), "f.csv"))
	if got := sure(TracksOf(t.Context(), frame))[0]; got.ID != "7" || !slices.Equal(got.Lon, []float64{31.8, 31.7}) || got.Time(0).Hour() != 10 {
		t.Error(got)
	}
	moved := sure(twoAnimals(t).Frame().With("x", "x + 500"))
	if _, err := TracksOf(t.Context(), moved); err == nil {
		t.Error("x and the longitudes disagree, and nothing said so")
	}
	if got, was := sure(TracksOf(t.Context(), sure(moved.Drop("lon", "lat"))))[0], twoAnimals(t)[0]; got.X[0] != was.X[0]+500 || !got.Projection.Equal(was.Projection) {
		t.Error(got.X, got.Projection)
	}
}

func TestSeasonsAndAttributesAreColumns(t *testing.T) {
	pieces := sure(twoAnimals(t)[0].SplitBySeason())
	if again := sure(pieces[1].SplitBySeason(Season{"all", time.January, 1}))[0]; sure(again.Text("split_season"))[0] != "all" || sure(again.Text("season"))[0] != "JJA" {
		t.Error(again.Frame())
	}
	animals := sure(table.NewFrame("name", []string{"12", "007"}, "sex", []string{"M", "F"}))
	attributes := sure(pieces.WithAttributes(animals, "name")).Attributes()
	var got []string
	for _, name := range attributes.Names() {
		got = append(got, name+fmt.Sprint(sure(attributes.Text(name))))
	}
	if want := "id[007 MAM 2021 007 JJA 2021] collar[01 01] season[MAM JJA] season_year[2021 2021] animal[007 007] sex[F F]"; strings.Join(got, " ") != want {
		t.Errorf("got %v\nwant %s", got, want)
	}
	for _, wrong := range []*table.Frame{animals.Head(1), sure(animals.Stack(animals))} {
		if _, err := pieces.WithAttributes(wrong, "name"); err == nil {
			t.Errorf("this was accepted: %v", wrong)
		}
	}
}

func TestStepsAndPathsJoinTheirFixes(t *testing.T) {
	track := twoAnimals(t)[0]
	steps := sure(track.Steps())
	joined := sure(steps.Frame().Join(track.Frame(), "id", "time"))
	if !slices.Equal(sure(joined.Column("length")), steps.Length) || joined.Warnings != nil || joined.Unit("speed") != table.MetresPerSecond {
		t.Error(joined)
	}
	path := Path{ID: "a", T: track.T, X: track.X, Y: track.Y, Projection: track.Projection}
	if frame := path.Frame(); math.Abs(sure(frame.Column("lon"))[1]-31.71) > 1e-9 || frame.Has("sd_x") {
		t.Error(frame)
	}
}

func TestSun(t *testing.T) {
	for _, c := range []struct {
		time                string
		lon, lat, elevation float64
		light               string
	}{
		{"2003-10-17 19:30:30", -105.1786, 39.742476, 39.872, "day"}, // Reda and Andreas (2004), appendix A.5, without refraction
		// At a solstice the sun is 23.44° from the equator, which gives its height at noon and at midnight.
		{"2021-06-21 00:02:00", 0, 78, 78 + 23.44 - 90, "day"},
		{"2021-12-21 11:58:00", 0, 70, 90 - 70 - 23.44, "twilight"},
		{"2021-12-21 23:58:00", 180, 78, 90 - 78 - 23.44, "night"},
	} {
		when := sure(time.Parse(time.DateTime, c.time))
		track := &Track{T: []float64{float64(when.Unix())}, X: []float64{0}, Y: []float64{0}, Lon: []float64{c.lon}, Lat: []float64{c.lat}}
		frame := sure(sure(track.WithSun()).Frame().Where("sun == sun(time, lon, lat) && light == light(time, lon, lat)"))
		if frame.Len() != 1 || math.Abs(sure(frame.Column("sun"))[0]-c.elevation) > 0.01 || sure(frame.Text("light"))[0] != c.light {
			t.Errorf("want %v, got %v", c, frame)
		}
	}
}
