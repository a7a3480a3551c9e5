package loopback

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"strconv"
	"strings"
)

// A browser sends the cookies of every other server on this machine, so a head can be long.
const mostHeadBytes, mostBodyBytes = 64 << 10, 256 << 10

// Request is one that was admitted.
type Request struct {
	// Method is GET or POST, and Path what follows the token and its slash.
	Method, Path string
	Body         []byte

	header map[string]string // by names in lower case
}

// readRequest reads the body only if admit accepts the head.
func readRequest(from *bufio.Reader, admit func(*Request) error) (*Request, error) {
	lines, err := readHead(from)
	if err != nil {
		return nil, err
	}
	r, err := parseHead(lines)
	if err == nil {
		err = admit(r)
	}
	if err != nil {
		return nil, err
	}
	length, err := strconv.ParseUint(cmp.Or(r.header["content-length"], "0"), 10, 63)
	switch {
	case err != nil || r.header["transfer-encoding"] != "":
		return nil, Refuse(BadRequest, "a body needs a Content-Length")
	case length > mostBodyBytes:
		return nil, Refuse(TooLarge, "a body has at most %d bytes", mostBodyBytes)
	}
	r.Body = make([]byte, length)
	_, err = io.ReadFull(from, r.Body)
	return r, err
}

// readHead returns the lines before the first empty one.
func readHead(from *bufio.Reader) (lines []string, err error) {
	for size := 0; ; {
		line, err := from.ReadSlice('\n')
		if size += len(line); size > mostHeadBytes || errors.Is(err, bufio.ErrBufferFull) {
			return nil, Refuse(TooLarge, "a head has at most %d bytes", mostHeadBytes)
		}
		text := strings.TrimRight(string(line), "\r\n")
		if err != nil || text == "" && lines != nil {
			return lines, err
		}
		lines = append(lines, text)
	}
}

func parseHead(lines []string) (*Request, error) {
	words := strings.Split(lines[0], " ")
	if len(words) != 3 || words[0] != "GET" && words[0] != "POST" || words[2] != "HTTP/1.1" {
		return nil, Refuse(BadRequest, "only GET and POST of HTTP/1.1 are served")
	}
	r := &Request{Method: words[0], header: map[string]string{}}
	r.Path, _, _ = strings.Cut(words[1], "?")
	for _, line := range lines[1:] {
		name, value, found := strings.Cut(line, ":")
		if !found || strings.ContainsAny(name, " \t") {
			return nil, Refuse(BadRequest, "a header is malformed")
		}
		name, value = strings.ToLower(name), strings.TrimSpace(value)
		if earlier, repeated := r.header[name]; repeated { // no check passes a list
			value = earlier + ", " + value
		}
		r.header[name] = value
	}
	return r, nil
}
