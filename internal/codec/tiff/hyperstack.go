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
	if len(pages) > 1 {
		text += "hyperstack=true\nmode=grayscale\n"
	}
	z, t, micro := shape.Find('Z'), shape.Find('T'), codec.PerCentimetre("um")
	var d ifd.Dir
	r := p.Meta.Resolution.In(codec.Centimetre)
	if r.Valid() && r.Unit == codec.Centimetre {
		d = ifd.Dir{ifd.Fraction(ifd.XResolution, r.X/micro), ifd.Fraction(ifd.YResolution, r.Y/micro), ifd.Ints(ifd.ResolutionUnit, ifd.Short, int64(codec.NoUnit))}
	}
	spaced := z.Spacing > 0 && codec.PerCentimetre(z.Unit) > 0
	if d != nil || spaced {
		text += "unit=um\n"
	}
	if spaced {
		text += fmt.Sprintf("spacing=%.12g\n", z.Spacing*micro/codec.PerCentimetre(z.Unit))
	}
	if z.Spacing > 0 && z.Unit == "" && d == nil && r.Valid() { // it counts as the resolution does
		text += fmt.Sprintf("spacing=%.12g\n", z.Spacing)
	}
	if t.Seconds() > 0 {
		text += fmt.Sprintf("finterval=%.12g\n", t.Seconds())
	}
	return slices.Concat(d, labels(shape.Names, len(pages)), ifd.Dir{ifd.Text(tagDescription, text)})
}

// labels returns ImageJ's records that name each page after its channel.
func labels(names []string, pages int) ifd.Dir {
	if len(names) == 0 {
		return nil
	}
	data := binary.LittleEndian.AppendUint32([]byte("JIJIlbal"), uint32(pages)) // its two words, little-endian
	counts := []int64{int64(len(data))}
	for i := range pages {
		units := utf16.Encode([]rune(names[i%len(names)]))
		data, _ = binary.Append(data, binary.LittleEndian, units) // fails only for a type of no fixed size
		counts = append(counts, 2*int64(len(units)))
	}
	return ifd.Dir{ifd.Ints(tagImageJCounts, ifd.Long, counts...), {Tag: tagImageJData, Type: ifd.Byte, Data: data}}
}
