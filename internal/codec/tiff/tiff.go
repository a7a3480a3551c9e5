// Package tiff reads TIFF and BigTIFF files a rectangle at a time, and writes
// them a band at a time.
//
// Strips and tiles are both called blocks here: a strip is a block as wide as
// the image.
package tiff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// Format is the TIFF format.
var Format = codec.Format{
	Name:    "TIFF",
	Magic:   ifd.Magic,
	Open:    open,
	Create:  create,
	Paging:  codec.AnyPages,
	Masks:   true,
	Inverts: true,
	Keeps: []codec.Kind{codec.KindICC, codec.KindResolution, codec.KindEXIF, codec.KindXMP,
		codec.KindComment, codec.KindImageJ, codec.KindOME, codec.KindTags, codec.KindSpacing, codec.KindNoData, codec.KindMask, codec.KindHistory,
		codec.KindScale, codec.KindUnit, codec.KindInterval, codec.KindAxes, codec.KindNames},
}

// parser holds what is needed while a file is opened.
type parser struct {
	src    *codec.Source
	size   int64
	limits codec.Limits
	dirs   *ifd.Reader
	blocks int64 // in all pages so far
	notes  []string
	unkept []uint16 // tags
	masks  int      // directories that are read as such
}

// directory is a directory and its place in the file's chain.
type directory struct {
	ifd.Dir
	number int
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	size, err := src.Size()
	if err != nil {
		return nil, err
	}
	p := &parser{src: src, size: size, limits: limits}
	if p.dirs, err = ifd.NewReader(src, size, min(p.plausibleTags(), limits.Memory/4)); err != nil {
		return nil, p.blame("the TIFF header", err)
	}
	chain, err := p.chain(ctx)
	if err != nil {
		return nil, err
	}
	images, err := p.fullImages(chain)
	if err != nil {
		return nil, err
	}
	if !limits.FirstRules && p.onlyPreviews(chain, images) {
		return nil, refuseRaw()
	}
	r := &reader{src: src, limits: limits, masks: &reader{src: src, limits: limits}}
	file := &codec.File{Read: r.read, Scratch: r, Streams: true}
	if file.Pages, r.layouts, err = p.pages(images); err != nil {
		return nil, err
	}
	r.masks.layouts = p.addMasks(file.Pages, chain)
	if len(images)+p.masks != len(chain) || chain[0].Has(tagSubIFDs) {
		p.notes = append(p.notes, "thumbnails and reduced copies are left out")
	}
	if masks := slices.DeleteFunc(slices.Clone(chain), func(d directory) bool {
		return d.Int(tagNewSubfileType, 0)&(reducedBit|maskBit) != maskBit
	}); len(masks) > p.masks {
		p.notes = append(p.notes, "a mask is left out")
	}
	for _, l := range r.layouts {
		file.Streams = file.Streams && l.streams()
	}
	if file.Notes = p.notes; len(p.unkept) > 0 {
		file.Notes = append(file.Notes, fmt.Sprintf("the TIFF tags %v are private or damaged, and are left out", p.unkept))
	}
	return file, nil
}

// plausibleTags returns the most memory that the tags of an honest file take.
// Pages may share a profile, which then counts for each.
func (p *parser) plausibleTags() int64 { return 8*p.size + 32<<20 }

func (p *parser) blame(what string, err error) error {
	if errors.Is(err, ifd.ErrBudget) && p.limits.Memory/4 < p.plausibleTags() {
		return codec.TooLarge("the TIFF tags need more than a quarter of the memory limit (ReadOptions.MaxMemory)")
	}
	return codec.Blame(what, err)
}

// chain reads the linked list of directories.
func (p *parser) chain(ctx context.Context) ([]directory, error) {
	var chain []directory
	seen := map[int64]bool{}
	for at := p.dirs.First; at != 0; {
		if seen[at] {
			return nil, codec.Malformed("the chain of TIFF pages loops")
		}
		seen[at] = true
		if err := errors.Join(ctx.Err(), p.limits.AffordPages(int64(len(seen)))); err != nil {
			return nil, err
		}
		d, next, err := p.dirs.Dir(at)
		if err != nil {
			return nil, p.blame(fmt.Sprintf("the directory of TIFF page %d", len(chain)), err)
		}
		chain, at = append(chain, directory{d, len(chain)}), next.To
	}
	if len(chain) == 0 {
		return nil, codec.Malformed("the TIFF file has no page")
	}
	return chain, nil
}

