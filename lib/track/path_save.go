package track

import (
	"encoding/csv"
	"io"
	"strconv"
	"time"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/csvtext"
	"spoor/lib/internal/saved"
)

// SaveCSV writes one row for each position. The columns are id; timestamp in UTC, or t in
// seconds if the times are elapsed; x and y in metres; longitude and latitude if the projection is
// known; and sd_x and sd_y if the method gives them. [ReadTracks] reads the file.
func (p *Path) SaveCSV(path string) error {
	if err := p.Check(); err != nil {
		return err
	}
	header := []string{"id", "timestamp", "x", "y"}
	if p.Elapsed {
		header[1] = "t"
	}
	if p.Projection.Known() {
		header = append(header, "longitude", "latitude")
	}
	if p.SDX != nil {
		header = append(header, "sd_x", "sd_y")
	}
	if err := saved.ProtectFromTracks(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := csv.NewWriter(w)
		if err := out.Write(header); err != nil {
			return err
		}
		var row []string
		for i := range p.T {
			row = p.appendCSVRow(row[:0], i)
			if err := out.Write(row); err != nil {
				return err
			}
		}
		out.Flush()
		return out.Error()
	})
}

func (p *Path) appendCSVRow(row []string, i int) []string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	when := number(p.T[i])
	if !p.Elapsed {
		when = p.Time(i).Format(time.RFC3339Nano)
	}
	row = append(row, csvtext.Escape(p.ID), when, number(p.X[i]), number(p.Y[i]))
	if p.Projection.Known() {
		lon, lat := p.Projection.ToLonLat(p.X[i], p.Y[i])
		row = append(row, number(lon), number(lat))
	}
	if p.SDX != nil {
		row = append(row, number(p.SDX[i]), number(p.SDY[i]))
	}
	return row
}
