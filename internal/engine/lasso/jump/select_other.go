//go:build !(amd64 || arm64) || purego

package jump

var reflect, relax, widen = reflectGo, relaxGo, widenGo
