package display

import (
	"context"

	"spoor/lib"
)

func init() {
	RegisterLayer(func(fit *lib.RSFFit) (*lib.Raster, error) { return fit.Suitability(context.Background()) })
	RegisterPicture(func(fit *lib.RSFFit) *Figure { return Map(fit) })
}
