//go:build !(amd64 || arm64) || purego

package exact

var (
	guessEdges   = guessEdgesGo
	scaleLoads   = scaleLoadsGo
	passUpward   = passUpwardGo
	sumEdges     = sumEdgesGo
	passDownhill = passDownhillGo
)

func subtractOutflow(u, w []float64, f *flows, centre float64) { subtractOutflowGo(u, w, f, centre, 0) }

func sumPixels(u, w []float64, f *flows, size float64) (s pixelSums) {
	s.addGo(u, w, f, size, 0)
	return s
}
