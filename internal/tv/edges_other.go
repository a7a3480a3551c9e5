//go:build !amd64 || purego

package tv

var (
	guessEdges = guessEdgesGo
	sumEdges   = sumEdgesGo
)
