package live

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// A browser sends the cookies of every other server on this machine, so a head can be long.
	mostHeadBytes, mostBodyBytes = 64 << 10, 256 << 10
	// stallTime is what a client has to send its request, or to take a part of the answer.
	stallTime = 30 * time.Second
)

// A page may run its own inline script and ask this server, and no other page may frame it.
var fixedHeaders = map[string]string{
	"Content-Type": "application/octet-stream", "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff",
	"Referrer-Policy": "same-origin", "Cross-Origin-Resource-Policy": "same-origin",
	"Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; " +
		"img-src data:; connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
}

// Server serves a browser on this machine, and nothing else. It listens on 127.0.0.1,
// and answers only requests that have its random token, its own Host, and no foreign Origin.
type Server struct {
	listener net.Listener
	token    string
}

// handler answers a request for a path after the token. The request's context ends when the client
// hangs up. If the handler fails before it has sent anything, the client gets the error's text.
type handler func(w *answer, r *http.Request, path string, body []byte) error

// refusal is an error with its status. Any other has the status 422.
type refusal struct {
	error
	status int
}

func refuse(status int, format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), status}
}

// Listen takes a port, or any free one for 0. The caller calls [Session.Serve].
func Listen(port int) (*Server, error) {
	listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
	if err != nil {
		return nil, fmt.Errorf("cannot listen on 127.0.0.1:%d: %w", port, errors.Unwrap(err))
	}
	return &Server{listener, rand.Text()}, nil
}

// Address returns the URL of the page, which holds the token.
func (s *Server) Address() string { return fmt.Sprintf("http://%s/%s/", s.listener.Addr(), s.token) }

// serve answers until ctx is done, and then gives up the port and waits for its handlers.
func (s *Server) serve(ctx context.Context, handle handler) error {
	var working sync.RWMutex
	defer working.Lock()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	server := &http.Server{
		ReadTimeout: stallTime, IdleTimeout: stallTime, MaxHeaderBytes: mostHeadBytes, DisableGeneralOptionsHandler: true,
		BaseContext: func(net.Listener) context.Context { return ctx },
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !working.TryRLock() {
				panic(http.ErrAbortHandler)
			}
			defer working.RUnlock()
			s.respond(&answer{ResponseWriter: w}, r, handle)
		}),
	}
	context.AfterFunc(ctx, func() { server.Close() })
	err := server.Serve(s.listener)
	return cmp.Or(ctx.Err(), err)
}

func (s *Server) respond(w *answer, r *http.Request, handle handler) {
	for name, value := range fixedHeaders {
		w.Header().Set(name, value)
	}
	path, body, err := s.admit(r)
	if err == nil {
		err = handle(w, r, path, body)
	}
	if err == nil {
		return
	}
	if w.begun || r.Context().Err() != nil {
		panic(http.ErrAbortHandler) // which cuts the answer off, as a client can tell
	}
	refused, _ := errors.AsType[refusal](err)
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.WriteHeader(cmp.Or(refused.status, http.StatusUnprocessableEntity))
	fmt.Fprint(w, err)
}

// admit refuses all but the server's own page, and only then reads the body.
func (s *Server) admit(r *http.Request) (path string, body []byte, err error) {
	port := strings.TrimPrefix(s.listener.Addr().String(), "127.0.0.1")
	if port == ":80" { // which browsers leave out
		port = ""
	}
	origins, fetches := r.Header["Origin"], r.Method == http.MethodGet || r.Method == http.MethodHead
	token, path, isFolder := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	switch {
	case r.Host != "127.0.0.1"+port && r.Host != "localhost"+port:
		return "", nil, refuse(http.StatusForbidden, "the Host must be 127.0.0.1%s: forward that same port", port)
	case !fetches && r.Method != http.MethodPost:
		return "", nil, refuse(http.StatusBadRequest, "only GET and POST are served")
	case (origins != nil || !fetches) && !slices.Equal(origins, []string{"http://" + r.Host}):
		return "", nil, refuse(http.StatusForbidden, "the Origin must be this server's own page")
	case !isFolder || subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1:
		return "", nil, refuse(http.StatusForbidden, "the token is wrong: open the whole address that was printed")
	case r.ContentLength < 0:
		return "", nil, refuse(http.StatusBadRequest, "a body needs a Content-Length")
	case r.ContentLength > mostBodyBytes:
		return "", nil, refuse(http.StatusRequestEntityTooLarge, "a body has at most %d bytes", mostBodyBytes)
	}
	body, err = io.ReadAll(r.Body)
	return path, body, err
}
