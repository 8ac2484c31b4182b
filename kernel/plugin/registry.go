package plugin

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// Registry is what a set of plugins gives, put together.
type Registry struct {
	Packages  []*Package
	Preloaded []string
	// Renderers holds the last plugin's first, so that a plugin can overrule those before it.
	Renderers []Renderer
	Magics    []Magic

	plugins []Plugin
}

// NewRegistry puts plugins together. Two may give the same package, as each brings those that its
// own depend on: the first that can be imported is kept, and so are all that only lend types, since
// each of those declares just the types that its plugin mentions.
func NewRegistry(plugins ...Plugin) (*Registry, error) {
	r := &Registry{}
	for _, p := range plugins {
		if err := r.add(p); err != nil {
			return nil, fmt.Errorf("plugin %q: %w", p.Name(), err)
		}
	}
	return r, nil
}

func (r *Registry) add(p Plugin) error {
	if slices.ContainsFunc(r.plugins, func(other Plugin) bool { return other.Name() == p.Name() }) {
		return fmt.Errorf("another plugin has this name")
	}
	r.plugins = append(r.plugins, p)
	for _, pkg := range p.Packages() {
		if pkg.Symbols == nil || !r.offers(pkg.Path) {
			r.Packages = append(r.Packages, pkg)
		}
	}
	for _, path := range p.Preloaded() {
		if !r.offers(path) {
			return fmt.Errorf("it preloads %q, which no plugin gives", path)
		}
		if !slices.Contains(r.Preloaded, path) {
			r.Preloaded = append(r.Preloaded, path)
		}
	}
	r.Renderers = slices.Concat(p.Renderers(), r.Renderers)
	for _, magic := range p.Magics() {
		if !strings.HasPrefix(magic.Name, "%") || magic.Run == nil {
			return fmt.Errorf("the magic %q needs a name that begins with %% or %%%%, and a Run function", magic.Name)
		}
		if slices.ContainsFunc(r.Magics, func(other Magic) bool { return other.Name == magic.Name }) {
			return fmt.Errorf("the magic %s exists already", magic.Name)
		}
		r.Magics = append(r.Magics, magic)
	}
	return nil
}

func (r *Registry) offers(path string) bool {
	return slices.ContainsFunc(r.Packages, func(pkg *Package) bool { return pkg.Path == path && pkg.Symbols != nil })
}

// Attach tells every plugin its host.
func (r *Registry) Attach(host Host) {
	for _, p := range r.plugins {
		p.Attach(host)
	}
}

// Context lets every plugin add to a cell's ctx.
func (r *Registry) Context(ctx context.Context) context.Context {
	for _, p := range r.plugins {
		ctx = p.Context(ctx)
	}
	return ctx
}
