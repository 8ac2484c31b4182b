package table

import (
	"math"
	"testing"

	"spoor/lib/internal/words"
)

func TestNumbersPrintInNaturalUnits(t *testing.T) {
	for _, c := range [][2]string{
		{Seconds.Format(8640), "2.4 hours"},
		{Seconds.Format(Hour), "1 hour"},
		{Seconds.Format(198 * Day), "198 days"},
		{SquareMetres.Format(7.7623e10), "77,600 km²"},
		{Metres.Format(-123456789), "-123,000 km"},
		{Unit("1/day").Format(1.5e-7), "1.5e-07 1/day"},
		{words.Count(1234567), "1,234,567"},
		{Estimate{376e6, 223e6, 568e6, SquareMetres}.String(), "376 km² (223 to 568)"},
		{Estimate{5 * Day, Day, math.Inf(1), Seconds}.String(), "5 days (1 to ∞)"},
		{PointEstimate(0.25, Unitless).String(), "0.25"},
		{NormalEstimate(10, 1, Metres).String(), "10 m (8.04 to 12)"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAnIntervalsEndsPrintApart(t *testing.T) {
	for want, e := range map[string]Estimate{
		"1.0002 (1.0001 to 1.0004)":     {1.0002, 1.0001, 1.0004, Unitless},
		"7,240.1 km (7,240 to 7,240.3)": {7_240_100, 7_240_000, 7_240_300, Metres},
		"2.42 (2.42 to 2.42)":           {2.4213, 2.4213, 2.4213 + 1e-12, Unitless},
		"1 day (0.5 to 2)":              {Day, Day / 2, 2 * Day, Seconds},
		"0 seconds (-∞ to ∞)":           {0, math.Inf(-1), math.Inf(1), Seconds},
	} {
		if got := e.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
