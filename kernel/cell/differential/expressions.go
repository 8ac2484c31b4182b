package differential

import (
	"fmt"
	"slices"
	"strings"
)

const (
	closureType = "func(float64) float64"
	sizerType   = "Sizer"
)

var (
	integerTypes = []string{"int", "int", "int8", "uint8", "int16", "uint16", "uint", "int32", "uint32", "int64", "uint64", "State"}
	floatTypes   = []string{"float64", "float64", "float32", "Metres"}
	numberTypes  = slices.Concat(integerTypes, floatTypes)
	scalarTypes  = slices.Concat(numberTypes, []string{"bool", "string", "float64", "int"})
	valueTypes   = slices.Concat(scalarTypes, []string{"complex128", "Point", "Fix", "[3]int"})
	allTypes     = slices.Concat(valueTypes, []string{"[]float64", "[]float64", "map[int]float64", "*Point", closureType, sizerType})
)

func isInteger(t string) bool { return slices.Contains(integerTypes, t) }

func isFloat(t string) bool { return slices.Contains(floatTypes, t) }

// constant returns an untyped constant that fits a number type.
func (g *generator) constant(t string) string {
	if isFloat(t) {
		return g.oneOf("0.1", "2.5", "3", "(3 / 2)", "(7 / 2.0)", "1e-3", "(-1.25)", "half", "math.Pi", "(big >> 38)", "(1 - 2)", "0.75")
	}
	return g.oneOf("1", "2", "3", "7", "100", "(9 / 2)", "2.0", "(big >> 35)", "'a'", "(1 << 3)")
}

// literal returns a value of any type, made of expressions of less depth.
func (g *generator) literal(t string, depth int) string {
	part := func(t string) string {
		if depth == 0 {
			return g.literal(t, 0)
		}
		return g.expression(t, depth-1)
	}
	switch t {
	case "bool":
		return g.oneOf("true", "false")
	case "string":
		return g.oneOf(`"elk"`, `""`, `"τβ"`, `"x,y"`)
	case "complex128":
		return fmt.Sprintf("complex(%s, %s)", part("float64"), part("float64"))
	case "Point":
		return g.oneOf(fmt.Sprintf("Point{%s, %s, %s}", part("float64"), part("float64"), part("int")), "Point{y: "+part("float64")+"}")
	case "*Point":
		return "&" + g.literal("Point", depth)
	case "Fix":
		return fmt.Sprintf("Fix{%s, %s, %s}", part("Point"), part("[3]int"), part("State"))
	case "[3]int":
		return fmt.Sprintf("[3]int{%s, 2: %s}", part("int"), part("int"))
	case "[]float64":
		return fmt.Sprintf("[]float64{%s, %s, %s}", part("float64"), part("float64"), part("float64"))
	case "map[int]float64":
		return fmt.Sprintf("map[int]float64{0: %s, 2: %s}", part("float64"), part("float64"))
	case sizerType:
		return "Sizer(" + part(g.oneOf("Point", "Fix", "Metres", "*Point")) + ")"
	case closureType:
		// It calls no other closure, which could be itself by the time it runs.
		var body string
		outer, calls := g.scope, g.calls
		g.scope, g.calls = slices.DeleteFunc(slices.Clone(outer), func(v variable) bool { return v.typ == closureType }), 0
		g.within(func() { body = part("float64") }, variable{name: "x", typ: "float64"})
		g.scope, g.calls = outer, calls
		return "func(x float64) float64 { return float64(x/2) + " + body + " }"
	}
	return t + "(" + g.constant(t) + ")"
}

// place returns something of type t that can be read, and assigned to if asked, or "".
func (g *generator) place(t string, assignable bool) string {
	var places []string
	for _, v := range g.scope {
		index := func(n string) string { return "[at(" + g.counter() + ", " + n + ")]" }
		isPoint := v.typ == "Point" || v.typ == "*Point" || v.typ == "Fix"
		switch {
		case v.typ == t && !(v.fixed && assignable):
			places = append(places, v.name, v.name)
		case t == "float64" && isPoint:
			places = append(places, v.name+g.oneOf(".X", ".y"))
		case t == "int" && isPoint:
			places = append(places, v.name+".N")
		case t == "float64" && v.typ == "[]float64":
			places = append(places, v.name+index("len("+v.name+")"))
		case t == "float64" && v.typ == "map[int]float64":
			places = append(places, v.name+index("4"))
		case t == "int" && v.typ == "[3]int":
			places = append(places, v.name+index("3"))
		case t == "Point" && v.typ == "*Point":
			places = append(places, "(*"+v.name+")")
		case v.typ == "Fix" && (t == "Point" || t == "[3]int" || t == "State"):
			places = append(places, v.name+map[string]string{"Point": ".Point", "[3]int": ".Tags", "State": ".State"}[t])
		}
	}
	if places == nil {
		return ""
	}
	return g.oneOf(places...)
}

// counter returns an int variable, or a number if there is none.
func (g *generator) counter() string {
	choices := []string{fmt.Sprint(g.IntN(5))}
	for _, v := range g.scope {
		if v.typ == "int" {
			choices = append(choices, v.name)
		}
	}
	return g.oneOf(choices...)
}

