package tiff

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// readNoData gives a page GDAL's no-data value, if a sample can have it.
func readNoData(page *codec.Page, d ifd.Dir) {
	if v, err := strconv.ParseFloat(strings.TrimSpace(d.Get(tagNoData).Text()), 64); err == nil {
		*page, _ = page.WithNoData(v)
	}
}

// calibrated reports whether the page's numbers are measurements, as those of a map
// are, or of a band with a scale or a unit.
func (n *native) calibrated(p *codec.Page) bool {
	if p.Channels[0] == codec.Gray && slices.ContainsFunc([]uint16{tagGeoKeys, tagTiepoint, tagTransformation, tagNoData}, n.tags.Has) {
		return true
	}
	return slices.ContainsFunc(parseXML(n.tags.Get(tagGDAL).Text()).all("Item"), func(item *element) bool {
		return slices.Contains([]string{"scale", "offset", "unittype"}, item.attribute("role"))
	})
}

// gdalFields returns GDAL's tags for a page that is stored by c, whose numbers are
// 1/factor of what they were. They take the place of those that it had.
func gdalFields(p *codec.Page, had ifd.Dir, c *codec.Coding, factor float64) (d ifd.Dir) {
	if len(p.NoData) > 0 {
		format := byte('f')
		if c.Sample.IsFloat() {
			format = 'g'
		}
		d = append(d, ifd.Text(tagNoData, strconv.FormatFloat(c.Stored(p.NoData[0].Value), format, -1, 64)))
	} else if !p.Retyped || p.Sample.IsFloat() {
		d = only(had, tagNoData)
	}
	if text := had.Get(tagGDAL).Text(); text != "" || factor != 1 {
		d = append(d, ifd.Text(tagGDAL, rescaled(text, len(p.Channels), factor)))
	}
	return d
}

// rescaled returns GDAL's metadata with each band's scale multiplied by factor, and
// without the statistics, which are the input's.
func rescaled(text string, bands int, factor float64) string {
	root := parseXML(text)
	if root.name == "" && factor == 1 {
		return text
	}
	scales := slices.Repeat([]float64{1}, bands)
	var items strings.Builder
	for _, item := range root.children {
		band := item.number("sample", 0)
		switch {
		case strings.HasPrefix(item.attribute("name"), "STATISTICS_"):
		case item.attribute("role") == "scale" && factor != 1:
			if scale, err := strconv.ParseFloat(strings.TrimSpace(item.content), 64); err == nil && band < int64(bands) {
				scales[band] = scale
			}
		default:
			fmt.Fprintf(&items, "  %s\n", text[item.start:item.end])
		}
	}
	for band := 0; factor != 1 && band < bands; band++ {
		fmt.Fprintf(&items, "  <Item name=\"SCALE\" sample=\"%d\" role=\"scale\">%v</Item>\n", band, scales[band]*factor)
	}
	return "<GDALMetadata>\n" + items.String() + "</GDALMetadata>"
}

// moved returns a field for an image that has been cropped at origin. Only its place
// on the map changes.
func moved(f ifd.Field, origin image.Point) ifd.Field {
	if f.Type != ifd.Double || origin == (image.Point{}) {
		return f
	}
	f.Data = slices.Clone(f.Data)
	x, y := float64(origin.X), float64(origin.Y)
	add := func(i int, v float64) { binary.LittleEndian.PutUint64(f.Data[8*i:], math.Float64bits(f.Float(i)+v)) }
	switch f.Tag {
	case tagTiepoint: // pixel i, j, k, then map x, y, z
		for i := 0; i+6 <= f.Len(); i += 6 {
			add(i, -x)
			add(i+1, -y)
		}
	case tagTransformation: // a 4×4 matrix from pixel to map
		for i := 0; i+4 <= f.Len(); i += 4 {
			add(i+3, f.Float(i)*x+f.Float(i+1)*y)
		}
	case tagRPC: // two errors, then the row and the column that its polynomials count from
		if f.Len() >= 4 {
			add(2, -y)
			add(3, -x)
		}
	}
	return f
}
