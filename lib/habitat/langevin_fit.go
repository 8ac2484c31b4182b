package habitat

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/raster"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

const (
	citeLangevin = "Michelot, T., Gloaguen, P., Blackwell, P. G. and Étienne, M.-P. (2019). The Langevin diffusion as a continuous-time model " +
		"of animal movement and habitat selection. Methods in Ecology and Evolution 10, 1894–1907."
	citeDurhamGallant = "Durham, G. B. and Gallant, A. R. (2002). Numerical techniques for maximum likelihood estimation of continuous-time " +
		"diffusion processes. Journal of Business and Economic Statistics 20, 297–338."
	citeBBIS = "Togunov, R. R., Furset, S. K., Pettersen, M. E. and O'Hara, R. B. (2025). Unbiased likelihood estimation of the Langevin diffusion " +
		"for animal movement modelling. arXiv:2510.24539v1."
)

// Param returns the β of a covariate by its name, or γ² for "gamma2". Any other name panics,
// which stops a cell at that line.
func (f *LangevinFit) Param(name string) table.Estimate {
	j, err := f.parameter(name)
	switch {
	case f.Check() != nil:
		return table.PointEstimate(math.NaN(), table.Unitless)
	case err != nil:
		panic(err)
	case j == len(f.Beta):
		return f.Gamma2
	}
	return f.Beta[j]
}

// parameter returns a name's place among β and γ². The β may also be called "beta1", "beta2" …
func (f *LangevinFit) parameter(name string) (int, error) {
	if err := f.Check(); err != nil {
		return 0, err
	}
	names := append(slices.Clone(f.Names), langevinGamma2)
	if j := slices.Index(names, name); j >= 0 {
		return j, nil
	}
	for j := range f.Names {
		if name == fmt.Sprint("beta", j+1) {
			return j, nil
		}
	}
	return 0, result.UnknownParam("the Langevin model", name, names)
}

func (f *LangevinFit) params() langevin.Params {
	return langevin.Params{Beta: valuesOfEstimates(f.Beta), Gamma2: f.Gamma2.Value}
}

func valuesOfEstimates(estimates []table.Estimate) []float64 {
	values := make([]float64, len(estimates))
	for j, e := range estimates {
		values[j] = e.Value
	}
	return values
}

// Check returns an error if the fields do not make a fit. Every function that takes
// a fit calls it, so you need it only after you change the fields by hand.
func (f *LangevinFit) Check() error {
	if f == nil {
		return errors.New("the fit is nil; get one from lib.FitLangevin")
	}
	n, m := len(f.Names), f.MonteCarlo
	if err := checkDiffusion(valuesOfEstimates(f.Beta), n, "Gamma2", f.Gamma2.Value); err != nil {
		return err
	}
	if !isSquareMatrix(f.Covariance, n+1) || len(f.Missing) != n || !slices.IsSorted(f.LeftOut) || (m == nil) != (f.Method == Euler) {
		return errors.New("the fit's Covariance, Missing, LeftOut or MonteCarlo no longer match its covariates and Method; fit it again")
	}
	if m != nil {
		_, err := langevinOptionsOf([]LangevinOptions{{Bridges: m.Bridges, Nodes: m.Nodes}})
		uneven := slices.ContainsFunc(m.Stages, func(s MonteCarloStage) bool { return len(s.Beta) != n })
		if err != nil || uneven || m.Bridges == 0 || !(m.Step >= 0 && m.Stiffness >= 0) || len(m.BetaError) != n || len(m.BetaBias) != n {
			return errors.New("the fit's MonteCarlo does not describe its bridges; fit it again")
		}
	}
	if f.Robust != nil && len(f.Robust.DOF) != n+1 {
		return errors.New("the fit's Robust does not match its covariates; fit it again")
	}
	return track.CheckOnePlane(f.Tracks)
}

func isSquareMatrix(matrix [][]float64, n int) bool {
	return len(matrix) == n && !slices.ContainsFunc(matrix, func(row []float64) bool { return len(row) != n })
}

