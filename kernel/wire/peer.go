package wire

import (
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	handshakeTimeout = 10 * time.Second
	// A sender waits for a peer that is queueBytes behind, but for no longer than stallTimeout.
	// Then the peer is cut off; ZeroMQ reconnects it when it wakes.
	queueBytes   = 32 << 20
	stallTimeout = 2 * time.Second
)

// peer is one connection to a socket. It has its own queue and its own writer.
type peer struct {
	link     *link
	conn     *zmq4.Conn
	identity string
	arrived  time.Time

	mu      sync.Mutex
	changed *sync.Cond
	queue   [][][]byte
	pending int    // bytes queued or being written
	pong    []byte // the context of a PING that has no answer yet, or nil
	closed  bool
}

// greet does the handshake on a new connection.
func greet(conn net.Conn, kind zmq4.SocketType) (p *peer, err error) {
	defer func() { // zmq4 indexes past the end of malformed metadata
		if r := recover(); r != nil {
			err = fmt.Errorf("malformed handshake: %v", r)
		}
	}()
	p = &peer{link: newLink(conn), arrived: time.Now()}
	p.changed = sync.NewCond(&p.mu)
	if err := conn.SetDeadline(p.arrived.Add(handshakeTimeout)); err != nil {
		return nil, err
	}
	if p.conn, err = zmq4.Open(p.link, null.Security(), kind, nil, true, nil); err != nil {
		return nil, err
	}
	p.link.open, p.link.pinged = true, p.answer
	p.identity = p.conn.Peer.Meta["Identity"]
	return p, conn.SetDeadline(time.Time{})
}

// send queues a message, and reports whether the peer is still there.
func (p *peer) send(frames [][]byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.pending > queueBytes {
		stalled := time.AfterFunc(stallTimeout, p.close)
		for p.pending > queueBytes && !p.closed {
			p.changed.Wait()
		}
		stalled.Stop()
	}
	if p.closed {
		return false
	}
	p.queue = append(p.queue, frames)
	p.pending += weight(frames)
	p.changed.Broadcast()
	return true
}

// answer has a PONG sent before the next message. It never waits.
func (p *peer) answer(context []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pong = append([]byte{}, context...)
	p.changed.Broadcast()
}

// write sends what is queued until the peer is closed.
func (p *peer) write() {
	defer p.close()
	for {
		frames, pong, last := p.next()
		switch {
		case pong != nil && p.conn.SendCmd(zmq4.CmdPong, pong) == nil:
		case frames != nil && p.conn.SendMsg(zmq4.NewMsgFrom(frames...)) == nil:
		default:
			return
		}
		if last && p.link.out.Flush() != nil {
			return
		}
		p.mu.Lock()
		p.pending -= weight(frames)
		p.changed.Broadcast()
		p.mu.Unlock()
	}
}

// next waits for a message or a PONG, and says whether it is the last. Both are nil at the end.
func (p *peer) next() (frames [][]byte, pong []byte, last bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.queue) == 0 && p.pong == nil && !p.closed {
		p.changed.Wait()
	}
	if p.closed {
		return nil, nil, true
	}
	if pong, p.pong = p.pong, nil; pong != nil {
		return nil, pong, true
	}
	frames, p.queue[0] = p.queue[0], nil
	p.queue = p.queue[1:]
	return frames, nil, len(p.queue) == 0
}

// drain waits until all that is queued has been written, or the deadline has passed.
func (p *peer) drain(deadline time.Time) {
	defer time.AfterFunc(time.Until(deadline), p.close).Stop()
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.pending > 0 && !p.closed {
		p.changed.Wait()
	}
}

func (p *peer) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed, p.queue = true, nil
	p.link.Close()
	p.changed.Broadcast()
}

// weight is about the memory that a queued message holds.
func weight(frames [][]byte) int {
	const sliceHeader = 24
	total := 0
	for _, frame := range frames {
		total += sliceHeader + len(frame)
	}
	return total
}
