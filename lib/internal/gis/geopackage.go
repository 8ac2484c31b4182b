package gis

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	_ "modernc.org/sqlite" // the driver "sqlite"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
)

// This file follows the OGC GeoPackage Encoding Standard, version 1.3.

const sqliteMark = "SQLite format 3\x00"

func openSQLite(file, options string) (*sql.DB, error) {
	file, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/"), RawQuery: options}
	return sql.Open("sqlite", address.String())
}

// OpenToRead opens an SQLite database, and leaves no files beside it. It sees the edits of a GIS that still has it open.
func OpenToRead(file string) (*sql.DB, error) {
	if _, err := os.Stat(file + "-wal"); err == nil {
		return openSQLite(file, "mode=ro")
	}
	return openSQLite(file, "mode=ro&immutable=1")
}

func quoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// eachRow runs a query, and calls visit after each row is read into the targets.
func eachRow(ctx context.Context, db *sql.DB, query string, targets []any, visit func() error, arguments ...any) error {
	rows, err := db.QueryContext(ctx, query, arguments...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (o *opener) openGeoPackage(file string) (sources []Source, err error) {
	db, err := OpenToRead(file)
	if err != nil {
		return nil, err
	}
	o.cleanUp = append(o.cleanUp, db.Close)
	var row struct {
		table, geometry, authority, definition string
		code                                   int
	}
	err = eachRow(o.ctx, db, `SELECT table_name, column_name, ifnull(organization, ''), ifnull(organization_coordsys_id, 0), ifnull(definition, '')
		FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT 10000`,
		[]any{&row.table, &row.geometry, &row.authority, &row.code, &row.definition}, func() error {
			row := row
			sources = append(sources, Source{Name: row.table, Read: func(ctx context.Context) (*Layer, error) {
				layer, err := readFeatureTable(ctx, db, row.table, row.geometry)
				if err != nil {
					return nil, err
				}
				if strings.EqualFold(row.authority, "EPSG") || strings.EqualFold(row.authority, "ESRI") {
					layer.CRS, layer.CRSError = geodesy.FromEPSG(row.code)
				}
				if layer.CRS == nil && strings.Contains(row.definition, "[") && !strings.Contains(row.definition, `["Undefined `) {
					layer.CRS, layer.CRSError = geodesy.Parse(row.definition)
				}
				return layer, nil
			}})
			return nil
		})
	if err != nil {
		return nil, fmt.Errorf("it is damaged, or is a database that holds no GeoPackage layers (%w)", err)
	}
	return sources, nil
}

func readFeatureTable(ctx context.Context, db *sql.DB, table, geometry string) (*Layer, error) {
	b := &builder{}
	var name, declared string
	var key bool
	var kinds []column.Type
	selected := []string{quoted(geometry)}
	if err := eachRow(ctx, db, "SELECT name, upper(type), pk > 0 FROM pragma_table_info(?)", []any{&name, &declared, &key}, func() error {
		if key && declared == "INTEGER" || strings.EqualFold(name, geometry) || strings.HasPrefix(declared, "BLOB") {
			return nil
		}
		b.field(name)
		// The plus sign keeps the driver from reading dates in its own way.
		selected, kinds = append(selected, "+"+quoted(name)), append(kinds, cmp.Or(map[string]column.Type{"BOOLEAN": column.Booleans}[declared], column.Numbers))
		return nil
	}, table); err != nil {
		return nil, err
	}
	cells, targets := make([]any, len(selected)), make([]any, len(selected))
	for i := range cells {
		targets[i] = &cells[i]
	}
	if err := relay(func(emit func([]any) bool) error {
		return eachRow(ctx, db, "SELECT "+strings.Join(selected, ", ")+" FROM "+quoted(table), targets, func() error {
			if !emit(slices.Clone(cells)) {
				return context.Canceled
			}
			return nil
		})
	}, func(row []any) error {
		for i, cell := range row[1:] {
			switch field := b.fields[i]; value := cell.(type) {
			case string:
				b.set(field.name, column.Texts, strings.ToValidUTF8(value, "\ufffd"))
			case float64:
				b.setNumber(field, value)
			case int64:
				if kinds[i] == column.Numbers && math.Abs(float64(value)) < 1<<53 {
					b.setNumber(field, float64(value))
				} else {
					b.set(field.name, kinds[i], strconv.FormatInt(value, 10))
				}
			}
		}
		blob, _ := row[0].([]byte) // nil for a feature without geometry
		f, extra, err := readBlob(blob)
		if err != nil {
			return b.fail(err)
		}
		return b.add(f, extra)
	}); err != nil {
		return nil, err
	}
	return b.finish(), nil
}

const geoPackageSchema = `PRAGMA application_id = 1196444487; PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
	organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
	last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')), min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
	srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
	geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
	PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL), ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);`

// A layer that spoor saved has this description and this date. A GIS that edits it changes the date.
const (
	ownDescription = "Saved by spoor, format 1"
	ownDate        = "2000-01-01T00:00:00.000Z"
)

// SaveGeoPackage writes a file of one layer. It replaces only such a file, and only if no GIS has changed it.
func SaveGeoPackage(path string, layer *Layer) error {
	if err := atomicfile.Protect(path, "a GeoPackage as spoor saved it", func(*io.SectionReader) bool { return ownGeoPackage(path) }); err != nil {
		return err
	}
	directory, err := os.MkdirTemp("", "spoor")
	if err != nil {
		return err
	}
	defer os.RemoveAll(directory)
	draft := filepath.Join(directory, "draft.gpkg")
	db, err := openSQLite(draft, "_pragma=journal_mode(off)&_pragma=synchronous(off)")
	if err != nil {
		return err
	}
	if err := errors.Join(writeFeatureTable(db, layer), db.Close()); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		file, err := os.Open(draft)
		if err != nil {
			return err
		}
		defer file.Close()
		_, err = io.Copy(w, file)
		return err
	})
}

