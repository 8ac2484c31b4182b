package movement

import "spoor/internal/shared"

func init() { shared.SeedProperties() }
