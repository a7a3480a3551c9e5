package czi

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// withoutPyramid drops the reduced copies. Older writers do not flag them, but a block
// that is reduced for another reason, such as a fast Airyscan, has no full-size twin.
func withoutPyramid(blocks []*block) []*block {
	reduced := func(b *block) bool { return b.stored.X < b.size.X || b.stored.Y < b.size.Y }
	full := map[coordinates]bool{}
	for _, b := range blocks {
		full[b.start] = full[b.start] || !reduced(b)
	}
	return slices.DeleteFunc(blocks, func(b *block) bool { return reduced(b) && (b.pyramid || full[b.start]) })
}

// series is the blocks that make one array: those of a scene that agree in their pixels' type and size.
type series struct {
	seriesKey
	blocks []*block
}

type seriesKey struct {
	scene, pixelType int
	// scaleX and scaleY are the size of a stored pixel, in pixels of the scene. They are 1
	// but for such as a rendering of PALM, which is read as it is stored, without resampling.
	scaleX, scaleY float64
}

// splitSeries returns the series in the order of their scenes, and then of their first channels.
func splitSeries(blocks []*block) (all []*series) {
	channel := strings.IndexByte(axisNames, 'C')
	slices.SortStableFunc(blocks, func(a, b *block) int {
		return cmp.Or(cmp.Compare(a.scene, b.scene), cmp.Compare(a.start[channel], b.start[channel]))
	})
	found := map[seriesKey]*series{}
	for _, b := range blocks {
		key := seriesKey{b.scene, b.pixelType, float64(b.size.X) / float64(b.stored.X), float64(b.size.Y) / float64(b.stored.Y)}
		if found[key] == nil {
			found[key] = &series{seriesKey: key}
			all = append(all, found[key])
		}
		found[key].blocks = append(found[key].blocks, b)
	}
	return all
}

// seriesNames returns the names of the scenes, with what tells apart the series of one scene.
func seriesNames(all []*series, meta *metadata) (names []string) {
	scenes, parts := meta.sceneNames(), map[int]int{}
	for _, s := range all {
		parts[s.scene]++
	}
	for _, s := range all {
		name := scenes[s.scene]
		if size := s.blocks[0].stored; parts[s.scene] > 1 {
			name = strings.TrimSpace(fmt.Sprintf("%s %s %dx%d", name, s.pixel().name, size.X, size.Y))
		}
		names = append(names, name)
	}
	return names
}

func (s *series) pixel() pixelType { return pixelTypes[s.pixelType] }

// rect returns where a block lies, in stored pixels.
func (s *series) rect(b *block) image.Rectangle {
	corner := image.Pt(int(math.Round(float64(b.corner.X)/s.scaleX)), int(math.Round(float64(b.corner.Y)/s.scaleY)))
	return image.Rectangle{corner, corner.Add(b.stored)}
}

// locate checks that all blocks can be read.
func (s *series) locate(ctx context.Context, src *codec.Source) error {
	if !s.pixel().sample.Valid() {
		return codec.Unsupported("CZI with pixels of the type %s", cmp.Or(s.pixel().name, fmt.Sprint("number ", s.pixelType)))
	}
	return codec.Each(ctx, 1, len(s.blocks), func(_, i int) error { return s.blocks[i].locate(src) })
}
