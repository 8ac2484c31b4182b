package kernel

import (
	"context"
	"errors"
	"io"
	"sync"
)

// endOfInput is what front ends send for Ctrl-D.
const endOfInput = "\x04"

var errNoInput = errors.New("nobody is there to type a line: this notebook is being run by a program")

// input is what cells read as standard input. Whenever it runs dry it asks the user for a line.
type input struct {
	out *output

	mu       sync.Mutex
	ctx      context.Context
	cancel   context.CancelFunc
	readLine func(context.Context) (string, error)
	unread   []byte

	asking sync.Mutex // one question at a time
}

func (in *input) begin(ctx context.Context, readLine func(context.Context) (string, error)) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.ctx, in.cancel = context.WithCancel(ctx)
	in.readLine, in.unread = readLine, nil
}

// end withdraws a question that is open, so that it cannot take a later cell's answer.
func (in *input) end() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.cancel()
	in.readLine, in.unread = nil, nil
}

// secret asks for a password. Like any question, it waits for its turn and ends with the cell.
func (in *input) secret(ask func(context.Context) (string, error)) (string, error) {
	in.asking.Lock()
	defer in.asking.Unlock()
	in.mu.Lock()
	ctx := in.ctx
	in.mu.Unlock()
	return ask(ctx)
}

func (in *input) Read(p []byte) (int, error) {
	in.asking.Lock()
	defer in.asking.Unlock()
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.unread) == 0 && len(p) > 0 {
		ctx, readLine := in.ctx, in.readLine
		if readLine == nil {
			return 0, errNoInput
		}
		in.mu.Unlock()
		in.out.inTurn(func() {}) // the prompt comes first
		line, err := readLine(ctx)
		in.mu.Lock()
		if err != nil {
			return 0, err
		}
		if line == endOfInput {
			return 0, io.EOF
		}
		in.unread = []byte(line + "\n")
	}
	n := copy(p, in.unread)
	in.unread = in.unread[n:]
	return n, nil
}
