package fits

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/exactpath/internal/codec"
)

// The words of an extension's name that tell what it holds.
var (
	pictureWords = strings.Fields("SCI SCIENCE IMAGE IMG IM DATA FLUX PRIMARY CCD CHIP AMP DET RED GREEN BLUE")
	// The first release knew these, and read every other image.
	firstSideNames = strings.Fields("DQ MASK FLAGS QUALITY CON CTX WHT WEIGHT AREA ERR ERROR SIGMA UNCERT UNCERTAINTY VAR VARIANCE IVAR")
	sideWords      = slices.Concat(firstSideNames, strings.Fields(
		"MSK BPM FLAG QUAL WGT RMS STAT SEG SEGMAP WAVE WAVELENGTH PSF SAMP TIME EXP EXPTIME THUMBNAIL ICCPROFILE WCSDVARR IMARR"))
)

func (u *unit) words() []string {
	return strings.FieldsFunc(u.title(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// mayBePicture rules out vectors, and images that are named as flags, errors or tables.
func (u *unit) mayBePicture() bool {
	return u.isImage() && !slices.ContainsFunc(u.words(), func(w string) bool { return slices.Contains(sideWords, w) }) &&
		(min(u.axes[0], u.rows()) > 1 || len(u.axes) > 1 && (u.number == 0 || u.namedPicture()))
}

func (u *unit) namedPicture() bool {
	words := u.words()
	return len(words) > 0 && !slices.ContainsFunc(words, func(w string) bool { return !slices.Contains(pictureWords, w) })
}

// isSiblingOf reports whether u is another chip or exposure: stored alike, and named
// alike or numbered, as N4 is beside S29.
func (u *unit) isSiblingOf(picture *unit) bool {
	numbered := func(u *unit) bool { return strings.TrimRight(u.title(), digits) != u.title() }
	return u.bitpix == picture.bitpix && (slices.Equal(u.words(), picture.words()) ||
		numbered(u) && (numbered(picture) || picture.number == 0) && slices.Equal(u.axes, picture.axes))
}

// choosePictures marks those that are asked for, or else those that are known to be pictures.
func choosePictures(units []*unit, limits codec.Limits) error {
	images := slices.DeleteFunc(slices.Clone(units), func(u *unit) bool { return !u.isImage() })
	if len(images) == 0 {
		return codec.Unsupported("a FITS file without an image")
	}
	switch {
	case len(limits.HDUs) > 0:
		if err := chooseNamed(images, limits.HDUs); err != nil {
			return err
		}
	case limits.FirstRules:
		for i, u := range images {
			u.picture = i == 0 || !slices.Contains(firstSideNames, u.title()) && !strings.HasPrefix(u.title(), "VAR_")
		}
	default:
		chooseKnown(images)
	}
	for i, u := range picturesOf(units) {
		u.pictureIndex = i
	}
	return nil
}

func picturesOf(units []*unit) []*unit {
	return slices.DeleteFunc(slices.Clone(units), func(u *unit) bool { return !u.picture })
}

func chooseKnown(images []*unit) {
	for _, u := range images {
		u.picture = u.mayBePicture() && (u.number == 0 || u.namedPicture())
	}
	known := picturesOf(images)
	if len(known) == 0 { // the file is there for something
		known = images[max(0, slices.IndexFunc(images, (*unit).mayBePicture)):][:1]
	}
	for _, u := range images {
		u.picture = u.picture || u == known[0] || u.mayBePicture() && u.isSiblingOf(known[0])
	}
}

func chooseNamed(images []*unit, names []string) error {
	for _, name := range names {
		found := false
		for _, u := range images {
			aliases := []string{u.name(), u.header.value("EXTNAME"), strconv.Itoa(u.number)}
			if u.number == 0 {
				aliases = append(aliases, "PRIMARY")
			}
			if name != "" && slices.ContainsFunc(aliases, func(alias string) bool { return strings.EqualFold(alias, name) }) {
				u.picture, found = true, true
			}
		}
		if !found {
			var have []string
			for _, u := range images {
				have = append(have, u.name())
			}
			return fmt.Errorf("ReadOptions.HDUs: no image is called %q; the file has %s", name, brief(have))
		}
	}
	return nil
}

// assignOwners gives each companion its picture: that of its EXTVER, or else the one
// before it, if the pictures are each followed by their own.
func assignOwners(units []*unit) {
	pictures := picturesOf(units)
	versions, interleaved := map[string][]*unit{}, false
	for _, u := range pictures {
		versions[u.header.value("EXTVER")] = append(versions[u.header.value("EXTVER")], u)
	}
	var before *unit
	for _, u := range units {
		switch own := versions[u.header.value("EXTVER")]; {
		case u.picture:
			before = u
		case !u.isImage() || u.isLookup() || len(pictures) == 1:
		case u.header.value("EXTVER") != "" && len(own) == 1:
			u.owner = own[0]
		case before != nil && u.sameGrid(before):
			if interleaved = interleaved || before != pictures[len(pictures)-1]; interleaved {
				u.owner = before
			}
		}
	}
}
