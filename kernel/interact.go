package kernel

import (
	"context"
	"crypto/rand"
	"math"
	"slices"
	"strings"

	"spoor/kernel/plugin"
)

// livePanels is how many sets of sliders stay live. Each keeps its function's data in memory, and
// running a cell again leaves the old set behind.
const livePanels = 50

// panel is a set of sliders and the outputs that follow them: the values shown, and a caption. Those
// are ordinary outputs that are updated in place, so a saved notebook holds the last frame.
//
// Only the page that ran the cell can update its outputs. Once another page asks for the sliders, as
// a reloaded one does, each frame also goes into a widget, which covers the outputs.
type panel struct {
	*Kernel
	sliders []plugin.Slider
	draw    func(context.Context, []float64) ([]any, error)
	owner   string   // the ID of the front end that ran the cell
	class   string   // of the box around the widgets, in CSS
	outputs []string // their display IDs
	shown   []Bundle // what they hold

	models     []*model
	box, style *model // around the widgets, and their style sheet
	copy       *model // of the frame; it joins the box when the copying begins
	copying    bool
}

func (k *Kernel) interact(sliders []plugin.Slider, draw func(context.Context, []float64) ([]any, error)) error {
	ctx, frontend := k.running()
	p := &panel{Kernel: k, sliders: slices.Clone(sliders), draw: draw, owner: frontend, class: "spoor-" + rand.Text()}
	bundles, err := p.frame(ctx)
	if err != nil {
		return err
	}
	p.shown = append(bundles, p.caption())
	k.closePanels(livePanels - 1)
	k.out.show(Display{Bundle: p.build()})
	for _, bundle := range p.shown {
		id := rand.Text()
		p.outputs = append(p.outputs, id)
		k.out.show(Display{bundle, Transient{id}})
	}

	k.widgets.mu.Lock()
	defer k.widgets.mu.Unlock()
	if k.widgets.models == nil {
		k.widgets.models = map[string]*model{}
	}
	for _, m := range p.models {
		k.widgets.models[m.id] = m
	}
	k.widgets.panels = append(k.widgets.panels, p)
	return nil
}

// closePanels closes all but the newest few.
func (k *Kernel) closePanels(keep int) {
	k.widgets.mu.Lock()
	defer k.widgets.mu.Unlock()
	old := max(0, len(k.widgets.panels)-keep)
	for _, p := range k.widgets.panels[:old] {
		for _, m := range slices.Backward(p.models) {
			delete(k.widgets.models, m.id)
			k.out.signal(commClose(m.id))
		}
	}
	k.widgets.panels = slices.Delete(k.widgets.panels, 0, old)
}

// build opens the models, with a label beside each slider that gives its value, and returns the
// output that shows them.
func (p *panel) build() Bundle {
	var children, names []string
	open := func(name string, state object) *model {
		m := p.openModel(name, state)
		p.models, children = append(p.models, m), append(children, m.reference())
		return m
	}
	for i, s := range p.sliders {
		kind := "FloatSlider"
		state := object{
			"description": s.Name, "min": s.Min, "max": s.Max, "step": s.Step, "value": s.Value,
			"readout": false, "continuous_update": true,
		}
		if s.Log {
			kind, state["base"], state["min"], state["max"] = "FloatLogSlider", 10, math.Log10(s.Min), math.Log10(s.Max)
		}
		slider, label := open(kind, state), open("Label", object{"value": s.Format(s.Value)})
		slider.moved = func(ctx context.Context, value float64) {
			p.sliders[i].Value = min(max(value, s.Min), s.Max)
			p.set(label, "update", "value", s.Format(p.sliders[i].Value))
			p.redraw(ctx)
		}
		names = append(names, s.Name)
	}
	p.style = open("HTML", object{"value": p.styleSheet()})
	p.box = open("VBox", object{"children": children, "_dom_classes": []string{p.class}})
	p.copy = open("Output", object{"outputs": []object{}})
	bundle := textBundle("Sliders: " + strings.Join(names, ", "))
	bundle.Data[WidgetMIME] = object{"model_id": p.box.id, "version_major": 2, "version_minor": 0}
	return bundle
}

