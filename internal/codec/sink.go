package codec

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
)

// Sink is where an Encoder writes, and keeps count of what was lost on the way.
type Sink struct {
	io.Writer
	// Folder is the empty folder that a store fills. Its sink has no Writer.
	Folder string
	// Threads is positive.
	Threads int
	// Compress asks for compression where the format leaves the choice.
	Compress bool
	// Quality is that of a lossy format, from 1 to 100.
	Quality int
	// Notes tell the user of metadata that could not be written.
	Notes []string

	clipped, missing atomic.Int64
	buffers          [][]byte
	spools           []*Spool
	waiting          *Spool // for ByPlane
}

// Notef adds a note, once.
func (s *Sink) Notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}

// Losses returns what has been lost so far.
func (s *Sink) Losses() Losses { return Losses{Clipped: s.clipped.Load(), Missing: s.missing.Load()} }

// Pack interleaves in dst as many pixels of planes as fit, from the index at on.
// It is safe for concurrent use.
func (s *Sink) Pack(c *Coding, dst []byte, planes [][]float64, at int) {
	s.PackSpaced(c, dst, c.Sample.Size()*len(planes), planes, at)
}

// PackSpaced is Pack for pixels that lie stride bytes apart.
func (s *Sink) PackSpaced(c *Coding, dst []byte, stride int, planes [][]float64, at int) {
	var lost Losses
	size := c.Sample.Size()
	for i, plane := range planes {
		c.Encode(dst[i*size:], stride, plane[at:at+len(dst)/stride], &lost)
	}
	s.clipped.Add(lost.Clipped)
	s.missing.Add(lost.Missing)
}

// WritePixels writes planes to w interleaved, a chunk at a time.
func (s *Sink) WritePixels(ctx context.Context, w io.Writer, c *Coding, planes [][]float64) error {
	if s.buffers == nil {
		s.buffers = make([][]byte, s.Threads)
	}
	stride, pixels := c.Sample.Size()*len(planes), len(planes[0])
	chunk := ChunkBytes / stride
	return InOrder(ctx, s.Threads, CeilDiv(pixels, chunk), func(worker, i int) {
		s.Pack(c, Sized(&s.buffers[worker], stride*min(chunk, pixels-i*chunk)), planes, i*chunk)
	}, func(worker int) error {
		_, err := w.Write(s.buffers[worker])
		return err
	})
}

// NewSpool returns a spool that Close will remove.
func (s *Sink) NewSpool() *Spool {
	spool := &Spool{InMemory: 4 << 20}
	s.spools = append(s.spools, spool)
	return spool
}

// Close removes the spools.
func (s *Sink) Close() (err error) {
	for _, spool := range s.spools {
		err = errors.Join(err, spool.Close())
	}
	return err
}

// Plain is the Encoder of a file whose pixels follow its header, interleaved.
type Plain struct {
	Sink   *Sink
	Coding Coding
}

// Write implements Encoder.
func (p *Plain) Write(ctx context.Context, _, _ int, planes [][]float64) error {
	return p.Sink.WritePixels(ctx, p.Sink, &p.Coding, planes)
}

// Finish implements Encoder.
func (p *Plain) Finish() error { return nil }
