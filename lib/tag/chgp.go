package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// CHGP is a conditionally heterogeneous Gaussian process (Liu 2017, section 5.1): a movement model
// whose parameters change at given times, the knots. The positions at the knots follow the model
// with KnotParams. Given those positions, each piece between two knots follows the model with
// parameters of its own. With [movement.BM] as the model this is a [CHBB], whose variances are twice
// the "diffusion".
type CHGP struct {
	Model       movement.Model
	Knots       []float64 // increasing times, with both ends
	KnotParams  movement.Params
	PieceParams []movement.Params // one for each piece between knots
}

// The covariance of each piece with all the knots is a dense matrix.
const (
	mostCHGPKnots  = 500
	mostCHGPInside = 2000
	mostCHGPCells  = 200_000_000 // of all those matrices together
)

// newCHGPAxis sorts the times into pieces, and leaves out those that are knots. It measures times
// and positions from the first knot. values is nil for a simulation.
func newCHGPAxis(kernel *movement.Kernel, knots, times, values []float64) (*meld.CHGP, error) {
	if len(knots) > mostCHGPKnots {
		return nil, fault.Errorf(fault.ErrTooLarge, "there are %s knots, and the limit is %d", words.Count(len(knots)), mostCHGPKnots)
	}
	g, cells := &meld.CHGP{Kernel: kernel.At, Pieces: make([]meld.Part, len(knots)-1)}, 0
	add := func(part *meld.Part, t float64) {
		if part.T = append(part.T, t-knots[0]); values != nil {
			part.Y = append(part.Y, values[sort.SearchFloat64s(times, t)]-values[0])
		}
	}
	for j := range g.Pieces {
		add(&g.Knots, knots[len(knots)-1-j])
		inside := timesBetween(times, knots[j], knots[j+1])
		if cells += (len(inside) + len(knots)) * (len(inside) + len(knots)); len(inside) > mostCHGPInside || cells > mostCHGPCells {
			return nil, fault.Errorf(fault.ErrTooLarge, "piece %d has %s times inside it; the limit is %s in one piece, or fewer if there are many long pieces. "+
				"Add knots, or use fewer times", j+1, words.Count(len(inside)), words.Count(mostCHGPInside))
		}
		for _, t := range inside {
			add(&g.Pieces[j], t)
		}
	}
	return g, nil
}

// timesBetween returns those of some increasing times that lie strictly between two others.
func timesBetween(times []float64, from, to float64) []float64 {
	return times[sort.SearchFloat64s(times, math.Nextafter(from, to)):sort.SearchFloat64s(times, to)]
}

// chgpParts lists the knots and then the pieces.
func chgpParts(g *meld.CHGP) []*meld.Part {
	parts := []*meld.Part{&g.Knots}
	for j := range g.Pieces {
		parts = append(parts, &g.Pieces[j])
	}
	return parts
}

func chgpPartName(k int) string {
	if k == 0 {
		return "knots"
	}
	return fmt.Sprint("piece ", k)
}

// SimulateCHGP draws a track that starts at the origin, at increasing times from the first knot to
// the last. The two axes are independent. There may be 500 knots, and 2,000 times in each piece.
func SimulateCHGP(ctx context.Context, process CHGP, times []float64, options ...DrawOptions) (*track.Track, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, checkKnots(process.Knots, len(process.PieceParams), "PieceParams", times)); err != nil {
		return nil, err
	}
	kernel, err := movement.NewKernel(process.Model, process.Knots)
	if err != nil {
		return nil, err
	}
	g, err := newCHGPAxis(kernel, process.Knots, times, nil)
	if err != nil {
		return nil, err
	}
	parts := chgpParts(g)
	for k, params := range append([]movement.Params{process.KnotParams}, process.PieceParams...) {
		if parts[k].Coordinates, err = kernel.Coordinates(params); err != nil {
			return nil, badOption("%s: %w", chgpPartName(k), err)
		} else if len(params) > len(parts[k].Coordinates) {
			return nil, badOption("%s: give only %s, because both axes have the same parameters", chgpPartName(k), words.Quote(process.Model.Parameters()))
		}
	}
	var axes [2][]float64
	for axis := range axes {
		if err := kernel.Guard(ctx, func() error { return g.Simulate(ctx, work.Rand(o.Seed, uint64(axis))) }); err != nil {
			return nil, err
		}
		drawn := map[float64]float64{}
		for _, part := range parts {
			for i, t := range part.T {
				drawn[t] = part.Y[i]
			}
		}
		for _, t := range times {
			axes[axis] = append(axes[axis], drawn[t-process.Knots[0]])
		}
	}
	return track.NewTrack("simulated CHGP", times, axes[0], axes[1])
}

