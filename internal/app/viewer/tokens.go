package viewer

import (
	"encoding/binary"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// A tokenizer turns a picture into what decodeTokens of page/tiles.js reads: a varint that is twice
// its channels, plus 1 for a colour, and then for each row, channel by channel, one for each sample.
//
// That is 0 if the sample is missing, and else 1 plus the zigzag code of its distance, in steps,
// from a guess: the median of its left and upper neighbours and the plane through both. In a colour,
// all this is said of a channel's excess over the one before. Varints spare bright stars from clipping.
type tokenizer struct {
	channels []channel
	isColour bool
	above    [][]int64 // by channel
	base     []int64   // the row of the channel before, or zeros
}

// start appends the head of a picture.
func (t *tokenizer) start(tokens []byte, l *Layer, width int) []byte {
	zeros := func(row []int64) []int64 { return append(row[:0], make([]int64, width)...) }
	t.channels, t.isColour, t.base = l.Channels, l.RGB, zeros(t.base)
	t.above = slices.Grow(t.above[:0], len(t.channels))[:len(t.channels)]
	for c := range t.above {
		t.above[c] = zeros(t.above[c])
	}
	head := uint64(2 * len(t.channels))
	if t.isColour {
		head++
	}
	return binary.AppendUvarint(tokens, head)
}

func (t *tokenizer) appendRow(tokens []byte, c int, row []float64) []byte {
	const limit = 1 << 48 // keeps tokens exact in a script's numbers
	origin, perStep, above, base := t.channels[c].Origin, 1/t.channels[c].Step, t.above[c][:len(row)], t.base[:len(row)]
	if c == 0 || !t.isColour {
		clear(base)
	}
	var left, corner int64
	for j, sample := range row {
		up := above[j]
		value, token := max(min(left, up), min(max(left, up), left+up-corner)), uint64(0)
		if engine.Finite(sample) {
			steps := math.Floor((sample-origin)*perStep + 0.5)
			if !(math.Abs(steps) < limit) {
				steps = math.Copysign(limit, steps)
			}
			off := int64(steps) - base[j] - value
			value, token = int64(steps)-base[j], uint64(off<<1^off>>63)+1
		}
		tokens = binary.AppendUvarint(tokens, token)
		left, corner, above[j], base[j] = value, up, value, base[j]+value
	}
	return tokens
}
