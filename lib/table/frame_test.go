package table

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spoor/lib/internal/fault"
)

var gap = math.NaN()

// must returns a value, and panics on an error, which fails the test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func frameOfText(t testing.TB, text string, options ...FrameOptions) *Frame {
	return must(ReadFrameFrom(t.Context(), strings.NewReader(text), "test.csv", options...))
}

// cellsOf writes a frame on one line, as "a: 1 2; b: x _", with _ for a gap.
func cellsOf(f *Frame) string {
	var columns []string
	for _, name := range f.Names() {
		line := name + ":"
		for _, cell := range must(f.Text(name)) {
			line += " " + cmp.Or(cell, "_")
		}
		columns = append(columns, line)
	}
	return strings.Join(columns, "; ")
}

func wantCells(t *testing.T, f *Frame, want string) {
	t.Helper()
	if got := cellsOf(f); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func wantSaid(t *testing.T, said any, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(fmt.Sprint(said), phrase) {
			t.Errorf("%q is not in: %v", phrase, said)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestGroupedSummariesAgreeWithR(t *testing.T) {
	var expected struct {
		Groups struct {
			Sex, Season         []string
			N, Mean, Median, SD []float64
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("../../tests/testdata/cases/frames/expected.json")), &expected); err != nil {
		t.Fatal(err)
	}
	animals, want := must(ReadFrame(t.Context(), "../../tests/testdata/cases/frames/animals.csv")), expected.Groups
	got := must(must(animals.Where("mass > 70")).GroupBy("sex", "season").Summarise("n = count()", "mean = mean(area)", "median = median(area)", "sd = sd(area)"))
	if !slices.Equal(must(got.Text("sex")), want.Sex) || !slices.Equal(must(got.Text("season")), want.Season) || must(animals.Text("id"))[0] != "009" || got.Warnings != nil {
		t.Error(got)
	}
	for name, values := range map[string][]float64{"n": want.N, "mean": want.Mean, "median": want.Median, "sd": want.SD} {
		if !slices.EqualFunc(must(got.Column(name)), values, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
			t.Errorf("%s is not %v in\n%v", name, values, got)
		}
	}
	wantSaid(t, got.Notes, "left out 7 rows")
}

const sample = `id,sex,mass,time,type,body length
007,F,10,2021-03-27T23:30:00Z,a,1
007,F,NA,2021-03-28T01:30:00Z,b,2
8,M,30,2021-12-31T22:00:00Z,,3
8,NA,-4,2022-01-01T00:00:00Z,a,4
`

func TestExpressions(t *testing.T) {
	f := frameOfText(t, sample)
	for expression, want := range map[string]string{
		"1/2 + mass*2":                          "20.5 _ 60.5 -7.5",
		"mass % 24":                             "10 _ 6 20",
		"mass<-1":                               "FALSE _ FALSE TRUE",
		"mass != 10":                            "FALSE _ TRUE TRUE",
		`mass > 0 || sex == "F"`:                "TRUE TRUE TRUE _",
		`mass > 0 && sex == "M"`:                "FALSE FALSE TRUE FALSE",
		`!(sex < "G")`:                          "FALSE FALSE TRUE _",
		`type + "-" + id`:                       "a-007 b-007 _ a-8",
		`body_length + col("body length")`:      "2 4 6 8",
		`ifelse(mass > 15, "big", sex)`:         "F _ big _",
		"ifelse(mass > 0, mass, NA)":            "10 _ 30 _",
		"coalesce(mass, mean(mass))":            "10 12 30 -4",
		`in(type, "b", "z")`:                    "FALSE TRUE FALSE FALSE",
		"missing(sex)":                          "FALSE FALSE FALSE TRUE",
		`hour(time, "Europe/Berlin")`:           "0 3 23 1",
		`year(time, "UTC+3")`:                   "2021 2021 2022 2022",
		`text(date(time, "America/Lima") + 60)`: "2021-03-27T00:01:00Z 2021-03-27T00:01:00Z 2021-12-31T00:01:00Z 2021-12-31T00:01:00Z",
		`time >= "2022-01-01"`:                  "FALSE FALSE FALSE TRUE",
		`time >= totime("2022-01-01", "UTC+3")`: "FALSE FALSE TRUE TRUE",
		`totime("2021-06-01 12:00", "UTC+3")`:   "2021-06-01T09:00:00Z 2021-06-01T09:00:00Z 2021-06-01T09:00:00Z 2021-06-01T09:00:00Z",
		"round(mass / 4)":                       "2 _ 8 -1",
		"round(mass / 7, 2)":                    "1.43 _ 4.29 -0.57",
		"pow(mass, 0)":                          "1 _ 1 1",
		"number(id) + len(id)":                  "10 10 9 9",
		"substr(lower(paste(sex, id)), 1, 3)":   "f 0 f 0 m 8 _",
	} {
		wantCells(t, must(must(f.With("v", expression)).Select("v")), "v: "+want)
	}
}

func TestMistakesSayWhereAndWhat(t *testing.T) {
	f := frameOfText(t, sample)
	for expression, phrases := range map[string][]string{
		"1 < 2 && masss > 2":         {"position 10", `nearest name is "mass"`},
		`sex = "F"`:                  {"position 5", "write =="},
		"sex == 'F'":                 {"position 8", "double quotes"},
		"id == 7":                    {"position 4", "text and numbers"},
		"mass^2 > 1":                 {"pow(x, 2)"},
		"1 < mass < 3":               {"chained"},
		"mass == NA":                 {"missing(x)"},
		"is.na(mass)":                {"missing(x)"},
		"time > 5":                   {"times and numbers"},
		`hour(time, "Mars/Olympus")`: {"not a time zone"},
		"count(mass > 3) > 1":        {"sum(condition)"},
		"mass":                       {"true or false"},
		"mass >":                     {"position 7"},
	} {
		wantSaid(t, errorOf(f.Where(expression)), phrases...)
	}
	if err := errorOf(f.Where("weight > 1")); !errors.Is(err, fault.ErrUnknownName) {
		t.Error(err)
	}
	wantSaid(t, errorOf(f.Summarise("m = mass")), "mean(mass)")
}

func TestUnitsFollowOnlyWhereTheyAreSure(t *testing.T) {
	f := must(frameOfText(t, sample).WithUnit("mass", Metres))
	for expression, want := range map[string]Unit{"mass + 1": Metres, "mass / 1000": "", "mass / Km": "", "mass * mass": SquareMetres,
		"mass / (time - min(time))": MetresPerSecond, "sd(mass)": Metres, "log(mass)": "", "(time - min(time)) / lib.Hour": ""} {
		if got := must(f.Evaluate(expression)).Unit(expression); got != want {
			t.Errorf("%s is in %q, not %q", expression, got, want)
		}
	}
	wantSaid(t, errorOf(f.Where("mass > 2*Hour")), "in m and another in s")
	wantSaid(t, errorOf(f.Stack(must(f.WithUnit("mass", "kg")))), "kg")
	wantSaid(t, must(must(f.WithUnit("mass", "radians")).Summarise("mean(mass)")).Warnings, "angles")
	wantSaid(t, must(f.Evaluate("log(mass)")).Notes, "no answer for 1 value")
}

func TestLagsStayWithinGroupsOrWarn(t *testing.T) {
	f := frameOfText(t, sample)
	waits := must(f.GroupBy("id").With("wait", "time - lag(time)"))
	if wantCells(t, must(waits.Select("wait")), "wait: _ 7200 _ 7200"); waits.Warnings != nil || waits.Unit("wait") != Seconds {
		t.Error(waits)
	}
	wantSaid(t, must(f.With("d", "diff(mass)")).Warnings, `GroupBy("id")`)
	wantSaid(t, must(must(f.Sort("-time")).GroupBy("id").With("d", "lead(mass)")).Warnings, "order of time")
	wantCells(t, must(must(f.GroupBy("id").Where("row() == count()")).Select("type")), "type: b a")
	summary := must(f.GroupBy("sex").Summarise("n = count()", "k = count(mass)", "share = k / n", "mean(mass)", "t = last(type)"))
	wantCells(t, summary, "sex: F M _; n: 2 1 1; k: 1 1 1; share: 0.5 1 1; mean(mass): 10 30 -4; t: b _ a")
	wantSaid(t, summary.Notes, "mean(mass) skipped 1 gap")
	wantCells(t, must(f.Head(0).Summarise("n = count()", "m = max(mass)")), "n: 0; m: _")
}

func TestGoFunctionsMakeConditionsAndColumns(t *testing.T) {
	f := frameOfText(t, sample)
	heavy := must(f.Where(func(r Row) bool { return r.Number("mass") > 0 }))
	wantCells(t, must(must(heavy.With("v", func(r Row) string { return r.Text("id") + r.Time("time").Month().String() })).Select("v")), "v: 007March 8December")
	wantSaid(t, errorOf(f.With("v", func(r Row) float64 { return r.Number("sex") })), "holds text")
	wantSaid(t, errorOf(f.With("v", []int{1})), "1 value", "4 rows")
}

func TestJoinsSayWhatHappened(t *testing.T) {
	fixes, animals := frameOfText(t, "id,v\na,1\n07,2\n9,3\n,4\n"), frameOfText(t, "name,v\n9,5\na,6\nNA,7\n7,8\n")
	left := must(fixes.Join(animals, "id = name"))
	wantCells(t, left, "id: a 07 9 _; v: 1 2 3 4; v_2: 6 _ 5 _")
	wantSaid(t, left.Warnings, "no match for 2 of 4 rows", `has "7", which is spelled differently`)
	twice := must(fixes.InnerJoin(frameOfText(t, "id,w\n9,1\n9,2\n"), "id"))
	wantCells(t, twice, "id: 9 9; v: 3 3; w: 1 2")
	wantSaid(t, twice.Warnings, "repeated 1 row", "were left out")
	if clean := must(fixes.Head(1).Join(animals, "id = name")); clean.Warnings != nil {
		t.Error(clean.Warnings)
	}
	same := must(NewFrame("k", make([]float64, 40_000)))
	if err := errorOf(same.Join(same, "k")); !errors.Is(err, fault.ErrTooLarge) {
		t.Error(err)
	}
}

func drawColumn(t *rapid.T, n int) []float64 {
	values := rapid.SampledFrom([]*rapid.Generator[float64]{rapid.SampledFrom([]float64{gap, 0, math.Copysign(0, -1), 1, 2, -3}),
		rapid.SampledFrom([]float64{gap, 0.5, 1e18, 7, math.Inf(1), math.Inf(-1)}), rapid.Float64Range(-9, 9)}).Draw(t, "kind")
	return rapid.SliceOfN(values, n, n).Draw(t, "values")
}

func TestSortsAndJoinsAgreeWithPlainLoops(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, m := rapid.IntRange(0, 120).Draw(t, "n"), rapid.IntRange(0, 20).Draw(t, "m")
		a, b, c, d := drawColumn(t, n), drawColumn(t, n), drawColumn(t, m), drawColumn(t, m)
		f, other := must(must(NewFrame("a", a, "b", b)).With("i", "row() - 1")), must(must(NewFrame("a", c, "b", d)).With("j", "row() - 1"))
		order := must(f.Column("i"))
		compare := func(i, j float64) int { // cmp.Compare puts NaN first
			return cmp.Or(cmp.Compare(-a[int(j)], -a[int(i)]), cmp.Compare(b[int(j)], b[int(i)]))
		}
		slices.SortStableFunc(order, compare)
		if got := must(must(f.Sort("a", "-b")).Column("i")); !slices.Equal(got, order) {
			t.Fatalf("the order is %v, not %v", got, order)
		}
		if groups := len(slices.CompactFunc(order, func(i, j float64) bool { return compare(i, j) == 0 })); must(f.Distinct("a", "b")).Len() != groups {
			t.Fatalf("there should be %d groups", groups)
		}
		var pairs []float64
		for i := range a {
			for j := range c {
				if a[i] == c[j] && b[i] == d[j] {
					pairs = append(pairs, float64(100*i+j))
				}
			}
		}
		if got := must(must(must(f.InnerJoin(other, "a", "b")).With("p", "100*i + j")).Column("p")); !slices.Equal(got, pairs) {
			t.Fatalf("the pairs are %v, not %v", got, pairs)
		}
	})
}

func TestLongColumnsAgreeWithPlainLoops(t *testing.T) {
	const n = 300_000 // which takes several spans, and the parallel sort
	x, sums := make([]float64, n), map[string][]float64{"7": make([]float64, 7), "9001": make([]float64, 9001)}
	for i := range x {
		x[i] = float64(i * 7919 % n)
		sums["7"][i%7] += x[i]
		sums["9001"][i%9001] += x[i]
	}
	f := must(NewFrame("x", x))
	for groups, want := range sums {
		if got := must(must(f.With("g", "(row() - 1) % "+groups)).GroupBy("g").Summarise("s = sum(x)")); !slices.Equal(must(got.Column("s")), want) {
			t.Errorf("the sums of %s groups differ", groups)
		}
	}
	if sorted := must(f.Sort("x")); must(sorted.Where("x == row() - 1")).Len() != n {
		t.Error("the rows are not sorted")
	}
}

func TestJoinNearest(t *testing.T) {
	fixes := must(NewFrame("time", []float64{5, 14, 16, 99, gap, 5}, "site", []string{"a", "a", "a", "a", "a", "b"}))
	weather := must(NewFrame("time", []float64{20, 0, 10, gap, 6}, "site", []string{"a", "a", "a", "a", "b"}, "rain", []int{3, 1, 2, 9, 4}))
	joined := must(fixes.JoinNearest(weather, "time", 5, "site"))
	wantCells(t, must(joined.Drop("time", "site")), "rain: 1 2 3 _ _ 4; time_matched: 0 10 20 _ _ 6")
	wantSaid(t, joined.Warnings, "within 5 seconds for 2 of 6 rows")
	wantSaid(t, must(fixes.JoinNearest(must(weather.Stack(weather)), "time", Hour)).Warnings, "several rows")
}

func TestStacksAndPivots(t *testing.T) {
	wide := must(frameOfText(t, "id,wet,dry\nb,1,2\na,3,\n").WithUnit("wet", Metres))
	long := must(wide.PivotLonger("season", "v", "wet", "dry"))
	wantCells(t, long, "id: b b a a; season: wet dry wet dry; v: 1 2 3 _; v_unit: m _ m _")
	back := must(long.PivotWider("season", "v"))
	if wantCells(t, back, "id: a b; wet: 3 1; dry: _ 2"); back.Unit("wet") != Metres || back.Unit("dry") != "" {
		t.Error(back)
	}
	wantSaid(t, errorOf(must(long.Stack(long)).PivotWider("season", "v")), "share one cell")
	var none *Frame
	wantCells(t, must(none.Stack(wide, frameOfText(t, "dry,id\n5,7\n"))), "id: b a 7; wet: 1 3 _; dry: 2 _ 5")
}

func TestFactorsHaveRsOrderOrTheUsers(t *testing.T) {
	f := must(NewFrame("s", []string{"wet", "Dry", "", "cool"}))
	if codes, levels, _ := f.Factor("s"); fmt.Sprint(codes, levels) != "[2 1 -1 0] [cool Dry wet]" {
		t.Error(codes, levels)
	}
	wantCells(t, must(must(f.WithLevels("s", "wet")).Sort("s")), "s: wet cool Dry _")
	wantSaid(t, errorOf(f.WithLevels("s", "Wet")), "none of the values")
}

func TestSummariesOfASliceGiveRsAnswers(t *testing.T) {
	x := []float64{4, gap, 1, 3, 2}
	if got := fmt.Sprintf("%.6g", []float64{Median(x), Quantile(x, 0.1), Quantile(x, 1), Average(x), SD(x), Total(x), Median(nil), SD(x[:2]), x[0]}); got != "[2.5 1.3 4 2.5 1.29099 10 NaN NaN 4]" {
		t.Error(got)
	}
	wantSaid(t, strings.Join(strings.Fields(frameOfText(t, sample).Describe().String()), " "), "mass numbers 1 3 12 17.1 -4 3 10 20 30", "sex text 1 2")
}

func TestTablesBecomeFramesAndPapers(t *testing.T) {
	table := NewTable("Ranges & more", "id", "area", "n", "day")
	day := time.Date(2021, 6, 1, 0, 0, 0, 0, time.UTC)
	table.Add("a_1|<b>", Estimate{3.72363e8, 2.2e8, 5.6e8, SquareMetres}, 3527, day)
	table.Add("007", Estimate{2.4e5, 1e5, math.Inf(1), SquareMetres}, 12, nil)
	table.Add("c", "no range", 1, nil)
	f := table.Frame()
	wantCells(t, must(f.Drop("id", "day")), "area: 372363000 240000 _; area_low: 220000000 100000 _; area_high: 560000000 Inf _; area_text: _ _ no range; n: 3527 12 1")
	paper := must(must(f.Drop("area_text")).Paper(PaperOptions{Title: table.Title}))
	wantSaid(t, paper.Markdown(), "| id | area (km²) | n | day |\n|:---|---:|---:|:---|\n| a\\_1\\|\\<b\\> | 372 (220 to 560) | 3527 | 2021-06-01 |\n| 007 | 0.240 (0.100 to ∞) | 12 |  |")
	wantSaid(t, paper.LaTeX(), `\caption{Ranges \& more}`, `area (km$^2$)`, `a\_1$|$$<$b$>$ & 372`)
	wantSaid(t, paper.HTML(), "a_1|&lt;b&gt;")
	wantSaid(t, must(table.Paper(PaperOptions{Places: map[string]int{"area": 1}})), "372.4 (220.0 to 560.0)", "no range")
	for _, name := range []string{"t.md", "t.tex", "t.html", "t.xlsx"} {
		path := t.TempDir() + "/" + name
		if err := errors.Join(paper.Save(path), paper.Save(path), os.WriteFile(path, []byte("my thesis"), 0o600)); err != nil || paper.Save(path) == nil {
			t.Errorf("%s: saving again gave %v, or another file was replaced", name, err)
		}
	}
}

func FuzzExpression(f *testing.F) {
	for _, seed := range []string{`mass > 1 && sex == "F"`, `ifelse(in(id, "8"), lag(type, 2), "") + text(time)`, `quantile(diff(mass), 0.5) / count()`, `hour(totime(id), "UTC+3")`,
		`substr(replace(type, "a", "b"), -1, 1e99)`, `light(time, mass, NA, 6) < "night"`, `coalesce(NA, NA) + pmin(time, "2021-01-01")`, `first(col("sex")) == paste(NA, any(true))`, `round(cumsum(mass), Inf) % -0`} {
		f.Add(seed)
	}
	frame := frameOfText(f, sample)
	f.Fuzz(func(t *testing.T, expression string) {
		for _, frame := range []*Frame{frame, frame.Head(0)} {
			if made, err := frame.GroupBy("id").With("v", expression); err == nil && (len(must(made.Text("v"))) != frame.Len() || made.String() == "") {
				t.Fatal("the column has another length")
			}
			if made, err := frame.GroupBy("id").Summarise("v = " + expression); err == nil && len(must(made.Text("v"))) != frame.Len()/2 {
				t.Fatal("the summary has another length")
			}
		}
	})
}
