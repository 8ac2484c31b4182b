package trackio

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/words"
)

// numberColumns lists the part's slices of numbers, nil ones too.
func (p *part) numberColumns() []*[]float64 {
	return []*[]float64{&p.t, &p.lon, &p.lat, &p.x, &p.y, &p.hdop, &p.semiMajor, &p.semiMinor, &p.orientation}
}

// merge stacks several tables' rows, so that one animal may go on from file to file.
func merge(parts []*part) (*part, error) {
	if len(parts) == 1 {
		return parts[0], nil
	}
	if err := reconcile(parts); err != nil {
		return nil, err
	}
	first := parts[0]
	all := &part{name: first.name + " and the other files", elapsed: first.elapsed, positions: positions{crs: first.crs}, step: first.step}
	starts, numbers := []int{0}, map[string]int32{}
	for _, p := range parts {
		for _, id := range p.ids {
			if _, known := numbers[id]; !known {
				numbers[id], all.ids = int32(len(all.ids)), append(all.ids, id)
			}
		}
		for _, animal := range p.animal {
			if animal >= 0 {
				animal = numbers[p.ids[animal]]
			}
			all.animal = append(all.animal, animal)
		}
		all.unitAssumed = all.unitAssumed || p.unitAssumed
		starts, all.step = append(starts, len(all.animal)), min(all.step, p.step)
	}
	if len(all.animal) > math.MaxInt32 {
		return nil, fmt.Errorf("the files hold more than %d rows together, which is the limit", math.MaxInt32)
	}
	all.blame = func(row int) string {
		k, _ := slices.BinarySearch(starts, row+1)
		return parts[k-1].blame(row - starts[k-1])
	}
	for j, into := range all.numberColumns() {
		*into = stack(parts, starts, math.NaN(), func(p *part) *[]float64 { return p.numberColumns()[j] })
	}
	all.class = stack(parts, starts, 0, func(p *part) *[]byte { return &p.class })
	all.others = stackOthers(parts)
	return all, nil
}

// reconcile brings the parts to one kind of time and of position, or refuses.
func reconcile(parts []*part) error {
	first, onePlane := parts[0], true
	unnamed := map[string]*part{}
	for _, p := range parts {
		if p.elapsed != first.elapsed {
			return fmt.Errorf("of %s and %s, one has dates and the other elapsed time; read them one at a time", first.name, p.name)
		}
		if (p.lon == nil) != (first.lon == nil) {
			return fmt.Errorf("of %s and %s, one has x and y in an unknown coordinate system; give ReadOptions.CRS, or read them one at a time", first.name, p.name)
		}
		if p.unnamed {
			if other := unnamed[p.ids[0]]; other != nil {
				return fmt.Errorf("%s and %s name no animal and would both be %q; rename one, or if they are one animal give its name in ReadOptions.Animal", other.name, p.name, p.ids[0])
			}
			unnamed[p.ids[0]] = p
		}
		onePlane = onePlane && (p.x == nil) == (first.x == nil) && (p.crs == nil) == (first.crs == nil) && (p.crs == nil || p.crs.PROJ() == first.crs.PROJ())
	}
	if !onePlane && first.lon == nil {
		return fmt.Errorf("%s and the other files are in different coordinate systems; read them one at a time", first.name)
	}
	for _, p := range parts {
		if !onePlane {
			p.x, p.y, p.crs = nil, nil, nil
		}
	}
	return nil
}

// stack joins one slice of each part, with `gap` for the rows of a part that lacks it. It is nil if all do.
func stack[T any](parts []*part, starts []int, gap T, of func(*part) *[]T) (all []T) {
	for k, p := range parts {
		if values := of(p); *values != nil {
			if all == nil {
				all = slices.Repeat([]T{gap}, starts[len(parts)])
			}
			copy(all[starts[k]:], *values)
			*values = nil
		}
	}
	return all
}

func stackOthers(parts []*part) (all []column.Column) {
	var names []string
	for _, p := range parts {
		for _, c := range p.others {
			names = words.AppendDistinct(names, c.Name)
		}
	}
	for _, name := range names {
		var cells column.Builder
		for _, p := range parts {
			j := slices.IndexFunc(p.others, func(c column.Column) bool { return c.Name == name })
			for i := range p.animal {
				if j < 0 {
					cells.Add(nil)
				} else {
					cells.AddString(p.others[j].At(i))
				}
			}
		}
		all = append(all, cells.Column(name))
	}
	return all
}