// isAside reports whether d is a thumbnail, a level of a pyramid or a mask.
func isAside(d directory) bool {
	return d.Int(tagNewSubfileType, 0)&(reducedBit|maskBit) != 0 || d.Int(tagSubfileType, 1) == 2
}

// fullImages picks the directories of the images proper.
func (p *parser) fullImages(chain []directory) ([]directory, error) {
	images := slices.DeleteFunc(slices.Clone(chain), isAside)
	if len(images) == 0 { // cameras and scanners put the image below its thumbnail
		below := chain[0].Get(tagSubIFDs)
		for i := range below.Len() {
			d, _, err := p.dirs.Dir(below.Int(i))
			if err != nil {
				return nil, p.blame("a TIFF subdirectory", err)
			}
			if sub := (directory{d, -1}); !isAside(sub) {
				sub.Dir = append(d, describing(chain[0].Dir)...)
				images = append(images, sub)
			}
		}
	}
	if len(images) == 0 {
		return chain, nil
	}
	return images, nil
}

// pages describes the images and tells how each is stored.
func (p *parser) pages(images []directory) ([]codec.Page, []*layout, error) {
	st := p.newStack(images[0].Dir, len(images))
	zeiss := st.scan != nil && images[0].Has(tagZeiss)
	if zeiss && p.size > math.MaxUint32 {
		return nil, nil, codec.Unsupported("an LSM file of more than 4 GiB, whose offsets wrap around")
	}
	pages, layouts := make([]codec.Page, len(images)), make([]*layout, len(images))
	for i, d := range images {
		if zeiss {
			d.Dir = p.mendLSM(d.Dir)
		}
		var err error
		if layouts[i], err = p.layout(d.Dir, st.imageJ != nil || zeiss); err != nil {
			if len(images) > 1 {
				err = fmt.Errorf("page %d: %w", i, err)
			}
			return nil, nil, err
		}
		pages[i] = layouts[i].page
		p.readMetadata(&pages[i], d, st, layouts[i].palette == nil && !layouts[i].inverted)
	}
	if claimed := st.claimedPages(images[0].Dir); len(pages) == 1 && claimed > 1 {
		var err error
		if layouts, err = p.unlisted(layouts[0], claimed); err != nil {
			return nil, nil, err
		}
		pages = slices.Repeat(pages, len(layouts))
	} else if claimed > int64(len(pages)) {
		p.notes = append(p.notes, fmt.Sprintf("the description names %d pages, but the file has %d", claimed, len(pages)))
	}
	if slices.ContainsFunc(layouts, func(l *layout) bool { return l.bits == 24 }) {
		p.notes = append(p.notes, "programs disagree on the byte order of 24-bit samples; the top byte is taken to come first")
	}
	if zeiss {
		pages, layouts = st.scan.splitPlanes(pages, layouts)
	}
	if st.scan != nil {
		p.notes = append(p.notes, "of the maker's own metadata, only the axes, their spacing and the channels' names are kept")
	}
	if st.ome != nil && st.ome.inSet() {
		p.notes = append(p.notes, "the file is one of an OME set, of which only its own pages are read")
	}
	st.attach(pages, layouts, p.limits.FirstRules)
	if st.unfilled {
		p.notes = append(p.notes, "the pages do not fill the axes of the OME metadata in any order, and are taken as slices")
	}
	return pages, layouts, nil
}

// unlisted returns the layouts of a stack whose pages follow the first without
// directories of their own, as ImageJ and MetaMorph write them.
func (p *parser) unlisted(first *layout, count int64) ([]*layout, error) {
	pageBytes := int64(first.page.Rows) * int64(first.rowBytes) * int64(first.planes)
	if !first.contiguous || p.size-first.offsets.Int(0) < 2*pageBytes {
		// Programs that save one page of a stack tend to copy its description.
		p.notes = append(p.notes, fmt.Sprintf("the description names %d pages, but only the first can be found", count))
		return []*layout{first}, nil
	}
	if err := p.src.NeedPages(first.offsets.Int(0), count, pageBytes, p.limits); err != nil {
		return nil, err
	}
	layouts := make([]*layout, count)
	for i := range layouts {
		l := *first
		l.shift = int64(i) * pageBytes
		layouts[i] = &l
	}
	return layouts, nil
}
