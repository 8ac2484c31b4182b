// Package saved is the file format of saved results.
//
// A file is a ZIP archive, so that every part carries a checksum and any language can open it:
//
//	header.json   what the file holds, and the versions of its layout and of spoor
//	result.json   the result, as a tree named after its Go fields
//	floats.bin    every long run of floats, as little-endian IEEE 754 doubles
package saved

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"time"

	"spoor/internal/atomicfile"
	"spoor/internal/version"
	"spoor/lib/internal/fault"
)

const (
	// envelope is the version of the archive's own layout.
	envelope = 1

	headerPart = "header.json"
	resultPart = "result.json"
	floatsPart = "floats.bin"
)

// limits bounds each part's size in bytes, once unpacked.
var limits = map[string]uint64{headerPart: 4 << 10, resultPart: 64 << 20, floatsPart: 2 << 30}

// zipEpoch dates every part, so that the same result always gives the same bytes.
var zipEpoch = time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC)

var (
	errForeign = fault.Errorf(fault.ErrBadFile, "the file is cut short, or is not a result saved by spoor")
	kindName   = regexp.MustCompile(`^[A-Z][A-Za-z0-9]{0,40}$`)
)

// Format names one kind of result.
type Format struct {
	// Kind is what follows "Load" in the name of its loader, such as "UD".
	Kind string
	// Version rises whenever a field is added, dropped or given another meaning. A field that an
	// older file lacks is loaded as zero.
	Version int
}

type header struct {
	Envelope int    `json:"envelope"`
	Kind     string `json:"kind"`
	Version  int    `json:"version"`
	Spoor    string `json:"spoor"`
}

// Save writes the record to path, atomically. It replaces an earlier result, and no other file.
//
// A record is made of booleans, numbers, strings, slices, arrays, maps with string keys, pointers,
// structs, and types that marshal themselves as text. So that nothing is lost unnoticed, any other
// field, and any unexported one, is an error unless it is tagged `saved:"-"`.
func (f Format) Save(path string, record any) error {
	if err := atomicfile.Protect(path, "a spoor result", isResult); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return f.write(w, record) })
}

// Load fills the record that the pointer points to from the file at path.
func (f Format) Load(path string, pointer any) error {
	return open(path, func(r io.ReaderAt, size int64) error { return f.read(r, size, pointer) })
}

// KindOf returns the kind of result that a file holds.
func KindOf(path string) (kind string, err error) {
	err = open(path, func(r io.ReaderAt, size int64) error {
		_, head, err := readHeader(r, size)
		kind = head.Kind
		return cmp.Or(err, Format{head.Kind, head.Version}.accept(head))
	})
	return kind, err
}

func (f Format) write(w io.Writer, record any) error {
	var e encoder
	tree, err := e.encode(reflect.ValueOf(record), 0)
	if err != nil {
		return err
	}
	if tree == nil {
		return errors.New("there is no result to save: it is nil")
	}
	head, err := json.Marshal(header{envelope, f.Kind, f.Version, version.Number})
	if err != nil {
		return err
	}
	result, err := json.Marshal(tree)
	if err != nil {
		return err
	}
	if err := errors.Join(checkSize(resultPart, uint64(len(result))), checkSize(floatsPart, 8*uint64(e.count))); err != nil {
		return err
	}

	archive := zip.NewWriter(w)
	// The gain is in a grid's runs of zeros, which the fastest level finds as well as any.
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed)
	})
	for _, part := range []struct {
		name     string
		contents io.WriterTo
	}{{headerPart, bytes.NewReader(head)}, {resultPart, bytes.NewReader(result)}, {floatsPart, e.runs}} {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: part.name, Method: zip.Deflate, Modified: zipEpoch})
		if err != nil {
			return err
		}
		if _, err := part.contents.WriteTo(w); err != nil {
			return err
		}
	}
	return archive.Close()
}

