package mrc

import (
	"slices"

	"example.com/exactpath/internal/codec"
)

// create defers the header, which holds the statistics of the samples.
func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	e := &codec.Deferred{Plain: codec.Plain{Sink: sink}, Pages: pages}
	var h header
	var extended []byte
	if n, own := p.Meta.Native.(native); own {
		h, extended = n.part(pages)
		e.Coding = p.Coding(h.BigEndian)
	} else {
		var axes []codec.Axis
		axes, e.Places = codec.Volumes(pages)
		h, e.Coding = freshHeader(sink, pages, axes), p.Coding(false)
		if p.Sample == codec.Uint8 && len(p.Channels) == 1 && !p.Retyped {
			if e.Coding.Sample = codec.Uint16; !p.Calibrated() {
				e.Coding = codec.NewCoding(codec.Uint16, false)
				sink.Notef("MRC2014 has no unsigned bytes, so samples of 0 to 255 are stretched to 0 to 65535")
			}
		}
	}
	h.setMode(sink, e.Coding.Sample, len(p.Channels) > 1)
	if !h.addLabels(p.Meta.Lines()) {
		sink.Notef("the MRC labels have no room for all the record of denoising")
	}
	sums := newStatistics(e.Coding)
	e.Watch, e.Header = sums, func() []byte {
		sums.store(h)
		return slices.Concat(h.Data, extended)
	}
	return e, nil
}

// freshHeader returns that of pages from another format, which the axes count.
func freshHeader(sink *codec.Sink, pages []codec.Page, axes []codec.Axis) header {
	p, h := &pages[0], header{codec.Fields{Data: make([]byte, headerBytes)}}
	group, depth, letters := groupImages, 1, "YX"
	for i, a := range axes {
		if letters = string(a.Name) + letters; a.Name == 'Z' {
			group, depth = groupVolume, a.Length
		} else if i > 0 && group == groupVolume {
			group = groupVolumes
		}
	}
	if slices.ContainsFunc(axes, func(a codec.Axis) bool { return a.Name != 'Z' && a.Name != 'T' }) {
		sink.Notef("MRC has no place for the names of the axes; the pages are stored in the order %s", letters)
	}
	h.modernize()
	h.Set(counts, float64(p.Cols), float64(p.Rows), float64(len(pages)))
	h.Set(grid, float64(p.Cols), float64(p.Rows), float64(depth))
	h.Set(angles, 90, 90, 90)
	h.Set(axisMap, 1, 2, 3)
	h.Set(spaceGroup, float64(group))
	h.Set(version, version2014)
	size, unit := p.Voxel()
	for i, spacing := range size {
		angstroms := codec.Axis{Spacing: spacing, Unit: unit}.SpacingIn(codec.Angstrom)
		if h.Set(cell.Index(i), angstroms*h.Get(grid.Index(i))); spacing > 0 && angstroms == 0 {
			sink.Notef("the voxel's size cannot be given in ångströms, as MRC needs it, and is left out")
		}
	}
	return h
}

// setMode names the type of the samples. As in IMOD, a header that departs from MRC2014 has no version.
func (h header) setMode(sink *codec.Sink, s codec.Sample, rgb bool) {
	number := 0
	for m, stored := range modes {
		if stored == s && s != codec.Uint8 {
			number = m
		}
	}
	if rgb {
		number = modeRGB
	}
	if s == codec.Uint8 && !rgb && (h.Int(mode) != 0 || h.Int(version) != 0) {
		sink.Notef("MRC2014 has no unsigned bytes: they are marked as in IMOD, but some programs give them a sign; " +
			"Page.WithSample(Uint16) avoids that")
	}
	h.Set(mode, float64(number))
	if number == 0 && (s == codec.Uint8 || h.fromIMOD()) {
		h.setFlag(signedBytes, s == codec.Int8)
		h.setFlag(twoInAByte, false)
	}
	if s == codec.Uint8 {
		h.Set(version, 0)
	} else if h.Int(version)/1000 != version2014/1000 {
		h.Set(version, version2014)
	}
}