// CHGPFit is a [CHGP] fitted to each axis of a track, with the same knots on both.
//
//spoor:result CHGPFit 1
type CHGPFit struct {
	Model      movement.Model `saved:"-"`
	ModelName  string
	Parameters []string  // the names of the model's parameters, with its scale last
	Knots      []float64 // times of fixes, with the first and the last
	X, Y       CHGPAxis
	// LogLik is that of both axes, given the first and the last fix. If KnotsGiven, it is given the
	// fixes at all the knots, because they are too few to estimate their own scale, which is then NaN.
	LogLik     float64
	KnotsGiven bool
	Fixes      *track.Track
	Notes      []string
	Warnings   []string
}

// CHGPAxis holds the estimates of one axis, each list in the order of [CHGPFit.Parameters].
type CHGPAxis struct {
	Knots  []table.Estimate
	Pieces [][]table.Estimate
}

func (a CHGPAxis) parts() [][]table.Estimate { return append([][]table.Estimate{a.Knots}, a.Pieces...) }

// FitCHGP fits a [CHGP] by maximum likelihood, taking the fixes as exact. The model may be any that
// [movement.Fit] takes, including your own. The knots are increasing times, each of which is moved
// to the nearest fix; the ends are added. Every piece needs as many fixes inside it as the model has
// parameters, and far more for a good estimate.
//
// There may be 500 knots, and 2,000 fixes in each piece. The time grows as the cube of the fixes in
// a piece. The search may stop at a local maximum if the model has several parameters.
// For Brownian motion, [FitCHBB] gives the same fit at once and has no such limits.
func FitCHGP(ctx context.Context, animal *track.Track, model movement.Model, knots []float64) (*CHGPFit, error) {
	axes, err := checkedBridgeAxes(ctx, animal, knots)
	if err != nil {
		return nil, err
	}
	kernel, err := movement.NewKernel(model, animal.T)
	if err != nil {
		return nil, err
	}
	f := &CHGPFit{Model: model, ModelName: model.Name(), Parameters: model.Parameters(), Fixes: bareFixes(animal, 0, animal.Len()), Warnings: exactFixDoubts(animal)}
	indices := nearestFixes(animal.T, knots)
	for j, k := range indices {
		if f.Knots = append(f.Knots, animal.T[k]); j == 0 {
			continue
		}
		if inside := k - indices[j-1] - 1; inside < len(f.Parameters) {
			return nil, fault.Errorf(fault.ErrTooFewFixes, "piece %d of %s has %s inside it, and %s needs at least %d; use fewer knots",
				j, animal.Name(), words.Fixes(inside), model.Name(), len(f.Parameters))
		}
		if slices.ContainsFunc(axes, func(b *meld.Bridges) bool { return b.Still(b.Piece(indices[j-1], k)) }) {
			return nil, fmt.Errorf("in piece %d, %s is still or moves at a steady speed along one axis, so there is no variance to estimate; move the knots", j, animal.Name())
		}
	}
	// With fewer, the shape could put the knots exactly on their mean, where the likelihood is infinite.
	if f.KnotsGiven = len(f.Knots)-2 < len(f.Parameters); f.KnotsGiven && len(f.Knots) > 2 {
		f.Notes = []string{"There are too few knots to estimate their own scale, so the likelihood is conditional on the fixes at the knots."}
	}
	ctx, meter := work.StartMeter(ctx, "Fitting the pieces", float64(8*len(f.Knots)))
	defer meter.End()
	for axis := range 2 {
		if err := kernel.Guard(ctx, func() error { return f.fitAxis(ctx, kernel, axis, meter) }); err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s, %s: %w", animal.Name(), meldAxisNames[axis], err))
		}
	}
	return f, nil
}

func (f *CHGPFit) axis(kernel *movement.Kernel, axis int) (*meld.CHGP, error) {
	g, err := newCHGPAxis(kernel, f.Knots, f.Fixes.T, [2][]float64{f.Fixes.X, f.Fixes.Y}[axis])
	if err != nil {
		return nil, err
	}
	if g.Given = 1; f.KnotsGiven {
		g.Given = len(g.Knots.T)
	}
	return g, nil
}

