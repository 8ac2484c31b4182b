package regress

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/table"
)

var errNoFrame = errors.New("the frame is nil; look at the error of the call that should have made it")

// ColumnsOf takes the named columns of a frame. Text and booleans become factors, and times Unix seconds.
//
//spoor:support
func ColumnsOf(frame *table.Frame, names []string) (Columns, error) {
	if frame == nil {
		return nil, errNoFrame
	}
	data := Columns{}
	for _, name := range names {
		var v Values
		var err error
		if frame.Type(name) == table.TextColumn {
			var codes []int
			codes, v.Levels, err = frame.Factor(name)
			v = Values{make([]float64, len(codes)), append([]string{}, v.Levels...)}
			for i, code := range codes {
				if v.Numbers[i] = float64(code); code < 0 {
					v.Numbers[i] = math.NaN()
				}
			}
		} else if v.Numbers, err = frame.Column(name); frame.Type(name) == table.BooleanColumn {
			v.Levels = []string{"FALSE", "TRUE"}
		}
		if err != nil {
			return nil, err
		}
		data[name] = v
	}
	return data, nil
}

// noteRepeats points out a fit that takes several rows of one animal as independent.
func (m *Regression) noteRepeats(frame *table.Frame, used []string) {
	if m.Clusters > 0 || slices.Contains(used, "id") || !frame.Has("id") {
		return
	}
	codes, _, err := frame.Factor("id")
	animals := map[int]bool{}
	for k := 0; k < m.N && err == nil; k++ {
		animals[codes[m.Rows[k]]] = true
	}
	if len(animals) > 1 && len(animals) < m.N {
		m.Notes = append(m.Notes, fmt.Sprintf(`The rows come from %d values of id, and are treated as independent. `+
			`If the rows of one animal are alike, use the option Cluster: "id".`, len(animals)))
	}
}
