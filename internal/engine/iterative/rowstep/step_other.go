//go:build !(amd64 || arm64) || purego

package rowstep

func stepVectors[T Float](*Params[T], *Row[T], []T, []T, *Depth[T], int) bool { return false }

func ascendVectors[T Float](*Params[T], *SlopeRow[T], int) bool { return false }
