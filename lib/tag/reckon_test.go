package tag

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
	"spoor/lib/track"
)

const tagAxes = "forward right down"

// divingTag swims in loops at 8 Hz for so many seconds, diving and slowly rolling.
func divingTag(seconds int, o TagOptions) (*track.Track, *Sensors) {
	track := &track.Track{ID: "seal", Elapsed: true}
	for i := range 8*seconds + 1 {
		t := float64(i) / 8
		track.T = append(track.T, t)
		track.X, track.Y = append(track.X, 0.3*t+100*math.Sin(t/70)), append(track.Y, 130*(1-math.Cos(t/70)))
		o.Depth, o.Roll = append(o.Depth, 30*(1-math.Cos(t/19))), append(o.Roll, 150*math.Sin(t/31))
	}
	return track, expect.Must(SimulateSensors(context.Background(), track, o))
}

func furthestFrom(track *track.Track, r *Reckoning) float64 {
	return max(floats.Distance(track.X, r.X, math.Inf(1)), floats.Distance(track.Y, r.Y, math.Inf(1)))
}

func TestDeadReckoningFollowsTheSealsBearings(t *testing.T) {
	var reference struct {
		Declination float64 `json:"declination_deg"`
		Inclination float64 `json:"inclination_deg"`
		Calibration struct {
			Channels []struct {
				Channel  string
				Min, Max float64
			}
		}
	}
	shared.JSON(t, "reference/deadreckoning.json", &reference)
	sensors := expect.Must(ReadSensors(t.Context(), shared.Path(t, "data/furseal_sensors.csv.gz"), SensorOptions{Start: time.Date(2009, 7, 22, 1, 18, 55, 0, time.UTC)}))
	bench := func(names [3]string) Calibration {
		var low, high [3]float64
		for _, c := range reference.Calibration.Channels {
			if j := slices.Index(names[:], strings.ReplaceAll(c.Channel, "_", " ")); j >= 0 {
				low[j], high[j] = c.Min, c.Max
			}
		}
		return CalibrationFromRange(low, high)
	}
	gps := expect.Must(track.ReadTracks(shared.Path(t, "data/furseal_sensors_gps.csv")))[0]
	r := expect.Must(DeadReckon(t.Context(), sensors, "backward right up", ReckonOptions{MagAxes: tagAxes, Acc: bench(sensors.AccNames), Mag: bench(sensors.MagNames),
		Declination: reference.Declination, Inclination: reference.Inclination, Speed: 2}))
	bearings := expect.Must(CompareBearings(t.Context(), gps, r))
	t.Log(bearings)
	if bearings.MeanError > 5 || len(bearings.Stretches) != 5 || len(r.Warnings) != 1 {
		t.Errorf("%v", bearings)
	}
	expect.Warned(t, r.Warnings, "rolls or turns")
	if m := expect.Must(Meld(t.Context(), gps, r, MeldOptions{GPSError: 50})); m.X[m.Len()-1] != gps.X[0]+(gps.X[5]-gps.X[0]) {
		t.Errorf("%v", m)
	}
	own := expect.Must(DeadReckon(t.Context(), sensors, "backward right up", ReckonOptions{MagAxes: tagAxes, Declination: reference.Declination, Speed: 2}))
	t.Log(expect.Must(CompareBearings(t.Context(), gps, own)).MeanError, "with no calibration given")
	if got, want := own.Options.Mag.Offset, r.Options.Mag.Offset; floats.Distance(got[:], want[:], 2) > 1 {
		t.Errorf("the record gives the offsets %v, and the bench %v", got, want)
	}
}

