package main

import "fmt"

// An instruction is one of NEON, with 0 for its registers. Go's assembler knows few of
// them, so all are written as words. The names are those of the Arm manual.
type instruction struct {
	name string
	word uint32
}

// Those of floating point are for float32, and sized also gives those for float64.
var (
	fadd, fsub, fmul, fdiv = instruction{"fadd", 0x4e20d400}, instruction{"fsub", 0x4ea0d400}, instruction{"fmul", 0x6e20dc00}, instruction{"fdiv", 0x6e20fc00}
	fmla, fmls             = instruction{"fmla", 0x4e20cc00}, instruction{"fmls", 0x4ea0cc00}
	fcmeq, fcmge, fcmgt    = instruction{"fcmeq", 0x4e20e400}, instruction{"fcmge", 0x6e20e400}, instruction{"fcmgt", 0x6ea0e400}
	fneg, fsqrt            = instruction{"fneg", 0x6ea0f800}, instruction{"fsqrt", 0x6ea1f800}
	zip1, zip2             = instruction{"zip1", 0x4e803800}, instruction{"zip2", 0x4e807800}

	and, bic, orr, eor = instruction{"and", 0x4e201c00}, instruction{"bic", 0x4e601c00}, instruction{"orr", 0x4ea01c00}, instruction{"eor", 0x6e201c00}
	bsl, bit, bif      = instruction{"bsl", 0x6e601c00}, instruction{"bit", 0x6ea01c00}, instruction{"bif", 0x6ee01c00}
	not, tbl           = instruction{"not", 0x6e205800}, instruction{"tbl", 0x4e000000}
	add, sub, cmgt     = instruction{"add.4s", 0x4ea08400}, instruction{"sub.4s", 0x6ea08400}, instruction{"cmgt.4s", 0x4ea03400}

	evenWords, oddWords = instruction{"uzp1.4s", 0x4e801800}, instruction{"uzp2.4s", 0x4e805800}
	oddHalves, oddBytes = instruction{"uzp2.8h", 0x4e405800}, instruction{"uzp2.16b", 0x4e005800}
	scvtf, fcvtzs       = instruction{"scvtf.2d", 0x4e61d800}, instruction{"fcvtzs.2d", 0x4ee1b800}
	ones                = instruction{"fmov.4s #1,", 0x4f03f600}

	// These widen the lower half of a register, or narrow into it. Their upper forms are for the other half.
	fcvtl, sxtl   = instruction{"fcvtl", 0x0e617800}, instruction{"sxtl", 0x0f20a400}
	fcvtn, sqxtun = instruction{"fcvtn", 0x0e616800}, instruction{"sqxtun", 0x2e612800}
)

func (i instruction) sized(double bool) instruction {
	if double {
		return instruction{i.name + ".2d", i.word | 1<<22}
	}
	return instruction{i.name + ".4s", i.word}
}

func (i instruction) upper() instruction { return instruction{i.name + "2", i.word | 1<<30} }

// ext takes the bytes of its first source from an offset on, and then those of the second.
func ext(offset int64) instruction {
	return instruction{fmt.Sprintf("ext #%d,", offset), 0x6e000000 | uint32(offset)<<11}
}

// op writes an instruction on registers, the destination first.
func (t *translator) op(i instruction, registers ...int) {
	text := i.name
	for k, r := range registers {
		i.word |= uint32(r) << [...]int{0, 5, 16}[k]
		text += fmt.Sprintf("%s v%d", ","[:min(k, 1)], r)
	}
	t.emit("WORD $0x%08x // %s", i.word, text)
}

func (t *translator) move(to, from int) {
	if to != from {
		t.emit("VMOV V%d.B16, V%d.B16", from, to)
	}
}
