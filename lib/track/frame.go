package track

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/tabular"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Frame returns the fixes as a frame; see [Tracks.Frame].
func (t *Track) Frame() *table.Frame { return Tracks{t}.Frame() }

// Frame returns a row for each fix, with the columns id, time, x and y. Then follow those of lon,
// lat, semi_major, semi_minor, orientation, hdop and argos_class that any track has, and the tracks'
// own columns. If the tracks have no dates, time holds seconds. [TracksOf] turns a frame into tracks.
func (tracks Tracks) Frame() *table.Frame {
	var warnings, names []string
	var animal, fix []int32
	tracks = slices.DeleteFunc(slices.Clone(tracks), func(t *Track) bool {
		if t != nil && t.checkLengths() != nil {
			warnings = append(warnings, "A track was left out: "+t.checkLengths().Error()+".")
		}
		return t == nil || t.checkLengths() != nil
	})
	for k, t := range tracks {
		names = words.AppendDistinct(names, t.ColumnNames()...)
		for i := range t.T {
			animal, fix = append(animal, int32(k)), append(fix, int32(i))
		}
	}
	ids := column.OfTexts("id", len(tracks), func(k int) string { return tracks[k].ID })
	columns := []column.Column{ids.Take(animal)}
	for j, field := range frameFields(&Track{}) {
		if j > 2 && !slices.ContainsFunc(tracks, func(t *Track) bool { return *frameFields(t)[j].values != nil }) {
			continue
		}
		values := make([]float64, 0, len(fix))
		for _, t := range tracks {
			if own := *frameFields(t)[j].values; own != nil {
				values = append(values, own...)
			} else {
				values = append(values, slices.Repeat([]float64{math.NaN()}, t.Len())...)
			}
		}
		columns = append(columns, column.OfValues(field.name, column.Numbers, field.unit, values))
	}
	if !slices.ContainsFunc(tracks, func(t *Track) bool { return t.Elapsed }) {
		columns[1].Type, columns[1].Unit = column.Times, ""
	}
	if slices.ContainsFunc(tracks, func(t *Track) bool { return t.ArgosClass != nil }) {
		columns = append(columns, column.OfTexts("argos_class", len(fix), func(i int) string {
			if classes := tracks[animal[i]].ArgosClass; classes != nil {
				return classes[fix[i]]
			}
			return ""
		}))
	}
	for _, name := range names {
		own := make([]*column.Column, len(tracks))
		for k, t := range tracks {
			if j := slices.Index(t.ColumnNames(), name); j >= 0 {
				own[k] = &t.Columns[j].cells
			}
		}
		if !slices.ContainsFunc(own, func(c *column.Column) bool {
			return c == nil || c.Type == column.Raw || c.Type != own[0].Type || c.Unit != own[0].Unit
		}) {
			parts := make([]column.Column, len(own))
			for k, c := range own {
				parts[k] = *c
			}
			columns = append(columns, column.Concat(parts...))
			continue
		}
		columns = append(columns, column.Collect(name, len(fix), func(i int) string {
			if c := own[animal[i]]; c != nil {
				return c.At(int(fix[i]))
			}
			return ""
		}))
	}
	crs := trackio.UnknownCRS
	if slices.ContainsFunc(tracks, func(t *Track) bool {
		return t.Projection != tracks[0].Projection && !t.Projection.Equal(tracks[0].Projection)
	}) {
		crs, warnings = "", append(warnings, "The tracks are in different coordinate systems, so their x and y cannot be compared. Put them into one with Reproject.")
	} else if len(tracks) > 0 && tracks[0].Projection.Known() {
		text, _ := tracks[0].Projection.MarshalText() // it cannot fail
		crs = string(text)
	}
	frame := table.FrameOf(columns, crs)
	frame.Warnings = append(warnings, AllWarnings(tracks)...)
	return frame
}

// frameField is one of a track's slices of numbers, as a frame names it.
type frameField struct {
	name, unit string
	values     *[]float64
}

func frameFields(t *Track) []frameField {
	return []frameField{{"time", "s", &t.T}, {"x", "m", &t.X}, {"y", "m", &t.Y}, {"lon", "", &t.Lon}, {"lat", "", &t.Lat},
		{"semi_major", "m", &t.SemiMajor}, {"semi_minor", "m", &t.SemiMinor}, {"orientation", "", &t.Orientation}, {"hdop", "", &t.HDOP}}
}

