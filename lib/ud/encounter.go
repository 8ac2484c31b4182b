package ud

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// EncounterUD estimates where two animals are likely to meet, if they move independently of each
// other (Noonan et al. 2021). Its density is proportional to the product of their home ranges.
// The ranges may have different grids and projections. It returns an error if they share no ground.
func EncounterUD(ctx context.Context, a, b *UD) (*UD, error) {
	u, _, err := Product(ctx, a, b)
	if err == nil && u == nil {
		err = fmt.Errorf("%s and %s share no ground, so there is no place where the animals can meet", a.Name(), b.Name())
	}
	return u, err
}

// Product returns the distribution that is proportional to the product of two densities, and the
// integral of that product, per m². The distribution is nil if the integral is 0.
//
//spoor:support
func Product(ctx context.Context, a, b *UD) (u *UD, integral float64, err error) {
	first, second, _, err := commonGround(ctx, a, b)
	if err != nil || first.P == nil {
		return nil, 0, err
	}
	floats.Mul(first.P, second.P)
	if integral = floats.Sum(first.P) / (first.Cell * first.Cell); integral == 0 {
		return nil, 0, nil
	}
	methods := a.Provenance.FollowedBy("The distribution of encounters was the normalised product of the two home ranges (Noonan et al. 2021).",
		"Noonan, M. J., Martinez-Garcia, R., Davis, G. H., et al. (2021). Estimating encounter location distributions from animal tracking data. "+
			"Methods in Ecology and Evolution 12: 1158–1173.")
	if u, err = FromSurface(a.ID+" and "+b.ID, "encounters", first, a.Projection, methods); err != nil {
		return nil, 0, err
	}
	if a.DOFArea > 0 && b.DOFArea > 0 {
		// For Gaussian ranges, the product's inverse area is the sum of theirs. So the smaller range counts for more.
		share := 1 / (1 + a.Area(0.95).Value/b.Area(0.95).Value)
		u.DOFArea = 1 / (share*share/a.DOFArea + (1-share)*(1-share)/b.DOFArea)
	}
	u.Warnings = warningsOfUDs(a, b)
	return u, integral, nil
}
