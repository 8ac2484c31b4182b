package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"spoor/lib/geo"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
)

// HerdStudy is what [SimulatedHerd] returns. In a notebook it shows the truth about each animal.
type HerdStudy struct {
	// Raw is the tracks as the collars gave them, with wild fixes, bursts and a collar that fell off.
	// Tracks is the same without those faults. Both have the columns "sex" and "season".
	Raw, Tracks track.Tracks
	Forage      *raster.Raster       // the habitat, named "simulated_forage", with a mean of 0 and a standard deviation of 1
	Truth       map[string]HerdTruth // by the ID of the track
}

// HerdTruth is how one animal of [SimulatedHerd] was made. In the long run its density of use is
// proportional to
//
//	exp(Selection × forage − (distance from Centre)² / (2 × variance))
type HerdTruth struct {
	Sex string // "F" or "M"
	// Params holds "tauH", "tauF" and "variance". If forage were the same everywhere, the animal would
	// follow [movement.OUF] with these. It lingers on good forage, so it crosses its range a little more slowly.
	Params    movement.Params
	Centre    [2]float64 // x and y; for the migrant, those of the dry season
	Selection float64    // the coefficient of forage
	Area      float64    // the smallest region that holds 95% of that density, in m²
	Remark    string     // what is special about the animal or its collar
}

const (
	herdEast, herdNorth = 480_000.0, 7_880_000.0 // the middle of the study, in UTM zone 35 south
	herdDays            = 366
	herdWetFrom         = 184 * table.Day // 1 November
	herdGPSError        = 5.0
	herdSelection       = 0.5
)

// herdAnimal is the plan for one animal. Its times and places count from the start and the middle of the study.
type herdAnimal struct {
	name, sex      string
	seed           uint64
	x, y, sd, tauH float64
	remark         string
	dailyWalk      float64                                         // metres to each side
	migration      float64                                         // metres east, in the wet season
	misses         func(hour int, random *rand.Rand) bool          // the collar takes no fix
	spoil          func([]simulatedFix, *rand.Rand) []simulatedFix // adds the faults of the raw track
	lastDay        int                                             // on which the collar falls off, or 0
}

func herdAnimals() []herdAnimal {
	return []herdAnimal{
		{name: "Asha", sex: "F", seed: 14, x: 0, y: 0, sd: 3 * table.Km, tauH: 10 * table.Day},
		{name: "Bora", sex: "F", seed: 2, x: -5 * table.Km, y: 3 * table.Km, sd: 2.6 * table.Km, tauH: 8 * table.Day,
			remark: "3 wild fixes", spoil: wildFixes(map[int][2]float64{2000: {60 * table.Km, 20 * table.Km}, 5000: {0, 9 * table.Km}, 5001: {0, 9 * table.Km}})},
		{name: "Chiku", sex: "F", seed: 22, x: 3 * table.Km, y: -4 * table.Km, sd: 3.2 * table.Km, tauH: 10 * table.Day,
			remark: "hourly fixes for 60 days, then about two a day",
			misses: func(hour int, random *rand.Rand) bool { return hour > 60*24 && (hour%8 != 0 || random.IntN(3) == 0) }},
		{name: "Dalia", sex: "F", seed: 4, x: 5 * table.Km, y: 5 * table.Km, sd: 2.8 * table.Km, tauH: 9 * table.Day,
			remark: "walks 600 m east and back each day", dailyWalk: 300},
		{name: "Enzi", sex: "M", seed: 5, x: -6 * table.Km, y: -5 * table.Km, sd: 4 * table.Km, tauH: 11 * table.Day,
			remark: "the collar falls off after 270 days, and goes on taking fixes", lastDay: 270},
		{name: "Faraji", sex: "M", seed: 6, x: 1 * table.Km, y: 7 * table.Km, sd: 4.2 * table.Km, tauH: 12 * table.Day,
			remark: "a burst of 5 fixes, 10 seconds apart, once a day", spoil: dailyBursts},
		{name: "Gamba", sex: "M", seed: 7, x: 7 * table.Km, y: -2 * table.Km, sd: 3.8 * table.Km, tauH: 10 * table.Day,
			remark: "a gap of 45 days, and 1 wild fix", spoil: wildFixes(map[int][2]float64{700: {-35 * table.Km, 30 * table.Km}}),
			misses: func(hour int, _ *rand.Rand) bool { return hour > 120*24 && hour < 165*24 }},
		{name: "Hodari", sex: "M", seed: 8, x: -4 * table.Km, y: 0, sd: 3.6 * table.Km, tauH: 9 * table.Day,
			remark: "moves his range 30 km east for the wet season", migration: 30 * table.Km},
	}
}

