package nd2

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"unicode/utf16"

	"example.com/exactpath/internal/codec"
	"github.com/klauspost/compress/zlib"
)

// node is a named value of the metadata, or a list of them. A nil node is an absent one.
type node struct {
	name     string
	value    float64
	text     string // or raw bytes
	children []*node
}

func (n *node) items() []*node {
	if n == nil {
		return nil
	}
	return n.children
}

// child returns the first that is present of those named.
func (n *node) child(names ...string) *node {
	for _, name := range names {
		for _, c := range n.items() {
			if c.name == name {
				return c
			}
		}
	}
	return nil
}

// unwrapped passes through lists that hold nothing but one structure.
func (n *node) unwrapped() *node {
	for len(n.items()) == 1 && len(n.children[0].children) > 0 {
		n = n.children[0]
	}
	return n
}

func (n *node) number(name string, fallback float64) float64 {
	if c := n.child(name); c != nil {
		return c.value
	}
	return fallback
}

// count returns a number in [0, 2³¹), or else 0.
func (n *node) count(name string) int {
	if v := n.number(name, 0); v >= 0 && v <= math.MaxInt32 {
		return int(v)
	}
	return 0
}

func (n *node) string(names ...string) string {
	if c := n.child(names...); c != nil {
		return c.text
	}
	return ""
}

// checked reports whether a list of flags, which may be bytes, has item i. An empty list has all.
func (n *node) checked(i int) bool {
	switch {
	case len(n.items()) > 0:
		return i < len(n.children) && n.children[i].value != 0
	case n != nil && n.text != "":
		return i < len(n.text) && n.text[i] != 0
	}
	return true
}

// parser builds a tree within the memory limit.
type parser struct {
	limits codec.Limits
	nodes  int64
}

func (p *parser) add(parent *node, name string, depth int) (*node, error) {
	const nodeBytes, maxDepth = 128, 100 // real files nest a dozen levels
	if depth > maxDepth {
		return nil, fmt.Errorf("more than %d levels", maxDepth)
	}
	n := &node{name: name}
	parent.children, p.nodes = append(parent.children, n), p.nodes+1
	return n, p.limits.Afford(p.nodes*nodeBytes, "the ND2 metadata")
}

// The types of binary values.
const (
	typeBool = iota + 1
	typeInt32
	typeUint32
	typeInt64
	typeUint64
	typeDouble
	typePointer
	typeString
	typeBytes
	_
	typeList
	typeDeflated = 'L'
)

// fixedBytes is what a value of each type has at least.
var fixedBytes = [256]int{
	typeBool: 1, typeInt32: 4, typeUint32: 4, typeInt64: 8, typeUint64: 8, typeDouble: 8, typePointer: 8,
	typeString: 2, typeBytes: 8, typeList: 12,
}

// binary parses the metadata of version 3.
func (p *parser) binary(data []byte) (*node, error) {
	const beforeZlib = 12
	if data[0] == typeDeflated && len(data) > beforeZlib {
		r, err := zlib.NewReader(bytes.NewReader(data[beforeZlib:]))
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(r, min(p.limits.Memory, codec.MaxMetadata)))
		}
		if err != nil {
			return nil, err
		}
	}
	root := new(node)
	_, err := p.entry(root, data, 0)
	return root, err
}

// entry adds to parent the value that data starts with, and returns what follows it.
// A value is its type, the length of its name, the name in UTF-16, and the content.
func (p *parser) entry(parent *node, data []byte, depth int) (rest []byte, err error) {
	if len(data) < 2 {
		return nil, io.ErrUnexpectedEOF
	}
	kind, start := data[0], 2+2*int(data[1])
	if len(data) < start+fixedBytes[kind] {
		return nil, io.ErrUnexpectedEOF
	}
	name, _ := cutString(data[2:start])
	n, err := p.add(parent, name, depth)
	if err != nil {
		return nil, err
	}
	content, rest := data[start:], data[start+fixedBytes[kind]:]
	switch kind {
	case typeBool:
		n.value = float64(content[0])
	case typeInt32:
		n.value = float64(int32(le.Uint32(content)))
	case typeUint32:
		n.value = float64(le.Uint32(content))
	case typeInt64, typeUint64, typePointer:
		n.value = float64(int64(le.Uint64(content)))
	case typeDouble:
		n.value = math.Float64frombits(le.Uint64(content))
	case typeString:
		n.text, rest = cutString(content)
	case typeBytes:
		size := le.Uint64(content)
		if size > uint64(len(rest)) {
			return nil, io.ErrUnexpectedEOF
		}
		n.text, rest = string(rest[:size]), rest[size:]
	case typeList: // after the items comes an index of 8 bytes for each
		count, end, first := uint64(le.Uint32(content)), le.Uint64(content[4:]), uint64(len(data)-len(rest))
		if end < first || end > uint64(len(data)) {
			return nil, io.ErrUnexpectedEOF
		}
		for items, i := data[first:end], uint64(0); i < count && len(items) > 0 && err == nil; i++ {
			items, err = p.entry(n, items, depth+1)
		}
		rest = data[min(end+8*count, uint64(len(data))):]
	default:
		err = fmt.Errorf("a value of type %d", kind)
	}
	return rest, err
}

// cutString decodes UTF-16 up to a zero.
func cutString(data []byte) (text string, rest []byte) {
	units := make([]uint16, 0, 32)
	for ; len(data) >= 2 && le.Uint16(data) != 0; data = data[2:] {
		units = append(units, le.Uint16(data))
	}
	return string(utf16.Decode(units)), data[min(2, len(data)):]
}

// xml parses the metadata of version 2, which has each value in an attribute.
func (p *parser) xml(data []byte) (*node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(data, nil)))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for open := []*node{{}}; ; {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			n, err := p.add(open[len(open)-1], token.Name.Local, len(open))
			if err != nil {
				return nil, err
			}
			for _, a := range token.Attr {
				if a.Name.Local == "value" {
					n.text = a.Value
				}
			}
			if n.value, _ = strconv.ParseFloat(n.text, 64); n.text == "true" {
				n.value = 1
			}
			open = append(open, n)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return open[0], nil
			}
		}
	}
}
