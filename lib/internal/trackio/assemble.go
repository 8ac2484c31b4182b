package trackio

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/work"
)

// assemble sorts the rows into tracks, keeps one fix for each time, and projects them.
func assemble(ctx context.Context, p *part, options Options, report *Report) (*Result, error) {
	groups, order, err := p.sortRows(ctx)
	if err != nil {
		return nil, err
	}
	report.Rows += len(p.animal)
	for _, animal := range p.animal {
		if animal < 0 {
			report.Dropped[-1-animal]++
		}
	}
	if len(order) == 0 {
		return nil, fmt.Errorf("%s has no fixes: all of its %d rows were dropped (%s)", p.name, report.Rows, report.whyDropped())
	}
	p.blame = nil // it holds the text of every cell

	// Each slice, once reordered, leaves its memory to the next.
	var spare []float64
	for _, values := range p.numberColumns() {
		if *values != nil {
			*values, spare = gather(*values, order, spare), *values
		}
	}
	if p.class != nil {
		p.class = gather(p.class, order, nil)
	}
	if p.unitAssumed && p.x != nil {
		switch DoubtUnit(p.t, p.x, p.y, p.elapsed) {
		case "degrees":
			report.Warnings = append(report.Warnings, `x and y were taken as metres, but look like degrees. If they are degrees, read with ReadOptions{CRS: "EPSG:4326"}. If they are kilometres or metres, say so with ReadOptions{Unit: "km"} or "m".`)
		case "kilometres":
			report.Warnings = append(report.Warnings, `x and y were taken as metres, but look like kilometres. If they are, read with ReadOptions{Unit: "km"}. If they are metres, say so with ReadOptions{Unit: "m"}.`)
		}
	}
	if err := p.project(ctx, options, report, spare); err != nil {
		return nil, err
	}
	result := &Result{CRS: p.crs, Elapsed: p.elapsed, Report: report}
	start := 0
	for _, group := range groups {
		end := start + len(group.rows)
		result.Animals = append(result.Animals, p.animalAt(group.id, start, end, order[start:end:end]))
		start = end
	}
	report.Warnings = append(report.Warnings, doubts(result.Animals, p.elapsed)...)
	return result, nil
}

func gather[T any](values []T, order []int32, into []T) []T {
	into = slices.Grow(into[:0], len(order))[:len(order)]
	for i, row := range order {
		into[i] = values[row]
	}
	return into
}

// group is one animal's rows.
type group struct {
	id   string
	rows []int32
}

// groupRows returns each animal's wanted rows, in the file's order.
func (p *part) groupRows() (groups []group) {
	counts := make([]int, len(p.ids))
	for _, animal := range p.animal {
		if animal >= 0 {
			counts[animal]++
		}
	}
	for animal, id := range p.ids {
		groups = append(groups, group{id, make([]int32, 0, counts[animal])})
	}
	for row, animal := range p.animal {
		if animal >= 0 {
			groups[animal].rows = append(groups[animal].rows, int32(row))
		}
	}
	return groups
}

// sortRows returns the animals by ID, and all the kept rows in that order and then by time.
func (p *part) sortRows(ctx context.Context) (groups []group, order []int32, err error) {
	groups = p.groupRows()
	err = work.For(ctx, len(groups), func(_, k int) (err error) {
		groups[k].rows, err = p.distinctTimes(groups[k].rows)
		return err
	})
	groups = slices.DeleteFunc(groups, func(g group) bool { return len(g.rows) == 0 })
	slices.SortFunc(groups, func(a, b group) int { return strings.Compare(a.id, b.id) })
	order = make([]int32, 0, len(p.animal))
	for _, g := range groups {
		order = append(order, g.rows...)
	}
	return groups, order, err
}

// distinctTimes sorts an animal's rows, and keeps the best of those that share a time.
func (p *part) distinctTimes(rows []int32) ([]int32, error) {
	slices.SortFunc(rows, func(a, b int32) int {
		if order := cmp.Compare(p.t[a], p.t[b]); order != 0 {
			return order
		}
		return cmp.Or(p.quality.compare(a, b), cmp.Compare(a, b))
	})
	east, north := p.lon, p.lat
	if east == nil {
		east, north = p.x, p.y
	}
	kept, clashes, example := rows[:0], 0, 0
	for _, row := range rows {
		if len(kept) == 0 || p.t[row] != p.t[kept[len(kept)-1]] {
			kept = append(kept, row)
			continue
		}
		p.drop(int(row), SameTime)
		if best := kept[len(kept)-1]; east[row] != east[best] || north[row] != north[best] {
			clashes, example = clashes+1, int(row)
		}
	}
	// Times with no seconds that most fixes share, or dates that many do, were longer once.
	if clashes >= 3 && (p.step == 60 && clashes >= len(kept) || p.step == 86400 && 3*clashes >= len(kept)) {
		return nil, fmt.Errorf("%s is the time of several different fixes, as are many others: a spreadsheet may have cut the times short, or the rows are of several animals. Read the original download, or name the animals' column in ReadOptions.ID; or, to keep one fix for each time, give ReadOptions.TimeLayout",
			p.blame(example))
	}
	return kept, nil
}

