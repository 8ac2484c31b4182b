package study

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/call"
	"spoor/lib/internal/download"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/study/internal/movebank"
	"spoor/lib/track"
)

// MovebankOptions chooses what [Movebank] downloads. It has no field for the password, so that
// none is ever saved in a notebook.
type MovebankOptions struct {
	User    string   // the default is the environment variable MOVEBANK_USERNAME
	Animals []string // their IDs in the study; the default is all
	// Sensor is "GPS", "Argos Doppler Shift", "Radio Transmitter", "Solar Geolocator", "Bird Ring" or
	// "Natural Mark", or the first word of one. The default is the first of these that the study has.
	Sensor   string
	From, To time.Time // the first and the last time; the default is no limit
	// AcceptLicence is the code that an earlier call showed under the study's licence. By giving it,
	// you accept those terms.
	AcceptLicence string
	Refresh       bool              // downloads again, even if an earlier download was kept
	Read          track.ReadOptions // how the downloaded table is read
}

type movebankSensor struct{ name, id string }

var movebankSensors = []movebankSensor{
	{"GPS", "653"}, {"Argos Doppler Shift", "82798"}, {"Radio Transmitter", "673"},
	{"Solar Geolocator", "3886361"}, {"Bird Ring", "397"}, {"Natural Mark", "2365682"},
}

// Movebank downloads the tracks of a study, by the number that its page at movebank.org gives as
// "Movebank ID". The download is kept in the user's cache, so the same call later needs no network.
//
// The password comes from the environment variable MOVEBANK_PASSWORD, or else Jupyter asks for it
// without showing it. If the study has a licence, the first call fails with its terms and a code: read
// the terms, and give the code as AcceptLicence if you agree.
func Movebank(ctx context.Context, study int, options ...MovebankOptions) (track.Tracks, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	tracks, err := readMovebank(ctx, study, o)
	if err != nil {
		return nil, fmt.Errorf("cannot get study %d from Movebank: %w", study, err)
	}
	return tracks, nil
}

func readMovebank(ctx context.Context, study int, o MovebankOptions) (track.Tracks, error) {
	sensor := slices.IndexFunc(movebankSensors, func(s movebankSensor) bool {
		return trackio.Key(o.Sensor) == trackio.Key(s.name) || strings.EqualFold(o.Sensor, strings.Fields(s.name)[0])
	})
	switch {
	case study <= 0:
		return nil, fault.Errorf(fault.ErrBadOption, `give the number that the study's page shows as "Movebank ID"`)
	case o.Sensor != "" && sensor < 0:
		return nil, fault.Errorf(fault.ErrUnknownName, `no sensor of locations is called %q; give "GPS", "Argos", "Radio", "Solar", "Bird Ring" or "Natural Mark"`, o.Sensor)
	case !o.To.IsZero() && o.To.Before(o.From):
		return nil, fault.Errorf(fault.ErrBadOption, "To is before From")
	}
	client, err := movebank.NewClient(o.User, o.AcceptLicence)
	if err != nil {
		return nil, err
	}
	dir, err := download.Cache("movebank")
	if err != nil {
		return nil, err
	}
	o.Animals = slices.Compact(slices.Sorted(slices.Values(o.Animals)))
	key := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %d %v %v", client.Address, client.User, o.Animals, sensor, o.From.UTC(), o.To.UTC()))
	d := movebankDownload{client, fmt.Sprint(study), filepath.Join(dir, fmt.Sprintf("study-%d-%.8x", study, key))}
	if _, err := os.Stat(d.path + ".csv"); err != nil || o.Refresh {
		if err := d.fetch(ctx, sensor, o); err != nil {
			return nil, err
		}
	}
	tracks, err := track.ReadTrackFiles(ctx, []string{d.path + ".csv"}, o.Read)
	if err != nil {
		return nil, fmt.Errorf("%w. If the download is damaged, set Refresh", err)
	}
	report := tracks[0].Report
	credit, _ := os.ReadFile(d.path + ".txt") // the tracks are of use without it
	report.Credit, report.Files = string(credit), []string{"Movebank study " + d.study}
	if o.Animals = slices.DeleteFunc(o.Animals, func(id string) bool {
		return slices.ContainsFunc(tracks, func(t *track.Track) bool { return t.ID == strings.TrimSpace(id) })
	}); len(o.Animals) > 0 && o.Read.ID+o.Read.Animal == "" {
		report.Warnings = append(report.Warnings, fmt.Sprintf("Movebank sent no fixes of %s for this sensor and these dates.", words.Quote(o.Animals)))
	}
	return tracks, nil
}

// movebankDownload is one choice of a study's fixes. Its table and its credit are kept at path, with .csv and .txt added.
type movebankDownload struct {
	client      *movebank.Client
	study, path string
}

