package dicom

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// tag is an element's group and number.
type tag uint32

// The tags that give a file its structure.
const (
	transferSyntax  tag = 0x0002_0010
	sharedGroups    tag = 0x5200_9229
	frameGroups     tag = 0x5200_9230
	floatPixelData  tag = 0x7fe0_0008
	doublePixelData tag = 0x7fe0_0009
	pixelData       tag = 0x7fe0_0010
	item            tag = 0xfffe_e000
	itemEnd         tag = 0xfffe_e00d
	sequenceEnd     tag = 0xfffe_e0dd
)

// allowed holds the representation of each tag that is read. All others are skipped unread. None may
// tell of a person, a place or a date, and no text of a file may be repeated: it is only compared.
var allowed = map[tag]string{
	transferSyntax: "CS",
	// These functional groups are read as if their attributes stood in their place.
	sharedGroups: "SQ",
	0x0018_9114:  "SQ", // MR echo
	0x0018_9118:  "SQ", // cardiac synchronization
	0x0018_9226:  "SQ", // MR image frame type
	0x0020_9111:  "SQ", // frame content
	0x0020_9113:  "SQ", // plane position
	0x0020_9116:  "SQ", // plane orientation
	0x0028_9110:  "SQ", // pixel measures
	0x0028_9145:  "SQ", // pixel value transformation
}

func allow(t tag, vr string) tag {
	allowed[t] = vr
	return t
}

// Which series an image is of.
var (
	imageType    = allow(0x0008_0008, "CS")
	modality     = allow(0x0008_0060, "CS")
	seriesUID    = allow(0x0020_000e, "UI")
	seriesNumber = allow(0x0020_0011, "IS")
)

// Where a frame lies.
var (
	sliceThickness   = allow(0x0018_0050, "DS")
	sliceSpacing     = allow(0x0018_0088, "DS")
	imagerSpacing    = allow(0x0018_1164, "DS")
	scannedSpacing   = allow(0x0018_2010, "DS")
	imagePosition    = allow(0x0020_0032, "DS")
	imageOrientation = allow(0x0020_0037, "DS")
	pixelSpacing     = allow(0x0028_0030, "DS")
	slideColumns     = allow(0x0048_0006, "UL")
	sliceCount       = allow(0x0054_0081, "US")
	gridOffsets      = allow(0x3004_000c, "DS")
)

// What tells the frames of one position apart. Times count from the start of a scan or a heartbeat.
var (
	complexComponent  = allow(0x0008_9208, "CS")
	echoTime          = allow(0x0018_0081, "DS")
	triggerTime       = allow(0x0018_1060, "DS")
	frameTime         = allow(0x0018_1063, "DS")
	frameTimes        = allow(0x0018_1065, "DS")
	effectiveEchoTime = allow(0x0018_9082, "FD")
	acquisitionNumber = allow(0x0020_0012, "IS")
	instanceNumber    = allow(0x0020_0013, "IS")
	temporalPosition  = allow(0x0020_0100, "IS")
	temporalIndex     = allow(0x0020_9128, "UL")
	triggerDelay      = allow(0x0020_9153, "FD")
	dimensionIndices  = allow(0x0020_9157, "UL")
	referenceTime     = allow(0x0054_1300, "DS")
)

// How the samples are stored.
var (
	samplesPerPixel     = allow(0x0028_0002, "US")
	photometric         = allow(0x0028_0004, "CS")
	planarConfiguration = allow(0x0028_0006, "US")
	frameCount          = allow(0x0028_0008, "IS")
	rowCount            = allow(0x0028_0010, "US")
	columnCount         = allow(0x0028_0011, "US")
	bitsAllocated       = allow(0x0028_0100, "US")
	bitsStored          = allow(0x0028_0101, "US")
	highBit             = allow(0x0028_0102, "US")
	pixelRepresentation = allow(0x0028_0103, "US")
	paletteDescriptors  = [3]tag{allow(0x0028_1101, "US"), allow(0x0028_1102, "US"), allow(0x0028_1103, "US")}
	paletteTables       = [3]tag{allow(0x0028_1201, "OW"), allow(0x0028_1202, "OW"), allow(0x0028_1203, "OW")}
	spectrumColumns     = allow(0x0028_9002, "UL")
)

