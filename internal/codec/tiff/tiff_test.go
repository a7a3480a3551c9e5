package tiff

import (
	"bytes"
	"encoding/binary"
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

func TestUnpackMatchesReadingBitByBit(t *testing.T) {
	const n = 13
	for bits := 1; bits < 32; bits++ {
		for _, s := range []codec.Sample{codec.Uint32, codec.Int32} {
			row, got, c := make([]byte, codec.CeilDiv(n*bits, 8)), make([]byte, 4*n), codec.NewCoding(s, true)
			_, _ = rand.NewChaCha8([32]byte{byte(bits)}).Read(row)
			unpack(got, row, bits, &c)
			for i := range n {
				var want uint32
				for k := i * bits; k < (i+1)*bits; k++ {
					want = want<<1 | uint32(row[k/8]>>(7-k%8)&1)
				}
				if s == codec.Int32 && want>>(bits-1) == 1 {
					want -= 1 << bits
				}
				if v := binary.BigEndian.Uint32(got[4*i:]); v != want {
					t.Fatalf("%d bits as %v: sample %d is %#x, want %#x", bits, s, i, v, want)
				}
			}
		}
	}
}

func TestLargeFilesBecomeBigTIFF(t *testing.T) {
	for side, big := range map[int]bool{46000: false, 46341: true} {
		var head bytes.Buffer
		page := codec.Page{Rows: side, Cols: side, Channels: codec.GrayOnly, Sample: codec.Uint16}
		if _, err := create(&codec.Sink{Writer: &head, Threads: 1}, []codec.Page{page}); err != nil {
			t.Fatal(err)
		}
		// Opening checks every strip against the size, and reads no pixel.
		src := codec.NewSource(bytes.NewReader(head.Bytes()), int64(head.Len())+page.Bytes())
		file, err := open(t.Context(), src, codec.Limits{Memory: 1 << 30, Threads: 1})
		if err != nil || !file.Pages[0].Like(&page) || (head.Bytes()[2] == '+') != big {
			t.Errorf("side %d: header %q, %v", side, head.Bytes()[:4], err)
		}
	}
}

func TestCropKeepsThePlaceOnTheMap(t *testing.T) {
	tiepoint := ifd.Ints(tagTiepoint, ifd.Double, 0, 0, 0, int64(math.Float64bits(500)), 0, 0)
	got := cropped(ifd.Dir{tiepoint}, image.Pt(3, 2))[0]
	if got.Float(0) != -3 || got.Float(1) != -2 || got.Float(3) != 500 || tiepoint.Float(0) != 0 {
		t.Errorf("%v became %v", tiepoint, got)
	}
}

// twoPositions is of a set of two files, with a position of two channels in each.
const twoPositions = `<?xml version="1.0" encoding="ISO-8859-1"?><ome:OME xmlns:ome="o" UUID="urn:a">` +
	`<ome:Image Name='SizeX="9" ` + "\xb5" + `'><ome:Pixels DimensionOrder="XYZCT" SizeC="2" SizeZ="1" SizeT="1" SizeX = '9' SizeY="9" Type="uint16" SignificantBits="12" PhysicalSizeX="0.5">` +
	`<ome:TiffData IFD="0" FirstC="1"><ome:UUID FileName="a.tif">urn:a</ome:UUID></ome:TiffData>` +
	`<ome:TiffData IFD="1" FirstC="0"><ome:UUID FileName="a.tif">urn:a</ome:UUID></ome:TiffData></ome:Pixels></ome:Image>` +
	`<ome:Image Name="other"><ome:Pixels SizeC="2"><ome:TiffData IFD="0"><ome:UUID FileName="b.tif">urn:b</ome:UUID></ome:TiffData></ome:Pixels></ome:Image></ome:OME>`

func omePages(n int) (pages []codec.Page) {
	for i := range n {
		meta := codec.Metadata{Native: &native{number: i, channels: 1}}
		pages = append(pages, codec.Page{Rows: 4, Cols: 5, Channels: codec.GrayOnly, Sample: codec.Float32, Meta: meta})
	}
	return pages
}

func TestOMEPointsToNoOtherFile(t *testing.T) {
	o := parseOME(twoPositions, "", 2)
	if _, channel := o.locate(0); channel != 1 {
		t.Errorf("the first page is of channel %d", channel)
	}
	text, ok := o.amended(omePages(2), false)
	for _, want := range []string{`Name='SizeX="9" `, ` SizeX="5" SizeY="4" Type="float" PhysicalSizeX="0.5"`} {
		if !ok || !strings.Contains(text, want) {
			t.Errorf("%s lacks %s", text, want)
		}
	}
	if strings.Contains(text, "UUID") || strings.Contains(text, "other") || len(parseOME(text, "", 2).planes) != 2 {
		t.Errorf("amended to %s", text)
	}
}

func FuzzOME(f *testing.F) {
	f.Add(twoPositions)
	spectral := omePages(4)
	codec.Calibrate(spectral, codec.Described, 1, 1, "mm", codec.Axis{Name: 'E', Length: 2}, codec.Axis{Name: 'C', Length: 2})
	for i := range spectral {
		spectral[i].Meta.Native = nil
	}
	f.Add(describeOME(new(codec.Sink), spectral, []int{0, 1, 2, 3}, false))
	f.Fuzz(func(t *testing.T, text string) {
		if o := parseOME(ifd.Text(tagDescription, text).Text(), "", 2); o != nil {
			o.resolution(0)
			o.splitAxes()
			o.box(omePages(2), false)
			if text, ok := o.amended(omePages(2), false); ok && parseXML(text).name == "" {
				t.Errorf("amended to %s, which is not XML", text)
			}
		}
	})
}
