package loopback

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestSocketIsBoundToLoopbackAlone(t *testing.T) {
	l := must(listen(0))
	defer l.Close()
	if bound := must(unix.Getsockname(int(l.Fd()))).(*unix.SockaddrInet4); bound.Addr != [4]byte{127, 0, 0, 1} {
		t.Errorf("it is bound to %v", bound.Addr)
	}
}
