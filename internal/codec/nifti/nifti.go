// Package nifti reads NIfTI-1 and NIfTI-2 files a rectangle at a time, and writes them a band
// at a time. The voxel (i, j, k) is column i and row j of page k, whatever the orientation.
package nifti

import (
	"context"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Format is the NIfTI format, with the header and the voxels in one file.
var Format = codec.Format{
	Name: "NIfTI",
	Magic: func(head []byte) bool {
		h, ok := newHeader(head)
		return ok && h.hasMagic()
	},
	Resembles: func(head []byte) bool {
		_, ok := newHeader(head)
		return ok
	},
	Open:   open,
	Create: create,
	Samples: []codec.Sample{codec.Uint8, codec.Uint16, codec.Uint32, codec.Uint64,
		codec.Int8, codec.Int16, codec.Int32, codec.Int64, codec.Float32, codec.Float64},
	Channels:     [][]codec.Channel{codec.GrayOnly, codec.RGB, codec.RGBA},
	BytesOfColor: true,
	Paging:       codec.LikePages,
	Packs:        packs,
	Keeps: []codec.Kind{codec.KindNIfTI, codec.KindResolution, codec.KindSpacing, codec.KindInterval, codec.KindAxes,
		codec.KindAffine, codec.KindScale, codec.KindHistory},
}

// Gzip is NIfTI within gzip.
var Gzip = codec.WithinGzip(Format)

// source is what the pages of a file keep for the next one.
type source struct {
	header     header
	extensions []byte
}

// native is a page's source, and its number there.
type native struct {
	*source
	number int
}

func (s *source) Kinds() (kinds []codec.Kind) {
	var details []string
	h := s.header
	if h.Int(h.intent) != 0 {
		details = append(details, "intent")
	}
	if h.Int(h.sliceCode) != 0 {
		details = append(details, "timing of slices")
	}
	if h.Data[h.descriptionAt] != 0 {
		details = append(details, "description")
	}
	if len(s.extensions) > 0 {
		details = append(details, "extensions")
	}
	if details != nil {
		kinds = append(kinds, codec.KindNIfTI.With(details))
	}
	return kinds
}

func open(_ context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	h, err := readHeader(src)
	if err != nil {
		return nil, err
	}
	page, coding, err := h.page()
	if err != nil {
		return nil, err
	}
	lengths, count := h.lengths(), int64(1)
	for _, n := range lengths[2:] {
		count = min(count*int64(max(n, 0)), codec.MaxPages+1)
	}
	start := h.Get(h.dataAt)
	if !(start >= 0 && start < 1<<53) {
		return nil, codec.Malformed("the NIfTI voxels start at byte %v", start)
	}
	offset := max(int64(start), int64(h.size+extenderBytes)) // some programs leave it 0
	pageBytes := page.Bytes() / int64(page.Sample.Size()) * int64(coding.Sample.Size())
	if err := src.NeedPages(offset, count, pageBytes, limits); err != nil {
		return nil, err
	}
	file, s := &codec.File{Pages: slices.Repeat([]codec.Page{page}, int(count)), Streams: true}, &source{header: h}
	between, err := src.Kept(int64(h.size), offset-int64(h.size), "the list of NIfTI extensions", limits)
	if err != nil {
		return nil, err
	}
	var damaged bool
	if s.extensions, damaged = h.extensions(between); damaged {
		file.Notes = append(file.Notes, "a NIfTI extension is damaged, and is left out with any that follow")
	}
	for i := range file.Pages {
		file.Pages[i].Meta.Native = native{s, i}
	}
	h.calibrate(file.Pages)
	file.Read = func(ctx context.Context, index int, dst *codec.Window) error {
		return codec.Interleaved(&page, coding, offset+int64(index)*pageBytes).Read(ctx, src, limits.Threads, dst)
	}
	return file, nil
}

func readHeader(src *codec.Source) (h header, err error) {
	const what, firstCIFTI, lastCIFTI = "the NIfTI header", 3000, 3099
	data, err := src.Bytes(0, 4, what)
	if err != nil {
		return h, err
	}
	h, _ = newHeader(data)
	if h.Data, err = src.Bytes(0, int64(h.size), what); err != nil {
		return h, err
	}
	switch rank, intent := h.Get(h.dim), h.Int(h.intent); {
	case !h.hasMagic():
		return h, codec.Unsupported("the header of an Analyze or NIfTI pair (.hdr and .img); convert it to .nii")
	case rank < 1 || rank > mostAxes:
		return h, codec.Malformed("the NIfTI header counts %v axes", rank)
	case intent >= firstCIFTI && intent <= lastCIFTI:
		return h, codec.Unsupported("a CIFTI matrix, which is no image")
	}
	return h, nil
}

// page describes a slice, and tells how it is stored. Scaled data are real numbers, which stand as they are.
func (h header) page() (p codec.Page, c codec.Coding, err error) {
	const complex64, complex128, complex256 = 32, 1792, 2048
	lengths, code := h.lengths(), h.Int(h.datatype)
	p = codec.Page{Rows: lengths[1], Cols: lengths[0], Channels: codec.GrayOnly, Sample: types[code]}
	switch {
	case code == typeRGB:
		p.Sample, p.Channels = codec.Uint8, codec.RGB
	case code == typeRGBA:
		p.Sample, p.Channels = codec.Uint8, codec.RGBA
	case code == complex64 || code == complex128 || code == complex256:
		return p, c, codec.Unsupported("a NIfTI file of complex numbers")
	case !p.Sample.Valid():
		return p, c, codec.Unsupported("NIfTI datatype %d", code)
	}
	p.Labels = h.isLabels()
	if c = p.Coding(h.BigEndian); !h.isColor() {
		p.Calibration = codec.Measurements("")
	}
	if slope, intercept := h.scaling(); (slope != 1 || intercept != 0) && !h.isColor() {
		c, p.Sample = codec.Scaled(p.Sample, h.BigEndian, slope, intercept)
		p.Packing = &c
	}
	return p, c, codec.CheckSize(int64(p.Rows), int64(p.Cols), 1)
}

// calibrate gives the pages their axes and their place.
func (h header) calibrate(pages []codec.Page) {
	n, code := h.lengths(), h.Int(h.units)
	unit := units[code&spaceBits]
	t := codec.Axis{Name: 'T', Length: n[3], Spacing: h.spacing(3), Unit: units[code&timeBits]}
	codec.Calibrate(pages, codec.Described, h.spacing(0), h.spacing(1), unit,
		codec.Axis{Name: 'Q', Length: n[6]}, codec.Axis{Name: 'Q', Length: n[5]}, codec.Axis{Name: 'C', Length: n[4]},
		t, codec.Axis{Name: 'Z', Length: n[2], Spacing: h.spacing(2), Unit: unit})
	pages[0].Shape.Affine = h.affine()
}
