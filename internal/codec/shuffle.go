package codec

import (
	"context"
	"image"
	"slices"
)

// Shuffle takes an array as the pages of one arrangement, and gives it back as those
// of another. It holds 8 bytes for each sample, in a spool.
type Shuffle struct {
	spool *Spool
	// strides has each axis's by its ordinal, in samples. That of run is 1.
	strides map[int]int64
	// run is an axis within the pages of both arrangements, or −1 if there is none.
	run     int
	samples []float64
	bytes   []byte
}

// NewShuffle returns one between two arrangements of the same axes.
func NewShuffle(spool *Spool, from, to *Shape) *Shuffle {
	s := &Shuffle{spool: spool, strides: map[int]int64{}, run: -1}
	stride := int64(1)
	for _, a := range from.Axes {
		shared := slices.ContainsFunc(to.Axes, func(b Axis) bool { return b.Ordinal == a.Ordinal && b.Role != CountsPages })
		if a.Role != CountsPages && shared && int64(a.Length) >= stride {
			s.run, stride = a.Ordinal, int64(a.Length)
		}
	}
	s.strides[s.run] = 1
	for _, a := range slices.Backward(from.Axes) {
		if a.Ordinal != s.run {
			s.strides[a.Ordinal], stride = stride, stride*int64(a.Length)
		}
	}
	return s
}

var exactCoding = NewCoding(Float64, false)

// Put stores the rectangle r of a page of shape.
func (s *Shuffle) Put(ctx context.Context, shape *Shape, place int, r image.Rectangle, planes [][]float64) error {
	return s.eachRun(ctx, shape, place, r, func(offset int64, sample func(int) (channel, index int)) error {
		for i := range s.samples {
			channel, index := sample(i)
			s.samples[i] = planes[channel][index]
		}
		exactCoding.Encode(s.bytes, 8, s.samples, nil)
		_, err := s.spool.WriteAt(s.bytes, offset)
		return err
	})
}

// Get fills planes with the rectangle r of a page of shape.
func (s *Shuffle) Get(ctx context.Context, shape *Shape, place int, r image.Rectangle, planes [][]float64) error {
	return s.eachRun(ctx, shape, place, r, func(offset int64, sample func(int) (channel, index int)) error {
		err := ReadFull(s.spool, s.bytes, offset)
		exactCoding.Decode(s.samples, s.bytes, 8)
		for i, v := range s.samples {
			channel, index := sample(i)
			planes[channel][index] = v
		}
		return err
	})
}

// eachRun cuts a rectangle into runs that are contiguous in the spool, and sizes the
// buffers for one. It tells move where each sample of a run lies in the planes.
func (s *Shuffle) eachRun(
	ctx context.Context, shape *Shape, place int, r image.Rectangle, move func(int64, func(int) (int, int)) error,
) error {
	var first int64
	var strides [4]int64 // by role, as are the next two
	var along [4]int
	counts := [4]int{1, r.Dy(), r.Dx(), shape.Count(CountsChannels)}
	length, position := 1, shape.Position(place)
	for _, a := range shape.Axes {
		first += int64(position[a.Ordinal]) * s.strides[a.Ordinal]
		if strides[a.Role] = s.strides[a.Ordinal]; a.Ordinal == s.run {
			along[a.Role], length, counts[a.Role] = 1, counts[a.Role], 1
		}
	}
	s.samples, s.bytes = slices.Grow(s.samples[:0], length)[:length], Sized(&s.bytes, 8*length)
	step := along[CountsRows]*r.Dx() + along[CountsCols]
	for c := range counts[CountsChannels] {
		for i := range counts[CountsRows] * counts[CountsCols] {
			y, x := i/counts[CountsCols], i%counts[CountsCols]
			at := first + int64(c)*strides[CountsChannels] + int64(r.Min.Y+y)*strides[CountsRows] + int64(r.Min.X+x)*strides[CountsCols]
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := move(8*at, func(k int) (int, int) { return c + k*along[CountsChannels], y*r.Dx() + x + k*step }); err != nil {
				return err
			}
		}
	}
	return nil
}

// EachBand hands over the rows of a page of shape, which has all been put.
func (s *Shuffle) EachBand(ctx context.Context, shape *Shape, place int, use func(y int, planes [][]float64) error) error {
	return EachBand(shape.Count(CountsRows), shape.Count(CountsCols), shape.Count(CountsChannels), func(r image.Rectangle, planes [][]float64) error {
		if err := s.Get(ctx, shape, place, r, planes); err != nil {
			return err
		}
		return use(r.Min.Y, planes)
	})
}

// EachBand cuts a page into bands of rows, and lends planes for each.
func EachBand(rows, cols, channels int, use func(r image.Rectangle, planes [][]float64) error) error {
	height := min(rows, max(1, ChunkBytes/(cols*channels)))
	buffer := make([]float64, height*cols*channels)
	for y := 0; y < rows; y += height {
		r := image.Rect(0, y, cols, min(y+height, rows))
		if err := use(r, slices.Collect(slices.Chunk(buffer[:r.Dy()*cols*channels], r.Dy()*cols))); err != nil {
			return err
		}
	}
	return nil
}

// ByPlane passes rows of a page on to a file that stores one channel after another.
// Unless they are the whole page, they wait in a spool for the last.
func (s *Sink) ByPlane(ctx context.Context, p *Page, y int, planes [][]float64, write func(y int, plane [][]float64) error) error {
	rows := len(planes[0]) / p.Cols
	if rows == p.Rows || len(planes) == 1 {
		for c := range planes {
			if err := write(y, planes[c:c+1]); err != nil {
				return err
			}
		}
		return nil
	}
	together := &Shape{Axes: []Axis{{Role: CountsChannels, Length: len(planes)}, {Role: CountsRows, Length: p.Rows}, {Role: CountsCols, Length: p.Cols}}}
	together.Attach(nil)
	apart := &Shape{Axes: slices.Clone(together.Axes)}
	apart.Axes[0].Role = CountsPages
	if s.waiting == nil {
		s.waiting = s.NewSpool()
	}
	shuffle := NewShuffle(s.waiting, together, apart)
	err := shuffle.Put(ctx, together, 0, image.Rect(0, y, p.Cols, y+rows), planes)
	for c := 0; err == nil && y+rows == p.Rows && c < len(planes); c++ {
		err = shuffle.EachBand(ctx, apart, c, write)
	}
	return err
}
