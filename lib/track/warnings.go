package track

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/words"
)

// AllWarnings returns what every result that is made from the tracks must repeat: their own Warnings,
// and the doubts about their units and projection as the fixes stand now. The slice is the caller's.
//
//spoor:support
func AllWarnings(tracks Tracks) (all []string) {
	for _, t := range tracks {
		all = words.AppendDistinct(all, Warnings(t)...)
	}
	return all
}

// Warnings is [AllWarnings] for one track.
//
//spoor:support
func Warnings(t *Track) (all []string) {
	if t == nil {
		return nil
	}
	for _, warning := range t.Warnings {
		if !Mentions(warning, " lie thousands of years ahead", " are taken as metres, but look like degrees", distortionPhrase, projectionPhrase) {
			all = append(all, warning)
		}
	}
	if t.checkLengths() != nil {
		return all
	}
	for _, warning := range t.unitWarnings() {
		if saidByReader := Mentions(warning, "degrees") && Mentions(strings.Join(all, " "), "like degrees"); !saidByReader {
			all = append(all, warning)
		}
	}
	if datum := geo.WarningOver(t.Projection, t.X, t.Y); datum != "" && !slices.Contains(all, datum) {
		if t.Lon != nil { // they are right, so another projection mends it
			datum += projectionPhrase
		}
		all = append(all, datum)
	}
	if distortion := t.distortionWarning(); distortion != "" {
		all = append(all, distortion)
	}
	return all
}

// Mentions reports whether a text holds any of the phrases.
//
//spoor:support
func Mentions(text string, phrases ...string) bool {
	return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(text, phrase) })
}

// lastingWarnings returns those of the reader's warnings that only reading again can mend. The others
// are about single fixes or the projection, which each analysis checks for itself.
func lastingWarnings(report *ReadReport) []string {
	return slices.DeleteFunc(slices.Clone(report.Warnings), func(warning string) bool {
		return Mentions(warning, "Reproject ", "FindOutliers ", "with BetweenDates", "with Filter")
	})
}

const (
	distortionPhrase = "The projection distorts "
	projectionPhrase = " This concerns only the track's x and y; Reproject(nil) computes them again."
	mostDistortion   = 0.01 // of a distance; a UTM zone stays within 0.001
)

// distortion returns by what share the projection changes a short distance, in the direction where
// it does so most, and by what factor it multiplies an area. Both are means over a sample of the fixes.
func (t *Track) distortion() (distances, areas float64) {
	const sampled, step = 32, 100.0 // fixes; metres
	count := 0.0
	for i := t.Len() / (2 * sampled); i < t.Len() && t.Projection.Known(); i += 1 + t.Len()/sampled {
		lon, lat := t.Projection.ToLonLat(t.X[i], t.Y[i])
		ground := func(dx, dy float64) float64 { // squared, and in steps
			lon2, lat2 := t.Projection.ToLonLat(t.X[i]+dx*step, t.Y[i]+dy*step)
			if math.IsNaN(lon + lat + lon2 + lat2) {
				return math.NaN()
			}
			return math.Pow(geodesy.Distance(lon, lat, lon2, lat2)/step, 2)
		}
		// Three lengths give the metric of the ground, whose eigenvalues are the axes of Tissot's ellipse.
		xx, yy := ground(1, 0), ground(0, 1)
		middle, half := (xx+yy)/2, math.Hypot(xx-yy, ground(1, 1)-xx-yy)/2
		if least, most := 1/math.Sqrt(middle+half), 1/math.Sqrt(middle-half); least > 0 && most < math.Inf(1) {
			distances, areas, count = distances+max(most-1, 1-least), areas+least*most, count+1
		}
	}
	if count == 0 {
		return 0, 1
	}
	return distances / count, areas / count
}

func (t *Track) distortionWarning() string {
	distances, areas := t.distortion()
	if distances <= mostDistortion {
		return ""
	}
	effect := fmt.Sprintf("distances are off by %.0f%%", 100*distances)
	if math.Abs(areas-1) > mostDistortion {
		effect += fmt.Sprintf(", and areas are %.2f times their size on the ground", areas)
	}
	remedy := "track.Reproject(nil) gives the track a projection about its own centre."
	if slices.Max(t.X)-slices.Min(t.X) > 3e6 || slices.Max(t.Y)-slices.Min(t.Y) > 3e6 {
		remedy = "No flat map suits a very long journey: cut out a part with track.Between, and then call Reproject(nil) on it."
	}
	return fmt.Sprintf("%sthe map where %s is: %s. %s", distortionPhrase, t.Name(), effect, remedy)
}
