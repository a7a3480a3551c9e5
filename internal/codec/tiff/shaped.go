package tiff

import (
	"encoding/json"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// shaped is tifffile's description: a JSON object with the array's shape.
type shaped struct {
	shape     []int64
	axes      string // a letter for each axis, or empty
	truncated bool   // only the first page has a directory
	others    map[string]json.RawMessage
}

func parseShaped(text string) *shaped {
	s := new(shaped)
	if !strings.HasPrefix(text, "{") || json.Unmarshal([]byte(text), &s.others) != nil ||
		json.Unmarshal(s.others["shape"], &s.shape) != nil || s.samples() == 0 {
		return nil
	}
	if json.Unmarshal(s.others["axes"], &s.axes) != nil || len(s.axes) != len(s.shape) {
		s.axes = ""
	}
	s.truncated = string(s.others["truncated"]) == "true"
	for _, key := range []string{"shape", "axes", "truncated"} {
		delete(s.others, key)
	}
	return s
}

// samples returns the size of the array, or 0 if it is absurd.
func (s *shaped) samples() int64 {
	const mostAxes = 32
	product := int64(1)
	for _, n := range s.shape {
		if n < 1 || product > 1<<60/n || len(s.shape) > mostAxes {
			return 0
		}
		product *= n
	}
	return product
}

// leading returns the axes that run over so many pages, and whether there are such.
func (s *shaped) leading(pages int) ([]int64, bool) {
	product := int64(1)
	for i, n := range s.shape {
		if product == int64(pages) && (n > 1 || i >= len(s.shape)-2) {
			return s.shape[:i], true
		}
		product *= n
	}
	return nil, false
}

// channel returns a page's place along the axis C.
func (s *shaped) channel(page, pages int) int {
	leading, _ := s.leading(pages)
	axis := strings.IndexByte(s.axes, 'C')
	if axis < 0 || axis >= len(leading) {
		return 0
	}
	for _, n := range leading[axis+1:] {
		page /= int(n)
	}
	return page % int(leading[axis])
}

// fields returns the description of the pages, if it says more than they do.
func (s *shaped) fields(pages []codec.Page, whole bool) ifd.Dir {
	leading, ok := s.leading(len(pages))
	if !whole || !ok {
		leading = []int64{int64(len(pages))}[:min(1, len(pages)-1)]
	}
	if len(s.others) == 0 && s.axes == "" && len(leading) < 2 && (len(pages) > 1 || len(leading) == 0) {
		return nil
	}
	object := map[string]any{}
	for key, value := range s.others {
		object[key] = value
	}
	if p := &pages[0]; allAlike(pages) {
		shape, axes := append(slices.Clone(leading), int64(p.Rows), int64(p.Cols)), "YX"
		if len(p.Channels) > 1 {
			shape, axes = append(shape, int64(len(p.Channels))), "YXS"
		}
		object["shape"] = shape
		if whole && ok && s.axes != "" {
			object["axes"] = s.axes[:len(leading)] + axes
		}
	}
	text, _ := json.Marshal(object) // all of it came from JSON
	return ifd.Dir{ifd.Text(tagDescription, string(text))}
}
