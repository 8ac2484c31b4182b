package herd

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/num"
	"spoor/lib/internal/saved"
	"spoor/lib/internal/words"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// HerdFits is the selected model of each of several animals, with their ranges or speeds. It shows
// itself as a table, and display.Map draws its ranges.
//
//spoor:result HerdFits 1
type HerdFits struct {
	Fits     []*movement.Fitted    `saved:"-"` // in the order of the tracks, without those that failed
	UDs      []*ud.UD              // from [HomeRanges]: the range of each fit
	Speeds   []*movement.Travel    // from [MeanSpeeds]: the speed of each fit
	Failures []movement.FitFailure // the tracks that could not be estimated, and why
	Window   float64               // the option of that name
	Warnings []string              // each begins with its track's ID
}

func (h *HerdFits) add(m member) {
	h.Fits = append(h.Fits, m.fit)
	if m.ud != nil {
		h.UDs = append(h.UDs, m.ud)
	}
	if m.speed != nil {
		h.Speeds = append(h.Speeds, m.speed)
	}
	for _, warning := range h.warningsOf(len(h.Fits) - 1) {
		h.Warnings = append(h.Warnings, m.fit.Tracks[0].Name()+": "+warning)
	}
}

func (h *HerdFits) warningsOf(i int) []string {
	switch {
	case h.UDs != nil:
		return h.UDs[i].Warnings
	case h.Speeds != nil:
		return h.Speeds[i].Warnings
	}
	return h.Fits[i].Warnings
}

// Check returns an error if there are no fits, or if the fields do not belong together.
func (h *HerdFits) Check() error {
	if h == nil || len(h.Fits) == 0 {
		return errors.New("there are no fits; get some from lib.HomeRanges, lib.SelectEach or lib.MeanSpeeds")
	}
	if n := len(h.Fits); h.UDs != nil && len(h.UDs) != n || h.Speeds != nil && len(h.Speeds) != n || slices.Contains(h.Speeds, nil) || slices.Contains(h.UDs, nil) {
		return errors.New("the ranges or speeds no longer match the fits; to leave animals out, filter the tracks or the table's frame")
	}
	for _, fit := range h.Fits {
		if err := fit.Check(); err != nil {
			return err
		}
	}
	return nil
}

func (h *HerdFits) requireRanges() error {
	if err := h.Check(); err != nil || h.UDs != nil {
		return err
	}
	return errors.New("these fits have no home ranges; get some from lib.HomeRanges")
}

func (h *HerdFits) tracks() (tracks track.Tracks) {
	for _, fit := range h.Fits {
		tracks = append(tracks, fit.Tracks[0])
	}
	return tracks
}

// index finds a track by its ID.
func (h *HerdFits) index(id string) (int, error) {
	if i := slices.IndexFunc(h.Failures, func(f movement.FitFailure) bool { return f.ID == id }); i >= 0 {
		return 0, errors.New(h.Failures[i].Reason)
	}
	tracks := h.tracks()
	found, err := tracks.Get(id)
	return slices.Index(tracks, found), err
}

// Fit returns the fit of one track, or the reason why it has none.
func (h *HerdFits) Fit(id string) (*movement.Fitted, error) {
	if err := h.Check(); err != nil {
		return nil, err
	}
	i, err := h.index(id)
	if err != nil {
		return nil, err
	}
	return h.Fits[i], nil
}

// UD returns the home range of one track, or the reason why it has none.
func (h *HerdFits) UD(id string) (*ud.UD, error) {
	if err := h.requireRanges(); err != nil {
		return nil, err
	}
	i, err := h.index(id)
	if err != nil {
		return nil, err
	}
	return h.UDs[i], nil
}