// checkCovariates is Check for a function that needs the covariates themselves.
func (f *LangevinFit) checkCovariates() error {
	if err := f.Check(); err != nil {
		return err
	}
	if len(f.Covariates) != len(f.Names) {
		return fmt.Errorf("the fit holds %d of its %d covariates, since they are not saved; set its Covariates to %s again",
			len(f.Covariates), len(f.Names), words.Quote(f.Names))
	}
	return nil
}

// sampleCovariates returns the values of each covariate that is a function, at up to 256 fixes and
// halfway to the fix after each.
func (f *LangevinFit) sampleCovariates() [][]float64 {
	const places = 256
	fixes := 0
	for _, track := range f.Tracks {
		fixes += track.Len()
	}
	sample := make([][]float64, len(f.Covariates))
	for j, c := range f.Covariates {
		if _, isRaster := c.(*raster.Raster); isRaster || raster.CheckCovariate(c) != nil {
			continue
		}
		i := 0
		for _, t := range f.Tracks {
			for ; i < t.Len(); i += fixes/places + 1 {
				next := min(i+1, t.Len()-1)
				sample[j] = append(sample[j], c.At(t.X[i], t.Y[i]), c.At((t.X[i]+t.X[next])/2, (t.Y[i]+t.Y[next])/2))
			}
			i -= t.Len()
		}
	}
	return sample
}

// changedCovariates warns of each function that no longer gives the values that were fitted. It is
// no error, since a user may set other Covariates on purpose, to map use in another landscape.
func (f *LangevinFit) changedCovariates() (warnings []string) {
	for j, now := range f.sampleCovariates() {
		if j < len(f.CovariateSample) && now != nil && f.CovariateSample[j] != nil && !num.Alike(now, f.CovariateSample[j]) {
			warnings = append(warnings, fmt.Sprintf("The covariate %s is not the one that was fitted: its function, or a variable that it reads, has been changed since. "+
				"Undo the change, or fit again with lib.FitLangevin.", f.Names[j]))
		}
	}
	return warnings
}

// data rebuilds what the fit was made from.
func (f *LangevinFit) data(ctx context.Context) (langevin.Data, error) {
	if err := f.checkCovariates(); err != nil {
		return langevin.Data{}, err
	}
	if changed := f.changedCovariates(); changed != nil {
		return langevin.Data{}, errors.New(changed[0])
	}
	h, err := raster.LandscapeOf(ctx, f.Tracks, f.Covariates)
	if err != nil {
		return langevin.Data{}, err
	}
	data := langevinData(f.Tracks, h, f.LeftOut)
	if len(data.Steps) != f.Steps || f.Steps == 0 {
		return data, fmt.Errorf("the fit was made from %d steps, and its Tracks now have %d; fit it again", f.Steps, len(data.Steps))
	}
	if f.MonteCarlo != nil {
		err = tabulate(ctx, h, data.Steps)
	}
	return data, err
}

// LogLikAt returns the log-likelihood at other parameters, by the fit's method and with its bridges.
func (f *LangevinFit) LogLikAt(ctx context.Context, beta []float64, gamma2 float64) (float64, error) {
	data, err := f.data(ctx)
	if err != nil {
		return 0, err
	}
	if err := checkDiffusion(beta, len(f.Beta), langevinGamma2, gamma2); err != nil {
		return 0, err
	}
	p := langevin.Params{Beta: beta, Gamma2: gamma2}
	if f.MonteCarlo != nil {
		return langevin.LogLik(ctx, data, f.MonteCarlo.sampler(), p)
	}
	likelihood, err := langevin.NewEuler(ctx, data)
	return likelihood.LogLik(p), err
}

