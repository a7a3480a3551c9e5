// Command models writes the kernels of internal/engine/blur and internal/engine/iterative/rowstep.
package main

//go:generate go run . -out ../../engine/blur/sum_amd64.s -stubs ../../engine/blur/stubs_amd64.go -pkg blur
//go:generate go run . -out ../../engine/iterative/rowstep/step_amd64.s -stubs ../../engine/iterative/rowstep/stubs_amd64.go -pkg rowstep

import (
	"flag"

	b "github.com/mmcloughlin/avo/build"
)

func main() {
	flag.Parse()
	kernels := map[string][]func(vectors){"blur": {weightedSum}, "rowstep": {step, ascend}}[flag.Lookup("pkg").Value.String()]
	b.ConstraintExpr("!purego")
	for _, v := range []vectors{{32, 4, 1}, {32, 8, 1}, {64, 4, 1}, {64, 8, 1}} {
		for _, emit := range kernels {
			emit(v)
		}
	}
	b.Generate()
}
