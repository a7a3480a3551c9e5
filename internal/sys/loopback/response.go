package loopback

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// Status is that of an HTTP response.
type Status string

// The statuses of failure.
const (
	BadRequest Status = "400 Bad Request"
	Forbidden  Status = "403 Forbidden"
	NotFound   Status = "404 Not Found"
	Conflict   Status = "409 Conflict"
	TooLarge   Status = "413 Content Too Large"
	// Failed is that of any error that is not an [Error].
	Failed Status = "422 Unprocessable Content"
)

// Error is a refusal with its status.
type Error struct {
	Status Status
	Text   string
}

func (e *Error) Error() string { return e.Text }

// Refuse returns an [*Error].
func Refuse(status Status, format string, args ...any) error {
	return &Error{status, fmt.Sprintf(format, args...)}
}

// A page may run its own inline script and ask this server, and no other page may frame it.
const fixedHeaders = "Connection: close\r\nTransfer-Encoding: chunked\r\nCache-Control: no-store\r\n" +
	"X-Content-Type-Options: nosniff\r\nReferrer-Policy: same-origin\r\nCross-Origin-Resource-Policy: same-origin\r\n" +
	"Content-Security-Policy: default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; " +
	"img-src data:; connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'\r\n"

// Response is the answer to a request. Each write is sent at once.
type Response struct {
	// Type is the content's, if set before the first write. Default: bytes.
	Type string

	conn    connection
	status  Status
	started bool
}

// Write implements [io.Writer].
func (w *Response) Write(p []byte) (int, error) {
	if len(p) == 0 { // an empty chunk would be the last
		return 0, nil
	}
	if err := w.chunk(p); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (w *Response) chunk(p []byte) error {
	var head []byte
	if !w.started {
		head = fmt.Appendf(head, "HTTP/1.1 %s\r\nContent-Type: %s\r\n%s\r\n",
			cmp.Or(w.status, "200 OK"), cmp.Or(w.Type, "application/octet-stream"), fixedHeaders)
		w.started = true
	}
	err := w.conn.SetWriteDeadline(time.Now().Add(stallTime))
	for _, part := range [][]byte{fmt.Appendf(head, "%x\r\n", len(p)), p, []byte("\r\n")} {
		if err == nil {
			_, err = w.conn.Write(part)
		}
	}
	return err
}

// finish ends the response. One that failed midway is left cut off, which a client can tell.
func (w *Response) finish(failure error) error {
	if failure != nil && w.started {
		return failure
	}
	if failure != nil {
		w.status, w.Type = Failed, "text/plain; charset=utf-8"
		if refusal, ok := errors.AsType[*Error](failure); ok {
			w.status = refusal.Status
		}
		if _, err := fmt.Fprint(w, failure); err != nil {
			return err
		}
	}
	return w.chunk(nil)
}
