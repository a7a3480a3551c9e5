package shard

import (
	"fmt"
	"image"
	"io"
	"math"
	"os"
	"slices"

	"example.com/exactpath/internal/engine/tiled"
)

// Put stores samples of plane k in the stripe under way, from column x of its row y on.
func (f *File) Put(page, k, x, y int, samples []float64) error {
	data := f.buffer[:0]
	for _, v := range samples {
		if f.Width == 4 {
			data = order.AppendUint32(data, math.Float32bits(float32(v)))
		} else {
			data = order.AppendUint64(data, math.Float64bits(v))
		}
	}
	f.buffer = data
	_, err := f.file.WriteAt(data, f.samplesAt()+int64(y)*f.rowBytes(page)+int64((k*f.layout[page].Cols+x)*f.Width))
	return err
}

// EachBand hands over the solved planes in order, a few rows at a time. They lie
// in buffer, which must hold a row of them.
func (f *File) EachBand(buffer []float64, use func(page int, rows tiled.Span, planes [][]float64) error) error {
	from, done, err := f.reader()
	if err != nil {
		return err
	}
	defer done()
	var data []byte
	for _, s := range f.stripes {
		p, rowBytes := f.layout[s.page], f.rowBytes(s.page)
		for _, rows := range s.rows.Cut(len(buffer) / (p.Cols * p.Planes)) {
			data = slices.Grow(data[:0], rows.Len()*int(rowBytes))[:rows.Len()*int(rowBytes)]
			if _, err := from.ReadAt(data, s.offset+int64(rows.From-s.rows.From)*rowBytes); err != nil {
				return fmt.Errorf("%s: %w", f.Name, err)
			}
			planes := slices.Collect(slices.Chunk(buffer[:len(data)/f.Width], rows.Len()*p.Cols))
			for i := range rows.Len() * p.Planes {
				f.decode(planes[i%p.Planes][i/p.Planes*p.Cols:][:p.Cols], data[i*p.Cols*f.Width:])
			}
			if err := use(s.page, rows, planes); err != nil {
				return err
			}
		}
	}
	return nil
}

// ReadRect fills in those rows of a rectangle of a page's planes, from firstPlane on, that the file holds.
func (f *File) ReadRect(page, firstPlane int, r image.Rectangle, planes [][]float64) error {
	var data []byte
	for _, s := range f.stripes {
		first, end := max(s.rows.From, r.Min.Y), min(s.rows.To, r.Max.Y)
		if s.page != page || first >= end {
			continue
		}
		from, done, err := f.reader()
		if err != nil {
			return err
		}
		data = slices.Grow(data[:0], r.Dx()*f.Width)[:r.Dx()*f.Width]
		for i := 0; err == nil && i < (end-first)*len(planes); i++ {
			y, k := first+i/len(planes), i%len(planes)
			_, err = from.ReadAt(data, s.offset+int64(y-s.rows.From)*f.rowBytes(page)+int64(((firstPlane+k)*f.layout[page].Cols+r.Min.X)*f.Width))
			f.decode(planes[k][(y-r.Min.Y)*r.Dx():][:r.Dx()], data)
		}
		if done(); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

// reader opens the file only while it is needed, since there may be thousands.
func (f *File) reader() (from io.ReaderAt, done func(), err error) {
	if f.file != nil {
		return f.file, func() {}, nil
	}
	file, err := os.Open(f.Name)
	return file, func() { file.Close() }, err
}

func (f *File) decode(row []float64, data []byte) {
	for x := range row {
		if f.Width == 4 {
			row[x] = float64(math.Float32frombits(order.Uint32(data[4*x:])))
		} else {
			row[x] = math.Float64frombits(order.Uint64(data[8*x:]))
		}
	}
}
