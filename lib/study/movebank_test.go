package study

import (
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"spoor/internal/prompt"
	"spoor/lib/internal/download"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
)

const (
	inventedPassword = "tern&<7>"
	inventedEvents   = "individual_id,tag_id,individual_local_identifier,tag_local_identifier,location_lat,location_long,timestamp,visible\n" +
		"1,5,\"Ada\",\"131\",-1.30,-89.70,2008-05-31 13:30:02.001,true\n1,5,\"Ada\",\"131\",-1.31,-89.71,2008-05-31 15:00:00.000,true\n" +
		"1,5,\"Ada\",\"131\",-9,-80,2008-05-31 16:00:00.000,false\n1,5,\"Ada\",\"131\",,,2008-05-31 17:00:00.000,true\n,5,,\"131\",47,8,2008-01-01 00:00:00.000,true\n"
)

// mockMovebank serves study 42 on loopback to the user "kim", and leaves requests for fixes to events.
func mockMovebank(t *testing.T, events http.HandlerFunc) *httptest.Server {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch user, password, _ := r.BasicAuth(); {
		case user == "" || password != inventedPassword:
			http.Error(w, "<p>Bad credentials</p>", http.StatusUnauthorized)
		case r.FormValue("study_id") != "42":
			fmt.Fprintln(w, "id,name")
		case r.FormValue("entity_type") == "study":
			fmt.Fprint(w, "id,name,citation,license_type,sensor_type_ids\n42,Albatrosses,\"<a href=\"\"x\"\">Kim 2020</a>\",CC_BY,\"Acceleration,Argos Doppler Shift\"\n")
		case r.FormValue("entity_type") == "individual":
			fmt.Fprint(w, "id,local_identifier\n1,Ada\n2,Bo\n3,\"Cy, 2\"\n")
		default:
			events(w, r)
		}
	}))
	t.Cleanup(server.Close)
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	t.Setenv("MOVEBANK_URL", server.URL)
	t.Setenv("MOVEBANK_USERNAME", "kim")
	t.Setenv("MOVEBANK_PASSWORD", inventedPassword)
	return server
}

func cachedDownloads() []string {
	return expect.Must(filepath.Glob(filepath.Join(expect.Must(download.Cache("movebank")), "*")))
}

func TestMovebankSendsTheChoiceAndKeepsTheDownload(t *testing.T) {
	var query url.Values
	server := mockMovebank(t, func(w http.ResponseWriter, r *http.Request) { query = r.Form; fmt.Fprint(w, inventedEvents) })
	expect.Value(Movebank(t.Context(), 42, MovebankOptions{Animals: []string{"Cy, 2", "Ada"}, Sensor: "gps"}))(t)
	if query.Get("individual_id") != "1,3" || query.Get("sensor_type_id") != "653" {
		t.Errorf("the query is %v", query)
	}
	o := MovebankOptions{Animals: []string{"Bo", "Ada"}, From: time.Date(2008, 5, 31, 3, 0, 0, 5e6, time.FixedZone("", 3600))}
	expect.Value(Movebank(t.Context(), 42, o))(t)
	if got := query.Encode(); got != "attributes=all&entity_type=event&individual_local_identifier=Ada%2CBo&sensor_type_id=82798&study_id=42&timestamp_start=20080531020000005" {
		t.Errorf("the query is %s", got)
	}
	server.Close()
	t.Setenv("MOVEBANK_PASSWORD", "")
	tracks := expect.Value(Movebank(t.Context(), 42, o))(t)
	if report := tracks[0].Report; len(tracks) != 1 || tracks[0].ID != "Ada" || tracks[0].Len() != 2 || !strings.Contains(report.Credit, "Cite: Kim 2020. Terms: CC_BY") {
		t.Errorf("got %v", tracks)
	}
	expect.Warned(t, tracks[0].Report.Warnings, `no fixes of "Bo"`)
	t.Setenv("MOVEBANK_PASSWORD", inventedPassword)
	o.Refresh = true
	expect.Refusal(Movebank(t.Context(), 42, o))(t, "no network")
	for _, path := range cachedDownloads() {
		if strings.Contains(path+string(expect.Must(os.ReadFile(path))), inventedPassword) {
			t.Errorf("%s holds the password", path)
		}
	}
}

