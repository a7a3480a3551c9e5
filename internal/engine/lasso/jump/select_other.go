//go:build !amd64 || purego

package jump

var reflect, relax, widen = reflectGo, relaxGo, widenGo
