package loopback

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// listener is a socket that the runtime polls, as it does any file that does not block.
type listener struct {
	*os.File
	port int
}

const socketFlags = unix.SOCK_NONBLOCK | unix.SOCK_CLOEXEC

func listen(port int) (*listener, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|socketFlags, 0)
	if err != nil {
		return nil, err
	}
	if port, err = bind(fd, port); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return &listener{os.NewFile(uintptr(fd), "listener"), port}, nil
}

// bind returns the port that the socket got.
func bind(fd, port int) (int, error) {
	// Otherwise a port stays taken for a minute after its last use.
	if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err != nil {
		return 0, err
	}
	if err := unix.Bind(fd, &unix.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}); err != nil {
		return 0, err
	}
	if err := unix.Listen(fd, unix.SOMAXCONN); err != nil {
		return 0, err
	}
	address, err := unix.Getsockname(fd)
	if err != nil {
		return 0, err
	}
	return address.(*unix.SockaddrInet4).Port, nil
}

func (l *listener) accept() (connection, error) {
	raw, err := l.SyscallConn()
	if err != nil {
		return nil, err
	}
	var fd int
	closed := raw.Read(func(socket uintptr) bool {
		for {
			fd, _, err = unix.Accept4(int(socket), socketFlags)
			if !errors.Is(err, unix.EINTR) && !errors.Is(err, unix.ECONNABORTED) {
				return !errors.Is(err, unix.EAGAIN)
			}
		}
	})
	if closed != nil {
		return nil, closed
	} else if err != nil {
		return nil, err
	}
	_ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NODELAY, 1) // without it, only slower
	return os.NewFile(uintptr(fd), "connection"), nil
}
