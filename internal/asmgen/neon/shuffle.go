package main

import "strings"

// crossLanes writes a move, a broadcast or a conversion into d, and reports whether name is one.
func (t *translator) crossLanes(name string, args []string, d, halves int) bool {
	from := args[0]
	switch name {
	case "VMOVUPS", "VMOVUPD", "VMOVAPS", "VMOVDQU":
		if !isVector(from) {
			t.transfer(true, from, d, 16*halves)
			break
		}
		for half := range halves {
			t.move(d+half, t.low(from)+half)
		}
	case "VMOVSD":
		t.transfer(true, from, d, 8)
	case "VMOVD":
		t.emit("FMOVS %s, F%d", t.general(from), d)
	case "VMOVQ":
		t.emit("FMOVD %s, F%d", t.general(from), d)
	case "VBROADCASTSS", "VPBROADCASTD":
		t.broadcast(d, halves, t.input(from, 4), "S", 4)
	case "VBROADCASTSD", "VPBROADCASTQ":
		t.broadcast(d, halves, t.input(from, 8), "D", 2)
	case "VEXTRACTF128", "VEXTRACTI128":
		t.move(d, t.low(args[1])+int(number(from)))
	case "VPERM2F128":
		b, a, control := t.low(args[1]), t.low(args[2]), number(from)
		low, high := [...]int{a, a + 1, b, b + 1}[control&3], [...]int{a, a + 1, b, b + 1}[control>>4&3]
		if high == d {
			t.move(scratch, high)
			high = scratch
		}
		t.move(d, low)
		t.move(d+1, high)
	case "VCVTPS2PD":
		s := t.input(from, 16)
		t.op(fcvtl.upper(), d+1, s)
		t.op(fcvtl, d, s)
	case "VCVTDQ2PD":
		s := t.input(from, 16)
		t.op(sxtl.upper(), d+1, s)
		t.op(sxtl, d, s)
		t.op(scvtf, d, d)
		t.op(scvtf, d+1, d+1)
	case "VCVTPD2PSY":
		t.op(fcvtn, d, t.low(from))
		t.op(fcvtn.upper(), d, t.low(from)+1)
	case "VCVTTPD2DQY": // alike within the range of int32
		t.op(fcvtzs, scratch, t.low(from))
		t.op(fcvtzs, scratch+1, t.low(from)+1)
		t.op(evenWords, d, scratch, scratch+1)
	default:
		return false
	}
	return true
}

func (t *translator) broadcast(d, halves, from int, size string, lanes int) {
	for half := range halves {
		t.emit("VDUP V%d.%s[0], V%d.%[2]s%[4]d", from, size, d+half, lanes)
	}
}

// extract writes an instruction whose result goes to memory, to a general register or to the flags.
func (t *translator) extract(name string, args []string) {
	from, to := args[len(args)-2], args[len(args)-1]
	switch s := t.low(from); name {
	case "VMOVUPS", "VMOVUPD", "VMOVDQU":
		t.transfer(false, to, s, map[byte]int{'X': 16, 'Y': 32}[from[0]])
	case "VMOVSD", "MOVSD":
		t.transfer(false, to, s, 8)
	case "VPEXTRB", "VPEXTRW":
		size := map[string]string{"VPEXTRB": "B", "VPEXTRW": "H"}[name]
		t.emit("VMOV V%d.%s[%d], %s", s, size, number(args[0]), spareRegister)
		t.emit("MOV%s %s, %s", size, spareRegister, t.memory(to))
	case "VMOVMSKPS", "VMOVMSKPD":
		t.signs(s, strings.HasSuffix(name, "PD"), t.general(to))
		t.indexed = ""
	case "VTESTPD":
		t.op(and, scratch, s, t.low(to))
		t.op(and, scratch+1, s+1, t.low(to)+1)
		t.op(orr, scratch, scratch, scratch+1)
		t.op(oddWords, scratch, scratch, scratch)
		t.emit("FMOVD F%d, %s", scratch, spareRegister)
		t.emit("TST $0x8000000080000000, %s", spareRegister)
		t.flagsSet = true
	default:
		t.refuse("it has no translation")
	}
}

// signs narrows each lane to its top byte, and gathers the bytes' top bits by a product.
func (t *translator) signs(s int, double bool, to string) {
	if double {
		t.op(oddWords, scratch, s, s+1)
		t.op(oddHalves, scratch, scratch, scratch)
	} else {
		t.op(oddHalves, scratch, s, s+1)
	}
	t.op(oddBytes, scratch, scratch, scratch)
	t.emit("FMOVD F%d, %s", scratch, to)
	t.emit("AND $0x8080808080808080, %s", to)
	t.emit("MOVD $0x0002040810204081, %s", spareRegister)
	t.emit("MUL %s, %s", spareRegister, to)
	if t.emit("LSR $56, %s", to); double { // the four signs came twice
		t.emit("AND $15, %s", to)
	}
}
