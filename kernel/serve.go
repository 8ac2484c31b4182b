package kernel

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"spoor/kernel/plugin"
	"spoor/kernel/wire"
)

const (
	// A cell can fail before "Run All" has sent the cells after it, and those must be skipped too.
	// So within settleLimit of its start, a failure is answered only after settleTime of silence.
	settleTime  = 50 * time.Millisecond
	settleLimit = time.Second
	// stopTimeout is how long a shutdown waits for the running cell to stop.
	stopTimeout = 500 * time.Millisecond
)

// server answers Jupyter's requests.
type server struct {
	*Kernel
	sockets  *wire.Sockets
	log      *log.Logger
	shutdown context.CancelFunc
	warm     sync.Once
	// skipped are requests that were sent before a front end could know that a cell had failed.
	skipped []*wire.Request
}

// Serve runs a kernel for Jupyter until it is told to shut down, ctx ends, or the process that
// started it is gone. SIGINT is the stop button. The process should exit when Serve returns.
func Serve(ctx context.Context, connectionFile string, plugins ...plugin.Plugin) error {
	connection, err := wire.ReadConnection(connectionFile)
	if err != nil {
		return err
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt) // never undone: Jupyter interrupts a kernel as it ends it
	ctx, shutdown := signal.NotifyContext(ctx, syscall.SIGTERM)
	defer shutdown()

	s := &server{log: log.New(os.Stderr, "spoor: ", 0), shutdown: shutdown}
	if s.sockets, err = wire.Listen(connection, s.log); err != nil {
		return err
	}
	defer s.sockets.Close()
	if s.Kernel, err = New(plugins...); err != nil {
		return err
	}
	watchParent(ctx, shutdown, s.Interrupt)
	s.publishStatus(nil, "starting")

	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.serveShell(ctx)
	}()
	for {
		select {
		case <-signals:
			s.Interrupt()
		case request := <-s.sockets.Control():
			s.handle(request, s.answerControl)
		case <-ctx.Done():
			s.Interrupt()
			select {
			case <-stopped:
			case <-time.After(stopTimeout):
			}
			return nil
		}
	}
}

func (s *server) serveShell(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case request := <-s.sockets.Shell():
			s.handle(request, s.answerShell)
			for _, request := range s.skipped {
				s.handle(request, s.answerSkipped)
			}
			s.skipped = nil
			s.warm.Do(func() { go s.session.Warm() })
		}
	}
}

// handle answers a request between a busy and an idle status. A nil answer sends no reply.
func (s *server) handle(request *wire.Request, answer func(*wire.Request) (object, error)) {
	s.publishStatus(request, "busy")
	reply, err := func() (reply object, err error) {
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("this is a bug in spoor, not in your code: %v", r)
			}
		}()
		return answer(request)
	}()
	if err != nil {
		s.log.Printf("%s: %v", request.Header.Type, err)
		reply = object{"status": "error", "ename": "BadRequest", "evalue": err.Error(), "traceback": []string{err.Error()}}
	}
	if name, ok := strings.CutSuffix(request.Header.Type, "_request"); ok && reply != nil {
		if reply["status"] == nil {
			reply["status"] = "ok"
		}
		s.sockets.Reply(request, message{kind: name + "_reply", content: reply})
	}
	s.publishStatus(request, "idle")
	if request.Header.Type == "shutdown_request" && err == nil {
		s.shutdown()
	}
}

func (s *server) publishStatus(parent *wire.Request, state string) {
	s.sockets.Publish(parent, message{kind: "status", content: object{"execution_state": state}})
}
