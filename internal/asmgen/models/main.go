// Command models writes the kernels of internal/blur and internal/iterative/rowstep.
package main

//go:generate go run . -out ../../blur/sum_amd64.s -stubs ../../blur/stubs_amd64.go -pkg blur
//go:generate go run . -out ../../iterative/rowstep/step_amd64.s -stubs ../../iterative/rowstep/stubs_amd64.go -pkg rowstep

import (
	"flag"

	b "github.com/mmcloughlin/avo/build"
)

func main() {
	flag.Parse()
	emit := map[string]func(vectors){"blur": weightedSum, "rowstep": step}[flag.Lookup("pkg").Value.String()]
	b.ConstraintExpr("!purego")
	for _, v := range []vectors{{bytes: 32, size: 4}, {bytes: 32, size: 8}, {bytes: 64, size: 4}, {bytes: 64, size: 8}} {
		emit(v)
	}
	b.Generate()
}
