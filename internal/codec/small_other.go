//go:build !(amd64 || arm64) || purego

package codec

func (*Coding) decodeVector([]float64, []byte, int) int { return 0 }

func (*Coding) encodeVector([]byte, int, []float64, *Losses) int { return 0 }
