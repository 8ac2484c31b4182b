package shape

import "math"

// vector is a point in space, in metres. A point on a plane has 0 as its third coordinate.
type vector [3]float64

func (v vector) minus(w vector) vector { return vector{v[0] - w[0], v[1] - w[1], v[2] - w[2]} }
func (v vector) dot(w vector) float64  { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }
func (v vector) norm() float64         { return math.Sqrt(v.dot(v)) }

func (v vector) cross(w vector) vector {
	return vector{v[1]*w[2] - v[2]*w[1], v[2]*w[0] - v[0]*w[2], v[0]*w[1] - v[1]*w[0]}
}

type box struct{ low, high vector }

var nothing = box{vector{math.Inf(1), math.Inf(1), math.Inf(1)}, vector{math.Inf(-1), math.Inf(-1), math.Inf(-1)}}

func boxOf(path []Point) box {
	low, high := Ring(path).Bounds()
	return box{vector{low.X, low.Y}, vector{high.X, high.Y}}
}

func (b *box) join(c box) {
	for k := range 3 {
		if c.low[k] < b.low[k] {
			b.low[k] = c.low[k]
		}
		if c.high[k] > b.high[k] {
			b.high[k] = c.high[k]
		}
	}
}

func (b *box) meets(c *box) bool {
	return b.low[0] <= c.high[0] && c.low[0] <= b.high[0] && b.low[1] <= c.high[1] && c.low[1] <= b.high[1] && b.low[2] <= c.high[2] && c.low[2] <= b.high[2]
}

// gap returns four times the squared distance to a point. It has no branches, which could not be predicted.
func (b *box) gap(p *vector) float64 {
	l0, l1, l2 := b.low[0]-p[0], b.low[1]-p[1], b.low[2]-p[2]
	h0, h1, h2 := p[0]-b.high[0], p[1]-b.high[1], p[2]-b.high[2]
	x, y, z := (l0+math.Abs(l0))+(h0+math.Abs(h0)), (l1+math.Abs(l1))+(h1+math.Abs(h1)), (l2+math.Abs(l2))+(h2+math.Abs(h2))
	return x*x + y*y + z*z
}

// tree is a hierarchy of boxes. Its root is its first node, and a node's first child follows it.
type tree []node

type node struct {
	box
	second, item int32 // the second child, or 0 in a leaf, which holds an item
}

func newTree(boxes []box) tree {
	items := make([]int32, len(boxes))
	for i := range items {
		items[i] = int32(i)
	}
	t := make(tree, 0, 2*len(boxes))
	if len(items) > 0 {
		t.grow(boxes, items, 0)
	}
	return t
}

// grow adds the subtree of some items, which it divides at the middle of their centres' longest side.
func (t *tree) grow(boxes []box, items []int32, depth int) box {
	const deepest = 48 // below this, halving the list keeps the tree shallow
	at := len(*t)
	*t = append(*t, node{box: boxes[items[0]], item: items[0]})
	if len(items) == 1 {
		return boxes[items[0]]
	}
	centres := nothing
	for _, i := range items {
		b := &boxes[i]
		c := vector{b.low[0] + b.high[0], b.low[1] + b.high[1], b.low[2] + b.high[2]}
		centres.join(box{c, c})
	}
	size, axis, half := centres.high.minus(centres.low), 0, 0
	for k := range size {
		if size[k] > size[axis] {
			axis = k
		}
	}
	for k, i := range items {
		if boxes[i].low[axis]+boxes[i].high[axis] < centres.low[axis]+size[axis]/2 {
			items[k], items[half] = items[half], i
			half++
		}
	}
	if half == 0 || half == len(items) || depth > deepest {
		half = len(items) / 2
	}
	whole := t.grow(boxes, items[:half], depth+1)
	second := len(*t)
	whole.join(t.grow(boxes, items[half:], depth+1))
	(*t)[at] = node{box: whole, second: int32(second)}
	return whole
}

// search visits the items under a node whose boxes meet b.
func (t tree) search(at int32, b *box, visit func(item int32)) {
	for int(at) < len(t) && t[at].meets(b) {
		if t[at].second == 0 {
			visit(t[at].item)
			return
		}
		t.search(at+1, b, visit)
		at = t[at].second
	}
}
