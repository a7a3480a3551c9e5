package codec

import (
	"io"
	"sync"
)

// A cache starts anew once it holds more than these: room on disk for a row of the blocks
// of a very large image, and a few megabytes of memory for their keys.
const (
	cacheBytes  = 2 << 30
	cacheBlocks = 1 << 16
)

// Cache keeps decoded blocks, so that reading in bands or tiles does not decode each many
// times. All but a little is kept in a temporary file, since a streamed reader has little memory.
// A block that a window covers whole is seldom wanted again, and is best decoded past the cache.
type Cache[K comparable] struct {
	spool Spool

	mu     sync.Mutex
	places map[K]int64 // in spool
	end    int64
}

// NewCache returns an empty cache. The caller closes it.
func NewCache[K comparable](limits Limits) *Cache[K] {
	return &Cache[K]{spool: Spool{InMemory: limits.SpoolMemory()}, places: map[K]int64{}}
}

// Block returns the size bytes of a block, which stay valid until Trim or Close. If they are
// not yet kept, decode is called to write exactly so many. It is safe for concurrent use.
func (c *Cache[K]) Block(key K, size int64, decode func(io.Writer) error) (*io.SectionReader, error) {
	c.mu.Lock()
	place, kept := c.places[key]
	if !kept {
		place, c.end = c.end, c.end+size
	}
	c.mu.Unlock()
	if !kept {
		if err := decode(io.NewOffsetWriter(&c.spool, place)); err != nil {
			return nil, err
		}
		c.mu.Lock()
		c.places[key] = place
		c.mu.Unlock()
	}
	return io.NewSectionReader(&c.spool, place, size), nil
}

// Trim empties a cache that is full. A reader calls it at the start of each Read.
func (c *Cache[K]) Trim() error {
	if c.end <= cacheBytes && len(c.places) <= cacheBlocks {
		return nil
	}
	return c.Close()
}

// Close empties the cache, which can then be used again.
func (c *Cache[K]) Close() error {
	clear(c.places)
	c.end = 0
	return c.spool.Close()
}
