package kernel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/kernel/cell"
	"spoor/kernel/wire"
)

// Cell is code to run, with the options of Jupyter's execute_request.
type Cell struct {
	Code string `json:"code"`
	// Silent withholds all output, and implies that the cell is not stored.
	Silent bool `json:"silent"`
	// Store gives the cell the next number, and keeps it in the history.
	Store bool `json:"store_history"`
}

// Outcome is how a cell ended.
type Outcome struct {
	// Count is the cell's number.
	Count int
	// Failure is nil if the cell ran to its end.
	Failure *Failure
	// Help is the answer to a line such as "lib.Fit?".
	Help string
}

// Execute runs a cell, and returns when all of its output has been published.
func (k *Kernel) Execute(ctx context.Context, c Cell, to Frontend) Outcome {
	if c.Silent {
		c.Store, to.Publish = false, func(wire.Content) {}
	}
	if c.Store {
		k.count++
		k.history.add(k.count, c.Code)
	}
	ctx = k.begin(ctx, to)
	k.out.signal(message{kind: "execute_input", content: object{"code": c.Code, "execution_count": k.count}})
	k.out.bar.allow()

	run := &execution{Kernel: k, name: fmt.Sprintf("In[%d]", k.count)}
	err := run.source(ctx, fromPapermill(c.Code))
	k.end()

	outcome := Outcome{Count: k.count, Failure: failureOf(ctx, err), Help: strings.Join(run.help, "\n\n")}
	if outcome.Failure != nil {
		k.out.announce(*outcome.Failure)
	} else if c.Store {
		k.history.setResult(run.result)
	}
	return outcome
}

// execution is one cell on its way.
type execution struct {
	*Kernel
	name   string
	help   []string
	result string // the last expression's value, as text
}

// source runs Go and magics in the order in which they stand.
func (e *execution) source(ctx context.Context, code string) error {
	for _, s := range splitSteps(code, e.declares) {
		var err error
		switch s.kind {
		case goStep:
			err = e.goCode(ctx, s.body)
		case magicStep:
			err = e.magic(ctx, s)
		case shellStep:
			err = runShell(ctx, s.arguments)
		case helpStep:
			err = e.explain(s.arguments)
		}
		if err != nil {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (e *execution) goCode(ctx context.Context, code string) error {
	values, err := e.session.Run(ctx, e.name, code)
	if err != nil || len(values) == 0 {
		return err
	}
	var bundles []Bundle
	if err := e.guarded(ctx, func() (err error) {
		if bundles, err = e.renderAll(values); err != nil {
			return e.session.AtLastExpression(err)
		}
		return nil
	}); err != nil {
		return err
	}
	last := len(bundles) - 1
	for _, bundle := range bundles[:last] {
		e.out.show(Display{Bundle: bundle})
	}
	e.out.announce(Result{Bundle: bundles[last], Count: e.count})
	e.result, _ = bundles[last].Data["text/plain"].(string)
	return nil
}

// guarded runs f, which may call what cells have defined, with a cell's guards and stop button.
func (k *Kernel) guarded(ctx context.Context, f func() error) error {
	result := make(chan error, 1) // Call may return while f is still blocked
	if err := k.session.Call(ctx, func() { result <- f() }); err != nil {
		return err
	}
	if ctx.Err() != nil || len(result) == 0 {
		return cmp.Or(ctx.Err(), errors.New("a function ended its goroutine without returning"))
	}
	return <-result
}

func (e *execution) explain(name string) error {
	text, found := e.describe(name, len(name))
	if !found && !isName(name) { // such as tracks[0], which is described as a variable would be
		code := "value := " + name + "\nvalue"
		if text, found = e.describe(code, len(code)); found && !strings.Contains(text, "invalid type") {
			text = name + strings.TrimPrefix(text, "var value")
		} else {
			found = false
		}
	}
	if !found {
		return fmt.Errorf("nothing is named %s here; if it is in a package, import that first", name)
	}
	e.help = append(e.help, text)
	return nil
}

// declares reports whether an earlier cell declared the name.
func (k *Kernel) declares(name string) bool {
	return slices.ContainsFunc(k.session.Names(), func(n cell.Name) bool { return n.Name == name })
}

// failureOf describes an error for a front end.
func failureOf(ctx context.Context, err error) *Failure {
	if err == nil {
		return nil
	}
	if fault, ok := errors.AsType[*cell.Error](err); ok {
		return &Failure{Name: fault.Name, Message: fault.Message, Traceback: fault.Traceback}
	}
	name, text := "Error", err.Error()
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		name, text = "Interrupted", "the cell was stopped"
	}
	return &Failure{Name: name, Message: text, Traceback: []string{name + ": " + text}}
}
