package nifti

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// packs reports whether real numbers go back into the type and the scaling that they came from.
// The scaling of another format must fit the float32 of NIfTI-1.
func packs(p *codec.Page) bool {
	_, own := p.Meta.Native.(native)
	c := p.Packing
	fits := float64(float32(c.Mul)) == c.Mul && float64(float32(c.Add)) == c.Add
	return own || fits && p.Sample.IsFloat() && !c.HasBlank && len(p.Channels) == 1
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	var h header
	var places []int
	var extensions []byte
	n, own := p.Meta.Native.(native)
	if own {
		if h, own = n.part(pages); !own {
			sink.Notef("NIfTI-1 cannot count so many pages, so its header is made anew")
		}
	}
	if own {
		extensions = n.extensions
	} else {
		var axes []codec.Axis
		axes, places = codec.Volumes(pages)
		h = freshHeader(sink, pages, axes)
	}
	plain := codec.Plain{Sink: sink, Coding: h.setCoding(p)}
	data := h.encode(extensions, p.Meta.Lines())
	if places != nil {
		return &codec.Deferred{Plain: plain, Pages: pages, Places: places, Header: func() []byte { return data }}, nil
	}
	_, err := sink.Write(data)
	return &plain, err
}

// setCoding returns how to store a page, and says so. A calibrated page keeps its physical
// values, so the range for its display still holds.
func (h header) setCoding(p *codec.Page) codec.Coding {
	c := p.Coding(h.BigEndian)
	if p.Packing != nil && packs(p) {
		c = *p.Packing
		c.BigEndian = h.BigEndian
	}
	if p.Retyped && !p.Calibrated() {
		h.Set(h.displayRange, 0, 0)
	}
	h.setType(c.Sample, len(p.Channels))
	h.Set(h.slope, p.Scaling(c).Scale)
	h.Set(h.intercept, p.Scaling(c).Offset)
	if h.layout == version1 {
		h.Set(extremes, 0, 0)
	}
	return c
}

// encode returns all that comes before the voxels. Lines of text become a last extension.
func (h header) encode(extensions []byte, lines []string) []byte {
	const comment = 6
	if len(lines) > 0 {
		extensions = slices.Concat(extensions, h.extension(comment, []byte(strings.Join(lines, "\n"))))
	}
	extender := make([]byte, extenderBytes)
	if len(extensions) > 0 {
		extender[0] = 1
	}
	h.Set(h.dataAt, float64(h.size+extenderBytes+len(extensions)))
	return slices.Concat(h.Data, extender, extensions)
}

// freshHeader returns that of pages from another format, which the axes count.
// It claims no orientation unless theirs is known.
func freshHeader(sink *codec.Sink, pages []codec.Page, axes []codec.Axis) header {
	p := &pages[0]
	lengths, other := [mostAxes]int{p.Cols, p.Rows, 1, 1, 1, 1, 1}, 5
	var t codec.Axis
	for _, a := range axes {
		i := 2 + strings.IndexByte("ZTC", a.Name)
		if i < 2 {
			i, other = other, mostAxes-1
		}
		if lengths[i] *= a.Length; a.Name == 'T' {
			t = a
		}
	}
	h := header{layout: version1}
	if slices.Max(lengths[:]) > math.MaxInt16 {
		h.layout = version2
	}
	h.Data = make([]byte, h.size)
	h.Set(headerSize, float64(h.size))
	copy(h.Data[h.magicAt:], h.magic)
	h.setLengths(lengths, 2)
	h.Set(h.pixdim, slices.Repeat([]float64{1}, 1+mostAxes)...)
	if a := codec.AffineOf(pages); a != nil {
		h.setAffine(*a)
	} else {
		h.setVoxel(sink, p)
		if p.Shape != nil && p.Shape.Affine != nil {
			sink.Notef("the pages are no run of slices, so %s is left out", codec.KindAffine)
		}
	}
	if interval := t.Seconds(); interval > 0 {
		h.Set(h.pixdim.Index(4), interval)
		h.Add(h.units, seconds)
	} else if t.Spacing > 0 {
		sink.Notef("the interval of time cannot be given in seconds, as NIfTI needs it, and is left out")
	}
	return h
}

// setVoxel gives its size in millimetres, or in micrometres if it is a microscope's.
// NIfTI has no word for an unknown side, so such a one is made as long as another.
func (h header) setVoxel(sink *codec.Sink, p *codec.Page) {
	const smallest = 0.01 // millimetres
	size, unit := p.Voxel()
	known := cmp.Or(size[:]...)
	if known == 0 {
		return
	}
	scale := 1.0
	if perCentimetre := codec.PerCentimetre(unit); perCentimetre > 0 {
		code := millimetres
		if known*codec.PerCentimetre("mm")/perCentimetre < smallest {
			code = micrometres
		}
		scale = codec.PerCentimetre(units[code]) / perCentimetre
		h.Set(h.units, float64(code))
	} else if unit != "" {
		sink.Notef("NIfTI has no place for the unit %q of the voxel's size", unit)
	}
	for i, spacing := range size {
		if h.Set(h.pixdim.Index(i+1), cmp.Or(spacing, known)*scale); spacing == 0 && h.lengths()[i] > 1 {
			sink.Notef("the spacing along %c is unknown, so NIfTI gets that of another axis", "XYZ"[i])
		}
	}
}
