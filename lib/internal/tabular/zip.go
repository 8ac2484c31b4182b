package tabular

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
)

// maxZipInMemory limits an archive that comes from a stream, and so has to be held whole.
const maxZipInMemory = 1 << 30

// readZip reads an archive, or a workbook, which is one too.
func (o *opener) readZip(in io.Reader, container *Table, depth int) ([]*Table, error) {
	whole := o.onDisk
	if whole == nil || depth > 0 {
		data, err := io.ReadAll(io.LimitReader(in, maxZipInMemory+1))
		if err != nil {
			return nil, container.unreadable(err)
		}
		if len(data) > maxZipInMemory {
			return nil, fmt.Errorf("%s is a zip archive of more than 1 GiB, which can only be read from a file of its own", container.Name())
		}
		whole = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	archive, err := zip.NewReader(readerAtFunc(func(p []byte, at int64) (int, error) {
		if whole == o.onDisk {
			o.countRead(min(int64(len(p)), max(0, whole.Size()-o.read)))
		}
		return whole.ReadAt(p, at)
	}), whole.Size())
	switch {
	case errors.Is(err, zip.ErrFormat):
		return nil, container.unreadable(io.ErrUnexpectedEOF)
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // no name is used as a path
		return nil, container.unreadable(err)
	case len(archive.File) > maxParts:
		return nil, fault.Errorf(fault.ErrTooLarge, "%s holds more than %d files, which is the limit", container.Name(), maxParts)
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	}
	switch {
	case has("xl/workbook.xml"):
		return o.readWorkbook(whole, archive, container)
	case has("content.xml") && has("mimetype"):
		return nil, notTableError{fmt.Errorf("%s is an OpenDocument file; save it as .xlsx or CSV", container.Name())}
	}
	return o.readMembers(archive, container, depth)
}

type readerAtFunc func([]byte, int64) (int, error)

func (f readerAtFunc) ReadAt(p []byte, at int64) (int, error) { return f(p, at) }

func (o *opener) readMembers(archive *zip.Reader, container *Table, depth int) ([]*Table, error) {
	var tables []*Table
	var foreign error
	others := 0
	for _, file := range archive.File {
		name := strings.ReplaceAll(file.Name, `\`, "/")
		hidden := strings.HasPrefix(path.Base(name), ".") || strings.HasPrefix(name, "__MACOSX/")
		if hidden || strings.HasSuffix(name, "/") || !o.picks(name) {
			continue
		}
		if file.Flags&1 != 0 {
			return nil, fmt.Errorf("%s needs a password; unpack it first", container.Name())
		}
		member, err := file.Open()
		if err != nil {
			return nil, container.unreadable(err)
		}
		// The choice of a part is made: it does not also apply to the member's own sheets.
		part := o.Part
		o.Part = ""
		found, err := o.open(member, path.Join(container.Part, name), depth+1)
		o.Part = part
		member.Close()
		switch {
		case err == nil:
			tables = append(tables, found...)
			continue
		case errors.As(err, new(foreignError)):
			foreign = cmp.Or(foreign, err)
		case !errors.As(err, new(notTableError)):
			return nil, err
		}
		others++
	}
	// The small text files that come with a shapefile say less about what went wrong than it does.
	meant := func(t *Table) bool { return t.Wanted || t.Typed || strings.EqualFold(path.Ext(t.Part), ".csv") }
	switch {
	case foreign != nil && !slices.ContainsFunc(tables, meant):
		return nil, foreign
	case len(tables) == 0:
		return nil, o.nothingIn(container, "table")
	}
	tables[max(0, slices.IndexFunc(tables, func(t *Table) bool { return t.Wanted }))].skip("files that are not tables", others)
	return tables, nil
}
