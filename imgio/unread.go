package imgio

import (
	"bytes"

	"example.com/exactpath/internal/codec"
)

const (
	byBioFormats = "Bio-Formats converts it: bfconvert IN OUT.ome.tif"
	byLibRaw     = "LibRaw converts it: dcraw_emu -4 -T IN"
	byHEIF       = "libheif converts it: heif-convert IN OUT.png"
	byOpenJPEG   = "OpenJPEG converts it: opj_decompress -i IN -o OUT.tif"
	byDjxl       = "libjxl converts it: djxl IN OUT.png"
)

// others are formats that are known by some bytes at an offset, and are not read.
var others = []struct {
	name, converter string
	offset          int
	marks           []string
}{
	{"HDF5", "for Imaris, " + byBioFormats + "; for others, read the array with h5py and write it with numpy.save", 0, []string{"\x89HDF\r\n\x1a\n"}},
	{"XISF", "PixInsight and Siril save it as FITS", 0, []string{"XISF0100"}},
	{"a raw camera file", byLibRaw, 0, []string{"FUJIFILMCCD-RAW", "IIRO", "IIRS", "MMOR", "IIU\x00", "\x00MRM", "FOVb", "II\x1a\x00\x00\x00HEAPCCDR"}},
	{"a raw camera file", byLibRaw, 4, []string{"ftypcrx "}},
	{"AVIF", byHEIF, 4, []string{"ftypavif"}},
	{"HEIC", byHEIF, 4, []string{"ftypheic", "ftypheix", "ftyphevc", "ftypheim", "ftypheis", "ftypmif1", "ftypmsf1"}},
	{"JPEG 2000", byOpenJPEG + "; if it is an old ND2 file, " + byBioFormats, 0, []string{"\x00\x00\x00\x0cjP  "}},
	{"JPEG 2000", byOpenJPEG, 0, []string{"\xff\x4f\xff\x51"}},
	{"JPEG XL", byDjxl, 0, []string{"\x00\x00\x00\x0cJXL ", "\xff\x0a"}},
	{"JPEG XR", "jxrlib converts it: JxrDecApp -i IN -o OUT.tif", 0, []string{"II\xbc"}},
}

// unread returns the error for a file that starts with head, and is of no format that is read.
func unread(head []byte) error {
	for _, other := range others {
		for _, mark := range other.marks {
			if bytes.HasPrefix(head[min(other.offset, len(head)):], []byte(mark)) {
				return codec.Unsupported("this is %s, which is not read; %s", other.name, other.converter)
			}
		}
	}
	return codec.Unsupported("not a TIFF, FITS, MRC, NIfTI, DICOM, ND2, CZI, LIF, .npy, PNG, JPEG, WebP, BMP, GIF or PNM image")
}
