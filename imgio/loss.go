package imgio

import (
	"fmt"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// loss names what the format cannot hold, or is empty.
func (p *plan) loss() string {
	f := p.format
	if f.Paging == codec.OnePage && len(p.pages) > 1 {
		return fmt.Sprintf("%d pages: all but one would be lost", len(p.pages))
	}
	for i := range p.pages {
		switch page := &p.pages[i]; {
		case f.Paging == codec.LikePages && !page.Like(&p.pages[0]):
			return "pages that differ in size, channels or type"
		case f.MaxSide > 0 && max(page.Rows, page.Cols) > f.MaxSide:
			return fmt.Sprintf("more than %d pixels a side", f.MaxSide)
		case !p.holdsChannels(page.Channels):
			return channelLoss(page.Channels)
		case !p.holdsSample(page.Sample):
			return fmt.Sprintf("%v samples: their range or precision would be lost", page.Sample)
		case f.BytesOfColor && len(page.Channels) > 1 && page.Sample != codec.Uint8:
			return fmt.Sprintf("colours of %v samples: their range or precision would be lost", page.Sample)
		case f.Bilevel && page.White != 1:
			return "grey levels: all but black and white would be lost"
		case page.Blanks && !page.Sample.IsFloat() && !page.Retyped && !f.Blanks:
			return "missing integer samples: which ones are BLANK would be lost"
		}
	}
	return ""
}

func channelLoss(channels []codec.Channel) string {
	switch {
	case slices.Contains(channels, codec.Extra):
		return fmt.Sprintf("these %d channels: the extra ones would be lost", len(channels))
	case slices.Contains(channels, codec.Alpha):
		return "alpha: the transparency would be lost"
	}
	return fmt.Sprintf("these %d channels: the colour would be lost", len(channels))
}

// LossError says why a format cannot hold some pages, and lists the alternatives. It wraps
// [ErrCannotHold].
type LossError struct {
	// Depth, if not empty, is a depth at which the format can hold the pages. The caller must check
	// that their values fit its range.
	Depth string
	// Formats lists the formats that can hold the pages unchanged.
	Formats []Format

	format, loss string
}

func newLossError(format *codec.Format, loss string, pages []Page) *LossError {
	e := &LossError{format: format.Name, loss: loss}
	for _, depth := range []string{"32f", "16", "8"} {
		s, _ := ParseDepth(depth)
		retyped := make([]Page, len(pages))
		for i, p := range pages {
			retyped[i] = p.WithSample(s)
		}
		if arrange(format, retyped).loss() == "" {
			e.Depth = depth
			break
		}
	}
	for _, f := range []Format{PNG, TIFF, FITS, NPY} {
		if other, err := f.writer(); err == nil && arrange(other, pages).loss() == "" {
			e.Formats = append(e.Formats, f)
		}
	}
	return e
}

var withSample = map[string]string{"8": "Page.WithSample(Uint8)", "16": "Page.WithSample(Uint16)", "32f": "Page.WithSample(Float32)"}

// Error says what would be lost, and names the alternatives.
func (e *LossError) Error() string {
	var ways []string
	if e.Depth != "" {
		ways = append(ways, withSample[e.Depth])
	}
	for _, f := range e.Formats {
		ways = append(ways, "."+string(f))
	}
	if len(ways) == 0 {
		ways = []string{".tif with " + withSample["32f"]}
	}
	return fmt.Sprintf("%s %v %s; use %s", e.format, ErrCannotHold, e.loss, either(ways))
}

// Unwrap returns [ErrCannotHold].
func (e *LossError) Unwrap() error { return ErrCannotHold }

// either joins words as in "a, b or c".
func either(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
