package codec

import (
	"bytes"
	"encoding/binary"
)

// WithoutPhotoshopThumbnails returns Photoshop's image resources, which JPEG and
// TIFF files carry, without their pictures of the input. From any damage on, it
// keeps the rest as it is.
func WithoutPhotoshopThumbnails(resources []byte) (kept []byte) {
	const oldThumbnail, thumbnail, lead = 0x0409, 0x040c, len("8BIM") + 2
	for len(resources) > lead && bytes.HasPrefix(resources, []byte("8BIM")) {
		sizeAt := lead + (int(resources[lead])+2)&^1 // past a name, padded to an even length
		if sizeAt+4 > len(resources) {
			break
		}
		size := int64(binary.BigEndian.Uint32(resources[sizeAt:]))
		end := min(int64(sizeAt)+4+size+size%2, int64(len(resources)))
		if id := binary.BigEndian.Uint16(resources[4:]); id != oldThumbnail && id != thumbnail {
			kept = append(kept, resources[:end]...)
		}
		resources = resources[end:]
	}
	return append(kept, resources...)
}
