package track

import (
	"compress/gzip"
	"errors"
	"io"
	"strings"

	"spoor/internal/atomicfile"
	"spoor/lib/geo"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/saved"
	"spoor/lib/internal/trackio"
)

// SaveCSV writes one row for each fix: ID, time in UTC, longitude and latitude, x and y with
// their projection, location errors and all other columns. [ReadTracks] gives the same tracks back.
// Text that a spreadsheet would run as a formula gets an apostrophe before it. A path that ends in
// ".gz" is compressed. It replaces only a track file that spoor saved, so your original is safe.
// If saving fails, the earlier file stays as it was.
func (tracks Tracks) SaveCSV(path string) error { return tracks.save(path, trackio.WriteCSV) }

// SaveGPX writes the tracks as GPX 1.1, with all that [Tracks.SaveCSV] keeps. They need longitude
// and latitude, or a Projection.
func (tracks Tracks) SaveGPX(path string) error { return tracks.save(path, trackio.WriteGPX) }

// SaveGeoJSON writes one point for each fix, with all that [Tracks.SaveCSV] keeps. The tracks need
// longitude and latitude, or a Projection.
func (tracks Tracks) SaveGeoJSON(path string) error { return tracks.save(path, trackio.WriteGeoJSON) }

// SaveCSV is [Tracks.SaveCSV] for one track.
func (t *Track) SaveCSV(path string) error { return Tracks{t}.SaveCSV(path) }

// SaveGPX is [Tracks.SaveGPX] for one track.
func (t *Track) SaveGPX(path string) error { return Tracks{t}.SaveGPX(path) }

// SaveGeoJSON is [Tracks.SaveGeoJSON] for one track.
func (t *Track) SaveGeoJSON(path string) error { return Tracks{t}.SaveGeoJSON(path) }

// SaveGeoPackage writes one point for each fix, with all that [Tracks.SaveCSV] keeps. Times are kept to the microsecond.
func (tracks Tracks) SaveGeoPackage(path string) error {
	written, err := tracks.written()
	if err != nil {
		return err
	}
	layer, err := trackio.LayerOf(written)
	if err != nil {
		return err
	}
	return gis.SaveGeoPackage(path, layer)
}

// SaveGeoPackage is [Tracks.SaveGeoPackage] for one track.
func (t *Track) SaveGeoPackage(path string) error { return Tracks{t}.SaveGeoPackage(path) }

func (tracks Tracks) written() ([]trackio.Written, error) {
	if err := tracks.Require(1); err != nil {
		return nil, err
	}
	written := make([]trackio.Written, len(tracks))
	for k, t := range tracks {
		w := &written[k]
		w.Animal = trackio.Animal{ID: t.ID, T: t.T, X: t.X, Y: t.Y, HDOP: t.HDOP, Class: t.ArgosClass,
			SemiMajor: t.SemiMajor, SemiMinor: t.SemiMinor, Orientation: t.Orientation}
		var err error
		if w.Lon, w.Lat, err = t.degrees(); err != nil {
			return nil, err
		}
		if w.Elapsed = t.Elapsed; t.Projection.Known() {
			w.CRS = geo.System(t.Projection)
		}
		for _, c := range t.Columns {
			w.Columns = append(w.Columns, c.cells)
		}
	}
	return written, nil
}

func (tracks Tracks) save(path string, write func(io.Writer, []trackio.Written) error) error {
	written, err := tracks.written()
	if err != nil {
		return err
	}
	if err := saved.ProtectFromTracks(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if !strings.HasSuffix(strings.ToLower(path), ".gz") {
			return write(w, written)
		}
		packed := gzip.NewWriter(w)
		return errors.Join(write(packed, written), packed.Close())
	})
}
