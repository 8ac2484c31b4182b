package track

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// writeMovebankRows writes a download of twenty animals, in Movebank's columns and spelling.
func writeMovebankRows(w io.Writer, rows int) {
	fmt.Fprintln(w, "event-id,visible,timestamp,location-long,location-lat,gps:hdop,height-above-ellipsoid,manually-marked-outlier,sensor-type,"+
		"individual-taxon-canonical-name,tag-local-identifier,individual-local-identifier,study-name")
	random, lon, lat := rand.New(rand.NewPCG(1, 2)), 31.8, -24.6
	for i := range rows {
		animal, fix := i/(rows/20), i%(rows/20)
		lon, lat = lon+3e-4*random.NormFloat64(), lat+3e-4*random.NormFloat64()
		when := time.Unix(int64(1.6e9+300*fix+random.IntN(60)), 0).UTC().Format("2006-01-02 15:04:05.000")
		fmt.Fprintf(w, `%d,true,%s,%.7f,%.7f,%.1f,%.1f,,"gps","Syncerus caffer","%d","Buffalo %02d","An invented study, for timing"`+"\n",
			7_000_000_000+int64(i), when, lon, lat, 0.8+4*random.Float64(), 300+80*random.Float64(), 4000+animal, animal)
	}
}

// writeEobsRows writes a download of e-obs tags, with the UTM coordinates and local times that Movebank offers to add.
func writeEobsRows(w io.Writer, rows int) {
	fmt.Fprintln(w, "event-id,visible,timestamp,location-long,location-lat,eobs:battery-voltage,eobs:fix-battery-voltage,eobs:horizontal-accuracy-estimate,"+
		"eobs:key-bin-checksum,eobs:speed-accuracy-estimate,eobs:start-timestamp,eobs:status,eobs:temperature,eobs:type-of-fix,eobs:used-time-to-get-fix,"+
		"ground-speed,heading,height-above-ellipsoid,sensor-type,individual-taxon-canonical-name,tag-local-identifier,individual-local-identifier,study-name,"+
		"utm-easting,utm-northing,utm-zone,study-timezone,study-local-timestamp")
	random, lon, lat := rand.New(rand.NewPCG(1, 2)), -73.9, 42.7
	for i := range rows {
		animal, start, took := i/(rows/20), int64(1.6e9+300*(i%(rows/20))), random.Int64N(120)
		lon, lat = lon+3e-4*random.NormFloat64(), lat+3e-4*random.NormFloat64()
		when := func(later int64) string { return time.Unix(start+later, 0).UTC().Format("2006-01-02 15:04:05.000") }
		fmt.Fprintf(w, `%d,true,%s,%.7f,%.7f,%d,%d,%.2f,%d,%.2f,%s,"A",%d,3,%d,%.2f,%.2f,%.1f,"gps","Martes pennanti","%d","Fisher %02d","An invented study, for timing",%.9f,%.8f,"18N","Eastern Standard Time",%s`+"\n",
			7_000_000_000+int64(i), when(took), lon, lat, 3500+random.IntN(300), 3300+random.IntN(300), 60*random.Float64(), random.Uint32(), 9*random.Float64(), when(0),
			random.IntN(35), took, 3*random.Float64(), 360*random.Float64(), 200*random.Float64(), 4000+animal, animal, 5e5+8e4*(lon+75), 1.1e5*lat, when(took-5*3600))
	}
}

// BenchmarkReadTracks reads Movebank files of 13 and 28 columns. Ten million rows need SPOOR_LONG=1, and 1.6 GB of disk.
// SPOOR_BENCH_DIR keeps the files, so that tests/bench/reading.py can give the same ones to pandas.
func BenchmarkReadTracks(b *testing.B) {
	run := func(columns, rows int, write func(io.Writer, int)) {
		b.Run(fmt.Sprintf("columns=%d/rows=%d", columns, rows), func(b *testing.B) {
			path := movebankFile(b, fmt.Sprintf("movebank-%d-%d.csv", columns, rows), func(w io.Writer) { write(w, rows) })
			b.ReportAllocs()
			for b.Loop() {
				if tracks, err := ReadTracks(path); err != nil || tracks[0].Report.Kept != rows {
					b.Fatal(err)
				}
			}
		})
	}
	run(13, 1e6, writeMovebankRows)
	run(28, 1e6, writeEobsRows)
	if os.Getenv("SPOOR_LONG") != "" {
		run(13, 1e7, writeMovebankRows)
	}
}

func movebankFile(b *testing.B, name string, write func(io.Writer)) string {
	dir := os.Getenv("SPOOR_BENCH_DIR")
	if dir == "" {
		dir = b.TempDir()
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err == nil {
		return path
	}
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	w := bufio.NewWriter(file)
	write(w)
	if err := w.Flush(); err != nil {
		b.Fatal(err)
	}
	return path
}
