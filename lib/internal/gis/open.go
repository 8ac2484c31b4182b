package gis

import (
	"context"
	"os"
	"path/filepath"
	"strings"
)

// Read reads a layer of a file.
func Read(ctx context.Context, path, _ string) (*Layer, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readGeoJSON(ctx, file, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
}
