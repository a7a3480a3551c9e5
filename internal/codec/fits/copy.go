package fits

import (
	"bytes"
	"context"
	"errors"
	"image"
	"io"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// copyUnits writes the units of n's file that are no pictures, up to the one numbered end.
func (e *encoder) copyUnits(ctx context.Context, n *native, end int) error {
	for ; e.copied[n.all[0]] < end; e.copied[n.all[0]]++ {
		u := n.all[e.copied[n.all[0]]]
		if u.picture || u.number == 0 && (e.started || n.hasStandInPrimary()) || e.leavesOut(n, u) {
			continue
		}
		if u.number > 0 && !e.started {
			if err := e.writeHeader(structure(8, nil, true)); err != nil {
				return err
			}
		}
		if err := e.copyUnit(ctx, n, u); err != nil {
			return err
		}
	}
	return nil
}

// hasStandInPrimary reports whether the file's primary unit only made way for a compressed image.
func (n *native) hasStandInPrimary() bool {
	says := func(c card) bool { return c.key() != "COMMENT" && c.key() != "" }
	return len(n.all) > 1 && n.all[1].wasPrimary && n.all[0].size == 0 && !slices.ContainsFunc(n.all[0].header.described(), says)
}

// partOf returns what is written of the first picture of n's file that passes a test, or nil.
func (e *encoder) partOf(n *native, test func(picture *unit) bool) *part {
	for _, part := range e.parts {
		if other := nativeOf(&part.pages[0]); other != nil && other.all[0] == n.all[0] && test(other.unit) {
			return part
		}
	}
	return nil
}

// announcedBy returns the key by which a picture names u as its thumbnail or its profile.
func (u *unit) announcedBy(picture *unit) string {
	for _, key := range []string{"THUMBIMG", "ICCPROFL"} {
		if u.title() != "" && strings.EqualFold(picture.header.value(key), u.title()) {
			return key
		}
	}
	return ""
}

// leavesOut reports whether a unit would not be true of the output, or is not there.
func (e *encoder) leavesOut(n *native, u *unit) bool {
	if u.picture || u.owner != nil {
		return e.partOf(n, func(picture *unit) bool { return picture == u || picture == u.owner }) == nil
	}
	switch part, key := e.partOf(n, func(picture *unit) bool { return picture == n.unit }), u.announcedBy(n.unit); {
	case key == "THUMBIMG" && part.cropped():
		e.sink.Notef("the thumbnail shows more than the crop, and is left out")
	case key == "ICCPROFL" && n.lostColor(part):
		e.sink.Notef("the ICC profile is for other channels than the output's, and is left out")
	case u.size > 0 && codec.ReadFull(u.data, make([]byte, 1), 0) != nil:
		e.sink.Notef("the FITS extension %s is too large to outlive its closed file, and is left out", u.name())
	default:
		return false
	}
	return true
}

func (n *native) lostColor(p *part) bool {
	return strings.EqualFold(n.header.value("COLORSPC"), "RGB") && len(p.pages)*len(p.pages[0].Channels) == 1
}

// staleKeys lists those of n's file that speak of what is left out.
func (e *encoder) staleKeys(n *native) (keys []string) {
	if n.lostColor(e.partOf(n, func(picture *unit) bool { return picture == n.unit })) {
		keys = append(keys, "COLORSPC")
	}
	if n.header.value("THUMBIMG")+n.header.value("ICCPROFL")+n.all[0].header.value("NEXTEND") == "" {
		return keys
	}
	for _, u := range n.all {
		if e.leavesOut(n, u) {
			keys = append(keys, "NEXTEND")
			if key := u.announcedBy(n.unit); key != "" {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// copyUnit writes a unit as it was. One on the grid of a picture follows that.
func (e *encoder) copyUnit(ctx context.Context, n *native, u *unit) error {
	h := u.header
	part := e.partOf(n, func(picture *unit) bool { return (u.owner == nil || u.owner == picture) && u.sameGrid(picture) })
	switch {
	case part != nil && (part.cropped() || part.shape == nil) && u.refusal != nil:
		e.sink.Notef("the FITS extension %s cannot be expanded, so it is copied whole", u.name())
	case part != nil && (part.cropped() || part.shape == nil):
		picture := nativeOf(&part.pages[0]).unit
		planes, axes := part.planesOf(u, picture)
		start := part.start()
		if !slices.Equal(u.axes, picture.axes) {
			start = start[:2]
		}
		h = slices.Concat(structure(u.bitpix, axes, u.number == 0), part.follow(h, start).unstructured())
		return e.copyPlanes(ctx, u, h, planes, part.area)
	case u.isLookup() && e.parts[e.part].area.Min != image.Point{}:
		h = h.lookupFrom(e.parts[e.part].area.Min).withoutKeys("CHECKSUM", "DATASUM")
	case u.number == 0 && h.value("NEXTEND") != "" && slices.Contains(e.staleKeys(n), "NEXTEND"):
		h = h.withoutKeys("NEXTEND", "CHECKSUM", "DATASUM")
	}
	if u.tiles != nil {
		planes := make([]int64, u.planes())
		for i := range planes {
			planes[i] = int64(i)
		}
		return e.copyPlanes(ctx, u, h, planes, image.Rect(0, 0, int(u.axes[0]), int(u.rows())))
	}
	filler := []byte{0}
	if h.value("XTENSION") == "TABLE" {
		filler[0] = ' '
	}
	if err := e.writeHeader(h); err != nil {
		return err
	}
	stored := io.MultiReader(io.NewSectionReader(u.data, 0, u.size), bytes.NewReader(bytes.Repeat(filler, int(padding(u.size)))))
	copied, err := io.Copy(e.sink.Writer, codec.Cancelable(ctx, stored))
	if err == nil && copied < u.size+padding(u.size) {
		err = errors.New("the input has become shorter")
	}
	return err
}

func (e *encoder) copyPlanes(ctx context.Context, u *unit, h header, planes []int64, area image.Rectangle) error {
	if err := e.writeHeader(h); err != nil {
		return err
	}
	for _, plane := range planes {
		if err := u.copyPart(ctx, e.sink, plane, area); err != nil {
			return err
		}
	}
	_, err := e.sink.Write(make([]byte, padding(int64(len(planes))*int64(area.Dx())*int64(area.Dy())*int64(u.sampleBytes()))))
	return err
}
