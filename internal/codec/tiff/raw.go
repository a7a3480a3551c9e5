package tiff

import (
	"bytes"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// Most cameras' raw files are TIFF, with previews in ordinary directories beside the sensor's.

func refuseRaw() error {
	return codec.Unsupported("this is a raw camera file, which is not read; LibRaw converts it: dcraw_emu -4 -T IN, or unprocessed_raw -T IN for the bare mosaic")
}

// holdsSensor reports whether a directory has a camera's unprocessed samples.
func holdsSensor(d ifd.Dir) bool {
	const sony, packed, samsung, nikon, kodak, pentax = 32767, 32769, 32770, 34713, 65000, 65535
	return slices.Contains([]int64{filterArray, linearRaw}, d.Int(tagPhotometric, 0)) ||
		slices.Contains([]int64{sony, packed, samsung, nikon, kodak, pentax}, d.Int(tagCompression, 0)) && d.Has(tagMake)
}

func area(d ifd.Dir) float64 { return float64(d.Int(tagWidth, 0)) * float64(d.Int(tagLength, 0)) }

// onlyPreviews reports whether the file is a camera's, and none of its ordinary images has the sensor's size.
func (p *parser) onlyPreviews(chain, images []directory) bool {
	const mostBelow = 8 // a camera has a few
	sensor := 0.0
	// Canon's CR2 and Phase One's IIQ have marks after the header, and no directory like those.
	if mark, _ := p.src.Bytes(8, 8, ""); bytes.HasPrefix(mark, []byte("CR\x02\x00")) || bytes.Equal(mark, []byte("IIIICwaR")) || bytes.Equal(mark, []byte("MMMMRawC")) {
		sensor = math.Inf(1)
	}
	all, below := slices.Clone(chain), chain[0].Get(tagSubIFDs)
	for i := range min(below.Len(), mostBelow) {
		if d, _, err := p.dirs.Dir(below.Int(i)); err == nil { // damage there need not stop the images
			all = append(all, directory{Dir: d})
		}
	}
	for _, d := range all {
		if holdsSensor(d.Dir) {
			sensor = max(sensor, area(d.Dir))
		}
	}
	// A developed image lacks only the sensor's margins.
	return sensor > 0 && !slices.ContainsFunc(images, func(d directory) bool { return !holdsSensor(d.Dir) && area(d.Dir) > sensor/2 })
}
