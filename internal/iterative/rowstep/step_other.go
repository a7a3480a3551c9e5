//go:build !amd64 || purego

package rowstep

func stepVectors[T Float](*Params[T], *Row[T], []T, []T, int) bool { return false }
