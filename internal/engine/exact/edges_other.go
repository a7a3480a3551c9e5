//go:build !amd64 || purego

package exact

var (
	guessEdges = guessEdgesGo
	sumEdges   = sumEdgesGo
)
