// Package budget sums the memory that a job needs, and chooses between a whole solve and tiles.
package budget

import (
	"cmp"
	"context"
	"fmt"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	mebibyte = 1 << 20
	// ProgramBytes is about what the process holds outside the garbage collector's accounts: above all its own code.
	ProgramBytes = 14 * mebibyte
)

// Capacity returns 0 if every page can be solved whole, and else the pixels
// that the budget lets a tile's window hold.
func Capacity(f *picture.File) (int, error) {
	var need int64
	pixels := 0
	for _, v := range picture.Volumes(f.Pages) {
		p := v[0]
		need, pixels = max(need, wholeBytes(p)), max(pixels, tiled.Need(v.Box().Size()))
	}
	fits := f.MaxMemory == 0 || need <= f.MaxMemory
	if f.Shard.Count == 0 && fits && (pixels <= exact.MaxPixels || !f.Engine().Tiles) {
		return 0, nil
	}
	if err := f.CheckTiles(); err != nil {
		if !fits && f.Shard.Count == 0 {
			err = fmt.Errorf("about %s is needed, and -max-memory is %s: %w",
				memlimit.Format(need), memlimit.Format(f.MaxMemory), err)
		}
		return 0, err
	}

	// A window doubles as room for a pixel's channels.
	capacity := max(pixels, f.Pages[0].BufferSamples())
	held, stage := Tiling(f), max(Writing(f), Refining(f))
	for _, c := range f.Selected() {
		if c.WantsRho() || c.Pages[0].Searches() || f.HotPixels {
			stage = max(stage, Search(c.Pages[0]))
		}
		for _, v := range picture.Volumes(c.Pages) {
			p := v[0]
			most, least := tiled.Capacity(f.MaxMemory-held, v.Box().Size(), p.Map().Planes())
			capacity, stage = min(max(capacity, p.BufferSamples()), most), max(stage, least)
		}
	}
	return capacity, Require(f, held+stage)
}

// Require refuses a budget below so many bytes.
func Require(f *picture.File, bytes int64) error {
	if f.MaxMemory < wholeMebibytes(bytes) {
		return fmt.Errorf("-max-memory %s is too small for one tile; the least that would do is %s",
			memlimit.Format(f.MaxMemory), memlimit.Format(Least(f, bytes)))
	}
	return nil
}

// Least returns a budget for a need of so many bytes. Under a larger one, the readers' buffers grow too.
func Least(f *picture.File, bytes int64) int64 {
	rest, least := bytes-bufferBytes(f.Pages[0], f.MaxMemory), wholeMebibytes(bytes)
	for rest+bufferBytes(f.Pages[0], least) > least {
		least += mebibyte
	}
	return least
}

func wholeMebibytes(bytes int64) int64 { return (bytes + mebibyte - 1) / mebibyte * mebibyte }

// wholeBytes estimates the most that solving a page, or its volume, whole takes.
func wholeBytes(p *picture.Page) int64 {
	f := p.File
	rows, cols, channels := p.Volume().Size()
	if f.Engine().Kinks { // whose need depends on how far the path goes, and which keeps to the limit by itself
		return Beside(p) - ProgramBytes + 2*8*int64(channels*p.Pixels())
	}
	return Beside(p) + p.Settings().Memory(rows, cols, channels)
}

// Beside returns what the process holds beside tvpath, while a page is solved whole.
func Beside(p *picture.Page) int64 {
	f := p.File
	_, _, channels := p.Size()
	planes, bytes := len(p.Stored.Channels)-channels, ProgramBytes+decodedBytes(p)+bufferBytes(p, f.MaxMemory)+f.StripeBytes()
	if p.Mosaic != "" { // it is held whole as it is read, and as it is written
		planes = channels * len(p.Stored.Channels)
	}
	if p.HasMarks() && (p.Mask != nil || f.Snapshots != "" || len(p.Stored.NoData()) == 0) { // the values that are hidden, or a frame's copy
		planes += channels
	}
	results := max(f.Waiting-1, 0) // of volumes that wait to be written
	if f.Snapshots != "" {         // a frame is written while the next is solved
		results, bytes = results+1, bytes+viewer.Bytes
	}
	if f.Snapshots != "" && f.Out != "" { // another is kept for the output
		results++
	}
	planes += results * channels * len(p.Volume())
	if f.Reference != "" { // the reference, and the result as it is stored
		planes += 2 * channels
	}
	return bytes + 8*int64(planes)*int64(p.Pixels())
}

// Tiling returns what is held throughout a run in tiles.
func Tiling(f *picture.File) int64 {
	// For the runtime, the codecs and garbage; for each thread; and for each page's descriptions.
	const runtimeBytes, threadBytes, pageBytes = 6 * mebibyte, mebibyte / 2, 2048
	var decoded int64
	for _, p := range f.Pages {
		decoded = max(decoded, decodedBytes(p))
	}
	decoded += bufferBytes(f.Pages[0], f.MaxMemory) + f.StripeBytes()
	return ProgramBytes + runtimeBytes + decoded + int64(threadBytes*parallel.Threads(f.Threads)+pageBytes*len(f.Pages))
}

// decodedBytes returns what the codecs hold of the page and its mask.
func decodedBytes(p *picture.Page) (bytes int64) {
	if !p.File.Reader.Streams() {
		bytes = heldByCodec(p.Stored)
	}
	if p.Mask != nil {
		bytes += decodedBytes(p.Mask)
	}
	return bytes
}

// bufferBytes returns what the readers of the page and its mask keep of decoded blocks, under a budget.
func bufferBytes(p *picture.Page, budget int64) int64 {
	bytes := p.File.Reader.BufferBytes(budget)
	if p.Mask != nil {
		bytes += bufferBytes(p.Mask, budget)
	}
	return bytes
}

// heldByCodec returns the size of a page that a codec holds whole.
func heldByCodec(p imgio.Page) int64 {
	bytes := int64(p.Rows) * int64(p.Cols) * cmp.Or(map[imgio.Sample]int64{imgio.Uint8: 1, imgio.Uint16: 2}[p.Sample], 4)
	if len(p.Channels) > 1 {
		return 4 * bytes
	}
	return bytes
}

// Search returns what the search for p's ρ takes.
func Search(p *picture.Page) int64 {
	f := p.File
	pixels := 0
	for _, s := range p.Sources(context.Background()) {
		rows, cols, _ := s.Size()
		pixels += rows * cols
	}
	model := suggest.Model{Map: p.Map(), Method: f.Engine(), Problem: option.Spec(p.Settings()).Problem(), Threads: f.Threads}
	model.Problem.Slices = len(p.Joined)
	return model.Bytes(pixels)
}

// Refining returns what the patch filter takes in a run in tiles, whose window makes way for it.
func Refining(f *picture.File) (bytes int64) {
	for _, v := range picture.Volumes(f.Pages) {
		if f.Refine { // with a band of the input, and its bytes in the decoder
			bytes = max(bytes, refine.Bytes(v.Box().Size(), v[0].Map().Planes())+2*8*int64(f.BandSamples()))
		}
	}
	return bytes
}

// Writing returns what writing the output from shards takes.
func Writing(f *picture.File) int64 {
	var collected int64
	if format := f.OutputFormat(f.Reader.Format()); format == imgio.JPEG || format == imgio.PFM {
		collected = heldByCodec(f.Pages[0].Output()) * 3 / 2
	}
	// The solved band and the input's, and as much again for their bytes here and in the encoder.
	return collected + 4*8*int64(f.BandSamples())
}