// open passes a file to read, and names the path in any error.
func open(path string, read func(r io.ReaderAt, size int64) error) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot load %s: %w", path, err)
		}
	}()
	info, err := os.Stat(path)
	if err != nil {
		return errors.Unwrap(err)
	}
	if !info.Mode().IsRegular() {
		return fault.Errorf(fault.ErrBadFile, "it is not a file")
	}
	file, err := os.Open(path)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer file.Close()
	return read(file, info.Size())
}

func readHeader(r io.ReaderAt, size int64) (archive *zip.Reader, head header, err error) {
	if archive, err = zip.NewReader(r, size); err != nil || findPart(archive, headerPart) == nil {
		return nil, head, errForeign
	}
	err = readJSON(archive, headerPart, &head)
	return archive, head, err
}

func (f Format) read(r io.ReaderAt, size int64, pointer any) error {
	archive, head, err := readHeader(r, size)
	if err != nil {
		return err
	}
	if err := f.accept(head); err != nil {
		return err
	}
	var tree any
	if err := readJSON(archive, resultPart, &tree); err != nil {
		return err
	}
	if tree == nil {
		return Damaged(errors.New("it holds no result"))
	}
	d := decoder{budget: decodingBudget}
	err = readPart(archive, floatsPart, func(r io.Reader, size uint64) (err error) {
		d.floats, err = readFloats(r, int(size/8))
		return err
	})
	if err != nil {
		return err
	}
	return Damaged(d.decode(tree, reflect.ValueOf(pointer).Elem(), 0))
}

// accept says why a file with this header cannot be loaded, if it cannot.
func (f Format) accept(h header) error {
	switch {
	case h.Envelope > envelope, h.Kind == f.Kind && h.Version > f.Version:
		return fault.Errorf(fault.ErrNewerFile, "it was saved by a newer spoor (%.20q; this is %s): update spoor to open it", h.Spoor, version.Number)
	case h.Envelope < 1, h.Version < 1, !kindName.MatchString(h.Kind):
		return errForeign
	case h.Kind != f.Kind:
		return fault.Errorf(fault.ErrBadFile, "it holds a saved %s, not a saved %s: open it with lib.Load%[1]s", h.Kind, f.Kind)
	}
	return nil
}

// Damaged explains an error in a file's contents to the user. It returns nil for nil.
func Damaged(cause error) error {
	if cause == nil {
		return nil
	}
	return fault.Errorf(fault.ErrBadFile, "the file is damaged (%w); copy it again, or save the result again", cause)
}

func checkSize(part string, size uint64) error {
	if size > limits[part] {
		return fault.Errorf(fault.ErrTooLarge, "it is too large: its %s takes %d bytes, and the limit is %d", part, size, limits[part])
	}
	return nil
}

func findPart(archive *zip.Reader, name string) *zip.File {
	for _, part := range archive.File {
		if part.Name == name {
			return part
		}
	}
	return nil
}

// readPart passes a part's contents to use, and verifies its checksum. Package zip fails a part
// that unpacks to more than its declared size, so the declared size is the one to bound.
func readPart(archive *zip.Reader, name string, use func(r io.Reader, size uint64) error) error {
	part := findPart(archive, name)
	if part == nil {
		return Damaged(fmt.Errorf("%s is missing", name))
	}
	if err := checkSize(name, part.UncompressedSize64); err != nil {
		return err
	}
	r, err := part.Open()
	if err != nil {
		return Damaged(err)
	}
	defer r.Close()
	if err := use(r, part.UncompressedSize64); err != nil {
		return Damaged(err)
	}
	_, err = io.Copy(io.Discard, r) // the checksum is compared at the end
	return Damaged(err)
}

func readJSON(archive *zip.Reader, name string, into any) error {
	return readPart(archive, name, func(r io.Reader, _ uint64) error {
		decoder := json.NewDecoder(r)
		decoder.UseNumber() // a seed has more digits than a float
		return decoder.Decode(into)
	})
}