func ownGeoPackage(path string) (own bool) {
	if _, err := os.Stat(path + "-wal"); err == nil {
		return false // a GIS has it open
	}
	db, err := OpenToRead(path)
	if err != nil {
		return false
	}
	defer db.Close()
	return db.QueryRow("SELECT count(*) = 1 AND min(description = ? AND last_change = ?) FROM gpkg_contents", ownDescription, ownDate).Scan(&own) == nil && own
}

func writeFeatureTable(db *sql.DB, layer *Layer) error {
	table := cmp.Or(layer.Name, "shapes")
	if lower := strings.ToLower(table); strings.HasPrefix(lower, "gpkg") || strings.HasPrefix(lower, "sqlite_") {
		table = "layer_" + table
	}
	var taken []string
	free := func(name string) string { // SQL takes no notice of case
		for slices.Contains(taken, strings.ToLower(name)) {
			name += "_"
		}
		taken = append(taken, strings.ToLower(name))
		return name
	}
	declarations := ""
	for _, c := range layer.Columns {
		declarations += ", " + quoted(free(c.Name)) + " " + cmp.Or(map[column.Type]string{column.Numbers: "DOUBLE", column.Times: "DATETIME", column.Booleans: "BOOLEAN"}[c.Type], "TEXT")
	}
	kind := 0
	for _, f := range layer.Features {
		if own := wkbType(f); kind == 0 {
			kind = own
		} else if own != 0 && own != kind {
			kind = -1
		}
	}
	typeName := cmp.Or(map[int]string{wkbPoint: "POINT", wkbMultiPoint: "MULTIPOINT", wkbMultiLine: "MULTILINESTRING", wkbMultiPolygon: "MULTIPOLYGON"}[kind], "GEOMETRY")
	key, geometry := free("fid"), free("geom")

	tx, err := db.Begin()
	if err != nil {
		return err
	}
	run := func(statement string, arguments ...any) {
		if err == nil {
			_, err = tx.Exec(statement, arguments...)
		}
	}
	run(geoPackageSchema)
	degrees, _ := geodesy.FromEPSG(4326) // it is built in, and every GeoPackage lists it
	system := -1
	for _, crs := range []*geodesy.CRS{degrees, layer.CRS} {
		if system = -1; crs != nil {
			authority := "EPSG"
			if system = crs.EPSG(); system == 0 || system > math.MaxInt16 {
				authority, system = "NONE", 100_000
			}
			run("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", crs.String(), system, authority, system, crs.WKT())
		}
	}
	extent := make([]any, 4)
	if low, high := shape.Bounds(layer.Features...); low.X <= high.X {
		extent = []any{low.X, low.Y, high.X, high.Y}
	}
	run("INSERT INTO gpkg_contents VALUES (?, 'features', ?, ?, ?, ?, ?, ?, ?, ?)", slices.Concat([]any{table, table, ownDescription, ownDate}, extent, []any{system})...)
	run("INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)", table, geometry, typeName, system)
	run(fmt.Sprintf("CREATE TABLE %s (%s INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, %s %s%s)", quoted(table), key, geometry, typeName, declarations))
	var insert *sql.Stmt
	if err == nil {
		insert, err = tx.Prepare("INSERT INTO " + quoted(table) + " VALUES (NULL, ?" + strings.Repeat(", ?", len(layer.Columns)) + ")")
	}
	if err != nil {
		return errors.Join(err, tx.Rollback())
	}
	defer insert.Close()
	cells := make([]any, 1+len(layer.Columns))
	for i, f := range layer.Features {
		if cells[0] = nil; !f.Empty() {
			cells[0] = appendBlob(nil, f, wkbType(f), system)
		}
		for j := range layer.Columns {
			cells[1+j] = cellOf(&layer.Columns[j], i)
		}
		if _, err := insert.Exec(cells...); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	return tx.Commit()
}

// cellOf returns a cell as nil, a number, a boolean or text. A time has milliseconds, or more digits if it needs them.
func cellOf(c *column.Column, row int) any {
	switch {
	case c.Gap(row):
		return nil
	case c.Type == column.Numbers:
		return c.Values[row]
	case c.Type == column.Booleans:
		return c.Values[row] != 0
	case c.Type != column.Times:
		return c.At(row)
	}
	t := column.Time(c.Values[row]).UTC()
	if t.Nanosecond()%1e6 != 0 {
		return t.Format(time.RFC3339Nano)
	}
	return t.Format("2006-01-02T15:04:05.000Z")
}
