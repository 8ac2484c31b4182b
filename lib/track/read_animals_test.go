package track

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"

	"spoor/internal/shared"
)

// wander is one row of an invented file.
type wander struct {
	seconds int
	x, y    float64
	cells   string
}

// wanderings returns n hourly fixes about a centre, with a spread of 1 km and the given correlation from fix to fix.
func wanderings(random *rand.Rand, n, start int, east, correlation float64, cells func(i int, x, y float64) string) (rows []wander) {
	x, y := 1000*random.NormFloat64(), 1000*random.NormFloat64()
	for i := range n {
		noise := 1000 * math.Sqrt(1-correlation*correlation)
		x, y = correlation*x+noise*random.NormFloat64(), correlation*y+noise*random.NormFloat64()
		rows = append(rows, wander{start + 3600*i, east + x, y, cells(i, x, y)})
	}
	return rows
}

func wanderText(header string, rows []wander) string {
	var text strings.Builder
	text.WriteString("timestamp,lon,lat," + header + "\n")
	for _, row := range rows {
		fmt.Fprintf(&text, "%s,%.6f,%.6f,%s\n", time.Unix(int64(1.6e9+row.seconds), 0).UTC().Format(time.DateTime), 20+row.x/111e3, row.y/111e3+1, row.cells)
	}
	return text.String()
}

func byTime(a, b wander) int { return a.seconds - b.seconds }

func TestAnimalsUnderAnUnknownNameAreNeverMergedSilently(t *testing.T) {
	for seed := range 64 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		animals, n := []int{2, 3, 17}[random.IntN(3)], []int{8, 30, 100}[random.IntN(3)]
		lag, spacing := []int{0, 70, 200 * 3600, -400 * 3600}[seed%4], []float64{0, 5e3, 2e5}[random.IntN(3)]
		if lag*lag > 1e9 { // one after another
			lag *= 2
		}
		var rows []wander
		for k := range animals {
			rows = append(rows, wanderings(random, n, k*lag, spacing*float64(k), 0.98, func(i int, _, _ float64) string {
				return fmt.Sprintf("%c,Luchs%d,%d-%d,%d", "FM"[k%2], k, k, 2*i/n, random.IntN(4))
			})...)
		}
		sorted := seed%8 >= 4
		if sorted {
			slices.SortStableFunc(rows, byTime)
		}
		tracks, err := readText(t, wanderText("Geschlecht,Luchs,Ausflug,k", rows))
		split := err == nil && len(tracks) == animals && tracks[0].Len() == n
		named := err != nil && strings.Contains(err.Error(), "ReadOptions") || err == nil && strings.Contains(fmt.Sprint(tracks[0].Report.Warnings), "ReadOptions{ID:")
		// Neighbours whose fixes alternate can show by nothing but a zigzag.
		if mustSplit := lag*lag < 1e9 && spacing > 0; !split && (mustSplit || !named && (!sorted || lag != 70)) {
			t.Errorf("%d animals of %d fixes, %d s and %v m apart, sorted %v: got %v, %v", animals, n, lag, spacing, sorted, tracks, err)
		}
	}
}

