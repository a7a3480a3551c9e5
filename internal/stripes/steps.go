package stripes

import (
	"image"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/parallel"
)

// Direction is that in which the lines run.
type Direction int

// The directions.
const (
	Columns Direction = iota
	Rows
)

// Orient swaps the coordinates for rows, so that X counts the lines and Y runs along them.
func (d Direction) Orient(p image.Point) image.Point {
	if d == Rows {
		return image.Pt(p.Y, p.X)
	}
	return p
}

const (
	// segments is the number of parts of a line that are measured apart.
	segments = 8
	// leastSamples is the fewest of a segment that tell its step and its scatter.
	leastSamples = 3
	// LeastLength is that of the shortest line that can be measured.
	LeastLength = segments * leastSamples
	// readSamples is about how many are read at once, and threadSamples how many are worth a thread.
	readSamples, threadSamples = 1 << 17, 1 << 14
)

// segment describes the differences between a part of a line and the next line.
type segment struct {
	// size is their mean, and scatter their variance, both without outliers. count is 0 where nothing is known.
	size, scatter, count float64
	// rough is half the mean square of their changes along the line: for white noise, the scatter.
	rough float64
}

// Steps holds those from each line of a plane to the next.
type Steps struct {
	lines int
	table [][segments]segment
	// drawn says that most segments are even, as in a drawing or a page of text.
	drawn bool
	// Clipped holds the lowest and the highest value, or NaN for one that fills no area.
	// Such an area is saturated or padded, and so has no stripes.
	Clipped [2]float64
}

// Source is an image to measure.
type Source struct {
	Bounds image.Rectangle
	Planes int
	// Read returns the planes of a part, which need last only until the next call. Missing samples are not finite.
	Read    func(image.Rectangle) ([][]float64, error)
	Threads int
}

// Bytes returns the most that measuring and fitting a stack takes, if its pages have so many lines of that length.
func Bytes(lines, length, planes int) int64 {
	const tables, fitBytes = 2, 256 // the mean and a page's; for each line
	return int64(lines)*int64(tables*planes*segments*4*8+fitBytes) + 2*8*int64(max(readSamples, 2*length*planes))
}

// Measure returns the steps of each plane, from at most so many samples of a line.
func Measure(src Source, d Direction, samples int) ([]*Steps, error) {
	size := d.Orient(src.Bounds.Size())
	all := make([]*Steps, src.Planes)
	for c := range all {
		all[c] = &Steps{lines: size.X, table: make([][segments]segment, max(size.X-1, 0)), Clipped: [2]float64{math.Inf(1), math.Inf(-1)}}
	}
	length := min(size.Y, samples) / segments
	start := func(k int) int { return k * (size.Y - length) / (segments - 1) }
	together := 1 // segments that are read at once: the file is read in its order
	if d == Rows {
		together = segments
	}
	for first := 0; first < segments && length >= leastSamples; first += together {
		from, to := start(first), start(first+together-1)+length
		width := max(1, readSamples/src.Planes/(to-from)-1)
		for line := 0; line < size.X-1; line += width {
			end := min(line+width, size.X-1)
			r := image.Rectangle{d.Orient(image.Pt(line, from)), d.Orient(image.Pt(end+1, to))}
			planes, err := src.Read(r.Add(src.Bounds.Min))
			if err != nil {
				return nil, err
			}
			stride := d.Orient(image.Pt(1, r.Dx()))
			run := max(1, threadSamples/(together*length))
			runs := (end - line + run - 1) / run
			parallel.For(src.Threads, runs*len(planes), func(_, i int) {
				c, buffer := i/runs, make([]float64, length)
				for j := i % runs * run; j < min((i%runs+1)*run, end-line); j++ {
					for k := first; k < first+together; k++ {
						all[c].table[line+j][k] = measure(planes[c][j*stride.X+(start(k)-from)*stride.Y:], stride, buffer)
					}
				}
			})
			for c, plane := range planes {
				all[c].widen(plane)
			}
		}
	}
	for _, s := range all {
		s.dropClipped()
	}
	return all, nil
}

// even is the count of a segment in which the two lines are mostly equal, until dropClipped. Its size is a value that they share.
const even = -1

