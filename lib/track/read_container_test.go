package track

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/xuri/excelize/v2"

	"spoor/lib/internal/work"
)

func gzipText(text string) string {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	w.Close()
	return b.String()
}

// zipTexts takes names and contents in turn.
func zipTexts(files ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for pair := range slices.Chunk(files, 2) {
		member, _ := w.Create(pair[0])
		_, _ = io.WriteString(member, pair[1])
	}
	w.Close()
	return b.String()
}

// foxWorkbook has a sheet of notes, and then the fox under a title, with its numbers rounded for show.
func foxWorkbook(t testing.TB, from1904 bool, timeFormat int, sheets ...string) string {
	book := excelize.NewFile()
	err := errors.Join(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}), book.SetCellValue("Sheet1", "A1", "Notes"))
	clock, _ := book.NewStyle(&excelize.Style{NumFmt: timeFormat})
	whole, _ := book.NewStyle(&excelize.Style{NumFmt: 1})
	for _, sheet := range sheets {
		_, _ = book.NewSheet(sheet)
		for i, row := range [][]any{{"Fox study"}, {}, {"Name", "Date", "Longitude", "Latitude"},
			{"Füchsin", time.Date(2022, 3, 13, 6, 0, 0, 0, time.UTC), 13.1, 52.87},
			{"Füchsin", time.Date(2022, 3, 13, 7, 0, 0, 0, time.UTC), "13,11", 52.88},
			{"Füchsin", time.Date(2022, 3, 13, 8, 0, 0, 5e8, time.UTC), 13.12, 52.86}} {
			err = errors.Join(err, book.SetSheetRow(sheet, fmt.Sprint("B", i+1), &row))
		}
		err = errors.Join(err, book.SetCellStyle(sheet, "C4", "C6", clock), book.SetCellStyle(sheet, "D4", "E6", whole))
	}
	var b bytes.Buffer
	if err = errors.Join(err, book.Write(&b)); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

const foxLine = `{"type":"Feature","properties":{"name":"Füchsin","coordTimes":["2022-03-13T06:00:00Z","2022-03-13T07:00:00Z","2022-03-13T08:00:00.5Z"]},
"geometry":{"type":"LineString","coordinates":[[13.1,52.87],[13.11,52.88],[13.12,52.86]]}}`

func TestEveryContainerGivesTheSameTrack(t *testing.T) {
	lines := strings.SplitAfter(plainFox, "\n")
	files := map[string]string{
		"gzip":          gzipText(plainFox),
		"zip":           zipTexts("__MACOSX/._a.csv", "\x00\x05", "logo.png", "\x89PNG\x00\x00\x00\x00x", "reference.csv", "animal-id,sex\n1,f", "data/a.csv.gz", gzipText(plainFox)),
		"zip of parts":  zipTexts("1.csv", lines[0]+lines[1], "2.csv", lines[0]+lines[2]+lines[3]),
		"zip of a tag":  zipTexts("1-All.csv", "date,lon,lat\n2020-01-01,1,1", "1-Locations.csv", plainFox),
		"xlsx":          foxWorkbook(t, false, 22, "Fixes"),
		"xlsx, 1904":    foxWorkbook(t, true, 14, "Fixes"),
		"xlsx, mm:ss.0": foxWorkbook(t, true, 47, "Fixes"),
		"xlsx, numbers": zipTexts("fox.xlsx", foxWorkbook(t, false, 0, "Fixes")),
		"GeoJSON line":  foxLine,
	}
	for _, name := range []string{"frame.rds", "version2.rds", "posixlt.rds", "date-and-hms.rds", "list.rds", "amt.rds", "sf.rds", "workspace.rda"} {
		data, err := os.ReadFile(filepath.Join("testdata", "tracks", name))
		if err != nil {
			t.Fatal(err)
		}
		files[name] = string(data)
	}
	for name, data := range files {
		t.Run(name, func(t *testing.T) {
			tracks, err := ReadTracksFrom(t.Context(), iotest.OneByteReader(strings.NewReader(data)), "misnamed.csv")
			wantPlainFox(t, tracks, err)
			if tracks, err := readText(t, data[:len(data)-9]); err == nil {
				t.Errorf("cut short, it gave %v", tracks)
			}
		})
	}
}

func TestRColumnsStayWithTheFixes(t *testing.T) {
	tracks, err := ReadTracks("testdata/tracks/frame.rds")
	if err != nil {
		t.Fatal(err)
	}
	n, _ := tracks[0].Column("n")
	label, _ := tracks[0].Text("label")
	resting, _ := tracks[0].Text("resting")
	if got := fmt.Sprintf("%v %q %q", n, label, resting); got != `[1 2 3] ["1" "2" "3"] ["true" "" "false"]` {
		t.Error(got)
	}
}

