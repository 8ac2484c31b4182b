// Package gonum is the plugin that gives cells gonum's numerics and plots.
package gonum

import (
	"bytes"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"spoor/kernel/internal/weigh"
	"spoor/kernel/plugin"
	"spoor/kernel/plugins/gonum/generated"
)

// A plot's size in CSS pixels. It is drawn at twice that, to be sharp on dense screens.
const (
	plotWidth, plotHeight = 576, 384
	pixelsPerInch         = 96
)

// Plugin returns the plugin.
func Plugin() plugin.Plugin { return numerics{} }

type numerics struct{ plugin.Base }

func (numerics) Name() string                 { return "gonum" }
func (numerics) Renderers() []plugin.Renderer { return []plugin.Renderer{renderPlot} }

func (numerics) Packages() []*plugin.Package {
	packages := generated.Packages()
	for _, p := range packages {
		p.Allocations = map[string]weigh.Measure{}
		for name, measure := range allocations {
			if strings.HasPrefix(strings.TrimPrefix(name, "(*"), p.Path+".") {
				p.Allocations[name] = measure
			}
		}
	}
	return packages
}

func renderPlot(value any) (*plugin.Output, error) {
	p, ok := value.(*plot.Plot)
	if !ok {
		return nil, nil
	}
	const pixel = vg.Inch / pixelsPerInch
	canvas := vgimg.NewWith(vgimg.UseWH(plotWidth*pixel, plotHeight*pixel), vgimg.UseDPI(2*pixelsPerInch))
	const margin = 6 * pixel
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&png); err != nil {
		return nil, err
	}
	text := strings.TrimSuffix("Plot: "+p.Title.Text, ": ")
	return &plugin.Output{Text: text, PNG: png.Bytes(), Width: plotWidth, Height: plotHeight}, nil
}
