package study

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"spoor/lib/geo"
	"spoor/lib/table"
	"spoor/lib/track"
)

// MartenStudy is what [SimulatedMarten] returns. In a notebook it shows how the animal was made.
type MartenStudy struct {
	Track *track.Track // the collar's fixes
	// Truth is the animal's place at every minute. Its column "behaviour" says what the animal does in
	// the minute that follows: "resting", "hunting" or "travelling".
	Truth    *track.Track
	GPSError float64 // the standard deviation of a fix on each axis, in metres
}

// martenBehaviour is Brownian motion with a drift. Its standard deviations are in m/√s.
type martenBehaviour struct {
	name                        string
	speed, parallel, orthogonal float64
}

var (
	martenRests   = martenBehaviour{"resting", 0, 0, 0}
	martenHunts   = martenBehaviour{"hunting", 0, 2.5, 2.5}
	martenTravels = martenBehaviour{"travelling", 0.15, 6, 0.5}
)

// SimulatedMarten returns an example study that needs no network: a pine marten in Scotland, with a
// GPS fix every 15 minutes for three weeks. It rests by day. At night it travels to a patch, hunts
// there, and travels on. On some days it rests in a den, where the collar gets no fix.
//
// The data are simulated, and the animal's ID says so. Every call gives the same numbers.
func SimulatedMarten(ctx context.Context) (*MartenStudy, error) {
	const days, east, north, gpsError = 21, 385_000.0, 6_350_000.0, 20.0
	projection, err := geo.NewProjection("EPSG:32630")
	if err != nil {
		return nil, err
	}
	random, collar := simulatedStream(21), simulatedStream(22)
	at := simulatedFix{simulatedStart(2023, time.September, 10) + 18*table.Hour, east, north}
	var path, fixes []simulatedFix
	var behaviours []string
	spend := func(b martenBehaviour, minutes int, heading float64, hidden bool) {
		sin, cos := math.Sincos(heading)
		for range minutes {
			if len(path)%15 == 0 && !hidden {
				fixes = append(fixes, at.withError(gpsError, collar))
			}
			path, behaviours = append(path, at), append(behaviours, b.name)
			along := b.speed*table.Minute + b.parallel*math.Sqrt(table.Minute)*random.NormFloat64()
			across := b.orthogonal * math.Sqrt(table.Minute) * random.NormFloat64()
			at = simulatedFix{at.t + table.Minute, at.x + along*cos - across*sin, at.y + along*sin + across*cos}
		}
	}
	for day := range days {
		for dawn := day*24*60 + 11*60 + random.IntN(60); len(path) < dawn; {
			dx, dy := martenPatch(random, east-at.x, north-at.y)
			spend(martenTravels, min(int(math.Hypot(dx, dy)/martenTravels.speed/table.Minute), dawn-len(path)), math.Atan2(dy, dx), false)
			spend(martenHunts, min(120+random.IntN(180), dawn-len(path)), 0, false)
		}
		spend(martenRests, (day+1)*24*60-len(path), 0, day%3 == 1)
	}
	id := simulatedID("Marten")
	truth, err := simulatedTrack(id, projection, path).WithText("behaviour", behaviours)
	if err != nil {
		return nil, err
	}
	return &MartenStudy{Track: simulatedTrack(id, projection, fixes), Truth: truth, GPSError: gpsError}, ctx.Err()
}

// martenPatch returns the way to the next patch, given the way to the middle of the range.
func martenPatch(random *rand.Rand, homeX, homeY float64) (dx, dy float64) {
	return homeX + 1.2*table.Km*random.NormFloat64(), homeY + 0.9*table.Km*random.NormFloat64()
}

// Table gives the true motion of each behaviour.
func (s *MartenStudy) Table() *table.Table {
	table := table.NewTable("The truth about the simulated marten", "Behaviour", "Mean velocity (m/s)", "Parallel sd (m/√s)", "Orthogonal sd (m/√s)")
	for _, b := range []martenBehaviour{martenRests, martenHunts, martenTravels} {
		table.Add(b.name, b.speed, b.parallel, b.orthogonal)
	}
	table.Notes = []string{simulatedNote}
	return table
}

// HTML shows the study's table in a notebook.
func (s *MartenStudy) HTML() string { return s.Table().HTML() }

// String returns the study's table as text.
func (s *MartenStudy) String() string { return s.Table().String() }