func (f *CHGPFit) fitAxis(ctx context.Context, kernel *movement.Kernel, axis int, meter *work.Meter) error {
	g, err := f.axis(kernel, axis)
	if err != nil {
		return err
	}
	converged, err := g.Fit(ctx, kernel.Start, kernel.Low, kernel.High, func() { meter.Add(1) })
	if err != nil {
		return err
	}
	var (
		parts [][]table.Estimate
		vague []string
	)
	for k, part := range chgpParts(g) {
		low, high := slices.Clone(part.Coordinates), slices.Clone(part.Coordinates)
		for i, sd := range part.SD {
			low[i], high[i] = low[i]-num.Z95*sd, high[i]+num.Z95*sd
		}
		if points := float64(len(part.T)); len(low) == 1 && (k > 0 || !f.KnotsGiven) {
			if k == 0 {
				points--
			}
			e := exactVariance(meld.Spread{Points: points, Squares: points * math.Exp(part.Coordinates[0])})
			low[0], high[0] = math.Log(e.Low), math.Log(e.High)
		} else if k > 0 && !(num.Z95*slices.Max(part.SD) < math.Log(vagueFactor)) {
			vague = append(vague, fmt.Sprint(k))
		}
		parts = append(parts, kernel.Estimates(part.Coordinates, low, high))
	}
	*[2]*CHGPAxis{&f.X, &f.Y}[axis] = CHGPAxis{parts[0], parts[1:]}
	if !converged {
		f.Warnings = append(f.Warnings, fmt.Sprintf("On the %s axis the search for the parameters did not converge. Try a simpler model.", meldAxisNames[axis]))
	}
	if vague != nil {
		f.Warnings = append(f.Warnings, fmt.Sprintf("On the %s axis some parameters are poorly estimated in these pieces: %s. Use a simpler model, or longer pieces.",
			meldAxisNames[axis], strings.Join(vague, ", ")))
	}
	logLik, err := g.LogLik(ctx)
	f.LogLik += logLik
	return err
}

// fitted returns both axes at the estimates, after checking that f.Model still gives their likelihood.
func (f *CHGPFit) fitted(ctx context.Context, kernel *movement.Kernel) (axes [2]*meld.CHGP, err error) {
	total := 0.0
	for axis, fit := range []CHGPAxis{f.X, f.Y} {
		if axes[axis], err = f.axis(kernel, axis); err != nil {
			return axes, err
		}
		parts := chgpParts(axes[axis])
		for k, estimates := range fit.parts() {
			params := movement.Params{}
			for i, name := range f.Parameters {
				if params[name] = estimates[i].Value; math.IsNaN(params[name]) {
					params[name] = 1 // the scale of knots that are given plays no part
				}
			}
			if parts[k].Coordinates, err = kernel.Coordinates(params); err != nil {
				return axes, err
			}
		}
		logLik, err := axes[axis].LogLik(ctx)
		if total += logLik; err != nil {
			return axes, err
		}
	}
	if !(math.Abs(total-f.LogLik) < 0.05) {
		return axes, fmt.Errorf("the model %q is not the one that was fitted, or its function has been changed; fit again", f.ModelName)
	}
	return axes, nil
}

