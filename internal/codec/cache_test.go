package codec

import (
	"bytes"
	"errors"
	"io"
	"sync/atomic"
	"testing"
)

func TestCacheDecodesEachBlockOnceUntilItIsFull(t *testing.T) {
	const blocks, size = 40, 100
	c := NewCache[int](Limits{Memory: 32 * 10 * size}) // a quarter of them fit in memory
	defer c.Close()
	var decoded atomic.Int64
	readAll := func(wantDecoded int64) {
		t.Helper()
		err := errors.Join(c.Trim(), Each(t.Context(), 4, blocks, func(_, i int) error {
			want := bytes.Repeat([]byte{byte(i)}, size)
			block, err := c.Block(i, size, func(w io.Writer) error {
				decoded.Add(1)
				_, err := w.Write(want)
				return err
			})
			if err != nil {
				return err
			}
			got, err := io.ReadAll(block)
			if !bytes.Equal(got, want) {
				t.Errorf("block %d is %v", i, got)
			}
			return err
		}))
		if err != nil || decoded.Load() != wantDecoded {
			t.Fatalf("%d blocks were decoded, want %d; error %v", decoded.Load(), wantDecoded, err)
		}
	}
	if _, err := c.Block(0, size, func(io.Writer) error { return io.ErrUnexpectedEOF }); err == nil {
		t.Fatal("a failure to decode was hidden")
	}
	readAll(blocks)
	readAll(blocks)
	if _, err := c.Block(-1, cacheBytes, func(io.Writer) error { return nil }); err != nil {
		t.Fatal(err)
	}
	readAll(2 * blocks)
}
