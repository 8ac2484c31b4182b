package bridge

import "spoor/internal/shared"

func init() { shared.SeedProperties() }
