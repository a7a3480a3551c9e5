package tiff

import (
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// The bits of tagNewSubfileType.
const reducedBit, maskBit = 1, 4

// addMasks gives the channel Mask to each page that has one before the next image, as
// GDAL writes it. It returns their layouts, with nil for the other pages.
func (p *parser) addMasks(pages []codec.Page, chain []directory) []*layout {
	masks := make([]*layout, len(pages))
	for i := 0; p.limits.Masks && i < len(pages); i++ {
		page := &pages[i]
		for k := page.Meta.Native.(*native).number + 1; k > 0 && k < len(chain) && isAside(chain[k]) && masks[i] == nil; k++ {
			if chain[k].Int(tagNewSubfileType, 0)&(reducedBit|maskBit) != maskBit {
				continue
			}
			l, err := p.layout(chain[k].Dir, false)
			if err == nil && l.page.Rows == page.Rows && l.page.Cols == page.Cols && len(l.page.Channels) == 1 {
				masks[i], page.Channels = l, append(slices.Clip(page.Channels), codec.Mask)
				p.masks++
			}
		}
	}
	return masks
}

// maskBytes returns the size of a row of a page's mask.
func maskBytes(p *codec.Page) int { return codec.CeilDiv(p.Cols, 8) }

// packMask returns rows of a mask, at one bit a pixel.
func packMask(p *codec.Page, mask []float64) []byte {
	packed := make([]byte, len(mask)/p.Cols*maskBytes(p))
	for i, valid := range mask {
		if x := i % p.Cols; valid != 0 {
			packed[i/p.Cols*maskBytes(p)+x/8] |= 0x80 >> (x % 8)
		}
	}
	return packed
}

// maskFields returns the tags of a page's mask, but for its strips.
func maskFields(p *codec.Page) ifd.Dir {
	return append(sizeFields(p),
		ifd.Ints(tagNewSubfileType, ifd.Long, maskBit), ifd.Ints(tagPhotometric, ifd.Short, transparencyMask),
		ifd.Ints(tagBitsPerSample, ifd.Short, 1), ifd.Ints(tagSamplesPerPixel, ifd.Short, 1),
		ifd.Ints(tagCompression, ifd.Short, uncompressed))
}