// rows returns a small table about the study, with each row as a map from the names of the columns.
func (d movebankDownload) rows(ctx context.Context, entity string) (rows []map[string]string, err error) {
	var text bytes.Buffer
	if err := d.client.Get(ctx, url.Values{"entity_type": {entity}, "study_id": {d.study}}, &text); err != nil {
		return nil, err
	}
	reader := csv.NewReader(&text)
	reader.LazyQuotes = true
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("the server's table of the %s cannot be read: %w", entity, err)
	}
	for _, record := range records[min(1, len(records)):] {
		row := map[string]string{}
		for j, name := range records[0] {
			row[name] = record[j]
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// chooseAnimals adds the animals to a query, and refuses an ID that the study does not have.
func (d movebankDownload) chooseAnimals(ctx context.Context, query url.Values, animals []string) error {
	rows, err := d.rows(ctx, "individual")
	if err != nil {
		return err
	}
	var names, numbers []string
	for _, row := range rows {
		names = append(names, row["local_identifier"])
	}
	for _, animal := range animals {
		i := slices.Index(names, animal)
		if i < 0 {
			return fault.Errorf(fault.ErrUnknownName, "it has no animal %q; the animals are %s", animal, words.Quote(names))
		}
		numbers = append(numbers, rows[i]["id"])
	}
	if strings.Contains(strings.Join(animals, ""), ",") { // which would part one name into two
		query.Set("individual_id", strings.Join(numbers, ","))
	} else {
		query.Set("individual_local_identifier", strings.Join(animals, ","))
	}
	return nil
}

func (d movebankDownload) fetch(ctx context.Context, sensor int, o MovebankOptions) error {
	rows, err := d.rows(ctx, "study")
	if err != nil {
		return err
	} else if len(rows) == 0 {
		return fault.Errorf(fault.ErrUnknownName, "there is no such study, or you may not see it; check its number, and give your User")
	}
	about := rows[0]
	if sensor < 0 {
		sensor = max(0, slices.IndexFunc(movebankSensors, func(s movebankSensor) bool {
			return slices.Contains(strings.Split(about["sensor_type_ids"], ","), s.name)
		}))
	}
	query := url.Values{"entity_type": {"event"}, "study_id": {d.study}, "sensor_type_id": {movebankSensors[sensor].id}, "attributes": {"all"}}
	for name, t := range map[string]time.Time{"timestamp_start": o.From, "timestamp_end": o.To} {
		if !t.IsZero() {
			query.Set(name, strings.Replace(t.UTC().Format("20060102150405.000"), ".", "", 1))
		}
	}
	if len(o.Animals) > 0 {
		if err := d.chooseAnimals(ctx, query, o.Animals); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(filepath.Dir(d.path), 0o700); err != nil { // the places of animals may be secret
		return err
	}
	credit := fmt.Sprintf("%s (Movebank study %s, sensor %s), downloaded on %s; set Refresh for newer fixes. Cite: %s. Terms: %s.",
		about["name"], d.study, movebankSensors[sensor].name, time.Now().Format(time.DateOnly), cmp.Or(about["citation"], "ask the study's owner"),
		strings.TrimSpace(about["license_type"]+" "+cmp.Or(about["license_terms"], "and Movebank's general terms of use")))
	var refused error
	err = atomicfile.WriteSet(atomicfile.File{Path: d.path + ".csv", Fill: func(file io.Writer) error {
		var fixes int64
		_, _ = fmt.Sscan(about["number_of_deployed_locations"], &fixes) // it only sizes the progress bar
		ctx, task := work.Start(ctx, "Downloading from Movebank", fixes)
		defer task.End()
		counted := &rowCounter{task: task}
		if refused = d.client.Get(ctx, query, io.MultiWriter(file, counted)); refused == nil && !counted.hasRow {
			refused = fault.Errorf(fault.ErrTooFewFixes, "the server sent no %s fixes for these animals and dates. The study has the sensors %q, and fixes from %q to %q; its owner may also hide some",
				movebankSensors[sensor].name, about["sensor_type_ids"], about["timestamp_first_deployed_location"], about["timestamp_last_deployed_location"])
		}
		return refused
	}}, atomicfile.File{Path: d.path + ".txt", Fill: atomicfile.Bytes([]byte(strings.ReplaceAll(movebank.Text(credit), "\n", " ")))})
	return cmp.Or(refused, err)
}

// rowCounter moves a progress bar by the lines that pass, and notes whether any follows the header.
type rowCounter struct {
	task               *work.Task
	pastHeader, hasRow bool
}

func (c *rowCounter) Write(data []byte) (int, error) {
	rest := data
	if !c.pastHeader {
		_, rest, c.pastHeader = bytes.Cut(data, []byte("\n"))
	}
	c.hasRow = c.hasRow || len(bytes.TrimSpace(rest)) > 0
	c.task.Add(int64(bytes.Count(rest, []byte("\n"))))
	return len(data), nil
}
