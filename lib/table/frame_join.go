package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table/internal/engine"
)

// maxFrameCells limits what a join or a pivot may make, which can be far larger than what it is given.
const maxFrameCells = 500_000_000

func checkCells(what string, rows, columns int) error {
	if rows*columns > maxFrameCells {
		return fault.Errorf(fault.ErrTooLarge, "the %s would give %s and %s, and the limit is %s cells; check the columns that you named",
			what, engine.Counted(rows, "row"), engine.Counted(columns, "column"), words.Count(maxFrameCells))
	}
	return nil
}

// Join adds the columns of another frame to the rows that have the same values in the named columns.
// Where the names differ, write both, as in "id = animal". It is a left join: every row stays, in
// its order, and gets gaps if nothing matches it. A gap matches nothing.
//
// A row that matches several is repeated. The result warns of that, and of rows without a match.
func (f *Frame) Join(other *Frame, on ...string) (*Frame, error) { return f.join(other, on, false) }

// InnerJoin is [Frame.Join], but leaves out the rows that have no match.
func (f *Frame) InnerJoin(other *Frame, on ...string) (*Frame, error) { return f.join(other, on, true) }

func (f *Frame) join(other *Frame, on []string, inner bool) (*Frame, error) {
	if len(on) == 0 {
		return nil, badOption(`a join needs the name of a column to match rows by, as in Join(animals, "id")`)
	}
	var remarks engine.Remarks
	left, right, err := joinKeys(f, other, on, &remarks)
	if err != nil {
		return nil, err
	}
	m := engine.Match(f.Len(), other.Len(), left, right)
	members := m.Right.Members()
	match := column.Gather(m.Right.Firsts(), m.Left, -1)
	unmatched, repeated, total := 0, 0, f.Len()
	for _, row := range match {
		if row < 0 {
			unmatched++
		}
	}
	for i, unique := 0, m.Right.Unique(); i < len(match) && !unique; i++ {
		if n := len(members(int(m.Left[i]))); n > 1 {
			repeated, total = repeated+1, total+n-1
		}
	}
	if unmatched > 0 {
		outcome := map[bool]string{false: "Their new columns are gaps", true: "They were left out"}[inner]
		remarks.Warn("The join found no match for %s of %s, such as the one with %s. %s.%s", words.Count(unmatched), engine.Counted(f.Len(), "row"),
			keyText(left, slices.Index(match, -1)), outcome, nearMiss(left, right, slices.Index(match, -1)))
	}
	joined := f
	if repeated > 0 {
		if err := checkCells("join", total, len(f.columns)+len(other.columns)); err != nil {
			return nil, err
		}
		example := slices.IndexFunc(m.Left, func(key int32) bool { return len(members(int(key))) > 1 })
		remarks.Warn("The join repeated %s, because the other frame has several rows with %s, for example. That added %s, which counts and sums will include. "+
			"To avoid it, join by more columns, or use Distinct or Summarise on the other frame.", engine.Counted(repeated, "row"), keyText(left, example), engine.Counted(total-f.Len(), "row"))
	}
	if repeated > 0 || inner && unmatched > 0 {
		rows := make([]int32, 0, total)
		match = make([]int32, 0, total)
		for i, key := range m.Left {
			own := members(int(key))
			if len(own) == 0 && !inner {
				own = []int32{-1}
			}
			for _, row := range own {
				rows, match = append(rows, int32(i)), append(match, row)
			}
		}
		joined = f.take(rows, engine.Remarks{})
	}
	return joined.beside(other, other.without(right...), match, remarks), nil
}

// beside returns f with the given rows of some of another frame's columns.
func (f *Frame) beside(other *Frame, columns []column.Column, rows []int32, remarks engine.Remarks) *Frame {
	joined := f.derive(f.columns, engine.Remarks{Warnings: other.Warnings, Notes: other.Notes})
	for _, c := range columns {
		if joined.add(c.Take(rows)); f.Has(c.Name) {
			remarks.Note("Both frames of the join have a column %q. That of the second is now %q.", c.Name, joined.columns[len(joined.columns)-1].Name)
		}
	}
	if !f.Has("x") {
		joined.crs = other.crs
	}
	return joined.derive(joined.columns, remarks)
}

// joinKeys returns the columns to match by, in types that can be compared.
func joinKeys(f, other *Frame, on []string, remarks *engine.Remarks) (left, right []column.Column, err error) {
	for _, name := range on {
		leftName, rightName, two := strings.Cut(name, "=")
		if leftName, rightName = strings.TrimSpace(leftName), strings.TrimLeft(rightName, "= "); !two || f.Has(name) {
			leftName, rightName = name, name
		}
		l, err := f.find(leftName)
		if err != nil {
			return nil, nil, fmt.Errorf("in the first frame of the join, %w", err)
		}
		r, err := other.find(rightName)
		if err != nil {
			return nil, nil, fmt.Errorf(`in the second frame of the join, %w; to match columns with different names, write "%s = its name"`, err, leftName)
		}
		pair, err := oneType([]column.Column{*l, *r}, remarks)
		if err != nil {
			return nil, nil, err
		}
		left, right = append(left, pair[0]), append(right, pair[1])
	}
	return left, right, nil
}

