package tiff

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// hyperstack returns the tags by which ImageJ knows the axes, the spacing and the
// channels of pages that came without its description. They are nil if it has no such stack.
func hyperstack(shape *codec.Shape, pages []codec.Page) ifd.Dir {
	p, order := &pages[0], "TZCYX"
	held := []codec.Sample{codec.Uint8, codec.Uint16, codec.Int16, codec.Float32}
	if len(p.Channels) > 1 || !slices.Contains(held, p.Sample) {
		return nil
	}
	for _, a := range shape.Axes {
		at := strings.IndexByte(order, a.Name)
		if at < 0 || a.Length == 1 && a.Role == codec.CountsPages {
			return nil
		}
		order = order[at+1:]
	}
	text := fmt.Sprintf("%s1.11a\nimages=%d\n", imageJPrefix, len(pages))
	for i, key := range []string{"channels", "slices", "frames"} {
		if n := shape.Find("CZT"[i]).Length; n > 0 {
			text += fmt.Sprintf("%s=%d\n", key, n)
		}
	}
	if mode := "grayscale"; len(pages) > 1 {
		if len(shape.Colors) > 1 {
			mode = "composite"
		}
		text += "hyperstack=true\nmode=" + mode + "\n"
	}
	d := channelRecords(shape, len(pages))
	size, unit := voxelInMicrometres(p)
	stacked := shape.Find('Z').Length > 1
	// ImageJ takes slices to be one unit apart, so the unit stays in the resolution if they are not known to be.
	if unit == micrometre && (size[2] > 0 || size[0] > 0 && !stacked) {
		text += "unit=um\n"
		if r := (codec.Resolution{X: 1 / size[0], Y: 1 / size[1], Unit: codec.NoUnit}); r.Valid() {
			d = append(d, ifd.Fraction(ifd.XResolution, r.X), ifd.Fraction(ifd.YResolution, r.Y), ifd.Ints(ifd.ResolutionUnit, ifd.Short, int64(r.Unit)))
		}
	}
	if size[2] > 0 && (unit == micrometre || unit == "" && p.Meta.Resolution.Valid()) { // without a unit it counts as the resolution does
		text += fmt.Sprintf("spacing=%.12g\n", size[2])
	}
	if interval := shape.Find('T').Seconds(); interval > 0 {
		text += fmt.Sprintf("finterval=%.12g\n", interval)
	}
	return append(d, ifd.Text(tagDescription, text))
}

// channelRecords returns ImageJ's records that name each page after its channel, and colour the channels.
func channelRecords(shape *codec.Shape, pages int) ifd.Dir {
	labels, tables := imageJRecords{kind: "labl"}, imageJRecords{kind: "luts"}
	for i := 0; len(shape.Names) > 0 && i < pages; i++ {
		// It fails only for a type of no fixed size.
		label, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(shape.Names[i%len(shape.Names)])))
		labels.each = append(labels.each, label)
	}
	for _, c := range shape.Colors {
		var table []byte
		for _, brightest := range []uint8{c.R, c.G, c.B} {
			for level := range lutEntries {
				table = append(table, byte(level*int(brightest)/(lutEntries-1)))
			}
		}
		tables.each = append(tables.each, table)
	}
	return recordFields([]imageJRecords{labels, tables}, false)
}
