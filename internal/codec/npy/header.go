package npy

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

type header struct {
	sample    codec.Sample
	white     float64 // 1 for booleans
	bigEndian bool
	fortran   bool
	shape     []int64
	end       int64
}

func readHeader(src *codec.Source) (h header, err error) {
	const what = "the .npy header"
	lead, err := src.Bytes(0, 12, what)
	if err != nil {
		return h, err
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(lead[8:]))
	switch lead[6] {
	case 1:
	case 2, 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(lead[8:]))
	default:
		return h, codec.Unsupported(".npy version %d", lead[6])
	}
	text, err := src.Bytes(start, length, what)
	if err != nil {
		return h, err
	}
	h.end = start + length
	return h, h.parse(strings.ReplaceAll(string(text), `"`, `'`))
}

// parse reads the header's Python dictionary.
func (h *header) parse(dict string) error {
	value := func(key string) string {
		_, rest, _ := strings.Cut(dict, "'"+key+"'")
		return strings.TrimLeft(rest, ": \t\n")
	}
	if strings.HasPrefix(value("descr"), "[") {
		return codec.Unsupported("a .npy array of records")
	}
	descr, hasType := enclosed(value("descr"), "'", "'")
	shape, hasShape := enclosed(value("shape"), "(", ")")
	h.fortran = strings.HasPrefix(value("fortran_order"), "True")
	if !hasType || !hasShape || !h.fortran && !strings.HasPrefix(value("fortran_order"), "False") {
		return codec.Malformed("the .npy header lacks its type, order or shape")
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape, ",", " ")) {
		n, err := strconv.ParseInt(strings.TrimSuffix(field, "L"), 10, 64)
		if err != nil || n < 0 {
			return codec.Malformed("the .npy shape has the length %.20q", field)
		}
		h.shape = append(h.shape, n)
	}
	return h.parseType(descr)
}

func enclosed(text, opening, closing string) (string, bool) {
	rest, opened := strings.CutPrefix(text, opening)
	inner, _, closed := strings.Cut(rest, closing)
	return inner, opened && closed
}

func (h *header) parseType(descr string) error {
	h.bigEndian = strings.HasPrefix(descr, ">")
	code := strings.TrimLeft(descr, "<>|=")
	if code == "b1" || code == "?" {
		h.sample, h.white = codec.Uint8, 1
		return nil
	}
	if strings.HasPrefix(code, "c") {
		return codec.Unsupported("a .npy array of complex numbers")
	}
	if len(code) == 2 {
		var ok bool
		if h.sample, ok = codec.FindSample(code[0], int(code[1]-'0')); ok {
			return nil
		}
	}
	return codec.Unsupported("a .npy array of type %.20q", descr)
}

func encodeHeader(s codec.Sample, shape []int64) []byte {
	order := '<'
	if s.Size() == 1 {
		order = '|'
	}
	lengths := strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ")
	if len(shape) == 1 {
		lengths += ","
	}
	dict := fmt.Sprintf("{'descr': '%c%c%d', 'fortran_order': False, 'shape': (%s), }", order, s.Kind(), s.Size(), lengths)
	const lead, alignment = len(magic) + 4, 64
	dict += strings.Repeat(" ", alignment-1-(lead+len(dict))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dict))), dict...)
}
