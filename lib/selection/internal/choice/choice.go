// Package choice maximises the likelihood of choices, each of one row among many. Conditional logistic
// regression and step selection both have this form.
package choice

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/regress"
)

// Stratum is the rows of one choice, each less the row that was chosen. Its log-likelihood is
// −log Σ exp(Offset + X·β).
type Stratum struct {
	X      []float64 // column after column
	Offset []float64 // −Inf for a row that cannot be chosen
}

// Column returns one column of X.
func (s Stratum) Column(j int) []float64 { return s.X[j*len(s.Offset):][:len(s.Offset)] }

// Centre subtracts the chosen row, of which it takes the columns `keep`. A row whose offset is NaN cannot be chosen.
func (s Stratum) Centre(chosen []float64, chosenOffset float64, keep []int) {
	for j, k := range keep {
		floats.AddConst(-chosen[k], s.Column(j))
	}
	for i, offset := range s.Offset {
		if s.Offset[i] -= chosenOffset; math.IsNaN(offset) {
			s.Offset[i] = math.Inf(-1)
			for j := range keep {
				s.X[j*len(s.Offset)+i] = 0
			}
		}
	}
}

// Take fills X with the columns `keep` of a matrix that is row after row.
func (s Stratum) Take(rows []float64, width int, keep []int) {
	for j, k := range keep {
		column := s.Column(j)
		for i := range column {
			column[i] = rows[i*width+k]
		}
	}
}

// Weights writes each row's probability into w, and returns the logarithm of the sum that it divided
// by. That is −Inf if no row can be chosen.
func (s Stratum) Weights(beta, w []float64) (logSum float64) {
	copy(w, s.Offset)
	for j, b := range beta {
		floats.AddScaled(w, b, s.Column(j))
	}
	top, sum := math.Inf(-1), 0.0
	for _, eta := range w {
		if eta > top { // much faster than floats.Max or max, which look for NaN
			top = eta
		}
	}
	if math.IsInf(top, -1) {
		return top
	}
	for i, eta := range w {
		w[i] = math.Exp(eta - top)
		sum += w[i]
	}
	floats.Scale(1/sum, w)
	return top + math.Log(sum)
}

// Problem is strata in chunks, which are read on all cores and summed in order.
type Problem struct {
	Names  []string // of the columns
	Groups []int    // for each chunk, its cluster; equal clusters are adjacent
	// Read visits the strata of a chunk. It may reuse their memory.
	Read func(worker, chunk int, visit func(Stratum)) error
	// Halves says that the two halves of each stratum are independent estimates of one integral. Their
	// difference gives the error of the integration, and removes its bias.
	Halves bool
	Keep   bool // whether to read the strata only once, and keep them

	kept [][]Stratum
}

// sums is the log-likelihood of some strata, with its derivatives.
type sums struct {
	logLik      float64
	empty       int
	score       []float64
	info, noise []float64    // square; noise is the variance that integration adds to the score
	powers      [3][]float64 // for each column, the sums of the first three powers of the strata's absolute scores
}

func newSums(p int) *sums {
	row := func() []float64 { return make([]float64, p) }
	return &sums{score: row(), info: make([]float64, p*p), noise: make([]float64, p*p), powers: [3][]float64{row(), row(), row()}}
}

func (s *sums) merge(other *sums) {
	s.logLik, s.empty = s.logLik+other.logLik, s.empty+other.empty
	floats.Add(s.score, other.score)
	floats.Add(s.info, other.info)
	floats.Add(s.noise, other.noise)
	for k := range s.powers {
		floats.Add(s.powers[k], other.powers[k])
	}
}

