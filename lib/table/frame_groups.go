package table

import (
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/table/internal/engine"
)

// GroupedFrame is a frame whose rows are divided into groups. In its expressions, summaries such as
// mean(x) and shifts such as lag(x) stay within each group. Its methods return frames without groups.
type GroupedFrame struct {
	frame *Frame
	by    []string
}

// GroupBy divides the rows by their values in the named columns. Rows with a gap there form a group of their own.
func (f *Frame) GroupBy(names ...string) *GroupedFrame { return &GroupedFrame{f, slices.Clone(names)} }

// String says how the frame is grouped, and shows it.
func (g *GroupedFrame) String() string {
	return "Grouped by " + strings.Join(g.by, ", ") + "\n" + g.frame.String()
}

func (g *GroupedFrame) scope() (engine.Scope, error) {
	s := engine.Scope{Columns: g.frame.all(), Rows: g.frame.Len(), Remarks: new(engine.Remarks)}
	keys, err := g.frame.pick(g.by)
	if len(keys) > 0 {
		s.Groups = engine.Group(s.Rows, keys)
	}
	return s, err
}

// Where is [Frame.Where] within groups. Where("time == max(time)") keeps each group's last fix.
func (g *GroupedFrame) Where(condition any) (*Frame, error) {
	s, err := g.scope()
	if err != nil {
		return nil, err
	}
	if function, ok := condition.(func(Row) bool); ok {
		if condition, err = eachRow(g.frame, function); err != nil {
			return nil, err
		}
	}
	var rows []int32
	switch condition := condition.(type) {
	case string:
		rows, err = s.Select(condition)
	case []bool:
		if len(condition) != s.Rows {
			return nil, badOption("the condition has %s, but the frame has %s", engine.Counted(len(condition), "value"), engine.Counted(s.Rows, "row"))
		}
		rows = slices.DeleteFunc(engine.Sequence(s.Rows), func(i int32) bool { return !condition[i] })
	default:
		err = badOption("the condition is a %T; give an expression in a string, a []bool or a func(lib.Row) bool", condition)
	}
	if err != nil {
		return nil, err
	}
	return g.frame.take(rows, *s.Remarks), nil
}

// With is [Frame.With] within groups. With("wait", "time - lag(time)") gives a gap at each group's first row.
func (g *GroupedFrame) With(name string, values any) (*Frame, error) {
	s, err := g.scope()
	if err != nil {
		return nil, err
	}
	columns := make([]column.Column, 1)
	switch given := values.(type) {
	case string:
		columns[0], err = s.Evaluate(given)
		columns[0].Name = name
	case func(Row) float64:
		values, err = eachRow(g.frame, given)
	case func(Row) int:
		values, err = eachRow(g.frame, given)
	case func(Row) string:
		values, err = eachRow(g.frame, given)
	case func(Row) bool:
		values, err = eachRow(g.frame, given)
	case func(Row) time.Time:
		values, err = eachRow(g.frame, given)
	}
	if _, expression := values.(string); !expression && err == nil {
		columns, err = columnsOfSlice(name, values)
	}
	made := g.frame.derive(s.Columns, *s.Remarks)
	if err == nil {
		err = made.put(columns...)
	}
	if err != nil {
		return nil, err
	}
	return made, nil
}

// Summarise returns a row for each group, sorted by group. Each summary is a name, an equals sign
// and an expression, which may use the summaries before it:
//
//	fixes.GroupBy("id").Summarise("n = count()", "warmth = mean(temperature)")
//
// The functions are count, sum, mean, sd, var, se, median, quantile, min, max, first, last, any, all
// and distinct. They skip gaps, and the result's Notes say how many. count() counts all rows.
func (g *GroupedFrame) Summarise(summaries ...string) (*Frame, error) {
	s, err := g.scope()
	if err != nil {
		return nil, err
	}
	if s.Groups == nil {
		s.Groups = engine.Group(s.Rows, nil)
	}
	s.Summaries = []column.Column{}
	firsts := s.Groups.Firsts()
	for _, key := range s.Groups.Keys {
		s.Summaries = append(s.Summaries, key.Take(firsts))
	}
	for _, summary := range summaries {
		name, expression, named := strings.Cut(summary, "=")
		if !named || strings.HasPrefix(expression, "=") || strings.ContainsAny(name, `"<>!`) || strings.Count(name, "(") != strings.Count(name, ")") {
			name, expression = summary, summary
		}
		c, err := s.Evaluate(strings.TrimSpace(expression))
		if err != nil {
			return nil, err
		}
		if c.Name = strings.TrimSpace(name); c.Name == "" || slices.Contains(engine.Names(s.Summaries), c.Name) {
			return nil, badOption("the summary `%s` needs a name that no other column of the result has", summary)
		}
		s.Summaries = append(s.Summaries, c)
	}
	return g.frame.derive(s.Summaries, *s.Remarks), nil
}

// Summarise is [GroupedFrame.Summarise] for all rows as one group.
func (f *Frame) Summarise(summaries ...string) (*Frame, error) {
	return f.GroupBy().Summarise(summaries...)
}
