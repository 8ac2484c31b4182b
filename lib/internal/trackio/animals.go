package trackio

import (
	"cmp"
	"math"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"spoor/lib/internal/column"
	"spoor/lib/internal/stamp"
)

// maxAnimals is far above any study. More means that the column of IDs is something else.
const maxAnimals = 200_000

// readAnimals numbers the rows' animals by what the format declares or a column's name says. It
// returns that column, if there is one.
func (s *sheet) readAnimals(p *part, baseName string) (*column.Column, error) {
	c, err := s.animalColumn(&p.verdicts)
	if err != nil {
		return nil, err
	}
	if len(s.Starts) > 1 && s.Animal == "" && s.ID == "" {
		return c, s.numberAnimals(p, s.withTrackNumbers(c, baseName))
	}
	if c == nil {
		p.ids, p.unnamed = []string{cmp.Or(s.Animal, baseName)}, s.Animal == ""
		return nil, nil
	}
	return c, s.numberAnimals(p, c)
}

// withTrackNumbers names each of the format's tracks that the column, which may be nil, does not.
func (s *sheet) withTrackNumbers(c *column.Column, baseName string) *column.Column {
	return new(column.Collect("the number of the track", s.Rows, func(i int) string {
		if c != nil && !column.Missing(c.At(i)) {
			return c.At(i)
		}
		if k := sort.SearchInts(s.Starts, i+1); k > 0 {
			return baseName + " " + strconv.Itoa(k)
		}
		return ""
	}))
}

// numberAnimals gives each wanted row the animal that a column names.
func (s *sheet) numberAnimals(p *part, c *column.Column) error {
	p.ids, p.unnamed = nil, false
	numbers := map[string]int32{}
	previous, number := "", int32(0)
	for i := range s.Rows {
		id := c.At(i)
		switch {
		case !p.wanted(i):
			continue
		case column.Missing(id):
			p.drop(i, NoAnimal)
			continue
		case id != previous:
			var known bool
			if number, known = numbers[id]; !known {
				plain := plainID(id)
				if number, known = numbers[plain]; !known {
					number, p.ids = int32(len(p.ids)), append(p.ids, plain)
				}
				numbers[id], numbers[plain] = number, number
			}
			if previous = id; len(p.ids) > maxAnimals {
				return s.fault(i, c, "it names more than %d animals, which is the limit; %s", maxAnimals, adviceOnIDs)
			}
		}
		p.animal[i] = number
	}
	s.warnOfLookalikes(p.ids)
	return nil
}

var unseen = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\x00", "", "\u200b", "", "\ufeff", "")

// plainID removes the differences that cannot be seen: the kind of space, characters of no width,
// and accents that are stored apart from their letters.
func plainID(id string) string {
	return strings.Clone(norm.NFC.String(unseen.Replace(id)))
}

// warnOfLookalikes points out IDs that may be one animal, typed in two ways.
func (s *sheet) warnOfLookalikes(ids []string) {
	seen := map[string]string{}
	for _, id := range ids {
		key := strings.TrimRight(strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(id)), "")), ".,;")
		if other, ok := seen[key]; ok {
			s.warn("%q and %q differ only in case, spaces or final punctuation, and were read as two animals.", other, id)
			return
		}
		seen[key] = id
	}
}

const adviceOnIDs = "name the animals' column in ReadOptions.ID, or give all rows one name in ReadOptions.Animal"

// animalColumn returns the best column that names an animal in some wanted row, or nil.
func (s *sheet) animalColumn(rows *verdicts) (*column.Column, error) {
	if s.Animal != "" {
		return nil, nil
	}
	if s.ID != "" {
		return s.find(role{}, "ID", s.ID)
	}
	var found []int
	ranks := make([]int, len(s.names))
	for j, name := range s.names {
		if ranks[j] = animalRank(name); name == s.IDColumn && name != "" {
			found, ranks[j] = append(found, j), -1
		} else if ranks[j] >= 0 && !s.taken[j] {
			found = append(found, j)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return ranks[a] - ranks[b] })
	var counter *column.Column
	for _, j := range found {
		c, names := &s.Columns[j], false
		for i := 0; i < s.Rows && !names; i++ {
			names = rows.wanted(i) && !column.Missing(c.At(i))
		}
		switch key := bareKey(c.Name); {
		case !names:
		case ranks[j] < 0:
			return c, nil
		case ranks[j] == rankBareKind && !s.holdsNames(c), key == "band" && len(c.First()) == 1 && zoneRole.candidates(s.names) != nil:
		case slices.Contains(strings.Fields("id name ref serial nom nombre nome naam"), key) && s.numbersRows(c):
			if counter == nil && s.Rows <= 5 && ranks[j] < rankTag && !s.isCount(c) {
				counter = c
			}
		default:
			return c, s.checkTwins(j)
		}
	}
	return counter, nil
}

// isCount reports whether a column starts with whole numbers that go up by one.
func (s *sheet) isCount(c *column.Column) bool {
	first, err := strconv.Atoi(c.At(0))
	return err == nil && c.At(1) == strconv.Itoa(first+1) && c.At(2) == strconv.Itoa(first+2)
}

// holdsNames reports whether a column such as "wolf" holds names, and not a count or a distance.
func (s *sheet) holdsNames(c *column.Column) bool {
	_, numeric := decimal(c.First())
	return !numeric && isLabel(c.First()) && !s.numbersRows(c)
}

// isLabel reports whether a cell could name an animal, unlike a measurement, a time or a flag.
func isLabel(cell string) bool {
	value, numeric := decimal(cell)
	if numeric {
		return value >= 0 && value == math.Trunc(value)
	}
	date, clock := stamp.Parts(cell)
	_, flag := truth(cell)
	return cell != "" && !date && !clock && (!flag || len(cell) == 1) &&
		!slices.Contains(strings.Fields("day night dawn dusk am pm tag nacht jour nuit dia día noche gps argos vhf 2d 3d present absent"), Key(cell))
}

// numbersRows reports whether a column differs in each of the first rows, as a row's own ID does.
func (s *sheet) numbersRows(c *column.Column) bool {
	seen := map[string]bool{}
	for i := range min(s.Rows, 20_000) {
		if seen[c.At(i)] {
			return false
		}
		seen[c.At(i)] = true
	}
	return s.Rows > 2
}

// baseName returns a file's name without its folder and its endings.
func baseName(file string) string {
	name := path.Base(filepath.ToSlash(file))
	for {
		ending := path.Ext(name)
		if ending == name || !slices.Contains(strings.Fields(".gz .bz2 .xz .zip .csv .tsv .tab .txt .dat .gpx .xlsx .xlsm .rda .rdata .rds .json .geojson .xml"), strings.ToLower(ending)) {
			return name
		}
		name = strings.TrimSuffix(name, ending)
	}
}
