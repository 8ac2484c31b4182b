package batch

import (
	"strings"
	"sync"

	"spoor/kernel"
	"spoor/kernel/wire"
)

// recorder does with the kernel's messages what a front end does.
type recorder struct {
	mu       sync.Mutex
	places   map[string][]Output // by display ID
	clearing *Cell               // whose outputs go when its next arrives
}

// into returns the function that records a cell's outputs.
func (r *recorder) into(c *Cell) func(wire.Content) {
	return func(content wire.Content) {
		r.mu.Lock()
		defer r.mu.Unlock()
		switch m := content.(type) {
		case kernel.Stream:
			r.print(c, m)
		case kernel.Display:
			output := withBundle(Output{"output_type": "display_data"}, m.Bundle)
			if id := m.Transient.ID; id != "" {
				r.places[id] = append(r.places[id], output)
			}
			r.add(c, output)
		case kernel.Update:
			for _, output := range r.places[m.Transient.ID] {
				withBundle(output, m.Bundle)
			}
		case kernel.Result:
			r.add(c, withBundle(Output{"output_type": "execute_result", "execution_count": m.Count}, m.Bundle))
		case kernel.Failure:
			r.add(c, Output{"output_type": "error", "ename": m.Name, "evalue": m.Message, "traceback": m.Traceback})
		case kernel.Clear:
			if m.Wait {
				r.clearing = c
			} else {
				c.Outputs = nil
			}
		}
	}
}

// help records the answer to "name?", which Jupyter shows in a pager.
func (r *recorder) help(c *Cell, text string) {
	if text != "" {
		r.into(c)(kernel.Display{Bundle: kernel.Bundle{Data: object{"text/plain": text}}})
	}
}

func (r *recorder) add(c *Cell, output Output) {
	if r.clearing == c {
		c.Outputs, r.clearing = nil, nil
	}
	c.Outputs = append(c.Outputs, output)
}

// print joins text to what the same stream printed just before.
func (r *recorder) print(c *Cell, m kernel.Stream) {
	if n := len(c.Outputs); n > 0 && c.Outputs[n-1]["name"] == m.Name && r.clearing != c {
		c.Outputs[n-1]["text"] = overwritten(c.Outputs[n-1].Text("text/plain") + m.Text)
		return
	}
	r.add(c, Output{"output_type": "stream", "name": m.Name, "text": overwritten(m.Text)})
}

// overwritten keeps of each line what follows its last carriage return, as a counter intends.
func overwritten(text string) Text {
	if !strings.Contains(text, "\r") {
		return Text(text)
	}
	var kept strings.Builder
	for line := range strings.Lines(text) {
		kept.WriteString(line[strings.LastIndexByte(strings.TrimRight(line, "\r\n"), '\r')+1:])
	}
	return Text(kept.String())
}

// withBundle sets an output's forms. A widget's is left out: with its kernel gone it would show as
// an error.
func withBundle(output Output, bundle kernel.Bundle) Output {
	data := object{}
	for mime, form := range bundle.Data {
		if text, ok := form.(string); ok && (strings.HasPrefix(mime, "text/") || mime == "image/svg+xml") {
			data[mime] = Text(text)
		} else if mime != kernel.WidgetMIME {
			data[mime] = form
		}
	}
	output["data"], output["metadata"] = data, orEmpty(bundle.Metadata)
	return output
}