// styleSheet lines the sliders up beside their whole names, and hides the caption. It is part of the
// widgets, so wherever those are missing or have lost their kernel, the caption shows.
func (p *panel) styleSheet() string {
	var hidden []string
	output := ".jp-OutputArea-child:has(.BOX:not(.jupyter-widgets-disconnected))"
	for i := range p.shown {
		if output += " + *"; p.copying || i == len(p.shown)-1 {
			hidden = append(hidden, output)
		}
	}
	return strings.ReplaceAll(`<style>
.BOX.widget-vbox { display: grid; grid-template-columns: fit-content(40%) minmax(6em, 24em) minmax(8em, 1fr); align-items: center }
.BOX > .widget-slider { display: contents }
.BOX > .widget-slider > .widget-label { width: auto; white-space: normal; overflow-wrap: anywhere }
.BOX > .widget-output, .BOX > .widget-html { grid-column: 1 / -1; margin: 0 }
.BOX.widget-vbox.jupyter-widgets-disconnected { display: none }
`+strings.Join(hidden, ", ")+` { display: none }
</style>`, "BOX", p.class)
}

// caption gives the values that drew the frame, and says how to get sliders that work.
func (p *panel) caption() Bundle {
	var values []string
	for _, s := range p.sliders {
		values = append(values, s.Name+" = "+s.Format(s.Value))
	}
	return textBundle("Shown for " + strings.Join(values, ", ") + ".\n" +
		"If the sliders are missing or do nothing, run this cell again in Jupyter.\nIf another cell is running, wait for it to end.")
}

// showTo makes the panel work in a front end that asks for its widgets.
func (p *panel) showTo(frontend string) {
	if frontend == p.owner || p.copying {
		return
	}
	p.copying = true
	p.copyFrame()
	p.set(p.box, "update", "children", slices.Concat(p.box.state["children"].([]string), []string{p.copy.reference()}))
	p.set(p.style, "update", "value", p.styleSheet()+
		"<small>After a page reload, the notebook saves the earlier picture until you run this cell again.</small>")
}

func (p *panel) copyFrame() {
	var outputs []object
	for _, bundle := range p.shown[:len(p.shown)-1] {
		outputs = append(outputs, object{"output_type": "display_data", "data": bundle.Data, "metadata": bundle.Metadata})
	}
	p.set(p.copy, "update", "outputs", outputs)
}

// frame renders what the function returns for the sliders' values. There is at least one bundle.
func (p *panel) frame(ctx context.Context) ([]Bundle, error) {
	var values []float64
	for _, s := range p.sliders {
		values = append(values, s.Value)
	}
	shown, err := p.draw(ctx, values)
	if err != nil {
		return nil, err
	}
	return p.renderAll(shown)
}

// redraw replaces the outputs. An error takes their place, so that a stale picture is never left
// beside new values.
func (p *panel) redraw(ctx context.Context) {
	frames := make(chan []Bundle, 1)
	err := p.guarded(ctx, func() error {
		bundles, err := p.frame(ctx)
		frames <- bundles
		return err
	})
	var bundles []Bundle
	if failure := failureOf(ctx, err); failure != nil {
		bundles = []Bundle{textBundle(strings.Join(failure.Traceback, "\n"))}
	} else if bundles = <-frames; len(bundles) >= len(p.outputs) {
		bundles = []Bundle{textBundle("Error: the function returned more values to show than it did at first; return the same number each time")}
	}
	for len(bundles) < len(p.outputs)-1 {
		bundles = append(bundles, emptyBundle())
	}
	p.shown = append(bundles, p.caption())
	for i, id := range p.outputs {
		p.out.signal(Update{p.shown[i], Transient{id}})
	}
	if p.copying {
		p.copyFrame()
	}
}
