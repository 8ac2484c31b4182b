package track

import "spoor/internal/shared"

func init() { shared.SeedProperties() }
