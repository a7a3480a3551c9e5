package job

import (
	"context"
	"errors"
	"image"

	"example.com/exactpath/tvpath"
)

// suggest measures the noise of p's stack channel, once, so that all its pages are
// treated alike. It seeks ρ if that is wanted, or for the ratios of chroma planes and a volume's weight.
func (r *run) suggest(ctx context.Context, p *Page, wantRho bool) (err error) {
	if err := r.findHot(ctx, p); err != nil {
		return err
	}
	channel, sources := p.Stored.StackChannel, r.sources(ctx, p)
	sampled := r.method().Sampled
	switch {
	case r.suggestions[channel] != nil:
		return nil
	case r.Volume: // whose weight the record needs
	case wantRho && (p.GivesRho() && len(p.rhos) > 1 || len(sources) == 1 && p != r.pages[0]):
		// The rest of the list needs it, or the record at the head of the output.
	case r.capacity == 0 && len(sources) == 1, !sampled && (len(r.pages) == 1 || !wantRho && p.Map().Opponent()):
		return nil // the page finds its own as it is solved, and is read only once
	}
	if !sampled && wantRho { // it can afford the path of one page only
		sources = sources[len(sources)/2:][:1]
	}
	find, settings := tvpath.Measure, r.searchSettings(p)
	if wantRho || p.Map().Opponent() || r.Settings.Refine || r.seeksZWeight() {
		find = tvpath.Suggest
	} else if r.capacity > 0 && r.Settings.MaxMemory < r.tilingBytes()+r.searchBytes(p) && !p.Map().Counts {
		// The noise is only reported, so a small budget may measure it on the middle alone.
		const side = 128
		middle := *p
		middle.Area = p.StoredArea(p.Middle(side))
		sources, settings.Slices, settings.ZWeight = []tvpath.Source{source{ctx, &middle}}, 0, nil
	}
	r.suggestions[channel], err = find(ctx, settings, sources...)
	if errors.Is(err, tvpath.ErrNoValidPixel) { // each page will tell for itself
		return nil
	}
	return err
}

// settings returns those that p is solved with.
func (r *run) settings(p *Page) tvpath.Settings {
	s := r.searchSettings(p)
	if p.GivesRho() {
		s.Shares = r.strength(p).Shares
	}
	return s
}

// searchSettings returns those that its ρ is sought with.
func (r *run) searchSettings(p *Page) tvpath.Settings {
	s := p.Settings()
	s.Progress, s.Kink, s.Suggestion = r.meter.Stage, r.meter.Kink, r.suggestions[p.Stored.StackChannel]
	if s.MaxMemory > 0 && !r.method().Kinks {
		s.MaxMemory = max(1, s.MaxMemory-r.bytesBeside(p))
	}
	return s
}

func (o Options) seeksZWeight() bool { return o.Volume && o.Settings.ZWeight == nil }

// sources returns the pages, or the volumes as deep as p's, on which its ρ is chosen.
func (r *run) sources(ctx context.Context, p *Page) (sources []tvpath.Source) {
	if !r.Volume {
		return r.pageSources(ctx, p)
	}
	for _, v := range Volumes(r.all) {
		if v[0].Stored.StackChannel == p.Stored.StackChannel && len(v) == len(p.Joined) {
			sources = append(sources, volumeSource{ctx, v})
		}
	}
	return sources
}

// pageSources returns the pages of p's stack channel. Under -page the others still
// count, so that p comes out as it does in the whole stack.
func (r *run) pageSources(ctx context.Context, p *Page) (sources []tvpath.Source) {
	for _, other := range r.all {
		if other.Stored.StackChannel == p.Stored.StackChannel && other.Area.In(other.Stored.Bounds()) {
			sources = append(sources, source{ctx, other})
		}
	}
	return sources
}

// source serves a page until ctx is done.
type source struct {
	ctx context.Context
	*Page
}

func (s source) Crop(r image.Rectangle) (tvpath.Image, error) {
	img, _, err := s.Read(s.ctx, r, nil)
	return img, err
}