// Path returns the expected position and its standard deviations at increasing times, given all the
// fixes. It treats the estimates of the parameters as known.
func (f *CHGPFit) Path(ctx context.Context, times []float64) (*track.Path, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	if f.Model.Name() == "" {
		return nil, fmt.Errorf("the file does not hold the code of your model %q; define the model again, and set fit.Model to it", f.ModelName)
	}
	kernel, err := movement.NewKernel(f.Model, f.Fixes.T)
	if err = cmp.Or(err, checkPathTimes(times, f.Knots[0], f.Knots[len(f.Knots)-1], "the time of "+f.Fixes.Name())); err != nil {
		return nil, err
	}
	p := track.NewPath(f.Fixes, "heterogeneous "+f.ModelName, f.Methods())
	p.T, p.Warnings = slices.Clone(times), slices.Clone(f.Warnings)
	err = kernel.Guard(ctx, func() error {
		axes, err := f.fitted(ctx, kernel)
		for j, from := 0, 0; from < len(times) && err == nil; j++ {
			to := sort.SearchFloat64s(times, math.Nextafter(f.Knots[j+1], math.Inf(1)))
			elapsed := shiftedBy(slices.Clone(times[from:to]), -f.Knots[0])
			x, errX := axes[0].Predict(ctx, j, elapsed)
			y, errY := axes[1].Predict(ctx, j, elapsed)
			p.X, p.SDX = append(p.X, shiftedBy(x.Mean, f.Fixes.X[0])...), append(p.SDX, x.SD...)
			p.Y, p.SDY = append(p.Y, shiftedBy(y.Mean, f.Fixes.Y[0])...), append(p.SDY, y.SD...)
			from, err = to, cmp.Or(errX, errY)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return &p, nil
}

// LoadCHGPFit opens a file that [CHGPFit.Save] wrote. A file holds no code. If the model is your own,
// or a sum or a product, define it again and put it in the fit's field Model before you call
// [CHGPFit.Path].
func LoadCHGPFit(path string) (*CHGPFit, error) {
	f, err := result.LoadAs[*CHGPFit](path)
	if err != nil {
		return nil, err
	}
	builtin := []movement.Model{movement.IID(), movement.OU(), movement.OUF(), movement.BM(), movement.IOU(), movement.IFOU(), movement.Matern(), movement.FBM()}
	for _, model := range builtin {
		if model.Name() == f.ModelName && slices.Equal(model.Parameters(), f.Parameters) {
			f.Model = model
		}
	}
	return f, nil
}

// Table has a row for each parameter of the knots and of each piece.
func (f *CHGPFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "Heterogeneous Gaussian process", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("%s: conditionally heterogeneous %s", f.Fixes.Name(), f.ModelName), "", "fixes inside", "parameter", "x (east)", "y (north)")
	y := f.Y.parts()
	for k, x := range f.X.parts() {
		inside := len(f.Knots) - 2
		if k > 0 {
			inside = len(timesBetween(f.Fixes.T, f.Knots[k-1], f.Knots[k]))
		}
		for i, name := range f.Parameters {
			tab.Add(chgpPartName(k), inside, name, estimateOrBlank(x[i]), estimateOrBlank(y[k][i]))
		}
	}
	tab.Notes = append([]string{fmt.Sprintf("Log-likelihood %v.", table.Decimal{Value: f.LogLik, Places: 2})}, f.Notes...)
	tab.Warnings = f.Warnings
	return tab
}

// Param returns an estimate by a name such as "piece2.tauH.x" or "knots.variance.y". An unknown name
// panics with a list of the known ones.
func (f *CHGPFit) Param(name string) table.Estimate {
	mustBeSound(f.Check())
	e := estimates{}
	for axis, fit := range []CHGPAxis{f.X, f.Y} {
		for k, part := range fit.parts() {
			for i, parameter := range f.Parameters {
				e[strings.ReplaceAll(chgpPartName(k), " ", "")+"."+parameter+axisSuffixes[axis]] = part[i]
			}
		}
	}
	return e.get(name)
}

// Methods says how the fit was made, for a paper's methods section.
func (f *CHGPFit) Methods() result.Methods {
	return result.NewMethods(fmt.Sprintf("A conditionally heterogeneous Gaussian process (Liu 2017), built from the model %s with %d inner knots given in advance, "+
		"was fitted to each axis of %s by maximum likelihood. The fixes were taken as exact.", f.ModelName, len(f.Knots)-2, words.Fixes(f.Fixes.Len())), result.CiteLiuThesis)
}

// Check returns an error if the fit is nil, or if its fields do not fit together.
func (f *CHGPFit) Check() error {
	if f == nil {
		return errors.New("the fit is nil; get one from lib.FitCHGP")
	}
	if err := f.Fixes.Require(3); err != nil {
		return err
	}
	indices := nearestFixes(f.Fixes.T, f.Knots)
	sound := slices.EqualFunc(indices, f.Knots, func(i int, t float64) bool { return f.Fixes.T[i] == t })
	for _, parts := range [][][]table.Estimate{f.X.parts(), f.Y.parts()} {
		sound = sound && len(parts) == len(f.Knots) && !slices.ContainsFunc(parts, func(e []table.Estimate) bool { return len(e) != len(f.Parameters) })
	}
	if !sound {
		return errors.New("the fit's knots, fixes and estimates do not belong together; fit it again")
	}
	return nil
}
