package dicom

import (
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"image"
	"maps"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec"
)

// set is a dataset to write. A value is text, a number, numbers, bytes, items or fragments.
type set map[tag]any

type fragments [][]byte

const (
	implicitLittle = "1.2.840.10008.1.2"
	explicitLittle = implicitLittle + ".1"
	explicitBig    = implicitLittle + ".2"
	deflated       = implicitLittle + ".1.99"
	rle            = implicitLittle + ".5"
	baseline       = implicitLittle + ".4.50"
	lossless       = implicitLittle + ".4.57"
)

func (s set) with(more set) set {
	s = maps.Clone(s)
	maps.Copy(s, more)
	return s
}

// gray returns an image of 16 bits.
func gray(rows, cols int, samples ...int) set {
	return set{modality: "CT", seriesUID: "1.2.3", samplesPerPixel: 1, photometric: "MONOCHROME2", rowCount: rows, columnCount: cols,
		bitsAllocated: 16, bitsStored: 16, highBit: 15, pixelData: samples, imageType: `ORIGINAL\PRIMARY`}
}

func (s set) file(syntax string) []byte {
	out := set{transferSyntax: syntax}.appendTo(append(make([]byte, preambleBytes), magic...), explicitLittle)
	if syntax != deflated {
		return s.appendTo(out, syntax)
	}
	buffer := bytes.NewBuffer(out)
	w, _ := flate.NewWriter(buffer, flate.BestSpeed)
	_, _ = w.Write(s.appendTo(nil, syntax))
	_ = w.Close()
	return buffer.Bytes()
}

