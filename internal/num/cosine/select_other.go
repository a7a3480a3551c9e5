//go:build !(amd64 || arm64) || purego

package cosine

func run[T Float](p *program, slots []Slot[T]) { runGo(p, slots) }

func load[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	loadGo(slots, at, pix, stride)
}

func store[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	storeGo(pix, stride, slots, at)
}

func gather[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	gatherGo(slots, at, pix, stride)
}

func scatter[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	scatterGo(pix, stride, slots, at)
}

func multiply[T Float](slots []Slot[T], at []int32, gain []T, sign T) {
	multiplyGo(slots, at, gain, sign)
}

var scale = scaleGo
