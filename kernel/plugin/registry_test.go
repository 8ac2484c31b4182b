package plugin

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"
)

type custom struct {
	Base
	name      string
	preloaded []string
	magics    []Magic
}

func (c custom) Name() string        { return c.name }
func (c custom) Preloaded() []string { return c.preloaded }
func (c custom) Magics() []Magic     { return c.magics }
func (c custom) Renderers() []Renderer {
	return []Renderer{func(any) (*Output, error) { return &Output{Text: c.name}, nil }}
}

func TestFirstImportablePackageIsKeptWithThoseThatLendTypes(t *testing.T) {
	symbols := func() map[string]reflect.Value { return nil }
	lent, first, second := &Package{Path: "p"}, &Package{Path: "p", Symbols: symbols}, &Package{Path: "p", Symbols: symbols}
	r, err := NewRegistry(New("a", []*Package{lent}), New("b", []*Package{first}), New("c", []*Package{second}))
	if err != nil || !slices.Equal(r.Packages, []*Package{lent, first}) {
		t.Fatalf("got %v, %v", r, err)
	}
}

func TestLaterRendererIsTriedFirst(t *testing.T) {
	r, err := NewRegistry(custom{name: "ours"}, custom{name: "theirs"})
	if err != nil {
		t.Fatal(err)
	}
	if output, _ := r.Renderers[0](nil); output.Text != "theirs" {
		t.Fatalf("got %q", output.Text)
	}
}

func TestClashesAreRefused(t *testing.T) {
	magic := []Magic{{Name: "%m", Run: func(context.Context, string, string) error { return nil }}}
	for want, plugins := range map[string][]Plugin{
		"has this name":   {custom{name: "a"}, custom{name: "a"}},
		"no plugin gives": {custom{name: "a", preloaded: []string{"p"}}},
		"exists already":  {custom{name: "a", magics: magic}, custom{name: "b", magics: magic}},
		"begins with %":   {custom{name: "a", magics: []Magic{{Name: "m"}}}},
	} {
		if _, err := NewRegistry(plugins...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
