package kernel

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"sync"
	"time"

	"spoor/kernel/wire"
)

// What one cell may put out. More would freeze the browser and swell the notebook.
const (
	maxPrintedBytes = 1 << 20
	maxShownValues  = 1000
	maxShownBytes   = 64 << 20
	// tailBytes of the end of cut text are shown, since results are usually printed last.
	tailBytes = 2 << 10
)

// Jupyter drops the messages of a kernel that sends over a thousand a second.
const (
	gatherFor     = 20 * time.Millisecond // how long printed text waits for more
	shortestFrame = 5 * time.Millisecond  // from one clearing of a cell to the next
)

// output publishes what a cell prints and shows, in order and within the limits.
type output struct {
	stdout, stderr *capture
	bar            *bar

	mu       sync.Mutex
	publish  func(wire.Content)
	gathered []gathered
	spent    spent
	cleared  time.Time
}

// gathered is text that has been printed and not yet published.
type gathered struct {
	stream string
	text   []byte
}

// spent is what a cell has put out since it began or was cleared.
type spent struct {
	printed    int64
	tail       []byte
	values     int
	valueBytes int
	withheld   bool // the note that values are cut has been given
}

func newOutput() (o *output, err error) {
	o = &output{publish: func(wire.Content) {}}
	o.bar = &bar{out: o}
	if o.stdout, err = newCapture(&os.Stdout, func(text []byte) { o.print("stdout", text) }); err != nil {
		return nil, err
	}
	if o.stderr, err = newCapture(&os.Stderr, func(text []byte) { o.print("stderr", text) }); err != nil {
		o.stdout.close()
		return nil, err
	}
	log.SetOutput(logWriter{o})
	return o, nil
}

// logWriter is standard error for package log. Unlike the pipe, it waits for what was printed before.
type logWriter struct{ out *output }

func (w logWriter) Write(p []byte) (int, error) {
	w.out.drain()
	w.out.print("stderr", p)
	return len(p), nil
}

func (o *output) close() {
	o.stdout.close()
	o.stderr.close()
	log.SetOutput(os.Stderr)
	o.mu.Lock()
	defer o.mu.Unlock()
	o.publish = func(wire.Content) {}
}

// begin sends all further output to a front end.
func (o *output) begin(to Frontend) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flush()
	o.publish, o.spent = to.Publish, spent{}
	o.bar.reset(to.ReadLine != nil)
}

// end publishes what is left. Goroutines that outlive the cell go on printing under it.
func (o *output) end() {
	o.inTurn(func() {
		o.bar.finish()
		if cut := o.spent.printed - maxPrintedBytes; cut > 0 {
			tail := o.spent.tail
			if cut > int64(len(tail)) {
				_, tail, _ = bytes.Cut(tail, []byte("\n"))
			}
			o.gather("stderr", fmt.Appendf(nil, "[%d bytes were left out. The end follows.]\n", cut-int64(len(tail))))
			o.gather("stdout", tail)
			o.flush()
		}
	})
}

func (o *output) drain() {
	o.stdout.drain()
	o.stderr.drain()
}

// inTurn calls f, with the lock held, after all that has been printed is published.
func (o *output) inTurn(f func()) {
	o.drain()
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flush()
	f()
}

// announce publishes an output that no limit applies to.
func (o *output) announce(content wire.Content) { o.inTurn(func() { o.append(content) }) }

// signal publishes a message that adds no output to the cell.
func (o *output) signal(content wire.Content) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.publish(content)
}

func (o *output) show(d Display) {
	o.inTurn(func() {
		o.spent.values++
		o.spent.valueBytes += d.bytes()
		switch {
		case o.spent.values <= maxShownValues && o.spent.valueBytes <= maxShownBytes:
			o.append(d)
		case !o.spent.withheld:
			o.spent.withheld = true
			o.append(Stream{"stderr", "[Output is cut here: a cell may show 1,000 values or 64 MiB. The cell is still running.]\n"})
		}
	})
}

func (o *output) clear() {
	o.mu.Lock()
	early := shortestFrame - time.Since(o.cleared)
	o.mu.Unlock()
	time.Sleep(early)
	o.inTurn(func() {
		o.cleared = time.Now()
		o.bar.reset(o.bar.watched)
		o.publish(Clear{Wait: true})
		o.spent = spent{}
	})
}

func (o *output) print(stream string, text []byte) {
	if len(text) == 0 {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	room := maxPrintedBytes - o.spent.printed
	o.spent.printed += int64(len(text))
	kept := min(max(room, 0), int64(len(text)))
	o.gather(stream, text[:kept])
	if cut := text[kept:]; len(cut) > 0 {
		if room >= 0 {
			o.gather("stderr", []byte("\n[Output is cut here: a cell may print 1 MiB. The cell is still running; the stop button ends it.]\n"))
		}
		tail := append(o.spent.tail, cut[max(0, len(cut)-tailBytes):]...)
		o.spent.tail = tail[max(0, len(tail)-tailBytes):]
	}
}

// The methods below are called with the lock held.

func (o *output) gather(stream string, text []byte) {
	if len(text) == 0 {
		return
	}
	if len(o.gathered) == 0 {
		time.AfterFunc(gatherFor, func() {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.flush()
		})
	}
	// Two pipes do not keep the order between them anyway, so each stream makes one message.
	for i := range o.gathered {
		if o.gathered[i].stream == stream {
			o.gathered[i].text = append(o.gathered[i].text, text...)
			return
		}
	}
	o.gathered = append(o.gathered, gathered{stream, bytes.Clone(text)})
}

func (o *output) flush() {
	for _, g := range o.gathered {
		o.append(Stream{Name: g.stream, Text: string(g.text)})
	}
	o.gathered = nil
}

// append adds an output to the cell.
func (o *output) append(content wire.Content) {
	o.bar.makeWay()
	o.publish(content)
}
