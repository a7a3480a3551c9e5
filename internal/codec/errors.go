package codec

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"example.com/exactpath/internal/sys/memlimit"
)

// The kinds of failure.
var (
	ErrMalformed   = errors.New("malformed file")
	ErrUnsupported = errors.New("unsupported")
	ErrTooLarge    = errors.New("too large")
)

// The limits that hold whatever the memory.
const (
	MaxSide     = 1 << 24
	MaxPixels   = 1 << 36
	MaxPages    = 1 << 20
	MaxChannels = 1 << 10
	// MaxMetadata bounds one header, profile or text, in bytes.
	MaxMetadata = 64 << 20
)

// DeflateRatio is the most that Deflate can expand one byte.
const DeflateRatio = 1032

// Malformed reports a file that breaks the rules of its format.
func Malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// Unsupported reports a valid feature that cannot be read.
func Unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsupported, fmt.Sprintf(format, args...))
}

// TooLarge reports a file beyond a limit.
func TooLarge(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrTooLarge, fmt.Sprintf(format, args...))
}

// Blame puts a failure to decode what down to the file, unless it already has
// a kind or comes from the system or the context.
func Blame(what string, err error) error {
	if _, system := errors.AsType[*fs.PathError](err); system || err == nil {
		return err
	}
	for _, kind := range []error{ErrMalformed, ErrUnsupported, ErrTooLarge, context.Canceled, context.DeadlineExceeded} {
		if errors.Is(err, kind) {
			return err
		}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return Malformed("%s is cut off", what)
	}
	return Malformed("%s: %v", what, err)
}

// CheckSize refuses an empty or absurd page. After it, the page's size in
// bytes fits an int64 with room to spare.
func CheckSize(rows, cols, channels int64) error {
	switch {
	case rows < 1 || cols < 1 || channels < 1:
		return Malformed("an image of %d×%d pixels and %d channels is empty", cols, rows, channels)
	case rows > MaxSide || cols > MaxSide || rows*cols > MaxPixels:
		return TooLarge("%d×%d pixels; the limits are 2²⁴ a side and 2³⁶ in all", cols, rows)
	case channels > MaxChannels:
		return TooLarge("%d channels; the limit is %d", channels, MaxChannels)
	}
	return nil
}

// Afford refuses work that needs more bytes than the limit.
func (l Limits) Afford(bytes int64, what string) error {
	if bytes > l.Memory {
		return TooLarge("%s needs %s of memory, and the limit (ReadOptions.MaxMemory) is %s",
			what, memlimit.Format(bytes), memlimit.Format(l.Memory))
	}
	return nil
}

// AffordPage is Afford for a page that takes perPixel bytes a pixel.
func (l Limits) AffordPage(p *Page, perPixel int) error {
	return l.Afford(int64(p.Rows)*int64(p.Cols)*int64(perPixel), fmt.Sprintf("an image of %d×%d pixels", p.Cols, p.Rows))
}

// AffordPages refuses more pages than can be described.
func (l Limits) AffordPages(count int64) error {
	const description = 1 << 10 // bytes a page, generously
	if count > MaxPages {
		return TooLarge("more than %d pages", MaxPages)
	}
	return l.Afford(count*description, "the list of pages")
}

// SpoolMemory returns how much of a stream to keep in memory.
func (l Limits) SpoolMemory() int64 { return min(l.Memory/32, 8<<20) }
