package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"spoor/lib/internal/csvtext"
)

// maxQuotedLines is how many lines one row may run over, inside quotes.
const maxQuotedLines = 200

// records is a source of rows. Each is valid until the next is asked for.
type records interface {
	// next returns a row that is not blank and its number in the file, or io.EOF.
	next() (cells [][]byte, number int, err error)
}

// rowError is a fault in one row's syntax.
type rowError struct {
	number  int
	problem string
}

func (e rowError) Error() string { return fmt.Sprintf("row %d: %s", e.number, e.problem) }

// scanner splits delimited text into rows. Unlike encoding/csv it allocates nothing for a row,
// limits a row's length, and allows spaces around quotes and stray quotes inside a cell without
// ever letting one swallow the rows after it.
type scanner struct {
	in        *bufio.Reader
	separator byte
	lines     int
	unended   bool // the last row had no line end

	cells  [][]byte
	stray  bool   // one of them opens with a quote and holds another that does not close it
	joined []byte // a row that runs over several lines
}

func (s *scanner) line() ([]byte, error) {
	line, err := s.in.ReadSlice('\n')
	s.lines++
	switch {
	case err == nil:
		return line[:len(line)-1], nil
	case errors.Is(err, bufio.ErrBufferFull):
		return nil, rowError{s.lines, "it is longer than 1 MiB, which is the limit"}
	case errors.Is(err, io.EOF) && len(line) > 0:
		s.unended = true
		return bytes.TrimRight(line, "\x00\x1a"), nil // padding, and DOS's end of file
	}
	return nil, err
}

func (s *scanner) next() ([][]byte, int, error) {
	for {
		line, err := s.line()
		if err != nil {
			return nil, 0, err
		}
		number := s.lines
		if len(line) == 0 {
			continue
		}
		if open := s.split(line); open {
			if err := s.continueRow(line); err != nil {
				return nil, 0, err
			}
		}
		if len(s.cells) > 20*maxColumns { // a spreadsheet may add 16,384 empty ones
			return nil, 0, rowError{number, fmt.Sprintf("it has more than %d columns, which is the limit", maxColumns)}
		}
		if len(withoutBlankEnd(s.cells)) > 0 {
			return s.cells, number, nil
		}
	}
}

// continueRow reads on until the quote that the line left open is closed.
func (s *scanner) continueRow(line []byte) error {
	first := s.lines
	s.joined = append(s.joined[:0], line...)
	for s.lines-first < maxQuotedLines && len(s.joined) < maxLine {
		more, err := s.line()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		s.joined = append(append(s.joined, '\n'), more...)
		if bytes.IndexByte(more, '"') >= 0 && !s.split(s.joined) {
			return nil
		}
	}
	return rowError{first, "a quotation mark opens a cell and is never closed; close or remove it"}
}

// split cuts a row into s.cells, and reports whether it ends inside quotes.
func (s *scanner) split(row []byte) (open bool) {
	s.cells, s.stray = s.cells[:0], false
	if s.separator == ' ' {
		row = bytes.TrimRight(row, " ")
	}
	for at := 0; at <= len(row) && len(s.cells) <= 20*maxColumns; at++ {
		for at < len(row) && row[at] == ' ' {
			at++
		}
		if at < len(row) && row[at] == '"' {
			cell, length, stray := s.quoted(row[at:])
			if s.stray = s.stray || stray; length > 0 {
				s.cells, at = append(s.cells, clean(cell)), at+length
				continue
			}
			if !stray || bytes.IndexByte(row[at:], '\n') >= 0 {
				return true
			}
		}
		start := at
		if length := bytes.IndexByte(row[at:], s.separator); length >= 0 {
			at += length
		} else {
			at = len(row)
		}
		s.cells = append(s.cells, clean(row[start:at]))
	}
	return false
}

// quoted reads a cell that starts with a quote, and returns its length up to the separator, or 0
// if it is not closed. stray says that it holds a quote that neither closes it nor is doubled.
func (s *scanner) quoted(text []byte) (cell []byte, length int, stray bool) {
	doubled := false
	for at := 1; ; at++ {
		skip := bytes.IndexByte(text[at:], '"')
		if skip < 0 {
			return nil, 0, stray
		}
		at += skip
		end := at + 1
		if end < len(text) && text[end] == '"' && (text[at-1] != '\\' || !s.endsCell(text[end+1:])) {
			doubled, at = true, end
			continue
		}
		if !s.endsCell(text[end:]) {
			if text[at-1] != '\\' && (stray || bytes.IndexByte(text[:at], '\n') >= 0) {
				return nil, 0, true
			}
			stray = stray || text[at-1] != '\\'
			continue
		}
		for end < len(text) && text[end] != s.separator {
			end++
		}
		if cell = text[1:at]; doubled {
			cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
		}
		return cell, end, stray
	}
}

func (s *scanner) endsCell(rest []byte) bool {
	for _, c := range rest {
		if c == s.separator || c != ' ' {
			return c == s.separator
		}
	}
	return true
}

// clean trims a cell, and undoes the ways in which text is shielded from a spreadsheet.
func clean(cell []byte) []byte {
	if len(cell) == 0 {
		return cell
	}
	plain := func(c byte) bool { return c > '\'' && c < 0x80 && c != '=' }
	if plain(cell[0]) && plain(cell[len(cell)-1]) {
		return cell
	}
	cell = bytes.TrimSpace(bytes.TrimPrefix(cell, []byte(byteOrderMark))) // joined files keep their marks
	switch {
	case len(cell) > 2 && cell[0] == '=' && cell[1] == '"' && cell[len(cell)-1] == '"':
		return cell[2 : len(cell)-1]
	case len(cell) > 1 && cell[0] == '\'':
		return []byte(csvtext.Unescape(string(cell)))
	}
	return cell
}

func withoutBlankEnd(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}
