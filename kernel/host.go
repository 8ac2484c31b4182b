package kernel

import (
	"context"

	"spoor/kernel/cell"
	"spoor/kernel/plugin"
)

// host is the kernel as plugins see it.
type host struct{ k *Kernel }

func (h host) Show(value any) error {
	bundle, err := h.k.render(value)
	if err == nil {
		h.k.out.show(Display{Bundle: bundle})
	}
	return err
}

func (host) Concurrent(f any) bool { return cell.Concurrent(f) }

func (h host) Clear() { h.k.out.clear() }

func (h host) Progress(task string, done, total int64) { h.k.out.bar.report(task, done, total) }

func (h host) Interact(sliders []plugin.Slider, draw func(context.Context, []float64) ([]any, error)) error {
	return h.k.interact(sliders, draw)
}