// oneType prepares columns for being compared or put end to end. Numbers that meet text become text,
// since they are then labels. A column of nothing but gaps suits any other.
func oneType(columns []column.Column, remarks *engine.Remarks) ([]column.Column, error) {
	var model *column.Column
	blank, unit := make([]bool, len(columns)), ""
	for j := range columns {
		c := &columns[j]
		if blank[j] = c.Len() == 0 || c.Gap(0) && engine.CountGaps(c) == c.Len(); blank[j] {
			continue
		}
		switch model = cmp.Or(model, c); {
		case c.Type != model.Type && (c.Type == column.Times || model.Type == column.Times):
			return nil, badOption("the column %q holds %s, but %q holds %s in its place; convert one with totime(x) or text(x)", model.Name, model.Type, c.Name, c.Type)
		case c.Unit != "" && unit != "" && c.Unit != unit:
			return nil, badOption("the column %q is in %s in one frame and in %s in another; convert one, and set its unit with WithUnit", c.Name, unit, c.Unit)
		case c.Type != model.Type && (c.Type == column.Texts || model.Type == column.Booleans):
			model = c
		}
		unit = cmp.Or(unit, c.Unit)
	}
	model, made := cmp.Or(model, &columns[0]), slices.Clone(columns)
	for j, c := range columns {
		switch {
		case blank[j]:
			made[j] = model.Take(slices.Repeat([]int32{-1}, c.Len()))
		case model.Type == column.Texts && c.Type != column.Texts:
			made[j] = engine.AsText(c)
			remarks.Note("The %s in %q were used as text, to suit the text that they were combined with.", c.Type, c.Name)
		case c.Unit != unit:
			remarks.Note("The column %q has no unit in one frame, and was taken to be in %s as in the other.", c.Name, unit)
		}
		if made[j].Name, made[j].Type = c.Name, model.Type; model.Type == column.Numbers {
			made[j].Unit = cmp.Or(unit, model.Unit)
		}
	}
	return made, nil
}

func keyText(keys []column.Column, row int) string {
	parts := make([]string, len(keys))
	for j := range keys {
		if parts[j] = fmt.Sprintf("%s %.60q", keys[j].Name, keys[j].At(row)); keys[j].Gap(row) {
			parts[j] = "a gap in " + keys[j].Name
		}
	}
	return strings.Join(parts, " and ")
}

// nearMiss points out a key that differs from an unmatched one only in case, spaces or leading zeros.
func nearMiss(left, right []column.Column, row int) string {
	loose := func(text string) string { return strings.TrimLeft(strings.ToLower(strings.TrimSpace(text)), "0") }
	for j := range left {
		key := left[j].At(row)
		if k := slices.IndexFunc(right[j].Levels, func(level string) bool { return loose(level) == loose(key) }); k >= 0 && key != "" && !slices.Contains(right[j].Levels, key) {
			return fmt.Sprintf(" The other frame has %q, which is spelled differently.", right[j].Levels[k])
		}
	}
	return ""
}

// JoinNearest gives each row the columns of the other frame's row that is nearest in time, as for
// weather or sensors. Of two that are equally near, it takes the earlier. A row that has none within
// the given number of seconds gets gaps. Further names are columns that must be equal, as in [Frame.Join]:
//
//	fixes.JoinNearest(weather, "time", 30*lib.Minute, "station")
//
// The other frame's time becomes the column "time_matched".
func (f *Frame) JoinNearest(other *Frame, time string, within float64, on ...string) (*Frame, error) {
	if err := CheckLongSeconds("the limit", within); err != nil {
		return nil, err
	}
	var remarks engine.Remarks
	left, right, err := joinKeys(f, other, append([]string{time}, on...), &remarks)
	switch {
	case err != nil:
		return nil, err
	case left[0].Type != column.Times && left[0].Type != column.Numbers:
		return nil, badOption("JoinNearest needs times or numbers, but the column %q holds %s; convert it with totime(x)", left[0].Name, left[0].Type)
	case !(within >= 0):
		return nil, badOption("the limit is %v; give the most seconds that two times may lie apart, such as 30*lib.Minute", within)
	}
	rows, ties := engine.Match(f.Len(), other.Len(), left[1:], right[1:]).Nearest(&left[0], &right[0], within)
	added := other.without(right...)
	right[0].Name = left[0].Name + "_matched"
	if first := slices.Index(rows, -1); first >= 0 {
		unmatched := len(slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return row >= 0 }))
		remarks.Warn("The join found no match within %s for %s of %s, such as the one with %s. Their new columns are gaps.",
			Seconds.Format(within), words.Count(unmatched), engine.Counted(f.Len(), "row"), keyText(left, first))
	}
	if ties > 0 {
		remarks.Warn("For %s, several rows of the other frame have the nearest time, and the first was used. If they come from different stations or animals, name that column in JoinNearest too.", engine.Counted(ties, "row"))
	}
	return f.beside(other, append(added, right[0]), rows, remarks), nil
}
