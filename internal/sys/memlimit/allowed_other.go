//go:build !linux && !darwin && !windows

package memlimit

func allowed() int64 { return 0 }
