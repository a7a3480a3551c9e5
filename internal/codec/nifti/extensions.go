package nifti

import "example.com/exactpath/internal/codec"

// Four bytes follow the header, of which the first says that there are extensions. Each of
// those starts with its whole size and its kind.
const extenderBytes, leadBytes, alignment = 4, 8, 16

// extensions returns those that are sound of what lies between the header and the voxels.
func (h header) extensions(between []byte) (sound []byte, damaged bool) {
	if between[0] == 0 {
		return nil, false
	}
	for rest := between[extenderBytes:]; len(rest) >= leadBytes; {
		lead := codec.Fields{Data: rest, BigEndian: h.BigEndian}
		size := lead.Int(at(0, i32))
		if size < leadBytes || size > len(rest) {
			return sound, size != 0 // zeros are padding
		}
		sound, rest = append(sound, h.extension(lead.Int(at(4, i32)), rest[leadBytes:size])...), rest[size:]
	}
	return sound, false
}

// extension returns one of a kind, padded to the size that the standard asks for.
func (h header) extension(kind int, content []byte) []byte {
	data := make([]byte, codec.CeilDiv(leadBytes+len(content), alignment)*alignment)
	codec.Fields{Data: data, BigEndian: h.BigEndian}.Set(at(0, i32), float64(len(data)), float64(kind))
	copy(data[leadBytes:], content)
	return data
}
