//go:build !linux

package loopback

import "net"

// listener is that of package net, which needs no cgo on macOS and Windows.
type listener struct {
	*net.TCPListener
	port int
}

func listen(port int) (*listener, error) {
	l, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
	if err != nil {
		return nil, err
	}
	return &listener{l, l.Addr().(*net.TCPAddr).Port}, nil
}

func (l *listener) accept() (connection, error) { return l.Accept() }
