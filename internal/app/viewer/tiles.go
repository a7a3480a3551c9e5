package viewer

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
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

func tileKey(name string, level, row, col int) string {
	return fmt.Sprintf("%s-level%d-%d-%d", name, level, row, col)
}

// storedLevels lists how often an image is halved for each level of its tiles. One tile holds the last.
// Beside frames that are drawn at full size, the input needs only that size and a small map.
func storedLevels(longest int, drawn bool) []int {
	levels := []int{0}
	for level := 1; longest > tileSide<<levels[len(levels)-1]; level++ {
		if !drawn || longest <= cellSide<<level {
			levels = append(levels, level)
		}
	}
	return levels
}

func (v *Viewer) writeTiles(ctx context.Context, name string, level int, m tvpath.Image) error {
	for top := 0; top < m.Rows; top += tileSide {
		for left := 0; left < m.Cols; left += tileSide {
			if err := ctx.Err(); err != nil {
				return err
			}
			area := image.Rect(left, top, min(left+tileSide, m.Cols), min(top+tileSide, m.Rows))
			key := tileKey(name, level, top/tileSide, left/tileSide)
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

// encodeTile writes the script that page/tiles.js expects: the area's tokens, deflated and in base 64.
// Their checksum lets an open page tell when another run has replaced its tiles.
func (v *Viewer) encodeTile(w io.Writer, key string, m tvpath.Image, area image.Rectangle) error {
	if _, err := fmt.Fprintf(w, `receiveTile("%s", "`, key); err != nil {
		return err
	}
	const bandBytes = 1 << 18
	text, sum := base64.NewEncoder(base64.StdEncoding, w), crc32.NewIEEE()
	v.tokens = v.tokenizer.start(v.tokens[:0], &v.layer, area.Dx())
	for i := area.Min.Y; i < area.Max.Y; i++ {
		for c, plane := range m.Planes {
			v.tokens = v.tokenizer.appendRow(v.tokens, c, plane[i*m.Cols:][area.Min.X:area.Max.X])
		}
		if isLast := i == area.Max.Y-1; isLast || len(v.tokens) >= bandBytes {
			if err := v.deflate(io.MultiWriter(text, sum), isLast); err != nil {
				return err
			}
		}
	}
	if err := text.Close(); err != nil {
		return err
	}
	v.sums[key] = sum.Sum32()
	_, err := fmt.Fprintf(w, "\", %d);\n", v.sums[key])
	return err
}

// deflate adds the tokens to a stream. Looking for repeats pays only where nearly every guess is right.
func (v *Viewer) deflate(w io.Writer, isLast bool) error {
	compressor := v.byCodes
	if 10*bytes.Count(v.tokens, []byte{1}) > 9*len(v.tokens) {
		compressor = v.byRepeats
	}
	compressor.Reset(w)
	_, err := compressor.Write(v.tokens)
	if v.tokens = v.tokens[:0]; isLast {
		return errors.Join(err, compressor.Close())
	}
	return errors.Join(err, compressor.Flush())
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
