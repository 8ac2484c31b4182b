package bridge

import (
	"spoor/lib/movement"
	"spoor/lib/table"
)

var resident = movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}
