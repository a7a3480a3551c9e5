package viewer

import (
	"cmp"
	"encoding/hex"
	"image"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

// Storage tells how a file holds its samples. The zero value suits floats.
type Storage struct {
	// Levels is the stored value of a sample of 1, such as 255.
	Levels float64
	// Step is the distance between neighbouring samples, such as 1/255.
	Step float64
	// Mirror, unless it is 0, is the stored value of black in a file that stores white as zero.
	Mirror float64
}

// tones holds how samples are stored in the tiles and how they are first shown.
// The input decides both, so that all frames look alike.
type tones struct {
	Levels   float64   `json:"levels"`
	Mirror   float64   `json:"mirror"`
	Channels []channel `json:"channels"`
	RGB      bool      `json:"rgb"`
}

// channel stores a sample as the nearest Origin + n·Step. Its spans are the
// stretches on offer, named for the page's menu.
type channel struct {
	Name   string  `json:"name"`
	Colour string  `json:"colour"`
	Sigma  float64 `json:"sigma"`
	Origin float64 `json:"origin"`
	Step   float64 `json:"step"`
	Limits span    `json:"limits"` // every sample
	Auto   span    `json:"auto"`   // all but 0.1% at each end
	Strong span    `json:"strong"` // all but 2% at each end
	// Subject is Auto, narrowed to where the subject and its noise can be seen.
	Subject span `json:"subject"`
	// Stretch is the first view's: "full" for 0 to 1, or "subject".
	Stretch string `json:"stretch"`
}

// span is the pair of values shown as black and as white.
type span [2]float64

func (s span) width() float64 { return s[1] - s[0] }

// measureTones takes sigmas only where each channel has its own.
func measureTones(input tvpath.Image, look Look, noise tvpath.NoiseLevel, sigmas []float64) tones {
	t := tones{Levels: cmp.Or(look.Levels, 1), Mirror: look.Mirror, RGB: look.RGB}
	for k, plane := range input.Planes {
		if sigmas != nil {
			noise.Sigma = sigmas[min(k, len(sigmas)-1)]
		}
		c := measureChannel(plane, look.Step, noise)
		if look.Names != nil {
			c.Name = look.Names[k]
		}
		if look.Colours != nil {
			c.Colour = look.Colours[k]
		}
		if level := c.Limits[0]; c.Colour != "" && c.Limits.width() == 0 { // an empty dye adds nothing to the composite
			c.Limits[1] = engine.Bounded(level + max(math.Abs(level), 1))
			c.Auto, c.Strong, c.Subject = c.Limits, c.Limits, c.Limits
		}
		t.Channels = append(t.Channels, c)
	}
	for k := range t.Channels {
		// An ordinary picture, whose noise may overshoot, is shown as other programs show it.
		auto := t.shared(k, func(c channel) span { return c.Auto })
		subject := t.shared(k, func(c channel) span { return c.Subject })
		ordinary := subject.width() > 0.5 || t.Levels == 255 && (auto[1] > 0.5 || auto.width() == 0)
		if t.Channels[k].Stretch = "subject"; ordinary && auto[0] > -0.5 && auto[1] < 1.5 {
			t.Channels[k].Stretch = "full"
		}
	}
	return t
}

func measureChannel(plane []float64, step float64, noise tvpath.NoiseLevel) channel {
	sample, limits := survey(plane)
	if rest := slices.IndexFunc(sample, func(v float64) bool { return v > noise.Padding }); noise.Padded > 0 && rest > 0 {
		sample = sample[rest:]
	}
	central := func(tail float64) span {
		cut := int(tail * float64(len(sample)))
		if s := (span{sample[cut], sample[len(sample)-1-cut]}); s.width() > 0 {
			return s
		}
		return limits // a few points of light on an even ground
	}
	sigma := noise.Sigma
	if noise.Law == string(tvpath.Speckle) { // that of the usual sample
		sigma *= math.Abs(sample[len(sample)/2])
	}
	c := channel{Sigma: sigma, Origin: sample[len(sample)/2], Limits: limits, Auto: central(0.001), Strong: central(0.02)}
	c.Subject = c.subjectOf(sample)
	if step > 0 && limits.width() < 1<<16*step {
		c.Step = step // the page rounds as the frames' files do
		return c
	}
	// Fine enough for a strong stretch, and for amplified noise.
	c.Step = cmp.Or(c.Strong.width()/4096, sigma/64)
	if sigma > 0 {
		c.Step = max(min(c.Step, sigma/64), c.Step/4096)
	}
	if !engine.Finite(c.Step) || !engine.Finite(1/c.Step) {
		c.Step = 1.0 / 4096
	}
	return c
}

// subjectOf narrows Auto to the usual level of the subject, give or take some deviations. The subject is what
// stands clear of the dark ground, or else the ground itself, as among stars. So hot pixels, stars and bone saturate.
func (c channel) subjectOf(sorted []float64) span {
	const (
		clear, leastShare, mostShare = 10, 0.1, 0.25 // σ above the ground; shares of the samples
		halfWidth                    = 1.35          // of normal numbers, in deviations
	)
	n, reach := float64(len(sorted)), 5.0
	first, _ := slices.BinarySearch(sorted, sorted[len(sorted)/10]+clear*c.Sigma)
	subject := sorted[first:]
	if float64(len(subject)) < leastShare*n {
		subject, reach = sorted, 2*reach
	}
	half := span{math.Inf(-1), math.Inf(1)} // the narrowest that holds half of the subject
	for i, v := range subject[len(subject)/2:] {
		if v-subject[i] < half.width() {
			half = span{subject[i], v}
		}
	}
	level, deviation := half[0]/2+half[1]/2, max(half.width()/halfWidth, c.Sigma)
	high := min(c.Auto[1], max(level+reach*deviation, subject[len(subject)*7/10]))
	low := max(c.Auto[0], c.Strong[0]-(high-c.Strong[0])/4) // which leaves out dead pixels
	// A wide, even subject between darker and brighter parts, as tissue between air and bone, gets all the tones.
	if c.Strong[1] > high && float64(len(subject)) > mostShare*n {
		low = max(low, level-reach*deviation)
	}
	if s := (span{low, high}); c.Sigma > 0 && s.width() > 0 && engine.Finite(s.width()) {
		return s
	}
	return c.Auto
}

// survey returns a bounded, sorted sample of the values present, and the limits
// of them all. A plane with none counts as zero.
func survey(plane []float64) (sample []float64, limits span) {
	const most = 1 << 15
	limits = span{math.Inf(1), math.Inf(-1)}
	stride, present := len(plane)/most|1, 0
	for _, v := range plane {
		if !engine.Finite(v) {
			continue
		}
		if present == len(sample)*stride {
			sample = append(sample, v)
		}
		if present++; v < limits[0] || v > limits[1] {
			limits = span{min(limits[0], v), max(limits[1], v)}
		}
	}
	if present == 0 {
		return []float64{0}, span{}
	}
	slices.Sort(sample)
	return sample, limits
}

// span returns the stretch of a channel's first view.
func (t tones) span(k int) span {
	if t.Channels[k].Stretch == "full" {
		return span{0, 1}
	}
	return t.shared(k, func(c channel) span { return c.Subject })
}

// shared returns one of a channel's spans. Those of a colour share theirs, to keep their hues.
func (t tones) shared(k int, own func(channel) span) span {
	all := own(t.Channels[k])
	for c := 0; t.RGB && c < len(t.Channels); c++ {
		all = span{min(all[0], own(t.Channels[c])[0]), max(all[1], own(t.Channels[c])[1])}
	}
	return all
}

// tints returns the red, green and blue that each channel of the first view adds at its white.
func (t tones) tints() (tints [][3]float64) {
	if t.RGB {
		return [][3]float64{{255, 0, 0}, {0, 255, 0}, {0, 0, 255}}
	}
	for _, c := range t.Channels {
		rgb, _ := hex.DecodeString(strings.TrimPrefix(c.Colour, "#"))
		if len(rgb) != 3 { // no dyes, so the first is shown alone
			return [][3]float64{{255, 255, 255}}
		}
		tints = append(tints, [3]float64{float64(rgb[0]), float64(rgb[1]), float64(rgb[2])})
	}
	return tints
}

// render returns an area of m as the page first shows it. Missing pixels are transparent.
func (t tones) render(m tvpath.Image, area image.Rectangle) *image.NRGBA {
	picture := image.NewNRGBA(image.Rectangle{Max: area.Size()})
	for c, tint := range t.tints() {
		stretch := t.span(c)
		for i := range area.Dy() {
			for j, sample := range m.Planes[c][(area.Min.Y+i)*m.Cols:][area.Min.X:area.Max.X] {
				if !engine.Finite(sample) {
					continue
				}
				tone := (sample - stretch[0]) / stretch.width()
				switch {
				case tone < 0:
					tone = 0
				case tone > 1:
					tone = 1
				case math.IsNaN(tone): // a constant image is mid-grey
					tone = 0.5
				}
				pixel := picture.Pix[i*picture.Stride+4*j:][:4]
				for k := range tint {
					pixel[k] = uint8(min(int(pixel[k])+int(tone*tint[k]+0.5), 255))
				}
				pixel[3] = 255
			}
		}
	}
	return picture
}
