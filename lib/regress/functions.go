package regress

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/regress/internal/basis"
	"spoor/lib/regress/internal/syntax"
)

// maxBasis limits the degree of a polynomial, and the knots and harmonics of one term.
const maxBasis = 50

// parameters lists the arguments of the functions that do not simply map numbers to numbers, in R's
// order. Those that start with "?" may be left out, and those with "=" must also be named.
var parameters = map[string][]string{
	"I": {"x"}, "ifelse": {"test", "yes", "no"}, "cbind": {"successes", "failures"},
	"factor": {"x", "?levels"}, "as.factor": {"x"}, "relevel": {"x", "ref"},
	"mean": {"x", "=na.rm"}, "sd": {"x", "=na.rm"}, "median": {"x", "=na.rm"}, "scale": {"x", "?center", "?scale"},
	"poly": {"x", "?degree", "=raw"}, "harmonic": {"x", "period", "?k"},
	"ns": {"x", "?df", "?knots", "=Boundary.knots"}, "bs": {"x", "?df", "?knots", "?degree", "=Boundary.knots"},
}

// arguments matches a call's arguments to its parameters: first by name, then by position.
func arguments(n *syntax.Node) (map[string]*syntax.Node, error) {
	var names []string
	for _, parameter := range parameters[n.Name] {
		names = append(names, strings.TrimLeft(parameter, "?="))
	}
	given := map[string]*syntax.Node{}
	var unnamed []*syntax.Node
	for _, arg := range n.Args {
		if slices.Contains(names, arg.Key) && given[arg.Key] == nil {
			given[arg.Key] = arg
		} else {
			unnamed = append(unnamed, arg)
		}
	}
	for i, parameter := range parameters[n.Name] {
		switch {
		case given[names[i]] != nil || parameter[0] == '=':
		case len(unnamed) > 0 && unnamed[0].Key == "":
			given[names[i]], unnamed = unnamed[0], unnamed[1:]
		case parameter[0] != '?':
			return nil, n.Errorf("%s needs the argument %s", n.Name, parameter)
		}
	}
	if len(unnamed) > 0 {
		return nil, unnamed[0].Errorf("%s cannot use this argument; it takes %s", n.Name, strings.Join(names, ", "))
	}
	return given, nil
}

// invocation is a call of one of those functions. It keeps the first error in its arguments.
type invocation struct {
	evaluator
	*syntax.Node
	args map[string]*syntax.Node
	err  error
}

func (c *invocation) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *invocation) column(name string) []float64 {
	x, err := c.numeric(c.args[name])
	c.fail(err)
	return x
}

// fixed returns the numbers of an argument, or the default if it was left out or is wrong.
func (c *invocation) fixed(name string, byDefault ...float64) []float64 {
	if c.args[name] == nil {
		return byDefault
	}
	values, err := fixedNumbers(c.args[name])
	if err == nil && len(byDefault) > 0 && len(values) != len(byDefault) {
		err = c.Errorf("%s of %s has %d numbers, and needs %d", name, c.Name, len(values), len(byDefault))
	}
	if c.fail(err); err != nil {
		return byDefault
	}
	return values
}

// count returns an argument that is a whole number. Its least value is also its default.
func (c *invocation) count(name string, least int) int {
	x := c.fixed(name, float64(least))[0]
	if x != math.Floor(x) || x < float64(least) || x > maxBasis {
		c.fail(c.Errorf("%s of %s must be a whole number from %d to %d", name, c.Name, least, maxBasis))
		return least
	}
	return int(x)
}

// learn returns the `size` numbers that the call takes from the fitted data. It computes them once,
// from the sorted values without gaps, and new rows then get the same numbers.
func (c *invocation) learn(x []float64, size int, compute func(sorted []float64) []float64) []float64 {
	if c.learning && c.err == nil && c.learned[c.Label] == nil {
		sorted := slices.DeleteFunc(slices.Clone(x), func(x float64) bool { return !num.Finite(x) })
		if slices.Sort(sorted); len(sorted) > 0 {
			c.learned[c.Label] = compute(sorted)
		}
	}
	learned := c.learned[c.Label]
	if len(learned) != size || !num.Finite(floats.Sum(learned)) {
		c.fail(c.Errorf("the data have too few different values for %s", c.Label))
		return make([]float64, size)
	}
	return learned
}

func (e evaluator) special(n *syntax.Node) (value, error) {
	args, err := arguments(n)
	if err != nil {
		return value{}, err
	}
	c := &invocation{evaluator: e, Node: n, args: args}
	var v value
	switch n.Name {
	case "I":
		return e.evaluate(args["x"])
	case "factor", "as.factor", "relevel":
		return c.relevel()
	case "cbind":
		v = numbered([][]float64{c.column("successes"), c.column("failures")})
	case "ifelse":
		v = c.ifelse()
	case "mean", "sd", "median", "scale":
		v = c.scale(c.column("x"))
	case "poly":
		v = c.poly(c.column("x"))
	case "harmonic":
		v = c.harmonic(c.column("x"))
	default:
		v = c.spline(c.column("x"))
	}
	return v, c.err
}

// numbered names columns 1, 2 and so on. As in R, a single column gets no number.
func numbered(columns [][]float64) value {
	v := value{columns: columns}
	for j := 0; j < len(columns) && len(columns) > 1; j++ {
		v.suffixes = append(v.suffixes, strconv.Itoa(j+1))
	}
	return v
}