// Table has a row for each track. The column id names the animal, so two seasons of one animal have
// the same id. Columns that do not change within a track, such as sex or season, come next. The area is
// that of the 95% range, and area_dof is its effective sample size.
func (h *HerdFits) Table() *table.Table {
	if err := h.Check(); err != nil {
		return &table.Table{Title: "Animals", Warnings: []string{err.Error()}}
	}
	tab := &table.Table{Rows: make([][]any, len(h.Fits)), Warnings: h.Warnings}
	column := func(name string, cell func(i int) any) {
		cells := make([]any, len(h.Fits))
		for i := range cells {
			cells[i] = cell(i)
		}
		if slices.Contains(tab.Columns, name) || !slices.ContainsFunc(cells, func(cell any) bool { return cell != nil }) {
			return
		}
		tab.Columns = append(tab.Columns, name)
		for i, cell := range cells {
			tab.Rows[i] = append(tab.Rows[i], cell)
		}
	}
	tracks := h.tracks()
	column("id", func(i int) any { return animalOf(tracks[i]) })
	if h.Window > 0 {
		column("time", func(i int) any { return middleTime(tracks[i]) })
	}
	estimates := h.estimateColumns()
	attributes := tracks.Attributes().Table()
	for j, name := range attributes.Columns {
		reserved := slices.ContainsFunc(estimates, func(c estimateColumn) bool { return c.name == name || strings.HasPrefix(name, c.name+"_") })
		alike := len(tracks) > 1 && !slices.ContainsFunc(attributes.Rows, func(row []any) bool { return row[j] != attributes.Rows[0][j] })
		repeatsID := !slices.ContainsFunc(tracks, func(t *track.Track) bool { return attributes.Rows[slices.Index(tracks, t)][j] != animalOf(t) })
		if !reserved && !alike && !repeatsID && name != animalColumn {
			column(name, func(i int) any { return attributes.Rows[i][j] })
		}
	}
	for _, c := range estimates {
		column(c.name, c.cell)
	}
	if h.Failures != nil {
		tab.Columns = append(tab.Columns, "failure")
	}
	for _, failure := range h.Failures {
		row := make([]any, len(tab.Columns))
		row[0], row[len(row)-1] = failure.ID, failure.Reason
		tab.Add(row...)
	}
	tab.Title, tab.Notes = h.title(), []string{"Intervals are 95%. Each track has the model with the lowest AIC."}
	if h.UDs != nil {
		tab.Notes = []string{"Intervals are 95%. Each track has the model with the lowest AIC among those that have a range. The area is that of the 95% AKDE."}
	}
	return tab
}

func (h *HerdFits) title() string {
	what := "Movement models"
	if h.UDs != nil {
		what = "Home ranges"
	} else if h.Speeds != nil {
		what = "Mean speeds"
	}
	if animals := h.animals(); animals > 1 {
		return fmt.Sprintf("%s of %s animals", what, words.Count(animals))
	}
	return what + " of " + animalOf(h.Fits[0].Tracks[0])
}

func (h *HerdFits) animals() int {
	seen := map[string]bool{}
	for _, t := range h.tracks() {
		seen[animalOf(t)] = true
	}
	return len(seen)
}

func middleTime(t *track.Track) any {
	if middle := t.T[0] + t.Duration()/2; !t.Elapsed {
		return track.TimeOfUnix(math.Round(middle))
	}
	return table.Seconds.Of(t.T[0] + t.Duration()/2)
}

type estimateColumn struct {
	name string
	cell func(i int) any
}