func (s set) appendTo(out []byte, syntax string) []byte {
	var order binary.AppendByteOrder = binary.LittleEndian
	if syntax == explicitBig {
		order = binary.BigEndian
	}
	name := func(out []byte, t tag) []byte {
		return order.AppendUint16(order.AppendUint16(out, uint16(t>>16)), uint16(t))
	}
	mark := func(out []byte, t tag, length int) []byte { return order.AppendUint32(name(out, t), uint32(length)) }
	for _, t := range slices.Sorted(maps.Keys(s)) {
		vr, v, open := cmp.Or(allowed[t], "LO"), s[t], false
		if n, ok := v.(int); ok {
			v = []int{n}
		}
		var data []byte
		switch v := v.(type) {
		case nil:
			continue
		case string:
			data = []byte(v + " "[:len(v)%2])
		case []float64:
			data = []byte(strings.ReplaceAll(strings.Trim(fmt.Sprint(v), "[]"), " ", `\`))
			data = append(data, " "[:len(data)%2]...)
		case []int:
			for _, n := range v {
				data = order.AppendUint16(data, uint16(n))
			}
			if t == pixelData {
				vr = "OW"
			}
		case []byte:
			vr, data = "OB", v
		case []set:
			vr, open = "SQ", t%2 == 0 // both kinds of length
			for _, each := range v {
				if content := each.appendTo(nil, syntax); open {
					data = mark(append(mark(data, item, -1), content...), itemEnd, 0)
				} else {
					data = append(mark(data, item, len(content)), content...)
				}
			}
		case fragments:
			vr, open, data = "OB", true, mark(nil, item, 0)
			for _, each := range v {
				data = append(mark(data, item, len(each)), each...)
			}
		}
		length := len(data)
		if open {
			length, data = -1, mark(data, sequenceEnd, 0)
		}
		switch {
		case syntax == implicitLittle:
			out = mark(out, t, length)
		case vr[0] == 'O' || vr == "SQ":
			out = order.AppendUint32(append(name(out, t), vr+"\x00\x00"...), uint32(length))
		default:
			out = order.AppendUint16(append(name(out, t), vr...), uint16(length))
		}
		out = append(out, data...)
	}
	return out
}

// runs encodes a frame of 16 bits with RLE.
func runs(samples []int) []byte {
	out := make([]byte, 64)
	out[0] = 2
	for k, shift := range []int{8, 0} {
		binary.LittleEndian.PutUint32(out[4+4*k:], uint32(len(out)))
		for pair := range slices.Chunk(samples, 2) {
			if a, b := byte(pair[0]>>shift), byte(pair[1]>>shift); a == b {
				out = append(out, 0xff, a)
			} else {
				out = append(out, 0x80, 1, a, b)
			}
		}
	}
	return out
}

// predicted encodes a frame of 16 bits as lossless JPEG, with a code of five bits for each category.
// It restarts after each band of rows.
func predicted(rows, cols, n, predictor, band int, samples []int) []byte {
	out := []byte{0xff, 0xd8, 0xff, 0xc3, 0, byte(8 + 3*n), 16, byte(rows >> 8), byte(rows), byte(cols >> 8), byte(cols), byte(n)}
	scan := []byte{0xff, 0xda, 0, byte(6 + 2*n), byte(n)}
	for k := range byte(n) {
		out, scan = append(out, k+1, 0x11, 0), append(scan, k+1, 0)
	}
	out = append(out, 0xff, 0xc4, 0, 36, 0, 0, 0, 0, 0, 17, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16)
	if band < rows {
		out = append(out, 0xff, 0xdd, 0, 4, byte(band*cols>>8), byte(band*cols))
	}
	out = append(append(out, scan...), byte(predictor), 0, 0)
	var pending, count int
	put := func(value, length int) {
		for pending, count = pending<<length|value&(1<<length-1), count+length; count >= 8; count -= 8 {
			if out = append(out, byte(pending>>(count-8))); out[len(out)-1] == 0xff {
				out = append(out, 0)
			}
		}
	}
	for i, sample := range samples {
		x, y, guess := i/n%cols, i/n/cols, 1<<15
		switch {
		case y%band == 0 && x > 0:
			guess = samples[i-n]
		case y%band > 0 && x == 0:
			guess = samples[i-n*cols]
		case x > 0:
			a, b, c := samples[i-n], samples[i-n*cols], samples[i-n*cols-n]
			guess = []int{0, a, b, c, a + b - c, a + (b-c)>>1, b + (a-c)>>1, (a + b) / 2}[predictor]
		case y > 0 && i%n == 0:
			put(-1, -count&7)
			out = append(out, 0xff, byte(0xd0+(y/band-1)%8))
		}
		difference := int(int16(sample - guess))
		category := bits.Len(uint(max(difference, -difference)))
		put(category, 5)
		put(difference+difference>>63, category%16)
	}
	put(-1, -count&7)
	return append(out, 0xff, 0xd9)
}

var testLimits = codec.Limits{Memory: 64 << 20, Threads: 2}

func openBytes(t testing.TB, data []byte, limits codec.Limits) (*codec.File, error) {
	return open(t.Context(), codec.NewSource(bytes.NewReader(data), int64(len(data))), limits)
}

func writeFiles(t testing.TB, files ...[]byte) (paths []string) {
	folder := t.TempDir()
	for i, data := range files {
		paths = append(paths, filepath.Join(folder, fmt.Sprint("IM", i)))
		if err := os.WriteFile(paths[i], data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

// values returns the physical values of all pages in turn, with the channels interleaved. It closes the file.
func values(t testing.TB, f *codec.File) (all []float64, err error) {
	defer f.Scratch.Close()
	for i, p := range f.Pages {
		planes := make([][]float64, len(p.Channels))
		for c := range planes {
			planes[c] = make([]float64, p.Rows*p.Cols)
		}
		for y := 0; y < p.Rows; y += 3 {
			var band [][]float64
			for _, plane := range planes {
				band = append(band, plane[y*p.Cols:])
			}
			if err := f.Read(t.Context(), i, codec.NewWindow(&p, image.Rect(0, y, p.Cols, min(y+3, p.Rows)), band)); err != nil {
				return nil, err
			}
		}
		for k := range planes[0] {
			for _, plane := range planes {
				x := p.Numbers().At(plane[k])
				if !p.Sample.IsFloat() {
					x = math.Round(x)
				}
				if p.Calibrated() {
					x = p.Calibration.At(x)
				}
				if slices.ContainsFunc(p.NoData, func(m codec.Mark) bool { return math.Abs(plane[k]-m.Value) <= m.Slack }) {
					x = math.NaN()
				}
				all = append(all, x)
			}
		}
	}
	return all, nil
}
