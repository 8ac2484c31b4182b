package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"time"

	"spoor/internal/version"
)

// stamp is every member's date, so that builds can be compared byte by byte.
var stamp = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

// file is a member of a bundle.
type file struct {
	name       string
	data       []byte
	executable bool
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// under returns the files moved into a folder.
func under(folder string, files ...file) (moved []file) {
	for _, f := range files {
		f.name = path.Join(folder, f.name)
		moved = append(moved, f)
	}
	return moved
}

// bundle is one released file. Its name's ending gives its format.
type bundle struct {
	name  string
	files []file
}

// archive packs the files in one folder, in the form that the platform's users expect.
func (p platform) archive(files []file) bundle {
	folder, ending := fmt.Sprintf("spoor-%s-%s-%s", version.Number, strings.Replace(p.os, "darwin", "macos", 1), p.arch), ".tar.gz"
	if p.os == "windows" {
		ending = ".zip"
	}
	return bundle{folder + ending, under(folder, files...)}
}

func (b bundle) write(w io.Writer) error {
	if strings.HasSuffix(b.name, ".tar.gz") {
		return writeTar(w, b.files)
	}
	return writeZip(w, b.files)
}

func writeTar(w io.Writer, files []file) error {
	packed := gzip.NewWriter(w)
	archive := tar.NewWriter(packed)
	for _, f := range files {
		if err := archive.WriteHeader(&tar.Header{Name: f.name, Size: int64(len(f.data)), Mode: int64(f.mode()), ModTime: stamp}); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), packed.Close())
}

func writeZip(w io.Writer, files []file) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(f.mode())
		member, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := member.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
