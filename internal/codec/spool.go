package codec

import (
	"bytes"
	"context"
	"io"
	"os"
	"sync"
)

// Spool collects bytes in memory, and past a size in a temporary file.
// It is safe for concurrent use, but calls of Write must not overlap.
type Spool struct {
	// InMemory is the size up to which no file is made.
	InMemory int64

	mu     sync.RWMutex
	memory []byte
	file   *os.File
	linked bool // the file still has its name
	size   int64
}

// Write appends p.
func (s *Spool) Write(p []byte) (int, error) { return s.WriteAt(p, s.Size()) }

// WriteAt implements io.WriterAt.
func (s *Spool) WriteAt(p []byte, offset int64) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.size = max(s.size, offset+int64(len(p)))
	if s.file == nil && s.size <= s.InMemory {
		s.memory = append(s.memory, make([]byte, s.size-int64(len(s.memory)))...)
		return copy(s.memory[offset:], p), nil
	}
	if s.file == nil {
		if err := s.spill(); err != nil {
			return 0, err
		}
	}
	return s.file.WriteAt(p, offset)
}

func (s *Spool) spill() (err error) {
	if s.file, err = os.CreateTemp("", "exactpath-*"); err != nil {
		return err
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	s.linked = os.Remove(s.file.Name()) != nil
	_, err = s.file.Write(s.memory)
	s.memory = nil
	return err
}

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.file != nil {
		return s.file.ReadAt(p, offset)
	}
	return bytes.NewReader(s.memory).ReadAt(p, offset)
}

// Size returns the number of bytes written.
func (s *Spool) Size() int64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.size
}

// Drain copies everything to w and closes the spool.
func (s *Spool) Drain(ctx context.Context, w io.Writer) error {
	all := Cancelable(ctx, io.NewSectionReader(s, 0, s.Size()))
	if _, err := io.CopyBuffer(struct{ io.Writer }{w}, all, make([]byte, ChunkBytes)); err != nil {
		return err
	}
	return s.Close()
}

// Close empties the spool, which can then be used again.
func (s *Spool) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	file := s.file
	s.memory, s.file, s.size = nil, nil, 0
	if file == nil {
		return nil
	}
	if err := file.Close(); err != nil || !s.linked {
		return err
	}
	return os.Remove(file.Name())
}
