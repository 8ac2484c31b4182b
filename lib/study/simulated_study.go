package study

import (
	"math"
	"math/rand/v2"
	"time"

	"spoor/lib/geo"
	"spoor/lib/track"
)

// The simulated studies give the same numbers on every machine. Their random streams are fixed, no
// step of a simulation magnifies a rounding error, and what they hand out is rounded far more
// coarsely than processors differ.

// simulatedNote stands under the table of each study.
const simulatedNote = "These data are simulated, for teaching and testing. They describe no real animal."

// simulatedID marks a name, so that each table, picture and file made from the animal carries the mark.
func simulatedID(name string) string { return name + " (simulated)" }

func simulatedStream(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x73706f6f72)) }

func simulatedStart(year int, month time.Month, day int) float64 {
	return float64(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix())
}

func roundedTo(value, perUnit float64) float64 { return math.Round(value*perUnit) / perUnit }

// simulatedFix is a time, and a place in the study's projection.
type simulatedFix struct{ t, x, y float64 }

// withError returns the fix as a GPS would give it, with this standard deviation on each axis.
func (f simulatedFix) withError(sd float64, random *rand.Rand) simulatedFix {
	return simulatedFix{f.t, f.x + sd*random.NormFloat64(), f.y + sd*random.NormFloat64()}
}

// simulatedTrack makes a track with positions to a tenth of a metre, and their longitudes and latitudes.
func simulatedTrack(id string, projection *geo.Projection, fixes []simulatedFix) *track.Track {
	n := len(fixes)
	track := &track.Track{ID: id, Projection: projection,
		T: make([]float64, n), X: make([]float64, n), Y: make([]float64, n), Lon: make([]float64, n), Lat: make([]float64, n)}
	for i, fix := range fixes {
		track.T[i], track.X[i], track.Y[i] = fix.t, roundedTo(fix.x, 10), roundedTo(fix.y, 10)
		lon, lat := projection.ToLonLat(track.X[i], track.Y[i])
		track.Lon[i], track.Lat[i] = roundedTo(lon, 1e7), roundedTo(lat, 1e7)
	}
	return track
}

// simulatedWander is an Ornstein–Uhlenbeck process with a mean of 0.
type simulatedWander struct{ value, keep, kick float64 }

func newSimulatedWander(sd, timescale, step float64) simulatedWander {
	keep := math.Exp(-step / timescale)
	return simulatedWander{keep: keep, kick: sd * math.Sqrt(1-keep*keep)}
}

func (w *simulatedWander) next(random *rand.Rand) float64 {
	w.value = w.keep*w.value + w.kick*random.NormFloat64()
	return w.value
}
