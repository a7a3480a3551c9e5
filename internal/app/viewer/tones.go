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
}

// tones holds how samples are stored in the tiles and how they are first shown.
// The input decides both, so that all frames look alike.
type tones struct {
	Levels   float64   `json:"levels"`
	Channels []channel `json:"channels"`
	RGB      bool      `json:"rgb"`
	// Stretch is the first view's: "full" for 0 to 1, "auto" or "sky".
	Stretch string `json:"stretch"`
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
	Sky    span    `json:"sky"`    // from just below the background to well above its noise

	// starry says that nearly all is background, and that Auto would show it black.
	starry bool
}

// The stretch of the sky, in standard deviations of the background from its median.
const belowSky, aboveSky = 2.5, 10

// span is the pair of values shown as black and as white.
type span [2]float64

func (s span) width() float64 { return s[1] - s[0] }

// measureTones takes one of sigmas for each channel, or one for all.
func measureTones(input tvpath.Image, look Look, sigmas []float64) tones {
	t := tones{Levels: cmp.Or(look.Levels, 1), RGB: look.RGB, Stretch: "auto"}
	for k, plane := range input.Planes {
		c := measureChannel(plane, look.Step, sigmas[min(k, len(sigmas)-1)])
		if look.Names != nil {
			c.Name = look.Names[k]
		}
		if look.Colours != nil {
			c.Colour = look.Colours[k]
		}
		t.Channels = append(t.Channels, c)
	}
	// An ordinary picture, whose noise may overshoot, is shown as other programs show it.
	auto := t.span(0)
	ordinary := auto.width() > 0.5 || t.Levels == 255 && (auto[1] > 0.5 || auto.width() == 0)
	if ordinary && auto[0] > -0.5 && auto[1] < 1.5 {
		t.Stretch = "full"
	} else if !slices.ContainsFunc(t.Channels, func(c channel) bool { return !c.starry }) {
		t.Stretch = "sky"
	}
	return t
}

func measureChannel(plane []float64, step, sigma float64) channel {
	sample, limits := survey(plane)
	central := func(tail float64) span {
		cut := int(tail * float64(len(sample)))
		if s := (span{sample[cut], sample[len(sample)-1-cut]}); s.width() > 0 {
			return s
		}
		return limits // a few points of light on an even ground
	}
	c := channel{Origin: sample[len(sample)/2], Limits: limits, Auto: central(0.001), Strong: central(0.02)}
	c.Sigma, c.Sky = sigma, c.Strong
	// Stars lie above the median, so the samples below it tell the background's spread.
	spread := cmp.Or(c.Origin-sample[len(sample)*16/100], sigma)
	if sky := (span{c.Origin - belowSky*spread, c.Origin + aboveSky*spread}); spread > 0 && engine.Finite(sky.width()) {
		c.Sky, c.starry = sky, sample[len(sample)*9/10] < c.Origin+3*spread && c.Auto[1] > sky[1]
	}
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
		if present%stride == 0 {
			sample = append(sample, v)
		}
		present++
		limits = span{min(limits[0], v), max(limits[1], v)}
	}
	if present == 0 {
		return []float64{0}, span{}
	}
	slices.Sort(sample)
	return sample, limits
}

// span returns the stretch of a channel's first view. Those of a colour share it, to keep their hues.
func (t tones) span(k int) span {
	own := func(c channel) span {
		return map[string]span{"full": {0, 1}, "auto": c.Auto, "sky": c.Sky}[t.Stretch]
	}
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
				tone := min(max((sample-stretch[0])/stretch.width(), 0), 1)
				if math.IsNaN(tone) { // a constant image is mid-grey
					tone = 0.5
				}
				pixel := picture.Pix[i*picture.Stride+4*j:][:4]
				for k, white := range tint {
					pixel[k] = uint8(min(float64(pixel[k])+tone*white+0.5, 255))
				}
				pixel[3] = 255
			}
		}
	}
	return picture
}
