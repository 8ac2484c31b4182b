package trackio

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spoor/internal/shared"
)

// FuzzReadText reaches the parsers of delimited text, times, angles, GPX and GeoJSON.
func FuzzReadText(f *testing.F) {
	f.Add("id,timestamp,lon,lat\na,2022-03-13 06:00:00,13.1,52.87\nb,2022-03-13T07:00:00+01:00,13.11,52.88\n")
	f.Add("Name;Date;Time;x;y;zone\n\"a\"\"\";13.03.22;6:05 PM;4.402,5;3;35S\n")
	f.Add("time,lon,lat,lc,hdop,visible\n44633.5,13°6'E,52N,B,1,true")
	f.Add("Zone: GMT-7\ndate,time,AM/PM,lat deg,lat min,lon (rad),hemisphere\n2022-03-13,6:05,PM,52,30.5,0.2,S\n")
	f.Add("Date,Time,x,y\n,min,ft,km\n2022-03-13,90.5,1,2\n2022-03-13,91,3,4\n")
	f.Add(`<gpx><trk><name>a</name><trkseg><trkpt lat="1" lon="2"><time>2022-03-13T06:00:00Z</time></trkpt></trkseg></trk></gpx>`)
	f.Add(`{"features":[{"properties":{"id":"a","coordTimes":[1e9,2e9]},"geometry":{"type":"LineString","coordinates":[[1,2],[3,4,5]]}}]}`)
	f.Add(`{"features":[{"id":7,"properties":{"times":[[1e9],[2e9]]},"geometry":{"type":"MultiLineString","coordinates":[[[1,2]],[[3,4]]]}},{"geometry":{"type":"GeometryCollection","geometries":[{}]}}]}`)
	f.Add(`<gpx><wpt/><trk><trkpt lat="1" lon="2"><time>2022-03-13</time></trkpt></trk><trk/><trk><trkpt lat="1" lon="3"><time>2022-03-13</time></trkpt></trk></gpx>`)
	f.Add("t,x,y,Luchs,ring,tag\n0,0,1,a,,1\n9,1,1,a,,1\n20,2,1,a,,1\n1,90,1,b,,1\n9,91,1,b,,1\n21,92,1,b,,1\n")
	f.Add("\"date_dd_mm_yy,D\";time;GMT;lon;lat;x;y;COV.x.x;COV.x.y;COV.y.y;x.sd;y.sd;lonerr;laterr\n03/04/12;01:12;-4;1;2;3;4;9;1;4;5;6;1;1\n")
	f.Fuzz(checkReading)
}

// FuzzReadR starts from uncompressed R files, so that changes reach their parser.
func FuzzReadR(f *testing.F) {
	for _, name := range []string{"frame.rds", "sf.rds", "list.rds", "workspace.rda"} {
		packed, _ := os.ReadFile(filepath.Join("..", "..", "track", "testdata", "tracks", name))
		r, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			f.Fatal(err)
		}
		data, _ := io.ReadAll(r)
		f.Add(string(data))
	}
	for _, name := range []string{"tracks-misread/ltraj_ids.rda", "tracks-misread/move2_track_id.rda"} {
		data, _ := os.ReadFile(shared.Path(f, "cases/"+name))
		if r, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, _ = io.ReadAll(r)
		}
		f.Add(string(data))
	}
	f.Fuzz(checkReading)
}

// checkReading allows any refusal, but what is accepted must be a sound track.
func checkReading(t *testing.T, data string) {
	result, err := Read(t.Context(), strings.NewReader(data), "fuzz", Options{SkipUnreadable: len(data)%2 == 0})
	if err != nil {
		return
	}
	for _, a := range result.Animals {
		for i, now := range a.T {
			if math.IsNaN(0*now+0*a.X[i]+0*a.Y[i]) || i > 0 && now <= a.T[i-1] {
				t.Fatalf("fix %d of %v", i, a)
			}
		}
	}
}
