package dicom

import (
	"strings"

	"example.com/exactpath/internal/codec"
)

// compression is how the frames are stored.
type compression uint8

const (
	uncompressed compression = iota
	runLength
	losslessJPEG
	lossyJPEG
)

// syntax is what matters of a transfer syntax.
type syntax struct {
	compression compression
	deflated    bool
	// refusal says why the pixels are not read.
	refusal error
}

func refuse(what, converters string) error {
	return codec.Unsupported("DICOM with %s; convert it with %s", what, converters)
}

var (
	errDeepJPEG = refuse("12-bit lossy JPEG", "dcmdjpeg or gdcmconv --raw")
	errMosaic   = refuse("a Siemens mosaic of slices", "dcm2niix")
)

func syntaxOf(uid string) syntax {
	const root, jpeg = "1.2.840.10008.1.2", ".4."
	switch rest, _ := strings.CutPrefix(uid, root); rest {
	case "", ".1", ".2":
		return syntax{}
	case ".1.99":
		return syntax{deflated: true}
	case ".5":
		return syntax{compression: runLength}
	case ".4.50", ".4.51":
		return syntax{compression: lossyJPEG}
	case ".4.57", ".4.70":
		return syntax{compression: losslessJPEG}
	case ".4.80", ".4.81":
		return syntax{refusal: refuse("JPEG-LS", "dcmdjpls or gdcmconv --raw")}
	case ".4.90", ".4.91", ".4.92", ".4.93":
		return syntax{refusal: refuse("JPEG 2000", "gdcmconv --raw")}
	case ".4.53", ".4.55":
		return syntax{refusal: refuse("progressive JPEG", "dcmdjpeg")}
	case ".4.201", ".4.202", ".4.203":
		return syntax{refusal: codec.Unsupported("DICOM with high-throughput JPEG 2000; export it uncompressed")}
	case ".4.110", ".4.111", ".4.112":
		return syntax{refusal: codec.Unsupported("DICOM with JPEG XL; export it uncompressed")}
	default:
		if strings.HasPrefix(rest, jpeg+"10") {
			return syntax{refusal: codec.Unsupported("DICOM with MPEG video; export it uncompressed")}
		}
		return syntax{refusal: codec.Unsupported("DICOM in a private or unknown transfer syntax; export it uncompressed")}
	}
}
