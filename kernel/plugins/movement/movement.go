// Package movement is the plugin that makes the kernel one for animal movement: it preloads lib
// and display, shows their values as pictures, and draws lib's progress.
package movement

import (
	"context"
	"encoding/base64"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"

	"spoor/display"
	"spoor/internal/concurrent"
	"spoor/kernel/plugin"
	"spoor/kernel/plugins/movement/generated"
	"spoor/lib"
)

const libPath = "spoor/lib"

// Plugin returns the plugin.
func Plugin() plugin.Plugin { return &movement{} }

type movement struct {
	plugin.Base
	host plugin.Host
	cell atomic.Pointer[context.Context] // the running cell's ctx
}

func (*movement) Name() string                 { return "movement" }
func (*movement) Preloaded() []string          { return []string{libPath, "spoor/display"} }
func (*movement) Renderers() []plugin.Renderer { return []plugin.Renderer{renderFigure} }

func (m *movement) Attach(host plugin.Host) {
	m.host = host
	display.Attach(screen{host})
	if inspector, ok := host.(plugin.Inspector); ok {
		concurrent.SetJudge(inspector.Concurrent)
	}
}

func (m *movement) Context(ctx context.Context) context.Context {
	ctx = lib.WithProgress(ctx, m.host.Progress)
	m.cell.Store(&ctx)
	return ctx
}

// Packages makes lib and display strict. It also lends the cell's ctx to lib.ReadTracks, which takes
// none, so that reading a large file has a progress bar and can be stopped.
func (m *movement) Packages() []*plugin.Package {
	packages := generated.Packages()
	for _, p := range packages {
		p.Strict = slices.Contains(m.Preloaded(), p.Path)
	}
	i := slices.IndexFunc(packages, func(p *plugin.Package) bool { return p.Path == libPath })
	plain, adapted := packages[i], *packages[i]
	adapted.Symbols = func() map[string]reflect.Value {
		symbols := maps.Clone(plain.Symbols())
		symbols["ReadTracks"] = reflect.ValueOf(func(path string, options ...lib.ReadOptions) (lib.Tracks, error) {
			return lib.ReadTrackFiles(*m.cell.Load(), []string{path}, options...)
		})
		return symbols
	}
	packages[i] = &adapted
	return packages
}

// renderFigure sends the PNG alone: every viewer shows it, and an SVG of many fixes is large.
func renderFigure(value any) (*plugin.Output, error) {
	figure, ok := value.(*display.Figure)
	if !ok {
		if figure, ok = display.Of(value); !ok {
			return nil, nil
		}
	}
	png, err := figure.PNG()
	if err != nil {
		return nil, err
	}
	width, height := figure.Size()
	output := &plugin.Output{PNG: png, Width: width, Height: height}
	image := func(alt string) string {
		return fmt.Sprintf(`<img alt="%s" width="%d" style="max-width:100%%" src="data:image/png;base64,%s">`, alt, width, base64.StdEncoding.EncodeToString(png))
	}
	switch v := value.(type) { // the tables of these are as much the result as their pictures
	case *lib.Diagnosis:
		output.HTML = image("What the checks found") + v.HTML()
	case *lib.RSFFit:
		output.HTML = v.HTML() + image("The suitability map")
	}
	return output, nil
}

// screen is the kernel as package display sees it.
type screen struct{ host plugin.Host }

// Fail panics, which ends the cell at the line that called display.
func (screen) Fail(err error) { panic(err) }

func (s screen) Clear() { s.host.Clear() }

func (s screen) Show(value any) {
	if err := s.host.Show(value); err != nil {
		s.Fail(err)
	}
}

func (s screen) Interact(sliders []display.Slider, draw func(context.Context, []float64) ([]any, error)) {
	var plain []plugin.Slider
	for _, slider := range sliders {
		plain = append(plain, plugin.Slider{
			Name: slider.Name, Min: slider.Min, Max: slider.Max, Value: slider.Value,
			Step: slider.Step, Log: slider.Log, Format: slider.Unit.Format,
		})
	}
	if err := s.host.Interact(plain, draw); err != nil {
		s.Fail(err)
	}
}
