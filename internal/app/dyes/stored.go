package dyes

import (
	"encoding/xml"
	"os"
	"slices"

	"example.com/exactpath/internal/codec/ifd"
)

const tagDescription, tagImageJCounts, tagImageJData = 270, 50838, 50839

// Stored returns the channels' colours in an ImageJ or OME-TIFF file. They only steer the
// display, so a file that has none, or whose own cannot be read, gives none.
func Stored(name string) []string {
	const mostBytes = 8 << 20
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	reader, err := ifd.NewReader(file, info.Size(), mostBytes)
	if err != nil {
		return nil
	}
	first, _, err := reader.Dir(reader.First)
	if err != nil {
		return nil
	}
	if colours := fromImageJ(first, reader.Order()); colours != nil {
		return colours
	}
	for _, field := range first {
		if field.Tag != tagDescription {
			continue
		}
		if colours := fromOME(field.Text()); colours != nil {
			return colours
		}
	}
	return nil
}

// fromImageJ returns the brightest entry of each look-up table. The data open with a magic word
// and a (kind, how many) pair for each kind of record; the counts give the size of that, then of each record.
func fromImageJ(d ifd.Dir, order ifd.ByteOrder) (colours []string) {
	const luts, entries = 0x6c757473, 256
	counts, data := d.Get(tagImageJCounts), d.Get(tagImageJData).Data
	at, record := counts.Int(0), 1
	if at < 4 || at%8 != 4 || at > int64(len(data)) {
		return nil
	}
	for pair := range slices.Chunk(data[4:at], 8) {
		for range order.Uint32(pair[4:]) {
			size := counts.Int(record)
			if size < 0 || size > int64(len(data))-at {
				return nil
			}
			if table := data[at:]; order.Uint32(pair) == luts && size == 3*entries {
				colours = append(colours, hex(table[entries-1], table[2*entries-1], table[3*entries-1]))
			}
			at, record = at+size, record+1
		}
	}
	return colours
}

// fromOME returns those of the first image, each of which is RGBA in one signed number.
func fromOME(text string) (colours []string) {
	var ome struct {
		Images []struct {
			Channels []struct {
				Color *int64 `xml:"Color,attr"`
			} `xml:"Pixels>Channel"`
		} `xml:"Image"`
	}
	if xml.Unmarshal([]byte(text), &ome) != nil || len(ome.Images) == 0 {
		return nil
	}
	for _, c := range ome.Images[0].Channels {
		if c.Color == nil {
			return nil
		}
		colours = append(colours, hex(byte(*c.Color>>24), byte(*c.Color>>16), byte(*c.Color>>8)))
	}
	return colours
}
