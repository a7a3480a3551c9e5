package viewer

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// BenchmarkDefaultPath measures all that the viewer adds to 16 grey frames of 512² that need tiles.
func BenchmarkDefaultPath(b *testing.B) {
	input := tvpath.Image{Rows: 512, Cols: 512, Planes: [][]float64{synth.Quantise(synth.Gaussian(synth.Camera(512, 512), 0.1, 1), 8).Pix}}
	var frames []tvpath.Image
	var described []Frame
	keep := func(_ int, frame *tvpath.Result) error {
		frames, described = append(frames, frame.Image), append(described, Frame{Rho: frame.Rho})
		return nil
	}
	path, err := tvpath.Trace(b.Context(), input, tvpath.Ladder{}, tvpath.Settings{}, keep)
	check(b, err)
	dir := b.TempDir()
	check(b, os.Mkdir(filepath.Join(dir, PreviewDir), 0o777))
	b.ReportAllocs()
	for b.Loop() {
		layer := NewLayer(input, Look{Storage: Storage{Levels: 255, Step: 1.0 / 255}}, path.Suggestion.NoiseLevel, nil)
		v, err := New(b.Context(), dir, "", input, layer, "")
		check(b, err)
		for i, frame := range frames {
			check(b, v.Add(b.Context(), i, frame, ""))
		}
		page := Snapshots{Scene: Scene{Layers: []Layer{v.Layer(path, described)}}}
		check(b, WriteSheet(io.Discard, page))
		check(b, WritePage(io.Discard, page))
	}
}
