package herd

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

type interval struct{ Low, Est, High float64 }

type metaInput struct {
	ID         string
	Value, DOF float64
}

func frameOf(groups map[string][]metaInput) *table.Frame {
	tab := table.NewTable("", "id", "group", "area", "area_dof")
	for _, group := range []string{"", "a", "b", "south", "north"} {
		for _, in := range groups[group] {
			tab.Add(in.ID, group, table.SquareMetres.Of(in.Value), in.DOF)
		}
	}
	return tab.Frame()
}

func TestMetaAgreesWithCtmm(t *testing.T) {
	type reference struct {
		Inputs      []metaInput
		Default     struct{ Mean interval }
		Independent struct{ Mean, Cov2 float64 } `json:"independent_ml"`
		Groups      map[string]struct{ Inputs []metaInput }
		Ratio       interval `json:"ratio_first_to_second"`
		Reversed    interval `json:"ratio_second_to_first"`
	}
	var file struct{ Meta map[string]reference }
	shared.JSON(t, "reference/population.json", &file)
	for _, name := range []string{"akde_area95", "fit_area95", "tau_position", "diffusion"} {
		want := file.Meta[name]
		m := expect.Must(Meta(t.Context(), frameOf(map[string][]metaInput{"": want.Inputs}), "area"))
		t.Log(name, m.Param("mean"), m.Param("cv"), m.Means[0].Value/want.Default.Mean.Est)
		expect.Near(t, name+"'s mean over ctmm's", m.Param("mean").Value/want.Default.Mean.Est, 1, 0.02)
		expect.Near(t, name+"'s cv", m.Param("cv").Value, math.Sqrt(want.Independent.Cov2*6/5), 0.003)
	}
	want := file.Meta["ratio_akde_area95"]
	m := expect.Must(Meta(t.Context(), frameOf(map[string][]metaInput{"south": want.Groups["south"].Inputs, "north": want.Groups["north"].Inputs}), "area", MetaOptions{By: "group"}))
	t.Log(m)
	expect.Near(t, "south over north", expect.Must(m.Ratio("south", "north")).Value/want.Ratio.Est, 1, 0.02)
	expect.Near(t, "north over south", expect.Must(m.Ratio("north", "south")).Value/want.Reversed.Est, 1, 0.02)
	savedtest.RoundTrip(t, "meta-fit", m, LoadMetaFit)
}

// inverseGaussian draws a value of mean 1 (Michael, Schucany and Haas 1976).
func inverseGaussian(random *rand.Rand, cv float64) float64 {
	y := cv * cv * math.Pow(random.NormFloat64(), 2)
	x := 1 + y/2 - math.Sqrt(4*y+y*y)/2
	if random.Float64() > 1/(1+x) {
		return 1 / x
	}
	return x
}

// observed draws an estimate of a true value, from 4 to 40 range crossings.
func observed(random *rand.Rand, id int, truth float64) metaInput {
	dof := expect.LogUniform(random, 4, 40)
	return metaInput{fmt.Sprint(id), distuv.Gamma{Alpha: dof, Beta: dof / truth, Src: random}.Rand(), dof}
}