func TestOnlyTheUserAcceptsALicence(t *testing.T) {
	terms, shown, accepted := "Cite us &amp; ask first.", 0, 0
	mockMovebank(t, func(w http.ResponseWriter, r *http.Request) {
		if session, err := r.Cookie("session"); err == nil && session.Value == r.FormValue("license-md5") {
			accepted++
			fmt.Fprint(w, inventedEvents)
			return
		}
		shown++
		page := fmt.Sprintf("Read this.<p><div>Study License Information valid at 2013-04-12 07:25:%02d</div><span>License Terms: </span>%s<br>", shown, terms)
		http.SetCookie(w, &http.Cookie{Name: "session", Value: fmt.Sprintf("%x", md5.Sum([]byte(page)))})
		w.Header().Set("accept-license", "true")
		fmt.Fprint(w, page)
	})
	_, err := Movebank(t.Context(), 42)
	expect.Refusal(nil, err)(t, "License Terms: Cite us & ask first.")
	o := MovebankOptions{AcceptLicence: regexp.MustCompile(`AcceptLicence: "(\w+)"`).FindStringSubmatch(err.Error())[1], Refresh: true}
	t.Setenv("MOVEBANK_USERNAME", "lee")
	expect.Refusal(Movebank(t.Context(), 42, o))(t, "another user")
	t.Setenv("MOVEBANK_USERNAME", "kim")
	expect.Value(Movebank(t.Context(), 42, o))(t)
	terms = "No use in papers."
	expect.Refusal(Movebank(t.Context(), 42, o))(t, "other terms", terms)
	if accepted != 1 {
		t.Errorf("the licence was accepted %d times", accepted)
	}
}

func TestMovebanksRefusalsAreExplainedAndNotKept(t *testing.T) {
	var reply http.HandlerFunc
	mockMovebank(t, func(w http.ResponseWriter, r *http.Request) { reply(w, r) })
	says := func(status int, text string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(status)
			fmt.Fprint(w, text)
		}
	}
	for want, handler := range map[string]http.HandlerFunc{
		"no permission":     says(200, "<p>No data available.</p><p>Please contact the data owner for permission to access data.</p>"),
		"sent no Argos":     says(200, "timestamp,location_lat,location_long\n"),
		"has the sensors":   says(200, ""),
		"busy":              says(429, ""),
		"one download at a": says(200, "Rate limiting: one concurrent request"),
		"status 500":        says(500, "No login for kim:"+inventedPassword),
		"status 302":        func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/other", http.StatusFound) },
		"before its end": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "99999")
			fmt.Fprint(w, strings.Repeat(inventedEvents, 3))
		},
	} {
		reply = handler
		if _, err := Movebank(t.Context(), 42); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "tern&") || len(cachedDownloads()) > 0 {
			t.Errorf("got %v, want %q; the cache holds %v", err, want, cachedDownloads())
		}
	}
	if _, err := Movebank(t.Context(), 43); !errors.Is(err, fault.ErrUnknownName) {
		t.Errorf("an unknown study gives %v", err)
	}
	expect.Refusal(Movebank(t.Context(), 42, MovebankOptions{Animals: []string{"ada"}}))(t, `"Ada"`)
	expect.Refusal(Movebank(t.Context(), 42, MovebankOptions{Sensor: "Acceleration"}))(t, "GPS")
	t.Setenv("MOVEBANK_USERNAME", "")
	expect.Refusal(Movebank(t.Context(), 42))(t, "log in")
}

func TestMovebankGetsOneRequestAtATime(t *testing.T) {
	var open, calls atomic.Int32
	mockMovebank(t, func(w http.ResponseWriter, _ *http.Request) {
		if open.Add(1) > 1 {
			t.Error("two requests are open")
		}
		time.Sleep(5 * time.Millisecond)
		if open.Add(-1); calls.Add(1) == 1 {
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
		}
		fmt.Fprint(w, inventedEvents)
	})
	var all sync.WaitGroup
	for day := range 4 {
		all.Go(func() {
			if _, err := Movebank(t.Context(), 42, MovebankOptions{From: time.Unix(int64(day), 0)}); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
}

func TestAPasswordIsAskedForUntilItIsRight(t *testing.T) {
	mockMovebank(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, inventedEvents) })
	t.Setenv("MOVEBANK_PASSWORD", "")
	expect.Refusal(Movebank(t.Context(), 42))(t, "MOVEBANK_PASSWORD")
	answers := []string{"wrong", inventedPassword}
	ctx := prompt.With(t.Context(), func(context.Context, string) (answer string, _ error) {
		answer, answers = answers[0], answers[1:]
		return answer, nil
	})
	expect.Refusal(Movebank(ctx, 42))(t, "refused the user kim")
	for range 2 {
		expect.Value(Movebank(ctx, 42, MovebankOptions{Refresh: true}))(t)
	}
}
