package trackio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/column"
)

// suspect is a column that divides one supposed animal.
type suspect struct {
	split
	column  *column.Column
	animal  string
	verdict verdict
	episode bool // its name is that of a trip, a site or the like
	likely  bool // its name could be that of animals
}

// beats prefers the column that leaves the fewest signs of several animals, and then the coarser:
// an animal's trips explain its rows as well as it does.
func (c *suspect) beats(b *suspect) bool {
	rank := func(one *suspect) int {
		_, numeric := decimal(one.column.First())
		return slices.Index([]bool{one.likely && !one.episode, !one.episode && !numeric, !one.episode, true}, true)
	}
	mixed := func(one, other *suspect) bool { // its labels still hold several animals each
		return one.labels < other.labels && one.own*float64(other.returns) > 3*other.own*float64(one.returns)
	}
	switch {
	case c.verdict != b.verdict:
		return c.verdict > b.verdict
	case c.animal == b.animal && c.left+c.twins != b.left+b.twins && rank(c) == rank(b):
		return c.left+c.twins < b.left+b.twins
	case c.animal == b.animal && mixed(c, b) != mixed(b, c):
		return mixed(b, c)
	}
	return cmp.Or(rank(c)-rank(b), c.labels-b.labels) < 0
}

// reason says what the rows show.
func (c *suspect) reason() string {
	switch {
	case c.restarts > c.left:
		return "the times start again"
	case c.clashes > 1:
		return "fixes with the same time lie in two places"
	case c.leaps > 0:
		return "the track jumps faster than any animal moves"
	case c.returns > 0:
		return "the track jumps back and forth"
	}
	return "the track breaks off for a long time"
}

// settleAnimals looks in the rows for animals that the column of IDs, which may be nil, does not
// tell apart. A list of names is never complete, and several animals read as one spoil every result.
func (s *sheet) settleAnimals(p *part, ids *column.Column) error {
	defer func() { s.take("animal", ids) }()
	if s.Animal != "" || slices.Contains(s.names, crsColumn) {
		return nil
	}
	rank := rankOtherTag
	if ids != nil {
		rank = animalRank(ids.Name)
	}
	chosen := s.ID != "" || len(s.Starts) > 1 || ids != nil && (ids.Name == s.IDColumn || rank == rankName)
	open := !chosen && len(p.ids) == 1 // nothing in the file tells animals apart so far
	lines := p.timelines()
	best := s.findSuspect(p, lines, ids, !chosen && rank >= rankTag)
	if open && best != nil && best.verdict == several && !best.episode {
		ids = best.column
		s.report.Columns = append(s.report.Columns, fmt.Sprintf("the rows are of several animals, since %s where %q changes", best.reason(), ids.Name))
		if err := s.numberAnimals(p, ids); err != nil {
			return err
		}
		lines = p.timelines()
		best = s.findSuspect(p, lines, ids, false)
	}
	if best != nil {
		sign := fmt.Sprintf("%s where the column %q changes", best.reason(), best.column.Name)
		if p.unnamed && best.verdict >= clashing {
			return fmt.Errorf("%s seems to hold several animals: %s. If that column names them, give ReadOptions{ID: %q}; if the rows are of one animal, give its name in ReadOptions.Animal",
				s.Name(), sign, best.column.Name)
		}
		s.warnOf(best.animal, "%q may be several animals: %s. If that column names them, give ReadOptions{ID: %q}.", best.animal, sign, best.column.Name)
		return nil
	}
	if p.unnamed {
		s.warnOfUnknownIDs()
	}
	s.warnOfLostAnimals(p, ids)
	return s.checkUnexplained(p, lines)
}

func (s *sheet) warnOf(animal, format string, args ...any) {
	s.warn(format, args...)
	s.report.About[fmt.Sprintf(format, args...)] = animal
}

// findSuspect returns the column that most surely divides an animal, or nil. With byTag, the
// animals so far are only tags or files, which may have been used for one animal after another.
func (s *sheet) findSuspect(p *part, lines []timeline, ids *column.Column, byTag bool) (best *suspect) {
	for j, name := range s.names {
		c := &s.Columns[j]
		likely := animalRank(name) >= 0 || isIDName(name)
		if s.taken[j] || c == ids || name == "" || animalRank(name) < 0 && nameHas(name, measureWords) || !isLabel(c.First()) {
			continue
		}
		label := func(row int32) string {
			if cell := c.At(int(row)); !column.Missing(cell) {
				return cell
			}
			return ""
		}
		for k := range lines {
			if s.ctx.Err() != nil || !mayDivide(lines[k].rows, label) {
				continue
			}
			found := &suspect{split: p.divide(&lines[k], label), column: c, animal: lines[k].id, likely: likely, episode: nameHas(name, episodeWords)}
			_, numeric := decimal(c.First())
			switch found.verdict = found.split.verdict(); {
			case 2*found.rows < len(lines[k].rows), found.verdict == oneAnimal:
			case found.verdict < several && ids != nil && animalRank(name) >= rankTag && !byTag: // one animal may carry two tags
			case found.verdict < several && !byTag && len(lines) > 1, found.verdict == clashing && !p.unnamed:
			case found.verdict == following && (!byTag || found.episode || numeric && isYear(c.First())):
			case found.verdict == perhaps && (found.episode || numeric && !likely) && found.restarts == 0:
			case best == nil || found.beats(best):
				best = found
			}
		}
	}
	return best
}

