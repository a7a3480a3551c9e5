package czi

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// document is what is used of the XML. Its numbers stay text, so that a bad one spoils no other.
type document struct {
	Dimensions struct {
		Channels  []channel `xml:"Channels>Channel"`
		Scenes    []scene   `xml:"S>Scenes>Scene"`
		Increment string    `xml:"T>Positions>Interval>Increment"`
		Offsets   string    `xml:"T>Positions>List>Offsets"`
		Stamps    string    `xml:"T>Positions>BinaryList>AttachmentName"`
	} `xml:"Metadata>Information>Image>Dimensions"`
	Distances []struct {
		Axis   string `xml:"Id,attr"`
		Metres string `xml:"Value"`
	} `xml:"Metadata>Scaling>Items>Distance"`
	Displayed []channel `xml:"Metadata>DisplaySetting>Channels>Channel"`
}

type channel struct {
	Name  string `xml:",attr"`
	Color string
}

type scene struct {
	Index string `xml:",attr"`
	Name  string `xml:",attr"`
}

type metadata struct {
	document
	present bool
	// times are those of the indices along T, in seconds, if they are listed.
	times []float64
	notes []string
}

// native stands for all that the XML and the attachments hold beside the axes and the channels.
type native struct{}

func (native) Kinds() []codec.Kind {
	return []codec.Kind{"the rest of the CZI metadata (optics, exposure, stage positions, time stamps, attachments)"}
}

func readMetadata(src *codec.Source, h header, limits codec.Limits) (*metadata, error) {
	const what, headBytes = "the CZI metadata", 256
	m := new(metadata)
	if h.metadata == 0 {
		return m, nil
	}
	head, err := segment(src, h.metadata, metadataSegment, headBytes, what)
	if err != nil {
		return nil, err
	}
	offset := h.metadata + segmentHead + headBytes
	text, err := src.Kept(offset, int64(int32At(head, 0)), what, limits)
	if err != nil || len(text) == 0 {
		return m, err
	}
	m.present = true
	if !m.parse(cutBulk(text)) {
		if err := codec.ReadFull(src, text, offset); err != nil {
			return nil, codec.Blame(what, err)
		}
		if !m.parse(text) {
			m.notes = append(m.notes, "the CZI metadata is not valid XML, so the spacing and the names of channels and scenes are unknown")
		}
	}
	for field := range strings.FieldsSeq(m.Dimensions.Offsets) {
		m.times = append(m.times, number(field))
	}
	if m.times == nil && m.Dimensions.Stamps != "" && h.attachments != 0 {
		m.times, err = readTimeStamps(src, h.attachments, m.Dimensions.Stamps, limits)
	}
	return m, err
}

// parse takes the document, and reports whether it is valid.
func (m *metadata) parse(text []byte) bool {
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(text, []byte("\ufffd"))))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 whatever it says
	var d document
	if decoder.Decode(&d) != nil {
		return false
	}
	m.document = d
	return true
}

// cutBulk removes in place the settings of the instrument, which take far longer to parse than
// a small image takes to read. Should such elements be nested, the result is not valid XML.
func cutBulk(text []byte) []byte {
	for _, name := range []string{"Experiment", "HardwareSetting", "CustomAttributes", "ImageScaling", "Instrument", "Tracks"} {
		before, rest, _ := bytes.Cut(text, []byte("<"+name))
		attributes, rest, _ := bytes.Cut(rest, []byte(">"))
		if len(attributes) > 0 && (attributes[0] != ' ' || attributes[len(attributes)-1] == '/') { // another name, or empty
			continue
		}
		if _, after, found := bytes.Cut(rest, []byte("</"+name+">")); found {
			text = append(before, after...)
		}
	}
	return text
}

