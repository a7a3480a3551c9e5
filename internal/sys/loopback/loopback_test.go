package loopback

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// serve returns the address of a new server, and what stops it.
func serve(t *testing.T, port int, handle Handler) (address *url.URL, stop func()) {
	s := must(Listen(port))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := s.Serve(ctx, handle); !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	}()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return must(url.Parse(s.Address())), stop
}

func echo(_ context.Context, w *Response, r *Request) error {
	_, err := fmt.Fprintf(w, "served %s %s %s", r.Method, r.Path, r.Body)
	return err
}

// send writes a request to the server, with its own host and token in place of HOST and TOKEN.
func send(t *testing.T, to *url.URL, request string) (*http.Response, net.Conn) {
	conn := must(net.Dial("tcp", to.Host))
	t.Cleanup(func() { conn.Close() })
	own := strings.NewReplacer("HOST", to.Host, "PORT", to.Port(), "/TOKEN/", to.Path, "\n", "\r\n")
	must(own.WriteString(conn, request))
	return must(http.ReadResponse(bufio.NewReader(conn), nil)), conn
}

func TestOnlyItsOwnPageIsServed(t *testing.T) {
	address, _ := serve(t, 0, echo)
	const get, post = "GET /TOKEN/ HTTP/1.1\n", "POST /TOKEN/save HTTP/1.1\nHost: HOST\n"
	const own = post + "Origin: http://HOST\n"
	for _, c := range []struct {
		request string
		status  int
		says    string
	}{
		{get + "Host: HOST\n\n", 200, "served GET"},
		{get + "hOST: localhost:PORT\n\n", 200, "served GET"},
		{own + "Content-Length: 2\n\n{}", 200, "served POST save {}"},
		{"GET / HTTP/1.1\nHost: HOST\n\n", 403, "token"},
		{"GET // HTTP/1.1\nHost: HOST\n\n", 403, "token"},
		{"GET /AAAAAAAAAAAAAAAAAAAAAAAAAA/ HTTP/1.1\nHost: HOST\n\n", 403, "token"},
		{get + "\n", 403, "Host"},
		{get + "Host: other.example:PORT\n\n", 403, "Host"},
		{get + "Host: 127.0.0.1:1\n\n", 403, "Host"},
		{get + "Host: other.example\nHost: HOST\n\n", 403, "Host"},
		{get + "Host: HOST\nOrigin: http://other.example\n\n", 403, "Origin"},
		{post + "\n", 403, "Origin"},
		{post + "Origin: null\n\n", 403, "Origin"},
		{post + "Origin: http://127.0.0.1:1\n\n", 403, "Origin"},
		{own + "Content-Length: 99999999999\n\n", 413, "body"},
		{own + "Content-Length: -1\n\n", 400, "Content-Length"},
		{own + "Transfer-Encoding: chunked\n\n0\n\n", 400, "Content-Length"},
		{own + strings.Repeat("A: b\n", mostHeadBytes/4) + "\n", 413, "head"},
		{own + "A: " + strings.Repeat("b", mostHeadBytes) + "\n\n", 413, "head"},
		{own + " folded\n\n", 400, "header"},
		{"PUT /TOKEN/ HTTP/1.1\nHost: HOST\n\n", 400, "GET and POST"},
		{"\n\n", 400, "GET and POST"},
	} {
		response, conn := send(t, address, c.request)
		body := string(must(io.ReadAll(response.Body)))
		conn.Close()
		leaks := strings.Contains(body, strings.Trim(address.Path, "/"))
		if response.StatusCode != c.status || !strings.Contains(body, c.says) || leaks {
			t.Errorf("%.90q: %s, %q", c.request, response.Status, body)
		}
	}
}

func TestHangingUpEndsTheWork(t *testing.T) {
	ended := make(chan struct{})
	address, _ := serve(t, 0, func(ctx context.Context, w *Response, _ *Request) error {
		defer close(ended)
		must(w.Write([]byte("first")))
		<-ctx.Done()
		return ctx.Err()
	})
	response, conn := send(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	first := make([]byte, 5)
	if must(io.ReadFull(response.Body, first)); string(first) != "first" {
		t.Errorf("got %q", first)
	}
	conn.Close()
	<-ended
}

func TestFailureMidwayCutsTheAnswerOff(t *testing.T) {
	address, _ := serve(t, 0, func(_ context.Context, w *Response, _ *Request) error {
		must(w.Write([]byte("half")))
		return errors.New("failed")
	})
	response, _ := send(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	if body, err := io.ReadAll(response.Body); err == nil {
		t.Errorf("%q passed for whole", body)
	}
}

func TestPortIsHeldUntilTheEnd(t *testing.T) {
	address, stop := serve(t, 0, echo)
	_, conn := send(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	port := conn.RemoteAddr().(*net.TCPAddr).Port
	if _, err := Listen(port); err == nil || !strings.Contains(err.Error(), address.Host) {
		t.Errorf("a second server on the port: %v", err)
	}
	stop()
	if again, _ := serve(t, port, echo); again.Host != address.Host || again.Path == address.Path {
		t.Errorf("after %v came %v", address, again)
	}
}