func isYear(cell string) bool { return len(cell) == 4 && cell >= "1950" && cell < "2100" }

func isIDName(name string) bool {
	key := bareKey(name)
	return strings.HasSuffix(key, "name") || nameHas(name, "id") || strings.HasSuffix(key, "id") && !nameHas(name, "valid grid humid hybrid centroid")
}

// mayDivide reports whether a sample of the rows has several labels, each of them for several rows.
func mayDivide(rows []int32, label func(int32) string) bool {
	first, varies := "", false
	for i := 0; i < len(rows); i += 1 + len(rows)/500 {
		if cell := label(rows[i]); cell != first && cell != "" {
			if varies, first = first != "", cmp.Or(first, cell); !isLabel(cell) {
				return false
			} else if varies {
				break
			}
		}
	}
	seen := map[string]bool{}
	for i := 0; varies && i < min(len(rows), 2000); i++ {
		seen[label(rows[i])] = true
	}
	return varies && len(seen) <= min(len(rows)/2+1, 1500)
}

// checkUnexplained looks for several animals that no column tells apart.
func (s *sheet) checkUnexplained(p *part, lines []timeline) error {
	for k := range lines {
		line, sign := &lines[k], ""
		if runs := p.runs(line); runs != nil {
			// Fixes of poor quality, such as Argos beside GPS, may lie apart from the others.
			if found := p.divide(line, runs); found.verdict() == several && found.returns > 2 && found.own < 0.5*found.cross {
				sign = "the times start again in another place"
			}
		}
		if n := p.farClashes(line); n >= 3 && 4*n > len(line.rows) && p.class == nil {
			sign = "many fixes with the same time lie in two places"
		}
		switch {
		case sign == "" && p.unnamed && p.class == nil && p.weaves(line):
			s.warnOf(line.id, "%q may be several animals that share a range: the fixes jump back and forth between separate paths. "+
				"Add a column that names the animals; if the rows are of one animal, give its name in ReadOptions.Animal.", line.id)
		case sign == "":
		case p.unnamed:
			return fmt.Errorf("%s seems to hold several animals: %s. Add a column that names them, or name it in ReadOptions.ID; if the rows are of one animal, give its name in ReadOptions.Animal. Its columns are %.50q",
				s.Name(), sign, s.names[:min(len(s.names), 60)])
		default:
			s.warnOf(line.id, "%q may be several animals: %s. Check the column of animals, or name another in ReadOptions.ID.", line.id, sign)
		}
	}
	return nil
}

// warnOfUnknownIDs points out a column such as "kudu_id" that divides the rows into a few groups.
func (s *sheet) warnOfUnknownIDs() {
	for j, name := range s.names {
		c := &s.Columns[j]
		if s.taken[j] || !isIDName(name) || nameHas(name, measureWords) || s.numbersRows(c) {
			continue
		}
		for i, first := 0, c.First(); i < s.Rows; i++ {
			if cell := c.At(i); cell != first && !column.Missing(cell) {
				s.warn("All rows were read as one animal, but the column %q holds %.30q and %.30q; if those are animals, give ReadOptions{ID: %[1]q}.", name, first, cell)
				return
			}
		}
	}
}

// warnOfLostAnimals points out a tag all of whose rows were dropped because they name no animal, as
// those of a bird without a ring. In Movebank's files such a tag was not on an animal.
func (s *sheet) warnOfLostAnimals(p *part, ids *column.Column) {
	tags := s.optional(tagRole)
	if ids == nil || tags == nil || tags == ids || animalRank(ids.Name) == rankName || !slices.Contains(p.animal, -1-int32(NoAnimal)) {
		return
	}
	kept := map[string]bool{}
	for i := range s.Rows {
		kept[tags.At(i)] = kept[tags.At(i)] || p.wanted(i)
	}
	for i, animal := range p.animal {
		if animal == -1-int32(NoAnimal) && !kept[tags.At(i)] && !column.Missing(tags.At(i)) {
			s.warn("All rows of the tag %q were dropped, because the column %q is empty there. To keep them, give ReadOptions{ID: %q}.", tags.At(i), ids.Name, tags.Name)
			return
		}
	}
}
