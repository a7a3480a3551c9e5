//go:build !(amd64 || arm64) || purego

package warm

func vectorKernels() []Kernel { return nil }