// TracksOf makes tracks from a frame, as [ReadTracks] does from a file: it finds the columns by their
// names, sorts the fixes, and reports the rows that it left out. A frame that came from tracks keeps
// their projection, and the frame's warnings pass on to the tracks.
func TracksOf(ctx context.Context, frame *table.Frame, options ...ReadOptions) (Tracks, error) {
	chosen, err := readerOptions(options)
	if err != nil {
		return nil, err
	}
	if frame.Len() == 0 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "the frame is nil or has no rows, so it gives no tracks")
	}
	columns, crs := table.FrameColumns(frame)
	if chosen.X+chosen.Lon == "" {
		if err := checkBothPositions(frame, crs); err != nil {
			return nil, err
		}
	}
	chosen.KeepFlagged = chosen.KeepFlagged || crs != "" // whoever read those tracks chose already
	return tracksOfResult(trackio.ReadTable(ctx, &tabular.Table{File: "the frame", Format: "a frame", Columns: slices.Clone(columns), Rows: frame.Len(),
		Wanted: true, Typed: true, FrameCRS: crs, Warnings: slices.Clone(frame.Warnings)}, chosen))
}

// checkBothPositions returns an error if a frame's x and y are no longer the places of its lon and lat.
func checkBothPositions(frame *table.Frame, crs string) error {
	var projection geo.Projection
	x, errX := frame.Column("x")
	y, errY := frame.Column("y")
	lon, errLon := frame.Column("lon")
	lat, errLat := frame.Column("lat")
	if complete := cmp.Or(errX, errY, errLon, errLat, projection.UnmarshalText([]byte(crs))) == nil; complete {
		for i := range x {
			east, north := projection.FromLonLat(lon[i], lat[i])
			if apart := math.Hypot(east-x[i], north-y[i]); apart > 0.1 {
				return fault.Errorf(fault.ErrBadTrack, `in row %d of the frame, x and y are %s from where lon and lat put the fix; drop the pair that is out of date, as in Drop("lon", "lat")`, i, table.Metres.Format(apart))
			}
		}
	}
	return nil
}

// SaveParquet writes the tracks' [Tracks.Frame] with their projection, for R, Python or [ReadTracks].
// It replaces only a Parquet file that spoor saved. The path must end in ".parquet".
func (tracks Tracks) SaveParquet(path string) error {
	if err := CheckOnePlane(tracks); err != nil {
		return err
	}
	for k, t := range tracks {
		if t.Elapsed != tracks[0].Elapsed || slices.Index(tracks.IDs(), t.ID) < k {
			return fault.Errorf(fault.ErrBadTrack, "%s has the ID of another track, or only some of the tracks have dates; save them in separate files", t.Name())
		}
		if err := t.checkDegrees(1); err != nil {
			return err
		}
	}
	if !strings.HasSuffix(strings.ToLower(path), ".parquet") {
		return fault.Errorf(fault.ErrBadOption, "the name %q must end in .parquet", path)
	}
	return tracks.Frame().Save(path)
}

// SaveParquet is [Tracks.SaveParquet] for one track.
func (t *Track) SaveParquet(path string) error { return Tracks{t}.SaveParquet(path) }

// Frame returns a row for each step, with the columns id, time (at its start), duration, length,
// speed, heading and turn. Join it to the fixes by id and time.
func (s *Steps) Frame() *table.Frame {
	s = cmp.Or(s, &Steps{})
	return seriesFrame(s.ID, s.T, len(s.T) > 0 && !stamp.Dated(s.T[0]), "", s.Warnings, []frameField{{"duration", "s", &s.Duration},
		{"length", "m", &s.Length}, {"speed", "m/s", &s.Speed}, {"heading", "radians", &s.Heading}, {"turn", "radians", &s.Turn}})
}

// Frame returns a row for each position, with the columns id, time, x and y. It also has lon and lat
// if the projection is known, and sd_x and sd_y if the method gives them.
func (p *Path) Frame() *table.Frame {
	p = cmp.Or(p, &Path{})
	var lon, lat []float64
	crs := trackio.UnknownCRS
	if text, err := p.Projection.MarshalText(); err == nil {
		crs = string(text)
		for i := range min(len(p.X), len(p.Y)) {
			east, north := p.Projection.ToLonLat(p.X[i], p.Y[i])
			lon, lat = append(lon, east), append(lat, north)
		}
	}
	return seriesFrame(p.ID, p.T, p.Elapsed, crs, p.Warnings, []frameField{{"x", "m", &p.X}, {"y", "m", &p.Y},
		{"lon", "", &lon}, {"lat", "", &lat}, {"sd_x", "m", &p.SDX}, {"sd_y", "m", &p.SDY}})
}

// seriesFrame makes a frame of one animal's times and those fields that have a value for each.
func seriesFrame(id string, times []float64, elapsed bool, crs string, warnings []string, fields []frameField) *table.Frame {
	columns := []column.Column{column.OfTexts("id", len(times), func(int) string { return id }), column.OfValues("time", column.Times, "", slices.Clone(times))}
	if elapsed {
		columns[1].Type, columns[1].Unit = column.Numbers, "s"
	}
	for _, field := range fields {
		if len(*field.values) == len(times) {
			columns = append(columns, column.OfValues(field.name, column.Numbers, field.unit, slices.Clone(*field.values)))
		}
	}
	frame := table.FrameOf(columns, crs)
	frame.Warnings = slices.Clone(warnings)
	return frame
}
