package track_test

import (
	"context"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/result"
	"spoor/lib/track"
)

func TestResultsAreSavedWhole(t *testing.T) {
	walk := expect.Must(track.CorrelatedWalk(40, track.WalkOptions{Interval: 3600, Seed: 1}))
	walk.X[20] += 1e5
	walk = expect.Must(walk.WithText("sex", strings.Split(strings.Repeat("f", 40), "")))

	steps := savedtest.RoundTrip(t, "steps", expect.Must(walk.Steps()), track.LoadSteps)
	expect.Near(t, "the median duration", steps.Param("Duration.Median").Value, 3600, 0)
	outliers := savedtest.RoundTrip(t, "outliers", expect.Must(track.FindOutliers(t.Context(), walk)), track.LoadOutliers)
	if clean := expect.Must(outliers.Clean()); clean.Len() != 39 || !outliers.Flagged[20] || clean.ColumnNames()[0] != "sex" {
		t.Errorf("the saved outliers are %v", outliers)
	}
	diagnosis := savedtest.RoundTrip(t, "diagnosis", expect.Must(track.Diagnose(t.Context(), track.Tracks{walk})), track.LoadDiagnosis)
	if found := diagnosis.Of("walk"); len(found) == 0 || found[0].Cause != track.WildFixes {
		t.Fatalf("the saved diagnosis is %v", diagnosis)
	}
	diagnosis.Findings[0].Spans[0][1] = 41
	expect.Refusal(nil, diagnosis.Check())(t, "does not fit")
}

func TestErrorsHaveOneCause(t *testing.T) {
	walk := expect.Must(track.CorrelatedWalk(1))
	read := func(ctx context.Context, text string, options track.ReadOptions) error {
		return expect.ErrorOf(track.ReadTracksFrom(ctx, strings.NewReader(text), "a.csv", options))
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	const good = "timestamp,lon,lat\n2020-01-01 00:00,10,50\n"
	errs := map[error]error{
		result.ErrBadTrack:    (*track.Track)(nil).Check(),
		result.ErrTooFewFixes: expect.ErrorOf(walk.Steps()),
		result.ErrUnknownName: expect.ErrorOf(track.Tracks{walk}.Get("Cilla")),
		result.ErrBadOption:   read(t.Context(), good, track.ReadOptions{Zone: "Atlantis"}),
		result.ErrBadFile:     read(t.Context(), "a,b,c\n1,2,3\n", track.ReadOptions{}),
		context.Canceled:      read(stopped, good, track.ReadOptions{}),
		fs.ErrNotExist:        expect.ErrorOf(track.ReadTracks("no such file.csv")),
	}
	for want, err := range errs {
		for cause := range errs {
			if is := errors.Is(err, cause); is != errors.Is(cause, want) {
				t.Errorf("errors.Is(%v, %q) is %v", err, cause, is)
			}
		}
	}
}
