package main

import (
	"fmt"
	"log"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The registers that no kernel's own are mapped to.
const indexedRegister, spareRegister = "R16", "R17"

// frameStart is where locals begin, above the saved link register.
const frameStart = 16

var generalRegisters = strings.Fields("AX CX DX BX BP SI DI R8 R9 R10 R11 R12 R13 R14 R15")

func number(text string) int64 {
	text = strings.TrimPrefix(strings.TrimPrefix(text, "$"), "+")
	if n, err := strconv.ParseUint(text, 0, 64); err == nil {
		return int64(n)
	}
	n, err := strconv.ParseInt(text, 0, 64)
	if err != nil {
		log.Fatal(err)
	}
	return n
}

func isMemory(arg string) bool   { return strings.HasSuffix(arg, ")") }
func isArgument(arg string) bool { return strings.HasSuffix(arg, "(FP)") }

// general returns the counterpart of a register, under any of its names, or of a constant.
func (t *translator) general(arg string) string {
	if arg[0] == '$' {
		return fmt.Sprintf("$%d", number(arg))
	}
	whole := arg
	if len(arg) == 2 && arg[1] == 'L' {
		whole = arg[:1] + "X"
	} else if len(arg) > 2 {
		whole = strings.TrimSuffix(arg, "B")
	}
	i := slices.Index(generalRegisters, whole)
	if i < 0 {
		t.refuse("no such register as " + arg)
	}
	return fmt.Sprintf("R%d", i)
}

var memoryOperand = regexp.MustCompile(`^(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)

// address returns a register and an offset. It adds an index in only if that sum is not at hand.
func (t *translator) address(arg string) (base string, offset int64) {
	m := memoryOperand.FindStringSubmatch(arg)
	if m == nil {
		t.refuse("no such address as " + arg)
	}
	if m[1] != "" {
		offset = number(m[1])
	}
	switch {
	case m[2] == "SP" && m[3] == "":
		return "RSP", offset + frameStart
	case m[3] == "":
		return t.general(m[2]), offset
	}
	sum := fmt.Sprintf("%s<<%d, %s", t.general(m[3]), bits.TrailingZeros(uint(number(m[4]))), t.general(m[2]))
	if sum != t.indexed {
		t.emit("ADD %s, %s", sum, indexedRegister)
	}
	t.indexed = sum
	return indexedRegister, offset
}

func (t *translator) memory(arg string) string {
	if isArgument(arg) {
		return arg
	}
	base, offset := t.address(arg)
	return fmt.Sprintf("%d(%s)", offset, base)
}

func (t *translator) operand(arg string) string {
	if isMemory(arg) {
		return t.memory(arg)
	}
	return t.general(arg)
}

var (
	branches = map[string]string{"JG": "BGT", "JGE": "BGE", "JL": "BLT", "JLE": "BLE", "JNE": "BNE", "JNZ": "BNE", "JZ": "BEQ"}
	moves    = map[string]string{"MOVQ": "MOVD", "MOVL": "MOVWU", "MOVLQSX": "MOVW", "MOVB": "MOVB"}
	// These set the flags that the branches above read, as their counterparts do.
	arithmetic = map[string]string{"ADDQ": "ADDS", "SUBQ": "SUBS", "ANDQ": "ANDS", "TESTQ": "TST"}
)

func (t *translator) scalar(name string, args []string) {
	switch {
	case name == "RET":
		t.emit("RET")
		return
	case name == "JMP" || branches[name] != "":
		t.branch(name, args[0])
		return
	case name == "MOVL" && args[0][0] == '$':
		t.emit("MOVD $%d, %s", uint32(number(args[0])), t.general(args[1]))
	case moves[name] != "":
		t.emit("%s %s, %s", moves[name], t.operand(args[0]), t.operand(args[1]))
	case name == "LEAQ":
		t.leaq(args[0], t.general(args[1]))
	default:
		t.compute(name, args)
	}
	if last := args[len(args)-1]; !isMemory(last) && name != "CMPQ" && name != "TESTQ" {
		t.indexed = ""
	}
}

func (t *translator) leaq(from, to string) {
	base, offset := t.address(from)
	if last := &t.lines[len(t.lines)-1]; offset == 0 && *last == "\tADD "+t.indexed+", "+indexedRegister && base == indexedRegister {
		*last = "\tADD " + t.indexed + ", " + to
		return
	}
	t.emit("ADD $%d, %s, %s", offset, base, to)
}

func (t *translator) branch(name, target string) {
	if name != "JMP" && !t.flagsSet {
		t.refuse("the flags are not those of x86")
	} else if name != "JMP" {
		name = branches[name]
	}
	t.emit("%s %s", name, target)
	if start, isLoop := t.labels[target]; isLoop {
		t.lines[len(t.lines)-1] += fmt.Sprintf(" // a loop of %d instructions, for %d of AVX2", t.written-start.written, t.read-start.read)
	}
}

func (t *translator) compute(name string, args []string) {
	t.flagsSet = arithmetic[name] != "" || name == "INCQ" || name == "CMPQ" || name == "CMPL"
	switch {
	case arithmetic[name] != "":
		t.emit("%s %s, %s", arithmetic[name], t.general(args[0]), t.general(args[1]))
	case name == "INCQ":
		t.emit("ADDS $1, %s", t.general(args[0]))
	case name == "CMPQ":
		t.emit("CMP %s, %s", t.general(args[1]), t.general(args[0]))
	case name == "CMPL" && isMemory(args[0]):
		t.emit("MOVW %s, %s", t.memory(args[0]), spareRegister)
		t.emit("CMPW %s, %s", t.general(args[1]), spareRegister)
	case name == "XORQ":
		t.emit("EOR %s, %s", t.general(args[0]), t.general(args[1]))
	case name == "ORQ":
		t.emit("ORR %s, %s", t.general(args[0]), t.general(args[1]))
	case name == "IMULQ":
		t.emit("MUL %s, %s", t.general(args[0]), t.general(args[1]))
	case name == "SHLQ":
		t.emit("LSL %s, %s", t.general(args[0]), t.general(args[1]))
	case name == "IMUL3Q":
		t.emit("MOVD %s, %s", t.general(args[0]), spareRegister)
		t.emit("MUL %s, %s, %s", spareRegister, t.general(args[1]), t.general(args[2]))
	case name == "POPCNTQ":
		t.emit("FMOVD %s, F%d", t.general(args[0]), scratch)
		t.emit("VCNT V%d.B8, V%[1]d.B8", scratch)
		t.emit("VUADDLV V%d.B8, V%[1]d", scratch)
		t.emit("FMOVD F%d, %s", scratch, t.general(args[1]))
	default:
		t.refuse("it has no translation")
	}
}