// animalAt cuts one animal out of the sorted slices. rows are its places in the unsorted columns.
func (p *part) animalAt(id string, start, end int, rows []int32) Animal {
	cut := func(values []float64) []float64 {
		if values == nil || !slices.ContainsFunc(values[start:end], func(v float64) bool { return !math.IsNaN(v) }) {
			return nil
		}
		return values[start:end:end]
	}
	a := Animal{ID: id, T: cut(p.t), X: cut(p.x), Y: cut(p.y), Lon: cut(p.lon), Lat: cut(p.lat),
		HDOP: cut(p.hdop), SemiMajor: cut(p.semiMajor), SemiMinor: cut(p.semiMinor), Orientation: cut(p.orientation)}
	if p.class != nil && slices.Max(p.class[start:end]) != 0 {
		a.Class = make([]string, end-start)
		for i, class := range p.class[start:end] {
			if at := strings.IndexByte(Classes, class); at >= 0 {
				a.Class[i] = Classes[at : at+1]
			}
		}
	}
	for j := range p.others {
		a.Columns = append(a.Columns, p.others[j].Take(rows))
	}
	return a
}

// project gives the fixes x and y in metres.
func (p *part) project(ctx context.Context, options Options, report *Report, spare []float64) (err error) {
	if p.lon == nil {
		if options.Projection != nil {
			return fmt.Errorf("%s has only x and y; to project them, say in ReadOptions.CRS what they are in", p.name)
		}
		return nil
	}
	switch {
	case options.Projection != nil:
		p.crs, p.x = options.Projection, nil
	case p.crs != nil && (p.crs.Unit() != 1 || p.x != nil && p.crs.EPSG() == 3857): // not metres on the ground
		p.crs, p.x = nil, nil
	}
	if p.x == nil && p.crs == nil {
		if p.crs, err = centredOn(ctx, p.lon, p.lat); err != nil {
			return err
		}
	}
	if p.x == nil {
		p.x, p.y = spare[:len(p.lon)], make([]float64, len(p.lon))
		if err := Project(ctx, p.crs, p.lon, p.lat, p.x, p.y); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	if worst := p.distortion(); worst > 0.01 {
		report.Warnings = append(report.Warnings, fmt.Sprintf("The projection distorts short distances by up to %.0f%% here. Reproject gives a track a projection about its own centre.", 100*worst))
	}
	return nil
}

// centredOn returns the projection about the points' centre.
func centredOn(ctx context.Context, lon, lat []float64) (*geodesy.CRS, error) {
	centres := make([]geodesy.Centre, (len(lon)+stretch-1)/stretch)
	err := work.For(ctx, len(centres), func(_, k int) error {
		start, end := k*stretch, min((k+1)*stretch, len(lon))
		var own geodesy.Centre // apart from the others' memory while it is summed
		own.Add(lon[start:end], lat[start:end])
		centres[k] = own
		return nil
	})
	if err != nil {
		return nil, err
	}
	var all geodesy.Centre
	for _, centre := range centres {
		all.Join(centre)
	}
	return geodesy.Centred(all.Point())
}

// Project fills x and y from longitudes and latitudes.
func Project(ctx context.Context, crs *geodesy.CRS, lon, lat, x, y []float64) error {
	return inStretches(ctx, len(lon), func(i int) error {
		if x[i], y[i] = crs.Forward(lon[i], lat[i]); !(math.Abs(x[i])+math.Abs(y[i]) < 1e10) {
			return fmt.Errorf("longitude %v, latitude %v cannot be shown in %s; choose another projection", lon[i], lat[i], crs)
		}
		return nil
	})
}

// stretch is how many fixes are worked on between looks at the context.
const stretch = 1 << 14

// inStretches calls body for each i below n, on all cores.
func inStretches(ctx context.Context, n int, body func(i int) error) error {
	return work.For(ctx, (n+stretch-1)/stretch, func(_, k int) error {
		for i := k * stretch; i < min(n, (k+1)*stretch); i++ {
			if err := body(i); err != nil {
				return err
			}
		}
		return nil
	})
}

// distortion returns the projection's largest error of scale at a sample of the fixes.
func (p *part) distortion() (worst float64) {
	if p.crs == nil {
		return 0
	}
	for i := 0; i < len(p.lon); i += 1 + len(p.lon)/200 {
		if math.Abs(p.lat[i]) < 89.9 { // at a pole, east has no direction
			worst = max(worst, p.crs.Distortion(p.lon[i], p.lat[i]))
		}
	}
	return worst
}