// What the samples mean.
var (
	paddingValue       = allow(0x0028_0120, "US")
	paddingLimit       = allow(0x0028_0121, "US")
	floatPadding       = allow(0x0028_0122, "FL")
	doublePadding      = allow(0x0028_0123, "FD")
	floatPaddingLimit  = allow(0x0028_0124, "FL")
	doublePaddingLimit = allow(0x0028_0125, "FD")
	rescaleIntercept   = allow(0x0028_1052, "DS")
	rescaleSlope       = allow(0x0028_1053, "DS")
	rescaleType        = allow(0x0028_1054, "CS")
	modalityTable      = allow(0x0028_3000, "SQ")
	activityUnits      = allow(0x0054_1001, "CS")
	doseUnits          = allow(0x3004_0002, "CS")
	doseScaling        = allow(0x3004_000e, "DS")
)

// value is that of an element: numbers, of which the unreadable are NaN, or else words or a table.
type value struct {
	numbers []float64
	words   []string
	table   []byte // little-endian
}

var binaryTypes = map[string]codec.Sample{"US": codec.Uint16, "UL": codec.Uint32, "FL": codec.Float32, "FD": codec.Float64}

func newValue(vr string, data []byte, bigEndian bool) (v value) {
	if sample, ok := binaryTypes[vr]; ok {
		coding := codec.Numbers(sample, bigEndian)
		v.numbers = make([]float64, len(data)/sample.Size())
		coding.Decode(v.numbers, data, sample.Size())
		return v
	}
	if vr == "OW" {
		if v.table = slices.Clone(data); bigEndian {
			swap(v.table, 2)
		}
		return v
	}
	text := strings.Trim(string(data), " \x00")
	if vr == "UI" { // only its equality matters
		sum := fnv.New64a()
		sum.Write([]byte(text))
		return value{words: []string{string(binary.BigEndian.AppendUint64(nil, sum.Sum64()))}}
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\\' }) {
		if word = strings.TrimSpace(word); vr == "CS" {
			v.words = append(v.words, strings.ToUpper(word))
		} else if x, err := strconv.ParseFloat(word, 64); err == nil {
			v.numbers = append(v.numbers, x)
		} else {
			v.numbers = append(v.numbers, math.NaN())
		}
	}
	return v
}

// attributes are those of a file or of a frame.
type attributes struct {
	own map[tag]value
	// parent, if not nil, has what the frame does not say itself.
	parent *attributes
}

func (a *attributes) get(t tag) value {
	v, ok := a.own[t]
	if !ok && a.parent != nil {
		return a.parent.get(t)
	}
	return v
}

// largest bounds the numbers that are believed, so that their products stay finite.
const largest = 1e30

// numbers returns those of the first of the tags that has at least n, all readable. Otherwise it is nil.
func (a *attributes) numbers(n int, tags ...tag) []float64 {
	for _, t := range tags {
		if x := a.get(t).numbers; len(x) >= n && !slices.ContainsFunc(x[:n], func(x float64) bool { return !(math.Abs(x) < largest) }) {
			return x[:n]
		}
	}
	return nil
}

// number returns that of the first of the tags that has one, or else the default.
func (a *attributes) number(otherwise float64, tags ...tag) float64 {
	if x := a.numbers(1, tags...); x != nil {
		return x[0]
	}
	return otherwise
}

func (a *attributes) integer(otherwise int, t tag) int {
	return int(min(max(a.number(float64(otherwise), t), math.MinInt32), math.MaxInt32))
}

func (a *attributes) word(t tag) string {
	if words := a.get(t).words; len(words) > 0 {
		return words[0]
	}
	return ""
}

func (a *attributes) has(t tag) bool {
	_, ok := a.own[t]
	return ok
}
