package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/atomicfile"
)

// channelLetters spells channels in the scripts.
var channelLetters = map[rune]imgio.Channel{
	'l': imgio.Gray, 'r': imgio.Red, 'g': imgio.Green, 'b': imgio.Blue, 'a': imgio.Alpha, 'x': imgio.Extra,
	'c': imgio.Cyan, 'm': imgio.Magenta, 'y': imgio.Yellow, 'k': imgio.Black,
}

// testImage describes a noisy photograph.
type testImage struct {
	rows, cols, pages int
	channels, depth   string
	sigma             float64 // of the first page; each further page has half as much again
	counts            float64 // if positive, the pixels are Poisson counts with this peak
	scale, add        float64 // applied after the noise
	missing           int     // how many of the file's first samples are NaN
}

func defaultImage() testImage {
	return testImage{rows: 32, cols: 40, pages: 1, channels: "l", depth: "8", sigma: 0.05, scale: 1}
}

func (m testImage) plane(page, channel int) []float64 {
	clean, seed := synth.Camera(m.rows, m.cols), uint64(10*page+channel)
	noisy := synth.Gaussian(clean, m.sigma*(1+float64(page)/2), seed)
	if m.counts > 0 {
		noisy = synth.Poisson(clean, m.counts, seed)
	}
	before := (page*len(m.channels) + channel) * len(noisy.Pix)
	for i, v := range noisy.Pix {
		noisy.Pix[i] = v*m.scale + m.add
		if before+i < m.missing {
			noisy.Pix[i] = math.NaN()
		}
	}
	return noisy.Pix
}

func (m testImage) write(name string) error {
	format, err := imgio.FormatOf(name)
	if err != nil {
		return err
	}
	page := imgio.Page{Rows: m.rows, Cols: m.cols}
	if page.Sample, err = imgio.ParseDepth(m.depth); err != nil {
		return err
	}
	for _, letter := range m.channels {
		page.Channels = append(page.Channels, channelLetters[letter])
	}
	pages := make([]imgio.Page, m.pages)
	for i := range pages {
		pages[i] = page
	}
	return atomicfile.Write(name, func(w io.Writer) error {
		encoder, err := imgio.NewWriter(w, format, pages, imgio.WriteOptions{})
		if err != nil {
			return err
		}
		for i := range pages {
			var planes [][]float64
			for c := range page.Channels {
				planes = append(planes, m.plane(i, c))
			}
			if err := encoder.Write(context.Background(), planes); err != nil {
				return err
			}
		}
		return encoder.Close()
	})
}

// image FILE FLAGS... writes a testImage.
func scriptImage(ts *testscript.TestScript, _ bool, args []string) {
	m := defaultImage()
	flags := flag.NewFlagSet("image", flag.ContinueOnError)
	for name, n := range map[string]*int{"rows": &m.rows, "cols": &m.cols, "pages": &m.pages, "missing": &m.missing} {
		flags.IntVar(n, name, *n, "")
	}
	for name, x := range map[string]*float64{"sigma": &m.sigma, "counts": &m.counts, "scale": &m.scale, "add": &m.add} {
		flags.Float64Var(x, name, *x, "")
	}
	flags.StringVar(&m.channels, "channels", m.channels, "")
	flags.StringVar(&m.depth, "depth", m.depth, "")
	ts.Check(flags.Parse(args[1:]))
	ts.Check(m.write(ts.MkAbs(args[0])))
}

// loaded is a whole file: its pages, and the planes of each.
type loaded struct {
	pages  []imgio.Page
	planes [][][]float64
}

func load(name string) (loaded, error) {
	file, err := imgio.Open(context.Background(), name, imgio.ReadOptions{})
	if err != nil {
		return loaded{}, err
	}
	defer file.Close()
	l := loaded{pages: file.Pages()}
	for i := range l.pages {
		planes, err := file.Read(context.Background(), i)
		if err != nil {
			return loaded{}, err
		}
		l.planes = append(l.planes, planes)
	}
	return l, nil
}

// distance returns the largest difference between two files' samples. It is
// infinite if their shapes differ, or if their missing samples do.
func distance(a, b [][][]float64) (most float64) {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	for page := range a {
		if len(a[page]) != len(b[page]) || len(a[page][0]) != len(b[page][0]) {
			return math.Inf(1)
		}
		for c, plane := range a[page] {
			for i, x := range plane {
				if y := b[page][c][i]; math.IsNaN(x) != math.IsNaN(y) {
					return math.Inf(1)
				} else if x != y && !math.IsNaN(x) {
					most = max(most, math.Abs(x-y))
				}
			}
		}
	}
	return most
}

// describe FILE WANT checks a file against a text such as "3 pages 40x32 rgba uint16".
func scriptDescribe(ts *testscript.TestScript, _ bool, args []string) {
	l, err := load(ts.MkAbs(args[0]))
	ts.Check(err)
	page, letters := l.pages[0], ""
	for _, channel := range page.Channels {
		for letter, named := range channelLetters {
			if named == channel {
				letters += string(letter)
			}
		}
	}
	got := fmt.Sprintf("%dx%d %s %v", page.Cols, page.Rows, letters, page.Sample)
	if len(l.pages) > 1 {
		got = fmt.Sprintf("%d pages %s", len(l.pages), got)
	}
	if got != args[1] {
		ts.Fatalf("the file is %q", got)
	}
}

// near A B ALLOWED compares the samples of two files. A name may end in @PAGE or @PAGE@CHANNEL.
func scriptNear(ts *testscript.TestScript, negated bool, args []string) {
	samples := func(spec string) [][][]float64 {
		part := strings.Split(spec, "@")
		l, err := load(ts.MkAbs(part[0]))
		ts.Check(err)
		if len(part) > 1 {
			page, err := strconv.Atoi(part[1])
			ts.Check(err)
			l.planes = l.planes[page:][:1]
		}
		if len(part) > 2 {
			channel, err := strconv.Atoi(part[2])
			ts.Check(err)
			l.planes[0] = l.planes[0][channel:][:1]
		}
		return l.planes
	}
	allowed, err := strconv.ParseFloat(args[2], 64)
	ts.Check(err)
	if d := distance(samples(args[0]), samples(args[1])); (d <= allowed) == negated {
		ts.Fatalf("the samples differ by %g", d)
	}
}
