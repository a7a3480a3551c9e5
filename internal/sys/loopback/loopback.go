// Package loopback serves HTTP to a browser on this machine, and to nothing else.
//
// It listens on 127.0.0.1, and answers only requests that have its random token,
// its own Host, and no foreign Origin. It speaks the little of HTTP/1.1 that this
// takes: one request on each connection, with a short body of stated length.
// Package net/http would link the C library on Linux, whose threads take more
// addresses than a tight ulimit -v leaves.
package loopback

import (
	"bufio"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	mostConnections = 64
	// A client has stallTime to send its request or to take a write, and lingerTime to hang up.
	stallTime, lingerTime = 30 * time.Second, time.Second
)

type connection interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// Server is a port that is listened on.
type Server struct {
	listener *listener
	token    string
}

// Handler answers a request. Its context ends when the client hangs up. If it fails
// before it has sent anything, the client gets the error's text.
type Handler func(ctx context.Context, w *Response, r *Request) error

// Listen takes a port, or any free one for 0. The caller calls Serve.
func Listen(port int) (*Server, error) {
	l, err := listen(port)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on 127.0.0.1:%d: %w", port, err)
	}
	return &Server{listener: l, token: rand.Text()}, nil
}

// Address returns the URL of the empty path, which holds the token.
func (s *Server) Address() string {
	return fmt.Sprintf("http://127.0.0.1:%d/%s/", s.listener.port, s.token)
}

// Serve answers until ctx is done, and then waits for its handlers and gives up the port.
func (s *Server) Serve(ctx context.Context, handle Handler) error {
	var handlers sync.WaitGroup
	defer handlers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	handlers.Go(func() {
		<-ctx.Done()
		s.listener.Close()
	})
	for places := make(chan struct{}, mostConnections); ; {
		places <- struct{}{}
		conn, err := s.listener.accept()
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return fmt.Errorf("cannot accept a connection: %w", err)
		}
		handlers.Go(func() {
			s.answer(ctx, conn, handle)
			<-places
		})
	}
}

func (s *Server) answer(ctx context.Context, conn connection, handle Handler) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { conn.Close() })

	_ = conn.SetReadDeadline(time.Now().Add(stallTime)) // it fails only once closed, and then so does the read
	request, err := readRequest(bufio.NewReaderSize(conn, mostHeadBytes), s.admit)
	if _, refused := errors.AsType[*Error](err); err != nil && !refused {
		return // browsers open connections that they never use
	}
	_ = conn.SetReadDeadline(time.Time{})
	go func() {
		_, _ = io.Copy(io.Discard, conn) // however it ends, the client is gone
		hangUp()
	}()
	response := &Response{conn: conn}
	if err == nil {
		err = handle(ctx, response, request)
	}
	if response.finish(err) == nil {
		// Closing with unread bytes would reset the connection, and lose the answer.
		_ = conn.SetReadDeadline(time.Now().Add(lingerTime))
		<-ctx.Done()
	}
}

// admit refuses all but the server's own page, and takes the token off the path.
func (s *Server) admit(r *Request) error {
	port := fmt.Sprint(":", s.listener.port)
	if port == ":80" { // which browsers leave out
		port = ""
	}
	host := r.header["host"]
	origin, hasOrigin := r.header["origin"]
	token, path, isFolder := strings.Cut(strings.TrimPrefix(r.Path, "/"), "/")
	switch {
	case !slices.Contains([]string{"127.0.0.1" + port, "localhost" + port}, host):
		return Refuse(Forbidden, "the Host must be 127.0.0.1%s: forward that same port", port)
	case (hasOrigin || r.Method != "GET") && origin != "http://"+host:
		return Refuse(Forbidden, "the Origin must be this server's own page")
	case !isFolder || subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1:
		return Refuse(Forbidden, "the token is wrong: open the whole address that was printed")
	}
	r.Path = path
	return nil
}
