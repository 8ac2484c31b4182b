package kernel

import (
	"context"
	"encoding/json"
	"runtime"
	"strings"
	"time"

	"spoor/internal/prompt"
	"spoor/internal/version"
	"spoor/kernel/wire"
)

// answerControl answers the requests that need not wait for a cell.
func (s *server) answerControl(request *wire.Request) (object, error) {
	switch request.Header.Type {
	case "kernel_info_request":
		return kernelInfo(), nil
	case "interrupt_request":
		s.Interrupt()
		return object{}, nil
	case "shutdown_request":
		return decoded(request, func(r struct{ Restart bool }) object {
			s.closePanels(0) // or the sliders would stay, and look alive
			s.sockets.Publish(request, message{kind: "shutdown_reply", content: object{"status": "ok", "restart": r.Restart}})
			return object{"restart": r.Restart}
		})
	}
	return nil, nil // the protocol has a kernel ignore what it does not know
}

func (s *server) answerShell(request *wire.Request) (object, error) {
	switch request.Header.Type {
	case "execute_request":
		return s.execute(request)
	case "complete_request":
		return decoded(request, s.complete)
	case "inspect_request":
		return decoded(request, s.inspect)
	case "is_complete_request":
		return decoded(request, s.isComplete)
	case "history_request":
		return decoded(request, func(r historyRequest) object { return object{"history": s.history.answer(r)} })
	case "comm_info_request":
		return decoded(request, s.widgets.list)
	case "comm_open", "comm_msg", "comm_close":
		return decoded(request, func(m commMessage) object {
			s.receiveComm(request.Header.Type, m, s.frontend(request))
			return nil
		})
	}
	return s.answerControl(request)
}

func (s *server) answerSkipped(request *wire.Request) (object, error) {
	if request.Header.Type == "execute_request" {
		return object{"status": "aborted", "execution_count": s.count}, nil
	}
	return s.answerShell(request)
}

// decoded answers a request whose content is a T.
func decoded[T any](request *wire.Request, answer func(T) object) (object, error) {
	var content T
	if err := json.Unmarshal(request.Content, &content); err != nil {
		return nil, err
	}
	return answer(content), nil
}

func (s *server) frontend(request *wire.Request) Frontend {
	return Frontend{ID: request.Header.Session, Publish: func(content wire.Content) { s.sockets.Publish(request, content) }}
}

type executeRequest struct {
	Cell
	AllowStdin  bool              `json:"allow_stdin"`
	StopOnError bool              `json:"stop_on_error"`
	Expressions map[string]string `json:"user_expressions"`
}

func (s *server) execute(request *wire.Request) (object, error) {
	r := executeRequest{Cell: Cell{Store: true}, StopOnError: true}
	if err := json.Unmarshal(request.Content, &r); err != nil {
		return nil, err
	}
	ctx, to := context.Background(), s.frontend(request)
	if r.AllowStdin {
		to.ReadLine = func(ctx context.Context) (string, error) { return s.readLine(ctx, request, "", false) }
		ctx = prompt.With(ctx, func(_ context.Context, question string) (string, error) {
			return s.in.secret(func(cell context.Context) (string, error) { return s.readLine(cell, request, question, true) })
		})
	}
	began := time.Now()
	outcome := s.Execute(ctx, r.Cell, to)
	if outcome.Failure != nil {
		if r.StopOnError && !r.Silent {
			s.skipWaiting(began)
		}
		reply := outcome.Failure.reply()
		reply["execution_count"] = outcome.Count
		return reply, nil
	}
	payload, expressions := []object{}, object{}
	if outcome.Help != "" {
		payload = append(payload, object{"source": "page", "start": 0, "data": textBundle(outcome.Help).Data})
	}
	for name, code := range r.Expressions {
		expressions[name] = s.evaluate(code)
	}
	return object{"execution_count": outcome.Count, "payload": payload, "user_expressions": expressions}, nil
}

func (f *Failure) reply() object {
	return object{"status": "error", "ename": f.Name, "evalue": f.Message, "traceback": f.Traceback}
}

// evaluate gives the value of one of an execute_request's user_expressions.
func (s *server) evaluate(code string) object {
	value := emptyBundle()
	outcome := s.Execute(context.Background(), Cell{Code: code}, Frontend{Publish: func(content wire.Content) {
		if result, ok := content.(Result); ok {
			value = result.Bundle
		}
	}})
	if outcome.Failure != nil {
		return outcome.Failure.reply()
	}
	return object{"status": "ok", "data": value.Data, "metadata": value.Metadata}
}

// skipWaiting sets aside the requests that were queued behind a cell that began then and failed.
func (s *server) skipWaiting(began time.Time) {
	for time.Since(began) < settleLimit || len(s.sockets.Shell()) > 0 {
		select {
		case request := <-s.sockets.Shell():
			s.skipped = append(s.skipped, request)
		case <-time.After(settleTime):
			return
		}
	}
}

func (s *server) readLine(ctx context.Context, parent *wire.Request, question string, hidden bool) (string, error) {
	answer, err := s.sockets.Ask(ctx, parent, message{kind: "input_request", content: object{"prompt": question, "password": hidden}})
	if err != nil {
		return "", err
	}
	var line struct{ Value string }
	err = json.Unmarshal(answer.Content, &line)
	return line.Value, err
}

// LanguageInfo describes Go to front ends, and to the readers of a notebook.
func LanguageInfo() map[string]any {
	return object{
		"name": "go", "version": strings.TrimPrefix(runtime.Version(), "go"), "file_extension": ".go",
		"mimetype": "text/x-go", "codemirror_mode": "go", "pygments_lexer": "go",
	}
}

func kernelInfo() object {
	return object{
		"protocol_version": wire.Version, "implementation": "spoor", "implementation_version": version.Number,
		"language_info": LanguageInfo(), "debugger": false,
		"banner":     "spoor " + version.Number + ": Go in a notebook. %help lists what a cell can do.",
		"help_links": []object{{"text": "A Tour of Go", "url": "https://go.dev/tour/"}},
	}
}
