package codec

import (
	"bufio"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync"
)

// Source gives random access to a file or to a stream. A stream is copied to a
// spool, only as far as it has been asked for. It is safe for concurrent use.
type Source struct {
	data io.ReaderAt
	most int64 // the bytes that there can be, or 0 if that is unknown

	mu     sync.Mutex
	size   int64     // the bytes known so far
	stream io.Reader // what follows them; nil once it has ended
	spool  *Spool
	err    error // why the stream ended early
}

// NewSource returns a source of size bytes.
func NewSource(data io.ReaderAt, size int64) *Source { return &Source{data: data, size: size} }

// Name returns the file's, without its folder, or "" if the source is no file.
func (s *Source) Name() string {
	if file, ok := s.data.(*os.File); ok {
		return filepath.Base(file.Name())
	}
	return ""
}

// NewStreamSource returns a source of what r yields. It keeps up to inMemory
// bytes in memory, and more in a temporary file.
func NewStreamSource(r io.Reader, inMemory int64) *Source {
	spool := &Spool{InMemory: inMemory}
	return &Source{data: spool, spool: spool, stream: r}
}

// reach makes the first end bytes available, and returns how many there are.
func (s *Source) reach(end int64) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stream != nil && s.size < end {
		n, err := io.CopyN(s.spool, s.stream, max(end-s.size, 4096))
		s.size += n
		if err != nil {
			s.stream = nil
		}
		if !errors.Is(err, io.EOF) {
			s.err = err
		}
	}
	return s.size, s.err
}

// Size returns the length of the source, reading a stream to its end.
func (s *Source) Size() (int64, error) { return s.reach(math.MaxInt64) }

// Need checks that the n bytes at offset, which hold what, exist.
func (s *Source) Need(offset, n int64, what string) error {
	if offset < 0 || n < 0 || offset+n < 0 {
		return Malformed("%s lies outside the file", what)
	}
	if s.most > 0 && offset+n > s.most { // which spares inflating what cannot be there
		return Malformed("the file is too short for %s, which ends at byte %d", what, offset+n)
	}
	size, err := s.reach(offset + n)
	if err != nil {
		return Blame(what, err)
	}
	if size < offset+n {
		return Malformed("%s is cut off: it ends at byte %d, and the file has %d", what, offset+n, size)
	}
	return nil
}

// NeedPages checks that count pages of pageBytes each follow offset, and that
// their descriptions fit in memory.
func (s *Source) NeedPages(offset, count, pageBytes int64, limits Limits) error {
	if count < 1 {
		return Malformed("the stack is empty")
	}
	if err := limits.AffordPages(count); err != nil {
		return err
	}
	if pageBytes > math.MaxInt64/2/count {
		return TooLarge("%d pages of %d bytes", count, pageBytes)
	}
	return s.Need(offset, count*pageBytes, "the pixel data")
}

// ReadAt implements io.ReaderAt.
func (s *Source) ReadAt(p []byte, offset int64) (int, error) {
	if _, err := s.reach(offset + int64(len(p))); err != nil {
		return 0, err
	}
	return s.data.ReadAt(p, offset)
}

// Bytes returns the n bytes at offset, which hold what: a header or metadata.
func (s *Source) Bytes(offset, n int64, what string) ([]byte, error) {
	if err := s.Need(offset, n, what); err != nil {
		return nil, err
	}
	if n > MaxMetadata {
		return nil, TooLarge("%s has %d bytes; the limit is %d", what, n, MaxMetadata)
	}
	data := make([]byte, n)
	return data, Blame(what, ReadFull(s, data, offset))
}

// Kept is Bytes for metadata that stays in memory, and so must fit the limit.
func (s *Source) Kept(offset, n int64, what string, limits Limits) ([]byte, error) {
	if err := limits.Afford(n, what); err != nil {
		return nil, err
	}
	return s.Bytes(offset, n, what)
}

// From returns a reader of the bytes from offset on, which fails once ctx is done.
func (s *Source) From(ctx context.Context, offset int64) *bufio.Reader {
	return bufio.NewReaderSize(Cancelable(ctx, io.NewSectionReader(s, offset, math.MaxInt64-offset)), 32<<10)
}

// Close removes the spool, if there is one.
func (s *Source) Close() error {
	if s.spool == nil {
		return nil
	}
	return s.spool.Close()
}

// ReadFull fills p from r at offset.
func ReadFull(r io.ReaderAt, p []byte, offset int64) error {
	if n, err := r.ReadAt(p, offset); n < len(p) {
		return err
	}
	return nil
}

// Cancelable returns a reader that fails once ctx is done.
func Cancelable(ctx context.Context, r io.Reader) io.Reader { return cancelable{ctx, r} }

type cancelable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancelable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