// Table lists the estimates, with their Monte Carlo errors for BBIS.
func (f *LangevinFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "Langevin model", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(f.title(), "Parameter", "Estimate (95% interval)")
	for j, beta := range f.Beta {
		tab.Add("β "+f.Names[j], beta)
	}
	tab.Add("γ²", f.Gamma2)
	tab.Warnings = f.Warnings
	steps := words.Count(f.Steps) + " steps"
	if len(f.LeftOut) > 0 {
		steps += fmt.Sprintf(" (%s more left out)", words.Count(len(f.LeftOut)))
	}
	tab.Notes = []string{fmt.Sprintf("%s. Log-likelihood %s, AIC %s.", steps, table.Decimal{Value: f.LogLik, Places: 2}, table.Decimal{Value: f.AIC, Places: 2})}
	if f.Robust != nil {
		tab.Notes = append(tab.Notes, f.Robust.describe()+". The AIC still assumes that the model is exact.")
	}
	if m := f.MonteCarlo; m != nil {
		tab.Columns = append(tab.Columns, "Monte Carlo error")
		for j := range f.Beta {
			tab.Rows[j] = append(tab.Rows[j], math.Hypot(m.BetaError[j], m.BetaBias[j]))
		}
		tab.Rows[len(f.Beta)] = append(tab.Rows[len(f.Beta)], table.Quantity{Value: math.Hypot(m.Gamma2Error, m.Gamma2Bias), Unit: f.Gamma2.Unit})
		tab.Notes = append(tab.Notes, fmt.Sprintf("The fit used %s. Their effective sample size is %s on average, and %s in the worst step.",
			m.describe(), table.FormatNumber(m.SampleSize), table.FormatNumber(m.LeastSampleSize)),
			fmt.Sprintf("The Monte Carlo error of the log-likelihood is %s.%s", table.FormatNumber(math.Hypot(m.LogLikError, m.LogLikBias)), m.corrections()))
	}
	return tab
}

func (f *LangevinFit) title() string {
	return fmt.Sprintf("%s: Langevin model by %s", track.Subject(f.Tracks), f.Method)
}

func (m *MonteCarlo) describe() string {
	kind := "Brownian"
	if m.Stiffness > 0 {
		kind = "guided"
	}
	if m.Step > 0 {
		return fmt.Sprintf("%s %s bridges a step, with nodes at most %s apart (%s in the median step)",
			words.Count(m.Bridges), kind, table.Seconds.Format(m.Step), words.Count(m.Nodes))
	}
	return fmt.Sprintf("%s %s bridges a step, of %s nodes", words.Count(m.Bridges), kind, words.Count(m.Nodes))
}

// corrections returns a sentence, after a space, for each bias that was removed.
func (m *MonteCarlo) corrections() (text string) {
	if m.Extrapolated {
		text += " The bias from the time between nodes was removed by Richardson extrapolation."
	}
	if m.Jackknifed {
		text += " The bias from the number of bridges was removed by a jackknife."
	}
	return text
}

// Methods says how the model was fitted.
func (f *LangevinFit) Methods() result.Methods {
	if f.Check() != nil {
		return result.Methods{}
	}
	covariates := "no covariate"
	if len(f.Names) > 0 {
		covariates = strings.Join(f.Names, ", ")
	}
	model := result.NewMethods(fmt.Sprintf("Habitat selection was modelled as a Langevin diffusion (Michelot et al. 2019) on %s, fitted to %s steps of %s. "+
		"Rasters were interpolated bilinearly.", covariates, words.Count(f.Steps), track.Subject(f.Tracks)), citeLangevin)
	if m := f.MonteCarlo; m == nil {
		model = model.FollowedBy("The estimates are those of the Euler approximation, corrected for small samples.")
	} else {
		model = model.FollowedBy(fmt.Sprintf("The likelihood was approximated by Brownian-bridge importance sampling (Togunov et al. 2025, after Durham and Gallant 2002) with %s.%s",
			m.describe(), m.corrections()), citeDurhamGallant, citeBBIS).WithSeed(m.Seed)
	}
	if f.Robust != nil {
		return model.FollowedBy(f.Robust.describe()+" (MacKinnon et al. 2023).", citeClusterJackknife)
	}
	return model.FollowedBy("The 95% intervals assume that the model is exact.")
}
