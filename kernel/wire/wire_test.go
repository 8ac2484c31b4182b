package wire

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const patience = 20 * time.Second

type note struct{ Text string }

func (note) MessageType() string { return "note" }

// listening returns sockets on free ports of the loopback address.
func listening(t *testing.T) (*Sockets, Connection) {
	t.Helper()
	c := Connection{Transport: "tcp", IP: "127.0.0.1", Key: "secret"}
	var held []net.Listener
	for _, port := range []*int{&c.ShellPort, &c.ControlPort, &c.StdinPort, &c.IOPubPort, &c.HeartbeatPort} {
		free, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		*port, held = free.Addr().(*net.TCPAddr).Port, append(held, free)
	}
	for _, free := range held {
		free.Close()
	}
	s, err := Listen(c, log.New(io.Discard, "", 0))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		select {
		case <-s.closed:
		default:
			s.Close()
		}
	})
	return s, c
}

func dial(t *testing.T, port int) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

func connect(t *testing.T, port int, kind zmq4.SocketType, identity string) *zmq4.Conn {
	t.Helper()
	conn, err := zmq4.Open(dial(t, port), null.Security(), kind, zmq4.SocketIdentity(identity), false, nil)
	must(t, err)
	return conn
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func say(t *testing.T, conn *zmq4.Conn, with codec, text string) {
	t.Helper()
	_, frames, err := with.encode(nil, nil, note{text})
	must(t, err)
	must(t, conn.SendMsg(zmq4.NewMsgFrom(frames...)))
}

func hear(t *testing.T, conn *zmq4.Conn, with codec) string {
	t.Helper()
	message, err := conn.RecvMsg()
	must(t, err)
	request, err := with.decode(message.Frames)
	must(t, err)
	return textOf(t, request)
}

func textOf(t *testing.T, request *Request) string {
	t.Helper()
	var n note
	must(t, json.Unmarshal(request.Content, &n))
	return n.Text
}

func nextRequest(t *testing.T, s *Sockets) *Request {
	t.Helper()
	select {
	case request := <-s.Shell():
		return request
	case <-time.After(patience):
		t.Fatal("no request arrived")
		return nil
	}
}

func awaitPeers(t *testing.T, s *socket, n int) {
	t.Helper()
	for deadline := time.Now().Add(patience); len(s.connected()) != n; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d peers, want %d", len(s.connected()), n)
		}
	}
}

func roundTrip(t *testing.T, s *Sockets, c Connection) {
	t.Helper()
	shell := connect(t, c.ShellPort, zmq4.Dealer, "healthy")
	say(t, shell, s.codec, "ping")
	request := nextRequest(t, s)
	s.Reply(request, note{textOf(t, request) + " pong"})
	if got := hear(t, shell, s.codec); got != "ping pong" {
		t.Fatalf("got %q", got)
	}
}

func TestSignatureIsTheHMACOfTheFourParts(t *testing.T) {
	// Test case 2 of RFC 4231.
	c, err := newCodec(Connection{Key: "Jefe"})
	must(t, err)
	got := c.sign([][]byte{[]byte("what do "), []byte("ya want "), []byte("for "), []byte("nothing?")})
	if want := "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"; string(got) != want {
		t.Fatalf("got %s", got)
	}
}

func TestBadSignaturesAndMalformedMessagesAreDropped(t *testing.T) {
	s, c := listening(t)
	shell := connect(t, c.ShellPort, zmq4.Dealer, "a")
	forger, unsigned := s.codec, s.codec
	forger.key, unsigned.key = []byte("wrong"), nil
	say(t, shell, forger, "forged")
	say(t, shell, unsigned, "unsigned")
	must(t, shell.SendMsg(zmq4.NewMsgFrom(delimiter, []byte("short"))))
	parts := [][]byte{[]byte("{"), []byte("{}"), []byte("{}"), []byte("{}")}
	must(t, shell.SendMsg(zmq4.NewMsgFrom(append([][]byte{delimiter, s.codec.sign(parts)}, parts...)...)))
	must(t, shell.SendCmd(zmq4.CmdPing, nil))
	say(t, shell, s.codec, "honest")
	if got := textOf(t, nextRequest(t, s)); got != "honest" {
		t.Fatalf("the first request through was %q", got)
	}
}

