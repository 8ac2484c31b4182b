package tabular

import (
	"archive/zip"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/stamp"
)

// maxWorkbook limits a workbook's unpacked size. A full sheet of thirty columns is about 1.2 GiB.
const maxWorkbook = 4 << 30

// readWorkbook returns a table for each sheet.
func (o *opener) readWorkbook(whole *io.SectionReader, archive *zip.Reader, container *Table) (tables []*Table, err error) {
	// The zip reader holds each member to the size that it declares.
	var size uint64
	for _, file := range archive.File {
		size += min(file.UncompressedSize64, maxWorkbook+1)
	}
	if size > uint64(max(freeUnpacked, maxExpansion*min(whole.Size(), o.fileSize()))) {
		return nil, container.unreadable(errExpansion)
	}
	if size > maxWorkbook {
		return nil, fault.Errorf(fault.ErrTooLarge, "%s unpacks to more than %d GiB, which is the limit for a workbook; save it as CSV", container.Name(), maxWorkbook>>30)
	}
	defer func() {
		if p := recover(); p != nil { // excelize trusts some of a file's indices
			tables, err = nil, fmt.Errorf("%s is a damaged workbook: %v", container.Name(), p)
		}
	}()
	book, err := excelize.OpenReader(io.NewSectionReader(whole, 0, whole.Size()))
	if err != nil {
		return nil, container.unreadable(err)
	}
	defer book.Close()
	for _, name := range book.GetSheetList() {
		if !o.picks(name) {
			continue
		}
		table := container.part(name, "Excel workbook")
		table.Typed = false // cells of text may hold decimal commas
		if err := o.readSheet(book, name, table); err != nil {
			return nil, err
		}
		tables = append(tables, table)
	}
	if len(tables) == 0 {
		return nil, o.nothingIn(container, "sheet")
	}
	return tables, nil
}

func (o *opener) fileSize() int64 {
	if o.onDisk != nil {
		return o.onDisk.Size()
	}
	return o.read
}

func (o *opener) readSheet(book *excelize.File, name string, table *Table) error {
	// One pass finds the header, a second shows the cells as formatted, and a third reads them.
	var passes [3]*sheet
	for i := range passes {
		rows, err := book.Rows(name)
		if err != nil {
			return table.unreadable(err)
		}
		defer rows.Close()
		passes[i] = &sheet{rows: rows, epoch: time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)}
	}
	data := passes[2]
	data.formatted = passes[1].rows
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		data.epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	h := o.findHeader(passes[0])
	data.formattedUntil = h.number + 200
	return o.readRows(data, h, table)
}

// sheet gives a worksheet's rows as text. Numbers keep all their digits, whatever their format shows.
type sheet struct {
	rows   *excelize.Rows
	number int
	epoch  time.Time

	// A date is a number with a format. Formatting is slow, so only the first rows are formatted,
	// to learn how each column is shown.
	formatted      *excelize.Rows
	formattedUntil int
	kinds          []cellKind
}

type cellKind uint8

const (
	plainCell cellKind = iota
	dateCell           // a day number
	wholeCell          // an ID such as 7, which some programs store as 7.0; wholeCell + 3 is shown as 007
)

func (s *sheet) next() ([][]byte, int, error) {
	for s.rows.Next() {
		s.number++
		raw, err := s.rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, 0, err
		}
		if s.formatted != nil && s.number <= s.formattedUntil && s.formatted.Next() {
			shown, err := s.formatted.Columns()
			if err != nil {
				return nil, 0, err
			}
			s.learnKinds(raw, shown)
		}
		cells := make([][]byte, len(raw))
		for j, text := range raw {
			cells[j] = []byte(s.convert(j, strings.TrimSpace(text)))
		}
		if len(withoutBlankEnd(cells)) > 0 {
			return cells, s.number, nil
		}
	}
	if err := s.rows.Error(); err != nil {
		return nil, 0, err
	}
	return nil, 0, io.EOF
}

func (s *sheet) learnKinds(raw, shown []string) {
	for j := range min(len(raw), len(shown)) {
		if j == len(s.kinds) {
			s.kinds = append(s.kinds, plainCell)
		}
		if _, err := strconv.ParseFloat(raw[j], 64); err != nil || raw[j] == shown[j] {
			continue
		}
		_, notNumber := strconv.ParseFloat(shown[j], 64)
		date, clock := stamp.Parts(shown[j])
		switch {
		case shown[j]+".0" == raw[j]:
			s.kinds[j] = max(s.kinds[j], wholeCell)
		case strings.TrimLeft(shown[j], "0") == strings.TrimSuffix(raw[j], ".0") && len(shown[j]) < 100:
			s.kinds[j] = wholeCell + cellKind(len(shown[j]))
		case notNumber != nil && (date || clock || strings.Trim(shown[j], "0123456789.") == ":"): // the last is mm:ss.0
			s.kinds[j] = dateCell
		}
	}
}

func (s *sheet) convert(j int, text string) string {
	if j >= len(s.kinds) || s.kinds[j] == plainCell {
		return text
	}
	days, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil && days >= 0 && s.kinds[j] >= wholeCell:
		text = strings.TrimSuffix(text, ".0")
		return strings.Repeat("0", max(0, int(s.kinds[j]-wholeCell)-len(text))) + text
	case err != nil || !(days >= 0 && days < 1e5):
		return text
	}
	when := s.epoch.Add(time.Duration(math.Round(days*864e5)) * time.Millisecond)
	if days < 1 {
		return when.Format("15:04:05.999")
	}
	return when.Format("2006-01-02 15:04:05.999")
}