// expression returns an expression of type t that has no effects and is not constant, so that the
// compiler cannot reject it for overflow.
func (g *generator) expression(t string, depth int) string {
	if depth <= 0 || g.IntN(6) == 0 {
		if slices.Contains(numberTypes, t) && g.IntN(5) == 0 {
			return g.edge(t)
		}
		if place := g.place(t, false); place != "" {
			return place
		}
		return "[]" + t + "{" + g.literal(t, 0) + "}[0]"
	}
	sub := func(t string) string { return g.expression(t, depth-1) }
	if i := g.IntN(3 * max(len(g.functions), 1)); i < len(g.functions) && g.functions[i].result == t && g.calls > 0 {
		g.calls--
		return fmt.Sprintf("%s(%s, %s)", g.functions[i].name, sub(g.functions[i].first), sub(g.functions[i].second))
	}
	switch {
	case isInteger(t):
		return g.integer(t, sub)
	case isFloat(t):
		return g.float(t, sub)
	case t == "bool":
		return g.boolean(sub)
	case t == "string":
		return g.fill(sub, `fmt.Sprintf("%.6s", «string»+«string»)`, `fmt.Sprint(«State»)`, `string(rune(«uint8»))`, `max(«string», «string»)`)
	case t == "complex128":
		return g.fill(sub, "(«complex128» * «complex128»)", "(«complex128» - 2i)", "(-«complex128» + 1)", "complex(«float64», «float64»)", "(«complex128» / «complex128»)")
	case t == "[]float64" && g.IntN(2) == 0:
		return g.fill(sub, "append(slices.Clip(«[]float64»[:1]), «float64»)", "slices.Clone(«[]float64»)", "«[]float64»[:1:1]")
	case t == closureType && g.IntN(3) == 0:
		return g.fill(sub, "math.Abs", "math.Floor")
	}
	return "(" + g.literal(t, depth) + ")"
}

// fill picks a template, and puts an expression in place of each «type».
func (g *generator) fill(sub func(string) string, templates ...string) string {
	var text strings.Builder
	for i, part := range strings.Split(strings.ReplaceAll(g.oneOf(templates...), "»", "«"), "«") {
		if i%2 == 1 {
			part = sub(part)
		}
		text.WriteString(part)
	}
	return text.String()
}

func (g *generator) integer(t string, sub func(string) string) string {
	x := "«" + t + "»"
	return g.fill(sub,
		"("+x+" "+g.oneOf("+", "-", "*", "&", "|", "^", "&^")+" "+x+")", "("+x+" + "+x+")", "("+x+" * "+x+")",
		"("+x+" "+g.oneOf("+", "-", "*", "/", "%")+" "+g.constant(t)+")", "("+g.constant(t)+" - "+x+")",
		"("+x+" "+g.oneOf("/", "%")+" ("+x+" | 1))", "("+x+" "+g.oneOf("<<", ">>")+" («"+g.oneOf(integerTypes...)+"» & 71))",
		"("+g.oneOf("-", "^")+x+")", g.oneOf("min", "max")+"("+x+", "+x+", 5)",
		t+"(«"+g.oneOf(integerTypes...)+"»)", t+"(whole(«float64»))", t+"(len(«"+g.oneOf("string", "[]float64", "map[int]float64")+"»))",
		t+"(sum(«int», «int»))", "("+x+" "+g.oneOf("<<", ">>")+" "+g.oneOf("1", "7", "31", "63", "64", "«uint8»")+")")
}

func (g *generator) float(t string, sub func(string) string) string {
	x := "«" + t + "»"
	// A conversion rounds, which keeps a compiler from fusing a product with a sum.
	templates := []string{
		"(" + x + " " + g.oneOf("+", "-") + " " + x + ")", t + "(" + x + " * " + x + ")", t + "(" + x + " / " + x + ")",
		t + "(" + x + " " + g.oneOf("+", "-", "*", "/") + " " + g.constant(t) + ")", "(-" + x + ")", g.oneOf("min", "max") + "(" + x + ", " + x + ")",
		t + "(«" + g.oneOf(numberTypes...) + "»)", t + "(math." + g.oneOf("Sqrt", "Abs", "Sin", "Log", "Floor", "Ceil", "Trunc") + "(«float64»))",
		t + "(math." + g.oneOf("Hypot", "Min", "Max") + "(«float64», «float64»))", t + "(«" + g.oneOf("Point", "Fix", "Metres", sizerType) + "».Size())",
		t + "(" + g.oneOf("real", "imag") + "(«complex128»))", t + "(sum(«[]float64»...))", t + "(slices.Max(«[]float64»))",
	}
	if g.calls > 0 {
		templates = append(templates, t+"(«"+closureType+"»(«float64»))")
	}
	return g.fill(sub, templates...)
}

func (g *generator) boolean(sub func(string) string) string {
	number, value := "«"+g.oneOf(numberTypes...)+"»", "«"+g.oneOf(valueTypes...)+"»"
	order := "(" + number + " " + g.oneOf("<", "<=", ">", ">=") + " " + number + ")"
	return g.fill(sub, order, order, "("+value+" "+g.oneOf("==", "!=")+" "+value+")", "(«bool» && «bool»)", "(«bool» || «bool»)",
		"(!«bool»)", "math.IsNaN(«float64»)", "(«string» "+g.oneOf("<", "<=", ">", ">=")+" «string»)", "(any("+value+") == any("+value+"))")
}