// readTimeStamps returns the numbers in the attachment of that name, if there is one.
func readTimeStamps(src *codec.Source, offset int64, name string, limits codec.Limits) ([]float64, error) {
	const what, headBytes, entryBytes, nameAt, listHead = "the list of time stamps", 256, 128, 48, 8
	head, err := segment(src, offset, attachmentsSegment, headBytes, what)
	if err != nil {
		return nil, err
	}
	entries, err := src.Kept(offset+segmentHead+headBytes, entryBytes*int64(int32At(head, 0)), what, limits)
	if err != nil {
		return nil, err
	}
	for entry := range slices.Chunk(entries, entryBytes) {
		if !bytes.HasPrefix(entry[nameAt:], []byte(name+"\x00")) {
			continue
		}
		offset = int64At(entry, 12)
		if head, err = segment(src, offset, attachmentSegment, headBytes+listHead, what); err != nil {
			return nil, err
		}
		data, err := src.Kept(offset+segmentHead+headBytes+listHead, 8*int64(int32At(head, headBytes+4)), what, limits)
		times, coding := make([]float64, len(data)/8), codec.Numbers(codec.Float64, false)
		coding.Decode(times, data, 8)
		return times, err
	}
	return nil, nil
}

// number returns NaN unless text is one.
func number(text string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// amount returns a spacing or 0, without the last digits that arithmetic has spoilt.
func amount(x float64) float64 { return codec.Amount(number(strconv.FormatFloat(x, 'g', 14, 64))) }

func (m *metadata) sceneNames() map[int]string {
	names := map[int]string{}
	for i, s := range m.Dimensions.Scenes {
		if index, err := strconv.Atoi(s.Index); err == nil {
			i = index
		}
		names[i] = s.Name
	}
	return names
}

// describe gives the pages their axes, spacing and channels.
func (m *metadata) describe(pages []codec.Page, s *series, layout *mosaic) {
	var axes []codec.Axis
	var channels []int
	for i, indices := range layout.indices {
		a := codec.Axis{Name: axisNames[i], Length: len(indices)}
		switch a.Name {
		case 'Z':
			a.Spacing, a.Unit = m.micrometres("Z", 1), micrometre
		case 'T':
			a.Spacing, a.Unit = m.timeStep(indices[0], len(indices)), "s"
		case 'C':
			channels = indices
		}
		axes = append(axes, a)
	}
	codec.Calibrate(pages, codec.Described, m.micrometres("X", s.scaleX), m.micrometres("Y", s.scaleY), micrometre, axes...)
	shape := pages[0].Shape
	if shape.Names, shape.Colors = m.channels(channels); s.pixel().samples > 1 {
		shape.Colors = nil
	}
	for i := 0; m.present && i < len(pages); i++ {
		pages[i].Meta.Native = native{}
	}
}

const micrometre = "µm"

// micrometres returns the length of so many steps along an axis, or 0.
func (m *metadata) micrometres(axis string, steps float64) float64 {
	for _, d := range m.Distances {
		if d.Axis == axis {
			return amount(number(d.Metres) * 1e6 * steps)
		}
	}
	return 0
}

// timeStep returns the seconds between n times from first on, or 0 if they are unknown or uneven.
func (m *metadata) timeStep(first, n int) float64 {
	const jitter = 0.1 // of the step: more than an instrument's delays, less than a pause
	if n < 2 || first < 0 || first+n > len(m.times) {
		return amount(number(m.Dimensions.Increment))
	}
	times := m.times[first:][:n]
	mean := (times[n-1] - times[0]) / float64(n-1)
	for i, t := range times[1:] {
		if math.Abs(t-times[i]-mean) > jitter*mean {
			m.notes = append(m.notes, "the time points are unevenly spaced, so no time step is recorded")
			return 0
		}
	}
	return amount(mean)
}

// channels returns the names and the colours of the channels with those indices, where the file has them.
func (m *metadata) channels(indices []int) (names []string, colors []color.RGBA) {
	for _, i := range indices {
		at := func(list []channel) channel {
			if i < 0 || i >= len(list) {
				return channel{}
			}
			return list[i]
		}
		recorded, displayed := at(m.Dimensions.Channels), at(m.Displayed)
		names = append(names, cmp.Or(recorded.Name, displayed.Name))
		hex := strings.TrimPrefix(strings.TrimSpace(cmp.Or(displayed.Color, recorded.Color)), "#")
		if argb, err := strconv.ParseUint(hex, 16, 32); err == nil {
			colors = append(colors, color.RGBA{R: byte(argb >> 16), G: byte(argb >> 8), B: byte(argb), A: 255})
		}
	}
	if len(colors) < len(names) {
		colors = nil
	}
	if strings.Join(names, "") == "" {
		names = nil
	}
	return names, colors
}
