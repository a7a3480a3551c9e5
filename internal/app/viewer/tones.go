package viewer

import (
	"cmp"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

// tones holds how samples are stored in the tiles and how they are first shown.
// The input decides both, so that all frames look alike.
type tones struct {
	Levels   float64   `json:"levels"`
	Channels []channel `json:"channels"`
	// Stretch is the first view's: "full" for 0 to 1, or "auto".
	Stretch string `json:"stretch"`
}

// channel stores a sample as the nearest Origin + n·Step. Its spans are the
// stretches on offer, named for the page's menu.
type channel struct {
	Origin float64 `json:"origin"`
	Step   float64 `json:"step"`
	Limits span    `json:"limits"` // every sample
	Auto   span    `json:"auto"`   // all but 0.1% at each end
	Strong span    `json:"strong"` // all but 2% at each end
}

// span is the pair of values shown as black and as white.
type span [2]float64

func (s span) width() float64 { return s[1] - s[0] }

func measureTones(input tvpath.Image, storage Storage, sigma float64) tones {
	t := tones{Levels: cmp.Or(storage.Levels, 1), Stretch: "auto"}
	for _, plane := range input.Planes {
		t.Channels = append(t.Channels, measureChannel(plane, storage.Step, sigma))
	}
	// An ordinary picture, whose noise may overshoot, is shown as other programs show it.
	auto := t.span()
	ordinary := auto.width() > 0.5 || t.Levels == 255 && (auto[1] > 0.5 || auto.width() == 0)
	if ordinary && auto[0] > -0.5 && auto[1] < 1.5 {
		t.Stretch = "full"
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
	if step > 0 && limits.width() < 1<<16*step {
		c.Step = step // the page rounds as the frames' files do
		return c
	}
	// Fine enough for a strong stretch, and for amplified noise.
	c.Step = c.Strong.width() / 4096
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

// shown returns the channels of the first view: three as colour, else the first alone.
func (t tones) shown() []int {
	if len(t.Channels) == 3 {
		return []int{0, 1, 2}
	}
	return []int{0}
}

// span returns the stretch of the first view. Channels share it, to keep their hues.
func (t tones) span() span {
	if t.Stretch == "full" {
		return span{0, 1}
	}
	all := t.Channels[0].Auto
	for _, c := range t.shown() {
		all = span{min(all[0], t.Channels[c].Auto[0]), max(all[1], t.Channels[c].Auto[1])}
	}
	return all
}

// render returns an area of m as the page first shows it. Missing samples are transparent.
func (t tones) render(m tvpath.Image, area image.Rectangle) *image.NRGBA {
	picture := image.NewNRGBA(image.Rectangle{Max: area.Size()})
	stretch, shown := t.span(), t.shown()
	gain, lift := 255/stretch.width(), 0.5
	if !engine.Finite(gain) { // a constant image is mid-grey
		gain, lift = 0, 128
	}
	var rgb [3][]float64
	for i := range area.Dy() {
		for k := range rgb {
			rgb[k] = m.Planes[shown[k%len(shown)]][(area.Min.Y+i)*m.Cols+area.Min.X:]
		}
		for j := range area.Dx() {
			pixel := picture.Pix[i*picture.Stride+4*j:][:4]
			pixel[3] = 255
			for k, row := range rgb {
				switch tone := (row[j]-stretch[0])*gain + lift; {
				case !engine.Finite(row[j]):
					pixel[3] = 0
				case tone >= 255:
					pixel[k] = 255
				case tone > 0:
					pixel[k] = uint8(tone)
				}
			}
		}
	}
	return picture
}
