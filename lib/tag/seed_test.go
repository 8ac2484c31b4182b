package tag

import "spoor/internal/shared"

func init() { shared.SeedProperties() }
