//go:build !(amd64 || arm64) || purego

package cosine

func (p *program) run(slots []slot) { p.runGo(slots) }

var load, store, gather, scatter, scale = loadGo, storeGo, gatherGo, scatterGo, scaleGo
