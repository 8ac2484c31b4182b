// Package trackio turns tables into tracks: it finds which column is what, applies the flags,
// settles duplicates and projects. It also writes tracks in forms that it reads back.
package trackio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/tabular"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
)

// Options are the user's choices; see lib.ReadOptions.
type Options struct {
	ID, Animal, Date, Time, Lon, Lat, X, Y                       string
	HDOP, ArgosClass, SemiMajor, SemiMinor, Orientation, ErrorSD string
	stamp.Options
	CRS, Projection               *geodesy.CRS
	Part, Encoding, Decimal, Unit string
	KeepFlagged, SkipUnreadable   bool
}

// Animal is one track; see lib.Track.
type Animal struct {
	ID                                      string
	T, X, Y, Lon, Lat                       []float64
	HDOP, SemiMajor, SemiMinor, Orientation []float64
	Class                                   []string
	Columns                                 []column.Column
}

// Result is a set of tracks on one clock and one plane.
type Result struct {
	Animals []Animal
	CRS     *geodesy.CRS
	Elapsed bool
	Report  *Report
}

// Report says how the files were read.
type Report struct {
	Files, Formats, Columns, Layouts []string
	Rows                             int
	Dropped                          [Reasons]int
	Skipped                          map[string]int // counts, by kind, what was left out and is not a row
	Warnings                         []string
	About                            map[string]string // the animal, for each warning that concerns only one
}

// String says what the rows that were dropped for this reason have.
func (r Reason) String() string {
	return [Reasons]string{"not visible", "marked as outlier", "no position", "position 0/0", "no animal", "no time", "same time as another fix", "unreadable"}[r]
}

func (r *Report) whyDropped() string {
	var reasons []string
	for reason, n := range r.Dropped {
		if n > 0 {
			reasons = append(reasons, fmt.Sprintf("%s: %d", Reason(reason), n))
		}
	}
	return strings.Join(reasons, ", ")
}

// reading gathers the parts of one call.
type reading struct {
	Options
	ctx    context.Context
	task   *work.Task
	report Report
	parts  []*part
}

// ReadFiles reads the files that the paths name, or that they match as patterns.
func ReadFiles(ctx context.Context, paths []string, options Options) (*Result, error) {
	files, size, err := expand(paths)
	if err != nil {
		return nil, err
	}
	r := begin(ctx, filepath.Base(files[0]), size, options)
	defer r.task.End()
	for _, name := range files {
		file, err := os.Open(name)
		if err != nil {
			return nil, fmt.Errorf("%s cannot be opened: %w", name, errors.Unwrap(err))
		}
		err = r.add(file, name)
		file.Close()
		if err != nil {
			return nil, err
		}
	}
	return r.finish()
}

// Read reads one stream.
func Read(ctx context.Context, in io.Reader, name string, options Options) (*Result, error) {
	var size int64
	if sized, ok := in.(interface{ Len() int }); ok {
		size = int64(sized.Len())
	}
	r := begin(ctx, name, size, options)
	defer r.task.End()
	if err := r.add(in, name); err != nil {
		return nil, err
	}
	return r.finish()
}

// ReadTable reads a table that is in memory.
func ReadTable(ctx context.Context, t *tabular.Table, options Options) (*Result, error) {
	r := begin(ctx, t.File, 0, options)
	defer r.task.End()
	if err := r.addTable(t, "track"); err != nil {
		return nil, err
	}
	return r.finish()
}

func begin(ctx context.Context, name string, size int64, options Options) *reading {
	r := &reading{Options: options, report: Report{Skipped: map[string]int{}, About: map[string]string{}}}
	r.ctx, r.task = work.Start(ctx, "Reading "+name, size*3/2) // the last third is for times and projection
	return r
}

