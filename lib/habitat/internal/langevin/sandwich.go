package langevin

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

// ErrOneGroup says that some parameter cannot be estimated without one of the groups of steps.
var ErrOneGroup = errors.New("one group of steps holds nearly all the information about a parameter")

// Sandwich returns a covariance of β and log γ² that assumes only that groups of steps are independent
// of each other. Each group ends before the step whose index is in ends. The sampler is nil for Euler.
//
// The plain sandwich is too small with few groups. So this is the jackknife form (CR3 in MacKinnon,
// Nielsen and Webb 2023), in which each group is left out by one Newton step. The degrees of freedom
// of each parameter are one less than the effective number of groups, (Σs)²/Σs², where s is a group's
// share of the information about it.
func Sandwich(ctx context.Context, data Data, sampler *Sampler, p Params, ends []int) (covariance [][]float64, dof []float64, err error) {
	scores, parts, err := groupDerivatives(ctx, data, sampler, p, ends)
	if err != nil {
		return nil, nil, err
	}
	n, groups := len(p.Beta)+1, float64(len(ends))
	score, information := make([]float64, n), euler.NewMatrix(n, n)
	for g := range ends {
		floats.Add(score, scores[g])
		for j := range n {
			floats.Add(information[j], parts[g][j])
		}
	}
	inverse, err := euler.Invert(information)
	if err != nil {
		return nil, nil, ErrOneGroup
	}
	toPeak, rest := euler.Multiply(inverse, score), euler.NewMatrix(n, n)
	covariance, dof = euler.NewMatrix(n, n), make([]float64, n)
	for g := range ends {
		for j := range n {
			floats.SubTo(rest[j], information[j], parts[g][j])
			share := floats.Dot(inverse[j], euler.Multiply(parts[g], inverse[j])) / inverse[j][j]
			dof[j] += share * share
		}
		without, err := euler.Invert(rest)
		if err != nil {
			return nil, nil, ErrOneGroup
		}
		floats.Sub(scores[g], euler.Multiply(parts[g], toPeak))
		change := euler.Multiply(without, scores[g])
		for j := range n {
			floats.AddScaled(covariance[j], (groups-1)/groups*change[j], change)
		}
	}
	for j, squares := range dof {
		dof[j] = max(1, 1/squares-1)
	}
	return covariance, dof, nil
}

// groupDerivatives returns each group's score and information.
func groupDerivatives(ctx context.Context, data Data, sampler *Sampler, p Params, ends []int) (scores [][]float64, informations [][][]float64, err error) {
	over := stencil{math.Log(p.Gamma2), data.stencilWidth(1 / math.Sqrt(float64(len(data.Steps))))}
	ctx, task := work.Start(ctx, "Robust intervals", int64(len(ends))*work.Fine)
	defer task.End()
	from := 0
	for _, end := range ends {
		group, model := Data{Steps: data.Steps[from:end], Field: data.Field, first: from}, local{}
		err := task.Part(ctx, work.Fine, func(ctx context.Context) (err error) {
			if sampler != nil {
				model, _, err = survey(ctx, group, *sampler, p.Beta, over)
				return err
			}
			likelihood, err := NewEuler(ctx, group)
			model = likelihood.local(p.Beta)
			return err
		})
		if err != nil {
			return nil, nil, err
		}
		score, information := model.derivatives(p)
		scores, informations, from = append(scores, score), append(informations, information), end
	}
	return scores, informations, nil
}