// add takes in one stratum. If the halves' sums differ by the share r of the total, the logarithm of the
// total is too low by r²/2 on average. That bias would outgrow the standard error of a large study.
func (s *sums) add(stratum Stratum, beta []float64, halves bool, scratch *[]float64) {
	n, p := len(stratum.Offset), len(beta)
	*scratch = slices.Grow((*scratch)[:0], 2*n+2*p)[:2*n+2*p]
	w, wx, mean, gap := (*scratch)[:n], (*scratch)[n:2*n], (*scratch)[2*n:][:p], (*scratch)[2*n+p:]
	logSum := stratum.Weights(beta, w)
	if math.IsInf(logSum, -1) {
		s.empty++
		return
	}
	r := 0.0
	if halves {
		r = 2*floats.Sum(w[:n/2]) - 1
	}
	s.logLik -= logSum + r*r/2
	for j := range p {
		floats.MulTo(wx, w, stratum.Column(j))
		first, second := floats.Sum(wx[:n/2]), floats.Sum(wx[n/2:])
		if mean[j], gap[j] = first+second, 0; halves {
			gap[j] = first - second - r*mean[j]
		}
		s.score[j] -= mean[j] + r*gap[j]
		size := math.Abs(mean[j])
		s.powers[0][j], s.powers[1][j], s.powers[2][j] = s.powers[0][j]+size, s.powers[1][j]+size*size, s.powers[2][j]+size*size*size
		for k := range j + 1 {
			s.info[k*p+j] += floats.Dot(wx, stratum.Column(k)) - mean[j]*mean[k]
			s.noise[k*p+j] += gap[j] * gap[k]
		}
	}
}

// reach returns about how far a change of 1 in a coefficient moves the linear predictor where it matters.
func (s *sums) reach(j int) float64 {
	const tiny = 1e-300
	return max(s.powers[2][j]/(s.powers[1][j]+tiny), s.info[j*len(s.score)+j]/(s.powers[0][j]+tiny))
}

// evaluate returns the sums of all strata, and those of each cluster.
func (p *Problem) evaluate(ctx context.Context, beta []float64) (total *sums, clusters []*sums, err error) {
	parts, scratch := make([]*sums, len(p.Groups)), make([][]float64, work.Workers(len(p.Groups)))
	if p.kept == nil {
		p.kept = make([][]Stratum, len(p.Groups))
	}
	ctx, task := work.Start(ctx, "Fitting selection", int64(len(parts)))
	defer task.End()
	err = work.For(ctx, len(parts), func(worker, chunk int) error {
		defer task.Add(1)
		parts[chunk] = newSums(len(beta))
		for _, s := range p.kept[chunk] {
			parts[chunk].add(s, beta, p.Halves, &scratch[worker])
		}
		if p.kept[chunk] != nil {
			return nil
		}
		return p.Read(worker, chunk, func(s Stratum) {
			parts[chunk].add(s, beta, p.Halves, &scratch[worker])
			if p.Keep {
				p.kept[chunk] = append(p.kept[chunk], Stratum{slices.Clone(s.X), slices.Clone(s.Offset)})
			}
		})
	})
	if err != nil {
		return nil, nil, err
	}
	total = newSums(len(beta))
	for chunk, part := range parts {
		if total.merge(part); chunk > 0 && p.Groups[chunk] == p.Groups[chunk-1] {
			clusters[len(clusters)-1].merge(part)
		} else {
			clusters = append(clusters, part)
		}
	}
	return total, clusters, nil
}

// Fit is the maximum of a problem's likelihood.
type Fit struct {
	Beta       []float64
	Covariance *mat.SymDense // the inverse of the information
	LogLik     float64
	Error      float64 // the standard deviation that integration adds to a coefficient, in standard errors; the largest
	Empty      int     // strata in which no row can be chosen

	total    *sums
	clusters []*sums
}

// Unidentified is the error of a model whose coefficients have no single, finite estimate.
type Unidentified struct{ Cause error }

func (u Unidentified) Error() string { return u.Cause.Error() }

// Unwrap returns the cause.
func (u Unidentified) Unwrap() error { return u.Cause }

