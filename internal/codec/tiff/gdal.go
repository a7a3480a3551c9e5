package tiff

import (
	"fmt"
	"html"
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

// bandCalibrations returns GDAL's scale, offset and unit for each band, and whether any is given.
func bandCalibrations(root *element, bands int) (each []codec.Calibration, given bool) {
	each = slices.Repeat([]codec.Calibration{codec.Measurements("")}, bands)
	for _, item := range root.all("Item") {
		band, text := item.number("sample", 0), strings.TrimSpace(item.content)
		if !calibrates(item) || band < 0 || band >= int64(bands) {
			continue
		}
		given = true
		switch x, err := strconv.ParseFloat(text, 64); {
		case item.attribute("role") == "unittype":
			each[band].Unit = html.UnescapeString(text)
		case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		case item.attribute("role") == "offset":
			each[band].Offset = x
		case x != 0:
			each[band].Scale = x
		}
	}
	return each, given
}

func calibrates(item *element) bool {
	return slices.Contains([]string{"scale", "offset", "unittype"}, item.attribute("role"))
}

// shared returns the calibration that all bands but alpha have, and whether they agree.
func shared(each []codec.Calibration, channels []codec.Channel) (codec.Calibration, bool) {
	for band, c := range each {
		if c != each[0] && channels[band] != codec.Alpha {
			return codec.Measurements(""), false
		}
	}
	return each[0], true
}

// readCalibration takes the page's numbers for measurements if it is a map, or a band has a
// scale or a unit. Where the bands differ in those, only GDAL's tag keeps them.
func readCalibration(page *codec.Page, d ifd.Dir) {
	each, given := bandCalibrations(parseXML(d.Get(tagGDAL).Text()), len(codec.Measured(page.Channels)))
	if given || page.Channels[0] == codec.Gray && slices.ContainsFunc([]uint16{tagGeoKeys, tagTiepoint, tagTransformation, tagNoData}, d.Has) {
		page.Calibration, _ = shared(each, page.Channels)
	}
}

// gdalFields returns GDAL's tags for a page that is stored by c. They take the place of those that it had.
func gdalFields(p *codec.Page, had ifd.Dir, c *codec.Coding) (d ifd.Dir) {
	if len(p.NoData) > 0 {
		format := byte('f')
		if c.Sample.IsFloat() {
			format = 'g'
		}
		d = append(d, ifd.Text(tagNoData, strconv.FormatFloat(c.Stored(p.NoData[0].Value), format, -1, 64)))
	} else if !p.Retyped || p.Sample.IsFloat() {
		d = only(had, tagNoData)
	}
	if text := gdalMetadata(had.Get(tagGDAL).Text(), p); text != "" {
		d = append(d, ifd.Text(tagGDAL, text))
	}
	return d
}

// gdalMetadata returns the text that a page had with its present calibration, and
// without the statistics, which are the input's.
func gdalMetadata(text string, p *codec.Page) string {
	root := parseXML(text)
	each, _ := bandCalibrations(root, len(p.Channels))
	old, alike := shared(each, p.Channels)
	stays := !p.Calibrated() || p.Calibration == old
	if root.name == "" && stays {
		return text
	}
	var items strings.Builder
	for _, item := range root.children {
		if !strings.HasPrefix(item.attribute("name"), "STATISTICS_") && (stays || !calibrates(item)) {
			fmt.Fprintf(&items, "  %s\n", text[item.start:item.end])
		}
	}
	for band, own := range each {
		if stays || p.Channels[band] == codec.Alpha {
			continue
		}
		c := p.Calibration
		if !alike {
			c = codec.Calibration{Linear: own.After(c.Linear), Unit: own.Unit}
		}
		add := func(role string, value any) {
			fmt.Fprintf(&items, "  <Item name=%q sample=\"%d\" role=%q>%v</Item>\n", strings.ToUpper(role), band, role, value)
		}
		if c.Linear != codec.Identity {
			add("offset", c.Offset)
			add("scale", c.Scale)
		}
		if c.Unit != "" {
			add("unittype", html.EscapeString(c.Unit))
		}
	}
	return "<GDALMetadata>\n" + items.String() + "</GDALMetadata>"
}
