package kernel

import (
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"strings"
	"sync"

	"spoor/kernel/wire"
)

// Jupyter's widget protocol, version 2.1, as ipywidgets 8 speaks it.
const (
	widgetTarget  = "jupyter.widget"
	controlTarget = "jupyter.widget.control" // by which a reloaded page asks for every state at once
	widgetVersion = "2.1.0"
	// WidgetMIME is the form of an output that refers to a widget, and means nothing without a kernel.
	WidgetMIME = "application/vnd.jupyter.widget-view+json"
)

// widgets are the models that front ends mirror, each at the end of a comm.
type widgets struct {
	mu     sync.Mutex
	models map[string]*model
	panels []*panel // oldest first
}

type model struct {
	id    string
	state object
	// moved, if set, is called when a front end has changed the value.
	moved func(ctx context.Context, value float64)
}

// commMessage is the content of a front end's comm_open, comm_msg or comm_close.
type commMessage struct {
	ID     string `json:"comm_id"`
	Target string `json:"target_name"`
	Data   struct {
		Method string `json:"method"`
		State  object `json:"state"`
	} `json:"data"`
}

func commData(id string, data object) wire.Content {
	data["buffer_paths"] = []any{}
	return message{kind: "comm_msg", content: object{"comm_id": id, "data": data}}
}

func commClose(id string) wire.Content {
	return message{kind: "comm_close", content: object{"comm_id": id, "data": object{}}}
}

// openModel makes a model of one of the stock widgets, such as "Label". What its state leaves out
// takes the front end's default.
func (k *Kernel) openModel(name string, state object) *model {
	module, version := "@jupyter-widgets/controls", "2.0.0"
	if name == "Output" {
		module, version = "@jupyter-widgets/output", "1.0.0"
	}
	for _, part := range []string{"model", "view"} {
		state["_"+part+"_module"], state["_"+part+"_module_version"] = module, version
	}
	state["_model_name"], state["_view_name"] = name+"Model", name+"View"
	m := &model{id: rand.Text(), state: state}
	k.out.signal(message{
		kind:     "comm_open",
		content:  object{"comm_id": m.id, "target_name": widgetTarget, "data": object{"state": state, "buffer_paths": []any{}}},
		metadata: object{"version": widgetVersion},
	})
	return m
}

// reference is how another model's state names this one.
func (m *model) reference() string { return "IPY_MODEL_" + m.id }

// set changes a part of a model's state and tells the front ends, by "update" or "echo_update".
func (k *Kernel) set(m *model, method, key string, value any) {
	k.widgets.mu.Lock()
	m.state[key] = value
	k.widgets.mu.Unlock()
	k.out.signal(commData(m.id, object{"method": method, "state": object{key: value}}))
}

func (k *Kernel) receiveComm(kind string, c commMessage, from Frontend) {
	if strings.HasPrefix(c.Data.Method, "request_state") {
		for _, p := range k.widgets.live() {
			p.showTo(from.ID)
		}
	}
	k.widgets.mu.Lock()
	m := k.widgets.models[c.ID]
	value, isNumber := c.Data.State["value"].(float64)
	switch {
	case kind == "comm_open" && c.Target != controlTarget:
		from.Publish(commClose(c.ID))
	case kind == "comm_close":
		delete(k.widgets.models, c.ID)
	case c.Data.Method == "request_states":
		from.Publish(commData(c.ID, object{"method": "update_states", "states": k.widgets.states()}))
	case c.Data.Method == "request_state" && m != nil:
		from.Publish(commData(c.ID, object{"method": "update", "state": maps.Clone(m.state)}))
	}
	k.widgets.mu.Unlock()

	if c.Data.Method == "update" && m != nil && m.moved != nil && isNumber {
		ctx := k.begin(context.Background(), from)
		defer k.end()
		k.set(m, "echo_update", "value", value)
		m.moved(ctx, value)
	}
}

func (w *widgets) live() []*panel {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.panels)
}

// states returns every model's state.
func (w *widgets) states() object {
	states := object{}
	for id, m := range w.models {
		states[id] = object{
			"model_name": m.state["_model_name"], "model_module": m.state["_model_module"],
			"model_module_version": m.state["_model_module_version"], "state": maps.Clone(m.state),
		}
	}
	return states
}

// list answers a comm_info_request.
func (w *widgets) list(r commMessage) object {
	w.mu.Lock()
	defer w.mu.Unlock()
	comms := object{}
	if r.Target == "" || r.Target == widgetTarget {
		for id := range w.models {
			comms[id] = object{"target_name": widgetTarget}
		}
	}
	return object{"comms": comms}
}
