// Package hugepage asks the system to back large slices with huge pages. Touching
// fresh memory for the first time then takes one fault in place of 512, which on a
// virtual machine can cost more than the arithmetic done on it.
package hugepage

import "unsafe"

const pageSize = 2 << 20

// Make returns a zeroed slice of n values, advised before anything touches it.
func Make[T any](n int) []T {
	s := make([]T, n)
	Advise(s)
	return s
}

// Advise asks for huge pages under s. It changes no value, and does nothing where
// the system has none or s covers no whole one.
func Advise[T any](s []T) {
	if len(s) == 0 {
		return
	}
	start := unsafe.Pointer(&s[0])
	bytes := unsafe.Slice((*byte)(start), uintptr(len(s))*unsafe.Sizeof(s[0]))
	if skip := int(-uintptr(start) % pageSize); len(bytes) >= skip+pageSize {
		advise(bytes[skip:][:(len(bytes)-skip)/pageSize*pageSize])
	}
}
