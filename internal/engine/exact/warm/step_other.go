//go:build !amd64 || purego

package warm

func vectorKernels() []Kernel { return nil }