func TestMetaIntervalsCover(t *testing.T) {
	trials, sizes, spreads := expect.Trials(150, 1000), []int{10}, []float64{0.5}
	if trials > 150 {
		sizes, spreads = []int{5, 10, 30}, []float64{0, 0.25, 0.5}
	}
	for _, n := range sizes {
		for _, cv := range spreads {
			covered := map[string]float64{}
			for trial := range trials {
				random := work.Rand(uint64(n), trial)
				one, two, paired := map[string][]metaInput{}, map[string][]metaInput{}, map[string][]metaInput{}
				for i := range n {
					own := inverseGaussian(random, cv)
					one[""] = append(one[""], observed(random, i, 100*own))
					two["a"], two["b"] = one[""], append(two["b"], observed(random, n+i, 50*inverseGaussian(random, cv)))
					paired["a"], paired["b"] = one[""], append(paired["b"], observed(random, i, 50*own*inverseGaussian(random, cv/3)))
				}
				ratio := func(groups map[string][]metaInput) table.Estimate {
					return expect.Must(expect.Must(Meta(t.Context(), frameOf(groups), "area", MetaOptions{By: "group"})).Ratio("a", "b"))
				}
				m := expect.Must(Meta(t.Context(), frameOf(one), "area"))
				for what, covers := range map[string]bool{"mean": m.Param("mean").Covers(100), "cv": m.CV.Covers(cv), "ratio": ratio(two).Covers(2), "paired": ratio(paired).Covers(2)} {
					if covers {
						covered[what] += 1 / float64(trials)
					}
				}
			}
			t.Logf("%d animals, cv %g: mean %.3f, ratio %.3f, paired %.3f, cv %.3f", n, cv, covered["mean"], covered["ratio"], covered["paired"], covered["cv"])
			for _, what := range []string{"mean", "ratio", "paired"} {
				if n >= 10 {
					expect.Near(t, "the coverage of the "+what, covered[what], 0.95, 0.02+2*math.Sqrt(0.05*0.95/float64(trials)))
				}
			}
		}
	}
}

func TestRepeatedRowsAreNotMoreAnimals(t *testing.T) {
	random := work.Rand(1, 0)
	var once, thrice []metaInput
	for i := range 8 {
		in := observed(random, i, inverseGaussian(random, 0.6))
		once, thrice = append(once, in), append(thrice, in, in, in)
	}
	want := expect.Must(Meta(t.Context(), frameOf(map[string][]metaInput{"": once}), "area")).Means[0]
	got := expect.Must(Meta(t.Context(), frameOf(map[string][]metaInput{"": thrice}), "area")).Means[0]
	expect.Near(t, "the mean", got.Value, want.Value, 1e-6)
	expect.Near(t, "its upper bound", got.High, want.High, 1e-6)
}

func TestMetaFindsAPowerLaw(t *testing.T) {
	tab := table.NewTable("", "mass", "area")
	for mass := 10.0; mass < 100; mass += 10 {
		tab.Add(mass, table.LogNormalEstimate(3*math.Pow(mass, 0.75), 0.2, table.SquareMetres))
	}
	m := expect.Must(Meta(t.Context(), tab.Frame(), "area", MetaOptions{Formula: "log(mass)"}))
	slope := m.Param("log(mass)")
	expect.Near(t, "the exponent", slope.Value, 0.75, 1e-9)
	if !(slope.High-slope.Low > 0.1) || m.CV.Value != 0 {
		t.Errorf("rows that lie on the line must keep their own uncertainty:\n%v", m)
	}
}

func TestMetaExplainsBadInput(t *testing.T) {
	ctx := t.Context()
	frame := expect.Must(table.NewFrame("id", []string{"a", "b", "c", "d"}, "sex", []string{"F", "F", "F", "M"},
		"area", []float64{1, 2, math.NaN(), 3}, "area_dof", []float64{9, 9, 9, 9}, "mass", []float64{1, 2, 3, -4}, "mass_dof", []float64{9, 9, 9, 9}))
	m := expect.Must(Meta(ctx, frame, "area", MetaOptions{By: "sex"}))
	expect.Warned(t, m.Warnings, `Rows of "c" are left out`)
	expect.Warned(t, m.Warnings, `"M" rests on one animal`)
	expect.Refusal(m.Ratio("F", "male"))(t, `no group "male"`, `"M"`)
	expect.Refusal(Meta(ctx, frame, "mass"))(t, "mass of d is -4")
	expect.Refusal(Meta(ctx, frame, "area_dof"))(t, "area_dof_low", "lib.Regress")
	expect.Refusal(Meta(ctx, nil, "area"))(t, "nil")
	if _, err := Meta(ctx, frame.Head(1), "area"); !errors.Is(err, fault.ErrTooFewFixes) {
		t.Errorf("one animal gave %v", err)
	}
}