func (c *invocation) relevel() (value, error) {
	v, err := c.factor(c.args["x"])
	order := c.args["levels"]
	if c.Is("relevel") {
		order = c.args["ref"]
	}
	if err != nil || order == nil {
		return v, err
	}
	levels, err := fixedLevels(order)
	if err != nil {
		return v, err
	}
	if c.Is("relevel") {
		if c.learning && !slices.Contains(v.levels, levels[0]) {
			return v, order.Errorf("%s has no level %q; it has %s", c.args["x"].Label, levels[0], words.Quote(v.levels))
		}
		levels = slices.Concat(levels[:1], slices.DeleteFunc(slices.Clone(v.levels), func(level string) bool { return level == levels[0] }))
	}
	return value{columns: [][]float64{v.recode(levels)}, levels: levels}, nil
}

func (c *invocation) ifelse() value {
	x, yes, no := slices.Clone(c.column("test")), c.column("yes"), c.column("no")
	for i := 0; i < len(x) && c.err == nil; i++ {
		if x[i] == 0 {
			x[i] = no[i]
		} else if !math.IsNaN(x[i]) {
			x[i] = yes[i]
		}
	}
	return numbers(x)
}

func (c *invocation) scale(x []float64) value {
	// option reads center or scale, each of which is TRUE, FALSE or a number.
	option := func(name string, estimate, none float64) float64 {
		switch arg := c.args[name]; {
		case arg == nil || arg.Label == "TRUE":
			return estimate
		case arg.Label == "FALSE":
			return none
		}
		return c.fixed(name, none)[0]
	}
	learned := c.learn(x, 2, func(sorted []float64) []float64 {
		centre, sum := option("center", stat.Mean(sorted, nil), 0), 0.0
		if c.Is("median") {
			centre = quantile(sorted, 0.5)
		}
		for _, x := range sorted {
			sum += (x - centre) * (x - centre)
		}
		return []float64{centre, option("scale", math.Sqrt(sum/float64(max(1, len(sorted)-1))), 1)}
	})
	switch {
	case c.Is("sd"):
		return numbers(slices.Repeat(learned[1:], len(x)))
	case !c.Is("scale"):
		return numbers(slices.Repeat(learned[:1], len(x)))
	case learned[1] == 0:
		c.fail(c.Errorf("%s does not vary, so it cannot be scaled", c.args["x"].Label))
	}
	return numbers(apply(x, func(x float64) float64 { return (x - learned[0]) / learned[1] }))
}

func (c *invocation) poly(x []float64) value {
	degree := c.count("degree", 1)
	if c.fixed("raw", 0)[0] != 0 {
		var powers [][]float64
		for d := range degree {
			powers = append(powers, apply(x, func(x float64) float64 { return math.Pow(x, float64(d+1)) }))
		}
		return numbered(powers)
	}
	return numbered(basis.Orthogonal(x, c.learn(x, 2*degree+1, func(sorted []float64) []float64 {
		if len(slices.Compact(slices.Clone(sorted))) <= degree {
			return nil
		}
		return basis.Recurrence(sorted, degree)
	})))
}

func (c *invocation) harmonic(x []float64) (v value) {
	period := c.fixed("period", 1)[0]
	if period <= 0 {
		c.fail(c.Errorf("the period of harmonic must be positive, as in harmonic(hour, 24)"))
	}
	for k := range c.count("k", 1) {
		frequency := 2 * math.Pi * float64(k+1) / period
		v.columns = append(v.columns, apply(x, func(x float64) float64 { return math.Sin(frequency * x) }),
			apply(x, func(x float64) float64 { return math.Cos(frequency * x) }))
		v.suffixes = append(v.suffixes, "sin"+strconv.Itoa(k+1), "cos"+strconv.Itoa(k+1))
	}
	return v
}

// spline evaluates ns or bs. Without given knots, they stand at evenly spaced quantiles.
func (c *invocation) spline(x []float64) value {
	degree := 1 // for ns, the columns that there are without inner knots
	if c.Is("bs") {
		if degree = 3; c.args["degree"] != nil {
			degree = c.count("degree", 1)
		}
	}
	inner := c.fixed("knots")
	count := len(inner)
	if inner == nil {
		count = c.count("df", degree) - degree
	}
	knots := c.learn(x, min(count, maxBasis)+2, func(sorted []float64) []float64 {
		ends := c.fixed("Boundary.knots", sorted[0], sorted[len(sorted)-1])
		sorted = slices.DeleteFunc(sorted, func(x float64) bool { return x < ends[0] || x > ends[1] })
		for len(inner) < count && len(sorted) > 0 {
			inner = append(inner, quantile(sorted, float64(len(inner)+1)/float64(count+1)))
		}
		slices.Sort(inner)
		return slices.Concat(ends[:1], inner, ends[1:])
	})
	if last := len(knots) - 1; !slices.IsSorted(knots) || knots[0] == knots[1] || knots[last-1] == knots[last] {
		c.fail(c.Errorf("the inner knots of %s do not all lie between its ends (the knots are %.4g); "+
			"use fewer degrees of freedom, or give knots = c(…)", c.Label, knots))
	}
	switch {
	case c.err != nil:
		return value{}
	case c.Is("ns"):
		return numbered(basis.Natural(x, knots))
	}
	return numbered(basis.BSpline(x, knots, degree))
}

// quantile interpolates between sorted values, as R does by default.
func quantile(sorted []float64, level float64) float64 {
	at, share := math.Modf(level * float64(len(sorted)-1))
	low := sorted[int(at)]
	return low + share*(sorted[min(int(at)+1, len(sorted)-1)]-low)
}
