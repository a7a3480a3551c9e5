package zarr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/blosc"
)

const (
	// chunkSide bounds the rows and columns of a chunk, which is one slice of one channel.
	chunkSide = 512
	// lastSide bounds those of the pyramid's last level, which viewers take for a thumbnail.
	lastSide = 256
	// defaultVersion is Zarr's, and stands for OME-Zarr 0.4, which more programs read than 0.5.
	defaultVersion = 2
)

// encoder writes each level of the pyramid a row of chunks at a time.
type encoder struct {
	sink    *codec.Sink
	pages   []codec.Page
	grid    *grid
	version int
	coding  codec.Coding
	levels  []level
	// pyramids has one for each channel of a page, and ranges one for each of the output.
	pyramids []pyramid
	ranges   []extremes
	buffers  []buffers
	packed   []byte
}

// level is one array of the pyramid.
type level struct {
	rows, cols, chunkRows, chunkCols int
	// strip holds the row of chunks that is under way: for each channel of a page, its rows.
	strip *codec.Spool
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	if entries, err := os.ReadDir(sink.Folder); err != nil {
		return nil, err
	} else if len(entries) > 0 {
		return nil, fmt.Errorf("the folder %s is not empty", sink.Folder)
	}
	p := &pages[0]
	e := &encoder{
		sink: sink, pages: pages, grid: newGrid(sink, pages), version: cmp.Or(nativeOf(p).version, defaultVersion),
		pyramids: make([]pyramid, len(p.Channels)), buffers: make([]buffers, sink.Threads),
	}
	e.ranges = make([]extremes, max(1, e.grid.lines[axisC].Length))
	for rows, cols := p.Rows, p.Cols; ; rows, cols = codec.CeilDiv(rows, 2), codec.CeilDiv(cols, 2) {
		e.levels = append(e.levels, level{rows, cols, min(rows, chunkSide), min(cols, chunkSide), sink.NewSpool()})
		if max(rows, cols) <= lastSide {
			break
		}
	}
	for c := range e.pyramids {
		e.pyramids[c] = newPyramid(e.levels)
	}
	return e, nil
}

// Write implements codec.Encoder.
func (e *encoder) Write(ctx context.Context, page, y int, planes [][]float64) error {
	p := &e.pages[page]
	e.coding = p.Coding(false)
	for at := 0; at < len(planes[0]); at, y = at+p.Cols, y+1 {
		for c, plane := range planes {
			row := codec.Sized(&e.packed, p.Cols*p.Sample.Size())
			e.sink.Pack(&e.coding, row, planes[c:c+1], at)
			e.pyramids[c].take(p, row, plane[at:at+p.Cols], &e.ranges[e.channel(page, c)])
			if err := e.pyramids[c].descend(p, y, row, func(level, y int, row []byte) error {
				return e.put(ctx, page, level, c, y, row)
			}); err != nil {
				return err
			}
		}
	}
	return nil
}

// channel returns where a channel of a page lies along C.
func (e *encoder) channel(page, c int) int { return e.grid.places[page][axisC]*len(e.pyramids) + c }

// put takes the row y of a level's channel, and writes the chunks that it completes.
func (e *encoder) put(ctx context.Context, page, index, c, y int, row []byte) error {
	l, size := &e.levels[index], e.coding.Sample.Size()
	rowBytes, within := int64(len(row)), y%l.chunkRows
	start := int64(c*l.chunkRows) * rowBytes
	if _, err := l.strip.WriteAt(row, start+int64(within)*rowBytes); err != nil || within < l.chunkRows-1 && y < l.rows-1 {
		return err
	}
	place := e.grid.places[page]
	coordinates := present(e.grid, func(axis int) string {
		return strconv.Itoa([axisCount]int{place[axisT], e.channel(page, c), place[axisZ], y / l.chunkRows}[axis])
	})
	folder := filepath.Join(e.sink.Folder, strconv.Itoa(index), map[int]string{3: "c"}[e.version], filepath.Join(coordinates[:len(coordinates)-1]...))
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	return codec.Each(ctx, e.sink.Threads, codec.CeilDiv(l.cols, l.chunkCols), func(worker, x int) error {
		b, width := &e.buffers[worker], l.chunkCols*size
		chunk := codec.Sized(&b.plain, l.chunkRows*width)
		clear(chunk) // a chunk at the edge has the full size too
		for dy := range within + 1 {
			if err := codec.ReadFull(l.strip, chunk[dy*width:][:min(width, len(row)-x*width)], start+int64(dy)*rowBytes+int64(x*width)); err != nil {
				return err
			}
		}
		b.stored = blosc.Encode(b.stored, chunk, size, &b.block)
		return writeFile(filepath.Join(folder, strconv.Itoa(x)), b.stored)
	})
}

// Finish implements codec.Encoder. The metadata comes last, so that an unfinished folder is no store.
func (e *encoder) Finish() error {
	if err := e.writeMetadata(); err != nil || runtime.GOOS == "windows" { // which cannot sync a folder
		return err
	}
	return filepath.WalkDir(e.sink.Folder, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		folder, err := os.Open(name)
		if err != nil {
			return err
		}
		_ = folder.Sync() // some file systems refuse it for folders, and the files are safe
		return folder.Close()
	})
}

func writeFile(name string, data []byte) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = f.Write(data); err == nil {
		if err = f.Sync(); errors.Is(err, errors.ErrUnsupported) {
			err = nil
		}
	}
	return errors.Join(err, f.Close())
}
