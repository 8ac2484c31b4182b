package wire

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"net"
)

// Limits on what a peer may send. zmq4 allocates whatever size a frame claims to have.
const (
	maxMessageBytes   = 64 << 20
	maxHandshakeBytes = 4 << 10
	maxFrames         = 1024
)

// The layout of ZMTP 3 (https://rfc.zeromq.org/spec/23/).
const (
	greetingBytes = 64
	flagMore      = 1
	flagLong      = 2
	flagCommand   = 4
)

// A PING is its name, a time to live, and a context that the PONG repeats (https://rfc.zeromq.org/spec/37/).
// It belongs to version 3.1, but libzmq also sends it to a peer of 3.0, and hangs up without an answer.
const (
	pingName        = "\x04PING"
	ttlBytes        = 2
	maxContextBytes = 16
)

var errOversized = errors.New("a message is larger than 64 MiB or has more than 1,024 parts")

// link is a buffered connection that looks at each frame's header before zmq4 reads it, and
// refuses a message that is too large.
type link struct {
	net.Conn
	in  *bufio.Reader
	out *bufio.Writer
	// pinged is called with the context of each PING, which it must copy.
	pinged func(context []byte)

	open   bool   // the handshake is over
	passed uint64 // bytes that may be read before the next header
	bytes  uint64 // of this message so far
	frames int
}

func newLink(conn net.Conn) *link {
	return &link{Conn: conn, in: bufio.NewReader(conn), out: bufio.NewWriterSize(conn, 16<<10), passed: greetingBytes}
}

// Write buffers once the handshake is over, so that a burst of messages takes one system call.
func (l *link) Write(p []byte) (int, error) {
	if !l.open {
		return l.Conn.Write(p)
	}
	return l.out.Write(p)
}

func (l *link) Read(p []byte) (int, error) {
	for l.passed == 0 {
		if err := l.admitFrame(); err != nil {
			return 0, err
		}
	}
	n, err := l.in.Read(p[:min(uint64(len(p)), l.passed)])
	l.passed -= uint64(n)
	return n, err
}

func (l *link) admitFrame() error {
	header, err := l.in.Peek(2)
	if err != nil {
		return err
	}
	flags, size := header[0], uint64(header[1])
	if flags&flagLong != 0 {
		if header, err = l.in.Peek(9); err != nil {
			return err
		}
		size = binary.BigEndian.Uint64(header[1:])
	}
	limit := uint64(maxMessageBytes)
	if !l.open {
		limit = maxHandshakeBytes
	}
	if size > limit-l.bytes || l.frames >= maxFrames {
		return errOversized
	}
	// Commands are kept from zmq4, which would answer a PING from the reading goroutine, in the
	// middle of another message.
	if l.open && flags&flagCommand != 0 {
		start, err := l.in.Peek(len(header) + min(int(size), len(pingName)+ttlBytes+maxContextBytes))
		if err != nil {
			return err
		}
		if body, ok := bytes.CutPrefix(start[len(header):], []byte(pingName)); ok {
			l.pinged(body[min(ttlBytes, len(body)):])
		}
		_, err = l.in.Discard(len(header) + int(size))
		return err
	}
	l.passed = uint64(len(header)) + size
	l.bytes += size
	l.frames++
	if flags&flagMore == 0 {
		l.bytes, l.frames = 0, 0
	}
	return nil
}
