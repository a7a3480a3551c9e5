package mrc

import (
	"slices"

	"example.com/exactpath/internal/codec"
)

const (
	headerBytes = 1024
	stamp       = "MAP "
	version2014 = 20140
)

// The places of the texts.
const (
	extendedTypeAt = 104
	stampAt        = 208
	machineAt      = 212
	labelsAt       = 224
)

func intAt(at int) codec.Field   { return codec.Field{At: at, Type: codec.Int32} }
func floatAt(at int) codec.Field { return codec.Field{At: at, Type: codec.Float32} }
func shortAt(at int) codec.Field { return codec.Field{At: at, Type: codec.Int16} }

// The fields. Counts, starts and axisMap list columns, rows and sections; grid, cell, angles
// and origin list the specimen's X, Y and Z.
var (
	counts, mode, starts         = intAt(0), intAt(12), intAt(16)
	grid, cell, angles, axisMap  = intAt(28), floatAt(40), floatAt(52), intAt(64)
	lowest, highest, mean        = floatAt(76), floatAt(80), floatAt(84)
	spaceGroup, extendedBytes    = intAt(88), intAt(92)
	creator, version             = shortAt(96), intAt(108)
	recordInts, recordReals      = shortAt(128), shortAt(130)
	imodStamp, imodFlags, origin = intAt(152), intAt(156), floatAt(196)
	deviation, labelCount        = floatAt(216), intAt(220)
	// oldOrigin lists Z, X and Y, where the stamp later came.
	oldOrigin = floatAt(stampAt)
)

// The modes that are no plain grey.
const (
	modeComplexInt   = 3
	modeComplexFloat = 4
	modeRGB          = 16
	modeNibbles      = 101
)

// modes gives the type that each mode stores. That of 0 may also be unsigned.
var modes = map[int]codec.Sample{
	0: codec.Int8, 1: codec.Int16, 2: codec.Float32, 6: codec.Uint16, 12: codec.Float16,
	modeRGB: codec.Uint8, modeNibbles: codec.Uint8,
}

// The space groups that tell what the sections are. Those between are a crystal's.
const (
	groupImages  = 0
	groupVolume  = 1
	groupVolumes = 401
)

// IMOD's stamp, and the flags that count under it.
const (
	imod        = 1146047817
	signedBytes = 1
	plainOrigin = 4 // the origin has the sign of MRC2014, and not IMOD's own
	twoInAByte  = 16
)

type header struct{ codec.Fields }

// newHeader takes the byte order in which data makes sense, as machine stamps are often
// absent or wrong. It reports whether there is one. Data may be cut off, and is copied.
func newHeader(data []byte) (h header, ok bool) {
	h.Data = make([]byte, headerBytes)
	copy(h.Data, data)
	const bigMachine = 0x11
	other := h
	h.BigEndian = h.stamped() && h.Data[machineAt] == bigMachine
	if other.BigEndian = !h.BigEndian; other.sense() > h.sense() {
		h = other
	}
	return h, h.sense() >= senseOfSize
}

const senseOfSize, senseOfAxes = 2, 1

// sense tells how much of the header is as it should be.
func (h header) sense() (sense int) {
	m := h.Int(mode)
	_, known := modes[m]
	if n := h.counts(); slices.Min(n[:]) > 0 && slices.Max(n[:]) < codec.MaxSide &&
		(known || m == modeComplexInt || m == modeComplexFloat) {
		sense += senseOfSize
	}
	if _, valid := h.axes(); valid {
		sense += senseOfAxes
	}
	return sense
}

func (h header) stamped() bool { return string(h.Data[stampAt:][:3]) == stamp[:3] }

func (h header) counts() [3]int {
	return [3]int{h.Int(counts), h.Int(counts.Index(1)), h.Int(counts.Index(2))}
}

// axes returns which of X, Y and Z, from 0, the columns, rows and sections run along.
func (h header) axes() (axes [3]int, valid bool) {
	for i := range axes {
		n := h.Int(axisMap.Index(i))
		axes[i] = max(n, -n) - 1 // IMOD negates that of rows which run downward
	}
	if !slices.Equal(slices.Sorted(slices.Values(axes[:])), []int{0, 1, 2}) {
		return [3]int{0, 1, 2}, false
	}
	return axes, true
}

// spacing returns that along X, Y or Z in ångströms, or 0.
func (h header) spacing(axis int) float64 {
	return codec.Amount(h.Get(cell.Index(axis)) / max(0, h.Get(grid.Index(axis))))
}

// depth returns how many sections make a volume. Those of a stack of images count as one.
func (h header) depth() int {
	sections, depth := h.counts()[2], h.Int(grid.Index(2))
	if h.Int(spaceGroup) >= groupVolumes && depth > 0 && sections%depth == 0 {
		return depth
	}
	return sections
}

// isImages reports whether the sections are separate images. Older programs give volumes
// that space group too, but then count the sections in the grid.
func (h header) isImages() bool { return h.Int(spaceGroup) == groupImages && h.Int(grid.Index(2)) <= 1 }

func (h header) fromIMOD() bool { return h.Int(imodStamp) == imod }

func (h header) flagged(flag int) bool { return h.fromIMOD() && h.Int(imodFlags)&flag != 0 }

// setFlag sets or clears one of IMOD's flags, and stamps the header if need be.
func (h header) setFlag(flag int, on bool) {
	if !h.fromIMOD() {
		h.Set(imodStamp, imod, plainOrigin)
	}
	flags := h.Int(imodFlags) &^ flag
	if on {
		flags |= flag
	}
	h.Set(imodFlags, float64(flags))
}

// byteType returns that of mode 0, which was unsigned in most programs until MRC2014 made it signed.
func (h header) byteType() (s codec.Sample, certain bool) {
	low, high := h.Get(lowest), h.Get(highest)
	switch {
	case h.flagged(signedBytes):
		return codec.Int8, true
	case h.fromIMOD(), low >= 0 && low < high && high > 127 && high <= 255:
		return codec.Uint8, true
	case low < 0 && low < high, h.Int(version)/1000 == version2014/1000:
		return codec.Int8, true
	}
	return codec.Uint8, low < high && high <= 127
}

// modernize brings the stamps up to date, and with them the place of an old header's origin.
func (h header) modernize() {
	if !h.stamped() {
		h.Set(origin, h.Get(oldOrigin.Index(1)), h.Get(oldOrigin.Index(2)), h.Get(oldOrigin))
		if h.hasAny(origin) {
			h.setFlag(plainOrigin, false)
		}
	}
	machine := "\x44\x44\x00\x00"
	if h.BigEndian {
		machine = "\x11\x11\x00\x00"
	}
	copy(h.Data[stampAt:], stamp+machine)
}

// hasAny reports whether any of three numbers is not 0.
func (h header) hasAny(f codec.Field) bool {
	return h.Get(f) != 0 || h.Get(f.Index(1)) != 0 || h.Get(f.Index(2)) != 0
}
