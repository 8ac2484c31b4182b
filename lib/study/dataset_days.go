package study

import (
	"bytes"
	"context"
	"encoding/csv"
	"strconv"

	"spoor/lib/table"
)

// numberDays turns a table of id, x, y and one covariate, without times, into CSV in which each animal has a fix a day.
func numberDays(data []byte) ([]byte, error) {
	frame, err := table.ReadFrameFrom(context.Background(), bytes.NewReader(data), "the data set")
	if err != nil {
		return nil, err
	}
	rows := make([][]string, frame.Len())
	for _, name := range frame.Names() {
		cells, err := frame.Text(name)
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			rows[i] = append(rows[i], cell)
		}
	}
	days := map[string]int{}
	for i, row := range rows {
		rows[i] = append(row, strconv.Itoa(days[row[0]]))
		days[row[0]]++
	}
	var text bytes.Buffer
	header := append([]string{"id", "x", "y"}, append(frame.Names()[3:], "day")...)
	err = csv.NewWriter(&text).WriteAll(append([][]string{header}, rows...))
	return text.Bytes(), err
}
