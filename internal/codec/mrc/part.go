package mrc

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
)

// part returns the headers for pages that came from s, which may be cropped and few.
func (s *source) part(pages []codec.Page) (h header, extended []byte) {
	h = s.header
	h.Data = slices.Clone(h.Data)
	sections := make([]int, len(pages))
	for i := range pages {
		if n, _ := pages[i].Meta.Native.(native); n.source == s {
			sections[i] = n.section
		}
	}
	p, old, depth := &pages[0], h.counts(), h.depth()
	start, size := codec.Box([]int{depth, old[2] / depth}, sections)
	if h.isImages() {
		start[0] = 0
	}
	h.move([3]int{p.Meta.Origin.X, p.Meta.Origin.Y, start[0]})
	h.resizeCell([3]int{old[0], old[1], depth}, [3]int{p.Cols, p.Rows, size[0]})
	h.Set(counts, float64(p.Cols), float64(p.Rows), float64(len(pages)))
	extended = s.recordsOf(sections)
	h.Set(extendedBytes, float64(len(extended)))
	return h, extended
}

// move keeps the voxels in their places when the first columns, rows and sections go. Programs
// go by the origin unless it is 0, and else by the starts. IMOD knows only the origin.
func (h header) move(by [3]int) {
	axes, _ := h.axes()
	byOrigin, byStarts := h.hasAny(origin) || h.fromIMOD() && !h.hasAny(starts), h.hasAny(starts)
	sign := 1.0
	if h.fromIMOD() && !h.flagged(plainOrigin) {
		sign = -1
	}
	for i, axis := range axes {
		if byStarts || !byOrigin {
			h.Add(starts.Index(i), float64(by[i]))
		}
		for k, share := range h.direction(axis) {
			if byOrigin && by[i] != 0 {
				h.Add(origin.Index(k), sign*float64(by[i])*h.spacing(axis)*share)
			}
		}
	}
}

// direction returns that of an edge of the cell. The first lies along X, and the second in the plane of X and Y.
func (h header) direction(axis int) [3]float64 {
	var cos [3]float64 // of α, β and γ
	for i := range cos {
		if degrees := h.Get(angles.Index(i)); degrees > 1 && degrees < 179 && degrees != 90 {
			cos[i] = math.Cos(degrees * math.Pi / 180)
		}
	}
	sinGamma := math.Sqrt(1 - cos[2]*cos[2])
	y := (cos[0] - cos[1]*cos[2]) / sinGamma
	return [3][3]float64{{1}, {cos[2], sinGamma}, {cos[1], y, math.Sqrt(max(0, 1-cos[1]*cos[1]-y*y))}}[axis]
}

// resizeCell lets a cell that was just the box of the voxels follow it. A crystal's stays.
func (h header) resizeCell(old, now [3]int) {
	group := h.Int(spaceGroup)
	axes, _ := h.axes()
	for i, axis := range axes {
		// The grid along Z tells the volumes of any stack apart.
		follows := group <= groupVolume || group == groupVolumes || i == 2 && group > groupVolumes
		if follows && old[i] != now[i] && h.Int(grid.Index(axis)) == old[i] {
			h.Set(cell.Index(axis), h.spacing(axis)*float64(now[i]))
			h.Set(grid.Index(axis), float64(now[i]))
		}
	}
}

// recordsOf returns the extended header for some sections. If it has a record for each, such as its tilt, those follow.
func (s *source) recordsOf(sections []int) (extended []byte) {
	size, all := s.recordBytes(), s.header.counts()[2]
	if size <= 0 || size > len(s.extended)/all || len(sections) == all && slices.IsSorted(sections) {
		return s.extended
	}
	for _, section := range sections {
		extended = append(extended, s.extended[section*size:][:size]...)
	}
	return extended
}

// nameExtended gives an old extended header the type that MRC2014 asks for, if its layout tells that.
func (s *source) nameExtended() {
	const feiReals, feiBytes, symmetryBytes = 32, 128, 80
	h, kind := s.header, s.header.Data[extendedTypeAt:][:4]
	ints, reals := h.Int(recordInts), h.Int(recordReals)
	switch {
	case len(s.extended) == 0 || len(bytes.Trim(kind, " \x00")) > 0:
	case ints == feiBytes && reals == feiReals: // FEI's programs gave the size of the record, which holds no integers
		h.Set(recordInts, 0)
		copy(kind, "AGAR")
	case ints > 0 && ints == serialEMBytes(reals):
		copy(kind, "SERI")
	case ints+reals > 0:
		copy(kind, "AGAR")
	case h.Int(spaceGroup) != groupImages && len(s.extended)%symmetryBytes == 0:
		copy(kind, "CCP4")
	}
}

// recordBytes returns the size of a section's record in the extended header, or 0.
func (s *source) recordBytes() int {
	ints, reals := s.header.Int(recordInts), s.header.Int(recordReals)
	switch kind := string(s.header.Data[extendedTypeAt:][:4]); {
	case len(s.extended) < 4 || kind == "CCP4" || kind == "MRCO" || kind == "HDF5":
		return 0
	case kind == "FEI1" || kind == "FEI2":
		return int(int32(binary.LittleEndian.Uint32(s.extended)))
	case kind == "SERI" || kind != "AGAR" && ints == serialEMBytes(reals):
		return ints
	}
	return 4 * (ints + reals)
}

// serialEMBytes returns the size of a record that holds the flagged items.
func serialEMBytes(flags int) (size int) {
	for bit, n := range []int{2, 6, 4, 2, 2, 4, 2, 4, 2, 4, 2} {
		size += n * (flags >> bit & 1)
	}
	return size
}
