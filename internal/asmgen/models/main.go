// Command models writes the kernels of the packages blur, rowstep, cosine, jump and group.
package main

//go:generate go run . -out ../../engine/blur/sum_amd64.s -stubs ../../engine/blur/stubs.go -pkg blur
//go:generate go run ../neon ../../engine/blur/sum_amd64.s
//go:generate go run . -out ../../engine/iterative/rowstep/step_amd64.s -stubs ../../engine/iterative/rowstep/stubs.go -pkg rowstep
//go:generate go run ../neon ../../engine/iterative/rowstep/step_amd64.s
//go:generate go run . -out ../../num/cosine/kernels_amd64.s -stubs ../../num/cosine/stubs.go -pkg cosine
//go:generate go run ../neon ../../num/cosine/kernels_amd64.s
//go:generate go run . -out ../../engine/lasso/jump/kernels_amd64.s -stubs ../../engine/lasso/jump/stubs.go -pkg jump
//go:generate go run ../neon ../../engine/lasso/jump/kernels_amd64.s
//go:generate go run . -out ../../refine/group/kernels_amd64.s -stubs ../../refine/group/stubs.go -pkg group
//go:generate go run ../neon ../../refine/group/kernels_amd64.s

import (
	"flag"

	b "github.com/mmcloughlin/avo/build"
)

func main() {
	flag.Parse()
	kernels := map[string][]func(vectors){
		"blur": {weightedSum}, "rowstep": {step, ascend}, "cosine": {cosine}, "jump": {jump}, "group": {group},
	}[flag.Lookup("pkg").Value.String()]
	b.ConstraintExpr("amd64,!purego arm64,!purego")
	for _, v := range []vectors{{32, 4, 1}, {32, 8, 1}, {64, 4, 1}, {64, 8, 1}} {
		for _, emit := range kernels {
			emit(v)
		}
	}
	b.Generate()
}