func (h *HerdFits) estimateColumns() []estimateColumn {
	parameter := func(name string) estimateColumn {
		return estimateColumn{name, func(i int) any { return parameterOf(h.Fits[i], name) }}
	}
	columns := []estimateColumn{{"fixes", func(i int) any { return h.Fits[i].Tracks[0].Len() }}, {"model", func(i int) any { return h.Fits[i].Name() }}}
	switch {
	case h.UDs != nil:
		columns = append(columns, estimateColumn{"area", func(i int) any { return h.UDs[i].Area(0.95) }},
			estimateColumn{"area_dof", func(i int) any { return h.UDs[i].DOFArea }},
			estimateColumn{"weighted", func(i int) any { return h.UDs[i].Smoothing != nil && h.UDs[i].Smoothing.Weights != nil }}, parameter("tauH"))
	case h.Speeds != nil:
		columns = append(columns, estimateColumn{"speed", func(i int) any { return h.Speeds[i].Speed }}, parameter("tauF"), parameter("diffusion"))
	default:
		columns = append(columns, parameter("tauH"), parameter("tauF"), parameter("diffusion"))
	}
	return append(columns, estimateColumn{"warnings", func(i int) any { return len(h.warningsOf(i)) }})
}

// parameterOf returns an estimate as a table's cell, which is nil if the model lacks it.
func parameterOf(fit *movement.Fitted, name string) any {
	has := func(name string) bool {
		return slices.ContainsFunc(fit.Parameters, func(p movement.FittedParameter) bool { return p.Name == name })
	}
	if model := fit.Model.Name(); !has(name) && (name != "diffusion" || !has("tauH") || model != "OU" && model != "OUF") {
		return nil
	}
	if e := fit.Param(name); num.Finite(e.Value) {
		return e
	}
	return nil
}

// Methods says how the estimates were made, for a paper's methods section.
func (h *HerdFits) Methods() result.Methods {
	if err := h.Check(); err != nil {
		return result.NewMethods(err.Error())
	}
	var models []string
	first, weighted := h.Fits[0].Methods(), 0
	for _, fit := range h.Fits {
		models = words.AppendDistinct(models, fit.Model.Name())
	}
	text := fmt.Sprintf("A continuous-time movement model was selected by AIC for each of %d tracks of %d animals, and fitted by %s; the selected models were %s.",
		len(h.Fits), h.animals(), h.Fits[0].Options.Method, strings.Join(models, " and "))
	citations := first.Citations
	for _, u := range h.UDs {
		if citations = append(citations, u.Provenance.Citations...); u.Smoothing != nil && u.Smoothing.Weights != nil {
			weighted++
		}
	}
	if h.UDs != nil {
		text += " Only models with a home range could be selected. Home ranges were estimated by autocorrelated kernel density estimation (Fleming et al. 2015)"
		if !strings.Contains(h.UDs[0].Kind, "uncorrected") {
			text += ", with areas corrected for the kernel's width (Fleming and Calabrese 2017)"
		}
		text += "."
	}
	if weighted > 0 {
		text += fmt.Sprintf(" The fixes of %d of the tracks were given optimal weights (Fleming et al. 2018).", weighted)
	}
	if h.Speeds != nil {
		text += " Mean speed was the time average of the expected speed given the fixes."
	}
	if len(h.Failures) > 0 {
		text += fmt.Sprintf(" Another %d tracks could not be estimated.", len(h.Failures))
	}
	return result.NewMethods(text, citations...)
}

type herdRecord struct {
	Herd HerdFits
	Fits movement.FitRecords
}

// Save writes the fits, with their tracks and ranges, to a file that lib.Load and [LoadHerdFits] open.
func (h *HerdFits) Save(path string) error {
	if err := h.Check(); err != nil {
		return err
	}
	fits, err := movement.RecordsOf(h.Fits)
	if err != nil {
		return err
	}
	return result.FormatOf[*HerdFits]().Save(path, herdRecord{*h, fits})
}

// LoadHerdFits opens a file that [HerdFits.Save] wrote. It takes models as lib.LoadFit does.
func LoadHerdFits(path string, models ...movement.Model) (*HerdFits, error) {
	var record herdRecord
	err := result.FormatOf[*HerdFits]().Load(path, &record)
	if err != nil {
		return nil, err
	}
	if record.Herd.Fits, err = record.Fits.Restore(path, models); err != nil {
		return nil, err
	}
	if err := record.Herd.Check(); err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, saved.Damaged(err))
	}
	return &record.Herd, nil
}
