package suggest

import (
	"sync/atomic"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/internal/sys/parallel"
)

// Defects returns the hot and dead pixels of a plane with this noise.
func (l Level) Defects(p engine.Plane) []hot.Defect {
	if l.Sigma == 0 { // a drawing, whose dots are meant
		return nil
	}
	return hot.Find(p, l.Model(), l.Photon)
}

func (s *Sample) countHot(all Noise, levels []Level) int {
	if all.Clean {
		return 0
	}
	var count atomic.Int64
	tiles := s.planes[0]
	parallel.For(s.Threads, len(tiles), func(_, i int) {
		for _, d := range levels[0].Defects(tiles[i].Plane) {
			if d.Alone {
				count.Add(1)
			}
		}
	})
	return int(count.Load())
}