func TestEverySocketAnswersAPingWithItsContext(t *testing.T) {
	_, c := listening(t)
	for port, kind := range map[int]zmq4.SocketType{
		c.ShellPort: zmq4.Dealer, c.ControlPort: zmq4.Dealer, c.StdinPort: zmq4.Dealer, c.IOPubPort: zmq4.Sub, c.HeartbeatPort: zmq4.Req,
	} {
		raw := dial(t, port)
		conn, err := zmq4.Open(raw, null.Security(), kind, nil, false, nil)
		must(t, err)
		for sent, want := range map[string]string{
			"\x00\x0a": "\x04\x05\x04PONG", "\x00\x0aabc": "\x04\x08\x04PONGabc", "\x00\x0a0123456789abcdefg": "\x04\x15\x04PONG0123456789abcdef",
		} {
			must(t, conn.SendCmd("UNHEARD", nil))
			must(t, conn.SendCmd(zmq4.CmdPing, []byte(sent)))
			got := make([]byte, len(want))
			if _, err := io.ReadFull(raw, got); err != nil || string(got) != want {
				t.Fatalf("%s got %q, %v; want %q", kind, got, err, want)
			}
		}
	}
}

func TestSilentConnectionKeepsNobodyOut(t *testing.T) {
	s, c := listening(t)
	dial(t, c.ShellPort)
	roundTrip(t, s, c)
}

func TestOversizedMessagesAndBadHandshakesCloseOnlyTheirConnection(t *testing.T) {
	greeting := make([]byte, greetingBytes)
	greeting[0], greeting[9], greeting[10] = 0xFF, 0x7F, 3
	copy(greeting[12:], "NULL")
	ready := append(bytes.Clone(greeting), "\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER"...)
	terabyte := binary.BigEndian.AppendUint64([]byte{flagLong}, 1<<40)
	for name, sent := range map[string][]byte{
		"not ZeroMQ":         bytes.Repeat([]byte("GET / HTTP/1.1\r\n"), 4),
		"metadata cut short": append(bytes.Clone(greeting), "\x04\x08\x05READY\x01x"...),
		"huge handshake":     append(bytes.Clone(greeting), terabyte...),
		"huge frame":         append(bytes.Clone(ready), terabyte...),
		"frames without end": append(bytes.Clone(ready), bytes.Repeat([]byte{flagMore, 0}, maxFrames+1)...),
	} {
		t.Run(name, func(t *testing.T) {
			s, c := listening(t)
			conn := dial(t, c.ShellPort)
			_, err := conn.Write(sent)
			must(t, err)
			if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
				t.Fatal("the connection stayed open")
			}
			roundTrip(t, s, c)
		})
	}
}

func TestStalledSubscriberIsCutOffAndOthersLoseNothing(t *testing.T) {
	s, c := listening(t)
	connect(t, c.IOPubPort, zmq4.Sub, "")
	reader := connect(t, c.IOPubPort, zmq4.Sub, "")
	awaitPeers(t, &s.iopub.socket, 2)
	const messages = 2 * queueBytes >> 20
	megabyte := make([]byte, 1<<20)
	go func() {
		for i := range messages {
			s.iopub.publish([][]byte{{byte(i)}, megabyte})
		}
	}()
	for i := range messages {
		message, err := reader.RecvMsg()
		must(t, err)
		if got := int(message.Frames[0][0]); got != i {
			t.Fatalf("message %d came in place of %d", got, i)
		}
	}
	awaitPeers(t, &s.iopub.socket, 1)
}

func TestLateSubscriberHearsWhatNobodyHeard(t *testing.T) {
	s, c := listening(t)
	s.Publish(nil, note{"early"})
	first := connect(t, c.IOPubPort, zmq4.Sub, "")
	if got := hear(t, first, s.codec); got != "early" {
		t.Fatalf("got %q", got)
	}
	second := connect(t, c.IOPubPort, zmq4.Sub, "")
	awaitPeers(t, &s.iopub.socket, 2)
	s.Publish(nil, note{"late"})
	if a, b := hear(t, first, s.codec), hear(t, second, s.codec); a != "late" || b != "late" {
		t.Fatalf("got %q and %q", a, b)
	}
}

func TestBacklogIsBounded(t *testing.T) {
	var b publisher
	megabyte := [][]byte{make([]byte, 1<<20)}
	for range 100 {
		b.publish(megabyte)
	}
	if b.bytes > backlogBytes || len(b.backlog) != backlogBytes>>20-1 {
		t.Fatalf("%d bytes in %d messages", b.bytes, len(b.backlog))
	}
}