// Maximise runs Newton's method from start. It takes its last step without evaluating the result, once that step
// changes the linear predictor little, and leaves an error of less than `tolerance` standard errors.
func (p *Problem) Maximise(ctx context.Context, start []float64, tolerance float64) (*Fit, error) {
	n := len(start)
	beta, step, last := slices.Clone(start), make([]float64, n), math.Inf(-1)
	var moving []string
	for iteration, steps := 0, 0; iteration < 80 && steps < 30; iteration++ {
		total, clusters, err := p.evaluate(ctx, beta)
		if err != nil {
			return nil, err
		}
		covariance := invert(total.info, n)
		if iteration == 0 && covariance == nil {
			return nil, Unidentified{p.collinear(total.info)}
		}
		if covariance == nil || !(total.logLik >= last-1e-9*math.Abs(last)) {
			floats.Scale(0.5, step)
			floats.Sub(beta, step)
			continue
		}
		mat.NewVecDense(n, step).MulVec(covariance, mat.NewVecDense(n, total.score))
		promise, reach := floats.Dot(step, total.score), 0.0
		moving, last, steps = nil, total.logLik, steps+1
		for j, change := range step {
			move := math.Abs(change) * total.reach(j)
			if reach = math.Hypot(reach, move); move > 0.1 {
				moving = append(moving, p.Names[j])
			}
		}
		floats.Scale(min(1, 5/reach), step)
		floats.Add(beta, step)
		if reach < min(4*tolerance, 0.15) && reach*math.Sqrt(max(promise, 0)) < tolerance {
			fit := &Fit{Beta: beta, Covariance: covariance, LogLik: last + promise/2, Empty: total.empty, total: total, clusters: clusters}
			for j := range n {
				row := mat.NewVecDense(n, mat.Row(nil, j, covariance))
				fit.Error = max(fit.Error, math.Sqrt(max(0, mat.Inner(row, mat.NewSymDense(n, total.noise), row))/covariance.At(j, j)))
			}
			return fit, nil
		}
	}
	if moving == nil {
		return nil, Unidentified{errors.New("the fit does not converge; look for extreme values, put large covariates inside scale(), or use fewer terms")}
	}
	return nil, Unidentified{fmt.Errorf("there is no finite estimate of %s, as happens when a habitat is always used or never used; "+
		"merge it with another class, or take the term out of the formula", words.Quote(moving))}
}

// correlation scales an information matrix to a diagonal of 1, or of 0 where it was 0.
func correlation(info []float64, n int) (c *mat.SymDense, scale []float64) {
	c, scale = mat.NewSymDense(n, nil), make([]float64, n)
	for j := range n {
		if info[j*n+j] > 0 {
			scale[j] = 1 / math.Sqrt(info[j*n+j])
		}
		for k := range j + 1 {
			c.SetSym(k, j, info[k*n+j]*scale[j]*scale[k])
		}
	}
	return c, scale
}

// singular is the eigenvalue of a correlation matrix below which it counts as 0.
const singular = 1e-11

// invert returns nil for a matrix that is singular.
func invert(info []float64, n int) *mat.SymDense {
	c, scale := correlation(info, n)
	var factor mat.Cholesky
	if !num.Finite(floats.Sum(info)) || !factor.Factorize(c) || factor.Cond() > 1/singular || factor.InverseTo(c) != nil {
		return nil
	}
	for j := range n {
		for k := range j + 1 {
			c.SetSym(k, j, c.At(k, j)*scale[j]*scale[k])
		}
	}
	return c
}

// collinear names the columns that make the information singular.
func (p *Problem) collinear(info []float64) error {
	n := len(p.Names)
	c, scale := correlation(info, n)
	var constant []string
	for j, s := range scale {
		if s == 0 {
			constant = append(constant, p.Names[j])
		}
	}
	if constant != nil {
		return fmt.Errorf("%s does not vary among the places that the animal chose from, so its selection cannot be estimated; take it out of the formula", words.Quote(constant))
	}
	var eigen mat.EigenSym
	clause := ""
	if num.Finite(floats.Sum(info)) && eigen.Factorize(c, true) {
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		var root []float64
		for k, value := range eigen.Values(nil) {
			if value > singular*float64(n*n) {
				root = append(root, mat.Col(nil, k, &vectors)...)
			}
		}
		_, clause = regress.Collinear(root, p.Names)
	}
	if clause == "" {
		return errors.New("the terms are too nearly collinear; put large covariates inside scale(), or use fewer terms")
	}
	return fmt.Errorf("the terms are collinear: %s; take one of them out of the formula", clause)
}

// Clustered returns the covariance by the jackknife over clusters. Each cluster is left out by one Newton step.
func (f *Fit) Clustered() *mat.SymDense {
	n, clusters := len(f.Beta), float64(len(f.clusters))
	covariance, change := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	last := mat.NewVecDense(n, nil) // the step from where the sums were taken to the maximum
	last.MulVec(f.Covariance, mat.NewVecDense(n, f.total.score))
	for _, c := range f.clusters {
		inverse := invert(floats.SubTo(make([]float64, n*n), f.total.info, c.info), n)
		if inverse == nil { // this cluster alone determines a coefficient
			inverse = f.Covariance
		}
		score := mat.NewVecDense(n, nil)
		score.MulVec(mat.NewSymDense(n, c.info), last)
		score.SubVec(mat.NewVecDense(n, c.score), score)
		change.MulVec(inverse, score)
		covariance.SymRankOne(covariance, (clusters-1)/clusters, change)
	}
	return covariance
}
