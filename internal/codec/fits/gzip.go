package fits

import (
	"bytes"
	"context"
	"errors"

	"github.com/klauspost/compress/gzip"

	"example.com/exactpath/internal/codec"
)

// Gzip is FITS within gzip. It is read through a temporary file.
var Gzip = codec.Format{
	Name:     "FITS",
	Magic:    func(head []byte) bool { return bytes.HasPrefix(head, []byte("\x1f\x8b")) },
	Open:     openGzip,
	Create:   createGzip,
	Samples:  samples,
	Channels: channels,
	Paging:   codec.AnyPages,
	Blanks:   true,
	Keeps:    keeps,
}

func openGzip(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	size, err := src.Size()
	if err != nil {
		return nil, err
	}
	stream, err := gzip.NewReader(src.From(ctx, 0))
	if err != nil {
		return nil, codec.Blame("the gzip header", err)
	}
	plain := codec.NewStreamSource(codec.Cancelable(ctx, stream), limits.SpoolMemory())
	head, err := plain.Bytes(0, int64(len(magic)), "the gzip data")
	if err == nil && !Format.Magic(head) {
		err = codec.Unsupported("gzip around anything but FITS")
	}
	var file *codec.File
	if err == nil {
		file, err = parse(ctx, plain, limits, size*codec.DeflateRatio)
	}
	if err != nil {
		return nil, errors.Join(err, plain.Close())
	}
	file.Scratch = plain
	return file, nil
}

type gzipEncoder struct {
	codec.Encoder
	stream *gzip.Writer
}

func createGzip(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	stream := gzip.NewWriter(sink.Writer)
	sink.Writer = stream
	e, err := create(sink, pages)
	return gzipEncoder{e, stream}, err
}

func (e gzipEncoder) Finish() error { return e.stream.Close() }