func TestCloseDeliversWhatWasSent(t *testing.T) {
	s, c := listening(t)
	reader := connect(t, c.IOPubPort, zmq4.Sub, "")
	awaitPeers(t, &s.iopub.socket, 1)
	for i := range 200 {
		s.Publish(nil, note{fmt.Sprint(i)})
	}
	s.Close()
	for i := range 200 {
		if got := hear(t, reader, s.codec); got != fmt.Sprint(i) {
			t.Fatalf("got %q for %d", got, i)
		}
	}
}

func TestReplyFindsAFrontEndThatReconnected(t *testing.T) {
	s, c := listening(t)
	before := connect(t, c.ShellPort, zmq4.Dealer, "lab")
	say(t, before, s.codec, "long cell")
	request := nextRequest(t, s)
	before.Close()
	awaitPeers(t, &s.shell.socket, 0)
	after := connect(t, c.ShellPort, zmq4.Dealer, "lab")
	awaitPeers(t, &s.shell.socket, 1)
	s.Reply(request, note{"done"})
	if got := hear(t, after, s.codec); got != "done" {
		t.Fatalf("got %q", got)
	}
}

func TestQuestionGoesToTheFrontEndThatRanTheCell(t *testing.T) {
	s, c := listening(t)
	say(t, connect(t, c.ShellPort, zmq4.Dealer, "lab"), s.codec, "cell")
	request := nextRequest(t, s)
	answers := make(chan *Request)
	go func() {
		answer, _ := s.Ask(context.Background(), request, note{"which animal?"})
		answers <- answer
	}()
	connect(t, c.StdinPort, zmq4.Dealer, "console")
	stdin := connect(t, c.StdinPort, zmq4.Dealer, "lab")
	if got := hear(t, stdin, s.codec); got != "which animal?" {
		t.Fatalf("got %q", got)
	}
	say(t, stdin, s.codec, "Cilla")
	if got := textOf(t, <-answers); got != "Cilla" {
		t.Fatalf("got %q", got)
	}
}

func TestHeartbeatEchoes(t *testing.T) {
	_, c := listening(t)
	heart := connect(t, c.HeartbeatPort, zmq4.Req, "")
	must(t, heart.SendMsg(zmq4.NewMsgFrom(nil, []byte("beat"))))
	echo, err := heart.RecvMsg()
	must(t, err)
	if len(echo.Frames) != 2 || string(echo.Frames[1]) != "beat" {
		t.Fatalf("got %v", echo)
	}
}

func TestIncompleteConnectionIsRefused(t *testing.T) {
	for want, c := range map[string]Connection{
		`"ip"`:         {IOPubPort: 1},
		`"iopub_port"`: {IP: "127.0.0.1"},
		"tcp or ipc":   {IP: "127.0.0.1", IOPubPort: 1, Transport: "udp"},
		"hmac-sha256":  {SignatureScheme: "hmac-md5"},
	} {
		if _, err := Listen(c, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want mention of %s", err, want)
		}
	}
}

// recorded is a connection that reads from memory and writes to nowhere.
type recorded struct {
	net.Conn
	io.Reader
}

func (r recorded) Read(p []byte) (int, error) { return r.Reader.Read(p) }
func (recorded) Write(p []byte) (int, error)  { return len(p), nil }
func (recorded) SetDeadline(time.Time) error  { return nil }

func FuzzPeerBytesNeverYieldAnUnsignedRequest(f *testing.F) {
	f.Add([]byte("\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER\x01\x09<IDS|MSG>\x01\x00\x01\x02{}\x01\x02{}\x01\x02{}\x00\x02{}"))
	greeting := make([]byte, greetingBytes)
	greeting[0], greeting[9], greeting[10] = 0xFF, 0x7F, 3
	copy(greeting[12:], "NULL")
	signed, _ := newCodec(Connection{Key: "secret"})
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := greet(recorded{Reader: io.MultiReader(bytes.NewReader(greeting), bytes.NewReader(data))}, zmq4.Router)
		for err == nil {
			var message zmq4.Msg
			message, err = p.conn.RecvMsg()
			if _, refused := signed.decode(message.Frames); refused == nil {
				t.Fatalf("accepted %q", message.Frames)
			}
		}
	})
}
