package nd2_test

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf16"
)

var le = binary.LittleEndian

// list holds names and values in turn.
type list []any

func items(values ...any) (l list) {
	for _, v := range values {
		l = append(l, "", v)
	}
	return l
}

func wide(s string) []byte {
	data, _ := binary.Append(nil, le, utf16.Encode([]rune(s+"\x00")))
	return data
}

func binaryValue(name string, value any) []byte {
	start := func(kind byte) []byte { return append([]byte{kind, byte(len(wide(name)) / 2)}, wide(name)...) }
	var data []byte
	switch v := value.(type) {
	case bool:
		data, _ = binary.Append(start(1), le, v)
	case int:
		data = le.AppendUint32(start(3), uint32(v))
	case float64:
		data, _ = binary.Append(start(6), le, v)
	case string:
		data = append(start(8), wide(v)...)
	case []byte:
		data = append(le.AppendUint64(start(9), uint64(len(v))), v...)
	case list:
		var content []byte
		for pair := range slices.Chunk(v, 2) {
			content = append(content, binaryValue(pair[0].(string), pair[1])...)
		}
		data = le.AppendUint32(start(11), uint32(len(v)/2))
		data = slices.Concat(le.AppendUint64(data, uint64(len(data)+8+len(content))), content, make([]byte, 8*len(v)/2))
	}
	return data
}

func xmlValue(name string, value any) string {
	name, content := cmp.Or(name, "no_name"), ""
	switch v := value.(type) {
	case list:
		for pair := range slices.Chunk(v, 2) {
			content += xmlValue(pair[0].(string), pair[1])
		}
		if name == "uLoopPars" {
			content = "<no_name>" + content + "</no_name>"
		}
	case []byte:
		for i, flag := range v {
			content += xmlValue(fmt.Sprintf("_%02d", i), flag != 0)
		}
	default:
		return fmt.Sprintf(`<%s value="%v"/>`, name, v)
	}
	return fmt.Sprintf("<%s>%s</%s>", name, content, name)
}

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data)
	w.Close()
	return out.Bytes()
}

// spec describes a file. Attributes and picture come before the defaults, and so override them.
type spec struct {
	rows, cols, components, bits, padding, frames int
	absent                                        []int
	deflated, version2, packedMetadata            bool
	attributes, picture, experiment               list
	times                                         []float64
}

// number is the sample that a built file has at a place.
func number(frame, component, y, x int) int { return (frame*37 + component*101 + y*11 + x*3) % 251 }

func (s spec) filled() spec {
	s.rows, s.cols, s.components = cmp.Or(s.rows, 4), cmp.Or(s.cols, 5), cmp.Or(s.components, 1)
	s.bits, s.frames = cmp.Or(s.bits, 16), cmp.Or(s.frames, 1)
	return s
}

func (s spec) pixels(frame int) (data []byte) {
	for y := range s.rows {
		for i := range s.cols * s.components {
			switch n := number(frame, i%s.components, y, i/s.components); s.bits {
			case 8:
				data = append(data, byte(n))
			case 16:
				data = le.AppendUint16(data, uint16(n))
			default:
				data, _ = binary.Append(data, le, float32(n))
			}
		}
		data = append(data, bytes.Repeat([]byte{0xee}, s.padding)...)
	}
	if s.deflated {
		return deflate(data)
	}
	return data
}

func (s spec) build() (file []byte) {
	s = s.filled()
	var entries []byte
	chunk := func(name string, padding int, data []byte) {
		entries = le.AppendUint64(le.AppendUint64(append(entries, name...), uint64(len(file))), uint64(len(data)))
		file = le.AppendUint64(le.AppendUint32(le.AppendUint32(file, 0x0abeceda), uint32(len(name)+padding)), uint64(len(data)))
		file = append(append(append(file, name...), make([]byte, padding)...), data...)
	}
	metadata := func(stem, ending string, l list) {
		switch data := binaryValue("SLx", l); {
		case s.version2:
			chunk(stem+ending, 3, []byte(`<?xml version="1.0"?><variant>`+xmlValue("", l)+"</variant>"))
		case s.packedMetadata:
			chunk(stem+"LV"+ending, 3, slices.Concat([]byte{'L'}, make([]byte, 11), deflate(data)))
		default:
			chunk(stem+"LV"+ending, 3, data)
		}
	}
	chunk("ND2 FILE SIGNATURE CHUNK NAME01!", 0, append([]byte("Ver3.0"), make([]byte, 58)...))
	entries = nil
	for frame := range s.frames {
		if !slices.Contains(s.absent, frame) {
			chunk(fmt.Sprintf("ImageDataSeq|%d!", frame), frame%7, append(make([]byte, 8), s.pixels(frame)...))
		}
	}
	metadata("ImageAttributes", "!", append(slices.Clip(s.attributes), "uiWidth", s.cols, "uiHeight", s.rows, "uiComp", s.components,
		"uiWidthBytes", s.cols*s.components*s.bits/8+s.padding, "uiBpcInMemory", s.bits, "uiBpcSignificant", min(12, s.bits),
		"eCompression", map[bool]int{true: 0, false: 2}[s.deflated]))
	metadata("ImageMetadataSeq", "|0!", append(slices.Clip(s.picture), "bCalibrated", false, "dCalibration", 0.25))
	if s.experiment != nil {
		metadata("ImageMetadata", "!", s.experiment)
	}
	if times, _ := binary.Append(nil, le, s.times); s.times != nil {
		chunk("CustomData|AcqTimesCache!", 0, times)
	}
	const end = "ND2 CHUNK MAP SIGNATURE 0000001!"
	chunk("ND2 FILEMAP SIGNATURE NAME 0001!", 0, le.AppendUint64(append(slices.Clone(entries), end...), uint64(len(file))))
	return file
}

func loop(kind int, settings list, inner ...any) list {
	return list{"eType", kind, "uLoopPars", settings, "ppNextLevelEx", items(inner...)}
}

func timeLoop(n int, inner ...any) list {
	return loop(1, list{"uiCount", n, "dPeriod", 2000.0}, inner...)
}

func depthLoop(n int, inner ...any) list {
	return loop(4, list{"uiCount", n, "dZStep", -1.5}, inner...)
}

// stageLoop has the positions A, B and C, of which B is not checked.
func stageLoop(inner ...any) list {
	points := items(list{"dPosName", "A"}, list{"dPosName", "B"}, list{"dPosName", "C"})
	return append(loop(2, list{"uiCount", 3, "Points", points}, inner...), "pItemValid", []byte{1, 0, 1})
}

// planes describes channels of so many components.
func planes(components ...int) list {
	var l list
	for i, n := range components {
		l = append(l, fmt.Sprint("a", i), list{"uiCompCount", n, "sDescription", fmt.Sprint("dye λ", i), "uiColor", 0xff302010 + i})
	}
	return list{"sPicturePlanes", list{"uiCount", len(components), "sPlaneNew", l}}
}
