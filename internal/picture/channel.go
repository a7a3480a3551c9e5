package picture

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/tvpath"
)

// Channel is a stack channel: the pages that show one dye or detector, and all that they share.
type Channel struct {
	// All holds its pages, and Pages those that -page leaves.
	All, Pages []*Page
	// Rho has its part of -rho: one for all planes, or one for each. NaN stands for the suggested one.
	Rho []float64
	// Suggestion is nil until the noise is measured, and where each page finds its own.
	Suggestion *tvpath.Suggestion
	// Found completes its pages' map, once tiles need that.
	Found suggest.Noise
	// hot and stripes are nil until [Page.Prepare] has found how its pages are mended.
	hot     *hot.Detector
	stripes *lineOffsets
	// Under a blur, saturation is the value at which it was clipped, or 0, and openBorder says that it refutes the mirror.
	saturation float64
	openBorder bool
}

// WantsRho reports whether some ρ is to be suggested.
func (c *Channel) WantsRho() bool { return slices.ContainsFunc(c.Rho, math.IsNaN) }

// GivesRho reports whether some ρ is given.
func (c *Channel) GivesRho() bool {
	return slices.ContainsFunc(c.Rho, func(rho float64) bool { return !math.IsNaN(rho) })
}

// Entries returns how many ρ a list has for the channel. Its colours have one each only if they are split.
func (c *Channel) Entries(split bool) int {
	switch p := c.All[0]; {
	case p.Settings().Color == tvpath.Separate, split && (p.File.Color == "" || p.Settings().Color == tvpath.Channels):
		if p.Mosaic != "" {
			return len("RGB")
		}
		return p.Map().Planes()
	}
	return 1
}

// DealRho makes a list the value of -rho, and gives each stack channel its part.
func (f *File) DealRho(list []float64) error {
	f.Rho = list
	var counts [2]int // without and with split colours
	for _, c := range f.Channels {
		if c.Rho = []float64{math.NaN()}; len(list) == 1 {
			c.Rho = list
		}
		counts[0], counts[1] = counts[0]+c.Entries(false), counts[1]+c.Entries(true)
	}
	if len(list) <= 1 {
		return nil
	}
	if !slices.Contains(counts[:], len(list)) {
		l, channels := f.All[0].Stored.Layout(), Count(counts[0], "channel")
		if counts[1] > counts[0] {
			channels += fmt.Sprintf(", or %d if colours are split", counts[1])
		}
		return fmt.Errorf("%s: -rho lists %d strengths, and the file has %s: its shape is %s, read as %s",
			f.Name, len(list), channels, l.Shape(), l.Letters())
	}
	for _, c := range f.Channels {
		n := c.Entries(len(f.Rho) != counts[0])
		if c.Rho, list = slices.Clone(list[:n]), list[n:]; c.All[0].Mosaic != "" && n > 1 {
			c.Rho = append(c.Rho, c.Rho[1]) // the other green
		}
	}
	return nil
}

// cropped returns the pages that the crop lies within. Under -page, the others need not.
func (c *Channel) cropped() []*Page {
	return slices.DeleteFunc(slices.Clone(c.All), func(p *Page) bool { return !p.Area.In(p.Stored.Bounds()) })
}

// Sources returns the pages, or the volumes as deep as p's, on which its ρ is chosen. Under -page
// the other pages still count, so that p comes out as it does in the whole stack.
func (p *Page) Sources(ctx context.Context) (sources []tvpath.Source) {
	for _, v := range Volumes(p.Channel.cropped()) {
		if len(v) == len(p.Volume()) {
			sources = append(sources, v.Source(ctx))
		}
	}
	return sources
}

// Source serves parts of the slices until ctx is done.
func (v Volume) Source(ctx context.Context) tvpath.Source { return source{ctx, v} }

type source struct {
	ctx context.Context
	Volume
}

func (s source) Crop(r image.Rectangle) (tvpath.Image, error) {
	height := s.Volume[0].Bounds().Dy()
	z := r.Min.Y / height
	if r.Max.Y > (z+1)*height {
		return tvpath.Image{}, errors.New("a part of a volume must lie in one slice")
	}
	img, _, err := s.Volume[z].Read(s.ctx, r.Sub(image.Pt(0, z*height)), nil)
	return img, err
}
