package gis

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
)

// The limits of a file. A GeoPackage on disk may be larger, since only one layer of it is read.
const (
	mostBytes     = 2 << 30
	freeUnpacked  = 64 << 20
	mostExpansion = 200
	mostMembers   = 10_000
)

// Source is a layer that has not been read yet.
type Source struct {
	Name string
	Part bool // it is a folder of a KML file, which is read whole unless one is asked for
	Read func(context.Context) (*Layer, error)

	linksOnly bool
}

// Open lists the layers of a file, which is known by its contents. They can be read until use returns.
func Open(ctx context.Context, file string, use func([]Source) error) error {
	if strings.HasSuffix(strings.ToLower(strings.TrimRight(file, `/\`)), ".gdb") {
		return errors.New("it is an ESRI file geodatabase, which spoor does not read; export the layer as a GeoPackage")
	}
	info, err := os.Stat(file)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is not a file; give the path of a .gpkg, .shp, .zip, .geojson, .kml or .kmz file")
	}
	o := &opener{ctx: ctx}
	defer func() {
		for _, undo := range slices.Backward(o.cleanUp) {
			_ = undo() // nothing was written that must be kept
		}
	}()
	sources, err := o.open(folder{os.DirFS(filepath.Dir(file)), filepath.Dir(file)}, filepath.Base(file))
	if err == nil && len(sources) == 0 {
		err = errors.New("it holds no layer of points, lines or polygons")
	}
	if err == nil {
		err = use(sources)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	} else if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("it is empty or cut short; download or copy it again")
	}
	return err
}

// Read reads the named layer of a file, or with "" its only one.
func Read(ctx context.Context, file, name string) (layer *Layer, err error) {
	err = Open(ctx, file, func(sources []Source) error {
		var names []string
		var chosen, exact []Source
		for _, s := range sources {
			if name != "" || !s.Part {
				names = append(names, s.Name)
			}
			if name == "" && !s.Part || strings.EqualFold(s.Name, name) || strings.EqualFold(path.Base(s.Name), name) {
				chosen = append(chosen, s)
			}
			if s.Name == name {
				exact = append(exact[:0], s)
			}
		}
		if exact != nil {
			chosen = exact
		}
		if len(chosen) == 0 {
			return fault.Errorf(fault.ErrUnknownName, "it has no layer %q; it has %s", name, words.Quote(names))
		} else if len(chosen) > 1 {
			return fault.Errorf(fault.ErrBadOption, "it has %d layers, %s; choose one, as in lib.ShapesOptions{Layer: %q}", len(names), words.Quote(names), chosen[0].Name)
		}
		if layer, err = chosen[0].Read(ctx); err == nil {
			layer.Name = path.Base(chosen[0].Name)
		}
		return err
	})
	return layer, err
}

type opener struct {
	ctx     context.Context
	cleanUp []func() error
}

// folder is a directory on disk, or an archive, which has no path.
type folder struct {
	fs.FS
	path string
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// load returns a whole file.
func (f folder) load(name string) ([]byte, error) {
	file, err := f.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if err := checkSize(info); err != nil {
		return nil, err
	}
	data := make([]byte, info.Size())
	_, err = io.ReadFull(file, data)
	return data, err
}

func checkSize(info fs.FileInfo) error {
	if info.Size() < 0 || info.Size() > mostBytes {
		return fault.Errorf(fault.ErrTooLarge, "%s is larger than 2 GiB, which is the limit; cut out your study area in a GIS", info.Name())
	}
	if header, ok := info.Sys().(*zip.FileHeader); ok && info.Size() > freeUnpacked && header.UncompressedSize64/mostExpansion > header.CompressedSize64 {
		return fault.Errorf(fault.ErrTooLarge, "%s unpacks to more than %d times its size, which is the limit; if it is genuine, unpack it first", info.Name(), mostExpansion)
	}
	return nil
}

// beside returns the file that has another's name with the given ending, in either case, or nil.
func (f folder) beside(name, ending string) ([]byte, error) {
	entries, _ := fs.ReadDir(f, path.Dir(name)) // a folder that cannot be listed may still be read
	candidates := []string{stem(name) + ending}
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), path.Base(candidates[0])) {
			candidates = append(candidates, path.Join(path.Dir(name), entry.Name()))
		}
	}
	for _, candidate := range candidates {
		if data, err := f.load(candidate); !errors.Is(err, fs.ErrNotExist) {
			return data, err
		}
	}
	return nil, nil
}

func (o *opener) open(in folder, name string) ([]Source, error) {
	file, err := in.Open(name)
	if err != nil {
		return nil, err
	}
	o.cleanUp = append(o.cleanUp, file.Close)
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	r := bufio.NewReaderSize(file, 1<<16)
	start, err := r.Peek(1024)
	if len(start) == 0 {
		return nil, err
	}
	if bytes.HasPrefix(start, []byte(sqliteMark)) && in.path != "" {
		return o.openGeoPackage(filepath.Join(in.path, name))
	}
	if err := checkSize(info); err != nil {
		return nil, err
	}
	text := bytes.TrimLeft(start, "\ufeff \t\r\n")
	switch at, onDisk := file.(io.ReaderAt); {
	case bytes.HasPrefix(start, []byte(sqliteMark)):
		copied, err := os.CreateTemp("", "spoor-*.gpkg")
		if err != nil {
			return nil, err
		}
		o.cleanUp = append(o.cleanUp, func() error { return os.Remove(copied.Name()) })
		if _, err = io.Copy(copied, r); errors.Join(err, copied.Close()) != nil {
			return nil, fmt.Errorf("%s could not be unpacked; unpack it first", name)
		}
		return o.openGeoPackage(copied.Name())
	case bytes.HasPrefix(start, []byte("PK")) && onDisk:
		return o.openZip(at, info.Size(), stem(name))
	case slices.Contains([]string{".dbf", ".shx", ".prj"}, strings.ToLower(path.Ext(name))):
		return nil, errors.New("it is only a part of a shapefile; give the path of the .shp file")
	case bytes.HasPrefix(start, []byte(shapefileMark)):
		return []Source{{Name: stem(name), Read: func(ctx context.Context) (*Layer, error) { return openShapefile(ctx, in, name) }}}, nil
	case bytes.HasPrefix(text, []byte("{")):
		return []Source{{Name: stem(name), Read: func(ctx context.Context) (*Layer, error) {
			if _, err := r.Discard(len(start) - len(text)); err != nil {
				return nil, err
			}
			return readGeoJSON(ctx, r)
		}}}, nil
	case bytes.HasPrefix(text, []byte("<")), bytes.HasPrefix(start, []byte("\xff\xfe<")):
		return openKML(o.ctx, r, stem(name))
	}
	return nil, errors.New("it is not a GeoPackage, a shapefile, GeoJSON, KML or KMZ; export it from a GIS as one of those")
}

// shapeEndings are those of the files in an archive that hold layers.
var shapeEndings = []string{".shp", ".gpkg", ".kml", ".geojson"}

func hidden(name string) bool {
	return strings.HasPrefix(path.Base(name), ".") || strings.HasPrefix(name, "__MACOSX/")
}

func (o *opener) openZip(r io.ReaderAt, size int64, title string) (sources []Source, err error) {
	archive, err := zip.NewReader(r, size)
	if errors.Is(err, zip.ErrFormat) {
		return nil, io.ErrUnexpectedEOF
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no name is used as a path on disk
		return nil, err
	}
	if len(archive.File) > mostMembers {
		return nil, fault.Errorf(fault.ErrTooLarge, "it holds more than %s files, which is the limit; unpack it first", words.Count(mostMembers))
	}
	for _, file := range archive.File {
		file.Name = strings.ToValidUTF8(file.Name, "_")
		if file.Flags&1 != 0 {
			return nil, errors.New("it needs a password; unpack it first")
		}
	}
	err = fs.WalkDir(archive, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || hidden(name) || !slices.Contains(shapeEndings, strings.ToLower(path.Ext(name))) {
			return err
		}
		found, err := o.open(folder{FS: archive}, name)
		if len(found) > 0 && found[0].Name == "doc" { // the name inside every KMZ
			found[0].Name = title
		}
		if sources = append(sources, found...); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
	// GDAL writes a KMZ whose first document only links to the others.
	if linking := func(s Source) bool { return s.linksOnly }; slices.ContainsFunc(sources, func(s Source) bool { return !s.linksOnly }) {
		sources = slices.DeleteFunc(sources, linking)
	}
	return sources, err
}

// Recognised reports whether a file is a GeoPackage, a shapefile or KML, or an archive that holds
// one. These are the formats of tracks that only this package reads.
func Recognised(file string) bool {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return false
	}
	if archive, err := zip.OpenReader(file); err == nil {
		defer archive.Close()
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool {
			return !hidden(f.Name) && slices.Contains(shapeEndings[:3], strings.ToLower(path.Ext(f.Name)))
		})
	}
	f, err := os.Open(file)
	if err != nil {
		return false
	}
	defer f.Close()
	start := make([]byte, 1024)
	n, _ := io.ReadFull(f, start) // a short file is judged by what it has
	text := string(start[:n])
	return strings.HasPrefix(text, sqliteMark) || strings.HasPrefix(text, shapefileMark) || strings.HasPrefix(strings.TrimLeft(text, "\ufeff \t\r\n"), "<") && strings.Contains(text, "<kml")
}
