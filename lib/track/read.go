package track

import (
	"context"
	"io"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/trackio"
)

// ReadOptions tells [ReadTracks] what it cannot find out from the file. Most files need none of them.
type ReadOptions struct {
	// ID names the column of animals. Animal instead gives all rows one name.
	ID, Animal string

	// Time names the column of times. Where dates have a column of their own, Date names it.
	Time, Date string

	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 03/04/2022.
	DateOrder string

	// TimeLayout spells out the times, as R does ("%d/%m/%Y %H:%M") or as Go does
	// ("02/01/2006 15:04"). For numbers it is their unit: "seconds", "minutes", "hours" or "days"
	// of elapsed time; or "unix", "unix-ms", "unix-us", "unix-ns" or "spreadsheet".
	TimeLayout string

	// Zone is the time zone of times that do not state one: "Africa/Nairobi", or an offset such as "UTC+3".
	// The default is UTC.
	Zone string

	// RepeatedHour is "first" or "second": which instant a local time means if the clocks showed
	// it twice. By default the order of the rows must tell.
	RepeatedHour string

	// Lon and Lat name the columns of degrees.
	Lon, Lat string

	// X and Y name columns of projected metres. They are then used as they are, even though the
	// file has longitude and latitude.
	X, Y string

	// Unit is the unit of the file's x and y, such as "km". The default is the unit that their names
	// give, else metres. "m" ends the warning that they look like degrees or kilometres.
	Unit string

	// CRS is the coordinate system of the file's x and y, in any form that [geo.NewProjection] reads.
	// With "EPSG:4326" they are degrees. If the file has only degrees, they are projected into it.
	CRS string

	// Projection is the one that the tracks are to have, for instance that of other tracks or of a
	// raster. The default is an azimuthal equidistant projection about the centre of all the fixes.
	Projection *geo.Projection

	// These name the columns of location error; see [Track].
	HDOP, ArgosClass, SemiMajor, SemiMinor, Orientation string

	// ErrorSD names a column of location errors: standard deviations on each axis, in metres.
	ErrorSD string

	// SkipUnreadable leaves out and counts the rows whose time or position cannot be read, or that
	// have more cells than the header. Without it, such a row is an error.
	SkipUnreadable bool

	// KeepFlagged keeps rows that are marked as outliers or as not visible.
	KeepFlagged bool

	// Table picks a workbook's sheet, an archive's file or an R object, by name or by a pattern.
	Table string

	// Encoding names the encoding of text that is not Unicode or Windows-1252, such as "windows-1250".
	Encoding string

	// Decimal is "." or ",", for metres such as 680,150, where the comma could also mark thousands.
	Decimal string
}

// ReadTracks reads a file as it came from Movebank, a collar's vendor, R or a spreadsheet: CSV or
// other delimited text, GPX, GeoJSON, xlsx, Parquet, .rda or .rds, compressed or not, or the timed points
// of a GeoPackage, a shapefile or KML. The path may be a
// pattern such as "collars/*.csv".
//
// It finds the columns by their names, drops flagged rows and failed fixes, keeps the best of fixes
// that share a time, and projects degrees to metres. If a file can be read in two ways, it does not
// guess: it returns an error that names the option to set. The tracks are sorted by ID, and show what
// was done when they are displayed.
//
// In a notebook it shows its progress and stops with the cell. A program gets the same from
// [ReadTrackFiles].
func ReadTracks(path string, options ...ReadOptions) (Tracks, error) {
	return ReadTrackFiles(context.Background(), []string{path}, options...)
}

// ReadTrackFiles is [ReadTracks] for several files or patterns at once. They may differ in format;
// an animal's fixes are joined across them, and all get one projection.
func ReadTrackFiles(ctx context.Context, paths []string, options ...ReadOptions) (Tracks, error) {
	chosen, err := readerOptions(options)
	if err != nil {
		return nil, err
	}
	return tracksOfResult(trackio.ReadFiles(ctx, paths, chosen))
}

// ReadTracksFrom is [ReadTracks] for a stream. The name stands for the file's: in messages, and as
// the ID if no column names the animal.
func ReadTracksFrom(ctx context.Context, r io.Reader, name string, options ...ReadOptions) (Tracks, error) {
	chosen, err := readerOptions(options)
	if err != nil {
		return nil, err
	}
	if r == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "the reader is nil; for text in a string, give strings.NewReader(text)")
	}
	if name == "" {
		name = "track"
	}
	return tracksOfResult(trackio.Read(ctx, r, name, chosen))
}

func readerOptions(given []ReadOptions) (trackio.Options, error) {
	o, err := call.Options(given)
	if err != nil {
		return trackio.Options{}, err
	}
	options := trackio.Options{
		ID: o.ID, Animal: o.Animal, Date: o.Date, Time: o.Time, Lon: o.Lon, Lat: o.Lat, X: o.X, Y: o.Y,
		HDOP: o.HDOP, ArgosClass: o.ArgosClass, SemiMajor: o.SemiMajor, SemiMinor: o.SemiMinor, Orientation: o.Orientation, ErrorSD: o.ErrorSD,
		Options: stamp.Options{TimeLayout: o.TimeLayout, DateOrder: o.DateOrder, Zone: o.Zone, RepeatedHour: o.RepeatedHour},
		Part:    o.Table, Encoding: o.Encoding, Decimal: o.Decimal, Unit: o.Unit, KeepFlagged: o.KeepFlagged, SkipUnreadable: o.SkipUnreadable,
	}
	if o.ID != "" && o.Animal != "" {
		return options, fault.Errorf(fault.ErrBadOption, "ReadOptions has both ID, which names a column, and Animal, which names the one animal; give one")
	}
	if o.CRS != "" {
		source, err := geo.NewProjection(o.CRS)
		if err != nil {
			return options, fault.Errorf(fault.ErrBadOption, "ReadOptions.CRS: %w", err)
		}
		options.CRS = geo.System(source)
	}
	if o.Projection != nil {
		options.Projection, err = geo.System(o.Projection), geo.CheckMetres(o.Projection)
	}
	return options, err
}

func tracksOfResult(result *trackio.Result, err error) (Tracks, error) {
	if err != nil {
		return nil, fault.Default(fault.ErrBadFile, err)
	}
	var projection *geo.Projection
	if result.CRS != nil {
		projection = geo.FromSystem(result.CRS)
	}
	report := newReadReport(result.Report)
	tracks := make(Tracks, len(result.Animals))
	for k, a := range result.Animals {
		tracks[k] = &Track{
			ID: a.ID, T: a.T, X: a.X, Y: a.Y, Elapsed: result.Elapsed, Lon: a.Lon, Lat: a.Lat, Projection: projection,
			SemiMajor: a.SemiMajor, SemiMinor: a.SemiMinor, Orientation: a.Orientation, ArgosClass: a.Class, HDOP: a.HDOP, Report: report,
		}
		for _, cells := range a.Columns {
			tracks[k].Columns = append(tracks[k].Columns, Column{cells})
		}
		tracks[k].Warnings = slices.DeleteFunc(lastingWarnings(report), func(warning string) bool {
			animal, ofOne := result.Report.About[warning]
			return ofOne && animal != a.ID
		})
		tracks[k].Warnings = Warnings(tracks[k])
	}
	return tracks, nil
}
