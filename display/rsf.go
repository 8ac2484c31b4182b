package display

import (
	"context"

	"spoor/lib"
)

func init() {
	RegisterLayer(func(fit *lib.RSFFit) (*lib.Raster, error) { return fit.Suitability(context.Background()) })
	RegisterPicture(func(fit *lib.RSFFit) *Figure {
		if fit.Covariates == nil { // a loaded fit has only its table
			return nil
		}
		return Map(fit).Note("The colours show how much a place is used, relative to the mean of the map, if all places are equally available.")
	})
}