// measure describes the segment that starts pix, and is as long as buffer.
func measure(pix []float64, stride image.Point, buffer []float64) segment {
	const (
		reach       = 3.75        // mean deviations, which is 3σ: further differences are the scene's
		normalRatio = math.Pi / 2 // of the variance to the squared mean deviation
		rounds      = 4
	)
	var n, ties int
	var sum, tied float64
	for i := range buffer {
		here := pix[i*stride.Y]
		if difference := pix[i*stride.Y+stride.X] - here; engine.Finite(difference) {
			if buffer[n], n, sum = difference, n+1, sum+difference; difference == 0 {
				ties, tied = ties+1, here
			}
		}
	}
	if n < max(leastSamples, len(buffer)/4) {
		return segment{}
	} else if 2*ties > n {
		return segment{size: tied, count: even}
	}
	kept, mean := buffer[:n], sum/float64(n)
	var rough, deviation float64
	for round := range rounds {
		var farthest, changes float64
		deviation = 0
		last := kept[0]
		for _, v := range kept {
			off := math.Abs(v - mean)
			if deviation, changes, last = deviation+off, changes+(v-last)*(v-last), v; off > farthest {
				farthest = off
			}
		}
		if deviation /= float64(len(kept)); round == 0 {
			rough = changes / float64(2*(n-1))
		}
		if !(farthest > reach*deviation) {
			break
		}
		n, sum = 0, 0
		for _, v := range kept {
			if math.Abs(v-mean) <= reach*deviation {
				kept[n], n, sum = v, n+1, sum+v
			}
		}
		dropped := len(kept) - n
		if kept, mean = kept[:n], sum/float64(n); dropped <= n/32 { // so few are the noise's own tails
			break
		}
	}
	if !engine.Finite(mean + deviation*deviation + rough) {
		return segment{}
	}
	return segment{mean, normalRatio * deviation * deviation, float64(n), rough}
}

func (s *Steps) widen(plane []float64) {
	low, high := s.Clipped[0], s.Clipped[1]
	for _, v := range plane {
		if (v < low || v > high) && engine.Finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	s.Clipped = [2]float64{low, high}
}

// dropClipped forgets the even segments at the ends of the range. Any other shows that there is no step.
func (s *Steps) dropClipped() {
	ends, evens := s.Clipped, 0
	s.Clipped = [2]float64{math.NaN(), math.NaN()}
	for j := range s.table {
		for k, part := range s.table[j] {
			if part.count != even {
				continue
			}
			s.table[j][k], evens = segment{count: leastSamples}, evens+1
			for i, end := range ends {
				if part.size == end {
					s.Clipped[i], s.table[j][k] = end, segment{}
				}
			}
		}
	}
	s.drawn = 2*evens > segments*len(s.table)
}

// Include makes s the mean of the pages that it held, and another of their size.
func (s *Steps) Include(page *Steps) {
	s.drawn = s.drawn && page.drawn
	for j := range s.table {
		for k, part := range page.table[j] {
			if mean := &s.table[j][k]; part.count > 0 {
				mean.count += part.count
				mean.size += (part.size - mean.size) * part.count / mean.count
				mean.scatter += (part.scatter - mean.scatter) * part.count / mean.count
				mean.rough += (part.rough - mean.rough) * part.count / mean.count
			}
		}
	}
}

// Subtract leaves what a page does not share with the mean of its stack. A scene that stands still cancels.
func (s *Steps) Subtract(mean *Steps) {
	for j := range s.table {
		for k, shared := range mean.table[j] {
			s.table[j][k].size -= shared.size
		}
	}
}

// step is that from one line to the next, with the variance of its error.
type step struct{ size, variance float64 }

func (s step) sizeOf() float64     { return s.size }
func (s step) varianceOf() float64 { return s.variance }

var unknown = step{math.NaN(), math.NaN()}

// pooled returns the mean steps of some segments, in which the quiet ones count most.
// If robust, so do those near the median, since an edge may follow a line for a part of its way.
func (s *Steps) pooled(from, to int, robust bool) []step {
	const far = 3 // standard errors, at which a segment's weight is halved
	steps := make([]step, len(s.table))
	for j := range steps {
		var sizeRoom, errorRoom [segments]float64
		sizes, variances := sizeRoom[:0], errorRoom[:0]
		for _, part := range s.table[j][from:to] {
			if part.count > 0 {
				sizes, variances = append(sizes, part.size), append(variances, part.scatter/part.count)
			}
		}
		if 4*len(sizes) < to-from {
			steps[j] = unknown
			continue
		}
		middle, usual := median(sizes), median(variances)
		if usual == 0 {
			steps[j] = step{middle, 0}
			continue
		}
		var sum, weights float64
		for _, part := range s.table[j][from:to] {
			if part.count > 0 {
				variance := (part.scatter/part.count + usual) / 2 // a short segment's own is too unsure
				if robust {
					variance += (part.size - middle) * (part.size - middle) / (far * far)
				}
				sum, weights = sum+part.size/variance, weights+1/variance
			}
		}
		steps[j] = step{sum / weights, 1 / weights}
	}
	return steps
}

// noise returns the usual standard deviation of a sample, with the scene's texture.
func (s *Steps) noise() float64 {
	var scatters []float64
	for j := range s.table {
		if part := s.table[j][j%segments]; part.count > 0 {
			scatters = append(scatters, part.scatter)
		}
	}
	return math.Sqrt(median(scatters) / 2)
}
