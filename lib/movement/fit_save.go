package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/internal/saved"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
)

// fitRecord is a fit as it is saved. A model is code, so only its signature is kept.
type fitRecord struct {
	Model    string
	Fit      Fitted
	Terms    []meanTerm
	Estimate gauss.Fit
}

// FitRecords is fits as they are saved, for a result that holds some.
//
//spoor:support
type FitRecords []fitRecord

// fitsRecord is one fit or several, with the rest of an [Individuals].
type fitsRecord struct {
	Fits     FitRecords
	Failures []FitFailure
	Warnings []string
}

func (r fitsRecord) save(path string, format saved.Format, fits ...*Fitted) (err error) {
	if r.Fits, err = RecordsOf(fits); err != nil {
		return err
	}
	return format.Save(path, &r)
}

// RecordsOf readies fits for saving.
//
//spoor:support
func RecordsOf(fits []*Fitted) (records FitRecords, err error) {
	for _, f := range fits {
		if _, err := f.refit(context.Background()); err != nil {
			return nil, err
		}
		if f.Options.Mean.serial() {
			return nil, errors.New("a fit whose mean has a lib.Regressor cannot be saved, since that is code; " +
				"put its values in a column with track.WithColumn, and use lib.ColumnRegressor")
		}
		records = append(records, fitRecord{f.Model.signature(), *f, f.Options.Mean.terms, *f.estimate})
	}
	return records, nil
}

// savedModel returns the model with a signature, from those given or else those built in.
func savedModel(path, signature string, given []Model) (Model, error) {
	for _, model := range slices.Concat(given, []Model{IID(), OU(), OUF(), BM(), IOU(), IFOU(), Matern(), FBM()}) {
		if model.check() == nil && model.signature() == signature {
			return model, nil
		}
	}
	return Model{}, fmt.Errorf("cannot load %s: its model, %s, is not built in; define it again and pass it after the path", path, signature)
}

// loadFits reads a record and gives each fit its model.
func loadFits(path string, format saved.Format, given []Model) (*fitsRecord, []*Fitted, error) {
	record, err := result.LoadRecord(path, format, func(r *fitsRecord) error {
		if len(r.Fits) == 0 {
			return errors.New("it holds no fit")
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	fits, err := record.Fits.Restore(path, given)
	return record, fits, err
}

// Restore gives each fit that was read from a file its model, from those given or else those built in.
func (records FitRecords) Restore(path string, given []Model) (fits []*Fitted, err error) {
	for _, r := range records {
		model, err := savedModel(path, r.Model, given)
		if err != nil {
			return nil, err
		}
		f := &r.Fit
		f.Model, f.Options.Mean, f.estimate = model, Mean{terms: r.Terms}, &r.Estimate
		f.fingerprints = fingerprintsOf(f.Tracks)
		if err := f.checkLoaded(); err != nil {
			return nil, fmt.Errorf("cannot load %s: %w", path, err)
		}
		fits = append(fits, f)
	}
	return fits, nil
}

// checkLoaded refuses a fit whose parts do not belong together, or that was given another model than its own.
func (f *Fitted) checkLoaded() error {
	e, n := f.estimate, len(f.estimate.X)
	sound := len(e.Held) == n && len(e.Limit) == n && len(e.Covariance) == n*n && len(e.Means) > 0 &&
		e.Method == gauss.Method(f.Options.Method)
	for _, terms := range e.Means {
		sound = sound && len(terms) == 1+len(f.Options.Mean.terms)
	}
	for _, term := range f.Options.Mean.terms {
		sound = sound && slices.Contains([]string{"drift", "cos", "sin", "column"}, term.Kind)
	}
	if !sound {
		return saved.Damaged(errors.New("the estimates do not match the options"))
	}
	ctx := context.Background()
	data, err := f.refit(ctx)
	if errors.Is(err, errEdited) {
		return err
	}
	if err = cmp.Or(err, f.Options.check(f.Model)); err != nil || e.Probe != nil || !f.Model.spec.Serial {
		return saved.Damaged(err)
	}
	same, err := e.Reprobe(ctx, data.Problem)
	if err == nil && !same {
		err = f.Model.edited()
	}
	return err
}

// Save writes the fit, with its tracks, to a file, atomically. [LoadFit] reads it back.
func (f *Fitted) Save(path string) error {
	return fitsRecord{}.save(path, result.FormatOf[*Fitted](), f)
}

// LoadFit reads a file that [Fitted.Save] wrote. A file cannot hold code. So if the model was your
// own, a sum, a product or periodic, make it again in the same way and pass it after the path.
// LoadFit returns an error if the function of your model no longer gives the values that were fitted.
func LoadFit(path string, models ...Model) (*Fitted, error) {
	_, fits, err := loadFits(path, result.FormatOf[*Fitted](), models)
	if err != nil {
		return nil, err
	}
	return fits[0], nil
}

// Save writes the fits to a file, atomically. [LoadRanking] reads it back.
func (r Ranking) Save(path string) error {
	if err := r.Check(); err != nil {
		return err
	}
	return fitsRecord{}.save(path, result.FormatOf[Ranking](), r...)
}

// LoadRanking reads a file that [Ranking.Save] wrote. It takes models as [LoadFit] does.
func LoadRanking(path string, models ...Model) (Ranking, error) {
	_, fits, err := loadFits(path, result.FormatOf[Ranking](), models)
	return fits, err
}

// Save writes the fits to a file, atomically. [LoadIndividuals] reads it back.
func (all *Individuals) Save(path string) error {
	if err := all.Check(); err != nil {
		return err
	}
	return fitsRecord{Failures: all.Failures, Warnings: all.Warnings}.save(path, result.FormatOf[*Individuals](), all.Fits...)
}

// LoadIndividuals reads a file that [Individuals.Save] wrote. It takes models as [LoadFit] does.
func LoadIndividuals(path string, models ...Model) (*Individuals, error) {
	record, fits, err := loadFits(path, result.FormatOf[*Individuals](), models)
	if err != nil {
		return nil, err
	}
	all := &Individuals{Failures: record.Failures, Warnings: record.Warnings}
	for _, fit := range fits {
		all.add(fit)
	}
	return all, nil
}
