package job

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/tvpath"
)

// Auto stands for the suggested ρ in a list of them. Its value in Options.Rhos is NaN.
const Auto = "auto"

// Entries returns how many ρ a list has for the page. Its colours have one each only if they are split.
func (p *Page) Entries(split bool) int {
	switch color := p.Settings().Color; {
	case color == tvpath.Separate, split && (p.options.Settings.Color == "" || color == tvpath.Channels):
		if p.Mosaic != "" {
			return len("RGB")
		}
		return p.Map().Planes()
	}
	return 1
}

// dealRhos gives each page of the file its own of -rho.
func (r *run) dealRhos() error {
	groups, single := groupByChannel(r.all), math.NaN()
	if r.Rho != nil {
		single = *r.Rho
	}
	for _, p := range r.all {
		p.rhos = []float64{single}
	}
	if r.Rhos == nil {
		return nil
	}
	var counts [2]int // without and with split colours
	for _, pages := range groups {
		counts[0], counts[1] = counts[0]+pages[0].Entries(false), counts[1]+pages[0].Entries(true)
	}
	if !slices.Contains(counts[:], len(r.Rhos)) {
		l, channels := r.all[0].Stored.Layout(), Count(counts[0], "channel")
		if counts[1] > counts[0] {
			channels += fmt.Sprintf(", or %d if colours are split", counts[1])
		}
		return fmt.Errorf("-rho lists %d strengths, and the file has %s: its shape is %s, read as %s", len(r.Rhos), channels, l.Shape(), l.Letters())
	}
	rest := r.Rhos
	for _, pages := range groups {
		n := pages[0].Entries(len(r.Rhos) != counts[0])
		own := slices.Clone(rest[:n])
		if pages[0].Mosaic != "" && n > 1 {
			own = append(own, own[1]) // the other green
		}
		for _, p := range pages {
			p.rhos = own
		}
		rest = rest[n:]
	}
	return nil
}

// WantsRho reports whether some ρ of the page is to be suggested, and givesRho whether some is not.
func (p *Page) WantsRho() bool { return slices.ContainsFunc(p.rhos, math.IsNaN) }

func (p *Page) GivesRho() bool {
	return slices.ContainsFunc(p.rhos, func(rho float64) bool { return !math.IsNaN(rho) })
}

// Strength is a stack channel's ρ. Shares, if not nil, gives each separate plane's as a multiple of it.
type Strength struct {
	Rho    float64
	Shares []float64
}

// Each returns the ρ of each channel.
func (s Strength) Each() (rhos []float64) {
	if s.Shares == nil {
		return []float64{s.Rho}
	}
	for _, share := range s.Shares {
		rho, _ := strconv.ParseFloat(strconv.FormatFloat(s.Rho*share, 'g', 14, 64), 64) // without the rounding of the share
		rhos = append(rhos, rho)
	}
	return rhos
}

// strength returns the page's: as given, and else as suggested, or 0 where nothing could be.
func (r *run) strength(p *Page) Strength {
	var s Strength
	if suggestion := r.suggestions[p.Stored.StackChannel]; suggestion != nil {
		s = Strength{suggestion.Rho, suggestion.Shares()}
	}
	if p.Settings().Color != tvpath.Separate {
		if !p.WantsRho() {
			s.Rho = p.rhos[0]
		}
		return s
	}
	if s.Shares == nil {
		s.Shares = p.EvenShares()
	}
	if !p.GivesRho() {
		return s
	}
	rhos := s.Each()
	for k := range rhos {
		if given := p.rhos[min(k, len(p.rhos)-1)]; !math.IsNaN(given) {
			rhos[k] = given
		}
	}
	s = Strength{slices.Max(rhos), p.EvenShares()}
	for k := 0; s.Rho > 0 && k < len(rhos); k++ {
		s.Shares[k] = rhos[k] / s.Rho
	}
	return s
}

func (p *Page) EvenShares() []float64 { return slices.Repeat([]float64{1}, p.Map().Planes()) }

// frameRho returns the value of -rho that gives a frame of the shown page. It leaves
// the file's other channels as a list has them, or else at their suggested ρ.
func (r *run) frameRho(frame tvpath.Fit) string {
	shown, own := r.shown(), Strength{frame.Rho, frame.Shares}.Each()
	if len(own) == 1 && r.Page != nil {
		return ListRhos(own)
	}
	var all []float64
	for _, pages := range groupByChannel(r.all) {
		p, rhos := pages[0], pages[0].rhos
		if p.Stored.StackChannel == shown.Stored.StackChannel {
			rhos = own
		} else if r.Rhos == nil {
			rhos = slices.Repeat([]float64{math.NaN()}, p.Entries(false))
		}
		all = append(all, rhos[:min(len(rhos), p.Entries(true))]...)
	}
	return ListRhos(all)
}

// ListRhos returns a value of -rho.
func ListRhos(rhos []float64) string {
	var words []string
	for _, rho := range rhos {
		words = append(words, strings.Replace(strconv.FormatFloat(rho, 'g', -1, 64), "NaN", Auto, 1))
	}
	return strings.Join(words, ",")
}