// SimulatedHerd returns an example study that needs no network: eight antelope in southern Africa,
// with a GPS fix every hour for a year. The four females have smaller ranges than the four males, all
// prefer good forage, and one male migrates when the wet season begins. Fixes have an error of 5 m.
//
// The data are simulated, and each animal's ID says so, as in "Asha (simulated)". Every call gives
// the same numbers.
func SimulatedHerd(ctx context.Context) (*HerdStudy, error) {
	const cell, cols, rows, west, south = 200.0, 380, 280, -28 * table.Km, -28 * table.Km
	projection, err := geo.NewProjection("EPSG:32735")
	if err != nil {
		return nil, err
	}
	forage := newHerdForage()
	centre := func(i int) (x, y float64) {
		return west + (float64(i%cols)+0.5)*cell, south + (float64(i/cols)+0.5)*cell
	}
	values := make([]float64, cols*rows)
	for i := range values {
		values[i] = roundedTo(forage.at(centre(i)), 1e4)
	}
	animals := herdAnimals()
	study := &HerdStudy{Raw: make(track.Tracks, len(animals)), Tracks: make(track.Tracks, len(animals)), Truth: map[string]HerdTruth{}}
	if study.Forage, err = raster.NewRaster("simulated_forage", herdEast+west, herdNorth+south, cell, cols, values); err != nil {
		return nil, err
	}
	areas := make([]float64, len(animals))
	err = work.Repeat(ctx, "Simulating the herd", len(animals), func(_ context.Context, k int) (err error) {
		a := animals[k]
		areas[k] = cell * cell * a.cellsInRange(values, centre)
		clean, raw := a.collar(a.walk(forage))
		if study.Tracks[k], err = a.track(projection, clean); err == nil {
			study.Raw[k], err = a.track(projection, raw)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for k, a := range animals {
		study.Truth[simulatedID(a.name)] = HerdTruth{Sex: a.sex, Params: a.params(), Centre: [2]float64{herdEast + a.x, herdNorth + a.y},
			Selection: herdSelection, Area: areas[k], Remark: a.remark}
	}
	return study, nil
}

func (a herdAnimal) params() movement.Params {
	return movement.Params{"tauH": a.tauH, "tauF": 1.5 * table.Hour, "variance": a.sd * a.sd}
}

// herdForage is a sum of waves from 3 to 8 km long, whose slope is known exactly.
type herdForage []struct{ kx, ky, phase, height float64 }

func newHerdForage() herdForage {
	random, waves := simulatedStream(100), make(herdForage, 9)
	for i := range waves {
		w, n := &waves[i], float64(len(waves))
		k, angle := 2*math.Pi/(3*table.Km+5*table.Km*random.Float64()), math.Pi*(float64(i)+random.Float64())/n
		w.kx, w.ky, w.phase, w.height = k*math.Cos(angle), k*math.Sin(angle), 2*math.Pi*random.Float64(), math.Sqrt(2/n)
	}
	return waves
}

func (f herdForage) at(x, y float64) (value float64) {
	for _, w := range f {
		value += w.height * math.Sin(w.kx*x+w.ky*y+w.phase)
	}
	return value
}

func (f herdForage) slope(x, y float64) (east, north float64) {
	for _, w := range f {
		rise := w.height * math.Cos(w.kx*x+w.ky*y+w.phase)
		east, north = east+rise*w.kx, north+rise*w.ky
	}
	return east, north
}

// cellsInRange counts the fewest cells that hold 95% of the animal's true use.
func (a herdAnimal) cellsInRange(forage []float64, centre func(int) (x, y float64)) (count float64) {
	const farthest = 10 // half the squared standard deviations, beyond which lies 0.005% of the use
	var use []float64
	total := 0.0
	for i, value := range forage {
		x, y := centre(i)
		if away := ((x-a.x)*(x-a.x) + (y-a.y)*(y-a.y)) / (2 * a.sd * a.sd); away < farthest {
			use = append(use, math.Exp(herdSelection*value-away))
			total += use[len(use)-1]
		}
	}
	slices.Sort(use)
	for i, held := len(use)-1, 0.0; held < 0.95*total; i-- {
		held, count = held+use[i], count+1
	}
	return count
}

// walk returns the animal's true place at each hour. It follows a Langevin diffusion with a velocity,
//
//	dv = −(1/τH + 1/τF) v dt + s² ∇log(use) dt + noise,   s² = variance / (τH τF),
//
// which is OUF where forage is even. Each step is a push, half a move, friction and noise, and half a move.
func (a herdAnimal) walk(forage herdForage) []simulatedFix {
	const stepsAnHour, settling = 3, 30 * 24
	const step = table.Hour / float64(stepsAnHour)
	random, p := simulatedStream(a.seed), a.params()
	s2 := p["variance"] / (p["tauH"] * p["tauF"])
	vx := newSimulatedWander(math.Sqrt(s2), 1/(1/p["tauH"]+1/p["tauF"]), step)
	vy, x, y := vx, a.x, a.y
	path := make([]simulatedFix, 0, herdDays*24)
	for hour := -settling; hour < herdDays*24; hour++ {
		t, homeX := float64(hour)*table.Hour, a.x
		if hour >= 0 {
			path = append(path, simulatedFix{t, x + a.dailyWalk*math.Sin(2*math.Pi*t/table.Day), y})
		}
		if t >= herdWetFrom {
			homeX += a.migration
		}
		for range stepsAnHour {
			east, north := forage.slope(x, y)
			vx.value += step * s2 * (herdSelection*east - (x-homeX)/(a.sd*a.sd))
			vy.value += step * s2 * (herdSelection*north - (y-a.y)/(a.sd*a.sd))
			x, y = x+step/2*vx.value, y+step/2*vy.value
			x, y = x+step/2*vx.next(random), y+step/2*vy.next(random)
		}
	}
	return path
}

// collar samples the path, without and with the collar's faults.
func (a herdAnimal) collar(path []simulatedFix) (clean, raw []simulatedFix) {
	random := simulatedStream(1000 + a.seed)
	for hour, place := range path {
		switch last := a.lastDay * 24; {
		case a.misses != nil && a.misses(hour, random):
		case last > 0 && hour > last:
			raw = append(raw, simulatedFix{place.t, path[last].x, path[last].y}.withError(herdGPSError, random))
		default:
			fix := place.withError(herdGPSError, random)
			clean, raw = append(clean, fix), append(raw, fix)
		}
	}
	if a.spoil != nil {
		raw = a.spoil(raw, random)
	}
	// A wild fix takes the place of a true one, so cleaning leaves that time empty.
	return slices.DeleteFunc(clean, func(fix simulatedFix) bool {
		i, _ := slices.BinarySearchFunc(raw, fix.t, func(f simulatedFix, t float64) int { return int(f.t - t) })
		return raw[i] != fix
	}), raw
}

// wildFixes moves the fixes with these indices so many metres east and north.
func wildFixes(moves map[int][2]float64) func([]simulatedFix, *rand.Rand) []simulatedFix {
	return func(fixes []simulatedFix, _ *rand.Rand) []simulatedFix {
		for i, move := range moves {
			fixes[i].x, fixes[i].y = fixes[i].x+move[0], fixes[i].y+move[1]
		}
		return fixes
	}
}

func dailyBursts(fixes []simulatedFix, random *rand.Rand) (all []simulatedFix) {
	for i, fix := range fixes {
		all = append(all, fix)
		for extra := 1.0; i%24 == 12 && extra < 5; extra++ {
			next, share := fixes[i+1], 10*extra/table.Hour
			all = append(all, simulatedFix{fix.t + 10*extra, fix.x + share*(next.x-fix.x), fix.y + share*(next.y-fix.y)}.withError(herdGPSError, random))
		}
	}
	return all
}

// track gives the fixes their dates, their place on Earth and their columns.
func (a herdAnimal) track(projection *geo.Projection, fixes []simulatedFix) (*track.Track, error) {
	start := simulatedStart(2023, time.May, 1)
	placed, seasons := make([]simulatedFix, len(fixes)), make([]string, len(fixes))
	for i, fix := range fixes {
		placed[i], seasons[i] = simulatedFix{start + fix.t, herdEast + fix.x, herdNorth + fix.y}, "dry"
		if fix.t >= herdWetFrom {
			seasons[i] = "wet"
		}
	}
	track, err := simulatedTrack(simulatedID(a.name), projection, placed).WithText("sex", slices.Repeat([]string{a.sex}, len(fixes)))
	if err != nil {
		return nil, err
	}
	return track.WithText("season", seasons)
}

// Table gives the truth about each animal.
func (s *HerdStudy) Table() *table.Table {
	tab := table.NewTable("The truth about the simulated herd", "Animal", "Sex", "95% range", "τH", "τF", "Remark")
	tab.Notes = []string{simulatedNote}
	if s == nil {
		return tab
	}
	for _, id := range s.Tracks.IDs() {
		if t, ok := s.Truth[id]; ok {
			tab.Add(id, t.Sex, table.Quantity{Value: t.Area, Unit: table.SquareMetres},
				table.Quantity{Value: t.Params["tauH"], Unit: table.Seconds}, table.Quantity{Value: t.Params["tauF"], Unit: table.Seconds}, t.Remark)
		}
	}
	return tab
}

// HTML shows the study's table in a notebook.
func (s *HerdStudy) HTML() string { return s.Table().HTML() }

// String returns the study's table as text.
func (s *HerdStudy) String() string { return s.Table().String() }
