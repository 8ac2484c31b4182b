package atlas

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"html"
	"io/fs"
	"os"
	"regexp"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
)

var htmlTag = regexp.MustCompile(`<[^>]*>`)

// openMBTiles returns the tiles of a file that follows MBTiles 1.3.
func openMBTiles(ctx context.Context, path string) (*tileSource, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("there is no such MBTiles file; check the path, or begin an address with https://: %w", fs.ErrNotExist)
	}
	db, err := gis.OpenToRead(path)
	if err != nil {
		return nil, err
	}
	source := &tileSource{name: path, close: db.Close}
	err = db.QueryRowContext(ctx, `SELECT (SELECT min(zoom_level) FROM tiles), (SELECT max(zoom_level) FROM tiles),
		coalesce((SELECT value FROM metadata WHERE name = 'attribution'), '')`).Scan(&source.least, &source.most, &source.attribution)
	if err != nil || source.least < 0 || source.least > deepestZoom {
		return nil, errors.Join(ctx.Err(), fault.Errorf(fault.ErrBadFile, "%s is not an MBTiles file, or holds no tiles; QGIS makes one with Generate XYZ tiles (MBTiles)", path), db.Close())
	}
	source.most, source.attribution = min(source.most, deepestZoom), html.UnescapeString(htmlTag.ReplaceAllString(source.attribution, ""))
	source.tile = func(ctx context.Context, zoom, col, row int) (data []byte, err error) {
		err = db.QueryRowContext(ctx, "SELECT substr(tile_data, 1, ?) FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
			mostTileBytes+1, zoom, col, 1<<zoom-1-row).Scan(&data) // the file's rows count from the south
		if errors.Is(err, sql.ErrNoRows) {
			return nil, nil
		}
		return data, err
	}
	return source, nil
}