func TestSeveralTablesNeedAChoice(t *testing.T) {
	workspace, _ := os.ReadFile("testdata/tracks/two.rda")
	for choice, data := range map[string]string{
		"fox": string(workspace), "Clean": foxWorkbook(t, false, 22, "raw", "clean"), "a.*": zipTexts("a.csv", plainFox, "b.csv", "t,x,y\n0,1,2"),
	} {
		if _, err := readText(t, data); err == nil || !strings.Contains(err.Error(), "ReadOptions.Table") {
			t.Errorf("got %v", err)
		}
		if _, err := readText(t, data, ReadOptions{Table: "absent"}); err == nil || !strings.Contains(err.Error(), "it holds") {
			t.Errorf("got %v", err)
		}
		tracks, err := readText(t, data, ReadOptions{Table: choice})
		wantPlainFox(t, tracks, err)
	}
}

func TestSeveralFilesShareOneProjection(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"fox [1].csv": plainFox,
		"fox 2.csv":   "Name;Date;Time;Longitude;Latitude;depth;DOP\nFüchsin;13.03.2022;08:00:00,5;14;53;7;2\nFüchsin;14.03.2022;06:00:00;14;53;8;2",
		"hare.csv":    "timestamp,utm-easting,utm-northing,utm-zone\n2022-01-01,400000,5860000,33N",
		"~$hare.csv":  "Excel's lock",
		"plane.txt":   "timestamp,x,y\n2022-01-01,400000,5860000",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	tracks, err := ReadTracks(filepath.Join(dir, "*.csv"))
	if err != nil {
		t.Fatal(err)
	}
	depth, _ := tracks[0].Column("depth")
	if got := fmt.Sprint(tracks.IDs(), depth, tracks[0].Report.Dropped.SameTime); got != "[Füchsin hare] [NaN NaN 7 8] 1" || tracks[0].Projection != tracks[1].Projection {
		t.Error(got)
	}
	if _, err := ReadTracks(filepath.Join(dir, "fox [1].csv")); err != nil {
		t.Errorf("a name with brackets was taken for a pattern: %v", err)
	}
	if _, err := ReadTrackFiles(t.Context(), []string{filepath.Join(dir, "hare.csv"), filepath.Join(dir, "plane.txt")}); err == nil {
		t.Error("an unknown plane was mixed with places on Earth")
	}
	if _, err := ReadTracks(filepath.Join(dir, "absent.csv")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if _, err := ReadTracks(dir); err == nil || !strings.Contains(err.Error(), "*.csv") {
		t.Errorf("a folder gave %v", err)
	}
}

func TestFilesPastTheLimitsAreRefused(t *testing.T) {
	const rHeader = "X\n\x00\x00\x00\x02\x00\x04\x00\x00\x00\x02\x03\x00"
	// Streams may be joined end to end, which makes a large one cheaply.
	blanks := gzipText(plainFox) + strings.Repeat(gzipText(strings.Repeat(strings.Repeat(" ", 1<<10)+"\n", 1<<10)), 2000)
	for want, data := range map[string]string{
		"times its size":        blanks,
		"longer than":           plainFox + strings.Repeat("x", 2<<20),
		"columns":               "t,x,y" + strings.Repeat(",c", 3000) + "\n0,1,2",
		"layers of compression": gzipText(gzipText(gzipText(gzipText(plainFox)))),
		"nested":                rHeader + strings.Repeat("\x00\x00\x00\x13\x00\x00\x00\x01", 1e5),
		"cut short":             rHeader + "\x00\x00\x00\x0e\x7f\xff\xff\xff",
		"more than a GPX file":  "<gpx>" + strings.Repeat("<a>", 1e5),
		"more than 1 MiB":       rHeader + "\x00\x00\x00\x01\x00\x00\x00\x09\x7f\xff\xff\xff",
	} {
		if _, err := readText(t, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReadingReportsProgressAndStops(t *testing.T) {
	var text bytes.Buffer
	writeMovebankRows(&text, 70_000)
	var reports []float64
	ctx, cancel := context.WithCancel(work.WithReporter(t.Context(), func(_ string, done, total int64) { reports = append(reports, float64(done)/float64(total)) }))
	tracks, err := ReadTracksFrom(ctx, bytes.NewReader(text.Bytes()), "study.csv")
	if err != nil || len(reports) < 10 || !slices.IsSorted(reports) || reports[len(reports)-1] != 1 {
		t.Fatalf("progress %v, error %v", reports, err)
	}
	// A table of this size shares its other columns between the tracks that are cut from it.
	last, _ := tracks[3].Slice(3000, 3002)
	if events, _ := last.Text("event-id"); !slices.Equal(events, []string{"7000013500", "7000013501"}) {
		t.Errorf("events %q", events)
	}
	cancel()
	if _, err := ReadTracksFrom(ctx, &text, "study.csv"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