func TestASimulatedTagGivesItsPathBack(t *testing.T) {
	track, exact := divingTag(900, TagOptions{Declination: 12, Inclination: -40, MagOffset: [3]float64{70, -20, 10}})
	_, noisy := divingTag(900, TagOptions{Declination: 12, MagOffset: [3]float64{70, -20, 10}, Noise: 0.02})
	for name, c := range map[string]struct {
		sensors *Sensors
		options ReckonOptions
		metres  float64 // on a path of 1.5 km
	}{
		"speed meter":     {exact, ReckonOptions{SpeedFrom: SpeedMeter, Smoothing: 0.01}, 0.01},
		"smoothed":        {exact, ReckonOptions{SpeedFrom: SpeedMeter, MagSmoothing: 2}, 0.5},
		"noisy":           {noisy, ReckonOptions{SpeedFrom: SpeedMeter}, 2},
		"rate of descent": {exact, ReckonOptions{SpeedFrom: DescentRate, MinPitch: 5}, 1},
	} {
		c.options.Declination = 12
		if r := expect.Must(DeadReckon(t.Context(), c.sensors, tagAxes, c.options)); furthestFrom(track, r) > c.metres || len(r.Warnings) > 0 {
			t.Errorf("%s: off by %v m\n%v", name, furthestFrom(track, r), r)
		}
	}

	// The same tag fixed another way round, with its magnetometer logged once a second.
	for i := range exact.T {
		exact.Acc[0][i] *= -1
		if i%8 != 0 {
			exact.Mag[1][i] = math.NaN()
		}
	}
	exact.Acc = [3][]float64{exact.Acc[2], exact.Acc[0], exact.Acc[1]}
	r := expect.Must(DeadReckon(t.Context(), exact, "Down, back, right", ReckonOptions{MagAxes: tagAxes, SpeedFrom: SpeedMeter, Declination: 12}))
	if furthestFrom(track, r) > 1 || len(r.Warnings) > 0 {
		t.Errorf("off by %v m\n%v", furthestFrom(track, r), r)
	}
}

func TestTheDefaultSmoothingBearsNoiseAndWarnsOfRocking(t *testing.T) {
	track, noisy := divingTag(900, TagOptions{Noise: 0.1})
	r := expect.Must(DeadReckon(t.Context(), noisy, tagAxes, ReckonOptions{SpeedFrom: SpeedMeter}))
	if b := expect.Must(CompareBearings(t.Context(), expect.Must(track.Thin(table.Minute)), r)); b.MeanError > 1.5 || math.Abs(b.Ratio-1) > 0.05 {
		t.Errorf("%v", b)
	}
	var roll []float64
	for _, now := range track.T {
		roll = append(roll, 30+60*math.Sin(2*math.Pi*now/3))
	}
	rocking := expect.Must(SimulateSensors(t.Context(), track, TagOptions{Roll: roll}))
	o := ReckonOptions{SpeedFrom: SpeedMeter, Acc: Calibration{Scale: [3]float64{9.8, 9.8, 9.8}}}
	expect.Warned(t, expect.Must(DeadReckon(t.Context(), rocking, tagAxes, o)).Warnings, "rolls or turns")
	o.Smoothing = 0.1
	if r := expect.Must(DeadReckon(t.Context(), rocking, tagAxes, o)); furthestFrom(track, r) > 1 || len(r.Warnings) > 0 {
		t.Errorf("off by %v m\n%v", furthestFrom(track, r), r)
	}
}

