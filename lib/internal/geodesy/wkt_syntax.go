package geodesy

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxNesting is how deeply well-known text may nest. Real definitions reach about eight.
const maxNesting = 32

// node is KEYWORD[value, …, CHILD[…], …]. Its methods accept nil, which has nothing in it.
type node struct {
	keyword  string
	values   []string
	children []*node
}

var errBrokenWKT = errors.New("the well-known text of the coordinate system is cut short or malformed")

// parseNode reads the list that follows a keyword's opening bracket, and returns what is after it.
func parseNode(keyword, text string, depth int) (n *node, rest string, err error) {
	if depth > maxNesting {
		return nil, "", errBrokenWKT
	}
	n = &node{keyword: strings.ToUpper(strings.TrimSpace(keyword))}
	for {
		text = strings.TrimLeft(text, ", \t\r\n")
		end := strings.IndexAny(text, `,[]()"`)
		if end < 0 {
			return nil, "", errBrokenWKT
		}
		word, mark := strings.TrimSpace(text[:end]), text[end]
		text = text[end+1:]
		switch mark {
		case '"':
			var closed bool
			if word, text, closed = strings.Cut(text, `"`); !closed {
				return nil, "", errBrokenWKT
			}
			n.values = append(n.values, word)
		case '[', '(':
			var child *node
			if child, text, err = parseNode(word, text, depth+1); err != nil {
				return nil, "", err
			}
			n.children = append(n.children, child)
		default:
			if word != "" {
				n.values = append(n.values, word)
			}
			if mark != ',' {
				return n, text, nil
			}
		}
	}
}

// all returns the children with any of the keywords.
func (n *node) all(keywords ...string) (found []*node) {
	if n == nil {
		return nil
	}
	for _, child := range n.children {
		if slices.Contains(keywords, child.keyword) {
			found = append(found, child)
		}
	}
	return found
}

// child returns the first child with any of the keywords.
func (n *node) child(keywords ...string) *node {
	if found := n.all(keywords...); len(found) > 0 {
		return found[0]
	}
	return nil
}

// find returns the first node with any of the keywords, at any depth.
func (n *node) find(keywords ...string) *node {
	if n == nil || slices.Contains(keywords, n.keyword) {
		return n
	}
	for _, child := range n.children {
		if found := child.find(keywords...); found != nil {
			return found
		}
	}
	return nil
}

func (n *node) text(i int) string {
	if n == nil || i >= len(n.values) {
		return ""
	}
	return n.values[i]
}

// number returns value i: otherwise if the node is absent, and NaN if the value is no number.
func (n *node) number(i int, otherwise float64) float64 {
	if n == nil {
		return otherwise
	}
	value, err := strconv.ParseFloat(n.text(i), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
