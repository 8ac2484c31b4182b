package trackio

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"

	"spoor/lib/internal/column"
	"spoor/lib/internal/tabular"
	"spoor/lib/internal/words"
)

// sheet is a table whose columns are being given their roles.
type sheet struct {
	*tabular.Table
	Options
	ctx    context.Context
	report *Report
	names  []string
	taken  []bool // the columns that have a role, and so are not among the others

	faults struct {
		sync.Mutex
		row   int
		first error // of the rows that SkipUnreadable dropped
	}
}

func newSheet(ctx context.Context, t *tabular.Table, options Options, report *Report) *sheet {
	report.Warnings = append(report.Warnings, t.Warnings...)
	report.Dropped[Unreadable] += t.Unreadable
	report.Rows += t.Unreadable
	for kind, n := range t.Skipped {
		report.Skipped[kind] += n
	}
	return &sheet{Table: t, Options: options, ctx: ctx, report: report, names: t.Header(), taken: make([]bool, len(t.Columns))}
}

// find returns the column that an option names or, without one, the best for the role that is not
// empty throughout. It returns nil if there is none.
func (s *sheet) find(r role, option, given string) (*column.Column, error) {
	if given != "" {
		found := named(s.names, given)
		if found == nil {
			return nil, s.lacks(fmt.Sprintf("column %q, which ReadOptions.%s names", given, option))
		}
		return &s.Columns[found[0]], s.checkTwins(found[0])
	}
	for _, j := range r.candidates(s.names) {
		if !s.taken[j] && s.Columns[j].First() != "" {
			return &s.Columns[j], s.checkTwins(j)
		}
	}
	return nil, nil
}

// optional is find for a role that no option names and that never fails the read.
func (s *sheet) optional(r role) *column.Column {
	c, _ := s.find(r, "", "")
	return c
}

// checkTwins refuses a column that shares its name with a different one.
func (s *sheet) checkTwins(j int) error {
	for k, name := range s.names {
		if k == j || name != s.names[j] {
			continue
		}
		for i := range s.Rows {
			if a, b := s.Columns[j].At(i), s.Columns[k].At(i); a != b {
				return fmt.Errorf("%s: two columns are named %q, and hold %.40q and %.40q, so it is ambiguous which to use; rename one", s.Place(i), name, a, b)
			}
		}
	}
	return nil
}

// take records that the columns serve as `what`, and as nothing else.
func (s *sheet) take(what string, columns ...*column.Column) {
	for j := range s.Columns {
		for _, c := range columns {
			s.taken[j] = s.taken[j] || c == &s.Columns[j]
		}
	}
	s.use(what, columns...)
}

// use is take for columns that also stay with the fixes.
func (s *sheet) use(what string, columns ...*column.Column) {
	var names []string
	for _, c := range columns {
		if c != nil {
			names = append(names, fmt.Sprintf("%q", c.Name))
		}
	}
	if names != nil {
		s.report.Columns = words.AppendDistinct(s.report.Columns, what+" from "+strings.Join(names, ", "))
	}
}

// lacks is the error for a missing column.
func (s *sheet) lacks(what string) error {
	names := s.names[:min(len(s.names), 60)]
	return fmt.Errorf("%s has no %s. Its columns are %.50q", s.Name(), what, names)
}

// fault is the error for one cell.
func (s *sheet) fault(row int, c *column.Column, format string, args ...any) error {
	return fmt.Errorf("%s, column %q: %s", s.Place(row), c.Name, fmt.Sprintf(format, args...))
}

const adviceOnSkipping = ". To leave out such rows, give ReadOptions{SkipUnreadable: true}"

// unreadable drops a row that has a fault if the options allow it, and else returns the fault.
func (s *sheet) unreadable(rows *verdicts, row int, fault error) error {
	if !s.SkipUnreadable {
		return fmt.Errorf("%w%s", fault, adviceOnSkipping)
	}
	rows.drop(row, Unreadable)
	s.faults.Lock()
	defer s.faults.Unlock()
	if s.faults.first == nil || row < s.faults.row {
		s.faults.row, s.faults.first = row, fault
	}
	return nil
}

// checkUnreadable refuses a table of which most rows were unreadable, since then the fault is in how
// it is read. It warns from one row in ten.
func (s *sheet) checkUnreadable(rows *verdicts) error {
	if s.faults.first == nil && s.Table.Unreadable == 0 || !s.SkipUnreadable {
		return nil
	}
	bad, good := s.Table.Unreadable, 0
	for i, animal := range rows.animal {
		if rows.wanted(i) {
			good++
		} else if Reason(-1-animal) == Unreadable {
			bad++
		}
	}
	example := cmp.Or(s.faults.first, fmt.Errorf("%s has rows with more cells than its header", s.Name()))
	if bad > good {
		return fmt.Errorf("%w. Since %d of %d rows are unreadable, SkipUnreadable does not leave them out", example, bad, bad+good)
	} else if bad > 3 && 10*bad > bad+good {
		s.warn("%d of %d rows were left out as unreadable. For example: %v.", bad, bad+good, example)
	}
	return nil
}

func (s *sheet) warn(format string, args ...any) {
	s.report.Warnings = words.AppendDistinct(s.report.Warnings, fmt.Sprintf(format, args...))
}

// decimalMark settles the decimal mark of some columns: by their own numbers, else by the rest of
// the table. Where "1,234" could be either, it refuses.
func (s *sheet) decimalMark(columns ...*column.Column) (byte, error) {
	if s.Decimal != "" || s.Typed {
		return (s.Decimal + ".")[0], nil
	}
	mark, unsettled := column.DecimalMark(columns...)
	if mark != 0 {
		return mark, nil
	}
	if unsettled == "" || !s.Semicolons && !strings.Contains(unsettled, ",") {
		return '.', nil
	}
	for j := range s.Columns {
		if mark, _ := column.DecimalMark(&s.Columns[j]); mark != 0 {
			return mark, nil
		}
	}
	if s.Semicolons && strings.Contains(unsettled, ",") {
		return ',', nil
	}
	return 0, fmt.Errorf(`%s, column %q: %s is ambiguous, since its mark could stand before decimals or between thousands; set ReadOptions.Decimal to "." or ","`,
		s.Name(), columns[0].Name, unsettled)
}

// others returns the columns that have no role, each with a name of its own and with decimal points.
func (s *sheet) others() (columns []column.Column) {
	seen := map[string]int{}
	for j := range s.Columns {
		c := s.Columns[j]
		if s.taken[j] || c.Name == "" {
			continue
		}
		if strings.Contains(c.First(), ",") || s.Semicolons || strings.Contains(s.Format, "tabs") || s.Decimal != "" {
			c = s.withPoints(&c)
		}
		if seen[c.Name]++; seen[c.Name] > 1 {
			c.Name = fmt.Sprintf("%s (%d)", c.Name, seen[c.Name])
		}
		columns = append(columns, c)
	}
	return columns
}

// withPoints rewrites a column of numbers with decimal commas. Any other column stays as it is.
func (s *sheet) withPoints(c *column.Column) column.Column {
	commas := false
	for i := range c.Len() {
		cell := c.At(i)
		if _, ok := column.Number(cell, ','); !ok && !column.Missing(cell) {
			return *c
		}
		commas = commas || strings.ContainsAny(cell, ",.")
	}
	if mark, err := s.decimalMark(c); !commas || err != nil || mark != ',' {
		return *c
	}
	return column.Collect(c.Name, c.Len(), func(i int) string {
		return strings.Replace(strings.ReplaceAll(c.At(i), ".", ""), ",", ".", 1)
	})
}
