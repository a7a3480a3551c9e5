package viewer

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"path/filepath"
	"regexp"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// PreviewDir is the folder, beside the page, that holds the tiles.
const PreviewDir = "preview"

const tileSide = 1024

// PrefixPattern matches what [Prefix] returns, or nothing.
const PrefixPattern = `(channel\d+-)?`

// Prefix returns what starts the files of a stack's further channel, counted from 0.
func Prefix(channel int) string { return fmt.Sprintf("channel%d-", channel+1) }

var tileFile = regexp.MustCompile(`^` + PrefixPattern + `(input|frame\d+)-level\d+-\d+-\d+\.js$`)

// IsPreview reports whether a file in [PreviewDir] has the name of a tile.
func IsPreview(name string) bool { return tileFile.MatchString(name) }

func (v *Viewer) writeTiles(ctx context.Context, name string, level int, m tvpath.Image) error {
	for top := 0; top < m.Rows; top += tileSide {
		for left := 0; left < m.Cols; left += tileSide {
			if err := ctx.Err(); err != nil {
				return err
			}
			area := image.Rect(left, top, min(left+tileSide, m.Cols), min(top+tileSide, m.Rows))
			key := fmt.Sprintf("%s-level%d-%d-%d", name, level, top/tileSide, left/tileSide)
			err := atomicfile.Write(filepath.Join(v.dir, key+".js"), func(w io.Writer) error {
				return v.encodeTile(w, key, m, area)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// encodeTile writes the script that page/tiles.js expects: the area's tokens,
// plane by plane and row by row, deflated and in base 64.
func (v *Viewer) encodeTile(w io.Writer, key string, m tvpath.Image, area image.Rectangle) error {
	if _, err := fmt.Fprintf(w, `receiveTile("%s", "`, key); err != nil {
		return err
	}
	text := base64.NewEncoder(base64.StdEncoding, w)
	v.compressor.Reset(text)
	for c, plane := range m.Planes {
		for i := area.Min.Y; i < area.Max.Y; i++ {
			v.tokens = appendTokens(v.tokens[:0], plane[i*m.Cols:][area.Min.X:area.Max.X], v.layer.Channels[c])
			if _, err := v.compressor.Write(v.tokens); err != nil {
				return err
			}
		}
	}
	if err := errors.Join(v.compressor.Close(), text.Close()); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\");\n")
	return err
}

// appendTokens appends a varint for each sample of a row: 0 if it is missing,
// else 1 plus the zigzag code of its rise, in steps, over the last one present.
// Varints spare bright stars from clipping, and flat regions deflate to little.
func appendTokens(tokens []byte, row []float64, c channel) []byte {
	const limit = 1 << 50 // keeps tokens exact in a script's numbers
	var last int64
	perStep := 1 / c.Step
	for _, sample := range row {
		if !engine.Finite(sample) {
			tokens = append(tokens, 0)
			continue
		}
		steps := math.Floor((sample-c.Origin)*perStep + 0.5)
		if !(math.Abs(steps) < limit) {
			steps = math.Copysign(limit, steps)
		}
		rise := int64(steps) - last
		last += rise
		tokens = binary.AppendUvarint(tokens, uint64(rise<<1^rise>>63)+1)
	}
	return tokens
}

// halve returns the means of the samples present in each 2×2 block.
func halve(m tvpath.Image) tvpath.Image {
	half := tvpath.Image{Rows: (m.Rows + 1) / 2, Cols: (m.Cols + 1) / 2}
	for _, plane := range m.Planes {
		means := make([]float64, 0, half.Rows*half.Cols)
		for i := 0; i < m.Rows; i += 2 {
			upper, lower := plane[i*m.Cols:], plane[min(i+1, m.Rows-1)*m.Cols:]
			for j := 0; j < m.Cols; j += 2 {
				k := min(j+1, m.Cols-1)
				mean := (upper[j] + upper[k] + lower[j] + lower[k]) / 4
				if !engine.Finite(mean) {
					mean = meanOfPresent(upper[j], upper[k], lower[j], lower[k])
				}
				means = append(means, mean)
			}
		}
		half.Planes = append(half.Planes, means)
	}
	return half
}

func meanOfPresent(samples ...float64) float64 {
	var sum, count float64
	for _, sample := range samples {
		if engine.Finite(sample) {
			sum += sample
			count++
		}
	}
	return sum / count
}
