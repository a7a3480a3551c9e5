// Command dense writes the AVX2 kernels of internal/num/dense. That package says
// what each computes, and holds its Go twin.
package main

//go:generate go run . -out ../../num/dense/kernels_amd64.s -stubs ../../num/dense/stubs.go -pkg dense
//go:generate go run ../neon ../../num/dense/kernels_amd64.s

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	b.ConstraintExpr("amd64,!purego arm64,!purego")
	dot()
	axpy()
	rotate()
	dot4()
	axpy4()
	dot4Rows()
	axpy4Rows()
	b.Generate()
}

// kernel is a function that walks an index from 0 to its parameter n.
type kernel struct {
	index, n reg.Register
}

func begin(name, signature string) kernel {
	b.TEXT(name+"Vector", b.NOSPLIT, signature)
	b.Pragma("noescape")
	k := kernel{index: b.GP64(), n: pointer("n")}
	b.XORQ(k.index, k.index)
	return k
}

func end() {
	b.VZEROUPPER()
	b.RET()
}

// loop repeats body while at least stride elements are left.
func (k kernel) loop(stride int, body func()) {
	top, test := fmt.Sprint("by", stride), fmt.Sprint("test", stride)
	limit := b.GP64()
	b.LEAQ(op.Mem{Base: k.n, Disp: -stride}, limit)
	b.JMP(op.LabelRef(test))
	b.Label(top)
	body()
	b.ADDQ(op.U8(stride), k.index)
	b.Label(test)
	b.CMPQ(k.index, limit)
	b.JLE(op.LabelRef(top))
}

// at addresses the vector'th group of four elements from the index on.
func (k kernel) at(base reg.Register, vector int) op.Mem {
	return op.Mem{Base: base, Index: k.index, Scale: 8, Disp: 32 * vector}
}

func pointer(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

func columns() [4]reg.Register {
	return [4]reg.Register{pointer("a0"), pointer("a1"), pointer("a2"), pointer("a3")}
}

func element(base reg.Register, i int) op.Mem { return op.Mem{Base: base, Disp: 8 * i} }

func argument(name string) op.Mem {
	p, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return p.Addr
}

func broadcast(m op.Mem) reg.VecVirtual {
	v := b.YMM()
	b.VBROADCASTSD(m, v)
	return v
}

func load(m op.Mem) reg.VecVirtual {
	v := b.YMM()
	b.VMOVUPD(m, v)
	return v
}

func loadOne(m op.Mem) reg.VecVirtual {
	v := b.XMM()
	b.VMOVSD(m, v)
	return v
}

func zeros(n int) []reg.VecVirtual {
	vs := make([]reg.VecVirtual, n)
	for i := range vs {
		vs[i] = b.YMM()
		b.VXORPD(vs[i], vs[i], vs[i])
	}
	return vs
}

// sumLanes leaves the sum of v's lanes in its lowest.
func sumLanes(v reg.VecVirtual) {
	t := b.XMM()
	b.VEXTRACTF128(op.U8(1), v, t)
	b.VADDPD(t, v.AsX(), v.AsX())
	b.VUNPCKHPD(v.AsX(), v.AsX(), t)
	b.VADDSD(t, v.AsX(), v.AsX())
}