// The readings are written out by hand, so that the simulator shares no mistake of sign.
func TestALevelTagFacingMagneticEastGoesThatWay(t *testing.T) {
	steady := func(v float64) []float64 { return slices.Repeat([]float64{v}, 101) }
	sensors := &Sensors{T: floats.Span(make([]float64, 101), 0, 100), Acc: [3][]float64{steady(0), steady(0), steady(1)}, Mag: [3][]float64{steady(0), steady(20), steady(-45)}}
	r := expect.Must(DeadReckon(t.Context(), sensors, "forward left up", ReckonOptions{Speed: 2, Declination: 30, Every: 7}))
	got := []float64{r.X[15], r.Y[15], r.Heading[3], r.Pitch[3], r.Roll[3], r.Distance, r.T[1], r.T[15]}
	if want := []float64{100 * math.Sqrt(3), -100, 120, 0, 0, 200, 7, 100}; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestReckoningIsTurnedFromTrueNorthToTheFixesNorth(t *testing.T) {
	// Due north at 1 m/s, 9° from the central meridian of the fixes' projection.
	projection := expect.Must(geo.NewProjection("EPSG:32633"))
	gps, reckoned := &track.Track{Projection: projection}, &Reckoning{}
	for k := range 5 {
		x, y := projection.FromLonLat(24, 70+0.01*float64(k))
		gps.T, gps.X, gps.Y = append(gps.T, 1000*float64(k)), append(gps.X, x), append(gps.Y, y)
	}
	reckoned.T, reckoned.X, reckoned.Y = gps.T, make([]float64, 5), gps.T
	if got := expect.Must(CompareBearings(t.Context(), gps, reckoned)).MeanError; got > 1e-3 {
		t.Errorf("the bearings differ by %v°", got)
	}
}

func TestDeadReckoningRefusesAndWarns(t *testing.T) {
	for _, c := range []struct {
		want, axes string
		options    ReckonOptions
		spoil      func(*Sensors)
	}{
		{want: "does not state the axes", axes: "forward up down"},
		{want: "MagAxes", options: ReckonOptions{MagAxes: "x y z"}},
		{want: "no depth was logged", options: ReckonOptions{SpeedFrom: DescentRate}, spoil: func(s *Sensors) { s.Depth = nil }},
		{want: "never dives", options: ReckonOptions{SpeedFrom: DescentRate}, spoil: func(s *Sensors) { clear(s.Depth) }},
		{want: "no speed was logged", options: ReckonOptions{SpeedFrom: SpeedMeter}, spoil: func(s *Sensors) { s.Speed = nil }},
		{want: "values in Mag[1]", spoil: func(s *Sensors) { s.Mag[1] = s.Mag[1][1:] }},
		{want: "row 5", spoil: func(s *Sensors) { s.T[5] = 0 }},
		{want: "no time at which both", spoil: func(s *Sensors) { floats.AddConst(math.NaN(), s.Acc[0]) }},
		{want: "points along gravity", spoil: func(s *Sensors) { s.Mag = s.Acc }},
		{want: "Declination is NaN", options: ReckonOptions{Declination: math.NaN()}},
		{want: "scale must be above 0", options: ReckonOptions{Mag: Calibration{Offset: [3]float64{1}}}},
		{want: "1 m/s is assumed"},
		{want: "points up as it descends", axes: "backward right down"},
		{want: "should be constant", options: ReckonOptions{MagAxes: "forward left down"}},
		{want: "inclination reads -60°", options: ReckonOptions{MagAxes: "backward left up", Inclination: 60}},
		{want: "strength varies", options: ReckonOptions{Mag: Calibration{[3]float64{25}, [3]float64{50, 50, 50}}}},
		{want: "no rows for 1 minute", spoil: func(s *Sensors) { floats.AddConst(60, s.T[900:]) }},
		{want: "no reading", spoil: func(s *Sensors) { floats.AddConst(math.NaN(), s.Mag[0][900:1200]) }},
		{want: "cut to MaxSpeed", options: ReckonOptions{SpeedFrom: SpeedMeter, MaxSpeed: 1}},
	} {
		_, sensors := divingTag(300, TagOptions{})
		if c.spoil != nil {
			c.spoil(sensors)
		}
		if c.axes == "" {
			c.axes = tagAxes
		}
		r, err := DeadReckon(t.Context(), sensors, c.axes, c.options)
		if err == nil {
			err = errors.New(strings.Join(r.Warnings, "\n"))
		}
		if !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %q, want %q", err, c.want)
		}
	}
}