func TestOneAnimalIsNeverSplit(t *testing.T) {
	warned, files := 0, 0
	for seed := range 24 {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		n, correlation := []int{12, 60, 300}[seed%3], []float64{0, 0.7, 0.98, 0.999}[seed%4]
		rows := wanderings(random, n, 0, 0, correlation, func(i int, x, y float64) string {
			return fmt.Sprintf("%s,%s,Q%.0f_%.0f,%d,R%d,%d", []string{"ruht", "zieht"}[random.IntN(2)], []string{"hell", "dunkel"}[i/12%2], x/2000, y/2000, random.IntN(5), 4*i/n, i%2)
		})
		twice := slices.Concat(rows[n/3:], rows[:2*n/3]) // two downloads that overlap
		backwards, shuffled, byState := slices.Clone(rows), slices.Clone(rows), slices.Clone(rows)
		slices.Reverse(backwards)
		random.Shuffle(n, func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		slices.SortStableFunc(byState, func(a, b wander) int { return cmp.Compare(a.cells[0], b.cells[0]) })
		for k, order := range [][]wander{rows, twice, backwards, shuffled, byState} {
			tracks, err := readText(t, wanderText("Verhalten,Licht,Quadrat,k,Runde,Paar", order))
			if err != nil || census(tracks) != fmt.Sprint("fox:", n) {
				t.Fatalf("seed %d, order %d: got %v, %v", seed, k, tracks, err)
			}
			if files++; k < 4 && tracks[0].Warnings != nil { // blocks whose times start again deserve a warning
				warned++
				t.Log(seed, k, tracks[0].Warnings)
			}
		}
	}
	if warned > files/50 {
		t.Errorf("%d of %d files gave a warning", warned, files)
	}
}

func TestPublicAnimalsAreFoundUnderAnyName(t *testing.T) {
	for name, animals := range map[string]int{"gazelle.csv": 36, "fin-whales.csv": 8, "deer.csv": 1, "northern_fur_seal_argos.csv": 1} {
		data, err := os.ReadFile(shared.Path(t, "data/"+name))
		if tracks := mustReadText(t, strings.Replace(string(data), "id,", "Wer,", 1)); err != nil || len(tracks) != animals || tracks[0].Report.Warnings != nil {
			t.Errorf("%s: got %v, %v", name, tracks, err)
		}
	}
}

func TestAnimalsThatNoColumnNamesAreRefused(t *testing.T) {
	random, blank := rand.New(rand.NewPCG(1, 3)), func(int, float64, float64) string { return "" }
	for _, lag := range []int{0, 600} {
		rows := slices.Concat(wanderings(random, 20, 0, 0, 0.98, blank), wanderings(random, 20, lag, 9e3, 0.98, blank))
		if _, err := readText(t, wanderText("note", rows)); err == nil || !strings.Contains(err.Error(), "several animals") {
			t.Errorf("got %v", err)
		}
		if tracks := mustReadText(t, wanderText("note", rows), ReadOptions{Animal: "one"}); len(tracks) != 1 {
			t.Error(tracks)
		}
		for i := range rows {
			rows[i].cells = "Ada"
		}
		rows = append(rows, wanderings(random, 5, 0, 0, 0.98, func(int, float64, float64) string { return "Bo" })...)
		if tracks := mustReadText(t, wanderText("id", rows)); !strings.Contains(fmt.Sprint(tracks[0].Warnings), "several animals") || tracks[1].Warnings != nil {
			t.Errorf("got %q and %q", tracks[0].Warnings, tracks[1].Warnings)
		}
	}
}

func TestTheAnimalComesBeforeItsRingAndTheRingBeforeTheTag(t *testing.T) {
	for _, header := range []string{"Ring No.,tag_id", "BandNumber,PTT", "metal_ring,logger", "SharkID,id", "id_wolf,collar", "organismID,id", "Tier,Halsband", "Lynx,Collar ID", "个体编号,tag", "Turtle name,ring"} {
		if got := census(mustReadText(t, "t,lon,lat,"+header+"\n0,1,1,Ada,7\n9,1,1,Ada,7\n20,1,1,Bo,7\n30,1,1,Bo,7")); got != "Ada:2 Bo:2" {
			t.Errorf("%s: got %s", header, got)
		}
	}
	for _, text := range []string{"t,lon,lat,ID\n0,1,1,1\n9,1,1,2\n20,1,1,3", "t,lon,lat,wolf\n0,1,1,1\n9,1,1,0\n20,1,1,1", "t,lon,lat,zone,band\n0,1,1,31,N\n9,1,1,31,N\n20,1,1,31,P"} {
		if got := census(mustReadText(t, text)); got != "fox:3" {
			t.Errorf("%q: got %s", text, got)
		}
	}
	if got := mustReadText(t, "t,lon,lat,ring,tag\n0,1,1,A1,7\n0,1,1,,8")[0].Warnings; !strings.Contains(fmt.Sprint(got), `tag "8"`) {
		t.Errorf("got %q", got)
	}
}

func TestGeoJSONAndGPXDeclareTheirTracks(t *testing.T) {
	feature := func(id, properties, kind, coordinates string) string {
		return fmt.Sprintf(`{"type":"Feature",%s"properties":{%s},"geometry":{"type":%q,"coordinates":%s}}`, id, properties, kind, coordinates)
	}
	line := func(id, properties string) string {
		return feature(id, properties+`"times":[1600000000,1600003600]`, "LineString", "[[1,2],[1.01,2]]")
	}
	point := func(id string, hour int) string {
		return feature(id, fmt.Sprintf(`"time":"2020-01-01 0%d:00"`, hour), "Point", "[1,2]")
	}
	collection := func(features ...string) string { return `{"features":[` + strings.Join(features, ",") + "]}" }
	const segment = `<trkseg><trkpt lat="1" lon="2"><time>2020-01-01T00:00:00Z</time><extensions><id>9</id></extensions></trkpt></trkseg>`
	for text, want := range map[string]string{
		line(`"id":"Ada",`, ""):                                                                                             "Ada:2 []",
		collection(line("", ""), line("", "")):                                                                              "fox 1:2 fox 2:2 []",
		collection(line(`"id":71,`, ""), line(`"id":94,`, "")):                                                              "71:2 94:2 []",
		collection(line(`"id":0,`, `"name":"a",`), line(`"id":1,`, `"name":"b",`)):                                          "a:2 b:2 []",
		collection(point(`"id":"p1",`, 1), point(`"id":"p2",`, 2)):                                                          "fox:2 []",
		collection(point(`"id":"a",`, 1), point(`"id":"b",`, 1), point(`"id":"a",`, 2)):                                     "a:2 b:1 []",
		collection(point("", 1), feature("", "", "Polygon", "[]"), feature("", "", "LineString", "[]")):                     "fox:1 [lines without times: 1 polygons or other shapes: 1]",
		feature("", `"coordinateProperties":{"times":[[1600000000],[1600000001]]}`, "MultiLineString", "[[[1,2]],[[1,2]]]"): "fox:2 []",
		`<gpx><wpt lat="1" lon="2"/><rte/><trk><name>Ada</name>` + segment + "</trk><trk>" + segment + "</trk></gpx>":       "Ada:1 fox 2:1 [routes: 1 waypoints: 1]",
		zipTexts("a.csv", plainFox+"# end", "a.kml", "<kml/>", "b.csv", "a,b,c\n1,2,3"):                                     "Füchsin:3 [comments, totals or repeated headers: 1 files that are not tables: 1 other tables: 1]",
	} {
		tracks := mustReadText(t, text)
		if got := fmt.Sprint(census(tracks), " ", tracks[0].Report.Skipped); got != want {
			t.Errorf("%.200q: got %s, want %s", text, got, want)
		}
	}
}

// rObject is a value of R: []float64, []string, []rObject, or nil for an S4 object. Attributes are names and values in turn.
type rObject struct {
	value      any
	attributes []any
}

func rWith(value any, attributes ...any) rObject { return rObject{value, attributes} }

// rdsText writes an object as saveRDS does, with strings in the native encoding. Without one it writes version 2.
func rdsText(native string, object rObject) string {
	var b bytes.Buffer
	put := func(values ...int) {
		for _, v := range values {
			b.Write(binary.BigEndian.AppendUint32(nil, uint32(v)))
		}
	}
	chars := func(s string) { put(9, len(s)); b.WriteString(s) }
	var write func(any)
	write = func(item any) {
		o, ok := item.(rObject)
		if !ok {
			o.value = item
		}
		if text, ok := o.value.(string); ok {
			o.value = strings.Split(text, ",")
		}
		flags := min(1, len(o.attributes)) << 9
		switch v := o.value.(type) {
		case []float64:
			put(14|flags, len(v))
			_ = binary.Write(&b, binary.BigEndian, v)
		case []string:
			put(16|flags, len(v))
			for _, s := range v {
				chars(s)
			}
		case []any:
			put(19|flags, len(v))
			for _, element := range v {
				write(element)
			}
		default:
			put(25 | flags)
		}
		for pair := range slices.Chunk(o.attributes, 2) {
			put(2|1<<10, 1)
			chars(fmt.Sprint(pair[0]))
			write(pair[1])
		}
		if flags != 0 {
			put(254)
		}
	}
	b.WriteString("X\n")
	if put(2+min(1, len(native)), 0, 0); native != "" {
		put(len(native))
		b.WriteString(native)
	}
	write(object)
	return b.String()
}

func rFrame(names string, rows float64, columns []any, attributes ...any) rObject {
	return rWith(columns, append(attributes, "names", names, "row.names", []float64{math.NaN(), -rows}, "class", "data.frame")...)
}

var (
	rTimes  = rWith([]float64{1.6e9, 1.6e9 + 3600}, "class", "POSIXct")
	rPlaces = []float64{10, 10.01}
)

func TestRClassesDeclareTheirAnimalsAndTimes(t *testing.T) {
	factor := rWith([]float64{1, 2}, "levels", "Ada,Bo", "class", "factor")
	geometry := rWith([]any{[]float64{10, 50}, []float64{10.01, 50}}, "class", "sfc_POINT", "crs", []float64{4326})
	spatial := func(slots ...any) rObject {
		return rWith(nil, append(slots, "coords", rWith([]float64{10, 10.01, 50, 50}, "dim", []float64{2, 2}),
			"proj4string", rWith(nil, "projargs", "+proj=longlat +datum=WGS84"), "data", rFrame("name,wann,wer", 2, []any{"x,x", rTimes, "Ada,Bo"}))...)
	}
	plain := rFrame("lon,lat,date", 2, []any{rPlaces, rPlaces, rTimes})
	group := func(id string) rObject { return rWith([]any{id}, "names", "id") }
	for name, c := range map[string]struct {
		object rObject
		want   string
	}{
		"move2":     {rFrame("geometry,wann,wer,name", 2, []any{geometry, rTimes, factor, "x,x"}, "track_id_column", "wer", "time_column", "wann"), "Ada:1 Bo:1"},
		"sftrack":   {rFrame("geometry,wann,g", 2, []any{geometry, rTimes, rWith([]any{group("Ada"), group("Bo")}, "class", "c_grouping")}, "time_col", "wann"), "Ada:1 Bo:1"},
		"Move":      {spatial("timestamps", rTimes, "idData", rWith([]any{}, "row.names", "Ada")), "Ada:2"},
		"MoveStack": {spatial("timestamps", rTimes, "trackId", factor), "Ada:1 Bo:1"},
		"trip":      {spatial("TOR.columns", "wann,wer"), "Ada:1 Bo:1"},
		"nested":    {rFrame("id,data", 2, []any{factor, []any{plain, plain}}), "Ada:2 Bo:2"},
		"list":      {rWith([]any{plain, plain}, "names", "Ada,Bo"), "Ada:2 Bo:2"},
		"ltraj":     {rWith([]any{rFrame("x,y,date", 2, []any{rPlaces, rPlaces, rTimes}, "id", "Ada", "burst", "a")}, "proj4string", rWith(nil, "projargs", "+proj=longlat +datum=WGS84")), "Ada:2"},
	} {
		tracks, err := readText(t, rdsText("UTF-8", c.object))
		if err != nil || census(tracks) != c.want || tracks[0].T[0] != 1.6e9 || tracks[0].Lon[0] != 10 {
			t.Errorf("%s: got %v, %v", name, tracks, err)
		}
	}
}

func TestRStringsAreReadInTheirNativeEncoding(t *testing.T) {
	russian, _ := charmap.Windows1251.NewEncoder().String("Миша")
	chinese, _ := simplifiedchinese.GBK.NewEncoder().String("鹿") // which is also valid UTF-8
	for _, c := range [][4]string{
		{"CP1251", russian, "", "Миша"}, {"CP1251", "Миша", "", "Миша"}, {"CP936", chinese, "", "鹿"}, {"GB2312", chinese, "", "鹿"},
		{"", russian, "windows-1251", "Миша"}, {"CP1252", "F\xfcchsin", "", "Füchsin"}, {"", russian, "", ""},
	} {
		object := rFrame("id,lon,lat,date", 2, []any{[]string{c[1], c[1]}, rPlaces, rPlaces, rTimes})
		track := mustReadText(t, rdsText(c[0], object), ReadOptions{Encoding: c[2]})[0]
		if c[3] != "" && track.ID != c[3] || (c[3] == "") != strings.Contains(fmt.Sprint(track.Warnings), "ReadOptions.Encoding") {
			t.Errorf("%q: got %v", c, track)
		}
	}
}