// expand returns the files, each once, and their total size.
func expand(paths []string) (files []string, size int64, err error) {
	if len(paths) == 0 || slices.Contains(paths, "") {
		return nil, 0, fault.Errorf(fault.ErrBadOption, "no file was named; give a path such as \"tracks.csv\", or a pattern such as \"collars/*.csv\"")
	}
	for _, path := range paths {
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			path = filepath.Join(home, path[2:])
		}
		matches := []string{path}
		info, err := os.Stat(path)
		switch isPattern := strings.ContainsAny(path, "*?["); {
		case err == nil && info.IsDir():
			return nil, 0, fault.Errorf(fault.ErrBadOption, "%s is a folder; to read the files in it, give a pattern such as %q", path, filepath.Join(path, "*.csv"))
		case err != nil && isPattern:
			matches, _ = filepath.Glob(path) // a malformed pattern matches nothing
			// As in a shell, and to pass over the files that Excel and macOS leave.
			matches = slices.DeleteFunc(matches, func(name string) bool {
				info, err := os.Stat(name)
				return err != nil || info.IsDir() || strings.HasPrefix(filepath.Base(name), ".") || strings.HasPrefix(filepath.Base(name), "~$")
			})
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return nil, 0, fmt.Errorf("%s cannot be opened: %w", path, errors.Unwrap(err))
		case err != nil:
			matches = nil
		}
		if len(matches) == 0 {
			here, _ := os.Getwd()
			return nil, 0, fmt.Errorf("%s: no such file (looking from %s): %w", path, here, fs.ErrNotExist)
		}
		for _, name := range matches {
			if info, err := os.Stat(name); err == nil && !slices.Contains(files, name) {
				files, size = append(files, name), size+info.Size()
			}
		}
	}
	return files, size, nil
}

// open returns the tables of a file that are to be read.
func (r *reading) open(in io.Reader, name string, needPosition bool) ([]*tabular.Table, error) {
	if r.Decimal != "" && r.Decimal != "." && r.Decimal != "," {
		return nil, fault.Errorf(fault.ErrBadOption, `ReadOptions.Decimal is %q; it may be "." or ","`, r.Decimal)
	}
	if _, known := Lengths.named(r.Unit); r.Unit != "" && !known {
		return nil, fault.Errorf(fault.ErrBadOption, `ReadOptions.Unit is %q; it may be a unit of length such as "m", "km" or "ft". For degrees, give ReadOptions{CRS: "EPSG:4326"}`, r.Unit)
	}
	options := tabular.Options{Judge: r.judge(needPosition), Part: r.Part, Encoding: r.Encoding, Zoned: r.Zone != "", Progress: r.task.Add}
	if needPosition {
		options.Busy, options.SkipUnreadable, options.SkipAdvice = r.busy, r.SkipUnreadable, adviceOnSkipping
	}
	tables, err := tabular.Read(r.ctx, in, name, options)
	if file, ok := in.(*os.File); ok && (err != nil || !slices.ContainsFunc(tables, func(t *tabular.Table) bool { return t.Wanted })) && gis.Recognised(file.Name()) {
		tables, err = readLayers(r.ctx, file.Name(), name, options, r.CRS != nil)
	}
	if err != nil {
		return nil, err
	}
	found := len(tables)
	defer func() {
		if found > len(tables) {
			r.report.Skipped["other tables"] += found - len(tables)
		}
	}()
	keep := func(test func(*tabular.Table) bool) {
		if slices.ContainsFunc(tables, test) {
			tables = slices.DeleteFunc(tables, func(t *tabular.Table) bool { return !test(t) })
		}
	}
	keep(func(t *tabular.Table) bool { return len(t.Columns) > 2 })
	keep(func(t *tabular.Table) bool { return t.Wanted })
	keep(func(t *tabular.Table) bool { return t.Rows > 0 })
	if !tables[0].Wanted {
		return tables[:1], nil
	}
	if r.Part != "" {
		return tables, nil
	}
	// Wildlife Computers' archives hold the same fixes in several forms.
	keep(func(t *tabular.Table) bool { return strings.HasSuffix(t.Part, "-Locations.csv") })
	var names []string
	alike := true
	for _, t := range tables {
		names, alike = append(names, t.Part), alike && t.Archived && slices.Equal(t.Header(), tables[0].Header())
	}
	if len(tables) > 1 && !alike {
		return nil, fmt.Errorf(`%s holds several tables, %.60q, so it is ambiguous which to read; name one in ReadOptions.Table, or "*" for all`, name, names[:min(len(names), 40)])
	}
	return tables, nil
}

func (r *reading) add(in io.Reader, name string) error {
	tables, err := r.open(in, name, true)
	if err != nil {
		return err
	}
	for _, t := range tables {
		id := baseName(name)
		if len(tables) > 1 {
			id = baseName(t.Part)
		}
		if err := r.addTable(t, id); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) addTable(t *tabular.Table, id string) error {
	nameAsWritten(t)
	r.report.Files, r.report.Formats = append(r.report.Files, t.Name()), words.AppendDistinct(r.report.Formats, t.Format)
	p, err := newSheet(r.ctx, t, r.Options, &r.report).readPart(id)
	r.parts = append(r.parts, p)
	return err
}

func (r *reading) finish() (*Result, error) {
	all, err := merge(r.parts)
	if err != nil {
		return nil, err
	}
	r.parts = nil
	return assemble(r.ctx, all, r.Options, &r.report)
}
