package tabular

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/ulikunitz/xz"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/parquet"
	"spoor/lib/internal/rdata"
)

// Options says what to look for in a file.
type Options struct {
	// Judge scores a row as a header, and says whether it has all the columns that are needed.
	// If it is nil, any columns will do, and the header is found by its shape.
	Judge func(names []string) (score int, wanted bool)
	// Busy reports whether all of a column's cells are sure to be read. The others are stored in less room.
	Busy func(names []string, column int) bool
	// Part is a name or a pattern that picks among an archive's files, a workbook's sheets or R's objects.
	Part string
	// Encoding names the encoding of text that has no byte-order mark.
	Encoding string
	// SkipUnreadable leaves out and counts the rows that have more cells than the header.
	// Without it they are an error, which ends in SkipAdvice.
	SkipUnreadable bool
	SkipAdvice     string
	// Zoned says that the user named a zone for the times that have none. Parquet then gives these as text.
	Zoned bool
	// Progress is told of each stretch of bytes that is read from the file.
	Progress func(bytes int64)
}

// Read returns the tables in a file, which is known by its contents and not by its name.
func Read(ctx context.Context, r io.Reader, name string, options Options) ([]*Table, error) {
	o := &opener{ctx: ctx, Options: options, file: name}
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			o.onDisk = io.NewSectionReader(file, 0, info.Size())
		}
	}
	tables, err := o.open(readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		o.countRead(int64(n))
		return n, err
	}), "", 0)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return tables, err
}

// opener is the state of reading one file.
type opener struct {
	Options
	ctx    context.Context
	file   string
	onDisk *io.SectionReader // the whole file, if it can be read in any order

	read     int64                  // bytes of the file
	unpacked [maxWrapping + 1]int64 // bytes that came out of it, at each depth
	offered  []string               // the parts that Options.Part did not pick
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func (o *opener) countRead(n int64) {
	o.read += n
	if o.Progress != nil {
		o.Progress(n)
	}
}

var errExpansion = fault.Errorf(fault.ErrTooLarge, "it unpacks to more than %d times its size, which is the limit; if it is genuine, unpack it first", maxExpansion)

func (o *opener) countUnpacked(n int64, depth int) error {
	if o.unpacked[depth] += n; o.unpacked[depth] > max(freeUnpacked, maxExpansion*o.read) {
		return errExpansion
	}
	return o.ctx.Err()
}

// open reads a stream that is wrapped `depth` times. member is its name in an archive.
func (o *opener) open(r io.Reader, member string, depth int) ([]*Table, error) {
	table := &Table{File: o.file, Part: member, Archived: member != ""}
	if depth > maxWrapping {
		return nil, fault.Errorf(fault.ErrTooLarge, "%s has more than %d layers of compression, which is the limit; unpack it first", table.Name(), maxWrapping)
	}
	in := bufio.NewReaderSize(readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		if over := o.countUnpacked(int64(n), depth); over != nil {
			return 0, over
		}
		return n, err
	}), 1<<16)
	start, err := in.Peek(4096)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, table.unreadable(err)
	}
	unpacked, err := decompress(start, in)
	switch {
	case err != nil:
		return nil, table.unreadable(err)
	case unpacked != nil:
		return o.open(unpacked, member, depth+1)
	case bytes.HasPrefix(start, []byte("PK\x03\x04")), bytes.HasPrefix(start, []byte("PK\x05\x06")):
		return o.readZip(in, table, depth)
	case bytes.HasPrefix(start, []byte(parquet.Magic)) && len(start) > 4 && start[4] < ' ':
		return o.readParquet(in, table, depth)
	case rdata.Matches(start):
		return o.readR(in, table)
	}
	if advice := foreignFormat(start); advice != "" {
		return nil, table.foreign(advice)
	}
	table, err = o.readText(in, table)
	return []*Table{table}, err
}

// decompress returns nil if the stream is not compressed.
func decompress(start []byte, in io.Reader) (io.Reader, error) {
	switch {
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		return gzip.NewReader(in)
	case bytes.HasPrefix(start, []byte("\xfd7zXZ\x00")):
		return xz.NewReader(in)
	case bytes.HasPrefix(start, []byte("BZh")) && bytes.HasPrefix(start[min(4, len(start)):], []byte("1AY&SY")):
		return bzip2.NewReader(in), nil
	}
	return nil, nil
}

// foreignFormat recognises files that users may take for tables, and says what to do.
func foreignFormat(start []byte) string {
	for _, format := range [][2]string{
		{"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook; save it as .xlsx without a password, or as CSV"},
		{"\x00\x00\x27\x0a", "a shapefile; read it by its path, with ReadTracks or ReadShapes"},
		{"SQLite format 3", "a GeoPackage or database; read it by its path, with ReadTracks or ReadShapes"},
		{"%PDF-", "a PDF document, not a table"},
		{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
		{"Rar!", "a RAR archive; unpack it first"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or save it with gzip"},
		{"version https://git-lfs", "only Git LFS's pointer to the file; fetch the file itself"},
	} {
		if bytes.HasPrefix(start, []byte(format[0])) {
			return format[1]
		}
	}
	if len(start) > 262 && string(start[257:262]) == "ustar" {
		return "a tar archive; unpack it first"
	}
	return ""
}

// notTableError is the error for a file that holds no table. In an archive such a file is passed over.
type notTableError struct{ error }

// foreignError is the notTableError of a known format that is not read. It says how to convert the file.
type foreignError struct{ error }

func (e foreignError) Unwrap() error { return notTableError(e) }

func (t *Table) foreign(advice string) error {
	return foreignError{fmt.Errorf("%s is %s", t.Name(), advice)}
}

// unreadable explains an error that came from beneath the table's own format.
func (t *Table) unreadable(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("%s is cut short; download or copy it again", t.Name())
	}
	return fmt.Errorf("%s cannot be read: %w", t.Name(), err)
}

// picks reports whether Options.Part allows a part.
func (o *opener) picks(name string) bool {
	pattern, lower := strings.ToLower(o.Part), strings.ToLower(name)
	for _, candidate := range []string{lower, path.Base(lower)} {
		if matched, _ := path.Match(pattern, candidate); matched || pattern == "" || pattern == candidate {
			return true
		}
	}
	o.offered = append(o.offered, name)
	return false
}

// nothingIn is the error for a container in which no table was found.
func (o *opener) nothingIn(container *Table, what string) error {
	if len(o.offered) > 0 {
		return fault.Errorf(fault.ErrUnknownName, "%s has no table %q; it holds %.40q", container.Name(), o.Part, o.offered[:min(len(o.offered), 40)])
	}
	return notTableError{fmt.Errorf("%s holds no %s", container.Name(), what)}
}

// part returns an empty table for a sheet or an object of the container.
func (t *Table) part(name, format string) *Table {
	return &Table{File: t.File, Part: path.Join(t.Part, name), Format: format, Typed: true}
}

// judged records whether a table that was read whole has the wanted columns.
func (o *opener) judged(t *Table) *Table {
	names := t.Header()
	if t.TimeColumn != "" {
		names = append(names, "timestamp")
	}
	if t.Wanted = true; o.Judge != nil {
		_, t.Wanted = o.Judge(names)
	}
	return t
}