func TestSensorsAreReadLeniently(t *testing.T) {
	read := func(text string, o SensorOptions) (*Sensors, error) {
		path := filepath.Join(t.TempDir(), "tag.csv")
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		return ReadSensors(t.Context(), path, o)
	}
	s := expect.Must(read(`Date;Time;AccX [g];AccY [g];AccZ [g];Mag.X;Mag.Y;Mag.Z;Depth (m)
22.07.2009;01:00:01;0,3;0;1;4;5;6;2,5
22.07.2009;01:00:01;0,4;0;1;4;5;6;
22.07.2009;01:00:00;0,1;0;1;4;5;6;NA
22.07.2009;01:00:00;0,2;0;1;4;5;6;
`, SensorOptions{}))
	if !slices.Equal(s.Acc[0], []float64{0.1, 0.2, 0.3, 0.4}) || s.T[3]-s.T[0] != 1.5 || s.Depth[2] != 2.5 || !math.IsNaN(s.Depth[0]) || s.Elapsed || s.Speed != nil {
		t.Errorf("got %+v", *s)
	}
	for head, want := range map[string][2]float64{
		"t,ax,ay,az,mx,my,mz,Depth (ft),Speed [km/h]":                {3.048, 10},
		"t,ax,ay,az,mx,my,mz,depth,speed\ns,g,g,g,uT,uT,uT,cm,knots": {0.1, 18.52},
		"t,ax,ay,az,mx,my,mz,depth_m,speed (m s-1)":                  {10, 36},
	} {
		s := expect.Must(read(head+"\n0,1,2,3,4,5,6,10,36\n1,1,2,3,4,5,6,10,36\n", SensorOptions{}))
		if s.Len() != 2 || math.Abs(s.Depth[0]-want[0])+math.Abs(s.Speed[0]-want[1]) > 1e-12 || s.Warnings != nil {
			t.Errorf("%q: got %+v", head, *s)
		}
	}
	const pressure = "t,ax,ay,az,mx,my,mz,depth\ns,g,g,g,uT,uT,uT,psi\n0,1,2,3,4,5,6,10\n1,1,2,3,4,5,6,10\n"
	if s := expect.Must(read(pressure, SensorOptions{})); len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "depth (psi)") {
		t.Errorf("a depth in psi: %q", s.Warnings)
	}
	if _, err := read(pressure+"2,1,2,3,4,5,6,deep\n", SensorOptions{}); err == nil || !strings.Contains(err.Error(), "row 5") {
		t.Errorf("a bad cell under a row of units: %v", err)
	}
	const odd = "t,p,q,r,mx,my,mz\n0,1,2,3,4,5,6\n1,1,2,3,4,5,6\n1,9,2,3,4,5,6\n2,1,2,3,4,5,6\n"
	if _, err := read(odd, SensorOptions{}); err == nil || !strings.Contains(err.Error(), "SensorOptions.Acc") {
		t.Errorf("with no accelerometer: %v", err)
	}
	if s = expect.Must(read(odd, SensorOptions{Acc: [3]string{"p", "q", "r"}, Start: time.Unix(1e9, 0)})); !slices.Equal(s.T, []float64{1e9, 1e9 + 1, 1e9 + 2}) || s.Acc[0][1] != 1 {
		t.Errorf("got %+v", *s)
	}
}

func TestReckoningLoadsBackEqual(t *testing.T) {
	_, sensors := divingTag(2, TagOptions{})
	sample := savedtest.RoundTrip(t, "reckoning", expect.Must(DeadReckon(t.Context(), sensors, tagAxes, ReckonOptions{Speed: 2})), LoadReckoning)
	if sample.Distance != 4 || !strings.Contains(sample.Methods().Text, "Wahba") {
		t.Errorf("the sample is %v", sample)
	}
}

// writeWeekOfSensors writes ten million rows at 16 Hz, repeating one simulated stretch.
func writeWeekOfSensors(b *testing.B) (path string, gps *track.Track) {
	const rows = 10_000_000
	animal, s := divingTag(4398, TagOptions{Noise: 0.02, MagOffset: [3]float64{9, -5, 3}})
	path = filepath.Join(b.TempDir(), "week.csv")
	file := expect.Must(os.Create(path))
	defer file.Close()
	out, last := bufio.NewWriter(file), s.Len()-1
	fmt.Fprintln(out, "second,depth,mag_x,mag_y,mag_z,acc_x,acc_y,acc_z")
	tails := make([]string, last)
	for i := range tails {
		tails[i] = fmt.Sprintf(",%.1f,%.2f,%.2f,%.2f,%.3f,%.3f,%.3f\n", s.Depth[i], s.Mag[0][i], s.Mag[1][i], s.Mag[2][i], s.Acc[0][i], s.Acc[1][i], s.Acc[2][i])
	}
	gps = &track.Track{ID: "seal", Elapsed: true}
	for i := range rows {
		expect.Must(out.Write(strconv.AppendFloat(out.AvailableBuffer(), float64(i)/16, 'f', -1, 64)))
		expect.Must(out.WriteString(tails[i%last]))
		if i%(16*900) == 0 {
			gps.T, gps.X, gps.Y = append(gps.T, float64(i)/16), append(gps.X, animal.X[i%last]+float64(i/last)*animal.X[last]), append(gps.Y, animal.Y[i%last])
		}
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return path, gps
}

func BenchmarkSensorWeekToMeldedPath(b *testing.B) {
	path, gps := writeWeekOfSensors(b)
	for b.Loop() {
		sensors := expect.Must(ReadSensors(b.Context(), path))
		reckoned := expect.Must(DeadReckon(b.Context(), sensors, tagAxes, ReckonOptions{Speed: 3}))
		expect.Must(Meld(b.Context(), gps, reckoned, MeldOptions{GPSError: 50}))
		runtime.KeepAlive(sensors) // as a notebook does
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MiB")
}
