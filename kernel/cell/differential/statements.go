package differential

import "slices"

func (g *generator) statement(depth int) {
	simple := []func(){g.define, g.define, g.assign, g.assign, g.update, g.update, g.assignTuple, g.mutate, g.leave, g.exercise}
	if g.result == "" {
		simple = append(simple, g.print, g.visit, g.provoke, g.provoke, g.exercise)
	}
	compound := []func(int){g.conditional, g.loop, g.loop, g.choose, g.chooseType, g.capture, g.deferring}
	if i := g.IntN(len(simple) + len(compound)); i >= len(simple) && depth > 0 {
		compound[i-len(simple)](depth)
	} else {
		simple[i%len(simple)]()
	}
}

func (g *generator) define() {
	t, name := g.oneOf(allTypes...), g.newName("v")
	switch m := g.place("map[int]float64", false); {
	case m != "" && g.IntN(4) == 0:
		t = "float64"
		g.line("%s, ok%[1]s := %s[%s]; _ = ok%[1]s", name, m, g.counter())
		g.scope = append(g.scope, variable{name: "ok" + name, typ: "bool"})
	case slices.Contains(valueTypes, t) && g.IntN(4) == 0:
		g.line("var %s %s", name, t)
	default:
		g.line(g.oneOf("%s := %[3]s", "var %s %s = %s"), name, t, g.expression(t, 3))
	}
	g.line("_ = %s", name)
	g.scope = append(g.scope, variable{name: name, typ: t})
}

// target returns something to assign to, of one of these types. There may be none.
func (g *generator) target(types []string) (place, t string) {
	for try := 0; try < 8 && place == ""; try++ {
		t = g.oneOf(types...)
		place = g.place(t, true)
	}
	return place, t
}

func (g *generator) assign() {
	if place, t := g.target(allTypes); place != "" {
		g.line("%s = %s", place, g.expression(t, 3))
	}
}

func (g *generator) update() {
	switch place, t := g.target(numberTypes); {
	case place == "":
	case g.IntN(4) == 0:
		g.line("%s%s", place, g.oneOf("++", "--"))
	case g.IntN(3) == 0:
		g.line("%s %s %s", place, g.oneOf("+=", "-=", "/="), g.constant(t))
	case isInteger(t):
		g.line("%s %s %s", place, g.oneOf("+=", "-=", "*=", "^=", "&^="), g.expression(t, 2))
	default:
		g.line("%s %s %s", place, g.oneOf("+=", "-=", "/="), g.expression(t, 2))
	}
}

func (g *generator) assignTuple() {
	a, t := g.target(valueTypes)
	b, u := g.target(valueTypes)
	switch other := g.place(t, true); {
	case a == "" || b == "":
	case g.IntN(3) == 0:
		g.line("%s, %s = %[2]s, %[1]s", a, other)
	case g.IntN(2) == 0:
		g.line("%s, %s = swap(%s, %s)", a, b, g.expression(u, 2), g.expression(t, 2))
	default:
		g.line("%s, %s = %s, %s", a, b, g.expression(t, 2), g.expression(u, 2))
	}
}

// mutate changes a value through a method, a pointer or a built-in function.
func (g *generator) mutate() {
	x := g.expression("float64", 1)
	switch place, t := g.target([]string{"Point", "*Point", "Fix", "[]float64", "map[int]float64"}); {
	case place == "":
	case t == "[]float64":
		g.line(g.oneOf("%s = append(slices.Clip(%[1]s[:1]), %s, 1)", "copy(%s[1:], %[1]s); _ = %s", "slices.Reverse(%s); _ = %s",
			"slices.Sort(%s); _ = %s"), place, x)
	case t == "map[int]float64":
		g.line("delete(%s, %s)", place, g.counter())
	case t == "Point":
		g.line("{ p := &%s; size := p.Size; %[1]s = Point{p.y, p.X, 1}; p.Move(%s); p.y += size() }", place, x)
	default:
		g.line(g.oneOf("%s.Move(%s)", "{ move := %s.Move; move(%s); move(1) }"), place, x)
	}
}

func (g *generator) leave() {
	if len(g.labels) > 0 {
		g.line("if %s { %s %s }", g.expression("bool", 2), g.oneOf("break", "continue"), g.oneOf(append([]string{""}, g.labels...)...))
	} else if g.result != "" && g.result != "closed" {
		g.line("if %s { return %s }", g.expression("bool", 2), g.oneOf("", g.expression(g.result, 2)))
	}
}

func (g *generator) print() {
	g.line("fmt.Println(%s, %s)", g.expression(g.oneOf(valueTypes...), 3), g.expression(g.oneOf(valueTypes...), 3))
}

// visit reads a variable in a statement that also calls a function that changes it.
func (g *generator) visit() {
	g.line(g.oneOf("visits += visit(%s)", "fmt.Println(visits, visit(%s), visits)", "visits = visits*2%%97 - visit(%s)",
		"fmt.Println([]int{visits, visit(%s)}, Point{N: visits})"), g.counter())
}

