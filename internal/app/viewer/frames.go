package viewer

import (
	"fmt"
	"hash/crc32"
	"image/color"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// A browser holds a frame that it draws, and the input beside it, at full size.
const mostDrawnPixels, mostDrawnSide = 1 << 25, 1 << 14

// canDraw reports whether page/frames.js can show the frames, of which file is one, without tiles:
// they are opaque 8-bit PNGs of the very picture that is shown, and one ρ smooths all that is shown.
func (l *Layer) canDraw(input tvpath.Image, file string) bool {
	plain := l.Levels == 255 && l.Mirror == 0 && len(l.Strengths) == 1 && !l.Look.Joint && (l.RGB || l.Look.Names == nil)
	if !plain || input.Rows*input.Cols > mostDrawnPixels || max(input.Rows, input.Cols) > mostDrawnSide {
		return false
	}
	f, err := os.Open(file)
	if err != nil {
		return false
	}
	defer f.Close()
	model := color.GrayModel
	if l.RGB {
		model = color.RGBAModel
	}
	if head, err := png.DecodeConfig(f); err != nil || head.ColorModel != model || head.Width != input.Cols || head.Height != input.Rows {
		return false
	}
	// The file has a stand-in for a missing sample.
	return !slices.ContainsFunc(input.Planes, func(plane []float64) bool {
		return slices.ContainsFunc(plane, func(v float64) bool { return !engine.Finite(v) })
	})
}

// writeStamp writes an empty tile with the checksum of a frame's file, whose name another run may use again.
func (v *Viewer) writeStamp(name, file string) error {
	f, err := os.Open(file)
	if err != nil {
		return err
	}
	defer f.Close()
	key, sum := tileKey(name, 0, 0, 0), crc32.NewIEEE()
	if _, err := io.Copy(sum, f); err != nil {
		return err
	}
	v.sums[key] = sum.Sum32()
	return atomicfile.Write(filepath.Join(v.dir, key+".js"), func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "receiveTile(%q, \"\", %d);\n", key, v.sums[key])
		return err
	})
}
