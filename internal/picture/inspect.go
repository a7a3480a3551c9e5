package picture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/tvpath"
)

// inspect looks at the samples for what no header tells, and says what is a guess.
// It reads no further than it must.
func (f *File) inspect(ctx context.Context) error {
	if f.FirstRules {
		return nil
	}
	for _, c := range f.Channels {
		pages := c.cropped()
		if len(pages) == 0 {
			continue
		}
		if err := cmp.Or(f.findUnusedAlpha(ctx, pages), f.findEmptyChannel(ctx, pages), f.findUnseen(ctx, c)); err != nil {
			return err
		}
	}
	if err := f.remarkOnStripes(ctx); err != nil {
		return err
	}
	p := f.Shown()
	f.remarkOnAxes(p.Stored.Layout())
	f.remarkOnKernel(p)
	if p.Stored.IsLabels() && !slices.Equal(f.Rho, []float64{0}) {
		f.Warnf("the header says that the samples are labels of regions; smoothing turns them into other labels, or into none")
	}
	switch {
	case p.Mosaic != "" && f.Bayer == "":
		f.Note("the header marks a Bayer mosaic (" + p.Stored.Mosaic() + "), so its four colours are solved apart; -bayer none overrules it")
	case f.Bayer == "" && len(p.Stored.Channels) == 1:
		looks, err := p.looksLikeMosaic(ctx)
		if looks {
			f.Warnf("this looks like a Bayer mosaic, whose colour smoothing would erase; give its pattern, as in -bayer RGGB, or -bayer none")
		}
		return err
	}
	return nil
}

var errSettled = errors.New("no more need be read")

// scan hands over the stored channels of the pages in bands, until settled returns true.
// It reports whether that happened.
func scan(ctx context.Context, pages []*Page, whole bool, settled func(channels [][]float64) bool) (bool, error) {
	for _, p := range pages {
		area := p.Area
		if whole {
			area = p.Stored.Bounds()
		}
		err := codec.EachBand(area.Dy(), area.Dx(), len(p.Stored.Channels), func(band image.Rectangle, channels [][]float64) error {
			err := p.File.Reader.ReadRect(ctx, p.Index, band.Add(area.Min), channels)
			if err == nil && settled(channels) {
				return errSettled
			}
			return err
		})
		if errors.Is(err, errSettled) {
			return true, nil
		} else if err != nil {
			return false, err
		}
	}
	return false, nil
}

// findUnusedAlpha takes an alpha that is 0 everywhere for one that its writer never set.
func (f *File) findUnusedAlpha(ctx context.Context, pages []*Page) error {
	c := slices.Index(pages[0].Stored.Channels, imgio.Alpha)
	if c < 0 || pages[0].opaque {
		return nil
	}
	used, err := scan(ctx, pages, true, func(channels [][]float64) bool {
		return slices.ContainsFunc(channels[c], func(alpha float64) bool { return alpha != 0 })
	})
	for i := 0; err == nil && !used && i < len(pages); i++ {
		pages[i].opaque = true
		f.Note("alpha is 0 everywhere, so it is taken to be unused")
	}
	return err
}

// findEmptyChannel takes red, green and blue for separate dyes if one of them is empty,
// but for a label or a scale bar. Solved as a colour, the others would enter it.
func (f *File) findEmptyChannel(ctx context.Context, pages []*Page) error {
	const labelShare, sparser = 0.02, 10
	if f.Color != "" || pages[0].Settings().Color != tvpath.Opponent {
		return nil
	}
	var label float64 // the most pixels that one covers
	for _, p := range pages {
		label += labelShare * float64(p.Pixels())
	}
	// A channel's ground is 0, or else its first sample.
	var offZero, offFirst, filled [3]float64
	var first []float64
	full, err := scan(ctx, pages, false, func(channels [][]float64) bool {
		for c, plane := range channels[:len(filled)] {
			if len(first) == c {
				first = append(first, plane[0])
			}
			for _, v := range plane {
				if v != 0 {
					offZero[c]++
				}
				if v != first[c] {
					offFirst[c]++
				}
			}
			filled[c] = min(offZero[c], offFirst[c])
		}
		return slices.Min(filled[:]) > label
	})
	if err != nil || full || sparser*slices.Min(filled[:]) >= slices.Max(filled[:]) {
		return err
	}
	for _, p := range pages {
		p.dyes = true
	}
	f.Note("a colour is empty, so red, green and blue are taken for separate dyes; -color opponent overrules it")
	return nil
}

// remarkOnAxes tells of names that are guessed, and gives others that would fit.
func (f *File) remarkOnAxes(l imgio.Layout) {
	letters := l.Letters()
	at := slices.IndexFunc(l.Axes, func(a imgio.Axis) bool { return a.Name == 'S' || a.Name == 'C' && a.Length > 1 })
	if at < 0 {
		at = slices.IndexFunc(l.Axes, func(a imgio.Axis) bool { return a.Index >= 0 && a.Length > 1 })
	}
	if at < 0 || l.Basis != imgio.Guessed && l.Basis != imgio.Doubtful {
		return
	}
	var others []string
	for _, other := range []struct{ name, meaning string }{{"S", "the samples of a colour"}, {"C", "separate channels"}, {"Z", "slices"}, {"T", "times"}} {
		if !strings.Contains(letters, other.name) && (other.name != "S" || l.Axes[at].Length == 3) && len(others) < 2 {
			others = append(others, fmt.Sprintf("-axes %s for %s", strings.ReplaceAll(letters[:at]+other.name+letters[at+1:], "Q", ""), other.meaning))
		}
	}
	text := fmt.Sprintf("the file does not name the axes of its shape %s, so they are taken as %s", l.Shape(), letters)
	if l.Axes[at].Name == 'S' && l.Axes[at].Length == 4 {
		text += ", and the fourth sample as alpha, which is not denoised"
	}
	if text += "; " + strings.Join(append(others, "-axes takes any order"), ", "); l.Basis == imgio.Doubtful {
		f.Warnf("%s", text)
	} else {
		f.Note(text)
	}
}
