package study

import "spoor/internal/shared"

func init() { shared.SeedProperties() }
