package exif

import (
	"bytes"
	"testing"

	"example.com/exactpath/internal/codec/ifd"
)

// turned returns a block of orientation 6 with a thumbnail.
func turned(thumbnail string) []byte {
	const secondAt, thumbnailAt = 200, 300
	layout, data := ifd.Layout{BigEndian: true}, make([]byte, thumbnailAt)
	copy(data, layout.Header(8))
	copy(data[8:], layout.Encode(ifd.Dir{
		ifd.Ints(ifd.Orientation, ifd.Short, 6), ifd.Fraction(ifd.XResolution, 300), ifd.Fraction(ifd.YResolution, 150),
		{Tag: ifd.EXIF, Sub: ifd.Dir{ifd.Ints(tagPixelWidth, ifd.Short, 4), ifd.Ints(tagPixelHeight, ifd.Long, 3)}},
	}, 8, secondAt))
	copy(data[secondAt:], layout.Encode(ifd.Dir{
		ifd.Ints(tagThumbnail, ifd.Long, thumbnailAt), ifd.Ints(tagThumbnailLength, ifd.Long, int64(len(thumbnail))),
	}, secondAt, 0))
	return append(data, thumbnail...)
}

func TestBlockIsAmendedInPlace(t *testing.T) {
	const thumbnail = "\xff\xd8 the uncropped scene"
	data := turned(thumbnail)
	info, ok := Read(append([]byte(Prefix), data...))
	if !ok || info.Orientation != 6 || info.XResolution != 300 {
		t.Fatalf("%+v, %v", info, ok)
	}
	amended := Resized(info.Upright, 20, 10)
	b, _ := parse(amended)
	x, y, _ := b.dir.Resolution()
	if sub := b.dir.Get(ifd.EXIF).Sub; b.dir.Int(ifd.Orientation, 0) != 1 || x != 150 || y != 300 ||
		sub.Int(tagPixelWidth, 0) != 10 || sub.Int(tagPixelHeight, 0) != 20 {
		t.Errorf("amended to %v", b.dir)
	}
	if len(amended) != len(data) || b.next.To != 0 || bytes.Contains(amended, []byte(thumbnail)) {
		t.Error("the thumbnail is still there, or the block has moved")
	}
}

func FuzzRead(f *testing.F) {
	f.Add(turned("\xff\xd8"))
	f.Fuzz(func(t *testing.T, data []byte) {
		before := bytes.Clone(data)
		if info, ok := Read(data); ok {
			Build(Fields(Resized(info.Upright, 2, 3)), false)
		}
		if !bytes.Equal(data, before) {
			t.Error("the input has been changed")
		}
	})
}
