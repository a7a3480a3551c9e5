package live

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"
)

// serve returns the address of a new server, and what stops it.
func serve(t *testing.T, port int, handle handler) (address *url.URL, stop func()) {
	s := must(Listen(port))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := s.serve(ctx, handle); !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	}()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return must(url.Parse(s.Address())), stop
}

func echo(w *answer, r *http.Request, path string, body []byte) error {
	_, err := fmt.Fprintf(w, "served %s %s %s", r.Method, path, body)
	return err
}

// ask writes a request to the server, with its own host and token in place of HOST and TOKEN.
func ask(t *testing.T, to *url.URL, request string) (*http.Response, net.Conn) {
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
		{get + "\n", 400, "Host"},
		{get + "Host: other.example:PORT\n\n", 403, "Host"},
		{get + "Host: 127.0.0.1:1\n\n", 403, "Host"},
		{get + "Host: other.example\nHost: HOST\n\n", 400, "Bad Request"},
		{get + "Host: HOST\nOrigin: http://other.example\n\n", 403, "Origin"},
		{post + "\n", 403, "Origin"},
		{own + "Origin: http://other.example\n\n", 403, "Origin"},
		{post + "Origin: null\n\n", 403, "Origin"},
		{post + "Origin: http://127.0.0.1:1\n\n", 403, "Origin"},
		{own + "Content-Length: 99999999999\n\n", 413, "body"},
		{own + "Content-Length: -1\n\n", 400, "Bad Request"},
		{own + "Transfer-Encoding: chunked\n\n0\n\n", 400, "Content-Length"},
		{own + strings.Repeat("A: b\n", mostHeadBytes/4) + "\n", 431, "Too Large"},
		{own + "A: " + strings.Repeat("b", 2*mostHeadBytes) + "\n\n", 431, "Too Large"},
		{own + " folded\n\n", 403, "Origin"},
		{"PUT /TOKEN/ HTTP/1.1\nHost: HOST\n\n", 400, "GET and POST"},
		{"\n\n", 400, "Bad Request"},
	} {
		response, conn := ask(t, address, c.request)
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
	address, _ := serve(t, 0, func(w *answer, r *http.Request, _ string, _ []byte) error {
		defer close(ended)
		must(w.Write([]byte("first")))
		<-r.Context().Done()
		return r.Context().Err()
	})
	response, conn := ask(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	first := make([]byte, 5)
	if must(io.ReadFull(response.Body, first)); string(first) != "first" {
		t.Errorf("got %q", first)
	}
	conn.Close()
	<-ended
}

func TestFailureMidwayCutsTheAnswerOff(t *testing.T) {
	address, _ := serve(t, 0, func(w *answer, _ *http.Request, _ string, _ []byte) error {
		must(w.Write([]byte("half")))
		return errors.New("failed")
	})
	response, _ := ask(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	if body, err := io.ReadAll(response.Body); err == nil {
		t.Errorf("%q passed for whole", body)
	}
}

func TestPortIsHeldUntilTheEnd(t *testing.T) {
	address, stop := serve(t, 0, echo)
	_, conn := ask(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	port := conn.RemoteAddr().(*net.TCPAddr).Port
	if _, err := Listen(port); err == nil || !strings.Contains(err.Error(), address.Host) {
		t.Errorf("a second server on the port: %v", err)
	}
	stop()
	if again, _ := serve(t, port, echo); again.Host != address.Host || again.Path == address.Path {
		t.Errorf("after %v came %v", address, again)
	}
}

func TestSocketIsBoundToLoopbackAlone(t *testing.T) {
	s := must(Listen(0))
	defer s.listener.Close()
	if bound := s.listener.Addr().(*net.TCPAddr); !bound.IP.Equal(net.IPv4(127, 0, 0, 1)) {
		t.Errorf("it is bound to %v", bound)
	}
}

func TestPageIsWholeForAClientThatHalfCloses(t *testing.T) {
	address := must(url.Parse(newDesk(t, "").address))
	for method, end := range map[string]string{http.MethodGet: "</html>", http.MethodHead: ""} {
		conn := must(net.Dial("tcp", address.Host)).(*net.TCPConn)
		defer conn.Close()
		request := must(http.NewRequest(method, address.String(), nil))
		if err := errors.Join(request.Write(conn), conn.CloseWrite()); err != nil {
			t.Fatal(err)
		}
		response := must(http.ReadResponse(bufio.NewReader(conn), request))
		if body, err := io.ReadAll(response.Body); err != nil || response.StatusCode != 200 || !strings.Contains(string(body), end) {
			t.Errorf("%s: %s, %d bytes, %v", method, response.Status, len(body), err)
		}
	}
}

func TestStalledReaderGivesWayToOthers(t *testing.T) {
	ended, yielded := make(chan error), false
	address, _ := serve(t, 0, func(w *answer, _ *http.Request, _ string, _ []byte) (err error) {
		w.blocks = func() bool { yielded = true; return true }
		for err == nil {
			_, err = w.Write(make([]byte, 1<<20))
		}
		ended <- err
		return err
	})
	ask(t, address, "GET /TOKEN/ HTTP/1.1\nHost: HOST\n\n")
	if err := <-ended; !errors.Is(err, os.ErrDeadlineExceeded) || !yielded {
		t.Errorf("the answer ended with %v", err)
	}
}
