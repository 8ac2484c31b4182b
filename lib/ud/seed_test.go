package ud

import "spoor/internal/shared"

func init() { shared.SeedProperties() }
