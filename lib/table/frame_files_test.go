package table

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestReadFrameFindsTheTableInAnyDress(t *testing.T) {
	for _, text := range []string{
		"id,mass\n007,1.5\nb,\n",
		"\ufeffid;mass\r\n007;1,5\r\nb;NA\r\n",
		"Our animals\n\nid\tmass\n007\t1.5\nb\t-\n",
		"Our animals,,\n,,\nid,mass,\n007,1.5,\nb,,\n",
		"```csv\nid,mass\n007,1.5\nb,\n```\n",
		"sep=;\nid;mass\n=\"007\";1,50\nb;#N/A\n",
		"\"id\" \"mass\"\n\"007\" 1.5\n\"b\" NA\n",
	} {
		wantCells(t, frameOfText(t, text), "id: 007 b; mass: 1.5 _")
	}
	for text, want := range map[string]string{
		"a;b;c\n1,5;2,5;3,5\n":                     "a: 1.5; b: 2.5; c: 3.5",
		"name\nBig Male\nOld Cow\n":                "name: Big Male Old Cow",
		"a,b\n1,x,5\n2,y,6\n":                      "column1: 1 2; a: x y; b: 5 6",
		"tag,n\n1.10,9007199254740993\n1.1,2\n":    "tag: 1.10 1.1; n: 9007199254740993 2",
		"a,a,sex\n1e3,true,F\n-Inf,FALSE,F\n":      "a: 1000 -Inf; a_2: TRUE FALSE; sex: F F",
		"id,2019,2020\na,1,2\n":                    "id: a; 2019: 1; 2020: 2",
		"day,note\n13/04/2022,-\n01/05/2022,Nan\n": "day: 2022-04-13T00:00:00Z 2022-05-01T00:00:00Z; note: - Nan",
		"collar_id,n\n2019-01-15,1\n":              "collar_id: 2019-01-15; n: 1",
		"a,b\n":                                    "a:; b:",
	} {
		f := frameOfText(t, text)
		if wantCells(t, f, want); f.Warnings != nil {
			t.Error(f.Warnings)
		}
	}
}

func TestReadFrameNeverGuessesSilently(t *testing.T) {
	for text, phrase := range map[string]string{
		"day,n\n03/04/2022,1\n05/04/2022,2\n": "FrameOptions",
		"mass\n1\n2\n3\n4 kg\n":               `"4 kg" (test.csv, row 5)`,
		"a\tb\n2,5\t7.181\n":                  "7.181 was read as 7181",
		"id,mass\n,kg\na,1\nb,2\n":            `"kg"`,
		"a,1.5\nb,2.5\n":                      "looks like data",
	} {
		wantSaid(t, frameOfText(t, text).Warnings, phrase)
	}
	for text, phrase := range map[string]string{"a,b\nx,\"1,250\"\n": "Decimal", "a,b\nx,1,5\ny,2,5\n": "3 cells", "": "empty"} {
		wantSaid(t, errorOf(ReadFrameFrom(t.Context(), strings.NewReader(text), "test.csv")), phrase)
	}
	wantCells(t, frameOfText(t, "land,t,day,depth\nNA,03/04/2022 12:00,03/04/2022,-9999.0\n", FrameOptions{Text: []string{"land"}, Gaps: []string{"-9999"}, DateOrder: "dmy", Zone: "UTC+3"}),
		"land: NA; t: 2022-04-03T09:00:00Z; day: 2022-04-03T00:00:00Z; depth: _")
}

func TestLongColumnsAreTypedByAllTheirCells(t *testing.T) {
	f := frameOfText(t, "a,b,tag\n"+strings.Repeat("-1.50,1.50,7\nNA,2,7\n", 600)+strings.Repeat("1,1,1.10\n", 2000)+"1e3,007,1\n")
	if a := must(f.Column("a")); Total(a) != -900+2000+1000 || must(f.Text("b"))[0] != "1.50" || must(f.Text("tag"))[2000] != "1.10" {
		t.Error(f)
	}
}

func everyType() *Frame {
	day := time.Date(2021, 6, 1, 0, 0, 0, 0, time.UTC)
	f := must(NewFrame("id", []string{"007", "=1+1", "Zoë, \"the\" cow", ""}, "area", []float64{372363259.830575, -1e-9, math.Inf(1), gap},
		"time", []time.Time{day.Add(1500 * time.Millisecond), day, day.AddDate(-60, 0, 0), {}}, "day", []time.Time{day, day, day, {}}, "bred", []any{true, false, true, nil}))
	f = must(must(f.WithUnit("area", SquareMetres)).WithLevels("id", "=1+1"))
	f.Warnings = []string{"A doubt."}
	return f
}

func TestSavedFramesReadBack(t *testing.T) {
	f := everyType()
	for _, name := range []string{"f.csv", "f.csv.gz", "f.tsv", "f.xlsx", "f.parquet"} {
		path, want := filepath.Join(t.TempDir(), name), f
		if name == "f.xlsx" {
			want = f.Head(3) // a sheet does not store a blank row
		}
		for range 2 {
			if err := f.Save(path); err != nil {
				t.Fatal(err)
			}
		}
		back := must(ReadFrame(t.Context(), path))
		if wantCells(t, back, cellsOf(want)); back.Type("time") != TimeColumn || back.Type("bred") != BooleanColumn || back.Type("area") != NumberColumn {
			t.Errorf("%s: %v", name, back)
		}
		if name == "f.csv" {
			wantSaid(t, string(must(os.ReadFile(path))), "007,372363259.830575,2021-06-01T00:00:01.5Z,2021-06-01,TRUE\n'=1+1,")
		}
		if err := os.WriteFile(path, []byte("lon;lat\n1;2\n"), 0o600); err != nil || f.Save(path) == nil {
			t.Errorf("%s: another program's file was replaced", name)
		}
	}
}

func TestParquetOfVersion1KeepsUnitsLevelsAndWarnings(t *testing.T) {
	const path = "testdata/frame-1.parquet"
	want := everyType()
	if _, err := os.Stat(path); err != nil && os.Getenv("SPOOR_SAMPLES") != "" {
		if err := want.Save(path); err != nil {
			t.Fatal(err)
		}
	}
	got := must(ReadFrame(t.Context(), path))
	if wantCells(t, must(got.Sort("id")), cellsOf(must(want.Sort("id")))); got.Unit("area") != SquareMetres || !reflect.DeepEqual(got.Warnings, want.Warnings) {
		t.Error(got)
	}
}

func TestParquetKeepsAnyValues(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.parquet")
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(0, 70).Draw(r, "n")
		f := must(must(NewFrame("x", drawColumn(r, n), "s", rapid.SliceOfN(rapid.StringN(0, 2, -1), n, n).Draw(r, "s"))).With("b", "x > 0"))
		if err := f.Save(path); err != nil {
			r.Fatal(err)
		}
		if back := must(ReadFrame(t.Context(), path)); cellsOf(back) != cellsOf(f) {
			r.Fatal(back)
		}
	})
}

func FuzzReadFrame(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("Title\n\na;b\n1,5;03/04/2022\n"))
	f.Add(must(os.ReadFile("testdata/frame-1.parquet")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if frame, err := ReadFrameFrom(t.Context(), bytes.NewReader(data), "f"); err == nil && len(frame.Describe().Rows) != len(frame.Names()) {
			t.Fatal(frame)
		}
	})
}
