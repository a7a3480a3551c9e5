package tiff

import (
	"encoding/xml"
	"html"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// element is an XML element that knows its place in the text.
type element struct {
	name       string
	start, end int
	tag        startTag
	content    string // as it is written
	children   []*element
}

// parseXML returns the root of a document. That of a damaged one is empty.
func parseXML(text string) *element {
	// Only the structure is needed, so any 8-bit encoding may pass for ASCII.
	ascii := []byte(text)
	for i, b := range ascii {
		if b >= 0x80 {
			ascii[i] = '_'
		}
	}
	decoder := xml.NewDecoder(strings.NewReader(string(ascii)))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open := []*element{{}}
	for {
		before := int(decoder.InputOffset())
		token, err := decoder.Token()
		if err != nil {
			return new(element)
		}
		after, top := int(decoder.InputOffset()), open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{name: token.Name.Local, start: before, tag: startTag(text[before:after])}
			top.children, open = append(top.children, e), append(open, e)
		case xml.EndElement:
			top.content, top.end = text[top.start+len(top.tag):before], after
			if open = open[:len(open)-1]; len(open) == 1 {
				return top
			}
		}
	}
}

// all returns the children of a name, or by further names their descendants.
func (e *element) all(name string, further ...string) (found []*element) {
	for _, child := range e.children {
		if child.name == name && len(further) > 0 {
			found = append(found, child.all(further[0], further[1:]...)...)
		} else if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

func (e *element) attribute(name string) string { return e.tag.value(name) }

// text returns an attribute as it reads. One that is not UTF-8 is taken for Latin-1.
func (e *element) text(name string) string {
	value := e.attribute(name)
	if !utf8.ValidString(value) {
		var letters []rune
		for _, b := range []byte(value) {
			letters = append(letters, rune(b))
		}
		value = string(letters)
	}
	return html.UnescapeString(value)
}

// number returns an attribute in [0, 2³¹), or fallback.
func (e *element) number(name string, fallback int64) int64 {
	n, err := strconv.ParseUint(e.attribute(name), 10, 31)
	if err != nil {
		return fallback
	}
	return int64(n)
}

// startTag is the text of a well-formed start tag.
type startTag string

// find returns the span of an attribute with the space before it. The span is
// empty if there is none.
func (t startTag) find(name string) (from, to int) {
	for from = max(0, strings.IndexAny(string(t), " \t\r\n")); ; from = to {
		opening := strings.IndexAny(string(t[from:]), `"'`)
		if opening < 0 {
			return 0, 0
		}
		opening += from
		to = opening + 2 + strings.IndexByte(string(t[opening+1:]), t[opening])
		if strings.Trim(string(t[from:opening]), "= \t\r\n") == name {
			return from, to
		}
	}
}

func (t startTag) value(name string) string {
	from, to := t.find(name)
	if from == to {
		return ""
	}
	return string(t[from+strings.IndexAny(string(t[from:]), `"'`)+1 : to-1])
}

// with changes an attribute, if the tag has it. The value needs no escaping.
func (t startTag) with(name, value string) startTag {
	from, to := t.find(name)
	if from == to {
		return t
	}
	return t[:from] + startTag(" "+name+`="`+value+`"`) + t[to:]
}

func (t startTag) without(name string) startTag {
	from, to := t.find(name)
	return t[:from] + t[to:]
}

// edit replaces a span of a text.
type edit struct {
	from, to int
	text     string
}

func (e *element) removed() edit { return edit{e.start, e.end, ""} }

func (e *element) retagged(tag startTag) edit {
	return edit{e.start, e.start + len(e.tag), string(tag)}
}

// applyEdits makes the edits, skipping any that overlap.
func applyEdits(text string, edits []edit) string {
	slices.SortStableFunc(edits, func(a, b edit) int { return a.from - b.from })
	var b strings.Builder
	done := 0
	for _, e := range edits {
		if e.from >= done {
			b.WriteString(text[done:e.from] + e.text)
			done = e.to
		}
	}
	return b.String() + text[done:]
}
