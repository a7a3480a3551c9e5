package live

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"io"
	"net/http"
	"sync/atomic"
	"time"
)

// answer sends each write at once.
type answer struct {
	http.ResponseWriter
	begun bool
	// blocks, if not nil, reports whether other requests wait for this one. A client that takes
	// nothing then has only a second or two, and otherwise stallTime.
	blocks func() bool
}

func (w *answer) Write(p []byte) (n int, err error) {
	const partBytes, yieldTime = 64 << 10, time.Second
	control, sent, watched := http.NewResponseController(w.ResponseWriter), make(chan struct{}), make(chan struct{})
	var moved atomic.Bool
	go func() {
		defer close(watched)
		for stalled, tick := time.Duration(0), time.Tick(yieldTime); ; {
			select {
			case <-sent:
				return
			case <-tick:
			}
			if stalled += yieldTime; moved.Swap(false) {
				stalled = 0
			} else if stalled >= stallTime || w.blocks != nil && w.blocks() {
				_ = control.SetWriteDeadline(time.Now()) // it fails only once closed, and then so does the write
			}
		}
	}()
	defer func() { close(sent); <-watched }()
	for w.begun = true; err == nil && n < len(p); moved.Store(true) {
		var written int
		written, err = w.ResponseWriter.Write(p[n:min(n+partBytes, len(p))])
		n += written
	}
	return n, cmp.Or(err, control.Flush())
}

// send writes one message, as page/server.js reads it: two lengths, JSON and bytes.
func send(w io.Writer, head any, body []byte) error {
	text, err := json.Marshal(head)
	if err != nil {
		return err
	}
	lengths := binary.LittleEndian.AppendUint32(nil, uint32(len(text)))
	lengths = binary.LittleEndian.AppendUint32(lengths, uint32(len(body)))
	if _, err = w.Write(append(lengths, text...)); err == nil {
		_, err = w.Write(body)
	}
	return err
}
