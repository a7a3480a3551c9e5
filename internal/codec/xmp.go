package codec

import (
	"bytes"
	"regexp"
	"sync"
)

// attachment matches the names by which XMP announces what lies elsewhere in a JPEG
// file, such as a gain map, a depth map, a video or more XMP.
const attachment = `(?:hdrgm|G?Container|Item|xmpNote|GDepth|GImage|HDRGainMap):\w+|G?Camera:(?:MotionPhoto|MicroVideo)\w*`

var (
	xmpAttachments = sync.OnceValue(func() *regexp.Regexp { return xmpProperty(attachment) })
	xmpThumbnails  = sync.OnceValue(func() *regexp.Regexp { return xmpProperty(`x[am]p:Thumbnails`) })
	xmpNamespaces  = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`\s+xmlns:(?:hdrgm|G?Container|Item|xmpNote|GDepth|GImage|HDRGainMap)\s*=\s*(?:"[^"]*"|'[^']*')`)
	})
)

// xmpProperty matches a property as an attribute, or else its start tag, whose name is group 1.
func xmpProperty(name string) *regexp.Regexp {
	return regexp.MustCompile(`\s+(?:` + name + `)\s*=\s*(?:"[^"]*"|'[^']*')|<(` + name + `)(?:\s[^>]*|/)?>`)
}

// WithoutAttachments returns XMP that announces nothing outside itself.
func WithoutAttachments(xmp []byte) []byte {
	if rest := withoutProperties(xmp, xmpAttachments()); len(rest) < len(xmp) {
		return xmpNamespaces().ReplaceAll(rest, nil)
	}
	return xmp
}

// WithoutThumbnails returns XMP that holds no picture of the input.
func WithoutThumbnails(xmp []byte) []byte { return withoutProperties(xmp, xmpThumbnails()) }

func withoutProperties(xmp []byte, property *regexp.Regexp) (kept []byte) {
	for {
		at := property.FindSubmatchIndex(xmp)
		if at == nil {
			return append(kept, xmp...)
		}
		kept = append(kept, xmp[:at[0]]...)
		rest := xmp[at[1]:]
		if at[2] >= 0 && xmp[at[1]-2] != '/' {
			_, rest, _ = bytes.Cut(rest, []byte("</"+string(xmp[at[2]:at[3]])+">"))
		}
		xmp = rest
	}
}