// provoke prints the error of something that may panic.
func (g *generator) provoke() {
	sub := func(t string) string { return g.expression(t, 1) }
	g.line("func() {\ndefer func() { fmt.Println(recover()) }()\nfmt.Println(%s)\n}()", g.fill(sub,
		"«[]float64»[«int»]", "«[3]int»[«int8»]", "slices.Clip(«[]float64»)[«int»:]", "«string»[:«int»]", "«int» / («int» & 1)",
		"«int» << «int8»", "«Sizer».(Point)", "any(«float64»).(Sizer)", "[2]float64(«[]float64»)",
		"«[]float64»[«uint64»]", "slices.Clip(«[]float64»)[«int8»:«uint8»:«int»]", "«string»[«uint64»:«int»]", "«string»[«int16»]", "(&[3]int{})[«int»:«uint32»]",
		"«int8» % «int8»", "«int64» / «int64»", "«uint64» % «uint64»", "«uint16» >> «int64»", "«int32» >> «uint64»", "«uint8» << «uint»",
		"[]*Point{nil, «*Point»}[«int»&1].y", "[]Sizer{nil, (*Point)(nil), «Sizer»}[at(«int», 3)].Size()",
		"[]func(float64) float64{nil, math.Sqrt}[«int»&1](2)", "fmt.Sprint(descend(at(«int», 90), 1, «[]float64»[:«int»&1]))"))
}

func (g *generator) conditional(depth int) {
	t, name := g.oneOf(numberTypes...), g.newName("v")
	g.line("if %s := %s; %[1]s > %s {", name, g.expression(t, 2), g.expression(t, 1))
	g.block(depth, variable{name: name, typ: t})
	g.line("} else if %s {", g.expression("bool", 3))
	g.block(depth, variable{name: name, typ: t})
	g.line("}")
}

func (g *generator) loop(depth int) {
	label, i, x := g.newName("loop"), g.newName("i"), g.newName("v")
	scope := []variable{{i, "int", true}}
	g.line("%s:", label)
	switch g.IntN(7) {
	case 0:
		g.line("for %s := range %d {", i, g.IntN(4))
	case 1:
		g.line("for %s := range upTo(%d) {", i, g.IntN(4))
	case 2:
		sequence := g.oneOf("[]float64", "[3]int", "string")
		g.line("for %s, %s := range %s {", i, x, g.expression(sequence, 1))
		scope = append(scope, variable{name: x, typ: map[string]string{"[]float64": "float64", "[3]int": "int", "string": "int32"}[sequence]})
	case 3:
		g.line("for %s := 0; ; {\nif %[1]s++; %[1]s > 2 { break }", i)
	default:
		g.line("for %s, %s := 0, 1.0; %[1]s < 3; %[1]s, %[2]s = %[1]s+1, float64(%[2]s/2) {", i, x)
		scope = append(scope, variable{name: x, typ: "float64"})
	}
	g.line("if %s < 0 { continue %s }", i, label)
	g.labels = append(g.labels, label)
	g.block(depth, scope...)
	g.labels = g.labels[:len(g.labels)-1]
	g.line("}")
}

func (g *generator) choose(depth int) {
	cases := []string{"case 0, 2:", "case 1:", "case " + g.expression("int", 1) + ":", "default:"}
	if g.IntN(2) == 0 {
		g.line("switch k := %s; k %% 4 {", g.expression("int", 2))
	} else {
		g.line("switch {")
		cases = []string{"case " + g.expression("bool", 2) + ", " + g.expression("bool", 1) + ":", "case " + g.expression("bool", 2) + ":", "default:"}
	}
	g.Shuffle(len(cases), func(i, j int) { cases[i], cases[j] = cases[j], cases[i] })
	for i, clause := range cases {
		g.line("%s", clause)
		g.block(depth - 1)
		if i < len(cases)-1 && g.IntN(4) == 0 {
			g.line("fallthrough")
		}
	}
	g.line("}")
}

func (g *generator) chooseType(depth int) {
	name, kinds := g.newName("v"), []string{"Metres", "float64", "State", "uint8", "*Point", sizerType}
	g.line("switch %s := any(%s).(type) {", name, g.expression(g.oneOf(append(kinds, "Fix", "int")...), 2))
	for _, i := range g.Perm(len(kinds))[:3] {
		g.line("case %s:", kinds[i])
		g.block(depth-1, variable{name: name, typ: kinds[i]})
	}
	g.line("}")
}

// inClosure generates a block that cannot jump out of itself.
func (g *generator) inClosure(depth int, more ...variable) {
	labels, result := g.labels, g.result
	if g.labels = nil; result != "" {
		g.result = "closed"
	}
	g.block(depth, more...)
	g.labels, g.result = labels, result
}

// capture makes closures over a loop's variable, and calls them after the loop.
func (g *generator) capture(depth int) {
	i := g.newName("i")
	g.line("{\nvar later []func()\nfor %s := 0; %[1]s < 2; %[1]s++ {\nlater = append(later, func() {", i)
	g.inClosure(depth-1, variable{i, "int", true})
	g.line("})\n}\nfor _, call := range later { call() }\n}")
}

func (g *generator) deferring(depth int) {
	t, name := g.oneOf(valueTypes...), g.newName("v")
	g.line("func() {\ndefer func(%s %s) {", name, t)
	g.inClosure(depth-1, variable{name: name, typ: t})
	g.line("}(%s)", g.expression(t, 1))
	g.inClosure(depth)
	g.line("}()")
}
