package codec

import (
	"bytes"
	"context"

	"github.com/klauspost/compress/gzip"
)

// IsGzip reports whether a file that starts with head is compressed by gzip.
func IsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) }

// Gunzip returns what src inflates to, which passes through a spool. The caller closes it.
func Gunzip(ctx context.Context, src *Source, limits Limits) (*Source, error) {
	size, err := src.Size()
	if err != nil {
		return nil, err
	}
	stream, err := gzip.NewReader(src.From(ctx, 0))
	if err != nil {
		return nil, Blame("the gzip header", err)
	}
	plain := NewStreamSource(Cancelable(ctx, stream), limits.SpoolMemory())
	plain.most = size * DeflateRatio
	return plain, nil
}

// WithinGzip returns the format that writes f within gzip, and reads what Gunzip makes of that.
func WithinGzip(f Format) Format {
	create := f.Create
	f.Gzipped = true
	f.Create = func(sink *Sink, pages []Page) (Encoder, error) {
		stream := gzip.NewWriter(sink.Writer)
		sink.Writer = stream
		e, err := create(sink, pages)
		return gzipEncoder{e, stream}, err
	}
	return f
}

type gzipEncoder struct {
	Encoder
	stream *gzip.Writer
}

func (e gzipEncoder) Finish() error {
	if err := e.Encoder.Finish(); err != nil {
		return err
	}
	return e.stream.Close()
}
