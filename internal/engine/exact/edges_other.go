//go:build !(amd64 || arm64) || purego

package exact

var (
	guessEdges = guessEdgesGo
	sumEdges   = sumEdgesGo
)
