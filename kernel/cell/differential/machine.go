package differential

import "strings"

// machinePrelude declares what strains machine code: the edges of the number types, memory of every
// layout, and calls of every kind.
const machinePrelude = `
var edges = []int64{0, -1, 1, 63, 64, 65, 127, 128, -128, 255, 256, 4095, 4096, 32767, -32768, 65535,
	math.MaxInt32, math.MinInt32, math.MaxUint32, 1<<53 + 1, 1<<62 + 1<<38 + 1, math.MaxInt64, math.MinInt64}
var odd = []float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, math.MaxFloat64, -0.5, -1, 127.5, 128, -128.5, 255.9,
	256, 65536, 1 << 31, -1<<31 - 1, 1 << 32, 16777217, 1 << 63, -1 << 63, 1 << 64, 1e39}
type Mixed struct{ A int8; B float32; _ int16; C uint16; D bool; E [2]uint32; F struct{}; G complex64 }
type Bulky struct{ N [40]int16; Last Point; Xs []float64 }
type Node struct{ Value float64; Next *Node; Rows [2][]float64 }
type Handle struct{ *Point }
func (n *Node) Size() float64 {
	if n == nil {
		return 0
	}
	return n.Value - n.Next.Size()
}
func turn(m Mixed, k int) (Mixed, int8) { m.E[k&1] += uint32(m.C); m.A--; m.D = !m.D; return m, m.A }
func fill(b Bulky, k int) Bulky { b.N[at(k, 40)]++; b.Last.N += k; return b }
func descend(n int, x float64, xs []float64) (float64, []float64) {
	if n <= 0 {
		return xs[0], xs
	}
	y, ys := descend(n-1, x/2, xs)
	return x - y, ys
}
func guarded(xs []float64, i int) (x float64, failed bool) {
	defer func() { failed = recover() != nil }()
	x = 7
	return xs[i], false
}
`

// edge returns a number at an edge of its type, or one that converts to it in a way that is special.
func (g *generator) edge(t string) string {
	table := g.oneOf("edges", "odd")
	if isInteger(t) && g.IntN(2) == 0 {
		table = "edges"
	}
	return t + "(" + table + "[at(" + g.counter() + "+" + g.oneOf("0", "5", "10", "14", "18") + ", 23)])"
}

// exercises are statements that leave a float64 in z, and change nothing else that is outside them.
// The type ¤ is any number type.
var exercises = []string{
	"var a [2][3]¤\nfor j := range 5 { a[j&1][at(j+«int», 3)] += «¤» }\nb := a\nb[1][2]--\nfor j, row := range b { z += float64(row[j]) - float64(a[1][2]) }",
	"xs := []¤{«¤», «¤», 3, 4}\nys := xs[1:3]\nys[0]++\nys = append(ys, «¤»)\nys = append(ys, ys[0], 9)\nys[1]--\nfor _, x := range append(xs[:2:2], ys...) { z = float64(z/2) + float64(x) }\nz += float64(xs[3])",
	"rows := make([][]¤, 3)\nfor j := range rows { rows[j] = make([]¤, j+1); rows[j][j] = «¤» }\nrows[0], rows[2] = rows[2], rows[1]\nrows[2][1]++\nz = float64(rows[1][1]) + float64(rows[0][2]) + float64(cap(rows[0][1:]))",
	"m := Mixed{A: «int8», B: «float32», C: «uint16», D: «bool», G: complex(«float32», 1)}\nms := []Mixed{m, {}, m}\nvar a int8\nms[1], a = turn(ms[2], «int»)\nms[0].G = -ms[1].G - 2\nif ms[1].D != m.D && ms[0] != m { z = float64(a) + float64(ms[1].B) + float64(ms[1].E[0]-ms[1].E[1]) + float64(real(ms[0].G)) }",
	"b := Bulky{Last: «Point», Xs: «[]float64»}\nc := fill(fill(b, «int»), 3)\nb.N[3] = «int16»\nfor j, n := range c.N { c.N[39-j] = 5; z += float64(n) }\nz += float64(fill(b, 3).N[at(«int», 4)]) + c.Last.Size() + fill(c, 1).Xs[0]",
	"var head *Node\nfor j := range 4 { head = &Node{Value: «float64», Next: head}; head.Rows[j&1] = []float64{float64(j)} }\nhead.Next, head.Next.Next = head.Next.Next, nil\nfor n := *head; n.Next != nil; n = *n.Next { z += float64(len(n.Rows[at(«int», 2)])) }\nz += head.Size()",
	"x, y := «¤», «¤»\np, q := &x, &y\nif «bool» { q = p }\n*p += 3\n*q, *p = *p-*q, *q\nz = float64(x) - float64(y)",
	"ps := []Point{«Point», «Point»}\np := &ps[at(«int», 2)]\nfor _, s := range []Sizer{p, ps[0], Handle{p}, &Node{Value: 2}, Metres(«float64»), &Fix{Point: *p}} { p.Move(1); z += s.Size() }",
	"x, xs := descend(at(«int», 7)*at(«int», 400), «float64», []float64{«float64», 2})\nz = x + xs[1]",
	"x, failed := guarded(«[]float64», «int»)\nif z = x; failed { z = -z }",
	"total := «¤»\nvar add func(n int) ¤\nadd = func(n int) ¤ { if total++; n == 0 { return total }; x := add(n - 1); return x + ¤(n) }\nx := add(at(«int», 30))\nz = float64(x - total)",
	"a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u := «¤», «¤», «¤», ¤(1), ¤(2), ¤(3), ¤(4), ¤(5), ¤(6), ¤(7), ¤(8), ¤(9), ¤(10), ¤(11), ¤(12), ¤(13), ¤(14), ¤(15), ¤(16), ¤(17), ¤(18)\n" +
		"for w := range at(«int», 3) * 1500 { a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u = b, c-a, d, e, f+u, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, a; if w%700 == 1 { z += math.Cbrt(float64(k)) } }\n" +
		"z += float64(a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q + r + s + t + u)",
	"x, sign := math.Lgamma(«float64»)\nfraction, power := math.Frexp(x)\nif math.IsNaN(x) || math.Signbit(fraction) { z = 1 } else { z = math.Ldexp(fraction, power*sign) + float64(math.Float32bits(float32(x))) }",
	"s, n := «string»+\"zebra\", 0\nagain:\nif n < len(s) { z += float64(s[n]) + float64(len(s[n:])); n += 2; goto again }",
}

// exercise prints what one of the exercises gives, or its panic. In a function it assigns that instead.
func (g *generator) exercise() {
	t, outer := g.oneOf(numberTypes...), g.scope
	g.scope = nil
	for _, v := range outer { // a function's a, b and r are hidden there
		if len(v.name) > 1 {
			g.scope = append(g.scope, v)
		}
	}
	body := g.fill(func(t string) string { return g.expression(t, 1) }, strings.ReplaceAll(g.oneOf(exercises...), "¤", t))
	g.scope = outer
	if g.result == "" {
		g.line("func() {\ndefer func() { fmt.Println(recover()) }()\nvar z float64\n%s\nfmt.Println(z)\n}()", body)
	} else if place := g.place("float64", true); place != "" {
		g.line("{\nz := func() (z float64) {\n%s\nreturn\n}()\n%s = z\n}", body, place)
	}
}
