package main

import (
	"fmt"
	"strings"
)

// Register n of AVX2 is the pair 2n and 2n + 1. The last two pairs hold an operand from memory, and scratch.
const loaded, scratch = 28, 30

func isVector(arg string) bool { return arg[0] == 'X' || arg[0] == 'Y' }

// low returns the first register of a pair.
func (t *translator) low(arg string) int {
	r := 2 * int(number(arg[1:]))
	if r >= loaded {
		t.refuse("a kernel may use only 14 vector registers")
	}
	return r
}

// transfer loads or stores so many bytes.
func (t *translator) transfer(load bool, arg string, r, bytes int) {
	name, registers, at := map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}[bytes], fmt.Sprintf("F%d", r), arg
	if !isArgument(arg) {
		base, offset := t.address(arg)
		if bytes == 32 {
			name, registers = map[bool]string{true: "FLDPQ", false: "FSTPQ"}[load], fmt.Sprintf("(F%d, F%d)", r, r+1)
			if offset%16 != 0 || offset < -1024 || offset > 1008 { // beyond what the instruction holds
				t.emit("ADD $%d, %s, %s", offset, base, spareRegister)
				base, offset = spareRegister, 0
			}
		}
		at = fmt.Sprintf("%d(%s)", offset, base)
	}
	if load {
		t.emit("%s %s, %s", name, at, registers)
	} else {
		t.emit("%s %s, %s", name, registers, at)
	}
}

// input returns the register that holds an operand of so many bytes.
func (t *translator) input(arg string, bytes int) int {
	if isVector(arg) {
		return t.low(arg)
	}
	t.transfer(true, arg, loaded, bytes)
	return loaded
}

func (t *translator) vector(name string, args []string) {
	last := args[len(args)-1]
	if !isVector(last) || name == "VTESTPD" {
		t.extract(name, args)
		return
	}
	d, halves := t.low(last), 1
	if last[0] == 'Y' {
		halves = 2
	}
	switch {
	case t.crossLanes(name, args, d, halves):
	case strings.HasSuffix(name, "SD"): // the upper lane comes from the middle operand, or stays in a multiply-add
		b, a := t.input(args[0], 8), t.low(args[1])
		kept := a
		if name[1] == 'F' {
			kept = d
		}
		t.move(scratch+1, kept)
		t.laneWise(strings.TrimSuffix(name, "SD")+"PD", 0, scratch+1, a, b)
		t.move(d, kept)
		t.emit("VMOV V%d.D[0], V%d.D[0]", scratch+1, d)
	default:
		var control int64
		if args[0][0] == '$' {
			control, args = number(args[0]), args[1:]
		}
		b := t.input(args[0], 16*halves)
		a := b
		if len(args) > 2 {
			a = t.low(args[1])
		}
		for half := range halves {
			t.laneWise(name, control, d+half, a+half, b+half)
		}
	}
	if halves == 1 { // as an instruction on 128 bits does
		t.op(eor, d+1, d+1, d+1)
	}
}

var (
	floating = map[string]instruction{"VADD": fadd, "VSUB": fsub, "VMUL": fmul, "VDIV": fdiv, "VFMADD231": fmla, "VFNMADD231": fmls, "VUNPCKL": zip1, "VUNPCKH": zip2}
	bitwise  = map[string]instruction{
		"VAND": and, "VOR": orr, "VXOR": eor, "VPOR": orr, "VPXOR": eor, "VPADDD": add, "VPSUBD": sub, "VPCMPGTD": cmgt,
		"VPSHUFB": tbl, // alike for indices below 16 or from 128 on
	}
)

// laneWise writes d = a op b on 128 bits, where b is the operand that may come from memory.
func (t *translator) laneWise(name string, control int64, d, a, b int) {
	double := strings.HasSuffix(name, "PD")
	name = strings.TrimSuffix(strings.TrimSuffix(name, "PD"), "PS")
	if i, ok := floating[name]; ok {
		t.op(i.sized(double), d, a, b)
		return
	} else if i, ok := bitwise[name]; ok {
		t.op(i, d, a, b)
		return
	}
	switch name {
	case "VANDN":
		t.op(bic, d, b, a)
	case "VSQRT":
		t.op(fsqrt.sized(double), d, b)
	case "VRSQRT":
		t.op(fsqrt.sized(double), d, b)
		t.op(ones, scratch)
		t.op(fdiv.sized(double), d, scratch, d)
	case "VMAX":
		t.choose(double, d, a, b, a, b)
	case "VMIN":
		t.choose(double, d, a, b, b, a)
	case "VFMADD213", "VFNMADD213", "VFMSUB213":
		t.multiplyAdd(name, double, d, a, b)
	case "VCMP":
		t.compare(control, double, d, a, b)
	case "VPALIGNR":
		t.op(ext(control), d, b, a)
	case "VPACKUSDW":
		t.op(sqxtun, scratch, a)
		t.op(sqxtun.upper(), scratch, b)
		t.move(d, scratch)
	default:
		t.refuse("it has no translation")
	}
}

// choose sets d to a where high exceeds low, and else to b. Kernels count on that for NaN, where fmax would differ.
func (t *translator) choose(double bool, d, a, b, high, low int) {
	switch d {
	case a:
		t.op(fcmgt.sized(double), scratch, high, low)
		t.op(bif, d, b, scratch)
	case b:
		t.op(fcmgt.sized(double), scratch, high, low)
		t.op(bit, d, a, scratch)
	default:
		t.op(fcmgt.sized(double), d, high, low)
		t.op(bsl, d, a, b)
	}
}

// multiplyAdd sets d to ±a·d ± b.
func (t *translator) multiplyAdd(name string, double bool, d, a, b int) {
	sum, i := scratch, fmla
	switch {
	case name == "VFMSUB213":
		t.op(fneg.sized(double), sum, b)
	case b >= loaded:
		sum = b
	default:
		t.move(sum, b)
	}
	if name == "VFNMADD213" {
		i = fmls
	}
	t.op(i.sized(double), sum, a, d)
	t.move(d, sum)
}

func (t *translator) compare(predicate int64, double bool, d, a, b int) {
	const equal, less, unordered, ordered, atLeast = 0, 1, 3, 7, 13
	switch {
	case predicate == equal:
		t.op(fcmeq.sized(double), d, a, b)
	case predicate == less:
		t.op(fcmgt.sized(double), d, b, a)
	case predicate == atLeast:
		t.op(fcmge.sized(double), d, a, b)
	case (predicate == ordered || predicate == unordered) && a == b:
		t.op(fcmeq.sized(double), d, a, a)
	default:
		t.refuse("the comparison has no translation")
	}
	if predicate == unordered {
		t.op(not, d, d)
	}
}
