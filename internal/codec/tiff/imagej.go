package tiff

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

const imageJPrefix = "ImageJ="

// imageJ is ImageJ's description, of key=value lines, and its binary records.
type imageJ struct {
	lines []string
	// The records are in the byte order of their file, which the output must share.
	counts, records ifd.Field
	bigEndian       bool
	unit            float64 // per centimetre, if the resolution tags count in it
}

func parseImageJ(text string, d ifd.Dir, bigEndian bool) *imageJ {
	j := &imageJ{strings.Split(strings.TrimSpace(text), "\n"), d.Get(tagImageJCounts), d.Get(tagImageJData), bigEndian, 0}
	if d.Int(ifd.ResolutionUnit, 1) == int64(codec.NoUnit) && j.value("yunit") == "" {
		j.unit = codec.PerCentimetre(j.value("unit"))
	}
	return j
}

func (j *imageJ) value(key string) string {
	for _, line := range j.lines {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// count returns the length of an axis, which is 1 unless stated.
func (j *imageJ) count(key string) int64 {
	n, _ := strconv.ParseInt(j.value(key), 10, 32)
	return max(n, 1)
}

// channels returns the number of channels that take turns from page to page.
func (j *imageJ) channels(p *codec.Page) int64 {
	if n := j.count("channels"); n != int64(len(p.Channels)) {
		return n
	}
	return 1
}

// axes returns those that count the pages.
func (j *imageJ) axes(p *codec.Page) []codec.Axis {
	number := func(key string) float64 {
		x, _ := strconv.ParseFloat(j.value(key), 64) // 0 unless stated
		return codec.Amount(x)
	}
	axes := []codec.Axis{
		{Name: 'T', Length: int(j.count("frames")), Spacing: number("finterval"), Unit: cmp.Or(j.value("tunit"), "s")},
		{Name: 'Z', Length: int(j.count("slices")), Spacing: number("spacing"), Unit: cmp.Or(j.value("zunit"), j.value("unit"))},
		{Name: 'C', Length: int(j.channels(p))},
	}
	if j.value("spacing") == "" && j.value("slices") != "" && codec.PerCentimetre(axes[1].Unit) > 0 { // ImageJ leaves out a spacing of 1
		axes[1].Spacing = 1
	}
	if j.value("frames")+j.value("slices") == "" {
		axes[1].Length = int(j.count("images") / j.channels(p))
	}
	return axes
}

// trueResolution turns pixels per ImageJ's unit into pixels per centimetre.
func (j *imageJ) trueResolution(r codec.Resolution) codec.Resolution {
	if scaled := (codec.Resolution{X: r.X * j.unit, Y: r.Y * j.unit, Unit: codec.Centimetre}); scaled.Valid() {
		return scaled
	}
	return r
}

// storedResolution undoes trueResolution. The receiver may be nil.
func (j *imageJ) storedResolution(r codec.Resolution) codec.Resolution {
	if j == nil || j.unit == 0 || r.Unit != codec.Centimetre {
		return r
	}
	return codec.Resolution{X: r.X / j.unit, Y: r.Y / j.unit, Unit: codec.NoUnit}
}

// fields returns the tags for the pages, without what is no longer true of them.
func (j *imageJ) fields(sink *codec.Sink, pages []codec.Page, whole, retyped bool) (d ifd.Dir, bigEndian bool) {
	var staleKeys, staleRecords []string
	origin := pages[0].Meta.Origin
	if !whole {
		staleKeys = append(staleKeys, "images", "channels", "slices", "frames", "hyperstack", "mode")
		staleRecords = append(staleRecords, "labl", "luts", "rang", "roi ", "over")
	}
	if retyped {
		staleKeys = append(staleKeys, "min", "max", "cf", "c0", "c1", "c2", "c3", "c4", "vunit")
		staleRecords = append(staleRecords, "rang")
		if j.value("cf") != "" {
			sink.Notef("ImageJ's calibration of intensities does not hold at the new depth, and is left out")
		}
	}
	var added []string
	if origin != (image.Point{}) {
		staleKeys = append(staleKeys, "xorigin", "yorigin")
		staleRecords = append(staleRecords, "roi ", "over")
		added = append(added, j.shifted("xorigin", origin.X), j.shifted("yorigin", origin.Y))
	}
	if !whole && allAlike(pages) {
		added = append(added, fmt.Sprintf("images=%d", len(pages)))
	}
	lines := slices.DeleteFunc(slices.Clone(j.lines), func(line string) bool {
		key, _, _ := strings.Cut(line, "=")
		return slices.Contains(staleKeys, key)
	})
	records := j.recordsWithout(staleRecords)
	if drawn := j.recordsWithout([]string{"roi ", "over"}); (!whole || origin != image.Point{}) && len(drawn.Get(tagImageJData).Data) != len(j.recordsWithout(nil).Get(tagImageJData).Data) {
		sink.Notef("ImageJ's selection and overlay are drawn on the whole stack, and are left out")
	}
	text := strings.Join(append(lines, added...), "\n") + "\n"
	return append(records, ifd.Text(tagDescription, text)), j.bigEndian && records != nil
}

func (j *imageJ) shifted(key string, by int) string {
	old, _ := strconv.ParseFloat(j.value(key), 64) // 0 unless stated
	return key + "=" + strconv.FormatFloat(old-float64(by), 'f', -1, 64)
}

// imageJRecords are those of one kind.
type imageJRecords struct {
	kind string
	each [][]byte
}

// parseRecords returns nil if they are damaged. The data open with a magic word and a
// (kind, how many) pair for each kind; the counts give the size of that index, then of each record.
func (j *imageJ) parseRecords() (all []imageJRecords) {
	order, data := ifd.Layout{BigEndian: j.bigEndian}.Order(), j.records.Data
	indexSize := j.counts.Int(0)
	if indexSize < 4 || indexSize%8 != 4 || indexSize > int64(len(data)) {
		return nil
	}
	rest, next := data[indexSize:], 1
	for pair := range slices.Chunk(data[4:indexSize], 8) {
		records := imageJRecords{kind: string(binary.BigEndian.AppendUint32(nil, order.Uint32(pair)))}
		for range order.Uint32(pair[4:]) {
			size := j.counts.Int(next)
			if size < 0 || size > int64(len(rest)) {
				return nil
			}
			records.each, rest, next = append(records.each, rest[:size]), rest[size:], next+1
		}
		all = append(all, records)
	}
	return all
}

// lutEntries is the length of a look-up table's reds, which its greens and blues follow.
const lutEntries = 256

// colors returns the brightest entry of each look-up table.
func (j *imageJ) colors() (colors []color.RGBA) {
	for _, records := range j.parseRecords() {
		for _, table := range records.each {
			if records.kind == "luts" && len(table) == 3*lutEntries {
				colors = append(colors, color.RGBA{table[lutEntries-1], table[2*lutEntries-1], table[3*lutEntries-1], 255})
			}
		}
	}
	return colors
}

// names returns those of so many channels, if each page is labelled with that of its own.
func (j *imageJ) names(channels int) (names []string) {
	for _, records := range j.parseRecords() {
		for i := 0; records.kind == "labl" && channels > 1 && i < len(records.each); i++ {
			units := make([]uint16, len(records.each[i])/2)
			_, _ = binary.Decode(records.each[i], ifd.Layout{BigEndian: j.bigEndian}.Order(), units) // it has the bytes
			label, _, _ := strings.Cut(string(utf16.Decode(units)), "\n")                            // the rest is not shown
			if i < channels {
				names = append(names, label)
			} else if label != names[i%channels] {
				return nil
			}
		}
	}
	return names
}

// recordsWithout returns the two binary tags, without records of the given kinds.
func (j *imageJ) recordsWithout(stale []string) ifd.Dir {
	return recordFields(slices.DeleteFunc(j.parseRecords(), func(r imageJRecords) bool { return slices.Contains(stale, r.kind) }), j.bigEndian)
}

// recordFields undoes parseRecords. It returns nil if there are none.
func recordFields(all []imageJRecords, bigEndian bool) ifd.Dir {
	order := ifd.Layout{BigEndian: bigEndian}.Order()
	word := func(letters string) uint32 { return binary.BigEndian.Uint32([]byte(letters)) }
	index, counts := order.AppendUint32(nil, word("IJIJ")), []int64{0}
	var data []byte
	for _, records := range all {
		if len(records.each) > 0 {
			index = order.AppendUint32(order.AppendUint32(index, word(records.kind)), uint32(len(records.each)))
		}
		for _, record := range records.each {
			counts, data = append(counts, int64(len(record))), append(data, record...)
		}
	}
	if counts[0] = int64(len(index)); len(counts) == 1 {
		return nil
	}
	return ifd.Dir{ifd.Ints(tagImageJCounts, ifd.Long, counts...), {Tag: tagImageJData, Type: ifd.Byte, Data: append(index, data...)}}
}
